import { range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { Topology } from '../plan.js';
import { gapOf, halfOf, lengthOf, numbered, rowPlaces, rowSteps } from '../plan.js';
import { planTap, tappedFeed } from '../tap.js';

/** Half-wave lines folded into U's, which stand side by side and point up and down in turn. The outer arms are tapped. */
export const hairpin: Topology = {
  orders: range(2, 10),
  zeros: 'never',
  impedances: [55, 70, 90],
  plan(board, w, [prototype], { order }) {
    const half = board.wavelength(w, prototype.scale.centre) / 2;
    const fold = rounded(Math.max(board.minimum, Math.min(1.5 * Math.max(w, board.height), half / 8)), 2);
    const arm = (half - fold) / 2 + 0.4 * w;
    // Round the bend, the way from the middle of the base to a height y on the arm is about y + fold / 2.
    const [bend, clear] = [fold / 2 - 0.3 * w, (own: number): number => 1.05 * w + own / 2];
    const tap = planTap(board, w, prototype, Math.PI, (own) => [bend + clear(own), bend + 0.85 * arm - own / 2]);
    const lowest = rounded(clear(Number(tap.fixed.tapWidth)), 3);
    const base = (n: number): string => `${n % 2 ? '-' : ''}l${halfOf(n, order)} / 2`;
    return {
      legend: 'l: the height of each hairpin. s: the spacings. tap: the height of the feeds above the base.',
      stack: board.stack(),
      sizes: {
        ...numbered('l', Math.ceil(order / 2), () => lengthOf(arm)),
        ...numbered('s', Math.floor(order / 2), () => gapOf(board)),
        tap: { start: tap.start - bend, low: lowest, high: rounded(0.8 * arm, 3), reach: 0.4 },
      },
      fixed: { w, fold, ...tap.fixed, ...rowPlaces(order, 'fold + 2 * w') },
      resonators: range(1, order + 1).map((n) => ({
        shapes: [
          {
            layer: 'top',
            part: 'hairpin',
            with: { w: 'w', gap: 'fold', length: `l${halfOf(n, order)}` },
            ...(n % 2 ? {} : { turn: 180 }),
            move: [`x${n}`, base(n)],
          },
        ],
      })),
      feeds: [
        tappedFeed('-fold / 2 - w', 'tap - l1 / 2', 2),
        tappedFeed(`x${order} + fold / 2 + w`, order % 2 ? 'tap - l1 / 2' : 'l1 / 2 - tap', 0),
      ],
      steps: rowSteps(order, 'tap'),
    };
  },
};
