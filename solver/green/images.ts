// The part of a kernel that is too sharp for quadrature across a cell, as a few images at real depths.
// Only their strengths are fitted. The tables hold what is left over.
import { type Complex, complex, ZERO } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { range } from '../../common/numbers.js';

/** Each image lies this much deeper than the last. */
const RUNG = 1.7;
/** An image deeper than this share of the largest cell is smooth enough for quadrature. */
const SMOOTH = 0.6;
/** Deeper images that help the fit, and then stay in the tables. */
const SPARE = 4;

/** The spectra of 1/(4πR) and of z²/(4πR³), for an image at depth z. */
export function imageSpectrum(depth: number, shape: number, radial: Complex): Complex {
  const decay = radial.scale(-depth).exp();
  return shape ? decay.scale(depth / 2) : decay.div(radial).scale(0.5);
}

export interface Ladder {
  /** Whether the sheets lie in one plane, so that the source itself is singular. */
  direct: boolean;
  /** Depths of the fitted images, of which the first `sharp` are integrated in closed form. */
  depths: number[];
  sharp: number;
  /** Where the static kernel is sampled. The last is far enough out to show the direct term alone. */
  samples: number[];
}

/** `nearest` is the least depth at which an image can lie, and `cell` the size of the largest cell. */
export function ladderFor(direct: boolean, nearest: number, cell: number, reach = 10): Ladder {
  const sharp = nearest < SMOOTH * cell ? Math.ceil(Math.log((SMOOTH * cell) / nearest) / Math.log(RUNG)) : 0;
  const depths = sharp ? range(sharp + SPARE).map((n) => nearest * RUNG ** n) : [];
  const [low, high, count] = [0.4 / cell, reach / nearest, 6 * depths.length];
  const samples = range(count).map((i) => low * (high / low) ** (i / (count - 1)));
  return { direct, depths, sharp, samples: [...samples, Math.min(40 / nearest, 1e9)] };
}

/** A kernel's images: the direct term's strength, and two strengths at each depth. */
export interface Images {
  direct: Complex;
  strengths: Complex[];
}

/** Fits one kernel at several frequencies. `values[t]` holds its static spectrum at the ladder's samples. */
export function fitImages({ direct, depths, samples }: Ladder, values: Complex[][]): Images[] {
  const scaled = values.map((row) => row.map((value, i) => value.scale(2 * samples[i])));
  const limits = scaled.map((row) => (direct ? (row.at(-1) as Complex) : ZERO));
  const count = samples.length - 1;
  const peak = Math.max(...scaled[0].map((value) => value.abs()));
  if (!depths.length || !peak)
    return limits.map((limit) => ({ direct: limit, strengths: Array(2 * depths.length).fill(ZERO) }));
  // Relative error, since a thin layer's images all but cancel its source.
  const weights = scaled[0].map((value) => 1 / (value.abs() / peak + 0.02));
  const basis = Matrix.from(count, 2 * depths.length, (i, n) =>
    imageSpectrum(depths[n >> 1], n & 1, complex(samples[i])).scale(2 * samples[i] * weights[i]),
  );
  const wanted = Matrix.from(count, values.length, (i, t) => scaled[t][i].sub(limits[t]).scale(weights[i]));
  // A little damping keeps the strengths of neighbouring images from growing against each other.
  const normal = basis.transpose().mul(basis).accumulate(Matrix.identity(basis.columns), complex(1e-7));
  const strengths = normal.solve(basis.transpose().mul(wanted));
  return limits.map((limit, t) => ({ direct: limit, strengths: range(basis.columns).map((n) => strengths.get(n, t)) }));
}
