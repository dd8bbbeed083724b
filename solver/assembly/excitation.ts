import { ONE } from '../../common/complex.js';
import { seededRandom } from '../../common/numbers.js';
import { separation } from '../../geometry/board/stack.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import type { Pairing } from '../../geometry/mesh/twins.js';
import { Block } from '../runtime/block.js';
import { addGradient } from './model.js';
import type { System } from './system.js';

/** Columns beside X: the ports' waves, gaps and random excitations. Each is level + k·rising, given at the frequency samples. */
export class ExcitationColumns {
  /** A row for each unknown. */
  readonly entries: Block;
  /** Complex entries to an unknown. */
  readonly width: number;
  constructor(
    private readonly system: System,
    readonly columns: number,
  ) {
    this.width = 2 * system.samples.length * columns;
    this.entries = Block.zeros(system.engine, system.mesh.unknowns, this.width);
  }
  setConstant(column: number, values: Float64Array): void {
    const view = this.entries.data;
    for (let i = 0; i < values.length; i += 2) {
      for (let at = (i + 1) * this.width + 2 * column; at < (i + 2) * this.width; at += 2 * this.columns) {
        view[at] = values[i];
        view[at + 1] = values[i + 1];
      }
    }
  }
  /** Makes a column the image of another. Every unknown must be paired. */
  setImage(column: number, original: number, { order, pairs }: Pairing): void {
    const step = 2 * this.width;
    const view = this.entries.data;
    for (let row = 0; row < order.length; row++) {
      const twin = order[(row + pairs) % order.length];
      const sign = Math.sign(order[row] * twin);
      const from = step * (Math.abs(twin) - 1) + 2 * original;
      const to = step * (Math.abs(order[row]) - 1) + 2 * column;
      for (let at = 0; at < step; at += 2 * this.columns) {
        view[to + at] = sign * view[from + at];
        view[to + at + 1] = sign * view[from + at + 1];
      }
    }
  }
  /**
   * A random potential, smooth over each sheet. It drives every resonance, and hardly any loop. A cavity of vias holds no
   * charge, so they also get a voltage, which rises with k as that of a real field does.
   */
  setRandom(column: number, seed: number): void {
    const { layout, mesh, scales, samples } = this.system;
    const random = seededRandom(seed);
    const reach = Math.max(20 / scales.board, 3 * samples[samples.length - 1]);
    const waves = mesh.sheets.map(() => Array.from({ length: 12 }, () => [random() - 0.5, random() - 0.5, random()]));
    const potentials = new Float64Array(2 * mesh.cells.length);
    mesh.cells.forEach((cell, c) => {
      const [x, y] = centreOf(cell);
      for (const wave of waves[cell.sheet])
        potentials[2 * c] += Math.cos(2 * reach * (wave[0] * x + wave[1] * y) + 2 * Math.PI * wave[2]);
    });
    const source = new Float64Array(2 * mesh.unknowns);
    addGradient(this.system, potentials, ONE, source);
    for (const i of this.system.junctions) source[2 * i] = 0;
    this.setConstant(column, source);
    const view = this.entries.data;
    mesh.cells.forEach(({ sheet, signedUnknowns, harmonic }, c) => {
      const { kind, level, bottom } = mesh.sheets[sheet];
      if (kind !== 'via' || harmonic) return;
      const first = 2 * ((signedUnknowns[0] - 1) * this.width + column);
      const voltage = potentials[2 * c] * separation(layout.stack, level, bottom);
      for (let t = 0; t < samples.length; t++) view[first + 2 * t * this.columns] = voltage;
    });
  }
}
