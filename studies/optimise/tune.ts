import { TUNING } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { leastSquares } from '../../common/least-squares.js';
import { greatest, range, sum } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Project } from '../../geometry/project/project.js';
import { detailOf } from '../../rf/detail.js';
import { marginsOf } from '../../rf/goals.js';
import { copperIdentity } from '../../solver/ports/gap/parts.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { layoutOf, solveInDetail, solveLayout } from '../solve/solve.js';
import { GoalChecks, goalFrequencies, goalsToTune } from './goal-checks.js';
import { hasModeGoals, tuneToModes } from './modes.js';
import { buildSensitivityModel } from './sensitivity-model.js';
import type { TuneOptions, Tuning } from './tuning.js';
import { boundsFrom, Variables } from './variables.js';

export type { TuneOptions, Tuning };

interface State {
  /** Each parameter as a share of its range. */
  x: number[];
  reach: number;
  solves: number;
  fills: number;
  done: boolean;
}

/** A trust-region search. Each round takes one fill for each parameter, then searches a model made from them. */
export async function searchGoals(
  engine: Engine,
  project: Project,
  options: TuneOptions,
): Promise<Pick<Tuning, 'values' | 'rounds' | 'solves' | 'fills'>> {
  const { store, onProgress } = options;
  const variables = new Variables(project, options);
  const start = layoutOf(project, options);
  const goals = goalsToTune(project, start, options);
  const frequencies = goalFrequencies(goals);
  const layoutAt = (x: number[]): Layout => ({ ...variables.layoutAt(x), frequencies });

  // A round depends on its starting state alone, so a search that is killed resumes to the same result.
  const advance = async (state: State, report: (done: number) => void): Promise<State> => {
    const { x } = state;
    const base = await solveLayout(engine, layoutAt(x));
    const checks = new GoalChecks(goals, base.network, options.margin);
    options.onPoint?.(variables.valuesAt(x), marginsOf(base.network, goals));
    const cost = checks.costOf(base.network);
    let [reach, solves] = [state.reach, state.solves + 1];
    if (checks.satisfied) return { ...state, solves, done: true };
    const nudges = variables.nudges(x, frequencies);
    const moving = nudges.filter(({ layout }) => copperIdentity(layout) !== copperIdentity(base.layout)).length;
    const fills = state.fills + (moving && moving + 2);
    return engine.heap.borrowAsync(async () => {
      const predict = await buildSensitivityModel(engine, base, nudges, checks.frequencies, (done) =>
        report(0.8 * done),
      );
      for (; reach > 2e-4; solves++) {
        const bounds = boundsFrom(x, reach);
        const best = leastSquares(
          (change) => checks.linearise([predict(change)], x.length),
          x.map(() => 0),
          bounds,
          25,
        );
        if (cost - best.cost < 2e-3 * cost) break;
        const next = x.map((value, v) => value + best.x[v]);
        let gain = -Infinity;
        try {
          const layout = layoutAt(next);
          const mesh = meshLayout(layout, layout.density, base.mesh);
          gain = (cost - checks.costOf((await solveLayout(engine, layout, mesh)).network)) / (cost - best.cost);
        } catch (error) {
          // A step that makes the layout impossible is merely too long.
          if (!(error instanceof InputError)) throw error;
        }
        const moved = greatest(best.x.map(Math.abs));
        if (gain > 0.05)
          return {
            x: next,
            reach: Math.min(0.5, gain > 0.7 ? Math.max(reach, 2 * moved) : gain > 0.3 ? reach : moved / 2),
            solves: solves + 1,
            fills,
            done: false,
          };
        reach = moved / 3;
      }
      return { x, reach, solves, fills, done: true };
    });
  };

  let state: State = {
    x: variables.start,
    reach: TUNING.firstReach,
    solves: 0,
    fills: 0,
    done: false,
  };
  let rounds = 0;
  for (const round of range(options.rounds)) {
    if (state.done) break;
    const identity = JSON.stringify([
      'tune',
      project.data,
      start.pieces,
      start.vias,
      options.set,
      start.density,
      options.margin,
      state,
    ]);
    const saved = store?.read(identity) as State | undefined;
    state =
      saved ??
      (await advance(state, (done) =>
        onProgress?.({ stage: `round ${round + 1}`, done: (round + done) / options.rounds }),
      ));
    if (!saved) store?.write(identity, state);
    rounds++;
  }
  return { values: variables.valuesAt(state.x), rounds, solves: state.solves, fills: state.fills };
}

/** The search, and a last solve that checks it all over the sweep. */
export async function tuneToGoals(engine: Engine, project: Project, options: TuneOptions): Promise<Tuning> {
  if (hasModeGoals(project)) return tuneToModes(engine, project, options);
  const { rounds, solves, fills, ...search } = await searchGoals(engine, project, options);
  const goals = goalsToTune(project, layoutOf(project, options), options);
  const judge = async (values: Record<string, number>) => {
    const solved = await solveInDetail(engine, layoutOf(project, options, values));
    const margins = marginsOf(detailOf(solved), goals);
    const missed = sum(margins.map(({ margin }, g) => Math.min(0, margin / (goals[g].value?.scale ?? 1)) ** 2));
    return { values, margins, warnings: solved.warnings, missed };
  };
  // A narrow resonance can slip between the frequencies that the search watches, and seem to have gone.
  const [found, variables] = [await judge(search.values), new Variables(project, options)];
  const first = found.missed ? await judge(variables.valuesAt(variables.start)) : found;
  const { values, margins, warnings } = first.missed < found.missed ? first : found;
  if (values !== found.values)
    warnings.push(
      'the search found nothing better than its start. If a narrow resonance misses a goal, add a narrow goal round it, or start elsewhere.',
    );
  return {
    values,
    goals: margins,
    met: margins.every(({ margin }) => margin >= 0),
    rounds,
    solves: solves + 1,
    fills,
    warnings: [...warnings, ...(options.store?.warnings?.() ?? [])],
  };
}
