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
