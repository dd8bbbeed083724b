// A housing's side walls.

import type { Box, Point, Ring, Segment } from '../polygons/polygon.js';
import type { Reader } from '../project/reader.js';
import type { Via } from './vias.js';

/** Anything this near to a wall lies on it, in metres. It covers coordinates typed to three decimals of a millimetre. */
const TOUCH = 1e-6;

export const isOnWall = (box: Box | undefined, [a, b]: Segment): boolean =>
  !!box?.some((wall, n) => Math.abs(a[n % 2] - wall) < TOUCH && Math.abs(b[n % 2] - wall) < TOUCH);

const isOutside = (box: Box, p: Point, margin = 0): boolean =>
  box.some((wall, n) => (n < 2 ? wall - p[n % 2] : p[n % 2] - wall) > TOUCH - margin);

/** Refuses what lies outside the walls, and puts what nearly touches them onto them. */
export function fitInside(read: Reader, box: Box, rings: Ring[]): Ring[] {
  const stray = rings.flat().find((p) => isOutside(box, p));
  if (stray) read.fail(`this reaches outside the box, at ${read.show(stray)}. Move it in, or widen the box.`);
  const snap = (x: number, axis: number): number =>
    [box[axis], box[axis + 2]].find((wall) => Math.abs(x - wall) <= TOUCH) ?? x;
  return rings.map((ring) => ring.map((p) => p.map(snap) as Point));
}

export function checkVias(read: Reader, box: Box, vias: Via[]): void {
  const stray = vias.find(({ at, diameter }) => isOutside(box, at, 0.75 * diameter));
  if (stray) read.fail(`the via at ${read.show(stray.at)} reaches the box's wall. Move it in, or widen the box.`);
}
