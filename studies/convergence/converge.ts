import { CONVERGENCE } from '../../common/defaults.js';
import { Cancelled, InputError, messageOf } from '../../common/errors.js';
import { greatest, minBy } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Layout, Refinement } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { type Goal, goalName, type Margin } from '../../rf/goals.js';
import { difference, type Network } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { figuresOf, type Kept, keepWith, responseOf } from '../solve/figures.js';
import { identityOf, Study, type StudyOptions } from '../solve/points.js';
import { goalsOf, layoutOf, type Settings } from '../solve/solve.js';
import { type Estimate, errorBar, headlineOf, judge, scatterOf, type Verdict } from './error-bars.js';
import { finerThan, type RefinementStep, solveStep } from './refinement.js';

const MESHES = ['coarse', 'normal', 'fine'] as const;

export interface Convergence {
  /** The goals' verdicts in words, and any frequency that is not settling. Empty if there is nothing to say. */
  headline: string;
  /** `change` is the largest |ΔS| from the mesh before. */
  meshes: { mesh: string; unknowns?: number; change?: number; error?: string }[];
  /** Each figure on each mesh, and the estimated error of the last. */
  figures: ({ name: string; values: (number | null)[] } & Estimate)[];
  /** The margin is on the last mesh. */
  goals: (Margin & { error: number | null; verdict: Verdict })[];
  /** With `within`: whether every frequency is that sure, and if not, what stopped the series. */
  converged?: boolean;
  limit?: string;
  /** The response on the last mesh. */
  network?: Network;
  warnings: string[];
}

export interface ConvergeOptions extends Settings, StudyOptions {
  /** A share, such as 0.001. Without it, the three named meshes are solved. */
  within?: number;
  mostUnknowns?: number;
}

/** A frequency's bar as a share of it. */
interface Doubt {
  name: string;
  hertz: number;
  share: number;
  growing: boolean;
}

/** A width is a difference of two frequencies, and is as sure as they are. */
const sizeNameOf = (name: string): string => name.replace(' width at −10 dB', '').replace('width', 'centre');

const doubtsOf = (figures: Convergence['figures']): Doubt[] =>
  figures
    .filter(({ name, values }) => name.endsWith('MHz') && values.at(-1) !== null)
    .map(({ name, error, growing }) => {
      const size = figures.find((own) => own.name === sizeNameOf(name))?.values.at(-1) as number;
      return { name: name.replace(', MHz', ''), hertz: 1e6 * size, share: (error ?? Infinity) / size, growing };
    });

function summarise(series: { mesh: string; result?: Kept; error?: string }[], goals: Goal[]): Convergence {
  const solved = series.flatMap(({ result }) => result ?? []);
  const finest: Kept | undefined = solved.at(-1);
  const tables = solved.map((kept) => figuresOf(kept, goals, finest));
  const networks = solved.flatMap((kept) => responseOf(kept) ?? []);
  const meshes = series.map(({ mesh, result, error }, n) => {
    const [own, before] = [result?.network, series[n - 1]?.result?.network];
    const change = own && before && greatest(own.s.map((s, i) => difference(s, before.s[i])));
    return { mesh, unknowns: result?.unknowns, change, error };
  });
  const last = tables.at(-1) ?? {};
  const figures = Object.keys(last).map((name) => {
    const values = tables.map((table) => table[name] ?? null);
    return { name, values, ...errorBar(values, Math.abs(last[sizeNameOf(name)] ?? 0)) };
  });
  const doubts = doubtsOf(figures);
  const places = doubts.filter(({ name, share }) => !name.includes('width') && share < Infinity);
  const judged = (networks.length ? goals : []).map((goal) => {
    const nearest = minBy(places, ({ hertz }) => Math.abs(hertz - (goal.from + goal.to) / 2));
    return {
      goal: goalName(goal),
      ...(goal.value && { unit: goal.value.unit }),
      ...judge(networks, goal, nearest?.share ?? scatterOf(solved.length)),
    };
  });
  const worst = figures.find(({ name }) => name === 'worst goal margin, dB');
  if (worst) {
    const scales = goals.map(({ value }) => value?.scale ?? 1);
    const g = minBy([...judged.keys()], (n) => judged[n].margin / scales[n]);
    worst.error = judged[g].error && judged[g].error / scales[g];
  }
  const growing = doubts.flatMap((doubt) => (doubt.growing ? doubt.name : []));
  return {
    headline: headlineOf(judged, growing),
    meshes,
    figures,
    goals: judged,
    network: finest?.network,
    warnings: finest?.warnings ?? [],
  };
}

/** The least sure frequency: one whose steps grow, or else the one with the widest bar. A response without any is judged by S. */
function leastSure({ figures, meshes }: Convergence): Omit<Doubt, 'hertz'> {
  const doubts = doubtsOf(figures);
  if (doubts.length) return minBy(doubts, ({ share, growing }) => -share - +growing);
  // The changes of S are summed into a series. A line ten radians long turns S by ten times the share.
  let total = 0;
  const { error, growing } = errorBar(
    meshes.map(({ change = 0 }) => (total += change)),
    10,
  );
  return { name: 'S', share: (error ?? Infinity) / 10, growing };
}

const isWithin = ({ share, growing }: Omit<Doubt, 'hertz'>, within: number): boolean => share <= within && !growing;

async function refineUntil(
  engine: Engine,
  layout: Layout,
  goals: Goal[],
  options: ConvergeOptions,
): Promise<Convergence> {
  const { within = 0, mostUnknowns = CONVERGENCE.mostUnknowns, store, onProgress } = options;
  const meshes: { mesh: string; result: Kept }[] = [];
  let refinement: Refinement = { level: { coarse: -1, normal: 0, fine: 1 }[layout.density], places: [] };
  let limit: string | undefined;
  let found = summarise(meshes, goals);
  while (meshes.length < 3 || !isWithin(leastSure(found), within)) {
    const [own, n] = [{ ...layout, refinement }, meshes.length];
    const identity = JSON.stringify(['refine', identityOf(own), goals]);
    let step = store?.read(identity) as RefinementStep | undefined;
    try {
      if (!step) {
        const { layout: finer, mesh } = finerThan(own, meshes.at(-1)?.result.unknowns);
        if (n > 1 && mesh.unknowns > mostUnknowns) {
          limit = `the next mesh has ${mesh.unknowns} unknowns. Allow them with --unknowns, or solve a smaller part`;
          break;
        }
        const stage = `mesh ${n + 1}, ${mesh.unknowns} unknowns`;
        step = await solveStep(engine, finer, mesh, goals, { onProgress: ({ done }) => onProgress?.({ stage, done }) });
        store?.write(identity, step);
      }
    } catch (error) {
      if (!n || error instanceof Cancelled) throw error;
      limit = `the next mesh fails: ${(error instanceof InputError ? error.reason : messageOf(error)).replace(/\.$/, '')}`;
      break;
    }
    meshes.push({ mesh: n ? `refined ${n}` : layout.density, result: step.kept });
    [found, refinement] = [summarise(meshes, goals), step.next];
    if (step.kept.modes?.length === 0) throw new InputError('no mode lies inside the sweep. Widen it.', layout.place);
  }
  const { name, share, growing } = leastSure(found);
  const sure = growing
    ? 'moves by growing steps'
    : share < Infinity
      ? `is sure to ${rounded(100 * share, 2)} %`
      : 'has no error bar yet';
  return {
    ...found,
    converged: !limit,
    limit: limit && `${name} ${sure}, and ${limit}.`,
  };
}

/** Solves on a series of meshes, and gives every figure an error estimate and every goal a verdict. */
export async function refineMeshes(engine: Engine, project: Project, options: ConvergeOptions): Promise<Convergence> {
  const layout = layoutOf(project, options);
  const goals = goalsOf(project, layout, options.set);
  const noted = (found: Convergence): Convergence => ({
    ...found,
    warnings: [...found.warnings, ...(options.store?.warnings?.() ?? [])],
  });
  if (options.within !== undefined) {
    if (!(options.within > 0 && options.within < 0.1))
      throw new InputError('"within" must be above 0 and under 10 %. Write 0.1%, for instance.');
    return noted(await refineUntil(engine, layout, goals, options));
  }
  const makers = MESHES.map((density) => () => ({ ...layout, density }));
  const outcomes = await new Study('solve', makers, keepWith(engine), options, false).run();
  return noted(
    summarise(
      outcomes.map((outcome, n) => ({ mesh: MESHES[n], ...outcome })),
      goals,
    ),
  );
}
