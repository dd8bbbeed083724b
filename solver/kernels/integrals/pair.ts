// The interaction of two cells. For each plane it is 17 vectors: 4 × 4 between currents, then one between charges.
import {
  CELL_BYTES,
  CELL_CENTRE,
  CELL_CORNERS,
  CELL_POINT_COUNT,
  CELL_POINTS,
  CELL_RADIUS,
  CELL_RING,
  CELL_RULES,
  CELL_SHEET,
  CELL_SIZE_U,
  CELL_SIZE_V,
  CELL_SMOOTH,
  CELL_VOLUME,
  FACE,
  FILL_CELLS,
  FILL_DELEGATED,
  FILL_ORIGIN,
  FILL_PAIRS,
  FILL_PLANES,
  FILL_SHEETS,
  NEAR_GAP,
  NONE,
  PAIR_BYTES,
  PAIR_FAR_TABLE,
  PAIR_FLAT,
  PAIR_FOOT,
  PAIR_HEIGHT,
  PAIR_IMAGE_COUNT,
  PAIR_KIND,
  PAIR_NEAR_TABLE,
  POINT_BYTES,
  RESULT_BYTES,
  SLOT_FIRST,
  SLOT_SECOND,
} from '../records';
import { add, addTo, all, madd, mul, spread, sub, u32At } from '../simd';
import { addFoot } from './foot';
import { addImages } from './near';
import { locate, sumCharges, sumLike, sumUnlike } from './quadrature';

/** Room for one pair's result at the start of the scratch space. */
export const RESULT_ROOM: usize = 16 * RESULT_BYTES;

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

/** Adds what the volume of a slot in a thick ground holds. The entry of the charges follows the 16 of the currents. */
function addVolume(volume: usize, result: usize): void {
  for (let e: usize = 0; volume && e < 17; e++) addTo(result + 16 * e, mul(f32x4(1, 0, 1, 0), spread(volume + 4 * e)));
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
    u32At(pair + PAIR_IMAGE_COUNT) > 0 &&
    gap < max((NEAR_GAP as f32) * max(sizeOf(a), sizeOf(b)), load<f32>(fill, FILL_ORIGIN))
  );
}

/**
 * Whether another back end has the cells `m` and `n`. It makes the same test, in whole numbers, so no rounding can give
 * a pair to both or to neither. The foot of a via is in closed form, and stays here.
 */
export function isDelegated(fill: usize, m: usize, n: usize): bool {
  const grid = u32At(fill + FILL_DELEGATED);
  if (!grid) return false;
  const a = grid + 12 * m;
  const b = grid + 12 * n;
  const apart = max(abs(load<i32>(a) - load<i32>(b)), abs(load<i32>(a, 4) - load<i32>(b, 4)));
  if (apart <= load<i32>(a, 8) + load<i32>(b, 8)) return false;
  const own = u32At(fill + FILL_CELLS) + m * CELL_BYTES;
  const other = u32At(fill + FILL_CELLS) + n * CELL_BYTES;
  return load<f32>(pairOf(fill, own, other), PAIR_FOOT) === 0 && load<f32>(pairOf(fill, other, own), PAIR_FOOT) === 0;
}

/** A cell's rule for a partner this far away, as its points along u, plus 8 times those along v. */
function ordersOf(cell: usize, gap: f32): usize {
  const ring = u32At(cell + CELL_RING);
  if (!ring) return order(load<f32>(cell, CELL_SIZE_U), gap) + 8 * order(load<f32>(cell, CELL_SIZE_V), gap);
  const points = max<usize>(ring, gap > 8 * sizeOf(cell) ? 4 : gap > 1.5 * sizeOf(cell) ? 8 : 16);
  return points > 8 ? 4 + 8 * 4 : points > 4 ? 2 + 8 * 4 : 2 + 8 * 2;
}

/** Adds the images of a near pair, by quadrature on `outer` and in closed form on `inner`. */
function addNear(
  pair: usize,
  planes: usize,
  outer: usize,
  inner: usize,
  gap: f32,
  swapped: bool,
  out: usize,
  scratch: usize,
): void {
  const dx = (load<f64>(outer, CELL_CENTRE) - load<f64>(inner, CELL_CENTRE)) as f32;
  const dy = (load<f64>(outer, CELL_CENTRE + 8) - load<f64>(inner, CELL_CENTRE + 8)) as f32;
  const apart = gap > 0.37 * sizeOf(outer) && sizeOf(outer) > 0;
  const points = apart ? ruleOf(outer, 4, 4) : u32At(outer + CELL_POINTS);
  const count: usize = apart ? 16 : u32At(outer + CELL_POINT_COUNT);
  addImages(pair, planes, points, count, inner, dx, dy, swapped, out, scratch);
}

/** A cell's result with itself is symmetric, but its quadrature is not quite. */
function symmetrise(result: usize): void {
  for (let i: usize = 1; i < 4; i++) {
    for (let j: usize = 0; j < i; j++) {
      const mean = mul(all(0.5), add(v128.load(result + 64 * i + 16 * j), v128.load(result + 64 * j + 16 * i)));
      v128.store(result + 64 * i + 16 * j, mean);
      v128.store(result + 64 * j + 16 * i, mean);
    }
  }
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
  // What is left of a near pair's Green's function is smooth on the scale of the cells.
  const reach: f32 = near ? max<f32>(0.5 * max(sizeOf(a), sizeOf(b)), 1e-12) : max<f32>(gap, 1e-12);
  const own = ordersOf(a, reach);
  const other = ordersOf(b, reach);
  const p = ruleOf(a, own & 7, own >> 3);
  const q = ruleOf(b, other & 7, other >> 3);
  const countA = (own & 7) * (own >> 3);
  const countB = (other & 7) * (other >> 3);
  const flat = u32At(pair + PAIR_FLAT) > 0;
  locate(fill, u32At(pair + (near ? PAIR_NEAR_TABLE : PAIR_FAR_TABLE)), p, countA, q, countB, dx, dy, scratch);
  if (kind >= SLOT_FIRST) sumUnlike(planes, kind === FACE, p, countA, q, countB, scratch, out);
  else if (flat) sumLike(planes, p, countA, q, countB, scratch, out);
  else sumCharges(planes, p, countA, q, countB, scratch, out);
  const foot = load<f32>(pair, PAIR_FOOT);
  if (foot !== 0) {
    const points = near ? u32At(a + CELL_POINTS) : p;
    addFoot(foot, planes, a, points, near ? u32At(a + CELL_POINT_COUNT) : countA, q, countB, dx, dy, out);
  }
  if (!near) return kind;

  if (kind >= SLOT_FIRST) {
    // The closed forms go on the cell that acts by its charge: the other's for B, and the slot's for A.
    addNear(pair, planes, a, b, gap, false, out, scratch);
    if (flat && kind === SLOT_FIRST) addNear(pair, planes, b, a, gap, true, out, scratch);
    return kind;
  }
  // Quadrature goes on the smaller cell; between equals, on one picked by place, so that order does not matter.
  const ratio = sizeOf(b) / sizeOf(a);
  const swapped = abs(ratio - 1) > 1e-3 ? ratio < 1 : dx + 0.618 * dy < 0;
  addNear(pair, planes, swapped ? b : a, swapped ? a : b, gap, swapped, out, scratch);
  for (let l: usize = 0; flat && l < planes; l++) {
    const result = out + l * RESULT_BYTES;
    if (a === b) {
      symmetrise(result);
      addVolume(u32At(a + CELL_VOLUME), result);
    }
    cancelDispersion(a, b, result);
  }
  return kind;
}
