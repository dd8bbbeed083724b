// Hands the far pairs of a fill to another back end. The kernels then add the near pairs, and those of the vias.

import { group } from 'd3-array';
import { range } from '../../common/numbers.js';
import { isFlat } from '../../geometry/board/sheet.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import type { F32 } from '../runtime/view.js';
import type { Backend, FarBlock } from './backend.js';
import type { SkylineMatrix } from './dense/skyline.js';
import type { Cluster } from './multipole/clusters.js';
import type { Space } from './operator.js';
import type { System } from './system.js';

/** The places of the charge's weight, and of the first side's, in a quadrature point. */
const { charge: CHARGE, currents: CURRENT } = R.POINT.index;

/** The orders of a pair, with the two cells' digits swapped. */
const swapped = (code: number): number => code && 1 + Math.floor((code - 1) / 9) + 9 * ((code - 1) % 9);

/** The parts of some unknowns that lie on some cells, or those cells' charges. The cells are numbered from `first`. */
function functionsOf({ mesh }: System, space: Space, cells: number[], unknowns: number[], first = 0): number[] {
  if (space === 'charges') return cells.flatMap((_, n) => [first + n, CHARGE, -1, CHARGE]);
  const places = new Map(unknowns.map((i, n) => [i, 4 * n]));
  const functions = unknowns.flatMap(() => [-1, CURRENT, -1, CURRENT]);
  for (const [n, c] of cells.entries()) {
    const { sheet, signedUnknowns } = mesh.cells[c];
    for (const [side, signed] of signedUnknowns.entries()) {
      if (!signed || !isFlat(mesh.sheets[sheet])) continue;
      const at = (places.get(Math.abs(signed) - 1) as number) + (signed < 0 ? 2 : 0);
      [functions[at], functions[at + 1]] = [first + n, CURRENT + 2 * side];
    }
  }
  return functions;
}

/** For whole matrices in the mesh's order. What it takes from the heap must outlast the fill. */
export async function delegateDense(
  system: System,
  backend: Backend,
  matrices: Record<Space, SkylineMatrix>,
): Promise<void> {
  const { engine, mesh, fill } = system;
  const [{ heap }, count] = [engine, mesh.cells.length];
  const [delegated, cells] = [heap.u8(count * count), range(count)];
  fill.set(0, { delegated });
  const kept = heap.putI32(mesh.cells.map(({ sheet }) => +!isFlat(mesh.sheets[sheet])));
  await engine.run('delegateRow', count, fill, kept);
  const orders = delegated.data;
  const blocks = (['currents', 'charges'] as const).map((space): FarBlock => {
    const [rows, matrix] = [functionsOf(system, space, cells, range(mesh.unknowns)), matrices[space]];
    return { rows, columns: rows, skyline: matrix.skyline, entries: (...run) => matrix.entries(...run) };
  });
  const orderOf = (a: number, b: number): number => (b <= a ? orders[a * count + b] : swapped(orders[b * count + a]));
  if (await backend.fill(system, cells, orderOf, blocks)) return;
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
async function delegateLeaf(system: System, backend: Backend, leaf: Cluster, blocks: NearBlock[]): Promise<boolean> {
  const { engine, planes } = system;
  const { kernels } = engine;
  const others = blocks.map(({ leaves }) => leaves[1]);
  const cells = [leaf, ...others].flatMap((own) => own.cells);
  const sums = (['currents', 'charges'] as const).map((space) => {
    let first = leaf.cells.length;
    const columns = others.map((other) => {
      first += other.cells.length;
      return functionsOf(system, space, other.cells, other.unknowns, first - other.cells.length);
    });
    const [rows, all] = [functionsOf(system, space, leaf.cells, leaf.unknowns), columns.flat()];
    const values = range((planes * rows.length) / 4).map(() => new Float32Array(all.length));
    const entries: FarBlock['entries'] = (row, from, to, plane) =>
      values[(plane * rows.length) / 4 + row].subarray(4 * from, 4 * to);
    return { rows, columns: all, entries, values, widths: columns.map(({ length }) => length) };
  });
  const records = cells.map((c) => system.cells.records.at(c));
  const orderOf = (a: number, b: number): number => kernels.farOrders(system.fill, records[a], records[b]);
  if (!(await backend.fill(system, cells, orderOf, sums))) return false;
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
  const flat = blocks.filter(({ leaves }) => leaves.every(({ sheet }) => isFlat(system.mesh.sheets[sheet])));
  const rows = [...group(flat, ({ leaves }) => leaves[0])];
  for (const [n, [leaf, own]] of rows.entries()) {
    if (!(await delegateLeaf(system, backend, leaf, own))) return;
    onProgress((n + 1) / rows.length);
  }
}
