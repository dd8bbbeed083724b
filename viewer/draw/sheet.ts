// The drawing's canvas: its pan and zoom, and what is painted on it.

import { clamp, range } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Box, Point, Ring } from '../../geometry/polygons/polygon.js';
import { along, minus, mix, rectangle } from '../../geometry/polygons/polygon.js';
import type { Path } from '../../geometry/project/schema.js';
import { themeColour } from '../dom/dom.js';
import { keepSetting, setting } from '../state/projects.js';
import { cornersOfShape } from './rough.js';
import type { Sketch } from './sketch.js';
import { sameId } from './sketch.js';

/** What a tool shows while it works. */
export interface Ghost {
  rings?: Ring[];
  line?: Point[];
  /** The width of that line. */
  width?: number;
  cursor?: Point;
  text?: string;
}

const METALS = ['#e8963c', '#9a78b8', '#4fae7f', '#d0605a'];
const SLOT = '#3d9be0';

export class DrawingSheet {
  /** Pixels to a unit, and the point in the middle. */
  scale = 20;
  private centre: Point = [0, 0];
  private size: Point = [0, 0];
  private queued = false;

  constructor(
    readonly canvas: HTMLCanvasElement,
    private readonly paint: () => void,
  ) {
    new ResizeObserver(() => this.redraw()).observe(canvas);
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.pointOf(event));
    };
  }

  /** The top edge stays where it is when a notice takes room below, so nothing moves under the pointer. */
  private measure(): void {
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth) return;
    if (this.size[1]) this.centre = [this.centre[0], this.centre[1] + (this.size[1] - clientHeight) / 2 / this.scale];
    this.size = [clientWidth, clientHeight];
  }

  pointOf({ clientX, clientY }: MouseEvent): Point {
    this.measure();
    const [{ left, top }, [width, height]] = [this.canvas.getBoundingClientRect(), this.size];
    return along(this.centre, [clientX - left - width / 2, top + height / 2 - clientY], 1 / this.scale);
  }

  private pixelOf([x, y]: Point): Point {
    return [this.size[0] / 2 + (x - this.centre[0]) * this.scale, this.size[1] / 2 - (y - this.centre[1]) * this.scale];
  }

  zoom(factor: number, about = this.centre): void {
    const scale = clamp(this.scale * factor, 1e-3, 1e6);
    [this.centre, this.scale] = [mix(about, this.centre, this.scale / scale), scale];
    this.keep();
  }

  pan(by: Point): void {
    this.centre = minus(this.centre, by);
    this.keep();
  }

  private keep(): void {
    keepSetting('sheet', [this.centre, this.scale]);
    this.redraw();
  }

  /** Goes back to the project's own pan and zoom, if it has them. */
  restore(): boolean {
    const kept = setting<[Point, number]>('sheet');
    this.measure();
    if (kept) [this.centre, this.scale] = kept;
    this.redraw();
    return !!kept;
  }

  fit([x1, y1, x2, y2]: Box): void {
    this.measure();
    keepSetting('sheet', undefined);
    this.centre = [(x1 + x2) / 2, (y1 + y2) / 2];
    this.scale =
      0.8 * Math.min((this.canvas.clientWidth || 500) / (x2 - x1), (this.canvas.clientHeight || 400) / (y2 - y1));
    this.redraw();
  }

  redraw(): void {
    if (!this.queued)
      requestAnimationFrame(() => {
        this.queued = false;
        if (this.canvas.clientWidth) this.paint();
      });
    this.queued = true;
  }

  private pathOf(lines: Point[][], closed = true): Path2D {
    return new Path2D(
      lines.map((line) => `M${line.map((p) => this.pixelOf(p)).join('L')}${closed ? 'Z' : ''}`).join(''),
    );
  }

  /** Lines at a round multiple of the grid, with the axes and their numbers. */
  private paintGrid(pen: CanvasRenderingContext2D, grid: number): void {
    const sizes = this.size;
    const base = grid || 1e-3;
    pen.fillStyle = themeColour('muted');
    const pitch =
      base *
      (range(40)
        .map((n) => [1, 2, 5][n % 3] * 10 ** Math.floor(n / 3))
        .find((own) => own * base * this.scale > 14) ?? 1);
    for (const axis of [0, 1]) {
      const [first, last] = [-0.5, 0.5].map((side) => (this.centre[axis] + (side * sizes[axis]) / this.scale) / pitch);
      for (let n = Math.ceil(first); n < last; n++) {
        const at = Math.round(this.pixelOf([n * pitch, n * pitch])[axis]);
        pen.globalAlpha = n ? (n % 5 ? 0.08 : 0.2) : 0.5;
        pen.fillRect(axis ? 0 : at, axis ? at : 0, axis ? sizes[0] : 1, axis ? 1 : sizes[1]);
        pen.globalAlpha = 1;
        if (n % 5 === 0) pen.fillText(String(rounded(n * pitch, 6)), axis ? 16 : at, axis ? at - 7 : sizes[1] - 8);
      }
    }
  }

  show(sketch: Sketch | undefined, view: { layer: number; grid: number; selected?: Path; ghost: Ghost }): void {
    const { canvas } = this;
    // This keeps the canvas on the CPU, which draws a few outlines faster than a weak GPU does.
    const pen = canvas.getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D;
    this.measure();
    const [across, down] = this.size.map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: '11px system-ui, sans-serif', textAlign: 'center', textBaseline: 'middle' });
    this.paintGrid(pen, view.grid);
    if (!sketch) return;
    const [accent, ink] = ['accent', 'text'].map(themeColour);
    const draw = (path: Path2D, colour: string, opacity: number, lineWidth = 1): void => {
      Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth, globalAlpha: opacity }).fill(path);
      Object.assign(pen, { globalAlpha: 1 }).stroke(path);
    };
    const disc = (at: Point, radius: number): Path2D => {
      const path = new Path2D();
      path.arc(...this.pixelOf(at), radius, 0, 2 * Math.PI);
      return path;
    };
    const { layers, shapes, marks, box, flags } = sketch;
    for (const c of [
      ...range(layers.length)
        .reverse()
        .filter((own) => own !== view.layer),
      view.layer,
    ]) {
      const colour = layers[c].ground
        ? SLOT
        : METALS[layers.slice(0, c).filter(({ ground }) => !ground).length % METALS.length];
      draw(this.pathOf(layers[c].rings), colour, c === view.layer ? 0.7 : 0.3);
    }
    if (box) draw(this.pathOf([rectangle(box)]), view.selected?.[0] === 'box' ? accent : ink, 0, 4);
    draw(this.pathOf(shapes.flatMap(({ id, rings }) => (sameId(id, view.selected) ? rings : []))), accent, 0.15, 2);
    for (const corner of cornersOfShape(sketch, view.selected)) draw(disc(corner, 4), accent, 1);
    for (const { at, error } of flags) draw(disc(at, 15), themeColour(error ? 'bad' : 'trace-4'), 0.15, 2);
    draw(
      this.pathOf(
        marks.flatMap(({ feeds = [] }) => feeds),
        false,
      ),
      accent,
      0,
      5,
    );
    for (const { id, at, radius, label, wrong } of marks) {
      const size = radius ? Math.max(2, radius * this.scale) : 9;
      draw(disc(at, size), wrong ? themeColour('bad') : label ? accent : themeColour('muted'), 1);
      if (sameId(id, view.selected)) draw(disc(at, size + 3), accent, 0, 2);
      Object.assign(pen, { fillStyle: themeColour('on-accent') }).fillText(label ?? '', ...this.pixelOf(at));
    }
    const { rings = [], line = [], width = 0, cursor } = view.ghost;
    draw(this.pathOf(rings), accent, 0.25, 1.5);
    if (line.length) {
      Object.assign(pen, { strokeStyle: accent, lineWidth: width * this.scale || 1, globalAlpha: 0.25 }).stroke(
        this.pathOf([line], false),
      );
      draw(this.pathOf([line], false), accent, 0, 1.5);
    }
    if (cursor) draw(disc(cursor, 3), ink, 0);
  }
}
