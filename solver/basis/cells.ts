import type { Sheet } from '../../geometry/board/sheet.js';
import { type CellShape, centreOf } from '../../geometry/mesh/cell.js';
import { distance } from '../../geometry/polygons/polygon.js';
import * as R from '../kernels/records.js';
import type { Engine } from '../runtime/engine.js';
import { sizesOf, storeShapes } from './rooftops.js';
import type { Thickening } from './thickness.js';

/** The same for cells that are copies of each other, moved without turning. */
function formOf({ corners: c, freeSides, freeCorners, closed, sheet }: CellShape): string {
  let flags = sheet;
  for (let i = 0; i < 4; i++) flags = 8 * flags + +freeSides[i] + 2 * +freeCorners[i] + 4 * +closed[i];
  let key = `${flags}`;
  for (let k = 1; k < 4; k++)
    key += ` ${Math.round((c[k][0] - c[0][0]) * 1e11)} ${Math.round((c[k][1] - c[0][1]) * 1e11)}`;
  return key;
}

/** Writes the cells' records for the kernels, and returns the address of the first. Cells of one form share a basis. */
export async function storeCells(
  engine: Engine,
  sheets: Sheet[],
  cells: (CellShape & { signedUnknowns?: number[] })[],
  thickening?: Thickening,
): Promise<number> {
  const { heap } = engine;
  const numbers = new Map<string, number>();
  const shapes: CellShape[] = [];
  const forms = cells.map((cell) => {
    const key = formOf(cell);
    if (!numbers.has(key)) numbers.set(key, shapes.push(cell) - 1);
    return numbers.get(key) as number;
  });
  const { records: shapeRecords, axes } = storeShapes(heap, shapes);
  const bases = axes.map(([u, v]) =>
    heap.take((R.RULE_POINTS + u.points * v.points) * R.POINT_BYTES + u.strips * v.strips * R.FACET_BYTES),
  );
  const records = heap.take(cells.length * R.CELL_BYTES);
  const shapeWords = heap.i32(shapeRecords, (shapes.length * R.SHAPE_BYTES) / 4);
  shapes.forEach(({ sheet }, n) => {
    shapeWords[(n * R.SHAPE_BYTES + R.SHAPE_BASIS) / 4] = bases[n];
    shapeWords[(n * R.SHAPE_BYTES + R.SHAPE_MAGNETIC) / 4] = +(sheets[sheet].kind === 'slot');
  });
  const finish = engine.start('buildBasis', shapes.length, shapeRecords);

  const size = (cells.length * R.CELL_BYTES) / 4;
  const [words, floats, doubles] = [heap.i32(records, size), heap.f32(records, size), heap.f64(records, size / 2)];
  const describe = (at: number, form: number): void => {
    const shape = shapes[form];
    const { corners: c, closed } = shape;
    const [centre, sizes, [u, v]] = [centreOf(shape), sizesOf(shape), axes[form]];
    let radius = 0;
    for (let k = 0; k < 4; k++) {
      floats[at + R.CELL_CORNERS / 4 + 2 * k] = c[k][0] - centre[0];
      floats[at + R.CELL_CORNERS / 4 + 2 * k + 1] = c[k][1] - centre[1];
      radius = Math.max(radius, distance(c[k], centre));
    }
    floats[at + R.CELL_SIZE_U / 4] = sizes[0];
    floats[at + R.CELL_SIZE_V / 4] = sizes[1];
    floats[at + R.CELL_RADIUS / 4] = radius;
    words[at + R.CELL_RULES / 4] = bases[form];
    words[at + R.CELL_POINTS / 4] = bases[form] + R.RULE_POINTS * R.POINT_BYTES;
    words[at + R.CELL_POINT_COUNT / 4] = u.points * v.points;
    words[at + R.CELL_FACETS / 4] = bases[form] + (R.RULE_POINTS + u.points * v.points) * R.POINT_BYTES;
    words[at + R.CELL_FACET_COUNT / 4] = u.strips * v.strips;
    const smooth = +(u.strips === 1 && !closed[1] && !closed[3]) + 2 * +(v.strips === 1 && !closed[0] && !closed[2]);
    words[at + R.CELL_SMOOTH / 4] = distance(c[2], c[3]) > 0 ? smooth : 0;
  };
  const described: number[] = [];
  cells.forEach((cell, n) => {
    const at = (n * R.CELL_BYTES) / 4;
    const twin = described[forms[n]];
    if (twin === undefined) describe(at, forms[n]);
    else for (let word = 0; word < R.CELL_SHEET / 4; word++) words[at + word] = words[twin + word];
    described[forms[n]] = at;
    doubles.set(centreOf(cell), at / 2 + R.CELL_CENTRE / 8);
    words[at + R.CELL_SHEET / 4] = cell.sheet;
    const thinning = thickening?.(cell);
    if (thinning) floats.set(thinning.slice(0, 3), at + R.CELL_THICKENING / 4);
    if (cell.signedUnknowns) words.set(cell.signedUnknowns, at + R.CELL_UNKNOWNS / 4);
  });
  await finish();
  return records;
}
