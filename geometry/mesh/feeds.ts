import type { Density } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { clamp, greatest, LIGHT_SPEED, least, range } from '../../common/numbers.js';
import { densest, groundDistances, screened } from '../board/stack.js';
import type { Layout } from '../layout/layout.js';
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
} from '../plane/plane.js';

/** A line stands for an endless one once its wave has slipped this many radians behind one in the air. */
const SLIP = 18;

/** One port's line, drawn on outward from its edge. */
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
  outward: Point;
  /** Length of a cell along the line. */
  step: number;
  /** Steps of line that are solved for, and steps beyond them that carry pure travelling waves. */
  leadSteps: number;
  tailSteps: number;
  /** The steps that stand for an endless line. The tail has fewer if something is in its way. */
  endlessSteps: number;
  /** Distance to the nearest ground. */
  height: number;
}

const outwardOf = ({ line }: Strip): Point => rightOf(direction(...line));

/** How far a strip, widened by `margin`, can run outward before it meets one of the obstacles. */
function clearRun(strip: Strip, margin: number, obstacles: Segment[]): number {
  const [across, outward, width] = [direction(...strip.line), outwardOf(strip), distance(...strip.line)];
  let run = Infinity;
  for (const side of obstacles) {
    const [a, b] = side.map(
      (p): Point => [dot(minus(p, strip.line[0]), across), dot(minus(p, strip.line[0]), outward)],
    );
    // Clip the side to the lane, then take its nearest point ahead.
    const [low, high] = [1e-6 - margin, width + margin - 1e-6];
    if (Math.max(a[0], b[0]) < low || Math.min(a[0], b[0]) > high) continue;
    const ahead = [a, b].map(
      (p) => (a[0] === b[0] ? p : mix(a, b, (clamp(p[0], low, high) - a[0]) / (b[0] - a[0])))[1],
    );
    if (Math.max(...ahead) > 1e-6) run = Math.min(run, Math.max(0, Math.min(...ahead)));
  }
  return run;
}

/** Decides how each fed edge is drawn on outward, and refuses one that has no room. */
export function planFeeds(layout: Layout, density: Density): FeedPlan[] {
  const { stack } = layout;
  const levelOf = ({ conductor }: Strip): number => stack.conductors[conductor].level;
  const heightOf = (strip: Strip): number => Math.min(...groundDistances(stack, levelOf(strip)));
  const inSight = (strip: Strip, level: number): boolean => !screened(stack, levelOf(strip), level);
  const roomOf = (strip: Strip): number =>
    Math.min(
      clearRun(
        strip,
        0,
        layout.vias.flatMap(({ at, diameter }) => outlineOf([[circle(at, diameter, 8)]])),
      ),
      ...stack.conductors.map(({ level }, c) =>
        inSight(strip, level) ? clearRun(strip, 0, outlineOf(layout.pieces[c])) : Infinity,
      ),
    );

  const groups: Strip[][] = [];
  layout.ports.forEach(({ site }, port) => {
    if (site.kind !== 'edge') return;
    const strip = { port, conductor: site.conductor, line: site.line, setback: 0 };
    const outward = outwardOf(strip);
    const joins = (other: Strip): boolean => {
      const lead = dot(minus(other.line[0], strip.line[0]), outward);
      const open = roomOf(lead > 0 ? strip : other) > Math.abs(lead) + 3 * heightOf(strip);
      return dot(outward, outwardOf(other)) > 1 - 1e-7 && inSight(strip, levelOf(other)) && open;
    };
    const group = groups.find((others) => others.every(joins));
    if (group) group.push(strip);
    else groups.push([strip]);
  });

  const laneOf = (strip: Strip, length: number): Segment[] => {
    const [a, b] = strip.line;
    return outlineOf([[[a, along(a, outwardOf(strip), length), along(b, outwardOf(strip), length), b]]]);
  };
  const drafts = groups.map((strips) => {
    const outward = outwardOf(strips[0]);
    const front = greatest(strips.map(({ line }) => dot(line[0], outward)));
    for (const strip of strips) {
      const setback = front - dot(strip.line[0], outward);
      strip.setback = setback > 1e-6 ? setback : 0;
    }
    const height = least(strips.map(heightOf));
    const width = greatest(strips.map(({ line }) => distance(...line)));
    const wavelength =
      LIGHT_SPEED / (layout.frequencies.at(-1) as number) / Math.sqrt(densest(stack, levelOf(strips[0])));
    // The fields of a step or bend die away within a few heights and widths.
    const lead = Math.max(4 * greatest(strips.map(heightOf)), 1.5 * width);
    const open = strips.some((strip) => groundDistances(stack, levelOf(strip)).includes(Infinity));
    const er = densest(stack, levelOf(strips[0]));
    const slip = ((2 * Math.PI) / wavelength) * (Math.sqrt(0.7 + 0.3 / er) - 1 / Math.sqrt(er));
    // What the far end radiates goes as (k·height)², so a thin board needs less.
    const needed = open ? (SLIP * Math.min(1, (100 * height) / wavelength)) / Math.max(slip, 0.6 / wavelength) : 0;
    // Lower in the sweep the slip is less. The line must be long enough that little radiates there.
    const lowEnd =
      open && height > wavelength / 150 ? (100 * height) / Math.max(0.25, Math.sqrt(0.3 + 0.7 * er) - 1) : 0;
    const step = Math.min(wavelength, (lead * 20) / 3) / density.perWavelength;
    return { strips, outward, height, lead, step, endless: Math.max(needed, lowEnd, 60 * height, 8 * width) };
  });

  return drafts.map(({ strips, outward, height, ...draft }) => {
    const others = drafts.filter((other) => other.strips !== strips);
    const rooms = strips.map((strip) => {
      const rivals = others.flatMap((other) =>
        other.strips.filter((rival) => inSight(strip, levelOf(rival))).map((rival) => ({ rival, other })),
      );
      // Two lines that would meet each stop short: halfway if they face each other, else before the crossing.
      const meetings = rivals.map(({ rival, other }) =>
        dot(outward, other.outward) < -0.99
          ? clearRun(strip, height, [rival.line]) / 2
          : clearRun(strip, 0, laneOf(rival, rival.setback + other.lead + other.endless + other.step)),
      );
      const room = Math.min(roomOf(strip), ...meetings) - strip.setback;
      if (room < 5 * height) {
        const [have, need] = [room, 5 * height].map(
          (x) => `${Number((x / layout.unit.metres).toPrecision(3))} ${layout.unit.name}`,
        );
        throw new InputError(
          `the line of port ${strip.port + 1}, drawn on outward, meets metal, a slot or another feed after ${have}, and needs ${need}. ` +
            'Lead the feed to the edge of the layout, or use "across" for a gap port.',
          layout.ports[strip.port].place,
        );
      }
      return room - height;
    });
    const room = least(rooms);
    const lead = Math.min(draft.lead, room / 3);
    const step = Math.min(draft.step, room / 12);
    const leadSteps = clamp(Math.ceil(lead / step - 0.01), 2, 12);
    const endlessSteps = clamp(Math.ceil(draft.endless / step), 24, 600);
    return {
      strips,
      outward,
      height,
      step,
      leadSteps,
      endlessSteps,
      tailSteps: Math.min(endlessSteps, Math.floor(room / step) - leadSteps),
    };
  });
}

/** Distances from a strip's edge to each cross-section of its lead. */
export function leadSections({ step, leadSteps }: FeedPlan, { setback }: Strip): number[] {
  const extra = Math.round(setback / step);
  const length = setback + leadSteps * step;
  return range(leadSteps + extra + 1).map((i) => (length * i) / (leadSteps + extra));
}
