// The projected system as a sum of fixed terms, each times a function of frequency:
//   VᵀX(k)V = Σ ℓ_t(k)·(k·VᵀL_tV + VᵀC_tV − VᵀDᵀP_tDV/k) + Σ factor(k)·Vᵀ(local term)V,
// where ℓ_t is the Lagrange weight of frequency sample t. The excitation's two parts ride with L and with C.

import type { Complex } from '../../common/complex.js';
import { range } from '../../common/numbers.js';
import type { ExcitationColumns } from '../assembly/excitation.js';
import type { System } from '../assembly/system.js';
import { Block } from '../runtime/block.js';
import { PROBES } from '../runtime/records.js';
import type { F64, I32 } from '../runtime/view.js';

export const triangle = (n: number): number => (n * (n + 1)) / 2;

/**
 * A term is one row of a block. It starts with the probes' excitations. Then each vector has a run of its own: its
 * excitation, its products with the probes, and its row of the lower triangle. So a new vector only appends.
 */
export class ProjectedTerms {
  private readonly all: Block;
  /** VᵀLV at each frequency sample, and then VᵀCV. */
  readonly currents: Block;
  /** VᵀDᵀPDV at each frequency sample. */
  readonly charges: Block;
  readonly local: Block;
  /** UᵀPU at each frequency sample, from which `charges` is made. It is no term of X. */
  readonly energies: Block;
  /** For each vector, where its products start in a term. */
  readonly rows: I32;

  constructor(
    private readonly system: System,
    private readonly excitation: ExcitationColumns,
    capacity: number,
  ) {
    const { engine, samples, local } = system;
    const [n, length] = [samples.length, this.startOf(capacity)];
    const count = 4 * n + local.length;
    // Most of the room is never used, so it is cleared as it is needed.
    this.all = Block.over(engine, engine.heap.reserve('f64', 2 * count * length), count, length);
    this.currents = this.all.part(0, 0, 2 * n, length);
    this.charges = this.all.part(2 * n, 0, n, length);
    this.local = this.all.part(3 * n, 0, local.length, length);
    this.energies = this.all.part(3 * n + local.length, 0, n, length);
    this.rows = engine.heap.putI32(range(capacity).map((j) => this.startOf(j) + excitation.columns));
  }

  private startOf(vector: number): number {
    return PROBES * this.excitation.columns + vector * (this.excitation.columns + PROBES) + triangle(vector);
  }

  startProbes(probes: F64[]): void {
    this.start(probes, (n) => n * this.excitation.columns);
  }

  /** `first` is the number of the first of these vectors. */
  startVectors(vectors: F64[], first: number): void {
    this.start(vectors, (n) => this.startOf(first + n));
  }

  /** For each vector v: clears its run in every term, and writes vᵀ·excitation at the run's start. */
  private start(vectors: F64[], startOf: (n: number) => number): void {
    const { engine, mesh } = this.system;
    const { heap, kernels } = engine;
    const { columns, width, entries } = this.excitation;
    this.all.part(0, startOf(0), this.all.rows, startOf(vectors.length) - startOf(0)).clear();
    heap.borrow(() => {
      const tested = Block.zeros(engine, vectors.length, width);
      kernels.testColumns(heap.pointers(vectors), vectors.length, mesh.unknowns, entries, width, tested);
      for (const n of vectors.keys()) this.currents.add(0, startOf(n), tested.row(n, columns));
    });
  }

  /** Writes Σ factor·term for the first `size` vectors into a block of zeros, as a `Projection` lays it out. */
  sumInto(projected: Block, factors: Complex[], size: number): void {
    const total = this.all.part(0, 0, factors.length, this.startOf(size)).sumOfRows(factors);
    this.system.engine.kernels.unpack(total, this.rows, size, this.excitation.columns, projected);
  }
}
