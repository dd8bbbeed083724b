// Decides how each fed edge is drawn on outward.

import { type Density, FEEDS } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { clamp, greatest, LIGHT_SPEED, least, range } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Edge } from '../board/edges.js';
import { betterPlace } from '../board/edges.js';
import { clearRun, laneOf, outwardOf, roomOf } from '../board/lanes.js';
import { densest, groundDistances, screened } from '../board/stack.js';
import type { Layout } from '../layout/layout.js';
import type { Point, Segment } from '../polygons/polygon.js';
import { distance, dot, middleOf, minus, sameSide, showPoint, sidesOf } from '../polygons/polygon.js';

/** One strip or slot of a port's line, drawn on outward from its edge. */
export interface Strip {
  port: number;
  conductor: number;
  line: Segment;
  /** How far its edge lies behind the foremost edge of its feed. */
  setback: number;
}

/** Lines that run out side by side, and so are coupled. Most feeds have one. */
export interface FeedPlan {
  strips: Strip[];
  /** Each port, with its strips in the order of its edge's, as places in the list above. */
  ports: { port: number; strips: number[] }[];
  outward: Point;
  /** Length of a cell along the line. */
  step: number;
  /** Steps of line that are solved for. Beyond them it carries pure travelling waves. */
  leadSteps: number;
  /** How far it can run past its lead. Infinity unless something is in its way. */
  room: number;
  /** Distance to the nearest return: a ground, or the metal beside it. */
  height: number;
}

/** An edge port, with how far its field reaches and how far its line can run. */
interface Fed {
  port: number;
  edge: Edge;
  level: number;
  height: number;
  room: number;
}

type Draft = Pick<FeedPlan, 'strips' | 'ports' | 'outward' | 'step' | 'height'> & { members: Fed[]; lead: number };

/** Stands for the whole length of a feed, in metres. */
const ENDLESS = 1e3;

function refuse(layout: Layout, { port, edge, height }: Fed, room: number, obstacle: string): never {
  const { name, metres } = layout.unit;
  const [have, need] = [Math.max(0, room), FEEDS.leastRoom * height].map((x) => `${rounded(x / metres, 3)} ${name}`);
  const show = (p: Point): string => showPoint(p, metres);
  const others = layout.ports.flatMap(({ site }) => (site.kind === 'edge' ? [middleOf(site.line)] : []));
  const fix =
    edge.form === 'plain'
      ? betterPlace({ show }, layout, edge.conductor, middleOf(edge.line), others)
      : 'Lead the line, with the metal beside it, out to the edge of the layout.';
  throw new InputError(
    `the line of port ${port + 1}, drawn on outward from ${show(middleOf(edge.line))}, meets ${obstacle} after ${have}, and needs ${need}. ${fix}`,
    layout.ports[port].place,
  );
}

function fedPorts(layout: Layout): Fed[] {
  return layout.ports.flatMap(({ site: edge }, port) => {
    if (edge.kind !== 'edge') return [];
    const { level } = layout.stack.conductors[edge.conductor];
    const height = Math.min(edge.span, ...groundDistances(layout.stack, level));
    const fed = {
      port,
      edge,
      level,
      height,
      room: least(edge.strips.map((line) => roomOf(layout, edge.conductor, line))),
    };
    return fed.room < FEEDS.leastRoom * height ? refuse(layout, fed, fed.room, 'metal, a slot or a via') : fed;
  });
}

/** Ports that face one way and see each other make one feed, if the rear one has the room to draw level. */
function groupsOf({ stack }: Layout, all: Fed[]): Fed[][] {
  const groups: Fed[][] = [];
  for (const own of all) {
    const outward = outwardOf(own.edge.line);
    const joins = (other: Fed): boolean => {
      const ahead = dot(minus(other.edge.line[0], own.edge.line[0]), outward);
      const [a, b] = [own, other].map(({ edge }) => stack.conductors[edge.conductor].ground);
      const open =
        (ahead > 0 ? own : other).room > Math.abs(ahead) + FEEDS.leastRoom * Math.min(own.height, other.height);
      return (
        a === b &&
        dot(outward, outwardOf(other.edge.line)) > 1 - 1e-7 &&
        !screened(stack, own.level, other.level) &&
        open
      );
    };
    const group = groups.find((others) => others.every(joins));
    if (group) group.push(own);
    else groups.push([own]);
  }
  return groups;
}

function draftOf({ stack, frequencies }: Layout, members: Fed[], density: Density): Draft {
  const outward = outwardOf(members[0].edge.line);
  const front = greatest(members.flatMap(({ edge }) => edge.strips.map((line) => dot(line[0], outward))));
  const strips: Strip[] = [];
  const ports = members.map(({ port, edge: { conductor, strips: lines } }) => ({
    port,
    strips: lines.map((line) => {
      const shared = strips.findIndex((other) => other.conductor === conductor && sameSide(other.line, line));
      const setback = front - dot(line[0], outward);
      return shared >= 0 ? shared : strips.push({ port, conductor, line, setback: setback > 1e-6 ? setback : 0 }) - 1;
    }),
  }));
  const heights = members.map(({ height }) => height);
  const width = greatest(members.map(({ edge }) => distance(...edge.line)));
  const wavelength = LIGHT_SPEED / greatest(frequencies) / Math.sqrt(densest(stack, members[0].level));
  const lead = Math.max(FEEDS.leadHeights * greatest(heights), FEEDS.leadWidths * width);
  const step = Math.min(wavelength, (lead * 20) / 3) / density.perWavelength;
  return { members, strips, ports, outward, height: least(heights), lead, step };
}

/** Two lines that would meet each stop short: halfway if they face each other, else before the crossing. */
function roomBeside(draft: Draft, line: Segment, other: Draft, rival: Segment): number {
  return dot(draft.outward, other.outward) < -0.99
    ? clearRun(line, draft.height, [rival]) / 2
    : clearRun(line, 0, sidesOf(laneOf(rival, ENDLESS)));
}

/** It refuses a port that has no room. */
export function planFeeds(layout: Layout, density: Density): FeedPlan[] {
  const drafts = groupsOf(layout, fedPorts(layout)).map((members) => draftOf(layout, members, density));
  return drafts.map((draft) => {
    const { members, lead, ...plan } = draft;
    const rooms = members.map((own, p) => {
      const setback = greatest(plan.ports[p].strips.map((s) => plan.strips[s].setback));
      let room = own.room;
      for (const other of drafts) {
        for (const rival of other === draft ? [] : other.members) {
          if (screened(layout.stack, own.level, rival.level)) continue;
          const meets = least(
            own.edge.strips.flatMap((a) => rival.edge.strips.map((b) => roomBeside(draft, a, other, b))),
          );
          if (meets - setback < FEEDS.leastRoom * plan.height)
            refuse(layout, own, meets, `the line of port ${rival.port + 1}`);
          room = Math.min(room, meets);
        }
      }
      if (room - setback < FEEDS.leastRoom * plan.height) refuse(layout, own, room - setback, 'metal, a slot or a via');
      return room - setback - plan.height;
    });
    const room = least(rooms);
    const step = Math.min(plan.step, room / 12);
    const leadSteps = clamp(
      Math.ceil(Math.min(lead, room / 3) / step - 0.01),
      2,
      Math.ceil(0.6 * density.perWavelength),
    );
    return { ...plan, step, leadSteps, room: room - leadSteps * step };
  });
}

/** Distances from a strip's edge to each cross-section of its lead. */
export function leadSections({ step, leadSteps }: FeedPlan, { setback }: Strip): number[] {
  const extra = Math.round(setback / step);
  const length = setback + leadSteps * step;
  return range(leadSteps + extra + 1).map((i) => (length * i) / (leadSteps + extra));
}
