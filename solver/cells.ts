// Cells that are affine images of each other share one basis, which is mapped onto each.
import type { CellShape, Sheet } from '../geometry/mesh/mesh.js';
import { cross, distance, minus, type Point } from '../geometry/plane.js';
import { type CellBasis, cellBasis, centreOf, FACET, POINT } from './basis.js';
import type { Heap } from './heap.js';
import * as R from './kernels/records.js';
import type { Thickening } from './thickness.js';

export const sizeOf = ({ corners: c }: CellShape): number =>
  Math.max(distance(c[0], c[1]), distance(c[1], c[2]), distance(c[2], c[3]), distance(c[3], c[0]));

const references = new Map<string, CellBasis>();

/** The basis of the cell with its sides from corner 0 made (1, 0) and (0, 1). */
function referenceOf(shape: CellShape, u: Point, v: Point, aspect: number, flags: number): CellBasis {
  const diagonal = minus(shape.corners[2], shape.corners[0]);
  const far = [cross(diagonal, v), cross(u, diagonal)].map((x) => Math.round((1e7 * x) / cross(u, v)) / 1e7) as Point;
  const slender = aspect > 1.45 ? (aspect > 5 ? 7 : 3) : 0;
  const kind = slender || (aspect < 1 / 1.45 ? (aspect < 1 / 5 ? 1 / 7 : 1 / 3) : 1);
  const key = `${far} ${kind} ${flags}`;
  let basis = references.get(key);
  if (!basis) {
    if (references.size > 4000) references.clear();
    basis = cellBasis({ ...shape, corners: [[0, 0], [1, 0], far, [0, 1]] }, kind);
    references.set(key, basis);
  }
  return basis;
}

/** Maps the pair at `at` and `at + gap` by the matrix with columns u and v. */
function map(values: Float32Array, at: number, gap: number, u: Point, v: Point): void {
  const x = values[at];
  const y = values[at + gap];
  values[at] = u[0] * x + v[0] * y;
  values[at + gap] = u[1] * x + v[1] * y;
}

/** Writes a basis mapped by (u, v). Currents follow Piola's rule; a magnetic one is turned into its aperture field. */
function storeBasis(heap: Heap, { rules, points, facets }: CellBasis, u: Point, v: Point, magnetic: boolean): number {
  const address = heap.take(4 * (rules.length + points.length + facets.length));
  const out = heap.f32(address, rules.length + points.length + facets.length);
  const end = rules.length + points.length;
  out.set(rules);
  out.set(points, rules.length);
  out.set(facets, end);
  const det = cross(u, v);
  const [fu, fv] = [u, v].map((side): Point => (magnetic ? [-side[1], side[0]] : side));
  for (let at = 0; at < end; at += POINT) {
    map(out, at, 1, u, v);
    for (let k = 4; k < POINT; k += 2) map(out, at + k, 1, fu, fv);
  }
  const [du, dv, gu, gv] = [fu, fv, [v[1], -v[0]], [-u[1], u[0]]].map((side): Point => [side[0] / det, side[1] / det]);
  for (let at = end; at < out.length; at += FACET) {
    for (let k = 0; k < 10; k += 2) map(out, at + k, 1, u, v);
    out[at + 10] /= det;
    out[at + 11] *= det;
    for (let k = 12; k < FACET; k += 6) {
      for (let n = 0; n < 3; n++) map(out, at + k + n, 3, du, dv);
      map(out, at + k + 1, 1, gu, gv);
      map(out, at + k + 4, 1, gu, gv);
    }
  }
  return address;
}

/** Writes the cells' records for the kernels, and returns the address of the first. */
export function storeCells(
  heap: Heap,
  sheets: Sheet[],
  cells: (CellShape & { slots?: number[] })[],
  thickening?: Thickening,
): number {
  const records = heap.take(cells.length * R.CELL_BYTES);
  const congruent = new Map<string, number>();
  cells.forEach((cell, n) => {
    const { corners: c, closed } = cell;
    const [u, v, centre] = [minus(c[1], c[0]), minus(c[3], c[0]), centreOf(cell)];
    let flags = +(sheets[cell.sheet].kind === 'slot');
    for (let i = 0; i < 4; i++) flags = 8 * flags + +cell.rimSides[i] + 2 * +cell.rimCorners[i] + 4 * +closed[i];
    const key = [...u, ...v, ...minus(c[2], c[0])].reduce((text, x) => `${text} ${Math.round(x * 1e11)}`, `${flags}`);
    const at = records + n * R.CELL_BYTES;
    const twin = congruent.get(key);
    if (twin) heap.i32(at, R.CELL_SHEET / 4).set(heap.i32(twin, R.CELL_SHEET / 4));
    else {
      congruent.set(key, at);
      const sizes = [
        Math.max(distance(c[0], c[1]), distance(c[2], c[3])),
        Math.max(distance(c[1], c[2]), distance(c[3], c[0])),
      ];
      const basis = referenceOf(cell, u, v, sizes[0] / sizes[1], flags % 8 ** 4);
      const rules = storeBasis(heap, basis, u, v, flags >= 8 ** 4);
      const [floats, words] = [heap.f32(at, R.CELL_BYTES / 4), heap.i32(at, R.CELL_BYTES / 4)];
      floats.set(
        c.flatMap((p) => minus(p, centre)),
        R.CELL_CORNERS / 4,
      );
      floats[R.CELL_SIZE_U / 4] = sizes[0];
      floats[R.CELL_SIZE_V / 4] = sizes[1];
      floats[R.CELL_RADIUS / 4] = Math.max(...c.map((p) => distance(p, centre)));
      words[R.CELL_RULES / 4] = rules;
      words[R.CELL_POINTS / 4] = rules + basis.rules.byteLength;
      words[R.CELL_POINT_COUNT / 4] = basis.points.length / POINT;
      words[R.CELL_FACETS / 4] = rules + basis.rules.byteLength + basis.points.byteLength;
      words[R.CELL_FACET_COUNT / 4] = basis.facets.length / FACET;
      const smooth = basis.axes.map(({ breaks }, d) => +(breaks.length === 2 && !closed[1 - d] && !closed[3 - d]));
      words[R.CELL_SMOOTH / 4] = distance(c[2], c[3]) > 0 ? smooth[0] + 2 * smooth[1] : 0;
    }
    heap.f64(at + R.CELL_CENTRE, 2).set(centre);
    heap.i32(at + R.CELL_SHEET, 1)[0] = cell.sheet;
    heap.f32(at + R.CELL_THICKENING, 3).set(thickening?.(cell) ?? []);
    if (cell.slots) heap.i32(at + R.CELL_SLOTS, 4).set(cell.slots);
  });
  return records;
}
