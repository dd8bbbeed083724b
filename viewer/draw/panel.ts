// The top view in which a board is drawn, with its tools.

import type { Box, Point } from '../../geometry/polygons/polygon.js';
import { boundsOf, distance, rectangle } from '../../geometry/polygons/polygon.js';
import { valueAt } from '../../geometry/project/document.js';
import { withItem, withoutEntry } from '../../geometry/project/edits.js';
import { METRES } from '../../geometry/project/expression.js';
import type { Project } from '../../geometry/project/project.js';
import { parseProject } from '../../geometry/project/project.js';
import type { Path } from '../../geometry/project/schema.js';
import { flipped, moved, quarterTurned } from '../../geometry/shapes/gestures.js';
import { BUILT_IN_PARTS } from '../../geometry/shapes/parts.js';
import { byId, input, optionElements } from '../dom/dom.js';
import { action, refill } from '../text/fields.js';
import { inspectorOf } from './inspector.js';
import type { Ghost } from './sheet.js';
import { DrawingSheet } from './sheet.js';
import type { Sketch } from './sketch.js';
import { flagsOf, snapped } from './sketch.js';
import type { ToolContext } from './tool.js';
import { TOOLS } from './tools.js';

export interface DrawHooks {
  apply(text: string): void;
  /** Something was selected in the drawing. */
  onSelect(id: Path): void;
  /** A tool was taken up. */
  onTool(): void;
}

/** Pixels within which the pointer catches something. */
const REACH = 8;
/** A second click this soon in the same place is part of a double click. */
const DOUBLE_MS = 500;

export class DrawPanel {
  sketch?: Sketch;
  private selected?: Path;
  private toolName = 'Select';
  private tool = TOOLS.Select();
  private ghost: Ghost = {};
  /** While the text cannot be read, the sketch is of an earlier one, and must not be edited. */
  private frozen = false;
  private pressed = { time: -Infinity, at: [0, 0] as Point, again: false };
  private pointer: Point = [0, 0];
  private readonly sheet = new DrawingSheet(byId<HTMLCanvasElement>('sheet'), () => this.paint());
  private readonly commands: Record<string, (project: Project, id: Path) => void> = {
    Turn: (project, id) => id[0] === 'shapes' && this.hooks.apply(quarterTurned(project, id)),
    Mirror: (project, id) => id[0] === 'shapes' && this.hooks.apply(flipped(project, id)),
    Copy: (project, id) => this.copy(project, id),
    Delete: (project, id) => {
      this.selected = undefined;
      this.hooks.apply(withoutEntry(project.text, id));
    },
  };

  constructor(private readonly hooks: DrawHooks) {
    const { canvas } = this.sheet;
    byId('tools').replaceChildren(...Object.keys(TOOLS).map((name) => action(name, () => this.take(name))));
    byId('fit').onclick = () => this.fit();
    input('layer').onchange = input('grid').onchange = () => this.sheet.redraw();
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerdown = canvas.onpointermove = canvas.onpointerup = (event) => this.onPointer(event);
    canvas.onkeydown = (event) => this.onKey(event);
    this.showTool();
  }

  private get layer(): number {
    return Math.max(0, byId<HTMLSelectElement>('layer').selectedIndex);
  }

  private get grid(): number {
    return Math.max(0, input('grid').valueAsNumber || 0);
  }

  take(name: string): void {
    [this.toolName, this.tool, this.ghost] = [name, TOOLS[name](), {}];
    this.pressed.time = -Infinity;
    this.hooks.onTool();
    this.showTool();
  }

  private showTool(): void {
    for (const button of byId('tools').children) button.ariaPressed = String(button.textContent === this.toolName);
    for (const option of document.querySelectorAll<HTMLElement>('[data-tool]'))
      option.hidden = option.dataset.tool !== this.toolName;
    this.sheet.canvas.style.cursor = this.toolName === 'Select' ? 'default' : 'crosshair';
    byId('hint').textContent = this.tool.hint;
    this.sheet.redraw();
  }

  private context(sketch: Sketch): ToolContext {
    const { layer, grid, selected, sheet, hooks } = this;
    const reach = REACH / sheet.scale;
    return {
      sketch,
      layer,
      selected,
      reach,
      grid,
      option: document.querySelector<HTMLInputElement>(`[data-tool=${this.toolName}] > *`)?.value ?? '',
      snap: (p, except) => snapped(sketch, p, reach, grid, except),
      select: (id) => this.select(id, true),
      pan: (by) => sheet.pan(by),
      apply: hooks.apply,
      add: (list, item) => {
        hooks.apply(withItem(sketch.project.text, [list], item));
        this.select([list, sketch.project.data[list]?.length ?? 0], true);
      },
    };
  }

  private onPointer(event: PointerEvent): void {
    const down = event.type === 'pointerdown';
    // A value that is being typed goes into the text first.
    if (down) this.sheet.canvas.focus({ preventScroll: true });
    const { sketch, sheet, tool, pressed } = this;
    if (!sketch || this.frozen) return;
    const [context, p] = [this.context(sketch), sheet.pointOf(event)];
    if (down) {
      sheet.canvas.setPointerCapture(event.pointerId);
      const again = event.timeStamp - pressed.time < DOUBLE_MS && distance(p, pressed.at) < 0.7 * context.reach;
      this.pressed = { time: event.timeStamp, at: p, again: again && this.toolName !== 'Select' };
    }
    if (event.buttons & 6) sheet.pan([event.movementX / sheet.scale, -event.movementY / sheet.scale]);
    else if (down && !this.pressed.again) tool.down?.(context, p);
    else if (event.type === 'pointerup' && !event.button) (pressed.again ? tool.finish : tool.up)?.(context, p);
    this.pointer = p;
    this.ghost = this.sketch ? tool.move(this.context(this.sketch), p) : {};
    const flag = sketch.flags.find(({ at }) => distance(at, p) < 2 * context.reach);
    const place = `(${(this.ghost.cursor ?? p).map((x) => Number(x.toFixed(3))).join(', ')}) ${sketch.project.data.units}`;
    byId('hint').textContent = (!event.buttons && flag?.text) || `${place}  ${this.ghost.text ?? tool.hint}`;
    sheet.redraw();
  }

  /** Takes back a corner of what is being drawn, and says whether there was one. */
  undo(): boolean {
    if (!this.sketch || !this.tool.undo?.()) return false;
    this.pressed.time = -Infinity;
    this.ghost = this.tool.move(this.context(this.sketch), this.pointer);
    this.sheet.redraw();
    return true;
  }

  private onKey(event: KeyboardEvent): void {
    const { sketch, selected, grid } = this;
    if (!sketch || this.frozen) return;
    const command = (name: string) => () => selected && this.commands[name](sketch.project, selected);
    const nudge = (x: number, y: number) => () =>
      selected &&
      selected[0] !== 'box' &&
      this.hooks.apply(moved(sketch.project, selected, [x * (grid || 0.1), y * (grid || 0.1)]));
    const keys: Record<string, () => unknown> =
      event.ctrlKey || event.metaKey
        ? { d: command('Copy') }
        : {
            Escape: () => this.take('Select'),
            Enter: () => this.tool.finish?.(this.context(sketch)),
            Delete: command('Delete'),
            Backspace: () => this.undo() || command('Delete')(),
            r: command('Turn'),
            m: command('Mirror'),
            f: () => this.fit(),
            '+': () => this.sheet.zoom(1.2),
            '-': () => this.sheet.zoom(1 / 1.2),
            ArrowLeft: nudge(-1, 0),
            ArrowRight: nudge(1, 0),
            ArrowUp: nudge(0, 1),
            ArrowDown: nudge(0, -1),
          };
    if (!Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  }

  private copy(project: Project, id: Path): void {
    if (id[0] !== 'shapes' && id[0] !== 'vias') return;
    const copied = parseProject(
      withItem(project.text, [id[0]], { ...(valueAt(project.data, id) as object), name: undefined }),
      project.file,
      project.files,
    );
    const [made, step] = [
      [id[0], project.data[id[0]]?.length ?? 0],
      this.grid ? this.grid * Math.ceil(20 / this.sheet.scale / this.grid) : 20 / this.sheet.scale,
    ];
    this.hooks.apply(moved(copied, made, [step, -step]));
    this.select(made, true);
  }

  /** With `tell`, the text shows its line. */
  select(id?: Path, tell = false): void {
    const { sketch } = this;
    this.selected = id && sketch && valueAt(sketch.project.data, id) ? id : undefined;
    if (this.selected && tell) this.hooks.onSelect(this.selected);
    const { selected } = this;
    const names = { shapes: Object.keys(this.commands), vias: ['Copy', 'Delete'] }[selected?.[0] ?? ''] ?? ['Delete'];
    refill(
      byId('inspector'),
      sketch && selected
        ? [
            ...names.map((name) => action(name, () => this.commands[name](sketch.project, selected))),
            ...inspectorOf(
              { project: sketch.project, apply: this.hooks.apply },
              selected,
              sketch.layers.map(({ name }) => name),
            ),
          ]
        : [],
    );
    this.sheet.redraw();
  }

  /** As the user left it, or else all of it. */
  frame(): void {
    if (!this.sheet.restore()) this.fit();
  }

  fit(): void {
    const { layers = [], marks = [], box, project } = this.sketch ?? {};
    const points = [
      ...layers.flatMap(({ rings }) => rings.flat()),
      ...marks.map(({ at }) => at),
      ...(box ? rectangle(box) : []),
    ];
    const unit = METRES[project?.data.units ?? 'mm'];
    this.sheet.fit(points.length > 1 ? boundsOf(points) : ([-0.012, -0.008, 0.012, 0.008].map((x) => x / unit) as Box));
  }

  /** Without a sketch the text has a mistake. The last drawing stays, and cannot be changed. */
  show(sketch: Sketch | undefined, fresh: boolean): void {
    this.frozen = byId('drawing').inert = !sketch;
    if (!sketch && !fresh) return;
    this.sketch = sketch;
    const options = (id: string, names: string[]): void =>
      byId(id).replaceChildren(...optionElements(names, fresh ? undefined : input(id).value));
    options('layer', sketch?.layers.map(({ name }) => name) ?? []);
    options('part', Object.keys({ ...sketch?.project.data.parts, ...BUILT_IN_PARTS }));
    this.select(fresh ? undefined : this.selected);
    if (!fresh) return;
    this.tool = TOOLS[this.toolName]();
    this.ghost = {};
    this.frame();
  }

  /** Marks what a solve complained of. */
  flag(messages: string[], error: boolean): void {
    this.sketch?.flags.push(...flagsOf(messages, error));
    this.sheet.redraw();
  }

  private paint(): void {
    const { layer, grid, selected, ghost } = this;
    this.sheet.show(this.sketch, { layer, grid, selected, ghost });
  }
}
