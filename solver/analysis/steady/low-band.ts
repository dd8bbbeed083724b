// Under some frequency, rounding hides a loop's inductance beside the charges, and a ground's loss is no longer of first
// order. A board is tiny against the wave there, so the S of its copper is a short series in k. That is fitted to the
// exact answer at 0 Hz and to two solves above, and the lumped parts are then joined to it exactly.
import { complex } from '../../../common/complex.js';
import { LOW_BAND } from '../../../common/defaults.js';
import { combine, Matrix } from '../../../common/matrix.js';
import { ETA0, greatest, lagrange, least, wavenumber } from '../../../common/numbers.js';
import { boundsOfBoard } from '../../../geometry/board/board.js';
import { groundDistances } from '../../../geometry/board/stack.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import { type Mesh, smallestCell } from '../../../geometry/mesh/mesh.js';
import { diagonalOf } from '../../../geometry/polygons/polygon.js';
import { highestIndex } from '../../green/materials.js';

/** The lowest wavenumber at which the fields themselves are solved. */
export function lowestSolved(layout: Layout, mesh: Mesh): number {
  const { stack } = layout;
  // Where a ground's resistance is as large as the reactance of the field over it.
  const height = least(stack.conductors.flatMap(({ level }) => groundDistances(stack, level)));
  const resistive = greatest(
    stack.conductors.map(({ ground, copper }) =>
      ground && copper ? 1 / (copper.conductivity * copper.thickness * ETA0 * height) : 0,
    ),
  );
  const tiny = LOW_BAND.radians / (highestIndex(stack) * diagonalOf(boundsOfBoard(layout)));
  return Math.max(
    LOW_BAND.ofMetal / smallestCell(mesh, 'metal'),
    LOW_BAND.ofSlots / smallestCell(mesh, 'slot'),
    Math.min(Math.max(wavenumber(LOW_BAND.hertz), resistive), tiny),
  );
}

/** The matrix with the same eigenvectors, and the signs of the eigenvalues, by Newton's iteration. */
function signOf(matrix: Matrix): Matrix {
  // A port that is just matched has an eigenvalue of 0, and may count as either.
  let sign = Matrix.identity(matrix.rows).scale(complex(1e-6)).accumulate(matrix);
  for (let step = 0; step < 30; step++) sign = sign.add(sign.inverse()).scale(complex(0.5));
  return sign;
}

/**
 * The copper's S at k = share·k1, from its S at 0, k1 and 2·k1. With Q the sign of S(0), H = (Q + S)⁻¹·(Q − S) is the
 * impedance of what conducts at 0 Hz and the admittance of what does not: R + jωL and jωC, to first order. It is a quartic
 * through those points and their mirror images, where H(−k) is the conjugate of H(k).
 */
export function copperSeries(solved: Matrix[]): (share: number) => Matrix {
  const [sign, one] = [signOf(solved[0]), Matrix.identity(solved[0].rows)];
  const [steady, first, second] = solved.map((s) => sign.add(s).solve(sign.sub(s)));
  const conjugate = ({ rows, columns, data }: Matrix): Matrix =>
    new Matrix(
      rows,
      columns,
      data.map((value, n) => (n & 1 ? -value : value)),
    );
  const terms = [conjugate(second), conjugate(first), steady, first, second];
  return (share) => {
    if (!share) return solved[0];
    const hybrid = combine(
      terms,
      lagrange([-2, -1, 0, 1, 2], share).map((weight) => complex(weight)),
    );
    return sign.mul(one.sub(hybrid)).mul(one.add(hybrid).inverse());
  };
}
