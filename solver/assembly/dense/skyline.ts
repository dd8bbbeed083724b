import { range, sum } from '../../../common/numbers.js';
import type { Records } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';
import type { F32 } from '../../runtime/view.js';
import type { StoredMatrix } from '../backend.js';
import type { Model } from '../model.js';
import type { Rows } from './rows.js';

export const entriesIn = (skyline: number[]): number => sum(skyline.map((first, i) => i + 1 - first));

/** The lower triangle of a symmetric matrix in the heap, at each frequency sample. Sheets that are screened from each other take no room. */
export class SkylineMatrix {
  /** For the kernels. */
  readonly record: Records<typeof R.MATRIX>;
  readonly skyline: number[];
  /** Plane after plane, four numbers to an entry. */
  private readonly values: F32;
  private readonly planeLength: number;
  /** Where column 0 of each row would be in a plane, which may be before the row's first entry. */
  private readonly rows: number[];
  private readonly inSlots: number[];

  constructor({ engine: { heap }, mesh }: Model, { skyline, runs, order, pairs }: Rows, planes: number) {
    this.skyline = skyline;
    this.planeLength = 4 * entriesIn(skyline);
    this.values = heap.f32(planes * this.planeLength);
    let next = 0;
    this.rows = skyline.map((first, i) => {
      next += 4 * (i + 1 - first);
      return next - 4 * (i + 1);
    });
    const ends = runs.flatMap(({ sheet, from, to }) =>
      Array(to - from).fill(2 * to + +(mesh.sheets[sheet].kind === 'slot')),
    );
    this.inSlots = ends.map((end) => end & 1);
    this.record = heap.putRecord(R.MATRIX, {
      size: skyline.length,
      rows: this.values.pointersTo(this.rows),
      first: heap.putI32(skyline),
      planeBytes: Float32Array.BYTES_PER_ELEMENT * this.planeLength,
      runs: heap.putI32(ends),
      order: heap.putI32(order),
      pairs,
    });
  }

  /** A run of one row's entries in one plane, four numbers to an entry. */
  entries(row: number, from: number, to: number, plane: number): Float32Array {
    return this.values.part(this.rows[row] + 4 * from + plane * this.planeLength, 4 * (to - from)).data;
  }

  stored(): StoredMatrix {
    const { values, planeLength, skyline, rows, inSlots } = this;
    return {
      planes: range(values.data.length / planeLength).map(
        (plane) => values.part(plane * planeLength, planeLength).data,
      ),
      rows: Int32Array.from(skyline.flatMap((first, i) => [rows[i] / 4, first, inSlots[i], 0])),
    };
  }

  clear(): void {
    this.values.clear();
  }
}
