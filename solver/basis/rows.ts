// The row of cells that runs across a strip from one of its edges.
import { sum } from '../../common/numbers.js';
import type { CellShape } from '../../geometry/mesh/cell.js';
import { areaOf } from '../../geometry/mesh/cell.js';
import type { Segment } from '../../geometry/polygons/polygon.js';
import { distance } from '../../geometry/polygons/polygon.js';

export const sideOf = ({ corners }: CellShape, side: number): Segment => [corners[side % 4], corners[(side + 1) % 4]];

/** Its mean distance from a side to the one opposite. */
export const cellDepth = (cell: CellShape, side: number): number => areaOf(cell) / distance(...sideOf(cell, side));

/** A row from its first cells. The far side is taken to be meshed like the near one. */
function guessRow([first, second = 2.5 * first]: number[], width: number): number[] {
  if (width < 2.15 * first) return [first, Math.max(width - first, 0.3 * first)];
  const half = [first];
  for (let next = second; width - 2 * sum(half) > 2.15 * next && half.length < 4; next *= 2.5) half.push(next);
  return [...half, width - 2 * sum(half), ...half.toReversed()];
}

/** For a cell, its free side, the strip's width there and its own depth: the depths of the cells across. A guess if they form no row. */
export function depthsAcross(
  cells: CellShape[],
): (cell: CellShape, side: number, width: number, depth: number) => number[] {
  const nameOf = (sheet: number, [a, b]: Segment): string =>
    `${sheet} ${Math.round(a[0] * 1e8 + 0.37)} ${Math.round(a[1] * 1e8 + 0.37)} ${Math.round(b[0] * 1e8 + 0.37)} ${Math.round(b[1] * 1e8 + 0.37)}`;
  const bySide = new Map<string, [CellShape, number]>();
  for (const cell of cells)
    for (let side = 0; side < 4; side++)
      if (!cell.closed[side]) bySide.set(nameOf(cell.sheet, sideOf(cell, side)), [cell, side]);
  return (first, edge, width, depth) => {
    const depths: number[] = [];
    for (let next: [CellShape, number] | undefined = [first, edge]; next && depths.length < 8; ) {
      const [cell, side]: [CellShape, number] = next;
      depths.push(depths.length ? cellDepth(cell, side) : depth);
      if (cell.freeSides[(side + 2) % 4] && (depths.length === 1 || Math.abs(sum(depths) / width - 1) < 0.1))
        return depths;
      const [from, to] = sideOf(cell, side + 2);
      next = bySide.get(nameOf(cell.sheet, [to, from]));
    }
    return guessRow(depths, width);
  };
}
