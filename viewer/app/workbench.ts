// Ties the text to the drawing, the board and the plots: they follow at once, and the solve in the background.

import { proxy } from 'comlink';
import { InputError, messageOf } from '../../common/errors.js';
import type { Layout, MeshDensity } from '../../geometry/layout/layout.js';
import { layOut, parameterValues } from '../../geometry/layout/layout.js';
import { itemAt, withParameters } from '../../geometry/project/edits.js';
import type { Project } from '../../geometry/project/project.js';
import { parseProject } from '../../geometry/project/project.js';
import type { Goal } from '../../rf/goals.js';
import type { CouplingPoint } from '../../studies/coupling/coupling.js';
import { goalsOf } from '../../studies/solve/solve.js';
import { BoardPanel } from '../board/panel.js';
import { byId, input, notify, remember } from '../dom/dom.js';
import { DrawPanel } from '../draw/panel.js';
import { sketchOf } from '../draw/sketch.js';
import { ModePanel } from '../plots/modes.js';
import { NetworkPanel } from '../plots/network.js';
import { Previews } from '../service/previews.js';
import type { ProjectSource, Ran, Result, Selection, Task } from '../service/results.js';
import type { Draft } from '../state/files.js';
import { draftOf, keepDraft } from '../state/files.js';
import { Editor } from '../text/editor.js';
import { Sliders } from '../text/sliders.js';
import { Backends } from './backends.js';
import { Jobs, warnOf } from './jobs.js';

/** How long the project must rest before it is solved, and a slider before the text follows it. */
const [REST_MS, SLIDE_MS] = [350, 250];

export class Workbench {
  readonly board = new BoardPanel(() => this.showDrawing(false));
  readonly network = new NetworkPanel((result, selection) => this.showField(result, selection));
  readonly modes = new ModePanel((result, index) => this.showField(result, { index, port: 0 }));
  readonly drawing = new DrawPanel({
    apply: (text) => this.apply(text),
    onSelect: (id) => this.editor.goTo(this.project?.placeOf(id).line ?? 1, false),
    onTool: () => this.showDrawing(true),
  });
  readonly editor = new Editor(
    byId('editor'),
    () => queueMicrotask(() => this.edited()),
    (offset) => this.drawing.select(itemAt(this.editor.text, offset, ['shapes', 'vias', 'ports', 'lumped'])),
    () => this.project,
  );
  readonly jobs = new Jobs(
    (message) => {
      notify('solve', message);
      this.drawing.flag([message], true);
    },
    () => void this.backends.try(),
  );
  draft: Draft = { name: '', text: '', files: {}, original: '' };
  /** The last text that could be read. */
  project?: Project;
  /** As much of its board as could be drawn. */
  layout?: Layout;
  /** The board of the text on show. Left out while that has a mistake. */
  good?: { layout: Layout; goals: Goal[] };
  /** Hears of every change of the text, and whether it changed the board. */
  onEdit = (_changed: boolean): void => {};
  private readonly sliders = new Sliders(
    byId('sliders'),
    (name, value) => this.setParameters({ [name]: value }),
    (name, value) => this.slide(name, value),
    (name) => this.readyPreview(name),
  );
  private readonly backends = new Backends(() => this.solve());
  private readonly previews = new Previews((network) => this.network.preview(network));
  /** The results that belong to the board on show. */
  private current = new Set<Result>();
  private reached = '';
  private fresh = true;
  /** Whether a slider has moved since the text last followed it. */
  private slid = false;
  private timer = 0;

  /** `onResult` is told what kind of result is to come for a project that has been opened. */
  constructor(private readonly onResult: (modes: boolean) => void) {}

  /** Opens a project, with the edits that were made to it here, if any. If it has changed too, the user chooses. */
  open(source: ProjectSource & { id?: string }): void {
    const earlier = draftOf(source.id ?? source.name);
    const edited = earlier && earlier.text !== earlier.original && earlier.text !== source.text;
    const clash = edited && earlier.original !== source.text;
    this.fresh = this.draft.name !== source.name || this.draft.id !== source.id;
    // Until the choice is made, the draft keeps its old original, so that a reload asks again.
    this.draft = {
      ...source,
      files: { ...earlier?.files, ...source.files },
      original: clash ? earlier.original : source.text,
    };
    const text = edited ? earlier.text : source.text;
    if (this.fresh) this.editor.reset(text);
    else this.editor.text = text;
    const choose = (theirs: boolean) => (): void => {
      notify('draft');
      this.draft = { ...this.draft, original: source.text };
      if (theirs) this.editor.text = source.text;
      this.edited(true);
    };
    for (const topic of ['solve', 'save', 'import']) notify(topic);
    notify(
      'draft',
      clash ? `${source.name} has changed since you edited it here. Your edits are on show.` : undefined,
      { 'Keep my edits': choose(false), 'Take the file': choose(true) },
    );
    document.title = `${source.name} – Stackwave`;
    byId('project-name').textContent = source.name;
    this.edited(true);
  }

  addFiles(files: ProjectSource['files']): void {
    this.draft = { ...this.draft, files: { ...this.draft.files, ...files } };
    this.edited(true);
  }

  /** One step to undo. */
  apply(text: string): void {
    this.editor.text = text;
    this.edited();
  }

  get drawingShown(): boolean {
    return !byId('drawing').hidden;
  }

  showDrawing(shown: boolean): void {
    if (shown === this.drawingShown) return;
    byId('stage').classList.toggle('drawing', shown);
    [byId('drawing').hidden, byId('picture').hidden] = [!shown, shown];
    byId('view-draw').ariaPressed = String(shown);
    remember('drawing', shown);
    if (shown) this.drawing.fit();
    else this.board.refit();
  }

  setParameters(values: Record<string, number>): void {
    try {
      this.apply(withParameters(parseProject(this.editor.text, this.draft.name), values));
    } catch (error) {
      this.complain(error);
    }
  }

  private readyPreview(name: string): void {
    this.reached = name;
    void this.previews.prepare(name).then((ready) => {
      for (const slider of byId('sliders').querySelectorAll<HTMLElement>('[data-name]'))
        if (slider.dataset.name === name) slider.dataset.preview = String(ready);
    });
  }

  /** The curve follows at once. The text, and with it the board, wait until the slider rests. */
  private slide(name: string, value: number): void {
    this.stop('Changed since the last solve');
    if (this.network.state === 'current') this.network.setState('stale');
    if (this.project && this.good) void this.previews.show(this.project, name, value);
    this.timer = window.setTimeout(() => this.setParameters({ [name]: value }), SLIDE_MS);
    this.slid = true;
  }

  private complain(error?: unknown, notes: string[] = []): void {
    const { name } = this.draft;
    const inText = error instanceof InputError && error.place.file === name ? error : undefined;
    const line = inText?.place.line;
    const placed = notes.flatMap((note) =>
      note.startsWith(`${name}:`) ? { line: Number.parseInt(note.slice(name.length + 1), 10) || 1, message: note } : [],
    );
    this.editor.mark(inText, placed);
    Object.assign(byId('mistake'), {
      hidden: !error,
      textContent: line ? `Line ${line}: ${inText.reason}` : messageOf(error),
      onclick: () => this.editor.goTo(line ?? 1),
    });
  }

  /** Reads the text as far as it can be read. */
  private read(): { layout?: Layout; goals?: Goal[]; fault?: unknown } {
    const { name, text, files } = this.draft;
    const found: ReturnType<Workbench['read']> = {};
    try {
      this.project = parseProject(text, name, files);
      found.layout = layOut(this.project, undefined, (error) => {
        found.fault = error;
      });
      if (!found.fault) found.goals = goalsOf(this.project, found.layout);
    } catch (error) {
      found.fault = error;
    }
    return found;
  }

  private edited(force = false): void {
    if (!force && !this.slid && this.editor.text === this.draft.text) return;
    this.draft = { ...this.draft, text: this.editor.text };
    keepDraft(this.draft);
    byId('revert').hidden = this.draft.text === this.draft.original;
    const { fresh, slid } = this;
    const before = this.good && !force && !slid && JSON.stringify(this.project?.data);
    [this.fresh, this.slid] = [false, false];
    if (fresh) this.project = undefined;
    const { layout, goals, fault } = this.read();
    const { project } = this;
    const empty = !!layout && !layout.pieces.flat().length && !layout.vias.length && !layout.box;
    this.layout = layout;
    this.good = layout && goals && { layout, goals };
    this.complain(empty ? undefined : fault, layout?.notes);
    this.drawing.show(
      project && layout && sketchOf(project, layout, fault instanceof InputError ? fault : undefined),
      fresh,
    );
    const changed = !this.good || before !== JSON.stringify(project?.data);
    this.onEdit(changed);
    if (!changed) return;

    this.current.clear();
    this.modes.showModes();
    this.stop(
      empty
        ? 'Draw a shape to begin'
        : fault
          ? 'Not solved: the project has a mistake'
          : 'Changed since the last solve',
    );
    if (fresh) this.network.reset(this.draft.id ?? this.draft.name);
    if (!slid) this.previews.drop();
    if (!slid || this.network.state !== 'preview') this.network.setState('stale');
    byId('picture').classList.toggle('stale', !layout);
    byId('picture').classList.toggle('blank', empty || (!layout && (fresh || byId('picture').matches('.blank'))));
    if (fresh) for (const id of ['sliders', 'study']) byId(id).replaceChildren();
    if (!project || !layout) return;
    this.sliders.show(project, fresh || !byId('sliders').children.length);
    this.modes.offer(parameterValues(project), fresh);
    if (!empty) this.board.showLayout(layout, fresh);
    if (fresh) this.onResult(!project.data.ports?.length && !empty);
    // While a board is drawn, its modes are not what is wanted.
    const wanted = this.good && input('automatic').checked && (layout.ports.length || !this.drawingShown);
    if (wanted) this.timer = window.setTimeout(() => this.solve(), fresh ? 0 : REST_MS);
  }

  private showField(result: Result, selection: Selection): void {
    if (this.current.has(result)) this.board.showField(result, selection);
  }

  stop(status?: string): void {
    clearTimeout(this.timer);
    this.jobs.cancel(status);
  }

  /** What a job is given. No solve that was due will take its place. */
  task(): Task {
    if (!this.slid) clearTimeout(this.timer);
    const { name, text, files } = this.draft;
    this.board.backend = this.backends.current;
    return {
      name,
      text,
      files,
      mesh: (input('density').value || undefined) as MeshDensity,
      backend: this.backends.current,
    };
  }

  async solve(modes = false): Promise<void> {
    const task = this.task();
    const { good, project } = this;
    if (!good || !project || this.slid) return;
    const layout = { ...good.layout, density: task.mesh ?? good.layout.density };
    const result = await this.jobs.run<Result & { ran: Ran }>(
      '',
      (remote, report, stop) => remote.solve(layout, task.backend, modes, report, stop),
      ({ mesh }) => `Solved ${mesh.unknowns} unknowns`,
    );
    if (!result) return;
    this.current.add(result);
    warnOf(result.warnings);
    notify('save');
    this.drawing.flag(result.warnings, false);
    this.onResult('modes' in result);
    if ('modes' in result) this.modes.showModes(result);
    else {
      this.previews.setBase(task, project, result);
      this.network.show(result, good.goals);
      this.readyPreview(this.reached);
    }
  }

  async runCurve(): Promise<void> {
    const [{ name, text }, task] = [this.modes.range(), this.task()];
    this.modes.showCurve(name, []);
    const curve = await this.jobs.run(
      '',
      (remote, report, stop, isLive) =>
        remote.coupling(
          task,
          text,
          proxy((points: CouplingPoint[]) => void (isLive() && this.modes.showCurve(name, points))),
          report,
          stop,
        ),
      ({ points }) => `Solved ${points.length} points`,
    );
    if (!curve) return;
    this.modes.showCurve(name, curve.points);
    warnOf(curve.warnings);
  }
}
