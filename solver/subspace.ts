// The system projected on a few real vectors, which keeps it symmetric and passive. The vectors are preconditioned
// residuals, added where the error is largest.
import { type Complex, complex, lagrangeComplex } from '../common/complex.js';
import { addScaled, Matrix } from '../common/matrix.js';
import { range, seededRandom } from '../common/numbers.js';
import type { Border } from './border.js';
import { sizeOf } from './cells.js';
import { product, weightedSum } from './dense.js';
import type { Factor } from './factor.js';
import { Family } from './family.js';
import { applyLocal } from './local.js';
import { addGradient, divergence, type System } from './system.js';

/** A band that needs more vectors than this, beyond those for its ports, is split. */
const ROOM = 160;
/** Random vectors that estimate the size of a residual at any frequency for next to nothing. */
const PROBES = 6;

/** X and the border at one frequency, tested with the subspace and with the probes. */
export interface Projected {
  matrix: Matrix;
  border: Matrix;
  probed: Matrix;
}

/** Trial solutions, a column each: the residual is X·V·coordinates + border·weights. */
export interface Solved {
  k: Complex;
  projected: Projected;
  coordinates: Matrix;
  weights: Matrix;
  /** For each column, the size that its error is measured against. */
  sizes: number[];
}

const norm = (x: Float64Array): number => new Matrix(1, 1, x).norm();

/**
 * Random signs on the currents and on the charges. At low frequency a stray charge too small to see among the currents
 * still acts as a large series capacitor, so each charge counts by the root of its cell's reactance.
 */
function probeSource(system: System, random: () => number): Float64Array {
  const { mesh, nodes } = system;
  const signed = (size: number): number => (random() < 0.5 ? size : -size);
  const source = new Float64Array(2 * mesh.unknowns);
  for (let i = 0; i < source.length; i += 2) source[i] = signed(1);
  const potentials = new Float64Array(2 * mesh.cells.length);
  for (const [c, cell] of mesh.cells.entries()) {
    // In units of η0. Under about a hundred, the currents show the error well enough.
    const reactance = 1 / (4 * Math.PI * sizeOf(cell) * nodes[nodes.length >> 1]);
    potentials[2 * c] = signed(reactance / Math.sqrt(reactance + 100));
  }
  addGradient(system, potentials, complex(0.07 * Math.sqrt(mesh.unknowns)), source);
  return source;
}

export class Subspace {
  readonly capacity: number;
  private readonly currents: Family;
  /** An orthonormal basis of the vectors' charges. P acts on these, so that rounding leaves loops free of charge. */
  private readonly charges: Family;
  /** D·V = U·R, with R by columns, and UᵀPU at each node by its lower rows. */
  private readonly divergences: Float64Array[] = [];
  private readonly energies: Float64Array[][];
  private probes: number[] = [];
  private probeCharges: number[] = [];
  /** For each term of X: each probe's border, then for each vector its border, its probes, and its row. */
  private readonly terms: number;
  private readonly stride: number;

  private constructor(
    private readonly system: System,
    readonly factor: Factor | undefined,
    private readonly border: Border,
  ) {
    const unlike =
      system.mesh.sheets.some(({ kind }) => kind === 'slot') && system.mesh.sheets.some(({ kind }) => kind !== 'slot');
    this.currents = new Family(system, system.vector, unlike ? 2 : 1);
    this.charges = new Family(system, system.scalar, 1);
    this.energies = system.nodes.map(() => []);
    this.capacity = Math.min(ROOM + 12 * border.columns, 600) + system.junctions.length;
    this.stride = this.startOf(this.capacity);
    this.terms = system.engine.heap.take(16 * this.stride * (3 * system.nodes.length + system.local.length));
  }

  /** Starts with a unit vector for each junction. Without a factor it cannot grow. */
  static async create(system: System, factor: Factor | undefined, border: Border): Promise<Subspace> {
    const subspace = new Subspace(system, factor, border);
    const { unknowns } = system.mesh;
    const random = seededRandom(1);
    const signs = range(PROBES).map(() => probeSource(system, random));
    const probes = (factor ? await subspace.precondition(signs) : signs).map((z) =>
      Float64Array.from({ length: unknowns }, (_, i) => z[2 * i] + z[2 * i + 1]),
    );
    subspace.probes = probes.map((x) => subspace.currents.store(x));
    subspace.probeCharges = probes.map((x) => subspace.charges.store(divergence(system, x)));
    for (const [n, x] of probes.entries()) subspace.writeBorder(x, n * border.columns);
    for (const junction of system.junctions)
      subspace.append(Float64Array.from({ length: unknowns }, (_, i) => +(i === junction)));
    await subspace.project(0);
    return subspace;
  }

  /** Takes on the vectors of another subspace on the same mesh, with its nodes moved. */
  async adopt(vectors: Float64Array[]): Promise<void> {
    const first = this.size;
    for (const x of vectors.slice(first, this.capacity)) this.append(x);
    await this.project(first);
  }

  get size(): number {
    return this.divergences.length;
  }

  private startOf(vector: number): number {
    return PROBES * this.border.columns + vector * (this.border.columns + PROBES) + (vector * (vector + 1)) / 2;
  }

  private termView(): Float64Array {
    return this.system.engine.heap.f64(
      this.terms,
      2 * this.stride * (3 * this.system.nodes.length + this.system.local.length),
    );
  }

  private async precondition(residuals: Float64Array[]): Promise<Float64Array[]> {
    for (const residual of residuals) for (const i of this.system.junctions) residual.fill(0, 2 * i, 2 * i + 2);
    return this.factor?.solve(residuals) ?? [];
  }

  private writeBorder(x: Float64Array, entry: number): void {
    const { heap, kernels } = this.system.engine;
    const { columns, width, address } = this.border;
    heap.borrow(() => {
      const [row, out] = [heap.take(16 * x.length), heap.take(16 * width)];
      const view = heap.f64(row, 2 * x.length);
      for (let i = 0; i < x.length; i++) view[2 * i] = x[i];
      kernels.product(row, address, out, 1, x.length, width, width);
      for (let t = 0; t < 2 * this.system.nodes.length; t++)
        this.termView().set(heap.f64(out + 16 * t * columns, 2 * columns), 2 * (t * this.stride + entry));
    });
  }

  /** Adds a unit vector that is orthogonal to the others. */
  private append(x: Float64Array): void {
    this.writeBorder(x, this.startOf(this.size));
    this.currents.addresses.push(this.currents.store(x));
    const charge = divergence(this.system, x);
    const parts = this.charges.deflate(charge);
    const rest = norm(charge) > 1e-14 ? norm(charge) : 0;
    this.charges.addresses.push(this.charges.store(charge.map((q) => (rest ? q / rest : 0))));
    this.divergences.push(Float64Array.of(...parts, rest));
  }

  /** Extends every term to the vectors from `first` on. */
  private async project(first: number): Promise<void> {
    const { nodes, local, mesh, engine } = this.system;
    if (first === this.size) return;
    const vector = await this.currents.multiply(this.probes);
    const scalar = await this.charges.multiply(this.probeCharges);
    const terms = this.termView();
    const { parts } = this.currents;
    const tests = [...this.probes, ...this.currents.addresses].map((address) =>
      engine.heap.f64(address, mesh.unknowns),
    );
    for (let j = first; j < this.size; j++) {
      const [entry, count, column] = [this.startOf(j) + this.border.columns, PROBES + j + 1, this.divergences[j]];
      nodes.forEach((_, t) => {
        const row = new Float64Array(2 * count);
        for (let i = 0; i < count; i++) {
          for (let part = 0; part < parts; part++) {
            const [to, from] = [2 * ((part * nodes.length + t) * this.stride + entry + i), vector.at(j, i, part, t)];
            terms[to] = vector.data[from];
            terms[to + 1] = vector.data[from + 1];
          }
          row[2 * i] = scalar.data[scalar.at(j, i, 0, t)];
          row[2 * i + 1] = scalar.data[scalar.at(j, i, 0, t) + 1];
        }
        this.energies[t].push(row);
        terms.set(this.throughCharges(this.energies[t], column), 2 * ((2 * nodes.length + t) * this.stride + entry));
      });
      local.forEach((term, n) => {
        const y = applyLocal(term, tests[PROBES + j], 1);
        for (let i = 0; i < count; i++) {
          let total = 0;
          for (let u = 0, x = tests[i]; u < y.length; u++) total += x[u] * y[u];
          terms[2 * ((3 * nodes.length + n) * this.stride + entry + i)] = total;
        }
      });
    }
  }

  /** The probes' and the vectors' charges against P·U·column. */
  private throughCharges(energies: Float64Array[], column: Float64Array): Float64Array {
    const potentials = new Float64Array(2 * (PROBES + column.length));
    for (let l = 0; l < column.length; l++) {
      const row = energies[l];
      addScaled(potentials, 0, row, 0, row.length, column[l], 0);
      for (let i = 0; i < l; i++) {
        potentials[2 * (PROBES + l)] += column[i] * row[2 * (PROBES + i)];
        potentials[2 * (PROBES + l) + 1] += column[i] * row[2 * (PROBES + i) + 1];
      }
    }
    const tested = potentials.slice().fill(0, 2 * PROBES);
    for (let a = 0; a < column.length; a++) {
      for (let i = 0, own = this.divergences[a]; i <= a; i++) {
        tested[2 * (PROBES + a)] += own[i] * potentials[2 * (PROBES + i)];
        tested[2 * (PROBES + a) + 1] += own[i] * potentials[2 * (PROBES + i) + 1];
      }
    }
    return tested;
  }

  /** The factors of L, C and P at each node, and of the local terms. */
  private factorsAt(k: Complex): [Complex[], Complex[], Complex[], Complex[]] {
    const weights = lagrangeComplex(this.system.nodes, k);
    const inverse = k.inv().scale(-1);
    return [
      weights.map((w) => w.mul(k)),
      weights,
      weights.map((w) => w.mul(inverse)),
      this.system.local.map(({ factor }) => factor(k.re)),
    ];
  }

  at(k: Complex): Projected {
    const { size } = this;
    const { columns } = this.border;
    const values = weightedSum(
      this.system.engine,
      this.terms,
      this.stride,
      this.startOf(size),
      this.factorsAt(k).flat(),
    );
    const [matrix, border, probed] = [
      new Matrix(size, size),
      new Matrix(size, columns),
      new Matrix(PROBES, size + columns),
    ];
    for (let n = 0; n < PROBES; n++)
      probed.data.set(values.subarray(2 * n * columns, 2 * (n + 1) * columns), 2 * (n * probed.columns + size));
    for (let j = 0, at = 2 * this.startOf(0), full = matrix.data; j < size; j++) {
      for (let n = 0; n < 2 * columns; n++) border.data[2 * j * columns + n] = values[at++];
      for (let n = 0; n < PROBES; n++) {
        probed.data[2 * (n * probed.columns + j)] = values[at++];
        probed.data[2 * (n * probed.columns + j) + 1] = values[at++];
      }
      for (let i = 0; i <= j; i++) {
        full[2 * (i * size + j)] = full[2 * (j * size + i)] = values[at++];
        full[2 * (i * size + j) + 1] = full[2 * (j * size + i) + 1] = values[at++];
      }
    }
    return { matrix, border, probed };
  }

  /** For each column: an estimate of its preconditioned residual, over its size. */
  errors({ projected, coordinates, weights, sizes }: Solved): number[] {
    const both = new Matrix(coordinates.rows + weights.rows, weights.columns)
      .addBlock(0, 0, coordinates)
      .addBlock(coordinates.rows, 0, weights);
    const probed = projected.probed.mul(both);
    return range(weights.columns).map((c) => probed.column(c).norm() / Math.sqrt(PROBES) / (sizes[c] || 1e-300));
  }

  /** V·coordinates, for one column. */
  expand(coordinates: Matrix): Float64Array {
    const { heap, kernels } = this.system.engine;
    const { unknowns } = this.system.mesh;
    return heap.borrow(() => {
      const out = heap.take(16 * unknowns);
      kernels.expand(
        heap.putI32(this.currents.addresses),
        coordinates.rows,
        unknowns,
        heap.putF64(coordinates.data),
        out,
      );
      return heap.f64(out, 2 * unknowns).slice();
    });
  }

  /** A copy of the vectors, which outlives the heap. */
  vectors(): Float64Array[] {
    return this.currents.addresses.map((address) =>
      this.system.engine.heap.f64(address, this.system.mesh.unknowns).slice(),
    );
  }

  private residual({ k, coordinates, weights }: Solved, column: number): Float64Array {
    const { system, size, border } = this;
    const { heap, kernels } = system.engine;
    const y = coordinates.column(column);
    const [rising, level, falling, local] = this.factorsAt(k);
    const residual = this.currents.gather(y, [rising, level].slice(0, this.currents.parts).flat());
    const inCharges = product(
      system.engine,
      Matrix.from(size, size, (i, j) => complex(this.divergences[j][i] ?? 0)),
      y,
    );
    addGradient(system, this.charges.gather(inCharges, falling), complex(1), residual);
    const x = local.length ? this.expand(y) : residual;
    for (const [n, { re, im }] of local.entries())
      addScaled(residual, 0, applyLocal(system.local[n], x, 2), 0, x.length, re, im);
    heap.borrow(() => {
      const factors = [...rising, ...level].flatMap((factor) => [...weights.column(column).scale(factor).data]);
      const out = heap.take(8 * residual.length);
      kernels.product(border.address, heap.putF64(factors), out, system.mesh.unknowns, border.width, 1, 1);
      addScaled(residual, 0, heap.f64(out, residual.length), 0, residual.length, 1, 0);
    });
    return residual;
  }

  /** Adds the corrections that these trial solutions call for. Says whether there was room and anything new. */
  async grow(trials: { solved: Solved; column: number }[]): Promise<boolean> {
    const first = this.size;
    if (first + 2 * trials.length > this.capacity) return false;
    for (const z of await this.precondition(trials.map(({ solved, column }) => this.residual(solved, column)))) {
      // Turned so that the real part holds most of it. The rest is kept only if it matters.
      let [real, cross] = [0, 0];
      for (let i = 0; i < z.length; i += 2) {
        real += z[i] ** 2 - z[i + 1] ** 2;
        cross += 2 * z[i] * z[i + 1];
      }
      const turn = Math.atan2(cross, real) / 2;
      let least = 1e-5 * norm(z);
      for (const angle of [turn, turn + Math.PI / 2]) {
        const [x, cos, sin] = [new Float64Array(z.length / 2), Math.cos(angle), Math.sin(angle)];
        for (let i = 0; i < x.length; i++) x[i] = cos * z[2 * i] + sin * z[2 * i + 1];
        this.currents.deflate(x);
        const size = norm(x);
        if (!(size > least)) continue;
        this.append(x.map((value) => value / size));
        least = 0.2 * size;
      }
    }
    await this.project(first);
    return this.size > first;
  }
}
