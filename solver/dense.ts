import type { Complex } from '../common/complex.js';
import { Matrix } from '../common/matrix.js';
import type { Engine } from './engine.js';

/** a·b by the SIMD kernel, which skips the zeros of a. */
export function product({ heap, kernels }: Engine, a: Matrix, b: Matrix): Matrix {
  return heap.borrow(() => {
    const out = heap.take(16 * a.rows * b.columns);
    kernels.product(heap.putF64(a.data), heap.putF64(b.data), out, a.rows, a.columns, b.columns, b.columns);
    return new Matrix(a.rows, b.columns, heap.f64(out, 2 * a.rows * b.columns).slice());
  });
}

/** a⁻¹·b by the SIMD kernel. */
export function solve({ heap, kernels }: Engine, a: Matrix, b: Matrix): Matrix {
  return heap.borrow(() => {
    const [n, width] = [a.rows, a.rows + b.columns];
    const at = heap.take(16 * n * width);
    const both = heap.f64(at, 2 * n * width);
    for (let i = 0; i < n; i++) {
      both.set(a.data.subarray(2 * n * i, 2 * n * (i + 1)), 2 * width * i);
      both.set(b.data.subarray(2 * b.columns * i, 2 * b.columns * (i + 1)), 2 * (width * i + n));
    }
    kernels.eliminate(at, n, width);
    return new Matrix(n, width, both).block(0, n, n, b.columns);
  });
}

/** Σ weights[t]·(row t) over the first `count` entries of complex rows that lie `stride` entries apart. */
export function weightedSum({ heap, kernels }: Engine, rows: number, stride: number, count: number, weights: Complex[]): Float64Array {
  return heap.borrow(() => {
    const [factors, out] = [heap.take(16 * weights.length), heap.take(16 * count)];
    const view = heap.f64(factors, 2 * weights.length);
    for (let t = 0; t < weights.length; t++) {
      view[2 * t] = weights[t].re;
      view[2 * t + 1] = weights[t].im;
    }
    kernels.product(factors, rows, out, 1, weights.length, count, stride);
    return heap.f64(out, 2 * count).slice();
  });
}
