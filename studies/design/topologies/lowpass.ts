// Short lengths of narrow and of wide line in turn, as the inductors and capacitors of a ladder. A slot in the
// ground under each narrow line adds inductance, so the sections are shorter, and the stop band reaches further.

import { type Complex, complex, ONE } from '../../../common/complex.js';
import { DESIGN } from '../../../common/defaults.js';
import { byDifferences, leastSquares } from '../../../common/least-squares.js';
import { greatest, LIGHT_SPEED, least, linspace, MU0, minBy, range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { ShapeData } from '../../../geometry/project/schema.js';
import { chebyshev } from '../../../rf/filters/synthesis.js';
import { decibels } from '../../../rf/network.js';
import type { Topology } from '../plan.js';
import { halfOf, numbered } from '../plan.js';
import type { Specification } from '../specification.js';
import type { Substrate } from '../substrate.js';

/** S11 and S21 of a chain of lines between 50 Ω ports. */
function chain(lines: { impedance: number; turn: Complex }[]): [Complex, Complex] {
  let [voltage, current] = [ONE, ONE];
  for (const { impedance, turn } of lines) {
    const [up, down] = [turn.exp(), turn.scale(-1).exp()];
    const [cosh, sinh] = [up.add(down).scale(0.5), up.sub(down).scale(0.5)];
    [voltage, current] = [
      cosh.mul(voltage).add(sinh.mul(current).scale(impedance / 50)),
      sinh
        .mul(voltage)
        .scale(50 / impedance)
        .add(cosh.mul(current)),
    ];
  }
  return [voltage.sub(current).div(voltage.add(current)), complex(2).div(voltage.add(current))];
}

/** The lengths that best meet the specification as plain lines, from Chebyshev's ladder, and their margins in dB. `added` is in H/m. */
function fitLengths(
  board: Substrate,
  widths: number[],
  spec: Specification,
  added: (width: number) => number,
): { lengths: number[]; stop: number[]; loss: number; cost: number } {
  const [{ from, to }] = spec.bands;
  const order = widths.length;
  const linesAt = (hertz: number) =>
    widths.map((width) => {
      const { impedance, effectivePermittivity } = board.line(width, hertz);
      const slower = Math.sqrt(1 + (added(width) * LIGHT_SPEED) / (impedance * Math.sqrt(effectivePermittivity)));
      return {
        impedance: slower * impedance,
        gamma: complex(0.5 / board.q(width, hertz), 1).scale((2 * Math.PI * slower) / board.wavelength(width, hertz)),
      };
    });
  const [pass, ...stops] = [
    linspace(from, to, 4 * order),
    ...spec.stop.map((band) => linspace(band.from, band.to, 9)),
  ].map((own) => own.map(linesAt));
  const unit = board.wavelength(board.feed, to) / (2 * Math.PI);
  const levels = (x: number[], points: typeof pass, entry: number): number[] =>
    points.map((lines) =>
      decibels(chain(lines.map(({ impedance, gamma }, n) => ({ impedance, turn: gamma.scale(unit * x[n]) })))[entry]),
    );
  const g = chebyshev(order, 1 / Math.sqrt(10 ** ((spec.returnLoss + DESIGN.margin) / 10) - 1));
  const start = linesAt(to).map(
    ({ impedance, gamma }, n) =>
      Math.asin(Math.min(0.9, 0.85 * g[n + 1] * Math.min(impedance / 50, 50 / impedance))) / (gamma.im * unit),
  );
  const misses = (x: number[]): number[] =>
    [
      ...levels(x, pass, 0).map((level) => 2 * (level + spec.returnLoss + DESIGN.margin)),
      ...levels(x, pass, 1).map((level) => -4 * (level + spec.insertionLoss)),
      ...spec.stop.flatMap(({ below }, n) => levels(x, stops[n], 1).map((level) => level - below + DESIGN.margin / 2)),
    ].map((miss) => Math.max(0, miss));
  const { x, cost } = leastSquares(
    byDifferences(misses),
    start,
    start.map(() => [(1.5 * board.minimum) / unit, 2]),
  );
  return {
    lengths: x.map((own) => unit * own),
    stop: spec.stop.map(({ below }, n) => below - greatest(levels(x, stops[n], 1))),
    loss: -least(levels(x, pass, 1)),
    cost,
  };
}

/** A square hole of side a in a sheet has about 1.25·μ0·a. A dumbbell's two are in parallel, and fill most of their section. */
const SLOT_INDUCTANCE = 0.5 * MU0;

const lowpass = (slotted: boolean): Topology => ({
  orders: range(2, 10),
  zeros: 'never',
  impedances: [130],
  plan(board, _, __, spec) {
    const { order, read } = spec;
    const top = greatest([2 * spec.bands[0].to, ...spec.stop.map(({ to }) => to)]);
    const narrow = board.widthOf(slotted ? 100 : 130, 1.1 * board.minimum);
    // A wide line must not resonate across its width.
    const wide = rounded(
      Math.max(
        1.5 * board.feed,
        Math.min(board.widthOf(15), board.wavelength(board.widthOf(15), top) / (slotted ? 2 : 2.6)),
      ),
      3,
    );
    const ladderOf = (count: number) =>
      minBy(
        [0, 1].map((first) => {
          const widths = range(count).map((n) => ((n + first) % 2 ? wide : narrow));
          return {
            widths,
            ...fitLengths(board, widths, spec, (width) => (slotted && width === narrow ? SLOT_INDUCTANCE : 0)),
          };
        }),
        ({ cost }) => cost,
      );
    const { widths, lengths, stop, loss } = ladderOf(order);
    const worst = minBy(range(stop.length), (n) => stop[n]);
    if (stop[worst] < -DESIGN.hopeless) {
      const needed = range(order + 1, 10).find((own) => least(ladderOf(own).stop) >= DESIGN.margin / 2);
      read
        .at('stop', worst)
        .fail(
          `order ${order} cannot reach ${spec.stop[worst].below} dB here. ${needed ? `It needs order ${needed}. Write that` : 'Even order 9 is too low. Move or narrow the stop band'}, or ease it to ${Math.min(-1, Math.max(-DESIGN.isolation, Math.ceil(spec.stop[worst].below - stop[worst]) + 1.5 * DESIGN.margin))} dB.`,
        );
    }
    if (loss > 1.25 * spec.insertionLoss)
      read
        .at('insertionLoss')
        .fail(
          `lines on this laminate have a Q of about ${rounded(board.q(narrow, spec.bands[0].to), 2)}, which costs ${loss.toFixed(2)} dB. Allow ${Math.ceil(15 * loss) / 10} dB, or choose a board of lower loss.`,
        );

    // A ladder of even order ends in unlike sections, so it has no two equal halves.
    const index = (n: number): number => (order % 2 ? halfOf(n, order) : n);
    const section = (from: string, to: string, width: string): ShapeData => ({
      layer: 'top',
      rect: [from, `-${width} / 2`, to, `${width} / 2`],
    });
    const slot = (n: number): ShapeData => ({
      layer: 'gnd',
      part: 'dumbbell-slot',
      with: { a: `0.8 * l${index(n)}`, b: `head${index(n)}`, gap: 'neck', length: 'span' },
      move: [`(x${n - 1} + x${n}) / 2`, 0],
    });
    const slots = slotted ? range(1, order + 1).filter((n) => widths[n - 1] === narrow) : [];
    const neck = rounded(Math.max(board.minimum, board.height / 2), 2);
    const sizes = numbered('l', order % 2 ? (order + 1) / 2 : order, (n) => {
      // The fringes of the steps add about a third of the board's thickness to each section.
      const start = Math.max(
        1.5 * board.minimum,
        0.6 * lengths[n - 1],
        (lengths[n - 1] + lengths[order % 2 ? order - n : n - 1]) / 2 - board.height / 3,
      );
      const low = slots.includes(n) ? Math.max(2 * neck, 5 * board.minimum) : board.minimum;
      return { start: Math.max(start, 1.1 * low), low, high: 3 * Math.max(start, low), reach: 0.5 };
    });
    for (const n of slots) sizes[`head${index(n)}`] = { ...sizes[`l${index(n)}`], low: board.minimum, reach: 0.7 };
    return {
      legend: `l: the length of each section.${slotted ? ' head: the width of each end of the dumbbell slot under it.' : ''}`,
      stack: board.stack(),
      sizes,
      fixed: {
        ...(slotted && { neck, span: rounded(narrow + board.height, 3) }),
        narrow,
        wide,
        feed: board.feed,
        lead: rounded(2 * board.feed, 2),
        x0: 0,
        ...numbered('x', order, (n) => `x${n - 1} + l${index(n)}`),
      },
      resonators: widths.map((width, n) => ({
        shapes: [
          section(`x${n}`, `x${n + 1}`, width === wide ? 'wide' : 'narrow'),
          ...(slots.includes(n + 1) ? [slot(n + 1)] : []),
        ],
      })),
      feeds: [
        { shapes: [section('-lead', 'x0', 'feed')], ports: [{ layer: 'top', at: ['-lead', 0] }] },
        {
          shapes: [section(`x${order}`, `x${order} + lead`, 'feed')],
          ports: [{ layer: 'top', at: [`x${order} + lead`, 0] }],
        },
      ],
      steps: [],
    };
  },
});

export const steppedLowpass = lowpass(false);
export const dgsLowpass = lowpass(true);
