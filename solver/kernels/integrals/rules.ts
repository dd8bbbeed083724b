// A cell's quadrature: fine points that respect its facets, and rules of 1, 2 and 4 points each way for smooth Green's
// functions. The weights of those rules integrate the Green's function's interpolant exactly.
import {
  AXIS_FOUR,
  AXIS_POINT_BYTES,
  AXIS_POINT_COUNT,
  AXIS_POINTS,
  FACET_BYTES,
  POINT_BYTES,
  RULE_POINTS,
  SHAPE_BASIS,
  SHAPE_BYTES,
} from '../records';
import { addTo, all, mul, u32At } from '../simd';
import { axisOf, buildFacets, currentAt, FACETS_ROOM, item, jacobian, pointIn, storePair, stripsOf } from './facets';

/** @inline */
function countOf(axis: usize): usize {
  return load<f64>(axis, AXIS_POINT_COUNT) as usize;
}

/** @inline */
function addPoint(to: usize, from: usize, share: f64): void {
  for (let at: usize = 0; at < (POINT_BYTES as usize); at += 16)
    addTo(to + at, mul(v128.load(from + at), all(share as f32)));
}

/** The Gauss nodes of 1, 2 and 4 points for the charge along an axis, one list after another. */
function chooseNodes(axis: usize, full: usize, step: usize, across: usize, out: usize): void {
  let mean: f64 = 0;
  let variance: f64 = 0;
  let lean: f64 = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let n: usize = 0; n < 16; n++) {
      const charge = load<f32>(full + ((n >> 2) * step + (n & 3) * across) * POINT_BYTES, 8);
      const x = item(axis + AXIS_FOUR, n >> 2);
      if (pass === 0) mean += charge * x;
      else {
        variance += charge * (x - mean) * (x - mean);
        lean += charge * (x - mean) * (x - mean) * (x - mean);
      }
    }
  }
  lean /= 2 * variance;
  store<f64>(out, mean);
  store<f64>(out, mean + lean - sqrt(lean * lean + variance), 8);
  store<f64>(out, mean + lean + sqrt(lean * lean + variance), 16);
  memory.copy(out + 24, axis + AXIS_FOUR, 32);
}

/** Lagrange's weight of node `own` among `count`, at x. */
function shareOf(nodes: usize, count: usize, own: usize, x: f64): f64 {
  let share: f64 = 1;
  for (let n: usize = 0; n < count; n++)
    if (n !== own) share *= (x - item(nodes, n)) / (item(nodes, own) - item(nodes, n));
  return share;
}

/** Writes the rules, the fine points and the facets of shape `job`, one after another, where it says. */
export function buildBasis(job: usize, scratch: usize, shapes: usize): void {
  const shape = shapes + job * SHAPE_BYTES;
  const u = axisOf(shape, 0);
  const v = axisOf(shape, 1);
  let rule = u32At(shape + SHAPE_BASIS);
  let point = rule + RULE_POINTS * POINT_BYTES;
  const facets = point + countOf(u) * countOf(v) * POINT_BYTES;
  buildFacets(shape, scratch, facets);

  // The fine points, and their weights moved onto four nodes each way.
  const full = scratch + FACETS_ROOM;
  const row = full + 16 * POINT_BYTES;
  memory.fill(full, 0, 16 * POINT_BYTES);
  for (let i: usize = 0; i < countOf(u); i++) {
    const a = u + AXIS_POINTS + i * AXIS_POINT_BYTES;
    memory.fill(row, 0, 4 * POINT_BYTES);
    for (let j: usize = 0; j < countOf(v); j++, point += POINT_BYTES) {
      const b = v + AXIS_POINTS + j * AXIS_POINT_BYTES;
      const facet = facets + ((item(a, 2) as usize) * stripsOf(v) + (item(b, 2) as usize)) * FACET_BYTES;
      const p = pointIn(shape, item(a, 0), item(b, 0));
      const area = item(a, 1) * item(b, 1) * jacobian(shape, item(a, 0), item(b, 0));
      storePair(point, p);
      store<f32>(point, (area * load<f32>(facet, 40)) as f32, 8);
      for (let k: usize = 0; k < 8; k++) store<f32>(point + 4 * k, (area * currentAt(facet, k, p)) as f32, 16);
      for (let n: usize = 0; n < 4; n++) addPoint(row + n * POINT_BYTES, point, item(b, 3 + n));
    }
    for (let n: usize = 0; n < 16; n++)
      addPoint(full + n * POINT_BYTES, row + (n & 3) * POINT_BYTES, item(a, 3 + (n >> 2)));
  }

  chooseNodes(u, full, 4, 1, scratch);
  chooseNodes(v, full, 1, 4, scratch + 64);
  for (let countU: usize = 1; countU <= 4; countU *= 2) {
    for (let countV: usize = 1; countV <= 4; countV *= 2) {
      const us = scratch + 8 * (countU - 1);
      const vs = scratch + 64 + 8 * (countV - 1);
      for (let n: usize = 0; n < countU * countV; n++, rule += POINT_BYTES) {
        for (let i: usize = 0; i < 4; i++) {
          const share = shareOf(us, countU, n / countV, item(u + AXIS_FOUR, i));
          for (let j: usize = 0; share !== 0 && j < 4; j++)
            addPoint(
              rule,
              full + (4 * i + j) * POINT_BYTES,
              share * shareOf(vs, countV, n % countV, item(v + AXIS_FOUR, j)),
            );
        }
        storePair(rule, pointIn(shape, item(us, n / countV), item(vs, n % countV)));
      }
    }
  }
}
