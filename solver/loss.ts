import { type Complex, complex } from '../common/complex.js';
import { gauss, hertzOf, range } from '../common/numbers.js';
import type { Cell, CellShape, Mesh } from '../geometry/mesh/mesh.js';
import { distance } from '../geometry/plane.js';
import { type Copper, groundDistances, type Stack, separation } from '../geometry/stack.js';
import { type Axis, FACET, facetBasis, jacobian, pointIn } from './basis.js';
import { addCell, type LocalTerm } from './local.js';
import { planeImpedance, stripImpedances } from './materials.js';
import { wheelerWidening } from './thickness.js';

/**
 * Where ∫J² must stop short of a rim, as a share of the thickness, for a thin strip to lose as much as one with
 * square edges: 1/(4π·e^π). Lewin (1984); Vainshtein and Zhurav (1986).
 */
const STOPPING = 1 / (4 * Math.PI * Math.exp(Math.PI));

/** For each strip of facets: the true ∫J² of a 1/√d current over that of its step. */
function crowding({ singular, breaks, size }: Axis, stop: number): number[] {
  return breaks.slice(1).map((high, i) => {
    if (!singular) return 1;
    const low = breaks[i];
    const [near, far] = singular === 1 || (singular === 3 && low + high < 1) ? [low, high] : [1 - high, 1 - low];
    const stepped = (4 * (Math.sqrt(far) - Math.sqrt(near)) ** 2) / (far - near);
    return Math.max(0.1, Math.log(far / Math.max(near, stop / size)) / stepped);
  });
}

/** ∫f·f between a cell's four currents, and ∫q², with the rim's singularity counted as far as `stop`. */
function overlaps(shape: CellShape, stop: number): { currents: Float64Array; charge: number } {
  const { facets, axes, corners } = facetBasis(shape);
  const [us, vs] = axes.map((axis) => crowding(axis, stop));
  const currents = new Float64Array(16);
  const f = new Float64Array(8);
  const { x } = gauss(2);
  let charge = 0;
  for (let n = 0; n < us.length * vs.length; n++) {
    const [i, j, at] = [Math.floor(n / vs.length), n % vs.length, n * FACET];
    const weight = (axes[0].singular && axes[1].singular ? Math.max(us[i], vs[j]) : us[i] * vs[j]) * facets[at + 11];
    charge += weight * facets[at + 10] ** 2;
    for (let q = 0; q < 4; q++) {
      const [u, v] = [i, j].map(
        (m, d) => axes[d].breaks[m] + (axes[d].breaks[m + 1] - axes[d].breaks[m]) * x[(q >> d) & 1],
      );
      const p = pointIn(corners, u, v);
      for (let k = 0, from = at + 12; k < 8; k++, from += 3) {
        f[k] = facets[from] + facets[from + 1] * (p[0] - facets[at + 8]) + facets[from + 2] * (p[1] - facets[at + 9]);
      }
      for (let e = 0; e < 16; e++)
        currents[e] += (weight / 4) * (f[2 * (e >> 2)] * f[2 * (e & 3)] + f[2 * (e >> 2) + 1] * f[2 * (e & 3) + 1]);
    }
  }
  return { currents, charge };
}

/**
 * The difference of the currents on a strip's two faces, over their sum: the field of its image in the nearer
 * ground, averaged across it. It runs from 0 for a narrow or centred strip to 1 for a wide microstrip.
 */
function imbalance(width: number, [above, below]: [number, number]): number {
  const [near, far] = [Math.min(above, below), Math.max(above, below)];
  if (near === Infinity) return 0;
  const ratio = width / (2 * near);
  const wide = far === Infinity ? 1 : (far - near) / (far + near);
  return wide * (2 / Math.PI) * (Math.atan(ratio) - Math.log1p(ratio * ratio) / (2 * ratio));
}

/**
 * A rim cell's true ∫J² over that of its basis. The basis falls as 1/√d right across the cell, while the true current
 * levels off towards the strip's middle, or over a near ground. So for the same current it has less at the rim.
 */
function levelling({ rimSides, corners, width }: Cell, height: number, stop: number): number {
  const side = rimSides.indexOf(true);
  if (side < 0 || rimSides[(side + 2) % 4]) return 1;
  const depth = jacobian(corners, 0.5, 0.5) / distance(corners[side], corners[(side + 1) % 4]);
  // The second terms of the charge within a distance of the rim: of a lone strip, and of a half plane over a ground.
  const share = Math.sqrt(Math.min(0.5, depth / width));
  const excess = Math.hypot(Math.asin(share) / share - 1, (Math.PI * depth) / (18 * height));
  return (1 + (6 * excess) / Math.max(2, Math.log(depth / stop))) / (1 + excess) ** 2;
}

/** The loss of strips, vias and the rims of slots. The rest of a ground's loss is in the Green's functions. */
export function conductorLoss(stack: Stack, mesh: Mesh): LocalTerm[] {
  const term = (impedance: (hertz: number, k: number) => Complex): LocalTerm => ({
    rows: [],
    columns: [],
    values: [],
    factor: (k) => impedance(hertzOf(k), k).mul(complex(0, -1)),
  });
  return mesh.sheets.flatMap(({ kind, conductor, level, bottom }, s) => {
    const copper: Copper | undefined = stack.conductors[conductor].copper;
    if (!copper) return [];
    const cells = mesh.cells.slice(mesh.cellStarts[s], mesh.cellStarts[s + 1]).filter(({ role }) => role !== 'lead');
    const stop = STOPPING * copper.thickness;
    if (kind === 'via') {
      const wall = term((hertz) => planeImpedance(copper, hertz));
      for (const cell of cells)
        addCell(wall, cell, () => separation(stack, level, bottom) / distance(cell.corners[0], cell.corners[1]));
      return [wall];
    }
    if (kind === 'slot') {
      // The field along the ground beside a slot has the same ∫H² as the field through the slot.
      const rim = term((hertz, k) => planeImpedance(copper, hertz).scale(2 / (k * k)));
      for (const cell of cells) {
        const { charge } = overlaps(cell, stop);
        addCell(rim, cell, () => charge);
      }
      return [rim];
    }
    const [even, odd] = range(2).map((part) => term((hertz) => stripImpedances(copper, hertz)[part]));
    const heights = groundDistances(stack, level);
    const none = [false, false, false, false];
    for (const cell of cells) {
      const flat = overlaps({ ...cell, rimSides: none, rimCorners: none }, stop).currents;
      const crowded = overlaps(cell, stop).currents;
      const lopsided = cell.width ? imbalance(cell.width, heights) ** 2 : 0;
      // The walls carry current too, as if the strip were wider.
      const walls = cell.width && (2 * wheelerWidening(copper.thickness, heights, cell.width)) / cell.width;
      const spread = levelling(cell, Math.min(...heights), stop) / (1 + walls);
      addCell(even, cell, (i, j) => flat[4 * i + j]);
      // Crowding, like the imbalance, is a skin effect: it fades out towards DC.
      addCell(odd, cell, (i, j) => spread * crowded[4 * i + j] + (lopsided - 1) * flat[4 * i + j]);
    }
    return [even, odd];
  });
}
