// A gap of no length has a capacitance that grows as the logarithm of how small its cells are. It is no part of the
// board, so it is worked out from those very cells, and taken off.

import { complex } from '../../../common/complex.js';
import { GAPS } from '../../../common/defaults.js';
import { Matrix } from '../../../common/matrix.js';
import { centreOf } from '../../../geometry/mesh/cell.js';
import type { Segment } from '../../../geometry/polygons/polygon.js';
import { distance, distanceToSegment } from '../../../geometry/polygons/polygon.js';
import { assembleBlock } from '../../assembly/blocks.js';
import type { System } from '../../assembly/system.js';
import { solveMatrix } from '../../linalg/products.js';
import { taper } from '../wave/lines.js';

/** The cells that are joined to a gap within `reach` of it, nearest in steps first, each with its side of the gap. */
function cellsRound(
  { mesh, leaves, enters }: System,
  line: Segment,
  signedUnknowns: number[],
  reach: number,
): Map<number, number> {
  const sides = new Map<number, number>();
  for (const signed of signedUnknowns) {
    sides.set(leaves[Math.abs(signed) - 1], Math.sign(signed));
    sides.set(enters[Math.abs(signed) - 1], -Math.sign(signed));
  }
  for (const [cell, side] of sides) {
    if (sides.size > GAPS.mostCells || distanceToSegment(centreOf(mesh.cells[cell]), line) > reach) continue;
    for (const signed of mesh.cells[cell].signedUnknowns) {
      const next = (signed > 0 ? enters : leaves)[Math.abs(signed) - 1];
      if (next >= 0 && !sides.has(next)) sides.set(next, side);
    }
  }
  return sides;
}

/** The mutual capacitance over ε0 between the two sides of a gap, under a smooth window: −φᵀ·P⁻¹·φ'. */
export function strayOf(system: System, line: Segment, signedUnknowns: number[]): number {
  const { engine, mesh } = system;
  const reach = GAPS.reach * distance(...line);
  const sides = cellsRound(system, line, signedUnknowns, reach);
  const cells = [...sides.keys()];
  const windows = Matrix.from(cells.length, 2, (i, side) => {
    const share = sides.get(cells[i]) === 2 * side - 1 ? 1 : 0;
    return complex(share * taper(distanceToSegment(centreOf(mesh.cells[cells[i]]), line), reach));
  });
  const elastance = engine.heap.borrow(() => assembleBlock(system, cells, cells).charges(0));
  return -windows
    .transpose()
    .mul(solveMatrix(engine, elastance, windows))
    .get(0, 1).re;
}
