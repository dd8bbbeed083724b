// The moment matrix over jη0 is X(k) = k·L + C − DᵀPD/k + local terms, with D the divergence.
// L, C and P are smooth in k. They are filled at a few nodes and interpolated.
import { greatest, least, range, sum } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { type CellShape, sizeOf } from '../../geometry/mesh/cell.js';
import type { Mesh, Sheet } from '../../geometry/mesh/mesh.js';
import { boundsOf, diagonalOf } from '../../geometry/plane/plane.js';
import { storeCells } from '../basis/cells.js';
import { thickeningOf } from '../basis/thickness.js';
import { inSight } from '../green/spectral.js';
import type { GreenTables, Scales } from '../green/tables.js';
import * as R from '../kernels/records.js';
import type { Engine } from '../runtime/engine.js';
import type { Heap } from '../runtime/heap.js';
import { type StoredTerm, slotLoopFloor, storeTerm } from './local.js';
import { conductorLoss } from './loss.js';

/** What stays the same over every band of one solve. */
export interface Model {
  engine: Engine;
  layout: Layout;
  mesh: Mesh;
  /** The address of the mesh's cells, which the cells of the ports' lines follow. */
  cells: number;
  scales: Scales;
  /** For each unknown, the cell that it leaves and the cell that it enters; −1 for none. */
  leaves: Int32Array;
  enters: Int32Array;
  /** The unknowns at the far ends of the leads. The ports' waves set them. */
  junctions: number[];
  local: StoredTerm[];
}

/** Sizes are rounded, so that a board that has barely changed gets the same tables. */
const roundUp = (size: number, base: number): number => base ** Math.ceil(Math.log(size) / Math.log(base));

const across = (cells: CellShape[]): number => diagonalOf(boundsOf(cells.flatMap(({ corners }) => corners)));

/** `cells` holds the mesh's and any others, and `reach` is the greatest distance at which they act. */
export function scalesOf(mesh: Mesh, cells: CellShape[], reach = across(cells)): Scales {
  const sizes = cells.map(sizeOf);
  const bySheet = mesh.sheets.map((_, s) => sizes.slice(mesh.cellStarts[s], mesh.cellStarts[s + 1]));
  return {
    largest: bySheet.map((own) => roundUp(greatest(own), 1.15)),
    smallest: bySheet.map((own) => roundUp(least(own), 2) / 2),
    near: roundUp(5 * greatest(sizes), 2),
    board: roundUp(across(mesh.cells), 1.15),
    reach: roundUp(1.02 * reach, 1.15),
  };
}

export async function buildModel(engine: Engine, layout: Layout, mesh: Mesh, lines: CellShape[]): Promise<Model> {
  const cells = [...mesh.cells, ...lines];
  const [leaves, enters] = [new Int32Array(mesh.unknowns).fill(-1), new Int32Array(mesh.unknowns).fill(-1)];
  mesh.cells.forEach(({ slots, sheet }, c) => {
    if (mesh.sheets[sheet].kind === 'via') return;
    for (const slot of slots) if (slot) (slot > 0 ? leaves : enters)[Math.abs(slot) - 1] = c;
  });
  return {
    engine,
    layout,
    mesh,
    cells: await storeCells(engine, mesh.sheets, cells, thickeningOf(layout, mesh)),
    scales: scalesOf(mesh, cells),
    leaves,
    enters,
    junctions: mesh.feeds.flatMap(({ ends }) => ends.flatMap(({ unknowns }) => unknowns)),
    local: [...conductorLoss(engine, layout.stack, mesh), ...slotLoopFloor(mesh)].map((term) =>
      storeTerm(engine.heap, term),
    ),
  };
}

/** D·x for a real x: the net flux out of each cell. */
export function divergence({ mesh, leaves, enters }: Model, x: Float64Array): Float64Array {
  const charge = new Float64Array(mesh.cells.length);
  for (let i = 0; i < mesh.unknowns; i++) {
    if (leaves[i] >= 0) charge[leaves[i]] += x[i];
    if (enters[i] >= 0) charge[enters[i]] -= x[i];
  }
  return charge;
}

/** out += factor · Dᵀ·potentials, all complex. */
export function addGradient(
  { leaves, enters }: Model,
  potentials: Float64Array,
  factor: { re: number; im: number },
  out: Float64Array,
): void {
  for (let i = 0; i < leaves.length; i++) {
    const a = 2 * leaves[i];
    const b = 2 * enters[i];
    const re = (a < 0 ? 0 : potentials[a]) - (b < 0 ? 0 : potentials[b]);
    const im = (a < 0 ? 0 : potentials[a + 1]) - (b < 0 ? 0 : potentials[b + 1]);
    out[2 * i] += factor.re * re - factor.im * im;
    out[2 * i + 1] += factor.re * im + factor.im * re;
  }
}

/** For each row, the first column that it can couple to. `starts` holds each sheet's first row. */
export function skylineOf({ stack }: Layout, { sheets }: Mesh, starts: number[]): number[] {
  return sheets.flatMap((sheet, s) =>
    Array(starts[s + 1] - starts[s]).fill(starts[sheets.findIndex((other) => inSight(stack, sheet, other))]),
  );
}

export const entriesIn = (skyline: number[]): number => sum(skyline.map((first, i) => i + 1 - first));

/** A skyline matrix in the heap. */
export interface Stored {
  record: number;
  /** The address of column 0 of each row, which may lie before the row's first entry. */
  rows: number[];
  skyline: number[];
  planeBytes: number;
}

function allocate({ engine: { heap }, layout, mesh }: Model, starts: number[], planes: number): Stored {
  const skyline = skylineOf(layout, mesh, starts);
  const planeBytes = 16 * entriesIn(skyline);
  let next = heap.take(planes * planeBytes);
  const rows = skyline.map((first, i) => {
    next += 16 * (i + 1 - first);
    return next - 16 * (i + 1);
  });
  const runs = mesh.sheets.flatMap(({ kind }, s) =>
    Array(starts[s + 1] - starts[s]).fill(2 * starts[s + 1] + +(kind === 'slot')),
  );
  const fields: number[] = [];
  fields[R.MATRIX_SIZE / 4] = skyline.length;
  fields[R.MATRIX_ROWS / 4] = heap.putI32(rows);
  fields[R.MATRIX_FIRST / 4] = heap.putI32(skyline);
  fields[R.MATRIX_PLANE_BYTES / 4] = planeBytes;
  fields[R.MATRIX_RUNS / 4] = heap.putI32(runs);
  return { record: heap.putI32(fields), rows, skyline, planeBytes };
}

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

/** The matrices of one band. */
export interface System extends Model {
  /** The free-space wavenumbers of the fill. There are two to a plane. */
  nodes: number[];
  planes: number;
  tables: GreenTables;
  /** The address of the fill's record. */
  fill: number;
  /** L and C between unknowns, and P between cells. */
  vector: Stored;
  scalar: Stored;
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

/** Makes room for a band's matrices. */
export function prepareSystem(model: Model, nodes: number[], tables: GreenTables): System {
  const {
    mesh,
    engine: { heap },
  } = model;
  const planes = nodes.length / 2;
  const [vector, scalar] = [mesh.unknownStarts, mesh.cellStarts].map((starts) => allocate(model, starts, planes));
  const fill = storeFill(heap, mesh.sheets, tables, model.cells, mesh.cells.length, planes);
  heap.i32(fill + R.FILL_VECTOR, 1)[0] = vector.record;
  heap.i32(fill + R.FILL_SCALAR, 1)[0] = scalar.record;
  return { ...model, nodes, planes, tables, fill, vector, scalar };
}

/** The ranges of unknowns and cells of each job of the fill, longest first. Jobs repeat the cells that they share. */
function fillJobs({ mesh, leaves, enters, engine }: System): number[][] {
  const size = Math.max(48, Math.ceil(mesh.cells.length / (12 * (engine.helpers + 1))));
  const jobs = mesh.sheets.flatMap(({ kind }, s) => {
    const [first, count] = [mesh.cellStarts[s], mesh.cellStarts[s + 1] - mesh.cellStarts[s]];
    const parts = Math.ceil(count / size);
    const cells = range(parts + 1).map((part) => first + Math.round((count * part) / parts));
    let unknown = mesh.unknownStarts[s];
    const rows = cells.map((cell, part) => {
      if (kind === 'via') return mesh.unknownStarts[s] + cell - first;
      while (
        unknown < mesh.unknownStarts[s + 1] &&
        (part === parts || Math.max(leaves[unknown], enters[unknown]) < cell)
      )
        unknown++;
      return unknown;
    });
    return range(parts).map((part) => [rows[part], rows[part + 1], cells[part], cells[part + 1]]);
  });
  return jobs.reverse();
}

/** Starts the fill on the other threads. The returned function joins in, and ends when the matrices are whole. */
export function startFill(system: System): (onProgress?: (share: number) => void) => Promise<void> {
  const { engine, mesh, fill } = system;
  const { heap, backend } = engine;
  const jobs = fillJobs(system);
  const start = () => engine.start('fillRows', jobs.length, fill, heap.putI32(jobs.flat()));
  if (!backend) return start();
  return (onProgress) =>
    heap.borrowAsync(async () => {
      const count = mesh.cells.length;
      const orders = heap.take(count * count);
      heap.i32(fill + R.FILL_DELEGATED, 1)[0] = orders;
      await engine.run(
        'delegateRow',
        count,
        fill,
        heap.putI32(mesh.cells.map(({ sheet }) => +(mesh.sheets[sheet].kind === 'via'))),
      );
      if (!(await backend.fill(system, heap.u8(orders, count * count)))) {
        heap.i32(fill + R.FILL_DELEGATED, 1)[0] = 0;
        for (const { rows, skyline, planeBytes } of [system.vector, system.scalar])
          engine.kernels.clear(rows[0] + 16 * skyline[0], system.planes * planeBytes);
      }
      await start()(onProgress);
    });
}
