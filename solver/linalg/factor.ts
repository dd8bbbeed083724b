import { least, range, sum } from '../../common/numbers.js';
import type { Engine } from '../runtime/engine.js';
import type { Records } from '../runtime/record.js';
import { BLOCK, ROW_BLOCK } from '../runtime/records.js';

const paddedSize = (size: number): number => BLOCK * Math.ceil(size / BLOCK);

/** For each block of rows, the first column that is stored. */
const startsOf = (skyline: number[]): number[] =>
  range(paddedSize(skyline.length) / BLOCK).map(
    (block) => BLOCK * Math.floor(least(skyline.slice(block * BLOCK, (block + 1) * BLOCK)) / BLOCK),
  );
const widthsOf = (starts: number[]): number[] => starts.map((first, block) => BLOCK * (block + 1) - first);
export const factorBytes = (skyline: number[], double: boolean): number =>
  (double ? 16 : 8) * BLOCK * sum(widthsOf(startsOf(skyline)));
/** Complex multiplications. */
export const factorWork = (skyline: number[]): number =>
  (BLOCK / 2) * sum(widthsOf(startsOf(skyline)).map((width) => width ** 2));

/** A complex symmetric matrix in the heap, and then its LDLᵀ. Rows past `size` must be the identity's. */
export class Factor {
  readonly matrix: Records<typeof ROW_BLOCK>;
  private readonly size: number;
  readonly padded: number;
  /** Whether every pivot stands above the rounding of what cancelled to leave it. */
  sound = false;
  private readonly starts: number[];

  /** `skyline` holds the first column of each row that may not be zero. */
  constructor(
    private readonly engine: Engine,
    skyline: number[],
    readonly double: boolean,
  ) {
    this.size = skyline.length;
    this.padded = paddedSize(skyline.length);
    this.starts = startsOf(skyline);
    const panels = BLOCK / (double ? 2 : 4);
    const blocks = widthsOf(this.starts).map((width, block) => {
      // A column of a panel is a vector of real parts and one of imaginary parts.
      const [column, first] = [double ? 4 : 8, this.starts[block]];
      const entries = engine.heap[double ? 'f64' : 'f32'](column * width * panels);
      return { origin: entries.part(-column * first), panelBytes: 32 * width, first };
    });
    this.matrix = engine.heap.putRecords(ROW_BLOCK, blocks);
  }

  async decompose(onProgress?: (share: number) => void): Promise<this> {
    const blocks = this.padded / BLOCK;
    const diagonal = (): number[] =>
      range(this.padded).map((row) => this.engine.kernels.diagonalSize(+this.double, this.matrix, row));
    const before = diagonal();
    for (let column = -1; column < blocks - 1; column++) {
      await this.engine.run(
        'factorBlocks',
        column < 0 ? 1 : Math.max(1, this.starts.findLastIndex((first) => first <= column * BLOCK) - column),
        +this.double,
        this.matrix,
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

  /** Solves for complex right-hand sides, in the factor's precision. `order` holds the entry of each row. */
  solve(sides: Float64Array[], order?: number[]): Promise<Float64Array[]> {
    const { engine, padded, double } = this;
    const lanes = double ? 2 : 4;
    const panels = Math.ceil(sides.length / lanes);
    return engine.heap.borrowAsync(async () => {
      const stored = engine.heap[double ? 'f64' : 'f32'](2 * lanes * padded * panels);
      const view = stored.data;
      const firstOf = (s: number): number => 2 * lanes * padded * Math.floor(s / lanes) + (s % lanes);
      sides.forEach((side, s) => {
        for (let i = 0, to = firstOf(s); i < side.length; i++, to += lanes)
          view[to] = side[order ? 2 * order[i >> 1] + (i & 1) : i];
      });
      await engine.run('solvePanel', panels, +double, this.matrix, padded, stored);
      return sides.map(({ length }, s) => {
        const solution = new Float64Array(length);
        for (let i = 0, from = firstOf(s); i < length; i++, from += lanes)
          solution[order ? 2 * order[i >> 1] + (i & 1) : i] = view[from];
        return solution;
      });
    });
  }
}
