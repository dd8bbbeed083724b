import uPlot from 'uplot';
import { clamp, greatest, least } from '../../common/numbers.js';
import { type Chart, type Curve, logTicks } from '../../rf/plots/plot.js';
import { make, themeColour } from '../dom/dom.js';

export const traceColour = (n: number): string => themeColour(`trace-${n % 10}`);

/** Each curve's name in its colour, after a sample of its line. */
export const curveKeys = (curves: Curve[]): HTMLElement[] =>
  curves.map(({ label, colour, dashed }, n) =>
    make('span', { style: `color: ${traceColour(colour ?? n)}` as never }, `${dashed ? '╌' : '━'} ${label}`),
  );

export type Ends = (number | undefined)[];

/** Whether an axis can be drawn between two ends. On any other, the search for its ticks would not end. */
export const usable = ([low, high]: Ends): boolean =>
  [low, high].every((end) => Math.abs(end ?? 0) <= 1e6) &&
  (low === undefined || high === undefined || high - low > 1e-7 * Math.max(1e-3, Math.abs(high)));

/** The user's ends in place of an axis's own. An end that is free gives way to one that is set. */
function limited([low, high]: number[], given: Ends = []): [number, number] {
  const [from = low, to = high] = given;
  if (usable([from, to]) || given.every((end) => end === undefined)) return [from, to];
  const width = high - low || 1;
  return given[0] === undefined ? [to - width, to] : [from, from + width];
}

export interface LiveChart extends Chart {
  curves: (Curve & { faint?: boolean })[];
  /** The range of x to show, where it is wider than the curves so far. */
  span?: [number, number];
  /** The ends of the axes that the user has set. */
  limits?: { x: Ends; y: Ends };
}

/** A chart with markers. The wheel or + and − zoom it, Shift and a drag pans, and a double click shows it all. */
export class ChartView {
  private plot?: uPlot;
  private drawn = '';
  private markers: number[] = [];
  private zoom?: { min: number; max: number };
  private logarithmic = false;
  private whole = { min: 0, max: 1 };

  /** `onPick` gets the x of a press or a drag, and `onZoom` the new ends of x: none, if all is on show. */
  constructor(
    private readonly parent: HTMLElement,
    private readonly onPick?: (x: number) => void,
    private readonly onZoom?: (ends: Ends) => void,
  ) {
    parent.tabIndex = 0;
    new ResizeObserver(() => this.plot?.setSize(this.size())).observe(parent);
    parent.addEventListener('keydown', ({ key }) => {
      const factor = { '+': 0.7, '=': 0.7, '-': 1 / 0.7, 0: Infinity }[key];
      if (factor) this.zoomBy(factor, this.markers[0] ?? (this.whole.min + this.whole.max) / 2);
    });
  }

  private size(): { width: number; height: number } {
    return { width: Math.max(100, this.parent.clientWidth), height: Math.max(100, this.parent.clientHeight) };
  }

  /** `shift` is a share of the width on show. */
  private zoomBy(factor: number, about: number, shift = 0): void {
    const [along, back] = this.logarithmic ? [Math.log, Math.exp] : [Number, Number];
    const shown = this.zoom ?? this.whole;
    const [min, max, first, last, at] = [shown.min, shown.max, this.whole.min, this.whole.max, about || shown.min].map(
      (x) => along(x),
    );
    const width = clamp((max - min) * factor, 1e-4 * (last - first), last - first);
    const low = clamp(at - ((at - min) * width) / (max - min) + shift * width, first, last - width);
    this.zoom = { min: back(low), max: back(low + width) };
    this.plot?.setScale('x', this.zoom);
    this.drawn = '';
    this.onZoom?.(width < last - first ? [this.zoom.min, this.zoom.max] : []);
  }

  /** The first is the marker that moves; the others are pinned. */
  mark(markers: number[]): void {
    this.markers = markers;
    this.plot?.redraw(false);
  }

  private annotate(plot: uPlot, masks: Chart['masks'] = []): void {
    const { ctx, bbox } = plot;
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    ctx.clip();
    for (const { from, to, level, up, colour } of masks) {
      const [left, right, y] = [
        plot.valToPos(Math.max(from, this.whole.min), 'x', true),
        plot.valToPos(to, 'x', true),
        plot.valToPos(level, 'y', true),
      ];
      ctx.fillStyle = themeColour('mask');
      ctx.fillRect(left - 1, y, right - left + 2, (up ? bbox.top : bbox.top + bbox.height) - y);
      // Its edge has the colour of the curve that it binds.
      if (colour === undefined) continue;
      ctx.fillStyle = traceColour(colour);
      ctx.fillRect(left - 1, y, right - left + 2, (up ? -1.5 : 1.5) * devicePixelRatio);
    }
    for (const [n, x] of this.markers.entries()) {
      const at = plot.valToPos(x, 'x', true);
      ctx.fillStyle = themeColour(n ? 'muted' : 'text');
      ctx.fillRect(at - 0.5, bbox.top, devicePixelRatio, bbox.height);
      ctx.fill(
        new Path2D(
          `M${at - 6 * devicePixelRatio},${bbox.top}h${12 * devicePixelRatio}l${-6 * devicePixelRatio},${8 * devicePixelRatio}Z`,
        ),
      );
    }
    ctx.restore();
  }

  show({
    xLabel,
    yLabel,
    curves,
    masks,
    floor = -Infinity,
    ceiling = Infinity,
    span,
    limits,
    logarithmic = false,
  }: LiveChart): void {
    const tables = curves.map(({ x, y }): uPlot.AlignedData => {
      const order = [...x.keys()].filter((n) => !logarithmic || x[n] > 0).sort((a, b) => x[a] - x[b]);
      return [order.map((n) => x[n]), order.map((n) => (Number.isFinite(y[n]) ? y[n] : null))];
    });
    // Only the values change as a slider moves, and the plot is then kept.
    const drawn = JSON.stringify([
      yLabel,
      logarithmic,
      masks,
      span,
      limits,
      themeColour('text'),
      curves.map(({ label, colour, dashed, faint, x }) => [label, colour, dashed, faint, x.length]),
    ]);
    if (this.plot && span && drawn === this.drawn) {
      this.plot.setData(uPlot.join(tables), false);
      this.plot.redraw();
      return;
    }
    this.drawn = drawn;
    this.plot?.destroy();
    this.plot = undefined;
    if (!curves.length) return;
    const all = span ?? curves.flatMap(({ x, faint }) => (faint ? [] : x));
    const xs = [least(all), greatest(all)];
    const pad = least(xs) === greatest(xs) ? Math.abs(xs[0]) / 20 || 1 : 0;
    const whole = { min: least(xs) - pad, max: greatest(xs) + pad };
    if (whole.min !== this.whole.min || whole.max !== this.whole.max) [this.whole, this.zoom] = [whole, undefined];
    const [min, max] = limited([whole.min, whole.max], limits?.x);
    if (limits) this.zoom = { min, max };
    this.logarithmic = logarithmic && Math.min(min, whole.min) > 0;
    const axis = (label: string, size: number): uPlot.Axis => ({
      label,
      size,
      labelSize: 16,
      font: '11px system-ui, sans-serif',
      labelFont: '12px system-ui, sans-serif',
      stroke: themeColour('muted'),
      grid: { stroke: themeColour('line'), width: 1 },
      ticks: { show: false },
      values: (_, ticks) => ticks.map((tick) => String(Number(tick.toPrecision(8)))),
    });
    const series = curves.map(
      ({ label, colour, dashed, faint, x }, n): uPlot.Series => ({
        label,
        stroke: traceColour(colour ?? n),
        alpha: faint ? 0.22 : 1,
        width: faint ? 1.2 : 1.7,
        dash: dashed ? [6, 4] : undefined,
        points: { show: x.length <= 30, size: 5 },
      }),
    );
    const plot = new uPlot(
      {
        ...this.size(),
        legend: { show: false },
        padding: [10, 14, 0, 0],
        cursor: { drag: { x: false, y: false }, y: false, points: { show: false }, bind: { dblclick: () => null } },
        scales: {
          x: {
            time: false,
            ...(this.zoom ?? whole),
            ...(this.logarithmic && { distr: 3, range: (_, min, max) => [min, max] }),
          },
          y: {
            range: (_, lowest, highest) => {
              const levels = (masks ?? []).map(({ level }) => level);
              const high = greatest([Math.min(highest, ceiling), ...levels]);
              const low = least([high, Math.max(lowest, floor), ...levels]);
              // What is flat but for rounding is drawn flat.
              const ends = high - low > 1e-7 * Math.abs(high) ? [low, high] : [high, high];
              return limited(uPlot.rangeNum(ends[0], ends[1], 0.05, true) as number[], limits?.y);
            },
          },
        },
        axes: [
          {
            ...axis(xLabel, 24),
            ...(this.logarithmic && { splits: (_, __, min, max) => logTicks(min, max), filter: (_, ticks) => ticks }),
          },
          { ...axis(yLabel, 48), space: (_, __, ___, ____, height) => Math.min(30, height / 5) },
        ],
        series: [{}, ...series],
        hooks: { draw: [(drawn) => this.annotate(drawn, masks)] },
      },
      uPlot.join(tables),
      this.parent,
    );
    this.plot = plot;
    const valueAt = ({ offsetX }: MouseEvent): number => plot.posToVal(offsetX, 'x');
    const drag = (event: PointerEvent): void => {
      if (!event.buttons) return;
      if (event.type === 'pointerdown') plot.over.setPointerCapture(event.pointerId);
      if (event.shiftKey) this.zoomBy(1, 0, -event.movementX / plot.over.clientWidth);
      else this.onPick?.(valueAt(event));
    };
    Object.assign(plot.over, { onpointerdown: drag, onpointermove: drag, ondblclick: () => this.zoomBy(Infinity, 0) });
    plot.over.onwheel = (event) => {
      event.preventDefault();
      this.zoomBy(event.deltaY < 0 ? 0.8 : 1.25, valueAt(event));
    };
  }
}
