// The two parts of the Green's functions in a box: what is sharp acts through the nearest images, and what is smooth
// through modes.

import { interact, pairOf, RESULT_ROOM } from '../integrals/pair';
import { alongRows } from '../linalg/operator';
import {
  CELL_BYTES,
  CELL_CENTRE,
  CELL_RADIUS,
  FILL_CELLS,
  FILL_IMAGES,
  FILL_PLANES,
  FILL_RANGE,
  IMAGE_BYTES,
  IMAGE_CELL,
  IMAGE_MIRRORED,
  IMAGE_SIGN,
  MATRIX_FIRST,
  MATRIX_PLANE_BYTES,
  MATRIX_ROWS,
  MODAL_TERM_BYTES,
  MODAL_TERM_FROM,
  MODAL_TERM_TO,
  MODAL_TERM_WEIGHTS,
  NONE,
  PAIR_KIND,
  RESULT_BYTES,
  RESULT_CHARGES,
} from '../records';
import { addTo, all, madd, spread, u32At } from '../simd';

/** @inline */
function inRange(fill: usize, a: usize, b: usize): bool {
  const x = (load<f64>(a, CELL_CENTRE) - load<f64>(b, CELL_CENTRE)) as f32;
  const y = (load<f64>(a, CELL_CENTRE + 8) - load<f64>(b, CELL_CENTRE + 8)) as f32;
  const reach = load<f32>(fill, FILL_RANGE) + load<f32>(a, CELL_RADIUS) + load<f32>(b, CELL_RADIUS);
  return x * x + y * y < reach * reach;
}

/** As `interact`, with the images of `b` added. Unless `direct`, it has only those. */
export function interactInBox(fill: usize, a: usize, b: usize, direct: bool, out: usize, scratch: usize): i32 {
  const kind = load<i32>(pairOf(fill, a, b), PAIR_KIND);
  const bytes = u32At(fill + FILL_PLANES) * RESULT_BYTES;
  // No image is nearer than its cell.
  if (kind === NONE || !inRange(fill, a, b)) return NONE;
  if (direct) interact(fill, a, b, out, scratch);
  else memory.fill(out, 0, bytes);
  const starts = u32At(fill + FILL_IMAGES) + 4 * ((b - u32At(fill + FILL_CELLS)) / CELL_BYTES);
  for (let image = u32At(starts); image < u32At(starts + 4); image += IMAGE_BYTES) {
    if (!inRange(fill, a, u32At(image + IMAGE_CELL))) continue;
    interact(fill, a, u32At(image + IMAGE_CELL), scratch, scratch + RESULT_ROOM);
    const sign = spread(image + IMAGE_SIGN);
    for (let plane: usize = 0; plane < bytes; plane += RESULT_BYTES) {
      for (let at: usize = 0; at <= (RESULT_CHARGES as usize); at += 16) {
        const from = u32At(image + IMAGE_MIRRORED) && at & 16 ? at ^ 32 : at;
        v128.store(out + plane + at, madd(v128.load(out + plane + at), sign, v128.load(scratch + plane + from)));
      }
    }
  }
  return kind;
}

/**
 * Adds the box's modes to row `job` of a matrix. `moments` holds `channels`·`modes` f32 for each row, with four rows
 * interleaved, and `spans` the channels that each four use. A term is the channel of the row, that of the column, and
 * the address of a vector for each plane and mode.
 */
export function addModes(
  job: usize,
  scratch: usize,
  matrix: usize,
  planes: usize,
  moments: usize,
  spans: usize,
  channels: usize,
  modes: usize,
  terms: usize,
  termCount: usize,
): void {
  const width = channels * modes;
  const own = moments + 16 * width * (job >> 2) + 4 * (job & 3);
  const first = u32At(u32At(matrix + MATRIX_FIRST) + 4 * job);
  const weights = scratch + 128;
  for (let plane: usize = 0; plane < planes; plane += 2) {
    const count = min<usize>(2, planes - plane);
    memory.fill(weights, 0, 32 * width);
    let low = channels;
    let high: usize = 0;
    for (let term = terms; term < terms + MODAL_TERM_BYTES * termCount; term += MODAL_TERM_BYTES) {
      if (
        u32At(term + MODAL_TERM_FROM) < u32At(spans + 8 * (job >> 2)) ||
        u32At(term + MODAL_TERM_FROM) >= u32At(spans + 8 * (job >> 2) + 4)
      )
        continue;
      low = min(low, u32At(term + MODAL_TERM_TO));
      high = max(high, u32At(term + MODAL_TERM_TO) + 1);
      for (let n: usize = 0; n < count * modes; n++) {
        const to = weights + 16 * ((n / modes) * width + u32At(term + MODAL_TERM_TO) * modes + (n % modes));
        const moment = spread(own + 16 * (u32At(term + MODAL_TERM_FROM) * modes + (n % modes)));
        addTo(to, madd(all(0), moment, v128.load(u32At(term + MODAL_TERM_WEIGHTS) + 16 * (plane * modes + n))));
      }
    }
    const row = u32At(u32At(matrix + MATRIX_ROWS) + 4 * job) + plane * u32At(matrix + MATRIX_PLANE_BYTES);
    for (let group = first >> 2; group <= job >> 2; group++) {
      const from = max(low, u32At(spans + 8 * group)) * modes;
      const to = min(high, u32At(spans + 8 * group + 4)) * modes;
      if (from >= to) continue;
      memory.fill(scratch, 0, 128);
      alongRows(
        weights + 16 * from,
        weights + 16 * (width + from),
        moments + 16 * (width * group + from),
        to - from,
        scratch,
        scratch + 64,
      );
      for (let n: usize = 0; n < 4 * count; n++) {
        const column: usize = 4 * group + (n & 3);
        if (column >= first && column <= job)
          addTo(row + (n >> 2) * u32At(matrix + MATRIX_PLANE_BYTES) + 16 * column, v128.load(scratch + 16 * n));
      }
    }
  }
}
