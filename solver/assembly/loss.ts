import { type Complex, complex } from '../../common/complex.js';
import { hertzOf, range } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/board/sheet.js';
import { type Copper, groundDistances, type Stack, separation } from '../../geometry/board/stack.js';
import { areaOf, type Cell } from '../../geometry/mesh/cell.js';
import { distance } from '../../geometry/polygons/polygon.js';
import { overlapsOf } from '../basis/rooftops.js';
import { STOPPING, type Thickening, wheelerWidening } from '../basis/thickness.js';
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

/** The loss of strips, vias and the free edges of slots. The rest of a ground's loss is in the Green's functions. */
export function conductorLoss(
  engine: Engine,
  stack: Stack,
  sheets: Sheet[],
  all: Cell[],
  thickening?: Thickening,
): LocalTerm[] {
  const term = (impedance: (hertz: number, k: number) => Complex): LocalTerm => ({
    rows: [],
    columns: [],
    values: [],
    factor: (k) => impedance(hertzOf(k), k).mul(complex(0, -1)),
  });
  return sheets.flatMap(({ kind, conductor, level, bottom }, s) => {
    const copper: Copper | undefined = stack.conductors[conductor].copper;
    if (!copper) return [];
    const cells = all.filter(({ sheet, role }) => sheet === s && role !== 'lead');
    const stop = STOPPING * copper.thickness;
    if (kind === 'via') {
      const wall = term((hertz) => groundImpedance(copper, hertz));
      for (const cell of cells)
        addCell(wall, cell, () => separation(stack, level, bottom) / distance(cell.corners[0], cell.corners[1]));
      return [wall];
    }
    if (kind === 'slot') {
      // The field along the ground beside a slot has the same ∫H² as the field through the slot.
      const freeEdge = term((hertz, k) => groundImpedance(copper, hertz).scale(2 / (k * k)));
      const overlaps = overlapsOf(engine, cells, stop);
      for (const [c, cell] of cells.entries()) addCell(freeEdge, cell, () => overlaps[17 * c + 16]);
      return [freeEdge];
    }
    const [even, odd] = range(2).map((part) => term((hertz) => stripImpedances(copper, hertz)[part]));
    const heights = groundDistances(stack, level);
    const none = [false, false, false, false];
    const edgeless = cells.map((cell) => ({ ...cell, freeSides: none, freeCorners: none }));
    const [flat, crowded] = [edgeless, cells].map((shapes) => overlapsOf(engine, shapes, stop));
    for (const [c, cell] of cells.entries()) {
      const lopsided = cell.width ? imbalance(cell.width, heights) ** 2 : 0;
      // The walls carry current too, as if the strip were wider.
      const walls = cell.width && (2 * wheelerWidening(copper.thickness, heights, cell.width)) / cell.width;
      const spread = (levelling(cell, Math.min(...heights), stop) * (thickening?.(cell)?.[3] ?? 1)) / (1 + walls);
      addCell(even, cell, (i, j) => flat[17 * c + 4 * i + j]);
      // Crowding, like the imbalance, is a skin effect: it fades out towards DC.
      addCell(odd, cell, (i, j) => spread * crowded[17 * c + 4 * i + j] + (lopsided - 1) * flat[17 * c + 4 * i + j]);
    }
    return [even, odd];
  });
}
