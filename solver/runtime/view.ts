import { Matrix } from '../../common/matrix.js';
export const ARRAYS = { u8: Uint8Array, i32: Int32Array, f32: Float32Array, f64: Float64Array };
export type Scalar = keyof typeof ARRAYS;
type ArrayOf<Type extends Scalar> = { u8: Uint8Array; i32: Int32Array; f32: Float32Array; f64: Float64Array }[Type];

export type U8 = View<'u8'>;
export type I32 = View<'i32'>;
export type F32 = View<'f32'>;
export type F64 = View<'f64'>;

/** What views and records need of the heap that owns them. */
export interface Owner {
  readonly buffer: ArrayBuffer;
  readonly arrays: { i32: Int32Array; f32: Float32Array; f64: Float64Array };
  clear(address: number, bytes: number): void;
  pointersAt(address: number, stride: number, numbers: ArrayLike<number>): I32;
}

/** Numbers of one type in a heap. It lasts until the heap takes its memory back. */
export class View<Type extends Scalar = Scalar> {
  constructor(
    private readonly heap: Owner,
    readonly type: Type,
    readonly address: number,
    readonly length: number,
  ) {}

  /** The numbers themselves. The array goes stale when the heap grows, so take it afresh. */
  get data(): ArrayOf<Type> {
    return new ARRAYS[this.type](this.heap.buffer, this.address, this.length) as ArrayOf<Type>;
  }

  /** A negative `first` gives the origin from which a kernel counts, for a row whose first entries are not stored. */
  part(first: number, length = this.length - first): View<Type> {
    return new View(this.heap, this.type, this.address + first * ARRAYS[this.type].BYTES_PER_ELEMENT, length);
  }

  /** A list, for a kernel, of the parts that start at these places. */
  pointersTo(firsts: ArrayLike<number>): I32 {
    return this.heap.pointersAt(this.address, ARRAYS[this.type].BYTES_PER_ELEMENT, firsts);
  }

  clear(): void {
    this.heap.clear(this.address, this.length * ARRAYS[this.type].BYTES_PER_ELEMENT);
  }

  /** A copy of its start, as a complex matrix. */
  matrix(this: F64, rows: number, columns: number): Matrix {
    const copy = new Matrix(rows, columns);
    copy.data.set(new Float64Array(this.heap.buffer, this.address, 2 * rows * columns));
    return copy;
  }

  /** WebAssembly calls this on an argument, so a kernel takes the view as it is. */
  valueOf(): number {
    return this.address;
  }
}
