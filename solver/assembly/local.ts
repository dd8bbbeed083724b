import { type Complex, complex } from '../../common/complex.js';
import { SOLVER } from '../../common/defaults.js';
import { greatest } from '../../common/numbers.js';
import { type Cell, sizeOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { boundsOf, diagonalOf } from '../../geometry/polygons/polygon.js';
import type { Heap } from '../runtime/heap.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';

/** A sparse real symmetric matrix, both triangles listed, times a function of frequency. */
export interface LocalTerm {
  rows: number[];
  columns: number[];
  values: number[];
  factor(k: number): Complex;
  /** If it holds some sums of unknowns near zero: those, with each unknown as ±(number + 1). */
  ties?: number[][];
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

/**
 * A steady current drives no loop of magnetic current, but quadrature leaves a trace of such a drive, and a loop's own
 * term vanishes with k. This term keeps it from vanishing. Above the limit it fades as 1/k² against the true one.
 */
export function slotLoopFloor(mesh: Mesh): LocalTerm[] {
  const cells = mesh.cells.filter(({ sheet }) => mesh.sheets[sheet].kind === 'slot');
  if (!cells.length) return [];
  const term: LocalTerm = {
    rows: [],
    columns: [],
    values: [],
    factor: (k) => complex(SOLVER.slotStaticLimit ** 2 / k),
  };
  const size = greatest(
    mesh.tilings.map(({ patch, nodes }) =>
      cells.some(({ sheet }) => mesh.sheets[sheet].conductor === patch.conductor) ? diagonalOf(boundsOf(nodes)) : 0,
    ),
  );
  for (const cell of cells) addCell(term, cell, (i, j) => (i === j ? sizeOf(cell) / size ** 2 : 0));
  return [term];
}
