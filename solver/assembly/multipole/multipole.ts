// X for a large board. Near blocks are stored, far ones are interpolated from the tables whenever they are applied, and
// the preconditioner is the near part alone, faded out and factored as a band.

import { sum } from '../../../common/numbers.js';
import type { Factor } from '../../linalg/factor.js';
import type { Pointer, Records } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';
import type { F32, U8 } from '../../runtime/view.js';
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
  private readonly tree: Records<typeof R.TREE>;
  private readonly blocks: NearBlock[];
  private readonly stored: Map<Cluster | undefined, Records<typeof R.CLUSTER>>;
  private readonly work: U8;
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
    const records = heap.records(R.CLUSTER, clusters.length);
    const stored: typeof this.stored = new Map(clusters.map((cluster, n) => [cluster, records.at(n)]));
    this.stored = stored;

    const blocks = heap.records(R.NEAR, near.length);
    this.blocks = near.map((leaves, n) => {
      const [a, b] = leaves;
      const [own, other] = leaves.map(({ sheet }) => mesh.sheets[sheet].kind);
      const charges =
        (own === 'slot') === (other === 'slot') && own !== 'via' && other !== 'via'
          ? heap.f32(4 * planes * a.cells.length * b.cells.length)
          : undefined;
      const entries = [heap.f32(4 * planes * a.unknowns.length * b.unknowns.length), charges];
      blocks.set(n, { rows: stored.get(a), columns: stored.get(b), entries });
      return { leaves, record: blocks.at(n), entries };
    });
    const blocksOf = new Map(clusters.map((cluster): [Cluster, number[]] => [cluster, []]));
    for (const [n, leaves] of near.entries()) for (const leaf of new Set(leaves)) blocksOf.get(leaf)?.push(n);

    const [unknowns, cells, places]: number[][] = [[], [], []];
    for (const [n, cluster] of clusters.entries()) {
      const [own, [x1, y1, x2, y2]] = [cluster.children.length ? [] : cluster.cells, cluster.box];
      const listed = blocksOf.get(cluster) as number[];
      records.set(n, {
        box: [(x1 + x2) / 2, (y1 + y2) / 2, (x2 - x1) / 2, (y2 - y1) / 2],
        parent: stored.get(cluster.parent),
        cell: system.cells.records.at(cluster.cells[0]),
        firsts: [unknowns.length, cells.length],
        counts: [cluster.unknowns.length, own.length],
        moments: [3 * cluster.unknowns.length, own.length].map((rows) => heap.f32(R.NODES * rows)),
        transfer: heap.f32(R.NODES * R.NODES),
        blocks: blocks.pointersTo(listed),
        blockCount: listed.length,
      });
      unknowns.push(...cluster.unknowns);
      cells.push(...own);
      for (const c of own)
        for (const signed of mesh.cells[c].signedUnknowns)
          places.push(Math.sign(signed) * (cluster.unknowns.indexOf(Math.abs(signed) - 1) + 1));
    }
    this.tree = heap.putRecord(R.TREE, {
      clusters: records,
      clusterCount: clusters.length,
      far: heap.pointers(far.flat().map((cluster) => stored.get(cluster))),
      farCount: far.length,
      near: blocks,
      nearCount: near.length,
      lengths: [unknowns.length, cells.length],
      lists: [heap.putI32(unknowns), heap.putI32(cells)],
      places: heap.putI32(places),
    });
    [this.room, this.threads] = [workBytes(partition, shapeOf(mesh, 'currents').parts), engine.helpers + 1];
    this.work = heap.reserve('u8', this.room * this.threads);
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

  apply(space: Space, groups: number, vectors: F32, products: F32): () => Promise<void> {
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

  private storeUnknowns(rows: Int32Array): Records<typeof R.UNKNOWN> {
    const {
      engine: { heap },
      junctions,
    } = this.system;
    const { unknownBoxes, reach, clusters } = this.partition;
    const listings = unknownBoxes.map((): (Pointer | number)[] => []);
    for (const leaf of clusters)
      for (const [place, i] of leaf.unknowns.entries()) listings[i].push(this.stored.get(leaf), place);
    const records = heap.records(R.UNKNOWN, rows.length);
    for (const [i, box] of unknownBoxes.entries())
      records.set(i, { box: box.map((x) => x / reach), row: rows[i], listings: listings[i] });
    for (const i of junctions) records.set(i, { held: 1 });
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
