import { LIMITS } from '../common/limits.js';
import { PLAIN, SHARED } from './kernels/binary.js';
import { SCRATCH_BYTES } from './kernels/records.js';
import type { System } from './system.js';

type Kernel = (...args: number[]) => void;
/** Kernels that take a job's number and its thread's scratch space first, and so can run side by side. */
export type JobName = 'fillRows' | 'interactRow' | 'testWithWaves' | 'factorBlocks' | 'solvePanel' | 'multiply' | 'project' | 'assemble';
export type Kernels = Record<JobName | 'deflate' | 'eliminate' | 'expand' | 'product' | 'storeRow' | 'gather', Kernel>;

const PAGE = 65_536;

/** WebAssembly memory, handed out and taken back like a stack. Views go stale when it grows: take them afresh. */
export class Heap {
  top = 1024;
  peak = 0;
  constructor(readonly memory: WebAssembly.Memory) {}

  /** The address of `bytes` zeros. */
  take(bytes: number): number {
    const start = this.top;
    const end = start + 16 * Math.ceil(bytes / 16);
    const missing = end - this.memory.buffer.byteLength;
    try {
      if (end > LIMITS.memoryBytes) throw new RangeError();
      if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE) + (end < 3.9e9 ? 256 : 0));
    } catch {
      throw new Error(`out of memory at ${(end / 1e9).toFixed(1)} GB. Use a coarser mesh, a narrower sweep or a smaller board.`);
    }
    // Pages that were never handed out are zero already, and cost nothing until they are written.
    if (start < this.peak) new Uint8Array(this.memory.buffer, start, Math.min(end, this.peak) - start).fill(0);
    this.top = end;
    this.peak = Math.max(this.peak, end);
    return start;
  }
  f32(at: number, count: number): Float32Array {
    return new Float32Array(this.memory.buffer, at, count);
  }
  f64(at: number, count: number): Float64Array {
    return new Float64Array(this.memory.buffer, at, count);
  }
  i32(at: number, count: number): Int32Array {
    return new Int32Array(this.memory.buffer, at, count);
  }
  putF32(values: ArrayLike<number>): number {
    const at = this.take(4 * values.length);
    this.f32(at, values.length).set(values);
    return at;
  }
  putF64(values: ArrayLike<number>): number {
    const at = this.take(8 * values.length);
    this.f64(at, values.length).set(values);
    return at;
  }
  putI32(values: ArrayLike<number>): number {
    const at = this.take(4 * values.length);
    this.i32(at, values.length).set(values);
    return at;
  }
  /** Runs `work`, and takes back all that it took. */
  borrow<T>(work: () => T): T {
    const { top } = this;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }
  async borrowAsync<T>(work: () => Promise<T>): Promise<T> {
    const { top } = this;
    try {
      return await work();
    } finally {
      this.top = top;
    }
  }
}

export interface Batch {
  name: JobName;
  count: number;
  args: number[];
  /** Jobs taken and jobs done. */
  tally: Int32Array;
}

/** Another thread on the same memory. It takes jobs from a batch until none is left. */
export interface Helper {
  work(batch: Batch): Promise<void>;
}

/** Takes jobs until none is left. */
export function workOn({ name, count, args, tally }: Batch, kernels: Kernels, scratch: number, onJob?: () => void): void {
  for (let job = Atomics.add(tally, 0, 1); job < count; job = Atomics.add(tally, 0, 1)) {
    kernels[name](job, scratch, ...args);
    Atomics.add(tally, 1, 1);
    onJob?.();
  }
}

export const instantiate = (module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;

/** Fills a system's matrices in place of the WebAssembly kernels. */
export type FillBackend = (system: System) => Promise<void>;

/** The kernels, their memory, and the threads that share it. One solve runs on it at a time. */
export class Engine {
  readonly helpers: Helper[] = [];
  readonly kernels: Kernels;
  readonly scratch: number;
  fillBackend?: FillBackend;
  /** Seconds spent in each stage since they were last cleared. */
  timings: Record<string, number> = {};

  private constructor(
    readonly module: WebAssembly.Module,
    readonly heap: Heap,
  ) {
    this.kernels = instantiate(module, heap.memory);
    this.scratch = heap.take(SCRATCH_BYTES);
  }

  static async create(shared: boolean): Promise<Engine> {
    const text = atob(shared ? SHARED : PLAIN);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    const memory = new WebAssembly.Memory({ initial: 256, maximum: 65_536, shared });
    return new Engine(await WebAssembly.compile(bytes), new Heap(memory));
  }

  /** Sets the helpers to work at once. The returned function joins in, and ends when every job is done. */
  start(name: JobName, count: number, ...args: number[]): (onProgress?: (share: number) => void) => Promise<void> {
    const helpers = this.helpers.slice(0, Math.max(0, count - 1));
    const tally = new Int32Array(helpers.length ? new SharedArrayBuffer(8) : new ArrayBuffer(8));
    const batch = { name, count, args, tally };
    const finished = Promise.all(helpers.map((helper) => helper.work(batch)));
    finished.catch(() => {});
    return async (onProgress) => {
      workOn(batch, this.kernels, this.scratch, onProgress && (() => onProgress(Atomics.load(tally, 1) / count)));
      // A helper's last job is usually done sooner than its message would arrive.
      for (const until = performance.now() + 2; Atomics.load(tally, 1) < count && performance.now() < until; );
      if (Atomics.load(tally, 1) < count) await finished;
    };
  }

  run(name: JobName, count: number, ...args: number[]): Promise<void> {
    return this.start(name, count, ...args)();
  }

  /** Adds the time of `work` to a stage. */
  async timed<T>(stage: string, work: () => T | Promise<T>): Promise<T> {
    const began = performance.now();
    const result = await work();
    this.timings[stage] = (this.timings[stage] ?? 0) + (performance.now() - began) / 1000;
    return result;
  }
}
