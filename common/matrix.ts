import { type Complex, complex, ONE } from './complex.js';

const SLAB = 8192;
let slab = new ArrayBuffer(0);
let used = SLAB;

/** Small arrays are cut from a common slab, since a buffer of their own costs more than their arithmetic. */
function zeros(length: number): Float64Array {
  if (length <= 8 || length > SLAB / 8) return new Float64Array(length);
  if (used + length > SLAB) [slab, used] = [new ArrayBuffer(8 * SLAB), 0];
  used += length;
  return new Float64Array(slab, 8 * (used - length), length);
}

/** A small dense complex matrix: row by row, each entry as re, im. It is our own, since ml-matrix has only real ones. */
export class Matrix {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly data: Float64Array = zeros(2 * rows * columns),
  ) {}

  static from(rows: number, columns: number, entry: (i: number, j: number) => Complex): Matrix {
    const m = new Matrix(rows, columns);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) m.set(i, j, entry(i, j));
    return m;
  }
  static diagonal(entries: readonly Complex[]): Matrix {
    const m = new Matrix(entries.length, entries.length);
    for (let i = 0; i < entries.length; i++) m.set(i, i, entries[i]);
    return m;
  }
  static identity(n: number): Matrix {
    return Matrix.diagonal(Array(n).fill(ONE));
  }

  get(i: number, j: number): Complex {
    const at = 2 * (i * this.columns + j);
    return complex(this.data[at], this.data[at + 1]);
  }
  set(i: number, j: number, z: Complex): void {
    const at = 2 * (i * this.columns + j);
    this.data[at] = z.re;
    this.data[at + 1] = z.im;
  }
  copy(): Matrix {
    const m = new Matrix(this.rows, this.columns);
    m.data.set(this.data);
    return m;
  }
  /** In place: this += factor · other. */
  accumulate(other: Matrix, factor: Complex = ONE): this {
    addScaled(this.data, 0, other.data, 0, this.data.length, factor.re, factor.im);
    return this;
  }
  add(other: Matrix): Matrix {
    return this.copy().accumulate(other);
  }
  sub(other: Matrix): Matrix {
    return this.copy().accumulate(other, complex(-1));
  }
  scale(factor: Complex): Matrix {
    return new Matrix(this.rows, this.columns).accumulate(this, factor);
  }
  /** diag(factors)·this. */
  scaleRows(factors: readonly Complex[]): Matrix {
    const m = new Matrix(this.rows, this.columns);
    for (let i = 0, width = 2 * this.columns; i < this.rows; i++)
      addScaled(m.data, i * width, this.data, i * width, width, factors[i].re, factors[i].im);
    return m;
  }
  block(row: number, column: number, rows: number, columns: number): Matrix {
    const m = new Matrix(rows, columns);
    for (let i = 0, to = 0; i < rows; i++) {
      const from = 2 * ((row + i) * this.columns + column);
      for (let j = 0; j < 2 * columns; j++) m.data[to++] = this.data[from + j];
    }
    return m;
  }
  column(j: number): Matrix {
    return this.block(0, j, this.rows, 1);
  }
  /** In place: adds `other` with its first entry at (row, column). */
  addBlock(row: number, column: number, other: Matrix): this {
    const width = 2 * other.columns;
    for (let i = 0; i < other.rows; i++) {
      const to = 2 * ((row + i) * this.columns + column);
      for (let j = 0; j < width; j++) this.data[to + j] += other.data[i * width + j];
    }
    return this;
  }
  transpose(): Matrix {
    const { rows, columns, data } = this;
    const m = new Matrix(columns, rows);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) {
        m.data[2 * (j * rows + i)] = data[2 * (i * columns + j)];
        m.data[2 * (j * rows + i) + 1] = data[2 * (i * columns + j) + 1];
      }
    }
    return m;
  }
  mul(other: Matrix): Matrix {
    const m = new Matrix(this.rows, other.columns);
    const { data: a, columns: inner } = this;
    const width = 2 * other.columns;
    for (let i = 0; i < this.rows; i++) {
      for (let k = 0; k < inner; k++) {
        const re = a[2 * (i * inner + k)];
        const im = a[2 * (i * inner + k) + 1];
        if (re !== 0 || im !== 0) addScaled(m.data, i * width, other.data, k * width, width, re, im);
      }
    }
    return m;
  }
  /** Frobenius norm. */
  norm(): number {
    let total = 0;
    for (let i = 0; i < this.data.length; i++) total += this.data[i] * this.data[i];
    return Math.sqrt(total);
  }
  columnNorm(j: number): number {
    const { data, columns } = this;
    let total = 0;
    for (let at = 2 * j; at < data.length; at += 2 * columns)
      total += data[at] * data[at] + data[at + 1] * data[at + 1];
    return Math.sqrt(total);
  }

  /** this⁻¹ · right, by elimination with row pivoting. */
  solve(right: Matrix): Matrix {
    const n = this.rows;
    const both = new Matrix(n, n + right.columns).addBlock(0, 0, this).addBlock(0, n, right);
    const [a, width] = [both.data, 2 * both.columns];
    for (let k = 0; k < n; k++) {
      let [best, size] = [k, 0];
      for (let i = k; i < n; i++) {
        const here = Math.abs(a[i * width + 2 * k]) + Math.abs(a[i * width + 2 * k + 1]);
        if (here > size) [best, size] = [i, here];
      }
      const pivotRow = a.slice(best * width, (best + 1) * width);
      const inverse = both.get(best, k).inv();
      a.copyWithin(best * width, k * width, (k + 1) * width).fill(0, k * width, (k + 1) * width);
      addScaled(a, k * width, pivotRow, 0, width, inverse.re, inverse.im);
      for (let i = k + 1; i < n; i++) {
        const at = i * width + 2 * k;
        addScaled(a, at, a, k * width + 2 * k, width - 2 * k, -a[at], -a[at + 1]);
      }
    }
    for (let k = n - 1; k > 0; k--) {
      for (let i = 0; i < k; i++) {
        const at = i * width + 2 * k;
        addScaled(a, i * width + 2 * n, a, k * width + 2 * n, width - 2 * n, -a[at], -a[at + 1]);
      }
    }
    return both.block(0, n, n, right.columns);
  }
  inverse(): Matrix {
    return this.solve(Matrix.identity(this.rows));
  }
}

/** y += (re + j·im)·x over `length` reals of interleaved complex data. */
export function addScaled(
  y: Float64Array,
  to: number,
  x: Float64Array,
  from: number,
  length: number,
  re: number,
  im: number,
): void {
  for (let j = 0; j < length; j += 2) {
    const a = x[from + j];
    const b = x[from + j + 1];
    y[to + j] += re * a - im * b;
    y[to + j + 1] += re * b + im * a;
  }
}

/** Σ weights[i] · terms[i]. */
export const combine = (terms: readonly Matrix[], weights: readonly Complex[]): Matrix =>
  terms.reduce((total, term, i) => total.accumulate(term, weights[i]), new Matrix(terms[0].rows, terms[0].columns));

/** The matrix exponential, by Taylor's series and squaring. */
export function matrixExponential(a: Matrix): Matrix {
  if (a.rows === 0) return a;
  const halvings = Math.max(0, Math.ceil(Math.log2(a.norm() * 16)));
  const small = a.scale(complex(2 ** -halvings));
  let result = Matrix.identity(a.rows);
  for (let n = 6; n > 0; n--) result = Matrix.identity(a.rows).accumulate(small.mul(result), complex(1 / n));
  for (let n = 0; n < halvings; n++) result = result.mul(result);
  return result;
}
