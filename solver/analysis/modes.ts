// Natural modes: the complex wavenumbers at which X is singular, found in a subspace that holds them all.
import { type Complex, complex } from '../../common/complex.js';
import { eigenpairs } from '../../common/eigen.js';
import { Matrix } from '../../common/matrix.js';
import { hertzOf, linspace, range, wavenumber } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Border } from '../assembly/excitation.js';
import { buildModel, startFill } from '../assembly/system.js';
import { solve } from '../linalg/block.js';
import { addLoads, attachGaps, type Gap, gapsOf, loadOf } from '../ports/gaps.js';
import { errorsOf, partsOf, type Solved, type Subspace } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import { type Band, eachBand, refine, type SolverOptions, withSubspace } from './bands.js';

/** Below this a pole is no resonance, and above the other rounding hides its loss. */
export const LOWEST_Q = 3;
export const HIGHEST_Q = 1e6;
/** Allowed errors of the responses to the trial sources, and of the modes' currents. Frequencies err as the square. */
const SEARCH = 0.02;
const POLISH = 1e-3;
/** Tighter than a sweep's, since a high Q is a small part of the kernels. */
const SPLITTING = { widest: 4.5, interpolation: 2e-5 };
/** Modes nearer than this in frequency are kept apart by their currents. */
const CLUSTER = 2e-3;

export interface NaturalMode {
  frequency: number;
  q: number;
  /** The unknowns, as re and im, turned to be as real as they can. */
  currents: Float64Array;
}

interface Pole {
  k: Complex;
  vector: Matrix;
}

const dot = (a: Matrix, b: Matrix): Complex => a.transpose().mul(b).get(0, 0);
const unit = (x: Matrix): Matrix => x.scale(complex(1 / x.norm()));

class ModeProblem {
  constructor(
    private readonly engine: Engine,
    private readonly subspace: Subspace,
    private readonly gaps: Gap[],
  ) {}

  /** The projection with the gaps' loads added to its matrix. It stays in the heap. */
  private load(k: Complex): ReturnType<typeof partsOf> {
    const parts = partsOf(this.subspace.at(k));
    const { matrix, border } = parts;
    addLoads(this.engine, matrix, this.gaps, border.part(0, 0, border.rows, this.gaps.length), k);
    return parts;
  }

  private loaded(k: Complex): Matrix {
    return this.engine.heap.borrow(() => this.load(k).matrix.read());
  }

  /** k·X is nearly linear in k²: its value and its slope. */
  private linearised(k: Complex): [Matrix, Matrix] {
    const next = k.scale(Math.sqrt(1.0001));
    const value = this.loaded(k).scale(k);
    return [value, this.loaded(next).scale(next).sub(value).scale(complex(1e4))];
  }

  /** The responses to the trial sources or, given a vector, that vector as a solution without sources. */
  trial(k: Complex, vector?: Matrix): Solved {
    const { gaps, engine } = this;
    const [matrix, border, probed] = engine.heap.borrow(() => {
      const parts = this.load(k);
      return [parts.matrix.read(), parts.border.read(), parts.probed.read()];
    });
    const [columns, sources] = [border.block(0, 0, border.rows, gaps.length), border.columns - gaps.length];
    const coordinates =
      vector ?? solve(engine, matrix, border.block(0, gaps.length, border.rows, sources).scale(complex(-1)));
    const weights = new Matrix(border.columns, coordinates.columns).addBlock(
      0,
      0,
      Matrix.diagonal(gaps.map((gap) => loadOf(gap, k))).mul(columns.transpose().mul(coordinates)),
    );
    if (!vector) weights.addBlock(gaps.length, 0, Matrix.identity(sources));
    const both = new Matrix(probed.columns, coordinates.columns)
      .addBlock(0, 0, coordinates)
      .addBlock(coordinates.rows, 0, weights);
    const sizes = range(coordinates.columns).map((c) => coordinates.columnNorm(c));
    return { k, coordinates, weights, errors: errorsOf(probed.mul(both), sizes) };
  }

  /** Rayleigh quotient iteration, kept clear of the poles found so far. Nothing if it leads to one of them. */
  polish(start: Pole, found: Pole[]): Pole | undefined {
    let { k } = start;
    const padded = (x: Matrix): Matrix => new Matrix(this.subspace.size, 1).addBlock(0, 0, x);
    let vector = padded(start.vector);
    for (let step = 0; step < 12; step++) {
      const [value, slope] = this.linearised(k.scale(1 + 1e-10));
      const next = unit(solve(this.engine, value, slope.mul(vector)));
      const near = found
        .filter((other) => other.k.sub(k).abs() < CLUSTER * k.abs())
        .map((other) => padded(other.vector));
      const without = (x: Matrix): Matrix =>
        near.reduce(
          (rest, known) => rest.sub(known.scale(dot(known, slope.mul(rest)).div(dot(known, slope.mul(known))))),
          x,
        );
      if (without(vector).norm() < 0.1) return undefined;
      vector = unit(without(next));
      const change = dot(vector, value.mul(vector))
        .div(dot(vector, slope.mul(vector)))
        .scale(-1);
      k = k.scale(1 + 1e-10).mul(change.plus(1).sqrt());
      if (!(change.abs() < 0.5)) return undefined;
      if (change.abs() < 1e-7 && step > 0) return { k, vector };
    }
    return undefined;
  }

  polishAll(starts: Pole[]): Pole[] {
    const found: Pole[] = [];
    for (const start of starts) {
      const pole = this.polish(start, found);
      if (pole && Math.abs(pole.k.im) < pole.k.re / (2 * LOWEST_Q)) found.push(pole);
    }
    return found;
  }

  /** Every pole of the projected system in a band, from overlapping linearisations. */
  poles({ low, high }: Band): Pole[] {
    const count = Math.ceil(Math.log(high / low) / Math.log(1.45));
    const reach = Math.log(high / low) / count;
    const starts = range(count).flatMap((n) => {
      const centre = complex(low * Math.exp((n + 0.5) * reach));
      const [value, slope] = this.linearised(centre);
      return eigenpairs(solve(this.engine, value, slope)).flatMap(({ value: theta, vector }) => {
        const k = theta.inv().scale(-1).plus(1).sqrt().mul(centre);
        const wanted =
          Math.abs(Math.log(k.re / centre.re)) < 0.6 * reach + 0.03 && Math.abs(k.im) < (0.7 * k.re) / LOWEST_Q;
        return wanted ? [{ k, vector: vector() }] : [];
      });
    });
    return this.polishAll(starts).filter(({ k }) => k.re >= low && k.re <= high);
  }
}

function realigned(x: Float64Array): Float64Array {
  const column = new Matrix(x.length / 2, 1, x);
  const phase = dot(column, column).sqrt();
  return column.scale(phase.conj().scale(1 / phase.abs())).data;
}

/** The modes between the ends of the layout's sweep, rising. The layout must have no ports. */
export function findNaturalModes(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  options: SolverOptions = {},
): Promise<NaturalMode[]> {
  const [first, last] = [layout.frequencies[0], layout.frequencies[layout.frequencies.length - 1]].map(wavenumber);
  // Nodes reach past the sweep, and far enough apart to carry the kernels out to a pole of low Q.
  const margin = Math.max(1.01, Math.sqrt((1.4 * first) / last));
  return engine.guard(async () => {
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, []));
    const gaps = gapsOf(model);
    const modes: NaturalMode[] = [];
    await eachBand(
      model,
      { low: first / margin, high: last * margin },
      SPLITTING,
      options,
      async (system, band, report) => {
        await engine.timed('fill', () => startFill(system)((share) => report('filling', 0.05 + 0.45 * share)));
        const searched = { low: Math.max(band.low, first) * 0.995, high: Math.min(band.high, last) * 1.005 };
        if (searched.low >= searched.high) return true;
        // A source finds only one of several modes that share a frequency, so there must be more sources than those.
        for (let sources = 3; ; sources *= 2) {
          const border = new Border(system, gaps.length + sources);
          attachGaps(gaps, mesh.unknowns, border, 0);
          for (const n of range(sources)) border.setTrial(gaps.length + n, n + 1);
          let found: NaturalMode[] = [];
          const managed = await withSubspace(system, border, band, options, report, async (subspace) => {
            const problem = new ModeProblem(engine, subspace, gaps);
            const watched = linspace(searched.low, searched.high, 9).map((k) => complex(k));
            if (!(await refine(subspace, watched.length, (n) => problem.trial(watched[n]), SEARCH))) return false;
            for (let size = 0, poles: Pole[] = []; size < subspace.size; ) {
              const known = poles.length;
              [size, poles] = [subspace.size, problem.poles(searched)];
              const trial = (n: number): Solved | undefined => {
                const pole = problem.polish(poles[n], poles.slice(0, n));
                poles[n] = pole ?? poles[n];
                return pole && problem.trial(pole.k, pole.vector);
              };
              if (!(await refine(subspace, poles.length, trial, POLISH))) return false;
              poles = problem.polishAll(poles);
              found = poles.map(({ k, vector }) => ({
                frequency: hertzOf(k.re),
                q: Math.min(HIGHEST_Q, k.re / (2 * Math.max(k.im, 0))),
                currents: realigned(subspace.expand(vector)),
              }));
              if (poles.length === known) break;
            }
            return true;
          });
          if (!managed) return false;
          const crowded = found.some(
            (a) => found.filter((b) => Math.abs(b.frequency / a.frequency - 1) < 0.01).length >= sources,
          );
          if (crowded && sources < 48) continue;
          // Where two bands overlap, both find the same mode.
          const earlier = modes.map(({ currents, frequency }) => ({
            frequency,
            column: unit(new Matrix(mesh.unknowns, 1, currents)),
          }));
          const isNew = ({ currents, frequency }: NaturalMode): boolean => {
            const column = unit(new Matrix(mesh.unknowns, 1, currents));
            const twins = earlier.filter((other) => Math.abs(other.frequency / frequency - 1) < CLUSTER);
            return Math.hypot(...twins.map((other) => dot(other.column, column).abs())) < 0.7;
          };
          modes.push(...found.filter(isNew));
          return true;
        }
      },
    );
    return modes
      .filter(({ frequency }) => wavenumber(frequency) >= first && wavenumber(frequency) <= last)
      .sort((a, b) => a.frequency - b.frequency);
  });
}
