// Charge and current beside an edge of thick copper. A thin edge holds 2·√d within a distance d. A thick one holds more,
// for its sidewall lies on the edge. Wiener and Hopf's method gives how much.

import { clamp, range, sum } from '../../../common/numbers.js';

/** Each takes a distance d from the edge, in metres. */
export interface Rim {
  /** The depth u of a thin edge that holds as much. The density is J = u′/√u. */
  thinDepth(d: number): number;
  /** The share of J² that counts as loss. The sheet crowds into a sliver what a sidewall spreads over its height. */
  weight(d: number): number;
  /** ∫weight·J²·dx out to d. */
  loss(d: number): number;
}

/**
 * Where ∫J² must stop short of a free edge, as a share of the thickness, for a thin strip to lose as much as one with
 * square edges: 1/(4π·e^π). Lewin (1984); Vainshtein and Zhurav (1986).
 */
export const STOPPING = 1 / (4 * Math.PI * Math.exp(Math.PI));

/** Tables start at e to this power of a thickness, and have so many steps of this size in the logarithm. */
const [FIRST, STEPS, STEP] = [-7, 60, 0.25];
/** Gaver and Stehfest's weights, which invert a Laplace transform from its values at s = n·ln 2/x. */
const STEHFEST = [1, -49, 366, -858, 810, -270];

/**
 * `share` is g(kρ·t), the static Green's function over that of a thin sheet. The charge within x has the Laplace transform
 * s^(−3/2)·K(s), where ln K(s) = −(1/π)·∫ s·ln g/(kρ² + s²)·dkρ.
 */
export function rimOf(share: (kRho: number) => number): (thickness: number) => Rim {
  const kRhos = range(-36, 37).map((n) => Math.exp(n / 2));
  const logs = kRhos.map((k) => (-k * Math.log(share(k))) / (2 * Math.PI));
  const factor = (s: number): number => {
    let total = 0;
    for (let i = 0; i < kRhos.length; i++) total += (s * logs[i]) / (kRhos[i] * kRhos[i] + s * s);
    return Math.exp(total);
  };
  const weights = STEHFEST.map((weight, n) => weight / (n + 1) ** 1.5);
  // ln(u/x).
  const gains = range(STEPS + 1).map((i) => {
    const first = Math.LN2 / Math.exp(FIRST + STEP * i);
    return 2 * Math.log(sum(weights.map((weight, n) => weight * factor((n + 1) * first))) / sum(weights));
  });
  // The weight is 1 − exp(−x/sliver), and the sliver is that which gives the whole edge Lewin's loss.
  const squares = range(STEPS).map(
    (i) => Math.exp((gains[i] + gains[i + 1]) / 2) * (1 + (gains[i + 1] - gains[i]) / STEP) ** 2,
  );
  const lossesWith = (sliver: number): number[] => {
    const losses = [(squares[0] * Math.exp(FIRST)) / sliver];
    for (const [i, square] of squares.entries())
      losses.push(losses[i] - STEP * square * Math.expm1(-Math.exp(FIRST + STEP * (i + 0.5)) / sliver));
    return losses;
  };
  let sliver = 1;
  for (let change = 2; change > 1e-5; change /= 2)
    sliver *= Math.exp(lossesWith(sliver)[STEPS] > FIRST + STEP * STEPS - Math.log(STOPPING) ? change : -change);
  const losses = lossesWith(sliver);
  return (thickness) => {
    const read = (table: number[], d: number): number => {
      const place = clamp((Math.log(d / thickness) - FIRST) / STEP, 0, STEPS - 1e-9);
      const i = Math.floor(place);
      return table[i] + (place - i) * (table[i + 1] - table[i]);
    };
    return {
      thinDepth: (d) => d * Math.exp(read(gains, d)),
      weight: (d) => -Math.expm1(-d / thickness / sliver),
      loss: (d) => read(losses, d) + Math.max(0, Math.log(d / thickness) - FIRST - STEP * STEPS),
    };
  };
}
