import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { Engine } from '../solver/runtime/engine.js';
import { createPool, type Pool, type Thread } from '../workers/threads/pool.js';

/**
 * V8's flags for the kernels under Node 20, each with the value that they need. Fused multiply-add is standard from
 * Node 21. The others have the kernels optimised at once, while the project is read.
 */
const COMPILING = {
  'experimental-wasm-relaxed-simd': true,
  'wasm-dynamic-tiering': false,
  'wasm-lazy-compilation': false,
};

export function createEngine(shared: boolean): Engine {
  if (!process.versions.node.startsWith('20.')) return Engine.create(shared);
  const setFlags = (on: boolean): void => {
    for (const [flag, value] of Object.entries(COMPILING)) setFlagsFromString(`--${value === on ? '' : 'no-'}${flag}`);
  };
  setFlags(true);
  try {
    return Engine.create(shared);
  } finally {
    // Left set, they would void the bytecode that Node ships for itself, and threads would start slowly.
    setFlags(false);
  }
}

/** With this flag, Node checks WebAssembly's addresses in code, and needs no 10 GB of guard pages. */
export const NO_GUARD_PAGES = '--disable-wasm-trap-handler';

export class AddressSpaceError extends Error {
  override message =
    `the limit on virtual memory leaves no room for the solver. Raise it with "ulimit -v unlimited", or set NODE_OPTIONS=${NO_GUARD_PAGES} and use --threads 1.`;
}

/** A pool is kept this long for the next solve, unless it holds more memory than this. Starting one takes 0.2 s. */
const IDLE = { milliseconds: 10_000, bytes: 5e8 };

function startPool(threads: number): Pool {
  const workers: Worker[] = [];
  const spawn = (): Thread => {
    // The build puts the helper beside every bundle. The caller's own flags, such as --eval, must not reach it.
    const worker = new Worker(new URL('./node-helper.cjs', import.meta.url), { execArgv: [] });
    workers.push(worker);
    const failure = new Promise<never>((_, reject) =>
      worker.once('error', (error) => reject(new Error(`a worker thread failed: ${error.message}`))),
    );
    return { endpoint: nodeEndpoint(worker), failure, stop: () => void worker.terminate() };
  };
  const pool = createPool(createEngine(threads > 1), threads, spawn);
  // Idle threads must not keep the process alive, and a solve never waits for their messages.
  for (const worker of workers) worker.unref();
  return pool;
}

let idle: { pool: Pool; timer: NodeJS.Timeout } | undefined;

function closeIdle(): void {
  clearTimeout(idle?.timer);
  idle?.pool.close();
  idle = undefined;
}

function takePool(threads: number): Pool {
  if (idle?.pool.engine.helpers !== threads - 1) {
    closeIdle();
    return startPool(threads);
  }
  const { pool, timer } = idle;
  clearTimeout(timer);
  idle = undefined;
  pool.engine.timings = {};
  return pool;
}

function keepPool(pool: Pool): void {
  closeIdle();
  idle = { pool, timer: setTimeout(closeIdle, IDLE.milliseconds).unref() };
  if (pool.engine.heap.peak > IDLE.bytes) closeIdle();
}

/** Runs `work` on a pool of its own. A new one starts at once, so that its threads are ready when they are needed. */
export async function withEngine<T>(
  { threads = Math.min(16, availableParallelism()) }: { threads?: number },
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  let pool: Pool;
  try {
    pool = takePool(threads);
  } catch (error) {
    throw error instanceof RangeError ? new AddressSpaceError() : error;
  }
  try {
    const result = await pool.run(() => work(pool.engine));
    keepPool(pool);
    return result;
  } catch (error) {
    pool.close();
    throw error;
  }
}
