// The spectral Green's functions of the mixed-potential integral equation (after Michalski and Mosig, 1997), from those
// of the transmission lines. h is TE and e is TM. V(a, b) is the reaction of two sources on a line, and T(a) that of a
// source with a unit voltage on a slot's ground. sources.ts defines the sources ρ, J′ and S.
import { complex, increase, minus, over, plus, scaled, times } from '../complex';
import {
  COUPLING_FACE,
  COUPLING_FIRST,
  COUPLING_REGION,
  COUPLING_SECOND,
  LOWER_FACE,
  METAL,
  SHEET_KIND,
  SHEET_LEVEL,
  SLOT,
  UPPER_FACE,
  VIA,
} from '../records';
import { u32At } from '../simd';
import { between, describe, onGround, overlapOf, sourceBytes } from './sources';
import {
  FROM_FLOOR,
  FROM_ROOF,
  groundOn,
  hasFloor,
  k0,
  k2,
  layerCount,
  lineOf,
  link,
  spareRoom,
  topOf,
} from './transmission-lines';

/** Whether the grounds' loss is added here, to first order. Otherwise the lines hold it, or there is none. */
let firstOrder = false;

/** @inline */
function kindOf(sheet: usize): i32 {
  return load<i32>(sheet, SHEET_KIND);
}

/** The current that a slot's unit voltage drives along one of a region's grounds: minus the admittance between them. */
function slotCurrent(line: usize, region: usize, ground: usize, slot: usize): v128 {
  if (ground !== slot) return link(line, topOf(region), topOf(region + 1));
  return scaled(v128.load(line + (region > 0 && slot === topOf(region) ? FROM_ROOF : FROM_FLOOR)), -1);
}

function currentOn(line: usize, region: usize, ground: usize, sheet: usize, source: usize): v128 {
  return kindOf(sheet) === SLOT
    ? slotCurrent(line, region, ground, u32At(sheet + SHEET_LEVEL))
    : onGround(line, region, ground, source);
}

/**
 * The reaction of two sheets on one line of a region: V, T, or minus the admittance between two slots. A ground's
 * impedance z adds z·I_a·I_b, with I the currents that the two drive along it.
 */
function reaction(region: usize, tm: usize, a: usize, b: usize, lossy: bool): v128 {
  const line = lineOf(region, tm);
  const first = spareRoom();
  const second = first + sourceBytes(layerCount());
  if (kindOf(a) !== SLOT) describe(a, region, tm, first);
  if (kindOf(b) !== SLOT) describe(b, region, tm, second);
  let total =
    kindOf(a) === SLOT ? currentOn(line, region, u32At(a + SHEET_LEVEL), b, second) : between(line, tm, first, second);
  const last: usize = hasFloor(region) ? 1 : 0;
  for (let floor: usize = region > 0 ? 0 : 1; lossy && floor <= last; floor++) {
    const ground = topOf(region + floor);
    const both = times(currentOn(line, region, ground, a, first), currentOn(line, region, ground, b, second));
    total = plus(total, times(groundOn(region + floor - 1, tm), both));
  }
  return total;
}

/** I_v, the admittance between two slots: through a region, or into one or both faces of their ground. */
function slotAdmittance(coupling: usize, tm: usize): v128 {
  const region = u32At(coupling + COUPLING_REGION);
  const face = load<i32>(coupling, COUPLING_FACE);
  const a = coupling + COUPLING_FIRST;
  const b = coupling + COUPLING_SECOND;
  const shared = u32At(a + SHEET_LEVEL) === u32At(b + SHEET_LEVEL);
  let total = complex(0, 0);
  if (!shared || face !== LOWER_FACE) total = minus(total, reaction(region, tm, a, b, firstOrder && !face));
  if (shared && face !== UPPER_FACE) total = minus(total, reaction(region + 1, tm, a, b, firstOrder && !face));
  return total;
}

/** @inline */
function write(first: v128, second: v128, out: usize, gap: usize): void {
  v128.store(out, first);
  v128.store(out + gap, second);
}

/** The duals: G_F = I_v^e,   K_Ψ = (I_v^h + k0²·I_v^e)/kρ². For the current on a ground's face, k0·G_F and −K_Ψ/k0. */
function betweenSlots(coupling: usize, lossy: bool, kRho2: v128, out: usize, gap: usize): void {
  const gF = slotAdmittance(coupling, 1);
  let kPsi = over(plus(slotAdmittance(coupling, 0), scaled(gF, k2)), kRho2);
  if (load<i32>(coupling, COUPLING_FACE)) {
    write(scaled(gF, k0), scaled(kPsi, -1 / k0), out, gap);
    return;
  }
  // A slot's loss on its own ground has a part that is local. loss.ts adds it, with the free edge's singularity.
  if (lossy && u32At(coupling + COUPLING_FIRST + SHEET_LEVEL) === u32At(coupling + COUPLING_SECOND + SHEET_LEVEL))
    kPsi = plus(kPsi, scaled(groundOn(u32At(coupling + COUPLING_REGION), 0), 2));
  write(gF, kPsi, out, gap);
}

/**
 * Writes a coupling's two Green's functions, `gap` bytes apart. All but the first of a LIKE pair are over kρ².
 *
 *   Charge with charge:  G_A = V^h,   K_Φ = V^e + k0²·V^h
 *   Via with charge:     V^h(J′, ρ) − V^e(S, ρ)
 *   Via with via:        kρ²·∫J·J/γ² − k0²·V^e(S, S) − V^h(J′, J′)
 *   Slot with the rest:  −T^h, between the slot's charge and the curl of a metal's current;
 *                        −T^e(ρ) or −k0²·T^e(S), between the divergence of the slot's field and the other's charge.
 *
 * So every term of C has the charge of one of its two cells as a factor, and C = D_mᵀ·A + B·D_e.
 * A ground's face has no charge: it gets −T^h on a metal's current, and T^h − T^e on the gradient of any charge.
 * `loss` is as in the stack's record.
 */
export function couple(coupling: usize, loss: usize, kRho2: v128, out: usize, gap: usize): void {
  const region = u32At(coupling + COUPLING_REGION);
  const a = coupling + COUPLING_FIRST;
  const b = coupling + COUPLING_SECOND;
  const face = load<i32>(coupling, COUPLING_FACE) !== 0;
  const zero = complex(0, 0);
  firstOrder = loss === 1;
  if (kindOf(b) === SLOT) {
    betweenSlots(coupling, loss > 0, kRho2, out, gap);
    return;
  }
  const te = reaction(region, 0, a, b, firstOrder && !face);
  const tm = reaction(region, 1, a, b, firstOrder && !face);
  const via = kindOf(b) === VIA;
  if (kindOf(a) === SLOT) {
    const onCurrent = kindOf(b) === METAL ? scaled(te, -1) : zero;
    const onCharge = scaled(tm, via ? -k0 * k0 : -1);
    if (face) write(onCurrent, over(plus(onCharge, scaled(te, via ? -1 : 1)), kRho2), out, gap);
    else write(over(onCurrent, kRho2), over(onCharge, kRho2), out, gap);
  } else if (!via) write(kindOf(b) === METAL ? te : zero, over(plus(tm, scaled(te, k2)), kRho2), out, gap);
  else if (kindOf(a) !== VIA) write(zero, over(minus(te, tm), kRho2), out, gap);
  else write(zero, minus(overlapOf(a, b), over(plus(scaled(tm, k0 * k0), te), kRho2)), out, gap);
}

/** Between two metals, adds G_A and K_Φ of lines without retardation, times a sign. */
export function addStatic(coupling: usize, lossy: bool, kRho2: v128, sign: f64, out: usize, gap: usize): void {
  const region = u32At(coupling + COUPLING_REGION);
  const a = coupling + COUPLING_FIRST;
  const b = coupling + COUPLING_SECOND;
  if (kindOf(a) !== METAL || kindOf(b) !== METAL) return;
  increase(out, scaled(reaction(region, 0, a, b, lossy), sign));
  increase(out + gap, scaled(over(reaction(region, 1, a, b, false), kRho2), sign));
}
