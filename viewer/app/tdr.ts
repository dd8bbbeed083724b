// The TDR tab. Time needs the response from 0 Hz up, so the board has a solve of its own here.

import { InputError } from '../../common/errors.js';
import { minBy, range } from '../../common/numbers.js';
import type { Network } from '../../rf/network.js';
import type { Chart } from '../../rf/plots/plot.js';
import { parseMeasure } from '../../rf/quantities/units.js';
import { type Tdr, type TdrOptions, tdrChart, tdrOf } from '../../rf/time/tdr.js';
import { byId, input, make, objectTo, tableRows } from '../dom/dom.js';
import { inPageWords } from '../dom/words.js';
import { ChartView, curveKeys } from '../plots/chart.js';
import type { PortResult } from '../service/results.js';
import type { Workbench } from './workbench.js';

const TITLE = 'TDR';

/** Nothing if a field has a mistake, which it then shows. A bare time is in picoseconds. */
function typedOptions(): TdrOptions | undefined {
  const [time, ports] = ['tdr-rise', 'tdr-port'].map((id) => input(id).value.trim());
  const { value, unit } = parseMeasure(time) ?? { value: 1e-12 * Number(time), unit: 's' };
  const [timed, named] = [!time || (unit === 's' && value > 0 && value < 1e-3), /^(\d+(\s*,\s*\d+)?)?$/.test(ports)];
  objectTo(input('tdr-rise'), timed ? undefined : 'Type a time, such as 60 ps.');
  objectTo(input('tdr-port'), named ? undefined : 'Type 1, or 1,2 for a differential pair.');
  const [plus, minus] = (ports || '1').split(',').map(Number);
  if (!timed || !named) return undefined;
  return { rise: time ? value : undefined, port: minus === undefined ? plus : [plus, minus] };
}

function extremes({ times, impedance }: Tdr): string[] {
  const all = range(times.length);
  return [minBy(all, (n) => impedance[n]), minBy(all, (n) => -impedance[n]), times.length - 1].map(
    (n) => `${impedance[n].toFixed(1)} Ω at\u00a0${(1e9 * times[n]).toFixed(2)}\u00a0ns`,
  );
}

export class TdrPanel {
  /** What is on show, unless it is stale. */
  chart?: Chart;
  /** The whole band, and the solve in the other tabs that it belongs to. */
  private band?: { of: PortResult; network?: Network; notes: string[] };
  private readonly view = new ChartView(byId('tdr-chart'));

  constructor(private readonly bench: Workbench) {
    input('tdr-rise').onchange = input('tdr-port').onchange = () => this.draw();
  }

  private async solve(of: PortResult): Promise<void> {
    const { jobs } = this.bench;
    const band: TdrPanel['band'] = { of, notes: ['Solving from 0 Hz…'] };
    this.band = band;
    jobs.cancel(byId('status').textContent ?? '', ({ title }) => title === TITLE);
    let fault = 'it was cancelled. Press Solve to try again.';
    const found = await jobs.study(TITLE, 'wholeBand', this.bench.task(), undefined, (message) => {
      fault = message;
    });
    band.network = found?.network;
    band.notes = found?.warnings.map((warning) => `Warning: ${warning}`) ?? [`Not solved: ${fault}`];
    if (band === this.band) this.draw();
  }

  draw(): void {
    if (byId('time').hidden) return;
    const { result, state, overlays } = this.bench.network;
    if (!result) this.band = undefined;
    else if (state === 'current' && this.band?.of !== result) void this.solve(result);
    const { band } = this;
    const stale = byId('time').classList.toggle('stale', !!band && state !== 'current');
    const sources = [...(band?.network ? [{ label: 'The board', network: band.network, colour: 0 }] : []), ...overlays];
    const notes = [
      ...(band?.notes ?? (overlays.length ? [] : ['Solve a board with ports, or drop a Touchstone file.'])),
    ];
    const options = typedOptions();
    const drawn = (options ? sources : []).flatMap(({ label, network, colour }) => {
      try {
        const tdr = tdrOf(network, options);
        notes.push(...tdr.warnings.map((warning) => `${label}: ${warning}`));
        return { label, colour, tdr, chart: tdrChart(tdr) };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        notes.push(`${label}: ${error.reason}`);
        return [];
      }
    });
    const curves = drawn.map(
      ({
        label,
        colour,
        chart: {
          curves: [own],
        },
      }) => ({ ...own, colour, label: `${label}, ${own.label}` }),
    );
    const chart = { xLabel: '', yLabel: '', ...drawn.at(0)?.chart, curves };
    this.chart = stale || !curves.length ? undefined : chart;
    byId('tdr-keys').replaceChildren(...curveKeys(curves));
    byId('tdr-notes').replaceChildren(...notes.map((note) => make('li', {}, inPageWords(note))));
    const rows = drawn.map(({ label, tdr }) => [label, ...extremes(tdr)]);
    byId('tdr-figures').replaceChildren(
      ...tableRows(rows.length ? [['', 'Lowest', 'Highest', 'At the end'], ...rows] : []),
    );
    this.view.show(chart);
  }
}
