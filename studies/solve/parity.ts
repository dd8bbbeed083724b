import { range, seededRandom, sum } from '../../common/numbers.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Symmetry } from '../../geometry/layout/symmetry.js';
import { imageOf } from '../../geometry/layout/symmetry.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import { diagonalOf, dot } from '../../geometry/polygons/polygon.js';

export type Parity = 'even' | 'odd';

/**
 * Whether a mode's electric field keeps its sign under a symmetry. Its charges are weighed with some smooth functions,
 * and with their images. Nothing for a mixture, as of two modes of one frequency.
 */
export function parityOf(layout: Layout, mesh: Mesh, symmetry: Symmetry, currents: Float64Array): Parity | undefined {
  const [random, reach] = [seededRandom(1), 30 / diagonalOf(boundsOfBoard(layout))];
  let [across, own] = [0, 0];
  for (const [s, { kind }] of mesh.sheets.entries()) {
    const cells = mesh.cells
      .slice(mesh.cellStarts[s], kind === 'via' || kind === 'barrel' ? 0 : mesh.cellStarts[s + 1])
      .map((cell) => ({
        at: centreOf(cell),
        charge: sum(
          cell.signedUnknowns.map((signed) => (signed ? Math.sign(signed) * currents[2 * Math.abs(signed) - 2] : 0)),
        ),
      }));
    for (const _ of range(12)) {
      const [wave, phase]: [Point, number] = [
        [reach * (random() - 0.5), reach * (random() - 0.5)],
        2 * Math.PI * random(),
      ];
      const weighed = (place: (p: Point) => Point): number =>
        sum(cells.map(({ at, charge }) => charge * Math.cos(dot(wave, place(at)) + phase)));
      const [plain, imaged] = [weighed((p) => p), weighed((p) => imageOf(symmetry, p))];
      // A mirror turns the sign of magnetic charge.
      across += plain * imaged * (kind === 'slot' && symmetry.kind === 'mirror' ? -1 : 1);
      own += (plain ** 2 + imaged ** 2) / 2;
    }
  }
  return Math.abs(across) > 0.8 * own ? (across > 0 ? 'even' : 'odd') : undefined;
}
