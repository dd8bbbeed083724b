// The short lines that calibrate the ports on a wall.

import { greatest, LIGHT_SPEED, least, range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import { densest, groundDistances } from '../../../geometry/board/stack.js';
import type { Site } from '../../../geometry/board/terminals.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import { merge } from '../../../geometry/polygons/booleans.js';
import type { Box, Point, Segment } from '../../../geometry/polygons/polygon.js';
import {
  cross,
  diagonalOf,
  direction,
  distance,
  dot,
  middleOf,
  minus,
  outlineOf,
  rectangle,
} from '../../../geometry/polygons/polygon.js';

type WallSite = Extract<Site, { kind: 'cut' }>;

/** Ports that share their standards, and how far those reach along the wall, from the first port's middle. */
export interface WallGroup {
  ports: number[];
  span: [number, number];
}

const siteOf = ({ ports }: Layout, port: number): WallSite => ports[port].site as WallSite;
const placeBy = (line: Segment, p: Point): number =>
  rounded(1 + dot(minus(p, middleOf(line)), direction(...line)), 10) - 1;
const inLine = (line: Segment, side: Segment): boolean =>
  side.every((p) => Math.abs(cross(minus(p, line[0]), direction(...line))) < 2e-6);

/** How far to each side of its middle a port's field reaches, and a length that is past its gap's field and under a fifth of a wave. */
function sizesOf(
  { stack, frequencies }: Layout,
  { conductor, line }: WallSite,
): { half: number; height: number; wanted: number; longest: number } {
  const [{ level }, width] = [stack.conductors[conductor], distance(...line)];
  const wavelength = LIGHT_SPEED / greatest(frequencies) / densest(stack, level) ** 0.25;
  const height = Math.min(...groundDistances(stack, level), 3 * width);
  return {
    half: width / 2 + Math.min(20 * height, Math.max(2 * height, wavelength / 5 - width / 2)),
    height,
    wanted: Math.max(3 * width, 6 * height),
    longest: wavelength / (5 * densest(stack, level) ** 0.25),
  };
}

/** Ports within each other's reach are coupled lines, and are calibrated together. */
export function groupsOf(layout: Layout): WallGroup[] {
  const waiting = new Set(range(layout.ports.length).filter((port) => siteOf(layout, port).wall));
  const groups: WallGroup[] = [];
  for (const first of waiting) {
    const [{ line }, ports, ends] = [siteOf(layout, first), [first], [] as number[]];
    waiting.delete(first);
    for (const port of ports) {
      const own = siteOf(layout, port);
      const [middle, { half }] = [placeBy(line, middleOf(own.line)), sizesOf(layout, own)];
      ends.push(middle - half, middle + half);
      for (const next of waiting) {
        const other = siteOf(layout, next);
        const near = Math.max(half, sizesOf(layout, other).half) + distance(...other.line) / 2;
        if (
          inLine(line, other.line) &&
          Math.abs(placeBy(line, middleOf(other.line)) - middle) < near &&
          waiting.delete(next)
        )
          ports.push(next);
      }
    }
    groups.push({ ports, span: [least(ends), greatest(ends)] });
  }
  return groups;
}

/**
 * The wall's cross-section round some ports, drawn on for one length and for two, in a box that is too short to resonate.
 * The ports at x = 0 come first.
 */
export function standardsFor(layout: Layout, box: Box, { ports, span }: WallGroup): Layout[] {
  const sites = ports.map((port) => siteOf(layout, port));
  const [{ line }, sizes] = [sites[0], sites.map((site) => sizesOf(layout, site))];
  const spanOf = (points: Point[]): number[] =>
    [least, greatest].map((end) => end(points.map((p) => placeBy(line, p))));
  const within = ([from, to]: number[], limits: number[]): number[] => [
    Math.max(from, limits[0]),
    Math.min(to, limits[1]),
  ];
  const [low, high] = within(span, spanOf(rectangle(box)));
  const narrowest = least(sites.map((site, n) => Math.min(0.05 * sizes[n].height, 0.9 * distance(...site.line))));
  const spans = layout.pieces.map((own) =>
    outlineOf(own)
      .filter((side) => inLine(line, side))
      .map((side) => within(spanOf(side), [low, high]))
      .filter(([from, to]) => to - from > narrowest),
  );
  const short = Math.min(greatest(sizes.map(({ wanted }) => wanted)), ...sizes.map(({ longest }) => longest));
  return [short, 2 * short].map((length) => ({
    ...layout,
    box: [0, low, length, high],
    pieces: spans.map((own) => merge(own.map(([from, to]) => rectangle([0, from, length, to])))),
    across: diagonalOf(box),
    vias: [],
    shapes: [],
    lumped: [],
    refinement: layout.refinement && { ...layout.refinement, places: [] },
    ports: [0, length].flatMap((x) =>
      sites.map(({ conductor, line: own }) => {
        const ends = spanOf(own).map((y): Point => [x, y]);
        return {
          site: { kind: 'cut', conductor, line: (x ? ends : ends.reverse()) as Segment, wall: { shift: 0 } },
          impedance: 50,
          place: layout.place,
        };
      }),
    ),
  }));
}
