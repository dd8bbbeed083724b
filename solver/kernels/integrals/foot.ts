// A via's current spreads from its foot over a ground, as I/(2πρ). With θ the bearing from the foot, its reaction with
// the magnetic current m of a slot in that ground is
//   (1/2π)·∫ m·∇θ = (θ at the side where m leaves − the mean of θ over the cell)/2π.
// Round a loop the means cancel, and the sides add up to a whole number: how often the loop winds round the foot.
import { CELL_CORNERS, CELL_SIDE_MEANS, POINT_BYTES, POINT_CHARGE, POINT_Y, RESULT_BYTES } from '../records';
import { addTo } from '../simd';

/** The angle from (dx, dy) to (dx + x, dy + y). @inline */
function bearing(dx: f32, dy: f32, x: f32, y: f32): f32 {
  return Mathf.atan2(dx * y - dy * x, dx * (dx + x) + dy * (dy + y));
}

/** Adds that reaction, times `foot`·2π, for the points of a slot's cell and of a via's. (dx, dy) runs from the via. */
export function addFoot(
  foot: f32,
  planes: usize,
  slot: usize,
  a: usize,
  countA: usize,
  b: usize,
  countB: usize,
  dx: f32,
  dy: f32,
  out: usize,
): void {
  let mean: f32 = 0;
  let current: f32 = 0;
  for (let q = b; q < b + countB * POINT_BYTES; q += POINT_BYTES) {
    let sum: f32 = 0;
    for (let p = a; p < a + countA * POINT_BYTES; p += POINT_BYTES)
      sum +=
        load<f32>(p, POINT_CHARGE) *
        bearing(dx, dy, load<f32>(p) - load<f32>(q), load<f32>(p, POINT_Y) - load<f32>(q, POINT_Y));
    mean += sum * load<f32>(q, POINT_CHARGE);
    current += load<f32>(q, POINT_CHARGE);
  }
  for (let side: usize = 0; side < 4; side++) {
    const from = slot + CELL_CORNERS + 8 * side;
    const to = slot + CELL_CORNERS + 8 * ((side + 1) & 3);
    const t = load<f32>(slot + 4 * side, CELL_SIDE_MEANS);
    const x = load<f32>(from) + t * (load<f32>(to) - load<f32>(from));
    const y = load<f32>(from, 4) + t * (load<f32>(to, 4) - load<f32>(from, 4));
    // The net current is 1, or 0 for a harmonic round a barrel.
    const value = foot * (nearest(current) * bearing(dx, dy, x, y) - mean);
    for (let l: usize = 0; l < planes; l++) addTo(out + l * RESULT_BYTES + 64 * side, f32x4(value, 0, value, 0));
  }
}
