import { type Remote, wrap } from 'comlink';
import { Cancelled } from '../../common/errors.js';
import type { SolverService } from './solver-worker.js';

/** A browser tells no one when it kills a worker. One that is silent for this long is taken for dead. */
const SILENCE_MS = 180_000;
/** How long a solve has to notice that it is cancelled, before its worker is ended. */
const GRACE_MS = 1500;

/** A solver worker that runs one call at a time, and is replaced if it dies. */
export class Client {
  /** Counts the workers so far, so that a caller can tell when one has lost its state. */
  generation = 0;
  private current?: { worker: Worker; remote: Remote<SolverService> };
  private active?: { stop?: Int32Array; end(error: Error): void };
  private queue: Promise<unknown> = Promise.resolve();
  private epoch = 0;
  private heard = 0;

  constructor(private readonly threads: number) {
    this.start();
  }

  private start(): Remote<SolverService> {
    if (this.current) return this.current.remote;
    const worker = new Worker(new URL(`./solver-worker.js?threads=${this.threads}`, location.href), { type: 'module' });
    worker.addEventListener('error', (event) => {
      event.preventDefault();
      if (this.current?.worker === worker)
        this.discard(
          new Error(`The solver stopped: ${event.message || 'it could not start'}. Solve again to restart it.`),
        );
    });
    this.current = { worker, remote: wrap(worker) };
    this.generation++;
    return this.current.remote;
  }

  private discard(error: Error): void {
    this.current?.worker.terminate();
    this.current = undefined;
    this.active?.end(error);
  }

  close(): void {
    this.discard(new Cancelled());
  }

  /** Tells the watchdog that the worker is at work. */
  alive(): void {
    this.heard = performance.now();
  }

  call<T>(work: (remote: Remote<SolverService>, stop?: Int32Array) => Promise<T>): Promise<T> {
    const { epoch } = this;
    const run = async (): Promise<T> => {
      if (epoch !== this.epoch) throw new Cancelled();
      const stop = crossOriginIsolated ? new Int32Array(new SharedArrayBuffer(4)) : undefined;
      this.alive();
      const watchdog = setInterval(() => {
        if (performance.now() - this.heard > SILENCE_MS)
          this.discard(new Error('The solver stopped answering, most likely for want of memory. Try a coarser mesh.'));
      }, 5000);
      try {
        const result = await new Promise<T>((resolve, end) => {
          this.active = { stop, end };
          work(this.start(), stop).then(resolve, end);
        });
        if (epoch !== this.epoch) throw new Cancelled();
        return result;
      } catch (error) {
        const { name } = error as Error;
        // After anything but a refusal, the worker's memory is not to be trusted.
        if (name !== 'InputError' && name !== 'Cancelled') this.discard(error as Error);
        throw epoch === this.epoch ? error : new Cancelled();
      } finally {
        clearInterval(watchdog);
        this.active = undefined;
      }
    };
    const result = this.queue.then(run);
    this.queue = result.catch(() => {});
    return result;
  }

  /** Ends the running call and those that wait. Each rejects with Cancelled. */
  cancel(): void {
    this.epoch++;
    const { active } = this;
    if (active?.stop) Atomics.store(active.stop, 0, 1);
    setTimeout(() => active && this.active === active && this.discard(new Cancelled()), active?.stop ? GRACE_MS : 0);
  }
}

export const coreCount = (): number => Math.min(16, navigator.hardwareConcurrency || 1);
