// Half-wave lines bent into loops (Hong and Lancaster, chapter 10). Each is `side` wide, and l from its back to its gap.

import { range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { Value } from '../../../geometry/project/reader.js';
import type { Drawing, Plan, Topology } from '../plan.js';
import { gapOf, halfOf, lengthOf, numbered, rowPlaces, rowSteps } from '../plan.js';
import { planTap, tappedFeed } from '../tap.js';

const loop = (n: number, turn: number, x: string, y: string): Drawing => ({
  shapes: [
    {
      layer: 'top',
      part: 'open-loop',
      with: { w: 'w', a: 'side', b: `l${n}`, gap: 'gap' },
      ...(turn && { turn }),
      move: [x, y],
    },
  ],
});

type Arrangement = Pick<Plan, 'resonators' | 'feeds' | 'steps'> & { places: Record<string, Value> };

/** Side by side, with their gaps up and down in turn. */
function row(order: number): Arrangement {
  return {
    places: rowPlaces(order, 'side'),
    resonators: range(1, order + 1).map((n) =>
      loop(halfOf(n, order), n % 2 ? 0 : 180, `x${n}`, `${n % 2 ? '-' : ''}l${halfOf(n, order)} / 2`),
    ),
    feeds: [
      tappedFeed('-tap', '-l1 / 2', 3),
      tappedFeed(`x${order} + tap`, `${order % 2 ? '-' : ''}l1 / 2`, order % 2 ? 3 : 1),
    ],
    steps: rowSteps(order, 'tap'),
  };
}

/**
 * The middle four form a square. Its upper two meet back to back, which couples them magnetically, and its lower two gap
 * to gap, which couples them electrically. The others run outward from the lower two. x1, x2, … are on the right.
 */
function quadruplet(order: number): Arrangement {
  const middle = order / 2;
  const half = (sign: string): Drawing[] =>
    range(1, middle + 1).map((n) => {
      if (n === middle) return loop(n, sign ? 90 : 270, `${sign}s${n} / 2`, `side + s${n - 1}`);
      if (n === middle - 1) return loop(n, sign ? 270 : 90, `${sign}x${n}`, '0');
      return loop(n, (middle - n) % 2 ? 180 : 0, `${sign}x${n}`, `${(middle - n) % 2 ? '' : '-'}l${n} / 2`);
    });
  const feed = (sign: string): Drawing =>
    middle === 2
      ? tappedFeed(`${sign}x1`, '-tap', sign ? 2 : 0)
      : tappedFeed(`${sign}(x1 + tap)`, `${middle % 2 ? '-' : ''}l1 / 2`, middle % 2 ? 3 : 1);
  const [first, ...rest] = rowSteps(order, 'tap');
  return {
    places: numbered('x', middle - 1, (n) =>
      n === middle - 1 ? `cross / 2 + l${n}` : `x${n + 1} + s${n} + side${n === middle - 2 ? ' / 2' : ''}`,
    ),
    resonators: [...half('-'), ...half('').reverse()],
    feeds: [feed('-'), feed('')],
    steps: [
      first,
      { resonators: [middle - 1, middle + 2], vary: ['cross'] },
      { resonators: [middle, middle + 1], vary: [`s${middle}`] },
      ...rest.filter(({ vary }) => vary[0] !== `s${middle}`).map((step) => ({ ...step, also: {} })),
    ],
  };
}

export const openLoop: Topology = {
  orders: range(2, 10),
  zeros: 'if needed',
  impedances: [50, 65, 85],
  plan(board, w, [prototype], { order }) {
    const gap = rounded(Math.max(board.minimum, 0.8 * w), 2);
    const side = rounded((board.wavelength(w, prototype.scale.centre) / 2 + gap) / 4 + 1.4 * w, 3);
    const crossed = Object.keys(prototype.couplings).length >= order;
    const { places, ...drawing } = (crossed ? quadruplet : row)(order);
    const farthest = (own: number): number => (side - own) / 2 - 0.1 * w;
    const tap = planTap(board, w, prototype, Math.PI, (own) => [own / 4, farthest(own)]);
    return {
      legend: `l: the depth of each loop. s: the spacings. ${crossed ? 'cross: that of the cross coupling. ' : ''}tap: from the middle of the back to the feeds.`,
      stack: board.stack(),
      sizes: {
        ...numbered('l', Math.ceil(order / 2), () => ({ ...lengthOf(side, 2 * w + board.minimum), reach: 0.12 })),
        ...numbered('s', Math.floor(order / 2), () => gapOf(board)),
        ...(crossed && { cross: gapOf(board) }),
        tap: {
          start: tap.start,
          low: rounded(w / 20, 2),
          high: rounded(farthest(Number(tap.fixed.tapWidth)), 3),
          reach: 0.4,
        },
      },
      fixed: { w, side, gap, ...tap.fixed, ...places },
      ...drawing,
    };
  },
};
