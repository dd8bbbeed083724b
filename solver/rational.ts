// Minimal rational interpolation (Pradovera, 2020): a barycentric interpolant whose weights are those with which the
// sampled solutions most nearly cancel. Its denominator vanishes at the resonances, and 1/|denominator| follows its error.
import { type Complex, complex, ONE, ZERO } from '../common/complex.js';
import { addScaled, Matrix } from '../common/matrix.js';

/** Σ conj(a)·b. */
function inner(a: Float64Array, b: Float64Array): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return complex(re, im);
}

export class Rational {
  private readonly nodes: number[] = [];
  /** The samples as Q·R, with R by columns. */
  private readonly basis: Float64Array[] = [];
  private readonly columns: Complex[][] = [];
  private weights: Matrix = new Matrix(0, 1);

  add(node: number, sample: Float64Array): void {
    const rest = sample.slice();
    const parts = this.basis.map(() => ZERO);
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((q, i) => {
        const part = inner(q, rest);
        addScaled(rest, 0, q, 0, rest.length, -part.re, -part.im);
        parts[i] = parts[i].add(part);
      });
    }
    const size = Math.max(Math.sqrt(inner(rest, rest).re), 1e-14);
    for (let i = 0; i < rest.length; i++) rest[i] /= size;
    this.nodes.push(node);
    this.basis.push(rest);
    this.columns.push([...parts, complex(size)]);

    // The least singular vector of R, by inverse iteration.
    const { columns } = this;
    let w = columns.map((_, i) => (i === columns.length - 1 ? ONE : ZERO));
    for (let step = 0; step < 2; step++) {
      for (let j = 0; j < w.length; j++) {
        for (let i = 0; i < j; i++) w[j] = w[j].sub(columns[j][i].conj().mul(w[i]));
        w[j] = w[j].div(columns[j][j]);
      }
      for (let j = w.length - 1; j >= 0; j--) {
        w[j] = w[j].div(columns[j][j]);
        for (let i = 0; i < j; i++) w[i] = w[i].sub(columns[j][i].mul(w[j]));
      }
      const norm = Math.hypot(...w.map((x) => x.abs()));
      w = w.map((x) => x.scale(1 / norm));
    }
    this.weights = Matrix.from(w.length, 1, (i) => w[i]);
  }

  denominator(x: number): Complex {
    const { nodes } = this;
    const { data } = this.weights;
    let re = 0;
    let im = 0;
    for (let j = 0; j < nodes.length; j++) {
      re += data[2 * j] / (x - nodes[j]);
      im += data[2 * j + 1] / (x - nodes[j]);
    }
    return complex(re, im);
  }

  /** Interpolates anything that was sampled at the nodes and shares the solutions' poles. */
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
