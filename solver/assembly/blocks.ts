import { complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import * as R from '../kernels/records.js';
import type { System } from './system.js';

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
