// Ports, vias and lumped parts follow the copper that they are on. Lengths are in the project's unit.

import { InputError } from '../../common/errors.js';
import { minBy, range, sum } from '../../common/numbers.js';
import type { Point, Ring, Segment } from '../polygons/polygon.js';
import {
  along,
  castRay,
  direction,
  distance,
  distanceToOutline,
  distanceToSegment,
  dot,
  isInside,
  leftOf,
  middleOf,
  minus,
  mix,
  sidesOf,
} from '../polygons/polygon.js';
import { valueAt } from '../project/document.js';
import { METRES } from '../project/expression.js';
import { type Project, parseProject } from '../project/project.js';
import { Reader, type Value } from '../project/reader.js';
import type { Path } from '../project/schema.js';
import { shifted, withChanges } from './gestures.js';
import { drawShapes } from './shapes.js';

/** An area of one shape. A mirror has reversed the order of its corners. */
interface Area {
  layer: string;
  rings: Ring[];
  placing: string;
  mirrored: boolean;
}

/** Something that sits on copper: the points that place it, and the layers that can hold it. */
interface Rider {
  points: Path[];
  layers: unknown[];
  onEdge?: boolean;
}

/** In metres. */
const TOUCH = 2e-6;

const areasOf = (project: Project): Area[] =>
  drawShapes(Reader.of(project)).map(({ id, layer, rings }) => {
    const { turn, mirror } = project.data.shapes?.[id[1] as number] ?? {};
    return { layer, rings, placing: `${turn} ${mirror}`, mirrored: !!mirror };
  });

function ridersOf({ data }: Project): Rider[] {
  const metals = data.stack.flatMap((entry) => ('metal' in entry ? String(entry.metal) : []));
  const across = (id: Path): Path[] => [0, 1].map((end) => [...id, 'across', end]);
  return [
    ...(data.ports ?? []).flatMap((port, n): Rider[] => [
      ...(['at', 'minus'] as const)
        .filter((key) => port[key])
        .map((key) => ({ points: [['ports', n, key]], layers: [String(port.layer)], onEdge: true })),
      ...(port.across ? [{ points: across(['ports', n]), layers: [String(port.layer)] }] : []),
    ]),
    ...(data.lumped ?? []).flatMap((part, n) =>
      part.across ? { points: across(['lumped', n]), layers: [String(part.layer)] } : [],
    ),
    // A row of vias is a fence of its own.
    ...(data.vias ?? []).flatMap(({ from, to, count }, n) =>
      count
        ? []
        : { points: [['vias', n, 'at']], layers: metals.filter((name) => name === `${from}` || name === `${to}`) },
    ),
  ];
}

/** What a side of an area has become. */
function sideAfter(before: Area, after: Area, side: Segment): Segment {
  const r = before.rings.findIndex((ring) => ring.includes(side[0]));
  const [old, ring] = [before.rings[r], after.rings[r]];
  if (ring?.length !== old.length)
    return minBy(
      after.rings.flatMap(sidesOf),
      (own) => 10 * Math.abs(distance(...own) - distance(...side)) + distance(middleOf(own), middleOf(side)),
    );
  const now = before.mirrored === after.mirrored ? ring : ring.toReversed();
  const corner = (n: number): Point => now[n % now.length];
  const drift = old.reduce((total, p, n) => along(total, minus(now[n], p), 1 / old.length), [0, 0]);
  // An outline that is drawn anew may start at another corner.
  const start =
    before.placing === after.placing
      ? minBy(range(old.length), (by) => sum(old.map((p, n) => distance(along(p, drift, 1), corner(n + by)))))
      : 0;
  const first = start + old.indexOf(side[0]);
  return [corner(first), corner(first + 1)];
}

/** Keeps points as they lay to the side that is nearest their middle. Near a side that is a distance, and deeper a share. */
function carry(before: Area, after: Area, middle: Point, onEdge = false): (p: Point) => Point {
  const [outline, later] = [before, after].map(({ rings }) => rings.flatMap(sidesOf));
  const from = minBy(
    outline,
    (side) => distance(middle, middleOf(side)) + (onEdge ? 1e3 * distanceToSegment(middle, side) : 0),
  );
  const to = sideAfter(before, after, from);
  const inward = leftOf(direction(...from));
  const onward = along([0, 0], leftOf(direction(...to)), before.mirrored === after.mirrored ? 1 : -1);
  const depthOf = (p: Point): number => dot(minus(p, from[0]), inward);
  const [was, is] = [castRay(middleOf(from), inward, outline).reach, castRay(middleOf(to), onward, later).reach];
  const stretch = Number.isFinite(was + is) && depthOf(middle) > 0.4 * Math.min(was, is) ? is / was : 1;
  return (p) =>
    along(mix(...to, dot(minus(p, from[0]), direction(...from)) / distance(...from)), onward, stretch * depthOf(p));
}

function changesOf(project: Project, edited: Project): [Path, unknown][] {
  const riders = ridersOf(project);
  if (!riders.length || project.data.shapes?.length !== edited.data.shapes?.length) return [];
  const [before, after] = [project, edited].map(areasOf);
  if (before.length !== after.length) return [];
  const changed = before.map((area, n) => JSON.stringify(area.rings) !== JSON.stringify(after[n].rings));
  const [old, now] = [project, edited].map((own) => Reader.of(own));
  return riders.flatMap(({ points, layers, onEdge }) => {
    const given = points.map((path) => valueAt(edited.data, path) as [Value, Value] | undefined);
    const places = points.map((path) => old.point(valueAt(project.data, path) as [Value, Value]));
    // What has moved by itself follows an expression, or was itself edited.
    if (given.some((own, n) => !own || distance(now.point(own), places[n]) > 1e-9)) return [];
    const middle = mix(places[0], places[places.length - 1], 0.5);
    const holds = ({ layer, rings }: Area): boolean => {
      const outline = rings.flatMap(sidesOf);
      return (
        layers.includes(layer) && (onEdge ? distanceToOutline(middle, outline) < TOUCH : isInside(middle, outline))
      );
    };
    const holders = range(before.length).filter((n) => holds(before[n]));
    if (!holders.length || holders.some((n) => !changed[n])) return [];
    const [from, to] = [before[holders[0]], after[holders[0]]];
    const girth = ({ rings }: Area): number => sum(rings.flatMap(sidesOf).map((side) => distance(...side)));
    // An expression says where its author wants it, for as long as a resized shape still lies there.
    const meant = given.flat().some((x) => typeof x === 'string') && Math.abs(girth(from) - girth(to)) > 1e-8;
    if (meant && holds(to)) return [];
    const move = carry(from, to, middle, onEdge);
    return places.flatMap((p, n) =>
      shifted(edited, points[n], along([0, 0], minus(move(p), p), 1 / METRES[edited.data.units])),
    );
  });
}

/** An edited text of a project, in which whatever sat on a shape that has changed has gone with it. */
export function followed(project: Project, text: string): string {
  try {
    const edited = parseProject(text, project.file, project.files);
    return withChanges(edited, changesOf(project, edited));
  } catch (error) {
    if (error instanceof InputError) return text;
    throw error;
  }
}
