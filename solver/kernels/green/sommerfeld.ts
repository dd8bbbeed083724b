// From spectra to tables over distance. green/sommerfeld.ts lays out the path.

import { complex, imaginary, increase, inverse, minus, plus, real, root, scaled, square, times } from '../complex';
import { FADE, KNOT_BYTES, KNOT_COUNT, KNOT_FIRST, KNOT_SOURCE, KNOT_WEIGHTS, PANEL_POINTS } from '../records';

/** Radians of kρ that one Gauss panel spans. */
const PANEL = 5.5;

/** Writes J0 and J1 of x + jy to `out`. For x ≥ 0 and small y; good to about 1e-9. */
export function bessel(x: f64, y: f64, out: usize): void {
  const z = complex(x, y);
  let term = complex(1, 0);
  let first = term;
  let second = term;
  if (square(z) < 169) {
    // The power series in −z²/4.
    const q = scaled(times(z, z), -0.25);
    for (let n: f64 = 1; square(term) > 1e-22; n++) {
      term = times(scaled(q, 1 / (n * n)), term);
      first = plus(first, term);
      second = plus(second, scaled(term, 1 / (n + 1)));
    }
    v128.store(out, first);
    v128.store(out, scaled(times(second, z), 0.5), 16);
    return;
  }
  // Hankel's expansion: J = √(2/πz)·(P·cos χ − Q·sin χ), Abramowitz and Stegun 9.2.5. Both orders share the powers.
  const step = inverse(z);
  let q0 = complex(0, 0);
  let q1 = q0;
  let a0: f64 = 1;
  let a1: f64 = 1;
  for (let n: f64 = 1; n < 24 && a0 * a0 * square(term) > 1e-19; n += 2) {
    term = times(step, term);
    a0 *= -((2 * n - 1) * (2 * n - 1)) / (8 * n);
    a1 *= (4 - (2 * n - 1) * (2 * n - 1)) / (8 * n);
    q0 = plus(q0, scaled(term, a0));
    q1 = plus(q1, scaled(term, a1));
    term = times(step, term);
    a0 *= ((2 * n + 1) * (2 * n + 1)) / (8 * n + 8);
    a1 *= ((2 * n + 1) * (2 * n + 1) - 4) / (8 * n + 8);
    first = plus(first, scaled(term, a0));
    second = plus(second, scaled(term, a1));
  }
  const growth = y ? Math.exp(y) : 1;
  const cosh = (growth + 1 / growth) / 2;
  const sinh = growth - cosh;
  const c = Math.cos(x - Math.PI / 4);
  const s = Math.sin(x - Math.PI / 4);
  const size = root(scaled(step, 2 / Math.PI));
  const cos = times(size, complex(c * cosh, -s * sinh));
  const sin = times(size, complex(s * cosh, c * sinh));
  v128.store(out, minus(times(first, cos), times(q0, sin)));
  v128.store(out, plus(times(second, sin), times(q1, cos)), 16);
}

/** A step from 1 to 0 on [0, 1] with 16 continuous derivatives: the regularised incomplete beta function. */
function fade(t: f64): f64 {
  const near = max(0, min(t, 1 - t));
  let term = 1 - near;
  for (let n = 0; n < 5; n++) term *= term;
  term *= 1 - near;
  let total = term;
  for (let j: f64 = 1; j <= 16; j++) {
    term *= ((34 - j) * near) / (j * (1 - near));
    total += term;
  }
  return t > 0.5 ? 1 - total : total;
}

/**
 * Row `job` of the weights that give G = (1/2π)∫ g·J0(kρ)·k dk from a spectrum g, and of those that give (dG/dρ)/ρ.
 * The path runs through `corners`, and along the real axis after `arc` panels. `rule` holds a panel's Gauss points,
 * their weights, and their barycentric weights.
 */
export function sommerfeldRow(
  job: usize,
  scratch: usize,
  rhos: usize,
  corners: usize,
  arc: usize,
  panels: usize,
  rule: usize,
  plain: usize,
  gradient: usize,
): void {
  const rho = load<f64>(rhos + 8 * job);
  const landing = load<f64>(corners + 16 * arc);
  for (let panel: usize = 0; panel < panels; panel++) {
    const start = v128.load(corners + 16 * panel);
    if (panel > arc && (real(start) - landing) * rho >= FADE) break;
    // On the real axis a spectrum is smooth, and is interpolated to the many points that the Bessel functions need.
    const parts = panel < arc ? 1 : ceil(((load<f64>(corners + 16 * panel, 16) - real(start)) * rho) / PANEL);
    const step = minus(v128.load(corners + 16 * panel, 16), start);
    const first = 16 * PANEL_POINTS * (job * panels + panel);
    for (let n: usize = 0; n < (parts as usize) * PANEL_POINTS; n++) {
      const point = rule + 8 * (n % PANEL_POINTS);
      const t = (((n / PANEL_POINTS) as f64) + load<f64>(point)) / parts;
      const k = plus(start, scaled(step, t));
      const share = panel < arc ? 1 : fade(((real(k) - landing) * rho) / FADE);
      if (share === 0) break;
      const weight = scaled(times(k, step), (share * load<f64>(point, 8 * PANEL_POINTS)) / (2 * Math.PI * parts));
      bessel(real(k) * rho, imaginary(k) * rho, scratch);
      const value = times(weight, v128.load(scratch));
      const slope = scaled(times(times(weight, k), v128.load(scratch, 16)), -1 / rho);
      if (parts === 1) {
        v128.store(plain + first + 16 * n, value);
        v128.store(gradient + first + 16 * n, slope);
        continue;
      }
      let all: f64 = 1;
      for (let m = 0; m < PANEL_POINTS; m++) all *= t - load<f64>(rule + 8 * m);
      for (let m = 0; m < PANEL_POINTS; m++) {
        const lagrange = (all * load<f64>(rule + 8 * m, 16 * PANEL_POINTS)) / (t - load<f64>(rule + 8 * m));
        increase(plain + first + 16 * m, scaled(value, lagrange));
        increase(gradient + first + 16 * m, scaled(slope, lagrange));
      }
    }
  }
}

/** One column of the values, carried to a knot, with `source` times the source's own shape there. */
function atKnot(knot: usize, column: usize, rowBytes: usize, source: v128, shape: usize): v128 {
  let sum = scaled(source, load<f64>(knot + 8 * shape, KNOT_SOURCE));
  const first = column + (load<f64>(knot, KNOT_FIRST) as usize) * rowBytes;
  for (let n: usize = 0; n < (load<f64>(knot, KNOT_COUNT) as usize); n++)
    sum = plus(sum, scaled(v128.load(first + n * rowBytes), load<f64>(knot + 8 * n, KNOT_WEIGHTS)));
  return sum;
}

/**
 * Fits a quadratic to the three knots of each interval, as the fill reads them. The columns of `values` and `sources`
 * run over Green's function and frequency sample. The last `gradients` of the two are gradients.
 */
export function packTable(
  knots: usize,
  intervals: usize,
  values: usize,
  sources: usize,
  samples: usize,
  gradients: usize,
  out: usize,
): void {
  for (let i: usize = 0; i < intervals; i++) {
    for (let c: usize = 0; c < 2 * samples; c++) {
      const green = c / samples;
      const source = v128.load(sources + 16 * c);
      const knot = knots + 2 * i * KNOT_BYTES;
      const low = atKnot(knot, values + 16 * c, 32 * samples, source, (green + gradients) >> 1);
      const middle = atKnot(knot + KNOT_BYTES, values + 16 * c, 32 * samples, source, (green + gradients) >> 1);
      const high = atKnot(knot + 2 * KNOT_BYTES, values + 16 * c, 32 * samples, source, (green + gradients) >> 1);
      const bend = scaled(minus(plus(low, high), scaled(middle, 2)), 2);
      const to = out + 48 * (i * samples + ((c % samples) & ~1) + green) + 8 * (c & 1);
      v128.store64_lane(to, f32x4.demote_f64x2_zero(low), 0);
      v128.store64_lane(to + 16, f32x4.demote_f64x2_zero(minus(minus(high, low), bend)), 0);
      v128.store64_lane(to + 32, f32x4.demote_f64x2_zero(bend), 0);
    }
  }
}
