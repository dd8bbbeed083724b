import { Matrix, solve } from 'ml-matrix';
import { clamp, sum } from './numbers.js';

export interface Linearised {
  residuals: number[];
  /** For each variable, the derivative of every residual. */
  slopes(): number[][];
}

function dot(a: number[], b: number[]): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export const costOf = (residuals: number[]): number => sum(residuals.map((r) => r * r));

/** For a function with no derivatives of its own. */
export const byDifferences =
  (f: (x: number[]) => number[]) =>
  (x: number[]): Linearised => {
    const residuals = f(x);
    return {
      residuals,
      slopes: () => x.map((value, i) => f(x.with(i, value + 1e-7)).map((r, n) => (r - residuals[n]) / 1e-7)),
    };
  };

/** Levenberg–Marquardt within bounds. Variables should be of like size. */
export function leastSquares(
  f: (x: number[]) => Linearised,
  start: number[],
  bounds?: [number, number][],
  steps = 60,
): { x: number[]; cost: number } {
  let [x, here, damping] = [start, f(start), 1e-3];
  for (let step = 0; step < steps; step++) {
    const [cost, all] = [costOf(here.residuals), here.slopes()];
    // A variable that presses on its bound stays there.
    const slopes = all.map((column, i) => {
      const push = -dot(column, here.residuals);
      return bounds && x[i] === bounds[i][+(push > 0)] ? column.map(() => 0) : column;
    });
    const normal = new Matrix(x.length, x.length);
    for (const [i, column] of slopes.entries())
      for (let j = 0; j <= i; j++) {
        const entry = dot(column, slopes[j]);
        normal.set(i, j, entry).set(j, i, entry);
      }
    const downhill = Matrix.columnVector(slopes.map((column) => -dot(column, here.residuals)));
    let next: { x: number[]; at: Linearised } | undefined;
    for (; !next && damping < 1e4 && downhill.norm() > 0; damping *= 5) {
      const move = solve(Matrix.eye(x.length, x.length, damping * normal.norm()).add(normal), downhill);
      const tried = x.map((value, i) => clamp(value + move.get(i, 0), ...(bounds?.[i] ?? [-Infinity, Infinity])));
      const at = f(tried);
      if (costOf(at.residuals) < cost) next = { x: tried, at };
    }
    if (!next) break;
    [x, here, damping] = [next.x, next.at, Math.max(damping / 25, 1e-14)];
    if (costOf(here.residuals) > (1 - 1e-4) * cost && step > 5) break;
  }
  return { x, cost: costOf(here.residuals) };
}

/** The x that brings rows·x nearest to `values`. */
export const fitLinear = (rows: number[][], values: number[]): number[] =>
  solve(new Matrix(rows), Matrix.columnVector(values)).to1DArray();
