import { ONE } from '../common/complex.js';
import { seededRandom } from '../common/numbers.js';
import { centreOf } from './basis.js';
import { addGradient, type System } from './system.js';

/** Columns beside X: the ports' waves, gaps and trial sources. Each is level + k·rising, given at the nodes. */
export class Border {
  readonly address: number;
  /** Complex entries to an unknown. */
  readonly width: number;
  constructor(
    private readonly system: System,
    readonly columns: number,
  ) {
    this.width = 2 * system.nodes.length * columns;
    this.address = system.engine.heap.take(16 * this.width * system.mesh.unknowns);
  }
  set(column: number, node: number, level: Float64Array, rising?: Float64Array): void {
    const view = this.system.engine.heap.f64(this.address, this.width * level.length);
    for (let i = 0, at = 2 * (node * this.columns + column); i < level.length; i += 2, at += 2 * this.width) {
      view[at] = rising ? rising[i] : 0;
      view[at + 1] = rising ? rising[i + 1] : 0;
      view[at + this.width] = level[i];
      view[at + this.width + 1] = level[i + 1];
    }
  }
  setConstant(column: number, values: Float64Array): void {
    for (const node of this.system.nodes.keys()) this.set(column, node, values);
  }
  /** A random potential, smooth over each sheet. It drives every resonance, and hardly any loop. */
  setTrial(column: number, seed: number): void {
    const { mesh, scales, nodes } = this.system;
    const random = seededRandom(seed);
    const reach = Math.max(20 / scales.board, 3 * nodes[nodes.length - 1]);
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
  }
}
