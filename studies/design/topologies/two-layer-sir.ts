import { clamp } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { ShapeData } from '../../../geometry/project/schema.js';
import type { DesignStep, Drawing, Plan, Size, Topology } from '../plan.js';
import { bandRatio, gapOf } from '../plan.js';
import { tappedFeed } from '../tap.js';

/** A resonator with its base at y. Its sizes are named after the pair that shares them, such as side14. */
const sir = (layer: string, pair: string, y: string, opens: 'up' | 'down'): Drawing => ({
  shapes: [
    {
      layer,
      part: 'folded-sir',
      with: {
        w1: 'w',
        l1: `side${pair}`,
        l2: `base${pair}`,
        w2: `end${pair}`,
        l3: 'neck',
        l4: `side${pair} + w - gap`,
      },
      ...(opens === 'down' && { mirror: 'y' }),
      move: [0, y],
    },
  ],
});

const aperture = (x: string, y: string): ShapeData => ({
  layer: 'gnd',
  part: 'rectangle-slot',
  with: { a: 'dx', b: 'dy' },
  move: [x, y],
});

interface Arrangement extends Pick<Plan, 'resonators' | 'between' | 'feeds' | 'fixed'> {
  /** The resonators that share their sizes, the fed ones first; and those that face each other on one board. */
  pairs: string[];
  spacings: string[];
  /** The first two that an aperture couples. */
  stacked: number[];
}

/** One resonator over the other. Two apertures keep it the same from both ends. */
const DOUBLET: Arrangement = {
  pairs: ['12'],
  spacings: [],
  stacked: [1, 2],
  fixed: { top: 'side12 / 2 + w' },
  resonators: [sir('top', '12', '-top', 'up'), sir('bottom', '12', 'top', 'down')],
  between: { '1-2': { shapes: [aperture('-ax', 'top - ay'), aperture('ax', 'ay - top')] } },
  feeds: [tappedFeed('base12 / 2', 'tap - top', 0), tappedFeed('-base12 / 2', 'top - tap', 2, 'bottom')],
};

/** The cross-coupled four, from resonator n on. */
function quadruplet(n: number): Arrangement {
  const [outer, inner] = [`${n}${n + 3}`, `${n + 1}${n + 2}`];
  return {
    pairs: [outer, inner],
    spacings: [inner, outer],
    stacked: [n, n + 1],
    fixed: { top: `d${outer} / 2 + side${outer} + 2 * w` },
    resonators: [
      sir('top', outer, '-top', 'up'),
      sir('bottom', inner, `-d${inner} / 2`, 'down'),
      sir('bottom', inner, `d${inner} / 2`, 'up'),
      sir('top', outer, 'top', 'down'),
    ],
    between: {
      [`${n}-${n + 1}`]: { shapes: [aperture('-ax', '-ay')] },
      [`${n + 2}-${n + 3}`]: { shapes: [aperture('-ax', 'ay')] },
    },
    feeds: [tappedFeed(`base${outer} / 2`, 'tap - top', 0), tappedFeed(`base${outer} / 2`, 'top - tap', 0)],
  };
}

/** One more on each side of the four, base to base. */
function sextuplet(): Arrangement {
  const four = quadruplet(2);
  return {
    ...four,
    pairs: ['16', ...four.pairs],
    spacings: ['12', ...four.spacings],
    resonators: [sir('top', '16', '-top - d12', 'down'), ...four.resonators, sir('top', '16', 'top + d12', 'up')],
    feeds: [tappedFeed('base16 / 2', '-top - d12 - tap', 0), tappedFeed('base16 / 2', 'top + d12 + tap', 0)],
  };
}

/**
 * Folded stepped-impedance resonators on two boards back to back, after Promprathom (2007). Of his four, 1 and 4 face each
 * other with their open ends, 2 and 3 with their bases, and an aperture in the shared ground couples each to the one under
 * it. The width of the folded ends sets the ratio of the bands.
 */
export const twoLayerSir: Topology = {
  orders: [2, 4, 6],
  zeros: 'always',
  impedances: [85],
  plan(board, width, [lower, upper], spec) {
    const { minimum, height } = board;
    const { pairs, spacings, stacked, fixed, ...drawing } =
      spec.order === 2 ? DOUBLET : spec.order === 4 ? quadruplet(1) : sextuplet();
    const ratio = bandRatio(spec, [lower, upper], [1.8, 2.8]);
    // The proportions of the thesis's resonator, in hundredths of a wavelength.
    const unit = board.wavelength(width, lower.scale.centre) / 100;
    // Bands an octave apart need a line of one width, whose ends keep away from each other and from the base.
    const plain = clamp((2.14 - ratio) / 0.14, 0, 1);
    // That line may be wide, for less loss. Bands far apart need a greater step, and so a narrower one.
    const narrow = width * clamp(1 - 1.2 * (ratio - 2.2), 0.4, 1);
    const w = rounded(Math.max(1.5 * minimum, clamp(narrow, 0.8 * plain * unit, 1.3 * unit)), 3);
    const between = (stepped: number, octave: number): number => unit * (stepped + plain * (octave - stepped));
    const [side, end, slit] = [between(6, 9), between(3, 0.9), Math.max(between(1.4, 4.5), 1.5 * minimum)];
    const neck = rounded(Math.max(minimum, 1.4 * unit), 3);
    const resonator = (pair: string): [string, Size][] => [
      [`side${pair}`, { start: side, low: 3 * unit, high: 13 * unit, reach: 0.2 }],
      [`end${pair}`, { start: end, low: Math.max(minimum, 0.3 * unit), high: 8 * unit, reach: 0.3 }],
      [`slit${pair}`, { start: slit, low: minimum, high: 8 * unit, reach: 0.9 - 0.5 * plain }],
    ];
    const tapWidth = board.widthOf(95, minimum);
    const [first, ...others] = pairs;
    // A narrow slit between the open ends lowers the first mode alone.
    const names = ['side', 'end', ...(ratio > 2.25 || ratio < 1.98 ? ['slit'] : [])];
    const own = names.map((name) => name + first);
    const steps: DesignStep[] = [
      {
        resonators: [1],
        vary: own,
        also: Object.fromEntries(others.flatMap((pair) => names.map((name) => [name + pair, name + first]))),
      },
      ...spacings.map((pair) => ({ resonators: [...pair].map(Number), vary: [`d${pair}`] })),
      { resonators: stacked, vary: ['dx', 'ax', 'ay'] },
      { resonators: [1], fed: true, vary: ['tap', 'tapWidth', 'tapLength', ...own] },
    ];
    return {
      legend: `side, end, slit: of resonators ${pairs.map((pair) => [...pair].join(' and ')).join(', and ')}.${spacings.length ? ' d: their spacings.' : ''}\ndx, dy, ax, ay: the apertures. tap: from the base to the feeds.`,
      stack: board.stack(2),
      sizes: {
        ...Object.fromEntries(pairs.flatMap(resonator)),
        ...Object.fromEntries(spacings.toSorted().map((pair) => [`d${pair}`, gapOf(board)])),
        dx: { start: between(3.5, 2.4), low: Math.max(minimum, unit), high: 9 * unit, reach: 0.5 },
        dy: {
          start: between(4.5, 2.6) / (spec.order === 2 ? 1.5 : 1),
          low: Math.max(minimum, unit),
          high: 7 * unit,
          reach: 0.3,
        },
        ax: { start: between(4.7, 5.1), low: 2 * unit, high: 10 * unit, reach: 0.4 },
        ay: { start: between(5, 5.4), low: 3.5 * unit + minimum, high: 9 * unit, reach: 0.3 },
        tap: { start: w + 0.75 * tapWidth, low: rounded(w + 0.55 * tapWidth, 3), high: 5 * unit, reach: 0.8 },
        tapWidth: { start: tapWidth, low: minimum, high: rounded(1.08 * tapWidth, 3), reach: 0.6 },
        tapLength: { start: between(11, 13), low: 3 * unit, high: 22 * unit, reach: 0.4 },
      },
      fixed: {
        w,
        neck,
        gap: rounded(Math.max(1.2 * minimum, 0.4 * height, plain * unit), 3),
        feed: board.feed,
        lead: rounded(1.1 * board.feed, 2),
        ...Object.fromEntries(pairs.map((pair) => [`base${pair}`, `2 * (w + neck + end${pair}) + slit${pair}`])),
        ...fixed,
      },
      ...drawing,
      steps,
    };
  },
};
