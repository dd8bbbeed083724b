import type { Complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import type { Engine } from './engine.js';
import type { F64 } from './view.js';

/**
 * A view of a complex matrix in the heap, for the SIMD kernels. It costs no copy and leaves no garbage. It lasts until
 * the heap takes its memory back.
 */
export class Block {
  /** `step` is the bytes from row to row, and `gap` from column to column. */
  private constructor(
    private readonly engine: Engine,
    private readonly address: number,
    readonly rows: number,
    readonly columns: number,
    private readonly step = 16 * columns,
    private readonly gap = 16,
  ) {}

  static zeros(engine: Engine, rows: number, columns: number): Block {
    return new Block(engine, engine.heap.allocate(16 * rows * columns), rows, columns);
  }
  /** A copy. */
  static of(engine: Engine, { rows, columns, data }: Matrix): Block {
    return new Block(engine, engine.heap.putF64(data).address, rows, columns);
  }
  /** The same numbers, row by row. */
  static over(engine: Engine, { address }: F64, rows: number, columns: number): Block {
    return new Block(engine, address, rows, columns);
  }

  /** The numbers of one row, or of whole rows. The array goes stale when the heap grows, so take it afresh. */
  get data(): Float64Array {
    return new Float64Array(this.engine.heap.buffer, this.address, 2 * this.rows * this.columns);
  }
  /** One row, cut into rows of this many columns. */
  row(row: number, columns = this.columns): Block {
    return new Block(this.engine, this.address + row * this.step, this.columns / columns, columns);
  }
  clear(): void {
    for (let row = 0; row < this.rows; row++) this.engine.heap.clear(this.address + row * this.step, 16 * this.columns);
  }
  part(row: number, column: number, rows: number, columns: number): Block {
    const { engine, address, step, gap } = this;
    return new Block(engine, address + row * step + column * gap, rows, columns, step, gap);
  }
  /** It can be read, added to another, or be the left side of a product. */
  transpose(): Block {
    return new Block(this.engine, this.address, this.columns, this.rows, this.gap, this.step);
  }
  /** In place: adds factor · other, with its first entry at (row, column). */
  add(row: number, column: number, other: Block, factor = 1): this {
    const to = this.address + row * this.step + 16 * column;
    this.engine.kernels.addMatrix(
      other.address,
      other.step,
      other.gap,
      factor,
      to,
      this.step,
      other.rows,
      other.columns,
    );
    return this;
  }
  /** In place: this += a·b. */
  addProduct(a: Block, b: Block): this {
    this.engine.kernels.addProduct(
      a.address,
      a.step,
      a.gap,
      b.address,
      b.step,
      this.address,
      this.step,
      a.rows,
      a.columns,
      b.columns,
    );
    return this;
  }
  mul(other: Block): Block {
    return Block.zeros(this.engine, this.rows, other.columns).addProduct(this, other);
  }
  /** Σ weights[t]·(row t), as a matrix with this many columns. */
  sumOfRows(weights: Complex[], columns = this.columns): Block {
    const factors = Block.zeros(this.engine, 1, weights.length);
    const view = factors.data;
    for (let t = 0; t < weights.length; t++) {
      view[2 * t] = weights[t].re;
      view[2 * t + 1] = weights[t].im;
    }
    return new Block(this.engine, factors.mul(this).address, this.columns / columns, columns);
  }
  /** For a whole matrix [A B], with A square: A⁻¹·B. It is spent. */
  eliminate(): Block {
    const { address, rows, columns } = this;
    this.engine.kernels.eliminate(address, rows, columns);
    return this.part(0, rows, rows, columns - rows);
  }
  /** A copy that outlives the heap. */
  read(): Matrix {
    const { engine, rows, columns } = this;
    if (this.step !== 16 * columns || this.gap !== 16)
      return engine.heap.borrow(() => Block.zeros(engine, rows, columns).add(0, 0, this).read());
    const copy = new Matrix(rows, columns);
    copy.data.set(this.data);
    return copy;
  }
  /** WebAssembly calls this on an argument, so a kernel takes the block as it is. */
  valueOf(): number {
    return this.address;
  }
}
