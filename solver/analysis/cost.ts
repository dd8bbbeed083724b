// What a solve will need, and so whether its matrices are stored whole or compressed.

import { COMPRESSION, SOLVER } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { clamp, greatest, least, minBy } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Partition } from '../assembly/clusters.js';
import { partition } from '../assembly/clusters.js';
import { workBytes } from '../assembly/compressed.js';
import { entriesIn, skylineOf } from '../assembly/skyline.js';
import { factorBytes, factorWork } from '../linalg/factor.js';

export type Storage = 'dense' | 'compressed';

/** Bytes, and rough seconds of one core, that do not grow with the planes of a band, and for each plane. */
export interface Cost {
  partition?: Partition;
  bytes: [fixed: number, perPlane: number];
  work: [fixed: number, perPlane: number];
  /** What a band may take before it is split. */
  budget: number;
}

/** The cells' records and the tables; and a reduced model of so many vectors. */
const overhead = ({ cells, unknowns }: Mesh, vectors: number): Cost['bytes'] => [
  3e7 + 7000 * cells.length,
  48 * vectors * unknowns,
];

function denseCost(layout: Layout, mesh: Mesh): Cost {
  const skyline = skylineOf(layout, mesh, mesh.unknownStarts);
  const plane = 16 * (entriesIn(skyline) + entriesIn(skylineOf(layout, mesh, mesh.cellStarts)));
  const [fixed, vectors] = overhead(mesh, 60);
  return {
    bytes: [fixed + factorBytes(skyline, false), plane + vectors],
    work: [0.15e-3 * mesh.cells.length + 4e-9 * plane + 2.5e-10 * factorWork(skyline), 5e-9 * plane],
    // About twice one full complex matrix.
    budget: clamp(29 * mesh.unknowns ** 2, 1e9, 0.9 * LIMITS.memoryBytes),
  };
}

function compressedCost(layout: Layout, mesh: Mesh): Cost {
  const own = partition(layout, mesh);
  const [fixed, vectors] = overhead(mesh, 80);
  return {
    partition: own,
    bytes: [fixed + factorBytes(own.skyline, false) + 2 * workBytes(own, 2), 16 * own.entries + vectors],
    work: [
      0.25e-3 * mesh.cells.length + 5e-8 * own.entries + 2.5e-10 * factorWork(own.skyline),
      8e-8 * own.entries + 2e-4 * own.far.length,
    ],
    budget: 0.85 * LIMITS.memoryBytes,
  };
}

const withPlanes = ([fixed, perPlane]: Cost['work'], planes: number): number => fixed + planes * perPlane;
const known = new WeakMap<Mesh, Cost>();

/** That of the faster way which fits, unless one is asked for. */
export function costOfMatrices(layout: Layout, mesh: Mesh, storage = process.env.ST as Storage | undefined): Cost {
  if (storage) return (storage === 'dense' ? denseCost : compressedCost)(layout, mesh);
  if (mesh.unknowns < COMPRESSION.fewest) return denseCost(layout, mesh);
  const seconds = ({ bytes, work, budget }: Cost): number =>
    withPlanes(work, 3) + 1e6 * Math.max(0, withPlanes(bytes, 1) / budget - 1);
  const cost = known.get(mesh) ?? minBy([denseCost(layout, mesh), compressedCost(layout, mesh)], seconds);
  known.set(mesh, cost);
  return cost;
}

/** As many frequency samples as the budget holds. */
export const mostSamples = ({ bytes, budget }: Cost): number =>
  2 * clamp(Math.floor((budget - bytes[0]) / bytes[1]), 1, SOLVER.mostSamples / 2);

/** The frequency samples that e^(−jkρ) needs over a band, for a board of this size. */
export const samplesFor = (low: number, high: number, size: number): number =>
  2 * Math.ceil((3 + 0.9 * Math.sqrt((high - low) * size) + 0.42 * (high - low) * size) / 2);

/** What a solve will need. `work` is in rough seconds of one core. */
export function estimateCost(layout: Layout, mesh: Mesh, size: number, ks: number[]): { bytes: number; work: number } {
  const cost = costOfMatrices(layout, mesh);
  const wanted = Math.min(samplesFor(least(ks), greatest(ks), size), 2 * Math.ceil(ks.length / 2));
  const planes = Math.min(wanted, mostSamples(cost)) / 2;
  const bands = Math.min(Math.ceil(ks.length / (2 * planes)), Math.ceil((wanted / (2 * planes)) ** 2));
  const bytes = withPlanes(cost.bytes, planes);
  if (bytes > LIMITS.memoryBytes) {
    const reason = `this layout needs ${(bytes / 1e9).toFixed(1)} GB, and the limit is ${LIMITS.memoryBytes / 1e9}. Use a coarser mesh, or crop the board.`;
    throw new InputError(reason, layout.place);
  }
  return { bytes, work: 0.3 + bands * withPlanes(cost.work, planes) };
}
