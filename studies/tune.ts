import { complex } from '../common/complex.js';
import { TUNING } from '../common/defaults.js';
import { InputError } from '../common/errors.js';
import { costOf, type Linearised, leastSquares } from '../common/least-squares.js';
import { clamp, greatest, linspace, range } from '../common/numbers.js';
import { rounded } from '../common/text.js';
import { type Layout, parameterValues } from '../geometry/layout/layout.js';
import { meshLayout } from '../geometry/mesh/mesher.js';
import type { Project } from '../geometry/project/project.js';
import { checkParameter, Reader } from '../geometry/project/reader.js';
import { type Goal, goalName, marginOf } from '../rf/goals.js';
import { decibels, type Phasor } from '../rf/network.js';
import type { Engine } from '../solver/runtime/engine.js';
import type { StudyOptions } from './points.js';
import { goalsOf, layoutOf, type Settings, type Solved, solveLayout } from './solve.js';
import { buildSurrogate, type Prediction } from './surrogate.js';

/** Goals are aimed some dB past their limits, so that they hold between the samples too. */
const aimOf = ({ limit }: Goal): number => Math.min(0.4, -limit / 20);

export interface Tuning {
  values: Record<string, number>;
  goals: { goal: string; margin: number }[];
  met: boolean;
  /** Rounds of the search, full solves, and fills for derivatives. */
  rounds: number;
  solves: number;
  fills: number;
  warnings: string[];
}

/** A value to the digits that its range calls for. */
function snap(value: number, span: number): number {
  const grid = 10 ** (Math.floor(Math.log10(span)) - 3);
  return rounded(grid * Math.round(value / grid), 12);
}

interface State {
  /** Each parameter as a share of its range. */
  x: number[];
  reach: number;
  solves: number;
  fills: number;
  done: boolean;
}

/** Each goal's frequencies: about one for every percent, or half a percent in a narrow band. */
function sampleGoals(goals: Goal[]): {
  frequencies: number[];
  checks: { goal: Goal; point: number; weight: number }[];
} {
  const samples = goals.map(({ from, to }) =>
    linspace(
      from,
      to,
      to > from ? clamp(Math.ceil(250 * Math.log(to / from)), 3, 9) + Math.floor(70 * Math.log(to / from)) : 1,
    ).map(Math.round),
  );
  const frequencies = [...new Set(samples.flat())].sort((a, b) => a - b);
  const checks = goals.flatMap((goal, g) =>
    samples[g].map((hertz) => ({
      goal,
      point: frequencies.indexOf(hertz),
      weight: goal.weight / Math.sqrt(samples[g].length),
    })),
  );
  return { frequencies, checks };
}

function variablesOf(project: Project, settings: Settings): { name: string; low: number; span: number }[] {
  const read = Reader.of(project, settings.set).at('tune');
  const variables = Object.entries(project.data.tune ?? {}).map(([name, ends]) => {
    checkParameter(project, name);
    const [low, high] = ends.map((end) => read.at(name).quantity(end).value);
    if (!(high > low)) read.at(name).fail(`the range of "${name}" is empty. Write [low, high].`);
    return { name, low, span: high - low };
  });
  return variables.length
    ? variables
    : read.fail('nothing is marked for tuning. Add "tune" with a [low, high] for each parameter to move.');
}

/** A trust-region search. Each round takes one fill for each parameter, then searches a model made from them. */
export async function tune(
  engine: Engine,
  project: Project,
  options: Settings & StudyOptions & { rounds: number },
): Promise<Tuning> {
  const { store, onProgress } = options;
  const variables = variablesOf(project, options);
  const start = layoutOf(project, options);
  const goals = goalsOf(project, start, options.set, true);
  if (!goals.length) throw new InputError('there are no goals to tune to. Add "goals".', { file: project.file });
  const { frequencies, checks } = sampleGoals(goals);
  const valuesAt = (x: number[]) =>
    Object.fromEntries(variables.map(({ name, low, span }, v) => [name, snap(low + span * x[v], span)]));
  const layoutAt = (x: number[]): Layout => ({ ...layoutOf(project, options, valuesAt(x)), frequencies });
  const excess = ({ goal, weight }: (typeof checks)[number], value: Phasor): number =>
    weight * Math.max(0, (goal.below ? 1 : -1) * (decibels(value) - goal.limit) + aimOf(goal));
  const costOfSolved = ({ network }: Solved): number =>
    costOf(checks.map((check) => excess(check, network.s[check.point][check.goal.entry[0]][check.goal.entry[1]])));
  const linearise = (predictions: Prediction[]): Linearised => {
    const values = checks.map(({ goal, point }) => predictions[point].s.get(...goal.entry));
    const residuals = checks.map((check, n) => excess(check, values[n]));
    const slopes = (): number[][] => {
      const rows = checks.map(({ goal, point, weight }, n) =>
        residuals[n]
          ? predictions[point]
              .slopes(goal.entry)
              .map((slope) => slope.mul(complex(((goal.below ? 20 : -20) * weight) / Math.LN10)).div(values[n]).re)
          : [],
      );
      return variables.map((_, v) => rows.map((row) => row[v] ?? 0));
    };
    return { residuals, slopes };
  };

  // A round depends on its starting state alone, so a search that is killed resumes to the same result.
  const advance = async (state: State, report: (done: number) => void): Promise<State> => {
    const { x } = state;
    const base = await solveLayout(engine, layoutAt(x));
    const cost = costOfSolved(base);
    let [reach, solves] = [state.reach, state.solves + 1];
    if (goals.every((goal) => marginOf(base.network, goal) > aimOf(goal) / 2)) return { ...state, solves, done: true };
    const nudges = variables.map(({ name, span }, v) => {
      const nudged = x.with(v, x[v] + (x[v] > 1 - TUNING.nudge ? -TUNING.nudge : TUNING.nudge));
      return { name, layout: layoutAt(nudged), step: (valuesAt(nudged)[name] - valuesAt(x)[name]) / span };
    });
    const fills = state.fills + nudges.length + 1;
    return engine.heap.borrowAsync(async () => {
      const predict = await buildSurrogate(engine, base, nudges, (done) => report(0.8 * done));
      for (; reach > 2e-4; solves++) {
        const bounds = x.map((value): [number, number] => [Math.max(-reach, -value), Math.min(reach, 1 - value)]);
        const best = leastSquares(
          (change) => linearise(predict(change)),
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
          gain = (cost - costOfSolved(await solveLayout(engine, layout, mesh))) / (cost - best.cost);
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

  const given = parameterValues(project, options.set);
  let state: State = {
    x: variables.map(({ name, low, span }) => clamp((given[name] - low) / span, 0, 1)),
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
  const values = valuesAt(state.x);
  const { network, warnings } = await solveLayout(engine, layoutOf(project, options, values));
  const margins = goals.map((goal) => ({ goal: goalName(goal), margin: marginOf(network, goal) }));
  return {
    values,
    goals: margins,
    met: margins.every(({ margin }) => margin >= 0),
    rounds,
    solves: state.solves + 1,
    fills: state.fills,
    warnings,
  };
}
