// A far line's field is smooth where the line is distant, so there it is found on a grid and interpolated to the cells.

import { chebyshevNodes, greatest, least, range } from '../../../common/numbers.js';
import { boundsOf, type Point } from '../../../geometry/polygons/polygon.js';
import type { System } from '../../assembly/system.js';
import type { FieldValues, Records } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';
import type { FarZone } from './far-zone.js';
import { type FeedCells, placeOn } from './lines.js';

/** For an error near 1e-4: half a patch's diagonal over its distance from the line, and half its side in radians. */
const LARGEST = { share: 0.5, radians: 1.5 };
/** A grid costs more than it saves on fewer cells than this. */
const FEWEST = 32;

const NODES = chebyshevNodes(-1, 1, R.PATCH_NODES);
const WEIGHTS = NODES.map((x) => 1 / NODES.reduce((all, other) => all * (x - other || 1), 1));

/** Halves the `count` cells from `first` on, until each part can take a grid or is too small for one. */
export function patchesOf(
  { engine: { heap }, cells: { records }, samples }: System,
  zone: FarZone,
  { feed, filaments, handover = [0, 0] }: FeedCells,
  first: number,
  count: number,
): Records<typeof R.PATCH> {
  const all = range(count).map((n) => {
    const [x, y] = [0, 1].map((axis) => records.get(first + n, 'centre', axis));
    const radius = records.get(first + n, 'radius');
    const corners: Point[] = [
      [x - radius, y - radius],
      [x + radius, y + radius],
    ];
    return { n, sheet: records.get(first + n, 'sheet'), corners };
  });
  const [low, high] = [least, greatest].map((end) => end(filaments.map(({ across }) => across)));
  const grid = heap.putF64([...NODES, ...WEIGHTS]);
  const split = (cells: typeof all): FieldValues<typeof R.PATCH>[] => {
    const [x1, y1, x2, y2] = boundsOf(cells.flatMap(({ corners }) => corners));
    const [middle, half]: Point[] = [
      [(x1 + x2) / 2, (y1 + y2) / 2],
      [(x2 - x1) / 2, (y2 - y1) / 2],
    ];
    const [ahead, beside] = placeOn(feed, middle);
    const away = Math.hypot(Math.max(0, handover[0] * feed.step - ahead), Math.max(0, low - beside, beside - high));
    const smooth =
      Math.hypot(...half) < LARGEST.share * away && greatest(half) * zone.slowest * greatest(samples) < LARGEST.radians;
    if (smooth || cells.length < FEWEST) {
      const own = { middle, half, cells: heap.putI32(cells.map(({ n }) => n)), count: cells.length };
      return [cells.length < FEWEST ? own : { ...own, grid }];
    }
    const axis = +(half[1] > half[0]);
    cells.sort((a, b) => a.corners[0][axis] - b.corners[0][axis]);
    return [cells.slice(0, cells.length >> 1), cells.slice(cells.length >> 1)].flatMap(split);
  };
  const sheets = [...new Set(all.map(({ sheet }) => sheet))];
  return heap.putRecords(
    R.PATCH,
    sheets.flatMap((sheet) => split(all.filter((cell) => cell.sheet === sheet))),
  );
}
