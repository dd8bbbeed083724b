// The figures that suit a circuit which is no band-pass filter. Its kind is told from its ports and its response.
import { complex } from '../common/complex.js';
import { greatest, least, minBy, range, sum } from '../common/numbers.js';
import type { Goal } from './goals.js';
import { bandMetrics, dipFrequency } from './metrics.js';
import {
  decibels,
  degrees,
  type Entry,
  entryName,
  groupDelay,
  interpolate,
  type Network,
  traceOf,
  valueAt,
} from './network.js';

export interface Summary {
  kind: 'antenna' | 'low-pass' | 'high-pass' | 'through' | 'divider' | 'coupler' | 'filter';
  /** By name, with the unit in the name. A filter's are its bands. */
  figures: Record<string, number | null>;
}

const levelsOf = (network: Network, entry: Entry): number[] => traceOf(network, entry).map(decibels);

/** The deepest dip of S11, or that which is nearest to `near`. */
function bestMatch(network: Network, near?: number): { n: number; hertz: number } {
  const [{ frequencies }, levels] = [network, levelsOf(network, [0, 0])];
  const dips = range(levels.length).filter(
    (n) => levels[n] < -6 && levels[n] < levels[n - 1] && levels[n] <= levels[n + 1],
  );
  // A match at 0 Hz is a load's, and says nothing of a resonance.
  const deepest = !frequencies[0] && dips.length ? minBy(dips, (own) => levels[own]) : levels.indexOf(least(levels));
  const n = near && dips.length ? minBy(dips, (own) => Math.abs(frequencies[own] - near)) : deepest;
  return { n, hertz: n > 0 && n < levels.length - 1 ? dipFrequency(frequencies, levels, n) : frequencies[n] };
}

function antenna(network: Network, model: Network): Summary['figures'] {
  const [{ frequencies, impedances }, levels] = [network, levelsOf(network, [0, 0])];
  const { n, hertz } = bestMatch(network, model === network ? undefined : bestMatch(model).hertz);
  const [lower, upper] = [-1, 1].map((way) => {
    let last = n;
    while (levels[last + way] < -10) last += way;
    const outer = last + way;
    return interpolate([levels[last], levels[outer]], [frequencies[last], frequencies[outer]], -10);
  });
  const inside = n > 0 && n < levels.length - 1;
  const closed =
    levels[n] < -10 && levels.slice(0, n).some((own) => own >= -10) && levels.slice(n).some((own) => own >= -10);
  const { re, im } = valueAt(network, [0, 0], hertz);
  const ohms = complex(1 + re, im)
    .div(complex(1 - re, -im))
    .scale(impedances[0]);
  return {
    ...(inside && { 'best match, MHz': hertz / 1e6 }),
    'best return loss, dB': -levels[n],
    'best match width at −10 dB, MHz': closed ? (upper - lower) / 1e6 : null,
    'input resistance, Ω': ohms.re,
    'input reactance, Ω': ohms.im,
  };
}

/** At the middle of the goals, or else where the two strongest outputs differ least. */
function junction(network: Network, model: Network, goals: Goal[]): Summary['figures'] {
  const { frequencies, impedances } = model;
  const outputs = range(1, impedances.length);
  const gaps = model.s.map((rows) => {
    const [first, second] = outputs.map((port) => decibels(rows[port][0])).sort((a, b) => b - a);
    return first - second + 20 * 10 ** (decibels(rows[0][0]) / 20);
  });
  const best = frequencies[gaps.indexOf(least(gaps))];
  // A plain junction is at its best at 0 Hz, where there is nothing to learn.
  const hertz = goals.length
    ? sum(goals.map(({ from, to }) => (from + to) / 2)) / goals.length
    : best || greatest(frequencies) / 2;
  const ranked = outputs.toSorted(
    (a, b) => decibels(valueAt(model, [b, 0], hertz)) - decibels(valueAt(model, [a, 0], hertz)),
  );
  // Outputs of nearly one level keep their order.
  const nearlyEqual =
    Math.abs(decibels(valueAt(model, [ranked[0], 0], hertz)) - decibels(valueAt(model, [ranked[1], 0], hertz))) < 3;
  const [through, coupled] = nearlyEqual ? ranked.slice(0, 2).sort((a, b) => a - b) : ranked;
  const isolated: Entry = outputs.length > 2 ? [ranked[ranked.length - 1], 0] : [coupled, through];
  const at = (entry: Entry) => {
    const { re, im } = valueAt(network, entry, hertz);
    return complex(re, im);
  };
  const [a, b] = [through, coupled].map((port) => entryName([port, 0]));
  const ratio = at([through, 0]).div(at([coupled, 0]));
  return {
    'read at, GHz': hertz / 1e9,
    [`through ${a}, dB`]: decibels(at([through, 0])),
    [`coupling ${b}, dB`]: decibels(at([coupled, 0])),
    [`isolation ${entryName(isolated)}, dB`]: -decibels(at(isolated)),
    'return loss, dB': -decibels(at([0, 0])),
    [`balance ${a}/${b}, dB`]: decibels(ratio),
    [`phase ${a}/${b}, °`]: degrees(ratio),
  };
}

/** A two-port passes at an end of its sweep if a band reaches there, and has not begun to fall. */
function kindOf(network: Network, goals: Goal[]): Summary['kind'] {
  const ports = network.impedances.length;
  if (ports !== 2) return ports < 2 ? 'antenna' : ports > 3 ? 'coupler' : 'divider';
  const [{ bands, notch, zeros }, levels] = [bandMetrics(network, goals), levelsOf(network, [1, 0])];
  const [first, last] = [bands[0], bands.at(-1)];
  if (!first || !last) return 'filter';
  const [low, high] = [first.lower === null, last.upper === null];
  if (low && high && bands.length === 1) return 'through';
  // Two open bands with a notch between them are a band-stop filter.
  if (low && high && (notch || zeros.length === 1)) return 'filter';
  if (low && levels[0] > -first.insertionLoss - 1) return 'low-pass';
  return high && bands.length === 1 && levels[levels.length - 1] > -last.insertionLoss - 1 ? 'high-pass' : 'filter';
}

function twoPort(network: Network, kind: Summary['kind'], goals: Goal[]): Summary['figures'] {
  const { frequencies } = network;
  const [band] = bandMetrics(network, goals).bands;
  const [levels, reflected] = [levelsOf(network, [1, 0]), levelsOf(network, [0, 0])];
  if (kind === 'through') {
    const delays = groupDelay(frequencies, traceOf(network, [1, 0]));
    return {
      'worst insertion loss, dB': -least(levels),
      'worst return loss, dB': -greatest(reflected),
      'delay, ns': 1e9 * interpolate(frequencies, delays, (frequencies[0] + frequencies[frequencies.length - 1]) / 2),
    };
  }
  const cutoff = kind === 'low-pass' ? band?.upper : band?.lower;
  const passed = (hertz: number): boolean =>
    !!cutoff && (kind === 'low-pass' ? hertz <= 0.8 * cutoff : hertz >= cutoff / 0.8);
  const [losses, matches] = [levels, reflected].map((own) => own.filter((_, n) => passed(frequencies[n])));
  return {
    'cut-off, MHz': cutoff ? cutoff / 1e6 : null,
    'pass-band loss, dB': losses.length ? -least(losses) : null,
    'pass-band return loss, dB': matches.length ? -greatest(matches) : null,
  };
}

/** Given a `model`, such as a nominal board's response, the kind and the names are that one's. */
export function summaryOf(network: Network, goals: Goal[] = [], model = network): Summary {
  const kind = kindOf(model, goals);
  if (kind === 'antenna') return { kind, figures: antenna(network, model) };
  if (kind === 'coupler' || kind === 'divider') return { kind, figures: junction(network, model, goals) };
  return { kind, figures: kind === 'filter' ? {} : twoPort(network, kind, goals) };
}
