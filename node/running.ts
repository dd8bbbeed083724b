import { Cancelled } from '../common/errors.js';
import type { Progress } from '../common/progress.js';
import type { Engine } from '../solver/runtime/engine.js';
import { withEngine } from './threads.js';

export interface Running {
  /** One for each core unless given. */
  threads?: number;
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
  if (!signal) return withEngine(options, (engine) => work(engine, options));
  signal.throwIfAborted();
  const check = (): void => {
    if (signal.aborted) throw new Cancelled();
  };
  const onProgress = (progress: Progress): void => {
    options.onProgress?.(progress);
    check();
  };
  return withEngine(options, async (engine) => {
    let last = performance.now();
    engine.between = async () => {
      if (performance.now() - last < TURN_MILLISECONDS) return;
      await new Promise((resolve) => setImmediate(resolve));
      last = performance.now();
      check();
    };
    try {
      return await work(engine, { ...options, onProgress });
    } catch (error) {
      throw error instanceof Cancelled ? signal.reason : error;
    } finally {
      engine.between = undefined;
    }
  });
}
