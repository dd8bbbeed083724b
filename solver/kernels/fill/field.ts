// The current on a ground's face at given points: the sum over every cell of a vector Green's function and a gradient
// Green's function.

import { interact, pairOf } from '../integrals/pair';
import { baseOf, lookUp, placeOfBits } from '../integrals/quadrature';
import {
  CELL_BYTES,
  CELL_CENTRE,
  CELL_POINT_COUNT,
  CELL_POINTS,
  CELL_RULES,
  CELL_SHEET,
  FILL_BITS,
  FILL_CELL_COUNT,
  FILL_CELLS,
  FILL_ORIGIN,
  FILL_SHEETS,
  NONE,
  PAIR_FAR_TABLE,
  PAIR_HEIGHT,
  PAIR_KIND,
  SOURCE_BYTES,
  SOURCE_FLUXES,
  SOURCE_POINTS,
  SOURCE_RADIUS,
  SOURCE_SIZE,
  SOURCE_TURNED,
} from '../records';
import { add, addTo, all, complexProduct, mul, u32At } from '../simd';

/** @inline */
function both(x: v128): v128 {
  return v128.shuffle<f64>(x, x, 0, 0);
}

/**
 * Adds the current at 32 points to `out`, as re and im of x, then of y. The face is the fill's last sheet.
 * With `nearOnly`, another back end sums the far cells.
 */
export function sumGroundCurrent(
  job: usize,
  scratch: usize,
  fill: usize,
  sources: usize,
  points: usize,
  count: usize,
  nearOnly: bool,
  out: usize,
): void {
  // A cell of no size, whose first two currents point along x and y.
  const probe = scratch;
  const rules = scratch + ((CELL_BYTES + 15) & ~15);
  const result = scratch + 1024;
  memory.fill(scratch, 0, 1024);
  store<u32>(probe, rules as u32, CELL_RULES);
  store<u32>(probe, rules as u32, CELL_POINTS);
  store<u32>(probe, 1, CELL_POINT_COUNT);
  store<u32>(probe, load<u32>(fill, FILL_SHEETS) - 1, CELL_SHEET);
  store<f32>(rules, 1, 16);
  store<f32>(rules, 1, 28);
  const origin = load<f32>(fill, FILL_ORIGIN);
  const bits = load<u32>(fill, FILL_BITS);
  for (let p = job * 32; p < min(count, job * 32 + 32); p++) {
    v128.store(probe, v128.load(points + 16 * p), CELL_CENTRE);
    for (let n: usize = 0; n < u32At(fill + FILL_CELL_COUNT); n++) {
      const cell = u32At(fill + FILL_CELLS) + n * CELL_BYTES;
      const source = sources + n * SOURCE_BYTES;
      const pair = pairOf(fill, probe, cell);
      if (load<i32>(pair, PAIR_KIND) === NONE) continue;
      const dx = (load<f64>(cell, CELL_CENTRE) - load<f64>(probe, CELL_CENTRE)) as f32;
      const dy = (load<f64>(cell, CELL_CENTRE + 8) - load<f64>(probe, CELL_CENTRE + 8)) as f32;
      const height = load<f32>(pair, PAIR_HEIGHT);
      const beside = max<f32>(0, sqrt(dx * dx + dy * dy) - load<f32>(source, SOURCE_RADIUS));
      const gap = sqrt(beside * beside + height * height) / load<f32>(source, SOURCE_SIZE);
      let sum = all(0);
      if (gap < 0.6) {
        interact(fill, probe, cell, result, result + 1024);
        for (let j: usize = 0; j < 4; j++) {
          const currents = v128.shuffle<f64>(v128.load(result + 16 * j), v128.load(result + 16 * j, 64), 0, 2);
          sum = add(sum, complexProduct(currents, v128.load64_splat(source + 8 * j, SOURCE_FLUXES)));
        }
      } else if (nearOnly) continue;
      else {
        const table = baseOf(fill, u32At(pair + PAIR_FAR_TABLE));
        const first: usize = gap > 10 ? 0 : gap > 1.6 ? 1 : 5;
        for (let q = first; q <= first * 4; q++) {
          const point = source + SOURCE_POINTS + 32 * q;
          const x = dx + load<f32>(point);
          const y = dy + load<f32>(point, 4);
          const distance = reinterpret<u32>(sqrt(x * x + y * y) + origin);
          const at = table + ((distance >> (23 - bits)) as usize) * 96;
          const t = all(placeOfBits(distance, bits));
          const charge = mul(v128.load64_splat(point, 8), f32x4(x, x, y, y));
          sum = add(
            sum,
            add(
              complexProduct(v128.load(point, 16), both(lookUp(at, t))),
              complexProduct(charge, both(lookUp(at + 48, t))),
            ),
          );
        }
      }
      if (u32At(source + SOURCE_TURNED)) sum = mul(v128.shuffle<f64>(sum, sum, 1, 0), f32x4(-1, -1, 1, 1));
      addTo(out + 16 * p, sum);
    }
  }
}
