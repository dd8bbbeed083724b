// The modes of many strips lie close together, so the sums along their line are found at a few phases and interpolated.

import { type Complex, complex, lagrangeComplex, ZERO } from '../../../common/complex.js';
import type { Matrix } from '../../../common/matrix.js';
import { chebyshevNodes, greatest, least } from '../../../common/numbers.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';

const phaseOf = (ratio: Complex): Complex => ratio.log().mul(complex(0, 1));

/** H(r) = Σ rᵈ·B_d for r = e^(−jφ), over a span of φ. It lives in the heap. */
export class SumTable {
  private readonly nodes: number[];
  private readonly values: Block;

  constructor(
    private readonly engine: Engine,
    private readonly middle: number,
    private readonly half: number,
    count: number,
    private readonly sides: number,
    exact: (ratio: Complex) => Matrix,
  ) {
    this.nodes = chebyshevNodes(middle - half, middle + half, count);
    this.values = Block.zeros(engine, count, sides ** 2);
    for (const [n, phase] of this.nodes.entries()) {
      const { data } = exact(complex(0, -phase).exp());
      this.values.row(n).data.set(data);
    }
  }

  /** The span round some phases, and the nodes that follow e^(−jφd) over it for `steps` steps. Nothing if that saves no work. */
  static plan(phases: number[], steps: number): { middle: number; half: number; count: number } | undefined {
    const [low, high] = [0.985 * least(phases), 1.015 * greatest(phases)];
    const count = Math.ceil(7 + 0.6 * (high - low) * steps);
    return count < 2 * phases.length ? { middle: (low + high) / 2, half: (high - low) / 2, count } : undefined;
  }

  covers(ratio: Complex): boolean {
    const { re, im } = phaseOf(ratio);
    return Math.hypot(re - this.middle, 10 * im) < this.half;
  }

  /** H(b) if a is zero, and otherwise (H(b) − H(a))·b/(b − a) for an `a` that is nearly b. */
  sum(a: Complex, b: Complex): Matrix {
    const { nodes, values, sides } = this;
    let weights = lagrangeComplex(nodes, phaseOf(b));
    if (a !== ZERO) {
      // A central difference, which holds even where a is b.
      const [middle, step] = [phaseOf(a).add(phaseOf(b)).scale(0.5), 1e-4 * this.half];
      const [above, below] = [step, -step].map((off) => lagrangeComplex(nodes, middle.plus(off)));
      const factor = b
        .div(a)
        .sqrt()
        .mul(complex(0, 0.5 / step));
      weights = above.map((weight, n) => weight.sub(below[n]).mul(factor));
    }
    return this.engine.heap.borrow(() => values.sumOfRows(weights, sides).read());
  }
}
