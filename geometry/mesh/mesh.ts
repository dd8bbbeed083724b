import { least } from '../../common/numbers.js';
import type { Sheet } from '../board/sheet.js';
import type { Point } from '../polygons/polygon.js';
import type { Barrel } from './barrels.js';
import { type Cell, sizeOf } from './cell.js';
import type { FeedPlan } from './feeds.js';
import type { Tiling } from './tiling.js';

export interface Feed extends FeedPlan {
  /** For each strip, at the far end of its lead: the cross-section's nodes, and the unknowns that flow out between them. */
  ends: { sheet: number; nodes: Point[]; unknowns: number[] }[];
}

export interface Mesh {
  sheets: Sheet[];
  /** In order of sheet, as are the unknowns. */
  cells: Cell[];
  /** The first cell and the first unknown of each sheet, and then the totals. */
  cellStarts: number[];
  unknownStarts: number[];
  unknowns: number;
  feeds: Feed[];
  /** For each port and then each lumped part, the signed unknowns that cross its gap; none for an edge port. */
  gaps: number[][];
  tilings: Tiling[];
  barrels: Barrel[];
  /** Whether it is another mesh with its nodes moved. */
  moved: boolean;
}

/** The size of the smallest cell on the sheets of one kind. Infinity if there is none. */
export const smallestCell = ({ cells, sheets }: Mesh, kind: Sheet['kind']): number =>
  least(cells.filter(({ sheet }) => sheets[sheet].kind === kind).map(sizeOf));
