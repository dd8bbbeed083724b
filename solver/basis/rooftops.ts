// Describes cells to the kernels that build their basis: where it is singular, and how each axis is graded.

import { gauss, lagrange, type Rule, range, sum } from '../../common/numbers.js';
import { areaOf, type CellShape, centreOf, sideOf } from '../../geometry/mesh/cell.js';
import { distance, type Point } from '../../geometry/polygons/polygon.js';
import type { Engine } from '../runtime/engine.js';
import type { Heap } from '../runtime/heap.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import type { Profile, Rims } from './rims.js';

/** Indexed by where the singularity is: nowhere, at 0, at 1, or at both. */
const BREAKS = [
  [0, 1],
  [0, 0.012, 0.085, 0.35, 1],
  [0, 0.65, 0.915, 0.988, 1],
  [0, 0.008, 0.06, 0.25, 0.75, 0.94, 0.992, 1],
];

/** The share of a profile that lies before each of some breaks, along a line of some length. */
function sharesOf(singular: number, breaks: number[], length: number, rim?: Profile): number[] {
  const held = (t: number): number => Math.sqrt(rim && length > 0 ? rim.thinDepth(t * length) : t);
  if (!singular) return breaks;
  if (singular === 3) return breaks.map((t) => (2 / Math.PI) * Math.atan2(held(t), held(1 - t)));
  const whole = held(1);
  return breaks.map((t) => (singular === 1 ? held(t) / whole : 1 - held(1 - t) / whole));
}

const SQUARED = gauss(8)
  .x.slice(4)
  .map((x) => (2 * x - 1) ** 2);
const GAUSS_NODES = [
  gauss(4).x,
  SQUARED,
  SQUARED.map((x) => 1 - x),
  range(4).map((i) => (1 - Math.cos((Math.PI * (i + 0.5)) / 4)) / 2),
];
/** Gauss points drawn towards both ends, where the potential of a long thin cell changes fast. */
const CLUSTERED: Rule = {
  x: gauss(6).x.map((t) => t * t * (3 - 2 * t)),
  w: gauss(6).x.map((t, i) => 6 * t * (1 - t) * gauss(6).w[i]),
};

/** One direction of a cell, in the heap. */
interface Axis {
  record: Records<typeof R.AXIS>;
  singular: number;
  breaks: number[];
  strips: number;
  points: number;
}

/** `singular` says which ends have singular charge, and `graded` which are cut into facets. */
function storeAxis(heap: Heap, singular: number, graded: number, slenderness: number): Axis {
  const breaks = BREAKS[graded];
  const fine: number[] = [];
  let points = 0;
  for (let strip = 0; strip < breaks.length - 1; strip++) {
    const length = breaks[strip + 1] - breaks[strip];
    const aspect = length * slenderness;
    const { x, w } = aspect > 1.45 ? CLUSTERED : gauss(length === 1 && aspect > 0.15 ? 4 : length > 0.45 ? 3 : 2);
    for (const [n, t] of x.entries()) {
      const at = breaks[strip] + length * t;
      fine.push(at, length * w[n], strip, ...lagrange(GAUSS_NODES[singular], at));
    }
    points += x.length;
  }
  const strips = breaks.length - 1;
  const record = heap.records(R.AXIS, 1, fine.length).set(0, {
    singular,
    strips,
    pointCount: points,
    four: GAUSS_NODES[singular],
    breaks,
    points: fine,
  });
  return { record, singular, breaks, strips, points };
}

/** For each side, how far along it the middle of its flux lies. */
export const sideMeansOf = (shape: CellShape, rims: Rims = []): number[] =>
  shape.freeCorners.map((free, k) => {
    const lean = +shape.freeCorners[(k + 1) % 4] - +free;
    if (!lean) return 0.5;
    const shares = sharesOf(1, BREAKS[1], distance(...sideOf(shape, k)), rims[shape.sheet]?.[0]);
    const mean = sum(range(4).map((n) => ((shares[n + 1] - shares[n]) * (BREAKS[1][n] + BREAKS[1][n + 1])) / 2));
    return 0.5 + lean * (0.5 - mean);
  });

const ends = (low: boolean, high: boolean): number => +low + 2 * +high;

export const sizesOf = ({ corners: c }: CellShape): [u: number, v: number] => [
  Math.max(distance(c[0], c[1]), distance(c[2], c[3])),
  Math.max(distance(c[1], c[2]), distance(c[3], c[0])),
];

/** A cell's corners as x and y from its centre. */
export function cornersAbout({ corners: c }: CellShape, [x, y]: Point): number[] {
  return [c[0][0] - x, c[0][1] - y, c[1][0] - x, c[1][1] - y, c[2][0] - x, c[2][1] - y, c[3][0] - x, c[3][1] - y];
}

/** Writes a record for each shape, and returns those with each one's two axes. */
export function storeShapes(
  heap: Heap,
  shapes: CellShape[],
  rims: Rims = [],
): { records: Records<typeof R.SHAPE>; axes: Axis[][] } {
  const records = heap.records(R.SHAPE, shapes.length);
  const known = new Map<number, Axis>();
  const axisOf = (singular: number, graded: number, slenderness: number): Axis => {
    const key = singular + 4 * graded + 1000 * slenderness;
    if (!known.has(key)) known.set(key, storeAxis(heap, singular, singular | graded, slenderness));
    return known.get(key) as Axis;
  };
  const axes = shapes.map((shape, n) => {
    const { freeSides, freeCorners: freeEdge, closed, corners: c } = shape;
    // For each side, where along u or v the current through it is singular.
    const profiles = [
      ends(freeEdge[0], freeEdge[1]),
      ends(freeEdge[1], freeEdge[2]),
      ends(freeEdge[3], freeEdge[2]),
      ends(freeEdge[0], freeEdge[3]),
    ];
    for (let k = 0; k < 4; k++) if (closed[k]) profiles[k] = 0;
    const apex = distance(c[2], c[3]) === 0 && freeEdge[2] && !freeSides[1] && !freeSides[3];
    const sizes = sizesOf(shape);
    const aspect = sizes[0] / sizes[1];
    const kind = aspect > 5 ? 7 : aspect > 1.45 ? 3 : aspect < 1 / 5 ? 1 / 7 : aspect < 1 / 1.45 ? 1 / 3 : 1;
    const u = axisOf(ends(freeSides[3], freeSides[1]), profiles[0] | profiles[2], kind);
    const v = axisOf(ends(freeSides[0], freeSides[2] || apex), profiles[1] | profiles[3], 1 / kind);
    const [ofCurrent, alongEdge] = rims[shape.sheet] ?? [];
    // At an outer corner the two profiles multiply, and would heap both sidewalls' charge on the corner itself.
    const ofCharge = u.singular && v.singular && !alongEdge?.level ? undefined : alongEdge;
    const lengths = range(4).map((k) => distance(c[k], c[(k + 1) % 4]));
    const [charges, fluxes] = [Array(16).fill(0), Array(32).fill(0)];
    for (const [d, { singular, breaks }] of [u, v].entries()) {
      const depth = (2 * areaOf(shape)) / (lengths[1 - d] + lengths[3 - d]);
      charges.splice(8 * d, breaks.length, ...sharesOf(singular, breaks, depth, ofCharge));
      for (const k of [d, d + 2])
        if (!closed[k]) fluxes.splice(8 * k, breaks.length, ...sharesOf(profiles[k], breaks, lengths[k], ofCurrent));
    }
    // Whether edges touch it at lone corners only.
    const touches = !freeSides.includes(true) && !profiles.includes(3) && lengths[2] > 0;
    const pivots = profiles.map((profile) => (touches ? profile : 0));
    records.set(n, {
      corners: cornersAbout(shape, centreOf(shape)),
      charges,
      fluxes,
      pivots,
      axes: [u.record, v.record],
    });
    return [u, v];
  });
  return { records, axes };
}

/** Each cell's facets, relative to its centre, as a flat list of FACET records. */
export function facetsOf({ heap, kernels, scratch }: Engine, cells: CellShape[]): Float32Array[] {
  return heap.borrow(() => {
    const { records, axes } = storeShapes(heap, cells);
    const out = heap.f32(49 * R.FACET.words);
    return axes.map(([u, v], n) => {
      kernels.buildFacets(records.at(n), scratch, out);
      return out.data.slice(0, u.strips * v.strips * R.FACET.words);
    });
  });
}

/** For each cell, 17 numbers: ∫f·f between its four currents, then ∫q², with the free edges counted as far as `stop`. */
export function overlapsOf(
  { heap, kernels, scratch }: Engine,
  cells: CellShape[],
  stop: number,
  rims?: Rims,
): Float64Array {
  return heap.borrow(() => {
    const { records } = storeShapes(heap, cells, rims);
    const out = heap.f64(17 * cells.length);
    for (let n = 0; n < cells.length; n++) kernels.overlaps(n, scratch, records, stop, out);
    return out.data.slice();
  });
}
