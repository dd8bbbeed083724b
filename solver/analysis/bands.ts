// A sweep is solved in bands. Each has one fill, at a few frequency samples, and one factorisation.

import type { SWEEP } from '../../common/defaults.js';
import { SOLVER } from '../../common/defaults.js';
import { LIMITS } from '../../common/limits.js';
import { chebyshevNodes, hertzOf, least, range } from '../../common/numbers.js';
import type { Progress } from '../../common/progress.js';
import { formatHertz } from '../../common/text.js';
import { DenseMatrices } from '../assembly/dense/dense.js';
import type { ExcitationColumns } from '../assembly/excitation.js';
import type { Model } from '../assembly/model.js';
import { MultipoleMatrices } from '../assembly/multipole/multipole.js';
import type { Matrices } from '../assembly/operator.js';
import { factoredOperator } from '../assembly/operator.js';
import { prepareSystem, type System } from '../assembly/system.js';
import type { GreenTables } from '../green/tables/tables.js';
import { factorBytes } from '../linalg/factor.js';
import { ReducedModel } from '../reduction/reduced-model.js';
import type { Storage } from './cost.js';
import { costOfMatrices, fits, mostSamples, samplesFor } from './cost.js';

export type FilledSystem = System & { matrices: Matrices };

/** Reports the share of one band's work that is done. */
export type Report = (stage: string, share: number) => void;

export interface SolverOptions {
  onProgress?: (progress: Progress) => void;
  /** The precision that factorisations try first. By default single, unless the cells are electrically tiny. */
  precision?: 'single' | 'double';
  /** By default, whichever is faster. */
  storage?: Storage;
  /** Solve between a sweep's points too, as its figures need. */
  between?: boolean;
}

export type Splitting = Pick<typeof SWEEP, 'widest' | 'interpolation'> & {
  /** Half of the frequency samples will do, since only differences between like fills are wanted. */
  rough?: boolean;
};

/** Wavenumbers from `low` to `high`. A sweep's band lists its points; without them it is continuous. */
export interface Band {
  low: number;
  high: number;
  points?: number[];
  /** If it is solved between its points too: how often it, or a half of it, may yet fail. */
  tries?: number;
}

export const bandOf = (points: number[]): Band => ({ low: points[0], high: points[points.length - 1], points });

function halve({ low, high, points, tries }: Band): Band[] {
  // A wide band is hardest at its low end, where the Green's functions go as log k.
  const middle = high > 8 * low ? Math.sqrt(low * high) : (low + high) / 2;
  const [lower, upper] = [points?.filter((k) => k <= middle), points?.filter((k) => k > middle)];
  if (lower && upper && !tries) return [lower, upper].map(bandOf);
  return [
    { low, high: middle, points: lower, tries },
    { low: middle, high, points: upper, tries },
  ];
}

/**
 * The fewest frequency samples between which a band's Green's functions interpolate, with their tables. Nothing if
 * that takes too many.
 */
async function sampleBand(
  { engine, medium, mesh, scales }: Model,
  most: number,
  band: Band,
  { interpolation, rough }: Splitting,
): Promise<[number[], GreenTables] | undefined> {
  const { low, high } = band;
  const points = band.tries ? undefined : band.points;
  const wanted = samplesFor(low, high, scales.board);
  if (wanted > most + 2 && (points?.length ?? Infinity) > most) return undefined;
  const tablesOf = (chosen: number[], samples: number[]): Promise<GreenTables> => {
    const [sheets, largest, smallest] = [
      chosen.map((s) => mesh.sheets[s]),
      chosen.map((s) => scales.largest[s]),
      chosen.map((s) => scales.smallest[s]),
    ];
    return engine.timed('tables', () => medium.tables(sheets, samples, { ...scales, largest, smallest }));
  };
  const half = Math.max(4, 2 * Math.ceil(wanted / 4));
  if (rough && half <= most && (points?.length ?? Infinity) > half) {
    const samples = chebyshevNodes(low, high, half);
    return [samples, await tablesOf(range(mesh.sheets.length), samples)];
  }
  // A barrel's segments see much the same waves, so one of each kind is tried first.
  const all = range(mesh.sheets.length);
  const kindOf = (s: number): string => `${mesh.sheets[s].kind} ${mesh.sheets[s].conductor}`;
  const some = all.filter((s) => all.findIndex((other) => kindOf(other) === kindOf(s)) === s);
  for (let count = Math.min(most, wanted); count <= most; count += 2) {
    const exact = points && points.length <= count;
    // Samples come in pairs, so an odd number of points gets a spare one.
    const samples = exact
      ? [...points, 1.05 * high].slice(0, 2 * Math.ceil(points.length / 2))
      : chebyshevNodes(low, high, count);
    let tables = await tablesOf(exact ? all : some, samples);
    if (!exact && some.length < all.length && tables.error <= interpolation) tables = await tablesOf(all, samples);
    if (exact || tables.error <= interpolation) return [samples, tables];
    if (tables.error > interpolation * 30 ** ((most - count) / 2)) break;
  }
  return undefined;
}

/**
 * Prepares each band's system and hands it to `work`, which says whether it managed. A band is split if it did not,
 * or if the band is wider than `widest`, or if its Green's functions will not interpolate, as where a surface wave cuts
 * on. It returns the bands that could be solved only at their points.
 */
export async function eachBand(
  model: Model,
  whole: Band,
  splitting: Splitting,
  { onProgress, storage }: SolverOptions,
  work: (system: FilledSystem, band: Band, report: Report) => Promise<boolean>,
): Promise<Band[]> {
  const unresolved: Band[] = [];
  let cost = costOfMatrices(model.layout, model.mesh, storage);
  const withMatrices = (system: System): FilledSystem => ({
    ...system,
    matrices: cost.partition ? new MultipoleMatrices(system, cost.partition) : new DenseMatrices(system, cost.rows),
  });
  let shown = 0;
  const queue = [{ band: whole, start: 0, share: 1 }];
  for (let next = queue.shift(); next; next = queue.shift()) {
    const { band, start, share } = next;
    const { low, high, points } = band;
    const report = (stage: string, done: number): void => {
      shown = Math.max(shown, start + share * done);
      onProgress?.({ stage, done: shown });
    };
    report('Green’s functions', 0);
    const sampled =
      high > splitting.widest * low ? undefined : await sampleBand(model, mostSamples(cost), band, splitting);
    if (
      sampled &&
      (await model.engine.heap.borrowAsync(() => work(withMatrices(prepareSystem(model, ...sampled)), band, report)))
    )
      continue;
    // The whole matrices have an exact preconditioner.
    const whole =
      sampled && cost.partition && !storage && high < 2.5 * low && costOfMatrices(model.layout, model.mesh, 'dense');
    if (whole && fits(whole)) {
      cost = whole;
      queue.unshift(next);
      continue;
    }
    const tries = band.tries && band.tries - +!!sampled;
    if (points && band.tries && (!tries || high < 1.002 * low)) {
      unresolved.push(band);
      if (points.length) queue.unshift({ ...next, band: bandOf(points) });
      continue;
    }
    if (points && !tries ? points.length === 1 : high < 1.002 * low) {
      throw new Error(
        `the solution did not converge at ${formatHertz(hertzOf(low))}. Look for slivers in the layout, or raise the lowest frequency.`,
      );
    }
    queue.unshift(
      ...halve({ ...band, tries }).map((part, i) => ({ band: part, start: start + (i * share) / 2, share: share / 2 })),
    );
  }
  return unresolved;
}

/** The precisions to factor in, in turn: whether each is double. */
function precisionsFor({ engine, matrices, scales }: FilledSystem, k: number, { precision }: SolverOptions): boolean[] {
  if (engine.heap.top + factorBytes(matrices.skyline, true) >= 0.95 * LIMITS.memoryBytes) return [false];
  const double = precision ? precision === 'double' : (k * least(scales.smallest)) ** 2 < SOLVER.singlePrecisionFloor;
  return double ? [true] : [false, true];
}

/**
 * Factors the system in the middle of a band and hands `work` an empty reduced model. If the work does not converge in
 * single precision, it is done again in double.
 */
export async function withReducedModel(
  system: FilledSystem,
  excitation: ExcitationColumns,
  { low, high }: Band,
  options: SolverOptions,
  report: Report,
  work: (reduced: ReducedModel, double: boolean) => Promise<boolean>,
): Promise<boolean> {
  const { engine } = system;
  const k = Math.sqrt(Math.sqrt(low * high) * ((low + high) / 2));
  for (const double of precisionsFor(system, k, options)) {
    let full = false;
    const converged = await engine.heap.borrowAsync(async () => {
      const operator = await engine.timed('factorisation', () =>
        factoredOperator(system, system.matrices, k, double, (share) => report('factorising', 0.5 + 0.25 * share)),
      );
      if (!operator) return false;
      return engine.timed('sweep', async () => {
        const reduced = await ReducedModel.create(system, operator, excitation);
        const managed = await work(reduced, double);
        full = reduced.size > reduced.capacity - 32;
        return managed;
      });
    });
    if (converged) return true;
    if (full && high > 1.5 * low) break;
  }
  return false;
}
