import { LIMITS } from '../../common/limits.js';
import { Matrix } from '../../common/matrix.js';
import { STATIC_BYTES } from '../kernels/records.js';

const PAGE = 65_536;

/** WebAssembly memory, handed out and taken back like a stack. Views go stale when it grows: take them afresh. */
export class Heap {
  top = STATIC_BYTES;
  peak = 0;
  private buffer: ArrayBufferLike;
  constructor(
    readonly memory: WebAssembly.Memory,
    private readonly clear: (at: number, bytes: number) => void,
  ) {
    this.buffer = memory.buffer;
  }

  /** The address of `bytes` zeros. */
  take(bytes: number): number {
    const { peak } = this;
    const start = this.reserve(bytes);
    // Pages that were never handed out are zero already, and cost nothing until they are written.
    if (start < peak) this.clear(start, Math.min(this.top, peak) - start);
    return start;
  }
  /** The address of `bytes` that may hold anything. */
  reserve(bytes: number): number {
    const start = this.top;
    const end = start + 16 * Math.ceil(bytes / 16);
    const missing = end - this.buffer.byteLength;
    try {
      if (end > LIMITS.memoryBytes) throw new RangeError();
      if (missing > 0) {
        this.memory.grow(Math.ceil(missing / PAGE) + (end < 3.9e9 ? 512 : 0));
        this.buffer = this.memory.buffer;
      }
    } catch {
      throw new Error(
        `out of memory at ${(end / 1e9).toFixed(1)} GB. Use a coarser mesh, a narrower sweep or a smaller board.`,
      );
    }
    this.top = end;
    this.peak = Math.max(this.peak, end);
    return start;
  }
  f32(at: number, count: number): Float32Array {
    return new Float32Array(this.buffer, at, count);
  }
  f64(at: number, count: number): Float64Array {
    return new Float64Array(this.buffer, at, count);
  }
  i32(at: number, count: number): Int32Array {
    return new Int32Array(this.buffer, at, count);
  }
  u8(at: number, count: number): Uint8Array {
    return new Uint8Array(this.buffer, at, count);
  }
  /** A copy of a complex matrix. */
  matrix(at: number, rows: number, columns: number): Matrix {
    const copy = new Matrix(rows, columns);
    copy.data.set(this.f64(at, 2 * rows * columns));
    return copy;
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
