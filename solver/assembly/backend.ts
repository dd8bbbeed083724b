import type { Point } from '../../geometry/polygons/polygon.js';
import type { StoredCells } from '../basis/cells.js';
import type { GreenTables } from '../green/tables/tables.js';
import type { Engine } from '../runtime/engine.js';
import type { Records } from '../runtime/record.js';
import type * as R from '../runtime/records.js';

/** One map, as a back end gets it. */
export interface GroundJob {
  tables: GreenTables;
  cells: StoredCells;
  sources: Records<typeof R.SOURCE>;
  /** The sheet of each source. */
  sheets: number[];
  points: Point[];
}

/** The numbers of a cell in a `FarField`. `x`, `y` and `reach` on the grid are whole. */
export const FAR_CELL = [
  'x',
  'y',
  'sheet',
  'rules',
  'gridX',
  'gridY',
  'reach',
  'ring',
  'sizeU',
  'sizeV',
  'radius',
] as const;

/** All that is needed to integrate the far pairs of some cells. */
export interface FarField {
  cells: Float32Array;
  rules: Float32Array;
  /** By sheet and sheet: the start of the table, the kind, and the height. The kind is NONE for what the kernels keep. */
  pairs: Float32Array;
  tables: Float32Array;
  origin: number;
  bits: number;
  planes: number;
  sheets: number;
  /** So many cells are followed by their images under a symmetry. */
  paired: number;
  /** The tables are zero beyond this distance, and may end there. */
  range: number;
}

/** A row or a column has four parts, each ±(4·cell + side + 1), or 0. */
export interface FarBlock {
  charges: boolean;
  rows: number[];
  columns: number[];
  /** If only the lower triangle is wanted: each row's first column. */
  skyline?: number[];
  /** Where a run of one row's entries goes, four numbers to an entry. */
  entries(row: number, from: number, to: number, plane: number): Float32Array;
}

/** A dense matrix's lower triangle, as the kernel `multiply` reads it. */
export interface StoredMatrix {
  planes: Float32Array[];
  /** For each row: the entry at which its column 0 would be, its first column, whether it is a slot's, and 0. */
  rows: Int32Array;
}

/** As the kernel `multiply`, with the results in the rows' order. Nothing if it could not. */
export type Product = (vectors: Float32Array, parts: number) => Promise<Float32Array | undefined>;

/** Another processor for the sums over far cells. Near cells need closed forms, and stay with the kernels. */
export interface Backend {
  /** Writes the far pairs' part of some blocks, and says whether it could. */
  fill(field: FarField, blocks: FarBlock[]): Promise<boolean>;
  /** Takes a copy of a matrix, in place of the last of that name. Nothing if it has no products, or no room. */
  hold?(name: string, matrix: StoredMatrix): Product | undefined;
  /** The far cells' part of a ground's current, or nothing if it could not. */
  ground(job: GroundJob): Promise<Float32Array | undefined>;
}

const chosen = new WeakMap<Engine, Backend | undefined>();

/** Without one, the kernels do everything. */
export function useBackend(engine: Engine, backend?: Backend): void {
  chosen.set(engine, backend);
}

export const backendOf = (engine: Engine): Backend | undefined => chosen.get(engine);
