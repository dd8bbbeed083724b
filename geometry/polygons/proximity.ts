import { minBy } from '../../common/numbers.js';
import { type Box, boundsOf, distanceToSegment, type Point, type Ring, type Segment, sidesOf } from './polygon.js';

/** The pairs of boxes that come within `reach` of each other, by a sweep along x. */
export function* nearPairs(boxes: Box[], reach: number): Generator<[number, number]> {
  const order = [...boxes.keys()].sort((a, b) => boxes[a][0] - boxes[b][0]);
  for (let i = 0; i < order.length; i++) {
    const own = boxes[order[i]];
    for (let j = i + 1; j < order.length && boxes[order[j]][0] <= own[2] + reach; j++) {
      const other = boxes[order[j]];
      if (other[1] <= own[3] + reach && other[3] >= own[1] - reach) yield [order[i], order[j]];
    }
  }
}

export const boxesOverlap = (a: Box, b: Box): boolean => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

export const widened = (box: Box, margin: number): Box => box.map((x, n) => x + (n < 2 ? -margin : margin)) as Box;

/** Of two sides that do not cross: the end of one that is nearest to the other, and how near. */
export function nearestEnd(a: Segment, b: Segment): { at: Point; gap: number } {
  const ends = [
    ...a.map((at) => ({ at, gap: distanceToSegment(at, b) })),
    ...b.map((at) => ({ at, gap: distanceToSegment(at, a) })),
  ];
  return minBy(ends, ({ gap }) => gap);
}

/** The sides of some rings that come within `reach` of each other, and are not neighbours. */
export function* nearSides(
  rings: Ring[],
  reach: number,
): Generator<{ a: Segment; b: Segment; at: Point; gap: number }> {
  const sides = rings.flatMap(sidesOf);
  for (const [i, j] of nearPairs(sides.map(boundsOf), reach)) {
    const [a, b] = [sides[i], sides[j]];
    if (a[1] === b[0] || b[1] === a[0]) continue;
    const nearest = nearestEnd(a, b);
    if (nearest.gap < reach) yield { a, b, ...nearest };
  }
}

/** Points sorted into squares, so that a search among many looks at few. */
export class PointGrid {
  private readonly squares = new Map<number, Point[]>();

  constructor(
    private readonly pitch: number,
    points: Point[],
  ) {
    for (const p of points) this.add(p);
  }

  add(p: Point): void {
    const key = Math.floor(p[0] / this.pitch) * 2 ** 26 + Math.floor(p[1] / this.pitch);
    if (!this.squares.get(key)?.push(p)) this.squares.set(key, [p]);
  }

  /** Whether a point passes a test that none further than `reach` from `centre` can. */
  some(centre: Point, reach: number, test: (p: Point) => boolean): boolean {
    const { pitch } = this;
    for (let i = Math.floor((centre[0] - reach) / pitch); i <= (centre[0] + reach) / pitch; i++)
      for (let j = Math.floor((centre[1] - reach) / pitch); j <= (centre[1] + reach) / pitch; j++)
        if (this.squares.get(i * 2 ** 26 + j)?.some(test)) return true;
    return false;
  }
}
