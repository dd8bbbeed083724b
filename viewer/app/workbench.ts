// Ties the editor to the board and the plots: the layout follows at once, and the solve in the background.

import { proxy } from 'comlink';
import { InputError, messageOf } from '../../common/errors.js';
import type { Progress } from '../../common/progress.js';
import { type Layout, layOut, type MeshDensity, parameterValues } from '../../geometry/layout/layout.js';
import { withParameters } from '../../geometry/project/edits.js';
import { type Project, parseProject } from '../../geometry/project/project.js';
import type { Goal } from '../../rf/goals.js';
import { goalsOf } from '../../studies/solve.js';
import { BoardPanel } from '../board/panel.js';
import { byId, input, notify } from '../dom/dom.js';
import { ModePanel } from '../plots/modes.js';
import { NetworkPanel } from '../plots/network.js';
import { Client, coreCount } from '../service/client.js';
import type { Ran, Result, Selection, Source, Task } from '../service/results.js';
import { type Draft, draftOf, keepDraft } from '../state/files.js';
import { Editor } from '../text/editor.js';
import { Sliders } from '../text/sliders.js';
import { Backends } from './backends.js';

/** How long the project must rest before it is solved. */
const REST_MS = 350;

export class Workbench {
  readonly board = new BoardPanel();
  readonly network = new NetworkPanel((result, selection) => this.showField(result, selection));
  readonly modes = new ModePanel((result, index) => this.showField(result, { index, port: 0 }));
  draft: Draft = { name: '', text: '', files: {}, original: '' };
  /** The last text that made a board. */
  good?: { project: Project; layout: Layout; goals: Goal[]; source: Source };
  private readonly editor = new Editor(
    byId('editor'),
    () => queueMicrotask(() => this.edited()),
    () => this.good?.project,
  );
  private readonly sliders = new Sliders(byId('sliders'), (name, value) => this.setParameter(name, value));
  private readonly solver = new Client(coreCount());
  private readonly backends = new Backends(() => this.solve());
  /** The results that belong to the board on show. */
  private current = new Set<Result>();
  private fresh = true;
  private timer = 0;
  private jobs = 0;

  /** `onResult` is told what kind of result has arrived first for a project. */
  constructor(private readonly onResult: (modes: boolean) => void) {}

  /** Opens a project, with the edits that were made to it here, if any. */
  open(source: Source & { id?: string }): void {
    const earlier = draftOf(source.id ?? source.name);
    const edited = earlier && earlier.text !== earlier.original && earlier.text !== source.text;
    this.fresh = this.draft.name !== source.name || this.draft.id !== source.id;
    this.draft = { ...source, files: { ...earlier?.files, ...source.files }, original: source.text };
    if (edited) this.editor.text = earlier.text;
    if (!edited || earlier.original !== source.text) this.editor.text = source.text;
    notify(
      'draft',
      edited && earlier.original !== source.text
        ? `${source.name} has changed since you edited it here. Undo in the editor brings your edits back.`
        : undefined,
    );
    document.title = `${source.name} – Stackwave`;
    byId('project-name').textContent = source.name;
    this.edited(true);
  }

  addFiles(files: Source['files']): void {
    this.draft = { ...this.draft, files: { ...this.draft.files, ...files } };
    this.edited(true);
  }

  revert(): void {
    this.editor.text = this.draft.original;
  }

  private setParameter(name: string, value: number): void {
    try {
      this.editor.text = withParameters(parseProject(this.editor.text, this.draft.name), { [name]: value });
    } catch (error) {
      this.complain(error);
    }
  }

  private complain(error?: unknown): void {
    const inText = error instanceof InputError && error.place.file === this.draft.name ? error : undefined;
    const line = inText?.place.line;
    this.editor.mark(inText);
    Object.assign(byId('mistake'), {
      hidden: !error,
      textContent: line ? `Line ${line}: ${inText.reason}` : messageOf(error),
      onclick: () => this.editor.goTo(line ?? 1),
    });
  }

  private edited(force = false): void {
    if (!force && this.editor.text === this.draft.text) return;
    this.draft = { ...this.draft, text: this.editor.text };
    const { name, text, files, original } = this.draft;
    keepDraft(this.draft);
    byId('revert').hidden = text === original;
    try {
      const project = parseProject(text, name, files);
      const layout = layOut(project);
      const same = !force && JSON.stringify(project.data) === JSON.stringify(this.good?.project.data);
      this.good = { project, layout, goals: goalsOf(project, layout), source: { name, text, files } };
      this.complain();
      if (same) return;
      this.sliders.show(project, this.fresh);
      this.modes.offer(parameterValues(project), this.fresh);
      this.board.showLayout(layout, this.fresh);
    } catch (error) {
      this.complain(error);
      return;
    }
    this.current.clear();
    this.modes.showModes();
    if (this.fresh) {
      this.network.reset();
      this.onResult(!this.good.layout.ports.length);
    }
    this.cancel('Changed since the last solve');
    byId('network').classList.add('stale');
    if (input('automatic').checked) this.timer = window.setTimeout(() => this.solve(), this.fresh ? 0 : REST_MS);
    this.fresh = false;
  }

  private showField(result: Result, selection: Selection): void {
    if (this.current.has(result)) this.board.showField(result, selection);
  }

  private setStatus(text: string, done?: number): void {
    byId('status').textContent = text;
    Object.assign(byId('progress'), { hidden: done === undefined, value: done ?? 0 });
    input('cancel').disabled = done === undefined;
  }

  cancel(status = 'Cancelled'): void {
    clearTimeout(this.timer);
    this.jobs++;
    this.solver.cancel();
    this.setStatus(status);
  }

  /** Runs one job in place of any other. `work` returns what to say when it is done. */
  private async run(
    work: (
      task: Task,
      report: (progress: Progress) => void,
      layout: Layout,
    ) => Promise<{ ran: Ran; warnings: string[]; summary: string }>,
  ): Promise<void> {
    if (!this.good) return;
    this.cancel();
    const job = this.jobs;
    this.board.backend = this.backends.current;
    const task = {
      ...this.good.source,
      mesh: (input('density').value || undefined) as MeshDensity,
      backend: this.backends.current,
    };
    const report = proxy(({ stage, done }: Progress) => {
      this.solver.alive();
      if (job === this.jobs) this.setStatus(stage, done);
    });
    this.setStatus('Meshing', 0);
    try {
      const { ran, warnings, summary } = await work(task, report, this.good.layout);
      this.jobs++;
      const where =
        ran.backend === 'cpu'
          ? `the CPU, ${ran.threads} thread${ran.threads > 1 ? 's' : ''}`
          : `the GPU (${ran.backend === 'webgpu' ? 'WebGPU' : 'WebGL 2'})`;
      this.setStatus(`${summary} in ${ran.seconds.toFixed(2)} s on ${where}`);
      notify('gpu', ran.notice);
      notify('solve', warnings.map((warning) => `Warning: ${warning}`).join(' '));
      void this.backends.try();
    } catch (error) {
      if (job !== this.jobs) return;
      this.jobs++;
      this.setStatus('Not solved');
      notify('solve', messageOf(error));
    }
  }

  solve(modes = false): Promise<void> {
    return this.run(async ({ mesh, backend }, report, layout) => {
      const result = await this.solver.call<Result & { ran: Ran }>((remote, stop) =>
        remote.solve({ ...layout, density: mesh ?? layout.density }, backend, modes, report, stop),
      );
      this.current.add(result);
      if ('modes' in result) this.modes.showModes(result);
      else {
        this.network.show(result, this.good?.goals ?? []);
        byId('network').classList.remove('stale');
      }
      return { ...result, summary: `Solved ${result.mesh.unknowns} unknowns` };
    });
  }

  runCurve(): Promise<void> {
    const { name, text } = this.modes.range();
    this.modes.showCurve(name, []);
    return this.run(async (task, report) => {
      const job = this.jobs;
      const onPoint = proxy(
        (points: Parameters<ModePanel['showCurve']>[1]) =>
          void (job === this.jobs && this.modes.showCurve(name, points)),
      );
      const curve = await this.solver.call((remote, stop) => remote.coupling(task, text, onPoint, report, stop));
      this.modes.showCurve(name, curve.points);
      return { ...curve, summary: `Solved ${curve.points.length} points` };
    });
  }
}
