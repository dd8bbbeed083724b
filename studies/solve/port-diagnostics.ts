// What makes a port's result doubtful, and what to change.

import { FEEDS } from '../../common/defaults.js';
import { greatest, LIGHT_SPEED, least, minBy, sum, wavenumber } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { contactsOf } from '../../geometry/board/board.js';
import type { Edge } from '../../geometry/board/edges.js';
import { metalBeside } from '../../geometry/board/edges.js';
import { densest, groundDistances } from '../../geometry/board/stack.js';
import type { Via } from '../../geometry/board/vias.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Feed, Mesh } from '../../geometry/mesh/mesh.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import {
  along,
  direction,
  distance,
  distanceToOutline,
  isInside,
  middleOf,
  outlineOf,
} from '../../geometry/polygons/polygon.js';
import type { SweepBand } from '../../solver/analysis/sweep.js';
import type { Region } from '../../solver/green/guided-waves.js';
import { guidedIndices, isEvenlyFilled, regionsAt } from '../../solver/green/guided-waves.js';
import type { LineConstants } from '../../solver/ports/wave/reference-planes.js';

/** An edge port with its feed. */
interface Fed {
  layout: Layout;
  feed: Feed;
  port: number;
  edge: Edge;
  bands: SweepBand[];
}

/** The first transverse resonance of the line, or the first higher wave of the slab. */
function secondMode({ layout: { stack, frequencies }, feed, port, edge }: Fed): string | undefined {
  const { level } = stack.conductors[edge.conductor];
  const regions = regionsAt(stack, level, wavenumber(greatest(frequencies)));
  const spacing = sum(groundDistances(stack, level));
  const fringes = spacing < Infinity ? (Math.PI * spacing) / 2 : 0.8 * feed.height;
  const across = LIGHT_SPEED / (Math.sqrt(densest(stack, level)) * (2 * distance(...edge.line) + fringes));
  const slab = least(
    regions.map(({ layers, open }) => {
      const closed = !open.includes(true);
      const quarters = open.includes(false) ? 4 : 2;
      return (
        LIGHT_SPEED /
        sum(
          layers.map(
            ({ thickness, er }) => thickness * (closed ? 2 * Math.sqrt(er) : quarters * Math.sqrt(Math.max(0, er - 1))),
          ),
        )
      );
    }),
  );
  if (Math.min(across, slab) >= greatest(frequencies)) return undefined;
  const fix = across < slab ? 'Narrow the feed' : 'Use a thinner board';
  return `the feed of port ${port + 1} carries a second mode above ${formatHertz(Math.min(across, slab), 3)}, which S leaves out. ${fix}, or stop the sweep lower.`;
}

/** Whether a strip can launch a region's wave to any extent. Between two grounds that takes unlike dielectrics. */
function launches({ layers, open }: Region, k: number): boolean {
  const ers = layers.map(({ er }) => er);
  const contrast = 1 - least(ers) / greatest(ers);
  return (
    open.includes(true) ||
    contrast ** 2 * k * Math.sqrt(greatest(ers)) * sum(layers.map(({ thickness }) => thickness)) > 0.01
  );
}

function leak({ layout: { stack }, port, edge, bands }: Fed): string | undefined {
  const { level, ground } = stack.conductors[edge.conductor];
  const leaks = bands.some(({ points, lines }) =>
    [0, points.length - 1].some((n) =>
      regionsAt(stack, level, points[n]).some(
        (region) =>
          (ground || launches(region, points[n])) &&
          (lines[n].get(port) as LineConstants).effectivePermittivity <
            0.995 * greatest([0, ...guidedIndices(region, points[n])]) ** 2,
      ),
    ),
  );
  const fix = ground
    ? 'Draw it on a metal layer, and join the grounds with vias.'
    : 'Put the strip nearer the denser dielectric.';
  return leaks
    ? `the line of port ${port + 1} is faster than a wave that the stack itself guides, so it leaks. ${fix}`
    : undefined;
}

function cramped({
  layout: { stack, unit },
  feed: { room, leadSteps, step, height },
  port,
  edge,
}: Fed): string | undefined {
  const run = room + leadSteps * step;
  const covered = sum(groundDistances(stack, stack.conductors[edge.conductor].level)) < Infinity;
  const uneven = covered && !regionsAt(stack, stack.conductors[edge.conductor].level, 1).every(isEvenlyFilled);
  if (run >= FEEDS.goodRoom * height && !(uneven && room < Infinity)) return undefined;
  const fix = uneven
    ? 'Under a lid it needs a clear run: turn it to face open board.'
    : `Give it ${FEEDS.goodRoom} board thicknesses of clear run.`;
  return `port ${port + 1} is poorly calibrated: its line, drawn on outward, meets metal, a slot or another feed after ${rounded((run + height) / unit.metres, 3)} ${unit.name}. ${fix}`;
}

function staggered({ feed: { strips, height }, port, edge }: Fed): string | undefined {
  const { setback } = strips.filter((strip) => strip.port === port)[0];
  const reach = Math.hypot(setback, distance(...edge.line) + 4 * height);
  if (
    setback <= height ||
    !strips.some((other) => other.setback < setback && distance(other.line[0], edge.line[0]) < reach)
  )
    return undefined;
  return `port ${port + 1} lies behind a fed edge close beside it, so some coupling between their lines stays in S. End both on one line.`;
}

/** Whether vias join the metal at a point to a ground. One alone is more likely a resonator's. */
function isGround(layout: Layout, { conductor, line }: Edge, beside: Point): boolean {
  const piece = minBy(layout.pieces[conductor], (own) => distanceToOutline(beside, outlineOf([own])));
  const outline = outlineOf([piece]);
  if (distanceToOutline(middleOf(line), outline) < 1e-6) return false;
  const toGround = (via: Via): boolean => contactsOf(layout, via).some((c) => layout.stack.conductors[c].ground);
  return layout.vias.filter((via) => isInside(via.at, outline) && toGround(via)).length > 1;
}

function groundsBeside({ layout, feed, port, edge }: Fed): string | undefined {
  const { line, conductor, form } = edge;
  if (form !== 'plain') return undefined;
  const close = ([0, 1] as const).filter((end) => {
    const gap = metalBeside(layout, conductor, line, end)?.gap ?? Infinity;
    return (
      gap < 1.5 * feed.height && isGround(layout, edge, along(line[end], direction(line[1 - end], line[end]), gap))
    );
  });
  if (!close.length) return undefined;
  const fix =
    close.length === 2 ? '"coplanar: true" may be meant.' : 'With ground on both sides, "coplanar: true" may be meant.';
  return `port ${port + 1} has grounded metal close beside it, but is fed as a plain line of another impedance. ${fix}`;
}

function otherModes({ port, bands }: Fed): string | undefined {
  const share = greatest(bands.map((band) => band.otherModes[port]));
  if (share < 0.05) return undefined;
  return `up to ${(100 * share).toFixed(0)} % of the power leaves port ${port + 1} in another mode of its line, and shows in S as loss. Make the layout symmetric about the line, or tie its grounds with vias.`;
}

export const diagnosePorts = (layout: Layout, mesh: Mesh, bands: SweepBand[]): string[] =>
  mesh.feeds.flatMap((feed) =>
    feed.ports.flatMap(({ port }) => {
      const fed = { layout, feed, port, bands, edge: layout.ports[port].site as Edge };
      return [secondMode, leak, cramped, staggered, groundsBeside, otherModes].flatMap((check) => check(fed) ?? []);
    }),
  );
