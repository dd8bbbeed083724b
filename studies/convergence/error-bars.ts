// How far the last of a series of values may lie from its limit.

import { CONVERGENCE } from '../../common/defaults.js';

const changesOf = (values: number[]): number[] =>
  values
    .slice(1)
    .map((value, n) => Math.abs(value - values[n]))
    .reverse();

/**
 * For the three named meshes: what is left if the changes go on shrinking as they have, but never under the last
 * change. If they do not shrink, twice the larger.
 */
export function errorEstimate(values: (number | null)[]): number | null {
  if (values.length < 2 || values.includes(null)) return null;
  const [last, before = Infinity] = changesOf(values as number[]);
  return last < 0.67 * before ? last * Math.max(1, last / (before - last)) : 2 * Math.max(last, before);
}

/** For a refined series, whose errors about halve at each step. One change can be small by chance, so two count. */
export function errorBar(values: (number | null)[]): number | null {
  const recent = values.slice(-3);
  if (recent.length < 3 || recent.includes(null)) return null;
  const [last, before] = changesOf(recent as number[]);
  // What does not move at all, such as the end of the sweep, owes nothing to the mesh.
  if (!last && !before) return 0;
  const scatter = (CONVERGENCE.scatter * Math.abs(recent[2] as number)) / 2 ** (values.length - 3);
  return Math.max(CONVERGENCE.ofLast * last, CONVERGENCE.ofPrevious * before, scatter);
}

export type Verdict = 'met' | 'missed' | 'too close to call';

export const verdictOf = (margin: number, error: number | null): Verdict =>
  error === null || Math.abs(margin) < error ? 'too close to call' : margin >= 0 ? 'met' : 'missed';
