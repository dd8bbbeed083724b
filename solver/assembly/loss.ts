import { type Complex, complex } from '../../common/complex.js';
import { hertzOf, range, sum } from '../../common/numbers.js';
import { levelsOf } from '../../geometry/board/sheet.js';
import { type Copper, depthOf, groundDistances, type Stack } from '../../geometry/board/stack.js';
import { spanOf, type Via } from '../../geometry/board/vias.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { areaOf, type Cell, centreOf, edgeless, sideOf, sizeOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { distance, distanceToOutline } from '../../geometry/polygons/polygon.js';
import { rimLoss, slotRimLoss } from '../basis/rims.js';
import { overlapsOf } from '../basis/rooftops.js';
import { copperLayerOf } from '../green/copper/layer.js';
import { type Rim, STOPPING } from '../green/copper/rim.js';
import { groundImpedance, stripImpedances } from '../green/materials.js';
import type { Engine } from '../runtime/engine.js';
import { addCell, type LocalTerm } from './local.js';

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
 * An edge cell's true ∫J² over that of its basis. The basis falls as 1/√d right across the cell, while the true current
 * levels off towards the strip's middle, or over a near ground. So for the same current it has less at the free edge.
 */
function levelling(cell: Cell, height: number, stop: number): number {
  const { freeSides, corners, width } = cell;
  const side = freeSides.indexOf(true);
  if (side < 0 || freeSides[(side + 2) % 4]) return 1;
  const depth = areaOf(cell) / distance(corners[side], corners[(side + 1) % 4]);
  // The second terms of the charge within a distance of the free edge: of a lone strip, and of a half plane over a ground.
  const share = Math.sqrt(Math.min(0.5, depth / width));
  const excess = Math.hypot(Math.asin(share) / share - 1, (Math.PI * depth) / (18 * height));
  return (1 + (6 * excess) / Math.max(2, Math.log(depth / stop))) / (1 + excess) ** 2;
}

/**
 * The same for a slot's charge. In a corner the basis goes as 1/√(xy), and the true charge as r^0.297 times that, as on a
 * quarter plane. With Λ = ln(size/stop), their ∫ρ² for one total are as Λ² to 5.39·(Λ − 1.55).
 */
function slotLevelling(cell: Cell, stop: number): number {
  if (cell.freeSides.filter(Boolean).length !== 2 || cell.freeSides[0] === cell.freeSides[2])
    return levelling(cell, Infinity, stop);
  const log = Math.max(3.1, Math.log(Math.sqrt(areaOf(cell)) / stop));
  return (5.39 * (log - 1.55)) / log ** 2;
}

/** How far an edge of this thickness seems to stand out (Wheeler, 1965), given the grounds and its strip's width. */
function wheelerWidening(thickness: number, heights: number[], width: number): number {
  const reach = 1 / Math.hypot(...heights.map((height) => 1 / (2 * height)), 1 / (4 * Math.PI * width));
  return (thickness / (2 * Math.PI)) * Math.log(Math.E * (1 + reach / thickness));
}

/** The mean over a cell's free sides of something that depends on its depth behind each. Nothing if it has none. */
function overEdges(cell: Cell, of: (depth: number) => number): number | undefined {
  const sides = range(4).filter((side) => cell.freeSides[side]);
  if (!sides.length) return undefined;
  const share = (side: number): number => (cell.freeSides[(side + 2) % 4] ? 0.5 : distance(...sideOf(cell, 2)) ? 1 : 2);
  return sum(sides.map((side) => of((share(side) * areaOf(cell)) / distance(...sideOf(cell, side))))) / sides.length;
}

/** The share of a cell's ∫J² that is on the faces of thick copper. The rest of an edge's current is on its sidewall. */
function onFaces(cell: Cell, rim: Rim): number {
  const share = (depth: number): number => depth / rim.thinDepth(depth);
  return overEdges(cell, share) ?? (cell.freeCorners.includes(true) ? share(Math.sqrt(areaOf(cell))) : 1);
}

/** X is an impedance over j·η0. */
const term = (impedance: (hertz: number, k: number) => Complex): LocalTerm => ({
  rows: [],
  columns: [],
  values: [],
  factor: (k) => impedance(hertzOf(k), k).mul(complex(0, -1)),
});

/** A barrel is plated as thick as the upper of its conductors that has a thickness. As a flat sheet, the tube is thinner. */
export function platingOf({ conductors }: Stack, via: Via): Copper | undefined {
  const [top, bottom] = spanOf(via);
  const copper = conductors.slice(top, bottom + 1).find((own) => own.copper)?.copper;
  const depth = Math.min(copper?.thickness ?? 0, via.diameter / 2);
  return copper && { ...copper, thickness: depth * (1 - depth / via.diameter) };
}

/** Zs·∫J² over the barrels. A current that is whole over h and falls over d adds h + d/3, and d/6 with its neighbour. */
export function barrelLoss(
  { stack, vias }: Pick<Layout, 'stack' | 'vias'>,
  { sheets, barrels }: Pick<Mesh, 'sheets' | 'barrels'>,
  cells: Cell[],
): LocalTerm[] {
  const terms = new Map<string, LocalTerm>();
  for (const cell of cells) {
    const copper = cell.via === undefined ? undefined : platingOf(stack, vias[cell.via]);
    if (cell.via === undefined || !copper) continue;
    const key = JSON.stringify(copper);
    const own = terms.get(key) ?? term((hertz) => groundImpedance(copper, hertz));
    terms.set(key, own);
    const share = cell.harmonic === undefined ? barrels[cell.via].walls : cell.harmonic ? 0.5 : 1;
    const perHeight = share / (Math.PI * vias[cell.via].diameter);
    const [top, flatTop, flatBottom, bottom] = levelsOf(sheets[cell.sheet]).map((level) => depthOf(stack, level));
    const height = bottom - top;
    // A segment's two unknowns both flow upward, though one enters it and the other leaves.
    if (sheets[cell.sheet].kind === 'barrel') addCell(own, cell, (i, j) => (i === j ? 0 : (-perHeight * height) / 6));
    else addCell(own, cell, () => (perHeight * (height + 2 * (flatBottom - flatTop))) / 3);
  }
  return [...terms.values()];
}

/** The loss of strips, vias and the free edges of slots. The rest of a ground's loss is in the Green's functions. */
export function conductorLoss(
  engine: Engine,
  layout: Pick<Layout, 'stack' | 'vias'>,
  { sheets, barrels }: Mesh,
  all: Cell[],
): LocalTerm[] {
  const { stack } = layout;
  const flatTerms = sheets.flatMap(({ kind, conductor, level, bottom }, s) => {
    const copper: Copper | undefined = stack.conductors[conductor].copper;
    if (!copper || level !== bottom) return [];
    const cells = all.filter(({ sheet, role }) => sheet === s && role !== 'lead');
    const stop = STOPPING * copper.thickness;
    if (kind === 'slot') {
      // The field along the ground beside a slot has the same ∫H² as the field through the slot.
      const freeEdge = term((hertz, k) => groundImpedance(copper, hertz).scale(2 / (k * k)));
      const overlaps = overlapsOf(engine, cells, stop);
      for (const [c, cell] of cells.entries()) {
        const sidewall = copper.thick ? overEdges(cell, (depth) => slotRimLoss(depth, copper.thickness)) : 1;
        addCell(freeEdge, cell, () => (sidewall ?? 1) * slotLevelling(cell, stop) * overlaps[17 * c + 16]);
      }
      return [freeEdge];
    }
    const [even, odd] = range(2).map((part) => term((hertz) => stripImpedances(copper, hertz)[part]));
    const heights = groundDistances(stack, level);
    const [rim] = copperLayerOf(stack, conductor)?.rims ?? [];
    const [flat, crowded] = [cells.map(edgeless), cells].map((shapes) => overlapsOf(engine, shapes, stop));
    const edges = cells.flatMap((cell) =>
      range(4).flatMap((side) => (cell.freeSides[side] ? [sideOf(cell, side)] : [])),
    );
    // Only a cell that is narrower than the copper is thick can lie in the sliver at an edge.
    const inner = (cell: Cell, { weight }: Rim): number =>
      areaOf(cell) < copper.thickness * sizeOf(cell) ? weight(distanceToOutline(centreOf(cell), edges)) : 1;
    for (const [c, cell] of cells.entries()) {
      const faces = rim ? onFaces(cell, rim) : 1;
      const lopsided = cell.width ? (faces * imbalance(cell.width, heights)) ** 2 : 0;
      // The sidewalls of copper that is solved as thin carry current too, as if the strip were wider.
      const sidewalls = rim
        ? (overEdges(cell, (depth) => rimLoss(depth, copper.thickness, rim)) ?? faces * inner(cell, rim))
        : 1 / (1 + (cell.width && (2 * wheelerWidening(copper.thickness, heights, cell.width)) / cell.width));
      const spread = levelling(cell, Math.min(...heights), stop) * sidewalls;
      addCell(even, cell, (i, j) => flat[17 * c + 4 * i + j]);
      // Crowding, like the imbalance, is a skin effect: it fades out towards DC.
      addCell(odd, cell, (i, j) => spread * crowded[17 * c + 4 * i + j] + (lopsided - 1) * flat[17 * c + 4 * i + j]);
    }
    return [even, odd];
  });
  return [...flatTerms, ...barrelLoss(layout, { sheets, barrels }, all)];
}
