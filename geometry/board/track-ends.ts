// Finds the end of a track that a port means.
import { minBy, range } from '../../common/numbers.js';
import {
  along,
  angleBetween,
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
  outlineOf,
  type Piece,
  type Point,
  type Ring,
  type Segment,
  sidesOf,
} from '../polygons/polygon.js';
import type { Board } from './board.js';
import { isOnWall } from './housing.js';
import { roomOf } from './lanes.js';

/** The sharpest turn of an outline that is still part of a round end, in radians. */
const ROUND = 0.85;
/** The farthest that a port may lie off the copper, in metres. */
const FARTHEST = 1e-3;

const turnBetween = (a: Segment, b: Segment): number => angleBetween(direction(...a), direction(...b));

/** A track's round end, with the square one that takes its place. */
export interface RoundEnd {
  facets: Segment[];
  /** Straight across the track at its tip. */
  line: Segment;
  /** The metal that squares it off. */
  filler: Ring;
}

/** The round end that starts after a side: short sides that turn half a circle between two longer, parallel ones. */
function roundEndAfter(sides: Segment[], first: number): RoundEnd | undefined {
  const side = (n: number): Segment => sides[(first + n) % sides.length];
  let [turned, count] = [0, 0];
  for (; turned < Math.PI - 0.01 && count < sides.length - 1; count++) {
    const turn = turnBetween(side(count), side(count + 1));
    if (turn < -0.01 || turn > ROUND) return undefined;
    turned += turn;
  }
  const [before, after, facets] = [side(0), side(count), range(1, count).map(side)];
  const longest = Math.max(...facets.map((facet) => distance(...facet)));
  const outward = direction(...before);
  const width = dot(minus(after[0], before[1]), leftOf(outward));
  const straight = Math.min(distance(...before), distance(...after)) > Math.min(1.5 * longest, width);
  if (Math.abs(turned - Math.PI) > 0.01 || !straight || (facets.length < 5 && longest > 0.45 * width)) return undefined;
  const tip = Math.max(...facets.map(([p]) => dot(p, outward)));
  const line = [before[1], after[0]].map((p) => along(p, outward, tip - dot(p, outward))) as Segment;
  return { facets, line, filler: [before[1], ...line, after[0]] };
}

export const roundEndsOf = (pieces: Piece[]): RoundEnd[] =>
  pieces.flat().flatMap((ring) => {
    const sides = sidesOf(ring);
    return sides.flatMap((_, s) => roundEndAfter(sides, s) ?? []);
  });

/** The side that a point lies on or beside. Near a corner, it is the one whose middle is nearer. */
export function sideAt(outline: Segment[], at: Point): Segment | undefined {
  const line = minBy(outline, (side) => distanceToSegment(at, side) + 1e-3 * distance(at, middleOf(side)));
  const [length, inside] = [distance(...line), isInside(at, outline)];
  const depthAt = (share: number): number => castRay(mix(...line, share), leftOf(direction(...line)), outline).reach;
  let reach = Math.min(length, depthAt(0.5)) * (inside ? 0.3 : 0.6);
  if (!inside) {
    // Off the copper, a point may mean a track's end. It never means the track's long side.
    const depth = Math.min(...[0.1, 0.5, 0.9].map(depthAt));
    reach = Math.min(reach, FARTHEST, length > 2 * depth ? 0.1 * depth : Infinity);
  }
  return distanceToSegment(at, line) > reach ? undefined : line;
}

/** Whether a side is one of many short ones that draw a curve. */
export function isFacet(pieces: Piece[], line: Segment): boolean {
  return pieces.flat().some((ring) => {
    const sides = sidesOf(ring);
    const s = sides.findIndex(([p]) => p === line[0]);
    const neighbours = [sides.at(s - 1) as Segment, sides[(s + 1) % sides.length]];
    return (
      s >= 0 &&
      neighbours.every(
        (other) => Math.abs(turnBetween(other, line)) < 0.5 && distance(...other) < 2 * distance(...line),
      )
    );
  });
}

/** The middle of the end, near a point, that a port could feed: it has a wall or a clear run outward, and no port yet. */
export function freeEndNear(board: Board, conductor: number, at: Point, taken: Point[]): Point | undefined {
  const ends = board.pieces[conductor].flatMap((piece) => {
    const outline = outlineOf([piece]);
    const apart = isInside(at, outline) ? 0 : distanceToOutline(at, outline);
    const sides = sidesOf(piece[0]);
    const square = sides.filter((side, s) => {
      const corners = [turnBetween(sides.at(s - 1) as Segment, side), turnBetween(side, sides[(s + 1) % sides.length])];
      return corners.every((turn) => turn > 1);
    });
    const choices = board.box
      ? sides.filter((side) => isOnWall(board.box, side))
      : [...square, ...roundEndsOf([piece]).map(({ line }) => line)];
    return choices.map((line) => ({
      line,
      // The piece that was meant comes first, and a track's end before its long side.
      cost: 10 * apart + distance(at, middleOf(line)) + 2 * distance(...line),
    }));
  });
  const free = ends
    .sort((a, b) => a.cost - b.cost)
    .slice(0, 200)
    .find(
      ({ line }) =>
        taken.every((p) => distanceToSegment(p, line) > 0.6 * distance(...line)) &&
        (board.box || roomOf(board, conductor, line) === Infinity),
    );
  return free && middleOf(free.line);
}
