// A complex number in f64 is one vector: re, then im.

/** @inline */
export function complex(re: f64, im: f64): v128 {
  return f64x2(re, im);
}
/** @inline */
export function real(a: v128): f64 {
  return f64x2.extract_lane(a, 0);
}
/** @inline */
export function imaginary(a: v128): f64 {
  return f64x2.extract_lane(a, 1);
}
/** @inline */
export function plus(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}
/** @inline */
export function minus(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}
/** @inline */
export function scaled(a: v128, x: f64): v128 {
  return f64x2.mul(a, f64x2.splat(x));
}
/** j·a. @inline */
export function turned(a: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(a, a, 1, 0), f64x2(-1, 1));
}
/** @inline */
export function times(a: v128, b: v128): v128 {
  return plus(f64x2.mul(a, v128.shuffle<f64>(b, b, 0, 0)), f64x2.mul(turned(a), v128.shuffle<f64>(b, b, 1, 1)));
}
/** |a|². @inline */
export function square(a: v128): f64 {
  return real(a) * real(a) + imaginary(a) * imaginary(a);
}
/** @inline */
export function increase(at: usize, a: v128): void {
  v128.store(at, plus(v128.load(at), a));
}

export function inverse(a: v128): v128 {
  return scaled(complex(real(a), -imaginary(a)), 1 / square(a));
}

export function over(a: v128, b: v128): v128 {
  return times(a, inverse(b));
}

/** The root with a real part that is not negative. */
export function root(a: v128): v128 {
  const t = sqrt((sqrt(square(a)) + abs(real(a))) / 2);
  if (t === 0) return a;
  const other = imaginary(a) / (2 * t);
  return real(a) >= 0 ? complex(t, other) : complex(abs(other), imaginary(a) < 0 ? -t : t);
}

export function exponential(a: v128): v128 {
  return scaled(complex(Math.cos(imaginary(a)), Math.sin(imaginary(a))), Math.exp(real(a)));
}
