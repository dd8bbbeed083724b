import { InputError } from '../common/errors.js';
import { greatest, least, range, seededRandom, sum } from '../common/numbers.js';
import { rounded } from '../common/text.js';
import type { Layout } from '../geometry/layout/layout.js';
import { redraw } from '../geometry/layout/redraw.js';
import type { Project } from '../geometry/project/project.js';
import { Reader, type Value } from '../geometry/project/reader.js';
import type { Engine } from '../solver/runtime/engine.js';
import { type Figures, figuresOf, keepWith } from './figures.js';
import { Study, type StudyOptions } from './points.js';
import { goalsOf, layoutOf, type Settings } from './solve.js';

export const CAUSES = ['er', 'thickness', 'etch', 'air', 'shift'] as const;
export type Cause = (typeof CAUSES)[number];

/** One way in which a board can be off, by `amount` from `low` to `high`. */
interface Fault {
  name: string;
  low: number;
  high: number;
  unit: number;
  apply(layout: Layout, amount: number): Layout;
}

function faultsOf(project: Project, layout: Layout, options: ToleranceOptions): Fault[] {
  const read = Reader.of(project, options.set).at('tolerances');
  const given = { ...project.data.tolerances, ...options.tolerances };
  const [er, thickness, etch, air, shift] = CAUSES.map((cause) =>
    read.at(cause).atLeast(0, given[cause] ?? 0, cause === 'er' ? undefined : 'length'),
  );
  const { dielectrics, conductors } = layout.stack;
  const unit = layout.unit.metres;
  const faults: Fault[] = [];
  const either = (name: string, size: number, scale: number, apply: Fault['apply']): unknown =>
    faults.push({ name, low: -size, high: size, unit: scale, apply });

  // Air, and coats no thicker than the tolerance, are not boards.
  for (const { name } of dielectrics.filter((layer) => layer.er - er > 1 && layer.thickness > 2 * thickness)) {
    const change = (key: 'er' | 'thickness') => (from: Layout, amount: number) => ({
      ...from,
      stack: {
        ...from.stack,
        dielectrics: from.stack.dielectrics.map((layer) =>
          layer.name === name ? { ...layer, [key]: layer[key] + amount } : layer,
        ),
      },
    });
    either(`er of ${name}`, er, 1, change('er'));
    either(`thickness of ${name}`, thickness, unit, change('thickness'));
  }
  const drawn = range(conductors.length).filter((c) => layout.pieces[c].length);
  either('etch', etch, unit, (from, amount) =>
    drawn.reduce((board, c) => redraw(board, c, conductors[c].ground ? amount : -amount, [0, 0]), from),
  );
  for (const c of drawn.slice(1)) {
    either(`${conductors[c].name} shifted in x`, shift, unit, (from, amount) => redraw(from, c, 0, [amount, 0]));
    either(`${conductors[c].name} shifted in y`, shift, unit, (from, amount) => redraw(from, c, 0, [0, amount]));
  }
  if (shift && drawn.length < 2) read.at('shift').fail('only one layer has shapes, so none can shift against another.');
  const shared = conductors.find(({ ground, level }) => ground && level > 0 && level < dielectrics.length);
  if (air && !shared) read.at('air').fail('air between boards needs a ground with a board on each side.');
  const addAir: Fault['apply'] = (from, amount) => {
    if (!shared || amount < 1e-6) return from;
    const stack = {
      dielectrics: from.stack.dielectrics.toSpliced(shared.level, 0, { name: '', thickness: amount, er: 1, tand: 0 }),
      conductors: from.stack.conductors.map((layer) =>
        layer.level > shared.level ? { ...layer, level: layer.level + 1 } : layer,
      ),
    };
    return { ...from, stack };
  };
  faults.push({ name: 'air between the boards', low: 0, high: air, unit, apply: addAir });
  return faults.filter(({ high }) => high > 0);
}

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

function yieldOf(margins: number[]): Tolerance['yield'] {
  if (!margins.length) return null;
  const [n, z2] = [margins.length, 1.96 ** 2];
  const share = margins.filter((margin) => margin >= 0).length / n;
  const [middle, half] = [share + z2 / (2 * n), Math.sqrt(z2 * ((share * (1 - share)) / n + z2 / (4 * n * n)))];
  return { share, low: Math.max(0, (middle - half) / (1 + z2 / n)), high: Math.min(1, (middle + half) / (1 + z2 / n)) };
}

export async function tolerance(engine: Engine, project: Project, options: ToleranceOptions): Promise<Tolerance> {
  const layout = layoutOf(project, options);
  const goals = goalsOf(project, layout, options.set, true);
  const faults = faultsOf(project, layout, options);
  if (!faults.length)
    throw new InputError(
      `no tolerance is given. Add "tolerances" with any of ${CAUSES.join(', ')}, or use the flags of those names.`,
      { file: project.file },
    );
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
