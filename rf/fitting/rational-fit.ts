// Rational functions with common poles, by vector fitting (Gustavsen and Semlyen, 1999).

import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { eigenpairs } from '../../common/eigen.js';
import { Matrix } from '../../common/matrix.js';
import { linspace, range, sum } from '../../common/numbers.js';

/** Each trace is constant + Σ residue / (x − pole). */
export interface RationalFit {
  poles: Complex[];
  /** For each trace: a residue for each pole, and then the constant. */
  terms: Complex[][];
  /** The root of the mean squared error. */
  misfit: number;
}

const adjoint = (m: Matrix): Matrix => Matrix.from(m.columns, m.rows, (i, j) => m.get(j, i).conj());
/** Keeps the normal equations sound where the data hold fewer poles than are asked for. */
const eased = (normal: Matrix): Matrix =>
  normal.accumulate(Matrix.identity(normal.rows), complex(1e-13 * normal.norm()));

/** The points lie about −1 to 1 and beyond. `start` is the first poles, or how many to spread over that span. */
export function fitRational(xs: number[], traces: Complex[][], start: number | Complex[], rounds = 6): RationalFit {
  let poles = Array.isArray(start) ? start : linspace(-0.9, 0.9, start).map((x) => complex(x, 0.3));
  const order = poles.length;
  const columns = traces.map((trace) => Matrix.from(xs.length, 1, (n) => trace[n]));
  for (let round = 0; ; round++) {
    const basis = Matrix.from(xs.length, order + 1, (n, p) => (p < order ? complex(xs[n]).sub(poles[p]).inv() : ONE));
    const tests = adjoint(basis);
    const fitter = eased(tests.mul(basis)).solve(tests);
    const leftOver = (values: Matrix): Matrix => values.sub(basis.mul(fitter.mul(values)));
    if (round === rounds) {
      const terms = columns
        .map((column) => fitter.mul(column))
        .map((own) => range(order + 1).map((p) => own.get(p, 0)));
      const misfit = Math.sqrt(
        sum(columns.map((column) => leftOver(column).norm() ** 2)) / (xs.length * traces.length),
      );
      return { poles, terms, misfit };
    }
    // The weight that makes every trace fit the old poles has the new poles as its zeros.
    const normal = new Matrix(order + 1, order + 1);
    for (const trace of traces) {
      const rest = leftOver(basis.scaleRows(trace));
      normal.accumulate(adjoint(rest).mul(rest));
    }
    const weight = eased(normal.block(0, 0, order, order)).solve(normal.block(0, order, order, 1));
    const moved = Matrix.from(order, order, (i, j) => weight.get(j, 0).add(i === j ? poles[i] : ZERO));
    poles = eigenpairs(moved).map(({ value }) => complex(value.re, Math.max(1e-9, Math.abs(value.im))));
  }
}
