// The S-parameter plots, with their marker and figures.
import { greatest, minBy, range } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import { type Goal, goalName, marginOf } from '../../rf/goals.js';
import { bandMetrics, describeStopBands } from '../../rf/metrics.js';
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
import { masksOf } from '../../rf/plot.js';
import { byId, input, make, tableRows } from '../dom/dom.js';
import type { PortResult, Selection } from '../service/results.js';
import { ChartView, type LiveChart, traceColour } from './chart.js';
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

export class NetworkPanel {
  result?: PortResult;
  plot: PlotName = 'db';
  private goals: Goal[] = [];
  private earlier: Network[] = [];
  private overlays: { label: string; network: Network }[] = [];
  private readonly chosen = new Set(['S11', 'S21']);
  private pinned: number[] = [];
  private readonly chart = new ChartView(byId('chart'), (gigahertz) => this.moveTo(this.nearest(1e9 * gigahertz)));
  private placeOnSmith = (_index: number): void => {};

  constructor(private readonly onSelect: (result: PortResult, selection: Selection) => void) {
    input('marker').oninput = input('driven').onchange = () => this.moveTo(input('marker').valueAsNumber);
    byId('pin').onclick = () => {
      this.pinned = [...this.pinned.slice(-3), this.result?.network.frequencies[this.selection.index] ?? 0];
      this.markUp();
    };
    byId('clear').onclick = () => {
      [this.earlier, this.overlays, this.pinned] = [[], [], []];
      this.draw();
    };
  }

  get selection(): Selection {
    return { index: input('marker').valueAsNumber, port: Number(input('driven').value) };
  }

  private nearest(hertz: number): number {
    const frequencies = this.result?.network.frequencies ?? [0];
    return minBy(range(frequencies.length), (n) => Math.abs(frequencies[n] - hertz));
  }

  /** Forgets the last project's runs. A measurement stays. */
  reset(): void {
    [this.result, this.earlier, this.pinned, this.goals] = [undefined, [], [], []];
    this.draw();
  }

  show(result: PortResult, goals: Goal[]): void {
    const [before, { network }, { index, port }] = [this.result?.network, result, this.selection];
    if (before) this.earlier = [before, ...this.earlier].slice(0, EARLIER_RUNS);
    [this.result, this.goals] = [result, goals];
    // The marker starts where most happens: in a pass band, or in a notch.
    const { bands, zeros, notch } = bandMetrics(network, goals);
    const start =
      bands.find(({ width }) => width)?.centre ??
      (zeros[0] ?? notch)?.frequency ??
      network.frequencies[network.s.length >> 1];
    Object.assign(input('marker'), {
      max: network.s.length - 1,
      value: this.nearest(before?.frequencies[index] ?? start),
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
    this.overlays = [...this.overlays.filter((other) => other.label !== label), { label, network }];
    this.draw();
  }

  private moveTo(index: number): void {
    input('marker').value = String(index);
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
      ...(this.result ? of(this.result.network) : []),
      ...this.overlays.flatMap(({ label, network }) =>
        // An analyser that saves one trace writes a one-port, whatever it measured: its name tells.
        of(network).map((own) => ({
          ...own,
          label: `${label} ${own.label}`,
          dashed: true,
          colour: network.impedances.length === 1 && /s21/i.test(label) ? 1 : own.colour,
        })),
      ),
      ...this.earlier.flatMap((network) => of(network).map((own) => ({ ...own, faint: true }))),
    ];
  }

  currentChart(): LiveChart {
    const { label, of } = QUANTITIES[this.plot === 'smith' ? 'db' : this.plot];
    const curves = this.traces().map(({ network, entry, ...style }) => ({
      ...style,
      x: network.frequencies.map((hertz) => hertz / 1e9),
      y: of(network, entry),
    }));
    const own = this.result && curves[0]?.x;
    const chart = {
      xLabel: 'Frequency, GHz',
      yLabel: label,
      curves,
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
          this.draw();
        };
        const box = make('input', { type: 'checkbox', id: `trace-${name}`, checked: this.chosen.has(name), onchange });
        box.style.accentColor = traceColour(colour);
        return make('label', {}, box, name);
      }),
      ...this.overlays.map(({ label }) => make('span', { className: 'hint' }, `┅ ${label}`)),
    );
    if (focused?.startsWith('trace-')) byId(focused)?.focus();
    this.describe();
    this.markUp();
  }

  private markUp(): void {
    const network = this.result?.network;
    const indices = network ? [this.selection.index, ...this.pinned.map((hertz) => this.nearest(hertz))] : [];
    const shown = this.entries().filter(({ entry }) => this.chosen.has(entryName(entry)));
    const rows = indices.map((n) => [
      formatHertz(network?.frequencies[n] ?? 0),
      ...shown
        .map(({ entry: [to, from] }) => network?.s[n][to][from] ?? { re: 0, im: 0 })
        .map((value) => `${decibels(value).toFixed(2)} dB ∠${degrees(value).toFixed(0)}°`),
    ]);
    byId('markers').replaceChildren(
      ...(network ? tableRows([['Marker', ...shown.map(({ entry }) => entryName(entry))], ...rows]) : []),
    );
    input('marker').ariaValueText = rows[0]?.[0] ?? '';
    this.chart.mark(indices.map((n) => (network?.frequencies[n] ?? 0) / 1e9));
    this.placeOnSmith(indices[0]);
  }

  private describe(): void {
    const { result, goals } = this;
    const metrics = result && bandMetrics(result.network, goals);
    const rows = (metrics?.bands ?? []).map((band) => [
      make(
        'button',
        { className: 'link', onclick: () => this.moveTo(this.nearest(band.centre)) },
        formatHertz(band.centre, 4),
      ),
      band.width ? formatHertz(band.width, 3) : '–',
      `${band.insertionLoss.toFixed(2)} dB`,
      `${band.worstReturnLoss.toFixed(1)} dB`,
      `${(1e9 * band.groupDelay).toFixed(2)} ns`,
    ]);
    byId('bands').replaceChildren(
      ...(rows.length ? tableRows([['Pass band', '3 dB width', 'Loss', 'Return', 'Delay'], ...rows]) : []),
    );
    const lines = [
      ...(metrics ? describeStopBands(metrics) : []),
      ...(result?.feeds ?? []).map(
        ({ port, impedance, effectivePermittivity }) =>
          `Port ${port} feed: ${impedance[0].toFixed(1)} Ω, ε_eff ${effectivePermittivity[0].toFixed(3)}`,
      ),
    ];
    const margins = result ? goals.map((goal) => ({ goal, margin: marginOf(result.network, goal) })) : [];
    byId('figures').replaceChildren(
      ...lines.map((line) => make('li', {}, line)),
      ...margins.map(({ goal, margin }) =>
        make(
          'li',
          { className: margin >= 0 ? 'met' : 'missed' },
          `${margin >= 0 ? 'Met' : 'Missed'} by ${Math.abs(margin).toFixed(1)} dB: ${goalName(goal)}`,
        ),
      ),
    );
  }
}
