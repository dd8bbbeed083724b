import { greatest, least, roundUp } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { CellShape } from '../../geometry/mesh/cell.js';
import { sizeOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Box } from '../../geometry/polygons/polygon.js';
import { boundsOf, diagonalOf } from '../../geometry/polygons/polygon.js';
import type { StoredCells } from '../basis/cells.js';
import { storeCells } from '../basis/cells.js';
import { rimsOf } from '../basis/rims.js';
import { slotVolumes } from '../basis/thick-slots.js';
import { Medium } from '../green/medium.js';
import { sharpRange, splitFor } from '../green/split.js';
import type { Scales } from '../green/tables/tables.js';
import type { Engine } from '../runtime/engine.js';
import type { StoredTerm } from './local.js';
import { storeTerm } from './local.js';
import { conductorLoss } from './loss.js';

/** What stays the same over every band of one solve. */
export interface Model {
  engine: Engine;
  medium: Medium;
  layout: Layout;
  mesh: Mesh;
  /** The mesh's cells, which the cells of the ports' lines follow. */
  cells: StoredCells;
  scales: Scales;
  /** For each unknown, the cell that it leaves and the cell that it enters; −1 for none. */
  leaves: Int32Array;
  enters: Int32Array;
  /** The unknowns at the far ends of the leads. The ports' waves set them. */
  junctions: number[];
  local: StoredTerm[];
}

const across = (cells: CellShape[]): number => diagonalOf(boundsOf(cells.flatMap(({ corners }) => corners)));

/**
 * `cells` holds the mesh's and any others, and `reach` is the greatest distance at which they act. Sizes are rounded, so
 * that a board that has barely changed gets the same tables.
 */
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

/** In a box the tables serve images too, but only within their range. The harmonics change with k over the whole box. */
function boxedScales({ stack }: Layout, box: Box, mesh: Mesh): Scales {
  const reach = sharpRange(splitFor(box, stack, 0)) + 4 * greatest(mesh.cells.map(sizeOf));
  return { ...scalesOf(mesh, mesh.cells, reach), board: roundUp(diagonalOf(box), 1.15) };
}

export async function buildModel(engine: Engine, layout: Layout, mesh: Mesh, lines: CellShape[]): Promise<Model> {
  const cells = [...mesh.cells, ...lines];
  const [leaves, enters] = [new Int32Array(mesh.unknowns).fill(-1), new Int32Array(mesh.unknowns).fill(-1)];
  mesh.cells.forEach(({ signedUnknowns, sheet, role }, c) => {
    if (mesh.sheets[sheet].kind === 'via' || role === 'bridge') return;
    for (const signed of signedUnknowns) if (signed) (signed > 0 ? leaves : enters)[Math.abs(signed) - 1] = c;
  });
  const volumes = slotVolumes(engine, layout, mesh, cells);
  return {
    engine,
    medium: new Medium(engine, layout.stack, [], layout.box),
    layout,
    mesh,
    cells: await storeCells(engine, mesh.sheets, cells, rimsOf(layout.stack, mesh.sheets), volumes),
    scales: layout.box ? boxedScales(layout, layout.box, mesh) : scalesOf(mesh, cells),
    leaves,
    enters,
    junctions: mesh.feeds.flatMap(({ ends }) => ends.flatMap(({ unknowns }) => unknowns)),
    local: conductorLoss(engine, layout, mesh, mesh.cells).map((term) => storeTerm(engine.heap, term)),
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
