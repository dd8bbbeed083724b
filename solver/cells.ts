import type { CellShape, Sheet } from '../geometry/mesh/mesh.js';
import { distance } from '../geometry/plane.js';
import { type CellBasis, cellBasis, centreOf, FACET, POINT } from './basis.js';
import type { Heap } from './heap.js';
import * as R from './kernels/records.js';

/** Cells that are the same but for where they lie get the same key. */
export function congruenceKey(shape: CellShape, magnetic: boolean): string {
  const [x, y] = centreOf(shape);
  let key = +magnetic + '';
  for (let i = 0; i < 4; i++) {
    const flags = +shape.rimSides[i] + 2 * +shape.rimCorners[i] + 4 * +shape.closed[i];
    key += ` ${Math.round((shape.corners[i][0] - x) * 1e11)} ${Math.round((shape.corners[i][1] - y) * 1e11)} ${flags}`;
  }
  return key;
}

export const sizeOf = ({ corners }: CellShape): number =>
  Math.max(...corners.map((p, i) => distance(p, corners[(i + 1) % 4])));

/** Writes the cells' records for the kernels, and returns the address of the first. */
export function storeCells(heap: Heap, sheets: Sheet[], cells: (CellShape & { slots?: number[] })[]): number {
  const records = heap.take(cells.length * R.CELL_BYTES);
  const stored = new Map<string, { basis: CellBasis; rules: number; points: number; facets: number }>();
  cells.forEach((cell, n) => {
    const magnetic = sheets[cell.sheet].kind === 'slot';
    const key = congruenceKey(cell, magnetic);
    let shared = stored.get(key);
    if (!shared) {
      const basis = cellBasis(cell, magnetic);
      shared = {
        basis,
        rules: heap.putF32(basis.rules),
        points: heap.putF32(basis.points),
        facets: heap.putF32(basis.facets),
      };
      stored.set(key, shared);
    }
    const { corners, axes, points, facets } = shared.basis;
    const at = records + n * R.CELL_BYTES;
    const [floats, words] = [heap.f32(at, R.CELL_BYTES / 4), heap.i32(at, R.CELL_BYTES / 4)];
    heap.f64(at + R.CELL_CENTRE, 2).set(centreOf(cell));
    floats.set(corners.flat(), R.CELL_CORNERS / 4);
    floats[R.CELL_SIZE_U / 4] = axes[0].size;
    floats[R.CELL_SIZE_V / 4] = axes[1].size;
    floats[R.CELL_RADIUS / 4] = Math.max(...corners.map((p) => distance(p, [0, 0])));
    words[R.CELL_RULES / 4] = shared.rules;
    words[R.CELL_POINTS / 4] = shared.points;
    words[R.CELL_POINT_COUNT / 4] = points.length / POINT;
    words[R.CELL_FACETS / 4] = shared.facets;
    words[R.CELL_FACET_COUNT / 4] = facets.length / FACET;
    const smooth = axes.map(({ breaks }, d) => +(breaks.length === 2 && !cell.closed[1 - d] && !cell.closed[3 - d]));
    words[R.CELL_SMOOTH / 4] = distance(corners[2], corners[3]) > 0 ? smooth[0] + 2 * smooth[1] : 0;
    words[R.CELL_SHEET / 4] = cell.sheet;
    if (cell.slots) words.set(cell.slots, R.CELL_SLOTS / 4);
  });
  return records;
}
