// The dense fill. With ± the signs with which unknowns i and j lie on the sides of cells a and b,
//   (L or C)_ij = Σ over a and b of ±⟨f_a, G_A·f_b⟩     P_ab = ⟨q_a, K_Φ·q_b⟩,
// where f is a side's current and q a cell's unit charge. Only the lower triangles are written.
import { interact, isDelegated, RESULT_ROOM } from '../integrals/pair';
import {
  CELL_BYTES,
  CELL_UNKNOWNS,
  FILL_CELL_COUNT,
  FILL_CELLS,
  FILL_CHARGES,
  FILL_CURRENTS,
  FILL_IMAGES,
  FILL_PLANES,
  JOB_BYTES,
  JOB_END_CELL,
  JOB_END_UNKNOWN,
  JOB_FIRST_CELL,
  JOB_FIRST_UNKNOWN,
  LIKE,
  MATRIX_PAIRS,
  MATRIX_PLANE_BYTES,
  MATRIX_ROWS,
  NONE,
  RESULT_BYTES,
  RESULT_CHARGES,
  VERTICAL,
} from '../records';
import { addTo, all, mul, u32At } from '../simd';
import { interactInBox } from './housing';
import { combineRows } from './parity';

/** @inline */
function signedUnknownOf(cell: usize, side: usize): i32 {
  return load<i32>(cell + 4 * side, CELL_UNKNOWNS);
}

/** Whether a cell carries an unknown in [low, high). @inline */
function carries(cell: usize, low: i32, high: i32): bool {
  const unknowns = i32x4.abs(v128.load(cell, CELL_UNKNOWNS));
  return v128.any_true(v128.and(i32x4.gt_s(unknowns, i32x4.splat(low)), i32x4.le_s(unknowns, i32x4.splat(high))));
}

/** @inline */
function entryOf(matrix: usize, row: usize, column: usize): usize {
  return u32At(u32At(matrix + MATRIX_ROWS) + 4 * row) + 16 * column;
}

/**
 * Adds one pair's result to the rows in [low, high) of the vector matrix. If `b` is an image, `shift` is the distance
 * from the even rows to the odd. `own` says that `b` is `a`, or its image.
 */
function scatter(
  fill: usize,
  a: usize,
  b: usize,
  own: bool,
  shift: i32,
  kind: i32,
  result: usize,
  low: i32,
  high: i32,
): void {
  const matrix = u32At(fill + FILL_CURRENTS);
  const planes = u32At(fill + FILL_PLANES);
  const planeBytes = u32At(matrix + MATRIX_PLANE_BYTES);
  for (let i: usize = 0; i < 4; i++) {
    const first = signedUnknownOf(a, i);
    for (let j: usize = 0; first !== 0 && j < 4; j++) {
      const second = signedUnknownOf(b, j);
      const down = abs(first) - 1;
      const across = abs(second) - 1 - shift;
      const row = max(down, across);
      if (second === 0 || row < low || row >= high || (own && across > down)) continue;
      // A pair of cells is visited once, and stands for both orders.
      const weight = all((((first ^ second) < 0 ? -1 : 1) * (!own && down === across ? 2 : 1)) as f32);
      const entry = entryOf(matrix, row + shift, min(down, across) + shift);
      const from = result + (kind === VERTICAL ? RESULT_CHARGES : 64 * i + 16 * j);
      for (let l: usize = 0; l < planes; l++)
        addTo(entry + l * planeBytes, mul(weight, v128.load(from + l * RESULT_BYTES)));
    }
  }
}

/** Whether cell `n` has its row of P in a job. @inline */
function ownsCharge(job: usize, n: i32): bool {
  return n >= load<i32>(job, JOB_FIRST_CELL) && n < load<i32>(job, JOB_END_CELL);
}

/** Whether cell `n` has any row in a job: of its charge, or of one of its unknowns. @inline */
function belongs(job: usize, cell: usize, n: i32): bool {
  return ownsCharge(job, n) || carries(cell, load<i32>(job, JOB_FIRST_UNKNOWN), load<i32>(job, JOB_END_UNKNOWN));
}

/** Whether all of cell `n`'s rows come after a job's, so that its entries fall to later jobs. @inline */
function comesLater(job: usize, cell: usize, n: i32): bool {
  return n >= load<i32>(job, JOB_END_CELL) && !carries(cell, 0, load<i32>(job, JOB_END_UNKNOWN));
}

/** Adds one pair's entry of P in every plane. @inline */
function addCharges(fill: usize, row: i32, column: i32, result: usize): void {
  const matrix = u32At(fill + FILL_CHARGES);
  const entry = entryOf(matrix, row, column);
  for (let l: usize = 0; l < u32At(fill + FILL_PLANES); l++)
    addTo(entry + l * u32At(matrix + MATRIX_PLANE_BYTES), v128.load(result + l * RESULT_BYTES, RESULT_CHARGES));
}

/** Fills a job's rows or, with `images`, the odd rows that go with them: there the second cell gives way to its image. */
function fillPart(scratch: usize, fill: usize, job: usize, images: bool): void {
  const low = load<i32>(job, JOB_FIRST_UNKNOWN);
  const high = load<i32>(job, JOB_END_UNKNOWN);
  const cells = u32At(fill + FILL_CELLS);
  const pairs = load<i32>(u32At(fill + FILL_CHARGES), MATRIX_PAIRS);
  // Even rows meet only the paired cells' originals.
  const count = load<i32>(job, JOB_FIRST_CELL) < pairs ? pairs : load<i32>(fill, FILL_CELL_COUNT);
  const cellShift = images ? pairs : 0;
  const shift = images ? load<i32>(u32At(fill + FILL_CURRENTS), MATRIX_PAIRS) : 0;
  const boxed = u32At(fill + FILL_IMAGES) > 0;
  for (let m = 0; m < count; m++) {
    const a = cells + m * CELL_BYTES;
    if (!belongs(job, a, m)) continue;
    for (let n = 0; n < count; n++) {
      const original = cells + n * CELL_BYTES;
      // Two cells that both belong are visited in one order only.
      if ((n > m && belongs(job, original, n)) || comesLater(job, original, n)) continue;
      const row = max(m, n);
      const column = min(m, n);
      const delegated = isDelegated(fill, row, column + cellShift);
      if (delegated && !boxed) continue;
      const b = original + cellShift * CELL_BYTES;
      const kind = boxed
        ? interactInBox(fill, a, b, !delegated, scratch, scratch + RESULT_ROOM)
        : interact(fill, a, b, scratch, scratch + RESULT_ROOM);
      if (kind === NONE) continue;
      scatter(fill, a, b, m === n, shift, kind, scratch, low, high);
      if (kind === LIKE && ownsCharge(job, row)) addCharges(fill, row + cellShift, column + cellShift, scratch);
    }
  }
}

/**
 * Fills a block of rows of both matrices, and if they are even, the odd ones too. Each job owns its rows, so threads
 * need no locks. With g′ the image of g, an even entry is ⟨f, g⟩ + ⟨f, g′⟩, and an odd one ⟨f, g⟩ − ⟨f, g′⟩.
 */
export function fillRows(n: i32, scratch: usize, fill: usize, jobs: usize): void {
  const job = jobs + JOB_BYTES * n;
  const currents = u32At(fill + FILL_CURRENTS);
  const charges = u32At(fill + FILL_CHARGES);
  const planes = u32At(fill + FILL_PLANES);
  fillPart(scratch, fill, job, false);
  if (u32At(job + JOB_FIRST_CELL) < u32At(charges + MATRIX_PAIRS)) fillPart(scratch, fill, job, true);
  combineRows(currents, planes, u32At(job + JOB_FIRST_UNKNOWN), u32At(job + JOB_END_UNKNOWN), false);
  combineRows(charges, planes, u32At(job + JOB_FIRST_CELL), u32At(job + JOB_END_CELL), true);
}

/** The results of the cell that `rows` lists at `job` with each of the `count` cells in `columns`, one after another. */
export function interactRow(
  job: usize,
  scratch: usize,
  fill: usize,
  rows: usize,
  columns: usize,
  count: usize,
  out: usize,
): void {
  const cells = u32At(fill + FILL_CELLS);
  const own = cells + u32At(rows + 4 * job) * CELL_BYTES;
  const bytes = u32At(fill + FILL_PLANES) * RESULT_BYTES;
  for (let n: usize = 0; n < count; n++)
    interact(fill, own, cells + u32At(columns + 4 * n) * CELL_BYTES, out + (job * count + n) * bytes, scratch);
}
