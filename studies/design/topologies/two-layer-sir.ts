import { clamp } from '../../../common/numbers.js';
import { formatHertz, rounded } from '../../../common/text.js';
import type { ShapeData } from '../../../geometry/project/schema.js';
import type { Drawing, Size, Topology } from '../plan.js';
import { gapOf } from '../plan.js';
import { tappedFeed } from '../tap.js';

/**
 * Four folded stepped-impedance resonators on two boards back to back, after Promprathom (2007). 1 and 4 face each other
 * with their open ends, 2 and 3 with their bases, and an aperture in the shared ground couples each to the one under it.
 * The width of the folded ends sets the ratio of the bands.
 */
export const twoLayerSir: Topology = {
  orders: [4],
  zeros: 'always',
  impedances: [85],
  plan(board, width, [lower, upper], { read }) {
    const { minimum, height } = board;
    const ratio = upper.scale.centre / lower.scale.centre;
    if (ratio < 1.8 || ratio > 2.8)
      read
        .at('bands')
        .fail(
          `the second band lies ${rounded(ratio, 3)} times as high as the first, and this resonator reaches from 1.8 to 2.8. The nearest is ${formatHertz(clamp(ratio, 1.8, 2.8) * lower.scale.centre, 3)}.`,
        );
    // The proportions of the thesis's resonator, in hundredths of a wavelength.
    const unit = board.wavelength(width, lower.scale.centre) / 100;
    const w = rounded(Math.max(1.5 * minimum, Math.min(width, 1.3 * unit)), 3);
    const resonator = (pair: string): Record<string, Size> => ({
      [`side${pair}`]: { start: 6 * unit, low: 3 * unit, high: 11 * unit, reach: 0.2 },
      [`end${pair}`]: { start: 3 * unit, low: Math.max(minimum, 0.5 * unit), high: 8 * unit, reach: 0.3 },
      [`slit${pair}`]: { start: Math.max(1.4 * unit, 1.5 * minimum), low: minimum, high: 6 * unit, reach: 0.9 },
    });
    const sir = (pair: string): Partial<ShapeData> => ({
      part: 'folded-sir',
      with: {
        w1: 'w',
        l1: `side${pair}`,
        l2: `base${pair}`,
        w2: `end${pair}`,
        l3: 'neck',
        l4: `side${pair} + w - gap`,
      },
    });
    const aperture = (y: string): Drawing => ({
      shapes: [{ layer: 'gnd', part: 'rectangle-slot', with: { a: 'dx', b: 'dy' }, move: ['-ax', y] }],
    });
    const tapWidth = board.widthOf(95, minimum);
    return {
      legend:
        'side, end, slit: of resonators 1 and 4, and 2 and 3. d: their spacings.\ndx, dy, ax, ay: the apertures. tap: from the base to the feeds.',
      stack: board.stack(2),
      sizes: {
        ...resonator('14'),
        ...resonator('23'),
        d14: gapOf(board),
        d23: gapOf(board),
        dx: { start: 3.5 * unit, low: Math.max(minimum, unit), high: 9 * unit, reach: 0.5 },
        dy: { start: 4.5 * unit, low: Math.max(minimum, unit), high: 7 * unit, reach: 0.3 },
        ax: { start: 4.7 * unit, low: 2 * unit, high: 10 * unit, reach: 0.4 },
        ay: { start: 5 * unit, low: 3.5 * unit + minimum, high: 9 * unit, reach: 0.3 },
        tap: { start: w + 0.75 * tapWidth, low: rounded(w + 0.55 * tapWidth, 3), high: 5 * unit, reach: 0.8 },
        tapWidth: { start: tapWidth, low: minimum, high: rounded(1.08 * tapWidth, 3), reach: 0.6 },
        tapLength: { start: 11 * unit, low: 3 * unit, high: 22 * unit, reach: 0.4 },
      },
      fixed: {
        w,
        neck: rounded(Math.max(minimum, 1.4 * unit), 3),
        gap: rounded(Math.max(1.2 * minimum, 0.4 * height), 3),
        feed: board.feed,
        lead: rounded(1.1 * board.feed, 2),
        base14: '2 * (w + neck + end14) + slit14',
        base23: '2 * (w + neck + end23) + slit23',
        top: 'd14 / 2 + side14 + 2 * w',
      },
      resonators: [
        { shapes: [{ layer: 'top', ...sir('14'), move: [0, '-top'] }] },
        { shapes: [{ layer: 'bottom', ...sir('23'), mirror: 'y', move: [0, '-d23 / 2'] }] },
        { shapes: [{ layer: 'bottom', ...sir('23'), move: [0, 'd23 / 2'] }] },
        { shapes: [{ layer: 'top', ...sir('14'), mirror: 'y', move: [0, 'top'] }] },
      ],
      between: { '1-2': aperture('-ay'), '3-4': aperture('ay') },
      feeds: [tappedFeed('base14 / 2', 'tap - top', 0), tappedFeed('base14 / 2', 'top - tap', 0)],
      steps: [
        { resonators: [1], vary: ['side14', 'end14'], also: { side23: 'side14', end23: 'end14' } },
        { resonators: [2, 3], vary: ['d23'] },
        { resonators: [1, 4], vary: ['d14'] },
        { resonators: [1, 2], vary: ['dx', 'ax', 'ay'] },
        { resonators: [1], fed: true, vary: ['tap', 'tapWidth', 'tapLength', 'side14', 'end14'] },
      ],
    };
  },
};
