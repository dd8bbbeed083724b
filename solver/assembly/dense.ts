import { range } from '../../common/numbers.js';
import * as R from '../kernels/records.js';
import type { Factor } from '../linalg/factor.js';
import { backendOf } from './backend.js';
import { Housing } from './housing.js';
import type { Matrices, Space } from './operator.js';
import { localRows, shapeOf, weightsAt } from './operator.js';
import { SkylineMatrix } from './skyline.js';
import type { System } from './system.js';

/** The ranges of unknowns and cells of each job of the fill, longest first. Jobs repeat the cells that they share. */
function fillJobs({ mesh, leaves, enters, engine }: System): number[][] {
  const size = Math.max(48, Math.ceil(mesh.cells.length / (12 * (engine.helpers + 1))));
  const jobs = mesh.sheets.flatMap(({ kind }, s) => {
    const [first, count] = [mesh.cellStarts[s], mesh.cellStarts[s + 1] - mesh.cellStarts[s]];
    const parts = Math.ceil(count / size);
    const cells = range(parts + 1).map((part) => first + Math.round((count * part) / parts));
    let unknown = mesh.unknownStarts[s];
    const rows = cells.map((cell, part) => {
      if (kind === 'via') return mesh.unknownStarts[s] + cell - first;
      while (
        unknown < mesh.unknownStarts[s + 1] &&
        (part === parts || Math.max(leaves[unknown], enters[unknown]) < cell)
      )
        unknown++;
      return unknown;
    });
    return range(parts).map((part) => [rows[part], rows[part + 1], cells[part], cells[part + 1]]);
  });
  return jobs.reverse();
}

/** The whole matrices, of which the preconditioner is an exact factorisation. */
export class DenseMatrices implements Matrices {
  /** L and C between unknowns, and P between cells. */
  readonly currents: SkylineMatrix;
  readonly charges: SkylineMatrix;
  readonly skyline: number[];
  readonly lowRank?: Housing;

  constructor(private readonly system: System) {
    const { mesh, planes, fill, engine } = system;
    [this.currents, this.charges] = [mesh.unknownStarts, mesh.cellStarts].map(
      (starts) => new SkylineMatrix(system, starts, planes),
    );
    this.lowRank = system.layout.box && new Housing(system, system.layout.box);
    this.skyline = this.currents.skyline;
    engine.heap.i32(fill + R.FILL_CURRENTS, 1)[0] = this.currents.record;
    engine.heap.i32(fill + R.FILL_CHARGES, 1)[0] = this.charges.record;
  }

  startFill(): (onProgress?: (share: number) => void) => Promise<void> {
    const { system, currents, charges } = this;
    const { engine, mesh, fill } = system;
    const [{ heap }, backend] = [engine, backendOf(engine)];
    const jobs = fillJobs(system);
    const start = () => engine.start('fillRows', jobs.length, fill, heap.putI32(jobs.flat()));
    const housing = this.lowRank;
    if (housing)
      return (onProgress) =>
        heap.borrowAsync(async () => {
          await housing.storeImages();
          await start()(onProgress);
          await housing.addHarmonics(currents, charges);
        });
    if (!backend) return start();
    return (onProgress) =>
      heap.borrowAsync(async () => {
        const count = mesh.cells.length;
        const orders = heap.take(count * count);
        heap.i32(fill + R.FILL_DELEGATED, 1)[0] = orders;
        await engine.run(
          'delegateRow',
          count,
          fill,
          heap.putI32(mesh.cells.map(({ sheet }) => +(mesh.sheets[sheet].kind === 'via'))),
        );
        if (!(await backend.fill({ ...system, currents, charges }, heap.u8(orders, count * count)))) {
          heap.i32(fill + R.FILL_DELEGATED, 1)[0] = 0;
          for (const matrix of [currents, charges]) matrix.clear();
        }
        await start()(onProgress);
      });
  }

  apply(space: Space, groups: number, vectors: number, products: number): () => Promise<void> {
    const { engine, planes, mesh } = this.system;
    // Groups that share a job read the matrix once, but every thread should have a few jobs.
    const share = Math.ceil(groups / Math.ceil((engine.helpers ? 3 * (engine.helpers + 1) : 1) / planes));
    const jobs = planes * Math.ceil(groups / share);
    return engine.start(
      'multiply',
      jobs,
      this[space].record,
      planes,
      shapeOf(mesh, space).parts,
      groups,
      share,
      vectors,
      products,
    );
  }

  async assemble(factor: Factor, k: number): Promise<undefined> {
    const { system, currents, charges } = this;
    const { engine, mesh, leaves, enters, planes } = system;
    const held = new Set(system.junctions);
    let reach = 0;
    const ends = range(mesh.unknowns).flatMap((i) => {
      reach = Math.max(reach, leaves[i] + 1, enters[i] + 1);
      return [leaves[i] + 1, enters[i] + 1, reach, +held.has(i)];
    });
    await engine.run(
      'assemble',
      factor.padded / R.BLOCK,
      currents.record,
      charges.record,
      planes,
      ...weightsAt(system, k),
      engine.heap.putI32(ends),
      localRows(system, k),
      +factor.double,
      factor.matrix,
    );
  }
}
