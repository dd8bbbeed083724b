// The numbers under the plot.

import { type Complex, complex, ONE } from '../../common/complex.js';
import { greatest } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import type { Goal } from '../../rf/goals.js';
import { marginsOf } from '../../rf/goals.js';
import { bandMetrics, describeStopBands } from '../../rf/metrics.js';
import type { Entry, Network } from '../../rf/network.js';
import { decibels, degrees, entryName, interpolate, traceOf } from '../../rf/network.js';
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
    bandMetrics(own, wanted)
      .bands.slice(0, 8)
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

export const marginItem = ({
  goal,
  margin,
  unit = 'dB',
}: {
  goal: string;
  margin: number;
  unit?: string;
}): HTMLElement =>
  make(
    'li',
    { className: margin >= 0 ? 'met' : 'missed' },
    `${margin >= 0 ? 'Met' : 'Missed'} by ${Math.abs(margin).toFixed(1)} ${unit}: ${goal}`,
  );

/** Only the solve of the text on show has a verdict on its goals. */
export function figureItems(network: Network, feeds: FeedLine[], goals: Goal[], current: boolean): HTMLElement[] {
  const lines = [
    ...(current && goals.length
      ? ['These margins are for one mesh. Converge, under Studies, says how sure they are.']
      : []),
    ...describeStopBands(bandMetrics(network, goals)),
    ...feeds.map(
      ({ port, impedance, effectivePermittivity }) =>
        `Port ${port} feed: ${impedance[0].toFixed(1)} Ω, ε_eff ${effectivePermittivity[0].toFixed(3)}`,
    ),
  ];
  return [...(current ? marginsOf(network, goals).map(marginItem) : []), ...lines.map((line) => make('li', {}, line))];
}
