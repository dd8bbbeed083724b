// Tells a zero of S21 from a ripple of the stop band, and from the valley between two resonances.

import { ZEROS } from '../common/defaults.js';
import { interpolate, type Phasor } from './network.js';

/** The first point on one side of a dip that is above `level`, and where that level is crossed. Nothing if the curve turns down first. */
function climb(frequencies: number[], levels: number[], dip: number, side: number, level: number) {
  for (let n = dip + side, top = levels[dip]; levels[n] >= Math.max(levels[dip], top - ZEROS.flank); n += side) {
    if (levels[n] > level) {
      const hertz = interpolate([levels[n - side], levels[n]], [frequencies[n - side], frequencies[n]], level);
      return { n, distance: Math.abs(hertz - frequencies[dip]) };
    }
    top = Math.max(top, levels[n]);
  }
  return undefined;
}

/** The phase of b less that of a. */
const turnOf = (a: Phasor, b: Phasor): number => Math.atan2(a.re * b.im - a.im * b.re, a.re * b.re + a.im * b.im);

/** How far the phase runs forward through a dip. Lines and resonances only ever turn it back. */
function advanceOf(trace: Phasor[], dip: number): number {
  const [before, after] = [-1, 1].map((side) => {
    let [total, most] = [0, 0];
    for (let n = dip; trace[n + side] && total > most - 0.02; n += side) {
      total += side * turnOf(trace[n], trace[n + side]);
      most = Math.max(most, total);
    }
    return most;
  });
  return before + after;
}

/**
 * Beside a zero, S21 runs straight past the origin. Any of three signs shows that:
 * - The phase runs forward, as it does where loss has filled a zero in.
 * - |S21|² goes as 1 + x², so its 3 dB points are a third as far out as its 10 dB points. A valley's are two thirds.
 * - The phase turns between 3 dB points that are too close for a line's delay to do it.
 */
export function isZero(frequencies: number[], trace: Phasor[], levels: number[], dip: number): boolean {
  if (levels[dip] >= ZEROS.level) return false;
  const lost = levels[dip] < ZEROS.noise;
  const flanks = (rise: number) =>
    [-1, 1].map((side) => climb(frequencies, levels, dip, side, Math.max(levels[dip], ZEROS.noise) + rise));
  if (flanks(ZEROS.shallowest).includes(undefined)) return false;
  if (!lost && advanceOf(trace, dip) > ZEROS.turn) return true;
  const [[left, right], far] = [flanks(ZEROS.flank), flanks(10)];
  if (!left || !right) return false;
  if ([left, right].every(({ distance }, side) => distance < 0.5 * (far[side]?.distance ?? 0))) return true;
  const narrow = left.distance + right.distance < ZEROS.narrow * frequencies[dip];
  // A double zero leaves the phase as it was.
  return narrow && (lost || Math.abs(turnOf(trace[left.n], trace[right.n])) > ZEROS.turn);
}
