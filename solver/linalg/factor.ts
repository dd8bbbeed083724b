import { least, range } from '../../common/numbers.js';
import { BLOCK } from '../kernels/records.js';
import type { Engine } from '../runtime/engine.js';

const paddedSize = (size: number): number => BLOCK * Math.ceil(size / BLOCK);

export const factorBytes = (size: number, double: boolean): number =>
  (double ? 8 : 4) * paddedSize(size) * (paddedSize(size) + BLOCK);

/** A complex symmetric matrix in the heap, and then its LDLᵀ. Rows past `size` must be the identity's. */
export class Factor {
  readonly matrix: number;
  private readonly size: number;
  readonly padded: number;
  /** Whether every pivot stands above the rounding of what cancelled to leave it. */
  sound = false;
  private readonly starts: number;

  /** `skyline` holds the first column of each row that may not be zero. */
  constructor(
    private readonly engine: Engine,
    skyline: number[],
    readonly double: boolean,
  ) {
    this.size = skyline.length;
    this.padded = paddedSize(skyline.length);
    this.matrix = engine.heap.take(factorBytes(skyline.length, double));
    this.starts = engine.heap.putI32(
      range(this.padded / BLOCK).map((block) => least(skyline.slice(block * BLOCK, (block + 1) * BLOCK))),
    );
  }

  async decompose(onProgress?: (share: number) => void): Promise<this> {
    const blocks = this.padded / BLOCK;
    const diagonal = (): number[] =>
      range(this.padded).map((row) => this.engine.kernels.diagonalSize(+this.double, this.matrix, row));
    const before = diagonal();
    for (let column = -1; column < blocks - 1; column++) {
      await this.engine.run(
        'factorBlocks',
        column < 0 ? 1 : blocks - column - 1,
        +this.double,
        this.matrix,
        this.starts,
        this.size,
        column,
      );
      const done = (column + 1) / blocks;
      onProgress?.(done * done * (3 - 2 * done));
    }
    const kept = least(diagonal().map((inverseRoot, row) => 1 / (inverseRoot * inverseRoot * before[row])));
    this.sound = kept > (this.double ? 1e-15 : 1e-6);
    return this;
  }

  /** Solves for complex right-hand sides, in the factor's precision. */
  solve(sides: Float64Array[]): Promise<Float64Array[]> {
    const { engine, padded, double } = this;
    const lanes = double ? 2 : 4;
    const panels = Math.ceil(sides.length / lanes);
    return engine.heap.borrowAsync(async () => {
      const at = engine.heap.take(32 * padded * panels);
      const view = double ? engine.heap.f64(at, 4 * padded * panels) : engine.heap.f32(at, 8 * padded * panels);
      const firstOf = (s: number): number => 2 * lanes * padded * Math.floor(s / lanes) + (s % lanes);
      sides.forEach((side, s) => {
        for (let i = 0, to = firstOf(s); i < side.length; i++, to += lanes) view[to] = side[i];
      });
      await engine.run('solvePanel', panels, +double, this.matrix, this.starts, padded, at);
      return sides.map(({ length }, s) => {
        const solution = new Float64Array(length);
        for (let i = 0, from = firstOf(s); i < length; i++, from += lanes) solution[i] = view[from];
        return solution;
      });
    });
  }
}
