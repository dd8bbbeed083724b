// What a solve will need, and so whether its matrices are dense or multipole.

import { HOUSING, MULTIPOLE, SOLVER } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { clamp, greatest, least, sum } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { twinsOf } from '../../geometry/mesh/twins.js';
import { type DenseRows, denseRows } from '../assembly/dense/rows.js';
import { entriesIn } from '../assembly/dense/skyline.js';
import type { Partition } from '../assembly/multipole/clusters.js';
import { partition } from '../assembly/multipole/clusters.js';
import { workBytes } from '../assembly/multipole/multipole.js';
import { launchesPlateWave } from '../green/guided-waves.js';
import { lastSmooth, splitFor } from '../green/split.js';
import { factorBytes, factorWork } from '../linalg/factor.js';

/**
 * Dense matrices are split into even and odd parts where that pays, and `whole` ones never. `compressed` asks for
 * multipole ones.
 */
export type Storage = 'dense' | 'whole' | 'compressed';

/** Bytes, and rough seconds of one core, that do not grow with the planes of a band, and for each plane. */
interface Size {
  bytes: [fixed: number, perPlane: number];
  work: [fixed: number, perPlane: number];
  /** What a band may take before it is split. */
  budget: number;
}

/** With the way in which the matrices are stored. */
export type Cost = Size & ({ rows: DenseRows; partition?: never } | { partition: Partition; rows?: never });

/** The cells' records and the tables; and a reduced model of so many vectors. */
const overhead = ({ cells, unknowns }: Mesh, vectors: number): Cost['bytes'] => [
  3e7 + 7000 * cells.length,
  32 * vectors * unknowns,
];

/** A reduced model grows with the span of its sweep. */
const vectorsFor = ({ frequencies }: Layout): number =>
  Math.min(150, 35 + 60 * Math.log((greatest(frequencies) || 1) / (least(frequencies) || 1)));

function wholeCost(layout: Layout, mesh: Mesh, rows = denseRows(layout, mesh)): Cost {
  const { skyline } = rows.currents;
  const plane = 16 * (entriesIn(skyline) + entriesIn(rows.charges.skyline));
  const [fixed, vectors] = overhead(mesh, vectorsFor(layout));
  return {
    rows,
    bytes: [fixed + factorBytes(skyline, false), plane + vectors],
    work: [
      0.15e-3 * mesh.cells.length + 4e-9 * plane + 2.5e-10 * factorWork(skyline),
      (2e-9 + 7e-11 * vectorsFor(layout)) * plane,
    ],
    budget: 0.85 * LIMITS.memoryBytes,
  };
}

/** Beside many unpaired rows, a split can lose more of the screened blocks than it saves. */
function denseCost(layout: Layout, mesh: Mesh): Cost {
  const [whole, twins] = [wholeCost(layout, mesh), twinsOf(layout, mesh)];
  const split = twins && wholeCost(layout, mesh, denseRows(layout, mesh, twins));
  return split && split.bytes[1] < whole.bytes[1] ? split : whole;
}

function multipoleCost(layout: Layout, mesh: Mesh): Cost {
  const own = partition(layout, mesh);
  const [fixed, vectors] = overhead(mesh, vectorsFor(layout));
  return {
    partition: own,
    bytes: [fixed + factorBytes(own.skyline, false) + 2 * workBytes(own, 2), 16 * own.entries + vectors],
    work: [
      0.35e-3 * mesh.cells.length + 1e-7 * own.entries + 2.5e-10 * factorWork(own.skyline),
      (2e-8 + 3.5e-9 * vectorsFor(layout)) * own.entries,
    ],
    budget: 0.85 * LIMITS.memoryBytes,
  };
}

const withPlanes = ([fixed, perPlane]: Cost['work'], planes: number): number => fixed + planes * perPlane;
const known = new WeakMap<Mesh, Cost>();

export const fits = ({ bytes }: Cost): boolean => withPlanes(bytes, 1) <= 0.9 * LIMITS.memoryBytes;

/** A preconditioner that fades is of no use for a wave that does not. */
const reachesFar = ({ stack }: Layout, { sheets }: Mesh): boolean =>
  sheets.some((sheet) => launchesPlateWave(stack, sheet));

/** That of the faster way which fits, unless one is asked for. In a box the matrices are always dense. */
export function costOfMatrices(layout: Layout, mesh: Mesh, storage?: Storage): Cost {
  const large = layout.box ? denseCost : multipoleCost;
  if (storage) return { dense: denseCost, whole: wholeCost, compressed: large }[storage](layout, mesh);
  let cost = known.get(mesh);
  if (cost) return cost;
  cost = denseCost(layout, mesh);
  if (mesh.unknowns >= MULTIPOLE.fewest && !layout.box && !reachesFar(layout, mesh)) {
    const other = multipoleCost(layout, mesh);
    if (!fits(cost) || withPlanes(other.work, 3) < withPlanes(cost.work, 3)) cost = other;
  }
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
  const { box, stack } = layout;
  const harmonics = box
    ? (lastSmooth(splitFor(box, stack, greatest(ks))) ** 2 * (box[2] - box[0]) * (box[3] - box[1])) / (4 * Math.PI)
    : 0;
  if (harmonics * Math.max(1, mesh.sheets.length) > HOUSING.mostHarmonics)
    throw new InputError(
      'the box is too many wavelengths across. Check the units, stop the sweep lower, or remove the box.',
      layout.place,
    );
  const cost = costOfMatrices(layout, mesh);
  const wanted = Math.min(samplesFor(least(ks), greatest(ks), size), 2 * Math.ceil(ks.length / 2));
  const planes = Math.min(wanted, mostSamples(cost)) / 2;
  // A band that is one plane short is tried as it is, and often interpolates all the same.
  const splits = (wanted / (2 * planes)) ** (wanted > 2 * planes + 2 ? 2 : 1);
  const bands = Math.min(Math.ceil(ks.length / (2 * planes)), Math.ceil(splits));
  // Strips side by side are one line with as many modes, each of which is summed over every pair of them.
  const [squares, cubes] = [2, 3].map((power) => sum(mesh.feeds.map(({ strips }) => strips.length ** power)));
  const bytes = withPlanes(cost.bytes, planes) + 60 * harmonics * mesh.sheets.length * mesh.unknowns + 5e5 * squares;
  if (bytes > LIMITS.memoryBytes) {
    const reason = `this layout needs ${(bytes / 1e9).toFixed(1)} GB, and the limit is ${LIMITS.memoryBytes / 1e9}. ${reachesFar(layout, mesh) ? 'With vias or slots between two grounds, its matrix cannot be compressed. ' : box ? 'In a box, its matrix cannot be compressed. ' : ''}Use a coarser mesh, or crop the board.`;
    throw new InputError(reason, layout.place);
  }
  return {
    bytes,
    work:
      0.3 +
      bands *
        (withPlanes(cost.work, planes) +
          planes * (5e-10 * harmonics * mesh.unknowns ** 2 + 4e-3 * squares + 3e-4 * cubes)),
  };
}
