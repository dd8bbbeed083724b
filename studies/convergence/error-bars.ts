// How far the last of a series of values may lie from its limit. Every ± and every verdict comes from here.

import { CONVERGENCE } from '../../common/defaults.js';
import { type Goal, marginOf } from '../../rf/goals.js';
import type { Network } from '../../rf/network.js';

export interface Estimate {
  /** Null until there are three meshes. */
  error: number | null;
  /** The last step is longer than the one before, so the series shows no limit, and the error is only a guess. */
  growing: boolean;
}

/** The share by which two meshes as dense as the last of `count` can differ. */
export const scatterOf = (count: number): number => CONVERGENCE.scatter / 2 ** Math.max(0, count - 3);

/**
 * Errors about halve at each step. One step can be small by chance, so two count. A step too small to tell from the
 * scatter of a figure of this `size` is not growth.
 */
export function errorBar(values: (number | null)[], size = Math.abs(values.at(-1) ?? 0)): Estimate {
  const recent = values.slice(-3) as number[];
  if (recent.length < 3 || !recent.every(Number.isFinite)) return { error: null, growing: false };
  const steps = [recent[2] - recent[1], recent[1] - recent[0]];
  const [last, before] = steps.map(Math.abs);
  // What does not move at all, such as the end of the sweep, owes nothing to the mesh.
  if (!last && !before) return { error: 0, growing: false };
  const scatter = scatterOf(values.length);
  const onward = steps[0] * steps[1] > 0;
  const noise = (onward ? CONVERGENCE.noise : 1) * scatter * size;
  // The sum of the steps to come, if they keep their direction and their ratio.
  const tail = onward && last > noise ? last / Math.max(0, before - last) : 0;
  const factor = Math.max(CONVERGENCE.ofLast, Math.min(tail, CONVERGENCE.longestTail));
  return {
    error: Math.max(factor * last, CONVERGENCE.ofPrevious * before, scatter * Math.abs(recent[2])),
    growing: last > Math.max(before, noise),
  };
}

export type Verdict = 'met' | 'missed' | 'too close to call';

export const verdictOf = (margin: number, error: number | null): Verdict =>
  error === null || Math.abs(margin) < error ? 'too close to call' : margin >= 0 ? 'met' : 'missed';

/** A goal on a series of meshes. Its margin is no surer than the response's frequencies, which may be off by the share `drift`. */
export function judge(
  networks: Network[],
  goal: Goal,
  drift: number,
): { margin: number; error: number | null; verdict: Verdict } {
  const margins = networks.map((network) => marginOf(network, goal));
  const [margin, last] = [margins[margins.length - 1], networks[networks.length - 1]];
  const losses = [1 - drift, 1 + drift].map(
    (scale) => Math.sign(margin) * (margin - marginOf(last, { ...goal, from: scale * goal.from, to: scale * goal.to })),
  );
  const own = errorBar(margins).error;
  const error = own === null ? null : Math.max(own, ...losses);
  return { margin, error, verdict: verdictOf(margin, error) };
}

/** The verdicts in a sentence or two, with the figures that have not settled. */
export function headlineOf(goals: { verdict: Verdict }[], growing: string[]): string {
  const counted = (['missed', 'too close to call'] as const).flatMap((verdict) => {
    const { length } = goals.filter((goal) => goal.verdict === verdict);
    if (!length) return [];
    return goals.length > 1
      ? `${length} of ${goals.length} goals ${length > 1 ? 'are' : 'is'} ${verdict}.`
      : `The goal is ${verdict}.`;
  });
  const met = growing.length ? 'No goal is missed on the last mesh.' : 'Every goal is met.';
  return [
    ...(goals.length && !counted.length ? [met] : counted),
    ...(growing.length
      ? [`Not converged: the steps of ${growing.join(', ')} grow from mesh to mesh, so the error may pass its bar.`]
      : []),
  ].join(' ');
}
