// A layout as two two-sided boards, which lie back to back at one of its grounds.

import { InputError, suggest } from '../../../common/errors.js';
import { greatest, linspace, minBy, range, sum } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import { boundsOfBoard } from '../../board/board.js';
import type { Edge } from '../../board/edges.js';
import { laneOf, outwardOf } from '../../board/lanes.js';
import type { Conductor, Dielectric, Stack } from '../../board/stack.js';
import { spanOf, type Via } from '../../board/vias.js';
import type { Layout } from '../../layout/layout.js';
import { grow, intersect, merge, subtract } from '../../polygons/booleans.js';
import type { Box, Piece, Point, Ring } from '../../polygons/polygon.js';
import {
  along,
  anticlockwise,
  castRay,
  circle,
  diagonalOf,
  direction,
  distance,
  distanceToOutline,
  isInside,
  middleOf,
  outlineOf,
  rectangle,
  sidesOf,
} from '../../polygons/polygon.js';
import { widened } from '../../polygons/proximity.js';

export type Hole = Pick<Via, 'at' | 'diameter'>;

/** One of the two, seen from the project's top. */
export interface SingleBoard {
  metal: Conductor;
  cores: Dielectric[];
  /** What the project has over its circuit, such as solder mask. */
  cover?: Dielectric;
  circuit: Piece[];
  /** Where its circuit's side has no solder mask. */
  bare: Piece[];
  plated: Hole[];
}

export interface BoardPair {
  frame: Box;
  ground: Conductor;
  /** The copper of the ground, which each board has. */
  plane: Piece[];
  boards: SingleBoard[];
  pins: Hole[];
  /** Where each connector meets the edge. */
  connectors: { port: number; at: Point; board: number }[];
  notes: string[];
}

/** In metres. The lands take the legs of an edge-launch SMA with a flange 9.5 mm wide. */
const SMA = { inner: 2.3e-3, outer: 4.9e-3, length: 3.8e-3, drill: 0.5e-3 };
/** An alignment hole, how far it lies from the edge, and the ring that is etched free round it. */
const PIN = { diameter: 2e-3, inset: 2.2e-3, free: 0.25e-3 };

/** The outline of a board, with one margin or four: left, bottom, right and top. */
export function frameOf(layout: Layout, margin: number | number[]): Box {
  const margins = [margin].flat();
  if (![1, 4].includes(margins.length) || !margins.every((own) => own >= 0 && own < Infinity))
    throw new InputError('a margin is one length or four: left, bottom, right and top. None may be below 0.');
  return boundsOfBoard(layout).map((x, n) => x + (n < 2 ? -1 : 1) * (margins[n] ?? margins[0])) as Box;
}

/** The grounds that have a layer of metal on each side. */
export const sharedGrounds = ({ conductors }: Stack): string[] =>
  conductors.flatMap(({ name, ground }, c) =>
    ground && conductors[c - 1]?.ground === false && conductors[c + 1]?.ground === false ? name : [],
  );

function findGround({ stack, place }: Layout, name?: string): number {
  const shared = sharedGrounds(stack);
  const fail = (reason: string): never => {
    throw new InputError(reason, { file: place.file });
  };
  if (!shared.length) fail('no ground has a layer of metal on each side, so this is one board. Export it whole.');
  if (name !== undefined && !shared.includes(name))
    fail(`"${name}" is not a ground between two boards. ${suggest(name, shared)}`);
  const g = stack.conductors.findIndex((own) => own.name === (name ?? shared[0]));
  for (const [c, { name: other, ground, level }] of stack.conductors.entries()) {
    const isCover = ground && Math.abs(c - g) === 2 && stack.dielectrics[c < g ? level : level - 1].er < 1.01;
    if (Math.abs(c - g) > 1 && !isCover)
      fail(`with "${other}", one of the boards would have more than two sides. Export the stack whole.`);
  }
  return g;
}

/** The two lands beside a feed where it meets the edge, and the vias that tie them to the ground. */
function landsOf({ line }: Edge, end: Point, height: number): { rings: Ring[]; vias: Hole[] } {
  const [across, outward] = [direction(...line), outwardOf(line)];
  // Two board heights away, a ground hardly changes the line's impedance.
  const inner = Math.max(SMA.inner, distance(...line) / 2 + 2 * height);
  const outer = Math.max(SMA.outer, inner + 3 * SMA.drill);
  const at = (side: number, back: number): Point => along(along(end, across, side), outward, -back);
  return {
    rings: [-1, 1].map((sign) =>
      anticlockwise([
        at(sign * inner, 0),
        at(sign * outer, 0),
        at(sign * outer, SMA.length),
        at(sign * inner, SMA.length),
      ]),
    ),
    vias: [-1, 1].flatMap((sign) =>
      [0.22, 0.52, 0.82].map((share) => ({
        at: at(sign * (inner + 1.2 * SMA.drill), share * SMA.length),
        diameter: SMA.drill,
      })),
    ),
  };
}

/** Three holes near the edge, clear of the fields. Their triangle has unequal sides, so no turn or flip matches it. */
function placePins(frame: Box, taken: Piece[], clearance: number): Hole[] | undefined {
  const outline = outlineOf(taken);
  const inner = widened(frame, -PIN.inset);
  const corners = rectangle(inner);
  const free = sidesOf(corners)
    .flatMap(([a, b]) => linspace(0, distance(a, b), 41).map((run) => along(a, direction(a, b), run)))
    .map((p) => p.map((x) => Math.round(1e4 * x) / 1e4) as Point)
    .filter((p) => !isInside(p, outline) && distanceToOutline(p, outline) >= clearance + PIN.diameter / 2);
  if (!free.length || inner[2] <= inner[0] || inner[3] <= inner[1]) return undefined;
  const farthestFrom = (p: Point): Point => minBy(free, (own) => -distance(own, p));
  const first = minBy(free, (p) => distance(p, corners[0]));
  const second = farthestFrom(first);
  const thirds = free.filter((p) => {
    const [a, b, c] = [distance(p, first), distance(p, second), distance(first, second)].sort((x, y) => x - y);
    return a > 2 * PIN.diameter && Math.min(b - a, c - b, a + b - c) > PIN.diameter / 2;
  });
  if (!thirds.length) return undefined;
  const third = minBy(thirds, (p) => -distance(p, first) - distance(p, second));
  return [first, second, third].map((at) => ({ at, diameter: PIN.diameter }));
}

/** Without a `name`, at the first ground that has a board on each side. */
export function splitBoards(layout: Layout, margin: number | number[], name?: string): BoardPair {
  const { conductors, dielectrics } = layout.stack;
  const g = findGround(layout, name);
  const frame = frameOf(layout, margin);
  const whole = [rectangle(frame)];
  const faces = [g - 1, g + 1];
  const cores = faces.map((c) => dielectrics.slice(...spanOf({ from: conductors[c].level, to: conductors[g].level })));
  const height = greatest(cores.map((own) => sum(own.map(({ thickness }) => thickness))));
  const notes: string[] = [];
  const edges = layout.ports.flatMap(({ site, place }, p) => {
    if (site.kind !== 'edge') {
      notes.push(`port ${p + 1} is not on an edge, so it gets no connector.`);
      return [];
    }
    const lanes = intersect(
      site.strips.map((line) => anticlockwise(laneOf(line, diagonalOf(frame)))),
      whole,
    );
    if (intersect(grow(lanes, -1e-5), layout.pieces[site.conductor].flat()).length)
      throw new InputError(
        `port ${p + 1}'s feed would run into other shapes on its way to the edge. Draw it out past them.`,
        place,
      );
    const [from, outward] = [middleOf(site.line), outwardOf(site.line)];
    const inside = along(from, outward, -1e-6);
    return [
      { site, lanes, port: p + 1, end: along(inside, outward, castRay(inside, outward, sidesOf(whole[0])).reach) },
    ];
  });
  const drawn = (c: number): Ring[] => [
    ...layout.pieces[c].flat(),
    ...edges.flatMap(({ site, lanes }) => (site.conductor === c ? lanes : [])),
  ];
  const keepOut = grow(merge([...faces, g].flatMap(drawn)).flat(), 0.9 * height);
  // A connector straddles both boards, so each gets its lands.
  const lands = edges.flatMap(({ site, end, port }) => {
    const own = landsOf(site, end, height);
    if (site.form === 'plain' && site.conductor !== g && !intersect(own.rings, keepOut).length) return own;
    notes.push(
      site.form === 'plain' && site.conductor !== g
        ? `port ${port} gets no lands, since other shapes are in their way. If those are not its own lands, widen the margin on that side.`
        : `port ${port} is no plain microstrip, so it gets no lands. Draw those of its connector.`,
    );
    return [];
  });
  for (const [n, a] of edges.entries())
    for (const b of edges.slice(0, n))
      if (distance(a.end, b.end) < 2 * SMA.outer)
        notes.push(
          `ports ${b.port} and ${a.port} reach the edge ${rounded(1e3 * distance(a.end, b.end), 2)} mm apart, and two SMAs need 10 mm. Lead the feeds apart.`,
        );
  const landRings = intersect(
    lands.flatMap(({ rings }) => rings),
    whole,
  );
  const stitches = lands
    .flatMap(({ vias }) => vias)
    .filter(
      ({ at }, n, all) =>
        isInside(at, sidesOf(rectangle(widened(frame, -SMA.drill)))) &&
        all.slice(0, n).every((other) => distance(at, other.at) > 1.5 * SMA.drill),
    );
  if (layout.vias.some((via) => spanOf(via)[0] < g && spanOf(via)[1] > g))
    notes.push('a via that runs through both boards is a plated hole in each. Solder a wire through the two.');

  const boards = faces.map((c, side): SingleBoard => {
    const vias = layout.vias.filter((via) => spanOf(via)[0] <= Math.min(c, g) && spanOf(via)[1] >= Math.max(c, g));
    const outline = outlineOf(layout.pieces[c]);
    const pads = vias.flatMap(({ at, diameter }) => (isInside(at, outline) ? [] : [circle(at, diameter + 0.3e-3)]));
    const outside = dielectrics[conductors[c].level + (side ? 0 : -1)];
    const cover = outside?.er > 1.01 ? outside : undefined;
    const solder = edges.map(({ end }) => circle(end, 2 * Math.hypot(SMA.outer, SMA.length)));
    return {
      metal: conductors[c],
      cores: side ? cores[side].toReversed() : cores[side],
      cover,
      circuit: merge([...drawn(c), ...landRings, ...pads]),
      // Mask that the project does not have would detune it.
      bare: merge(cover ? intersect(solder, whole) : whole),
      plated: [...vias, ...stitches],
    };
  });
  const slots = merge(drawn(g));
  const taken = [
    ...boards.flatMap(({ circuit }) => circuit.flat()),
    ...slots.flat(),
    ...layout.vias.map(({ at, diameter }) => circle(at, diameter)),
  ];
  const clearance = 3 * height;
  const pins = placePins(frame, merge(taken), clearance);
  if (!pins)
    throw new InputError(
      `there is no room for three alignment holes clear of the circuit. Give two sides a margin of ${Math.ceil(1e3 * (clearance + PIN.inset + PIN.diameter / 2) + 0.1)} mm.`,
      { file: layout.place.file },
    );
  const freed = pins.map(({ at, diameter }) => circle(at, diameter + 2 * PIN.free));
  return {
    frame,
    ground: conductors[g],
    plane: merge(subtract(whole, [...slots.flat(), ...freed])),
    boards,
    pins,
    connectors: range(edges.length).map((n) => ({
      port: edges[n].port,
      at: edges[n].end,
      board: +(edges[n].site.conductor > g),
    })),
    notes,
  };
}
