import { messageOf } from '../../common/errors.js';
import { clamp, least } from '../../common/numbers.js';
import type { Backend, FarBlock, FarField, GroundJob, Product, StoredMatrix } from '../../solver/assembly/backend.js';
import { centreAt, joinTables } from '../../solver/assembly/delegated.js';
import { Compute, type Tile, type Traffic } from './compute.js';
import { FILL_SHADER, GROUND_SHADER } from './shaders.js';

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

/** Vectors in one call's output. Longer calls risk the driver's watchdog. */
const BATCH = 2 ** 20;
/** Columns in one call, which must fit the narrowest texture. */
const WIDEST = 4096;

export class GpuBackend implements Backend {
  /** Why it has stopped working, once it has. */
  failure?: string;
  /** Calls that it has completed. */
  completed = 0;

  private constructor(
    readonly mode: GpuMode,
    private readonly kernels: Record<'fill' | 'ground', Kernel>,
    readonly traffic: Traffic,
    private readonly compute?: Compute,
  ) {}

  /** WebGPU if there is an adapter, else WebGL 2. It throws if there is neither. */
  static async create(wanted?: GpuMode): Promise<GpuBackend> {
    const adapter = wanted === 'webgl2' ? null : await navigator.gpu?.requestAdapter();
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
    const [fill, ground] = [FILL_SHADER, GROUND_SHADER].map((source) => gpu.createKernel(source, settings));
    const traffic = { sent: 0, received: 0, trips: 0 };
    return new GpuBackend(
      mode,
      { fill, ground },
      traffic,
      adapter ? await Compute.create(adapter, traffic) : undefined,
    );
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

  /** By plane, row and column, four numbers to an entry. */
  private async fillTile(field: FarField, tile: Tile): Promise<Float32Array> {
    if (this.compute) return this.compute.fill(field, tile);
    const { cells, rules, pairs, tables, origin, range, bits, planes, sheets, paired } = field;
    const [width, height] = [tile.columns.length / 4, tile.rows.length / 4];
    const functions = [tile.rows, tile.columns].map((parts) => Float32Array.from(parts));
    const settings = [origin, 2 ** bits, planes, sheets, paired, range, +tile.charges, width, tile.diagonal];
    const rows = await this.call(
      'fill',
      4 * planes * width,
      height,
      ...functions,
      cells,
      rules,
      pairs,
      tables,
      ...settings,
    );
    return new Float32Array(4 * planes * width * height).map((_, n) => {
      const [line, column] = [Math.floor((n >> 2) / width), (n >> 2) % width];
      return rows[line % height][4 * (column * planes + Math.floor(line / height)) + (n & 3)];
    });
  }

  private async fillBlock(field: FarField, { charges, rows, columns, skyline, entries }: FarBlock): Promise<void> {
    const [{ planes }, count] = [field, columns.length / 4];
    const widest = this.compute ? count : Math.min(count, Math.floor((WIDEST - 1) / (4 * planes)));
    const tallest = clamp(Math.floor(BATCH / (planes * widest)), 1, 1024);
    for (let top = 0; top < rows.length / 4; top += tallest) {
      const end = Math.min(rows.length / 4, top + tallest);
      const right = skyline ? end : count;
      for (let left = skyline ? least(skyline.slice(top, end)) : 0; left < right; left += widest) {
        const width = Math.min(right - left, widest);
        // A tile that starts right of the diagonal is worked out whole.
        const diagonal = skyline && top >= left ? top - left : width;
        const own = { rows: rows.slice(4 * top, 4 * end), columns: columns.slice(4 * left, 4 * (left + width)) };
        const sums = await this.fillTile(field, { ...own, charges, diagonal });
        for (let row = top; row < end; row++) {
          const [from, to] = [Math.max(left, skyline?.[row] ?? 0), Math.min(left + width, skyline ? row + 1 : count)];
          for (let plane = 0; plane < planes && from < to; plane++) {
            const at = (plane * (end - top) + row - top) * width - left;
            entries(row, from, to, plane).set(sums.subarray(4 * (at + from), 4 * (at + to)));
          }
        }
      }
    }
  }

  async fill(field: FarField, blocks: FarBlock[]): Promise<boolean> {
    const done = await this.attempt(async () => {
      for (const block of blocks) await this.fillBlock(field, block);
      return true;
    });
    return !!done;
  }

  hold(name: string, matrix: StoredMatrix): Product | undefined {
    const product = this.failure ? undefined : this.compute?.hold(name, matrix);
    return product && ((vectors, parts) => this.attempt(() => product(vectors, parts)));
  }

  ground({ tables, cells, sources, sheets, points }: GroundJob): Promise<Float32Array | undefined> {
    const { values, starts } = joinTables(tables);
    const described = Float32Array.from(
      sheets.flatMap((sheet, n) => {
        const p = tables.pairs.findIndex((pair) => pair.sheets[1] === sheet);
        return [...centreAt(cells, n), starts[p] ?? -1, tables.pairs[p]?.height ?? 0];
      }),
    );
    const stored = Float32Array.from(sources.flat('f32').data);
    const [x0, y0] = [0, 1].map((axis) => cells.records.get(0, 'centre', axis));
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
          2 ** tables.bits,
          1,
          sheets.length,
        );
        for (const [n, row] of rows.entries()) field.set(row.subarray(0, 4), 4 * (first + n));
      }
      return field;
    });
  }
}
