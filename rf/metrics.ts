import { greatest, minBy, range, vertexOf } from '../common/numbers.js';
import { formatHertz } from '../common/text.js';
import { asksToPass, type Goal } from './goals.js';
import { decibels, groupDelay, interpolate, type Network, traceOf } from './network.js';
import { isZero } from './zeros.js';

/** A pass band from port 1 to port 2. Frequencies are in hertz, losses in dB and the delay in seconds. */
export interface PassBand {
  /** Where S21 is 3 dB under its peak; null where the band runs past the sweep, and then so is the width. */
  lower: number | null;
  upper: number | null;
  width: number | null;
  /** The middle of the edges, or the peak if an edge is missing. */
  centre: number;
  /** At the peak. */
  insertionLoss: number;
  /** The match at the centre alone. */
  returnLoss: number;
  /** What every report calls the return loss: the worst between the outermost dips of S11. */
  worstReturnLoss: number;
  groupDelay: number;
}

export interface Metrics {
  bands: PassBand[];
  /** Where S21 passes through zero, or would but for loss. Each is under −20 dB. */
  zeros: { frequency: number; level: number }[];
  /** The deepest dip of S21, where it parts two bands that run past the sweep and is too shallow to be a zero. */
  notch?: { frequency: number; level: number };
  /** The highest peak of S21, where there is no pass band. */
  peak?: { frequency: number; level: number };
  /** The highest peak of S21 outside the pass bands. */
  spurious: { frequency: number; level: number } | null;
}

/** Without goals, a peak of S21 above this is a pass band. */
const PASS = -6;
/** In dB. A lesser bump on a band's skirt is noise. */
const FALL = 0.02;

export const dipsOf = (levels: number[]): number[] =>
  range(levels.length).filter((n) => levels[n] < levels[n - 1] && levels[n] <= levels[n + 1]);

/** The frequency of a dip between the points: near a zero, |S|² is a parabola. */
export function dipFrequency(frequencies: number[], levels: number[], n: number): number {
  const powers = levels.slice(n - 1, n + 2).map((level) => 10 ** (level / 10));
  const hertz = vertexOf(frequencies.slice(n - 1, n + 2), powers);
  return Number.isFinite(hertz) ? hertz : frequencies[n];
}

/** Whether the curve falls by `FALL` on both sides of a peak before it rises past it, or ends. */
const standsOut = (levels: number[], peak: number): boolean =>
  [-1, 1].every((side) => {
    let n = peak + side;
    while (levels[n] <= levels[peak] && levels[n] > levels[peak] - FALL) n += side;
    return !(levels[n] > levels[peak]);
  });

/** Band metrics of S21. If some goals ask for pass bands, only those count, and other peaks are spurious. */
export function bandMetrics(network: Network, goals: Goal[] = []): Metrics {
  const { frequencies } = network;
  if (network.impedances.length < 2 || frequencies.length < 3) return { bands: [], zeros: [], spurious: null };
  const through = traceOf(network, [1, 0]);
  const [levels, reflected] = [through, traceOf(network, [0, 0])].map((trace) => trace.map(decibels));
  const delays = groupDelay(frequencies, through);
  const wanted = goals.filter(asksToPass);
  const peaks = range(levels.length)
    .filter((n) => !(levels[n] < levels[n - 1] || levels[n] <= levels[n + 1]))
    .sort((a, b) => levels[b] - levels[a]);

  const depths = levels.map((level) => -level);
  const dipAt = (n: number) => ({ frequency: dipFrequency(frequencies, levels, n), level: levels[n] });
  const peakAt = (n: number) => ({
    frequency: n > 0 && n < levels.length - 1 ? dipFrequency(frequencies, depths, n) : frequencies[n],
    level: levels[n],
  });

  const spans: [number, number][] = [];
  const bands: PassBand[] = [];
  const strays: number[] = [];
  for (const peak of peaks) {
    if (spans.some(([first, last]) => peak >= first && peak <= last)) continue;
    const floor = levels[peak] - 3;
    let [first, last] = [peak, peak];
    while (levels[first - 1] >= floor) first--;
    while (levels[last + 1] >= floor) last++;
    const isWanted = wanted.length
      ? wanted.some(({ from, to }) => from <= frequencies[last] && to >= frequencies[first])
      : levels[peak] > PASS;
    if (!isWanted || spans.some(([from]) => from >= first && from <= last)) {
      // A peak on the skirt of a higher band has no edge of its own on that side.
      if (!isWanted || standsOut(levels, peak)) strays.push(peak);
      continue;
    }
    spans.push([first, last]);
    const edge = (inside: number, outside: number): number | null =>
      outside in levels
        ? interpolate([levels[outside], levels[inside]], [frequencies[outside], frequencies[inside]], floor)
        : null;
    const [lower, upper] = [edge(first, first - 1), edge(last, last + 1)];
    const closed = lower !== null && upper !== null;
    const centre = closed ? (lower + upper) / 2 : peakAt(peak).frequency;
    const dips = dipsOf(reflected).filter((n) => n >= first && n <= last);
    const atCentre = interpolate(frequencies, reflected, centre);
    bands.push({
      lower,
      upper,
      width: closed ? upper - lower : null,
      centre,
      insertionLoss: -levels[peak],
      returnLoss: -atCentre,
      worstReturnLoss: -greatest([
        atCentre,
        ...(dips.length ? reflected.slice(dips[0], dips[dips.length - 1] + 1) : []),
      ]),
      groupDelay: interpolate(frequencies, delays, centre),
    });
  }
  const worst = minBy(strays, (n) => -levels[n]);
  const dips = dipsOf(levels);
  const zeros = dips.filter((n) => isZero(frequencies, through, levels, n)).map(dipAt);
  const stops = !zeros.length && bands.length === 2 && bands.every(({ width }) => width === null);
  return {
    bands: bands.sort((a, b) => a.centre - b.centre),
    zeros,
    ...(!bands.length && worst > 0 && worst < levels.length - 1 && { peak: peakAt(worst) }),
    ...(stops && { notch: minBy(dips.map(dipAt), ({ level }) => level) }),
    spurious: bands.length && worst !== undefined ? peakAt(worst) : null,
  };
}

/** A line each for the zeros, the notch and the worst spurious response, where there are any. */
export function describeStopBands({ zeros, notch, peak, spurious }: Metrics): string[] {
  const peaks = Object.entries({
    'No pass band. The peak of S21': peak,
    'Notch of S21': notch,
    'Worst spurious response': spurious,
  }).flatMap(([name, at]) => (at ? [`${name}: ${at.level.toFixed(1)} dB at ${formatHertz(at.frequency, 4)}`] : []));
  const places = zeros.map(({ frequency }) => formatHertz(frequency, 4));
  return zeros.length ? [`Zeros of S21: ${places.join(', ')}`, ...peaks] : peaks;
}
