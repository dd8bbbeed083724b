// With symmetry on, Sonnet solves the box's upper half and its mirror image, whatever is drawn in the lower half.

import { intersect, merge, withoutHoles } from '../../polygons/booleans.js';
import { anticlockwise, type Point, type Ring, rectangle } from '../../polygons/polygon.js';

/** What a polygon becomes. Both are in Sonnet's coordinates, and the box has this size. */
export function mirrored(corners: Ring, [width, height]: Point): Ring[] {
  // The booleans work in metres on a grid, so the box is made 0.1 m high for them.
  const scale = 0.1 / height;
  const ring = anticlockwise(corners.map(([x, y]): Point => [scale * x, scale * y]));
  const upper = intersect([ring], [rectangle([0, 0, scale * width, 0.05])]);
  const lower = upper.map((own) => own.map(([x, y]): Point => [x, 0.1 - y]).toReversed());
  return merge([...upper, ...lower])
    .flatMap(withoutHoles)
    .map((own) => own.map((p) => p.map((x) => Number((x / scale).toPrecision(7))) as Point));
}
