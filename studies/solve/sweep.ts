import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { greatest, least } from '../../common/numbers.js';
import type { Project } from '../../geometry/project/project.js';
import { fitSlot } from '../../rf/filters/fits.js';
import { parseTraces, type Trace } from '../../rf/quantities/quantity.js';
import { shownAs } from '../../rf/quantities/units.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { type Figures, figuresOf, type Kept, keepWith, responseOf } from './figures.js';
import { Study, type StudyOptions, type Variation } from './points.js';
import { goalsOf, layoutOf, type Settings } from './solve.js';

export interface SweptPoint {
  values: Record<string, number>;
  figures?: Figures;
  kept?: Kept;
  error?: string;
}

/** The parallel LC of a slot. A point that has none adds its reason to `warnings`. */
function slotFigures(kept: Kept, warnings: string[]): Figures {
  const network = responseOf(kept);
  if (network?.impedances.length !== 2)
    throw new InputError('a slot is fitted from a two-port. Give the project two ports.');
  try {
    const { cutoff, pole, inductance, capacitance } = fitSlot(network);
    return {
      'cut-off, MHz': cutoff / 1e6,
      'pole, MHz': pole / 1e6,
      'L, nH': 1e9 * inductance,
      'C, pF': 1e12 * capacitance,
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warnings.push(`some points have no LC: ${error.message}`);
    return {};
  }
}

/** The least and the greatest of each over the sweep. */
function traceFigures(kept: Kept, traces: Trace[]): Figures {
  const network = responseOf(kept);
  return Object.fromEntries(
    traces.flatMap(({ text, unit, on }) => {
      const [[name, size], values] = [shownAs(unit), network ? on(network).filter(Number.isFinite) : []];
      return Object.entries({ least, greatest }).map(([end, of]) => [
        `${end} ${text} in the sweep${name && `, ${name}`}`,
        values.length ? of(values) / size : null,
      ]);
    }),
  );
}

/** Solves every combination of the parameters' values. Points that belong to another shard are left out. */
export async function sweepParameters(
  engine: Engine,
  project: Project,
  variations: Variation[],
  options: Settings & StudyOptions & { fitLc?: boolean; traces?: string },
): Promise<{ points: SweptPoint[]; total: number; warnings: string[] }> {
  const total = variations.reduce((count, { values }) => count * values.length, 1);
  if (total > LIMITS.studyPoints) throw new InputError(`a study may have ${LIMITS.studyPoints} points, not ${total}.`);
  if (new Set(variations.map(({ name }) => name)).size < variations.length)
    throw new InputError('a parameter is varied twice. Give it one range.');
  const grid = variations.reduce<Record<string, number>[]>(
    (rows, { name, values }) => rows.flatMap((row) => values.map((value) => ({ ...row, [name]: value }))),
    [{}],
  );
  const traces = options.traces ? parseTraces(options.traces, project.data.ports?.length ?? 0) : [];
  const study = new Study(
    'solve',
    grid.map((values) => () => layoutOf(project, options, values)),
    keepWith(engine),
    options,
  );
  const goalsAt = (values: Record<string, number>) =>
    goalsOf(project, layoutOf(project, options, values), { ...options.set, ...values });
  const outcomes = await study.run();
  const unfitted: string[] = [];
  const points = outcomes.flatMap(({ result, error }, n): SweptPoint[] => {
    if (result) {
      const figures = { ...figuresOf(result, goalsAt(grid[n])), ...traceFigures(result, traces) };
      return [
        { values: grid[n], kept: result, figures: { ...figures, ...(options.fitLc && slotFigures(result, unfitted)) } },
      ];
    }
    return error ? [{ values: grid[n], error }] : [];
  });
  return {
    points,
    total,
    warnings: [
      ...new Set([...outcomes.flatMap(({ result }) => result?.warnings ?? []), ...unfitted]),
      ...study.warnings(),
    ],
  };
}
