/** An immutable complex number, for formulas. Inner loops use flat arrays. */
export class Complex {
  constructor(
    readonly re: number,
    readonly im: number,
  ) {}
  add(b: Complex): Complex {
    return new Complex(this.re + b.re, this.im + b.im);
  }
  sub(b: Complex): Complex {
    return new Complex(this.re - b.re, this.im - b.im);
  }
  mul(b: Complex): Complex {
    return new Complex(this.re * b.re - this.im * b.im, this.re * b.im + this.im * b.re);
  }
  div(b: Complex): Complex {
    const d = b.re * b.re + b.im * b.im;
    return new Complex((this.re * b.re + this.im * b.im) / d, (this.im * b.re - this.re * b.im) / d);
  }
  scale(x: number): Complex {
    return new Complex(this.re * x, this.im * x);
  }
  plus(x: number): Complex {
    return new Complex(this.re + x, this.im);
  }
  inv(): Complex {
    return ONE.div(this);
  }
  conj(): Complex {
    return new Complex(this.re, -this.im);
  }
  abs(): number {
    return Math.sqrt(this.re * this.re + this.im * this.im);
  }
  arg(): number {
    return Math.atan2(this.im, this.re);
  }
  /** The root with a real part that is not negative. */
  sqrt(): Complex {
    const t = Math.sqrt((this.abs() + Math.abs(this.re)) / 2);
    if (t === 0) return ZERO;
    if (this.re >= 0) return new Complex(t, this.im / (2 * t));
    return new Complex(Math.abs(this.im) / (2 * t), this.im < 0 ? -t : t);
  }
  exp(): Complex {
    return polar(Math.exp(this.re), this.im);
  }
  log(): Complex {
    return new Complex(Math.log(this.abs()), this.arg());
  }
  /** For a real part that is not negative. */
  tanh(): Complex {
    const decay = this.scale(-2).exp();
    return ONE.sub(decay).div(decay.plus(1));
  }
}

export const complex = (re: number, im = 0): Complex => new Complex(re, im);
export const polar = (size: number, angle: number): Complex =>
  new Complex(size * Math.cos(angle), size * Math.sin(angle));
export const ZERO = complex(0);
export const ONE = complex(1);
export const J = complex(0, 1);

/** Weights that interpolate values given at real `nodes` to a complex point. */
export const lagrangeComplex = (nodes: readonly number[], z: Complex): Complex[] =>
  nodes.map((own, i) => {
    let weight = ONE;
    for (let j = 0; j < nodes.length; j++)
      if (j !== i) weight = weight.mul(z.plus(-nodes[j])).scale(1 / (own - nodes[j]));
    return weight;
  });
