import { sum } from '../../../common/numbers.js';
import * as R from '../../kernels/records.js';
import type { Engine } from '../../runtime/engine.js';
import type { Model } from '../model.js';
import type { Rows } from './rows.js';

export const entriesIn = (skyline: number[]): number => sum(skyline.map((first, i) => i + 1 - first));

/** The lower triangle of a symmetric matrix in the heap, at each frequency sample. Sheets that are screened from each other take no room. */
export class SkylineMatrix {
  /** For the kernels. */
  readonly record: number;
  readonly skyline: number[];
  /** The address of column 0 of each row, which may lie before the row's first entry. */
  private readonly rows: number[];
  private readonly planeBytes: number;
  private readonly engine: Engine;

  constructor(
    { engine, mesh }: Model,
    { skyline, runs, order, pairs }: Rows,
    private readonly planes: number,
  ) {
    const { heap } = engine;
    this.engine = engine;
    this.skyline = skyline;
    this.planeBytes = 16 * entriesIn(this.skyline);
    let next = heap.take(planes * this.planeBytes);
    this.rows = this.skyline.map((first, i) => {
      next += 16 * (i + 1 - first);
      return next - 16 * (i + 1);
    });
    const ends = runs.flatMap(({ sheet, from, to }) =>
      Array(to - from).fill(2 * to + +(mesh.sheets[sheet].kind === 'slot')),
    );
    const fields: number[] = [];
    fields[R.MATRIX_SIZE / 4] = this.skyline.length;
    fields[R.MATRIX_ROWS / 4] = heap.putI32(this.rows);
    fields[R.MATRIX_FIRST / 4] = heap.putI32(this.skyline);
    fields[R.MATRIX_PLANE_BYTES / 4] = this.planeBytes;
    fields[R.MATRIX_RUNS / 4] = heap.putI32(ends);
    fields[R.MATRIX_ORDER / 4] = heap.putI32(order);
    fields[R.MATRIX_PAIRS / 4] = pairs;
    this.record = heap.putI32(fields);
  }

  /** A view of a run of one row's entries in one plane, four numbers to an entry. */
  entries(row: number, from: number, to: number, plane: number): Float32Array {
    return this.engine.heap.f32(this.rows[row] + 16 * from + plane * this.planeBytes, 4 * (to - from));
  }

  clear(): void {
    this.engine.kernels.clear(this.rows[0] + 16 * this.skyline[0], this.planes * this.planeBytes);
  }
}
