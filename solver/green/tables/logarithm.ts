// Where a via touches another sheet, their Green's function falls only as c/kρ², and so rises as −c·ln(ρ)/2π. Near cells
// integrate that in closed form.
import { complex } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';

export class Logarithm {
  /** c, for each column of the spectrum. */
  readonly strengths: Matrix;

  /** `sampled` is the static spectrum at a kρ far beyond every scale of the stack. The logarithm is zero at `length`. */
  constructor(
    sampled: Matrix,
    kRho: number,
    readonly length: number,
  ) {
    this.strengths = sampled.scale(complex(kRho * kRho));
  }

  /** A spectrum less c/(kρ² + 1/length²), which has the same singularity and no pole at 0. kρs are given as re and im. */
  takenFrom(spectrum: Matrix, kRhos: number[]): Matrix {
    const shape = Matrix.from(spectrum.rows, 1, (n) => {
      const kRho = complex(kRhos[2 * n], kRhos[2 * n + 1]);
      return kRho
        .mul(kRho)
        .plus(this.length ** -2)
        .inv();
    });
    return spectrum.sub(shape.mul(this.strengths));
  }

  /** The same in space, less the logarithm itself. Values are at the distances `rhos`, and may be (dG/dρ)/ρ. */
  takenFromValues(values: Matrix, rhos: number[], gradient: boolean): Matrix {
    const shape = Matrix.from(values.rows, 1, (n) =>
      complex((gradient ? rhos[n] ** -2 : Math.log(rhos[n] / this.length)) / (2 * Math.PI)),
    );
    return values.add(shape.mul(this.strengths));
  }
}
