import { type Complex, complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { gauss, greatest, lagrange, least, range } from '../../common/numbers.js';
import { bessel } from './bessel.js';

const ORDER = 8;
/** Radians of kρ over which the oscillating tail is faded out. The error falls faster than any power of this. */
const FADE = 64;
/** Radians of kρ that one Gauss panel spans. */
const PANEL = 5.5;

/** A step from 1 to 0 on [0, 1] with 16 continuous derivatives: the regularised incomplete beta function. */
function fade(t: number): number {
  if (t <= 0 || t >= 1) return t <= 0 ? 1 : 0;
  if (t > 0.5) return 1 - fade(1 - t);
  const n = 33;
  let term = Math.exp(n * Math.log(1 - t));
  let total = term;
  for (let j = 1; j <= n / 2; j++) {
    term *= (((n - j + 1) / j) * t) / (1 - t);
    total += term;
  }
  return total;
}

/** Sommerfeld integrals as weighted sums over wavenumbers that all kernels and frequencies share. */
export interface SommerfeldRule {
  radials: Complex[];
  /** For each ρ: weights that give G = (1/2π)∫ g·J0(kρ)·k dk, and weights that give (dG/dρ)/ρ. */
  plain: Matrix;
  gradient: Matrix;
}

const interpolators = new Map<number, number[][]>();

/** For a panel cut into equal parts: the weights that carry its Gauss values to each part's Gauss points. */
function interpolator(parts: number): number[][] {
  const { x } = gauss(ORDER);
  const known =
    interpolators.get(parts) ?? range(parts).flatMap((part) => x.map((t) => lagrange(x, (part + t) / parts)));
  interpolators.set(parts, known);
  return known;
}

/** `lowest` and `highest` bound the branch points and the surface-wave poles, which the path passes above. */
export function sommerfeldRule(rhos: number[], lowest: number, highest: number): SommerfeldRule {
  const { x, w } = gauss(ORDER);
  const farthest = greatest(rhos);
  // Higher, and the Bessel functions would grow along the path.
  const height = Math.min(0.25 * highest, 5 / farthest);
  const landing = 1.3 * highest;
  const corners = [complex(0)];
  for (let t = Math.min(lowest / 2, height); t < 0.7 * height; t *= 2.2) corners.push(complex(t, t));
  const level = Math.ceil((landing - 2 * height) / (1.5 * height));
  for (let i = 0; i <= level; i++) corners.push(complex(height + ((landing - 2 * height) * i) / level, height));
  corners.push(complex(landing));
  const arc = corners.length - 1;
  // On the real axis each panel is as long as its distance from the last pole.
  for (let k = landing; k < landing + FADE / least(rhos); k += k - highest) corners.push(complex(2 * k - highest));

  const steps = corners.slice(1).map((corner, i) => corner.sub(corners[i]));
  const radials = steps.flatMap((step, i) => x.map((t) => corners[i].add(step.scale(t))));
  const [plain, gradient] = [new Matrix(rhos.length, radials.length), new Matrix(rhos.length, radials.length)];
  const a = plain.data;
  const b = gradient.data;
  const j = new Float64Array(4);

  rhos.forEach((rho, r) => {
    const row = 2 * r * radials.length;
    for (let n = 0; n < arc * ORDER; n++) {
      const { re, im } = radials[n];
      const step = steps[Math.floor(n / ORDER)];
      const weight = w[n % ORDER] / (2 * Math.PI);
      const dr = (re * step.re - im * step.im) * weight;
      const di = (re * step.im + im * step.re) * weight;
      const er = (im * di - re * dr) / rho;
      const ei = -(re * di + im * dr) / rho;
      bessel(re * rho, im * rho, j);
      a[row + 2 * n] = dr * j[0] - di * j[1];
      a[row + 2 * n + 1] = dr * j[1] + di * j[0];
      b[row + 2 * n] = er * j[2] - ei * j[3];
      b[row + 2 * n + 1] = er * j[3] + ei * j[2];
    }
    for (let panel = arc; panel < steps.length && (corners[panel].re - landing) * rho < FADE; panel++) {
      const length = steps[panel].re;
      const parts = Math.ceil((length * rho) / PANEL);
      const carry = interpolator(parts);
      for (let n = 0; n < parts * ORDER; n++) {
        const k = corners[panel].re + (length * (Math.floor(n / ORDER) + x[n % ORDER])) / parts;
        const weight = (fade(((k - landing) * rho) / FADE) * k * length * w[n % ORDER]) / (2 * Math.PI * parts);
        if (weight === 0) break;
        bessel(k * rho, 0, j);
        const value = weight * j[0];
        const slope = (-weight * j[2] * k) / rho;
        const shares = carry[n];
        for (let m = 0, at = row + 2 * panel * ORDER; m < ORDER; m++, at += 2) {
          a[at] += value * shares[m];
          b[at] += slope * shares[m];
        }
      }
    }
  });
  return { radials, plain, gradient };
}
