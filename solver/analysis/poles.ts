// The poles of a reduced model: the complex k at which VᵀX(k)V is singular.

import type { Complex } from '../../common/complex.js';
import { complex } from '../../common/complex.js';
import { MODES } from '../../common/defaults.js';
import { eigenpairs } from '../../common/eigen.js';
import { Matrix } from '../../common/matrix.js';
import { minBy, range, sum } from '../../common/numbers.js';
import type { HousingMode } from '../green/housing-modes.js';
import { solveMatrix } from '../linalg/products.js';
import type { Gap } from '../ports/gap/gaps.js';
import { addLoads, loadOf } from '../ports/gap/gaps.js';
import type { TrialSolution } from '../reduction/projection.js';
import { errorsOf, partsOf } from '../reduction/projection.js';
import type { ReducedModel } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import type { Band } from './bands.js';
import type { HousingPole } from './housing-poles.js';

/** The housing's unknowns are scaled by this root of a length in metres, to be of a size with a cell's. */
const BORDER = 0.01;

export interface Pole {
  k: Complex;
  /** The amplitudes of the housing's modes, and then the coordinates. */
  vector: Matrix;
}

/** aᵀ·b, with no conjugate. */
export const bilinear = (a: Matrix, b: Matrix): Complex => a.transpose().mul(b).get(0, 0);
export const normalised = (x: Matrix): Matrix => x.scale(complex(1 / x.norm()));

export class ModeProblem {
  constructor(
    private readonly engine: Engine,
    private readonly reduced: ReducedModel,
    private readonly gaps: Gap[],
    /** Their columns follow the gaps' in the excitation. */
    private readonly housing: HousingPole[],
  ) {}

  /** The projection with the gaps' loads added to its matrix. It stays in the heap. */
  private load(k: Complex): ReturnType<typeof partsOf> {
    const parts = partsOf(this.reduced.at(k));
    const { matrix, excitation } = parts;
    addLoads(this.engine, matrix, this.gaps, excitation.part(0, 0, excitation.rows, this.gaps.length), k);
    return parts;
  }

  /** The matrix, bordered by the housing's modes. */
  private bordered(k: Complex, { matrix, excitation }: ReturnType<typeof partsOf>): Matrix {
    const { housing, gaps } = this;
    if (!housing.length) return matrix.read();
    const [count, size] = [housing.length, matrix.rows];
    const border = excitation.part(0, gaps.length, size, count).read().scale(k.inv().scale(BORDER));
    return new Matrix(count + size, count + size)
      .addBlock(
        0,
        0,
        Matrix.diagonal(
          housing.map((mode) =>
            mode.k
              .mul(mode.k)
              .div(k)
              .sub(k)
              .scale(BORDER ** 2),
          ),
        ),
      )
      .addBlock(count, 0, border)
      .addBlock(0, count, border.transpose())
      .addBlock(count, count, matrix.read());
  }

  private loaded(k: Complex): Matrix {
    return this.engine.heap.borrow(() => this.bordered(k, this.load(k)));
  }

  /** The housing's mode that holds most of a pole's energy, if together they hold more than the circuit. */
  housingModeOf({ k, vector }: Pole): HousingMode | undefined {
    if (!this.housing.length) return undefined;
    const energy = bilinear(vector, this.linearised(k)[1].mul(vector)).abs();
    const shares = this.housing.map((_, p) => (BORDER * k.abs() * vector.get(p, 0).abs()) ** 2 / energy);
    return sum(shares) > 0.5 ? this.housing[minBy(range(shares.length), (p) => -shares[p])] : undefined;
  }

  /** k·X is nearly linear in k². Near k it is A + B·(k′²/k² − 1), and this gives A and B. */
  private linearised(k: Complex): [Matrix, Matrix] {
    const next = k.scale(Math.sqrt(1.0001));
    const value = this.loaded(k).scale(k);
    return [value, this.loaded(next).scale(next).sub(value).scale(complex(1e4))];
  }

  /** The responses to the random excitations or, given a vector, that vector as a solution without sources. */
  trial(k: Complex, vector?: Matrix): TrialSolution {
    const { gaps, engine, housing } = this;
    const [matrix, excitation, probed] = engine.heap.borrow(() => {
      const parts = this.load(k);
      return [this.bordered(k, parts), parts.excitation.read(), parts.probed.read()];
    });
    const [size, first] = [excitation.rows, gaps.length + housing.length];
    const sources = excitation.columns - first;
    const driving = new Matrix(matrix.rows, sources).addBlock(
      housing.length,
      0,
      excitation.block(0, first, size, sources),
    );
    const whole = vector ?? solveMatrix(engine, matrix, driving.scale(complex(-1)));
    const coordinates = whole.block(housing.length, 0, size, whole.columns);
    const fluxes = excitation.block(0, 0, size, gaps.length).transpose().mul(coordinates);
    const weights = new Matrix(excitation.columns, whole.columns)
      .addBlock(0, 0, fluxes.scaleRows(gaps.map((gap) => loadOf(gap, k))))
      .addBlock(gaps.length, 0, whole.block(0, 0, housing.length, whole.columns).scale(k.inv().scale(BORDER)));
    if (!vector) weights.addBlock(first, 0, Matrix.identity(sources));
    const both = new Matrix(probed.columns, coordinates.columns)
      .addBlock(0, 0, coordinates)
      .addBlock(coordinates.rows, 0, weights);
    const sizes = range(coordinates.columns).map((c) => whole.columnNorm(c));
    return { k, coordinates, weights, errors: errorsOf(probed.mul(both), sizes) };
  }

  /**
   * Rayleigh quotient iteration, kept clear of the poles found so far. Nothing if it leads to one of them. With A and B
   * the value and the slope of `linearised`, a step is v ← A⁻¹·B·v and then k² ← k²·(1 − vᵀAv/vᵀBv).
   */
  polish(start: Pole, found: Pole[]): Pole | undefined {
    let { k } = start;
    const padded = (x: Matrix): Matrix => new Matrix(this.housing.length + this.reduced.size, 1).addBlock(0, 0, x);
    let vector = padded(start.vector);
    for (let step = 0; step < 12; step++) {
      const [value, slope] = this.linearised(k.scale(1 + 1e-10));
      const next = normalised(solveMatrix(this.engine, value, slope.mul(vector)));
      const near = found
        .filter((other) => other.k.sub(k).abs() < MODES.cluster * k.abs())
        .map((other) => padded(other.vector));
      const without = (x: Matrix): Matrix =>
        near.reduce(
          (rest, known) =>
            rest.sub(known.scale(bilinear(known, slope.mul(rest)).div(bilinear(known, slope.mul(known))))),
          x,
        );
      if (without(vector).norm() < 0.1) return undefined;
      vector = normalised(without(next));
      const change = bilinear(vector, value.mul(vector))
        .div(bilinear(vector, slope.mul(vector)))
        .scale(-1);
      k = k.scale(1 + 1e-10).mul(change.plus(1).sqrt());
      if (!(change.abs() < 0.5)) return undefined;
      if (change.abs() < 1e-7 && step > 0) return { k, vector };
    }
    return undefined;
  }

  polishAll(starts: Pole[]): Pole[] {
    const found: Pole[] = [];
    for (const start of starts) {
      const pole = this.polish(start, found);
      if (pole && Math.abs(pole.k.im) < pole.k.re / (2 * MODES.lowestQ)) found.push(pole);
    }
    return found;
  }

  /**
   * Every pole of the projected system in a band, from overlapping linearisations. About a centre k0, each eigenvalue θ
   * of A⁻¹·B gives k = k0·√(1 − 1/θ).
   */
  poles({ low, high }: Band): Pole[] {
    const count = Math.ceil(Math.log(high / low) / Math.log(1.45));
    const reach = Math.log(high / low) / count;
    const starts = range(count).flatMap((n) => {
      const centre = complex(low * Math.exp((n + 0.5) * reach));
      const [value, slope] = this.linearised(centre);
      return eigenpairs(solveMatrix(this.engine, value, slope)).flatMap(({ value: theta, vector }) => {
        const k = theta.inv().scale(-1).plus(1).sqrt().mul(centre);
        const wanted =
          Math.abs(Math.log(k.re / centre.re)) < 0.6 * reach + 0.03 && Math.abs(k.im) < (0.7 * k.re) / MODES.lowestQ;
        return wanted ? [{ k, vector: vector() }] : [];
      });
    });
    return this.polishAll(starts).filter(({ k }) => k.re >= low && k.re <= high);
  }
}
