import { Cancelled } from '../common/errors.js';
import type { Progress } from '../common/progress.js';
import type { Engine } from '../solver/runtime/engine.js';
import { withEngine } from './threads.js';

export interface Running {
  /** One for each core unless given. */
  threads?: number;
  /** An error that it throws ends the work, and the call rejects with that error. */
  onProgress?: (progress: Progress) => void;
  /** Ends the work soon after it is aborted. The call then rejects with its reason. */
  signal?: AbortSignal;
}

/** A solve gives the event loop a turn this often, so that a timer can abort it. */
const TURN_MILLISECONDS = 50;

/** Runs a library call on an engine, with its progress and its signal. */
export async function running<T, Given extends Running>(
  options: Given,
  work: (engine: Engine, options: Given) => Promise<T>,
): Promise<T> {
  const { signal } = options;
  if (!signal && !options.onProgress) return withEngine(options, (engine) => work(engine, options));
  signal?.throwIfAborted();
  // A study outlives a point that fails, so the caller's own error travels through it as a cancellation.
  let thrown: { error: unknown } | undefined;
  const check = (): void => {
    if (thrown || signal?.aborted) throw new Cancelled();
  };
  const keep = (error: unknown): void => {
    thrown ??= { error };
  };
  const onProgress = (progress: Progress): void => {
    try {
      const returned: unknown = options.onProgress?.(progress);
      if (returned instanceof Promise) returned.catch(keep);
    } catch (error) {
      keep(error);
    }
    check();
  };
  return withEngine(options, async (engine) => {
    let last = performance.now();
    if (signal)
      engine.between = async () => {
        if (performance.now() - last < TURN_MILLISECONDS) return;
        await new Promise((resolve) => setImmediate(resolve));
        last = performance.now();
        check();
      };
    try {
      const result = await work(engine, { ...options, onProgress });
      if (thrown) throw thrown.error;
      return result;
    } catch (error) {
      if (thrown) throw thrown.error;
      throw error instanceof Cancelled ? signal?.reason : error;
    } finally {
      engine.between = undefined;
    }
  });
}
