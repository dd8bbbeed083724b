// J = n × H on a face of a ground, from every electric and magnetic current on that side of it.

import { type Complex, complex, ZERO } from '../../common/complex.js';
import { addScaled } from '../../common/matrix.js';
import { range, wavenumber } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/board/sheet.js';
import { onFace } from '../../geometry/board/sheet.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { type CellShape, sizeOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { boundsOf, diagonalOf, type Point } from '../../geometry/polygons/polygon.js';
import { backendOf } from '../assembly/backend.js';
import { scalesOf } from '../assembly/model.js';
import { storeFill } from '../assembly/system.js';
import type { StoredCells } from '../basis/cells.js';
import { storeCells } from '../basis/cells.js';
import { imagesOf } from '../basis/images.js';
import { Medium } from '../green/medium.js';
import type { Engine } from '../runtime/engine.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';

/** A cell with the flux out of each side. */
export type Source = CellShape & { fluxes: Complex[] };

export interface Face {
  conductor: number;
  side: 'upper' | 'lower';
}

export function sourcesOf({ cells }: Mesh, unknowns: Float64Array): Source[] {
  const flux = (signed: number): Complex =>
    signed
      ? complex(unknowns[2 * Math.abs(signed) - 2], unknowns[2 * Math.abs(signed) - 1]).scale(Math.sign(signed))
      : ZERO;
  return cells.map((cell) => ({ ...cell, fluxes: cell.signedUnknowns.map(flux) }));
}

/** For a map of a ground. In a box it adds the nearest images, which leaves out the field of the housing's own modes. */
export function sourcesWithImages({ box }: Layout, mesh: Mesh, unknowns: Float64Array): Source[] {
  const own = sourcesOf(mesh, unknowns);
  const images = box ? imagesOf(own, mesh.sheets, box, Math.min(box[2] - box[0], box[3] - box[1]) / 2) : [];
  return [
    ...own,
    ...images.map((image) => ({
      ...image,
      fluxes: range(4).map((side) => own[image.of].fluxes[image.mirrored ? (4 - side) % 4 : side].scale(image.sign)),
    })),
  ];
}

const sheetOf = ({ stack }: Layout, { conductor, side }: Face): Sheet => {
  const { level } = stack.conductors[conductor];
  return { kind: 'slot', conductor, level, bottom: level, face: side };
};

/** The faces that any current reaches. */
export const facesOf = (layout: Layout, { sheets }: Mesh): Face[] =>
  layout.stack.conductors
    .flatMap(({ ground }, conductor): Face[] =>
      ground
        ? [
            { conductor, side: 'upper' },
            { conductor, side: 'lower' },
          ]
        : [],
    )
    .filter((face) => sheets.some((sheet) => onFace(layout.stack, sheetOf(layout, face), sheet)));

/** Each source with its charge and current gathered at its rules of 1, 4 and 16 points. */
function storeSources(
  { heap }: Engine,
  cells: StoredCells,
  sources: Source[],
  sheets: Sheet[],
): Records<typeof R.SOURCE> {
  const records = heap.records(R.SOURCE, sources.length);
  const [sums, points] = [new Float64Array(6), new Float32Array(21 * 8)];
  const { x, y, charge, currents } = R.POINT.index;
  sources.forEach((source, n) => {
    const rules = cells.rules[n].data;
    for (let q = 0; q < 21; q++) {
      const from = R.POINT.words * (q === 0 ? 0 : q < 5 ? q + 8 : q + 28);
      sums.fill(0);
      for (const [side, { re, im }] of source.fluxes.entries()) {
        const current = from + currents + 2 * side;
        addScaled(
          sums,
          0,
          Float64Array.of(rules[from + charge], 0, rules[current], 0, rules[current + 1], 0),
          0,
          6,
          re,
          im,
        );
      }
      points.set([rules[from + x], rules[from + y], ...sums], 8 * q);
    }
    records.set(n, {
      radius: cells.records.get(n, 'radius'),
      size: sizeOf(source),
      turned: +(sheets[source.sheet].kind === 'slot'),
      fluxes: source.fluxes.flatMap(({ re, im }) => [re, im]),
      points,
    });
  });
  return records;
}

/** The current at each point in A/m: re and im of x, then of y. Inside a slot it is n × H in the opening. */
export async function groundCurrent(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  sources: Source[],
  hertz: number,
  face: Face,
  points: Point[],
): Promise<Float32Array> {
  const [{ heap }, backend] = [engine, backendOf(engine)];
  const sheets = [...mesh.sheets, sheetOf(layout, face)];
  const scales = scalesOf(
    mesh,
    sources,
    diagonalOf(boundsOf([...points, ...sources.flatMap(({ corners }) => corners)])),
  );
  const k = wavenumber(hertz);
  const tables = await new Medium(engine, layout.stack).tables(sheets, [k, k], {
    ...scales,
    largest: [...scales.largest, 0],
  });
  return heap.borrowAsync(async () => {
    // A magnetic current is kept as it is, and the result turned, so that it fits the Green's function of an electric
    // one.
    const cells = await storeCells(
      engine,
      sheets.map((sheet) => ({ ...sheet, kind: 'metal' })),
      sources,
    );
    const stored = storeSources(engine, cells, sources, sheets);
    const fill = storeFill(heap, sheets, tables, cells, sources.length, 1);
    const out = heap.f32(4 * points.length);
    const far = await backend?.ground({
      tables,
      cells,
      sources: stored,
      sheets: sources.map(({ sheet }) => sheet),
      points,
    });
    if (far) out.data.set(far);
    await engine.run(
      'sumGroundCurrent',
      Math.ceil(points.length / 32),
      fill,
      stored,
      heap.putF64(points.flat()),
      points.length,
      +!!far,
      out,
    );
    return out.data.slice();
  });
}
