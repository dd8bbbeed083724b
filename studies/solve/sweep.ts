import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import type { Project } from '../../geometry/project/project.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { type Figures, figuresOf, type Kept, keepWith } from './figures.js';
import { Study, type StudyOptions, type Variation } from './points.js';
import { goalsOf, layoutOf, type Settings } from './solve.js';

export interface SweptPoint {
  values: Record<string, number>;
  figures?: Figures;
  kept?: Kept;
  error?: string;
}

/** Solves every combination of the parameters' values. Points that belong to another shard are left out. */
export async function sweepParameters(
  engine: Engine,
  project: Project,
  variations: Variation[],
  options: Settings & StudyOptions,
): Promise<{ points: SweptPoint[]; total: number; warnings: string[] }> {
  const total = variations.reduce((count, { values }) => count * values.length, 1);
  if (total > LIMITS.studyPoints) throw new InputError(`a study may have ${LIMITS.studyPoints} points, not ${total}.`);
  if (new Set(variations.map(({ name }) => name)).size < variations.length)
    throw new InputError('a parameter is varied twice. Give it one range.');
  const grid = variations.reduce<Record<string, number>[]>(
    (rows, { name, values }) => rows.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );
  const study = new Study(
    'solve',
    grid.map((values) => () => layoutOf(project, options, values)),
    keepWith(engine),
    options,
  );
  const goalsAt = (values: Record<string, number>) =>
    goalsOf(project, layoutOf(project, options, values), { ...options.set, ...values });
  const outcomes = await study.run();
  const points = outcomes.flatMap(({ result, error }, n): SweptPoint[] => {
    if (result) return [{ values: grid[n], kept: result, figures: figuresOf(result, goalsAt(grid[n])) }];
    return error ? [{ values: grid[n], error }] : [];
  });
  return {
    points,
    total,
    warnings: [...new Set(outcomes.flatMap(({ result }) => result?.warnings ?? [])), ...study.warnings()],
  };
}
