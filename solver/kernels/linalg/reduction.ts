// The matrices projected on a few real vectors. Each term of X has a row of results for each vector: against the probes,
// and then against the vectors up to it. `rows` holds where each vector's row starts, and `stride` parts the terms.

import { complex, imaginary, increase, plus, real, scaled, times } from '../complex';
import {
  GATHERED_ROWS,
  GROUP_BYTES,
  GROUP_FIRST,
  GROUP_PRODUCTS,
  LOCAL_ENTRY_BYTES,
  LOCAL_ENTRY_COLUMN,
  LOCAL_ENTRY_ROW,
  LOCAL_ENTRY_VALUE,
  PROBES,
} from '../records';
import { add, all, folded, imaginaryParts, madd, plusProduct, realParts, turnedPairs, u32At } from '../simd';
import { addMatrix } from './dense';

/** x·y. Vectors are padded to an even size. */
function dot(x: usize, y: usize, from: usize, to: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let at = (from & ~1) * 8;
  for (; at + 16 < to * 8; at += 32) {
    even = plusProduct<f64>(even, v128.load(x + at), v128.load(y + at));
    odd = plusProduct<f64>(odd, v128.load(x + at, 16), v128.load(y + at, 16));
  }
  if (at < to * 8) even = plusProduct<f64>(even, v128.load(x + at), v128.load(y + at));
  return real(plus(even, odd)) + imaginary(plus(even, odd));
}

/** Takes from x its parts along the orthonormal `vectors`, adds their sizes to `parts`, and returns the length left. */
function removeParts(x: usize, size: usize, vectors: usize, count: usize, parts: usize): f64 {
  for (let n: usize = 0; n < count; n++) {
    const v = u32At(vectors + 4 * n);
    const part = dot(v, x, 0, size);
    store<f64>(parts + 8 * n, load<f64>(parts + 8 * n) + part);
    for (let at: usize = 0; at < size * 8; at += 16)
      v128.store(x + at, plusProduct<f64>(v128.load(x + at), f64x2.splat(-part), v128.load(v + at)));
  }
  return sqrt(dot(x, x, 0, size));
}

/** The same, twice if much cancels. Then it scales x to unit length, and returns what it had, or 0 if that is rounding. */
export function orthogonalise(x: usize, size: usize, vectors: usize, count: usize, parts: usize): f64 {
  const before = sqrt(dot(x, x, 0, size));
  let length = removeParts(x, size, vectors, count, parts);
  if (length < 0.5 * before) length = removeParts(x, size, vectors, count, parts);
  for (let at: usize = 0; at < size * 8; at += 16)
    v128.store(x + at, scaled(v128.load(x + at), length > 1e-14 ? 1 / length : 0));
  return length > 1e-14 ? length : 0;
}

/** Writes to `out` the real vector that holds most of a complex z's part outside the `vectors`, over z's length. */
export function mainPartOfNew(z: usize, size: usize, vectors: usize, count: usize, spare: usize, out: usize): void {
  for (let i: usize = 0; i < size; i++) {
    store<f64>(out + 8 * i, load<f64>(z + 16 * i));
    store<f64>(spare + 8 * i, load<f64>(z + 16 * i, 8));
  }
  const whole = sqrt(dot(z, z, 0, 2 * size));
  const re = removeParts(out, size, vectors, count, spare + 8 * size + 8);
  const im = removeParts(spare, size, vectors, count, spare + 8 * size + 8);
  const turn = Math.atan2(2 * dot(out, spare, 0, size), re * re - im * im) / 2;
  const cos = Math.cos(turn) / whole;
  const sin = Math.sin(turn) / whole;
  for (let at: usize = 0; at < size * 8; at += 16)
    v128.store(out + at, plus(scaled(v128.load(out + at), cos), scaled(v128.load(spare + at), sin)));
}

/** Adds Σ weight·vector to the complex vector `out`, for real vectors and complex weights. */
export function expand(vectors: usize, count: usize, size: usize, weights: usize, out: usize): void {
  for (let n: usize = 0; n < count; n++) {
    const v = u32At(vectors + 4 * n);
    const weight = v128.load(weights + 16 * n);
    for (let i: usize = 0; i < size; i++)
      v128.store(out + 16 * i, plusProduct<f64>(v128.load(out + 16 * i), weight, v128.load64_splat(v + 8 * i)));
  }
}

/** Adds each of `count` real vectors times a complex matrix of `width` columns to a row of `out`. */
export function testColumns(vectors: usize, count: usize, size: usize, matrix: usize, width: usize, out: usize): void {
  // So many rows of the matrix at a time stay in the cache.
  for (let top: usize = 0; top < size; top += 16) {
    for (let n: usize = 0; n < count; n++) {
      const from = u32At(vectors + 4 * n) + 8 * top;
      const end = from + 8 * min<usize>(16, size - top);
      // The width is a multiple of four: two parts at two frequency samples.
      for (let j: usize = 0; j < width; j += 4) {
        const to = out + 16 * (n * width + j);
        let a = v128.load(to);
        let b = v128.load(to, 16);
        let c = v128.load(to, 32);
        let d = v128.load(to, 48);
        for (let x = from, row = matrix + 16 * (top * width + j); x < end; x += 8, row += 16 * width) {
          const weight = v128.load64_splat(x);
          a = plusProduct<f64>(a, v128.load(row), weight);
          b = plusProduct<f64>(b, v128.load(row, 16), weight);
          c = plusProduct<f64>(c, v128.load(row, 32), weight);
          d = plusProduct<f64>(d, v128.load(row, 48), weight);
        }
        v128.store(to, a);
        v128.store(to, b, 16);
        v128.store(to, c, 32);
        v128.store(to, d, 48);
      }
    }
  }
}

/** Rounds `count` vectors to f32, in groups of four that are interleaved. */
export function interleave(vectors: usize, count: usize, size: usize, out: usize): void {
  for (let n: usize = 0; n < count; n++) {
    const v = u32At(vectors + 4 * n);
    const to = out + 16 * size * (n >> 2) + 4 * (n & 3);
    for (let i: usize = 0; i < size; i++) store<f32>(to + 16 * i, load<f64>(v + 8 * i) as f32);
  }
}

/** @inline */
function widen(to: usize, x: v128): void {
  increase(to, f64x2.promote_low_f32x4(x));
  increase(to + 16, f64x2.promote_low_f32x4(v128.shuffle<f64>(x, x, 1, 1)));
}

/** Writes the rows of the vectors from `first` to `end`, from block `job` of their products. `tests` starts with the probes. */
export function project(
  job: usize,
  scratch: usize,
  products: usize,
  size: usize,
  planes: usize,
  parts: usize,
  tests: usize,
  first: usize,
  end: usize,
  rows: usize,
  terms: usize,
  stride: usize,
): void {
  const y = products + job * 64 * size;
  const low = first + 4 * (job / (planes * parts));
  const high = min(end, low + 4);
  const term = terms + 32 * stride * ((job % parts) * planes + ((job / parts) % planes));
  for (let test: usize = 0; test < high + PROBES; test++) {
    const x = u32At(tests + 4 * test);
    memory.fill(scratch, 0, 128);
    // Short runs in f32, summed in f64.
    for (let from: usize = 0; from < size; from += 32) {
      let s0 = all(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      for (let i = from, last = min(size, from + 32); i < last; i++) {
        const weight = all(load<f64>(x + 8 * i) as f32);
        s0 = madd(s0, weight, v128.load(y + 64 * i));
        s1 = madd(s1, weight, v128.load(y + 64 * i, 16));
        s2 = madd(s2, weight, v128.load(y + 64 * i, 32));
        s3 = madd(s3, weight, v128.load(y + 64 * i, 48));
      }
      widen(scratch, s0);
      widen(scratch + 32, s1);
      widen(scratch + 64, s2);
      widen(scratch + 96, s3);
    }
    for (let n = low; n < high; n++) {
      if (test > n + PROBES) continue;
      const to = term + 16 * (u32At(rows + 4 * n) + test);
      v128.store(to, v128.load(scratch + 32 * (n - low)));
      v128.store(to + 16 * stride, v128.load(scratch + 32 * (n - low), 16));
    }
  }
}

/**
 * Carries P from the orthonormal charges U to the vectors, whose charges are U·R. `divergences` holds the upper
 * triangle of R by columns. A job is one frequency sample of one vector from `first` on.
 */
export function throughCharges(
  job: usize,
  scratch: usize,
  divergences: usize,
  first: usize,
  samples: usize,
  rows: usize,
  energies: usize,
  terms: usize,
  stride: usize,
): void {
  const vector = first + job / samples;
  const column = divergences + 4 * vector * (vector + 1);
  const potentials = scratch + 16 * PROBES;
  memory.fill(scratch, 0, 16 * (vector + 1 + PROBES));
  for (let l: usize = 0; l <= vector; l++) {
    const row = energies + 16 * ((job % samples) * stride + u32At(rows + 4 * l));
    for (let i: usize = 0; i <= l + PROBES; i++)
      increase(scratch + 16 * i, scaled(v128.load(row + 16 * i), load<f64>(column + 8 * l)));
    increase(potentials + 16 * l, weighted(row + 16 * PROBES, column, l));
  }
  const out = terms + 16 * ((job % samples) * stride + u32At(rows + 4 * vector));
  memory.copy(out, scratch, 16 * PROBES);
  for (let a: usize = 0; a <= vector; a++)
    v128.store(out + 16 * (a + PROBES), weighted(potentials, divergences + 4 * a * (a + 1), a + 1));
}

/** Σ real weight · complex value. */
function weighted(values: usize, weights: usize, count: usize): v128 {
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < count; i++)
    sum = plusProduct<f64>(sum, v128.load(values + 16 * i), v128.load64_splat(weights + 8 * i));
  return sum;
}

/** Writes the row of vector `first + job` for a sparse term. Its `count` entries are a row, a column and an f64. */
export function projectLocal(
  job: usize,
  scratch: usize,
  entries: usize,
  count: usize,
  size: usize,
  tests: usize,
  first: usize,
  rows: usize,
  term: usize,
): void {
  const x = u32At(tests + 4 * (first + job + PROBES));
  let from = size;
  let to: usize = 0;
  memory.fill(scratch, 0, 8 * size + 8);
  for (let entry = entries; entry < entries + LOCAL_ENTRY_BYTES * count; entry += LOCAL_ENTRY_BYTES) {
    const at = scratch + 8 * u32At(entry + LOCAL_ENTRY_ROW);
    store<f64>(
      at,
      load<f64>(at) + load<f64>(entry, LOCAL_ENTRY_VALUE) * load<f64>(x + 8 * u32At(entry + LOCAL_ENTRY_COLUMN)),
    );
    from = min(from, u32At(entry + LOCAL_ENTRY_ROW));
    to = max(to, u32At(entry + LOCAL_ENTRY_ROW) + 1);
  }
  for (let test: usize = 0; test <= first + job + PROBES; test++)
    store<f64>(term + 16 * (u32At(rows + 4 * (first + job)) + test), dot(u32At(tests + 4 * test), scratch, from, to));
}

/** out += factor · term · x, for complex vectors. */
export function addLocal(entries: usize, count: usize, re: f64, im: f64, x: usize, out: usize): void {
  for (let entry = entries; entry < entries + LOCAL_ENTRY_BYTES * count; entry += LOCAL_ENTRY_BYTES)
    increase(
      out + 16 * u32At(entry + LOCAL_ENTRY_ROW),
      times(
        scaled(v128.load(x + 16 * u32At(entry + LOCAL_ENTRY_COLUMN)), load<f64>(entry, LOCAL_ENTRY_VALUE)),
        complex(re, im),
      ),
    );
}

/** Spreads a term over zeros: its full symmetric matrix, its excitation of `columns` beside it, and the probes' rows below. */
export function unpack(values: usize, rows: usize, count: usize, columns: usize, out: usize): void {
  const step = 16 * (count + columns);
  const probed = out + count * step;
  addMatrix(values, 16 * columns, 16, 1, probed + 16 * count, step, PROBES, columns);
  for (let j: usize = 0; j < count; j++) {
    const row = values + 16 * u32At(rows + 4 * j);
    addMatrix(row - 16 * columns, 0, 16, 1, out + j * step + 16 * count, step, 1, columns);
    addMatrix(row, 16, 0, 1, probed + 16 * j, step, PROBES, 1);
    for (let i: usize = 0; i <= j; i++) {
      v128.store(out + i * step + 16 * j, v128.load(row + 16 * (i + PROBES)));
      v128.store(out + j * step + 16 * i, v128.load(row + 16 * (i + PROBES)));
    }
  }
}

/** A coordinate times the factors of a plane's two frequency samples. @inline */
function weightOf(coordinate: usize, factors: usize): v128 {
  const low = f32x4.demote_f64x2_zero(times(v128.load(coordinate), v128.load(factors)));
  return v128.shuffle<f64>(low, f32x4.demote_f64x2_zero(times(v128.load(coordinate), v128.load(factors, 16))), 0, 2);
}

/**
 * For some rows and each of the `trials`: Σ coordinate · factor · product. Each of the `groups` is the address of its
 * products and the number of its first vector. A trial has `vectors` coordinates, three spare, and then a factor for
 * each part and frequency sample.
 */
export function gather(
  job: usize,
  scratch: usize,
  groups: usize,
  groupCount: usize,
  size: usize,
  planes: usize,
  parts: usize,
  vectors: usize,
  trials: usize,
  trialCount: usize,
  out: usize,
): void {
  const top = job * GATHERED_ROWS;
  const count = min<usize>(size - top, GATHERED_ROWS);
  memory.fill(scratch, 0, 32 * count * trialCount);
  for (let n: usize = 0; n < groupCount * planes * parts; n++) {
    const group = groups + GROUP_BYTES * (n / (planes * parts));
    const block = n % (planes * parts);
    const products = u32At(group + GROUP_PRODUCTS) + 64 * (block * size + top);
    for (let t: usize = 0; t < trialCount; t++) {
      const trial = trials + 16 * t * (vectors + 3 + 2 * planes * parts);
      const factors = trial + 16 * (vectors + 3) + 32 * ((block % parts) * planes + block / parts);
      const own = trial + 16 * u32At(group + GROUP_FIRST);
      addProducts(
        products,
        count,
        weightOf(own, factors),
        weightOf(own + 16, factors),
        weightOf(own + 32, factors),
        weightOf(own + 48, factors),
        scratch + 32 * count * t,
      );
    }
  }
  for (let n: usize = 0; n < count * trialCount; n++) {
    const sum = add(v128.load(scratch + 32 * n), turnedPairs(v128.load(scratch + 32 * n, 16)));
    v128.store(out + 16 * ((n / count) * size + top + (n % count)), folded(sum));
  }
}

/** For each row, adds four products times the weights' real parts to one sum, and times their imaginary parts to another. */
function addProducts(products: usize, count: usize, w0: v128, w1: v128, w2: v128, w3: v128, sums: usize): void {
  const r0 = realParts(w0);
  const r1 = realParts(w1);
  const r2 = realParts(w2);
  const r3 = realParts(w3);
  const i0 = imaginaryParts(w0);
  const i1 = imaginaryParts(w1);
  const i2 = imaginaryParts(w2);
  const i3 = imaginaryParts(w3);
  for (let y = products, to = sums; y < products + 64 * count; y += 64, to += 32) {
    const a = v128.load(y);
    const b = v128.load(y, 16);
    const c = v128.load(y, 32);
    const d = v128.load(y, 48);
    v128.store(to, madd(madd(madd(madd(v128.load(to), a, r0), b, r1), c, r2), d, r3));
    v128.store(to, madd(madd(madd(madd(v128.load(to, 16), a, i0), b, i1), c, i2), d, i3), 16);
  }
}
