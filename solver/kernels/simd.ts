// AssemblyScript. The build turns each `@inline` comment into the decorator, which Biome cannot parse.

/** @inline */
export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}
/** @inline */
export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}
/** @inline */
export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}
/** a + b·c. @inline */
export function madd(a: v128, b: v128, c: v128): v128 {
  return plusProduct<f32>(a, b, c);
}
/** a + b·c in either precision, fused in the builds that may. @inline */
export function plusProduct<T>(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_madd<T>(b, c, a);
  return v128.add<T>(a, v128.mul<T>(b, c));
}
/** a − b·c. @inline */
export function lessProduct<T>(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_nmadd<T>(b, c, a);
  return v128.sub<T>(a, v128.mul<T>(b, c));
}
/** Early engines took the fused operands in another order. This gives 2 + 3·5 − 7·11 on one that does not. */
export function fusedCheck(a: f32, b: f32, c: f32, d: f32, e: f32): f32 {
  return f32x4.extract_lane(lessProduct<f32>(madd(all(a), all(b), all(c)), all(d), all(e)), 0);
}
/** @inline */
export function all(x: f32): v128 {
  return f32x4.splat(x);
}
/** @inline */
export function spread(at: usize): v128 {
  return v128.load32_splat(at);
}
/** @inline */
export function addTo(at: usize, x: v128): void {
  v128.store(at, f32x4.add(v128.load(at), x));
}
/** @inline */
export function total(x: v128): f32 {
  return f32x4.extract_lane(x, 0) + f32x4.extract_lane(x, 1) + (f32x4.extract_lane(x, 2) + f32x4.extract_lane(x, 3));
}
/** @inline */
export function u32At(at: usize): usize {
  return load<u32>(at) as usize;
}

// A vector of f32 holds two complex numbers, with re and im in neighbouring lanes.
/** @inline */
export function realParts(x: v128): v128 {
  return v128.shuffle<f32>(x, x, 0, 0, 2, 2);
}
/** @inline */
export function imaginaryParts(x: v128): v128 {
  return v128.shuffle<f32>(x, x, 1, 1, 3, 3);
}
/** j·x. @inline */
export function turnedPairs(x: v128): v128 {
  return mul(v128.shuffle<f32>(x, x, 1, 0, 3, 2), f32x4(-1, 1, -1, 1));
}
/** The sum of the two, in f64. @inline */
export function folded(x: v128): v128 {
  return f64x2.add(f64x2.promote_low_f32x4(x), f64x2.promote_low_f32x4(v128.shuffle<f64>(x, x, 1, 1)));
}
/** @inline */
export function complexProduct(a: v128, b: v128): v128 {
  return madd(mul(a, realParts(b)), turnedPairs(a), imaginaryParts(b));
}

/** ln of positive lanes: the exponent, and the series of atanh for a mantissa near 1. @inline */
export function log(x: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const s = f32x4.div(sub(mantissa, all(1)), add(mantissa, all(1)));
  const t = mul(s, s);
  const series = madd(all(2), t, madd(all(2.0 / 3), t, madd(all(2.0 / 5), t, madd(all(2.0 / 7), t, all(2.0 / 9)))));
  return madd(mul(s, series), f32x4.convert_i32x4_s(exponent), all(Mathf.LN2));
}

/** The angle of (x, y): three halvings, then the series of atan. @inline */
export function angle(y: v128, x: v128): v128 {
  const t = f32x4.div(y, add(add(x, all(1e-30)), f32x4.sqrt(madd(mul(x, x), y, y))));
  const h = f32x4.div(t, add(all(1), f32x4.sqrt(madd(all(1), t, t))));
  const s = f32x4.div(h, add(all(1), f32x4.sqrt(madd(all(1), h, h))));
  const q = mul(s, s);
  const tail = madd(all(-8.0 / 7), q, madd(all(8.0 / 9), q, madd(all(-8.0 / 11), q, all(8.0 / 13))));
  return mul(s, madd(all(8), q, madd(all(-8.0 / 3), q, madd(all(8.0 / 5), q, tail))));
}
