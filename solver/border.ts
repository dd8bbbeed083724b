import type { System } from './system.js';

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
}

