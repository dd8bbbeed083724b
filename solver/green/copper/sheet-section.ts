// The cross-section of a strip that is a sheet, under any static Green's function. It is solved by Galerkin's method.

import QuickLRU from 'quick-lru';
import { combined, solveSmall } from '../../../common/small-systems.js';
import { graded, type Section } from './sidewalls.js';

/** The second integral over x of −ln√(x² + z²)/π, which is the potential of a line charge whose kρ·K_Φ is e^(−kρ·z). */
function twiceIntegrated(x: number, z: number): number {
  if (!x) return 0;
  const logs = z ? (x * x - z * z) * Math.log1p((x * x) / (z * z)) + 2 * x * x * Math.log(z) : x * x * Math.log(x * x);
  return (0.75 * x * x - logs / 4 - z * x * Math.atan(x / z)) / Math.PI;
}

/** For each depth in turn: P between the panels of a strip, or between them and those of its mirror image across a gap. */
function elastances(xs: Float64Array, depths: Float64Array, gap: number): Float64Array {
  const [count, n] = [xs.length, xs.length - 1];
  const [f, p] = [new Float64Array(count * count), new Float64Array(depths.length * n * n)];
  for (let d = 0, to = 0; d < depths.length; d++) {
    for (let i = 0; i < count; i++)
      for (let j = 0; j <= i; j++)
        f[i * count + j] = f[j * count + i] =
          (gap < Infinity ? 1 : -1) * twiceIntegrated(gap < Infinity ? xs[i] + xs[j] + gap : xs[i] - xs[j], depths[d]);
    for (let i = 0; i < n; i++)
      for (let j = 0, at = i * count; j < n; j++, at++)
        p[to++] = (f[at] - f[at + 1] - f[at + count] + f[at + count + 1]) / (xs[i + 1] - xs[i]) / (xs[j + 1] - xs[j]);
  }
  return p;
}

/** One mode of a section, as P for each image of unit strength. */
export type SheetMode = Float64Array;

/** The capacitance over ε0 for some strengths of the images, and its derivative −qᵀ·P·q by each of them. */
export function solveMode(parts: SheetMode, strengths: Float64Array): { capacitance: number; slopes: Float64Array } {
  const size = parts.length / strengths.length;
  const n = Math.sqrt(size) | 0;
  const [p, slopes] = [new Float64Array(size), new Float64Array(strengths.length)];
  for (let d = 0; d < strengths.length; d++) addScaled(p, parts, d * size, strengths[d]);
  const [q] = solveSmall(p, [new Float64Array(n).fill(1)]);
  let capacitance = 0;
  for (let i = 0; i < n; i++) {
    capacitance += q[i];
    for (let j = 0; j < n; j++) p[i * n + j] = -q[i] * q[j];
  }
  for (let d = 0; d < strengths.length; d++) slopes[d] = dot(p, parts, d * size);
  return { capacitance, slopes };
}

/** In place: a += factor·(b from `first` on). */
function addScaled(a: Float64Array, b: Float64Array, first: number, factor: number): void {
  for (let e = 0; e < a.length; e++) a[e] += factor * b[first + e];
}

/** a·(b from `first` on). */
export function dot(a: Float64Array, b: Float64Array, first = 0): number {
  let total = 0;
  for (let e = 0; e < a.length; e++) total += a[e] * b[first + e];
  return total;
}

/** Sections of one width share a strip's own part, and the fits for currents and for charges share all. */
const known = new QuickLRU<string, Float64Array>({ maxSize: 16 });

/** A lone strip's mode, or a pair's even and odd one, where kρ·K_Φ = Σ strength·e^(−kρ·depth). */
export function sheetModes({ width, gap, thickness }: Section, depths: Float64Array): SheetMode[] {
  const across = (apart: number): Float64Array => {
    const key = `${width} ${apart} ${thickness} ${depths}`;
    if (!known.has(key))
      known.set(key, elastances(Float64Array.from(graded(width, thickness / 100, 8)), depths, apart));
    return known.get(key) as Float64Array;
  };
  return gap === Infinity ? [across(gap)] : [1, -1].map((sign) => combined(across(Infinity), across(gap), sign));
}
