import { complex } from '../../common/complex.js';
import { SOLVER } from '../../common/defaults.js';
import { lagrange, range } from '../../common/numbers.js';
import { BLOCK } from '../kernels/records.js';
import { Factor } from '../linalg/factor.js';
import type { System } from './system.js';

/** Which of X's dense matrices: L and C on the unknowns, or P on the cells' charges. */
export type Space = 'currents' | 'charges';

/** X over one band, as its solver sees it. How the matrices are stored, and in what order, stays behind this. */
export interface Operator {
  /** The length of a vector, and the number of products that it has at each frequency sample: 2 if there is a C. */
  shapeOf(space: Space): { size: number; parts: number };
  /**
   * Starts the threads on the products with groups of four real vectors, laid out as the kernel `multiply` says.
   * The returned function joins in.
   */
  apply(space: Space, groups: number, vectors: number, products: number): () => Promise<void>;
  /** Nearly X⁻¹·residual, with the junctions held at zero. An operator that is only projected has none. */
  precondition?(residuals: Float64Array[]): Promise<Float64Array[]>;
}

/** The filled matrices, with one dense factorisation as their preconditioner. */
export function denseOperator(system: System, factor?: Factor): Operator {
  const { engine, planes, mesh, junctions } = system;
  const unlike = new Set(mesh.sheets.map(({ kind }) => kind === 'slot')).size;
  const shapeOf: Operator['shapeOf'] = (space) =>
    space === 'currents' ? { size: mesh.unknowns, parts: unlike } : { size: mesh.cells.length, parts: 1 };
  return {
    shapeOf,
    apply(space, groups, vectors, products) {
      // Groups that share a job read the matrix once, but every thread should have a few jobs.
      const share = Math.ceil(groups / Math.ceil((engine.helpers ? 3 * (engine.helpers + 1) : 1) / planes));
      const jobs = planes * Math.ceil(groups / share);
      return engine.start(
        'multiply',
        jobs,
        system[space].record,
        planes,
        shapeOf(space).parts,
        groups,
        share,
        vectors,
        products,
      );
    },
    precondition:
      factor &&
      ((residuals) => {
        for (const residual of residuals) for (const i of junctions) residual.fill(0, 2 * i, 2 * i + 2);
        return factor.solve(residuals);
      }),
  };
}

/** The lower triangle of the local terms at k, as `assemble` reads it: where each row starts, and then the entries. */
function localRows({ engine: { heap }, mesh, local }: System, k: number): number {
  const starts = new Int32Array(mesh.unknowns + 1);
  for (const { rows, columns } of local)
    for (let n = 0; n < rows.length; n++) if (columns[n] <= rows[n]) starts[rows[n]] += 3;
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
  const length = starts[mesh.unknowns];
  const entries = heap.take(8 * length);
  const [words, doubles] = [heap.i32(entries, 2 * length), heap.f64(entries, length)];
  // Each row is filled from its end, which leaves `starts` at its start.
  for (const { rows, columns, values, factor } of local) {
    const { re, im } = factor(k);
    for (let n = 0; n < rows.length; n++) {
      if (columns[n] > rows[n]) continue;
      starts[rows[n]] -= 3;
      const at = starts[rows[n]];
      words[2 * at] = columns[n];
      doubles[at + 1] = re * values[n];
      doubles[at + 2] = im * values[n];
    }
  }
  return heap.putI32(starts.map((at) => entries + 8 * at));
}

/** Factors the system at one wavenumber, with the junctions held at zero. It serves as a preconditioner. */
export async function factorSystem(
  system: System,
  k: number,
  double: boolean,
  onProgress?: (share: number) => void,
): Promise<Factor> {
  const { engine, mesh, leaves, enters } = system;
  const { heap } = engine;
  const factor = new Factor(engine, system.currents.skyline, double);
  await heap.borrowAsync(() => {
    const held = new Set(system.junctions);
    let reach = 0;
    const ends = range(mesh.unknowns).flatMap((i) => {
      reach = Math.max(reach, leaves[i] + 1, enters[i] + 1);
      return [leaves[i] + 1, enters[i] + 1, reach, +held.has(i)];
    });
    const damped = complex(k, -k * SOLVER.damping);
    const inverse = damped.inv();
    return engine.run(
      'assemble',
      factor.padded / BLOCK,
      system.currents.record,
      system.charges.record,
      system.planes,
      heap.putF32(lagrange(system.samples, k).flatMap((weight) => [weight, weight])),
      heap.putF64([damped.re, damped.im, -inverse.re, -inverse.im]),
      heap.putI32(ends),
      localRows(system, k),
      +double,
      factor.matrix,
    );
  });
  return factor.decompose(onProgress);
}
