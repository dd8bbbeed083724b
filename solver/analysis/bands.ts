// A sweep is solved in bands. Each has one fill, at a few nodes, and one factorisation.
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { chebyshevNodes, clamp, greatest, hertzOf, least, range } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Border } from '../assembly/excitation.js';
import { entriesIn, type Model, prepareSystem, type System, skylineOf } from '../assembly/system.js';
import { greenTables } from '../green/tables.js';
import { factorBytes, factorSystem } from '../linalg/factor.js';
import { type Solved, Subspace } from '../reduction/reduced-model.js';

const MOST_NODES = 12;

export interface Progress {
  stage: string;
  /** Share of the whole solve that is done, from 0 to 1. */
  done: number;
}

/** Reports the share of one band's work that is done. */
export type Report = (stage: string, share: number) => void;

export interface SolverOptions {
  onProgress?: (progress: Progress) => void;
  /** The precision that factorisations try first. By default single, unless the cells are electrically tiny. */
  precision?: 'single' | 'double';
}

const bytesPerPlane = (layout: Layout, mesh: Mesh): number =>
  16 * (entriesIn(skylineOf(layout, mesh, mesh.unknownStarts)) + entriesIn(skylineOf(layout, mesh, mesh.cellStarts)));

/** The cells' records, the tables, and a typical subspace. */
const overhead = (mesh: Mesh, planes: number): number =>
  3e7 + 7000 * mesh.cells.length + 60 * 48 * planes * mesh.unknowns;

/** As many nodes as keep the solve near twice the size of one full complex matrix, or under 1 GB if that is more. */
function mostNodes(layout: Layout, mesh: Mesh): number {
  const budget = clamp(29 * mesh.unknowns ** 2, 1e9, 0.9 * LIMITS.memoryBytes) - factorBytes(mesh.unknowns, false);
  const planes = range(MOST_NODES / 2 + 1).findLast(
    (n) => n * bytesPerPlane(layout, mesh) + overhead(mesh, n) <= budget,
  );
  return 2 * Math.max(1, planes ?? 1);
}

/** The nodes that e^(−jkρ) needs over a band, for a board of this size. */
const nodesFor = (low: number, high: number, size: number): number =>
  2 * Math.ceil((3 + 0.9 * Math.sqrt((high - low) * size) + 0.42 * (high - low) * size) / 2);

/** What a solve will need. `work` is in rough seconds of one core at 10 GFLOP/s. */
export function estimateCost(layout: Layout, mesh: Mesh, size: number, ks: number[]): { bytes: number; work: number } {
  const wanted = Math.min(nodesFor(least(ks), greatest(ks), size), 2 * Math.ceil(ks.length / 2));
  const planes = Math.min(wanted, mostNodes(layout, mesh)) / 2;
  const bands = Math.min(Math.ceil(ks.length / (2 * planes)), Math.ceil((wanted / (2 * planes)) ** 2));
  const perPlane = bytesPerPlane(layout, mesh);
  const bytes = planes * perPlane + overhead(mesh, planes) + factorBytes(mesh.unknowns, false);
  if (bytes > LIMITS.memoryBytes) {
    const reason = `this layout needs ${(bytes / 1e9).toFixed(1)} GB, and the limit is ${LIMITS.memoryBytes / 1e9}. Use a coarser mesh, or crop the board.`;
    throw new InputError(reason, layout.place);
  }
  return {
    bytes,
    work: 0.3 + bands * (0.25e-3 * mesh.cells.length + (6 + 7 * planes) * 1e-9 * perPlane + 7e-11 * mesh.unknowns ** 3),
  };
}

export interface Splitting {
  /** The greatest ratio of frequencies that one factorisation preconditions. */
  widest: number;
  /** Allowed error of the Green's functions between nodes at any distance, relative to their size near the source. */
  interpolation: number;
}

/** Wavenumbers from `low` to `high`. A sweep's band lists its points; without them it is continuous. */
export interface Band {
  low: number;
  high: number;
  points?: number[];
}

function halve({ low, high, points }: Band): Band[] {
  // A wide band is hardest at its low end, where the kernels go as log k.
  const middle = high > 8 * low ? Math.sqrt(low * high) : (low + high) / 2;
  if (!points)
    return [
      { low, high: middle },
      { low: middle, high },
    ];
  return [points.filter((k) => k <= middle), points.filter((k) => k > middle)].map((own) => ({
    low: own[0],
    high: own[own.length - 1],
    points: own,
  }));
}

/**
 * Prepares each band's system and hands it to `work`, which says whether it managed. A band is split if it did not,
 * or if the band is wider than `widest`, or if its kernels will not interpolate, as where a surface wave cuts on.
 */
export async function eachBand(
  model: Model,
  whole: Band,
  { widest, interpolation }: Splitting,
  { onProgress }: SolverOptions,
  work: (system: System, band: Band, report: Report) => Promise<boolean>,
): Promise<void> {
  const { engine, layout, mesh, scales } = model;
  const most = mostNodes(layout, mesh);
  let shown = 0;
  const queue = [{ band: whole, start: 0, share: 1 }];
  for (let next = queue.shift(); next; next = queue.shift()) {
    const { band, start, share } = next;
    const { low, high, points } = band;
    const report = (stage: string, done: number): void => {
      shown = Math.max(shown, start + share * done);
      onProgress?.({ stage, done: shown });
    };
    const attempt = async (): Promise<boolean> => {
      report('Green’s functions', 0);
      for (let count = Math.min(most, nodesFor(low, high, scales.board)); count <= most; count += 2) {
        const exact = points && points.length <= count;
        // Nodes come in pairs, so an odd number of points gets a spare one.
        const nodes = exact
          ? [...points, 1.05 * high].slice(0, 2 * Math.ceil(points.length / 2))
          : chebyshevNodes(low, high, count);
        const tables = await engine.timed('tables', () =>
          greenTables(engine, layout.stack, mesh.sheets, nodes, scales),
        );
        if (exact || tables.error <= interpolation)
          return engine.heap.borrowAsync(() => work(prepareSystem(model, nodes, tables), band, report));
        if (tables.error > interpolation * 30 ** ((most - count) / 2)) break;
      }
      return false;
    };
    const hopeless =
      high > widest * low || (nodesFor(low, high, scales.board) > most + 2 && (points?.length ?? Infinity) > most);
    if (!hopeless && (await attempt())) continue;
    if (points ? points.length === 1 : high < 1.002 * low) {
      throw new Error(
        `the solution did not converge at ${formatHertz(hertzOf(low))}. Look for slivers in the layout, or raise the lowest frequency.`,
      );
    }
    queue.unshift(...halve(band).map((part, i) => ({ band: part, start: start + (i * share) / 2, share: share / 2 })));
  }
}

/**
 * Factors the system in the middle of a band and hands `work` an empty subspace. If the work does not converge in
 * single precision, it is done again in double.
 */
export async function withSubspace(
  system: System,
  border: Border,
  { low, high }: Band,
  options: SolverOptions,
  report: Report,
  work: (subspace: Subspace) => Promise<boolean>,
): Promise<boolean> {
  const { engine } = system;
  const k = Math.sqrt(Math.sqrt(low * high) * ((low + high) / 2));
  // A loop's impedance is (kΔ)² of a charge's, and single precision must still see it.
  const precision = options.precision ?? ((k * least(system.scales.smallest)) ** 2 < 2e-6 ? 'double' : 'single');
  const fits = engine.heap.top + factorBytes(system.mesh.unknowns, true) < 0.95 * LIMITS.memoryBytes;
  for (const double of !fits ? [false] : precision === 'double' ? [true] : [false, true]) {
    let full = false;
    const converged = await engine.heap.borrowAsync(async () => {
      const factor = await engine.timed('factorisation', () =>
        factorSystem(system, k, double, (share) => report('factorising', 0.5 + 0.25 * share)),
      );
      if (!factor.sound) return false;
      return engine.timed('sweep', async () => {
        const subspace = await Subspace.create(system, factor, border);
        const managed = await work(subspace);
        full = subspace.size > subspace.capacity - 32;
        return managed;
      });
    });
    if (converged) return true;
    if (full && high > 1.5 * low) break;
  }
  return false;
}

/** Grows a subspace until each of `count` trial solutions has been within `tolerance`. Says whether it got there. */
export async function refine(
  subspace: Subspace,
  count: number,
  trial: (n: number) => Solved | undefined,
  tolerance: number,
  onRound?: (share: number) => void,
): Promise<boolean> {
  let [best, stalled, open] = [Infinity, 0, range(count)];
  for (;;) {
    const ranked = open
      .flatMap((n) => {
        const solved = trial(n);
        return solved ? solved.errors.map((error, column) => ({ solved, column, error, n })) : [];
      })
      .filter(({ error }) => !(error <= tolerance))
      .sort((a, b) => b.error - a.error);
    if (!ranked.length) return true;
    open = [...new Set(ranked.map(({ n }) => n))];
    const worst = ranked[0].error;
    stalled = worst < 0.7 * best ? 0 : stalled + 1;
    best = Math.min(best, worst);
    if (stalled > 10 || ranked.some(({ error }) => Number.isNaN(error))) return false;
    onRound?.(clamp(Math.log(best) / Math.log(tolerance), 0, 1));
    // Neighbouring frequencies ask for nearly the same correction. The kernels take four at a time.
    const chosen: typeof ranked = [];
    const room = 4 * clamp(Math.ceil(ranked[0].solved.weights.columns / 2), 2, 6);
    for (const next of ranked) {
      const crowded = chosen.some(
        ({ n, column }) => column === next.column && Math.abs(n - next.n) < 3 && next.solved.k.im === 0,
      );
      if (chosen.length < room && !crowded) chosen.push(next);
    }
    if (!(await subspace.grow(chosen))) return false;
  }
}
