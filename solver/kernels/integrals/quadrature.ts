// Sums of the tabulated Green's functions over every pair of two cells' points.
import {
  FILL_BITS,
  FILL_ORIGIN,
  FILL_PLANES,
  POINT_BYTES,
  POINT_CHARGE,
  POINT_CURRENTS,
  POINT_Y,
  RESULT_BYTES,
  RESULT_CHARGES,
} from '../records';
import { add, addTo, all, madd, mul, spread, sub, u32At } from '../simd';

/** A pair of points: the address of its interval of the table, its place in that, and its x and y. */
const SAMPLE_BYTES: usize = 16;

/** A quadratic of the table. @inline */
export function lookUp(at: usize, t: v128): v128 {
  return madd(v128.load(at), t, madd(v128.load(at, 16), t, v128.load(at, 32)));
}

/** A table is indexed by the exponent and the first bits of ρ + origin. This is where index 0 would lie. @inline */
export function baseOf(fill: usize, table: usize): usize {
  const first = load<u32>(fill, FILL_ORIGIN) >> (23 - load<u32>(fill, FILL_BITS));
  return table - (first as usize) * 96 * u32At(fill + FILL_PLANES);
}

/** The place in its interval, from 0 to 1, of a distance with these bits. @inline */
export function placeOfBits(distance: u32, bits: u32): f32 {
  return reinterpret<f32>(((distance << bits) & 0x7fffff) | 0x3f800000) - 1;
}

/** Writes a sample for each pair of points. (dx, dy) runs from the centre of `b` to that of `a`. */
export function locate(
  fill: usize,
  table: usize,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  dx: f32,
  dy: f32,
  samples: usize,
): void {
  const origin = load<f32>(fill, FILL_ORIGIN);
  const bits = load<u32>(fill, FILL_BITS);
  const stride = 96 * u32At(fill + FILL_PLANES);
  const base = baseOf(fill, table);
  let sample = samples;
  for (let p = a; p < a + countA * POINT_BYTES; p += POINT_BYTES) {
    for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES, sample += SAMPLE_BYTES) {
      const x = dx + load<f32>(p) - load<f32>(q);
      const y = dy + load<f32>(p, POINT_Y) - load<f32>(q, POINT_Y);
      const distance = reinterpret<u32>(sqrt(x * x + y * y) + origin);
      store<u32>(sample, (base + ((distance >> (23 - bits)) as usize) * stride) as u32);
      store<f32>(sample, placeOfBits(distance, bits), 4);
      store<f32>(sample, x, 8);
      store<f32>(sample, y, 12);
    }
  }
}

/** @inline */
function clear(result: usize): void {
  for (let at: usize = 0; at < (RESULT_BYTES as usize); at += 16) v128.store(result + at, all(0));
}

/** L = Σ f·G_A·f′ between the 4 × 4 currents, and P = Σ q·K_Φ·q′. */
export function sumLike(
  planes: usize,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  samples: usize,
  out: usize,
): void {
  for (let l: usize = 0; l < planes; l++) {
    const result = out + l * RESULT_BYTES;
    clear(result);
    let sample = samples;
    for (let p = a; p < a + countA * POINT_BYTES; p += POINT_BYTES) {
      let x0 = all(0);
      let y0 = x0;
      let x1 = x0;
      let y1 = x0;
      let x2 = x0;
      let y2 = x0;
      let x3 = x0;
      let y3 = x0;
      let charge = x0;
      for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES, sample += SAMPLE_BYTES) {
        const at = u32At(sample) + 96 * l;
        const t = spread(sample + 4);
        const vector = lookUp(at, t);
        x0 = madd(x0, vector, spread(q + POINT_CURRENTS));
        y0 = madd(y0, vector, spread(q + POINT_CURRENTS + 4));
        x1 = madd(x1, vector, spread(q + POINT_CURRENTS + 8));
        y1 = madd(y1, vector, spread(q + POINT_CURRENTS + 12));
        x2 = madd(x2, vector, spread(q + POINT_CURRENTS + 16));
        y2 = madd(y2, vector, spread(q + POINT_CURRENTS + 20));
        x3 = madd(x3, vector, spread(q + POINT_CURRENTS + 24));
        y3 = madd(y3, vector, spread(q + POINT_CURRENTS + 28));
        charge = add(charge, mul(lookUp(at + 48, t), spread(q + POINT_CHARGE)));
      }
      addTo(result + RESULT_CHARGES, mul(charge, spread(p + POINT_CHARGE)));
      for (let i: usize = 0; i < 4; i++) {
        const fx = spread(p + POINT_CURRENTS + 8 * i);
        const fy = spread(p + POINT_CURRENTS + 4 + 8 * i);
        const row = result + 64 * i;
        addTo(row, madd(mul(fx, x0), fy, y0));
        addTo(row + 16, madd(mul(fx, x1), fy, y1));
        addTo(row + 32, madd(mul(fx, x2), fy, y2));
        addTo(row + 48, madd(mul(fx, x3), fy, y3));
      }
    }
  }
}

/** Σ q·K·q′ alone, where a cell has no current in the plane. */
export function sumCharges(
  planes: usize,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  samples: usize,
  out: usize,
): void {
  for (let l: usize = 0; l < planes; l++) {
    let total = all(0);
    let sample = samples;
    for (let p = a; p < a + countA * POINT_BYTES; p += POINT_BYTES) {
      let charge = all(0);
      for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES, sample += SAMPLE_BYTES)
        charge = madd(charge, lookUp(u32At(sample) + 96 * l + 48, spread(sample + 4)), spread(q + POINT_CHARGE));
      total = madd(total, charge, spread(p + POINT_CHARGE));
    }
    clear(out + l * RESULT_BYTES);
    v128.store(out + l * RESULT_BYTES, total, RESULT_CHARGES);
  }
}

/**
 * C_ij = A_j + B_i between a slot's cell `a` and an electric one. With e the slot's field, and ∇ taken at the slot,
 *   A_j = Σ q_m·ẑ·(∇K_h × f_j),   B_i = −Σ e_i·∇K_e·q_e.
 * A is the same for all sides of the slot's cell, and B for all of the other's. So both drop out between two loops,
 * however rough the quadrature. On the point of a ground's `face`, e_i·G_A·f_j takes the place of A.
 */
export function sumUnlike(
  planes: usize,
  face: bool,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  samples: usize,
  out: usize,
): void {
  const columns: usize = face ? 4 : 1;
  if (face) sumLike(planes, a, countA, b, countB, samples, out);
  for (let l: usize = 0; l < planes; l++) {
    const result = out + l * RESULT_BYTES;
    if (!face) clear(result);
    let a0 = all(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    let sample = samples;
    for (let p = a; p < a + countA * POINT_BYTES; p += POINT_BYTES) {
      const weight = spread(p + POINT_CHARGE);
      let gx = all(0);
      let gy = gx;
      for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES, sample += SAMPLE_BYTES) {
        const at = u32At(sample) + 96 * l;
        const t = spread(sample + 4);
        const x = spread(sample + 8);
        const y = spread(sample + 12);
        const curl = mul(lookUp(at, t), weight);
        const cx = mul(curl, x);
        const cy = f32x4.neg(mul(curl, y));
        a0 = madd(madd(a0, cy, spread(q + POINT_CURRENTS)), cx, spread(q + POINT_CURRENTS + 4));
        a1 = madd(madd(a1, cy, spread(q + POINT_CURRENTS + 8)), cx, spread(q + POINT_CURRENTS + 12));
        a2 = madd(madd(a2, cy, spread(q + POINT_CURRENTS + 16)), cx, spread(q + POINT_CURRENTS + 20));
        a3 = madd(madd(a3, cy, spread(q + POINT_CURRENTS + 24)), cx, spread(q + POINT_CURRENTS + 28));
        const slope = mul(lookUp(at + 48, t), spread(q + POINT_CHARGE));
        gx = madd(gx, slope, x);
        gy = madd(gy, slope, y);
      }
      for (let i: usize = 0; i < 4; i++) {
        const own = p + POINT_CURRENTS + 8 * i;
        const tested = madd(mul(spread(own), gx), spread(own + 4), gy);
        for (let j: usize = 0; j < columns; j++)
          v128.store(result + 64 * i + 16 * j, sub(v128.load(result + 64 * i + 16 * j), tested));
      }
    }
    for (let row = result; !face && row < result + 256; row += 64) {
      const own = v128.load(row);
      v128.store(row, add(own, a0));
      v128.store(row, add(own, a1), 16);
      v128.store(row, add(own, a2), 32);
      v128.store(row, add(own, a3), 48);
    }
  }
}
