// The one job that the solver runs at a time, with its progress in the footer.

import { proxy, type Remote } from 'comlink';
import { messageOf } from '../../common/errors.js';
import type { Progress } from '../../common/progress.js';
import { byId, input, notify } from '../dom/dom.js';
import { Client, coreCount } from '../service/client.js';
import type { Ran, Task } from '../service/results.js';
import type { SolverService } from '../service/solver-worker.js';
import type { Found, Given, StudyName } from '../service/studies.js';

type Report = (progress: Progress) => void;

export class Jobs {
  private readonly solver = new Client(coreCount());
  private count = 0;

  /** `onFault` hears why a job failed, and `onDone` that one did not. */
  constructor(
    private readonly onFault: (message: string) => void,
    private readonly onDone: () => void,
  ) {}

  setStatus(text: string, done?: number): void {
    byId('status').textContent = text;
    Object.assign(byId('progress'), { hidden: done === undefined, value: done ?? 0 });
    input('cancel').disabled = done === undefined;
  }

  cancel(status = 'Cancelled'): void {
    this.count++;
    this.solver.cancel();
    this.setStatus(status);
  }

  /** Runs in place of any other job. Nothing if it fails or is cancelled. `summary` says what it did. */
  async run<T extends { ran: Ran }>(
    title: string,
    work: (
      remote: Remote<SolverService>,
      report: Report,
      stop: Int32Array | undefined,
      isLive: () => boolean,
    ) => Promise<T>,
    summary: (result: T) => string,
  ): Promise<T | undefined> {
    this.cancel();
    const job = this.count;
    const report = proxy(({ stage, done }: Progress) => {
      this.solver.alive();
      if (job === this.count) this.setStatus(title ? `${title}: ${stage}` : stage, done);
    });
    this.setStatus(title || 'Meshing', 0);
    try {
      const result = await this.solver.call((remote, stop) => work(remote, report, stop, () => job === this.count));
      this.count++;
      const { backend, threads, seconds, notice } = result.ran;
      const where =
        backend === 'cpu'
          ? `the CPU, ${threads} thread${threads > 1 ? 's' : ''}`
          : `the GPU (${backend === 'webgpu' ? 'WebGPU' : 'WebGL 2'})`;
      this.setStatus(`${summary(result)} in ${seconds.toFixed(2)} s on ${where}`);
      notify('gpu', notice);
      notify('solve');
      this.onDone();
      return result;
    } catch (error) {
      if (job !== this.count) return undefined;
      this.count++;
      this.setStatus(title ? `${title} failed` : 'Not solved');
      this.onFault(messageOf(error));
      return undefined;
    }
  }

  async study<Name extends StudyName>(
    title: string,
    name: Name,
    task: Task,
    given: Given<Name>,
  ): Promise<Found<Name> | undefined> {
    const result = await this.run(
      title,
      (remote, report, stop) => remote.study(name, task, given as never, report, stop),
      () => `${title} done`,
    );
    return result?.found as Found<Name> | undefined;
  }
}

export const warnOf = (warnings: string[]): void =>
  notify('solve', warnings.map((warning) => `Warning: ${warning}`).join(' '));
