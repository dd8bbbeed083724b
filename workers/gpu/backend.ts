import { messageOf } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import type { Backend, FarBlock, GroundJob } from '../../solver/assembly/backend.js';
import type { System } from '../../solver/assembly/system.js';
import type { StoredCells } from '../../solver/basis/cells.js';
import type { GreenTables } from '../../solver/green/tables/tables.js';
import * as R from '../../solver/runtime/records.js';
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

/** Numbers in one call's output. Longer calls risk the driver's watchdog. */
const BATCH = 2 ** 20;
/** Columns in one call, which must fit the narrowest texture. */
const WIDEST = 4096;
/** Numbers in the far rules of one form of cell. */
const RULES = R.RULE_POINTS * R.POINT.words;

/** All far tables as one array, and where each pair's starts. */
function joinTables({ pairs }: GreenTables): { values: Float32Array; starts: number[] } {
  const starts = pairs.map((_, p) => sum(pairs.slice(0, p).map(({ far }) => far.length)));
  const values = new Float32Array(sum(pairs.map(({ far }) => far.length)));
  for (const [p, { far }] of pairs.entries()) values.set(far, starts[p]);
  return { values, starts };
}

/** A cell's centre from the first cell's, which keeps single precision for the board's own size. */
function centreAt({ records }: StoredCells, n: number): number[] {
  return [0, 1].map((axis) => records.get(n, 'centre', axis) - records.get(0, 'centre', axis));
}

/** The fill kernel's arguments that describe some cells and their tables. */
function describe({ mesh, planes, tables, cells }: System, listed: number[]): (Float32Array | number)[] {
  const places = new Map([...new Set(listed.map((c) => cells.rules[c]))].map((own, n) => [own, RULES * n]));
  const rules = new Float32Array(RULES * places.size);
  for (const [own, at] of places) rules.set(own.data, at);
  const records = Float32Array.from(
    listed.flatMap((c) => [...centreAt(cells, c), mesh.cells[c].sheet, places.get(cells.rules[c]) as number]),
  );
  const [{ values, starts }, sheets] = [joinTables(tables), mesh.sheets.length];
  const pairs = new Float32Array(4 * sheets * sheets);
  for (const [p, { sheets: both, mixed, first }] of tables.pairs.entries()) {
    for (const [a, b] of [both, both.toReversed()])
      pairs.set([starts[p], +(mixed && a === first), +(mixed && b === first)], 4 * (a * sheets + b));
  }
  return [records, rules, pairs, values, tables.origin, 2 ** tables.bits, planes, sheets, listed.length];
}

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
    return new GpuBackend(mode, {
      fill: gpu.createKernel(FILL_SHADER, settings),
      ground: gpu.createKernel(GROUND_SHADER, settings),
    });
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

  async fill(
    system: System,
    cells: number[],
    orderOf: (a: number, b: number) => number,
    blocks: FarBlock[],
  ): Promise<boolean> {
    const [{ planes }, count, described] = [system, cells.length, describe(system, cells)];
    const lanes = 4 * planes;
    const fillBlock = async ({ rows, columns, skyline, entries }: FarBlock): Promise<void> => {
      const height = Math.max(
        1,
        Math.min(1024, Math.floor(BATCH / Math.max(Math.min(WIDEST, planes * columns.length), count))),
      );
      for (let top = 0; top < rows.length / 4; top += height) {
        const end = Math.min(rows.length / 4, top + height);
        const codes = new Float32Array(2 * (end - top) * count);
        for (let r = 0; r < 2 * (end - top); r++)
          for (let b = 0, a = rows[4 * top + 2 * r]; a >= 0 && b < count; b++) codes[r * count + b] = orderOf(a, b);
        const [own, right] = [Float32Array.from(rows.slice(4 * top, 4 * end)), skyline ? end : columns.length / 4];
        for (let left = skyline?.[top] ?? 0, width = 0; left < right; left += width) {
          width = Math.min(right - left, Math.floor((WIDEST - 1) / lanes));
          const others = Float32Array.from(columns.slice(4 * left, 4 * (left + width)));
          const diagonal = skyline ? top - left : width;
          const sums = await this.call(
            'fill',
            lanes * width,
            end - top,
            own,
            others,
            codes,
            ...described,
            width,
            diagonal,
          );
          sums.forEach((row, r) => {
            const [from, to] = [Math.max(left, skyline?.[top + r] ?? 0), left + Math.min(width, diagonal + r + 1)];
            for (let plane = 0; plane < planes && from < to; plane++) {
              const out = entries(top + r, from, to, plane);
              for (let n = 0; n < out.length; n++) out[n] = row[(from - left + (n >> 2)) * lanes + 4 * plane + (n & 3)];
            }
          });
        }
      }
    };
    const done = await this.attempt(async () => {
      for (const block of blocks) await fillBlock(block);
      return true;
    });
    return !!done;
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
