// The greedy growth of a reduced model: each round corrects the trial solutions whose residuals are largest.

import { SOLVER } from '../../common/defaults.js';
import { clamp, range } from '../../common/numbers.js';
import type { Trial, TrialSolution } from './projection.js';
import type { ReducedModel } from './reduced-model.js';

/** A column of trial solution `n` that is not yet good enough. */
type Shortfall = Trial & { error: number; n: number };

/** Worst first. An error that is not a number counts as too large. */
const shortfallsOf = (
  open: number[],
  trial: (n: number) => TrialSolution | undefined,
  tolerance: number,
): Shortfall[] =>
  open
    .flatMap((n) => {
      const solved = trial(n);
      return solved ? solved.errors.map((error, column) => ({ solved, column, error, n })) : [];
    })
    .filter(({ error }) => !(error <= tolerance))
    .sort((a, b) => b.error - a.error);

/** The worst, less their neighbours in frequency, which ask for nearly the same correction. The kernels take four at a time. */
function spreadOut(ranked: Shortfall[]): Shortfall[] {
  const chosen: Shortfall[] = [];
  const room = 4 * clamp(Math.ceil(ranked[0].solved.weights.columns / 2), 2, 6);
  for (const next of ranked) {
    const crowded = chosen.some(
      ({ n, column }) => column === next.column && Math.abs(n - next.n) < 3 && next.solved.k.im === 0,
    );
    if (chosen.length < room && !crowded) chosen.push(next);
  }
  return chosen;
}

/** Grows a model until each of `count` trial solutions has been within `tolerance`. Says whether it got there. */
export async function refine(
  reduced: ReducedModel,
  count: number,
  trial: (n: number) => TrialSolution | undefined,
  tolerance: number,
  onRound?: (share: number) => void,
): Promise<boolean> {
  let [best, stalled, open] = [Infinity, 0, range(count)];
  for (;;) {
    const ranked = shortfallsOf(open, trial, tolerance);
    if (!ranked.length) return true;
    open = [...new Set(ranked.map(({ n }) => n))];
    const worst = ranked[0].error;
    stalled = worst < 0.7 * best ? 0 : stalled + 1;
    best = Math.min(best, worst);
    if (stalled > SOLVER.stalledRounds || ranked.some(({ error }) => Number.isNaN(error))) return false;
    onRound?.(clamp(Math.log(best) / Math.log(tolerance), 0, 1));
    // Only many ports ask for the same correction many times. Before a model is given up, their small differences are tried too.
    const choosy = ranked[0].solved.weights.columns > 4 && stalled < 0.7 * SOLVER.stalledRounds;
    if (!(await reduced.grow(spreadOut(ranked), choosy))) return false;
  }
}
