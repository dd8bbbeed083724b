// The room that a fed edge has for its line, drawn on outward.
import { clamp, least } from '../../common/numbers.js';
import {
  along,
  circle,
  direction,
  distance,
  dot,
  minus,
  mix,
  outlineOf,
  type Point,
  rightOf,
  type Segment,
} from '../polygons/polygon.js';
import type { Board } from './board.js';
import { screened } from './stack.js';

/** Away from the metal, or the slot, that lies on a side's left. */
export const outwardOf = (line: Segment): Point => rightOf(direction(...line));

export const laneOf = ([a, b]: Segment, length: number): Point[] => [
  a,
  along(a, outwardOf([a, b]), length),
  along(b, outwardOf([a, b]), length),
  b,
];

/** How far a side, widened by `margin`, can run outward before it meets one of the obstacles. */
export function clearRun(line: Segment, margin: number, obstacles: Segment[]): number {
  const [across, outward, width] = [direction(...line), outwardOf(line), distance(...line)];
  const [low, high] = [1e-6 - margin, width + margin - 1e-6];
  let run = Infinity;
  for (const side of obstacles) {
    const [a, b] = side.map((p): Point => [dot(minus(p, line[0]), across), dot(minus(p, line[0]), outward)]);
    // Clip the side to the lane, then take its nearest point ahead.
    if (Math.max(a[0], b[0]) < low || Math.min(a[0], b[0]) > high) continue;
    const ahead = [a, b].map(
      (p) => (a[0] === b[0] ? p : mix(a, b, (clamp(p[0], low, high) - a[0]) / (b[0] - a[0])))[1],
    );
    if (Math.max(...ahead) > 1e-6) run = Math.min(run, Math.max(0, Math.min(...ahead)));
  }
  return run;
}

/** How far a side of a conductor can run outward before it meets a via, or metal or a slot in sight. */
export function roomOf({ stack, pieces, vias }: Board, conductor: number, line: Segment): number {
  const { level } = stack.conductors[conductor];
  const obstacles = [
    outlineOf(vias.map(({ at, diameter }) => [circle(at, diameter, 8)])),
    ...stack.conductors.map((other, c) => (screened(stack, level, other.level) ? [] : outlineOf(pieces[c]))),
  ];
  return least(obstacles.map((sides) => clearRun(line, 0, sides)));
}
