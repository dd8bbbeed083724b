// The admittances that layers of thick copper put across the lines: kρ·R on the TE line, and ε·R/kρ on the TM line.
// green/copper/fit.ts defines R, and filler.ts the ε between the sidewalls.
import { complex, exponential, minus, over, plus, real, scaled, times } from '../complex';
import {
  COPPER_BEHIND,
  COPPER_BYTES,
  COPPER_COAT,
  COPPER_DEPTHS,
  COPPER_ER,
  COPPER_FILLER,
  COPPER_LEVEL,
  COPPER_TE,
  COPPER_THICKNESS,
  COPPER_TM,
  LAYER_FIT_BOARD,
  LAYER_FIT_FAR,
  LAYER_FIT_NEAR,
  LAYER_FIT_REACH,
  STACK_COPPER,
  STACK_COPPER_COUNT,
} from '../records';
import { u32At } from '../simd';
import { layerCount, permittivityOf } from './transmission-lines';

/** R, for kρ in radians to a thickness. */
function shapeOf(fit: usize, depths: usize, kRho: v128): v128 {
  const one = complex(1, 0);
  let g = one;
  for (let n: usize = 0; n < 2; n++) {
    const x = scaled(kRho, load<f64>(depths + 8 * n));
    const p = complex(load<f64>(fit + 16 * n, LAYER_FIT_NEAR), 0);
    const q = load<f64>(fit + 16 * n, LAYER_FIT_NEAR + 8);
    g = plus(g, minus(times(plus(p, scaled(x, q)), exponential(scaled(x, -1))), p));
  }
  const x = scaled(kRho, load<f64>(fit, LAYER_FIT_REACH));
  let far = complex(load<f64>(fit, LAYER_FIT_FAR + 16) / 2, 0);
  far = plus(times(far, x), complex(load<f64>(fit, LAYER_FIT_FAR + 8), 0));
  far = plus(times(far, x), complex(load<f64>(fit, LAYER_FIT_FAR), 0));
  const near = scaled(over(minus(one, g), g), 1 + load<f64>(fit, LAYER_FIT_BOARD));
  return plus(near, times(times(far, kRho), exponential(scaled(x, -1))));
}

function fillerOf(copper: usize, kRho: v128): v128 {
  const one = complex(1, 0);
  const layer = load<i32>(copper, COPPER_FILLER);
  const own = layer < 0 ? one : permittivityOf(layer);
  const coat = load<f64>(copper, COPPER_COAT);
  if (real(kRho) * coat > 20) return own;
  const er = load<f64>(copper, COPPER_ER);
  const behind = complex(load<f64>(copper, COPPER_BEHIND), 0);
  const decay = exponential(scaled(kRho, -2 * coat));
  const tanh = over(minus(one, decay), plus(one, decay));
  const share = over(scaled(tanh, er + real(behind)), plus(times(tanh, behind), complex(er, 0)));
  return plus(behind, times(share, minus(own, behind)));
}

/** Writes the TE and the TM admittance at each level, for the frequency sample that the layers are set to. */
export function writeShunts(stack: usize, kRho: v128, out: usize): void {
  for (let n: usize = 0; n < 2 * (layerCount() + 1); n++) v128.store(out + 16 * n, complex(0, 0));
  for (let n: usize = 0; n < u32At(stack + STACK_COPPER_COUNT); n++) {
    const copper = u32At(stack + STACK_COPPER) + n * COPPER_BYTES;
    const at = out + 32 * u32At(copper + COPPER_LEVEL);
    const x = scaled(kRho, load<f64>(copper, COPPER_THICKNESS));
    v128.store(at, times(kRho, shapeOf(copper + COPPER_TE, copper + COPPER_DEPTHS, x)));
    v128.store(
      at,
      over(times(fillerOf(copper, kRho), shapeOf(copper + COPPER_TM, copper + COPPER_DEPTHS, x)), kRho),
      16,
    );
  }
}
