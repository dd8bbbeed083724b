import { complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { range } from '../../common/numbers.js';
import * as R from '../kernels/records.js';
import { backendOf } from './backend.js';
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

/** Starts the fill on the other threads. The returned function joins in, and ends when the matrices are whole. */
export function startFill(system: System): (onProgress?: (share: number) => void) => Promise<void> {
  const { engine, mesh, fill } = system;
  const [{ heap }, backend] = [engine, backendOf(engine)];
  const jobs = fillJobs(system);
  const start = () => engine.start('fillRows', jobs.length, fill, heap.putI32(jobs.flat()));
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
      if (!(await backend.fill(system, heap.u8(orders, count * count)))) {
        heap.i32(fill + R.FILL_DELEGATED, 1)[0] = 0;
        for (const matrix of [system.currents, system.charges]) matrix.clear();
      }
      await start()(onProgress);
    });
}

/** L and P between two lists of cells, in the heap. */
export interface CellBlock {
  /** A result for each row, column and plane, as kernels/records.ts lays it out. */
  address: number;
  /** P at one frequency sample. */
  charges(sample: number): Matrix;
}

/** Any block on demand, by the quadrature that fills the whole. Cells are counted as the fill's record lists them. */
export function assembleBlock(
  { engine, fill, planes }: Pick<System, 'engine' | 'fill' | 'planes'>,
  rows: number[],
  columns: number[],
): CellBlock {
  const { heap, kernels, scratch } = engine;
  const address = heap.take(R.RESULT_BYTES * planes * rows.length * columns.length);
  const [down, across] = [rows, columns].map((cells) => heap.putI32(cells));
  for (let row = 0; row < rows.length; row++)
    kernels.interactRow(row, scratch, fill, down, across, columns.length, address);
  return {
    address,
    charges: (sample) =>
      Matrix.from(rows.length, columns.length, (i, j) => {
        const result = address + R.RESULT_BYTES * ((i * columns.length + j) * planes + (sample >> 1));
        const [re, im] = heap.f32(result + R.RESULT_CHARGES + 8 * (sample & 1), 2);
        return complex(re, im);
      }),
  };
}
