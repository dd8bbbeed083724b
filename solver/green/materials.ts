import { type Complex, complex } from '../../common/complex.js';
import { ETA0, MU0 } from '../../common/numbers.js';
import type { Copper, Dielectric, Stack } from '../../geometry/board/stack.js';

/** Djordjevic and Sarkar (2001): Debye poles spread evenly in log f, here from 1 kHz to 1 THz. */
const spread = (hertz: number): Complex => complex(1e12, hertz).div(complex(1e3, hertz)).log();

/**
 * ε = εr·(1 − j·tan δ) or, for a causal dielectric, εr − εr·tan δ·(s(f) − Re s(f0))/Im s(f0), where s is `spread` and
 * f0 the frequency at which it was measured.
 */
export function permittivity({ er, tand, at }: Dielectric, hertz: number): Complex {
  if (!at) return complex(er, -er * tand);
  const given = spread(at);
  return spread(hertz)
    .plus(-given.re)
    .scale((-er * tand) / given.im)
    .plus(er);
}

/** δ = 1/√(π·f·μ0·σ). */
export const skinDepth = ({ conductivity }: Copper, hertz: number): number =>
  1 / Math.sqrt(Math.PI * hertz * MU0 * conductivity);

/**
 * The impedance of one face of thick copper over η0, with Hammerstad and Bekkadal's factor for a roughness Δ:
 *   Z_s = (1 + j)/(σδ) · (1 + (2/π)·atan(1.4·(Δ/δ)²)).
 */
function faceImpedance(copper: Copper, hertz: number): Complex {
  const depth = skinDepth(copper, hertz);
  const rough = 1 + (2 / Math.PI) * Math.atan(1.4 * (copper.roughness / depth) ** 2);
  return complex(1, 1).scale(rough / (copper.conductivity * depth * ETA0));
}

const tanhAcross = (copper: Copper, hertz: number, share: number): Complex =>
  complex(1, 1)
    .scale((share * copper.thickness) / skinDepth(copper, hertz))
    .tanh();

/** Over η0: Z_s·coth((1 + j)·t/δ), of a ground with field on one side. It tends to 1/(σt) at DC. */
export const groundImpedance = (copper: Copper, hertz: number): Complex =>
  faceImpedance(copper, hertz).div(tanhAcross(copper, hertz, 1));

/**
 * Over η0: a strip's impedance to the sum of the currents on its faces, (Z_s/2)·coth u, and to their difference,
 * (Z_s/2)·tanh u, which DC does not feel. Here u = (1 + j)·t/(2δ).
 */
export function stripImpedances(copper: Copper, hertz: number): [even: Complex, odd: Complex] {
  const [half, tanh] = [faceImpedance(copper, hertz).scale(0.5), tanhAcross(copper, hertz, 0.5)];
  return [half.div(tanh), half.mul(tanh)];
}

/** A bound on the refractive index. A causal dielectric is up to a third denser at low frequency than where it was measured. */
export const highestIndex = ({ dielectrics }: Stack): number =>
  Math.sqrt(Math.max(1, ...dielectrics.map(({ er, tand, at }) => er * (1 + (at ? 6 * tand : tand)))));
