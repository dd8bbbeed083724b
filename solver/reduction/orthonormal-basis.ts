import type { Complex } from '../../common/complex.js';
import type { Operator, Space } from '../assembly/operator.js';
import type { System } from '../assembly/system.js';
import { GATHERED_ROWS } from '../kernels/records.js';

/** Where projections are written: the first term, the entries from one term to the next, and each vector's row. */
export interface Terms {
  address: number;
  stride: number;
  rows: number;
}

/** Real orthonormal vectors in the heap, with their products with one of the matrices. */
export class OrthonormalBasis {
  readonly probes: number[] = [];
  readonly addresses: number[] = [];
  /** For each four vectors: where their products lie, and the number of the first. */
  private readonly groups: number[] = [];
  private readonly size: number;
  readonly parts: number;
  private done = 0;

  constructor(
    private readonly system: System,
    private readonly operator: Operator,
    private readonly space: Space,
  ) {
    ({ size: this.size, parts: this.parts } = operator.shapeOf(space));
  }

  /**
   * Stores x, less its parts along the vectors so far and scaled to unit length. Returns where it lies, and those parts
   * followed by the length of the rest.
   */
  orthogonalise(x: Float64Array): { address: number; parts: Float64Array } {
    const { heap, kernels } = this.system.engine;
    const [address, { length }] = [heap.putF64(x), this.addresses];
    return heap.borrow(() => {
      const at = heap.take(8 * (length + 1));
      const rest = kernels.orthogonalise(address, this.size, heap.putI32(this.addresses), length, at);
      return {
        address,
        parts: heap
          .f64(at, length + 1)
          .slice()
          .fill(rest, length),
      };
    });
  }

  /**
   * The real vector that holds most of what is new in a complex one. Its length is its share of the whole. Keeping
   * the rest too takes more vectors in the end.
   */
  mainPartOfNew(z: Float64Array): Float64Array {
    const { heap, kernels } = this.system.engine;
    const { size, addresses } = this;
    return heap.borrow(() => {
      const out = heap.take(8 * size);
      kernels.mainPartOfNew(
        heap.putF64(z),
        size,
        heap.putI32(addresses),
        addresses.length,
        heap.take(8 * (size + 1 + addresses.length)),
        out,
      );
      return heap.f64(out, size).slice();
    });
  }

  /** Starts the other threads on the new vectors' products. The returned function joins in, and writes their rows of the terms. */
  startProjecting({ address, stride, rows }: Terms): () => Promise<void> {
    const { engine, planes } = this.system;
    const { heap, kernels } = engine;
    const { size, parts, done: first } = this;
    const end = this.addresses.length;
    const [groups, blocks] = [Math.ceil((end - first) / 4), planes * parts];
    const products = heap.reserve(64 * size * blocks * groups);
    for (let g = 0; g < groups; g++) this.groups.push(products + 64 * size * blocks * g, first + 4 * g);
    this.done = end;
    const [inputs, tests] = [heap.take(16 * size * groups), heap.putI32([...this.probes, ...this.addresses])];
    kernels.interleave(tests + 4 * (this.probes.length + first), end - first, size, inputs);
    const finish = this.operator.apply(this.space, groups, inputs, products);
    return async () => {
      await finish();
      await engine.run(
        'project',
        blocks * groups,
        products,
        size,
        planes,
        parts,
        tests,
        first,
        end,
        rows,
        address,
        stride,
      );
    };
  }

  /** For each trial, Σ coordinate · factor · product, with a factor for each part and frequency sample. The sums stay in the heap. */
  async gather(trials: { coordinates: Float64Array; factors: Complex[] }[]): Promise<number[]> {
    const { planes, engine } = this.system;
    const { heap } = engine;
    const { size, parts, done, groups } = this;
    const length = 2 * (done + 3 + 2 * planes * parts);
    const given = new Float64Array(length * trials.length);
    trials.forEach(({ coordinates, factors }, t) => {
      given.set(coordinates, t * length);
      given.set(
        factors.flatMap(({ re, im }) => [re, im]),
        t * length + 2 * (done + 3),
      );
    });
    const out = heap.take(16 * size * trials.length);
    const record = [heap.putI32(groups), groups.length / 2, size, planes, parts, done] as const;
    await engine.run('gather', Math.ceil(size / GATHERED_ROWS), ...record, heap.putF64(given), trials.length, out);
    return trials.map((_, t) => out + 16 * size * t);
  }
}
