// The basis functions of one cell: a current out through each side, and the charge that all four leave behind.
// Towards a rim both follow 1/√distance, in steps: the cell is cut into graded facets that share its unknowns.
import { gauss, lagrange, type Rule, range } from '../common/numbers.js';
import type { CellShape } from '../geometry/mesh/mesh.js';
import { distance, minus, mix, type Point } from '../geometry/plane.js';
import { FACET_BYTES, POINT_BYTES } from './kernels/records.js';

export const FACET = FACET_BYTES / 4;
export const POINT = POINT_BYTES / 4;

/** Indexed by where the singularity is: nowhere, at 0, at 1, or at both. */
const BREAKS = [
  [0, 1],
  [0, 0.012, 0.085, 0.35, 1],
  [0, 0.65, 0.915, 0.988, 1],
  [0, 0.008, 0.06, 0.25, 0.75, 0.94, 0.992, 1],
];
const CUMULATIVE: ((t: number) => number)[] = [
  (t) => t,
  Math.sqrt,
  (t) => 1 - Math.sqrt(1 - t),
  (t) => (2 / Math.PI) * Math.asin(Math.sqrt(t)),
];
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

/** One direction of a cell. */
export interface Axis {
  /** Which ends have singular charge. */
  singular: number;
  breaks: number[];
  /** The share of the charge before each break. */
  charge: number[];
  size: number;
}

export interface CellBasis {
  centre: Point;
  /** Relative to the centre, like all that follows. */
  corners: Point[];
  axes: [u: Axis, v: Axis];
  /** Records laid out as kernels/records.ts says. Facets run over v fastest. */
  facets: Float32Array;
  points: Float32Array;
  rules: Float32Array;
}

const ends = (low: boolean, high: boolean): number => +low + 2 * +high;

export const centreOf = ({ corners }: CellShape): Point =>
  mix(mix(corners[0], corners[2], 0.5), mix(corners[1], corners[3], 0.5), 0.5);

/** For each side, where along u or v the current through it is singular. */
function sideProfiles({ rimCorners: at, closed }: CellShape): number[] {
  return [ends(at[0], at[1]), ends(at[1], at[2]), ends(at[3], at[2]), ends(at[0], at[3])].map((profile, side) =>
    closed[side] ? 0 : profile,
  );
}

function axesOf(shape: CellShape, c: Point[], profiles: number[]): [Axis, Axis] {
  const { rimSides, rimCorners } = shape;
  const triangle = distance(c[2], c[3]) === 0;
  const apex = triangle && rimCorners[2] && !rimSides[1] && !rimSides[3];
  const axis = (singular: number, graded: number, low: number, high: number, size: number): Axis => {
    const breaks = BREAKS[singular | graded];
    const charge = [0];
    // Where the cell is wider, it holds more charge.
    for (let i = 1; i < breaks.length; i++) {
      const width = low + ((high - low) * (breaks[i - 1] + breaks[i])) / 2;
      charge.push(charge[i - 1] + width * (CUMULATIVE[singular](breaks[i]) - CUMULATIVE[singular](breaks[i - 1])));
    }
    return { singular, breaks, size, charge: charge.map((share) => share / charge[charge.length - 1]) };
  };
  const lengths = c.map((p, i) => distance(p, c[(i + 1) % 4]));
  return [
    axis(
      ends(rimSides[3], rimSides[1]),
      profiles[0] | profiles[2],
      jacobian(c, 0, 0.5),
      jacobian(c, 1, 0.5),
      Math.max(lengths[0], lengths[2]),
    ),
    axis(
      ends(rimSides[0], rimSides[2] || apex),
      profiles[1] | profiles[3],
      jacobian(c, 0.5, 0),
      jacobian(c, 0.5, 1),
      Math.max(lengths[1], lengths[3]),
    ),
  ];
}

/** One coordinate of the point (u, v). */
const mapped = (c: Point[], k: number, u: number, v: number): number =>
  (c[0][k] * (1 - u) + c[1][k] * u) * (1 - v) + (c[3][k] * (1 - u) + c[2][k] * u) * v;

export const pointIn = (c: Point[], u: number, v: number): Point => [mapped(c, 0, u, v), mapped(c, 1, u, v)];

export function jacobian(c: Point[], u: number, v: number): number {
  const ux = (c[1][0] - c[0][0]) * (1 - v) + (c[2][0] - c[3][0]) * v;
  const uy = (c[1][1] - c[0][1]) * (1 - v) + (c[2][1] - c[3][1]) * v;
  return (
    ux * ((c[3][1] - c[0][1]) * (1 - u) + (c[2][1] - c[1][1]) * u) -
    uy * ((c[3][0] - c[0][0]) * (1 - u) + (c[2][0] - c[1][0]) * u)
  );
}

/** The flux of a side's current out through the four sides of facet (i, j). `through` is cumulative along that side. */
function facetFluxes(side: number, through: number[], [u, v]: Axis[], i: number, j: number, out: Float64Array): void {
  const alongU = side % 2 === 1;
  const main = alongU ? u.charge : v.charge;
  const other = alongU ? v.charge : u.charge;
  const m = alongU ? i : j;
  const n = alongU ? j : i;
  const start = side === 0 || side === 3 ? 1 : 0;
  const share = through[n + 1] - through[n];
  // A sideways current makes up any difference between the side's profile and the charge's.
  const column = main[m + 1] - main[m];
  out[alongU ? 3 : 0] = (start - main[m]) * share;
  out[alongU ? 1 : 2] = (main[m + 1] - start) * share;
  out[alongU ? 0 : 3] = (through[n] - other[n]) * column;
  out[alongU ? 2 : 1] = (other[n + 1] - through[n + 1]) * column;
}

/** In each facet, a current is linear, with the exact mean. */
function facetsOf(shape: CellShape, c: Point[], axes: [Axis, Axis], profiles: number[]): Float32Array {
  const [u, v] = axes;
  const facets = new Float32Array((u.breaks.length - 1) * (v.breaks.length - 1) * FACET);
  const throughs = profiles.map((profile, side) => axes[side % 2].breaks.map(CUMULATIVE[profile]));
  const flux = new Float64Array(4);
  for (let i = 0, at = 0; i < u.breaks.length - 1; i++) {
    for (let j = 0; j < v.breaks.length - 1; j++, at += FACET) {
      const p = [
        pointIn(c, u.breaks[i], v.breaks[j]),
        pointIn(c, u.breaks[i + 1], v.breaks[j]),
        pointIn(c, u.breaks[i + 1], v.breaks[j + 1]),
        pointIn(c, u.breaks[i], v.breaks[j + 1]),
      ];
      const triangle = v.breaks[j + 1] === 1 && distance(c[2], c[3]) === 0;
      if (triangle) p[2] = p[3] = c[2];
      const area = jacobian(p, 0.5, 0.5);
      const weights = [
        jacobian(p, 1 / 3, 1 / 3),
        jacobian(p, 2 / 3, 1 / 3),
        jacobian(p, 2 / 3, 2 / 3),
        jacobian(p, 1 / 3, 2 / 3),
      ];
      let cx = 0;
      let cy = 0;
      for (let k = 0; k < 4; k++) {
        facets[at + 2 * k] = p[k][0];
        facets[at + 2 * k + 1] = p[k][1];
        cx += (p[k][0] * weights[k]) / (4 * area);
        cy += (p[k][1] * weights[k]) / (4 * area);
      }
      facets[at + 8] = cx;
      facets[at + 9] = cy;
      facets[at + 10] = ((u.charge[i + 1] - u.charge[i]) * (v.charge[j + 1] - v.charge[j])) / area;
      facets[at + 11] = area;
      const ux = (p[1][0] + p[2][0] - p[0][0] - p[3][0]) / 2;
      const uy = (p[1][1] + p[2][1] - p[0][1] - p[3][1]) / 2;
      const vx = (p[2][0] + p[3][0] - p[0][0] - p[1][0]) / 2;
      const vy = (p[2][1] + p[3][1] - p[0][1] - p[1][1]) / 2;
      for (let side = 0; side < 4; side++) {
        if (shape.closed[side]) continue;
        facetFluxes(side, throughs[side], axes, i, j, flux);
        let mx = 0;
        let my = 0;
        for (let k = 0; k < 4; k++) {
          mx += (flux[k] * ((p[k][0] + p[(k + 1) % 4][0]) / 2 - cx)) / area;
          my += (flux[k] * ((p[k][1] + p[(k + 1) % 4][1]) / 2 - cy)) / area;
        }
        // How fast the current rises along u and along v, less what the mean carries through sides that taper.
        const taper = mx * (p[2][1] - p[1][1] + p[0][1] - p[3][1]) - my * (p[2][0] - p[1][0] + p[0][0] - p[3][0]);
        const total = flux[0] + flux[1] + flux[2] + flux[3];
        const du = (triangle ? total / 2 : flux[1] + flux[3] - taper) / (area * area);
        const dv = total / (area * area) - du;
        const x = at + 12 + 6 * side;
        const y = x + 3;
        facets[x] = mx;
        facets[x + 1] = du * ux * vy - dv * vx * uy;
        facets[x + 2] = (dv - du) * ux * vx;
        facets[y] = my;
        facets[y + 1] = (du - dv) * uy * vy;
        facets[y + 2] = dv * vy * ux - du * uy * vx;
      }
    }
  }
  return facets;
}

/** Quadrature along an axis that respects its facets. */
function fineRule({ breaks }: Axis, slenderness: number): Rule & { facet: number[] } {
  const rule = { x: [] as number[], w: [] as number[], facet: [] as number[] };
  for (let i = 0; i < breaks.length - 1; i++) {
    const length = breaks[i + 1] - breaks[i];
    const aspect = length * slenderness;
    const { x, w } = aspect > 1.45 ? CLUSTERED : gauss(length === 1 && aspect > 0.15 ? 4 : length > 0.45 ? 3 : 2);
    for (let n = 0; n < x.length; n++) {
      rule.x.push(breaks[i] + length * x[n]);
      rule.w.push(length * w[n]);
      rule.facet.push(i);
    }
  }
  return rule;
}

const [HALFWAY, FULL] = [4 * 64, 16].map((points) => new Float32Array(points * POINT));

/** Moves the weights of a grid of points onto other nodes along its slower axis, and transposes it. */
function transfer(
  weights: Float32Array,
  from: number[],
  across: number,
  to: number[],
  moved: Float32Array,
  at = 0,
): Float32Array {
  moved.fill(0, at, at + to.length * across * POINT);
  for (let i = 0; i < from.length; i++) {
    const shares = lagrange(to, from[i]);
    for (let n = 0; n < to.length; n++) {
      for (let j = 0; j < across; j++) {
        const source = (i * across + j) * POINT;
        const target = at + (j * to.length + n) * POINT;
        const share = shares[n];
        for (let k = 2; k < POINT; k++) moved[target + k] += share * weights[source + k];
      }
    }
  }
  return moved;
}

/** The Gauss nodes of 1, 2 and 4 points for the charge along an axis. */
function nodesOf({ singular }: Axis, weight: (node: number) => number): number[][] {
  const four = GAUSS_NODES[singular];
  const moment = (f: (x: number) => number): number => four.reduce((total, x, i) => total + weight(i) * f(x), 0);
  const mean = moment((x) => x);
  const variance = moment((x) => (x - mean) ** 2);
  const lean = moment((x) => (x - mean) ** 3) / (2 * variance);
  const spread = Math.sqrt(lean * lean + variance);
  return [[mean], [mean + lean - spread, mean + lean + spread], four];
}

/** Rules of 1, 2 and 4 points each way for smooth kernels. Their weights integrate the kernel's interpolant exactly. */
function rulesOf(c: Point[], axes: Axis[], points: Float32Array, us: number[], vs: number[]): Float32Array {
  const [fourU, fourV] = axes.map(({ singular }) => GAUSS_NODES[singular]);
  const full = transfer(transfer(points, us, vs.length, fourU, HALFWAY), vs, 4, fourV, FULL);
  const charge = (first: number, step: number): number =>
    range(4).reduce((total, n) => total + full[(first + n * step) * POINT + 2], 0);
  const optionsV = nodesOf(axes[1], (j) => charge(j, 4));
  const rules = new Float32Array(49 * POINT);
  let at = 0;
  for (const u of nodesOf(axes[0], (i) => charge(4 * i, 1))) {
    const half = transfer(full, fourU, 4, u, HALFWAY);
    for (const v of optionsV) {
      transfer(half, fourV, u.length, v, rules, at);
      for (let n = 0; n < u.length * v.length; n++, at += POINT) {
        rules[at] = mapped(c, 0, u[Math.floor(n / v.length)], v[n % v.length]);
        rules[at + 1] = mapped(c, 1, u[Math.floor(n / v.length)], v[n % v.length]);
      }
    }
  }
  return rules;
}

/** A cell's facets alone, which is all that fields and loss need. */
export function facetBasis(shape: CellShape): Omit<CellBasis, 'points' | 'rules'> {
  const centre = centreOf(shape);
  const corners = shape.corners.map((p) => minus(p, centre));
  const profiles = sideProfiles(shape);
  const axes = axesOf(shape, corners, profiles);
  return { centre, corners, axes, facets: facetsOf(shape, corners, axes, profiles) };
}

/** `aspect` is the length along u over that along v of the cells that will use it. */
export function cellBasis(shape: CellShape, aspect: number): CellBasis {
  const basis = facetBasis(shape);
  const { corners, axes, facets } = basis;
  const [u, v] = [fineRule(axes[0], aspect), fineRule(axes[1], 1 / aspect)];
  const points = new Float32Array(u.x.length * v.x.length * POINT);
  for (let i = 0, at = 0; i < u.x.length; i++) {
    for (let j = 0; j < v.x.length; j++, at += POINT) {
      const facet = (u.facet[i] * (axes[1].breaks.length - 1) + v.facet[j]) * FACET;
      const x = mapped(corners, 0, u.x[i], v.x[j]);
      const y = mapped(corners, 1, u.x[i], v.x[j]);
      const area = u.w[i] * v.w[j] * jacobian(corners, u.x[i], v.x[j]);
      points[at] = x;
      points[at + 1] = y;
      points[at + 2] = area * facets[facet + 10];
      for (let k = 0, from = facet + 12; k < 8; k++, from += 3) {
        points[at + 4 + k] =
          area *
          (facets[from] + facets[from + 1] * (x - facets[facet + 8]) + facets[from + 2] * (y - facets[facet + 9]));
      }
    }
  }
  return { ...basis, points, rules: rulesOf(corners, axes, points, u.x, v.x) };
}
