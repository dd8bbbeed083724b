// The list of modes, and the coupling curve.
import { MODES } from '../../common/defaults.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Chart } from '../../rf/plots/plot.js';
import { type CouplingPoint, couplingCharts } from '../../studies/coupling/coupling.js';
import { findPairs } from '../../studies/coupling/pairs.js';
import { byId, input, make, tableRows } from '../dom/dom.js';
import type { ModeResult } from '../service/results.js';
import { ChartView, traceColour } from './chart.js';

export class ModePanel {
  /** The mode on show, from 0. */
  index = 0;
  curve?: Chart;
  /** The curve's table or, without one, the modes', for saving. */
  rows: (string | number)[][] = [];
  private span?: [number, number];
  private readonly chart = new ChartView(byId('coupling-chart'));

  constructor(private readonly onSelect: (result: ModeResult, index: number) => void) {}

  showModes(result?: ModeResult): void {
    const pairs = result ? findPairs(result).pairs : [];
    if (!result && this.curve) this.showCurve('', []);
    if (!this.curve)
      this.rows = result ? [['frequency Hz', 'Q'], ...result.modes.map(({ frequency, q }) => [frequency, q])] : [];
    const buttons: HTMLElement[] = [];
    const select = (n: number): void => {
      this.index = n;
      for (const [m, button] of buttons.entries()) button.ariaPressed = String(m === n);
      this.onSelect(result as ModeResult, n);
    };
    const rows = (result?.modes ?? []).map(({ frequency, q, housing, parity }, n) => {
      const band = pairs.findIndex(({ even, odd }) => frequency === even || frequency === odd);
      const name =
        band < 0
          ? `Mode ${n + 1}`
          : `Band ${band + 1} fp${frequency === Math.min(pairs[band].even, pairs[band].odd) ? 1 : 2}`;
      buttons.push(make('button', { className: 'link', onclick: () => select(n) }, name));
      return [
        buttons[n],
        formatHertz(frequency),
        housing ? `housing, ${housing}` : (parity ?? ''),
        q < MODES.highestQ ? String(rounded(q, 3)) : `over ${MODES.highestQ}`,
        band < 0 ? '' : String(rounded(pairs[band].k, 3)),
      ];
    });
    byId('modes').replaceChildren(
      ...(result
        ? tableRows(rows.length ? [['', 'Frequency', 'Kind', 'Q', 'k'], ...rows] : [['No mode lies inside the sweep.']])
        : []),
    );
    if (buttons.length) select(this.index < buttons.length ? this.index : 0);
  }

  /** Offers the parameters for a curve, with a range round the chosen one's value. */
  offer(values: Record<string, number>, fresh: boolean): void {
    const select = byId<HTMLSelectElement>('vary');
    const kept = !fresh && Object.hasOwn(values, select.value) ? select.value : undefined;
    select.replaceChildren(
      ...Object.keys(values).map((name) => make('option', { value: name, selected: name === kept }, name)),
    );
    select.onchange = () => {
      input('vary-from').value = String(rounded((values[select.value] ?? 0) * 0.5));
      input('vary-to').value = String(rounded((values[select.value] ?? 0) * 1.5));
    };
    if (!kept) select.dispatchEvent(new Event('change'));
    input('run-curve').disabled = !select.value;
    if (fresh) this.showCurve('', []);
  }

  /** The range in the form, as the command line writes it. */
  range(): { name: string; text: string } {
    const [name, from, to, count] = ['vary', 'vary-from', 'vary-to', 'vary-count'].map((id) => input(id).value);
    this.span = [Number(from), Number(to)];
    return { name, text: `${name}=${from}:${to}:${count}` };
  }

  showCurve(parameter: string, points: CouplingPoint[]): void {
    this.curve = points.length ? couplingCharts({ parameter, points })[0] : undefined;
    const rows = points.flatMap(({ value, bands, error }) => [
      ...bands.map((band) =>
        [
          value,
          band.band,
          ...('k' in band ? [band.fp1 / 1e9, band.fp2 / 1e9, band.k] : [band.frequency / 1e9, band.loadedQ, band.qe]),
        ].map((x) => String(rounded(x, 5))),
      ),
      ...(error ? [[String(rounded(value, 5)), error]] : []),
    ]);
    const heading = [
      parameter,
      'Band',
      ...(this.curve?.yLabel === 'k' ? ['fp1, GHz', 'fp2, GHz', 'k'] : ['GHz', 'Loaded Q', 'Qe']),
    ];
    this.rows = rows.length
      ? [heading, ...rows.map((row) => row.map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell))))]
      : [];
    byId('curve-points').replaceChildren(...(rows.length ? tableRows([heading, ...rows]) : []));
    this.draw();
  }

  draw(): void {
    byId('coupling-chart').hidden = !this.curve;
    if (this.curve) this.chart.show({ ...this.curve, span: this.span });
    byId('curve-key').replaceChildren(
      ...(this.curve?.curves ?? []).map(({ label }, n) => {
        const key = make('span', {}, `● ${label}`);
        key.style.color = traceColour(n);
        return key;
      }),
    );
  }
}
