import { messageOf } from '../../common/errors.js';
import { range, sum } from '../../common/numbers.js';
import type { Point } from '../../geometry/plane/plane.js';
import type { Backend, DenseSystem, GroundJob } from '../../solver/assembly/backend.js';
import type { SkylineMatrix } from '../../solver/assembly/skyline.js';
import type { GreenTables } from '../../solver/green/tables.js';
import * as R from '../../solver/kernels/records.js';
import type { Heap } from '../../solver/runtime/heap.js';
import { FILL, GROUND } from './kernels.js';

export type GpuMode = 'webgpu' | 'webgl2';

/** The little of gpu.js that is used here. Its own types need Node's OpenGL package. */
interface Kernel {
  (...args: (Float32Array | number)[]): Promise<Float32Array[]> | Float32Array[];
  setOutput(size: number[]): Kernel;
  context?: { isContextLost?(): boolean };
}
interface Library {
  GPU: new (settings: { mode: GpuMode }) => { createKernel(source: string, settings: object): Kernel };
}

/** Numbers in one call's output. Longer calls risk the driver's watchdog. */
const BATCH = 2 ** 20;
/** Columns in one call, which must fit the narrowest texture. */
const WIDEST = 4096;
/** Numbers in the far rules of one form of cell. */
const RULES = (R.RULE_POINTS * R.POINT_BYTES) / 4;

/** All far tables as one array, and where each pair's starts. */
function joinTables({ pairs }: GreenTables): { values: Float32Array; starts: number[] } {
  const starts = pairs.map((_, p) => sum(pairs.slice(0, p).map(({ far }) => far.length)));
  const values = new Float32Array(sum(pairs.map(({ far }) => far.length)));
  for (const [p, { far }] of pairs.entries()) values.set(far, starts[p]);
  return { values, starts };
}

/** A cell's centre from the first cell's, which keeps single precision for the board's own size. */
function centreAt(heap: Heap, cells: number, n: number): Point {
  const [[x0, y0], [x, y]] = [0, n].map((cell) => heap.f64(cells + cell * R.CELL_BYTES + R.CELL_CENTRE, 2));
  return [x - x0, y - y0];
}

/** The orders of a pair, with the two cells' digits swapped. */
const swapped = (code: number): number => code && 1 + Math.floor((code - 1) / 9) + 9 * ((code - 1) % 9);

export class GpuBackend implements Backend {
  /** Why it has stopped working, once it has. */
  failure?: string;
  /** Calls that it has completed. */
  completed = 0;

  private constructor(
    readonly mode: GpuMode,
    private readonly kernels: Record<'fill' | 'ground', Kernel>,
  ) {}

  /** WebGPU if there is an adapter, else WebGL 2. It throws if there is neither. */
  static async create(wanted?: GpuMode): Promise<GpuBackend> {
    const adapter =
      wanted === 'webgl2'
        ? null
        : await (navigator as { gpu?: { requestAdapter(): Promise<unknown> } }).gpu?.requestAdapter();
    const mode = adapter ? 'webgpu' : 'webgl2';
    if (!adapter && (wanted === 'webgpu' || !new OffscreenCanvas(1, 1).getContext('webgl2')))
      throw new Error('this browser offers no GPU');
    const library = (await import('gpu-browser')).default as Library;
    const gpu = new library.GPU({ mode });
    const settings = {
      output: [1, 1],
      dynamicOutput: true,
      dynamicArguments: true,
      precision: 'single',
      tactic: 'precision',
      loopMaxIterations: 100_000,
    };
    return new GpuBackend(mode, { fill: gpu.createKernel(FILL, settings), ground: gpu.createKernel(GROUND, settings) });
  }

  private async call(
    name: 'fill' | 'ground',
    width: number,
    height: number,
    ...args: (Float32Array | number)[]
  ): Promise<Float32Array[]> {
    const kernel = this.kernels[name];
    const rows = await kernel.setOutput([width + 1, height])(...args);
    if (kernel.context?.isContextLost?.() || rows.some((row) => row[width] !== 1 || !row.every(Number.isFinite)))
      throw new Error('its context was lost');
    return rows;
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.failure) return undefined;
    try {
      const result = await work();
      this.completed++;
      return result;
    } catch (error) {
      this.failure = messageOf(error);
      return undefined;
    }
  }

  async fill(system: DenseSystem, orders: Uint8Array): Promise<boolean> {
    const { mesh, planes, tables, engine } = system;
    const { heap } = engine;
    const [count, sheets, lanes] = [mesh.cells.length, mesh.sheets.length, 4 * planes];
    const addresses = range(count).map((n) => heap.i32(system.cells + n * R.CELL_BYTES + R.CELL_RULES, 1)[0] >>> 0);
    const places = new Map([...new Set(addresses)].map((address, n) => [address, RULES * n]));
    const rules = new Float32Array(RULES * places.size);
    for (const [address, at] of places) rules.set(heap.f32(address, RULES), at);
    const cells = Float32Array.from(
      mesh.cells.flatMap(({ sheet }, n) => [
        ...centreAt(heap, system.cells, n),
        sheet,
        places.get(addresses[n]) as number,
      ]),
    );
    const { values, starts } = joinTables(tables);
    const pairs = new Float32Array(4 * sheets * sheets);
    for (const [p, { sheets: both, mixed, first }] of tables.pairs.entries()) {
      for (const [a, b] of [both, both.toReversed()])
        pairs.set([starts[p], +(mixed && a === first), +(mixed && b === first)], 4 * (a * sheets + b));
    }

    const fillMatrix = async (matrix: SkylineMatrix, lines: Float32Array): Promise<void> => {
      const { skyline } = matrix;
      const height = Math.max(
        1,
        Math.min(1024, Math.floor(BATCH / Math.max(Math.min(WIDEST, lanes * skyline.length), count))),
      );
      for (let top = 0; top < skyline.length; top += height) {
        const end = Math.min(skyline.length, top + height);
        const codes = new Float32Array(2 * (end - top) * count);
        for (let r = 0; r < 2 * (end - top); r++) {
          const a = lines[4 * top + 2 * r];
          for (let b = 0; a >= 0 && b < count; b++)
            codes[r * count + b] = b <= a ? orders[a * count + b] : swapped(orders[b * count + a]);
        }
        for (let left = skyline[top], width = 0; left < end; left += width) {
          width = Math.min(end - left, Math.floor((WIDEST - 1) / lanes));
          const [own, others] = [lines.slice(4 * top, 4 * end), lines.slice(4 * left, 4 * (left + width))];
          const block = await this.call(
            'fill',
            lanes * width,
            end - top,
            own,
            others,
            codes,
            cells,
            rules,
            pairs,
            values,
            tables.origin,
            planes,
            sheets,
            count,
            width,
            top - left,
          );
          block.forEach((row, r) => {
            const [from, to] = [Math.max(left, skyline[top + r]), Math.min(left + width, top + r + 1)];
            for (let plane = 0; plane < planes && from < to; plane++) {
              const out = matrix.entries(top + r, from, to, plane);
              for (let n = 0; n < out.length; n++) out[n] = row[(from - left + (n >> 2)) * lanes + 4 * plane + (n & 3)];
            }
          });
        }
      }
    };
    const weightOf = (cell: number, signed: number): number[] => [
      cell,
      cell < 0 ? 4 : 4 + 2 * mesh.cells[cell].signedUnknowns.indexOf(signed),
    ];
    const done = await this.attempt(async () => {
      await fillMatrix(
        system.currents,
        Float32Array.from(
          range(mesh.unknowns).flatMap((i) => [
            ...weightOf(system.leaves[i], i + 1),
            ...weightOf(system.enters[i], -i - 1),
          ]),
        ),
      );
      await fillMatrix(system.charges, Float32Array.from(range(count).flatMap((c) => [c, 2, -1, 2])));
      return true;
    });
    return !!done;
  }

  ground({ engine: { heap }, tables, cells, sources, sheets, points }: GroundJob): Promise<Float32Array | undefined> {
    const { values, starts } = joinTables(tables);
    const described = Float32Array.from(
      sheets.flatMap((sheet, n) => {
        const p = tables.pairs.findIndex((pair) => pair.sheets[1] === sheet);
        return [...centreAt(heap, cells, n), starts[p] ?? -1, tables.pairs[p]?.height ?? 0];
      }),
    );
    const stored = Float32Array.from(heap.f32(sources, (sheets.length * R.SOURCE_BYTES) / 4));
    const [x0, y0] = heap.f64(cells + R.CELL_CENTRE, 2);
    return this.attempt(async () => {
      const field = new Float32Array(4 * points.length);
      for (let first = 0; first < points.length; first += WIDEST) {
        const own = Float32Array.from(points.slice(first, first + WIDEST).flatMap(([x, y]) => [x - x0, y - y0]));
        const rows = await this.call(
          'ground',
          4,
          own.length / 2,
          own,
          described,
          stored,
          values,
          tables.origin,
          1,
          sheets.length,
        );
        for (const [n, row] of rows.entries()) field.set(row.subarray(0, 4), 4 * (first + n));
      }
      return field;
    });
  }
}
