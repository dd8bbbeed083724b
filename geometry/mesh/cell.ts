import { cross, distance, minus, type Point, type Segment } from '../polygons/polygon.js';

/**
 * The image of the unit square (u, v), with corners (0, 0), (1, 0), (1, 1), (0, 1); a triangle repeats the last.
 * Side i runs from corner i to the next.
 */
export interface CellShape {
  sheet: number;
  corners: Point[];
  /** Which sides lie on a free edge, and which corners. */
  freeSides: boolean[];
  freeCorners: boolean[];
  /** Sides through which no current flows in the plane. */
  closed: boolean[];
  /** On a round barrel, whose square the corners are: n for cos nφ, and −n for sin nφ. */
  harmonic?: number;
}

export interface Cell extends CellShape {
  /** For each side, ±(unknown + 1), positive where the unknown flows out of the cell; 0 for none. */
  signedUnknowns: number[];
  /** A lead belongs to a port, and is no part of the board. One unknown runs right through a bridge. */
  role: 'board' | 'lead' | 'barrel' | 'bridge';
  /** The width of the track that it lies in. */
  width: number;
  /** The number of its via, if it is on a barrel. */
  via?: number;
}

export const centreOf = ({ corners: c }: CellShape): Point => [
  (c[0][0] + c[2][0] + (c[1][0] + c[3][0])) / 4,
  (c[0][1] + c[2][1] + (c[1][1] + c[3][1])) / 4,
];

export const sizeOf = ({ corners: c }: CellShape): number =>
  Math.max(distance(c[0], c[1]), distance(c[1], c[2]), distance(c[2], c[3]), distance(c[3], c[0]));

export const areaOf = ({ corners: c }: CellShape): number => cross(minus(c[2], c[0]), minus(c[3], c[1])) / 2;

export const sideOf = ({ corners }: CellShape, side: number): Segment => [corners[side], corners[(side + 1) % 4]];

/** The same cell with no singular edge. */
export const edgeless = <T extends CellShape>(cell: T): T => ({
  ...cell,
  freeSides: [false, false, false, false],
  freeCorners: [false, false, false, false],
});

/** Its mean distance from a side to the one opposite. */
export const cellDepth = (cell: CellShape, side: number): number => areaOf(cell) / distance(...sideOf(cell, side));
