// What is done with the filled matrices: products with vectors, and assembly at one frequency.

import { times } from '../complex';
import { joinParity } from '../fill/parity';
import {
  BLOCK,
  MATRIX_FIRST,
  MATRIX_PAIRS,
  MATRIX_PLANE_BYTES,
  MATRIX_ROWS,
  MATRIX_RUNS,
  MATRIX_SIZE,
  ROW_ENTRY_BYTES,
  ROW_ENTRY_COLUMN,
  ROW_ENTRY_RE,
} from '../records';
import { addTo, all, folded, madd, mul, spread, u32At } from '../simd';
import { storeRow } from './factor';

/** @inline */
function itemOf(matrix: usize, table: usize, row: usize): usize {
  return u32At(u32At(matrix + table) + 4 * row);
}

/** Adds to row `y` of four results `count` entries of a row times four vectors, and the same for the row after. */
export function alongRows(upper: usize, lower: usize, x: usize, count: usize, y: usize, next: usize): void {
  let s0 = all(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  for (let a = upper, b = lower, own = x, end = x + 16 * count; own < end; a += 16, b += 16, own += 16) {
    const p = v128.load(a);
    const q = v128.load(b);
    let value = v128.load32_splat(own);
    s0 = madd(s0, p, value);
    t0 = madd(t0, q, value);
    value = v128.load32_splat(own, 4);
    s1 = madd(s1, p, value);
    t1 = madd(t1, q, value);
    value = v128.load32_splat(own, 8);
    s2 = madd(s2, p, value);
    t2 = madd(t2, q, value);
    value = v128.load32_splat(own, 12);
    s3 = madd(s3, p, value);
    t3 = madd(t3, q, value);
  }
  addFour(y, s0, s1, s2, s3);
  addFour(next, t0, t1, t2, t3);
}

/** @inline */
function addFour(y: usize, a: v128, b: v128, c: v128, d: v128): void {
  addTo(y, a);
  addTo(y + 16, b);
  addTo(y + 32, c);
  addTo(y + 48, d);
}

/** The same two rows as columns: adds them, times the vectors' entries at `x` and `next`, to `count` rows from `y`. */
export function downColumns(upper: usize, lower: usize, x: usize, next: usize, count: usize, y: usize): void {
  const x0 = spread(x);
  const x1 = spread(x + 4);
  const x2 = spread(x + 8);
  const x3 = spread(x + 12);
  const z0 = spread(next);
  const z1 = spread(next + 4);
  const z2 = spread(next + 8);
  const z3 = spread(next + 12);
  for (let a = upper, b = lower, to = y, end = y + 64 * count; to < end; a += 16, b += 16, to += 64) {
    const p = v128.load(a);
    const q = v128.load(b);
    v128.store(to, madd(madd(v128.load(to), p, x0), q, z0));
    v128.store(to, madd(madd(v128.load(to, 16), p, x1), q, z1), 16);
    v128.store(to, madd(madd(v128.load(to, 32), p, x2), q, z2), 32);
    v128.store(to, madd(madd(v128.load(to, 48), p, x3), q, z3), 48);
  }
}

/** @inline */
function addEntry(entry: usize, x: usize, y: usize): void {
  const a = v128.load(entry);
  addFour(y, mul(a, spread(x)), mul(a, spread(x + 4)), mul(a, spread(x + 8)), mul(a, spread(x + 12)));
}

/**
 * Multiplies plane `job % planes` by groups of four real vectors, which are interleaved: of `groups`, a job takes
 * `share`. For each group and plane, `out` gets the part between like currents and, if `parts` is 2, the part between
 * unlike. Each holds four results to a row. The vectors are in the rows' order, and the results in the mesh's.
 */
export function multiply(
  job: usize,
  scratch: usize,
  matrix: usize,
  planes: usize,
  parts: usize,
  groups: usize,
  share: usize,
  vectors: usize,
  out: usize,
): void {
  const size = u32At(matrix + MATRIX_SIZE);
  const plane = (job % planes) * u32At(matrix + MATRIX_PLANE_BYTES);
  const firstGroup = (job / planes) * share;
  for (let group = firstGroup; group < min(groups, firstGroup + share); group++)
    memory.fill(out + (group * planes + (job % planes)) * parts * 64 * size, 0, parts * 64 * size);
  // Rows go in pairs. The last of a run may have none, and then the scratch space stands in for it, with zeros.
  memory.fill(scratch, 0, 16);
  for (let i: usize = 0, paired: usize = 0; i < size; i += 1 + paired) {
    const kind = itemOf(matrix, MATRIX_RUNS, i);
    paired = i + 1 < kind >> 1 ? 1 : 0;
    const upper = itemOf(matrix, MATRIX_ROWS, i) + plane;
    const lower = itemOf(matrix, MATRIX_ROWS, i + paired) + plane;
    for (let group = firstGroup; group < min(groups, firstGroup + share); group++) {
      const x = vectors + group * 16 * size;
      const like = out + (group * planes + (job % planes)) * parts * 64 * size;
      for (let j = itemOf(matrix, MATRIX_FIRST, i), end = j; j < i; j = end) {
        const run = itemOf(matrix, MATRIX_RUNS, j);
        end = min(run >> 1, i);
        if (((run ^ kind) & 1) >= parts) continue;
        const y = like + ((run ^ kind) & 1) * 64 * size;
        alongRows(
          upper + 16 * j,
          lower + 16 * j,
          x + 16 * j,
          end - j,
          y + 64 * i,
          paired ? y + 64 * i + 64 : scratch + 16,
        );
        downColumns(
          upper + 16 * j,
          lower + 16 * j,
          x + 16 * i,
          paired ? x + 16 * i + 16 : scratch,
          end - j,
          y + 64 * j,
        );
      }
      addEntry(upper + 16 * i, x + 16 * i, like + 64 * i);
      if (!paired) continue;
      addEntry(lower + 16 * i, x + 16 * i + 16, like + 64 * i);
      addEntry(lower + 16 * i, x + 16 * i, like + 64 * i + 64);
      addEntry(lower + 16 * i + 16, x + 16 * i + 16, like + 64 * i + 64);
    }
  }
  for (let n = firstGroup * parts; u32At(matrix + MATRIX_PAIRS) && n < min(groups, firstGroup + share) * parts; n++)
    joinParity(matrix, out + (((n / parts) * planes + (job % planes)) * parts + (n % parts)) * 64 * size, scratch);
}

/** An entry at the frequency that `weights` interpolates to. @inline */
export function interpolated(entry: usize, planeBytes: usize, planes: usize, weights: usize): v128 {
  let sum = all(0);
  for (let l: usize = 0; l < planes; l++)
    sum = madd(sum, v128.load(entry + l * planeBytes), v128.load(weights + 16 * l));
  return folded(sum);
}

/** Adds ± row `cell` of the scalar matrix, as far as column `end`, to the potentials. */
function addPotentials(
  scalar: usize,
  cell: usize,
  sign: f64,
  end: usize,
  planes: usize,
  weights: usize,
  out: usize,
): void {
  const planeBytes = u32At(scalar + MATRIX_PLANE_BYTES);
  for (let c = itemOf(scalar, MATRIX_FIRST, cell); c < end; c++) {
    if (c > cell && itemOf(scalar, MATRIX_FIRST, c) > cell) continue;
    const entry = itemOf(scalar, MATRIX_ROWS, max(c, cell)) + 16 * min(c, cell);
    const to = out + 16 * (c + 1);
    v128.store(
      to,
      f64x2.add(v128.load(to), f64x2.mul(f64x2.splat(sign), interpolated(entry, planeBytes, planes, weights))),
    );
  }
}

/**
 * Assembles a block of rows of k·L + C − DᵀPD/k into the factor's storage, combining in f64.
 * `ends` holds for each unknown one more than the cell it leaves and the cell it enters (0 for none), the reach of
 * all cells so far, and a flag that swaps its row for the identity's. `factors` holds k and −1/k, complex.
 * `local` lists each row's sparse terms: an index of starts, then entries of a column and a complex value.
 */
export function assemble(
  job: usize,
  scratch: usize,
  vector: usize,
  scalar: usize,
  planes: usize,
  weights: usize,
  factors: usize,
  ends: usize,
  local: usize,
  double: bool,
  matrix: usize,
): void {
  const size = u32At(vector + MATRIX_SIZE);
  const planeBytes = u32At(vector + MATRIX_PLANE_BYTES);
  const top = ((size - 1) / BLOCK - job) * BLOCK;
  const potentials = scratch + 16 * (top + BLOCK);
  for (let i = top; i < top + BLOCK; i++) {
    memory.fill(scratch, 0, 16 * (i + 1));
    const own = ends + 16 * i;
    if (i >= size || u32At(own + 12)) store<f64>(scratch + 16 * i, 1);
    else {
      const reach = u32At(own + 8);
      memory.fill(potentials, 0, 16 * (reach + 1));
      if (u32At(own)) addPotentials(scalar, u32At(own) - 1, 1, reach, planes, weights, potentials);
      if (u32At(own + 4)) addPotentials(scalar, u32At(own + 4) - 1, -1, reach, planes, weights, potentials);
      const row = itemOf(vector, MATRIX_ROWS, i);
      const first = itemOf(vector, MATRIX_FIRST, i);
      const kind = itemOf(vector, MATRIX_RUNS, i);
      for (let j = first; j <= i; j++) {
        const other = ends + 16 * j;
        if (u32At(other + 12)) continue;
        let value = interpolated(row + 16 * j, planeBytes, planes, weights);
        if (!((kind ^ itemOf(vector, MATRIX_RUNS, j)) & 1)) {
          const drop = f64x2.sub(
            v128.load(potentials + 16 * u32At(other)),
            v128.load(potentials + 16 * u32At(other + 4)),
          );
          value = f64x2.add(times(v128.load(factors), value), times(v128.load(factors, 16), drop));
        }
        v128.store(scratch + 16 * j, value);
      }
      for (let term = u32At(local + 4 * i); term < u32At(local + 4 * i + 4); term += ROW_ENTRY_BYTES) {
        const to = scratch + 16 * u32At(term + ROW_ENTRY_COLUMN);
        if (!u32At(ends + 16 * u32At(term + ROW_ENTRY_COLUMN) + 12))
          v128.store(to, f64x2.add(v128.load(to), v128.load(term, ROW_ENTRY_RE)));
      }
    }
    storeRow(double, matrix, i, scratch);
  }
}
