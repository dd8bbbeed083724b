import { type Complex, complex } from '../../common/complex.js';
import { SOLVER } from '../../common/defaults.js';
import type { Matrix } from '../../common/matrix.js';
import { lagrange } from '../../common/numbers.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Pairing } from '../../geometry/mesh/twins.js';
import { Factor } from '../linalg/factor.js';
import * as R from '../runtime/records.js';
import type { F32, F64, I32 } from '../runtime/view.js';
import type { LocalTerm } from './local.js';
import type { System } from './system.js';

/** Which of X's dense matrices: L and C on the unknowns, or P on the cells' charges. */
export type Space = 'currents' | 'charges';

/** U·G(k)·Uᵀ for a real U of few columns: a part of X that is not interpolated between frequency samples. */
export interface LowRankTerm {
  readonly rank: number;
  /** Uᵀ·x. */
  momentsOf(x: Float64Array): Float64Array;
  /** G(k)·moments. */
  weigh(k: Complex, moments: Matrix): Matrix;
  /** out += U·weights, all complex. */
  expand(weights: Matrix, out: Float64Array): void;
}

/** X over one band, as its solver sees it. How the matrices are stored, and in what order, stays behind this. */
export interface Operator {
  /** The length of a vector, and the number of products that it has at each frequency sample: 2 if there is a C. */
  shapeOf(space: Space): { size: number; parts: number };
  /**
   * Starts the threads on the products with groups of four real vectors, laid out as the kernel `multiply` says.
   * The vectors may be overwritten. The returned function joins in.
   */
  apply(space: Space, groups: number, vectors: F32, products: F32): () => Promise<void>;
  readonly lowRank?: LowRankTerm;
  /** Nearly X⁻¹·residual, with the junctions held at zero. An operator that is only projected has none. */
  precondition?(residuals: Float64Array[]): Promise<Float64Array[]>;
}

export type Solver = (sides: Float64Array[]) => Promise<Float64Array[]>;

/** L, C and P at the frequency samples, dense or multipole. */
export interface Matrices extends Pick<Operator, 'apply' | 'lowRank'> {
  /** The unknowns that a symmetry swaps, if the matrices are split by one. */
  readonly pairing?: Pairing;
  /** That of the matrix that `assemble` writes. */
  readonly skyline: number[];
  /** Starts the fill on the other threads. The returned function joins in, and ends when the matrices are whole. */
  startFill(): (onProgress?: (share: number) => void) => Promise<void>;
  /** Writes X(k), or something near it, with the junctions held at zero. What it returns solves with that, once it is factored. */
  assemble(factor: Factor, k: number): Promise<Solver>;
}

export const shapeOf = ({ sheets, unknowns, cells }: Mesh, space: Space): { size: number; parts: number } =>
  space === 'currents'
    ? { size: unknowns, parts: new Set(sheets.map(({ kind }) => kind === 'slot')).size }
    : { size: cells.length, parts: 1 };

/** Enough to project a system, but not to solve it. */
export const operatorOf = ({ mesh }: System, matrices: Matrices): Operator => ({
  shapeOf: (space) => shapeOf(mesh, space),
  apply: (...args) => matrices.apply(...args),
  lowRank: matrices.lowRank,
});

/** With a factorisation at one wavenumber as its preconditioner. Nothing if the precision is too low for that. */
export async function factoredOperator(
  system: System,
  matrices: Matrices,
  k: number,
  double: boolean,
  onProgress?: (share: number) => void,
): Promise<Operator | undefined> {
  const { engine, junctions } = system;
  const factor = new Factor(engine, matrices.skyline, double);
  const solve = await engine.heap.borrowAsync(() => matrices.assemble(factor, k));
  if (!(await factor.decompose(onProgress)).sound) return undefined;
  const precondition = (residuals: Float64Array[]): Promise<Float64Array[]> => {
    for (const residual of residuals) for (const i of junctions) residual.fill(0, 2 * i, 2 * i + 2);
    return solve(residuals);
  };
  return { ...operatorOf(system, matrices), precondition };
}

/** For `assemble`, in the heap: the weight of each frequency sample, and then k and −1/k with a little loss. */
export function weightsAt({ engine: { heap }, samples }: System, k: number): [weights: F32, factors: F64] {
  const damped = complex(k, -k * SOLVER.damping);
  const inverse = damped.inv();
  return [
    heap.putF32(lagrange(samples, k).flatMap((weight) => [weight, weight])),
    heap.putF64([damped.re, damped.im, -inverse.re, -inverse.im]),
  ];
}

/** The lower triangle of some local terms at k, as `assemble` reads it: a pointer to each row's first entry. */
export function localRows({ engine: { heap }, mesh }: System, k: number, local: LocalTerm[]): I32 {
  const starts = new Int32Array(mesh.unknowns + 1);
  for (const { rows, columns } of local)
    for (let n = 0; n < rows.length; n++) if (columns[n] <= rows[n]) starts[rows[n]]++;
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const length = starts[mesh.unknowns];
  const [across, res, ims] = [new Int32Array(length), new Float64Array(length), new Float64Array(length)];
  // Each row is filled from its end, which leaves `starts` at its start.
  for (const { rows, columns, values, factor } of local) {
    const { re, im } = factor(k);
    for (let n = 0; n < rows.length; n++) {
      if (columns[n] > rows[n]) continue;
      const at = --starts[rows[n]];
      across[at] = columns[n];
      res[at] = re * values[n];
      ims[at] = im * values[n];
    }
  }
  const entries = heap.records(R.ROW_ENTRY, length);
  return entries.setEach('column', across).setEach('re', res).setEach('im', ims).pointersTo(starts);
}
