// Coupled-resonator band-pass filters. Formulas from Hong and Lancaster, "Microstrip Filters", chapters 3, 8 and 10.
import { complex, ONE } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import { byDifferences, leastSquares } from '../../common/least-squares.js';
import { Matrix } from '../../common/matrix.js';
import { greatest, linspace, range } from '../../common/numbers.js';
import { decibels, type Network, type Phasor } from '../network.js';

export interface FilterSpec {
  order: number;
  /** In hertz. The bandwidth is that of the ripple. */
  center: number;
  bandwidth: number;
  /** In dB. */
  returnLoss: number;
  /** Ωa: a pair of zeros lies this many half-bandwidths from the centre. */
  zero?: number;
  /** With zeros: adjust the couplings until the ripple is equal, in place of Levy's first approximation. */
  exact?: boolean;
}

export interface FilterDesign {
  /** The Chebyshev prototype, g0 to g(n+1). */
  g: number[];
  qe: number;
  /** By pair of resonators, such as "1-2". */
  couplings: Record<string, number>;
  /** The worst return loss that these values give over the band, in dB. */
  returnLoss: number;
}

/** `ripple` is ε. */
export function chebyshev(order: number, ripple: number): number[] {
  const gamma = Math.sinh(Math.asinh(1 / ripple) / order);
  const a = (i: number): number => Math.sin(((2 * i - 1) * Math.PI) / (2 * order));
  const g = [1, (2 * a(1)) / gamma];
  for (let i = 2; i <= order; i++)
    g.push((4 * a(i) * a(i - 1)) / (gamma ** 2 + Math.sin(((i - 1) * Math.PI) / order) ** 2) / g[i - 1]);
  return [...g, order % 2 ? 1 : (Math.sqrt(1 + ripple ** 2) + ripple) ** 2];
}

/** S at a low-pass frequency Ω, for couplings and Q divided and multiplied by the fractional bandwidth. */
function lowPassResponse(
  order: number,
  qe: number,
  couplings: Record<string, number>,
  omega: number,
  loss = 0,
): Phasor[][] {
  const entry = (i: number, j: number) => couplings[`${Math.min(i, j) + 1}-${Math.max(i, j) + 1}`] ?? 0;
  const matrix = Matrix.from(order, order, (i, j) =>
    i === j ? complex(loss + (+(i === 0) + +(i === order - 1)) / qe, omega) : complex(0, -entry(i, j)),
  );
  const ends = Matrix.from(order, 2, (i, port) => complex(+(i === port * (order - 1))));
  const inverse = ends
    .transpose()
    .mul(matrix.solve(ends))
    .scale(complex(2 / qe));
  return range(2).map((i) =>
    range(2)
      .map((j) => (i === j ? ONE.sub(inverse.get(i, j)) : inverse.get(i, j)))
      .map(({ re, im }) => ({ re, im })),
  );
}

/** `values` holds the main couplings of one half, the middle one last, then the cross coupling if there is one. */
function named(order: number, values: number[]): Record<string, number> {
  const half = Math.floor(order / 2);
  const main = range(order - 1).map((i) => [`${i + 1}-${i + 2}`, values[Math.min(i, order - 2 - i)]]);
  return Object.fromEntries(values.length > half ? [...main, [`${half - 1}-${half + 2}`, values[half]]] : main);
}

/** Walks the zeros in from afar, fitting |S11/S21| to the generalised Chebyshev function at each step. */
function equalRipple(order: number, ripple: number, zero: number, start: number[]): number[] {
  const omegas = range(2 * order).map((i) => Math.cos((Math.PI * (i + 0.5)) / (4 * order)));
  return linspace(0.05, 1, 12).reduce((guess, share) => {
    const at = zero / share;
    const wanted = omegas.map(
      (x) =>
        ripple *
        Math.cos((order - 2) * Math.acos(x) + Math.acos((at * x - 1) / (at - x)) + Math.acos((at * x + 1) / (at + x))),
    );
    const misfit = ([qe, ...values]: number[]): number[] => {
      const ratios = omegas
        .map((x) => lowPassResponse(order, qe, named(order, values), x))
        .map(([[a], [b]]) => complex(a.re, a.im).div(complex(b.re, b.im)).im);
      const sign = Math.sign(ratios.reduce((total, ratio, i) => total + ratio * wanted[i], 0));
      return ratios.map((ratio, i) => (sign * ratio - wanted[i]) / ripple);
    };
    return leastSquares(byDifferences(misfit), guess).x;
  }, start);
}

function check({ order, center, bandwidth, returnLoss, zero }: FilterSpec): void {
  const faults: [boolean, string][] = [
    [!Number.isInteger(order) || order < 1 || order > 60, 'the order must be a whole number from 1 to 60.'],
    [!(bandwidth > 0 && bandwidth < center), 'the bandwidth must be above zero and below the centre frequency.'],
    [!(returnLoss >= 1 && returnLoss <= 80), 'the return loss must be from 1 to 80 dB.'],
    [zero !== undefined && (order < 4 || order % 2 === 1), 'a pair of zeros needs an even order of 4 or more.'],
    [
      zero !== undefined && !(zero > 1),
      'the zeros must lie outside the band: give a value above 1, in half-bandwidths.',
    ],
  ];
  const fault = faults.find(([broken]) => broken);
  if (fault) throw new InputError(fault[1]);
}

export function synthesise(spec: FilterSpec): FilterDesign {
  check(spec);
  const { order, zero } = spec;
  const [fraction, half] = [spec.bandwidth / spec.center, Math.floor(order / 2)];
  const ripple = 1 / Math.sqrt(10 ** (spec.returnLoss / 10) - 1);
  const g = chebyshev(order, ripple);
  let [qe, ...values] = [g[1], ...range(half).map((i) => 1 / Math.sqrt(g[i + 1] * g[i + 2]))];
  if (zero !== undefined && spec.exact) [qe, ...values] = equalRipple(order, ripple, zero, [qe, ...values, 0]);
  else if (zero !== undefined) {
    // Levy (1976): one more inverter across the middle pair.
    const middle = values[half - 1] * g[half];
    const room = (zero * g[half]) ** 2 - middle ** 2;
    if (room <= 0)
      throw new InputError(
        `zeros at ${zero} are too near the band for this formula. Move them out, or ask for the exact design.`,
      );
    values.push(-middle / room / g[half - 1]);
  }
  const worst = greatest(
    linspace(0, 1, 20 * order + 1).map((x) => decibels(lowPassResponse(order, qe, named(order, values), x)[0][0])),
  );
  return {
    g,
    qe: qe / fraction,
    couplings: named(
      order,
      values.map((value) => value * fraction),
    ),
    returnLoss: -worst,
  };
}

/** The response of a design whose resonators have an unloaded Q. */
export function idealResponse(spec: FilterSpec, design: FilterDesign, frequencies: number[], q = Infinity): Network {
  const fraction = spec.bandwidth / spec.center;
  const couplings = Object.fromEntries(Object.entries(design.couplings).map(([pair, k]) => [pair, k / fraction]));
  const s = frequencies.map((f) =>
    lowPassResponse(
      spec.order,
      design.qe * fraction,
      couplings,
      (f / spec.center - spec.center / f) / fraction,
      1 / (q * fraction),
    ),
  );
  return { frequencies, impedances: [50, 50], s };
}
