// S between a sweep's points, so that no figure depends on where those happen to fall.

import type { Complex } from '../../common/complex.js';
import { DETAIL } from '../../common/defaults.js';
import type { Matrix } from '../../common/matrix.js';
import { range, vertexOf } from '../../common/numbers.js';

/** Wavenumbers, rising, and S at each. */
export interface Samples {
  points: number[];
  s: Matrix[];
}

/** The points, the band's ends, and as many more as make the steps short: against the band, and beside each pole. */
export function filledIn(low: number, high: number, points: number[], poles: Complex[] = []): number[] {
  const all = [low];
  const reach = (to: number): void => {
    const from = all[all.length - 1];
    const middle = (from + to) / 2;
    let longest = Math.min((high - low) / DETAIL.steps, DETAIL.step * middle);
    for (let p = 0; p < poles.length; p++) {
      const { re, im } = poles[p];
      longest = Math.min(longest, DETAIL.step * Math.sqrt((middle - re) * (middle - re) + im * im));
    }
    if (to - from > Math.max(longest, 1e-12 * high)) {
      reach(middle);
      reach(to);
    } else if (to > from) all.push(to);
  };
  for (const k of [...points, high]) reach(k);
  return all;
}

const powerOf = ({ data }: Matrix, entry: number): number =>
  data[2 * entry] * data[2 * entry] + data[2 * entry + 1] * data[2 * entry + 1];

/** Closes in on the middle one of three points, by parabolas: |S|² is one at a dip, and 1/|S|² at a peak. */
function closeIn(xs: number[], ys: number[], valueAt: (k: number) => number): number {
  for (let step = 0; step < 4; step++) {
    const x = vertexOf(xs, ys);
    const y = Math.abs(x - xs[1]) > 1e-3 * (xs[2] - xs[0]) ? valueAt(x) : Infinity;
    if (!(y < (1 - 1e-4) * ys[1])) break;
    const dropped = x < xs[1] ? 2 : 0;
    [xs[dropped], ys[dropped]] = [xs[1], ys[1]];
    [xs[1], ys[1]] = [x, y];
  }
  return xs[1];
}

/** What a band's own points lack: the rest of `steps`, and a point on each peak and dip. */
export function samplesBetween(
  low: number,
  high: number,
  own: Samples,
  steps: number[],
  at: (k: number) => Matrix,
): Samples {
  const known = new Map(own.points.map((k, n) => [k, own.s[n]]));
  // Two bands differ a little where they meet. A point of each at that place would make a false ripple.
  const grid = steps.filter((k) => known.has(k) || (k > low && k < high));
  const s = grid.map((k) => known.get(k) ?? at(k));
  const added = new Map(grid.flatMap((k, n) => (known.has(k) ? [] : [[k, s[n]] as const])));
  const ports = s[0].rows;
  // S is symmetric. Of many ports, only what the first one drives is searched.
  const entries = range(ports).flatMap((to) => range(ports > 4 ? 1 : to + 1).map((from) => to * ports + from));
  for (const entry of entries) {
    const powers = s.map((matrix) => powerOf(matrix, entry));
    for (let n = 1; n < grid.length - 1; n++) {
      if ((powers[n] - powers[n - 1]) * (powers[n + 1] - powers[n]) >= 0) continue;
      const exponent = powers[n] < powers[n - 1] ? 1 : -1;
      const ys = powers.slice(n - 1, n + 2).map((power) => power ** exponent);
      const k = closeIn(grid.slice(n - 1, n + 2), ys, (x) => powerOf(at(x), entry) ** exponent);
      if (k !== grid[n]) added.set(k, at(k));
    }
  }
  const points = [...added.keys()].sort((a, b) => a - b);
  return { points, s: points.map((k) => added.get(k) as Matrix) };
}
