import type { Box, Piece, Ring } from '../polygons/polygon.js';
import { boundsOf, distanceToOutline, isInside, outlineOf } from '../polygons/polygon.js';
import type { Stack } from './stack.js';
import type { Via } from './vias.js';
import { spanOf } from './vias.js';

export interface Board {
  stack: Stack;
  /** For each conductor: its metal, or its slots if it is a ground. */
  pieces: Piece[][];
  vias: Via[];
  /** The side walls of a housing. */
  box?: Box;
}

export const boundsOfBoard = ({ pieces, vias, box }: Board): Box =>
  box ?? boundsOf([...pieces.flat(3), ...vias.map(({ at }) => at)] as Ring);

/** The conductors that a via touches, top to bottom. It meets every ground, on an island if a slot clears it. */
export function contactsOf(board: Board, via: Via): number[] {
  const [top, bottom] = spanOf(via);
  return board.stack.conductors.flatMap(({ ground }, c) => {
    if (c < top || c > bottom) return [];
    if (ground || c === top || c === bottom) return [c];
    const outline = outlineOf(board.pieces[c]);
    return isInside(via.at, outline) || distanceToOutline(via.at, outline) < via.diameter / 2 ? [c] : [];
  });
}

/** How many separate pieces of metal, or slots, each layer has. */
export const piecesByLayer = ({ stack, pieces }: Board): Record<string, number> =>
  Object.fromEntries(stack.conductors.flatMap(({ name }, c) => (pieces[c].length ? [[name, pieces[c].length]] : [])));

/** From a via's axis to the ground round the slot that it lies in; 0 if it lies in none. */
export function clearanceOf({ pieces }: Board, { at }: Via, ground: number): number {
  const outline = outlineOf(pieces[ground]);
  return isInside(at, outline) ? distanceToOutline(at, outline) : 0;
}
