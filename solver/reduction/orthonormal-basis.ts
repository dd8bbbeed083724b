import type { Complex } from '../../common/complex.js';
import type { Operator, Space } from '../assembly/operator.js';
import type { System } from '../assembly/system.js';
import type { Block } from '../runtime/block.js';
import type { FieldValues } from '../runtime/record.js';
import { GATHERED_ROWS, GROUP } from '../runtime/records.js';
import type { F64, I32 } from '../runtime/view.js';

/** Real orthonormal vectors in the heap, with their products with one of the matrices. */
export class OrthonormalBasis {
  readonly probes: F64[] = [];
  readonly vectors: F64[] = [];
  private readonly groups: FieldValues<typeof GROUP>[] = [];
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
   * Stores x, less its parts along the vectors so far and scaled to unit length. Returns it, and those parts
   * followed by the length of the rest.
   */
  orthogonalise(x: Float64Array): { vector: F64; parts: Float64Array } {
    const { heap, kernels } = this.system.engine;
    const [vector, { length }] = [heap.putF64(x), this.vectors];
    return heap.borrow(() => {
      const parts = heap.f64(length + 1);
      const rest = kernels.orthogonalise(vector, this.size, heap.pointers(this.vectors), length, parts);
      return { vector, parts: parts.data.slice().fill(rest, length) };
    });
  }

  /**
   * The real vector that holds most of what is new in a complex one. Its length is its share of the whole. Keeping
   * the rest too takes more vectors in the end.
   */
  mainPartOfNew(z: Float64Array): Float64Array {
    const { heap, kernels } = this.system.engine;
    const { size, vectors } = this;
    return heap.borrow(() => {
      const out = heap.f64(size);
      kernels.mainPartOfNew(
        heap.putF64(z),
        size,
        heap.pointers(vectors),
        vectors.length,
        heap.f64(size + 1 + vectors.length),
        out,
      );
      return out.data.slice();
    });
  }

  /**
   * Starts the other threads on A·v for each new vector v. The returned function joins in, and writes wᵀ·A·v into
   * `terms` for each probe and vector w up to v. `rows` says where each vector's entries start.
   */
  startProjecting(terms: Block, rows: I32): () => Promise<void> {
    const { engine, planes } = this.system;
    const { heap, kernels } = engine;
    const { size, parts, done: first } = this;
    const end = this.vectors.length;
    const [groups, blocks] = [Math.ceil((end - first) / 4), planes * parts];
    const products = heap.reserve('f32', 16 * size * blocks * groups);
    for (let g = 0; g < groups; g++)
      this.groups.push({ products: products.part(16 * size * blocks * g), first: first + 4 * g });
    this.done = end;
    const [inputs, tests] = [heap.f32(4 * size * groups), heap.pointers([...this.probes, ...this.vectors])];
    kernels.interleave(tests.part(this.probes.length + first), end - first, size, inputs);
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
        terms,
        terms.columns,
      );
    };
  }

  /** For each trial, Σ coordinate · factor · product, with a factor for each part and frequency sample. The sums stay in the heap. */
  async gather(trials: { coordinates: Float64Array; factors: Complex[] }[]): Promise<F64[]> {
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
    const out = heap.f64(2 * size * trials.length);
    const record = [heap.putRecords(GROUP, groups), groups.length, size, planes, parts, done] as const;
    await engine.run('gather', Math.ceil(size / GATHERED_ROWS), ...record, heap.putF64(given), trials.length, out);
    return trials.map((_, t) => out.part(2 * size * t, 2 * size));
  }
}
