// The list of modes, and the coupling curve.
import { MODES } from '../../common/defaults.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Chart } from '../../rf/plots/plot.js';
import { type CouplingPoint, couplingCharts } from '../../studies/coupling/coupling.js';
import { findPairs } from '../../studies/coupling/pairs.js';
import { byId, input, make, tableRows } from '../dom/dom.js';
import type { ModeResult } from '../service/results.js';
import { keepSetting, setting } from '../state/projects.js';
import { captionOf, type Subject, stampOf } from '../state/subject.js';
import { ChartView, traceColour } from './chart.js';

/** A coupling curve, with what it is of. */
interface Traced {
  parameter: string;
  span: [number, number];
  caption: string;
  stamp: string;
  points: CouplingPoint[];
}

export class ModePanel {
  /** The mode on show, from 0. */
  index = 0;
  curve?: Chart;
  /** Whether the project has changed since the curve was traced, in anything but the curve's own parameter. */
  stale = false;
  /** Puts the chosen mode on the board. */
  reselect = (): void => {};
  private modeRows: (string | number)[][] = [];
  private curveRows: (string | number)[][] = [];
  private readonly chart = new ChartView(byId('coupling-chart'));

  constructor(private readonly onSelect: (result: ModeResult, index: number) => void) {}

  /** The curve's table or, without one that holds, the modes', for saving. */
  get rows(): (string | number)[][] {
    return this.curve && !this.stale ? this.curveRows : this.modeRows;
  }

  showModes(result?: ModeResult): void {
    const pairs = result ? findPairs(result).pairs : [];
    this.modeRows = result ? [['frequency Hz', 'Q'], ...result.modes.map(({ frequency, q }) => [frequency, q])] : [];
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
    this.reselect = () => void (buttons.length && select(this.index < buttons.length ? this.index : 0));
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
    const traced = fresh && setting<Traced>('curve');
    if (!traced) return;
    select.value = traced.parameter;
    [input('vary-from').value, input('vary-to').value] = traced.span.map(String);
  }

  /** The range in the form, as the command line writes it, and what takes the points of its curve as they come. */
  begin(subject: Subject): { text: string; onPoints(points: CouplingPoint[]): void } {
    const [parameter, from, to, count] = ['vary', 'vary-from', 'vary-to', 'vary-count'].map((id) => input(id).value);
    const of = {
      parameter,
      span: [Number(from), Number(to)],
      caption: captionOf(subject),
      stamp: stampOf(subject, parameter),
    };
    return {
      text: `${parameter}=${from}:${to}:${count}`,
      onPoints: (points) => {
        keepSetting('curve', { ...of, points });
        this.showCurve();
      },
    };
  }

  markStale(subject?: Subject): void {
    const traced = setting<Traced>('curve');
    this.stale = !!traced && (!subject || traced.stamp !== stampOf(subject, traced.parameter));
    byId('curve').classList.toggle('stale', this.stale);
  }

  /** The open project's curve. */
  showCurve(): void {
    const { parameter = '', points = [], caption = '' } = setting<Traced>('curve') ?? {};
    byId('curve-caption').textContent = caption;
    this.curve = points.some(({ bands }) => bands.length) ? couplingCharts({ parameter, points })[0] : undefined;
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
    this.curveRows = rows.length
      ? [heading, ...rows.map((row) => row.map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell))))]
      : [];
    byId('curve-points').replaceChildren(...(rows.length ? tableRows([heading, ...rows]) : []));
    this.draw();
  }

  draw(): void {
    byId('coupling-chart').hidden = !this.curve;
    if (this.curve) this.chart.show({ ...this.curve, span: setting<Traced>('curve')?.span });
    byId('curve-key').replaceChildren(
      ...(this.curve?.curves ?? []).map(({ label }, n) => {
        const key = make('span', {}, `● ${label}`);
        key.style.color = traceColour(n);
        return key;
      }),
    );
  }
}
