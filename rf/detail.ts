// Figures are read from a sweep's own points together with those that the solver adds between them.

import { DETAIL } from '../common/defaults.js';
import { minBy, range } from '../common/numbers.js';
import { formatHertz } from '../common/text.js';
import { entriesOf, entryName, magnitude, type Network } from './network.js';

export interface Detailed {
  /** At the sweep's own points. Only these are ever saved for the user. */
  network: Network;
  between?: Pick<Network, 'frequencies' | 's'>;
}

/** All of the points, as one network. */
export function detailOf({ network, between }: Detailed): Network {
  if (!between?.s.length) return network;
  const [frequencies, s] = [network.frequencies.concat(between.frequencies), network.s.concat(between.s)];
  const order = range(s.length).sort((a, b) => frequencies[a] - frequencies[b]);
  return { ...network, frequencies: order.map((n) => frequencies[n]), s: order.map((n) => s[n]) };
}

/** Warns of the largest peak or dip that lies between two of the sweep's points and shows at neither. */
export function diagnoseSteps({ network, between }: Detailed): string[] {
  const { frequencies, impedances } = network;
  const entries = entriesOf(impedances.length).filter(([to, from]) => to >= from);
  let next = 1;
  const missed = (between?.frequencies ?? []).flatMap((hertz, n) => {
    while (next < frequencies.length - 1 && frequencies[next] < hertz) next++;
    return entries.flatMap(([to, from]) => {
      const [size, before, after] = [between?.s[n], network.s[next - 1], network.s[next]].map((s) =>
        s ? magnitude(s[to][from]) : 0,
      );
      const [rise, fall] = [size - Math.max(before, after), Math.min(before, after) - size];
      // A weak transmission matters in a stop band, where a weak reflection does not.
      const peak = rise > DETAIL.missed || (to !== from && size > DETAIL.faintest && rise > 0.3 * size);
      if (!peak && fall <= DETAIL.missed) return [];
      const rank = Math.max(rise, fall) + (to === from ? 0 : 1);
      return { hertz, size, peak, rank, name: entryName([to, from]) };
    });
  });
  if (!missed.length) return [];
  const { hertz, size, peak, name } = minBy(missed, ({ rank }) => -rank);
  const level = Number((20 * Math.log10(size)).toFixed(1));
  return [
    `the sweep's points step over a ${peak ? `peak of ${name}, of ${level} dB` : `dip of ${name},`} at ${formatHertz(hertz, 6)}. The figures allow for it, but the saved S-parameters do not show it. Add points, or narrow the sweep.`,
  ];
}
