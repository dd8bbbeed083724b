import { range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { ShapeData } from '../../../geometry/project/schema.js';
import type { Drawing, Topology } from '../plan.js';
import { gapOf, halfOf, lengthOf, numbered, rowPlaces, rowSteps } from '../plan.js';

/** Half-wave lines in a staircase, each beside its neighbours for half its length. The feeds end in lines of the same width. */
export const coupledLine: Topology = {
  orders: range(2, 10),
  zeros: 'never',
  impedances: [62, 75, 90, 110],
  plan(board, w, [{ scale }], { order }) {
    const quarter = board.wavelength(w, scale.centre) / 4;
    const last = `${order - 1} * pitch`;
    return {
      legend: 'l: the length of each resonator. s: the spacings. s0: the gap to the feeds.',
      stack: board.stack(),
      sizes: {
        ...numbered('l', Math.ceil(order / 2), () => lengthOf(2 * quarter - 0.6 * board.height)),
        s0: { ...gapOf(board), start: Math.max(1.2 * board.minimum, 0.3 * board.height) },
        ...numbered('s', Math.floor(order / 2), () => gapOf(board)),
      },
      fixed: {
        w,
        pitch: rounded(quarter, 3),
        // The wide line stops short of the resonator's end.
        arm: rounded(quarter + Math.max(board.minimum, board.height / 2), 3),
        feed: board.feed,
        lead: rounded(2 * board.feed, 2),
        ...rowPlaces(order, 'w', 'y'),
      },
      resonators: range(1, order + 1).map((n) => {
        const end = `l${halfOf(n, order)} / 2`;
        return { shapes: [{ layer: 'top', rect: [`-${end}`, 0, end, 'w'], move: [`${n - 1} * pitch`, `y${n}`] }] };
      }),
      feeds: [0, 1].map((end): Drawing => {
        const placing: Partial<ShapeData> = end ? { turn: 180, move: [last, `y${order} + w`] } : {};
        return {
          shapes: [
            { layer: 'top', rect: ['-arm', '-s0 - w', 0, '-s0'], ...placing },
            { layer: 'top', rect: ['-arm - lead', '-s0 - feed', '-arm', '-s0'], ...placing },
          ],
          ports: [
            {
              layer: 'top',
              at: end ? [`${last} + arm + lead`, `y${order} + w + s0 + feed / 2`] : ['-arm - lead', '-s0 - feed / 2'],
            },
          ],
        };
      }),
      steps: rowSteps(order, 's0'),
    };
  },
};
