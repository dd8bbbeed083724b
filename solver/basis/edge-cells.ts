// How much to lower the own term of a strip's edge cells, so that a thin strip with this very basis holds as much more
// charge as its sidewalls do. Lowering cell i by λ raises the capacitance by q²·λ/(1 − λ·Y), where q is the cell's
// charge and Y is its entry of P⁻¹.

import { sum } from '../../common/numbers.js';
import { combined, solveSmall } from '../../common/small-systems.js';
import type { LineImages } from '../green/statics.js';
import { BREAKS, CUMULATIVE } from './rooftops.js';

/** The cells across a strip, from the edge at its gap. A gap of Infinity leaves the strip alone. */
export interface CellRow {
  depths: number[];
  gap: number;
}

/** The second integral of the images' potential. */
function twiceIntegrated(images: LineImages, x: number): number {
  let total = 0;
  for (const { depth: z, strength } of images)
    if (x || z)
      total -= strength * (((x * x - z * z) / 4) * Math.log(x * x + z * z) + z * x * Math.atan2(x, z) - 0.75 * x * x);
  return total / Math.PI;
}

/** P between a row's cells, and between them and their mirror images, per unit length. */
function elastances({ depths, gap }: CellRow, images: LineImages): Float64Array[] {
  const n = depths.length;
  // Each cell's density is a few steps, as in the fill. A step is its place, its cell and its height.
  const steps: [number, number, number][] = [];
  let start = 0;
  depths.forEach((depth, c) => {
    const profile = +(c === 0) + 2 * +(c === n - 1);
    const [breaks, share] = [BREAKS[profile], CUMULATIVE[profile]];
    const density = (f: number): number =>
      f < 0 || f > breaks.length - 2
        ? 0
        : (share(breaks[f + 1]) - share(breaks[f])) / (breaks[f + 1] - breaks[f]) / depth;
    for (const [f, at] of breaks.entries()) steps.push([start + at * depth, c, density(f) - density(f - 1)]);
    start += depth;
  });
  const [own, mirrored] = [new Float64Array(n * n), new Float64Array(n * n)];
  steps.forEach(([x, i, a], s) => {
    for (let r = 0; r <= s; r++) {
      const [y, j, b] = steps[r];
      const direct = -a * b * twiceIntegrated(images, x - y);
      const across = gap < Infinity ? a * b * twiceIntegrated(images, x + y + gap) : 0;
      for (const at of r < s ? [i * n + j, j * n + i] : [i * n + j]) {
        own[at] += direct;
        mirrored[at] += across;
      }
    }
  });
  return [own, mirrored];
}

function withLowered(p: Float64Array, lowered: number[]): Float64Array {
  const a = p.slice();
  a[0] -= lowered[0];
  a[a.length - 1] -= lowered[1];
  return a;
}

/** The capacitance of one mode with its two edge cells lowered, and q and Y of one of them. */
function respond(
  p: Float64Array,
  lowered: number[],
  edge: number,
): { capacitance: number; charge: number; softness: number } {
  const n = Math.sqrt(p.length);
  const [a, unit, cell] = [withLowered(p, lowered), new Float64Array(n), edge ? n - 1 : 0];
  unit[cell] = 1;
  const [charges, column] = solveSmall(a, [new Float64Array(n).fill(1), unit]);
  return { capacitance: sum(charges), charge: charges[cell], softness: column[cell] };
}

/** In place: lowers one edge by `share` of what would bring a mode to its target. */
function adjust(p: Float64Array, target: number, lowered: number[], edge: number, share = 1): void {
  const { capacitance, charge, softness } = respond(p, lowered, edge);
  const wanted = share * (target - capacitance);
  lowered[edge] = Math.max(0, lowered[edge] + wanted / (charge * charge + Math.max(0, wanted) * softness));
}

/**
 * A lowered edge cell carries its sidewall's current too, which is spread over the sidewall and is not singular. This
 * is the share of its ∫J², out to `stop` from the edge, that leaves the strip with the loss of Wheeler's rule on any
 * mesh.
 */
function lossShare(p: Float64Array, depths: number[], lowered: number[], stop: number): number {
  const n = depths.length;
  const [thin, thick] = [[0, 0], lowered].map((own) => {
    const [charges] = solveSmall(withLowered(p, own), [new Float64Array(n).fill(1)]);
    const squares = depths.map((depth, c) => (charges[c] / sum(charges)) ** 2 / depth);
    const edges = sum([0, n - 1].map((c) => (squares[c] * Math.max(4, Math.log(depths[c] / stop))) / 4));
    return { edges, inner: sum(squares.slice(1, -1)) };
  });
  return (thin.edges + thin.inner - thick.inner) / thick.edges;
}

/** The lowering of each edge of a lone strip whose sidewalls add this much, and its `lossShare`. */
export function lowerAlone(depths: number[], images: LineImages, added: number, stop: number): [number, number] {
  const [p] = elastances({ depths, gap: Infinity }, images);
  const [target, lowered] = [respond(p, [0, 0], 0).capacitance + added, [0, 0]];
  adjust(p, target, lowered, 0, 0.5);
  adjust(p, target, lowered, 1);
  return [(lowered[0] + lowered[1]) / 2, lossShare(p, depths, lowered, stop)];
}

/**
 * The lowering of the inner and the outer edge of a pair whose sidewalls add this much to its even and its odd mode.
 * They start from a lone strip's, and a few rounds leave them near it where the modes hardly differ.
 */
export function lowerPair(
  row: CellRow,
  images: LineImages,
  added: number[],
  alone: number,
): [inner: number, outer: number] {
  const [own, mirrored] = elastances(row, images);
  const modes = [1, -1].map((sign) => combined(own, mirrored, sign));
  const targets = modes.map((p, m) => respond(p, [0, 0], 0).capacitance + added[m]);
  const lowered: [number, number] = [0, alone];
  adjust(modes[1], targets[1], lowered, 0);
  for (let round = 0; round < 2 && row.depths.length > 1; round++) {
    adjust(modes[0], targets[0], lowered, 1);
    adjust(modes[1], targets[1], lowered, 0);
  }
  // Where the modes hardly differ, no choice fits both. What is left of the error is shared between them.
  const [even, odd] = modes
    .map((p) => respond(p, lowered, 1))
    .map(({ charge, capacitance }) => (charge * charge) / capacitance);
  if (row.depths.length > 1) adjust(modes[0], targets[0], lowered, 1, (even * even) / (even * even + odd * odd));
  return lowered;
}
