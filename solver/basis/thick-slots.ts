// A slot in a thick ground is a short guide, whose volume holds field: t·ε·∫E² in L, and t·∫q² in P.

import { least, range } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { type CellShape, centreOf, sideOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import {
  along,
  castRay,
  direction,
  distance,
  leftOf,
  outlineOf,
  type Segment,
} from '../../geometry/polygons/polygon.js';
import { fillerAcross, fillerOf } from '../green/copper/filler.js';
import type { Engine } from '../runtime/engine.js';
import { rimsOf } from './rims.js';
import { overlapsOf } from './rooftops.js';

/** The shortest chord of a slot through a cell's centre, at right angles to one of its sides. */
function widthAt(cell: CellShape, outline: Segment[]): number {
  const sides = range(4)
    .map((side) => sideOf(cell, side))
    .filter((line) => distance(...line));
  const reachFrom = ([a, b]: Segment): number => castRay(centreOf(cell), leftOf(direction(a, b)), outline).reach;
  return least(sides.map(([a, b]) => reachFrom([a, b]) + reachFrom([b, a])));
}

/** For each cell in a thick ground, 17 numbers: what the slot's volume adds to its own L, and then to its own P. */
export function slotVolumes(
  engine: Engine,
  { stack, pieces }: Layout,
  { sheets, feeds }: Mesh,
  cells: CellShape[],
): Map<CellShape, Float64Array> {
  const volumes = new Map<CellShape, Float64Array>();
  for (const [s, { kind, conductor }] of sheets.entries()) {
    const { copper } = stack.conductors[conductor];
    if (kind !== 'slot' || !copper?.thick) continue;
    const [t, filler, own] = [copper.thickness, fillerOf(stack, conductor), cells.filter(({ sheet }) => sheet === s)];
    const fed = feeds.flatMap(({ strips, outward }) =>
      strips.flatMap((strip) =>
        strip.conductor === conductor ? strip.line.map((p): Segment => [p, along(p, outward, 10)]) : [],
      ),
    );
    const outline = [...outlineOf(pieces[conductor]), ...fed];
    const overlaps = overlapsOf(engine, own, 0, rimsOf(stack, sheets));
    for (const [c, cell] of own.entries()) {
      const terms = overlaps.slice(17 * c, 17 * c + 17);
      // A slot's field changes over half its width.
      const er = filler.thickness < Infinity ? fillerAcross(filler, widthAt(cell, outline) / 2) : filler.er;
      volumes.set(
        cell,
        terms.map((term, n) => term * t * (n < 16 ? er : 1)),
      );
    }
  }
  return volumes;
}
