import type { Point } from '../../geometry/plane/plane.js';
import type { GreenTables } from '../green/tables.js';
import type { Engine } from '../runtime/engine.js';
import type { SkylineMatrix } from './skyline.js';
import type { System } from './system.js';

/** One map, as a back end gets it. The addresses are of records in the engine's heap. */
export interface GroundJob {
  engine: Engine;
  tables: GreenTables;
  cells: number;
  sources: number;
  /** The sheet of each source. */
  sheets: number[];
  points: Point[];
}

export type DenseSystem = System & Record<'currents' | 'charges', SkylineMatrix>;

/** Another processor for the sums over far cells. Near cells need closed forms, and stay with the kernels. */
export interface Backend {
  /**
   * Writes the far pairs into the system's matrices, and says whether it could. `orders` has a byte for each cell
   * and each cell up to it, as `farOrders` in the kernels gives them.
   */
  fill(system: DenseSystem, orders: Uint8Array): Promise<boolean>;
  /** The far cells' part of a ground's current, or nothing if it could not. */
  ground(job: GroundJob): Promise<Float32Array | undefined>;
}

const chosen = new WeakMap<Engine, Backend | undefined>();

/** Without one, the kernels do everything. */
export function useBackend(engine: Engine, backend?: Backend): void {
  chosen.set(engine, backend);
}

export const backendOf = (engine: Engine): Backend | undefined => chosen.get(engine);
