// Small dense work in f64. A complex number is one vector.
import { increase, inverse, plus, scaled, times, turned } from '../complex';
import { plusProduct } from '../simd';

/** y += factor·x over `count` complex numbers. @inline */
function addScaled(y: usize, x: usize, count: usize, factor: v128): void {
  const re = v128.shuffle<f64>(factor, factor, 0, 0);
  const im = f64x2.mul(v128.shuffle<f64>(factor, factor, 1, 1), f64x2(-1, 1));
  for (let at: usize = 0; at < 16 * count; at += 16) {
    const value = v128.load(x + at);
    const sum = plusProduct<f64>(v128.load(y + at), value, re);
    v128.store(y + at, plusProduct<f64>(sum, v128.shuffle<f64>(value, value, 1, 0), im));
  }
}

/** Adds to four entries of c `count` factors, `gap` apart, times four columns of b, whose rows lie `step` apart. */
function addFour(a: usize, gap: usize, count: usize, b: usize, step: usize, c: usize): void {
  let r0 = f64x2.splat(0);
  let r1 = r0;
  let r2 = r0;
  let r3 = r0;
  let i0 = r0;
  let i1 = r0;
  let i2 = r0;
  let i3 = r0;
  for (let factor = a, row = b, end = a + count * gap; factor < end; factor += gap, row += step) {
    const re = v128.load64_splat(factor);
    const im = v128.load64_splat(factor, 8);
    let x = v128.load(row);
    r0 = plusProduct<f64>(r0, x, re);
    i0 = plusProduct<f64>(i0, x, im);
    x = v128.load(row, 16);
    r1 = plusProduct<f64>(r1, x, re);
    i1 = plusProduct<f64>(i1, x, im);
    x = v128.load(row, 32);
    r2 = plusProduct<f64>(r2, x, re);
    i2 = plusProduct<f64>(i2, x, im);
    x = v128.load(row, 48);
    r3 = plusProduct<f64>(r3, x, re);
    i3 = plusProduct<f64>(i3, x, im);
  }
  increase(c, plus(r0, turned(i0)));
  increase(c + 16, plus(r1, turned(i1)));
  increase(c + 32, plus(r2, turned(i2)));
  increase(c + 48, plus(r3, turned(i3)));
}

/** @inline */
function addOne(a: usize, gap: usize, count: usize, b: usize, step: usize, c: usize): void {
  let re = f64x2.splat(0);
  let im = re;
  for (let factor = a, row = b, end = a + count * gap; factor < end; factor += gap, row += step) {
    re = plusProduct<f64>(re, v128.load(row), v128.load64_splat(factor));
    im = plusProduct<f64>(im, v128.load(row), v128.load64_splat(factor, 8));
  }
  increase(c, plus(re, turned(im)));
}

/** c += a·b for complex matrices. Steps from row to row, and the gap between a's columns, are in bytes. */
export function addProduct(
  a: usize,
  aStep: usize,
  aGap: usize,
  b: usize,
  bStep: usize,
  c: usize,
  cStep: usize,
  rows: usize,
  inner: usize,
  columns: usize,
): void {
  // So many rows of b at a time stay in the cache.
  const block: usize = columns > 32 ? 8 : 64;
  for (let k: usize = 0; k < inner; k += block) {
    const count = min(block, inner - k);
    for (let i: usize = 0; i < rows; i++) {
      const factors = a + i * aStep + k * aGap;
      let j: usize = 0;
      for (; j + 4 <= columns; j += 4)
        addFour(factors, aGap, count, b + k * bStep + 16 * j, bStep, c + i * cStep + 16 * j);
      for (; j < columns; j++) addOne(factors, aGap, count, b + k * bStep + 16 * j, bStep, c + i * cStep + 16 * j);
    }
  }
}

/** c += factor·a, with steps as in `addProduct`. */
export function addMatrix(
  a: usize,
  aStep: usize,
  aGap: usize,
  factor: f64,
  c: usize,
  cStep: usize,
  rows: usize,
  columns: usize,
): void {
  for (let i: usize = 0; i < rows; i++)
    for (let j: usize = 0; j < columns; j++)
      increase(c + i * cStep + 16 * j, scaled(v128.load(a + i * aStep + j * aGap), factor));
}

/** Pivots in a panel. The rest of the matrix is updated once for each panel, by `product`. */
const PANEL: usize = 8;

/** Elimination with row pivoting on n rows of `width` numbers. The columns past n end up holding the solution. */
export function eliminate(a: usize, n: usize, width: usize): void {
  const step = width * 16;
  for (let first: usize = 0; first < n; first += PANEL) {
    const end = min(n, first + PANEL);
    for (let k = first; k < end; k++) {
      const pivot = a + k * step + 16 * k;
      let best = pivot;
      for (let at = pivot; at < a + n * step; at += step) {
        if (abs(load<f64>(at)) + abs(load<f64>(at, 8)) > abs(load<f64>(best)) + abs(load<f64>(best, 8))) best = at;
      }
      const left = 16 * (k - first);
      for (let at: usize = 0; best !== pivot && at < step - 16 * first; at += 16) {
        const value = v128.load(best - left + at);
        v128.store(best - left + at, v128.load(pivot - left + at));
        v128.store(pivot - left + at, value);
      }
      // Below the diagonal, each entry is the negated multiplier of a pivot's row.
      const rest = pivot + 16 * (end - k);
      if (left) addProduct(pivot - left, 0, 16, rest - (k - first) * step, step, rest, 0, 1, k - first, width - end);
      const factor = inverse(v128.load(pivot));
      for (let at = pivot + 16; at < pivot + 16 * (width - k); at += 16) v128.store(at, times(factor, v128.load(at)));
      for (let at = pivot + step; at < a + n * step; at += step) {
        v128.store(at, f64x2.neg(v128.load(at)));
        addScaled(at + 16, pivot + 16, end - k - 1, v128.load(at));
      }
    }
    const corner = a + end * step + 16 * end;
    const count = end - first;
    addProduct(corner - 16 * count, step, 16, corner - count * step, step, corner, step, n - end, count, width - end);
  }
  for (let k = n; k-- > 1; ) {
    for (let i: usize = 0; i < k; i++) {
      addScaled(a + i * step + 16 * n, a + k * step + 16 * n, width - n, f64x2.neg(v128.load(a + i * step + 16 * k)));
    }
  }
}

/** Far faster than JavaScript's fill, which treats shared memory byte by byte. */
export function clear(at: usize, bytes: usize): void {
  memory.fill(at, 0, bytes);
}
