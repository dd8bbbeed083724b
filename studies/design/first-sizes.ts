// First sizes, from small solves: a resonator alone, each pair, and the first resonator with its feed.

import { costOf } from '../../common/least-squares.js';
import { clamp, greatest, least, minBy, range, sum } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { parseProject } from '../../geometry/project/project.js';
import { externalQ } from '../../rf/filters/fits.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { findPairs } from '../coupling/pairs.js';
import { changeFor } from '../optimise/sensitivities.js';
import { layoutOf, solveLayout, solveModes } from '../solve/solve.js';
import type { DesignStep, Plan } from './plan.js';
import { projectData } from './plan.js';
import type { Prototype } from './prototype.js';
import type { Specification } from './specification.js';

/** A coupling that the narrowest gap cannot give. */
export interface Shortfall {
  /** The share of it that is reached, and the gap that would give it all. */
  share: number;
  needed: number;
}

export interface FirstSizes {
  values: Record<string, number>;
  shortfall?: Shortfall;
}

/** Errors count in these: shares of a frequency, and of a coupling. */
const [FREQUENCY, COUPLING] = [0.002, 0.03];

/** How far part of the board is from the prototypes. It is NaN where the resonances are not found. */
async function errorsOf(
  engine: Engine,
  layout: Layout,
  { resonators, fed }: DesignStep,
  prototypes: Prototype[],
): Promise<number[]> {
  const off = (own: number | undefined, wanted: number, unit: number): number =>
    Math.log(Math.abs((own ?? Number.NaN) / wanted)) / unit;
  const eachBand = <T extends { frequency: number }>(
    found: T[],
    errors: (item: T | undefined, prototype: Prototype) => number[],
  ): number[] =>
    prototypes.flatMap((prototype) =>
      errors(
        minBy(found, ({ frequency }) => Math.abs(Math.log(frequency / prototype.scale.centre))),
        prototype,
      ),
    );
  if (fed)
    return eachBand(externalQ((await solveLayout(engine, layout)).network), (own, { qe, scale }) => [
      off(qe[0], own?.qe ?? Number.NaN, COUPLING),
      off(own?.frequency, scale.centre, FREQUENCY),
    ]);
  const solved = await solveModes(engine, layout);
  if (resonators.length === 1)
    return eachBand(solved.modes, (own, { scale }) => [off(own?.frequency, scale.centre, FREQUENCY)]);
  const { modes } = solved;
  const pairs = findPairs(solved).pairs.map(({ own, k }) => ({ frequency: own[0], k }));
  // Two modes that are not told apart by their currents still give k by their split.
  if (!pairs.length && modes.length === 2)
    pairs.push({ frequency: modes[0].frequency, k: Math.log(modes[1].frequency / modes[0].frequency) });
  return eachBand(pairs, (own, { couplings }) => [off(own?.k, couplings[resonators.join('-')], COUPLING)]);
}

/** Gauss–Newton on the logarithms of the sizes, with Broyden's update of the slopes. */
async function search(
  errorsAt: (x: number[]) => Promise<number[]>,
  start: number[],
  bounds: number[][],
  reach: number[],
): Promise<{ x: number[]; errors: number[]; slopes: number[][] }> {
  let [x, errors, trust] = [start, await errorsAt(start), 1];
  let slopes: number[][] = [];
  for (let round = 0; round < 10 && errors.some((error) => Math.abs(error) > 1); round++) {
    if (!slopes.length)
      for (const v of range(x.length)) {
        const step = (x[v] + reach[v] / 5 > bounds[v][1] ? -1 : 1) * (reach[v] / 5);
        slopes.push((await errorsAt(x.with(v, x[v] + step))).map((error, n) => (error - errors[n]) / step || 0));
      }
    const change = changeFor(
      errors,
      slopes,
      x.map((own, v) => [
        Math.max(bounds[v][0] - own, -2 * trust * reach[v]),
        Math.min(bounds[v][1] - own, 2 * trust * reach[v]),
      ]),
    );
    const expected = errors.map((error, n) => error + sum(change.map((own, v) => own * slopes[v][n])));
    if (costOf(expected) > 0.97 * costOf(errors)) break;
    const next = x.map((own, v) => own + change[v]);
    const found = await errorsAt(next);
    if (costOf(found) < costOf(errors)) {
      const weights = change.map((own, v) => own / reach[v] ** 2);
      const total = sum(weights.map((weight, v) => weight * change[v]));
      slopes = slopes.map((column, v) =>
        column.map((slope, n) => slope + ((found[n] - expected[n]) * weights[v]) / total),
      );
      [x, errors] = [next, found];
    } else [slopes, trust] = [[], trust / 2];
  }
  return { x, errors, slopes };
}

export async function firstSizes(
  engine: Engine,
  spec: Specification,
  plan: Plan,
  prototypes: Prototype[],
  report: (done: number) => void,
): Promise<FirstSizes> {
  const values = Object.fromEntries(
    Object.entries(plan.sizes).map(([name, { start, low, high }]) => [name, clamp(rounded(start), low, high)]),
  );
  const centres = prototypes.map(({ scale }) => scale.centre);
  let shortfall: Shortfall | undefined;
  for (const [n, step] of plan.steps.entries()) {
    const { resonators, fed, vary, also = {} } = step;
    const drawings = [
      ...resonators.map((own) => plan.resonators[own - 1]),
      plan.between?.[resonators.join('-')] ?? {},
      fed ? plan.feeds[0] : {},
    ];
    const sweep = {
      start: 0.65 * least(centres),
      stop: (centres.length > 1 ? 1.2 : 1.4) * greatest(centres),
      points: 801,
    };
    const valuesAt = (x: number[]) =>
      Object.fromEntries(
        vary.map((name, v) => [name, clamp(rounded(Math.exp(x[v]), 5), plan.sizes[name].low, plan.sizes[name].high)]),
      );
    const errorsAt = async (x: number[]): Promise<number[]> => {
      report(n / plan.steps.length);
      const data = { ...projectData(spec, plan, { ...values, ...valuesAt(x) }, drawings), sweep };
      return errorsOf(engine, layoutOf(parseProject(JSON.stringify(data), 'the design')), step, prototypes);
    };
    const sizes = vary.map((name) => plan.sizes[name]);
    const { x, errors, slopes } = await search(
      errorsAt,
      vary.map((name) => Math.log(values[name])),
      sizes.map(({ low, high }) => [Math.log(low), Math.log(high)]),
      sizes.map(({ reach }) => reach),
    );
    Object.assign(values, valuesAt(x));
    for (const [name, from] of Object.entries(also)) values[name] = values[from];
    // A gap that presses on the minimum leaves tuning no room, so it counts as short too.
    const [gap, share] = [values[vary[0]], Math.exp(COUPLING * errors[0])];
    if (
      centres.length === 1 &&
      sizes[0].low === spec.minimum &&
      gap < 1.05 * spec.minimum &&
      share < (shortfall?.share ?? 1)
    )
      shortfall = { share, needed: gap * Math.exp(-errors[0] / Math.min(-1, slopes[0]?.[0] ?? -15)) };
  }
  return { values, shortfall };
}
