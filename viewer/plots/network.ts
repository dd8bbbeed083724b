// The S-parameter plots, with their marker and figures.

import { greatest, minBy, range } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import { detailOf } from '../../rf/detail.js';
import type { Goal } from '../../rf/goals.js';
import { bandMetrics } from '../../rf/metrics.js';
import {
  decibels,
  degrees,
  type Entry,
  entriesOf,
  entryName,
  groupDelay,
  type Network,
  traceOf,
} from '../../rf/network.js';
import { masksOf, spacedByRatio } from '../../rf/plots/plot.js';
import { byId, input, make, objectTo } from '../dom/dom.js';
import type { PortResult, Selection } from '../service/results.js';
import { keepSetting, setting } from '../state/projects.js';
import { refill } from '../text/fields.js';
import { Axes, typedFrequency } from './axes.js';
import { ChartView, type LiveChart, traceColour } from './chart.js';
import { ExpressionPlots } from './expressions.js';
import type { Overlay } from './figures.js';
import { bandRows, figureItems, markerRows, summaryTables } from './figures.js';
import { addOverlay, overlayKeys, overlaysAt, seenFrom } from './overlays.js';
import { drawSmith } from './smith.js';

const QUANTITIES = {
  db: { label: '|S|, dB', of: (network: Network, entry: Entry) => traceOf(network, entry).map(decibels) },
  phase: { label: 'Phase, degrees', of: (network: Network, entry: Entry) => traceOf(network, entry).map(degrees) },
  delay: {
    label: 'Group delay, ns',
    of: (network: Network, entry: Entry) =>
      groupDelay(network.frequencies, traceOf(network, entry)).map((seconds) => 1e9 * seconds),
  },
};
export type PlotName = keyof typeof QUANTITIES | 'smith' | 'traces';

const EARLIER_RUNS = 3;

export class NetworkPanel {
  result?: PortResult;
  plot: PlotName = 'db';
  private goals: Goal[] = [];
  private earlier: Network[] = [];
  /** Whether the curves are those of the text on show. */
  state: 'current' | 'stale' | 'preview' = 'stale';
  private previewed?: Network;
  private chosen = new Set<string>();
  private pinned: number[] = [];
  private readonly axes = new Axes(() => this.draw());
  private readonly chart = new ChartView(
    byId('chart'),
    (gigahertz) => this.moveTo(this.nearest(1e9 * gigahertz)),
    (ends) => this.axes.set('x', ends),
  );
  readonly expressions = new ExpressionPlots(
    () => this.draw(),
    (gigahertz) => this.moveTo(this.nearest(1e9 * gigahertz)),
  );
  /** Hears when the result, its state or the overlays may have changed. */
  onChange = (): void => {};
  private placeOnSmith = (_indices: number[]): void => {};
  /** Why there is no solve to show. */
  private absence = '';

  constructor(private readonly onSelect: (result: PortResult, selection: Selection) => void) {
    input('marker').oninput = input('driven').onchange = () => this.moveTo(input('marker').valueAsNumber);
    byId('pin').onclick = () => {
      const hertz = this.result?.network.frequencies[this.selection.index];
      if (hertz !== undefined) this.setPins([...new Set([...this.pinned, hertz])]);
    };
    byId('clear').onclick = () => {
      this.earlier = [];
      this.setPins([]);
      this.draw();
    };
    const box = input('marker-at');
    box.onchange = () => {
      const sweep = this.result?.network.frequencies;
      const hertz = sweep && typedFrequency(box.value, sweep);
      const ends = sweep && [sweep[0], greatest(sweep)].map((end) => formatHertz(end)).join(' to ');
      objectTo(box, hertz === undefined ? (ends ? `Type a frequency from ${ends}.` : 'Solve first.') : undefined);
      if (hertz === undefined) return;
      box.blur();
      this.moveTo(this.nearest(hertz));
    };
    byId('axes-all').onclick = () => this.setAxes([], []);
    byId('axes-ripple').onclick = () => this.showRipple();
  }

  get overlays(): Overlay[] {
    return overlaysAt(this.result?.network.impedances);
  }

  private get network(): Network | undefined {
    return this.previewed ?? this.result?.network;
  }

  /** What the figures are read from. */
  private get detail(): Network | undefined {
    return this.previewed ?? (this.result && detailOf(this.result));
  }

  private keep(): void {
    if (this.result) {
      keepSetting('markers', [this.result.network.frequencies[this.selection.index], ...this.pinned]);
      keepSetting('driven', this.selection.port);
    }
    keepSetting('traces', [...this.chosen]);
  }

  private setPins(pinned: number[]): void {
    this.pinned = pinned;
    this.keep();
    this.markUp();
  }

  private setAxes(x: number[], y: number[], plot = this.plot): void {
    this.axes.set('x', x);
    this.axes.set(plot, y);
    this.draw();
  }

  /** The top of the pass band that is nearest to the marker. */
  private showRipple(): void {
    const { detail: network } = this;
    const at = this.network?.frequencies[this.selection.index] ?? 0;
    const band = network && minBy(bandMetrics(network, this.goals).bands, ({ centre }) => Math.abs(centre - at));
    if (!band) return;
    const [from, to] = [band.lower ?? network.frequencies[0], band.upper ?? greatest(network.frequencies)];
    const top = Math.ceil(0.2 - 2 * band.insertionLoss) / 2;
    this.setAxes([(from - 0.1 * (to - from)) / 1e9, (to + 0.1 * (to - from)) / 1e9], [top - 3.5, top + 0.5], 'db');
  }

  setState(state: NetworkPanel['state']): void {
    if (state === this.state) return;
    this.state = state;
    Object.assign(byId('state'), {
      hidden: state === 'current' || !this.result,
      textContent: state === 'preview' ? 'Preview' : 'Stale',
    });
    byId('network').classList.toggle('stale', state === 'stale' && !!this.result);
    this.describe();
  }

  /** It stands in for the solve until that lands. */
  preview(network: Network): void {
    this.previewed = network;
    this.setState('preview');
    this.draw();
  }

  get selection(): Selection {
    return { index: input('marker').valueAsNumber, port: Number(input('driven').value) };
  }

  private nearest(hertz: number): number {
    const frequencies = this.result?.network.frequencies ?? [0];
    return minBy(range(frequencies.length), (n) => Math.abs(frequencies[n] - hertz));
  }

  /** Forgets the last project, and takes up the settings of the one that is open. */
  reset(): void {
    [this.result, this.previewed, this.earlier, this.goals] = [undefined, undefined, [], []];
    this.pinned = setting<number[]>('markers')?.slice(1) ?? [];
    this.chosen = new Set(setting<string[]>('traces') ?? ['S11', 'S21']);
    byId('driven').replaceChildren();
    this.state = 'current';
    this.setState('stale');
    this.draw();
  }

  show(result: PortResult, goals: Goal[]): void {
    const [before, { network }, { index }, port] = [this.result?.network, result, this.selection, setting('driven')];
    if (before) this.earlier = [before, ...this.earlier].slice(0, EARLIER_RUNS);
    [this.result, this.goals, this.previewed] = [result, goals, undefined];
    if (!before && !setting('traces'))
      for (const { value, entry } of goals) if (!value) this.chosen.add(entryName(entry));
    this.setState('current');
    // The marker starts where most happens: in a pass band, or in a notch.
    const { bands, zeros, notch } = bandMetrics(detailOf(result), goals);
    const start =
      bands.find(({ width }) => width)?.centre ??
      (zeros[0] ?? notch)?.frequency ??
      network.frequencies[network.s.length >> 1];
    Object.assign(input('marker'), {
      max: network.s.length - 1,
      value: this.nearest(before?.frequencies[index] ?? setting<number[]>('markers')?.[0] ?? start),
    });
    byId('driven').replaceChildren(
      ...range(network.impedances.length).map((n) =>
        make('option', { value: String(n), selected: n === port }, `Port ${n + 1}`),
      ),
    );
    this.draw();
  }

  /** Puts the marker's currents on the board. */
  reselect(): void {
    if (this.result) this.onSelect(this.result, this.selection);
  }

  overlay(label: string, network: Network): void {
    addOverlay(label, network);
    this.draw();
  }

  /** An empty plot says why. */
  explain(absence = this.absence): void {
    this.absence = absence;
    const drawn = this.traces().some(({ entry }) => this.plot !== 'smith' || entry[0] === entry[1]);
    if (this.plot === 'traces') {
      byId('empty').textContent = this.network || this.overlays.length ? '' : absence;
      return;
    }
    const untick =
      this.plot === 'smith' ? 'The Smith chart shows reflections. Tick one, such as S11.' : 'Tick a trace above.';
    byId('empty').textContent = drawn ? '' : this.entries().length ? untick : absence;
  }

  private moveTo(index: number): void {
    input('marker').value = String(index);
    objectTo(input('marker-at'));
    this.keep();
    this.markUp();
    this.reselect();
  }

  private entries(): { entry: Entry; colour: number }[] {
    const ports = (this.result?.network ?? this.overlays[0]?.network)?.impedances.length ?? 0;
    return entriesOf(ports)
      .map((entry, colour) => ({ entry, colour }))
      .filter(({ entry }) => ports < 5 || entry[1] === 0);
  }

  /** Every curve on show: this run, then measurements, then earlier runs. */
  private traces(): {
    label: string;
    network: Network;
    entry: Entry;
    colour: number;
    faint?: boolean;
    dashed?: boolean;
  }[] {
    const shown = this.entries().filter(({ entry }) => this.chosen.has(entryName(entry)));
    const of = (network: Network) =>
      shown
        .filter(({ entry }) => network.s[0][entry[0]]?.[entry[1]])
        .map((own) => ({ ...own, network, label: entryName(own.entry) }));
    return [
      ...(this.network ? of(this.network) : []),
      ...this.overlays.flatMap(({ label, network, colour }) =>
        of(network).map((own) => ({
          ...own,
          label: `${label} ${own.label}`,
          dashed: own.entry[0] === own.entry[1],
          colour,
        })),
      ),
      ...this.earlier.flatMap((network) =>
        of(seenFrom(network, this.network?.impedances)).map((own) => ({ ...own, faint: true })),
      ),
    ];
  }

  currentChart(): LiveChart {
    const { label, of } = QUANTITIES[this.plot === 'smith' || this.plot === 'traces' ? 'db' : this.plot];
    const { detail } = this;
    const curves = this.traces().map(({ network, entry, ...style }) => {
      // The curve that meets the goals' masks is the one that the margins are read from.
      const drawn = detail && network === this.network && this.plot === 'db' ? detail : network;
      return { ...style, x: drawn.frequencies.map((hertz) => hertz / 1e9), y: of(drawn, entry) };
    });
    const own = this.result && curves[0]?.x;
    const chart = {
      xLabel: 'Frequency, GHz',
      yLabel: label,
      logarithmic: spacedByRatio((this.result?.network ?? this.overlays[0]?.network)?.frequencies ?? []),
      curves,
      limits: { x: this.axes.get('x'), y: this.axes.get(this.plot) },
      span: own ? ([own[0], own[own.length - 1]] as [number, number]) : undefined,
    };
    const masks = this.goals.flatMap((goal) => {
      const bound = this.entries().find(({ entry }) => `${entry}` === `${goal.entry}`);
      return (masksOf(goal.value ? [] : [goal]) ?? []).map((mask) => ({ ...mask, colour: bound?.colour }));
    });
    return of === QUANTITIES.db.of ? { ...chart, masks, floor: greatest(curves.flatMap(({ y }) => y)) - 70 } : chart;
  }

  draw(): void {
    const { overlays } = this;
    byId('chart').hidden = byId('axes').hidden = this.plot === 'smith' || this.plot === 'traces';
    byId('charts').hidden = byId('typed').hidden = this.plot !== 'traces';
    if (this.plot !== 'smith' && this.plot !== 'traces')
      this.axes.show(this.plot, QUANTITIES[this.plot].label.replace(/.*, /, ''));
    byId('smith').style.display = this.plot === 'smith' ? '' : 'none';
    if (this.plot === 'smith') {
      const traces = this.traces().filter(({ entry }) => entry[0] === entry[1]);
      this.placeOnSmith = drawSmith(
        byId('smith'),
        traces.map((trace) => ({ ...trace, values: traceOf(trace.network, trace.entry) })),
        (index) => this.moveTo(index),
      );
    } else if (this.plot === 'traces') {
      const { detail = overlays[0]?.network } = this;
      this.expressions.draw(detail, this.goals, overlays.slice(this.network ? 0 : 1));
    } else this.chart.show(this.currentChart());
    const focused = (document.activeElement as HTMLElement | null)?.id;
    byId('traces').replaceChildren(
      ...(this.plot === 'traces' ? [] : this.entries()).map(({ entry, colour }) => {
        const name = entryName(entry);
        const onchange = (): void => {
          if (!this.chosen.delete(name)) this.chosen.add(name);
          this.keep();
          this.draw();
        };
        const box = make('input', { type: 'checkbox', id: `trace-${name}`, checked: this.chosen.has(name), onchange });
        box.style.accentColor = traceColour(colour);
        return make('label', {}, box, name);
      }),
      ...overlayKeys(overlays, () => this.draw()),
    );
    const twoPorts = overlays.flatMap(({ label, network }, n) =>
      network.impedances.length === 2 ? [[`${n}`, label]] : [],
    );
    const sources = [...twoPorts.reverse(), ['', 'the solve']];
    if (byId('extract-of').textContent !== sources.map(([, label]) => label).join(''))
      byId('extract-of').replaceChildren(...sources.map(([value, label]) => make('option', { value }, label)));
    this.explain();
    if (focused?.startsWith('trace-')) byId(focused)?.focus();
    this.describe();
    this.markUp();
  }

  private markUp(): void {
    const { network } = this;
    const indices = network ? [this.selection.index, ...this.pinned.map((hertz) => this.nearest(hertz))] : [];
    const places = indices.map((n) => network?.frequencies[n] ?? 0);
    const entries = this.entries().flatMap(({ entry }) => (this.chosen.has(entryName(entry)) ? [entry] : []));
    byId('markers').replaceChildren(
      ...(this.plot === 'traces'
        ? this.expressions.mark(places)
        : network
          ? markerRows(network, this.overlays, places, entries, this.plot === 'smith')
          : []),
    );
    input('marker').ariaValueText = places.length ? formatHertz(places[0]) : '';
    if (document.activeElement !== input('marker-at'))
      input('marker-at').value = places.length ? formatHertz(places[0], 6) : '';
    this.chart.mark(places.map((hertz) => hertz / 1e9));
    this.placeOnSmith(indices);
    refill(
      byId('pins'),
      (network ? this.pinned : []).map((hertz, n) => {
        const [label, onclick] = [formatHertz(hertz), () => this.setPins(this.pinned.toSpliced(n, 1))];
        return make('button', { className: 'link', ariaLabel: `Remove the pin at ${label}`, onclick }, `${label} ×`);
      }),
    );
  }

  private describe(): void {
    const { detail: network, result, goals, overlays } = this;
    byId('bands').replaceChildren(...bandRows(network, overlays, goals, (hertz) => this.moveTo(this.nearest(hertz))));
    byId('summary').replaceChildren(...summaryTables(network, overlays, goals));
    const items = network && result ? figureItems(network, result.feeds, goals, this.state === 'current') : [];
    // The verdicts stay in sight, above the figures that scroll.
    byId('verdicts').replaceChildren(...items.filter(({ className }) => className));
    byId('figures').replaceChildren(...items.filter(({ className }) => !className));
    this.onChange();
  }
}
