// Small dense work in f64. A complex number is one vector.
import { times } from './operator';
import { u32At } from './simd';

/** y += factor·x over `count` complex numbers. @inline */
function addScaled(y: usize, x: usize, count: usize, factor: v128): void {
  const re = v128.shuffle<f64>(factor, factor, 0, 0);
  const im = f64x2.mul(v128.shuffle<f64>(factor, factor, 1, 1), f64x2(-1, 1));
  for (let at: usize = 0; at < 16 * count; at += 16) {
    const value = v128.load(x + at);
    const product = f64x2.add(f64x2.mul(value, re), f64x2.mul(v128.shuffle<f64>(value, value, 1, 0), im));
    v128.store(y + at, f64x2.add(v128.load(y + at), product));
  }
}

/** y += two multiples at once, which halves the traffic on y. @inline */
function addTwo(y: usize, x: usize, step: usize, count: usize, f: v128, g: v128): void {
  const fr = v128.shuffle<f64>(f, f, 0, 0);
  const gr = v128.shuffle<f64>(g, g, 0, 0);
  const fi = f64x2.mul(v128.shuffle<f64>(f, f, 1, 1), f64x2(1, -1));
  const gi = f64x2.mul(v128.shuffle<f64>(g, g, 1, 1), f64x2(1, -1));
  const real = !v128.any_true(f64x2.ne(v128.or(fi, gi), f64x2.splat(0)));
  for (let at: usize = 0; at < 16 * count; at += 16) {
    const p = v128.load(x + at);
    const q = v128.load(x + step + at);
    let sum = f64x2.add(f64x2.mul(p, fr), f64x2.mul(q, gr));
    if (!real) {
      const turned = f64x2.add(f64x2.mul(p, fi), f64x2.mul(q, gi));
      sum = f64x2.add(sum, v128.shuffle<f64>(turned, turned, 1, 0));
    }
    v128.store(y + at, f64x2.add(v128.load(y + at), sum));
  }
}

/** c += a·b for complex matrices stored by rows, with `stride` numbers from one row of b to the next. */
export function product(a: usize, b: usize, c: usize, rows: usize, inner: usize, columns: usize, stride: usize): void {
  for (let i: usize = 0; i < rows; i++) {
    for (let k: usize = 0; k < inner; k += 2) {
      const f = v128.load(a + 16 * (i * inner + k));
      const last = k + 1 === inner;
      const g = last ? f64x2.splat(0) : v128.load(a + 16 * (i * inner + k), 16);
      if (v128.any_true(v128.or(f, g)))
        addTwo(c + 16 * i * columns, b + 16 * k * stride, last ? 0 : 16 * stride, columns, f, g);
    }
  }
}

/** Elimination with row pivoting on n rows of `width` numbers. The columns past n end up holding the solution. */
export function eliminate(a: usize, n: usize, width: usize): void {
  const step = width * 16;
  for (let k: usize = 0; k < n; k++) {
    const pivot = a + k * step + 16 * k;
    let best = pivot;
    for (let at = pivot; at < a + n * step; at += step) {
      if (abs(load<f64>(at)) + abs(load<f64>(at, 8)) > abs(load<f64>(best)) + abs(load<f64>(best, 8))) best = at;
    }
    const size = load<f64>(best) * load<f64>(best) + load<f64>(best, 8) * load<f64>(best, 8);
    const inverse = f64x2(load<f64>(best) / size, -load<f64>(best, 8) / size);
    for (let at: usize = 0; at < step - k * 16; at += 16) {
      const value = v128.load(best + at);
      v128.store(best + at, v128.load(pivot + at));
      v128.store(pivot + at, times(inverse, value));
    }
    for (let at = pivot + step; at < a + n * step; at += step)
      addScaled(at + 16, pivot + 16, width - k - 1, f64x2.neg(v128.load(at)));
  }
  for (let k = n; k-- > 1; ) {
    for (let i: usize = 0; i < k; i++) {
      addScaled(a + i * step + 16 * n, a + k * step + 16 * n, width - n, f64x2.neg(v128.load(a + i * step + 16 * k)));
    }
  }
}

/** Takes from the real vector x its parts along the orthonormal `vectors`, and adds their sizes to `parts`. */
export function deflate(x: usize, size: usize, vectors: usize, count: usize, parts: usize): void {
  for (let n: usize = 0; n < count; n++) {
    const v = u32At(vectors + 4 * n);
    let sum = f64x2.splat(0);
    for (let at: usize = 0; at < 8 * size; at += 16)
      sum = f64x2.add(sum, f64x2.mul(v128.load(v + at), v128.load(x + at)));
    const part = f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
    store<f64>(parts + 8 * n, load<f64>(parts + 8 * n) + part);
    for (let at: usize = 0; at < 8 * size; at += 16) {
      v128.store(x + at, f64x2.sub(v128.load(x + at), f64x2.mul(f64x2.splat(part), v128.load(v + at))));
    }
  }
}

/** Adds Σ weight·vector to the complex vector `out`, for real vectors and complex weights. */
export function expand(vectors: usize, count: usize, size: usize, weights: usize, out: usize): void {
  for (let n: usize = 0; n < count; n++) {
    const v = u32At(vectors + 4 * n);
    const weight = v128.load(weights + 16 * n);
    for (let i: usize = 0; i < size; i++) {
      v128.store(out + 16 * i, f64x2.add(v128.load(out + 16 * i), f64x2.mul(weight, v128.load64_splat(v + 8 * i))));
    }
  }
}

/** Far faster than JavaScript's fill, which treats shared memory byte by byte. */
export function clear(at: usize, bytes: usize): void {
  memory.fill(at, 0, bytes);
}
