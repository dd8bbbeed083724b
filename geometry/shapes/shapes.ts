import { suggest } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { intersect, selfCrossing, subtract, unite } from '../polygons/booleans.js';
import {
  along,
  angleBetween,
  anticlockwise,
  circle,
  direction,
  distance,
  leftOf,
  type Point,
  placement,
  type Ring,
  rectangle,
  signedArea,
} from '../polygons/polygon.js';
import { Reader } from '../project/reader.js';
import type { Path, ShapeData, ViaData } from '../project/schema.js';
import { BUILT_IN_PARTS } from './parts.js';
import { arc, ellipse, sector } from './round.js';

/** An area on a layer, with the place that drew it. */
export interface Drawn {
  layer: string;
  rings: Ring[];
  source: Reader;
}

/** An entry of `vias`. One in a part has a `place`, which takes its points to the board. */
export interface ViaEntry {
  read: Reader;
  entry: ViaData;
  place?(p: Point): Point;
}

const KINDS = ['rect', 'polygon', 'circle', 'ellipse', 'arc', 'sector', 'path', 'part'] as const;
const OWNERS = { width: ['path', 'arc'], mitre: ['path'], with: ['part'] };

const withoutRepeats = (points: Point[]): Point[] => points.filter((p, i) => !i || distance(p, points[i - 1]) > 1e-9);

function polygon(read: Reader, corners: NonNullable<ShapeData['polygon']>): Ring {
  const ring = withoutRepeats(read.points(corners));
  const crossing = selfCrossing(ring);
  if (crossing)
    read.fail(`this polygon crosses itself at ${read.show(crossing)}. List its corners in order round the outline.`);
  if (Math.abs(signedArea(ring)) < 1e-16)
    read.fail('this polygon has no area. Give three corners that are not in line.');
  return anticlockwise(ring);
}

/** A track with square ends. `mitre` is the share of each bend's diagonal that is cut off its outer corner. */
function track(read: Reader, centre: Point[], width: number, mitre: number): Ring[] {
  if (centre.length < 2) read.fail('this path has no length. Give two different points.');
  const headings = centre.slice(1).map((p, i) => direction(centre[i], p));
  const body = headings.map((heading, i): Ring => {
    const side = (p: Point, sign: number): Point => along(p, leftOf(heading), (sign * width) / 2);
    return [side(centre[i], -1), side(centre[i + 1], -1), side(centre[i + 1], 1), side(centre[i], 1)];
  });
  const cuts: Ring[] = [];
  for (let i = 1; i < headings.length; i++) {
    const [before, after] = [headings[i - 1], headings[i]];
    const turn = angleBetween(before, after);
    if (Math.abs(turn) < 1e-9) continue;
    if (Math.abs(turn) > 2.8) read.fail(`this path doubles back at ${read.show(centre[i])}. Use two bends.`);
    const [start, end] = [before, after].map((heading) =>
      along(centre[i], leftOf(heading), (-Math.sign(turn) * width) / 2),
    );
    const corner = along(start, before, (width / 2) * Math.abs(Math.tan(turn / 2)));
    body.push(anticlockwise([centre[i], start, corner, end]));
    if (mitre === 0 || Math.abs(turn) < Math.PI / 3) continue;
    const leg = (2 * mitre * width) / Math.abs(Math.sin(turn));
    const beyond = along(corner, direction(centre[i], corner), width / 100);
    cuts.push(anticlockwise([along(corner, before, -leg), beyond, along(corner, after, leg)]));
  }
  return subtract(unite(body), cuts);
}

function primitive(read: Reader, shape: ShapeData): Ring[] {
  if (shape.rect) return [rectangle(read.at('rect').box(shape.rect))];
  if (shape.polygon) return [polygon(read.at('polygon'), shape.polygon)];
  if (shape.circle) {
    const { at, diameter } = shape.circle;
    return [circle(read.at('circle').point(at), read.at('circle', 'diameter').positive(diameter, 'length'))];
  }
  if (shape.ellipse) return [ellipse(read.at('ellipse'), shape.ellipse)];
  if (shape.sector) return sector(read.at('sector'), shape.sector);
  const width = read
    .at('width')
    .positive(shape.width ?? read.fail(`${shape.arc ? 'an arc' : 'a path'} needs a width. Add it.`), 'length');
  if (shape.arc) return arc(read.at('arc'), shape.arc, width);
  const mitre = read.at('mitre').atLeast(0, shape.mitre ?? 0);
  if (mitre > 0.9) read.at('mitre').fail(`mitre is a share from 0 to 0.9, and is ${mitre}. For 50 %, write 0.5.`);
  return track(read, withoutRepeats(read.at('path').points(shape.path ?? [])), width, mitre);
}

/** Draws the project's shapes, with parts opened and placed. The parts' vias are added to `vias`. */
export function drawShapes(root: Reader, vias: ViaEntry[] = []): (Drawn & { id: Path })[] {
  const own = root.project.data.parts ?? {};
  let [shapes, vertices] = [0, 0];

  const openPart = (
    read: Reader,
    shape: ShapeData,
    name: string,
    layer: string | undefined,
    chain: string[],
  ): Drawn[] => {
    const known = [...Object.keys(own), ...Object.keys(BUILT_IN_PARTS)];
    if (!known.includes(name)) read.at('part').fail(`unknown part "${name}". ${suggest(name, known)}`);
    if (chain.includes(name)) read.fail(`the part "${name}" contains itself. Remove it from its own shapes.`);
    if (chain.length >= LIMITS.nesting) read.fail(`parts may nest ${LIMITS.nesting} deep.`);
    if (shape.holes) read.at('holes').fail('a part takes no holes. Put them on one of its shapes.');
    const isOwn = Object.hasOwn(own, name);
    const { parameters = {}, shapes: inside, vias: held = [] } = (isOwn ? own : BUILT_IN_PARTS)[name];
    const given = Object.entries(shape.with ?? {}).map(([key, value]) => {
      const here = read.at('with', key);
      if (!Object.hasOwn(parameters, key))
        here.fail(`"${name}" has no parameter "${key}". ${suggest(key, Object.keys(parameters))}`);
      if (!isOwn && key !== 'mitre') here.positive(value, key === 'angle' ? undefined : 'length');
      return [key, here.quantity(value)] as const;
    });
    // A built-in part has no lines of its own to blame, so its placing stands for them.
    const home = new Reader(root.project, root.scope, isOwn ? ['parts', name] : [...read.path, 'part']);
    const inner = new Reader(root.project, home.at('parameters').define(parameters, new Map(given)).scope, home.path);
    for (const [i, entry] of held.entries()) {
      const here = inner.at('vias', i);
      if (vias.length >= LIMITS.vias) here.fail(`the project has more than the limit of ${LIMITS.vias} vias.`);
      const from = entry.from ?? layer ?? here.fail('this via has no "from". Add it, or place the part on a layer.');
      vias.push({ read: here, entry: { ...entry, from } });
    }
    return inside.flatMap((child, i) => draw(inner.at('shapes', i), child, layer, [...chain, name]));
  };

  const draw = (read: Reader, shape: ShapeData, inherited: string | undefined, chain: string[]): Drawn[] => {
    if (++shapes > LIMITS.shapes) read.fail(`the project draws more than the limit of ${LIMITS.shapes} shapes.`);
    const kinds = KINDS.filter((kind) => shape[kind] !== undefined);
    if (kinds.length !== 1) read.fail(`a shape needs exactly one of ${KINDS.join(', ')}.`);
    for (const [key, owner] of Object.entries(OWNERS)) {
      if (key in shape && !owner.includes(kinds[0]))
        read.at(key).fail(`${key} belongs to a ${owner.join(' or an ')}. Remove it.`);
    }
    const layer = shape.layer === undefined ? inherited : String(shape.layer);
    const earlier = vias.length;
    let drawn: Drawn[];
    if (shape.part !== undefined) drawn = openPart(read, shape, shape.part, layer, chain);
    else {
      let rings = primitive(read, shape);
      for (const [i, corners] of (shape.holes ?? []).entries()) {
        const hole = [polygon(read.at('holes', i), corners)];
        if (!intersect(rings, hole).length) read.at('holes', i).fail('this hole lies outside its shape. Move it.');
        rings = subtract(rings, hole);
      }
      vertices += rings.flat().length;
      if (vertices > LIMITS.vertices) read.fail(`the project has more than the limit of ${LIMITS.vertices} corners.`);
      drawn = [{ layer: layer ?? read.fail('this shape has no layer. Add one.'), rings, source: read.at('layer') }];
    }
    const place = placement(
      shape.mirror,
      read.at('turn').number(shape.turn ?? 0),
      read.at('move').point(shape.move ?? [0, 0]),
    );
    for (const via of vias.slice(earlier)) {
      const inner = via.place;
      via.place = inner ? (p) => place(inner(p)) : place;
    }
    return drawn.map((area) => ({
      ...area,
      rings: area.rings.map((ring) => (shape.mirror ? ring.toReversed() : ring).map(place)),
    }));
  };

  return (root.project.data.shapes ?? []).flatMap((shape, i) =>
    draw(root.at('shapes', i), shape, undefined, []).map((area) => ({ ...area, id: ['shapes', i] })),
  );
}
