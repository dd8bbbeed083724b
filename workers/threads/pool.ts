// The same pool in Node and in the browser. Threads share the engine's memory, and take jobs from its queue.
import { type Endpoint, wrap } from 'comlink';
import type { Engine } from '../../solver/runtime/engine.js';
import type { HelperService } from './helper.js';

/** A thread that calls `serveHelper`, as its platform starts it. */
export interface Thread {
  endpoint: Endpoint;
  /** Rejects if the thread dies. */
  failure: Promise<never>;
  stop(): void;
}

export interface Pool {
  engine: Engine;
  /** Resolves when each thread has started or failed. Until one has started, the others take its jobs. */
  ready: Promise<unknown>;
  /** Runs one solve, with the threads at hand. */
  run<T>(work: () => Promise<T>): Promise<T>;
  close(): void;
}

/** Puts an engine on `count` threads, this one included. Without shared memory there is only this one. */
export function createPool(engine: Engine, count: number, spawn: () => Thread): Pool {
  const { heap, queue } = engine;
  const threads = Array.from({ length: heap.memory.buffer instanceof ArrayBuffer ? 0 : count - 1 }, spawn);
  const remotes = threads.map(({ endpoint }) => wrap<HelperService>(endpoint));
  const living = new Set(remotes);
  engine.helpers = living.size;
  const lose = (n: number) => (error: Error) => {
    if (living.delete(remotes[n])) engine.loseHelper(error);
  };
  const started = remotes.map((remote, n) =>
    Promise.race([remote.attach(...engine.attachment()).catch(lose(n)), threads[n].failure.catch(lose(n))]),
  );
  return {
    engine,
    ready: Promise.all(started),
    async run(work) {
      queue.setOpen(true);
      for (const [n, remote] of remotes.entries()) if (living.has(remote)) remote.serve().catch(lose(n));
      try {
        return await engine.guard(work);
      } finally {
        queue.setOpen(false);
      }
    },
    close() {
      for (const thread of threads) thread.stop();
    },
  };
}
