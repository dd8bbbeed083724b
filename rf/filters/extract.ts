// From a filter's response to its coupling matrix.

import { EXTRACTION } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { greatest, least, minBy, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Network } from '../network.js';
import { decibels, traceOf } from '../network.js';
import type { Fitted } from './coupling-fit.js';
import { fitFolded } from './coupling-fit.js';
import type { Scale } from './folded.js';

/** Each hump of S21 that is a band, out to where it has fallen well down, so that a detuned filter is still one band. */
export function bandsOf(network: Network): Scale[] {
  const { frequencies } = network;
  const levels = traceOf(network, [1, 0]).map(decibels);
  const free = levels.map((level) => level > greatest(levels) - 15);
  const spans: number[][] = [];
  for (const n of range(levels.length).filter((own) => free[own])) {
    const last = spans.at(-1);
    // A dip narrower than twice the hump before it is a ripple.
    if (last && n - last[1] <= 2 * (last[1] - last[0] + 1) && frequencies[n] < 1.1 * frequencies[last[1]]) last[1] = n;
    else spans.push([n, n]);
  }
  return spans
    .filter(([first, last]) => last > first && frequencies[first] > 0)
    .map(([first, last]) => {
      const top = greatest(levels.slice(first, last + 1));
      const strong = range(first, last + 1).filter((n) => levels[n] > top - 8);
      return scaleOf(frequencies[Math.max(first, strong[0] - 1)], frequencies[Math.min(last, greatest(strong) + 1)]);
    });
}

export const scaleOf = (from: number, to: number): Scale => ({
  centre: Math.sqrt(from * to),
  fraction: (to - from) / Math.sqrt(from * to),
});

/** A band's number from 1, a frequency in it, or its two edges in hertz. */
export type BandChoice = number | [number, number];

function chooseBand(network: Network, band?: BandChoice): Scale {
  if (Array.isArray(band)) return scaleOf(least(band), greatest(band));
  const bands = bandsOf(network);
  if (!bands.length) throw new InputError('S21 has no pass band. Give its edges with --band, as in 2.4GHz:2.5GHz.');
  if (band !== undefined && band > 1000) return minBy(bands, ({ centre }) => Math.abs(centre - band));
  if (band === undefined ? bands.length === 1 : bands[band - 1]) return bands[(band ?? 1) - 1];
  const list = bands.slice(0, 9).map(({ centre }, n) => `${n + 1} at ${formatHertz(centre, 3)}`);
  throw new InputError(`the bands are ${list.join(', ')}. Choose one with --band.`);
}

/** It refuses a poor fit, and one that has a resonator to spare. */
export function extractFolded(network: Network, order: number, band?: BandChoice): Fitted {
  if (network.impedances.length !== 2) throw new InputError('a coupling matrix is extracted from a two-port.');
  if (!Number.isInteger(order) || order < 2 || order > EXTRACTION.mostResonators)
    throw new InputError(`the order must be a whole number from 2 to ${EXTRACTION.mostResonators}.`);
  const scale = chooseBand(network, band);
  const fitOf = (own: number, width = 1): Fitted =>
    fitFolded(network, own, { ...scale, fraction: width * scale.fraction });
  let fitted = fitOf(order);
  // A resonator that is far out of tune lies outside the first window.
  if (fitted.misfit > EXTRACTION.good) fitted = minBy([fitted, fitOf(order, 1.7)], ({ misfit }) => misfit);
  const shown = (own: Fitted): number => rounded(own.misfit, 2);
  if (!(fitted.misfit <= EXTRACTION.poor)) {
    const enough = fitted.frequencies.length >= 3 * order + 10;
    const better = (enough ? [order + 1, order + 2] : []).find((own) => fitOf(own).misfit <= EXTRACTION.good);
    throw new InputError(
      `${order} resonators fit poorly: S is off by ${shown(fitted)}, and ${EXTRACTION.poor} is the most that can be trusted. ${better ? `Try --order ${better}` : 'Check the order and the calibration, or choose the band with --band'}.`,
    );
  }
  const fewer = order > 2 ? fitOf(order - 1) : undefined;
  // A spare resonator betters the fit hardly at all, or only from far outside the band.
  const stray = fitted.model.values.slice(0, order).some((omega) => Math.abs(omega) > EXTRACTION.window);
  if (fewer && fewer.misfit < Math.max(1.3 * fitted.misfit, EXTRACTION.good / (stray ? 1 : 4)))
    throw new InputError(
      `${order - 1} resonators fit to ${shown(fewer)} in S already, so the response does not fix ${order}. Try --order ${order - 1}.`,
    );
  return fitted;
}
