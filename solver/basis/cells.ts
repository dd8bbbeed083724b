import type { Sheet } from '../../geometry/board/sheet.js';
import { type CellShape, centreOf } from '../../geometry/mesh/cell.js';
import { distance } from '../../geometry/polygons/polygon.js';
import type { Engine } from '../runtime/engine.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import type { F32 } from '../runtime/view.js';
import type { Rims } from './rims.js';
import { fewestPoints, storeRing } from './rings.js';
import { cornersAbout, sideMeansOf, sizesOf, storeShapes } from './rooftops.js';

/** The same for cells that are copies of each other, moved without turning. */
function formOf({ corners: c, freeSides, freeCorners, closed, sheet, harmonic }: CellShape): string {
  let flags = sheet;
  for (let i = 0; i < 4; i++) flags = 8 * flags + +freeSides[i] + 2 * +freeCorners[i] + 4 * +closed[i];
  let key = `${flags} ${harmonic}`;
  for (let k = 1; k < 4; k++)
    key += ` ${Math.round((c[k][0] - c[0][0]) * 1e11)} ${Math.round((c[k][1] - c[0][1]) * 1e11)}`;
  return key;
}

/** Cells in the heap. */
export interface StoredCells {
  records: Records<typeof R.CELL>;
  /** For each cell, the POINT records of its nine rules. Cells of one form have the same view. */
  rules: F32[];
}

/** Writes the cells' records for the kernels. Cells of one form share a basis. */
export async function storeCells(
  engine: Engine,
  sheets: Sheet[],
  cells: (CellShape & { signedUnknowns?: number[] })[],
  rims?: Rims,
  volumes?: Map<CellShape, Float64Array>,
): Promise<StoredCells> {
  const { heap } = engine;
  const numbers = new Map<string, number>();
  const shapes: CellShape[] = [];
  const forms = cells.map((cell) => {
    const key = formOf(cell);
    if (!numbers.has(key)) numbers.set(key, shapes.push(cell) - 1);
    return numbers.get(key) as number;
  });
  const { records: shapeRecords, axes } = storeShapes(heap, shapes, rims);
  const bases = axes.map(([u, v], form) => {
    const [ruleWords, pointWords] = [R.RULE_POINTS * R.POINT.words, u.points * v.points * R.POINT.words];
    const basis = heap.f32(ruleWords + pointWords + u.strips * v.strips * R.FACET.words);
    shapeRecords.set(form, { basis, magnetic: +(sheets[shapes[form].sheet].kind === 'slot') });
    if (shapes[form].harmonic !== undefined) return storeRing(heap, shapes[form]);
    return {
      rules: basis.part(0, ruleWords),
      points: basis.part(ruleWords, pointWords),
      facets: basis.part(ruleWords + pointWords),
    };
  });
  const records = heap.records(R.CELL, cells.length);
  const finish = engine.start('buildBasis', shapes.length, shapeRecords);

  const describe = (n: number, form: number): void => {
    const shape = shapes[form];
    const { corners: c, closed, harmonic } = shape;
    const [centre, sizes, [u, v], { rules, points, facets }] = [
      centreOf(shape),
      sizesOf(shape),
      axes[form],
      bases[form],
    ];
    let radius = 0;
    for (let k = 0; k < 4; k++) radius = Math.max(radius, distance(c[k], centre));
    const smooth = +(u.strips === 1 && !closed[1] && !closed[3]) + 2 * +(v.strips === 1 && !closed[0] && !closed[2]);
    records.set(n, {
      corners: cornersAbout(shape, centre),
      sizeU: sizes[0],
      sizeV: sizes[1],
      radius,
      rules,
      points,
      pointCount: points.length / R.POINT.words,
      facets,
      facetCount: facets.length / R.FACET.words,
      sideMeans: sideMeansOf(shape, rims),
      ring: harmonic === undefined ? 0 : fewestPoints(harmonic),
      smooth: distance(c[2], c[3]) > 0 ? smooth : 0,
    });
  };
  const described: number[] = [];
  cells.forEach((cell, n) => {
    const twin = described[forms[n]];
    if (twin === undefined) describe(n, forms[n]);
    else records.copy(n, records, twin);
    described[forms[n]] = n;
    // Whatever differs between cells of one form must be written here, over the twin's.
    records.set(n, {
      centre: centreOf(cell),
      sheet: cell.sheet,
      unknowns: cell.signedUnknowns ?? [0, 0, 0, 0],
    });
    const volume = volumes?.get(cell);
    if (volume) records.set(n, { volume: heap.putF32(Float32Array.from(volume)) });
  });
  await finish();
  return { records, rules: forms.map((form) => bases[form].rules) };
}
