// Complex symmetric LDLᵀ without pivoting, with √D folded into L, in f32 or f64.
// Rows are stored in panels of one SIMD vector: for each column, the real parts and then the imaginary parts.
import { BLOCK, ROW_BLOCK_BYTES, ROW_BLOCK_FIRST, ROW_BLOCK_ORIGIN, ROW_BLOCK_PANEL_BYTES } from '../records';
import { lessProduct, plusProduct } from '../simd';

/** @inline */
function lanes<T>(): usize {
  return 16 / sizeof<T>();
}

/** Where column 0 of a row would lie, at 32 bytes to a column. `matrix` holds a ROW_BLOCK for each block of rows. @inline */
export function rowOf<T>(matrix: usize, row: usize): usize {
  const block = matrix + ROW_BLOCK_BYTES * (row / BLOCK);
  return (
    (load<u32>(block, ROW_BLOCK_ORIGIN) as usize) +
    ((row % BLOCK) / lanes<T>()) * load<u32>(block, ROW_BLOCK_PANEL_BYTES) +
    (row % lanes<T>()) * sizeof<T>()
  );
}

/** The first column that is stored in a block of rows. It starts a block of columns. @inline */
function firstOf(matrix: usize, block: usize): usize {
  return load<u32>(matrix + ROW_BLOCK_BYTES * block, ROW_BLOCK_FIRST) as usize;
}

/** Columns j to j + 3 of a panel lose Σ panel[k]·L[j + c][k] over k in [from, to). `rows` is row j. */
function update<T>(panel: usize, rows: usize, next: usize, j: usize, from: usize, to: usize): void {
  const c = panel + 32 * j;
  let r0 = v128.load(c);
  let i0 = v128.load(c, 16);
  let r1 = v128.load(c, 32);
  let i1 = v128.load(c, 48);
  let r2 = v128.load(c, 64);
  let i2 = v128.load(c, 80);
  let r3 = v128.load(c, 96);
  let i3 = v128.load(c, 112);
  let b = rows + 32 * from;
  let d = next + 32 * from;
  for (let a = panel + 32 * from, end = panel + 32 * to; a < end; a += 32, b += 32, d += 32) {
    const re = v128.load(a);
    const im = v128.load(a, 16);
    let x = v128.load_splat<T>(b);
    let y = v128.load_splat<T>(b, 16);
    r0 = plusProduct<T>(lessProduct<T>(r0, re, x), im, y);
    i0 = lessProduct<T>(lessProduct<T>(i0, im, x), re, y);
    x = v128.load_splat<T>(b, sizeof<T>());
    y = v128.load_splat<T>(b, 16 + sizeof<T>());
    r1 = plusProduct<T>(lessProduct<T>(r1, re, x), im, y);
    i1 = lessProduct<T>(lessProduct<T>(i1, im, x), re, y);
    x = v128.load_splat<T>(d);
    y = v128.load_splat<T>(d, 16);
    r2 = plusProduct<T>(lessProduct<T>(r2, re, x), im, y);
    i2 = lessProduct<T>(lessProduct<T>(i2, im, x), re, y);
    x = v128.load_splat<T>(d, sizeof<T>());
    y = v128.load_splat<T>(d, 16 + sizeof<T>());
    r3 = plusProduct<T>(lessProduct<T>(r3, re, x), im, y);
    i3 = lessProduct<T>(lessProduct<T>(i3, im, x), re, y);
  }
  v128.store(c, r0);
  v128.store(c, i0, 16);
  v128.store(c, r1, 32);
  v128.store(c, i1, 48);
  v128.store(c, r2, 64);
  v128.store(c, i2, 80);
  v128.store(c, r3, 96);
  v128.store(c, i3, 112);
}

/** @inline */
function updateFour<T>(matrix: usize, panel: usize, j: usize, from: usize, to: usize): void {
  update<T>(panel, rowOf<T>(matrix, j), rowOf<T>(matrix, j + 2), j, from, to);
}

/** The column at `to` loses the column at `from` times the complex number at `factor`. @inline */
function subtractMultiple<T>(to: usize, from: usize, factor: usize): void {
  const x = v128.load_splat<T>(factor);
  const y = v128.load_splat<T>(factor, 16);
  const re = v128.load(from);
  const im = v128.load(from, 16);
  v128.store(to, v128.sub<T>(v128.load(to), v128.sub<T>(v128.mul<T>(re, x), v128.mul<T>(im, y))));
  v128.store(to, v128.sub<T>(v128.load(to, 16), v128.add<T>(v128.mul<T>(im, x), v128.mul<T>(re, y))), 16);
}

/** Scales a column by the complex number at `factor`. @inline */
function scale<T>(column: usize, factor: usize): void {
  const x = v128.load_splat<T>(factor);
  const y = v128.load_splat<T>(factor, 16);
  const re = v128.load(column);
  const im = v128.load(column, 16);
  v128.store(column, v128.sub<T>(v128.mul<T>(re, x), v128.mul<T>(im, y)));
  v128.store(column, v128.add<T>(v128.mul<T>(im, x), v128.mul<T>(re, y)), 16);
}

/** Divides columns j to j + 3 of a panel by the factor's 4 × 4 diagonal block, whose diagonal is kept inverted. */
function divideFour<T>(matrix: usize, panel: usize, j: usize): void {
  for (let c = j; c < j + 4; c++) {
    const row = rowOf<T>(matrix, c);
    for (let k = j; k < c; k++) subtractMultiple<T>(panel + 32 * c, panel + 32 * k, row + 32 * k);
    scale<T>(panel + 32 * c, row + 32 * c);
  }
}

/** Factors the 4 × 4 diagonal block at j. */
function factorFour<T>(matrix: usize, j: usize): void {
  for (let i = j; i < j + 4; i++) {
    const row = rowOf<T>(matrix, i);
    for (let c = j; c <= i; c++) {
      const other = rowOf<T>(matrix, c);
      let re = load<T>(row + 32 * c) as f64;
      let im = load<T>(row + 32 * c, 16) as f64;
      for (let k = j; k < c; k++) {
        const x = load<T>(row + 32 * k) as f64;
        const y = load<T>(row + 32 * k, 16) as f64;
        re -= x * (load<T>(other + 32 * k) as f64) - y * (load<T>(other + 32 * k, 16) as f64);
        im -= y * (load<T>(other + 32 * k) as f64) + x * (load<T>(other + 32 * k, 16) as f64);
      }
      if (c < i) {
        const x = load<T>(other + 32 * c) as f64;
        const y = load<T>(other + 32 * c, 16) as f64;
        store<T>(row + 32 * c, (re * x - im * y) as T);
        store<T>(row + 32 * c, (im * x + re * y) as T, 16);
      } else {
        const size = sqrt(re * re + im * im);
        const t = sqrt((size + abs(re)) / 2);
        store<T>(row + 32 * c, ((re >= 0 ? t : im / (2 * t)) / size) as T);
        store<T>(row + 32 * c, (-(re >= 0 ? im / (2 * t) : t) / size) as T, 16);
      }
    }
  }
}

/** Finishes block (down, across) of the factor, given all the blocks to its left and the diagonal one above. */
function finishBlock<T>(matrix: usize, size: usize, down: usize, across: usize): void {
  const top = down * BLOCK;
  // The rows that pad the last block stay the identity's.
  const bottom = min(top + BLOCK, (size + 3) & ~3);
  const left = across * BLOCK;
  // Nothing fills in to the left of a block row's first entry.
  const first = max(firstOf(matrix, down), firstOf(matrix, across));
  if (first >= left + BLOCK) return;
  // Two blocks of columns at a time stay in the first-level cache.
  for (let from = first; from < left; from += 2 * BLOCK) {
    for (let j = left; j < left + BLOCK; j += 4) {
      for (let i = max(top, j); i < bottom; i += lanes<T>()) {
        updateFour<T>(matrix, rowOf<T>(matrix, i), j, from, min(left, from + 2 * BLOCK));
      }
    }
  }
  for (let j = left; j < left + BLOCK; j += 4) {
    for (let i = max(top, j); i < bottom; i += lanes<T>()) updateFour<T>(matrix, rowOf<T>(matrix, i), j, left, j);
    if (down === across) factorFour<T>(matrix, j);
    for (let i = max(top, j + 4); i < bottom; i += lanes<T>()) divideFour<T>(matrix, rowOf<T>(matrix, i), j);
  }
}

/** One job of step `column`, which starts at −1. The first job also readies the next diagonal block. */
function factorStep<T>(job: usize, matrix: usize, size: usize, column: i32): void {
  const down = (column + 1 + job) as usize;
  if (column >= 0) finishBlock<T>(matrix, size, down, column);
  if (job === 0) finishBlock<T>(matrix, size, down, down);
}

/** Solves in place for one panel of right-hand sides, a lane each. */
function substitute<T>(matrix: usize, size: usize, panel: usize): void {
  for (let j: usize = 0; j < size; j += 4) {
    updateFour<T>(matrix, panel, j, firstOf(matrix, j / BLOCK), j);
    divideFour<T>(matrix, panel, j);
  }
  for (let j = size; j > 0; j -= 2) {
    const upper = rowOf<T>(matrix, j - 2);
    const lower = upper + sizeof<T>();
    const x = panel + 32 * (j - 2);
    scale<T>(x + 32, lower + 32 * (j - 1));
    subtractMultiple<T>(x, x + 32, lower + 32 * (j - 2));
    scale<T>(x, upper + 32 * (j - 2));
    const re = v128.load(x);
    const im = v128.load(x, 16);
    const nextRe = v128.load(x, 32);
    const nextIm = v128.load(x, 48);
    for (let k = 32 * firstOf(matrix, (j - 1) / BLOCK); k < 32 * (j - 2); k += 32) {
      const a = v128.load_splat<T>(upper + k);
      const b = v128.load_splat<T>(upper + k, 16);
      const c = v128.load_splat<T>(lower + k);
      const d = v128.load_splat<T>(lower + k, 16);
      const real = plusProduct<T>(lessProduct<T>(v128.load(panel + k), re, a), im, b);
      const imaginary = lessProduct<T>(lessProduct<T>(v128.load(panel + k, 16), im, a), re, b);
      v128.store(panel + k, plusProduct<T>(lessProduct<T>(real, nextRe, c), nextIm, d));
      v128.store(panel + k, lessProduct<T>(lessProduct<T>(imaginary, nextIm, c), nextRe, d), 16);
    }
  }
}

export function factorBlocks(job: usize, _scratch: usize, double: bool, matrix: usize, size: usize, column: i32): void {
  if (double) factorStep<f64>(job, matrix, size, column);
  else factorStep<f32>(job, matrix, size, column);
}

export function solvePanel(job: usize, _scratch: usize, double: bool, matrix: usize, size: usize, panels: usize): void {
  if (double) substitute<f64>(matrix, size, panels + 32 * size * job);
  else substitute<f32>(matrix, size, panels + 32 * size * job);
}

/** Writes a row of complex f64 into the factor's storage. */
export function storeRow(double: bool, matrix: usize, row: usize, values: usize): void {
  const to = double ? rowOf<f64>(matrix, row) : rowOf<f32>(matrix, row);
  for (let j = firstOf(matrix, row / BLOCK); j <= row; j++) {
    if (double) {
      store<f64>(to + 32 * j, load<f64>(values + 16 * j));
      store<f64>(to + 32 * j, load<f64>(values + 16 * j, 8), 16);
    } else {
      store<f32>(to + 32 * j, load<f64>(values + 16 * j) as f32);
      store<f32>(to + 32 * j, load<f64>(values + 16 * j, 8) as f32, 16);
    }
  }
}

/** The size of a diagonal entry. Once factored, it is that of one over the pivot's root. */
export function diagonalSize(double: bool, matrix: usize, row: usize): f64 {
  const at = (double ? rowOf<f64>(matrix, row) : rowOf<f32>(matrix, row)) + 32 * row;
  const re = double ? load<f64>(at) : (load<f32>(at) as f64);
  const im = double ? load<f64>(at, 16) : (load<f32>(at, 16) as f64);
  return sqrt(re * re + im * im);
}
