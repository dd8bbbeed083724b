// The cross-section of a strip that is a sheet, under any static Green's function. It is solved by Galerkin's method.

import { range, sum } from '../../../common/numbers.js';
import { solveSmall } from '../../../common/small-systems.js';
import { graded, type Section } from './sidewalls.js';

/** The second integral over x of −ln√(x² + z²)/π, which is the potential of a line charge whose kρ·K_Φ is e^(−kρ·z). */
const twiceIntegrated = (x: number, z: number): number =>
  x
    ? (0.75 * x * x -
        (x * x * Math.log(x * x + z * z) - (z && z * z * Math.log1p((x * x) / (z * z)))) / 4 -
        z * x * Math.atan2(x, z)) /
      Math.PI
    : 0;

/** P between the panels of a strip, or between them and those of its mirror image across a gap. */
function elastances(xs: number[], depth: number, gap?: number): Float64Array {
  const [count, n] = [xs.length, xs.length - 1];
  const f = new Float64Array(count * count);
  for (let i = 0; i < count; i++)
    for (let j = 0; j <= i; j++)
      f[i * count + j] = f[j * count + i] =
        gap === undefined ? -twiceIntegrated(xs[i] - xs[j], depth) : twiceIntegrated(xs[i] + xs[j] + gap, depth);
  const p = new Float64Array(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0, at = i * count; j < n; j++, at++)
      p[i * n + j] =
        (f[at] - f[at + 1] - f[at + count] + f[at + count + 1]) / (xs[i + 1] - xs[i]) / (xs[j + 1] - xs[j]);
  return p;
}

/** A mode's capacitance over ε0 for some strengths of the images, and its derivative by each of them. */
export type SheetMode = (strengths: number[]) => { capacitance: number; slopes(): number[] };

function modeOf(parts: Float64Array[]): SheetMode {
  const n = Math.sqrt(parts[0].length);
  return (strengths) => {
    const p = new Float64Array(n * n);
    for (let d = 0; d < parts.length; d++) for (let e = 0; e < n * n; e++) p[e] += strengths[d] * parts[d][e];
    const [q] = solveSmall(p, [new Float64Array(n).fill(1)]);
    const slopeOf = (part: Float64Array): number => {
      let total = 0;
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) total -= q[i] * part[i * n + j] * q[j];
      return total;
    };
    return { capacitance: sum(q), slopes: () => parts.map(slopeOf) };
  };
}

/** A lone strip's mode, or a pair's even and odd one, where kρ·K_Φ = Σ strength·e^(−kρ·depth). */
export function sheetModes({ width, gap, thickness }: Section, depths: number[]): SheetMode[] {
  const xs = graded(width, thickness / 100, 8);
  const own = depths.map((depth) => elastances(xs, depth));
  if (gap === Infinity) return [modeOf(own)];
  const mirrored = depths.map((depth) => elastances(xs, depth, gap));
  return [1, -1].map((sign) =>
    modeOf(range(depths.length).map((d) => own[d].map((value, e) => value + sign * mirrored[d][e]))),
  );
}
