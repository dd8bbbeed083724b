// What the drawing shows, in the project's unit. It exists even while a port is wrong or the board is empty.

import type { InputError } from '../../common/errors.js';
import { minBy } from '../../common/numbers.js';
import { markOf } from '../../geometry/formats/svg/picture.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { portMarks } from '../../geometry/layout/layout.js';
import type { Box, Point, Ring, Segment } from '../../geometry/polygons/polygon.js';
import {
  along,
  boundsOf,
  direction,
  distance,
  distanceToSegment,
  dot,
  middleOf,
  minus,
  rectangle,
  sidesOf,
} from '../../geometry/polygons/polygon.js';
import { itemAt } from '../../geometry/project/edits.js';
import type { Project } from '../../geometry/project/project.js';
import type { Path } from '../../geometry/project/schema.js';
import { viasOf } from './rough.js';

export interface Sketch {
  project: Project;
  layers: { name: string; ground: boolean; rings: Ring[] }[];
  shapes: { id: Path; layer: number; rings: Ring[] }[];
  /** Vias, ports and lumped parts. A port has the edges that it feeds. */
  marks: { id?: Path; at: Point; radius?: number; label?: string; wrong?: boolean; feeds?: Segment[] }[];
  box?: Box;
  /** Errors and warnings that name a place. */
  flags: { at: Point; text: string; error: boolean }[];
}

export const flagsOf = (messages: string[], error: boolean): Sketch['flags'] =>
  messages.flatMap((text) => {
    // A place that is only advice is no flag.
    const [, x, y] = /(?<!such as |Move it to )\((-?[\d.e-]+), (-?[\d.e-]+)\)/.exec(text) ?? [];
    return x ? { at: [Number(x), Number(y)] as Point, text, error } : [];
  });

/** A fault that names no point is ringed at its item, or where that lay in the `earlier` sketch. */
export function sketchOf(project: Project, layout: Layout, fault?: InputError, earlier?: Sketch): Sketch {
  const scaled = (p: Point): Point => along([0, 0], p, 1 / layout.unit.metres);
  const ringsIn = (rings: Ring[]): Ring[] => rings.map((ring) => ring.map(scaled));
  const owners = viasOf(project, layout);
  const [line, column] = [fault?.place.line ?? 1, fault?.place.column ?? 1];
  const offset = project.text.split('\n', line - 1).join('\n').length + column;
  const culprit = fault?.place.file === project.file ? itemAt(project.text, offset, ITEMS) : undefined;
  const ports = portMarks(project, layout).map(({ at, port }) => {
    const [id, site] = [['ports', port], layout.ports[port]?.site];
    const feeds = site?.kind === 'edge' ? site.strips : site?.kind === 'cut' ? [site.line] : [];
    return {
      id,
      at: scaled(at),
      label: String(port + 1),
      wrong: sameId(culprit, id),
      feeds: ringsIn(feeds) as Segment[],
    };
  });
  const sketch: Sketch = {
    project,
    layers: layout.stack.conductors.map(({ name, ground }, c) => ({
      name,
      ground,
      rings: ringsIn(layout.pieces[c].flat()),
    })),
    shapes: layout.shapes.map(({ id, conductor, rings }) => ({ id, layer: conductor, rings: ringsIn(rings) })),
    marks: [
      ...layout.vias.map(({ at, diameter }, v) => ({
        id: owners[v]?.id,
        at: scaled(at),
        radius: diameter / 2 / layout.unit.metres,
      })),
      ...layout.lumped.map(({ site }, n) => ({ id: ['lumped', n], at: scaled(markOf(layout, site).at), label: 'Z' })),
      ...ports,
    ],
    box: layout.box?.map((x) => x / layout.unit.metres) as Box | undefined,
    flags: flagsOf(layout.notes, false),
  };
  if (!fault) return sketch;
  const middleIn = (own?: Sketch): Point | undefined => {
    const corners = own?.shapes.flatMap(({ id, rings }) => (sameId(id, culprit) ? rings.flat() : [])) ?? [];
    if (!corners.length) return own?.marks.find(({ id }) => sameId(id, culprit))?.at;
    const [x1, y1, x2, y2] = boundsOf(corners);
    return [(x1 + x2) / 2, (y1 + y2) / 2];
  };
  const at =
    flagsOf([fault.reason], true)[0]?.at ??
    middleIn(sketch) ??
    middleIn(earlier) ??
    earlier?.flags.find(({ error }) => error && culprit)?.at;
  if (at) sketch.flags.push({ at, text: fault.reason, error: true });
  return sketch;
}

/** The lists whose items are drawn. */
export const ITEMS = ['shapes', 'vias', 'ports', 'lumped'];

export const sameId = (a?: Path, b?: Path): boolean => !!a && a.join() === b?.join();

/** The nearest corner within reach, else the middle or the nearest point of a side, else the grid. */
export function snapped({ shapes, layers, box }: Sketch, p: Point, reach: number, grid: number, except?: Path): Point {
  const rings = [
    ...(except ? shapes.filter(({ id }) => !sameId(id, except)) : layers).flatMap((own) => own.rings),
    ...(box && except?.[0] !== 'box' ? [rectangle(box)] : []),
  ];
  const sides = rings.flatMap(sidesOf).filter((side) => distanceToSegment(p, side) < reach);
  const tidy = (q: Point): Point => q.map((x) => Number(x.toFixed(5)) + 0) as Point;
  const corner = minBy(
    sides.flatMap((side) => [...side, middleOf(side)]),
    (q) => distance(p, q),
  );
  if (corner && distance(corner, p) < reach) return tidy(corner);
  const onGrid = grid ? (p.map((x) => grid * Math.round(x / grid)) as Point) : p;
  const side = minBy(sides, (own) => distanceToSegment(p, own));
  return tidy(side ? along(side[0], direction(...side), dot(minus(onGrid, side[0]), direction(...side))) : onGrid);
}
