import { type Complex, complex, ONE } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';

/** S(jx) = Σ residue·term(jx), where x is the frequency over the data's highest. */
export interface Macromodel {
  /** Real ones, and one of each complex pair. */
  poles: Complex[];
  /** The number of ports. */
  size: number;
  /** For each entry, row by row: a real number for each term. */
  residues: number[][];
}

/** 1; then α/(s + α) for a real pole −α; and α·(s + α)/D and −α·β/D for a pair −α ± jβ, with D = (s + α)² + β². */
export function termsAt(poles: Complex[], x: number): Complex[] {
  return [
    ONE,
    ...poles.flatMap(({ re, im }) => {
      const shifted = complex(-re, x);
      if (!im) return shifted.inv().scale(-re);
      const over = shifted
        .mul(shifted)
        .plus(im * im)
        .inv()
        .scale(-re);
      return [over.mul(shifted), over.scale(-im)];
    }),
  ];
}

export function responseOf({ poles, size, residues }: Macromodel, x: number): Matrix {
  const [terms, s] = [termsAt(poles, x), new Matrix(size, size)];
  for (const [e, own] of residues.entries()) {
    for (let t = 0; t < terms.length; t++) {
      s.data[2 * e] += own[t] * terms[t].re;
      s.data[2 * e + 1] += own[t] * terms[t].im;
    }
  }
  return s;
}
