// Hands the far pairs of a fill to another back end. The kernels then add the near pairs.

import { group } from 'd3-array';
import { greatest, range, sum } from '../../common/numbers.js';
import { footOf } from '../../geometry/board/sheet.js';
import type { StoredCells } from '../basis/cells.js';
import type { GreenTables } from '../green/tables/tables.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import type { F32 } from '../runtime/view.js';
import { type Backend, FAR_CELL, type FarBlock, type FarField } from './backend.js';
import { type DenseRows, placesOf } from './dense/rows.js';
import type { SkylineMatrix } from './dense/skyline.js';
import type { Cluster } from './multipole/clusters.js';
import type { Space } from './operator.js';
import { type Fill, kindOf, type System } from './system.js';

/** Steps of the grid across the board. Single precision holds its whole numbers, and their differences, exactly. */
const GRID = 2 ** 20;

/** All far tables as one array, and where each pair's starts. */
export function joinTables({ pairs }: GreenTables): { values: Float32Array; starts: number[] } {
  const values = new Float32Array(sum(pairs.map(({ far }) => far.length)));
  let at = 0;
  const starts = pairs.map(({ far }) => {
    values.set(far, at);
    at += far.length;
    return at - far.length;
  });
  return { values, starts };
}

/** A cell's centre from the first cell's, which keeps single precision for the board's own size. */
export const centreAt = ({ records }: StoredCells, n: number): number[] =>
  [0, 1].map((axis) => records.get(n, 'centre', axis) - records.get(0, 'centre', axis));

/** Describes the cells in a fill's order, and tells the kernels to leave their far pairs alone. */
function handOver({ engine, mesh, planes, tables, cells }: System, fill: Fill, order: number[], paired = 0): FarField {
  const { origin, bits } = tables;
  const size = R.RULE_POINTS * R.POINT.words;
  const places = new Map([...new Set(cells.rules)].map((own, n) => [own, size * n]));
  const rules = new Float32Array(size * places.size);
  for (const [own, at] of places) rules.set(own.data, at);
  const step = (origin + greatest(order.flatMap((c) => centreAt(cells, c).map(Math.abs)))) / GRID;
  const described = order.map((c) => {
    const [[x, y], rules] = [centreAt(cells, c), places.get(cells.rules[c]) as number];
    const [sheet, ring, sizeU, sizeV, radius] = (['sheet', 'ring', 'sizeU', 'sizeV', 'radius'] as const).map((key) =>
      cells.records.get(c, key),
    );
    const reach = 1 + Math.ceil((radius + R.NEAR_GAP * Math.max(sizeU, sizeV) + origin) / step);
    const [gridX, gridY] = [x, y].map((own) => Math.round(own / step));
    return { x, y, sheet, rules, gridX, gridY, reach: Math.min(reach, 4 * GRID), ring, sizeU, sizeV, radius };
  });
  fill.set(0, { delegated: engine.heap.putI32(described.flatMap(({ gridX, gridY, reach }) => [gridX, gridY, reach])) });

  const [{ values, starts }, { sheets }] = [joinTables(tables), mesh];
  const pairs = new Float32Array(3 * sheets.length ** 2);
  for (const [p, pair] of tables.pairs.entries()) {
    for (const [a, b] of [pair.sheets, pair.sheets.toReversed()]) {
      const kept = footOf(sheets[a], sheets[b]) || footOf(sheets[b], sheets[a]);
      // A table starts on a whole vector, and counting those keeps the number exact.
      pairs.set([starts[p] / 4, kept ? R.NONE : kindOf(sheets, pair, a, b), pair.height], 3 * (a * sheets.length + b));
    }
  }
  const records = Float32Array.from(described.flatMap((own) => FAR_CELL.map((key) => own[key])));
  return {
    cells: records,
    rules,
    pairs,
    tables: values,
    origin,
    bits,
    planes,
    sheets: sheets.length,
    paired,
    range: fill.get(0, 'range') || 1e9,
  };
}

/** The parts of `count` unknowns, from the signed unknowns of some cells. */
function currentsOn(cells: number[], count: number, unknownsOf: (c: number) => number[]): number[] {
  const parts = Array(4 * count).fill(0);
  for (const c of cells)
    for (const [side, signed] of unknownsOf(c).entries())
      if (signed) parts[parts.indexOf(0, 4 * Math.abs(signed) - 4)] = Math.sign(signed) * (4 * c + side + 1);
  return parts;
}

const chargesOn = (cells: number[]): number[] => cells.flatMap((c) => [4 * c + 1, 0, 0, 0]);

/** For whole matrices. What it takes from the heap must outlast the fill. */
export async function delegateDense(
  system: System,
  backend: Backend,
  fill: Fill,
  rows: DenseRows,
  matrices: Record<Space, SkylineMatrix>,
): Promise<void> {
  const { mesh } = system;
  const [order, places] = [rows.charges.order.map((signed) => Math.abs(signed) - 1), placesOf(rows.currents)];
  const cells = range(order.length);
  const unknownsOf = (c: number): number[] =>
    mesh.cells[order[c]].signedUnknowns.map((own) => own && Math.sign(own) * places[Math.abs(own) - 1]);
  const blocks = (['currents', 'charges'] as const).map((space): FarBlock => {
    const columns = space === 'charges' ? chargesOn(cells) : currentsOn(cells, mesh.unknowns, unknownsOf);
    const [{ pairs }, matrix] = [rows[space], matrices[space]];
    return {
      charges: space === 'charges',
      // As in the kernels' fill, an odd row starts as the reactions of an original with the images.
      rows: columns.slice().copyWithin(4 * pairs, 0, 4 * pairs),
      columns,
      skyline: matrix.skyline,
      entries: (...run) => matrix.entries(...run),
    };
  });
  if (await backend.fill(handOver(system, fill, order, rows.charges.pairs), blocks)) return;
  fill.set(0, { delegated: null });
  for (const matrix of Object.values(matrices)) matrix.clear();
}

/** A stored block of a multipole matrix: its two leaves, its record, and the entries of its currents and charges. */
export interface NearBlock {
  leaves: [Cluster, Cluster];
  record: Records<typeof R.NEAR>;
  entries: (F32 | undefined)[];
}

/** The blocks of one leaf, side by side. */
async function delegateLeaf(system: System, backend: Backend, field: FarField, blocks: NearBlock[]): Promise<boolean> {
  const { mesh, planes } = system;
  const sums = [false, true].map((charges) => {
    const partsOf = ({ cells, unknowns }: Cluster): number[] =>
      charges
        ? chargesOn(cells)
        : currentsOn(cells, unknowns.length, (c) =>
            mesh.cells[c].signedUnknowns.map((own) => Math.sign(own) * (unknowns.indexOf(Math.abs(own) - 1) + 1)),
          );
    const [rows, each] = [partsOf(blocks[0].leaves[0]), blocks.map(({ leaves }) => partsOf(leaves[1]))];
    const [columns, height] = [each.flat(), rows.length / 4];
    const values = range(planes * height).map(() => new Float32Array(columns.length));
    const entries: FarBlock['entries'] = (row, from, to, plane) =>
      values[plane * height + row].subarray(4 * from, 4 * to);
    return { charges, rows, columns, entries, values, widths: each.map(({ length }) => length) };
  });
  if (!(await backend.fill(field, sums))) return false;
  for (const [space, { values, widths }] of sums.entries()) {
    let left = 0;
    for (const [n, { entries }] of blocks.entries()) {
      const stored = entries[space]?.data;
      for (const [row, own] of values.entries()) stored?.set(own.subarray(left, left + widths[n]), row * widths[n]);
      left += widths[n];
    }
  }
  for (const { record } of blocks) record.set(0, { delegated: 1 });
  return true;
}

/** For the stored blocks of a multipole matrix. If the back end fails, the kernels do the leaves that are left. */
export async function delegateNear(
  system: System,
  backend: Backend,
  blocks: NearBlock[],
  onProgress: (share: number) => void,
): Promise<void> {
  const field = handOver(system, system.fill, range(system.mesh.cells.length));
  const rows = [...group(blocks, ({ leaves }) => leaves[0]).values()];
  for (const [n, own] of rows.entries()) {
    if (!(await delegateLeaf(system, backend, field, own))) return;
    onProgress((n + 1) / rows.length);
  }
}
