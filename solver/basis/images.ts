import { range } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/board/sheet.js';
import type { CellShape } from '../../geometry/mesh/cell.js';
import type { Box, Point } from '../../geometry/polygons/polygon.js';
import { boundsOf } from '../../geometry/polygons/polygon.js';
import { boxesOverlap, widened } from '../../geometry/polygons/proximity.js';

/** A cell as a box's walls mirror it. */
export interface CellImage extends CellShape {
  /** The number of the cell. */
  of: number;
  sign: number;
  /** Whether its sides 1 and 3 have changed places, to keep its corners anticlockwise. */
  mirrored: boolean;
}

/** The corners' new order turns φ into π − φ. */
const mirroredSign = (harmonic = 0): number => (harmonic % 2 ? -1 : 1) * (harmonic < 0 ? -1 : 1);

/** The images that come within `reach` of the cells, cell by cell. A wall turns the sign of an electric current's. */
export function imagesOf(cells: CellShape[], sheets: Sheet[], box: Box, reach: number): CellImage[] {
  const near = widened(boundsOf(cells.flatMap(({ corners }) => corners)), reach);
  const sizes = [box[2] - box[0], box[3] - box[1]];
  const [across, up] = sizes.map((size) => range(-Math.ceil(reach / size), Math.ceil(reach / size) + 1));
  const copies = across.flatMap((i) => up.flatMap((j) => (i || j ? [[i, j]] : [])));
  return cells.flatMap((cell, of) =>
    copies.flatMap((copy) => {
      const corners = cell.corners.map(
        (p) =>
          p.map((x, axis) => (copy[axis] % 2 ? box[axis] + box[axis + 2] - x : x) + copy[axis] * sizes[axis]) as Point,
      );
      if (!boxesOverlap(near, boundsOf(corners))) return [];
      const mirrored = (copy[0] + copy[1]) % 2 !== 0;
      const pick = <T>(values: T[], order: number[]): T[] => (mirrored ? order.map((n) => values[n]) : values);
      const [byCorner, bySide] = [
        [1, 0, 3, 2],
        [0, 3, 2, 1],
      ];
      return {
        of,
        mirrored,
        sign: mirrored && sheets[cell.sheet].kind !== 'slot' ? -mirroredSign(cell.harmonic) : 1,
        harmonic: cell.harmonic,
        sheet: cell.sheet,
        corners: pick(corners, byCorner),
        freeCorners: pick(cell.freeCorners, byCorner),
        freeSides: pick(cell.freeSides, bySide),
        closed: pick(cell.closed, bySide),
      };
    }),
  );
}
