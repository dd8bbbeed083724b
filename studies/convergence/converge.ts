import { CONVERGENCE } from '../../common/defaults.js';
import { Cancelled, InputError, messageOf } from '../../common/errors.js';
import { greatest, linspace, minBy } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Layout, Refinement } from '../../geometry/layout/layout.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Project } from '../../geometry/project/project.js';
import { type Goal, goalName, marginOf } from '../../rf/goals.js';
import { difference, type Network } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { figuresOf, type Kept, keepWith } from '../solve/figures.js';
import { identityOf, Study, type StudyOptions } from '../solve/points.js';
import { goalsOf, layoutOf, type Settings } from '../solve/solve.js';
import { errorBar, errorEstimate, type Verdict, verdictOf } from './error-bars.js';
import { type RefinementStep, solveStep } from './refinement.js';

const MESHES = ['coarse', 'normal', 'fine'] as const;

export interface Convergence {
  /** `change` is the largest |ΔS| from the mesh before. */
  meshes: { mesh: string; unknowns?: number; change?: number; error?: string }[];
  /** Each figure on each mesh, and the estimated error of the last. */
  figures: { name: string; values: (number | null)[]; error: number | null }[];
  /** The margin is in dB on the last mesh. */
  goals: { goal: string; margin: number; error: number | null; verdict: Verdict }[];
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

function summarise(
  meshes: { mesh: string; result?: Kept; error?: string }[],
  goals: Goal[],
  estimate: typeof errorEstimate,
): Convergence {
  const solved = meshes.flatMap(({ result }) => result ?? []);
  const finest: Kept | undefined = solved.at(-1);
  const tables = solved.map((kept) => figuresOf(kept, goals, finest));
  const networks = solved.flatMap(({ network }) => network ?? []);
  return {
    meshes: meshes.map(({ mesh, result, error }, n) => {
      const [own, before] = [result?.network, meshes[n - 1]?.result?.network];
      const change = own && before && greatest(own.s.map((s, i) => difference(s, before.s[i])));
      return { mesh, unknowns: result?.unknowns, change, error };
    }),
    figures: Object.keys(tables.at(-1) ?? {}).map((name) => {
      const values = tables.map((table) => table[name] ?? null);
      return { name, values, error: estimate(values) };
    }),
    goals: (networks.length ? goals : []).map((goal) => {
      const margins = networks.map((network) => marginOf(network, goal));
      const [margin, error] = [margins[margins.length - 1], estimate(margins)];
      return { goal: goalName(goal), margin, error, verdict: verdictOf(margin, error) };
    }),
    network: finest?.network,
    warnings: finest?.warnings ?? [],
  };
}

/** The least sure figure, with its bar as a share of its frequency. A response without one is judged by S. */
function leastSure({ figures, meshes }: Convergence): { name: string; share: number } {
  const last = (name: string): number | null => figures.find((own) => own.name === name)?.values.at(-1) ?? null;
  const shares = figures
    .filter(({ name }) => name.endsWith('MHz') && last(name) !== null)
    // A width is a difference of two frequencies, and is as sure as they are.
    .map(({ name, error }) => ({
      name,
      share: (error ?? Infinity) / (last(name.replace('width', 'centre')) as number),
    }));
  if (shares.length) return minBy(shares, ({ share }) => -share);
  // Without any, the changes of S are summed into a series. A line ten radians long turns S by ten times the share.
  let total = 0;
  const steps = meshes.map(({ change = 0 }) => (total += change));
  return { name: 'S', share: (errorBar(steps) ?? Infinity) / 10 };
}

/** The layout with its points `every` times as close. */
function densified(layout: Layout): { layout: Layout; every: number } {
  const { frequencies, ports } = layout;
  const every = ports.length && frequencies.length > 1 ? Math.ceil(CONVERGENCE.points / frequencies.length) : 1;
  const count = (frequencies.length - 1) * every + 1;
  return { layout: { ...layout, frequencies: linspace(frequencies[0], greatest(frequencies), count) }, every };
}

async function refineUntil(
  engine: Engine,
  start: Layout,
  goals: Goal[],
  options: ConvergeOptions,
): Promise<Convergence> {
  const { within = 0, mostUnknowns = CONVERGENCE.mostUnknowns, store, onProgress } = options;
  const { layout, every } = densified(start);
  const meshes: { mesh: string; result: Kept }[] = [];
  let refinement: Refinement = { level: { coarse: -1, normal: 0, fine: 1 }[layout.density], places: [] };
  let limit: string | undefined;
  let found = summarise(meshes, goals, errorBar);
  while (meshes.length < 3 || !(leastSure(found).share <= within)) {
    const [own, n] = [{ ...layout, refinement }, meshes.length];
    const identity = JSON.stringify(['refine', identityOf(own), goals]);
    let step = store?.read(identity) as RefinementStep | undefined;
    try {
      if (!step) {
        const mesh = meshLayout(own);
        if (n > 1 && mesh.unknowns > mostUnknowns) {
          limit = `the next mesh has ${mesh.unknowns} unknowns. Allow them with --unknowns, or solve a smaller part`;
          break;
        }
        const stage = `mesh ${n + 1}, ${mesh.unknowns} unknowns`;
        step = await solveStep(engine, own, mesh, goals, { onProgress: ({ done }) => onProgress?.({ stage, done }) });
        store?.write(identity, step);
      }
    } catch (error) {
      if (!n || error instanceof Cancelled) throw error;
      limit = `the next mesh fails: ${(error instanceof InputError ? error.reason : messageOf(error)).replace(/\.$/, '')}`;
      break;
    }
    meshes.push({ mesh: n ? `refined ${n}` : layout.density, result: step.kept });
    [found, refinement] = [summarise(meshes, goals, errorBar), step.next];
    if (step.kept.modes?.length === 0) throw new InputError('no mode lies inside the sweep. Widen it.', layout.place);
  }
  const { name, share } = leastSure(found);
  const sure = share < Infinity ? `is sure to ${rounded(100 * share, 2)} %` : 'has no error bar yet';
  const picked = <T>(all: T[]): T[] => all.filter((_, n) => n % every === 0);
  return {
    ...found,
    network: found.network && { ...found.network, frequencies: start.frequencies, s: picked(found.network.s) },
    converged: !limit,
    limit: limit && `${name.replace(', MHz', '')} ${sure}, and ${limit}.`,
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
      errorEstimate,
    ),
  );
}
