// The field of one plane wave through a region of the stack, by its transmission line (Michalski and Mosig, 1997).
// Voltage is the tangential E, and current η0 times the tangential H, flowing the way that the wave is walked back from.

import { type Complex, complex, J, ONE, ZERO } from '../../common/complex.js';
import type { Stack } from '../../geometry/board/stack.js';
import { permittivity } from './materials.js';

export interface Slab {
  thickness: number;
  er: Complex;
}

export interface LineState {
  voltage: Complex;
  current: Complex;
  /** ∫E·ds along the current's way, across the slab that was last passed. */
  drop: Complex;
}

/**
 * The state at the far side, and after each slab in turn. Across a slab of thickness d, with kz² = k²·ε − kρ²:
 *   V′ = V·cos(kz·d) + I·Z·sin(kz·d)/kz     I′ = I·cos(kz·d) + V·Y·sin(kz·d)/kz,
 * where Z = jk and Y = j·kz²/k for TE, and Z = j·kz²/(εk) and Y = jεk for TM.
 */
export function walkBack(
  slabs: Slab[],
  k: Complex,
  kRho: number,
  tm: boolean,
  voltage: Complex,
  current: Complex,
): LineState[] {
  const states = [{ voltage, current, drop: ZERO }];
  for (const { thickness, er } of slabs) {
    const kz2 = k
      .mul(k)
      .mul(er)
      .plus(-kRho * kRho);
    const turn = kz2.sqrt().mul(complex(0, thickness / 2));
    const [up, down] = [turn.exp(), turn.scale(-1).exp()];
    // Of half the slab: sin(kz·d/2)/kz, and the cosine. Both are even in kz.
    const half =
      turn.abs() < 1e-6
        ? complex(thickness / 2)
        : up
            .sub(down)
            .div(turn)
            .scale(thickness / 4);
    const [sinc, versine] = [half.mul(up.add(down)), half.mul(half).scale(2)];
    const cos = ONE.sub(versine.mul(kz2));
    const [series, shunt] = (tm ? [kz2.div(er.mul(k)), er.mul(k)] : [k, kz2.div(k)]).map((own) => own.mul(J));
    const { voltage: v, current: i } = states[states.length - 1];
    states.push({
      voltage: v.mul(cos).add(i.mul(series).mul(sinc)),
      current: i.mul(cos).add(v.mul(shunt).mul(sinc)),
      drop: tm ? i.mul(sinc).add(v.mul(shunt).mul(versine)).div(er.mul(k)).scale(kRho) : ZERO,
    });
  }
  return states;
}

/** The dielectrics between two levels, from the first towards the second. */
export function slabsBetween({ dielectrics }: Stack, from: number, to: number, hertz: number, lossy: boolean): Slab[] {
  const slabs = dielectrics.slice(Math.min(from, to), Math.max(from, to)).map((layer) => {
    const er = permittivity(layer, hertz);
    return { thickness: layer.thickness, er: lossy ? er : complex(er.re) };
  });
  return from < to ? slabs : slabs.reverse();
}
