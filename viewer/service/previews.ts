import { MULTIPOLE, PREVIEW } from '../../common/defaults.js';
import { parameterValues } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import type { Network } from '../../rf/network.js';
import { Client, coreCount } from './client.js';
import type { PortResult, Task } from './results.js';

/** Previews of a slider's move. They have a worker of their own, so that none waits for a solve. */
export class Previews {
  private client?: Client;
  private solved?: { task: Task; project: Project; result: PortResult };
  /** By key: the value that it was prepared at, and whether it is ready. */
  private readonly prepared = new Map<string, { value: number; ready: boolean; done?: Promise<unknown> }>();
  private wanted?: { key: string; value: number };
  private busy = false;
  private preparing = false;

  /** `onWork` hears that a parameter's preview is being prepared, and gives what to call when it is. */
  constructor(
    private readonly onPreview: (network: Network) => void,
    private readonly onWork: (name: string, stop: () => void) => () => void,
  ) {}

  private stop(): void {
    this.client?.cancel();
    this.client?.close();
    this.prepared.clear();
  }

  /** A preview holds while everything but its own parameter stays. */
  private keyOf({ data, file }: Project, name: string): string {
    return JSON.stringify([
      file,
      this.solved?.task.mesh,
      { ...data, parameters: { ...data.parameters, [name]: null } },
    ]);
  }

  setBase(task: Task, project: Project, result: PortResult): void {
    if (this.solved?.task.files !== task.files) this.prepared.clear();
    this.solved = { task, project, result };
    this.wanted = undefined;
  }

  /** Says whether the parameter has a preview, once it is known. */
  async prepare(name: string): Promise<boolean> {
    if (!this.solved || !Object.hasOwn(this.solved.project.data.parameters ?? {}, name)) return false;
    const { task, project, result } = this.solved;
    const [key, value] = [this.keyOf(project, name), parameterValues(project)[name]];
    const known = this.prepared.get(key);
    if (known && Math.abs(value - known.value) <= 2 * PREVIEW.step * Math.abs(value)) {
      await known.done;
      return known.ready;
    }
    // Only the slider under the pointer is worth the wait, which on a large board is long.
    if (this.preparing && result.mesh.unknowns > MULTIPOLE.fewest) this.stop();
    for (const [other, { ready }] of this.prepared) if (!ready || this.prepared.size > 7) this.prepared.delete(other);
    const entry: { value: number; ready: boolean; done?: Promise<unknown> } = { value, ready: false };
    this.prepared.set(key, entry);
    this.client ??= new Client(coreCount());
    let ended: (() => void) | undefined;
    entry.done = this.client
      .call(async (remote) => {
        if (this.prepared.get(key) !== entry) return;
        [this.preparing, ended] = [true, this.onWork(name, () => this.stop())];
        await remote.preparePreview(task, result, name, key);
        entry.ready = true;
      })
      // The exact solve follows in any case.
      .catch(() => {});
    await entry.done;
    if (ended) this.preparing = false;
    ended?.();
    return entry.ready;
  }

  /** Only the newest value is worked out. */
  async show(project: Project, name: string, value: number): Promise<void> {
    this.wanted = { key: this.keyOf(project, name), value };
    if (this.busy || !this.prepared.has(this.wanted.key)) return;
    this.busy = true;
    for (let done: unknown; this.wanted && this.wanted !== done; ) {
      const asked: { key: string; value: number } = this.wanted;
      const network = await this.client
        ?.call((remote) => remote.preview(asked.key, asked.value))
        .catch(() => undefined);
      if (network && this.wanted?.key === asked.key) this.onPreview(network);
      done = asked;
    }
    this.busy = false;
  }

  drop(): void {
    this.wanted = undefined;
  }
}
