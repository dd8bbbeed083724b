// Circuit values read from a response.
import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { eigenpairs } from '../../common/eigen.js';
import { InputError } from '../../common/errors.js';
import { Matrix } from '../../common/matrix.js';
import { clamp, linspace, minBy, range } from '../../common/numbers.js';
import { dipFrequency } from '../metrics.js';
import { decibels, groupDelay, interpolate, type Network, traceOf } from '../network.js';

export interface SlotFit {
  /** Hertz. */
  cutoff: number;
  pole: number;
  /** Henries and farads, in parallel with each other and in series with the line. */
  inductance: number;
  capacitance: number;
}

/** The parallel LC with a slot's 3 dB cut-off and first attenuation pole (Ahn and others, 2001). */
export function fitSlot(network: Network): SlotFit {
  if (network.impedances.length !== 2) throw new InputError('a slot is fitted from a two-port.');
  const { frequencies } = network;
  const levels = traceOf(network, [1, 0]).map(decibels);
  const half = 10 * Math.log10(0.5);
  const dip = levels.findIndex((level, n) => level < -10 && level < levels[n - 1] && level <= levels[n + 1]);
  if (dip < 0) throw new InputError('S21 has no notch under −10 dB inside the sweep. Widen the sweep.');
  const last = levels.findLastIndex((level, n) => n < dip && level > half);
  if (last < 0) throw new InputError('the 3 dB cut-off lies below the sweep. Start the sweep lower.');
  const cutoff = interpolate([levels[last + 1], levels[last]], [frequencies[last + 1], frequencies[last]], half);
  const pole = dipFrequency(frequencies, levels, dip);
  const capacitance = cutoff / (4 * Math.PI * network.impedances[0] * (pole ** 2 - cutoff ** 2));
  return { cutoff, pole, capacitance, inductance: 1 / ((2 * Math.PI * pole) ** 2 * capacitance) };
}

const DEGREE = 3;

/** `coefficients` rise in power. */
function rootsOf(coefficients: Complex[]): Complex[] {
  const companion = Matrix.from(DEGREE, DEGREE, (i, j) =>
    j === DEGREE - 1 ? coefficients[i].div(coefficients[DEGREE]).scale(-1) : i === j + 1 ? ONE : ZERO,
  );
  return eigenpairs(companion).map(({ value }) => value);
}

/** The poles and zeros of the cubic over a cubic that passes through 2·DEGREE + 1 values. */
function rational(xs: number[], values: Complex[]): { poles: Complex[]; zeros: Complex[] } {
  const rows = Matrix.from(xs.length, xs.length, (i, j) =>
    j <= DEGREE ? complex(xs[i] ** j) : values[i].scale(-(xs[i] ** (j - DEGREE))),
  );
  const solved = rows.solve(Matrix.from(xs.length, 1, (i) => values[i]));
  const coefficients = range(xs.length).map((j) => solved.get(j, 0));
  return {
    zeros: rootsOf(coefficients.slice(0, DEGREE + 1)),
    poles: rootsOf([ONE, ...coefficients.slice(DEGREE + 1)]),
  };
}

/** The resonances of a one-port, on an even sweep. The pole of S11 gives 1/Qe + 1/Qu, and its zero 1/Qe − 1/Qu. */
export function externalQ(network: Network): { frequency: number; qe: number; loadedQ: number }[] {
  const { frequencies } = network;
  const trace = traceOf(network, [0, 0]);
  const delays = groupDelay(frequencies, trace).map(Math.abs);
  const step = frequencies[1] - frequencies[0];
  const found: ReturnType<typeof externalQ> = [];
  for (const peak of range(delays.length).filter((n) => delays[n] > delays[n - 1] && delays[n] >= delays[n + 1])) {
    const reach = clamp(Math.round(1 / (2 * delays[peak] * step)), DEGREE, delays.length / 8);
    const first = clamp(peak - reach, 0, delays.length - 1 - 2 * reach);
    const picks = linspace(first, first + 2 * reach, 2 * DEGREE + 1).map(Math.round);
    const { poles, zeros } = rational(
      picks.map((n) => (n - peak) / reach),
      picks.map((n) => complex(trace[n].re, trace[n].im)),
    );
    // A pole with a zero on top of it is an accident of the fit.
    const real = poles.filter((pole) => pole.im > 0 && zeros.every((zero) => zero.sub(pole).abs() > 1e-3 * pole.im));
    const pole = minBy(real, (root) => root.abs());
    if (!pole || Math.abs(pole.re) > 1) continue;
    const zero = minBy(zeros, (root) => Math.hypot(root.re - pole.re, Math.max(0, Math.abs(root.im) - pole.im)));
    const [scale, frequency] = [reach * step, frequencies[peak] + pole.re * reach * step];
    const [qe, loadedQ] = [frequency / (scale * (pole.im - zero.im)), frequency / (2 * scale * pole.im)];
    if (
      qe > 0 &&
      loadedQ > 2 &&
      found.every((other) => Math.abs(other.frequency - frequency) > frequency / (4 * loadedQ))
    )
      found.push({ frequency, qe, loadedQ });
  }
  return found;
}
