// The resonances of a box without its circuit. Between two grounds, each is a wave of the stack that stands across the box.

import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { bisect, hertzOf, linspace, range } from '../../common/numbers.js';
import type { Conductor, Stack } from '../../geometry/board/stack.js';
import { separation } from '../../geometry/board/stack.js';
import type { Box } from '../../geometry/polygons/polygon.js';
import { groundImpedance, highestIndex } from './materials.js';
import type { LineState } from './plane-waves.js';
import { slabsBetween, walkBack } from './plane-waves.js';

/** A pattern of m and n half waves across the box. */
export interface Harmonic {
  m: number;
  n: number;
  kx: number;
  ky: number;
  kRho: number;
}

export interface HousingMode {
  harmonic: Harmonic;
  /** To z. */
  kind: 'TE' | 'TM';
  k: Complex;
}

/** Those up to some kρ, rising. */
export function harmonicsOf([x1, y1, x2, y2]: Box, last: number): Harmonic[] {
  const [dx, dy] = [Math.PI / (x2 - x1), Math.PI / (y2 - y1)];
  return range(Math.floor(last / dx) + 1)
    .flatMap((m) =>
      range(Math.floor(last / dy) + 1).map((n) => ({ m, n, kx: m * dx, ky: n * dy, kRho: Math.hypot(m * dx, n * dy) })),
    )
    .filter(({ kRho }) => kRho > 0 && kRho <= last)
    .sort((a, b) => a.kRho - b.kRho);
}

/** Every mode up to a free-space wavenumber, rising, with the loss of the dielectrics, the lid and the floor. */
export function housingModes(stack: Stack, box: Box, highest: number): HousingMode[] {
  const grounds = stack.conductors.filter(({ ground }) => ground);
  // A cover that absorbs leaves nothing to ring.
  const reflects = ({ copper }: Conductor): boolean =>
    !copper || groundImpedance(copper, hertzOf(highest)).abs() < 0.02;
  const modes = harmonicsOf(box, highestIndex(stack) * highest).flatMap((harmonic) =>
    grounds.slice(1).flatMap((floor, g) =>
      [true, false]
        .filter((tm) => (!tm || (harmonic.m && harmonic.n)) && reflects(floor) && reflects(grounds[g]))
        .flatMap((tm) => {
          // Transverse resonance: a field that meets the floor's condition must meet the roof's.
          const mismatch = (k: Complex, lossy: boolean): Complex => {
            const hertz = hertzOf(k.re);
            const [above, below] = [grounds[g], floor].map(({ copper }) =>
              copper && lossy ? groundImpedance(copper, hertz) : ZERO,
            );
            const { voltage, current } = walkBack(
              slabsBetween(stack, floor.level, grounds[g].level, hertz, lossy),
              k,
              harmonic.kRho,
              tm,
              below,
              ONE,
            ).at(-1) as LineState;
            return voltage.add(current.mul(above));
          };
          const lowest = (0.99 * harmonic.kRho) / highestIndex(stack);
          const steps =
            12 + Math.ceil(4 * highest * highestIndex(stack) * separation(stack, grounds[g].level, floor.level));
          const marks = linspace(lowest, highest, steps);
          const lossless = (k: number): number => mismatch(complex(k), false).im;
          const values = marks.map(lossless);
          return range(1, steps)
            .filter((n) => values[n - 1] * values[n] < 0)
            .map((n): HousingMode => {
              let k = complex(bisect(lossless, marks[n - 1], marks[n]));
              for (let step = 0; step < 8; step++) {
                const here = mismatch(k, true);
                k = k.sub(
                  k
                    .scale(1e-6)
                    .mul(here)
                    .div(mismatch(k.scale(1 + 1e-6), true).sub(here)),
                );
              }
              return { harmonic, kind: tm ? 'TM' : 'TE', k };
            });
        }),
    ),
  );
  return modes.sort((a, b) => a.k.re - b.k.re);
}

export const modeName = ({ kind, harmonic: { m, n } }: HousingMode): string => `${kind} ${m},${n}`;
