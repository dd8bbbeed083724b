// The Traces tab: any expression of the result, on a chart for each unit.

import { InputError } from '../../common/errors.js';
import { formatHertz } from '../../common/text.js';
import type { Goal } from '../../rf/goals.js';
import { entryName, type Network } from '../../rf/network.js';
import { responseCharts } from '../../rf/plots/responses.js';
import { parseTraces, type Trace } from '../../rf/quantities/quantity.js';
import { withUnit } from '../../rf/quantities/units.js';
import { byId, input, make, objectTo, tableRows } from '../dom/dom.js';
import { ChartView, curveKeys, type LiveChart } from './chart.js';
import type { Overlay } from './figures.js';

const nameOf = ({ level, text }: Trace): string => (level ? entryName(level) : text);

/** What an empty field stands for: whatever has a goal. */
const usual = (goals: Goal[]): string =>
  [...new Set(goals.map(({ value, entry }) => value?.text ?? entryName(entry)))].join(', ') || 'vswr(S11)';

export class ExpressionPlots {
  traces: Trace[] = [];
  charts: LiveChart[] = [];
  private readonly views: { keys: HTMLElement; frame: HTMLElement; view: ChartView }[] = [];
  private columns: Map<number, number>[] = [];

  constructor(
    onChange: () => void,
    private readonly onPick: (gigahertz: number) => void,
  ) {
    input('expressions').onchange = onChange;
  }

  private read(network: Network, goals: Goal[], overlays: Overlay[], typed: string): void {
    const ports = network.impedances.length;
    const traces = parseTraces(typed || usual(goals), ports);
    const columns = traces.map((trace) => trace.on(network));
    const empty = traces.find((_, n) => !columns[n].some(Number.isFinite));
    if (empty && typed) throw new InputError(`in "${empty.text}", no value is finite. Name an entry, as in vswr(S11).`);
    const chartsOf = (own: Network, masks: Goal[]) => responseCharts([{ label: '', network: own }], masks, traces);
    const measured = overlays
      .filter((own) => own.network.impedances.length === ports && own.network.s.length > 1)
      .map((own) => ({ ...own, charts: chartsOf(own.network, []) }));
    this.traces = traces;
    this.columns = columns.map((values) => new Map(values.map((value, n) => [network.frequencies[n], value])));
    this.charts = chartsOf(network, goals).map((chart, c) => {
      const { x } = chart.curves[0];
      const laid = measured.flatMap(({ label, colour, charts }) =>
        charts[c].curves.map((curve, n) => ({ ...curve, label: `${label} ${curve.label}`, colour, dashed: n > 0 })),
      );
      return { ...chart, curves: [...chart.curves, ...laid], span: [x[0], x[x.length - 1]] };
    });
  }

  draw(network: Network | undefined, goals: Goal[], overlays: Overlay[]): void {
    const box = input('expressions');
    box.placeholder = usual(goals);
    [this.traces, this.charts] = [[], []];
    try {
      if (network) this.read(network, goals, overlays, box.value.trim().replace(/,$/, ''));
      objectTo(box);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      objectTo(box, error.reason);
    }
    while (this.views.length < this.charts.length) {
      const [keys, frame] = [make('div', { className: 'row keys' }), make('div', { className: 'chart' })];
      byId('charts').append(keys, frame);
      this.views.push({ keys, frame, view: new ChartView(frame, this.onPick) });
    }
    for (const [n, { keys, frame }] of this.views.entries()) {
      keys.hidden = frame.hidden = !this.charts[n];
      keys.replaceChildren(...curveKeys(this.charts[n]?.curves ?? []));
    }
    // The keys name the curves, so a low chart needs only its unit.
    for (const [n, chart] of this.charts.entries())
      this.views[n].view.show({ ...chart, yLabel: chart.yLabel.replace(/.*, (?=[^()]*$)/, '') });
  }

  /** Places the markers, and gives the table of what they read. */
  mark(places: number[]): HTMLElement[] {
    for (const { view } of this.views) view.mark(places.map((hertz) => hertz / 1e9));
    if (!this.traces.length) return [];
    const cells = (hertz: number): string[] =>
      this.traces.map(({ unit }, n) => {
        const value = this.columns[n].get(hertz) ?? Number.NaN;
        return Number.isFinite(value) ? withUnit(value, unit, 4) : '–';
      });
    return tableRows([
      ['Marker', ...this.traces.map(nameOf)],
      ...places.map((hertz) => [formatHertz(hertz), ...cells(hertz)]),
    ]);
  }
}
