// Takes the needless corners out of imported outlines, without making a track wider or narrower.

import { minBy, range, sum } from '../../../common/numbers.js';
import { grow, simplify } from '../../polygons/booleans.js';
import {
  along,
  angleBetween,
  cross,
  direction,
  distance,
  dot,
  minus,
  type Point,
  type Ring,
  rightOf,
  sidesOf,
  signedArea,
} from '../../polygons/polygon.js';

/** A span of a curve may turn this far, in radians, so that a round end is still known as one. */
const TURN = 0.7;

/** The corners of a ring that matter: Douglas and Peucker's, and enough to keep the round things round. */
function cornersOf(ring: Ring, tolerance: number): number[] {
  const chosen = new Set(simplify(ring, tolerance));
  const at = (i: number): Point => ring[i % ring.length];
  const turnAt = (i: number): number => angleBetween(minus(at(i), at(i - 1)), minus(at(i + 1), at(i)));
  const split = (from: number, to: number): number[] => {
    const inner = range(from + 1, to);
    if (Math.abs(sum(inner.map(turnAt))) <= TURN || distance(at(from), at(to)) < 4 * tolerance) return [from];
    const middle = inner[inner.length >> 1];
    return [...split(from, middle), ...split(middle, to)];
  };
  const kept = range(ring.length).filter((i) => chosen.has(ring[i]));
  return kept.length < 3 ? [] : kept.flatMap((from, n) => split(from, kept[n + 1] ?? kept[0] + ring.length));
}

/** The line that stands for a span: its one long side exactly, or else the chord, moved so as to keep the area. */
function lineFor(span: Point[]): { from: Point; heading: Point; length: number; straight: boolean } {
  const [first, last] = [span[0], span[span.length - 1]];
  const [length, heading] = [distance(first, last), direction(first, last)];
  const sides = sidesOf(span)
    .slice(0, -1)
    .sort((a, b) => distance(...b) - distance(...a));
  const [longest, second] = sides.map((side) => distance(...side));
  if (longest > 0.6 * length && !(longest < 2 * second))
    return { from: sides[0][0], heading: direction(...sides[0]), length, straight: true };
  return { from: along(first, rightOf(heading), signedArea(span) / length), heading, length, straight: false };
}

function thinOut(ring: Ring, tolerance: number): Ring {
  const corners = cornersOf(ring, tolerance);
  const lines = corners.map((from, n) =>
    lineFor(range(from, (corners[n + 1] ?? corners[0] + ring.length) + 1).map((i) => ring[i % ring.length])),
  );
  return lines.map((after, n) => {
    const [before, corner] = [lines.at(n - 1) as typeof after, ring[corners[n] % ring.length]];
    const reach = cross(minus(after.from, before.from), after.heading) / cross(before.heading, after.heading);
    const meeting = along(before.from, before.heading, reach);
    if (distance(meeting, corner) < Math.min(4 * tolerance, 0.45 * before.length, 0.45 * after.length)) return meeting;
    // Lines that are nearly parallel meet too far away. The corner then goes on the one that must be exact.
    const { from, heading } = minBy([before, after], ({ straight, length }) => -(straight ? 1e3 : 1) * length);
    return along(from, heading, dot(minus(corner, from), heading));
  });
}

/** Closes gaps and drops slivers narrower than the tolerance, then thins out the corners. */
export function tidy(rings: Ring[], tolerance: number): Ring[] {
  const opened = grow(grow(grow(rings, tolerance / 2), -tolerance), tolerance / 2);
  const broad = (ring: Ring): boolean =>
    Math.abs(signedArea(ring)) > (tolerance / 4) * sum(sidesOf(ring).map((side) => distance(...side)));
  // Clipping leaves points along straight sides.
  return opened
    .map((ring) => thinOut(simplify(ring, 1e-8), 0.75 * tolerance))
    .filter((ring) => ring.length > 2 && broad(ring));
}
