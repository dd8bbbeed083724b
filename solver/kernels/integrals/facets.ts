// The basis functions of one cell: a current out through each side, and the charge that all four leave behind.
// Towards a free edge both follow 1/√distance, in steps: the cell is cut into graded facets that share its unknowns.
// A point in the plane is one f64 vector.

import { imaginary, minus, plus, real, scaled, square, turned } from '../complex';
import {
  AXIS_BREAKS,
  AXIS_SINGULAR,
  AXIS_STRIPS,
  FACET_BYTES,
  SHAPE_AXES,
  SHAPE_BYTES,
  SHAPE_CHARGES,
  SHAPE_FLUXES,
  SHAPE_MAGNETIC,
  SHAPE_PIVOTS,
} from '../records';
import { u32At } from '../simd';

/** The scratch space that `buildFacets` takes: each axis's shares of the charge, a facet's corners, and its fluxes. */
export const FACETS_ROOM: usize = 256;

/** @inline */
export function item(list: usize, n: usize): f64 {
  return load<f64>(list + 8 * n);
}
/** @inline */
export function axisOf(shape: usize, d: usize): usize {
  return u32At(shape + SHAPE_AXES + 4 * d);
}
/** @inline */
export function stripsOf(axis: usize): usize {
  return load<f64>(axis, AXIS_STRIPS) as usize;
}
/** @inline */
function corner(corners: usize, k: usize): v128 {
  return v128.load(corners + 16 * (k & 3));
}
/** @inline */
function mix(a: v128, b: v128, t: f64): v128 {
  return plus(scaled(a, 1 - t), scaled(b, t));
}
/** @inline */
function cross(a: v128, b: v128): f64 {
  return real(a) * imaginary(b) - imaginary(a) * real(b);
}
/** @inline */
export function storePair(at: usize, p: v128): void {
  v128.store64_lane(at, f32x4.demote_f64x2_zero(p), 0);
}

export function pointIn(c: usize, u: f64, v: f64): v128 {
  return mix(mix(corner(c, 0), corner(c, 1), u), mix(corner(c, 3), corner(c, 2), u), v);
}

export function jacobian(c: usize, u: f64, v: f64): f64 {
  const alongU = mix(minus(corner(c, 1), corner(c, 0)), minus(corner(c, 2), corner(c, 3)), v);
  return cross(alongU, mix(minus(corner(c, 3), corner(c, 0)), minus(corner(c, 2), corner(c, 1)), u));
}

/** The share of the charge before each break of an axis. Where the cell is wider, it holds more. */
function shareCharge(shape: usize, d: usize, low: f64, high: f64, out: usize): void {
  const axis = axisOf(shape, d);
  const cumulative = shape + SHAPE_CHARGES + 64 * d;
  const strips = stripsOf(axis);
  store<f64>(out, 0);
  for (let i: usize = 0; i < strips; i++) {
    const width = low + ((high - low) * (item(axis + AXIS_BREAKS, i) + item(axis + AXIS_BREAKS, i + 1))) / 2;
    store<f64>(out + 8 * i, item(out, i) + width * (item(cumulative, i + 1) - item(cumulative, i)), 8);
  }
  for (let i: usize = 1; i <= strips; i++) store<f64>(out + 8 * i, item(out, i) / item(out, strips));
}

/** How far a side's flux before some place along it exceeds the charge's share. */
function excessAt(breaks: usize, through: usize, charges: usize, place: f64): f64 {
  let n: usize = 0;
  while (item(breaks, n + 1) < place) n++;
  const t = (place - item(breaks, n)) / (item(breaks, n + 1) - item(breaks, n));
  return (item(through, n) - item(charges, n)) * (1 - t) + (item(through, n + 1) - item(charges, n + 1)) * t;
}

/**
 * A sideways current makes up any difference between a side's profile and the charge's. This is its stream function, at
 * break m across the side and n along it. It fades evenly across the cell or, where an edge touches the cell at one corner
 * alone, round that corner. A current then rounds an inner corner as closely as it follows the edge.
 */
function streamAt(shape: usize, side: usize, charges: usize, m: usize, n: usize): f64 {
  const along = side & 1;
  const through = shape + SHAPE_FLUXES + 64 * side;
  const other = charges + 64 * along;
  const start: f64 = side === 0 || side === 3 ? 1 : 0;
  const pivot = load<i32>(shape + 4 * side, SHAPE_PIVOTS);
  if (!pivot) return (item(through, n) - item(other, n)) * (item(charges + 64 * (1 - along), m) - start);
  const breaks = axisOf(shape, along) + AXIS_BREAKS;
  const a = abs(item(axisOf(shape, 1 - along) + AXIS_BREAKS, m) + start - 1);
  const b = pivot === 1 ? item(breaks, n) : 1 - item(breaks, n);
  if (b === 0) return 0;
  return ((1 - 2 * start) * excessAt(breaks, through, other, pivot === 1 ? max(a, b) : 1 - max(a, b)) * b) / (a + b);
}

/** The flux of a side's current out through the four sides of facet (i, j). */
function facetFluxes(shape: usize, side: usize, charges: usize, i: usize, j: usize, out: usize): void {
  const alongU = side & 1;
  const m = alongU ? i : j;
  const n = alongU ? j : i;
  const main = charges + 64 * (1 - alongU) + 8 * m;
  const start: f64 = side === 0 || side === 3 ? 1 : 0;
  const share = item(charges + 64 * alongU, n + 1) - item(charges + 64 * alongU, n);
  const first = streamAt(shape, side, charges, m, n);
  const across = streamAt(shape, side, charges, m + 1, n);
  const along = streamAt(shape, side, charges, m, n + 1);
  const both = streamAt(shape, side, charges, m + 1, n + 1);
  store<f64>(out + (alongU ? 24 : 0), (start - item(main, 0)) * share + first - along);
  store<f64>(out + (alongU ? 8 : 16), (item(main, 1) - start) * share + both - across);
  store<f64>(out + (alongU ? 0 : 24), across - first);
  store<f64>(out + (alongU ? 16 : 8), along - both);
}

/** In a facet a current is linear, with the exact mean. A magnetic one is turned into its aperture field. */
function storeCurrent(p: usize, centroid: v128, area: f64, flux: usize, magnetic: bool, out: usize): void {
  let mean = f64x2.splat(0);
  for (let k: usize = 0; k < 4; k++)
    mean = plus(mean, scaled(minus(mix(corner(p, k), corner(p, k + 1), 0.5), centroid), item(flux, k) / area));
  const u = scaled(minus(plus(corner(p, 1), corner(p, 2)), plus(corner(p, 0), corner(p, 3))), 0.5);
  const v = scaled(minus(plus(corner(p, 2), corner(p, 3)), plus(corner(p, 0), corner(p, 1))), 0.5);
  // How fast the current rises along u and along v, less what the mean carries through sides that taper.
  const taper = cross(mean, minus(plus(corner(p, 2), corner(p, 0)), plus(corner(p, 1), corner(p, 3))));
  const total = item(flux, 0) + item(flux, 1) + item(flux, 2) + item(flux, 3);
  const triangle = square(minus(corner(p, 2), corner(p, 3))) === 0;
  const du = (triangle ? total / 2 : item(flux, 1) + item(flux, 3) - taper) / (area * area);
  const dv = total / (area * area) - du;
  for (let n: usize = 0; n < 3; n++) {
    let value = mean;
    if (n === 1) value = minus(scaled(u, du * imaginary(v)), scaled(v, dv * imaginary(u)));
    if (n === 2) value = minus(scaled(v, dv * real(u)), scaled(u, du * real(v)));
    if (magnetic) value = turned(value);
    store<f32>(out + 4 * n, real(value) as f32);
    store<f32>(out + 4 * n, imaginary(value) as f32, 12);
  }
}

/** Writes a shape's facets, which run over v fastest. */
export function buildFacets(shape: usize, scratch: usize, out: usize): void {
  const us = axisOf(shape, 0) + AXIS_BREAKS;
  const vs = axisOf(shape, 1) + AXIS_BREAKS;
  const p = scratch + 128;
  const flux = scratch + 192;
  shareCharge(shape, 0, jacobian(shape, 0, 0.5), jacobian(shape, 1, 0.5), scratch);
  shareCharge(shape, 1, jacobian(shape, 0.5, 0), jacobian(shape, 0.5, 1), scratch + 64);
  let facet = out;
  for (let i: usize = 0; i < stripsOf(axisOf(shape, 0)); i++) {
    for (let j: usize = 0; j < stripsOf(axisOf(shape, 1)); j++, facet += FACET_BYTES) {
      const apex = item(vs, j + 1) === 1 && square(minus(corner(shape, 2), corner(shape, 3))) === 0;
      for (let k: usize = 0; k < 4; k++) {
        const point = pointIn(shape, item(us, i + (((k + 1) >> 1) & 1)), item(vs, j + (k >> 1)));
        v128.store(p + 16 * k, apex && k > 1 ? corner(shape, 2) : point);
        storePair(facet + 8 * k, corner(p, k));
      }
      const area = jacobian(p, 0.5, 0.5);
      let centroid = f64x2.splat(0);
      for (let k: usize = 0; k < 4; k++) {
        const weight = jacobian(p, k === 1 || k === 2 ? 2.0 / 3 : 1.0 / 3, k > 1 ? 2.0 / 3 : 1.0 / 3);
        centroid = plus(centroid, scaled(corner(p, k), weight / (4 * area)));
      }
      const charge = (item(scratch, i + 1) - item(scratch, i)) * (item(scratch + 64, j + 1) - item(scratch + 64, j));
      storePair(facet + 32, centroid);
      storePair(facet + 40, f64x2(charge / area, area));
      for (let side: usize = 0; side < 4; side++) {
        // A closed side has no shares.
        if (item(shape + SHAPE_FLUXES + 64 * side, 1) === 0) memory.fill(flux, 0, 32);
        else facetFluxes(shape, side, scratch, i, j, flux);
        storeCurrent(p, centroid, area, flux, u32At(shape + SHAPE_MAGNETIC) > 0, facet + 48 + 24 * side);
      }
    }
  }
}

/** One of the eight components of a facet's four currents, at a point. */
export function currentAt(facet: usize, component: usize, p: v128): f64 {
  const at = facet + 48 + 12 * component;
  const x = real(p) - load<f32>(facet, 32);
  const y = imaginary(p) - load<f32>(facet, 36);
  return load<f32>(at) + load<f32>(at, 4) * x + load<f32>(at, 8) * y;
}

/** For a strip of facets: the true ∫J² of a 1/√d current over that of its step. `stop` is a share of the axis. */
function crowding(axis: usize, strip: usize, stop: f64): f64 {
  const singular = load<f64>(axis, AXIS_SINGULAR);
  if (!singular || stop === 0) return 1;
  const low = item(axis + AXIS_BREAKS, strip);
  const high = item(axis + AXIS_BREAKS, strip + 1);
  const fromLow = singular === 1 || (singular === 3 && low + high < 1);
  const near = fromLow ? low : 1 - high;
  const far = fromLow ? high : 1 - low;
  const stepped = (4 * (sqrt(far) - sqrt(near)) * (sqrt(far) - sqrt(near))) / (far - near);
  return max(0, Math.log(far / max(near, min(stop, 1 / Math.E))) / stepped);
}

/** @inline */
function sideLength(shape: usize, k: usize): f64 {
  return sqrt(square(minus(corner(shape, k), corner(shape, k + 1))));
}

/**
 * For shape `job`, 17 f64: ∫f·f between its four currents, and then ∫q², with the free edge's singularity counted as far as
 * the distance `stop`. At 0 the steps count as they are.
 */
export function overlaps(job: usize, scratch: usize, shapes: usize, stop: f64, out: usize): void {
  const shape = shapes + job * SHAPE_BYTES;
  const to = out + 136 * job;
  const u = axisOf(shape, 0);
  const v = axisOf(shape, 1);
  const corners = load<f64>(u, AXIS_SINGULAR) > 0 && load<f64>(v, AXIS_SINGULAR) > 0;
  let facet = scratch + FACETS_ROOM;
  buildFacets(shape, scratch, facet);
  for (let i: usize = 0; i < stripsOf(u); i++) {
    const a = crowding(u, i, stop / max(sideLength(shape, 0), sideLength(shape, 2)));
    for (let j: usize = 0; j < stripsOf(v); j++, facet += FACET_BYTES) {
      const b = crowding(v, j, stop / max(sideLength(shape, 1), sideLength(shape, 3)));
      const weight = (corners ? max(a, b) : a * b) * load<f32>(facet, 44);
      store<f64>(to + 128, item(to, 16) + weight * load<f32>(facet, 40) * load<f32>(facet, 40));
      for (let q: usize = 0; q < 4; q++) {
        const s = 0.5 + (q & 1 ? 0.5 : -0.5) / sqrt(3.0);
        const t = 0.5 + (q & 2 ? 0.5 : -0.5) / sqrt(3.0);
        const p = pointIn(
          shape,
          item(u + AXIS_BREAKS, i) * (1 - s) + item(u + AXIS_BREAKS, i + 1) * s,
          item(v + AXIS_BREAKS, j) * (1 - t) + item(v + AXIS_BREAKS, j + 1) * t,
        );
        for (let k: usize = 0; k < 8; k++) store<f64>(scratch + 8 * k, currentAt(facet, k, p));
        for (let e: usize = 0; e < 16; e++) {
          const both = f64x2.mul(corner(scratch, e >> 2), corner(scratch, e));
          store<f64>(to + 8 * e, item(to, e) + (weight / 4) * (real(both) + imaginary(both)));
        }
      }
    }
  }
}
