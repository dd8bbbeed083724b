// The interaction of two cells. For each plane it is 17 vectors: 4 × 4 between currents, then one between charges.
import {
  CELL_CENTRE,
  CELL_CORNERS,
  CELL_POINT_COUNT,
  CELL_POINTS,
  CELL_RADIUS,
  CELL_RULES,
  CELL_SHEET,
  CELL_SIZE_U,
  CELL_SIZE_V,
  CELL_SMOOTH,
  CELL_THICKENING,
  FILL_ORIGIN,
  FILL_PAIRS,
  FILL_PLANES,
  FILL_SHEETS,
  LIKE,
  NONE,
  PAIR_BYTES,
  PAIR_FAR_TABLE,
  PAIR_HEIGHT,
  PAIR_IMAGE_COUNT,
  PAIR_KIND,
  PAIR_NEAR_TABLE,
  POINT_BYTES,
  RESULT_BYTES,
  RESULT_CHARGES,
  SLOT_FIRST,
  SLOT_SECOND,
  TABLE_BITS,
} from '../records';
import { add, addTo, all, madd, mul, spread, sub, u32At } from '../simd';
import { addImages } from './near';

/** Room for one pair's result at the start of the scratch space. */
export const RESULT_ROOM: usize = 16 * RESULT_BYTES;
/** Cells nearer than this share of their size are a near pair. */
const NEAR: f32 = 0.55;

/** The least distance from the corners of one cell to the sides of another, squared. (dx, dy) runs from b to a. */
function cornerGap(a: usize, b: usize, dx: f32, dy: f32): f32 {
  const low = v128.load(a, CELL_CORNERS);
  const high = v128.load(a, CELL_CORNERS + 16);
  const x = add(v128.shuffle<f32>(low, high, 0, 2, 4, 6), all(dx));
  const y = add(v128.shuffle<f32>(low, high, 1, 3, 5, 7), all(dy));
  let best = all(1e30);
  let inside = i32x4.splat(-1);
  for (let k: usize = 0; k < 4; k++) {
    const from = b + CELL_CORNERS + 8 * k;
    const to = b + CELL_CORNERS + 8 * ((k + 1) & 3);
    const ex = sub(spread(to), spread(from));
    const ey = sub(spread(to + 4), spread(from + 4));
    const px = sub(x, spread(from));
    const py = sub(y, spread(from + 4));
    const share = f32x4.div(madd(mul(px, ex), py, ey), madd(madd(all(1e-30), ex, ex), ey, ey));
    const t = f32x4.pmax(all(0), f32x4.pmin(all(1), share));
    const qx = sub(px, mul(t, ex));
    const qy = sub(py, mul(t, ey));
    best = f32x4.pmin(best, madd(mul(qx, qx), qy, qy));
    inside = v128.and(inside, f32x4.ge(mul(ex, py), mul(ey, px)));
  }
  // A cell of no size has no inside.
  if (load<f32>(b, CELL_RADIUS) > 0) best = v128.andnot(best, inside);
  best = f32x4.pmin(best, v128.shuffle<f32>(best, best, 2, 3, 0, 1));
  return min(f32x4.extract_lane(best, 0), f32x4.extract_lane(best, 1));
}

/** Whether a side of `a` has all of `b` beyond it. Cells on two layers can cross with no corner inside the other. */
function separates(a: usize, b: usize, dx: f32, dy: f32): bool {
  const low = v128.load(b, CELL_CORNERS);
  const high = v128.load(b, CELL_CORNERS + 16);
  const x = sub(v128.shuffle<f32>(low, high, 0, 2, 4, 6), all(dx));
  const y = sub(v128.shuffle<f32>(low, high, 1, 3, 5, 7), all(dy));
  for (let k: usize = 0; k < 4; k++) {
    const from = a + CELL_CORNERS + 8 * k;
    const to = a + CELL_CORNERS + 8 * ((k + 1) & 3);
    const left = mul(sub(spread(to), spread(from)), sub(y, spread(from + 4)));
    if (i32x4.all_true(f32x4.lt(left, mul(sub(spread(to + 4), spread(from + 4)), sub(x, spread(from)))))) return true;
  }
  return false;
}

/** Gauss points along a side of a cell, for an error near 1e-4 at this distance. @inline */
function order(size: f32, gap: f32): usize {
  return gap > 21.3 * size ? 1 : gap > 1.63 * size ? 2 : 4;
}

/** The rules of 1, 2 and 4 points each way follow one another. @inline */
export function ruleOf(cell: usize, u: usize, v: usize): usize {
  return u32At(cell + CELL_RULES) + (7 * (u - 1) + u * (v - 1)) * POINT_BYTES;
}

/** A quadratic of the table. @inline */
export function lookUp(at: usize, t: v128): v128 {
  return madd(v128.load(at), t, madd(v128.load(at, 16), t, v128.load(at, 32)));
}

/** Writes the tabulated kernels, summed over every pair of points, to `out`. */
function quadrature(
  table: usize,
  origin: f32,
  planes: usize,
  kind: i32,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  dx: f32,
  dy: f32,
  out: usize,
  scratch: usize,
): void {
  const shift = 23 - TABLE_BITS;
  const base = table - ((reinterpret<u32>(origin) >> shift) as usize) * 96 * planes;
  let sample = scratch;
  for (let p = a; p < a + countA * POINT_BYTES; p += POINT_BYTES) {
    for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES) {
      const x = dx + load<f32>(p) - load<f32>(q);
      const y = dy + load<f32>(p, 4) - load<f32>(q, 4);
      const bits = reinterpret<u32>(sqrt(x * x + y * y) + origin);
      store<u32>(sample, (base + ((bits >> shift) as usize) * 96 * planes) as u32);
      store<f32>(sample, reinterpret<f32>(((bits << TABLE_BITS) & 0x7fffff) | 0x3f800000) - 1, 4);
      store<f32>(sample, x, 8);
      store<f32>(sample, y, 12);
      sample += 16;
    }
  }
  for (let l: usize = 0; l < planes; l++) {
    const result = out + l * RESULT_BYTES;
    for (let at: usize = 0; at < (RESULT_BYTES as usize); at += 16) v128.store(result + at, all(0));
    sample = scratch;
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
      for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES) {
        const at = u32At(sample) + 96 * l;
        const t = spread(sample + 4);
        const vector = lookUp(at, t);
        const scalar = mul(lookUp(at + 48, t), spread(q + 8));
        x0 = madd(x0, vector, spread(q + 16));
        y0 = madd(y0, vector, spread(q + 20));
        x1 = madd(x1, vector, spread(q + 24));
        y1 = madd(y1, vector, spread(q + 28));
        x2 = madd(x2, vector, spread(q + 32));
        y2 = madd(y2, vector, spread(q + 36));
        x3 = madd(x3, vector, spread(q + 40));
        y3 = madd(y3, vector, spread(q + 44));
        charge = add(charge, scalar);
        if (kind === SLOT_FIRST) {
          // The slot's field against the gradient of the other cell's charge, which is alike for all four currents.
          const gx = mul(scalar, spread(sample + 8));
          const gy = mul(scalar, spread(sample + 12));
          x0 = sub(x0, gx);
          x1 = sub(x1, gx);
          x2 = sub(x2, gx);
          x3 = sub(x3, gx);
          y0 = sub(y0, gy);
          y1 = sub(y1, gy);
          y2 = sub(y2, gy);
          y3 = sub(y3, gy);
        }
        sample += 16;
      }
      addTo(result + RESULT_CHARGES, mul(charge, spread(p + 8)));
      for (let i: usize = 0; i < 4; i++) {
        const fx = spread(p + 16 + 8 * i);
        const fy = spread(p + 20 + 8 * i);
        const row = result + 64 * i;
        addTo(row, madd(mul(fx, x0), fy, y0));
        addTo(row + 16, madd(mul(fx, x1), fy, y1));
        addTo(row + 32, madd(mul(fx, x2), fy, y2));
        addTo(row + 48, madd(mul(fx, x3), fy, y3));
      }
    }
  }
}

/**
 * Counts twice the energy of the part of the current that rises along each cell. That matches the energy of the
 * steps in the charge, and so cancels the (kΔ)² error in wave speed, as a half-lumped mass does in finite elements.
 */
function cancelDispersion(a: usize, b: usize, result: usize): void {
  for (let da: usize = 0; da < 2; da++) {
    for (let db: usize = 0; db < 2; db++) {
      if (!((u32At(a + CELL_SMOOTH) >> da) & (u32At(b + CELL_SMOOTH) >> db) & 1)) continue;
      // Sides 1 and 3 face along u, 0 and 2 along v.
      const at = result + 64 * (1 - da) + 16 * (1 - db);
      const extra = mul(
        all(0.25),
        add(add(v128.load(at), v128.load(at, 32)), add(v128.load(at, 128), v128.load(at, 160))),
      );
      addTo(at, extra);
      addTo(at + 32, extra);
      addTo(at + 128, extra);
      addTo(at + 160, extra);
    }
  }
}

function thicken(cell: usize, result: usize): void {
  const real = f32x4(1, 0, 1, 0);
  for (let d: usize = 0; d < 2; d++) {
    const at = result + 80 * (1 - d);
    const change = mul(real, all(0.25 * load<f32>(cell + 4 * d, CELL_THICKENING)));
    addTo(at, f32x4.neg(change));
    addTo(at + 32, change);
    addTo(at + 128, change);
    addTo(at + 160, f32x4.neg(change));
  }
  addTo(result + RESULT_CHARGES, mul(real, all(-load<f32>(cell + 8, CELL_THICKENING))));
}

function transpose(result: usize): void {
  for (let i: usize = 1; i < 4; i++) {
    for (let j: usize = 0; j < i; j++) {
      const kept = v128.load(result + 64 * i + 16 * j);
      v128.store(result + 64 * i + 16 * j, v128.load(result + 64 * j + 16 * i));
      v128.store(result + 64 * j + 16 * i, kept);
    }
  }
}

/** @inline */
export function pairOf(fill: usize, a: usize, b: usize): usize {
  return (
    u32At(fill + FILL_PAIRS) + (u32At(a + CELL_SHEET) * u32At(fill + FILL_SHEETS) + u32At(b + CELL_SHEET)) * PAIR_BYTES
  );
}

/** The gap between two cells in space, or a lower bound if that is large. */
function gapBetween(pair: usize, a: usize, b: usize): f32 {
  const dx = (load<f64>(a, CELL_CENTRE) - load<f64>(b, CELL_CENTRE)) as f32;
  const dy = (load<f64>(a, CELL_CENTRE + 8) - load<f64>(b, CELL_CENTRE + 8)) as f32;
  const radii = load<f32>(a, CELL_RADIUS) + load<f32>(b, CELL_RADIUS);
  const height = load<f32>(pair, PAIR_HEIGHT);
  const bound = sqrt(dx * dx + dy * dy) - radii;
  if (bound > 3 * radii) return sqrt(bound * bound + height * height);
  if (bound < 0 && !separates(a, b, dx, dy) && !separates(b, a, -dx, -dy)) return height;
  return sqrt(min(cornerGap(a, b, dx, dy), cornerGap(b, a, -dx, -dy)) + height * height);
}

/** @inline */
function sizeOf(cell: usize): f32 {
  return max(load<f32>(cell, CELL_SIZE_U), load<f32>(cell, CELL_SIZE_V));
}

/** @inline */
function isNear(fill: usize, pair: usize, a: usize, b: usize, gap: f32): bool {
  return (
    u32At(pair + PAIR_IMAGE_COUNT) > 0 && gap < max(NEAR * max(sizeOf(a), sizeOf(b)), load<f32>(fill, FILL_ORIGIN))
  );
}

/** The orders of a far pair as four digits in base 3, plus one. A near pair, or one that does not couple, gets 0. */
export function farOrders(fill: usize, a: usize, b: usize): usize {
  const pair = pairOf(fill, a, b);
  if (load<i32>(pair, PAIR_KIND) === NONE) return 0;
  const gap = gapBetween(pair, a, b);
  if (isNear(fill, pair, a, b, gap)) return 0;
  const first = (order(load<f32>(a, CELL_SIZE_U), gap) >> 1) + 3 * (order(load<f32>(a, CELL_SIZE_V), gap) >> 1);
  return (
    1 + first + 9 * ((order(load<f32>(b, CELL_SIZE_U), gap) >> 1) + 3 * (order(load<f32>(b, CELL_SIZE_V), gap) >> 1))
  );
}

/** Writes the interaction of two cells to `out`, and returns its kind. */
export function interact(fill: usize, a: usize, b: usize, out: usize, scratch: usize): i32 {
  const pair = pairOf(fill, a, b);
  const kind = load<i32>(pair, PAIR_KIND);
  const planes = u32At(fill + FILL_PLANES);
  if (kind === NONE) return kind;
  if (kind === SLOT_SECOND) {
    interact(fill, b, a, out, scratch);
    for (let l: usize = 0; l < planes; l++) transpose(out + l * RESULT_BYTES);
    return kind;
  }
  const dx = (load<f64>(a, CELL_CENTRE) - load<f64>(b, CELL_CENTRE)) as f32;
  const dy = (load<f64>(a, CELL_CENTRE + 8) - load<f64>(b, CELL_CENTRE + 8)) as f32;
  const gap = gapBetween(pair, a, b);
  const near = isNear(fill, pair, a, b, gap);
  // What is left of a near pair's kernel is smooth on the scale of the cells.
  const reach: f32 = near ? max<f32>(0.5 * max(sizeOf(a), sizeOf(b)), 1e-12) : max<f32>(gap, 1e-12);
  const au = order(load<f32>(a, CELL_SIZE_U), reach);
  const av = order(load<f32>(a, CELL_SIZE_V), reach);
  const bu = order(load<f32>(b, CELL_SIZE_U), reach);
  const bv = order(load<f32>(b, CELL_SIZE_V), reach);
  const table = u32At(pair + (near ? PAIR_NEAR_TABLE : PAIR_FAR_TABLE));
  quadrature(
    table,
    load<f32>(fill, FILL_ORIGIN),
    planes,
    kind,
    ruleOf(a, au, av),
    au * av,
    ruleOf(b, bu, bv),
    bu * bv,
    dx,
    dy,
    out,
    scratch,
  );
  if (!near) return kind;

  // Quadrature goes on the smaller cell; between equals, on one picked by place, so that order does not matter.
  const ratio = sizeOf(b) / sizeOf(a);
  const swapped = kind !== SLOT_FIRST && (abs(ratio - 1) > 1e-3 ? ratio < 1 : dx + 0.618 * dy < 0);
  const outer = swapped ? b : a;
  const apart = gap > 0.37 * sizeOf(outer) && sizeOf(outer) > 0;
  const points = apart ? ruleOf(outer, 4, 4) : u32At(outer + CELL_POINTS);
  const count: usize = apart ? 16 : u32At(outer + CELL_POINT_COUNT);
  addImages(
    pair,
    kind,
    planes,
    points,
    count,
    swapped ? a : b,
    swapped ? -dx : dx,
    swapped ? -dy : dy,
    swapped,
    out,
    scratch,
  );
  for (let l: usize = 0; kind === LIKE && l < planes; l++) {
    const result = out + l * RESULT_BYTES;
    if (a === b) {
      for (let i: usize = 1; i < 4; i++) {
        for (let j: usize = 0; j < i; j++) {
          const mean = mul(all(0.5), add(v128.load(result + 64 * i + 16 * j), v128.load(result + 64 * j + 16 * i)));
          v128.store(result + 64 * i + 16 * j, mean);
          v128.store(result + 64 * j + 16 * i, mean);
        }
      }
    }
    cancelDispersion(a, b, result);
    if (a === b) thicken(a, result);
  }
  return kind;
}
