import { booleanOp, ClipType, EndType, FillRule, inflatePaths, JoinType, type Paths64 } from 'clipper2-ts';
import { sum } from '../../common/numbers.js';
import {
  type Box,
  boundsOf,
  cross,
  distanceToSegment,
  isInside,
  minus,
  mix,
  type Piece,
  type Point,
  type Ring,
  rectangle,
  type Segment,
  sidesOf,
  signedArea,
} from './polygon.js';
import { boxesOverlap, nearSides, widened } from './proximity.js';

/** Clipper works in integers: nanometres. */
const GRID = 1e-9;
/** Edges closer than twice this touch. It covers coordinates typed to four decimals of a millimetre. */
const TOUCH = 1e-7;

/** Clipper fails on a path without points. */
const toPaths = (rings: Ring[]): Paths64 =>
  rings
    .filter((ring) => ring.length)
    .map((ring) => ring.map(([x, y]) => ({ x: Math.round(x / GRID), y: Math.round(y / GRID) })));
const toRings = (paths: Paths64): Ring[] => paths.map((path) => path.map(({ x, y }): Point => [x * GRID, y * GRID]));

const operation =
  (type: ClipType) =>
  (subject: Ring[], clip: Ring[] = []): Ring[] =>
    toRings(booleanOp(type, toPaths(subject), toPaths(clip), FillRule.NonZero));

export const unite = operation(ClipType.Union);
export const subtract = operation(ClipType.Difference);
export const intersect = operation(ClipType.Intersection);

/** Rings nested to any depth and wound either way, as areas and holes in turn. */
export const evenOdd = (rings: Ring[]): Ring[] =>
  toRings(booleanOp(ClipType.Union, toPaths(rings), [], FillRule.EvenOdd));

/** Moves every edge outward by `by` metres, keeping corners sharp. */
export const grow = (rings: Ring[], by: number): Ring[] =>
  toRings(inflatePaths(toPaths(rings), by / GRID, JoinType.Miter, EndType.Polygon, 20));

/** The area of a line of points drawn `width` wide, with square ends. */
export const widen = (path: Point[], width: number, closed: boolean): Ring[] =>
  toRings(inflatePaths(toPaths([path]), width / 2 / GRID, JoinType.Miter, closed ? EndType.Joined : EndType.Butt, 4));

/** Douglas–Peucker on a closed ring: no point of the outline moves by more than `tolerance`. */
export function simplify(ring: Ring, tolerance: number): Ring {
  const n = ring.length;
  const farthest = (from: number, to: number, chord: Segment): [number, number] => {
    let [best, most] = [from, 0];
    for (let i = from + 1; i < to; i++) {
      const d = distanceToSegment(ring[i % n], chord);
      if (d > most) [best, most] = [i, d];
    }
    return [best, most];
  };
  if (n < 4) return ring;
  // The point farthest from any other is a true corner, so it is a safe start.
  const [start] = farthest(0, n, [ring[0], ring[0]]);
  const kept = new Set([start]);
  for (const spans = [[start, start + n]]; spans.length; ) {
    const [from, to] = spans.pop() as number[];
    const [i, d] = farthest(from, to, [ring[from % n], ring[to % n]]);
    if (d <= tolerance) continue;
    kept.add(i % n);
    spans.push([from, i], [i, to]);
  }
  // A long side that is parallel to a chord can leave one of its inner points behind.
  const corners = ring.filter((_, i) => kept.has(i));
  for (let i = corners.length - 1; i >= 0 && corners.length > 3; i--) {
    const chord: Segment = [corners.at(i - 1) as Point, corners[(i + 1) % corners.length]];
    if (distanceToSegment(corners[i], chord) < Math.min(tolerance, TOUCH)) corners.splice(i, 1);
  }
  return corners;
}

/** Sorts rings that do not cross into pieces, each an outer ring with its holes. */
export function piecesOf(rings: Ring[]): Piece[] {
  const outers = rings
    .filter((ring) => signedArea(ring) > 0)
    .map((ring) => ({ piece: [ring], area: signedArea(ring), sides: sidesOf(ring), box: boundsOf(ring) }));
  const smallestFirst = outers.toSorted((a, b) => a.area - b.area);
  for (const hole of rings.filter((ring) => signedArea(ring) < 0)) {
    const [probe, area] = [mix(hole[0], hole[1], 0.5), -signedArea(hole)];
    smallestFirst
      .find(
        (outer) => outer.area > area && boxesOverlap(outer.box, [...probe, ...probe]) && isInside(probe, outer.sides),
      )
      ?.piece.push(hole);
  }
  return outers.map(({ piece }) => piece);
}

/** Parts outlines that meet in a point, which carries no current and cannot be meshed. Their corners give way a little. */
function unpinch(rings: Ring[]): Ring[] {
  const pinches = [...nearSides(rings, 1.5 * TOUCH)].map(({ at }) => rectangle(widened([...at, ...at], 4 * TOUCH)));
  if (!pinches.length) return rings;
  return subtract(rings, pinches)
    .map((ring) => simplify(ring, 12 * TOUCH))
    .filter((ring) => ring.length > 2);
}

/** Joins what touches or overlaps, and drops points that lie on a straight side. */
export function merge(rings: Ring[]): Piece[] {
  const closed = grow(grow(unite(rings), TOUCH), -TOUCH).map((ring) => simplify(ring, 2 * TOUCH));
  // Rounding to the grid can leave a speck beside a sharp corner, and so can parting a pinch.
  const withoutSpecks = (all: Ring[]): Ring[] => all.filter((ring) => Math.abs(signedArea(ring)) > TOUCH ** 2);
  return piecesOf(withoutSpecks(unpinch(withoutSpecks(closed))));
}

/** A point where a ring crosses itself, if there is one. */
export function selfCrossing(ring: Ring): Point | undefined {
  const sides = sidesOf(ring)
    .map((side) => ({ side, box: boundsOf(side) }))
    .sort((a, b) => a.box[0] - b.box[0]);
  const offset = ([a, b]: Segment, p: Point): number => cross(minus(b, a), minus(p, a));
  for (let i = 0; i < sides.length; i++) {
    const { side, box } = sides[i];
    for (let j = i + 1; j < sides.length && sides[j].box[0] <= box[2]; j++) {
      if (sides[j].box[1] > box[3] || sides[j].box[3] < box[1]) continue;
      const other = sides[j].side;
      const [a, b] = [offset(other, side[0]), offset(other, side[1])];
      if (a * b < -1e-32 && offset(side, other[0]) * offset(side, other[1]) < -1e-32)
        return mix(side[0], side[1], a / (a - b));
    }
  }
  // A crossing at a vertex shows as lobes that are wound opposite ways.
  const filled = unite([ring]).reduce((total, part) => total + signedArea(part), 0);
  const slack = GRID * sides.reduce((total, { box }) => total + box[2] - box[0] + box[3] - box[1], 0);
  if (Math.abs(filled - Math.abs(signedArea(ring))) <= slack) return undefined;
  return (
    ring.find((p, i) =>
      sidesOf(ring).some((s, j) => j !== i && (j + 1) % ring.length !== i && distanceToSegment(p, s) < GRID),
    ) ?? ring[0]
  );
}

/** The same area as rings without holes, for formats that have none. */
export function withoutHoles(piece: Piece): Ring[] {
  if (piece.length === 1) return piece;
  const [[x1, y1, x2, y2], hole] = [boundsOf(piece[0]), boundsOf(piece[piece.length >> 1])];
  const middle = (hole[0] + hole[2]) / 2;
  const halves: Box[] = [
    [x1, y1, middle, y2],
    [middle, y1, x2, y2],
  ];
  return halves.flatMap((half) => piecesOf(intersect(piece, [rectangle(half)])).flatMap(withoutHoles));
}

export const areaOfRings = (rings: Ring[]): number => sum(rings.map(signedArea));

/** Moves every edge outward by `by` metres, with round corners whose chords stray by `tolerance`. */
export function rounding(rings: Ring[], by: number, tolerance: number): Ring[] {
  // Clipper fails on a hole that the move closes, so those are left out first.
  const lasting = rings.filter((ring) => {
    const [x1, y1, x2, y2] = boundsOf(ring);
    return ring.length > 2 && (signedArea(ring) > 0 || Math.min(x2 - x1, y2 - y1) > 2.001 * by);
  });
  return toRings(inflatePaths(toPaths(lasting), by / GRID, JoinType.Round, EndType.Polygon, 2, tolerance / GRID));
}
