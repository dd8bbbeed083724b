import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import type { Engine } from '../solver/engine.js';
import { createPool, type Thread } from './pool.js';

// Fused multiply-add is standard from Node 21, and behind a flag before.
if (process.versions.node.startsWith('20.')) setFlagsFromString('--experimental-wasm-relaxed-simd');

function spawn(): Thread {
  // The build puts the helper beside every bundle. The caller's own flags, such as --eval, must not reach it.
  const worker = new Worker(new URL('./node-helper.js', import.meta.url), { execArgv: [] });
  const failure = new Promise<never>((_, reject) =>
    worker.once('error', (error) => reject(new Error(`a worker thread failed: ${error.message}`))),
  );
  return { endpoint: nodeEndpoint(worker), failure, stop: () => void worker.terminate() };
}

/** Runs `work` on a pool that starts at once, so that its threads are ready by the time they are needed. */
export async function withEngine<T>(
  { threads = Math.min(16, availableParallelism()) }: { threads?: number },
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  const pool = await createPool(threads, spawn);
  try {
    return await work(pool.engine);
  } finally {
    pool.close();
  }
}
