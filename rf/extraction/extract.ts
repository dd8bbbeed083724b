// From a filter's response to its coupling matrix.

import { type Complex, complex, polar } from '../../common/complex.js';
import { EXTRACTION } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { byDifferences, leastSquares } from '../../common/least-squares.js';
import { greatest, least, linspace, minBy, range, sum } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Network, Phasor } from '../network.js';
import { decibels, traceOf } from '../network.js';
import type { Folded, Scale } from './folded.js';
import { fold, foldedEntries, offsetOf, omegaOf, responseOf } from './folded.js';
import { fitRational } from './rational-fit.js';

/** A model, the frequencies that it was fitted at, and the root of its mean squared error in S there. */
export interface Fitted {
  model: Folded;
  frequencies: number[];
  misfit: number;
}

const tracesOf = (s: Phasor[][][]): Complex[][] =>
  [
    [0, 0],
    [1, 0],
    [1, 1],
  ].map(([i, j]) => s.map((own) => complex(own[i][j].re + own[j][i].re, own[i][j].im + own[j][i].im).scale(0.5)));
const flat = (values: Complex[]): number[] => values.flatMap(({ re, im }) => [re, im]);
/** S as the fit sees it: the parts of S11, S21 and S22, point by point. */
export const observed = (s: Phasor[][][]): number[] => s.flatMap((own) => flat(tracesOf([own]).flat()));
export const modelled = (model: Folded, frequencies: number[]): number[] =>
  frequencies.flatMap((hertz) => flat(responseOf(model, hertz)));

const advanced = (trace: Complex[], offsets: number[], slope: number): Complex[] =>
  trace.map((value, n) => value.mul(polar(1, slope * offsets[n])));

/**
 * The slope of a reflection's phase that is its feed's, there and back: with that taken off, it is a rational function.
 * Far from the band the filter adds little, so the search starts from the slope there.
 */
function feedSlope(omegas: number[], offsets: number[], trace: Complex[], order: number): number {
  const steps = trace.slice(1).map((next, n) => -next.mul(trace[n].conj()).arg() / (offsets[n + 1] - offsets[n]));
  const few = Math.ceil(steps.length / 10);
  const outer = Math.min(sum(steps.slice(0, few)), sum(steps.slice(-few))) / few;
  const misfit = (slope: number): number => fitRational(omegas, [advanced(trace, offsets, slope)], order, 3).misfit;
  let best = minBy(linspace(outer - 2, outer + 0.4, 17), misfit);
  for (let step = 0.08; step > 0.002; step /= 2) best = minBy([best - step, best, best + step], misfit);
  return best;
}

function polish(start: Folded, frequencies: number[], wanted: number[]): Fitted {
  const misses = (values: number[]): number[] =>
    modelled({ ...start, values }, frequencies).map((x, n) => x - wanted[n]);
  const { x, cost } = leastSquares(byDifferences(misses), start.values, undefined, 30);
  return { model: { ...start, values: x }, frequencies, misfit: Math.sqrt((2 * cost) / wanted.length) };
}

/** Fits the points within `EXTRACTION.window` of the band. With `like`, in the same folded form as that. */
export function fitFolded(network: Network, order: number, scale: Scale, like?: Pick<Folded, 'entries'>): Fitted {
  const near = range(network.s.length).filter(
    (n) => Math.abs(omegaOf(scale, network.frequencies[n])) <= EXTRACTION.window,
  );
  if (near.length < 3 * order + 4)
    throw new InputError(
      `only ${near.length} points lie near the band, and order ${order} needs ${3 * order + 4}. Sweep the band more finely.`,
    );
  const pick = (most: number) => {
    const picks = [...new Set(linspace(0, near.length - 1, most).map((n) => near[Math.round(n)]))];
    return { frequencies: picks.map((n) => network.frequencies[n]), s: picks.map((n) => network.s[n]) };
  };
  const [few, all] = [pick(90), pick(400)];
  const [omegas, offsets] = [omegaOf, offsetOf].map((of) => few.frequencies.map((hertz) => of(scale, hertz)));
  const traces = tracesOf(few.s);
  const slopes = [0, 2].map((t) => feedSlope(omegas, offsets, traces[t], order) / 2);
  const bare = traces.map((trace, t) => advanced(trace, offsets, (2 - t) * slopes[0] + t * slopes[1]));
  const { poles, terms, misfit } = fitRational(omegas, bare, order);
  // Far from the band the filter reflects all, which leaves the feeds' own phase and loss.
  const [p, q] = [0, 2].map((t) => terms[t][order].sqrt());
  const residues = [p.mul(p), p.mul(q), q.mul(q)].map((feeds, t) => terms[t].map((term) => term.div(feeds)));
  const feeds = [p, q].flatMap((own, port) => [own.arg(), slopes[port], -Math.log(own.abs())]);
  const forms = [false, true]
    .map((mirrored) => ({
      ...scale,
      order,
      entries: foldedEntries(order, mirrored),
      values: [...fold(poles, residues, mirrored), ...feeds],
    }))
    .filter(({ entries }) => !like || entries.join() === like.entries.join());
  // The form with the least cross coupling is the nearer to the board. On a tie it is Cameron's.
  const crossed = ({ entries, values }: Folded): number =>
    sum(values.slice(2 * order - 1, entries.length).map(Math.abs));
  const form = minBy(forms, (own) => crossed(own) + 0.01 * forms.indexOf(own));
  if (!form.values.every(Number.isFinite)) return { model: form, frequencies: all.frequencies, misfit: Infinity };
  const even = polish(form, all.frequencies, observed(all.s));
  if (even.misfit < Math.max(EXTRACTION.good / 4, 1.5 * misfit)) return even;
  const values = [...even.model.values, ...Array(form.entries.length + 1).fill(0)];
  return polish({ ...form, values }, few.frequencies, observed(few.s));
}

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
  if (fewer && fewer.misfit < Math.max(1.15 * fitted.misfit, EXTRACTION.good))
    throw new InputError(
      `${order - 1} resonators fit to ${shown(fewer)} in S already, so the response does not fix ${order}. Try --order ${order - 1}.`,
    );
  return fitted;
}
