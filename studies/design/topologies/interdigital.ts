import { range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { Topology } from '../plan.js';
import { gapOf, halfOf, lengthOf, numbered, rowPlaces, rowSteps } from '../plan.js';
import { planTap, tappedFeed } from '../tap.js';

/** Quarter-wave lines side by side, grounded by vias at opposite ends in turn. The outer ones are tapped. */
export const interdigital: Topology = {
  orders: range(2, 10),
  zeros: 'never',
  impedances: [52, 68, 85],
  plan(board, width, [prototype], { order }) {
    // The ring round a via is a track too.
    const w = Math.max(width, rounded(3.2 * board.minimum, 3));
    const quarter = board.wavelength(w, prototype.scale.centre) / 4;
    const drill = rounded(Math.min(0.5 * w, w - 2.1 * board.minimum), 2);
    // A via acts as a line about half as long as the board is thick.
    const [inset, clear] = [w / 2 - board.height / 2, (own: number): number => 0.25 * w + own / 2];
    const tap = planTap(board, w, prototype, Math.PI / 2, (own) => [
      Math.max(w, clear(own) - inset),
      0.8 * quarter - own / 2,
    ]);
    return {
      legend: 'l: the length of each resonator. s: the spacings. tap: from the grounded end to the feeds.',
      stack: board.stack(),
      sizes: {
        ...numbered('l', Math.ceil(order / 2), () => lengthOf(quarter)),
        ...numbered('s', Math.floor(order / 2), () => gapOf(board)),
        tap: {
          start: tap.start + inset,
          low: rounded(clear(Number(tap.fixed.tapWidth)), 3),
          high: rounded(0.8 * quarter, 3),
          reach: 0.4,
        },
      },
      fixed: { w, drill, ...tap.fixed, ...rowPlaces(order, 'w') },
      resonators: range(1, order + 1).map((n) => {
        const end = `l${halfOf(n, order)} / 2`;
        return {
          shapes: [{ layer: 'top', rect: [`x${n} - w / 2`, `-${end}`, `x${n} + w / 2`, end] }],
          vias: [
            { from: 'top', to: 'gnd', at: [`x${n}`, n % 2 ? `w / 2 - ${end}` : `${end} - w / 2`], diameter: 'drill' },
          ],
        };
      }),
      feeds: [
        tappedFeed('-w / 2', 'tap - l1 / 2', 2),
        tappedFeed(`x${order} + w / 2`, order % 2 ? 'tap - l1 / 2' : 'l1 / 2 - tap', 0),
      ],
      steps: rowSteps(order, 'tap'),
    };
  },
};
