// Groups a mesh's cells in space, and sorts the pairs of groups into near and far.

import { bisectLeft } from 'd3-array';
import { MULTIPOLE } from '../../../common/defaults.js';
import { greatest, linspace, minBy, range, sum, wavenumber } from '../../../common/numbers.js';
import { inSight } from '../../../geometry/board/sheet.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { Mesh } from '../../../geometry/mesh/mesh.js';
import type { Box } from '../../../geometry/polygons/polygon.js';
import { boundsOf } from '../../../geometry/polygons/polygon.js';
import { highestIndex } from '../../green/materials.js';
import { factorWork } from '../../linalg/factor.js';

/** Cells of one sheet. A leaf has no children, and lists the unknowns of its cells. */
export interface Cluster {
  sheet: number;
  box: Box;
  cells: number[];
  unknowns: number[];
  parent?: Cluster;
  children: Cluster[];
}

export interface Partition {
  /** Children follow their parents. */
  clusters: Cluster[];
  near: [Cluster, Cluster][];
  far: [Cluster, Cluster][];
  /** The numbers stored in the near blocks at one frequency. */
  entries: number;
  /** The preconditioner's Green's functions fade out over this distance. */
  reach: number;
  cellBoxes: Box[];
  unknownBoxes: Box[];
  /** The unknowns along the board, and for each the first of those that lies within reach. */
  order: number[];
  skyline: number[];
}

const joined = (a: Box, b: Box): Box => [
  Math.min(a[0], b[0]),
  Math.min(a[1], b[1]),
  Math.max(a[2], b[2]),
  Math.max(a[3], b[3]),
];
const gapBetween = (a: Box, b: Box): number =>
  Math.sqrt(Math.max(0, a[0] - b[2], b[0] - a[2]) ** 2 + Math.max(0, a[1] - b[3], b[1] - a[3]) ** 2);
const extentOf = ({ box }: Cluster): number => Math.max(box[2] - box[0], box[3] - box[1]);

/** The distance within which a typical cell has `MULTIPOLE.neighbours` others. */
function reachOf(boxes: Box[]): number {
  const reaches = linspace(0, boxes.length - 1, 15).map((n) => {
    const gaps = Float64Array.from(boxes, (box) => gapBetween(box, boxes[Math.round(n)])).sort();
    return gaps[Math.min(gaps.length - 1, MULTIPOLE.neighbours)];
  });
  return Math.max(1e-9, reaches.sort((a, b) => a - b)[7]);
}

/** Along x or y, whichever gives the narrower band. */
function bandOf(boxes: Box[], reach: number): Pick<Partition, 'order' | 'skyline'> {
  const ways = [0, 1].map((axis) => {
    const order = range(boxes.length).sort((a, b) => boxes[a][axis + 2] - boxes[b][axis + 2]);
    const ends = order.map((i) => boxes[i][axis + 2]);
    return { order, skyline: order.map((i) => bisectLeft(ends, boxes[i][axis] - 1.001 * reach)) };
  });
  return minBy(ways, ({ skyline }) => factorWork(skyline));
}

export function partition({ stack, frequencies }: Layout, mesh: Mesh): Partition {
  const cellBoxes = mesh.cells.map(({ corners }) => boundsOf(corners));
  const unknownsOf = (c: number): number[] =>
    mesh.cells[c].signedUnknowns.flatMap((signed) => (signed ? Math.abs(signed) - 1 : []));
  const unknownBoxes: Box[] = Array(mesh.unknowns);
  for (const [c, box] of cellBoxes.entries())
    for (const i of unknownsOf(c)) unknownBoxes[i] = joined(box, unknownBoxes[i] ?? box);

  const clusters: Cluster[] = [];
  const split = (cells: number[], parent?: Cluster): Cluster => {
    const box = cells.reduce((all, c) => joined(all, cellBoxes[c]), cellBoxes[cells[0]]);
    const own: Cluster = { sheet: mesh.cells[cells[0]].sheet, box, cells, unknowns: [], parent, children: [] };
    clusters.push(own);
    const leaves = Math.ceil(cells.length / MULTIPOLE.leaf);
    if (leaves === 1) own.unknowns = [...new Set(cells.flatMap(unknownsOf))];
    else {
      const axis = +(box[3] - box[1] > box[2] - box[0]);
      const sorted = cells.toSorted(
        (a, b) => cellBoxes[a][axis] + cellBoxes[a][axis + 2] - cellBoxes[b][axis] - cellBoxes[b][axis + 2],
      );
      const half = Math.round((cells.length * (leaves >> 1)) / leaves);
      own.children = [split(sorted.slice(0, half), own), split(sorted.slice(half), own)];
    }
    return own;
  };
  const roots = mesh.sheets.map((_, s) => split(range(mesh.cellStarts[s], mesh.cellStarts[s + 1])));

  const reach = reachOf(cellBoxes);
  const widest = MULTIPOLE.radians / (highestIndex(stack) * wavenumber(greatest(frequencies)));
  const [near, far]: Partition['near'][] = [[], []];
  const sort = (a: Cluster, b: Cluster): void => {
    const side = Math.max(extentOf(a), extentOf(b));
    const [large, other] = !b.children.length || (a.children.length && extentOf(a) >= extentOf(b)) ? [a, b] : [b, a];
    if (side <= widest && gapBetween(a.box, b.box) > Math.max(reach, MULTIPOLE.apart * side)) far.push([a, b]);
    else if (!large.children.length) near.push([a, b]);
    else if (a === b)
      for (const [i, j] of [
        [0, 0],
        [1, 0],
        [1, 1],
      ])
        sort(a.children[i], a.children[j]);
    else for (const child of large.children) sort(child, other);
  };
  for (const [s, a] of roots.entries())
    for (const b of roots.slice(0, s + 1)) if (inSight(stack, mesh.sheets[s], mesh.sheets[b.sheet])) sort(a, b);
  const entries = sum(near.map(([a, b]) => a.unknowns.length * b.unknowns.length + a.cells.length * b.cells.length));
  return { clusters, near, far, entries, reach, cellBoxes, unknownBoxes, ...bandOf(unknownBoxes, reach) };
}
