// Closed forms for thin lines. Widths and heights share any unit, except where a formula says metres.
import { InputError } from '../../common/errors.js';
import { bisect, ETA0, LIGHT_SPEED } from '../../common/numbers.js';

export interface Line {
  impedance: number;
  effectivePermittivity: number;
}

/** Static microstrip: Hammerstad and Jensen (1980). Within 0.2 % for w/h from 0.01 to 100 and εr under 128. */
export function hammerstadJensen(width: number, height: number, er: number): Line {
  const u = width / height;
  const shape = 6 + (2 * Math.PI - 6) * Math.exp(-((30.666 / u) ** 0.7528));
  const inAir = (ETA0 / (2 * Math.PI)) * Math.log(shape / u + Math.sqrt(1 + 4 / (u * u)));
  const a = 1 + Math.log((u ** 4 + (u / 52) ** 2) / (u ** 4 + 0.432)) / 49 + Math.log(1 + (u / 18.1) ** 3) / 18.7;
  const b = 0.564 * ((er - 0.9) / (er + 3)) ** 0.053;
  const effectivePermittivity = (er + 1) / 2 + ((er - 1) / 2) * (1 + 10 / u) ** (-a * b);
  return { impedance: inAir / Math.sqrt(effectivePermittivity), effectivePermittivity };
}

/** Microstrip's ε_eff with dispersion, in metres: Kirschning and Jansen (1982). Within 0.6 % to h/λ0 = 0.13. */
export function kirschningJansen(width: number, height: number, er: number, hertz: number): number {
  const [u, fn] = [width / height, hertz * height * 1e-6];
  const p1 = 0.27488 + (0.6315 + 0.525 / (1 + 0.0157 * fn) ** 20) * u - 0.065683 * Math.exp(-8.7513 * u);
  const p2 = 0.33622 * (1 - Math.exp(-0.03442 * er));
  const p3 = 0.0363 * Math.exp(-4.6 * u) * (1 - Math.exp(-((fn / 38.7) ** 4.97)));
  const p4 = 1 + 2.751 * (1 - Math.exp(-((er / 15.916) ** 8)));
  const p = p1 * p2 * ((0.1844 + p3 * p4) * fn) ** 1.5763;
  return er - (er - hammerstadJensen(width, height, er).effectivePermittivity) / (1 + p);
}

function agm(a: number, b: number): number {
  return Math.abs(a - b) < 1e-14 * a ? a : agm((a + b) / 2, Math.sqrt(a * b));
}

/** A strip midway between grounds `spacing` apart: Cohn (1954), exact. */
export function cohn(width: number, spacing: number, er: number): Line {
  const x = (Math.PI * width) / (2 * spacing);
  return {
    impedance: ((ETA0 / (4 * Math.sqrt(er))) * agm(1, 1 / Math.cosh(x))) / agm(1, Math.tanh(x)),
    effectivePermittivity: er,
  };
}

/** The width of a line of this impedance. `height` is the substrate's, or the spacing of a stripline's grounds. */
export function widthFor(impedance: number, height: number, er: number, formula = hammerstadJensen): number {
  const [most, fewest] = [0.01, 100].map((u) => formula(u * height, height, er).impedance);
  if (impedance > most || impedance < fewest) {
    throw new InputError(
      `${impedance} Ω is out of reach: lines on this board run from ${fewest.toFixed(1)} to ${most.toFixed(0)} Ω.`,
    );
  }
  return (
    height *
    Math.exp(
      bisect((log) => formula(height * Math.exp(log), height, er).impedance - impedance, Math.log(0.01), Math.log(100)),
    )
  );
}

export const guideWavelength = (effectivePermittivity: number, hertz: number): number =>
  LIGHT_SPEED / (hertz * Math.sqrt(effectivePermittivity));

/** The ratio of the first two resonances of a stepped-impedance resonator, and its angles at the first. */
function steppedModes(ratio: number, share: number, last: number): { bands: number; inner: number; outer: number } {
  // The phase from an open end to the centre, or the via. It is π/2 at the first resonance and `last` at the second.
  const phase = (total: number): number => {
    const outer = share * total;
    return (
      (1 - share) * total +
      outer +
      Math.atan(
        ((1 - ratio) * Math.sin(outer) * Math.cos(outer)) / (ratio * Math.cos(outer) ** 2 + Math.sin(outer) ** 2),
      )
    );
  };
  const [first, second] = [Math.PI / 2, last].map((wanted) => bisect((total) => phase(total) - wanted, 0, 2 * Math.PI));
  return { bands: second / first, inner: (1 - share) * first, outer: share * first };
}

export interface SteppedResonator {
  /** K: the impedance of the outer, open sections over that of the middle, or grounded, one. */
  ratio: number;
  /** Radians at the first resonance: half of the middle section, or all of the grounded one, and each outer one. K = tan θ1·tan θ2. */
  inner: number;
  outer: number;
}

/**
 * A resonator for two bands (Makimoto and Yamashita, 1980): half a wave long and open at both ends, or a quarter and
 * grounded at one. Without a given K, its sections are equally long.
 */
export function steppedResonator(first: number, second: number, ratio?: number, quarter = false): SteppedResonator {
  const bands = second / first;
  if (!(bands > 1)) throw new InputError('the second band must lie above the first.');
  // The ratio of the bands on a line of one width.
  const plain = quarter ? 3 : 2;
  const equal = quarter ? Math.PI / (bands + 1) : Math.PI / (2 * bands);
  const isPlain = Math.abs(bands / plain - 1) < 1e-4;
  if (ratio === undefined || (isPlain && Math.abs(ratio - 1) < 1e-3))
    return { ratio: Math.tan(equal) ** 2, inner: equal, outer: equal };
  if (isPlain)
    throw new InputError(
      `at a band ratio of ${plain} the widths must be equal: a plain line has both resonances. Leave out the second width or impedance.`,
    );
  const modes = (share: number) => steppedModes(ratio, share, (plain * Math.PI) / 2);
  const [from, , to] = [plain, modes(0.5).bands, modes(1 / 3).bands].sort((a, b) => a - b);
  const peak = [0.5, 1 / 3].find((share) => (modes(share).bands - bands) * (plain - bands) <= 0);
  if (peak === undefined) {
    const [needed, way] = [Math.tan(equal) ** 2, bands > plain ? 'less' : 'more'];
    throw new InputError(
      `a band ratio of ${bands.toFixed(3)} is out of reach: K = ${ratio.toFixed(3)} gives ${from.toFixed(3)} to ${to.toFixed(3)}. Choose impedances with K = Z2/Z1 of ${needed.toFixed(3)} or ${way}.`,
    );
  }
  const { inner, outer } = modes(bisect((share) => modes(share).bands - bands, 0, peak));
  return { ratio, inner, outer };
}
