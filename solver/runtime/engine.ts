import { BUILDS } from '../kernels/binary.js';
import { SCRATCH_BYTES } from '../kernels/constants.js';
import type { JobArguments } from './calls.js';
import { instantiate, type JobName, type Kernels } from './calls.js';
import { Heap } from './heap.js';
import { Queue } from './queue.js';
import type { F64 } from './view.js';

function decode(base64: string): Uint8Array<ArrayBuffer> {
  // Node 20 has a slow atob.
  if (typeof Buffer === 'function') return new Uint8Array(Buffer.from(base64, 'base64'));
  return Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
}

/** What a helper thread is sent: the kernels, the memory, the queue's buffer, and where its own scratch space lies. */
export type Attachment = [WebAssembly.Module, WebAssembly.Memory, ArrayBufferLike, number];

/** The kernels, their memory, and the threads that share it. One solve runs on it at a time. */
export class Engine {
  /** The other threads that take jobs from the queue. */
  helpers = 0;
  readonly queue: Queue;
  readonly kernels: Kernels;
  readonly heap: Heap;
  readonly scratch: F64;
  /** Seconds spent in each stage since they were last cleared. */
  timings: Record<string, number> = {};
  /** Called between batches. It may give the event loop a turn, or throw to end the solve. */
  between?: () => Promise<void> | undefined;
  /** Why a batch can never finish. */
  private failure?: Error;

  private constructor(
    readonly module: WebAssembly.Module,
    memory: WebAssembly.Memory,
  ) {
    this.kernels = instantiate(module, memory);
    this.heap = new Heap(memory, this.kernels.clear);
    this.scratch = this.heap.f64(SCRATCH_BYTES / 8);
    this.queue = Queue.create(!(memory.buffer instanceof ArrayBuffer));
  }

  /** `shared` asks for memory that other threads can work on, which a page may not have. */
  static create(shared: boolean): Engine {
    const kind = shared && typeof SharedArrayBuffer === 'function' ? 'shared' : 'plain';
    const memory = new WebAssembly.Memory({ initial: 4096, maximum: 65_536, shared: kind === 'shared' });
    for (const build of BUILDS[kind]) {
      const bytes = decode(build);
      const engine = WebAssembly.validate(bytes) ? new Engine(new WebAssembly.Module(bytes), memory) : undefined;
      if (engine?.kernels.fusedCheck(2, 3, 5, 7, 11) === -60) return engine;
    }
    throw new Error('this browser or runtime has no WebAssembly SIMD. Update it.');
  }

  attachment(): Attachment {
    return [this.module, this.heap.memory, this.queue.buffer, this.heap.allocate(SCRATCH_BYTES)];
  }

  /** Sets the helpers to work at once. The returned function joins in, and ends when every job is done. */
  start<Name extends JobName>(
    name: Name,
    count: number,
    ...args: JobArguments[Name]
  ): (onProgress?: (share: number) => void) => Promise<void> {
    const batch = this.queue.post(name, count, args);
    return async (onProgress) => {
      this.queue.workOn(batch, this.kernels, this.scratch.address, onProgress);
      if (!this.queue.settle(batch, 0)) await this.settle(batch);
      if (this.between) await this.between();
    };
  }

  private async settle(batch: number): Promise<void> {
    // A helper's last job is usually done sooner than this thread could sleep and wake.
    for (const until = performance.now() + 1; performance.now() < until; ) if (this.queue.settle(batch, 0)) return;
    while (!this.queue.settle(batch, 100)) {
      // The news of a helper's death comes through the event loop.
      await new Promise((resolve) => setTimeout(resolve));
      if (this.failure) throw this.failure;
    }
  }

  /** If the helper may have held a job, the engine is of no more use. */
  loseHelper(error: Error): void {
    this.helpers--;
    if (this.queue.busy) this.failure = error;
  }

  run<Name extends JobName>(name: Name, count: number, ...args: JobArguments[Name]): Promise<void> {
    return this.start(name, count, ...args)();
  }

  /** Runs a solve. If that throws, it waits for the helpers to let go of the memory, so that the next solve is safe. */
  async guard<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await this.heap.borrowAsync(work);
    } catch (error) {
      for (const batch of this.queue.withdraw()) await this.settle(batch);
      throw error;
    }
  }

  /** Adds the time of `work` to a stage. */
  async timed<T>(stage: string, work: () => T | Promise<T>): Promise<T> {
    const began = performance.now();
    const result = await work();
    this.timings[stage] = (this.timings[stage] ?? 0) + (performance.now() - began) / 1000;
    return result;
  }
}
