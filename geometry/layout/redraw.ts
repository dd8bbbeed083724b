import { InputError } from '../../common/errors.js';
import { minBy } from '../../common/numbers.js';
import { isOnWall } from '../board/housing.js';
import { laneOf } from '../board/lanes.js';
import type { Port } from '../board/terminals.js';
import { grow, intersect, merge } from '../polygons/booleans.js';
import {
  along,
  anticlockwise,
  direction,
  distance,
  distanceToSegment,
  middleOf,
  mix,
  outlineOf,
  type Point,
  rectangle,
  type Segment,
} from '../polygons/polygon.js';
import type { Layout } from './layout.js';

/** Moves one conductor's outlines, as etching and misplacement do, and takes its ports and parts along. */
export function redraw(layout: Layout, conductor: number, outward: number, shift: Point): Layout {
  const { box } = layout;
  // What is joined to a wall stays joined.
  const stubs = outlineOf(layout.pieces[conductor]).flatMap((side) =>
    isOnWall(box, side) ? [anticlockwise(laneOf(side, 1e-5 + 3 * Math.hypot(outward, ...shift)))] : [],
  );
  const drawn = layout.pieces[conductor].flat();
  const rings = (box ? merge([...drawn, ...stubs]).flat() : drawn).map((ring) => ring.map((p) => along(p, shift, 1)));
  const grown = outward ? grow(rings, outward) : rings;
  const pieces = merge(box ? intersect(grown, [rectangle(box)]) : grown);
  const shifted = (line: Segment): Segment => line.map((p) => along(p, shift, 1)) as Segment;
  const [before, after] = [outlineOf(layout.pieces[conductor]), outlineOf(pieces)];
  // A fed side may be only part of one of the outline's, as beside a coplanar line.
  const fed = (line: Segment): Segment => {
    const whole = minBy(before, (side) => distanceToSegment(middleOf(line), side));
    const moved = minBy(after, (side) => distance(middleOf(side), middleOf(shifted(whole))));
    if (!moved) throw new InputError('etching removes a feed altogether. Lower the tolerance.');
    return line.map((p) => mix(...moved, distance(whole[0], p) / distance(...whole))) as Segment;
  };
  const follow = <Entry extends { site: Port['site'] }>(entry: Entry): Entry => {
    const { site } = entry;
    if (site.kind === 'via' || site.conductor !== conductor) return entry;
    if (site.kind === 'cut' && site.wall) return { ...entry, site: { ...site, line: fed(site.line) } };
    if (site.kind !== 'edge') {
      const [a, b] = shifted(site.line);
      const longer = (p: Point, q: Point): Point => along(p, direction(q, p), 3 * Math.abs(outward));
      return { ...entry, site: { ...site, line: [longer(a, b), longer(b, a)] } };
    }
    const strips = site.strips.map(fed);
    const line = layout.stack.conductors[conductor].ground ? [strips[0][1], strips[1][0]] : strips[0];
    return { ...entry, site: { ...site, strips, line } };
  };
  return {
    ...layout,
    pieces: layout.pieces.with(conductor, pieces),
    ports: layout.ports.map(follow),
    lumped: layout.lumped.map(follow),
  };
}
