// Ties the text to the drawing, the board and the plots: they follow at once, and the solve in the background.

import { proxy } from 'comlink';
import { InputError, messageOf } from '../../common/errors.js';
import type { Layout, MeshDensity } from '../../geometry/layout/layout.js';
import { layOut, parameterValues } from '../../geometry/layout/layout.js';
import { itemAt, withParameters } from '../../geometry/project/edits.js';
import type { Project } from '../../geometry/project/project.js';
import { parseProject } from '../../geometry/project/project.js';
import { followed } from '../../geometry/shapes/follow.js';
import type { Goal } from '../../rf/goals.js';
import type { CouplingPoint } from '../../studies/coupling/coupling.js';
import { goalsOf } from '../../studies/solve/solve.js';
import { BoardPanel } from '../board/panel.js';
import { byId, checked, input, notify, objectTo } from '../dom/dom.js';
import { inPageWords } from '../dom/words.js';
import { DrawPanel } from '../draw/panel.js';
import { adviceFor, roughLayout } from '../draw/rough.js';
import { ITEMS, sketchOf } from '../draw/sketch.js';
import { ModePanel } from '../plots/modes.js';
import { NetworkPanel } from '../plots/network.js';
import { Previews } from '../service/previews.js';
import type { ProjectSource, Ran, Result, Selection, Task } from '../service/results.js';
import { current, type Draft, enter, keep, keepSetting, projectAt, restoreView, setting } from '../state/projects.js';
import type { Subject } from '../state/subject.js';
import { Editor } from '../text/editor.js';
import { Sliders } from '../text/sliders.js';
import { Backends } from './backends.js';
import { Findings } from './findings.js';
import { Jobs, warnOf } from './jobs.js';

/** How long the project must rest before it is solved, and a slider before the text follows it. */
const [REST_MS, SLIDE_MS] = [350, 250];

export class Workbench {
  readonly board = new BoardPanel(() => this.showDrawing(false));
  readonly network = new NetworkPanel((result, selection) => this.showField(result, selection));
  readonly modes = new ModePanel((result, index) => this.showField(result, { index, port: 0 }));
  readonly drawing = new DrawPanel({
    apply: (text) => this.reshape(text),
    onSelect: (id) => this.editor.goTo(this.project?.placeOf(id).line ?? 1, false),
    onTool: () => this.showDrawing(true),
  });
  readonly editor = new Editor(
    byId('editor'),
    () => queueMicrotask(() => this.edited()),
    (offset) => this.drawing.select(itemAt(this.editor.text, offset, ITEMS)),
    () => this.project,
  );
  readonly jobs = new Jobs(
    (message) => {
      notify('solve', message);
      this.network.explain(`Not solved: ${inPageWords(message)}`);
      this.drawing.flag([message], true);
    },
    () => void this.backends.try(),
  );
  readonly findings = new Findings(
    () => this.subject,
    (values) => this.setParameters(values),
  );
  /** The last text that could be read. */
  project?: Project;
  /** As much of its board as could be drawn. */
  layout?: Layout;
  /** The board of the text on show. Left out while that has a mistake. */
  good?: { layout: Layout; goals: Goal[] };
  /** What is wrong with the text on show. */
  fault?: unknown;
  /** Hears of every change of the text. */
  onEdit = (): void => {};
  /** Opens a project from the list. */
  reopen = (key: string): void => this.open(projectAt(key));
  private readonly sliders = new Sliders(
    byId('sliders'),
    (name, value) => this.setParameters({ [name]: value }, true),
    (name, value) => this.slide(name, value),
    (name) => this.readyPreview(name),
  );
  private readonly backends = new Backends(() => this.solve());
  private readonly previews = new Previews(
    (network) => this.network.preview(network),
    (name, stop) => this.jobs.aside(`Preview of ${name}`, stop),
  );
  /** The results that belong to the board on show. */
  private results = new Set<Result>();
  private reached = '';
  private fresh = true;
  /** Whether a slider has moved since the text last followed it. */
  private slid = false;
  private timer = 0;

  /** `onResult` is told what kind of result has come, or is to come for a project that has been opened. */
  constructor(private readonly onResult: (modes: boolean, opened: boolean) => void) {
    addEventListener('renamed', () => this.showName());
  }

  get draft(): Draft {
    return current.draft;
  }

  /** What a result would be of now. Nothing while the project has a mistake. */
  get subject(): Subject | undefined {
    const { good, project } = this;
    return good && project && { project, mesh: input('density').value || good.layout.density };
  }

  open(project: typeof current): void {
    // What is half typed belongs to the project that is left.
    (document.activeElement as HTMLElement | null)?.blur();
    const [left, ended] = [this.draft.name, this.jobs.cancel('', ({ bound }) => bound)];
    for (const topic of ['solve', 'save', 'import', 'draft', 'ground']) notify(topic);
    notify(
      'study',
      ended.length ? `${ended.join(' and ')} of ${left} stopped when this project was opened.` : undefined,
    );
    for (const control of document.querySelectorAll<HTMLElement>('[aria-invalid]')) objectTo(control);
    enter(project);
    restoreView();
    this.editor.reset(this.draft.text);
    this.showName();
    this.fresh = true;
    this.showDrawing(setting('drawing') ?? false);
    this.edited(true);
  }

  private showName(): void {
    document.title = `${this.draft.name} – Stackwave`;
    byId('project-name').textContent = this.draft.name;
  }

  addFiles(given: ProjectSource['files']): void {
    if (Object.entries(given).every(([name, text]) => this.draft.files[name] === text)) return;
    keep({ draft: { ...this.draft, files: { ...this.draft.files, ...given } } });
    this.edited(true);
  }

  /** One step to undo. */
  apply(text: string): void {
    this.editor.text = text;
    this.edited();
  }

  /** The file on the disk is now `original`, and the page goes on with `text`. */
  rebase(original: string, text: string): void {
    const before = this.draft;
    if (before.original !== original || before.text !== text) keep({ draft: { ...before, original, text } });
    this.editor.text = text;
    byId('revert').hidden = text === original;
    if (before.text !== text) this.edited(true);
  }

  /** An edit by hand, in which ports and vias follow their copper. */
  private reshape(text: string): void {
    this.apply(this.project?.text === this.draft.text ? followed(this.project, text) : text);
  }

  undo(): void {
    if (!(this.drawingShown && this.drawing.undo())) this.editor.undo();
  }

  /** The Mesh menu has changed, and with it what every result is of. */
  remesh(): void {
    const modes = !byId('resonances').hidden;
    this.edited(true);
    void this.solve(modes);
  }

  /** The board shows what the results' tab does: the chosen mode, or the marker's frequency. */
  followTab(): void {
    const modes = !byId('resonances').hidden;
    const shown = this.board.result;
    if (!byId('studies').hidden || (shown && 'modes' in shown === modes)) return;
    if (!modes) this.board.clearField();
    (modes ? this.modes : this.network).reselect();
  }

  get drawingShown(): boolean {
    return !byId('drawing').hidden;
  }

  showDrawing(shown: boolean): void {
    if (shown === this.drawingShown) return;
    byId('stage').classList.toggle('drawing', shown);
    [byId('drawing').hidden, byId('picture').hidden] = [!shown, shown];
    byId('view-draw').ariaPressed = String(shown);
    keepSetting('drawing', shown);
    if (shown) this.drawing.frame();
    else this.board.refit();
  }

  setParameters(values: Record<string, number>, byHand = false): void {
    try {
      const text = withParameters(parseProject(this.editor.text, this.draft.name), values);
      if (byHand) this.reshape(text);
      else this.apply(text);
    } catch (error) {
      this.complain(error);
    }
  }

  private readyPreview(name: string): void {
    this.reached = name;
    const mark = (state: string): void => {
      for (const slider of byId('sliders').querySelectorAll<HTMLElement>('[data-name]'))
        if (slider.dataset.name === name) slider.dataset.preview = state;
    };
    mark('waiting');
    void this.previews.prepare(name).then((ready) => mark(String(ready)));
  }

  /** The curve follows at once. The text, and with it the board, wait until the slider rests. */
  private slide(name: string, value: number): void {
    this.stop('Changed since the last solve');
    if (this.network.state === 'current') this.network.setState('stale');
    if (this.project && this.good) void this.previews.show(this.project, name, value);
    this.timer = window.setTimeout(() => this.setParameters({ [name]: value }, true), SLIDE_MS);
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
      textContent: inPageWords(line ? `Line ${line}: ${inText.reason}` : messageOf(error)),
      onclick: () => this.editor.goTo(line ?? 1),
    });
    const advice = inText && this.project?.text === this.draft.text ? adviceFor(this.project, inText) : undefined;
    notify('advice', advice && inText?.reason, advice && { [advice.label]: () => this.apply(advice.text) });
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
      if (this.project?.text === text) found.layout ??= roughLayout(this.project);
    }
    return found;
  }

  private edited(force = false): void {
    if (!force && !this.slid && this.editor.text === this.draft.text) return;
    if (this.editor.text !== this.draft.text) keep({ draft: { ...this.draft, text: this.editor.text } });
    byId('revert').hidden = this.draft.text === this.draft.original;
    const { fresh, slid } = this;
    const before = this.good && !force && !slid && JSON.stringify(this.project?.data);
    [this.fresh, this.slid] = [false, false];
    if (fresh) this.project = undefined;
    const { layout, goals, fault } = this.read();
    const { project } = this;
    const empty = !!layout && fault instanceof InputError && fault.reason.includes('draws nothing');
    [this.layout, this.fault] = [layout, empty ? undefined : fault];
    this.good = layout && goals && { layout, goals };
    this.complain(empty ? undefined : fault, layout?.notes);
    this.drawing.show(
      project &&
        layout &&
        sketchOf(
          project,
          layout,
          fault instanceof InputError ? fault : undefined,
          fresh ? undefined : this.drawing.sketch,
        ),
      fresh,
    );
    const changed = !this.good || before !== JSON.stringify(project?.data);
    this.onEdit();
    this.findings.draw();
    this.modes.markStale(this.subject);
    if (!changed) return;

    this.results.clear();
    this.modes.showModes();
    notify('solve');
    const status = empty ? 'Draw a shape to begin' : fault ? 'Not solved: the project has a mistake' : undefined;
    this.stop(status ?? (fresh ? 'Not solved yet' : 'Changed since the last solve'));
    if (fresh) {
      this.network.reset();
      this.modes.showCurve();
    }
    const waiting = layout?.ports.length ? 'Not solved yet.' : 'S-parameters need a port. Without one, see Modes.';
    this.network.explain(status ? `${status}.` : waiting);
    if (!slid) this.previews.drop();
    if (!slid || this.network.state !== 'preview') this.network.setState('stale');
    const blank = layout
      ? !layout.pieces.flat().length && !layout.vias.length && !layout.box
      : fresh || byId('picture').matches('.blank');
    byId('picture').classList.toggle('stale', !layout);
    byId('picture').classList.toggle('blank', blank);
    if (fresh) byId('sliders').replaceChildren();
    if (!project || !layout) return;
    this.sliders.show(project, fresh || !byId('sliders').children.length);
    this.modes.offer(parameterValues(project), fresh);
    if (!blank) this.board.showLayout(layout, fresh);
    if (fresh) this.onResult(!project.data.ports?.length && !empty, true);
    // While a board is drawn, its modes are not what is wanted.
    const wanted = this.good && input('automatic').checked && (layout.ports.length || !this.drawingShown);
    if (wanted) this.timer = window.setTimeout(() => this.solve(), fresh ? 0 : REST_MS);
  }

  private showField(result: Result, selection: Selection): void {
    if (this.results.has(result)) this.board.showField(result, selection);
  }

  /** Ends the solve and, with `all`, every other job. */
  stop(status: string, all = false): void {
    clearTimeout(this.timer);
    this.jobs.cancel(status, ({ lane }) => all || lane === 'solve');
  }

  /** What a job is given. */
  task(): Task {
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
    clearTimeout(this.timer);
    const layout = { ...good.layout, density: task.mesh ?? good.layout.density };
    const result = await this.jobs.run<Result & { ran: Ran }>(
      'Solve',
      (remote, report, stop) => remote.solve(layout, task.backend, modes, report, stop),
      { lane: 'solve', summary: ({ mesh }) => `Solved ${mesh.unknowns} unknowns` },
    );
    if (!result) return;
    this.results.add(result);
    warnOf(result.warnings);
    notify('save');
    this.drawing.flag(result.warnings, false);
    if ('modes' in result) this.modes.showModes(result);
    else {
      this.previews.setBase(task, project, result);
      this.network.show(result, good.goals);
      this.readyPreview(this.reached);
    }
    ('modes' in result ? this.modes : this.network).reselect();
    this.onResult('modes' in result, false);
  }

  async runCurve(): Promise<void> {
    const [{ subject }, task, button] = [this, this.task(), input('run-curve')];
    objectTo(button, subject ? undefined : 'Mend the project first.');
    if (!checked(byId('curve-form').querySelectorAll('input')) || !subject) return;
    const { text, onPoints } = this.modes.begin(subject);
    const show = (points: CouplingPoint[]): void => {
      onPoints(points);
      this.modes.markStale(this.subject);
    };
    const curve = await this.jobs.run(
      'Curve',
      (remote, report, stop, isLive) =>
        remote.coupling(
          task,
          text,
          proxy((points: CouplingPoint[]) => void (isLive() && show(points))),
          report,
          stop,
        ),
      {
        summary({ points }) {
          const failed = points.filter(({ error }) => error).length;
          return failed
            ? `Solved ${points.length - failed} of ${points.length} points (${failed} failed)`
            : `Solved ${points.length} points`;
        },
        onFault: (message) => objectTo(button, message),
      },
    );
    if (!curve) return;
    show(curve.points);
    warnOf(curve.warnings, 'study');
  }
}
