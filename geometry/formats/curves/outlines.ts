// From a drawing's curves to closed outlines, and from those to areas.

import { LIMITS } from '../../../common/limits.js';
import { greatest, least, minBy } from '../../../common/numbers.js';
import { evenOdd, grow, subtract, unite } from '../../polygons/booleans.js';
import { boundsOf, diagonalOf, isInside, type Point, type Ring, showPoint, sidesOf } from '../../polygons/polygon.js';
import { boxesOverlap, nearPairs, widened } from '../../polygons/proximity.js';
import type { Cursor } from './curves.js';

/** Ends nearer than this are joined, in metres. */
const JOIN = 2e-6;

export interface DrawnCurve {
  points: Point[];
  line: number;
}

/** A curve between two nodes, with its places in the file: drawings often hold a curve twice. */
interface Link extends DrawnCurve {
  ends: number[];
  places: number[];
}

function linksOf(curves: DrawnCurve[]): Link[] {
  const keyOf = ([x, y]: Point, dx = 0, dy = 0): string => `${Math.round(x / JOIN) + dx} ${Math.round(y / JOIN) + dy}`;
  const nodes = new Map<string, number>();
  const nodeAt = (p: Point): number => {
    const known = [4, 0, 1, 2, 3, 5, 6, 7, 8].map((n) => nodes.get(keyOf(p, (n % 3) - 1, Math.floor(n / 3) - 1)));
    const node = known.find((own) => own !== undefined) ?? nodes.size;
    nodes.set(keyOf(p), node);
    return node;
  };
  const links = new Map<string, Link>();
  for (const [place, curve] of curves.entries()) {
    const { points } = curve;
    const ends = [points[0], points[points.length - 1]].map(nodeAt);
    if (ends[0] === ends[1] && diagonalOf(boundsOf(points)) < 4 * JOIN) continue;
    const key = [
      ...ends.toSorted(),
      ...points
        .slice(1, -1)
        .map((p) => keyOf(p))
        .sort(),
    ].join();
    if (!links.get(key)?.places.push(place)) links.set(key, { ...curve, ends, places: [place] });
  }
  return [...links.values()];
}

/**
 * Joins curves end to end. Where outlines share a side or a corner, each takes the way round whose curves stand nearest
 * to it in the file (Dijkstra's search). One that does not close has no inside, and is refused.
 */
export function closeUp(curves: DrawnCurve[], cursor: Cursor, layer: string, fix: string): Ring[] {
  const links = linksOf(curves);
  const meeting: Link[][] = [];
  for (const link of links)
    for (const node of link.ends) {
      meeting[node] ??= [];
      meeting[node].push(link);
    }
  const free = new Set(links);
  const rings: Ring[] = [];
  for (const first of free) {
    type Way = { node: number; cost: number; link: Link; before?: Way };
    const [frontier, reached] = [[{ node: first.ends[1], cost: 0, link: first }] as Way[], new Set<number>()];
    let way = frontier[0];
    cursor.line = first.line;
    while (frontier.length) {
      cursor.spend(frontier.length);
      way = minBy(frontier, ({ cost }) => cost);
      frontier.splice(frontier.indexOf(way), 1);
      if (way.node === first.ends[0]) break;
      if (reached.has(way.node)) continue;
      reached.add(way.node);
      for (const link of meeting[way.node]) {
        const node = link.ends[+(link.ends[0] === way.node)];
        const cost = way.cost + least(link.places.map((place) => Math.abs(place - first.places[0])));
        if (link !== first && !reached.has(node)) frontier.push({ node, cost, link, before: way });
      }
    }
    const pointsOf = ({ link, node }: Way): Point[] => (link.ends[1] === node ? link.points.toReversed() : link.points);
    if (way.node !== first.ends[0])
      cursor.fail(`an outline on "${layer}" is open at ${showPoint(pointsOf(way)[0], 1e-3)} mm. ${fix}`);
    const ring: Ring = [];
    for (let step: Way | undefined = way; step; step = step.before) {
      free.delete(step.link);
      for (const p of pointsOf(step).slice(1)) ring.push(p);
    }
    rings.push(ring);
  }
  return rings;
}

/**
 * The area of some outlines. One that lies wholly inside another is a hole in it; those that overlap, repeat or touch
 * unite. Outlines nested deeper than `deepest` are passed over.
 */
export function nest(loops: Ring[], cursor: Cursor, deepest = Infinity): Ring[] {
  const all = loops
    .map((loop) => ({
      rings: evenOdd([loop]),
      sides: sidesOf(loop),
      box: boundsOf(loop),
      depth: 0,
      inside: [] as number[],
    }))
    .sort((a, b) => diagonalOf(b.box) - diagonalOf(a.box));
  if (all.length > LIMITS.shapes)
    cursor.fail(
      `the drawing has more than the limit of ${LIMITS.shapes} outlines on a layer. Export only the part to be solved.`,
    );
  for (const pair of nearPairs(
    all.map(({ box }) => box),
    0,
  )) {
    const [outer, inner] = [all[least(pair)], all[greatest(pair)]];
    const box = widened(inner.box, JOIN);
    cursor.spend(0.1);
    if (box.some((x, n) => x < outer.box[n] === n < 2) || !isInside(inner.sides[0][0], outer.sides)) continue;
    const clear = outer.sides.every((side) => !boxesOverlap(boundsOf(side), box));
    if (clear || !subtract(grow(inner.rings, JOIN), outer.rings).length) outer.inside.push(greatest(pair));
  }
  for (const { depth, inside } of all) for (const n of inside) all[n].depth = Math.max(all[n].depth, depth + 1);
  return unite(
    all.flatMap(({ rings, depth, inside }) => {
      if (depth % 2 || depth > deepest) return [];
      return depth < deepest && inside.length
        ? subtract(
            rings,
            inside.flatMap((n) => all[n].rings),
          )
        : rings;
    }),
  );
}
