import type { Complex } from '../../common/complex.js';
import type { Matrix } from '../../common/matrix.js';
import type { Block } from '../runtime/block.js';
import { PROBES } from '../runtime/records.js';

/** [X excitation] at one frequency, tested with the reduced model's vectors and then, in the last rows, with the probes. */
export interface Projection {
  /** The caller may write to it, and takes its memory back. */
  at(k: Complex): Block;
}

/** The parts of a projection. */
export function partsOf(projected: Block): { matrix: Block; excitation: Block; probed: Block } {
  const size = projected.rows - PROBES;
  return {
    matrix: projected.part(0, 0, size, size),
    excitation: projected.part(0, size, size, projected.columns - size),
    probed: projected.part(size, 0, PROBES, projected.columns),
  };
}

/** Trial solutions, a column each: the residual is X·V·coordinates + excitation·weights. */
export interface TrialSolution {
  k: Complex;
  coordinates: Matrix;
  weights: Matrix;
  /** For each column: an estimate of its preconditioned residual, over its size. */
  errors: number[];
}

/**
 * |r| ≈ √(mean of |probeᵀ·r|²). `probed` holds the residuals as the probes see them, and `sizes` what each is measured
 * against.
 */
export const errorsOf = (probed: Matrix, sizes: number[]): number[] =>
  sizes.map((size, c) => probed.columnNorm(c) / Math.sqrt(PROBES) / (size || 1e-300));

/** One column of a trial solution. */
export type Trial = { solved: TrialSolution; column: number };
