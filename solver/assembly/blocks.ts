import { complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import type { System } from './system.js';

/** L and P between two lists of cells, in the heap. */
export interface CellBlock {
  /** One for each row, column and plane. */
  results: Records<typeof R.RESULT>;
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
  const results = heap.records(R.RESULT, planes * rows.length * columns.length);
  const [down, across] = [rows, columns].map((cells) => heap.putI32(cells));
  for (let row = 0; row < rows.length; row++)
    kernels.interactRow(row, scratch, fill, down, across, columns.length, results);
  return {
    results,
    charges: (sample) =>
      Matrix.from(rows.length, columns.length, (i, j) => {
        const [n, lane] = [(i * columns.length + j) * planes + (sample >> 1), 2 * (sample & 1)];
        return complex(results.get(n, 'charges', lane), results.get(n, 'charges', lane + 1));
      }),
  };
}
