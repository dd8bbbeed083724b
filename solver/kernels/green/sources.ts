// An electric sheet as a source on the stack's transmission lines: currents into its levels, and currents spread evenly
// over its layers. With J(z) the upward current of a via and ρ(z) a sheet's charge:
//   on the TE line, a charge is ρ, and a via is J′ without its steps on a ground;
//   on the TM line, a charge is ρ, and a via is S = (ε·J/γ²)′ + (its steps on a ground)/k0².
import { complex, increase, minus, over, plus, scaled, square, times } from '../complex';
import { SHEET_BOTTOM, SHEET_FLAT_BOTTOM, SHEET_FLAT_TOP, SHEET_KIND, SHEET_LEVEL, VIA } from '../records';
import { u32At } from '../simd';
import {
  gammaIn,
  hasFloor,
  inwardShare,
  k0,
  permittivityOf,
  ratioIn,
  thicknessOf,
  topOf,
  transfer,
  voltage,
} from './transmission-lines';

// A source starts with its first and its last level. Each level then has its current, and that of the layer under it.
const HEAD: usize = 16;
const SPREAD: usize = 16;
/** Room for one source in a stack of so many layers. @inline */
export function sourceBytes(layers: usize): usize {
  return HEAD + 32 * (layers + 1);
}

/** @inline */
function levelOf(source: usize, level: usize): usize {
  return source + HEAD + 32 * level;
}

function heightOf(top: usize, bottom: usize): f64 {
  let height: f64 = 0;
  for (let layer = top; layer < bottom; layer++) height += thicknessOf(layer);
  return height;
}

/** A via's current at one of its levels: 1 on its flat part, and falling evenly from there to its ends. */
function currentAt(sheet: usize, level: usize): f64 {
  const flatTop = u32At(sheet + SHEET_FLAT_TOP);
  const flatBottom = u32At(sheet + SHEET_FLAT_BOTTOM);
  if (level < flatTop) return 1 - heightOf(level, flatTop) / heightOf(u32At(sheet + SHEET_LEVEL), flatTop);
  if (level > flatBottom) return 1 - heightOf(flatBottom, level) / heightOf(flatBottom, u32At(sheet + SHEET_BOTTOM));
  return 1;
}

/** The step of a via's current at one of its ends, where it may stand on a ground. */
function addEnd(source: usize, level: usize, step: f64, grounded: bool, tm: usize): void {
  if (grounded === (tm === 1)) increase(levelOf(source, level), complex(tm ? step / (k0 * k0) : step, 0));
}

/** Writes a sheet as a source on a region's TE or TM line. Its layers' currents are carried out to their faces too. */
export function describe(sheet: usize, region: usize, tm: usize, source: usize): void {
  const top = u32At(sheet + SHEET_LEVEL);
  const bottom = u32At(sheet + SHEET_BOTTOM);
  const via = load<i32>(sheet, SHEET_KIND) === VIA;
  store<u32>(source, top as u32);
  store<u32>(source, bottom as u32, 4);
  v128.store(levelOf(source, top), complex(top === bottom ? 1 : 0, 0));
  for (let layer = top; layer < bottom; layer++) {
    const at = levelOf(source, layer);
    const upper = via ? currentAt(sheet, layer) : 0;
    const lower = via ? currentAt(sheet, layer + 1) : 0;
    let spread = complex(via ? upper - lower : thicknessOf(layer) / heightOf(top, bottom), 0);
    v128.store(at + 32, complex(0, 0));
    if (via && tm) {
      spread = times(spread, ratioIn(layer));
      increase(at, scaled(ratioIn(layer), -upper));
      increase(at + 32, scaled(ratioIn(layer), lower));
    }
    v128.store(at, spread, SPREAD);
    if (!square(spread)) continue;
    const x = scaled(gammaIn(layer), thicknessOf(layer));
    const atFace = times(spread, scaled(minus(complex(1, 0), times(inwardShare(layer), times(x, x))), 0.5));
    increase(at, atFace);
    increase(at + 32, atFace);
  }
  if (!via) return;
  addEnd(source, top, -currentAt(sheet, top), region > 0 && top === topOf(region), tm);
  addEnd(source, bottom, currentAt(sheet, bottom), hasFloor(region) && bottom === topOf(region + 1), tm);
}

/** ∫∫ a(z)·V_i(z | z′)·b(z′). A layer that both fill adds what stays inside it: d·(1 − 2τ)/(γd)², times γ²/ε for TM. */
export function between(line: usize, tm: usize, a: usize, b: usize): v128 {
  let total = complex(0, 0);
  for (let i = u32At(a); i <= u32At(a + 4); i++) {
    let field = complex(0, 0);
    for (let j = u32At(b); j <= u32At(b + 4); j++)
      field = plus(field, times(v128.load(levelOf(b, j)), voltage(line, i, j)));
    total = plus(total, times(v128.load(levelOf(a, i)), field));
  }
  for (let layer = max(u32At(a), u32At(b)); layer < min(u32At(a + 4), u32At(b + 4)); layer++) {
    const both = times(v128.load(levelOf(a, layer), SPREAD), v128.load(levelOf(b, layer), SPREAD));
    const inside = times(both, scaled(inwardShare(layer), thicknessOf(layer)));
    total = plus(total, tm ? over(inside, ratioIn(layer)) : inside);
  }
  return total;
}

/** ∫ V_v(z)·a(z), for a unit voltage on one of the region's grounds. It is also the current that `a` draws there. */
export function onGround(line: usize, region: usize, ground: usize, a: usize): v128 {
  let total = complex(0, 0);
  for (let i = u32At(a); i <= u32At(a + 4); i++)
    total = plus(total, times(v128.load(levelOf(a, i)), transfer(line, region, ground, i)));
  return total;
}

/** ∫ J_a·J_b/γ² dz, between two vias. */
export function overlapOf(a: usize, b: usize): v128 {
  let total = complex(0, 0);
  const bottom = min(u32At(a + SHEET_BOTTOM), u32At(b + SHEET_BOTTOM));
  for (let layer = max(u32At(a + SHEET_LEVEL), u32At(b + SHEET_LEVEL)); layer < bottom; layer++) {
    const upper = currentAt(b, layer);
    const lower = currentAt(b, layer + 1);
    const mean = (currentAt(a, layer) * (2 * upper + lower) + currentAt(a, layer + 1) * (upper + 2 * lower)) / 6;
    total = plus(total, scaled(over(ratioIn(layer), permittivityOf(layer)), mean * thicknessOf(layer)));
  }
  return total;
}
