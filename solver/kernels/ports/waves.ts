// The travelling waves of the feeds, against their own line and against other cells.

import { increase, minus, scaled } from '../complex';
import { interact, RESULT_ROOM } from '../integrals/pair';
import {
  CELL_BYTES,
  CELL_SHEET,
  CELL_UNKNOWNS,
  FILL_CELLS,
  FILL_PLANES,
  LIKE,
  NONE,
  RESULT_BYTES,
  RESULT_CHARGES,
  VERTICAL,
} from '../records';
import { addTo, imaginaryParts, madd, mul, realParts, turnedPairs, u32At } from '../simd';

/** The complex f32 at an address. @inline */
function widened(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at));
}

/**
 * From the results of a line's first `cells` cells with all of its `steps`: for each step, k·L − P/k between the sides
 * of the first step's cells and of its own, at one frequency sample.
 */
export function lineBlocks(
  results: usize,
  planes: usize,
  cells: usize,
  steps: usize,
  sample: usize,
  k: f64,
  out: usize,
): void {
  for (let pair: usize = 0; pair < cells * cells * steps; pair++) {
    const result = results + RESULT_BYTES * (pair * planes + (sample >> 1)) + 8 * (sample & 1);
    const row = (((pair / cells) % steps) * cells + pair / (cells * steps)) * 4;
    const charge = scaled(widened(result + RESULT_CHARGES), 1 / k);
    for (let e: usize = 0; e < 16; e++) {
      const to = out + 16 * ((row + (e >> 2)) * 4 * cells + 4 * (pair % cells) + (e & 3));
      v128.store(to, minus(scaled(widened(result + 16 * e), k), charge));
    }
  }
}

/**
 * Tests cell `from + job` with travelling waves on the `count` cells from `first`. For each of those cells, wave and
 * plane, `weights` holds five vectors: the four fluxes and the charge. `out` gets the same five for each job.
 */
export function testWithWaves(
  job: usize,
  scratch: usize,
  fill: usize,
  first: usize,
  count: usize,
  from: usize,
  waves: usize,
  weights: usize,
  out: usize,
): void {
  const cells = u32At(fill + FILL_CELLS);
  const planes = u32At(fill + FILL_PLANES);
  const bytes = waves * planes * 80;
  // The products with the weights' real parts go to `out`, and those with their imaginary parts wait here.
  const later = scratch + RESULT_ROOM;
  const sums = out + job * bytes;
  memory.fill(later, 0, bytes);
  for (let n: usize = 0; n < count; n++) {
    const kind = interact(
      fill,
      cells + (first + n) * CELL_BYTES,
      cells + (from + job) * CELL_BYTES,
      scratch,
      later + bytes,
    );
    for (let at: usize = 0, plane: usize = 0; kind !== NONE && at < bytes; at += 80) {
      const weight = weights + n * bytes + at;
      const result = scratch + plane * RESULT_BYTES;
      plane = plane + 1 === planes ? 0 : plane + 1;
      if (kind === LIKE || kind === VERTICAL) {
        // A via's one unknown is in its first side.
        const to = kind === LIKE ? at + 64 : at;
        addTo(sums + to, mul(v128.load(result, RESULT_CHARGES), realParts(v128.load(weight, 64))));
        addTo(later + to, mul(v128.load(result, RESULT_CHARGES), imaginaryParts(v128.load(weight, 64))));
        if (kind === VERTICAL) continue;
      }
      const r0 = realParts(v128.load(weight));
      const r1 = realParts(v128.load(weight, 16));
      const r2 = realParts(v128.load(weight, 32));
      const r3 = realParts(v128.load(weight, 48));
      const i0 = imaginaryParts(v128.load(weight));
      const i1 = imaginaryParts(v128.load(weight, 16));
      const i2 = imaginaryParts(v128.load(weight, 32));
      const i3 = imaginaryParts(v128.load(weight, 48));
      for (let j: usize = 0; j < 64; j += 16) {
        const a = v128.load(result + j);
        const b = v128.load(result + j, 64);
        const c = v128.load(result + j, 128);
        const d = v128.load(result + j, 192);
        addTo(sums + at + j, madd(madd(madd(mul(a, r0), b, r1), c, r2), d, r3));
        addTo(later + at + j, madd(madd(madd(mul(a, i0), b, i1), c, i2), d, i3));
      }
    }
  }
  for (let at: usize = 0; at < bytes; at += 16) addTo(sums + at, turnedPairs(v128.load(later + at)));
}

/**
 * Adds what `testWithWaves` found for `count` cells to the excitation, which has `width` columns. `columns` holds the
 * column of each wave, `samples` the wavenumbers, and `unlike` a flag for each sheet whose current is not of the waves' kind.
 */
export function addToExcitation(
  fill: usize,
  count: usize,
  tested: usize,
  waves: usize,
  columns: usize,
  samples: usize,
  unlike: usize,
  excitation: usize,
  width: usize,
): void {
  const planes = u32At(fill + FILL_PLANES);
  const half = 32 * planes * width;
  for (let n: usize = 0; n < 4 * count; n++) {
    const cell = u32At(fill + FILL_CELLS) + (n >> 2) * CELL_BYTES;
    const signed = load<i32>(cell + 4 * (n & 3), CELL_UNKNOWNS);
    const sign: f64 = signed < 0 ? -1 : 1;
    // Between unlike currents the reaction does not rise with k.
    const part = u32At(unlike + 4 * u32At(cell + CELL_SHEET)) * half;
    for (let w: usize = 0; signed !== 0 && w < waves; w++) {
      for (let sample: usize = 0; sample < 2 * planes; sample++) {
        const from = tested + 80 * (((n >> 2) * waves + w) * planes + (sample >> 1)) + 8 * (sample & 1);
        const to =
          excitation + ((abs(signed) - 1) as usize) * 2 * half + 16 * (sample * width + u32At(columns + 4 * w));
        increase(to + part, scaled(widened(from + 16 * (n & 3)), sign));
        increase(to + half, scaled(widened(from + 64), -sign / load<f64>(samples + 8 * sample)));
      }
    }
  }
}
