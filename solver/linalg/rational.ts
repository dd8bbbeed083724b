// Minimal rational interpolation (Pradovera, 2020): a barycentric interpolant whose weights are those with which the
// sampled solutions most nearly cancel. Its denominator vanishes at the resonances, and 1/|denominator| follows its error.
import { type Complex, complex, ONE } from '../../common/complex.js';
import { addScaled, Matrix } from '../../common/matrix.js';

/** Σ conj(a)·b. */
function inner(a: Float64Array, b: Float64Array, length = a.length): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return complex(re, im);
}

export class Rational {
  private readonly nodes: number[] = [];
  /** The samples as Q·R, with R by columns. */
  private readonly basis: Float64Array[] = [];
  private readonly columns: Float64Array[] = [];
  private weights: Matrix = new Matrix(0, 1);

  add(node: number, sample: Float64Array): void {
    const rest = sample.slice();
    const parts = new Float64Array(2 * this.basis.length + 2);
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((q, i) => {
        const part = inner(q, rest);
        addScaled(rest, 0, q, 0, rest.length, -part.re, -part.im);
        parts[2 * i] += part.re;
        parts[2 * i + 1] += part.im;
      });
    }
    const size = Math.max(Math.sqrt(inner(rest, rest).re), 1e-14);
    for (let i = 0; i < rest.length; i++) rest[i] /= size;
    this.nodes.push(node);
    this.basis.push(rest);
    parts[parts.length - 2] = size;
    this.columns.push(parts);

    // The least singular vector of R, by inverse iteration.
    const { columns } = this;
    const w = new Matrix(columns.length, 1);
    w.set(w.rows - 1, 0, ONE);
    for (let step = 0; step < 2; step++) {
      for (let j = 0; j < w.rows; j++)
        w.set(
          j,
          0,
          w
            .get(j, 0)
            .sub(inner(columns[j], w.data, 2 * j))
            .scale(1 / columns[j][2 * j]),
        );
      for (let j = w.rows - 1; j >= 0; j--) {
        const own = w.get(j, 0).scale(1 / columns[j][2 * j]);
        addScaled(w.data, 0, columns[j], 0, 2 * j, -own.re, -own.im);
        w.set(j, 0, own);
      }
      w.data.set(w.scale(complex(1 / w.norm())).data);
    }
    this.weights = w;
  }

  private denominator(x: number): Complex {
    const { nodes } = this;
    const { data } = this.weights;
    let re = 0;
    let im = 0;
    for (let j = 0; j < nodes.length; j++) {
      const share = 1 / (x - nodes[j]);
      re += data[2 * j] * share;
      im += data[2 * j + 1] * share;
    }
    return complex(re, im);
  }

  /** The roots of the denominator, by Aberth's iteration on its product with Π(x − x_j), which is a polynomial. */
  poles(): Complex[] {
    const { nodes } = this;
    const { data } = this.weights;
    const rising = [...nodes].sort((a, b) => a - b);
    const [count, span] = [nodes.length - 1, rising[nodes.length - 1] - rising[0]];
    const xs = Float64Array.from({ length: count }, (_, n) => (rising[n] + rising[n + 1]) / 2);
    const ys = xs.map((_, n) => (rising[n + 1] - rising[n]) * (n % 2 ? 0.5 : -0.4));
    const settled = new Uint8Array(count);
    for (let round = 0; round < 60 && settled.includes(0); round++) {
      for (let n = 0; n < count; n++) {
        if (settled[n]) continue;
        // The denominator d, its slope e, and the sum g of 1/(x − node) less that of 1/(x − other root).
        let dr = 0,
          di = 0,
          er = 0,
          ei = 0,
          gr = 0,
          gi = 0;
        for (let j = 0; j <= count; j++) {
          const gap = xs[n] - nodes[j];
          const size = 1 / (gap * gap + ys[n] * ys[n]);
          const ur = gap * size,
            ui = -ys[n] * size;
          const tr = data[2 * j] * ur - data[2 * j + 1] * ui,
            ti = data[2 * j] * ui + data[2 * j + 1] * ur;
          dr += tr;
          di += ti;
          er -= tr * ur - ti * ui;
          ei -= tr * ui + ti * ur;
          gr += ur;
          gi += ui;
          if (j === n || j === count) continue;
          const x = xs[n] - xs[j],
            y = ys[n] - ys[j];
          gr -= x / (x * x + y * y);
          gi += y / (x * x + y * y);
        }
        const br = er + gr * dr - gi * di,
          bi = ei + gr * di + gi * dr;
        const sr = (dr * br + di * bi) / (br * br + bi * bi),
          si = (di * br - dr * bi) / (br * br + bi * bi);
        if (!(Math.abs(sr) + Math.abs(si) > 1e-4 * Math.abs(ys[n]) + 1e-13 * span)) settled[n] = 1;
        if (!Number.isFinite(sr + si)) continue;
        xs[n] -= sr;
        ys[n] -= si;
      }
    }
    return Array.from(xs, (x, n) => complex(x, ys[n]));
  }

  /** Whether a node lies within `reach` of x. */
  hasNode(x: number, reach: number): boolean {
    return this.nodes.some((node) => Math.abs(node - x) <= reach);
  }

  /** The number of the point, other than the nodes, at which the interpolant is least sure. */
  leastSure(points: number[]): number {
    let best = 0;
    let lowest = Infinity;
    for (let n = 0; n < points.length; n++) {
      // At a node the denominator is not finite.
      const size = this.denominator(points[n]).abs();
      if (!(size < lowest)) continue;
      best = n;
      lowest = size;
    }
    return best;
  }

  /**
   * Interpolates anything that was sampled at the nodes and shares the solutions' poles:
   *   f(x) = Σ w_j·f_j/(x − x_j) / Σ w_j/(x − x_j).
   */
  evaluate(x: number, values: Matrix[]): Matrix {
    const own = this.nodes.indexOf(x);
    if (own >= 0) return values[own];
    const [total, { data }] = [new Matrix(values[0].rows, values[0].columns), this.weights];
    for (let j = 0; j < this.nodes.length; j++) {
      const gap = x - this.nodes[j];
      addScaled(total.data, 0, values[j].data, 0, total.data.length, data[2 * j] / gap, data[2 * j + 1] / gap);
    }
    return total.scale(this.denominator(x).inv());
  }
}
