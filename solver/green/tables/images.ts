// The part of a Green's function that is too sharp for quadrature across a cell, as a few images at real depths.
// Only their strengths are fitted. The tables hold what is left over.

import { complex } from '../../../common/complex.js';
import { IMAGES } from '../../../common/defaults.js';
import { Matrix } from '../../../common/matrix.js';
import { greatest, range } from '../../../common/numbers.js';
import { product, solveMatrix } from '../../linalg/products.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';

/** For each kρ, given as re and im, a row of spectra: the source's, then two shapes at each depth. */
export function spectraOfImages(engine: Engine, depths: number[], kRhos: number[]): Block {
  const { heap, kernels } = engine;
  const spectra = Block.zeros(engine, kRhos.length / 2, 1 + 2 * depths.length);
  kernels.imageSpectra(heap.putF64(kRhos), spectra.rows, heap.putF64(depths), depths.length, spectra);
  return spectra;
}

export interface QuasiStaticImages {
  /** Whether the sheets lie in one plane, so that the source itself is singular. */
  direct: boolean;
  /** Depths of the fitted images, of which the first `sharp` are integrated in closed form. */
  depths: number[];
  sharp: number;
  /** The least depth that the tables must resolve. Thick copper's own images are exact, and leave nothing so fine in them. */
  finest: number;
  /** Where the static Green's function is sampled. The last is far enough out to show the direct term alone. */
  kRhos: number[];
}

/**
 * `nearest` is the least depth at which an image of the stack can lie, and `cell` the size of the largest cell. Thick
 * copper has its `own` images too.
 */
export function imagesFor(
  direct: boolean,
  nearest: number,
  cell: number,
  reach = 10,
  own: number[] = [],
): QuasiStaticImages {
  const isSharp = (depth: number): boolean => depth < IMAGES.smooth * cell;
  const steps = isSharp(nearest) ? Math.ceil(Math.log((IMAGES.smooth * cell) / nearest) / Math.log(IMAGES.ratio)) : 0;
  // The stack's images stand in for any that lie among them.
  const first = own.filter((depth, n) => !n || depth < nearest / Math.sqrt(IMAGES.ratio));
  const all = [...first, ...range(steps + IMAGES.spare).map((n) => nearest * IMAGES.ratio ** n)].sort((a, b) => a - b);
  const sharp = all.filter(isSharp).length;
  const depths = sharp ? all : [];
  const [low, high, count] = [0.4 / cell, reach / all[0], 6 * depths.length];
  const fitted = range(count).map((i) => low * (high / low) ** (i / (count - 1)));
  return { direct, depths, sharp, finest: steps ? nearest : Infinity, kRhos: [...fitted, Math.min(40 / all[0], 1e9)] };
}

/**
 * Fits one Green's function, whose static spectrum has a row for each of the images' `kRhos` and a column for each
 * frequency. The result has a row of strengths for each of `spectraOfImages`'s columns. With A the images' spectra and
 * g what the source leaves, both weighted, the images' strengths are (AᵀA + damping)⁻¹·Aᵀ·g.
 */
export function fitImages(
  engine: Engine,
  { direct, depths, kRhos: fitted }: QuasiStaticImages,
  values: Matrix,
): Matrix {
  const scaled = values.scaleRows(fitted.map((k) => complex(2 * k)));
  const [count, shapes] = [fitted.length - 1, 2 * depths.length];
  const strengths = new Matrix(1 + shapes, values.columns);
  if (direct) strengths.addBlock(0, 0, scaled.block(count, 0, 1, values.columns));
  const sizes = fitted.map((_, i) => scaled.get(i, 0).abs());
  const peak = greatest(sizes);
  if (!shapes || !peak) return strengths;
  // Relative error, since a thin layer's images all but cancel its source.
  const weights = range(count).map((i) => complex((2 * fitted[i]) / (sizes[i] / peak + 0.02)));
  const spectra = spectraOfImages(
    engine,
    depths,
    fitted.slice(0, count).flatMap((k) => [k, 0]),
  ).read();
  const wanted = values
    .block(0, 0, count, values.columns)
    .sub(product(engine, spectra, strengths))
    .scaleRows(weights);
  const basis = spectra.block(0, 1, count, shapes).scaleRows(weights);
  const tests = basis.transpose();
  const normal = product(engine, tests, basis).accumulate(Matrix.identity(shapes), complex(IMAGES.damping));
  return strengths.addBlock(1, 0, solveMatrix(engine, normal, product(engine, tests, wanted)));
}
