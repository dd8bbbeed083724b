import { range } from '../../../common/numbers.js';
import type { Pairing } from '../../../geometry/mesh/twins.js';
import type { Factor } from '../../linalg/factor.js';
import type { FieldValues } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';
import type { F32 } from '../../runtime/view.js';
import { backendOf, type Product } from '../backend.js';
import { delegateDense } from '../delegated.js';
import { Housing } from '../housing/housing.js';
import type { Matrices, Solver, Space } from '../operator.js';
import { localRows, shapeOf, weightsAt } from '../operator.js';
import type { Fill, System } from '../system.js';
import { type DenseRows, fromEvenOdd, placesOf, termsInRows, toEvenOdd } from './rows.js';
import { SkylineMatrix } from './skyline.js';

/** For each row, one more than the row of the cell that it leaves, and of the cell that it enters; 0 for none. */
function endsOf({ leaves, enters }: System, { currents: { order, pairs }, charges }: DenseRows): number[][] {
  const places = placesOf(charges);
  return [leaves, enters].map((cells) =>
    order.map((_, row) => {
      const odd = row >= pairs && row < 2 * pairs;
      const cell = cells[order[odd ? row - pairs : row] - 1];
      return cell < 0 ? 0 : places[cell] + (odd ? charges.pairs : 0);
    }),
  );
}

/** The ranges of unknowns and cells of each job of the fill, longest first. Jobs repeat the cells that they share. */
function fillJobs(
  { mesh, engine }: System,
  { currents, charges }: DenseRows,
  [leaves, enters]: number[][],
): FieldValues<typeof R.JOB>[] {
  const size = Math.max(48, Math.ceil((mesh.cells.length - charges.pairs) / (12 * (engine.helpers + 1))));
  const jobs = charges.runs.flatMap(({ sheet, part, from, to }) => {
    if (part === 'odd') return [];
    const run = currents.runs.find((other) => other.sheet === sheet && other.part === part) ?? { from: 0, to: 0 };
    const count = Math.ceil((to - from) / size);
    const cells = range(count + 1).map((n) => from + Math.round(((to - from) * n) / count));
    let row = run.from;
    const rows = cells.map((cell, n) => {
      if (mesh.sheets[sheet].kind === 'via') return run.from + cell - from;
      while (row < run.to && (n === count || Math.max(leaves[row], enters[row]) <= cell)) row++;
      return row;
    });
    return range(count).map((n) => ({
      firstUnknown: rows[n],
      endUnknown: rows[n + 1],
      firstCell: cells[n],
      endCell: cells[n + 1],
    }));
  });
  return jobs.reverse();
}

/** A fill's record like the system's, whose cells and unknowns are in the rows' order. */
function reorderedFill({ engine: { heap }, mesh, cells, fill }: System, { currents, charges }: DenseRows): Fill {
  const [records, places] = [heap.records(R.CELL, mesh.cells.length), placesOf(currents)];
  charges.order.forEach((signed, row) => {
    const c = Math.abs(signed) - 1;
    const unknowns = mesh.cells[c].signedUnknowns.map((own) => own && Math.sign(own) * places[Math.abs(own) - 1]);
    records.copy(row, cells.records, c).set(row, { unknowns });
  });
  return heap.records(R.FILL, 1).copy(0, fill, 0).set(0, { cells: records });
}

/** The whole matrices, of which the preconditioner is an exact factorisation. */
export class DenseMatrices implements Matrices {
  /** L and C between unknowns, and P between cells. */
  readonly currents: SkylineMatrix;
  readonly charges: SkylineMatrix;
  readonly skyline: number[];
  readonly lowRank?: Housing;
  readonly pairing?: Pairing;
  private readonly ends: number[][];
  private readonly fill: Fill;
  /** The products of another back end, if it holds the matrices. */
  private readonly held: Partial<Record<Space, Product>> = {};

  constructor(
    private readonly system: System,
    private readonly rows: DenseRows,
  ) {
    const { planes } = system;
    [this.currents, this.charges] = [rows.currents, rows.charges].map((own) => new SkylineMatrix(system, own, planes));
    this.lowRank = system.layout.box && new Housing(system, system.layout.box);
    this.skyline = this.currents.skyline;
    if (rows.currents.pairs) this.pairing = rows.currents;
    this.ends = endsOf(system, rows);
    this.fill = rows.charges.pairs ? reorderedFill(system, rows) : system.fill;
    this.fill.set(0, { currents: this.currents.record, charges: this.charges.record });
  }

  startFill(): (onProgress?: (share: number) => void) => Promise<void> {
    const { system, currents, charges, rows, fill } = this;
    const { engine } = system;
    const [{ heap }, backend] = [engine, backendOf(engine)];
    const jobs = fillJobs(system, rows, this.ends);
    const start = () => engine.start('fillRows', jobs.length, fill, heap.putRecords(R.JOB, jobs));
    const housing = this.lowRank;
    if (!housing && !backend) return start();
    return (onProgress) =>
      heap.borrowAsync(async () => {
        await housing?.storeImages(fill, rows.charges);
        if (backend) await delegateDense(system, backend, fill, rows, { currents, charges });
        await start()(onProgress);
        await housing?.addHarmonics(currents, charges, rows);
        for (const space of ['currents', 'charges'] as const)
          this.held[space] = backend?.hold?.(space, this[space].stored());
      });
  }

  apply(space: Space, groups: number, vectors: F32, products: F32): () => Promise<void> {
    const { engine, planes, mesh } = this.system;
    const { size, parts } = shapeOf(mesh, space);
    for (let g = 0; this.rows[space].pairs && g < groups; g++)
      engine.kernels.splitParity(this[space].record, vectors.part(4 * size * g), engine.scratch);
    // Groups that share a job read the matrix once, but every thread should have a few jobs.
    const share = Math.ceil(groups / Math.ceil((engine.helpers ? 3 * (engine.helpers + 1) : 1) / planes));
    const jobs = planes * Math.ceil(groups / share);
    const { record } = this[space];
    const start = () => engine.start('multiply', jobs, record, planes, parts, groups, share, vectors, products);
    const elsewhere = this.held[space]?.(vectors.part(0, 4 * size * groups).data.slice(), parts);
    if (!elsewhere) return start();
    return async () => {
      const found = await elsewhere;
      if (!found) return start()();
      products.data.set(found);
      for (let n = 0; this.rows[space].pairs && n < groups * planes * parts; n++)
        engine.kernels.joinParity(record, products.part(16 * size * n), engine.scratch);
    };
  }

  async assemble(factor: Factor, k: number): Promise<Solver> {
    const { system, currents, charges } = this;
    const { engine, planes } = system;
    const [rows, [leaves, enters], held] = [this.rows.currents, this.ends, new Set(system.junctions)];
    let reach = 0;
    const ends = rows.order.flatMap((signed, row) => {
      reach = Math.max(reach, leaves[row], enters[row]);
      return [leaves[row], enters[row], reach, +held.has(Math.abs(signed) - 1)];
    });
    await engine.run(
      'assemble',
      factor.padded / R.BLOCK,
      currents.record,
      charges.record,
      planes,
      ...weightsAt(system, k),
      engine.heap.putI32(ends),
      localRows(system, k, rows.pairs ? termsInRows(rows, system.local) : system.local),
      +factor.double,
      factor.matrix,
    );
    if (!rows.pairs) return (sides) => factor.solve(sides);
    return async (sides) =>
      (await factor.solve(sides.map((side) => toEvenOdd(rows, side)))).map((found) => fromEvenOdd(rows, found));
  }
}
