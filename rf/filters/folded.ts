// A filter as coupled resonators in folded form (Cameron, Kudsia and Mansour, chapter 8), seen through two feeds:
//   S = P·(1 − 2·Bᵀ·A⁻¹·B)·P,  A = jΩ + loss + B·Bᵀ − j·M,
// where B ties the first and last resonators to the ports, and P holds the feeds' phase and loss.

import { type Complex, complex, J, polar, ZERO } from '../../common/complex.js';
import { MODES } from '../../common/defaults.js';
import { Matrix } from '../../common/matrix.js';
import { range, sum } from '../../common/numbers.js';

/** The low-pass frequency is Ω = (f/centre − centre/f) / fraction. */
export interface Scale {
  centre: number;
  fraction: number;
}

export const omegaOf = ({ centre, fraction }: Scale, hertz: number): number =>
  (hertz / centre - centre / hertz) / fraction;
export const hertzAt = ({ centre, fraction }: Scale, omega: number): number =>
  centre * ((omega * fraction) / 2 + Math.hypot(1, (omega * fraction) / 2));
/** The frequency on a linear scale that is like Ω near the centre. A feed's phase follows it. */
export const offsetOf = ({ centre, fraction }: Scale, hertz: number): number => (2 * (hertz / centre - 1)) / fraction;

export interface Folded extends Scale {
  order: number;
  /**
   * The entries of M that may not be zero: the diagonal, the main line, and then the cross couplings.
   * One below the diagonal is that coupling's slope by Ω.
   */
  entries: [number, number][];
  /**
   * Those entries, the two of B, the loss, and for each port a phase, its slope, and an attenuation. Radiation makes the
   * modes' losses unequal, so the imaginary parts of B and of all but the first entry may follow.
   */
  values: number[];
}

/** There are two folded forms, whose slanting couplings lean opposite ways. */
export function foldedEntries(order: number, mirrored: boolean): [number, number][] {
  const pairs = range(order).flatMap((i) => range(i + 2, order).map((j): [number, number] => [i, j]));
  return [
    ...range(order).map((i): [number, number] => [i, i]),
    ...range(order - 1).map((i): [number, number] => [i, i + 1]),
    ...pairs.filter(([i, j]) => i + j === order - 1 || i + j === order - (mirrored ? 2 : 0)),
    // Real skirts are unequal, and two resonators have no cross coupling to make them so.
    ...(order === 2 ? [[1, 0] as [number, number]] : []),
  ];
}

/** S11, S21 and S22, and their derivatives by each value. */
export function responseOf(model: Folded, hertz: number): { s: Complex[]; slopes(): Complex[][] } {
  const { order, entries, values } = model;
  const [first, last, loss, ...feeds] = values.slice(entries.length);
  const uneven = feeds.splice(6);
  const ties = [complex(first, uneven[0] ?? 0), complex(last, uneven[1] ?? 0)];
  // The mean loss stays `loss`.
  const spread = [-sum(uneven.slice(2, order + 1)), ...uneven.slice(2)];
  const [a, b] = [new Matrix(order, order), new Matrix(order, 2)];
  const omega = omegaOf(model, hertz);
  for (const [n, [i, j]] of entries.entries()) {
    const own = complex(spread[n] ?? 0, -values[n]).scale(i > j ? omega : 1);
    a.set(i, j, own.add(i === j ? complex(loss, omega) : a.get(i, j)));
    a.set(j, i, a.get(i, j));
  }
  b.set(0, 0, ties[0]);
  b.set(order - 1, 1, ties[1]);
  const u = a.accumulate(b.mul(b.transpose())).solve(b);
  const inner = b.transpose().mul(u);
  const offset = offsetOf(model, hertz);
  const p = [0, 3].map((n) => polar(Math.exp(-feeds[n + 2]), feeds[n] - feeds[n + 1] * offset));
  const each = (entry: (to: number, from: number) => Complex): Complex[] => [entry(0, 0), entry(1, 0), entry(1, 1)];
  const seen = (entry: (to: number, from: number) => Complex): Complex[] =>
    each((to, from) => entry(to, from).mul(p[to]).mul(p[from]));
  const s = seen((to, from) =>
    inner
      .get(to, from)
      .scale(-2)
      .plus(+(to === from)),
  );
  const slopes = (): Complex[][] => {
    const times = (values: Complex[], factor: Complex): Complex[] => values.map((value) => value.mul(factor));
    // By an entry of A, and by one of B.
    const byLoss = entries.map(([i, j]) =>
      seen((to, from) =>
        u
          .get(i, to)
          .mul(u.get(j, from))
          .add(u.get(j, to).mul(u.get(i, from)))
          .scale(i === j ? 1 : i > j ? 2 * omega : 2),
      ),
    );
    const byTie = [0, order - 1].map((row, port) => {
      const half = (to: number, from: number): Complex =>
        u.get(row, to).mul(inner.get(port, from).plus(-(port === from)));
      return seen((to, from) => half(to, from).add(half(from, to)).scale(2));
    });
    const byFeed = [0, 1].flatMap((port) => {
      const own = s.map((value, t) => value.scale(port ? t : 2 - t));
      return [J, complex(0, -offset), complex(-1)].map((factor) => times(own, factor));
    });
    return [
      ...byLoss.map((own) => times(own, complex(0, -1))),
      ...byTie,
      range(3).map((t) => byLoss.slice(0, order).reduce((total, own) => total.add(own[t]), ZERO)),
      ...byFeed,
      ...(uneven.length
        ? [
            ...byTie.map((own) => times(own, J)),
            ...byLoss.slice(1).map((own, n) => (n + 1 < order ? own.map((value, t) => value.sub(byLoss[0][t])) : own)),
          ]
        : []),
    ];
  };
  return { s, slopes };
}

/** The values of M, B and the loss, from the poles and residues of S11, S21 and S22 without their feeds. The poles give a diagonal A. */
export function foldPoles(poles: Complex[], residues: Complex[][]): number[] {
  const order = poles.length;
  const b = new Matrix(order, 2);
  for (const p of range(order)) {
    const [own, across, other] = residues.map((trace) => trace[p].mul(complex(0, -0.5)));
    const strong = +(other.abs() > own.abs());
    b.set(p, strong, (strong ? other : own).sqrt());
    b.set(p, 1 - strong, across.div(b.get(p, strong)));
  }
  return fold(Matrix.diagonal(poles).accumulate(b.mul(b.transpose()), complex(0, -1)), b, false);
}

/** The same filter in the other folded form, with even loss. */
export function mirrored(model: Folded): Folded {
  const { order, entries, values } = model;
  const [first, last, loss, ...feeds] = values.slice(entries.length, entries.length + 9);
  const m = Matrix.identity(order).scale(complex(0, loss));
  for (const [n, [i, j]] of entries.entries()) {
    m.set(i, j, m.get(i, j).plus(values[n]));
    m.set(j, i, m.get(i, j));
  }
  const b = Matrix.from(order, 2, (i, port) => complex(i === port * (order - 1) ? [first, last][port] : 0));
  return { ...model, entries: foldedEntries(order, true), values: [...fold(m, b, true), ...feeds] };
}

/** Lanczos's process from both ports in turn, which makes the same rotations as Cameron's. */
function fold(m: Matrix, b: Matrix, mirrored: boolean): number[] {
  const order = m.rows;
  const inner = (x: Matrix, y: Matrix): Complex => x.transpose().mul(y).get(0, 0);
  const resonators: Matrix[] = [];
  const ties: number[] = [];
  for (const n of range(order)) {
    const [side, depth] = [(n + +mirrored) % 2, n >> 1];
    const place = side ? order - 1 - depth : depth;
    const next = depth ? m.mul(resonators[side ? place + 1 : place - 1]) : b.column(side);
    for (const earlier of resonators.filter(Boolean)) next.accumulate(earlier, inner(earlier, next).scale(-1));
    const length = inner(next, next).sqrt();
    resonators[place] = next.scale(length.inv());
    if (!depth) ties[side] = length.abs();
  }
  const entry = ([i, j]: number[]): Complex => inner(resonators[i], m.mul(resonators[j]));
  const loss = sum(range(order).map((i) => entry([i, i]).im)) / order;
  return [...foldedEntries(order, mirrored).map(([i, j]) => (i > j ? 0 : entry([i, j]).re)), ...ties, loss];
}

export interface CouplingMatrix {
  /** Of each resonator alone, in hertz. */
  frequencies: number[];
  /** By pair of resonators, such as "1-2". Those of the main line are positive. */
  couplings: Record<string, number>;
  qe: [number, number];
  /** The resonators' unloaded Q, or 1e6 if it is higher. */
  q: number;
}

export function couplingMatrixOf(model: Folded): CouplingMatrix {
  const { order, entries, values, fraction } = model;
  const signs = [1];
  for (const i of range(order - 1)) signs.push(signs[i] * (values[order + i] < 0 ? -1 : 1));
  const [first, last, loss] = values.slice(entries.length);
  return {
    frequencies: values.slice(0, order).map((omega) => hertzAt(model, omega)),
    couplings: Object.fromEntries(
      entries
        .slice(order)
        .filter(([i, j]) => i < j)
        .map(([i, j], n) => [`${i + 1}-${j + 1}`, signs[i] * signs[j] * values[order + n] * fraction]),
    ),
    qe: [1 / (first ** 2 * fraction), 1 / (last ** 2 * fraction)],
    q: 1 / Math.max(loss * fraction, 1 / MODES.highestQ),
  };
}
