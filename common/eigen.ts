import { type Complex, complex, ONE, ZERO } from './complex.js';
import { Matrix } from './matrix.js';

/** Mixes two lines of interleaved complex data by the rotation [c s; −s* c]. */
function rotate(a: Float64Array, p: number, q: number, step: number, count: number, c: number, s: Complex): void {
  const { re, im } = s;
  for (let n = 0; n < count; n++, p += step, q += step) {
    const xr = a[p];
    const xi = a[p + 1];
    const yr = a[q];
    const yi = a[q + 1];
    a[p] = c * xr + re * yr - im * yi;
    a[p + 1] = c * xi + re * yi + im * yr;
    a[q] = c * yr - re * xr - im * xi;
    a[q + 1] = c * yi - re * xi + im * xr;
  }
}

/** The Schur form Qᴴ·A·Q by Givens rotations and single-shift QR (Golub and Van Loan, chapter 7). */
function schur(matrix: Matrix): { t: Matrix; q: Matrix } {
  const [n, t] = [matrix.rows, matrix.copy()];
  const q = Matrix.identity(n);
  // A similarity on rows and columns i, i + 1 that takes (x, y) to (r, 0).
  const eliminate = (i: number, x: Complex, y: Complex, firstColumn: number, rows: number): void => {
    if (y.abs() === 0) return;
    const r = Math.hypot(x.abs(), y.abs());
    const [c, s] = [x.abs() / r, (x.abs() ? x.scale(1 / x.abs()) : ONE).mul(y.conj()).scale(1 / r)];
    rotate(t.data, 2 * (i * n + firstColumn), 2 * ((i + 1) * n + firstColumn), 2, n - firstColumn, c, s);
    rotate(t.data, 2 * i, 2 * i + 2, 2 * n, rows, c, s.conj());
    rotate(q.data, 2 * i, 2 * i + 2, 2 * n, n, c, s.conj());
  };
  for (let j = 0; j < n - 2; j++) for (let i = n - 2; i > j; i--) eliminate(i, t.get(i, j), t.get(i + 1, j), j, n);

  for (let last = n - 1, steps = 0; last > 0; ) {
    let first = last;
    const linked = (i: number): boolean =>
      t.get(i, i - 1).abs() > 1e-15 * (t.get(i, i).abs() + t.get(i - 1, i - 1).abs());
    while (first > 0 && linked(first)) first--;
    if (first > 0) t.set(first, first - 1, ZERO);
    if (first === last) {
      [last, steps] = [last - 1, 0];
      continue;
    }
    if (++steps > 300) throw new Error('the eigenvalue iteration did not converge');
    // Wilkinson's shift, with a kick now and then to break a cycle.
    const [d, bc] = [t.get(last, last), t.get(last - 1, last).mul(t.get(last, last - 1))];
    const half = t
      .get(last - 1, last - 1)
      .sub(d)
      .scale(0.5);
    const root = half.mul(half).add(bc).sqrt();
    const near = half.add(root).abs() < half.sub(root).abs() ? half.add(root) : half.sub(root);
    const shift = steps % 12 === 0 ? d.plus(t.get(last, last - 1).abs()) : d.add(near);
    eliminate(first, t.get(first, first).sub(shift), t.get(first + 1, first), first, Math.min(first + 3, last + 1));
    for (let i = first + 1; i < last; i++) {
      eliminate(i, t.get(i, i - 1), t.get(i + 1, i - 1), i - 1, Math.min(i + 3, last + 1));
    }
  }
  return { t, q };
}

export interface Eigenpair {
  value: Complex;
  /** A unit column, worked out when asked for. */
  vector(): Matrix;
}

/** Eigenvalues and vectors of a general complex matrix, which ml-matrix cannot take. */
export function eigenpairs(matrix: Matrix): Eigenpair[] {
  const { t, q } = schur(matrix);
  const tiny = complex(1e-14 * t.norm() || 1e-300);
  return Array.from({ length: t.rows }, (_, k) => ({
    value: t.get(k, k),
    vector(): Matrix {
      const y = new Matrix(t.rows, 1);
      y.set(k, 0, ONE);
      for (let i = k - 1; i >= 0; i--) {
        let total = ZERO;
        for (let j = i + 1; j <= k; j++) total = total.add(t.get(i, j).mul(y.get(j, 0)));
        const gap = t.get(k, k).sub(t.get(i, i));
        y.set(i, 0, total.div(gap.abs() > tiny.re ? gap : tiny));
      }
      return q.mul(y).scale(complex(1 / y.norm()));
    },
  }));
}
