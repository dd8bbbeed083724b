import { footOf, isFlat, type Sheet } from '../../geometry/board/sheet.js';
import type { StoredCells } from '../basis/cells.js';
import type { Medium } from '../green/medium.js';
import type { GreenTables, PairTables } from '../green/tables/tables.js';
import type { Heap } from '../runtime/heap.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import type { Model } from './model.js';

/** How sheet `a` meets sheet `b`, as the kernels name it. */
export function kindOf(sheets: Sheet[], { mixed, first }: PairTables, a: number, b: number): number {
  if (mixed) return sheets[a].face ? R.FACE : a === first ? R.SLOT_FIRST : R.SLOT_SECOND;
  return sheets[a].kind === 'via' || sheets[b].kind === 'via' ? R.VERTICAL : R.LIKE;
}

function storePairs(heap: Heap, sheets: Sheet[], { pairs }: GreenTables): Records<typeof R.PAIR> {
  const records = heap.records(R.PAIR, sheets.length ** 2);
  for (const pair of pairs) {
    const [farTable, nearTable, images] = [pair.far, pair.near, pair.images].map((values) => heap.putF32(values));
    const { height, imageCount } = pair;
    for (const [a, b] of [pair.sheets, pair.sheets.toReversed()]) {
      records.set(a * sheets.length + b, {
        kind: kindOf(sheets, pair, a, b),
        flat: +(isFlat(sheets[a]) && isFlat(sheets[b])),
        foot: footOf(sheets[a], sheets[b]) / (2 * Math.PI),
        height,
        farTable,
        nearTable,
        images,
        imageCount,
      });
    }
  }
  return records;
}

/** What the kernels need to integrate any pair of some cells. */
export type Fill = Records<typeof R.FILL>;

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
  fill: Fill;
}

/** Lays out the tables for the kernels, with the first `count` cells. */
export function storeFill(
  heap: Heap,
  sheets: Sheet[],
  tables: GreenTables,
  cells: StoredCells,
  count: number,
  planes: number,
): Fill {
  return heap.putRecord(R.FILL, {
    cells: cells.records,
    cellCount: count,
    pairs: storePairs(heap, sheets, tables),
    sheets: sheets.length,
    planes,
    origin: tables.origin,
    bits: tables.bits,
  });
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

/** The same cells with other Green's functions. */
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
