import { LIMITS } from '../../common/limits.js';
import { STATIC_BYTES } from '../kernels/constants.js';
import { type FieldValues, type Pointer, Records, type RecordType, strideOf } from './record.js';
import { ARRAYS, type F32, type F64, type I32, type Owner, type Scalar, type U8, View } from './view.js';

const PAGE = 65_536;

const arraysOver = (buffer: ArrayBuffer): Owner['arrays'] => ({
  i32: new Int32Array(buffer),
  f32: new Float32Array(buffer),
  f64: new Float64Array(buffer),
});

/** WebAssembly memory, handed out as views and records, and taken back like a stack. */
export class Heap implements Owner {
  top = STATIC_BYTES;
  peak = 0;
  /** The whole memory, for the views and the records. Both change when it grows. */
  buffer: ArrayBuffer;
  arrays: Owner['arrays'];
  constructor(
    readonly memory: WebAssembly.Memory,
    readonly clear: (at: number, bytes: number) => void,
  ) {
    this.buffer = memory.buffer;
    this.arrays = arraysOver(this.buffer);
  }

  /** The address of `bytes` zeros. */
  allocate(bytes: number): number {
    const { peak } = this;
    const start = this.advance(bytes);
    // Pages that were never handed out are zero already, and cost nothing until they are written.
    if (start < peak) this.clear(start, Math.min(this.top, peak) - start);
    return start;
  }
  /** The address of `bytes` that may hold anything. */
  private advance(bytes: number): number {
    const start = this.top;
    const end = start + 16 * Math.ceil(bytes / 16);
    const missing = end - this.buffer.byteLength;
    try {
      if (end > LIMITS.memoryBytes) throw new RangeError();
      if (missing > 0) {
        this.memory.grow(Math.ceil(missing / PAGE) + (end < 3.9e9 ? 512 : 0));
        this.buffer = this.memory.buffer;
        this.arrays = arraysOver(this.buffer);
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

  /** Numbers that may hold anything. */
  reserve<Type extends Scalar>(type: Type, length: number): View<Type> {
    return new View(this, type, this.advance(length * ARRAYS[type].BYTES_PER_ELEMENT), length);
  }
  /** Zeros. */
  u8(length: number): U8 {
    return new View(this, 'u8', this.allocate(length), length);
  }
  f32(length: number): F32 {
    return new View(this, 'f32', this.allocate(4 * length), length);
  }
  f64(length: number): F64 {
    return new View(this, 'f64', this.allocate(8 * length), length);
  }
  /** Copies. */
  putF32(values: ArrayLike<number>): F32 {
    const view = this.f32(values.length);
    this.arrays.f32.set(values, view.address / 4);
    return view;
  }
  putF64(values: ArrayLike<number>): F64 {
    const view = this.f64(values.length);
    this.arrays.f64.set(values, view.address / 8);
    return view;
  }
  putI32(values: ArrayLike<number>): I32 {
    const address = this.allocate(4 * values.length);
    this.arrays.i32.set(values, address / 4);
    return new View(this, 'i32', address, values.length);
  }
  /** A list, for a kernel, of things in the heap. */
  pointers(things: Pointer[]): I32 {
    return this.putI32(things.map((thing) => thing?.address ?? 0));
  }
  pointersAt(address: number, stride: number, numbers: ArrayLike<number>): I32 {
    const addresses = new Int32Array(numbers.length);
    for (let n = 0; n < numbers.length; n++) addresses[n] = address + stride * numbers[n];
    return this.putI32(addresses);
  }
  /** Records of zeros. `extra` is the length of a last list that the type leaves open. */
  records<Type extends RecordType>(type: Type, count: number, extra = 0): Records<Type> {
    const stride = strideOf(type, extra);
    return new Records(this, type, this.allocate(count * stride), count, stride);
  }
  putRecords<Type extends RecordType>(type: Type, all: FieldValues<Type>[]): Records<Type> {
    const records = this.records(type, all.length);
    for (let n = 0; n < all.length; n++) records.set(n, all[n]);
    return records;
  }
  putRecord<Type extends RecordType>(type: Type, values: FieldValues<Type>): Records<Type> {
    return this.records(type, 1).set(0, values);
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
