import { complex } from '../common/complex.js';
import { eigenpairs } from '../common/eigen.js';
import { Matrix } from '../common/matrix.js';
import { greatest, lagrange, range, sum } from '../common/numbers.js';

export interface Phasor {
  re: number;
  im: number;
}

/** S-parameters with the e^{+jωt} convention. */
export interface Network {
  /** In hertz, rising. */
  frequencies: number[];
  /** Each port's reference impedance, in ohms. */
  impedances: number[];
  /** `s[point][to][from]`, with ports counted from 0: S21 is `s[point][1][0]`. */
  s: Phasor[][][];
}

/** An entry of S: the port that the wave leaves, and the port that it entered. */
export type Entry = [to: number, from: number];

export const entryName = ([to, from]: Entry): string => `S${to + 1}${Math.max(to, from) > 8 ? ',' : ''}${from + 1}`;
export const entriesOf = (ports: number): Entry[] =>
  range(ports).flatMap((from) => range(ports).map((to): Entry => [to, from]));
export const magnitude = ({ re, im }: Phasor): number => Math.hypot(re, im);
export const decibels = (value: Phasor): number => 20 * Math.log10(Math.max(magnitude(value), 1e-15));
export const degrees = ({ re, im }: Phasor): number => (Math.atan2(im, re) * 180) / Math.PI;
export const traceOf = ({ s }: Network, [to, from]: Entry): Phasor[] => s.map((matrix) => matrix[to][from]);

export const toMatrix = (rows: Phasor[][]): Matrix =>
  Matrix.from(rows.length, rows.length, (i, j) => complex(rows[i][j].re, rows[i][j].im));
export const toPhasors = (m: Matrix): Phasor[][] =>
  range(m.rows).map((i) =>
    range(m.columns).map((j) => ({ re: m.data[2 * (i * m.columns + j)], im: m.data[2 * (i * m.columns + j) + 1] })),
  );

/** −dφ/dω in seconds at each point, from the phase steps on either side. */
export function groupDelay(frequencies: number[], trace: Phasor[]): number[] {
  const steps = trace
    .slice(1)
    .map((next, i) => complex(next.re, next.im).mul(complex(trace[i].re, -trace[i].im)).arg());
  return trace.map((_, i) => {
    const [before, after] = [frequencies[i] - frequencies[i - 1], frequencies[i + 1] - frequencies[i]];
    const [left, right] = [steps[i - 1] / before, steps[i] / after];
    // The slope of a parabola through three points, which need not be evenly spaced.
    const slope = !i ? right : i === steps.length ? left : (left * after + right * before) / (before + after);
    return -slope / (2 * Math.PI);
  });
}

/** Linear interpolation of values given at rising `xs`; the nearest value beyond the ends. */
export function interpolate(xs: number[], ys: number[], x: number): number {
  const i = xs.findIndex((other) => other >= x);
  if (i <= 0) return ys[i < 0 ? ys.length - 1 : 0];
  return ys[i - 1] + ((ys[i] - ys[i - 1]) * (x - xs[i - 1])) / (xs[i] - xs[i - 1]);
}

/** An entry between the points, by a cubic in the complex plane, where S is smooth even at a zero. */
export function valueAt({ frequencies, s }: Network, [to, from]: Entry, hertz: number): Phasor {
  const next = frequencies.findIndex((other) => other >= hertz);
  if (next <= 0) return s[next < 0 ? s.length - 1 : 0][to][from];
  // An outer point that crowds its neighbour would magnify their errors.
  const room = (frequencies[next] - frequencies[next - 1]) / 4;
  const near = [
    frequencies.findLastIndex((other) => other < frequencies[next - 1] - room),
    next - 1,
    next,
    frequencies.findIndex((other) => other > frequencies[next] + room),
  ].filter((n) => n >= 0);
  const weights = lagrange(
    near.map((n) => frequencies[n]),
    hertz,
  );
  const part = (key: keyof Phasor): number => sum(near.map((n, i) => weights[i] * s[n][to][from][key]));
  return { re: part('re'), im: part('im') };
}

/** The share of the power into one port that leaves by none. */
export const powerLost = (s: Phasor[][], from: number): number =>
  s.reduce((rest, row) => rest - magnitude(row[from]) ** 2, 1);

/** The most power out for a unit of power in, over every way of driving the ports. */
export function greatestGain(s: Phasor[][]): number {
  if (s.length === 2) {
    // The larger root of λ² − |S|²·λ + |det S|².
    const [a, b] = s;
    const mean = 1 - (powerLost(s, 0) + powerLost(s, 1)) / 2;
    const re = a[0].re * b[1].re - a[0].im * b[1].im - a[1].re * b[0].re + a[1].im * b[0].im;
    const im = a[0].re * b[1].im + a[0].im * b[1].re - a[1].re * b[0].im - a[1].im * b[0].re;
    return mean + Math.sqrt(Math.max(0, mean * mean - re * re - im * im));
  }
  const matrix = toMatrix(s);
  const adjoint = Matrix.from(s.length, s.length, (i, j) => matrix.get(j, i).conj());
  return greatest(eigenpairs(adjoint.mul(matrix)).map(({ value }) => value.re));
}

/** The largest |ΔS| among the entries. */
export const difference = (a: Phasor[][], b: Phasor[][]): number =>
  greatest(a.flatMap((row, i) => row.map(({ re, im }, j) => Math.hypot(re - b[i][j].re, im - b[i][j].im))));

export const asymmetry = (s: Phasor[][]): number =>
  difference(
    s,
    s.map((_, i) => s.map((row) => row[i])),
  );

/** S for given references, from the voltages and currents of as many independent states as there are ports. */
export function scatteringOf(voltages: Matrix, currents: Matrix, impedances: number[]): Phasor[][] {
  const wave = (sign: number): Matrix =>
    Matrix.from(voltages.rows, voltages.rows, (state, port) =>
      voltages
        .get(port, state)
        .add(currents.get(port, state).scale(sign * impedances[port]))
        .scale(impedances[port] ** -0.5),
    );
  return toPhasors(wave(1).solve(wave(-1)).transpose());
}

/** The same network seen from other reference impedances. */
export function renormalise(network: Network, impedances: number[]): Network {
  const roots = network.impedances.map((ohms) => complex(Math.sqrt(ohms)));
  const identity = Matrix.identity(roots.length);
  const s = network.s
    .map(toMatrix)
    .map((matrix) =>
      scatteringOf(
        Matrix.diagonal(roots).mul(identity.add(matrix)),
        Matrix.diagonal(roots.map((root) => root.inv())).mul(identity.sub(matrix)),
        impedances,
      ),
    );
  return { frequencies: network.frequencies, impedances, s };
}
