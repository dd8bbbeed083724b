// The singular part of a near pair: each image is integrated over the inner cell's facets in closed form
// (Wilton and others, 1984), at four of the outer cell's points at a time.
import {
  CELL_FACET_COUNT,
  CELL_FACETS,
  FACE,
  FACET_BYTES,
  LIKE,
  PAIR_FLAT,
  PAIR_IMAGE_COUNT,
  PAIR_IMAGES,
  PAIR_KIND,
  POINT_BYTES,
  RESULT_BYTES,
  RESULT_CHARGES,
  SLOT_FIRST,
} from '../records';
import { add, addTo, all, angle, log, madd, mul, spread, sub, total, u32At } from '../simd';

// For each group of four points and each of the two kernel shapes: the vector potentials of the four currents,
// then the scalar potential and its gradient.
const FIELD_BYTES: usize = 11 * 16;
const GROUP_BYTES: usize = 12 * 16;

/** Whether the vector potentials are wanted. Each thread has its own. */
let ofCurrents = true;

/** Adds a facet's field, given ∫K, ∫(r′ − r)·K and ∮n·K. @inline */
function addField(
  field: usize,
  facet: usize,
  x: v128,
  y: v128,
  i0: v128,
  ix: v128,
  iy: v128,
  gx: v128,
  gy: v128,
): void {
  const mx = madd(ix, sub(x, spread(facet + 32)), i0);
  const my = madd(iy, sub(y, spread(facet + 36)), i0);
  for (let k: usize = 0; ofCurrents && k < 8; k++) {
    const current = facet + 48 + 12 * k;
    addTo(field + 16 * k, madd(madd(mul(spread(current), i0), spread(current + 4), mx), spread(current + 8), my));
  }
  const density = spread(facet + 40);
  addTo(field + 128, mul(density, i0));
  addTo(field + 144, mul(density, gx));
  addTo(field + 160, mul(density, gy));
}

/** Writes each side of a facet as its start, its direction and its length, and returns the end of the list. */
function listSides(facet: usize, sides: usize): usize {
  let end = sides;
  for (let k: usize = 0; k < 4; k++) {
    const from = facet + 8 * k;
    const to = facet + 8 * ((k + 1) & 3);
    const dx = load<f32>(to) - load<f32>(from);
    const dy = load<f32>(to, 4) - load<f32>(from, 4);
    const length = sqrt(dx * dx + dy * dy);
    if (length === 0) continue;
    v128.store(end, f32x4(load<f32>(from), load<f32>(from, 4), dx / length, dy / length));
    store<f32>(end, length, 16);
    end += 32;
  }
  return end;
}

/** The field of −2·ln(ρ/length), by Gauss's theorem: ∫ ln ρ = ∮ d·(ln ρ/2 − 1/4), with d the distance to each side. */
function facetLogarithms(facet: usize, length: f32, points: usize, groups: usize, fields: usize, sides: usize): void {
  const end = listSides(facet, sides);
  const scale = all(1 / (length * length));
  for (let g: usize = 0; g < groups; g++) {
    const x = v128.load(points + g * GROUP_BYTES);
    const y = v128.load(points + g * GROUP_BYTES, 16);
    let total = all(0);
    let gx = total;
    let gy = total;
    for (let side = sides; side < end; side += 32) {
      const tx = spread(side + 8);
      const ty = spread(side + 12);
      const ax = sub(spread(side), x);
      const ay = sub(spread(side + 4), y);
      const span = spread(side + 16);
      const s1 = madd(mul(ax, tx), ay, ty);
      const s2 = add(s1, span);
      const d = sub(mul(ax, ty), mul(ay, tx));
      const apart = f32x4.abs(d);
      const r0 = madd(all(1e-24), d, d);
      // ∫ 2·ln ρ along the side.
      const ends = sub(mul(s2, log(mul(scale, madd(r0, s2, s2)))), mul(s1, log(mul(scale, madd(r0, s1, s1)))));
      const line = madd(ends, all(2), sub(mul(apart, sub(angle(s2, apart), angle(s1, apart))), span));
      total = madd(total, mul(d, all(0.5)), sub(span, line));
      gx = sub(gx, mul(ty, line));
      gy = madd(gy, tx, line);
    }
    addField(fields + 2 * g * FIELD_BYTES, facet, x, y, total, all(0), all(0), gx, gy);
  }
}

/** The fields of 1/R and, off the plane, of z²/R³. */
function facetFields(facet: usize, z: f32, points: usize, groups: usize, fields: usize, sides: usize): void {
  const end = listSides(facet, sides);
  const height = all(z);
  const z2 = all(z * z + 1e-24);
  for (let g: usize = 0; g < groups; g++) {
    const x = v128.load(points + g * GROUP_BYTES);
    const y = v128.load(points + g * GROUP_BYTES, 16);
    let i0 = all(0);
    let ix = i0;
    let iy = i0;
    let gx = i0;
    let gy = i0;
    let solid = i0;
    let hx = i0;
    let hy = i0;
    for (let side = sides; side < end; side += 32) {
      const tx = spread(side + 8);
      const ty = spread(side + 12);
      const ax = sub(spread(side), x);
      const ay = sub(spread(side + 4), y);
      const s1 = madd(mul(ax, tx), ay, ty);
      const s2 = add(s1, spread(side + 16));
      const d = sub(mul(ax, ty), mul(ay, tx));
      const r0 = madd(z2, d, d);
      const r1 = f32x4.sqrt(madd(r0, s1, s1));
      const r2 = f32x4.sqrt(madd(r0, s2, s2));
      // (r2 + s2)/(r1 + s1), with r + s = r0/(r − s) wherever s is negative.
      const p1 = add(r1, f32x4.abs(s1));
      const p2 = add(r2, f32x4.abs(s2));
      const ahead = f32x4.ge(s1, all(0));
      const behind = f32x4.le(s2, all(0));
      const above = v128.bitselect(p2, v128.bitselect(p1, mul(p1, p2), behind), ahead);
      const line = log(f32x4.div(above, v128.bitselect(p1, v128.bitselect(p2, r0, behind), ahead)));
      const moment = madd(sub(mul(s2, r2), mul(s1, r1)), r0, line);
      i0 = madd(i0, d, line);
      ix = madd(ix, ty, moment);
      iy = sub(iy, mul(tx, moment));
      gx = madd(gx, ty, line);
      gy = sub(gy, mul(tx, line));
      if (z === 0) continue;
      const t1 = f32x4.div(mul(d, s1), madd(r0, height, r1));
      const t2 = f32x4.div(mul(d, s2), madd(r0, height, r2));
      solid = add(solid, angle(sub(t2, t1), madd(all(1), t1, t2)));
      const slope = mul(f32x4.div(z2, r0), sub(f32x4.div(s2, r2), f32x4.div(s1, r1)));
      hx = madd(hx, ty, slope);
      hy = sub(hy, mul(tx, slope));
    }
    const field = fields + 2 * g * FIELD_BYTES;
    solid = mul(solid, height);
    addField(field, facet, x, y, sub(i0, solid), mul(ix, all(0.5)), mul(iy, all(0.5)), gx, gy);
    if (z !== 0) addField(field + FIELD_BYTES, facet, x, y, solid, mul(gx, all(-z * z)), mul(gy, all(-z * z)), hx, hy);
  }
}

/** Σ over the groups of one weight of the points times one component of the field. @inline */
function tested(weights: usize, field: usize, groups: usize): f32 {
  let sum = all(0);
  for (let g: usize = 0; g < groups; g++) {
    sum = madd(sum, v128.load(weights + g * GROUP_BYTES), v128.load(field + 2 * g * FIELD_BYTES));
  }
  return total(sum);
}

/** @inline */
function addToPlanes(entry: usize, value: f32, strengths: usize, planes: usize): void {
  for (let l: usize = 0; l < planes; l++)
    addTo(entry + RESULT_BYTES * l, mul(all(value), v128.load(strengths + 32 * l)));
}

/** f_i·G_A·f_j, for one shape of one image. */
function addVectors(
  points: usize,
  field: usize,
  groups: usize,
  strengths: usize,
  planes: usize,
  swapped: bool,
  out: usize,
): void {
  for (let i: usize = 0; i < 4; i++) {
    const own = points + 64 + 32 * i;
    for (let j: usize = 0; j < 4; j++) {
      const vector = tested(own, field + 32 * j, groups) + tested(own + 16, field + 32 * j + 16, groups);
      addToPlanes(out + 16 * (swapped ? 4 * j + i : 4 * i + j), vector, strengths, planes);
    }
  }
}

/** The outer currents in the gradient of the inner charge's potential: B of `sumUnlike` or, if `swapped`, A. */
function addGradients(
  points: usize,
  field: usize,
  groups: usize,
  strengths: usize,
  planes: usize,
  swapped: bool,
  out: usize,
): void {
  for (let i: usize = 0; i < 4; i++) {
    const own = points + 64 + 32 * i;
    const value = swapped
      ? tested(own + 16, field + 144, groups) - tested(own, field + 160, groups)
      : tested(own, field + 144, groups) + tested(own + 16, field + 160, groups);
    for (let j: usize = 0; j < 4; j++)
      addToPlanes(out + 16 * (swapped ? 4 * j + i : 4 * i + j), value, strengths + (swapped ? 0 : 16), planes);
  }
}

/**
 * Adds the images' part to `out`. (dx, dy) runs from the inner cell's centre to the outer's.
 * `swapped` says that the outer cell is the pair's second.
 */
export function addImages(
  pair: usize,
  planes: usize,
  outerPoints: usize,
  count: usize,
  inner: usize,
  dx: f32,
  dy: f32,
  swapped: bool,
  out: usize,
  scratch: usize,
): void {
  const kind = load<i32>(pair, PAIR_KIND);
  ofCurrents = kind === FACE || (kind === LIKE && u32At(pair + PAIR_FLAT) > 0);
  const groups = (count + 3) >> 2;
  const points = scratch + 128;
  const fields = points + groups * GROUP_BYTES;
  for (let p: usize = 0; p < 4 * groups; p++) {
    const from = outerPoints + min(p, count - 1) * POINT_BYTES;
    const to = points + (p >> 2) * GROUP_BYTES + 4 * (p & 3);
    store<f32>(to, load<f32>(from) + dx);
    store<f32>(to, load<f32>(from, 4) + dy, 16);
    for (let k: usize = 2; k < 12; k++) store<f32>(to + 16 * k, p < count ? load<f32>(from + 4 * k) : 0);
  }
  const imageBytes = 16 + 64 * planes;
  for (let n: usize = 0; n < u32At(pair + PAIR_IMAGE_COUNT); n++) {
    const image = u32At(pair + PAIR_IMAGES) + n * imageBytes;
    const z = load<f32>(image);
    for (let at: usize = 0; at < 2 * groups * FIELD_BYTES; at += 16) v128.store(fields + at, all(0));
    for (let f: usize = 0; f < u32At(inner + CELL_FACET_COUNT); f++) {
      const facet = u32At(inner + CELL_FACETS) + f * FACET_BYTES;
      if (z < 0) facetLogarithms(facet, -z, points, groups, fields, scratch);
      else facetFields(facet, z, points, groups, fields, scratch);
    }
    for (let shape: usize = 0; shape < (z > 0 ? 2 : 1); shape++) {
      const field = fields + shape * FIELD_BYTES;
      const strengths = image + 16 + 32 * planes * shape;
      if (kind >= SLOT_FIRST) addGradients(points, field, groups, strengths, planes, swapped, out);
      else addToPlanes(out + RESULT_CHARGES, tested(points + 32, field + 128, groups), strengths + 16, planes);
      if (ofCurrents) addVectors(points, field, groups, strengths, planes, swapped, out);
    }
  }
}
