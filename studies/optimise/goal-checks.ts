// Goals as a sum of squares: each is checked at some frequencies, and counts by how far it is missed there.

import { InputError } from '../../common/errors.js';
import type { Linearised } from '../../common/least-squares.js';
import { costOf } from '../../common/least-squares.js';
import { clamp, greatest, linspace, range } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import type { Goal } from '../../rf/goals.js';
import { levelsOf, scaledMarginOf } from '../../rf/goals.js';
import { decibels, type Network, type Phasor, toPhasors } from '../../rf/network.js';
import { parseTrace, type Trace } from '../../rf/quantities/quantity.js';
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

function watchedBy({ from, to, entry, value }: Goal): number[] {
  // A delay at one frequency needs its neighbours.
  if (value && to === from) return [0.999, 1, 1.001].map((share) => Math.round(share * from));
  const span = (2 * (to - from)) / (to + from);
  const checked = entry[0] === entry[1] ? clamp(Math.ceil(300 * span), 5, 19) : clamp(Math.ceil(40 * span), 5, 25);
  return to > from ? linspace(from, to, WATCHED * (checked - 1) + 1).map(Math.round) : [Math.round(from)];
}

const rising = (frequencies: number[]): number[] => [...new Set(frequencies)].sort((a, b) => a - b);
/** Where a board must be solved for its goals to be checked. */
export const goalFrequencies = (goals: Goal[]): number[] => rising(goals.flatMap(watchedBy));

const missOf = ({ below, limit, value }: Goal, level: number): number =>
  Number.isFinite(level) ? ((below ? 1 : -1) * (level - limit)) / (value?.scale ?? 1) : 0;

/** One goal at one frequency. An expression is worked out on a window of one or more, of which this is number `centre`. */
interface Check {
  goal: Goal;
  trace?: Trace;
  window: number[];
  centre: number;
  weight: number;
  aim: number;
}

export class GoalChecks {
  readonly frequencies: number[];
  /** Whether the network is at least half way to every aim. */
  readonly satisfied: boolean;
  /** `window` counts in the network's frequencies, and `points` in these. */
  private readonly checks: (Check & { points: number[] })[];

  /** Goals are aimed `margin` dB past their limits, or less where the limit is near 0 dB. */
  constructor(
    goals: Goal[],
    private readonly network: Network,
    margin = 0.4,
  ) {
    const places = new Map(network.frequencies.map((hertz, n) => [hertz, n]));
    const aimOf = ({ limit, value }: Goal): number =>
      value ? Math.min(margin, 0.8) : Math.min(margin, (Math.abs(limit) * Math.max(1, margin)) / 20);
    const checks = goals.flatMap((goal): Check[] => {
      const watched = watchedBy(goal).map((hertz) => places.get(hertz) as number);
      const trace = goal.value && parseTrace(goal.value.text, network.impedances.length);
      const levels = levelsOf(network, goal);
      const misses = watched.map((n) => missOf(goal, levels[n]));
      const isPeak = (n: number): boolean => misses[n] > Math.max(misses[n - 1], misses[n + 1], -aimOf(goal) - 3);
      const weight = goal.weight * Math.sqrt(WATCHED / (watched.length + WATCHED - 1));
      return range(watched.length)
        .filter((n) => (goal.to > goal.from ? n % WATCHED === 0 || isPeak(n) : n === watched.length >> 1))
        .map((n) => {
          const window = trace?.sloped ? watched.slice(Math.max(0, n - 1), n + 2) : [watched[n]];
          return { goal, trace, window, centre: window.indexOf(watched[n]), weight, aim: aimOf(goal) };
        });
    });
    const all = rising(checks.flatMap(({ window }) => window));
    this.frequencies = all.map((n) => network.frequencies[n]);
    this.checks = checks.map((check) => ({ ...check, points: check.window.map((n) => all.indexOf(n)) }));
    this.satisfied = goals.every((goal) => scaledMarginOf(network, goal) > aimOf(goal) / 2);
  }

  /** By how much a check is missed, given S over its window. */
  private missAt({ goal, trace, window, centre }: Check, s: Phasor[][][]): number {
    if (!trace) return missOf(goal, decibels(s[0][goal.entry[0]][goal.entry[1]]));
    const frequencies = window.map((n) => this.network.frequencies[n]);
    return missOf(goal, trace.on({ ...this.network, frequencies, s })[centre]);
  }

  private predictedMiss(check: Check & { points: number[] }, board: Prediction[]): number {
    const { goal, trace, points } = check;
    if (!trace) return missOf(goal, decibels(board[points[0]].s.get(...goal.entry)));
    return this.missAt(
      check,
      points.map((n) => toPhasors(board[n].s)),
    );
  }

  /** The slopes of a miss by each variable. An expression's come from a small step along those of its entries. */
  private slopesOf(check: Check & { points: number[] }, board: Prediction[], count: number): number[] {
    const { goal, trace, points } = check;
    if (!trace) {
      const { s, slopes } = board[points[0]];
      return slopes(goal.entry).map(
        (slope) => (slope.div(s.get(...goal.entry)).re * (goal.below ? 20 : -20)) / Math.LN10,
      );
    }
    const [tiny, here] = [1e-7, this.predictedMiss(check, board)];
    const slopes = points.map((n) => trace.entries.map((entry) => board[n].slopes(entry)));
    return range(count).map((v) => {
      const moved = points.map((n, p) => {
        const s = board[n].s.copy();
        for (const [e, entry] of trace.entries.entries())
          s.set(...entry, s.get(...entry).add(slopes[p][e][v].scale(tiny)));
        return toPhasors(s);
      });
      return (this.missAt(check, moved) - here) / tiny;
    });
  }

  /** For a network with the same frequencies as the first. */
  costOf({ s }: Network): number {
    return costOf(
      this.checks.map(
        (check) =>
          check.weight *
          Math.max(
            0,
            this.missAt(
              check,
              check.window.map((n) => s[n]),
            ) + check.aim,
          ),
      ),
    );
  }

  /** The least margin of a predicted board, in dB. */
  marginOf(board: Prediction[]): number {
    return -greatest(this.checks.map((check) => this.predictedMiss(check, board)));
  }

  /** The misses of some predicted boards, with their slopes by the first `count` variables. */
  linearise(boards: Prediction[][], count: number): Linearised {
    const all = boards.flatMap((board) =>
      this.checks.map((check) => ({
        check,
        board,
        residual: check.weight * Math.max(0, this.predictedMiss(check, board) + check.aim),
      })),
    );
    const slopes = (): number[][] => {
      const rows = all.map(({ check, board, residual }) => (residual ? this.slopesOf(check, board, count) : []));
      return range(count).map((v) => rows.map((row, n) => (row[v] ?? 0) * all[n].check.weight));
    };
    return { residuals: all.map(({ residual }) => residual), slopes };
  }
}
