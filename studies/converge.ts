import { greatest } from '../common/numbers.js';
import type { Project } from '../geometry/project/project.js';
import { difference } from '../rf/network.js';
import type { Engine } from '../solver/runtime/engine.js';
import { figuresOf, type Kept, keepWith } from './figures.js';
import { Study, type StudyOptions } from './points.js';
import { goalsOf, layoutOf, type Settings } from './solve.js';

const MESHES = ['coarse', 'normal', 'fine'] as const;

export interface Convergence {
  /** `change` is the largest |ΔS| from the mesh before. */
  meshes: { mesh: string; unknowns?: number; change?: number; error?: string }[];
  /** Each figure on each mesh, and the estimated error of the last. */
  figures: { name: string; values: (number | null)[]; error: number | null }[];
  warnings: string[];
}

/**
 * What is left if the changes go on shrinking as they have, but never under the last change. If they do not shrink,
 * twice the larger.
 */
export function errorEstimate(values: (number | null)[]): number | null {
  if (values.length < 2 || values.includes(null)) return null;
  const [last, before = Infinity] = (values as number[])
    .slice(1)
    .map((value, n) => Math.abs(value - (values[n] as number)))
    .reverse();
  return last < 0.67 * before ? last * Math.max(1, last / (before - last)) : 2 * Math.max(last, before);
}

/** Solves on each mesh, and gives every figure an error estimate. */
export async function converge(
  engine: Engine,
  project: Project,
  options: Settings & StudyOptions,
): Promise<Convergence> {
  const layout = layoutOf(project, options);
  const goals = goalsOf(project, layout, options.set);
  const outcomes = await new Study(
    'solve',
    MESHES.map((density) => () => ({ ...layout, density })),
    keepWith(engine),
    options,
    false,
  ).run();
  const solved = outcomes.flatMap(({ result }) => result ?? []);
  const finest: Kept | undefined = solved.at(-1);
  const tables = solved.map((kept) => figuresOf(kept, goals, finest));
  return {
    meshes: outcomes.map(({ result, error }, n) => {
      const [own, before] = [result?.network, outcomes[n - 1]?.result?.network];
      return {
        mesh: MESHES[n],
        unknowns: result?.unknowns,
        change: own && before && greatest(own.s.map((s, i) => difference(s, before.s[i]))),
        error,
      };
    }),
    figures: Object.keys(tables.at(-1) ?? {}).map((name) => {
      const values = tables.map((table) => table[name] ?? null);
      return { name, values, error: errorEstimate(values) };
    }),
    warnings: finest?.warnings ?? [],
  };
}
