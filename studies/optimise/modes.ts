// Tuning to goals on the frequencies of modes, for a resonator that has no ports.

import { TUNING } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { costOf } from '../../common/least-squares.js';
import { greatest } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Project } from '../../geometry/project/project.js';
import { Reader } from '../../geometry/project/reader.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { layoutOf, solveModes, withoutPorts } from '../solve/solve.js';
import { changeFor } from './sensitivities.js';
import type { TuneOptions, Tuning } from './tuning.js';
import { boundsFrom, Variables } from './variables.js';

interface ModeGoal {
  read: Reader;
  /** Counted from 1, among those inside the sweep. */
  mode: number;
  from: number;
  to: number;
}

export const hasModeGoals = ({ data }: Project): boolean => !!data.goals?.some(({ mode }) => mode !== undefined);

function modeGoalsOf(project: Project, options: TuneOptions): ModeGoal[] {
  const { frequencies } = layoutOf(project, options);
  return (project.data.goals ?? []).map((goal, i) => {
    const read: Reader = Reader.of(project, options.set).at('goals', i);
    if (goal.mode === undefined)
      read.fail('modes are found without the ports, so goals on S cannot be tuned with them. Keep one kind.');
    const stray = Object.keys(goal).find((key) => !['mode', 'from', 'to'].includes(key));
    if (stray)
      read.at(stray).fail(`a goal on a mode takes only "from" and "to", between which it must lie. Remove "${stray}".`);
    const [from, to] = (['from', 'to'] as const).map((key) => read.at(key).positive(goal[key], 'frequency'));
    if (to <= from) read.fail('a mode needs some room. Make "to" higher than "from".');
    if (from < frequencies[0] || to > greatest(frequencies))
      read.fail('this goal reaches outside the sweep. Widen the sweep.');
    return { read, mode: read.at('mode').count(goal.mode, 1000), from, to };
  });
}

/** Gauss–Newton toward the middle of each goal. The margins are in MHz. */
export async function tuneToModes(engine: Engine, project: Project, options: TuneOptions): Promise<Tuning> {
  const goals = modeGoalsOf(project, options);
  const variables = new Variables(project, options);
  let [rounds, solves, reach] = [0, 0, 2 * TUNING.firstReach];
  const visit = async (x: number[], like?: Mesh) => {
    const layout = withoutPorts(variables.layoutAt(x));
    const { modes, mesh, warnings } = await solveModes(engine, layout, meshLayout(layout, layout.density, like));
    solves++;
    const hertz = goals.map(
      ({ mode, read }) =>
        modes[mode - 1]?.frequency ??
        read.fail(`there is no mode ${mode}: the sweep holds ${modes.length}. Widen the sweep.`),
    );
    // In tenths of a percent, so that a narrow goal does not outweigh the others.
    const errors = goals.map(({ from, to }, n) => 1e3 * Math.log((2 * hertz[n]) / (from + to)));
    const centred = goals.every(({ from, to }, n) => Math.abs(hertz[n] - (from + to) / 2) < (to - from) / 4);
    return { x, mesh, warnings, hertz, errors, centred };
  };
  let here = await visit(variables.start);
  for (; rounds < options.rounds && !here.centred && reach > 1e-3; rounds++) {
    options.onProgress?.({ stage: `round ${rounds + 1}`, done: rounds / options.rounds });
    const { x, mesh, errors } = here;
    const slopes: number[][] = [];
    for (const [v, { step }] of variables.nudges(x, []).entries())
      slopes.push((await visit(x.with(v, x[v] + step), mesh)).errors.map((error, n) => (error - errors[n]) / step));
    for (; here.x === x && reach > 1e-3; reach *= here.x === x ? 1 / 3 : 1.5) {
      const change = changeFor(errors, slopes, boundsFrom(x, reach));
      const next = await visit(x.map((own, v) => own + change[v])).catch((error) => {
        // A step that makes the layout impossible is merely too long.
        if (!(error instanceof InputError)) throw error;
      });
      if (next && costOf(next.errors) < 0.99 * costOf(errors)) here = next;
    }
  }
  const margins = goals.map(({ mode, from, to }, n) => ({
    goal: `mode ${mode} from ${formatHertz(from)} to ${formatHertz(to)}; it is at ${formatHertz(here.hertz[n])}`,
    margin: Math.min(here.hertz[n] - from, to - here.hertz[n]) / 1e6,
    unit: 'MHz' as const,
  }));
  const met = margins.every(({ margin }) => margin >= 0);
  return { values: variables.valuesAt(here.x), goals: margins, met, rounds, solves, fills: 0, warnings: here.warnings };
}
