// The order of a dense matrix's rows. Where a symmetry swaps pieces, a function f and its image g give way to
// (f + g)/√2 and (f − g)/√2. Those do not couple, which halves the matrix and quarters its factorisation.

import { range } from '../../../common/numbers.js';
import { inSight, type Sheet } from '../../../geometry/board/sheet.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { Mesh } from '../../../geometry/mesh/mesh.js';
import type { Pairing, Twins } from '../../../geometry/mesh/twins.js';
import type { LocalTerm } from '../local.js';

/** The rows from `from` on that lie on one sheet, and are all even, all odd or all unpaired. */
export interface RowRun {
  sheet: number;
  part: 'even' | 'odd' | 'unpaired';
  from: number;
  to: number;
}

export interface Rows extends Pairing {
  runs: RowRun[];
  /** For each row, the first column that it can couple to. */
  skyline: number[];
}

export type DenseRows = Record<keyof Twins, Rows>;

function rowsOf({ stack }: Layout, mesh: Mesh, space: keyof Twins, pairing?: Pairing): Rows {
  const [{ sheets }, starts] = [mesh, space === 'charges' ? mesh.cellStarts : mesh.unknownStarts];
  const { order, pairs } = pairing ?? { order: range(1, starts[sheets.length] + 1), pairs: 0 };
  const runs: RowRun[] = [];
  for (let from = 0, to = 0; from < order.length; from = to) {
    const sheet = starts.findLastIndex((start) => start < Math.abs(order[from]));
    const part = from < pairs ? 'even' : from < 2 * pairs ? 'odd' : 'unpaired';
    const end = { even: pairs, odd: 2 * pairs, unpaired: order.length }[part];
    while (to < end && Math.abs(order[to]) <= starts[sheet + 1]) to++;
    runs.push({ sheet, part, from, to });
  }
  const isIdle = ({ kind }: Sheet): boolean => space === 'charges' && kind === 'via';
  const skyline = runs.flatMap(({ sheet, part, from, to }) => {
    const own = sheets[sheet];
    // A via's current holds no charge itself, so its rows of P are a diagonal of zeros.
    if (isIdle(own)) return range(from, to);
    const meets = (other: RowRun): boolean =>
      (part === 'unpaired' || other.part === part) &&
      !isIdle(sheets[other.sheet]) &&
      inSight(stack, own, sheets[other.sheet]);
    return Array(to - from).fill((runs.find(meets) as RowRun).from);
  });
  return { order, pairs, runs, skyline };
}

export const denseRows = (layout: Layout, mesh: Mesh, twins?: Twins): DenseRows => ({
  currents: rowsOf(layout, mesh, 'currents', twins?.currents),
  charges: rowsOf(layout, mesh, 'charges', twins?.charges),
});

/** For each cell or unknown, ±(its place + 1). */
export function placesOf({ order }: Pairing): Int32Array {
  const places = new Int32Array(order.length);
  for (let row = 0; row < order.length; row++) places[Math.abs(order[row]) - 1] = Math.sign(order[row]) * (row + 1);
  return places;
}

/** The cells or unknowns that make up a row, each with its weight. */
export function membersOf({ order, pairs }: Pairing, row: number): [number, number][] {
  if (row >= 2 * pairs) return [[order[row] - 1, 1]];
  const [own, image] = [order[row % pairs], order[pairs + (row % pairs)]];
  return [
    [own - 1, Math.SQRT1_2],
    [Math.abs(image) - 1, Math.SQRT1_2 * Math.sign(image) * (row < pairs ? 1 : -1)],
  ];
}

/** Local terms between the rows. What an original's adds between even and odd, its image's would take away. */
export function termsInRows(pairing: Pairing, terms: LocalTerm[]): LocalTerm[] {
  const [{ pairs }, places] = [pairing, placesOf(pairing)];
  const rowOf = (i: number, odd: number): number => {
    const row = Math.abs(places[i]) - 1;
    return row < 2 * pairs ? (row % pairs) + odd * pairs : row;
  };
  const weightOf = (i: number, odd: number): number => {
    const row = Math.abs(places[i]) - 1;
    return row >= 2 * pairs ? 1 : Math.SQRT1_2 * (row < pairs ? 1 : Math.sign(places[i]) * (1 - 2 * odd));
  };
  return terms.map(({ rows, columns, values, factor }) => {
    const term: LocalTerm = { rows: [], columns: [], values: [], factor };
    for (let n = 0; n < 2 * rows.length; n++) {
      const [i, j, odd] = [rows[n >> 1], columns[n >> 1], n & 1];
      if (odd && Math.min(rowOf(i, 0), rowOf(j, 0)) >= pairs) continue;
      term.rows.push(rowOf(i, odd));
      term.columns.push(rowOf(j, odd));
      term.values.push(values[n >> 1] * weightOf(i, odd) * weightOf(j, odd));
    }
    return term;
  });
}

/** Complex unknowns in the rows' order. */
export function toEvenOdd({ order, pairs }: Pairing, x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  for (let n = 0; n < 2 * pairs; n++) {
    const image = order[pairs + (n >> 1)];
    const a = Math.SQRT1_2 * x[2 * order[n >> 1] - 2 + (n & 1)];
    const b = Math.SQRT1_2 * Math.sign(image) * x[2 * Math.abs(image) - 2 + (n & 1)];
    out[n] = a + b;
    out[2 * pairs + n] = a - b;
  }
  for (let n = 4 * pairs; n < x.length; n++) out[n] = x[2 * order[n >> 1] - 2 + (n & 1)];
  return out;
}

export function fromEvenOdd({ order, pairs }: Pairing, x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  for (let n = 0; n < 2 * pairs; n++) {
    const image = order[pairs + (n >> 1)];
    out[2 * order[n >> 1] - 2 + (n & 1)] = Math.SQRT1_2 * (x[n] + x[2 * pairs + n]);
    out[2 * Math.abs(image) - 2 + (n & 1)] = Math.SQRT1_2 * Math.sign(image) * (x[n] - x[2 * pairs + n]);
  }
  for (let n = 4 * pairs; n < x.length; n++) out[2 * order[n >> 1] - 2 + (n & 1)] = x[n];
  return out;
}
