// What the steps beyond a run add to the sums along an endless line.

import type { Complex } from '../../../common/complex.js';
import { polar, ZERO } from '../../../common/complex.js';
import type { Matrix } from '../../../common/matrix.js';
import type { System } from '../../assembly/system.js';
import { Block } from '../../runtime/block.js';
import { type FarZone, farPoints, windowAt } from './far-zone.js';
import type { FeedCells } from './lines.js';

/** (eᶻ − 1)/z, from eᶻ. */
const growthOver = (z: Complex, power: Complex): Complex =>
  z.abs() < 1e-4 ? z.scale(0.5).plus(1) : power.plus(-1).div(z);

/**
 * Adds the real or the imaginary part for the 4 × 4 sides of two cells. `values` has G_A at `at`, and K_Φ after it, at three
 * distances half a step apart. A parabola through those gives the mean over both cells.
 */
function addPair(
  { data, columns }: Matrix,
  first: number,
  values: Float64Array,
  at: number,
  gap: number,
  ofCurrent: number,
  ofCharge: number,
): void {
  const charge = (ofCharge * (values[at + 2] + values[at + 2 + gap] + values[at + 2 + 2 * gap])) / 3;
  for (let e = 0; e < 16; e++) data[first + 2 * ((e >> 2) * columns + (e & 3))] += charge;
  // Sides 1 and 3 face along the line, in opposite senses, and their currents centre a sixth of a step that way.
  const there = ofCurrent * values[at + gap];
  const slope = (ofCurrent * (values[at + 2 * gap] - values[at])) / 3;
  const bend = (2 / 9) * (ofCurrent * (values[at + 2 * gap] + values[at]) - 2 * there);
  data[first + 2 * (columns + 1)] += there + bend;
  data[first + 2 * (3 * columns + 3)] += there + bend;
  data[first + 2 * (columns + 3)] -= there - slope + 2 * bend;
  data[first + 2 * (3 * columns + 1)] -= there + slope + 2 * bend;
}

/** The Green's functions between each two filaments of a feed, along its far line at one frequency sample. */
export class FarSums {
  /** In steps. */
  private readonly distances: number[];
  private readonly weights: number[];
  /** A row for each point: half a step nearer, there, and half a step further, G_A and K_Φ for each pair of filaments. */
  private readonly greens: Block;

  constructor(
    private readonly system: System,
    zone: FarZone,
    private readonly line: FeedCells,
    private readonly sample: number,
  ) {
    const { engine, samples } = system;
    const {
      filaments,
      runs: {
        plain: { steps, step },
      },
    } = line;
    const points = farPoints(zone, samples[sample], [(steps * step) / 2, steps * step], (steps * step) / 2);
    this.distances = points.map(({ at }) => at / step);
    this.weights = points.map(({ weight, place }) => (weight * windowAt(place)) / step);
    this.greens = Block.zeros(engine, points.length, 6 * filaments.length ** 2);
    const along = engine.heap.putF64(points.flatMap(({ at }) => [at - step / 2, at, at + step / 2]));
    for (const [i, a] of filaments.entries()) {
      for (const [j, b] of filaments.entries()) {
        const apart2 = (a.across - b.across) ** 2 + a.variance + b.variance;
        const out = this.greens.part(0, 2 * (i * filaments.length + j), points.length, 2);
        engine.kernels.farGreens(
          zone.tables[a.sheet][b.sheet],
          sample,
          samples[sample],
          along,
          3 * points.length,
          apart2,
          out,
          32 * filaments.length ** 2,
        );
      }
    }
  }

  /** The line's whole length. */
  get steps(): number {
    return this.distances[this.distances.length - 1];
  }

  /** In place: adds Σ w(d)·(the first step against step d), with w(d) = bᵈ + a·bᵈ⁻¹ + … + aᵈ⁻¹·b. */
  addTo(sums: Matrix, a: Complex, b: Complex): void {
    const { distances, weights, line } = this;
    const [k, cells, log] = [this.system.samples[this.sample], line.filaments.length, b.log()];
    const lag = a === ZERO ? undefined : a.log().sub(log);
    const scale = lag && growthOver(lag, lag.exp()).inv();
    const factors = distances.map((d, n) => {
      const power = polar(weights[n] * Math.exp(log.re * d), log.im * d);
      if (!lag || !scale) return power;
      const slip = lag.scale(d);
      return power.mul(growthOver(slip, slip.exp())).mul(scale).scale(d);
    });
    const { data } = this.greens.sumOfRows(factors).read();
    const ofCurrent = (k * line.runs.plain.step ** 2) / 4;
    for (let n = 0; n < 2 * cells * cells; n++) {
      const [pair, part] = [n >> 1, n & 1];
      const first = 2 * (4 * Math.floor(pair / cells) * sums.columns + 4 * (pair % cells)) + part;
      addPair(sums, first, data, 4 * pair + part, 4 * cells * cells, ofCurrent, -1 / k);
    }
  }
}
