// The order of a dense matrix's rows. Where a symmetry swaps pieces, a function f and its image g give way to
// (f + g)/√2 and (f − g)/√2. Those do not couple, which halves the matrix and quarters its factorisation.

import { range } from '../../common/numbers.js';
import { inSight } from '../../geometry/board/sheet.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Pairing, Twins } from '../../geometry/mesh/twins.js';

/** The rows from `from` on that lie on one sheet, and are all even, all odd or all unpaired. */
export interface Run {
  sheet: number;
  part: 'even' | 'odd' | 'unpaired';
  from: number;
  to: number;
}

export interface Rows extends Pairing {
  runs: Run[];
  /** For each row, the first column that it can couple to. */
  skyline: number[];
}

export type DenseRows = Record<keyof Twins, Rows>;

/** `starts` holds each sheet's first number. */
function rowsOf({ stack }: Layout, { sheets }: Mesh, starts: number[], pairing?: Pairing): Rows {
  const { order, pairs } = pairing ?? { order: range(1, starts[sheets.length] + 1), pairs: 0 };
  const runs: Run[] = [];
  for (let from = 0, to = 0; from < order.length; from = to) {
    const sheet = starts.findLastIndex((start) => start < Math.abs(order[from]));
    const part = from < pairs ? 'even' : from < 2 * pairs ? 'odd' : 'unpaired';
    const end = { even: pairs, odd: 2 * pairs, unpaired: order.length }[part];
    while (to < end && Math.abs(order[to]) <= starts[sheet + 1]) to++;
    runs.push({ sheet, part, from, to });
  }
  const skyline = runs.flatMap(({ sheet, part, from, to }) => {
    const meets = (other: Run): boolean =>
      (part === 'unpaired' || other.part === part) && inSight(stack, sheets[sheet], sheets[other.sheet]);
    return Array(to - from).fill((runs.find(meets) as Run).from);
  });
  return { order, pairs, runs, skyline };
}

export const denseRows = (layout: Layout, mesh: Mesh, twins?: Twins): DenseRows => ({
  currents: rowsOf(layout, mesh, mesh.unknownStarts, twins?.currents),
  charges: rowsOf(layout, mesh, mesh.cellStarts, twins?.charges),
});

/** For each cell or unknown, ±(its place + 1). */
export function placesOf({ order }: Pairing): Int32Array {
  const places = new Int32Array(order.length);
  for (let row = 0; row < order.length; row++) places[Math.abs(order[row]) - 1] = Math.sign(order[row]) * (row + 1);
  return places;
}

/** From the mesh's order to the rows' or, with `back`, the other way. A cell or an unknown has `width` numbers. */
export function mixed({ order, pairs }: Pairing, x: Float64Array, width: number, back = false): Float64Array {
  const out = new Float64Array(x.length);
  for (let row = 0; row < pairs; row++) {
    const sign = Math.sign(order[pairs + row]);
    const own = width * (order[row] - 1);
    const image = width * (sign * order[pairs + row] - 1);
    for (let n = 0, even = width * row, odd = width * (pairs + row); n < width; n++) {
      const a = back ? x[even + n] : x[own + n];
      const b = back ? x[odd + n] : sign * x[image + n];
      out[(back ? own : even) + n] = Math.SQRT1_2 * (a + b);
      out[(back ? image : odd) + n] = Math.SQRT1_2 * (back ? sign : 1) * (a - b);
    }
  }
  for (let row = 2 * pairs; row < order.length; row++)
    for (let n = 0, own = width * (order[row] - 1); n < width; n++)
      out[(back ? own : width * row) + n] = x[(back ? width * row : own) + n];
  return out;
}
