// The S-parameter plots, with their marker and figures.

import { greatest, minBy, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { parseQuantity } from '../../geometry/project/expression.js';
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
import { byId, input, make, notify, recall, remember } from '../dom/dom.js';
import type { PortResult, Selection } from '../service/results.js';
import { ChartView, type LiveChart, traceColour } from './chart.js';
import type { Overlay } from './figures.js';
import { bandRows, figureItems, markerRows } from './figures.js';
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
export type PlotName = keyof typeof QUANTITIES | 'smith';

const EARLIER_RUNS = 3;
/** Those least like the first two traces come first. */
const OVERLAY_COLOURS = [6, 9, 7, 8, 5, 4];
const AXES = ['x-from', 'x-to', 'y-from', 'y-to'];

export class NetworkPanel {
  result?: PortResult;
  plot: PlotName = 'db';
  private goals: Goal[] = [];
  private earlier: Network[] = [];
  overlays = recall<Overlay[]>('overlays') ?? [];
  /** Whether the curves are those of the text on show. */
  state: 'current' | 'stale' | 'preview' = 'stale';
  private previewed?: Network;
  private readonly chosen = new Set(recall<string[]>('traces') ?? ['S11', 'S21']);
  private pinned: number[] = [];
  /** The project that the pins and the marker are kept for. */
  private owner = '';
  private readonly chart = new ChartView(byId('chart'), (gigahertz) => this.moveTo(this.nearest(1e9 * gigahertz)));
  private placeOnSmith = (_index: number): void => {};

  constructor(private readonly onSelect: (result: PortResult, selection: Selection) => void) {
    input('marker').oninput = input('driven').onchange = () => this.moveTo(input('marker').valueAsNumber);
    byId('pin').onclick = () => {
      this.pinned = [...this.pinned.slice(-3), this.result?.network.frequencies[this.selection.index] ?? 0];
      this.keep();
      this.markUp();
    };
    byId('clear').onclick = () => {
      [this.earlier, this.overlays, this.pinned] = [[], [], []];
      this.keep(true);
      this.draw();
    };
    input('marker-at').onchange = () => {
      // A bare number is in gigahertz.
      const typed = input('marker-at').value.replace(/[\d.]\s*$/, '$& GHz');
      input('marker-at').blur();
      try {
        this.moveTo(this.nearest(parseQuantity(typed, 'frequency')));
      } catch {
        this.markUp();
      }
    };
    for (const id of AXES) input(id).onchange = () => this.draw();
    byId('axes-all').onclick = () => this.setAxes([]);
    byId('axes-ripple').onclick = () => this.showRipple();
  }

  private get network(): Network | undefined {
    return this.previewed ?? this.result?.network;
  }

  /** What the figures are read from. */
  private get detail(): Network | undefined {
    return this.previewed ?? (this.result && detailOf(this.result));
  }

  private keep(overlays = false): void {
    remember(`markers:${this.owner}`, [this.result?.network.frequencies[this.selection.index], ...this.pinned]);
    remember('traces', [...this.chosen]);
    if (overlays)
      notify(
        'overlays',
        remember('overlays', this.overlays)
          ? undefined
          : 'This browser has no room to keep the overlays. Drop them again after a reload.',
      );
  }

  private setAxes(ends: number[]): void {
    for (const [n, id] of AXES.entries())
      Object.assign(input(id), { value: n in ends ? String(rounded(ends[n], 5)) : '' }).dispatchEvent(
        new Event('change'),
      );
  }

  /** The top of the pass band that is nearest to the marker. */
  private showRipple(): void {
    const { detail: network } = this;
    const at = this.network?.frequencies[this.selection.index] ?? 0;
    const band = network && minBy(bandMetrics(network, this.goals).bands, ({ centre }) => Math.abs(centre - at));
    if (!band) return;
    const [from, to] = [band.lower ?? network.frequencies[0], band.upper ?? greatest(network.frequencies)];
    const top = Math.ceil(0.2 - 2 * band.insertionLoss) / 2;
    this.setAxes([(from - 0.1 * (to - from)) / 1e9, (to + 0.1 * (to - from)) / 1e9, top - 3.5, top + 0.5]);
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

  /** Forgets the last project's runs. A measurement stays. */
  reset(owner: string): void {
    if (this.owner) this.setAxes([]);
    [this.result, this.previewed, this.earlier, this.goals, this.owner] = [undefined, undefined, [], [], owner];
    this.pinned = recall<number[]>(`markers:${owner}`)?.slice(1) ?? [];
    this.state = 'current';
    this.setState('stale');
    this.draw();
  }

  show(result: PortResult, goals: Goal[]): void {
    const [before, { network }, { index, port }] = [this.result?.network, result, this.selection];
    if (before) this.earlier = [before, ...this.earlier].slice(0, EARLIER_RUNS);
    [this.result, this.goals, this.previewed] = [result, goals, undefined];
    this.setState('current');
    // The marker starts where most happens: in a pass band, or in a notch.
    const { bands, zeros, notch } = bandMetrics(detailOf(result), goals);
    const start =
      bands.find(({ width }) => width)?.centre ??
      (zeros[0] ?? notch)?.frequency ??
      network.frequencies[network.s.length >> 1];
    Object.assign(input('marker'), {
      max: network.s.length - 1,
      value: this.nearest(before?.frequencies[index] ?? recall<number[]>(`markers:${this.owner}`)?.[0] ?? start),
    });
    byId('driven').replaceChildren(
      ...range(network.impedances.length).map((n) =>
        make('option', { value: String(n), selected: n === port }, `Port ${n + 1}`),
      ),
    );
    this.draw();
    this.onSelect(result, this.selection);
  }

  overlay(label: string, network: Network): void {
    const others = this.overlays.filter((other) => other.label !== label);
    const colour = OVERLAY_COLOURS.find((own) => others.every((other) => other.colour !== own)) ?? 4;
    this.overlays = [...others, { label, network, colour }];
    this.keep(true);
    this.draw();
  }

  private moveTo(index: number): void {
    input('marker').value = String(index);
    this.keep();
    this.markUp();
    if (this.result) this.onSelect(this.result, this.selection);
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
      ...this.earlier.flatMap((network) => of(network).map((own) => ({ ...own, faint: true }))),
    ];
  }

  currentChart(): LiveChart {
    const { label, of } = QUANTITIES[this.plot === 'smith' ? 'db' : this.plot];
    const { detail } = this;
    const curves = this.traces().map(({ network, entry, ...style }) => {
      // The curve that meets the goals' masks is the one that the margins are read from.
      const drawn = detail && network === this.network && this.plot === 'db' ? detail : network;
      return { ...style, x: drawn.frequencies.map((hertz) => hertz / 1e9), y: of(drawn, entry) };
    });
    const own = this.result && curves[0]?.x;
    const ends = AXES.map((id) => (input(id).value ? input(id).valueAsNumber : undefined));
    const chart = {
      xLabel: 'Frequency, GHz',
      yLabel: label,
      logarithmic: spacedByRatio((this.result?.network ?? this.overlays[0]?.network)?.frequencies ?? []),
      curves,
      limits: { x: ends.slice(0, 2), y: this.plot === 'db' ? ends.slice(2) : [] },
      span: own ? ([own[0], own[own.length - 1]] as [number, number]) : undefined,
    };
    return of === QUANTITIES.db.of
      ? { ...chart, masks: masksOf(this.goals), floor: greatest(curves.flatMap(({ y }) => y)) - 70 }
      : chart;
  }

  draw(): void {
    byId('chart').hidden = this.plot === 'smith';
    byId('smith').style.display = this.plot === 'smith' ? '' : 'none';
    if (this.plot === 'smith') {
      const traces = this.traces().filter(({ entry }) => entry[0] === entry[1]);
      this.placeOnSmith = drawSmith(
        byId('smith'),
        traces.map((trace) => ({ ...trace, values: traceOf(trace.network, trace.entry) })),
        (index) => this.moveTo(index),
      );
    } else this.chart.show(this.currentChart());
    const focused = (document.activeElement as HTMLElement | null)?.id;
    byId('traces').replaceChildren(
      ...this.entries().map(({ entry, colour }) => {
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
      ...this.overlays.map((overlay) => {
        const change = (next: Overlay[]): void => {
          this.overlays = this.overlays.flatMap((own) => (own === overlay ? next : own));
          this.keep(true);
          this.draw();
        };
        const name = make('span', { contentEditable: 'plaintext-only', title: 'Click to rename' }, overlay.label);
        name.style.color = traceColour(overlay.colour);
        name.addEventListener('keydown', ({ key }) => key === 'Enter' && name.blur());
        name.onblur = () =>
          name.textContent !== overlay.label &&
          change([{ ...overlay, label: name.textContent?.trim() || overlay.label }]);
        return make(
          'span',
          { className: 'overlay' },
          name,
          make('button', { className: 'link', ariaLabel: `Remove ${overlay.label}`, onclick: () => change([]) }, '×'),
        );
      }),
    );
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
      ...(network ? markerRows(network, this.overlays, places, entries, this.plot === 'smith') : []),
    );
    input('marker').ariaValueText = places.length ? formatHertz(places[0]) : '';
    if (document.activeElement !== input('marker-at'))
      input('marker-at').value = places.length ? formatHertz(places[0], 6) : '';
    this.chart.mark(places.map((hertz) => hertz / 1e9));
    this.placeOnSmith(indices[0]);
  }

  private describe(): void {
    const { detail: network, result, goals, overlays } = this;
    byId('bands').replaceChildren(...bandRows(network, overlays, goals, (hertz) => this.moveTo(this.nearest(hertz))));
    byId('figures').replaceChildren(
      ...(network && result ? figureItems(network, result.feeds, goals, this.state === 'current') : []),
    );
  }
}
