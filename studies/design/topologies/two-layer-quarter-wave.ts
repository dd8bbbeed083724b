import { range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import { steppedResonator } from '../../../rf/lines/lines.js';
import type { Drawing, Size, Topology } from '../plan.js';
import { bandRatio, halfOf, numbered } from '../plan.js';
import { tappedFeed } from '../tap.js';

/**
 * Quarter-wave stepped-impedance resonators side by side, on the upper and the lower board in turn. Each has a wide foot,
 * grounded by a via, and a narrow open tip. An aperture between two feet couples them. Both bands' currents are greatest
 * at the via, so an aperture there couples both alike, and one further up couples the upper band less.
 */
export const twoLayerQuarterWave: Topology = {
  orders: range(2, 10),
  zeros: 'never',
  impedances: [90],
  plan(board, narrow, [lower, upper], spec) {
    const { minimum, height } = board;
    const { order } = spec;
    const { centre } = lower.scale;
    const ratio = bandRatio(spec, [lower, upper], [1.9, 2.8]);
    const ideal = steppedResonator(1, ratio, undefined, true);
    // The via and the apertures add inductance to the foot, so its line needs less.
    const footImpedance = board.line(narrow, centre).impedance / (1.25 * ideal.ratio);
    const wide = Math.max(board.widthOf(footImpedance), rounded(4 * minimum, 3));
    // Equal sections give both modes the same current at the via. A shorter foot favours the upper one.
    const [foot, tip] = [0.9 * board.wavelength(wide, centre), 1.1 * board.wavelength(narrow, centre)].map(
      (length) => (ideal.inner * length) / (2 * Math.PI),
    );
    const unit = board.wavelength(wide, centre) / 100;
    const [drill, web] = [Math.min(wide / 3, wide - 2.1 * minimum), Math.max(minimum, height / 2)];
    const pitch = Math.max(1.1 * wide, wide / 2 + 2.6 * height);
    const tapWidth = board.widthOf(95, minimum);
    const [kinds, pairs] = [Math.ceil(order / 2), Math.floor(order / 2)];
    const section = (start: number): Size => ({ start, low: 0.5 * start, high: 1.5 * start, reach: 0.2 });
    const layerOf = (n: number): string => (n % 2 ? 'top' : 'bottom');
    const resonator = (n: number): Drawing => {
      const [layer, own] = [layerOf(n), halfOf(n, order)];
      return {
        shapes: [
          { layer, rect: ['-wide / 2', '-drill', 'wide / 2', `foot${own}`], move: [`x${n}`, 0] },
          { layer, rect: [`-w${own} / 2`, 0, `w${own} / 2`, `tip${own}`], move: [`x${n}`, `foot${own}`] },
        ],
        vias: [{ from: layer, to: 'gnd', at: [`x${n}`, 0], diameter: 'drill' }],
      };
    };
    const aperture = (n: number): Drawing => {
      const own = halfOf(n, order - 1);
      // Neighbours share a foot, and leave a web between them. At each end there is room to run right under it.
      const [left, right] = [
        n > 1 ? `x${n} + web / 2` : '-over',
        `x${n + 1} ${n < order - 1 ? '- web / 2' : '+ over'}`,
      ];
      return { shapes: [{ layer: 'gnd', rect: [left, `ay${own}`, right, `ay${own} + dy${own}`] }] };
    };
    return {
      legend:
        "foot, tip: the wide and the narrow section of each resonator. w: the tip's width. tap: from the via to the feeds.\ndy: the length of each aperture. ay: from the vias to it. pitch: between its two resonators.\nover: how far the outer apertures run past the outer vias.",
      stack: board.stack(2),
      sizes: {
        ...numbered('foot', kinds, () => section(foot - height)),
        ...numbered('tip', kinds, () => section(tip)),
        ...numbered('w', kinds, () => ({ start: narrow, low: minimum, high: 0.8 * wide, reach: 0.6 })),
        ...numbered('dy', pairs, (n) => ({
          start: (n > 1 ? 2.5 : 1.5) * unit,
          low: minimum,
          high: 10 * unit,
          reach: 0.6,
        })),
        ...numbered('ay', pairs, () => ({
          start: 1.5 * drill,
          low: rounded(0.8 * drill, 2),
          high: 10 * unit,
          reach: 0.7,
        })),
        ...numbered('pitch', pairs, () => ({ start: pitch, low: 0.7 * pitch, high: 1.6 * pitch, reach: 0.25 })),
        over: { start: wide / 4, low: minimum, high: 1.2 * wide, reach: 0.9 },
        tap: { start: 4.5 * unit, low: unit, high: 0.8 * foot, reach: 0.5 },
        tapWidth: { start: tapWidth, low: minimum, high: 0.9 * board.feed, reach: 0.6 },
        tapLength: { start: 11 * unit, low: 3 * unit, high: 22 * unit, reach: 0.4 },
      },
      fixed: {
        wide,
        drill: rounded(drill, 2),
        web: rounded(web, 2),
        feed: board.feed,
        lead: rounded(1.1 * board.feed, 2),
        ...numbered('x', order, (n) => (n > 1 ? `x${n - 1} + pitch${halfOf(n - 1, order - 1)}` : 0)),
      },
      resonators: range(1, order + 1).map(resonator),
      between: Object.fromEntries(range(1, order).map((n) => [`${n}-${n + 1}`, aperture(n)])),
      feeds: [tappedFeed('-wide / 2', 'tap', 2), tappedFeed(`x${order} + wide / 2`, 'tap', 0, layerOf(order))],
      steps: [
        {
          resonators: [1],
          vary: ['tip1', 'w1'],
          also: { ...numbered('w', kinds, () => 'w1'), ...numbered('tip', kinds, () => 'tip1') },
        },
        ...range(1, pairs + 1).map((n) => ({
          resonators: [n, n + 1],
          vary: [`dy${n}`, `ay${n}`, `pitch${n}`, ...(n > 1 ? [] : ['over'])],
        })),
        { resonators: [1], fed: true, vary: ['tap', 'tapWidth', 'tapLength', 'tip1', 'w1'] },
      ],
    };
  },
};
