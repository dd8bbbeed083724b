// Takes the wave between two grounds out of the Green's functions. A feed that is barely slower than that wave, or
// faster, has no mode of its own on an endless board: its field spreads sideways without end. On a real board the
// launch ties the two grounds. So such a feed is given Green's functions without the wave, as if vias tied the grounds
// some way off.

import type { Complex } from '../../common/complex.js';
import { complex, polar, ZERO } from '../../common/complex.js';
import { FEEDS } from '../../common/defaults.js';
import { greatest, hertzOf, range, sum } from '../../common/numbers.js';
import type { Stack } from '../../geometry/board/stack.js';
import type { Region } from './guided-waves.js';
import { guidedIndices, isEvenlyFilled, regionsAt } from './guided-waves.js';
import { permittivity } from './materials.js';
import type { Spectra } from './spectral.js';
import { staticSpectrum } from './statics.js';

/** The levels of two grounds. */
export type Plates = [top: number, bottom: number];

/** Points on the circle round the pole, its radius in kρ² over the pole's, and the powers that are taken out. */
const [POINTS, RADIUS, POWERS] = [12, 0.2, 3];

/** kρ² of the wave: the root without loss, turned by the loss of the layers in series. */
function poleOf(stack: Stack, [top, bottom]: Plates, k: number): Complex {
  const index = greatest(guidedIndices(regionsAt(stack, top + 0.5, k)[0], k));
  const series = stack.dielectrics
    .slice(top, bottom)
    .reduce((total, layer) => total.add(permittivity(layer, hertzOf(k)).inv().scale(layer.thickness)), ZERO)
    .inv();
  return series.scale((k * index) ** 2 / series.re);
}

/**
 * Spectra less the principal part of their Laurent series about the pole u0 in u = kρ², which Cauchy's integral gives.
 * A term that dies away within a wavelength takes its place, so that the static field stays as it was:
 *   G′(u) = G(u) − Σ c_n/(u − u0)ⁿ + c_1/(u + Re u0)     c_n = (1/2πj)·∮ G·(u − u0)ⁿ⁻¹ du.
 */
export function withoutPlateWave(spectra: Spectra, stack: Stack, samples: number[], plates: Plates): Spectra {
  const poles = samples.map((k) => poleOf(stack, plates, k));
  const offsets = poles.map((pole) =>
    range(POINTS).map((n) => polar(RADIUS * pole.abs(), (2 * Math.PI * (n + 0.5)) / POINTS)),
  );
  const circles = offsets
    .flatMap((own, t) => own.map((offset) => poles[t].add(offset).sqrt()))
    .flatMap(({ re, im }) => [re, im]);
  return async (pairs, kRhos, quasiStatic) => {
    const found = await spectra(pairs, kRhos, quasiStatic);
    if (quasiStatic) return found;
    const round = await spectra(pairs, circles, false);
    pairs.forEach((pair, p) => {
      if (pair.some(({ level, bottom }) => level < plates[0] || bottom > plates[1])) return;
      for (let column = 0; column < 2 * samples.length; column++) {
        const t = column % samples.length;
        let terms = offsets[t].map((_, n) => round[p].get(t * POINTS + n, column).scale(1 / POINTS));
        const moments = range(POWERS).map(() => {
          terms = terms.map((term, n) => term.mul(offsets[t][n]));
          return terms.reduce((total, term) => total.add(term));
        });
        for (let row = 0; row < found[p].rows; row++) {
          const kRho = complex(kRhos[2 * row], kRhos[2 * row + 1]);
          const [u, inverse] = [kRho.mul(kRho), kRho.mul(kRho).sub(poles[t]).inv()];
          const principal = moments.reduceRight((total, moment) => total.add(moment).mul(inverse), ZERO);
          found[p].set(
            row,
            column,
            found[p]
              .get(row, column)
              .sub(principal)
              .add(moments[0].div(u.plus(poles[t].re))),
          );
        }
      }
    });
    return found;
  };
}

/** The static index of a strip of some width on a level, to a percent or two. Its spectrum is taken as smooth. */
function staticIndex(regions: Region[], level: number, width: number): number {
  const elastance = (air: boolean): number => {
    const spectrum = staticSpectrum(regions, level, air);
    return sum(range(-28, 20).map((n) => spectrum(2 ** (n / 4) / width) / Math.hypot(1, (Math.PI * 2 ** (n / 4)) / 2)));
  };
  return Math.sqrt(elastance(true) / elastance(false));
}

/** The grounds whose wave is too near in speed to strips of these widths on a level. It does not depend on the sweep. */
export function platesTooNear(stack: Stack, level: number, widths: number[]): Plates[] {
  const regions = regionsAt(stack, level, 1);
  return regions.flatMap((region): Plates[] => {
    if (region.open.includes(true) || isEvenlyFilled(region)) return [];
    const { layers } = region;
    const plates = Math.sqrt(
      sum(layers.map(({ thickness }) => thickness)) / sum(layers.map(({ thickness, er }) => thickness / er)),
    );
    return widths.some((width) => staticIndex(regions, level, width) < (1 + FEEDS.leastSlip) * plates)
      ? [region.levels]
      : [];
  });
}
