// The numbers under the plot.

import { type Complex, complex, ONE } from '../../common/complex.js';
import { greatest } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Goal, Margin } from '../../rf/goals.js';
import { marginsOf, showMargin } from '../../rf/goals.js';
import { bandMetrics, describeStopBands } from '../../rf/metrics.js';
import type { Entry, Network } from '../../rf/network.js';
import { decibels, degrees, entryName, interpolate, traceOf } from '../../rf/network.js';
import { summaryOf } from '../../rf/summary.js';
import type { FeedLine } from '../../solver/fields/solution.js';
import { make, tableRows } from '../dom/dom.js';
import { traceColour } from './chart.js';

/** A measurement, or any other response that is laid over the solve. */
export interface Overlay {
  label: string;
  network: Network;
  colour: number;
}

const swatch = ({ label, colour }: Overlay): HTMLElement =>
  make('span', { style: `color: ${traceColour(colour)}` as never }, label);

function valueAtHertz(network: Network, entry: Entry, hertz: number): Complex | undefined {
  const { frequencies, s } = network;
  if (!s[0][entry[0]]?.[entry[1]] || hertz < frequencies[0] || hertz > greatest(frequencies)) return undefined;
  const [re, im] = (['re', 'im'] as const).map((part) =>
    interpolate(
      frequencies,
      traceOf(network, entry).map((own) => own[part]),
      hertz,
    ),
  );
  return complex(re, im);
}

/** With `ohms`, a reflection is read as an impedance. */
export function markerRows(
  network: Network,
  overlays: Overlay[],
  places: number[],
  entries: Entry[],
  ohms: boolean,
): HTMLElement[] {
  const cells = (own: Network, hertz: number): string[] =>
    entries.map((entry) => {
      const value = valueAtHertz(own, entry, hertz);
      if (!value) return '–';
      if (!ohms || entry[0] !== entry[1]) return `${decibels(value).toFixed(2)} dB ∠${degrees(value).toFixed(0)}°`;
      const { re, im } = value.plus(1).div(ONE.sub(value)).scale(own.impedances[entry[0]]);
      return `${re.toFixed(1)} ${im < 0 ? '−' : '+'} j${Math.abs(im).toFixed(1)} Ω`;
    });
  const rows = places.flatMap((hertz) => [
    [formatHertz(hertz), ...cells(network, hertz)],
    ...overlays.map((own) => [swatch(own), ...cells(own.network, hertz)]),
  ]);
  return tableRows([['Marker', ...entries.map(entryName)], ...rows]);
}

export function bandRows(
  network: Network | undefined,
  overlays: Overlay[],
  goals: Goal[],
  moveTo: (hertz: number) => void,
): HTMLElement[] {
  const rowsOf = (own: Network, wanted: Goal[], overlay?: Overlay) =>
    (summaryOf(own, wanted).kind === 'filter' ? bandMetrics(own, wanted).bands : [])
      .slice(0, 8)
      .map((band) => [
        make(
          'span',
          {},
          overlay ? swatch(overlay) : '',
          make('button', { className: 'link', onclick: () => moveTo(band.centre) }, formatHertz(band.centre, 4)),
        ),
        band.width ? formatHertz(band.width, 3) : '–',
        `${band.insertionLoss.toFixed(2)} dB`,
        `${band.worstReturnLoss.toFixed(1)} dB`,
        `${(1e9 * band.groupDelay).toFixed(2)} ns`,
      ]);
  const rows = [...(network ? rowsOf(network, goals) : []), ...overlays.flatMap((own) => rowsOf(own.network, [], own))];
  return rows.length ? tableRows([['Pass band', '3 dB width', 'Loss', 'Return loss', 'Delay'], ...rows]) : [];
}

/** A table for each response that is no band-pass filter's. */
export const summaryTables = (network: Network | undefined, overlays: Overlay[], goals: Goal[]): HTMLElement[] =>
  [...(network ? [undefined] : []), ...overlays].flatMap((overlay) => {
    const { kind, figures } = overlay ? summaryOf(overlay.network) : summaryOf(network as Network, goals);
    if (kind === 'filter') return [];
    const title = { antenna: 'A one-port', through: 'It passes the whole sweep' }[kind as string] ?? `As a ${kind}`;
    const rows = Object.entries(figures).map(([name, value]) => [
      name[0].toUpperCase() + name.slice(1),
      Number.isFinite(value) ? String(rounded(value as number, name.includes('Hz') ? 5 : 4)) : '–',
    ]);
    return make('table', {}, ...tableRows([[title, overlay ? swatch(overlay) : ''], ...rows]));
  });

export const marginItem = (own: Margin): HTMLElement =>
  make(
    'li',
    { className: own.margin >= 0 ? 'met' : 'missed' },
    `${own.margin >= 0 ? 'Met' : 'Missed'} by ${showMargin(own)}: ${own.goal}`,
  );

/** Only the solve of the text on show has a verdict on its goals. */
export function figureItems(network: Network, feeds: FeedLine[], goals: Goal[], current: boolean): HTMLElement[] {
  const stops = ['filter', 'low-pass', 'high-pass'].includes(summaryOf(network, goals).kind);
  const lines = [
    ...(current && goals.length
      ? ['These margins are for one mesh. Converge, under Studies, says how sure they are.']
      : []),
    ...(stops ? describeStopBands(bandMetrics(network, goals)) : []),
    ...feeds.map(
      ({ port, impedance, effectivePermittivity }) =>
        `Port ${port} feed: ${impedance[0].toFixed(1)} Ω, ε_eff ${effectivePermittivity[0].toFixed(3)}`,
    ),
  ];
  return [...(current ? marginsOf(network, goals).map(marginItem) : []), ...lines.map((line) => make('li', {}, line))];
}
