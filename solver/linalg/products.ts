// Products and solves of matrices that lie outside the heap, by the kernels.
import type { Matrix } from '../../common/matrix.js';
import { Block } from '../runtime/block.js';
import type { Engine } from '../runtime/engine.js';

export const product = (engine: Engine, a: Matrix, b: Matrix): Matrix =>
  engine.heap.borrow(() => Block.of(engine, a).mul(Block.of(engine, b)).read());

/** a⁻¹·b. */
export const solveMatrix = (engine: Engine, a: Matrix, b: Matrix): Matrix =>
  engine.heap.borrow(() =>
    Block.zeros(engine, a.rows, a.rows + b.columns)
      .add(0, 0, Block.of(engine, a))
      .add(0, a.rows, Block.of(engine, b))
      .eliminate()
      .read(),
  );
