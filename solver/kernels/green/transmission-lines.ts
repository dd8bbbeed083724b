// The transmission-line Green's functions of the stack (Michalski and Mosig, 1997). Each layer is a length of line:
//   γ = √(kρ² − ε·k0²) = j·kz,   Y^h = γ for TE,   Y^e = ε/γ for TM.
// The factors of jω are kept outside. Grounds cut the stack into regions, each with a TE and a TM line.

import { complex, exponential, inverse, minus, over, plus, root, scaled, square, times, turned } from '../complex';
import { STACK_BOUNDS, STACK_LAYERS, STACK_MEDIA, STACK_REGIONS, STACK_THICKNESSES } from '../records';
import { u32At } from '../simd';

// In the scratch space: for each layer γ, ε/γ, e^(−γd), ε/γ² and `inwardShare`, and then each region's TE and TM line.
const LAYER_BYTES: usize = 80;
// A line: one over its Wronskian, the admittances that its roof and its floor look into, and then at each level the
// voltages of the solutions that meet the roof's and the floor's condition, scaled so that none overflows.
export const FROM_ROOF: usize = 16;
export const FROM_FLOOR: usize = 32;
const UP: usize = 48;
const DOWN: usize = 64;

// What is being evaluated. Each thread has its own.
let stack: usize = 0;
let medium: usize = 0;
let layers: usize = 0;
/** The TE and TM admittances of thick copper at each level, or 0. */
let shunts: usize = 0;
export let k0: f64 = 0;
export let k2: f64 = 0;

/** @inline */
export function gammaIn(layer: usize): v128 {
  return v128.load(layers + layer * LAYER_BYTES);
}
/** @inline */
export function decayIn(layer: usize): v128 {
  return v128.load(layers + layer * LAYER_BYTES, 32);
}
/** @inline */
export function permittivityOf(layer: usize): v128 {
  return v128.load(medium + 16 * (1 + layer));
}
/** @inline */
export function thicknessOf(layer: usize): f64 {
  return load<f64>(u32At(stack + STACK_THICKNESSES) + 8 * layer);
}
/** The impedance of the ground under a region, in the units of a line: −j·Zs/k0 for TE, and j·Zs·k0 for TM. */
export function groundOn(region: usize, tm: usize): v128 {
  return scaled(turned(v128.load(medium + 16 * (1 + layerCount() + region))), tm ? k0 : -1 / k0);
}
/** @inline */
export function layerCount(): usize {
  return u32At(stack + STACK_LAYERS);
}
/** @inline */
export function hasFloor(region: usize): bool {
  return region + 1 < u32At(stack + STACK_REGIONS);
}
/** The scratch space past the lines. @inline */
export function spareRoom(): usize {
  return lineOf(u32At(stack + STACK_REGIONS), 0);
}
/** The level of a region's top, which is the bottom of the one before. @inline */
export function topOf(region: usize): usize {
  return u32At(u32At(stack + STACK_BOUNDS) + 4 * region);
}
export function lineOf(region: usize, tm: usize): usize {
  const count = u32At(stack + STACK_LAYERS);
  return layers + count * LAYER_BYTES + (2 * region + tm) * (UP + 32 * (count + 1));
}

/** Carries a voltage and a current from one level to another, keeps the voltages, and returns the last current. */
function walk(voltage: v128, current: v128, from: usize, to: usize, tm: usize, voltages: usize): v128 {
  let v = voltage;
  let i = current;
  for (let level = from; ; level = to > from ? level + 1 : level - 1) {
    v128.store(voltages + 32 * level, v);
    if (shunts) i = plus(i, times(v, v128.load(shunts + 32 * level + 16 * tm)));
    if (level === to) break;
    const layer = to > from ? level : level - 1;
    const cosh = scaled(plus(times(decayIn(layer), decayIn(layer)), complex(1, 0)), 0.5);
    const sinh = minus(complex(1, 0), cosh);
    const y = v128.load(layers + layer * LAYER_BYTES + 16 * tm);
    const next = plus(times(v, cosh), over(times(i, sinh), y));
    i = plus(times(times(v, y), sinh), times(i, cosh));
    v = next;
  }
  return i;
}

/** `open` is the admittance of free space. `loss` is 1 for lossy grounds, and 0 for perfect ones. */
function solveLine(region: usize, tm: usize, open: v128, loss: f64): void {
  const line = lineOf(region, tm);
  const one = complex(1, 0);
  const top = topOf(region);
  const bottom = topOf(region + 1);
  const roofed = region > 0;
  const floored = hasFloor(region);
  const above = roofed ? one : open;
  const atFloor = walk(roofed ? scaled(groundOn(region - 1, tm), loss) : one, above, top, bottom, tm, line + UP);
  const atRoof = walk(
    floored ? scaled(groundOn(region, tm), loss) : one,
    floored ? one : open,
    bottom,
    top,
    tm,
    line + DOWN,
  );
  const scale = inverse(
    plus(times(v128.load(line + 32 * top, UP), atRoof), times(v128.load(line + 32 * top, DOWN), above)),
  );
  v128.store(line, scale);
  v128.store(line, times(atRoof, scale), FROM_ROOF);
  v128.store(line, times(atFloor, scale), FROM_FLOOR);
}

export function link(line: usize, upper: usize, lower: usize): v128 {
  let product = v128.load(line);
  for (let layer = upper; layer < lower; layer++) product = times(product, decayIn(layer));
  return product;
}

/** V_i(z | z′) = V↑(z<)·V↓(z>) / W: the voltage at one level for a unit current into another. */
export function voltage(line: usize, a: usize, b: usize): v128 {
  const ends = times(v128.load(line + 32 * min(a, b), UP), v128.load(line + 32 * max(a, b), DOWN));
  return times(ends, link(line, min(a, b), max(a, b)));
}

/** V_v(z | z′): the voltage at a level for a unit voltage on one of a region's grounds. */
export function transfer(line: usize, region: usize, ground: usize, level: usize): v128 {
  if (region > 0 && ground === topOf(region))
    return times(v128.load(line + 32 * level, DOWN), link(line, ground, level));
  return times(v128.load(line + 32 * level, UP), link(line, level, ground));
}

/** ε/γ². @inline */
export function ratioIn(layer: usize): v128 {
  return v128.load(layers + layer * LAYER_BYTES, 48);
}

/** (1 − 2τ)/(γd)², where τ = tanh(γd/2)/(γd) is the share of a layer's even current that acts at each face. @inline */
export function inwardShare(layer: usize): v128 {
  return v128.load(layers + layer * LAYER_BYTES, 64);
}

/** The same from γd and e^(−γd), or by its series where those would cancel. */
function inwardShareOf(x: v128, decay: v128): v128 {
  const x2 = times(x, x);
  const one = complex(1, 0);
  if (square(x2) < 1e-4)
    return plus(complex(1.0 / 12, 0), times(x2, plus(complex(-1.0 / 120, 0), scaled(x2, 17.0 / 20160))));
  return over(minus(one, scaled(over(minus(one, decay), times(x, plus(one, decay))), 2)), x2);
}

export function solveLines(air: v128, loss: f64, copper: usize): void {
  shunts = copper;
  for (let region: usize = 0; region < u32At(stack + STACK_REGIONS); region++) {
    solveLine(region, 0, air, loss);
    solveLine(region, 1, inverse(air), loss);
  }
}

/** Sets up every layer's line for one frequency sample and one kρ². `quasiStatic` leaves out retardation. */
export function setLayers(record: usize, scratch: usize, sample: usize, kRho2: v128, quasiStatic: bool): void {
  stack = record;
  layers = scratch;
  const count = u32At(stack + STACK_LAYERS);
  medium = u32At(stack + STACK_MEDIA) + 16 * sample * (count + u32At(stack + STACK_REGIONS));
  k0 = load<f64>(medium);
  k2 = quasiStatic ? 0 : k0 * k0;
  for (let layer: usize = 0; layer < count; layer++) {
    const gamma = root(minus(kRho2, scaled(permittivityOf(layer), k2)));
    v128.store(layers + layer * LAYER_BYTES, gamma);
    v128.store(layers + layer * LAYER_BYTES, over(permittivityOf(layer), gamma), 16);
    v128.store(layers + layer * LAYER_BYTES, exponential(scaled(gamma, -thicknessOf(layer))), 32);
    v128.store(layers + layer * LAYER_BYTES, over(permittivityOf(layer), times(gamma, gamma)), 48);
    v128.store(layers + layer * LAYER_BYTES, inwardShareOf(scaled(gamma, thicknessOf(layer)), decayIn(layer)), 64);
  }
}
