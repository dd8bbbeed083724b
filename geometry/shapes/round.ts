// Shapes with curved edges, as polygons of the same area.

import { range } from '../../common/numbers.js';
import { unite } from '../polygons/booleans.js';
import { along, circle, type Point, type Ring } from '../polygons/polygon.js';
import type { Reader } from '../project/reader.js';
import type { ShapeData } from '../project/schema.js';

type Span = NonNullable<ShapeData['arc']>;

/** The most that one side turns, in radians: that of a circle's 24. */
const STEP = Math.PI / 12;

export function ellipse(read: Reader, { at, size }: NonNullable<ShapeData['ellipse']>): Ring {
  const [centre, [width, height]] = [
    read.at('at').point(at),
    size.map((own) => read.at('size').positive(own, 'length')),
  ];
  return circle([0, 0], 1).map(([x, y]) => [centre[0] + width * x, centre[1] + height * y]);
}

/** The centre, the radius, and the points at any radius, anticlockwise. The ends lie on the circle, so that tracks meet them. */
function readSpan(
  read: Reader,
  span: Span,
): { centre: Point; radius: number; whole: boolean; rim(radius: number): Point[] } {
  const [centre, radius] = [read.at('at').point(span.at), read.at('radius').positive(span.radius, 'length')];
  const ends = (['from', 'to'] as const).map((key) => (read.at(key).number(span[key]) * Math.PI) / 180);
  const [from, turn] = [Math.min(...ends), Math.abs(ends[1] - ends[0])];
  if (turn < 1e-6 || turn > 2 * Math.PI + 1e-9)
    read.fail('"from" and "to" must differ, by 360 degrees at most. Change one.');
  const sides = Math.max(3, Math.ceil(turn / STEP - 1e-9));
  // The inner corners lie outside the circle by the factor s that keeps the area: (n − 2)·s² + 2·s = turn / sin(turn / n).
  const out = (Math.sqrt(1 + ((sides - 2) * turn) / Math.sin(turn / sides)) - 1) / (sides - 2);
  const rim = (own: number): Point[] =>
    range(sides + 1).map((n) => {
      const angle = from + (turn * n) / sides;
      return along(centre, [Math.cos(angle), Math.sin(angle)], n % sides ? out * own : own);
    });
  return { centre, radius, rim, whole: turn > 2 * Math.PI - 1e-9 };
}

export function sector(read: Reader, span: Span): Ring[] {
  const { centre, radius, rim, whole } = readSpan(read, span);
  return [whole ? circle(centre, 2 * radius) : [centre, ...rim(radius)]];
}

export function arc(read: Reader, span: Span, width: number): Ring[] {
  const { centre, radius, rim, whole } = readSpan(read, span);
  if (width >= 2 * radius) read.fail('this arc is too wide for its radius. Narrow it, or draw a sector.');
  return whole
    ? [circle(centre, 2 * radius + width), circle(centre, 2 * radius - width).reverse()]
    : unite([[...rim(radius + width / 2), ...rim(radius - width / 2).reverse()]]);
}
