// The least change of a model's residues that keeps every singular value of S under 1, from 0 Hz to infinity. The problem
// is convex. Each peak over 1 gives a linear limit, Re(uᴴ·S·v) ≤ 1 with its singular vectors, and limits are added until none is left.
import type { Matrix as RealMatrix } from 'ml-matrix';
import type { Complex } from '../../common/complex.js';
import { eigenpairs } from '../../common/eigen.js';
import { Matrix } from '../../common/matrix.js';
import { greatest, least, range, vertexOf } from '../../common/numbers.js';
import { greatestGain, toPhasors } from '../network.js';
import { type Macromodel, responseOf, termsAt } from './terms.js';

/** S is smooth over this share of the distance to its nearest pole, so no peak hides between such steps. */
const STEP = 0.06;
const [ROUNDS, SWEEPS] = [60, 3000];

function gridOf(poles: Complex[]): number[] {
  const [nearest, furthest] = [least, greatest].map((of) => of(poles.map((pole) => pole.abs())));
  const grid = [0];
  for (let x = nearest / 1000; x < 1000 * furthest; ) {
    grid.push(x);
    x += Math.min(x / 2, STEP * least(poles.map(({ re, im }) => Math.hypot(re, x - im))));
  }
  return [...grid, 1e6 * furthest];
}

/** Each peak of the largest singular value. */
function peaksOf(model: Macromodel, grid: number[]): { x: number; size: number }[] {
  const sizeAt = (x: number): number => Math.sqrt(greatestGain(toPhasors(responseOf(model, x))));
  const sizes = grid.map(sizeAt);
  return range(grid.length).flatMap((n) => {
    if (sizes[n] < sizes[n - 1] || sizes[n] <= sizes[n + 1]) return [];
    const x = n && n < grid.length - 1 ? vertexOf(grid.slice(n - 1, n + 2), sizes.slice(n - 1, n + 2)) : grid[n];
    const size = Number.isFinite(x) ? sizeAt(x) : 0;
    return size > sizes[n] ? { x, size } : { x: grid[n], size: sizes[n] };
  });
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let n = 0; n < a.length; n++) total += a[n] * b[n];
  return total;
}

/** normal·y ≤ slack, for a change y in coordinates where its length is the error that it adds. */
interface Limit {
  normal: Float64Array;
  slack: number;
  force: number;
}

/** The shortest y within the limits is −Σ force·normal. The forces come from Hildreth's method, one at a time. */
function balance(limits: Limit[]): void {
  const gram = limits.map((a) => Float64Array.from(limits, (b) => dot(a.normal, b.normal)));
  const forces = Float64Array.from(limits, ({ force }) => force);
  for (let sweep = 0, worst = 1; sweep < SWEEPS && worst > 1e-8; sweep++) {
    worst = 0;
    for (let n = 0; n < limits.length; n++) {
      const change = Math.max(-forces[n], (-dot(gram[n], forces) - limits[n].slack) / gram[n][n]);
      forces[n] += change;
      worst = Math.max(worst, Math.abs(change) * gram[n][n]);
    }
  }
  for (const [n, limit] of limits.entries()) limit.force = forces[n];
}

/** `whiten` is the triangle R of the fit's QR. Limits are set `room` inside 1, so that their neighbours hold too. */
export function makePassive(fitted: Macromodel, whiten: RealMatrix, room: (x: number) => number): Macromodel {
  const [{ poles, size }, r, grid] = [fitted, whiten.to2DArray(), gridOf(fitted.poles)];
  const count = r.length;
  /** R⁻ᵀ·b, or R⁻¹·b. */
  const substitute = (b: ArrayLike<number>, transposed: boolean): number[] => {
    const x = Array(count).fill(0);
    for (const i of transposed ? range(count) : range(count).reverse())
      x[i] = (b[i] - dot(transposed ? r.map((row) => row[i]) : r[i], x)) / r[i][i];
    return x;
  };
  const limitsAt = (model: Macromodel, x: number): Limit[] => {
    const [s, terms, first] = [responseOf(model, x), termsAt(poles, x), responseOf(fitted, x)];
    const [re, im] = (['re', 'im'] as const).map((part) =>
      substitute(
        terms.map((term) => term[part]),
        true,
      ),
    );
    const adjoint = Matrix.from(size, size, (i, j) => s.get(j, i).conj());
    return eigenpairs(adjoint.mul(s)).flatMap(({ value, vector }) => {
      if (value.re < 1) return [];
      const v = vector();
      const u = s.mul(v);
      const [normal, scale] = [new Float64Array(size * size * count), 1 / u.norm()];
      let slack = 1 - room(x) - 1e-8;
      for (let e = 0; e < size * size; e++) {
        const [i, j] = [Math.floor(e / size), e % size];
        const weight = u.get(i, 0).conj().mul(v.get(j, 0)).scale(scale);
        slack -= weight.mul(first.get(i, j)).re;
        for (let t = 0; t < count; t++) normal[e * count + t] = weight.re * re[t] - weight.im * im[t];
      }
      return { normal, slack, force: 0 };
    });
  };

  let [model, limits] = [fitted, [] as Limit[]];
  for (let round = 0; ; round++) {
    const over = peaksOf(model, grid).filter((peak) => peak.size > 1 - 1e-7);
    const highest = greatest([1 - 1e-7, ...over.map((peak) => peak.size)]);
    // What is left is taken off all of S, so the model is passive however the search ended.
    if (highest < 1 + 2e-6 || round === ROUNDS)
      return { ...model, residues: model.residues.map((own) => own.map((value) => value / (highest + 1e-7))) };
    limits = [...limits.filter(({ force }) => force), ...over.flatMap(({ x }) => limitsAt(model, x))];
    balance(limits);
    const y = new Float64Array(size * size * count);
    for (const { normal, force } of limits) for (let n = 0; n < y.length; n++) y[n] -= force * normal[n];
    const residues = fitted.residues.map((own, e) => {
      const change = substitute(y.subarray(e * count, (e + 1) * count), false);
      return own.map((value, t) => value + change[t]);
    });
    model = { ...fitted, residues };
  }
}
