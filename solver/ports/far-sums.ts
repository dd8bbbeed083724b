// What the steps beyond a run add to the sums along an endless line.

import type { Complex } from '../../common/complex.js';
import { ZERO } from '../../common/complex.js';
import type { Matrix } from '../../common/matrix.js';
import type { System } from '../assembly/system.js';
import { Block } from '../linalg/block.js';
import { type FarZone, farPoints, windowAt } from './far-zone.js';
import type { FeedCells } from './lines.js';

/** (eᶻ − 1)/z, from eᶻ. */
const growthOver = (z: Complex, power: Complex): Complex =>
  z.abs() < 1e-4 ? z.scale(0.5).plus(1) : power.plus(-1).div(z);

const SENSES = [0, 1, 0, -1];

/** A kernel's average over distances of this mean and variance, in steps, from three values half a step apart. */
function averaged(values: Float64Array, at: number, gap: number, mean: number, variance: number): number {
  const [nearer, there, further] = [values[at], values[at + gap], values[at + 2 * gap]];
  return there + mean * (further - nearer) + 2 * (mean * mean + variance) * (further - 2 * there + nearer);
}

/** The kernels between each two filaments of a feed, along its far line at one frequency sample. */
export class FarSums {
  /** In steps. */
  private readonly distances: number[];
  private readonly weights: number[];
  /** A row for each point: half a step nearer, there, and half a step further, G_A and K_Φ for each pair of filaments. */
  private readonly kernels: Block;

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
    this.kernels = Block.zeros(engine, points.length, 6 * filaments.length ** 2);
    const along = engine.heap.putF64(points.flatMap(({ at }) => [at - step / 2, at, at + step / 2]));
    for (const [i, a] of filaments.entries()) {
      for (const [j, b] of filaments.entries()) {
        const apart2 = (a.across - b.across) ** 2 + a.variance + b.variance;
        const out = this.kernels.address + 32 * (i * filaments.length + j);
        engine.kernels.farKernels(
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

  /** In place: adds Σ w(d)·(the first step against step d), with w(d) = bᵈ + a·bᵈ⁻¹ + … + aᵈ⁻¹·b. */
  addTo(sums: Matrix, a: Complex, b: Complex): void {
    const { distances, weights, line } = this;
    const [k, cells, log] = [this.system.samples[this.sample], line.filaments.length, b.log()];
    const lag = a === ZERO ? undefined : a.log().sub(log);
    const scale = lag && growthOver(lag, lag.exp()).inv();
    const factors = distances.map((d, n) => {
      const power = log.scale(d).exp().scale(weights[n]);
      if (!lag || !scale) return power;
      const slip = lag.scale(d);
      return power.mul(growthOver(slip, slip.exp())).mul(scale).scale(d);
    });
    const { data } = this.kernels.sumOfRows(factors).read();
    const ofCurrent = (k * line.runs.plain.step ** 2) / 4;
    for (let pair = 0; pair < cells * cells; pair++) {
      const first = 4 * Math.floor(pair / cells) * sums.columns + 4 * (pair % cells);
      for (let part = 0; part < 2; part++) {
        const charge = -averaged(data, 4 * pair + 2 + part, 4 * cells * cells, 0, 1 / 6) / k;
        for (let e = 0; e < 16; e++) {
          // Sides 1 and 3 face along the line, in opposite senses, and their currents centre a sixth of a step that way.
          const [own, other] = [SENSES[e >> 2], SENSES[e & 3]];
          const current =
            own * other && own * other * averaged(data, 4 * pair + part, 4 * cells * cells, (other - own) / 6, 1 / 9);
          sums.data[2 * (first + (e >> 2) * sums.columns + (e & 3)) + part] += ofCurrent * current + charge;
        }
      }
    }
  }
}
