/** A point or a vector in the board's plane, in metres. */
export type Point = [x: number, y: number];
/** A closed outline. The inside is on its left. */
export type Ring = Point[];
/** One connected area: its outer ring, then its holes. */
export type Piece = Ring[];
export type Segment = [from: Point, to: Point];
export type Box = [x1: number, y1: number, x2: number, y2: number];

export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
export const along = (p: Point, direction: Point, t: number): Point => [
  p[0] + t * direction[0],
  p[1] + t * direction[1],
];
export const mix = (a: Point, b: Point, t: number): Point => [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
export const middleOf = (line: Segment): Point => mix(line[0], line[1], 0.5);
export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1];
export const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];
export const distance = (a: Point, b: Point): number => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2);
export const leftOf = (v: Point): Point => [-v[1], v[0]];
export const rightOf = (v: Point): Point => [v[1], -v[0]];
/** The signed angle from one direction to another, in radians. */
export const angleBetween = (a: Point, b: Point): number => Math.atan2(cross(a, b), dot(a, b));

export const sameSide = (a: Segment, b: Segment): boolean => distance(middleOf(a), middleOf(b)) < 1e-6;

/** A point as the user would write it, in a unit of so many metres. */
export const showPoint = (p: Point, unit: number): string =>
  `(${p.map((x) => Number((x / unit).toFixed(4))).join(', ')})`;

export function direction(from: Point, to: Point): Point {
  const length = distance(from, to);
  return [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
}

export const sidesOf = (ring: Ring): Segment[] => ring.map((p, i) => [p, ring[(i + 1) % ring.length]]);
export const outlineOf = (pieces: Piece[]): Segment[] => pieces.flat().flatMap(sidesOf);

export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let i = 2; i < ring.length; i++) twice += cross(minus(ring[i - 1], ring[0]), minus(ring[i], ring[0]));
  return twice / 2;
}

export const anticlockwise = (ring: Ring): Ring => (signedArea(ring) < 0 ? ring.toReversed() : ring);

export const rectangle = ([x1, y1, x2, y2]: Box): Ring => [
  [x1, y1],
  [x2, y1],
  [x2, y2],
  [x1, y2],
];

export function boundsOf(points: Iterable<Point>): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const p of points) {
    box[0] = Math.min(box[0], p[0]);
    box[1] = Math.min(box[1], p[1]);
    box[2] = Math.max(box[2], p[0]);
    box[3] = Math.max(box[3], p[1]);
  }
  return box;
}

export const diagonalOf = (box: Box): number => Math.hypot(box[2] - box[0], box[3] - box[1]);

export function distanceToSegment(p: Point, segment: Segment): number {
  const a = segment[0];
  const dx = segment[1][0] - a[0];
  const dy = segment[1][1] - a[1];
  const t = Math.max(0, Math.min(1, ((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy || 1)));
  return Math.sqrt((p[0] - a[0] - t * dx) ** 2 + (p[1] - a[1] - t * dy) ** 2);
}

export function distanceToOutline(p: Point, outline: readonly Segment[]): number {
  let nearest = Infinity;
  for (let i = 0; i < outline.length; i++) nearest = Math.min(nearest, distanceToSegment(p, outline[i]));
  return nearest;
}

/** The multiple of `heading` at which a ray meets a segment; Infinity if it misses. */
export function rayHit(origin: Point, heading: Point, segment: Segment): number {
  const ex = segment[1][0] - segment[0][0];
  const ey = segment[1][1] - segment[0][1];
  const det = heading[0] * ey - heading[1] * ex;
  if (det * det < 1e-8 * (ex * ex + ey * ey) * dot(heading, heading)) return Infinity;
  const dx = segment[0][0] - origin[0];
  const dy = segment[0][1] - origin[1];
  const t = (dx * ey - dy * ex) / det;
  const s = (dx * heading[1] - dy * heading[0]) / det;
  // A ray aimed at a vertex must not slip past it through rounding.
  return t > 0 && s > -1e-4 && s < 1 + 1e-4 ? t : Infinity;
}

/** The first segment that a unit ray meets, leaving out any that it starts on. */
export function castRay(origin: Point, heading: Point, outline: readonly Segment[]): { index: number; reach: number } {
  const hit = { index: -1, reach: Infinity };
  for (let i = 0; i < outline.length; i++) {
    const t = rayHit(origin, heading, outline[i]);
    if (t > 5e-9 && t < hit.reach) {
      hit.index = i;
      hit.reach = t;
    }
  }
  return hit;
}

/** Where two segments cross, if they do. */
export function crossing(a: Segment, b: Segment): Point | undefined {
  const t = rayHit(a[0], minus(a[1], a[0]), b);
  return t <= 1 ? mix(a[0], a[1], t) : undefined;
}

export function isInside(p: Point, outline: readonly Segment[]): boolean {
  let inside = false;
  for (let i = 0; i < outline.length; i++) {
    const a = outline[i][0];
    const b = outline[i][1];
    if (a[1] > p[1] !== b[1] > p[1] && p[0] < a[0] + ((p[1] - a[1]) * (b[0] - a[0])) / (b[1] - a[1])) inside = !inside;
  }
  return inside;
}

/** Mirror (x → −x or y → −y), then turn anticlockwise about the origin, then move. */
export function placement(mirror: 'x' | 'y' | undefined, degrees: number, move: Point): (p: Point) => Point {
  const [c, s] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return (p) => {
    const [x, y] = [mirror === 'x' ? -p[0] : p[0], mirror === 'y' ? -p[1] : p[1]];
    return [move[0] + c * x - s * y, move[1] + s * x + c * y];
  };
}

/** A regular polygon with the circle's area. */
export function circle(centre: Point, diameter: number, sides = 24): Ring {
  const step = (2 * Math.PI) / sides;
  const radius = (diameter / 2) * Math.sqrt(step / Math.sin(step));
  return Array.from({ length: sides }, (_, i) =>
    along(centre, [Math.cos((i + 0.5) * step), Math.sin((i + 0.5) * step)], radius),
  );
}
