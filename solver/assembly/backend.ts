import type { Point } from '../../geometry/polygons/polygon.js';
import type { StoredCells } from '../basis/cells.js';
import type { GreenTables } from '../green/tables/tables.js';
import type { Engine } from '../runtime/engine.js';
import type { Records } from '../runtime/record.js';
import type * as R from '../runtime/records.js';
import type { System } from './system.js';

/** One map, as a back end gets it. */
export interface GroundJob {
  tables: GreenTables;
  cells: StoredCells;
  sources: Records<typeof R.SOURCE>;
  /** The sheet of each source. */
  sheets: number[];
  points: Point[];
}

/** A row or a column is four numbers: a cell and the place of its weight in a point, less another such. −1 is no cell. */
export interface FarBlock {
  rows: number[];
  columns: number[];
  /** If only the lower triangle is wanted: each row's first column. */
  skyline?: number[];
  /** Where a run of one row's entries goes, four numbers to an entry. */
  entries(row: number, from: number, to: number, plane: number): Float32Array;
}

/** Another processor for the sums over far cells. Near cells need closed forms, and stay with the kernels. */
export interface Backend {
  /**
   * Writes the far pairs' part of some blocks, and says whether it could. The blocks and `orderOf` know a cell by its
   * place in `cells`. The orders of a pair are as `farOrders` in the kernels gives them.
   */
  fill(
    system: System,
    cells: number[],
    orderOf: (a: number, b: number) => number,
    blocks: FarBlock[],
  ): Promise<boolean>;
  /** The far cells' part of a ground's current, or nothing if it could not. */
  ground(job: GroundJob): Promise<Float32Array | undefined>;
}

const chosen = new WeakMap<Engine, Backend | undefined>();

/** Without one, the kernels do everything. */
export function useBackend(engine: Engine, backend?: Backend): void {
  chosen.set(engine, backend);
}

export const backendOf = (engine: Engine): Backend | undefined => chosen.get(engine);
