// The spectral kernels of the mixed-potential integral equation (Michalski and Mosig, 1997, formulation C), from the
// transmission lines' Green's functions. h is TE and e is TM.

import { complex, minus, over, plus, scaled, times } from '../complex';
import {
  COUPLING_FACE,
  COUPLING_FIRST,
  COUPLING_REGION,
  COUPLING_SECOND,
  LOWER_FACE,
  METAL,
  SHEET_BOTTOM,
  SHEET_LEVEL,
  SLOT,
  UPPER_FACE,
  VIA,
} from '../records';
import { u32At } from '../simd';
import {
  drop,
  FROM_FLOOR,
  FROM_ROOF,
  k0,
  k2,
  lineOf,
  link,
  permittivityOf,
  ratioIn,
  thicknessOf,
  topOf,
  transfer,
  voltage,
} from './transmission-lines';

/** Writes G_A to `out`, and K_Φ `gap` bytes on. @inline */
function write(gA: v128, kPhiTimesKRho2: v128, kRho2: v128, out: usize, gap: usize): void {
  v128.store(out, gA);
  v128.store(out + gap, over(kPhiTimesKRho2, kRho2));
}

/** G_A = V_i^h,   K_Φ = (V_i^e + k0²·V_i^h)/kρ². */
function betweenMetals(region: usize, a: usize, b: usize, kRho2: v128, out: usize, gap: usize): void {
  const gA = voltage(lineOf(region, 0), a, b);
  write(gA, plus(voltage(lineOf(region, 1), a, b), scaled(gA, k2)), kRho2, out, gap);
}

/** A slot's field on a metal: −V_v^h on its current, and (V_v^h − V_v^e)/kρ² on the gradient of its charge. */
function slotWithMetal(region: usize, slot: usize, metal: usize, kRho2: v128, out: usize, gap: usize): void {
  const te = transfer(lineOf(region, 0), region, slot, metal);
  write(scaled(te, -1), minus(te, transfer(lineOf(region, 1), region, slot, metal)), kRho2, out, gap);
}

/** I_v, the admittance between two slots: through a region, or into one or both faces of their ground. */
function slotAdmittance(coupling: usize, tm: usize): v128 {
  const region = u32At(coupling + COUPLING_REGION);
  const face = load<i32>(coupling, COUPLING_FACE);
  const line = lineOf(region, tm);
  if (u32At(coupling + COUPLING_FIRST + SHEET_LEVEL) !== u32At(coupling + COUPLING_SECOND + SHEET_LEVEL))
    return scaled(link(line, topOf(region), topOf(region + 1)), -1);
  const upper = scaled(v128.load(line, FROM_FLOOR), face === LOWER_FACE ? 0 : 1);
  return face === UPPER_FACE ? upper : plus(upper, v128.load(lineOf(region + 1, tm), FROM_ROOF));
}

/** The duals: G_F = I_v^e,   K_Ψ = (I_v^h + k0²·I_v^e)/kρ². For the current on a ground's face, k0·G_F and −K_Ψ/k0. */
function betweenSlots(coupling: usize, kRho2: v128, out: usize, gap: usize): void {
  const gF = slotAdmittance(coupling, 1);
  const kPsi = plus(slotAdmittance(coupling, 0), scaled(gF, k2));
  if (load<i32>(coupling, COUPLING_FACE)) write(scaled(gF, k0), scaled(kPsi, -1 / k0), kRho2, out, gap);
  else write(gF, kPsi, kRho2, out, gap);
}

/**
 * What one layer of a via, h high, adds to its kernel times kρ². Δ is the value at its top less that at its foot.
 *   With a metal:  ε·ΔV_i^e/γ² − ΔV_i^h
 *   With a slot:   k0²·ε·ΔV_v^e/γ² + ΔV_v^h, by its gradient
 *   With a via:    kρ²·h/γ² − k0²·ε²·ΔΔV_i^e/γ⁴ − ΔΔV_i^h
 */
function viaTerm(coupling: usize, layer: usize, kRho2: v128): v128 {
  const region = u32At(coupling + COUPLING_REGION);
  const te = lineOf(region, 0);
  const tm = lineOf(region, 1);
  const other = coupling + COUPLING_FIRST;
  const level = u32At(other + SHEET_LEVEL);
  const ratio = ratioIn(layer);
  if (load<i32>(other) === METAL) return minus(times(drop(tm, layer, level), ratio), drop(te, layer, level));
  if (load<i32>(other) === SLOT) {
    const fall = minus(transfer(tm, region, level, layer), transfer(tm, region, level, layer + 1));
    return plus(
      scaled(times(fall, ratio), k2),
      minus(transfer(te, region, level, layer), transfer(te, region, level, layer + 1)),
    );
  }
  let total = complex(0, 0);
  for (let j = level; j < u32At(other + SHEET_BOTTOM); j++) {
    const twice = times(minus(drop(tm, layer, j), drop(tm, layer, j + 1)), times(ratio, ratioIn(j)));
    total = minus(total, plus(scaled(twice, k2), minus(drop(te, layer, j), drop(te, layer, j + 1))));
    if (j === layer) total = plus(total, scaled(times(over(ratio, permittivityOf(j)), kRho2), thicknessOf(j)));
  }
  return total;
}

/** Writes a coupling's G_A to `out`, and its K_Φ `gap` bytes on. A via has the second alone. */
export function couple(coupling: usize, kRho2: v128, out: usize, gap: usize): void {
  const region = u32At(coupling + COUPLING_REGION);
  const a = coupling + COUPLING_FIRST;
  const b = coupling + COUPLING_SECOND;
  const levelA = u32At(a + SHEET_LEVEL);
  const levelB = u32At(b + SHEET_LEVEL);
  if (load<i32>(b) === VIA) {
    let total = complex(0, 0);
    for (let layer = levelB; layer < u32At(b + SHEET_BOTTOM); layer++)
      total = plus(total, viaTerm(coupling, layer, kRho2));
    write(complex(0, 0), total, kRho2, out, gap);
  } else if (load<i32>(a) === METAL) betweenMetals(region, levelA, levelB, kRho2, out, gap);
  else if (load<i32>(b) === METAL) slotWithMetal(region, levelA, levelB, kRho2, out, gap);
  else betweenSlots(coupling, kRho2, out, gap);
}
