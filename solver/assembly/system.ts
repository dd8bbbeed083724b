import type { Sheet } from '../../geometry/board/sheet.js';
import type { Medium } from '../green/medium.js';
import type { GreenTables } from '../green/tables/tables.js';
import * as R from '../kernels/records.js';
import type { Heap } from '../runtime/heap.js';
import type { Model } from './model.js';

function storePairs(heap: Heap, sheets: Sheet[], { pairs }: GreenTables): number {
  const records = heap.take(sheets.length ** 2 * R.PAIR_BYTES);
  for (const pair of pairs) {
    const [far, near, images] = [pair.far, pair.near, pair.images].map((values) => heap.putF32(values));
    for (const [a, b] of [pair.sheets, pair.sheets.toReversed()]) {
      const at = records + (a * sheets.length + b) * R.PAIR_BYTES;
      const words = heap.i32(at, R.PAIR_BYTES / 4);
      const vertical = sheets[a].kind === 'via' || sheets[b].kind === 'via';
      words[R.PAIR_KIND / 4] = pair.mixed
        ? a === pair.first
          ? R.SLOT_FIRST
          : R.SLOT_SECOND
        : vertical
          ? R.VERTICAL
          : R.LIKE;
      words[R.PAIR_FAR_TABLE / 4] = far;
      words[R.PAIR_NEAR_TABLE / 4] = near;
      words[R.PAIR_IMAGES / 4] = images;
      words[R.PAIR_IMAGE_COUNT / 4] = pair.imageCount;
      heap.f32(at + R.PAIR_HEIGHT, 1)[0] = pair.height;
    }
  }
  return records;
}

/**
 * The matrices of one band. The moment matrix over jη0 is
 *   X(k) = k·L + C − DᵀPD/k + local terms,
 * with D the divergence, L = ⟨f, G_A·f⟩ between like currents, C between unlike ones, and P = ⟨∇·f, K_Φ·∇·f⟩.
 * L, C and P are smooth in k. They are filled at a few frequency samples and interpolated.
 */
export interface System extends Model {
  /** The free-space wavenumbers of the fill. There are two to a plane. */
  samples: number[];
  planes: number;
  tables: GreenTables;
  /** The address of the fill's record. */
  fill: number;
}

/** Lays out the tables for the kernels, and returns the address of the fill's record. */
export function storeFill(
  heap: Heap,
  sheets: Sheet[],
  tables: GreenTables,
  cells: number,
  count: number,
  planes: number,
): number {
  const fields: number[] = Array(R.FILL_BYTES / 4).fill(0);
  fields[R.FILL_CELLS / 4] = cells;
  fields[R.FILL_CELL_COUNT / 4] = count;
  fields[R.FILL_PAIRS / 4] = storePairs(heap, sheets, tables);
  fields[R.FILL_SHEETS / 4] = sheets.length;
  fields[R.FILL_PLANES / 4] = planes;
  const fill = heap.putI32(fields);
  heap.f32(fill + R.FILL_ORIGIN, 1)[0] = tables.origin;
  return fill;
}

export function prepareSystem(model: Model, samples: number[], tables: GreenTables): System {
  const { mesh, engine, cells } = model;
  const planes = samples.length / 2;
  return {
    ...model,
    samples,
    planes,
    tables,
    fill: storeFill(engine.heap, mesh.sheets, tables, cells, mesh.cells.length, planes),
  };
}

/** The same cells with other kernels. */
export async function inMedium(system: System, medium: Medium): Promise<System> {
  const { engine, mesh, samples, scales, cells, planes } = system;
  const tables = await medium.tables(mesh.sheets, samples, scales);
  return {
    ...system,
    medium,
    tables,
    fill: storeFill(engine.heap, mesh.sheets, tables, cells, mesh.cells.length, planes),
  };
}
