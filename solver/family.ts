import type { Complex } from '../common/complex.js';
import type { Matrix } from '../common/matrix.js';
import { range } from '../common/numbers.js';
import type { Stored, System } from './system.js';

/** Real vectors in the heap, with their products with one of the matrices. */
export class Family {
  readonly addresses: number[] = [];
  /** Where the products of each four vectors lie, and the number of the first. */
  private readonly groups: { products: number; first: number; count: number }[] = [];
  private readonly size: number;
  private done = 0;

  constructor(
    private readonly system: System,
    private readonly matrix: Stored,
    readonly parts: number,
  ) {
    this.size = matrix.rows.length;
  }

  store(x: Float64Array): number {
    return this.system.engine.heap.putF64(x);
  }

  /** Takes from x, in place, its parts along the vectors so far, and returns those parts. */
  deflate(x: Float64Array): Float64Array {
    const { heap, kernels } = this.system.engine;
    return heap.borrow(() => {
      const { length } = this.addresses;
      const [at, list, parts] = [heap.putF64(x), heap.putI32(this.addresses), heap.take(8 * length)];
      for (let pass = 0; pass < 2; pass++) kernels.deflate(at, this.size, list, length, parts);
      x.set(heap.f64(at, this.size));
      return heap.f64(parts, length).slice();
    });
  }

  /**
   * Multiplies the new vectors, and tests them with `probes` and then with all vectors.
   * The result gives the place of (new vector, test, part, node) in its data.
   */
  async multiply(
    probes: number[],
  ): Promise<{ data: Float64Array; at(vector: number, test: number, part: number, node: number): number }> {
    const { engine, planes } = this.system;
    const { heap } = engine;
    const { size, parts, done: first } = this;
    const count = this.addresses.length - first;
    const [groups, blocks] = [Math.ceil(count / 4), planes * parts];
    const products = heap.take(64 * size * blocks * groups);
    for (const g of range(groups))
      this.groups.push({
        products: products + 64 * size * blocks * g,
        first: first + 4 * g,
        count: Math.min(4, count - 4 * g),
      });
    this.done += count;
    const tests = [...probes, ...this.addresses];
    const data = await heap.borrowAsync(async () => {
      const [inputs, list, out] = [
        heap.take(16 * size * groups),
        heap.putI32(tests),
        heap.take(128 * tests.length * blocks * groups),
      ];
      const view = heap.f32(inputs, 4 * size * groups);
      for (let n = 0; n < count; n++) {
        const x = heap.f64(this.addresses[first + n], size);
        for (let i = 0, at = 4 * size * (n >> 2) + (n & 3); i < size; i++, at += 4) view[at] = x[i];
      }
      await engine.run('multiply', planes * groups, this.matrix.record, planes, parts, inputs, products);
      await engine.run('project', blocks * groups, products, size, list, tests.length, out);
      return heap.f64(out, 16 * tests.length * blocks * groups).slice();
    });
    const at = (vector: number, test: number, part: number, node: number): number =>
      16 * (((((vector - first) >> 2) * planes + (node >> 1)) * parts + part) * tests.length + test) +
      4 * ((vector - first) & 3) +
      2 * (node & 1);
    return { data, at };
  }

  /** Σ coordinate · factor · product, with a factor for each part and node. */
  gather(coordinates: Matrix, factors: Complex[]): Float64Array {
    const { planes, engine } = this.system;
    const { heap, kernels } = engine;
    return heap.borrow(() => {
      const [out, weights] = [heap.take(16 * this.size), heap.take(64 * planes * this.parts)];
      const view = heap.f32(weights, 16 * planes * this.parts);
      for (const { products, first, count } of this.groups) {
        view.fill(0);
        for (let n = 0; n < count * factors.length; n++) {
          const [vector, node, part] = [
            n % count,
            Math.floor(n / count) % (2 * planes),
            Math.floor(n / (count * 2 * planes)),
          ];
          const { re, im } = coordinates.get(first + vector, 0).mul(factors[Math.floor(n / count)]);
          const at = 16 * ((node >> 1) * this.parts + part) + 4 * vector + 2 * (node & 1);
          view[at] = re;
          view[at + 1] = im;
        }
        kernels.gather(products, planes * this.parts, this.size, weights, out);
      }
      return heap.f64(out, 2 * this.size).slice();
    });
  }
}
