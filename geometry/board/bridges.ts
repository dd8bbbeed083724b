// A part that lies between two pads is a flat strip across their gap. It carries one current and holds no charge.
import { greatest, least } from '../../common/numbers.js';
import {
  along,
  anticlockwise,
  castRay,
  direction,
  distance,
  isInside,
  leftOf,
  outlineOf,
  type Piece,
  type Point,
  type Ring,
  rightOf,
  type Segment,
} from '../polygons/polygon.js';

export interface Bridge {
  /** On each pad: the line across the strip where it starts, and the copper that squares a round pad off up to there. */
  fronts: Segment[];
  tabs: Ring[];
}

/** A point on a pad's very edge counts as on the pad. */
const INSIDE = 2e-6;

/** As wide as the narrower pad, and at most twice as wide as its points are apart. Nothing if there are no pads, or no gap. */
export function bridgeOf(pieces: Piece[], line: Segment): Bridge | undefined {
  const [outline, length] = [outlineOf(pieces), distance(...line)];
  const ends = [line, line.toReversed()].map(([from, to]) => {
    const heading = direction(from, to);
    return { heading, start: along(from, heading, -INSIDE) };
  });
  if (!length || !ends.every(({ start }) => isInside(start, outline))) return undefined;
  const reach = (from: Point, heading: Point): number => castRay(from, heading, outline).reach;
  const room = ends.flatMap(({ start, heading }) => [leftOf, rightOf].map((turn) => reach(start, turn(heading))));
  // Copper that runs on beside the gap leaves room only for a narrower strip.
  for (let half = Math.min(length, least(room)); half > length / 100; half /= 2) {
    const depths = ends.map(({ start, heading }) =>
      greatest([-0.99, -0.5, 0, 0.5, 0.99].map((t) => reach(along(start, leftOf(heading), t * half), heading))),
    );
    if (depths[0] + depths[1] > length - 1e-6) continue;
    const [backs, fronts] = [0, 1].map((share) =>
      ends.map(({ start, heading }, n) => {
        const middle = along(start, heading, share * depths[n]);
        return [-half, half].map((offset) => along(middle, leftOf(heading), offset)) as Segment;
      }),
    );
    return { fronts, tabs: fronts.map((front, n) => anticlockwise([...front, ...backs[n].toReversed()])) };
  }
  return undefined;
}
