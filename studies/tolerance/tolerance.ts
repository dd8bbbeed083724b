import { InputError } from '../../common/errors.js';
import { greatest, least, range, seededRandom, sum } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Project } from '../../geometry/project/project.js';
import type { Value } from '../../geometry/project/reader.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { type Figures, figuresOf, keepWith } from '../solve/figures.js';
import { Study, type StudyOptions } from '../solve/points.js';
import { goalsOf, layoutOf, type Settings } from '../solve/solve.js';
import type { Cause } from './faults.js';
import { faultsOf } from './faults.js';

export interface ToleranceOptions extends Settings, StudyOptions {
  tolerances?: Partial<Record<Cause, Value>>;
  samples: number;
  seed: number;
}

export interface Tolerance {
  nominal: Figures;
  /** Each fault alone, at each of its limits. */
  causes: { cause: string; amount: number; figures?: Figures; error?: string }[];
  /** Boards with every fault at once, each drawn evenly within its limits. */
  samples: { figures?: Figures; error?: string }[];
  spread: { name: string; mean: number; deviation: number; least: number; greatest: number }[];
  /** The share of the samples that meet every goal, with Wilson's 95 % interval. Null without goals. */
  yield: { share: number; low: number; high: number } | null;
  /** Points left to other shards. */
  pending: number;
  warnings: string[];
}

export function yieldOf(margins: number[]): Tolerance['yield'] {
  if (!margins.length) return null;
  const [n, z2] = [margins.length, 1.96 ** 2];
  const share = margins.filter((margin) => margin >= 0).length / n;
  const [middle, half] = [share + z2 / (2 * n), Math.sqrt(z2 * ((share * (1 - share)) / n + z2 / (4 * n * n)))];
  return { share, low: Math.max(0, (middle - half) / (1 + z2 / n)), high: Math.min(1, (middle + half) / (1 + z2 / n)) };
}

export async function sampleBoards(engine: Engine, project: Project, options: ToleranceOptions): Promise<Tolerance> {
  const layout = layoutOf(project, options);
  const goals = goalsOf(project, layout, options.set, true);
  const faults = faultsOf(project, layout, options);
  const limits = faults.flatMap((fault) =>
    [fault.low, fault.high].filter(Boolean).map((amount) => ({ fault, amount })),
  );
  const random = seededRandom(options.seed);
  const draws = range(options.samples).map(() => faults.map(({ low, high }) => low + (high - low) * random()));
  const makers = [
    () => layout,
    ...limits.map(
      ({ fault, amount }) =>
        () =>
          fault.apply(layout, amount),
    ),
    ...draws.map((amounts) => () => faults.reduce((board, fault, n) => fault.apply(board, amounts[n]), layout)),
  ];
  const study = new Study('solve', makers, keepWith(engine), options, layout);
  const outcomes = await study.run();
  const [{ result: nominal, error: failure }] = outcomes;
  if (failure) throw outcomes[0].refused ? new InputError(failure) : new Error(failure);
  const rows = outcomes.map(({ result, error }) => ({ figures: result && figuresOf(result, goals, nominal), error }));
  const samples = rows.slice(1 + limits.length);
  const column = (name: string): number[] => samples.flatMap(({ figures }) => figures?.[name] ?? []);
  const spread = Object.keys(rows[0].figures ?? {}).flatMap((name) => {
    const values = column(name);
    const mean = sum(values) / values.length;
    const deviation = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / Math.max(1, values.length - 1));
    return values.length ? [{ name, mean, deviation, least: least(values), greatest: greatest(values) }] : [];
  });
  return {
    nominal: rows[0].figures ?? {},
    causes: limits.map(({ fault, amount }, n) => ({
      cause: fault.name,
      amount: rounded(amount / fault.unit),
      ...rows[1 + n],
    })),
    samples,
    spread,
    yield: yieldOf(column('worst goal margin, dB')),
    pending: rows.filter(({ figures, error }) => !figures && !error).length,
    warnings: [...(nominal?.warnings ?? []), ...study.warnings()],
  };
}
