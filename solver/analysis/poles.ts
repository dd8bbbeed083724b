// The poles of a reduced model: the complex k at which VᵀX(k)V is singular.

import type { Complex } from '../../common/complex.js';
import { complex } from '../../common/complex.js';
import { MODES } from '../../common/defaults.js';
import { eigenpairs } from '../../common/eigen.js';
import { Matrix } from '../../common/matrix.js';
import { range } from '../../common/numbers.js';
import { solve } from '../linalg/block.js';
import type { Gap } from '../ports/gaps.js';
import { addLoads, loadOf } from '../ports/gaps.js';
import type { TrialSolution } from '../reduction/projection.js';
import { errorsOf, partsOf } from '../reduction/projection.js';
import type { ReducedModel } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import type { Band } from './bands.js';

export interface Pole {
  k: Complex;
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
  ) {}

  /** The projection with the gaps' loads added to its matrix. It stays in the heap. */
  private load(k: Complex): ReturnType<typeof partsOf> {
    const parts = partsOf(this.reduced.at(k));
    const { matrix, excitation } = parts;
    addLoads(this.engine, matrix, this.gaps, excitation.part(0, 0, excitation.rows, this.gaps.length), k);
    return parts;
  }

  private loaded(k: Complex): Matrix {
    return this.engine.heap.borrow(() => this.load(k).matrix.read());
  }

  /** k·X is nearly linear in k²: its value and its slope. */
  private linearised(k: Complex): [Matrix, Matrix] {
    const next = k.scale(Math.sqrt(1.0001));
    const value = this.loaded(k).scale(k);
    return [value, this.loaded(next).scale(next).sub(value).scale(complex(1e4))];
  }

  /** The responses to the random excitations or, given a vector, that vector as a solution without sources. */
  trial(k: Complex, vector?: Matrix): TrialSolution {
    const { gaps, engine } = this;
    const [matrix, excitation, probed] = engine.heap.borrow(() => {
      const parts = this.load(k);
      return [parts.matrix.read(), parts.excitation.read(), parts.probed.read()];
    });
    const [columns, sources] = [excitation.block(0, 0, excitation.rows, gaps.length), excitation.columns - gaps.length];
    const coordinates =
      vector ?? solve(engine, matrix, excitation.block(0, gaps.length, excitation.rows, sources).scale(complex(-1)));
    const weights = new Matrix(excitation.columns, coordinates.columns).addBlock(
      0,
      0,
      Matrix.diagonal(gaps.map((gap) => loadOf(gap, k))).mul(columns.transpose().mul(coordinates)),
    );
    if (!vector) weights.addBlock(gaps.length, 0, Matrix.identity(sources));
    const both = new Matrix(probed.columns, coordinates.columns)
      .addBlock(0, 0, coordinates)
      .addBlock(coordinates.rows, 0, weights);
    const sizes = range(coordinates.columns).map((c) => coordinates.columnNorm(c));
    return { k, coordinates, weights, errors: errorsOf(probed.mul(both), sizes) };
  }

  /** Rayleigh quotient iteration, kept clear of the poles found so far. Nothing if it leads to one of them. */
  polish(start: Pole, found: Pole[]): Pole | undefined {
    let { k } = start;
    const padded = (x: Matrix): Matrix => new Matrix(this.reduced.size, 1).addBlock(0, 0, x);
    let vector = padded(start.vector);
    for (let step = 0; step < 12; step++) {
      const [value, slope] = this.linearised(k.scale(1 + 1e-10));
      const next = normalised(solve(this.engine, value, slope.mul(vector)));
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

  /** Every pole of the projected system in a band, from overlapping linearisations. */
  poles({ low, high }: Band): Pole[] {
    const count = Math.ceil(Math.log(high / low) / Math.log(1.45));
    const reach = Math.log(high / low) / count;
    const starts = range(count).flatMap((n) => {
      const centre = complex(low * Math.exp((n + 0.5) * reach));
      const [value, slope] = this.linearised(centre);
      return eigenpairs(solve(this.engine, value, slope)).flatMap(({ value: theta, vector }) => {
        const k = theta.inv().scale(-1).plus(1).sqrt().mul(centre);
        const wanted =
          Math.abs(Math.log(k.re / centre.re)) < 0.6 * reach + 0.03 && Math.abs(k.im) < (0.7 * k.re) / MODES.lowestQ;
        return wanted ? [{ k, vector: vector() }] : [];
      });
    });
    return this.polishAll(starts).filter(({ k }) => k.re >= low && k.re <= high);
  }
}
