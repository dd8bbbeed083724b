// Time-domain reflectometry: the reflection of a step with a Gaussian edge, as an impedance against time.
import { complex } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import { greatest, linspace, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { type PortPair, toMixedMode } from '../mixed-mode.js';
import { type Network, valueAt } from '../network.js';
import type { Chart } from '../plots/plot.js';

export interface TdrOptions {
  /** From 10 to 90 %, in seconds. Unless given, the fastest that the sweep allows. */
  rise?: number;
  /** Counted from 1: one port, or the plus and the minus port of a differential pair. */
  port?: number | [number, number];
}

export interface Tdr {
  /** In seconds, there and back from the reference plane. The step is half up at 0. */
  times: number[];
  impedance: number[];
  /** The rise time that was used. */
  rise: number;
  warnings: string[];
}

/** The rise time times the top frequency. With less, the spectrum that is cut off would ring by over 0.5 %. */
const FASTEST = 0.85;
/** A Gaussian edge's rise time, in standard deviations. */
const DEVIATIONS = 2.5631;
/** The share of the transform's period that lies before the step, and the reflection there that is warned of. */
const [QUIET, STRAY] = [0.25, 0.005];

function reflectionOf(network: Network, port: number | [number, number]): Network {
  const ports = [port].flat().map((n) => n - 1);
  if (new Set(ports).size < ports.length || !ports.every((n) => network.impedances[n]))
    throw new InputError(
      `cannot use port ${[port].flat().join(' and ')}: the result has ${network.impedances.length}.`,
    );
  const [own, n] = ports.length > 1 ? [toMixedMode(network, [ports as PortPair]).network, 0] : [network, ports[0]];
  return { frequencies: own.frequencies, impedances: [own.impedances[n]], s: own.s.map((rows) => [[rows[n][n]]]) };
}

const picoseconds = (seconds: number): string => `${rounded(1e12 * seconds, 3)} ps`;

/**
 * S is taken at the multiples of one step Δf, and H is the edge's spectrum. Then, but for a constant,
 *   ρ(t) = S(0)·Δf·t + Σ H_n·Im(S_n·e^(j2πnΔf·t))/(πn).
 * Nothing comes back before the step. That sets the constant, and S(0) too if the data does not reach 0 Hz.
 */
export function tdrOf(network: Network, { rise: asked, port = 1 }: TdrOptions = {}): Tdr {
  const reflection = reflectionOf(network, port);
  const { frequencies } = network;
  const [first, top] = [frequencies[0], frequencies[frequencies.length - 1]];
  if (asked !== undefined && !(asked > 0))
    throw new InputError('the rise time must be above 0. Write 60ps, for instance.');
  const rise = Math.max(asked ?? 0, FASTEST / top);
  // Past this, the edge has no spectrum left.
  const needed = Math.min(top, 2.2 / rise);
  const step = greatest(
    frequencies.map((hertz, n) => ((frequencies[n - 1] ?? 0) < needed ? hertz - (frequencies[n - 1] ?? 0) : 0)),
  );
  const remedy = first >= step ? `Start the sweep under ${formatHertz(first / 2, 2)}` : 'Add points to the sweep';
  const [start, edge] = [-QUIET / step, -2 * rise];
  if (start > 1.25 * edge)
    throw new InputError(
      `${first >= step ? 'a start at' : 'a step of'} ${formatHertz(step, 3)} is too coarse for a rise time of ${picoseconds(rise)}. ${remedy}, or raise its top.`,
    );

  const terms = range(1, Math.floor((1.000001 * needed) / step) + 1).map((n) => {
    const { re, im } = valueAt(reflection, [0, 0], n * step);
    return complex(re, im).scale(Math.exp(-2 * ((Math.PI * n * step * rise) / DEVIATIONS) ** 2) / (Math.PI * n));
  });
  const waves = (t: number): number => {
    let total = 0;
    for (let n = 0; n < terms.length; n++) {
      const angle = 2 * Math.PI * (n + 1) * step * t;
      total += terms[n].re * Math.sin(angle) + terms[n].im * Math.cos(angle);
    }
    return total;
  };
  const before = linspace(start, edge, 101);
  const early = before.map(waves);
  const [middle, mean] = [(start + edge) / 2, early.reduce((total, x) => total + x / early.length, 0)];
  const moment = (values: number[]): number => values.reduce((total, x, n) => total + x * (before[n] - middle), 0);
  const slope = first ? -moment(early) / moment(before) : step * reflection.s[0][0][0].re;
  const rho = (t: number): number => waves(t) - mean + slope * (t - middle);

  // It is shown until it has settled, and a little longer.
  const [end, pitch] = [(1 - QUIET) / step, Math.max(rise / 10, 1 / step / 20_000)];
  const all = range(Math.floor(edge / pitch), Math.floor(end / pitch)).map((n) => n * pitch);
  const values = all.map(rho);
  const moving = values.findLastIndex((own, n) => Math.abs(own - (values[n + 20] ?? own)) > 0.002);
  const count = Math.min(all.length, Math.ceil(1.25 * moving) + 100);
  const stray = greatest(before.map((t) => Math.abs(rho(t))));
  const [ohms] = reflection.impedances;
  const warnings = [
    ...(asked && asked < 0.999 * rise
      ? [
          `the sweep ends at ${formatHertz(top)}, which is too narrow for ${picoseconds(asked)}, so the rise time is ${picoseconds(rise)}. Sweep to ${formatHertz(FASTEST / asked, 3)}.`,
        ]
      : []),
    ...(stray > STRAY
      ? [
          `the sweep is too coarse: echoes that come after ${rounded(1e9 * end, 3)} ns fold back, and the impedance may be off by ${rounded(2 * ohms * stray, 2)} Ω or more. ${remedy}.`,
        ]
      : []),
  ];
  // An open end would read as infinite.
  const impedance = values.slice(0, count).map((own) => Math.max(0, (ohms * (1 + own)) / Math.max(1e-3, 1 - own)));
  return { times: all.slice(0, count), impedance, rise, warnings };
}

export const tdrChart = ({ times, impedance, rise }: Tdr): Chart => ({
  xLabel: 'Time there and back, ns',
  yLabel: 'Impedance, Ω',
  ceiling: 4 * impedance[0],
  curves: [{ label: `rise ${picoseconds(rise)}`, x: times.map((t) => 1e9 * t), y: impedance }],
});
