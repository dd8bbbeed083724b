// What a topology gives: a parametric drawing, and the small solves that find its first sizes.

import { clamp, greatest, least, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Value } from '../../geometry/project/reader.js';
import type { ProjectData } from '../../geometry/project/schema.js';
import { formatProject } from '../../geometry/project/write.js';
import type { Choices, Prototype } from './prototype.js';
import type { Span, Specification } from './specification.js';
import { isLowPass } from './specification.js';
import type { Substrate } from './substrate.js';

export interface Size {
  start: number;
  low: number;
  high: number;
  /** The share by which tuning may move it. */
  reach: number;
}

export type Drawing = Pick<ProjectData, 'shapes' | 'vias' | 'ports'>;

/**
 * Sizes that are found together, from part of the board: one resonator's frequencies, the k of two, or with `fed` the
 * first one's Qe and frequencies. Resonators count from 1. `also` gives other sizes the values found.
 */
export interface DesignStep {
  resonators: number[];
  fed?: boolean;
  vary: string[];
  also?: Record<string, string>;
}

export interface Plan {
  stack: ProjectData['stack'];
  box?: ProjectData['box'];
  sizes: Record<string, Size>;
  /** The other parameters. */
  fixed: Record<string, Value>;
  resonators: Drawing[];
  feeds: Drawing[];
  /** What couples a pair, such as "1-2", besides nearness. */
  between?: Record<string, Drawing>;
  steps: DesignStep[];
  /** A line for the project's heading, which says what the sizes are. */
  legend: string;
}

export interface Topology {
  orders: number[];
  zeros: Choices['zeros'];
  /** The resonators' impedances, tried in turn. A narrower line loses more, but couples more across the same gap. */
  impedances: number[];
  plan(board: Substrate, width: number, prototypes: Prototype[], spec: Specification): Plan;
}

export const lengthOf = (start: number, low = start / 2): Size => ({ start, low, high: 1.6 * start, reach: 0.08 });
export const gapOf = ({ height, minimum }: Substrate): Size => ({
  start: Math.max(0.8 * height, 1.5 * minimum),
  low: minimum,
  high: 12 * height,
  reach: 0.5,
});

/** How many times as high the second band is as the first. A ratio that the resonator cannot reach is refused. */
export function bandRatio({ read }: Specification, [lower, upper]: Prototype[], [low, high]: number[]): number {
  const ratio = upper.scale.centre / lower.scale.centre;
  if (ratio < low || ratio > high)
    read
      .at('bands')
      .fail(
        `the second band lies ${rounded(ratio, 3)} times as high as the first, and this resonator reaches from ${low} to ${high}. The nearest is ${formatHertz(clamp(ratio, 1.02 * low, 0.98 * high) * lower.scale.centre, 3)}.`,
      );
  return ratio;
}

/** A filter is the same from both ends, so the sizes of one half serve the other. This counts from the nearer end. */
export const halfOf = (n: number, count: number): number => Math.min(n, count + 1 - n);
export const numbered = <T>(prefix: string, count: number, value: (n: number) => T): Record<string, T> =>
  Object.fromEntries(range(1, count + 1).map((n) => [`${prefix}${n}`, value(n)]));

/** The steps of a row of resonators with lengths l1, l2, … and spacings s1, s2, …. */
export const rowSteps = (order: number, feed: string): DesignStep[] => [
  { resonators: [1], vary: ['l1'], also: numbered('l', Math.ceil(order / 2), () => 'l1') },
  ...range(1, Math.floor(order / 2) + 1).map((n) => ({
    resonators: [n, n + 1],
    vary: [`s${n}`],
    also: n + 1 <= order / 2 ? { [`s${n + 1}`]: `s${n}` } : {},
  })),
  { resonators: [1], fed: true, vary: [feed, 'l1'] },
];

/** Parameters x1, x2, … for the middles of a row's resonators, each `pitch` and its spacing from the last. */
export const rowPlaces = (order: number, pitch: string, prefix = 'x'): Record<string, Value> =>
  numbered(prefix, order, (n) => (n > 1 ? `${prefix}${n - 1} + ${pitch} + s${halfOf(n - 1, order - 1)}` : 0));

const rangeOf = ({ low, high, reach }: Size, value: number): [number, number] => [
  Math.max(rounded(low), rounded(value * (1 - reach), 3)),
  Math.min(rounded(high), rounded(value * (1 + reach), 3)),
];

/** The data of a project that draws some of a plan. */
export function projectData(
  { data }: Specification,
  plan: Plan,
  values: Record<string, number>,
  drawings: Drawing[],
): Omit<ProjectData, 'sweep'> {
  const [shapes, vias, ports] = (['shapes', 'vias', 'ports'] as const).map((key) =>
    drawings.flatMap((drawing): object[] => drawing[key] ?? []),
  );
  return {
    version: 2,
    units: data.units,
    parameters: { ...values, ...plan.fixed },
    stack: plan.stack,
    ...(plan.box && { box: plan.box }),
    shapes,
    ...(vias.length && { vias }),
    ...(ports.length && { ports }),
  } as ProjectData;
}

export const wholeOf = ({ feeds, resonators, between = {} }: Plan): Drawing[] => [
  feeds[0],
  ...resonators,
  ...Object.values(between),
  feeds[1],
];

/** The whole filter as a user would have typed it. */
export function projectText(
  spec: Specification,
  plan: Plan,
  values: Record<string, number>,
  remarks: string[] = [],
): string {
  const { bands, stop, data, order, read } = spec;
  const span = ({ from, to }: Span) => ({ from: formatHertz(from, 9), to: formatHertz(to, 9) });
  // A filter of low order is 3 dB down only far outside its band.
  const around = bands.flatMap(({ from, to }) =>
    isLowPass(data.topology)
      ? { from, to: 2 * to }
      : { from: Math.max(from / 2, 3 * from - 2 * to), to: 3 * to - 2 * from },
  );
  const [start, end] = [
    least([...around, ...stop].map(({ from }) => from)),
    greatest([...around, ...stop].map(({ to }) => to)),
  ];
  const steps = clamp(
    100 * Math.ceil((0.6 * (end - start)) / least(bands.map(({ from, to }) => to - from))),
    400,
    4000,
  );
  return formatProject(
    {
      ...projectData(spec, plan, values, wholeOf(plan)),
      sweep: { start: formatHertz(start, 9), stop: formatHertz(end, 9), points: steps + 1 },
      mesh: 'fine',
      goals: [
        ...bands.flatMap((band) => [
          { s: 'S11', ...span(band), below: -spec.returnLoss },
          { s: 'S21', ...span(band), above: -spec.insertionLoss, weight: 4 },
        ]),
        ...stop.map((band) => ({ s: 'S21', ...span(band), below: band.below, weight: 0.5 })),
      ],
      tune: Object.fromEntries(Object.entries(plan.sizes).map(([name, size]) => [name, rangeOf(size, values[name])])),
      tolerances: data.tolerances ?? { er: 0.02, etch: rounded(1e-5 / read.scope.unit, 3) },
    },
    [
      `A filter of order ${order}, ${data.topology}, designed from ${read.project.file.replace(/.*[\\/]/, '')}.`,
      ...plan.legend.split('\n'),
      ...remarks,
    ],
  );
}
