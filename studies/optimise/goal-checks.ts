// Goals as a sum of squares: each is checked at some frequencies, and counts by how far it is missed there.

import { InputError } from '../../common/errors.js';
import type { Linearised } from '../../common/least-squares.js';
import { costOf } from '../../common/least-squares.js';
import { clamp, greatest, linspace, range } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import type { Goal } from '../../rf/goals.js';
import { marginOf } from '../../rf/goals.js';
import type { Network, Phasor } from '../../rf/network.js';
import { decibels } from '../../rf/network.js';
import type { Settings } from '../solve/solve.js';
import { goalsOf } from '../solve/solve.js';
import type { Prediction } from './sensitivity-model.js';

export function goalsToTune(project: Project, layout: Layout, { set }: Settings): Goal[] {
  const goals = goalsOf(project, layout, set, true);
  if (!goals.length) throw new InputError('there are no goals to tune to. Add "goals".', { file: project.file });
  return goals;
}

/** A goal is watched at this many frequencies for each that is always checked, so that no ripple or spike hides. */
const WATCHED = 12;

function watchedBy({ from, to, entry }: Goal): number[] {
  const span = (2 * (to - from)) / (to + from);
  const checked = entry[0] === entry[1] ? clamp(Math.ceil(300 * span), 5, 19) : clamp(Math.ceil(40 * span), 5, 25);
  return to > from ? linspace(from, to, WATCHED * (checked - 1) + 1).map(Math.round) : [Math.round(from)];
}

const rising = (frequencies: number[]): number[] => [...new Set(frequencies)].sort((a, b) => a - b);
/** Where a board must be solved for its goals to be checked. */
export const goalFrequencies = (goals: Goal[]): number[] => rising(goals.flatMap(watchedBy));

const missOf = (goal: Goal, value: Phasor): number => (goal.below ? 1 : -1) * (decibels(value) - goal.limit);

export class GoalChecks {
  readonly frequencies: number[];
  /** Whether the network is at least half way to every aim. */
  readonly satisfied: boolean;
  /** `solved` counts in the network's frequencies, and `point` in these. */
  private readonly checks: { goal: Goal; solved: number; point: number; weight: number; aim: number }[];

  /** Goals are aimed `margin` dB past their limits, or less where the limit is near 0 dB. */
  constructor(goals: Goal[], network: Network, margin = 0.4) {
    const places = new Map(network.frequencies.map((hertz, n) => [hertz, n]));
    const aimOf = ({ limit }: Goal): number => Math.min(margin, (-limit * Math.max(1, margin)) / 20);
    const checks = goals.flatMap((goal) => {
      const watched = watchedBy(goal).map((hertz) => places.get(hertz) as number);
      const misses = watched.map((n) => missOf(goal, network.s[n][goal.entry[0]][goal.entry[1]]));
      const isPeak = (n: number): boolean => misses[n] > Math.max(misses[n - 1], misses[n + 1], -aimOf(goal) - 3);
      const weight = goal.weight * Math.sqrt(WATCHED / (watched.length + WATCHED - 1));
      return watched
        .filter((_, n) => n % WATCHED === 0 || isPeak(n))
        .map((solved) => ({ goal, solved, weight, aim: aimOf(goal) }));
    });
    const points = rising(checks.map(({ solved }) => solved));
    this.frequencies = points.map((n) => network.frequencies[n]);
    this.checks = checks.map((check) => ({ ...check, point: points.indexOf(check.solved) }));
    this.satisfied = goals.every((goal) => marginOf(network, goal) > aimOf(goal) / 2);
  }

  /** For a network with the same frequencies as the first. */
  costOf({ s }: Network): number {
    return costOf(
      this.checks.map(
        ({ goal, solved, weight, aim }) =>
          weight * Math.max(0, missOf(goal, s[solved][goal.entry[0]][goal.entry[1]]) + aim),
      ),
    );
  }

  /** The least margin of a predicted board, in dB. */
  marginOf(board: Prediction[]): number {
    return -greatest(this.checks.map(({ goal, point }) => missOf(goal, board[point].s.get(...goal.entry))));
  }

  /** The misses of some predicted boards, with their slopes by the first `count` variables. */
  linearise(boards: Prediction[][], count: number): Linearised {
    const all = boards.flatMap((board) =>
      this.checks.map(({ goal, point, weight, aim }) => {
        const value = board[point].s.get(...goal.entry);
        return {
          goal,
          weight,
          value,
          prediction: board[point],
          residual: weight * Math.max(0, missOf(goal, value) + aim),
        };
      }),
    );
    const slopes = (): number[][] => {
      const rows = all.map(({ goal, weight, value, prediction, residual }) =>
        (residual ? prediction.slopes(goal.entry) : []).map(
          (slope) => (slope.div(value).re * (goal.below ? 20 : -20) * weight) / Math.LN10,
        ),
      );
      return range(count).map((v) => rows.map((row) => row[v] ?? 0));
    };
    return { residuals: all.map(({ residual }) => residual), slopes };
  }
}
