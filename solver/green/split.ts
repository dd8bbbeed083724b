// In a box each Green's function is split over kρ, as in Ewald's method. The smooth part holds every pole and branch
// point, and is summed over the box's modes. The sharp part dies away within a short range, and is summed over the
// nearest images.

import { complex } from '../../common/complex.js';
import { clamp, gauss, range, sum } from '../../common/numbers.js';
import type { Stack } from '../../geometry/board/stack.js';
import type { Box } from '../../geometry/polygons/polygon.js';
import { highestIndex } from './materials.js';
import type { Spectra } from './spectral.js';

/** The smooth part's share is ½·erfc((kρ − middle) / width). */
export interface Split {
  middle: number;
  width: number;
}

/**
 * The share is within 1e-5 of 0 or 1 this many widths from the middle, and a sharp Green's function as small so many
 * radians out.
 */
const [FLANK, RANGE] = [3.1, 6.6];

/** The range is chosen so that a cell meets about two images of each other, whatever the box's shape. */
export function splitFor([x1, y1, x2, y2]: Box, stack: Stack, highest: number): Split {
  const width = RANGE / (0.8 * Math.sqrt((x2 - x1) * (y2 - y1)));
  return { middle: 1.3 * highestIndex(stack) * highest + FLANK * width, width };
}

export const sharpRange = ({ width }: Split): number => RANGE / width;
export const lastSmooth = ({ middle, width }: Split): number => middle + FLANK * width;

/** The integral of a Gaussian that is cut off at the flanks, by Gauss's rule. */
export function smoothShare({ middle, width }: Split, kRho: number): number {
  const { x, w } = gauss(16);
  const upTo = (end: number): number => end * sum(x.map((t, n) => w[n] * Math.exp(-((t * end) ** 2))));
  return 0.5 - upTo(clamp((kRho - middle) / width, -FLANK, FLANK)) / (2 * upTo(FLANK));
}

/** The path leaves the real axis only where the sharp part is zero. */
export const sharpPart =
  (spectra: Spectra, split: Split): Spectra =>
  async (pairs, kRhos, quasiStatic) => {
    const found = await spectra(pairs, kRhos, quasiStatic);
    const shares = range(kRhos.length / 2).map((n) => complex(1 - smoothShare(split, kRhos[2 * n])));
    return quasiStatic ? found : found.map((spectrum) => spectrum.scaleRows(shares));
  };
