// VᵀX(k)V, for a few real vectors V, which keeps the system symmetric and passive. The vectors are preconditioned
// residuals, added where the error is largest.

import { type Complex, complex, lagrangeComplex } from '../../common/complex.js';
import { SOLVER } from '../../common/defaults.js';
import { Matrix } from '../../common/matrix.js';
import { range, seededRandom } from '../../common/numbers.js';
import { sizeOf } from '../../geometry/mesh/cell.js';
import type { ExcitationColumns } from '../assembly/excitation.js';
import { addGradient, divergence } from '../assembly/model.js';
import type { LowRankTerm, Operator } from '../assembly/operator.js';
import type { System } from '../assembly/system.js';
import { Block } from '../runtime/block.js';
import { PROBES } from '../runtime/records.js';
import type { F64 } from '../runtime/view.js';
import { OrthonormalBasis } from './orthonormal-basis.js';
import type { Projection, Trial } from './projection.js';
import { ProjectedTerms, triangle } from './terms.js';

/** R·y, for an upper triangle R that is real and stored by columns. */
function timesTriangle(r: Float64Array, y: Float64Array): Float64Array {
  const out = new Float64Array(y.length);
  for (let j = 0, at = 0; j < y.length; j += 2) {
    for (let i = 0; i <= j; i += 2, at++) {
      out[i] += r[at] * y[j];
      out[i + 1] += r[at] * y[j + 1];
    }
  }
  return out;
}

/** 1, unless the board is under a tenth of a radian across. */
const sizeAgainstWave = ({ scales, samples }: System): number =>
  Math.min(1, 10 * scales.board * samples[samples.length >> 1]);

/**
 * Random signs on the currents and on the charges. At low frequency a stray charge too small to see among the currents
 * still acts as a large series capacitor, so each charge counts by the root of its cell's reactance.
 */
function probeSources(system: System): Float64Array[] {
  const { mesh, samples } = system;
  const random = seededRandom(1);
  // On a board that is small against the wave, all that the charges do to S is as small, and must still be right.
  const size = sizeAgainstWave(system);
  const weights = mesh.cells.map((cell) => {
    // In units of η0. Under about a hundred, the currents show the error well enough.
    const reactance = 1 / (4 * Math.PI * sizeOf(cell) * samples[samples.length >> 1]);
    return reactance / Math.sqrt((reactance + 100) * size);
  });
  return range(PROBES).map(() => {
    const source = new Float64Array(2 * mesh.unknowns);
    for (let i = 0; i < source.length; i += 2) source[i] = random() < 0.5 ? 1 : -1;
    const potentials = new Float64Array(2 * weights.length);
    for (let c = 0; c < weights.length; c++) potentials[2 * c] = random() < 0.5 ? weights[c] : -weights[c];
    addGradient(system, potentials, complex(0.07 * Math.sqrt(mesh.unknowns)), source);
    return source;
  });
}

export class ReducedModel implements Projection {
  readonly capacity: number;
  private readonly currents: OrthonormalBasis;
  /** An orthonormal basis of the vectors' charges. P acts on these, so that rounding leaves loops free of charge. */
  private readonly charges: OrthonormalBasis;
  /** In the heap: D·V = U·R, with R by columns. */
  private readonly divergences: F64;
  private readonly terms: ProjectedTerms;
  /** The low-rank term's moments of the vectors, and then of the probes. */
  private moments = new Matrix(0, 0);
  /** By wavenumber, since each round comes back to the same ones. */
  private readonly localFactors = new Map<number, Complex[]>();

  private constructor(
    private readonly system: System,
    private readonly operator: Operator,
    private readonly excitation: ExcitationColumns,
  ) {
    this.currents = new OrthonormalBasis(system, operator, 'currents');
    this.charges = new OrthonormalBasis(system, operator, 'charges');
    this.capacity = Math.min(SOLVER.vectors + 12 * excitation.columns, 600) + system.junctions.length;
    this.divergences = system.engine.heap.f64(triangle(this.capacity));
    this.terms = new ProjectedTerms(system, excitation, this.capacity);
  }

  /** Starts with a unit vector for each junction. Without a preconditioner it cannot grow. */
  static async create(system: System, operator: Operator, excitation: ExcitationColumns): Promise<ReducedModel> {
    const reduced = new ReducedModel(system, operator, excitation);
    const [{ unknowns }, { heap }] = [system.mesh, system.engine];
    const signs = probeSources(system);
    for (const z of (await operator.precondition?.(signs)) ?? signs) {
      const x = new Float64Array(unknowns);
      for (let i = 0; i < unknowns; i++) x[i] = z[2 * i] + z[2 * i + 1];
      reduced.currents.probes.push(heap.putF64(x));
      reduced.charges.probes.push(heap.putF64(divergence(system, x)));
    }
    reduced.terms.startProbes(reduced.currents.probes);
    for (const junction of system.junctions)
      reduced.currents.vectors.push(heap.putF64(new Float64Array(unknowns).fill(1, junction, junction + 1)));
    await reduced.project(0);
    return reduced;
  }

  /** Takes on what is new in some vectors of about unit length, if that is at least a `share` of each. Says whether anything was. */
  async adopt(vectors: Float64Array[], share = 0): Promise<boolean> {
    const first = this.size;
    for (const x of vectors) {
      const { vector, parts } = this.currents.orthogonalise(x);
      const isNew = parts[this.size] > Math.max(1e-5, share * Math.hypot(...parts));
      if (isNew && this.size < this.capacity) this.currents.vectors.push(vector);
    }
    await this.project(first);
    return this.size > first;
  }

  get size(): number {
    return this.currents.vectors.length;
  }

  /** Extends every term to the vectors from `first` on. */
  private async project(first: number): Promise<void> {
    if (first === this.size) return;
    const { terms } = this;
    // The other threads multiply by L and C while this one finds the new charges.
    const finishCurrents = this.currents.startProjecting(terms.currents, terms.rows);
    terms.startVectors(this.currents.vectors.slice(first), first);
    this.extendCharges(first);
    const finishEnergies = this.charges.startProjecting(terms.energies, terms.rows);
    await finishCurrents();
    await finishEnergies();
    await this.projectCharges(first);
    await this.projectLocalTerms(first);
  }

  /** Extends D·V = U·R by Gram and Schmidt's method: each new vector adds a column to U and one to R. */
  private extendCharges(first: number): void {
    for (let j = first; j < this.size; j++) {
      const { vector, parts } = this.charges.orthogonalise(divergence(this.system, this.currents.vectors[j].data));
      this.divergences.data.set(parts, triangle(j));
      this.charges.vectors.push(vector);
    }
  }

  /** VᵀDᵀPDV = Rᵀ·(UᵀPU)·R. */
  private projectCharges(first: number): Promise<void> {
    const [{ samples, engine }, { rows, energies, charges }] = [this.system, this.terms];
    const jobs = (this.size - first) * samples.length;
    return engine.run(
      'throughCharges',
      jobs,
      this.divergences,
      first,
      samples.length,
      rows,
      energies,
      charges,
      charges.columns,
    );
  }

  /** Vᵀ·(local term)·V, for each. */
  private projectLocalTerms(first: number): Promise<void> {
    const [{ local, mesh, engine }, { terms }, jobs] = [this.system, this, this.size - first];
    return engine.heap.borrowAsync(async () => {
      const tests = engine.heap.pointers([...this.currents.probes, ...this.currents.vectors]);
      for (const [n, { entries }] of local.entries())
        await engine.run(
          'projectLocal',
          jobs,
          entries,
          entries.count,
          mesh.unknowns,
          tests,
          first,
          terms.rows,
          terms.local.row(n),
        );
    });
  }

  /** The low-rank term's Uᵀ·[V probes]. Those of new vectors are worked out when they are first asked for. */
  private momentsBy(term: LowRankTerm): Matrix {
    const { size, currents, moments: old } = this;
    if (old.columns === size + PROBES) return old;
    const known = Math.max(0, old.columns - PROBES);
    const moments = new Matrix(term.rank, size + PROBES).addBlock(0, 0, old.block(0, 0, old.rows, known));
    for (const [n, vector] of [...currents.vectors, ...currents.probes].entries()) {
      const own = n < known ? [] : term.momentsOf(vector.data);
      for (let r = 0; r < own.length; r++) moments.data[2 * (r * moments.columns + n)] = own[r];
    }
    this.moments = moments;
    return moments;
  }

  /**
   * The factors of L, C and P at each frequency sample t, which are k·ℓ_t, ℓ_t and −ℓ_t/k, and those of the local
   * terms.
   */
  private factorsAt(k: Complex): [Complex[], Complex[], Complex[], Complex[]] {
    const weights = lagrangeComplex(this.system.samples, k);
    const inverse = k.inv().scale(-1);
    const local = this.localFactors.get(k.re) ?? this.system.local.map(({ factor }) => factor(k.re));
    this.localFactors.set(k.re, local);
    return [weights.map((w) => w.mul(k)), weights, weights.map((w) => w.mul(inverse)), local];
  }

  /** The sum of the terms, plus the low-rank term's (UᵀV)ᵀ·G(k)·(UᵀV). */
  at(k: Complex): Block {
    const { size } = this;
    const { engine } = this.system;
    const { columns } = this.excitation;
    const projected = Block.zeros(engine, size + PROBES, size + columns);
    engine.heap.borrow(() => {
      this.terms.sumInto(projected, this.factorsAt(k).flat(), size);
      const { lowRank } = this.operator;
      if (!lowRank?.rank) return;
      const moments = this.momentsBy(lowRank);
      const weighed = Block.of(engine, lowRank.weigh(k, moments)).part(0, 0, moments.rows, size);
      projected.part(0, 0, size + PROBES, size).addProduct(Block.of(engine, moments).transpose(), weighed);
    });
    return projected;
  }

  /** V·coordinates, for one column. It stays in the heap. */
  private expandInHeap(coordinates: Matrix): F64 {
    const { heap, kernels } = this.system.engine;
    const { unknowns } = this.system.mesh;
    const out = heap.f64(2 * unknowns);
    kernels.expand(
      heap.pointers(this.currents.vectors),
      coordinates.rows,
      unknowns,
      heap.putF64(coordinates.data),
      out,
    );
    return out;
  }

  expand(coordinates: Matrix): Float64Array {
    return this.system.engine.heap.borrow(() => this.expandInHeap(coordinates).data.slice());
  }

  /** A copy of the vectors, which outlives the heap. */
  vectors(): Float64Array[] {
    return this.currents.vectors.map(({ data }) => data.slice());
  }

  /** excitation(k)·weights, a column for each trial. */
  private excited(trials: Trial[], factors: Complex[][][]): Block {
    const { entries, width, columns } = this.excitation;
    const weights = Matrix.from(width, trials.length, (n, t) => {
      const [{ solved, column }, [rising, level]] = [trials[t], factors[t]];
      const term = Math.floor(n / columns);
      return solved.weights.get(n % columns, column).mul(rising[term] ?? level[term - rising.length]);
    });
    return entries.mul(Block.of(this.system.engine, weights));
  }

  /**
   * For each trial's coordinates y, from the stored products, with no new product by a full matrix:
   *   r = (k·LV + CV)·y − Dᵀ·(PU)·R·y/k + (local and low-rank terms)·V·y + excitation·weights.
   */
  private async residuals(trials: Trial[]): Promise<Float64Array[]> {
    const { system, currents, charges } = this;
    const { engine, mesh } = system;
    const { kernels } = engine;
    const factors = trials.map(({ solved }) => this.factorsAt(solved.k));
    const ys = trials.map(({ solved, column }) => solved.coordinates.column(column));
    const sums = await currents.gather(
      ys.map(({ data }, t) => ({ coordinates: data, factors: factors[t].slice(0, currents.parts).flat() })),
    );
    const r = this.divergences.data;
    const potentials = await charges.gather(
      ys.map(({ data }, t) => ({ coordinates: timesTriangle(r, data), factors: factors[t][2] })),
    );
    const excited = this.excited(trials, factors);
    return trials.map(({ solved }, t) => {
      const local = factors[t][3];
      const x = local.length ? this.expandInHeap(ys[t]) : undefined;
      for (const [n, { entries, values }] of system.local.entries())
        kernels.addLocal(entries, values.length, local[n].re, local[n].im, x, sums[t]);
      const { data } = Block.over(engine, sums[t], mesh.unknowns, 1)
        .add(0, 0, excited.part(0, t, mesh.unknowns, 1))
        .read();
      addGradient(system, potentials[t].data, complex(1), data);
      const { lowRank } = this.operator;
      lowRank?.expand(
        lowRank.weigh(solved.k, this.momentsBy(lowRank).block(0, 0, lowRank.rank, ys[t].rows).mul(ys[t])),
        data,
      );
      return data;
    });
  }

  /**
   * Adds the corrections that these trial solutions call for. Says whether there was room and anything new.
   * If `choosy`, it drops those that repeat others; but not on a small board, where they differ in charges too small to see.
   */
  async grow(trials: Trial[], choosy: boolean): Promise<boolean> {
    if (this.size + trials.length > this.capacity) return false;
    const residuals = await this.system.engine.heap.borrowAsync(() => this.residuals(trials));
    return this.adopt(
      ((await this.operator.precondition?.(residuals)) ?? []).map((z) => this.currents.mainPartOfNew(z)),
      choosy && sizeAgainstWave(this.system) === 1 ? SOLVER.leastNew : 0,
    );
  }
}
