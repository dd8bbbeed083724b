// What the drawing shows, in the project's unit. It exists even while a port is wrong or the board is empty.

import type { InputError } from '../../common/errors.js';
import { minBy } from '../../common/numbers.js';
import { markOf } from '../../geometry/formats/svg/picture.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { portMarks } from '../../geometry/layout/layout.js';
import type { Box, Point, Ring } from '../../geometry/polygons/polygon.js';
import {
  along,
  direction,
  distance,
  distanceToSegment,
  dot,
  middleOf,
  minus,
  placement,
  rectangle,
  sidesOf,
} from '../../geometry/polygons/polygon.js';
import type { Project } from '../../geometry/project/project.js';
import type { Value } from '../../geometry/project/reader.js';
import { Reader } from '../../geometry/project/reader.js';
import type { Path } from '../../geometry/project/schema.js';

export interface Sketch {
  project: Project;
  layers: { name: string; ground: boolean; rings: Ring[] }[];
  shapes: { id: Path; layer: number; rings: Ring[] }[];
  /** Vias, ports and lumped parts. */
  marks: { id?: Path; at: Point; radius?: number; label?: string; wrong?: boolean }[];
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

export function sketchOf(project: Project, layout: Layout, fault?: InputError): Sketch {
  const scaled = (p: Point): Point => along([0, 0], p, 1 / layout.unit.metres);
  const ringsIn = (rings: Ring[]): Ring[] => rings.map((ring) => ring.map(scaled));
  const root = Reader.of(project);
  const owners = (project.data.vias ?? []).flatMap(({ count = 1 }, v) => Array(root.number(count)).fill(v));
  const ports = portMarks(project, layout).map(({ at, port }) => {
    const id = ['ports', port];
    return {
      id,
      at: scaled(at),
      label: String(port + 1),
      wrong: !!fault && project.placeOf(id).line === fault.place.line,
    };
  });
  return {
    project,
    layers: layout.stack.conductors.map(({ name, ground }, c) => ({
      name,
      ground,
      rings: ringsIn(layout.pieces[c].flat()),
    })),
    shapes: layout.shapes.map(({ id, conductor, rings }) => ({ id, layer: conductor, rings: ringsIn(rings) })),
    marks: [
      ...layout.vias.map(({ at, diameter }, v) => ({
        id: v < owners.length ? ['vias', owners[v]] : undefined,
        at: scaled(at),
        radius: diameter / 2 / layout.unit.metres,
      })),
      ...layout.lumped.map(({ site }, n) => ({ id: ['lumped', n], at: scaled(markOf(layout, site).at), label: 'Z' })),
      ...ports,
    ],
    box: layout.box?.map((x) => x / layout.unit.metres) as Box | undefined,
    flags: [
      ...flagsOf(layout.notes, false),
      ...(fault ? flagsOf([fault.reason], true) : []),
      ...ports.flatMap(({ wrong, at }) => (wrong && fault ? { at, text: fault.reason, error: true } : [])),
    ],
  };
}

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

/** The corners of a polygon, or of a path's centre line, where they lie on the board. */
export function cornersOfShape({ project }: Sketch, id?: Path): Point[] {
  const shape = id?.[0] === 'shapes' ? project.data.shapes?.[id[1] as number] : undefined;
  const root = Reader.of(project);
  const pointOf = (given: Value[]): Point => given.map((value) => root.quantity(value).value) as Point;
  return (shape?.polygon ?? shape?.path ?? [])
    .map(pointOf)
    .map(placement(shape?.mirror, root.number(shape?.turn ?? 0), pointOf(shape?.move ?? [0, 0])));
}
