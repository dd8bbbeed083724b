// Thick copper as a sheet. The layer that it fills becomes an admittance across the stack's lines, at the sheet's level.

import QuickLRU from 'quick-lru';
import { SOLVER, THICKNESS } from '../../../common/defaults.js';
import { groundDistances, type Stack } from '../../../geometry/board/stack.js';
import { type Filler, fillerAcross, fillerOf } from './filler.js';
import { type Fitted, fitLayer, type LayerFit, type Surroundings } from './fit.js';
import type { Rim } from './rim.js';

export interface CopperLayer {
  thickness: number;
  filler: Filler;
  /** For currents, and for charges. */
  fits: LayerFit[];
  rims: Rim[];
}

const fitted = new QuickLRU<string, Fitted>({ maxSize: 4 * SOLVER.keptTables });

/** `heights` start with the ground on the board's side. The sections have a board over one ground, or two grounds and no board. */
function fitFor(heights: number[], board: number): Fitted {
  const within = heights.filter((height) => height < THICKNESS.furthest).sort((a, b) => a - b);
  const even = board === 1 || (within.length > 1 && Math.max(board, 1 / board) < THICKNESS.alike);
  const round: Surroundings = even
    ? { heights: [within[0] ?? THICKNESS.furthest, within[1] ?? Infinity], board: 1 }
    : { heights: [Math.min(heights[0], THICKNESS.furthest), Infinity], board };
  const key = `${round.heights} ${round.board}`;
  if (!fitted.has(key)) fitted.set(key, fitLayer(round));
  return fitted.get(key) as Fitted;
}

/** Nothing for a ground, or for thin copper. */
export function copperLayerOf(stack: Stack, conductor: number): CopperLayer | undefined {
  const { copper, ground, level } = stack.conductors[conductor];
  if (ground || !copper?.thick) return undefined;
  const [{ thickness }, filler] = [copper, fillerOf(stack, conductor)];
  const heights = groundDistances(stack, level).map((height) => height / thickness);
  if (!filler.side) heights.reverse();
  const boards = [1, filler.board / fillerAcross(filler, thickness)];
  const found = boards.map((board) => fitFor(heights, board));
  return { thickness, filler, fits: found.map(({ fit }) => fit), rims: found.map(({ rim }) => rim(thickness)) };
}
