// X for a large board. Near blocks are stored, far ones are interpolated from the tables whenever they are applied, and
// the preconditioner is the near part alone, faded out and factored as a band.

import { sum } from '../../../common/numbers.js';
import * as R from '../../kernels/records.js';
import type { Factor } from '../../linalg/factor.js';
import { backendOf } from '../backend.js';
import { delegateNear, type NearBlock } from '../delegated.js';
import type { Matrices, Solver, Space } from '../operator.js';
import { localRows, shapeOf, weightsAt } from '../operator.js';
import type { System } from '../system.js';
import type { Cluster, Partition } from './clusters.js';

/** The bytes that one thread needs for a product. */
export const workBytes = ({ clusters }: Partition, parts: number): number =>
  (16 + 64 * parts) * sum(clusters.map(({ unknowns }) => unknowns.length + 3 * R.NODES));

export class MultipoleMatrices implements Matrices {
  readonly skyline: number[];
  private readonly tree: number;
  private readonly blocks: NearBlock[];
  private readonly addresses: Map<Cluster, number>;
  private readonly work: number;
  private readonly room: number;
  private readonly threads: number;

  constructor(
    private readonly system: System,
    private readonly partition: Partition,
  ) {
    const { engine, mesh, planes } = system;
    const { heap } = engine;
    const { clusters, near, far } = partition;
    this.skyline = partition.skyline;
    const records = heap.take(clusters.length * R.CLUSTER_BYTES);
    this.addresses = new Map(clusters.map((cluster, n) => [cluster, records + n * R.CLUSTER_BYTES]));
    const addressOf = (cluster?: Cluster): number => (cluster && this.addresses.get(cluster)) ?? 0;

    const blocks = heap.putI32(
      near.flatMap(([a, b]) => {
        const [own, other] = [a, b].map(({ sheet }) => mesh.sheets[sheet].kind);
        const charges = own === other && own !== 'via' ? heap.take(16 * planes * a.cells.length * b.cells.length) : 0;
        return [addressOf(a), addressOf(b), heap.take(16 * planes * a.unknowns.length * b.unknowns.length), charges, 0];
      }),
    );
    this.blocks = near.map((leaves, n) => ({ leaves, record: blocks + n * R.NEAR_BYTES }));
    const blocksOf = new Map(clusters.map((cluster): [Cluster, number[]] => [cluster, []]));
    for (const { leaves, record } of this.blocks) for (const leaf of new Set(leaves)) blocksOf.get(leaf)?.push(record);

    const [unknowns, cells, places]: number[][] = [[], [], []];
    for (const cluster of clusters) {
      const [own, [x1, y1, x2, y2]] = [cluster.children.length ? [] : cluster.cells, cluster.box];
      const listed = blocksOf.get(cluster) as number[];
      const words = [
        addressOf(cluster.parent),
        system.cells + cluster.cells[0] * R.CELL_BYTES,
        ...[unknowns, cells, cluster.unknowns, own].map(({ length }) => length),
        ...[3 * cluster.unknowns.length, own.length, R.NODES].map((rows) => heap.take(4 * R.NODES * rows)),
        heap.putI32(listed),
        listed.length,
      ];
      heap.f64(addressOf(cluster) + R.CLUSTER_BOX, 4).set([(x1 + x2) / 2, (y1 + y2) / 2, (x2 - x1) / 2, (y2 - y1) / 2]);
      heap.i32(addressOf(cluster) + R.CLUSTER_PARENT, words.length).set(words);
      unknowns.push(...cluster.unknowns);
      cells.push(...own);
      for (const c of own)
        for (const signed of mesh.cells[c].signedUnknowns)
          places.push(Math.sign(signed) * (cluster.unknowns.indexOf(Math.abs(signed) - 1) + 1));
    }
    this.tree = heap.putI32([
      records,
      clusters.length,
      heap.putI32(far.flat().map(addressOf)),
      far.length,
      blocks,
      near.length,
      unknowns.length,
      cells.length,
      ...[unknowns, cells, places].map((list) => heap.putI32(list)),
    ]);
    [this.room, this.threads] = [workBytes(partition, shapeOf(mesh, 'currents').parts), engine.helpers + 1];
    this.work = heap.reserve(this.room * this.threads);
  }

  startFill(): (onProgress?: (share: number) => void) => Promise<void> {
    const { engine, fill } = this.system;
    const start = () => engine.start('fillNear', this.blocks.length, fill, this.tree);
    const backend = backendOf(engine);
    const started = backend ? undefined : start();
    return async (onProgress) => {
      if (backend) await delegateNear(this.system, backend, this.blocks, (share) => onProgress?.(0.5 * share));
      await (started ?? start())((share) => onProgress?.(backend ? 0.5 + 0.5 * share : share));
      await engine.run('fillMoments', this.partition.clusters.length, fill, this.tree);
    };
  }

  apply(space: Space, groups: number, vectors: number, products: number): () => Promise<void> {
    const { engine, fill, planes, mesh } = this.system;
    const { size, parts } = shapeOf(mesh, space);
    return async () => {
      for (let first = 0; first < groups * planes; first += this.threads) {
        const jobs = Math.min(this.threads, groups * planes - first);
        await engine.run(
          'multiplyMultipole',
          jobs,
          fill,
          this.tree,
          +(space === 'charges'),
          size,
          parts,
          first,
          vectors,
          products,
          this.work,
          this.room,
        );
      }
    };
  }

  private storeUnknowns(rows: Int32Array): number {
    const {
      engine: { heap },
      junctions,
    } = this.system;
    const { unknownBoxes, reach, clusters } = this.partition;
    const records = heap.take(R.UNKNOWN_BYTES * rows.length);
    const step = R.UNKNOWN_BYTES / 4;
    const [floats, words] = [heap.f32(records, step * rows.length), heap.i32(records, step * rows.length)];
    for (const [i, box] of unknownBoxes.entries()) {
      floats.set(
        box.map((x) => x / reach),
        step * i + R.UNKNOWN_BOX / 4,
      );
      words[step * i + R.UNKNOWN_ROW / 4] = rows[i];
    }
    for (const i of junctions) words[step * i + R.UNKNOWN_HELD / 4] = 1;
    for (const leaf of clusters) {
      for (const [place, i] of leaf.unknowns.entries()) {
        let at = step * i + R.UNKNOWN_LISTINGS / 4;
        while (words[at]) at += 2;
        words.set([this.addresses.get(leaf) as number, place], at);
      }
    }
    return records;
  }

  async assemble(factor: Factor, k: number): Promise<Solver> {
    const { system } = this;
    const { engine, fill } = system;
    const { heap } = engine;
    const { order, cellBoxes, reach } = this.partition;
    const rows = new Int32Array(order.length);
    for (const [row, i] of order.entries()) rows[i] = row;
    const boxes = heap.putF32(cellBoxes.flat().map((x) => x / reach));
    await engine.run(
      'assembleTapered',
      factor.padded / R.BLOCK,
      fill,
      this.tree,
      this.storeUnknowns(rows),
      boxes,
      heap.putI32(order),
      order.length,
      ...weightsAt(system, k),
      localRows(
        system,
        k,
        system.local.map((term) => ({
          ...term,
          rows: term.rows.map((i) => rows[i]),
          columns: term.columns.map((i) => rows[i]),
        })),
      ),
      +factor.double,
      factor.matrix,
    );
    return (sides) => factor.solve(sides, order);
  }
}
