// The fill and the dense products on WebGPU. Tables and matrices are sent once, and stay on the card.
import type { FarField, StoredMatrix } from '../../solver/assembly/backend.js';
import { FILL, GROUP_SIZE, MULTIPLY } from './compute-shaders.js';

/** What has passed to and from a card. */
export interface Traffic {
  sent: number;
  received: number;
  trips: number;
}

/** Part of a `FarBlock`. Row r has the columns up to `diagonal` + r. */
export interface Tile {
  charges: boolean;
  rows: number[];
  columns: number[];
  diagonal: number;
}

/** The values of GPUBufferUsage, which is no global where there is no WebGPU. */
const [MAP_READ, COPY_SRC, COPY_DST, UNIFORM, STORAGE] = [1, 4, 8, 64, 128];

interface Dispatch {
  settings: Uint32Array;
  buffers: GPUBuffer[];
}

export class Compute {
  private readonly pipelines: Record<'fill' | 'multiply', GPUComputePipeline>;
  private readonly held = new Map<string, { owner: object; buffers: GPUBuffer[] }>();
  private error?: string;

  private constructor(
    private readonly device: GPUDevice,
    private readonly traffic: Traffic,
  ) {
    const [fill, multiply] = [FILL, MULTIPLY].map((code) =>
      device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } }),
    );
    this.pipelines = { fill, multiply };
  }

  static async create(adapter: GPUAdapter, traffic: Traffic): Promise<Compute> {
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const device = await adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
    // An error leaves zeros in the results, so every call asks for those that came before it.
    Compute.listen(device);
    return new Compute(device, traffic);
  }

  private static listen(device: GPUDevice): void {
    for (const kind of ['validation', 'out-of-memory'] as const) device.pushErrorScope(kind);
  }

  private send(values: Float32Array | Int32Array | Uint32Array, usage = STORAGE): GPUBuffer {
    const buffer = this.device.createBuffer({ size: Math.max(16, values.byteLength), usage: usage | COPY_DST });
    this.device.queue.writeBuffer(buffer, 0, values as Float32Array<ArrayBuffer>);
    this.traffic.sent += values.byteLength;
    return buffer;
  }

  /** The buffers of some arrays, which are sent only if `owner` is new under that name. */
  private keep(name: string, owner: object, arrays: (Float32Array | Int32Array)[]): GPUBuffer[] {
    const last = this.held.get(name);
    if (last?.owner === owner) return last.buffers;
    for (const buffer of last?.buffers ?? []) buffer.destroy();
    const buffers = arrays.map((values) => this.send(values));
    this.held.set(name, { owner, buffers });
    return buffers;
  }

  /** One round trip: some dispatches of a kernel, with one input and one output of `length` numbers. */
  private async run(
    name: 'fill' | 'multiply',
    [width, height]: number[],
    input: Float32Array | Int32Array,
    dispatches: Dispatch[],
    length: number,
  ): Promise<Float32Array> {
    const { device, traffic } = this;
    const [out, read] = [STORAGE | COPY_SRC, MAP_READ | COPY_DST].map((usage) =>
      device.createBuffer({ size: 4 * length, usage }),
    );
    const [given, encoder] = [this.send(input), device.createCommandEncoder()];
    const [pass, spent] = [encoder.beginComputePass(), [out, read, given]];
    pass.setPipeline(this.pipelines[name]);
    for (const { settings, buffers } of dispatches) {
      const uniform = this.send(settings, UNIFORM);
      spent.push(uniform);
      const entries = [out, uniform, given, ...buffers].map((buffer, binding) => ({ binding, resource: { buffer } }));
      pass.setBindGroup(0, device.createBindGroup({ layout: this.pipelines[name].getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(Math.ceil(width / GROUP_SIZE), height);
    }
    pass.end();
    encoder.copyBufferToBuffer(out, 0, read, 0, 4 * length);
    device.queue.submit([encoder.finish()]);
    const errors = [device.popErrorScope(), device.popErrorScope()];
    Compute.listen(device);
    try {
      this.error ??= (await Promise.all(errors)).find(Boolean)?.message;
      if (this.error) throw new Error(this.error);
      await read.mapAsync(MAP_READ);
      traffic.received += 4 * length;
      traffic.trips++;
      return new Float32Array(read.getMappedRange()).slice();
    } finally {
      for (const buffer of spent) buffer.destroy();
    }
  }

  /** By plane, row and column, four numbers to an entry. */
  fill(field: FarField, { charges, rows, columns, diagonal }: Tile): Promise<Float32Array> {
    const { cells, rules, pairs, tables, origin, range, bits, planes, sheets, paired } = field;
    const [width, height] = [columns.length / 4, rows.length / 4];
    const settings = Uint32Array.of(0, 0, bits, planes, sheets, paired, +charges, width, height, diagonal, 0, 0);
    new Float32Array(settings.buffer).set([origin, range]);
    const buffers = this.keep('field', field, [cells, rules, pairs, tables]);
    const functions = Int32Array.from(rows.concat(columns));
    return this.run('fill', [width, height], functions, [{ settings, buffers }], 4 * planes * width * height);
  }

  /** Nothing if a plane is too large for the card. */
  hold(
    name: string,
    matrix: StoredMatrix,
  ): ((vectors: Float32Array, parts: number) => Promise<Float32Array>) | undefined {
    const { rows, planes } = matrix;
    if (planes[0].byteLength > this.device.limits.maxStorageBufferBindingSize) return undefined;
    const [index, ...entries] = this.keep(name, matrix, [rows, ...planes]);
    return (vectors, parts) =>
      this.run(
        'multiply',
        [rows.length / 4, vectors.length / rows.length],
        vectors,
        entries.map((own, plane) => ({
          settings: Uint32Array.of(plane, planes.length, parts, 0),
          buffers: [index, own],
        })),
        4 * vectors.length * planes.length * parts,
      );
  }
}
