import type { Complex } from '../../common/complex.js';
import type { Cell } from '../../geometry/mesh/cell.js';
import type { Heap } from '../runtime/heap.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';

/** A sparse real symmetric matrix, both triangles listed, times a function of frequency. */
export interface LocalTerm {
  rows: number[];
  columns: number[];
  values: number[];
  factor(k: number): Complex;
}

export function addCell(term: LocalTerm, { signedUnknowns }: Cell, entry: (i: number, j: number) => number): void {
  for (let e = 0; e < 16; e++) {
    const [a, b] = [signedUnknowns[e >> 2], signedUnknowns[e & 3]];
    if (!a || !b) continue;
    term.rows.push(Math.abs(a) - 1);
    term.columns.push(Math.abs(b) - 1);
    term.values.push(Math.sign(a * b) * entry(e >> 2, e & 3));
  }
}

/** A term whose entries are also in the heap. */
export type StoredTerm = LocalTerm & { entries: Records<typeof R.LOCAL_ENTRY> };

export function storeTerm(heap: Heap, term: LocalTerm): StoredTerm {
  const { rows, columns, values } = term;
  const entries = heap.records(R.LOCAL_ENTRY, rows.length);
  entries.setEach('row', rows).setEach('column', columns).setEach('value', values);
  return { ...term, entries };
}
