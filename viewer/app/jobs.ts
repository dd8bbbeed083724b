// Work in progress, which shows in the footer. A solve gives way to the next. A study waits its turn, runs beside the
// solves, and ends only when it is done or cancelled. Files are made and read at once.

import { proxy, type Remote } from 'comlink';
import { messageOf } from '../../common/errors.js';
import type { Progress } from '../../common/progress.js';
import { byId, input, make, notify } from '../dom/dom.js';
import { Client, coreCount } from '../service/client.js';
import type { Ran, Task } from '../service/results.js';
import type { SolverService } from '../service/solver-worker.js';
import type { Found, Given, StudyName } from '../service/studies.js';

type Work<T> = (
  remote: Remote<SolverService>,
  report: (progress: Progress) => void,
  stop: Int32Array | undefined,
  isLive: () => boolean,
) => Promise<T>;

type LaneName = 'solve' | 'study' | 'file';

interface Job {
  title: string;
  lane?: LaneName;
  /** Whether its result is for the project that was open when it began. */
  bound: boolean;
  row: HTMLElement;
  /** Stops the work, once that has begun. */
  stop?(): void;
}

interface Options<T> {
  lane?: LaneName;
  bound?: boolean;
  summary?(result: T): string;
  /** In place of a notice. */
  onFault?(message: string): void;
}

function whereOf({ backend, threads }: Ran): string {
  if (backend === 'cpu') return `the CPU, ${threads} thread${threads > 1 ? 's' : ''}`;
  return `the GPU (${backend === 'webgpu' ? 'WebGPU' : 'WebGL 2'})`;
}

export class Jobs {
  private readonly clients: Partial<Record<LaneName, Client>> = { solve: new Client(coreCount()) };
  private readonly turns: Partial<Record<LaneName, Promise<unknown>>> = {};
  private readonly live = new Set<Job>();

  /** `onFault` hears why a job failed, and `onDone` that one did not. */
  constructor(
    private readonly onFault: (message: string) => void,
    private readonly onDone: () => void,
  ) {
    addEventListener('beforeunload', (event) => {
      if ([...this.live].some(({ lane }) => lane === 'study')) event.preventDefault();
    });
  }

  setStatus(text: string): void {
    byId('status').textContent = text;
  }

  private begin(title: string, lane?: LaneName, bound = true): Job {
    const onclick = (): void => void this.cancel(`${title} cancelled`, (other) => other === job);
    const stopper = make('button', { className: 'link', ariaLabel: `Cancel ${title}`, onclick }, '×');
    const row = make('span', { className: 'job' }, make('progress'), make('span', {}, title), stopper);
    const job: Job = { title, lane, bound, row };
    this.live.add(job);
    byId('jobs').append(row);
    input('cancel').disabled = false;
    return job;
  }

  /** Shows work that runs elsewhere, until what this returns is called. */
  aside(title: string, stop: () => void): () => void {
    const job = Object.assign(this.begin(title), { stop });
    return () => this.end(job);
  }

  private end(job: Job, cancel = false): void {
    this.live.delete(job);
    job.row.remove();
    if (cancel) job.stop?.();
    input('cancel').disabled = !this.live.size;
  }

  /** Ends every job, or those that `which` picks. It gives the titles of the studies and files among them. */
  cancel(status: string, which = (_job: Job): boolean => true): string[] {
    const ended = [...this.live].filter(which);
    for (const job of ended) this.end(job, true);
    this.setStatus(status);
    return ended.flatMap(({ lane, title }) => (lane && lane !== 'solve' ? title : []));
  }

  /** Nothing if it fails or is cancelled. */
  async run<T extends { ran: Ran }>(title: string, work: Work<T>, options: Options<T> = {}): Promise<T | undefined> {
    const { lane = 'study', bound = true, summary = () => `${title} done`, onFault = this.onFault } = options;
    if (lane === 'solve') this.cancel('', (other) => other.lane === lane);
    const job = this.begin(title, lane, bound);
    const [bar, label] = job.row.children as unknown as [HTMLProgressElement, HTMLElement];
    const isLive = (): boolean => this.live.has(job);
    label.textContent = `${title}: waiting`;
    this.clients[lane] ??= new Client(lane === 'file' ? 1 : coreCount());
    const client = this.clients[lane];
    const report = proxy(({ stage, done }: Progress) => {
      client.alive();
      [label.textContent, bar.value] = [`${title}: ${stage}`, done || 0];
    });
    const turn = (this.turns[lane] ?? Promise.resolve()).then(() => {
      if (!isLive()) return undefined;
      [job.stop, label.textContent] = [() => client.cancel(), title];
      return client.call((remote, stop) => work(remote, report, stop, isLive));
    });
    this.turns[lane] = turn.catch(() => {});
    try {
      const result = await turn;
      if (!result || !isLive()) return undefined;
      this.end(job);
      this.setStatus(`${summary(result)} in ${result.ran.seconds.toFixed(2)} s on ${whereOf(result.ran)}`);
      if (lane === 'solve') notify('gpu', result.ran.notice);
      this.onDone();
      return result;
    } catch (error) {
      if (!isLive()) return undefined;
      this.end(job);
      this.setStatus(lane === 'solve' ? 'Not solved' : `${title} failed`);
      onFault(messageOf(error));
      return undefined;
    }
  }

  async study<Name extends StudyName>(
    title: string,
    name: Name,
    task: Task,
    given: Given<Name>,
    onFault = (message: string): void => notify('study', `${title} failed: ${message}`),
  ): Promise<Found<Name> | undefined> {
    notify('study');
    const result = await this.run(
      title,
      (remote, report, stop) => remote.study(name, task, given as never, report, stop),
      {
        lane: ['artwork', 'boards', 'import'].includes(name) ? 'file' : 'study',
        bound: !['design', 'import', 'artwork', 'boards', 'report', 'spice'].includes(name),
        onFault,
      },
    );
    return result?.found as Found<Name> | undefined;
  }
}

export const warnOf = (warnings: string[], topic = 'solve'): void =>
  notify(topic, warnings.map((warning) => `Warning: ${warning}`).join(' '));
