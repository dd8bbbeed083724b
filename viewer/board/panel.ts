// The board's controls and legends, and the fields that it shows.

import { clamp, greatest, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { barrelMap } from '../../solver/fields/barrels.js';
import { fieldOn } from '../../solver/fields/surface.js';
import { groundGrid } from '../../studies/solve/currents.js';
import type { Pattern } from '../../studies/solve/pattern.js';
import { byId, input, make, notify, themeColour } from '../dom/dom.js';
import { Client } from '../service/client.js';
import { type BackendName, excite, type Result, type Selection } from '../service/results.js';
import { keepSetting, setting } from '../state/projects.js';
import { BoardView, type ViewName } from './board.js';
import { DECADES, display, MAPS } from './colours.js';
import { PATTERN_SPAN } from './pattern.js';

/** Points of a ground's map: first a quick one, then a sharp one. */
const GRIDS = [2500, 24_000];
const UNITS = { current: 'Current, A/m', slot: 'Slot field, V/m' };

/** The top of a legend. The singular rims go over it, or they would leave all else dark. */
function topOf(fields: Float32Array[]): number {
  const sizes = Float32Array.from(
    fields.flatMap((f) =>
      range(f.length / 4).map((n) => f[4 * n] ** 2 + f[4 * n + 1] ** 2 + f[4 * n + 2] ** 2 + f[4 * n + 3] ** 2),
    ),
  ).sort();
  return rounded(Math.sqrt(sizes[Math.floor(0.92 * sizes.length)] || greatest(sizes)) || 1, 2);
}

export class BoardPanel {
  /** Maps the grounds, and does whatever else must not wait for a solve. */
  readonly fields = new Client(1);
  backend: BackendName = 'cpu';
  private readonly board?: BoardView;
  private layout?: Layout;
  private shown?: { result: Result; selection: Selection };
  private sent?: { result: Result; generation: number };
  private tops = { current: 1, slot: 1 };
  private mapping = false;

  /** `onView` hears that a view of the board was asked for. */
  constructor(onView: () => void) {
    const canvas = byId<HTMLCanvasElement>('board');
    const context = canvas.getContext('webgl2', { antialias: true, preserveDrawingBuffer: true });
    if (!context) {
      byId('no-webgl').hidden = false;
      return;
    }
    const board = new BoardView(canvas, context);
    this.board = board;
    for (const view of ['oblique', 'top', 'bottom'] as ViewName[])
      byId(`view-${view}`).onclick = () => {
        keepSetting('look', view);
        keepSetting('pose', undefined);
        onView();
        board.look(view);
      };
    input('scale-top').onchange = () => {
      input('scale-lock').checked = input('scale-top').valueAsNumber > 0;
      input('scale-lock').dispatchEvent(new Event('change'));
    };
    input('scale-lock').onchange = () => {
      keepSetting('scale-top', input('scale-top').value);
      keepSetting('slot-top', input('scale-lock').checked && this.shown ? this.tops.slot : undefined);
      this.repaint();
    };
    input('exploded').onchange = () => {
      board.exploded = input('exploded').checked;
      keepSetting('exploded', board.exploded);
      board.arrange();
      board.look();
    };
    for (const id of ['show-mesh', 'arrows', 'decibels']) input(id).onchange = () => this.decorate();
    input('animate').onchange = () => this.animate(performance.now());
    canvas.onpointermove = (event) => this.readOut(event);
    canvas.onpointerleave = () => byId('read-out').replaceChildren();
  }

  get result(): Result | undefined {
    return this.shown?.result;
  }

  /** Draws a layout with no fields. With `fresh`, it is another project, and the view starts anew. */
  showLayout(layout: Layout, fresh: boolean): void {
    const { board } = this;
    [this.layout, this.shown] = [layout, undefined];
    if (!board) return;
    if (fresh) {
      board.hidden.clear();
      // A lid would hide all else.
      const [lid] = layout.stack.conductors;
      const usual = lid?.ground && !layout.pieces[0].length ? [lid.name] : [];
      for (const name of setting<string[]>('hidden') ?? usual) board.hidden.add(name);
      board.exploded = input('exploded').checked =
        setting('exploded') ?? layout.pieces.filter(({ length }) => length).length > 1;
    }
    board.show(layout);
    if (fresh) board.restorePose('oblique');
    const { conductors, dielectrics } = layout.stack;
    const names = [
      ...conductors.map(({ name, level }) => ({ name, level })),
      ...dielectrics.map(({ name }, n) => ({ name, level: n + 0.5 })),
    ];
    byId('layers').replaceChildren(
      ...names
        .sort((a, b) => a.level - b.level)
        .map(({ name }) => {
          const onchange = (): void => {
            if (!board.hidden.delete(name)) board.hidden.add(name);
            keepSetting('hidden', [...board.hidden]);
            board.arrange();
            this.repaint();
          };
          return make(
            'label',
            {},
            make('input', { type: 'checkbox', checked: !board.hidden.has(name), onchange }),
            name,
          );
        }),
    );
    this.decorate();
  }

  private repaint(): void {
    if (this.shown) this.showField(this.shown.result, this.shown.selection);
  }

  /** Back to the bare board. */
  clearField(): void {
    if (this.layout && this.shown) this.showLayout(this.layout, false);
  }

  /** For a view that was hidden while the layout changed. */
  refit(): void {
    this.board?.restorePose();
  }

  showPattern({ grid, frequency, gain }: Pattern): void {
    this.board?.showPattern(grid);
    this.board?.look('oblique');
    byId('caption').textContent =
      `Gain at ${formatHertz(frequency)}: ${gain.toFixed(1)} dBi at the peak, over ${PATTERN_SPAN} dB`;
  }

  /** Colours the metal at once. The grounds follow from a worker. */
  showField(result: Result, selection: Selection): void {
    const { board } = this;
    this.shown = { result, selection };
    if (!board) return;
    const { unknowns, hertz } = excite(result, selection);
    const fields = result.surfaces.map((surface) => fieldOn(surface, unknowns));
    const shown = result.surfaces.filter(
      ({ conductor }) => !board.hidden.has(result.layout.stack.conductors[conductor].name),
    );
    const visible = shown.length ? shown : result.surfaces;
    const topFor = (slot: boolean): number =>
      topOf(fields.filter((_, n) => visible.includes(result.surfaces[n]) && result.surfaces[n].slot === slot));
    const barrels = barrelMap({ ...result, unknowns });
    const withoutMetal = (): number =>
      visible.length
        ? rounded(topFor(true) / 200, 2)
        : topOf([Float32Array.from(barrels.current.flatMap((phasor) => [...phasor, 0, 0]))]);
    this.tops = { slot: topFor(true), current: visible.every(({ slot }) => slot) ? withoutMetal() : topFor(false) };
    if (input('scale-lock').checked && input('scale-top').valueAsNumber > 0) {
      if (!setting('slot-top')) keepSetting('slot-top', this.tops.slot);
      this.tops = { slot: setting('slot-top') as number, current: input('scale-top').valueAsNumber };
    } else input('scale-top').value = String(this.tops.current);
    // The grounds go blank until their own map of this selection comes.
    board.showPattern();
    for (const layer of board.layers) layer.clearFields();
    result.surfaces.forEach((surface, n) => {
      const top = surface.slot ? this.tops.slot : this.tops.current;
      board.layers[surface.conductor].paintSurface(
        surface,
        fields[n].map((value) => value / top),
      );
    });
    board.paintBarrels(barrels, this.tops.current);
    byId('caption').textContent =
      'modes' in result
        ? `Mode ${selection.index + 1} at ${formatHertz(hertz)}, to an arbitrary scale`
        : `${formatHertz(hertz)}, 1 W into port ${selection.port + 1}`;
    this.decorate();
    void this.mapGrounds();
  }

  /** Runs on the field worker, which is first given the result on show if it lacks it. */
  private onShown<T>(result: Result, work: Parameters<typeof this.fields.call<T>>[0]): Promise<T> {
    return this.fields.call(async (remote) => {
      const { generation } = this.fields;
      if (this.sent?.result !== result || this.sent.generation !== generation) await remote.show(result);
      this.sent = { result, generation };
      return work(remote);
    });
  }

  /** One map at a time, always of the newest selection. */
  private async mapGrounds(): Promise<void> {
    if (this.mapping) return;
    this.mapping = true;
    byId('board').ariaBusy = 'true';
    try {
      for (let pass = 0, wanted = this.shown; wanted && pass < GRIDS.length; wanted = this.shown) {
        const [{ result, selection }, top] = [wanted, this.tops.current];
        const { columns, faces, ran } = await this.onShown(result, (remote) =>
          remote.ground(selection, GRIDS[pass], this.backend),
        );
        if (ran.notice) notify('gpu', ran.notice);
        if (this.shown === wanted) {
          const points = groundGrid(result.layout, GRIDS[pass]).points.flat();
          for (const { conductor, side, field } of faces)
            this.board?.layers[conductor].paintFace(
              side,
              columns,
              points,
              field.map((value) => value / top),
            );
          this.decorate();
        }
        pass = this.shown === wanted ? pass + 1 : 0;
      }
    } catch (error) {
      notify('ground', `The ground's current could not be mapped: ${(error as Error).message}`);
    }
    this.mapping = false;
    byId('board').ariaBusy = 'false';
  }

  async vtk(): Promise<string | undefined> {
    const { shown } = this;
    return shown && (await this.onShown(shown.result, (remote) => remote.vtk(shown.selection))).text;
  }

  private legends(): { title: string; colours: string[]; ticks: string[] }[] {
    const maps = !this.shown
      ? []
      : this.shown.result.surfaces.some(({ slot }) => slot)
        ? (['current', 'slot'] as const)
        : (['current'] as const);
    const logarithmic = input('decibels').checked;
    return maps.map((map) => ({
      title: logarithmic ? `${UNITS[map]}, over ${20 * DECADES} dB` : UNITS[map],
      colours: MAPS[map],
      ticks: [0, 0.5, 1].map((at) =>
        String(rounded(this.tops[map] * (logarithmic ? 10 ** (DECADES * (at - 1)) : at), 2)),
      ),
    }));
  }

  private showArrows(): void {
    const level = (size: number): number =>
      clamp(input('decibels').checked ? 1 + Math.log10(size) / DECADES : size, 0, 1);
    for (const layer of this.board?.layers ?? [])
      layer.showArrows(display.phase.value, input('arrows').checked ? level : undefined);
    this.board?.redraw();
  }

  decorate(): void {
    display.logarithmic.value = +input('decibels').checked;
    for (const layer of this.board?.layers ?? [])
      layer.showMesh(input('show-mesh').checked ? this.shown?.result.mesh : undefined);
    if (!this.shown) byId('caption').textContent = '';
    byId('legends').replaceChildren(
      ...this.legends().map(({ title, colours, ticks }) => {
        const bar = make('i');
        bar.style.background = `linear-gradient(to right, ${colours.join()})`;
        return make('div', {}, title, bar, make('p', {}, ...ticks.map((tick) => make('span', {}, tick))));
      }),
    );
    this.showArrows();
  }

  private animate(now: number): void {
    const running = input('animate').checked;
    display.instant.value = +running;
    display.phase.value = running ? (2 * Math.PI * now) / 2400 : 0;
    this.showArrows();
    if (running) requestAnimationFrame((next) => this.animate(next));
  }

  private readOut(event: PointerEvent): void {
    const hit = event.buttons ? undefined : this.board?.pick(event);
    let text = '';
    if (hit && this.layout) {
      const { layer, at, side } = hit;
      const { unit, stack } = this.layout;
      const [size, inSlot] = [layer.sizeAt(at, side), layer.ground && layer.drawnAt(at)];
      const where = !layer.ground ? '' : inSlot ? ' slot' : `, ${side} face`;
      const value =
        size === undefined
          ? ''
          : inSlot
            ? `: ${rounded(size * this.tops.slot, 3)} V/m`
            : `: ${rounded(size * this.tops.current, 3)} A/m`;
      text = `${stack.conductors[layer.conductor].name}${where} at (${at.map((x) => (x / unit.metres).toFixed(2)).join(', ')}) ${unit.name}${value}`;
    }
    byId('read-out').textContent = text;
  }

  /** The picture, with its caption and legends under it. */
  async png(): Promise<Blob | undefined> {
    if (!this.board) return undefined;
    this.board.draw();
    const source = byId<HTMLCanvasElement>('board');
    const canvas = new OffscreenCanvas(source.width, source.height + 90);
    const pen = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
    Object.assign(pen, { fillStyle: themeColour('stage'), font: '13px sans-serif' }).fillRect(
      0,
      0,
      canvas.width,
      canvas.height,
    );
    pen.drawImage(source, 0, 0);
    Object.assign(pen, { fillStyle: themeColour('text') }).fillText(
      byId('caption').textContent ?? '',
      16,
      source.height + 14,
    );
    this.legends().forEach(({ title, colours, ticks }, n) => {
      const [x, y] = [16 + 240 * n, source.height + 38];
      const gradient = pen.createLinearGradient(x, 0, x + 200, 0);
      for (const [i, colour] of colours.entries()) gradient.addColorStop(i / (colours.length - 1), colour);
      Object.assign(pen, { fillStyle: gradient }).fillRect(x, y + 6, 200, 12);
      Object.assign(pen, { fillStyle: themeColour('text') }).fillText(title, x, y);
      for (const [i, tick] of ticks.entries())
        pen.fillText(tick, x + 100 * i - (i * pen.measureText(tick).width) / 2, y + 34);
    });
    return canvas.convertToBlob();
  }
}
