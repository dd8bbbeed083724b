// Centres a design in its tolerances. One small model, linear in the sizes and in the faults, stands for every made board.

import { DESIGN, TUNING } from '../../common/defaults.js';
import { costOf, leastSquares } from '../../common/least-squares.js';
import { range, seededRandom } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import type { Value } from '../../geometry/project/reader.js';
import { detailOf } from '../../rf/detail.js';
import type { Goal } from '../../rf/goals.js';
import { marginsOf } from '../../rf/goals.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { GoalChecks, goalFrequencies, goalsToTune } from '../optimise/goal-checks.js';
import type { Prediction } from '../optimise/sensitivity-model.js';
import { buildSensitivityModel } from '../optimise/sensitivity-model.js';
import type { Tuning } from '../optimise/tune.js';
import type { Nudge } from '../optimise/variables.js';
import { boundsFrom, Variables } from '../optimise/variables.js';
import type { StudyOptions } from '../solve/points.js';
import type { Settings } from '../solve/solve.js';
import { layoutOf, solveInDetail, solveLayout } from '../solve/solve.js';
import type { Cause, Fault } from './faults.js';
import { faultsOf } from './faults.js';

export interface RobustOptions extends Settings, StudyOptions {
  tolerances?: Partial<Record<Cause, Value>>;
  rounds: number;
}

export interface Forecast {
  /** The share of the boards that meet every goal, by the small model. */
  yield: number;
  /** If that is too low: the tolerance that costs most, and what it must be. */
  advice?: string;
}

/** The made boards round one drawing. A board is each fault's share of its limit. */
interface Spread {
  checks: GoalChecks;
  predict(board: number[], change?: number[]): Prediction[];
}

async function spreadOf(
  engine: Engine,
  layout: Layout,
  goals: Goal[],
  faults: Fault[],
  nudges: Nudge[],
  report: (done: number) => void,
): Promise<Spread> {
  const base = await solveLayout(engine, layout);
  const checks = new GoalChecks(goals, base.network);
  const made = faults.map(({ name, high, apply }) => ({ name, step: 1, layout: apply(layout, high) }));
  const predict = await buildSensitivityModel(engine, base, [...nudges, ...made], checks.frequencies, report);
  return { checks, predict: (board, change = nudges.map(() => 0)) => predict([...change, ...board]) };
}

function drawBoards(faults: Fault[], count: number): number[][] {
  // Not a seed that `tolerance` takes, so that its boards are fresh.
  const random = seededRandom(-1);
  return range(count).map(() => faults.map(({ low, high }) => (low + (high - low) * random()) / high));
}

/** Every corner of a few faults. Of many, some random boards, since their corners are too rare to matter. */
const cornersOf = (faults: Fault[]): number[][] =>
  faults.length > 3
    ? drawBoards(faults, 12)
    : range(2 ** faults.length).map((n) => faults.map(({ low, high }, f) => ((n >> f) & 1 ? 1 : low / high)));

function forecastOf({ checks, predict }: Spread, faults: Fault[]): Forecast {
  const boards = drawBoards(faults, DESIGN.samples);
  const yieldWith = (share: (fault: Fault) => number, count = 60): number =>
    boards.slice(0, count).filter((board) => checks.marginOf(predict(board.map((x, f) => x * share(faults[f])))) >= 0)
      .length / count;
  const found = yieldWith(() => 1, boards.length);
  if (found >= DESIGN.yield) return { yield: found };
  if (!yieldWith(() => 0, 1))
    return { yield: found, advice: 'the drawing itself misses a goal. Tune it, or ease the goal.' };
  const causes = [...new Set(faults.map(({ cause }) => cause))];
  const alone = (cause: Cause): number => yieldWith((fault) => +(fault.cause === cause));
  causes.sort((a, b) => alone(a) - alone(b));
  const aim = `${100 * DESIGN.yield} %`;
  for (const count of range(1, causes.length + 1)) {
    const worst = causes.slice(0, count);
    const share = [0.7, 0.5, 0.3, ...(count === causes.length ? [0.15, 0.05] : [])].find(
      (own) => yieldWith(({ cause }) => (worst.includes(cause) ? own : 1)) >= DESIGN.yield,
    );
    const limits = worst.map((cause) => {
      const { high, unit } = faults.filter((fault) => fault.cause === cause)[0];
      return `${cause} to ${rounded(((share ?? 0) * high) / unit, 2)}`;
    });
    if (share) return { yield: found, advice: `for a yield of ${aim}, tighten ${limits.join(', and ')}.` };
  }
  return { yield: found, advice: `${causes[0]} costs most, but a yield of ${aim} needs easier goals.` };
}

/** The yield of a project as it stands, for one solve and a fill for each fault. */
export function forecastYield(
  engine: Engine,
  project: Project,
  options: Omit<RobustOptions, 'rounds'>,
): Promise<Forecast> {
  const layout = layoutOf(project, options);
  const [goals, faults] = [goalsToTune(project, layout, options), faultsOf(project, layout, options)];
  const report = (done: number) => options.onProgress?.({ stage: 'yield', done });
  return engine.heap.borrowAsync(async () =>
    forecastOf(
      await spreadOf(engine, { ...layout, frequencies: goalFrequencies(goals) }, goals, faults, [], report),
      faults,
    ),
  );
}

/** Moves the sizes until the worst made boards meet the goals, or come as near as they can. */
export async function tuneRobustly(
  engine: Engine,
  project: Project,
  options: RobustOptions,
): Promise<Tuning & Forecast> {
  const variables = new Variables(project, options);
  const start = layoutOf(project, options);
  const [goals, faults] = [goalsToTune(project, start, options), faultsOf(project, start, options)];
  const [frequencies, corners] = [goalFrequencies(goals), cornersOf(faults)];
  let [x, reach, rounds] = [variables.start, TUNING.firstReach, 0];
  let best = { x, cost: Infinity };
  for (let moving = true; moving && rounds < options.rounds; rounds++) {
    const report = (done: number) =>
      options.onProgress?.({ stage: `round ${rounds + 1}`, done: (rounds + done) / options.rounds });
    moving = await engine.heap.borrowAsync(async () => {
      const layout = { ...variables.layoutAt(x), frequencies };
      const { checks, predict } = await spreadOf(
        engine,
        layout,
        goals,
        faults,
        variables.nudges(x, frequencies),
        report,
      );
      const misses = (change?: number[]) =>
        checks.linearise(
          corners.map((board) => predict(board, change)),
          x.length,
        );
      const cost = costOf(misses().residuals);
      if (cost >= best.cost) {
        [x, reach] = [x.map((value, v) => (value + 2 * best.x[v]) / 3), reach / 3];
        return reach > 0.01;
      }
      best = { x, cost };
      if (corners.every((board) => checks.marginOf(predict(board)) > 0.05)) return false;
      const next = leastSquares(
        misses,
        x.map(() => 0),
        boundsFrom(x, reach),
        20,
      );
      x = x.map((value, v) => value + next.x[v]);
      return next.cost < 0.95 * cost;
    });
  }
  const values = variables.valuesAt(best.x);
  const settings = { ...options, set: { ...options.set, ...values } };
  const solved = await solveInDetail(engine, layoutOf(project, settings));
  const { warnings } = solved;
  const margins = marginsOf(detailOf(solved), goals);
  return {
    values,
    goals: margins,
    met: margins.every(({ margin }) => margin >= 0),
    rounds,
    solves: rounds + 2,
    fills: rounds * (x.length + faults.length + 1) + faults.length + 1,
    warnings,
    ...(await forecastYield(engine, project, settings)),
  };
}
