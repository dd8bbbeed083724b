import { SOLVER } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { clamp, greatest, least, range } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { entriesIn, skylineOf } from '../assembly/skyline.js';
import { factorBytes } from '../linalg/factor.js';

const bytesPerPlane = (layout: Layout, mesh: Mesh): number =>
  16 * (entriesIn(skylineOf(layout, mesh, mesh.unknownStarts)) + entriesIn(skylineOf(layout, mesh, mesh.cellStarts)));

/** The cells' records, the tables, and a typical reduced model. */
const overhead = (mesh: Mesh, planes: number): number =>
  3e7 + 7000 * mesh.cells.length + 60 * 48 * planes * mesh.unknowns;

/** As many frequency samples as keep the solve near twice the size of one full complex matrix, or under 1 GB if that is more. */
export function mostSamples(layout: Layout, mesh: Mesh): number {
  const budget = clamp(29 * mesh.unknowns ** 2, 1e9, 0.9 * LIMITS.memoryBytes) - factorBytes(mesh.unknowns, false);
  const planes = range(SOLVER.mostSamples / 2 + 1).findLast(
    (n) => n * bytesPerPlane(layout, mesh) + overhead(mesh, n) <= budget,
  );
  return 2 * Math.max(1, planes ?? 1);
}

/** The frequency samples that e^(−jkρ) needs over a band, for a board of this size. */
export const samplesFor = (low: number, high: number, size: number): number =>
  2 * Math.ceil((3 + 0.9 * Math.sqrt((high - low) * size) + 0.42 * (high - low) * size) / 2);

/** What a solve will need. `work` is in rough seconds of one core at 10 GFLOP/s. */
export function estimateCost(layout: Layout, mesh: Mesh, size: number, ks: number[]): { bytes: number; work: number } {
  const wanted = Math.min(samplesFor(least(ks), greatest(ks), size), 2 * Math.ceil(ks.length / 2));
  const planes = Math.min(wanted, mostSamples(layout, mesh)) / 2;
  const bands = Math.min(Math.ceil(ks.length / (2 * planes)), Math.ceil((wanted / (2 * planes)) ** 2));
  const perPlane = bytesPerPlane(layout, mesh);
  const bytes = planes * perPlane + overhead(mesh, planes) + factorBytes(mesh.unknowns, false);
  if (bytes > LIMITS.memoryBytes) {
    const reason = `this layout needs ${(bytes / 1e9).toFixed(1)} GB, and the limit is ${LIMITS.memoryBytes / 1e9}. Use a coarser mesh, or crop the board.`;
    throw new InputError(reason, layout.place);
  }
  return {
    bytes,
    work: 0.3 + bands * (0.25e-3 * mesh.cells.length + (6 + 7 * planes) * 1e-9 * perPlane + 7e-11 * mesh.unknowns ** 3),
  };
}
