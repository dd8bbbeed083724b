// The ideal filter that a design aims at, and whether any can meet the specification.

import QuickLRU from 'quick-lru';
import { DESIGN } from '../../common/defaults.js';
import { clamp, greatest, least, linspace, minBy, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { scaleOf } from '../../rf/filters/extract.js';
import type { CouplingMatrix, Scale } from '../../rf/filters/folded.js';
import { hertzAt, omegaOf } from '../../rf/filters/folded.js';
import { idealResponse, synthesise } from '../../rf/filters/synthesis.js';
import type { Entry } from '../../rf/network.js';
import { decibels, traceOf } from '../../rf/network.js';
import type { Span, Specification } from './specification.js';

export interface Prototype extends CouplingMatrix {
  scale: Scale;
  /** The ideal filter's margins in dB, at their worst. */
  margins: { returnLoss: number; insertionLoss: number; stop: number[] };
}

export interface Choices {
  /** Whether a cross coupling may, or must, give a pair of zeros. */
  zeros: 'never' | 'if needed' | 'always';
  /** The most that the band may be widened. */
  widest: number;
}

/** A stop band belongs to the band that it is nearest, unless it is so far off that only spurious modes matter. */
function stopsOf({ stop, bands }: Specification, band: Span): Specification['stop'] {
  const apart = (a: Span, b: Span): number => Math.max(Math.log(a.from / b.to), Math.log(b.from / a.to));
  return stop.map((own) => (minBy(bands, (other) => apart(own, other)) === band ? own : { ...own, below: Infinity }));
}

const worstOf = ({ returnLoss, insertionLoss, stop }: Prototype['margins']): number =>
  least([returnLoss, 5 * insertionLoss, ...stop]);

/** A design asks for the same few prototypes many times. */
const synthesised = new QuickLRU<string, ReturnType<typeof synthesise>>({ maxSize: 200 });

function bestOf(spec: Specification, band: Span, q: number, zeros: (number | undefined)[], widest: number): Prototype {
  const { order } = spec;
  const [asked, stops] = [scaleOf(band.from, band.to), stopsOf(spec, band)];
  const stopPoints = stops.map(({ from, to, below }) => (below < Infinity ? linspace(from, to, 7) : []));
  const candidates = zeros.flatMap((zero) =>
    [0.3, 2, 4, 6].flatMap((more) => {
      // The couplings of one band serve every width, in proportion.
      const unit = { order, center: 1, bandwidth: 0.1, returnLoss: spec.returnLoss + more, zero, exact: true };
      const design = synthesised.get(JSON.stringify(unit)) ?? synthesise(unit);
      synthesised.set(JSON.stringify(unit), design);
      return linspace(1, widest, 7).flatMap((wider) =>
        [0, -0.6, 0.6].map((lean) => {
          const scale = { centre: hertzAt(asked, lean * (wider - 1)), fraction: wider * asked.fraction };
          const ratio = scale.fraction / unit.bandwidth;
          const levels = (frequencies: number[], entry: Entry): number[] =>
            traceOf(
              idealResponse(
                unit,
                design,
                frequencies.map((hertz) => hertzAt({ centre: 1, fraction: 0.1 }, omegaOf(scale, hertz))),
                q * ratio,
              ),
              entry,
            ).map(decibels);
          const marginsWith = (drift: number): Prototype['margins'] => {
            const edges = [band.from * (1 - drift), band.to * (1 + drift)];
            return {
              returnLoss: Math.min(more, -greatest(levels(edges, [0, 0])) - spec.returnLoss),
              insertionLoss: least(levels(edges, [1, 0])) + spec.insertionLoss,
              stop: stops.map(
                ({ below, from }, n) =>
                  below -
                  greatest(
                    levels(
                      stopPoints[n].map((hertz) => hertz * (1 + (from > band.to ? -drift : drift))),
                      [1, 0],
                    ),
                  ),
              ),
            };
          };
          const margins = marginsWith(0);
          const score =
            3 * Math.min(DESIGN.margin, worstOf(margins)) +
            clamp(worstOf(marginsWith(DESIGN.drift)), -6, 2) -
            0.3 * wider -
            0.1 * Math.abs(lean) +
            0.02 * (zero ?? 0);
          const couplings = Object.fromEntries(Object.entries(design.couplings).map(([pair, k]) => [pair, k * ratio]));
          const qe: [number, number] = [design.qe / ratio, design.qe / ratio];
          return { score, scale, margins, couplings, qe, q, frequencies: Array(order).fill(scale.centre) };
        }),
      );
    }),
  );
  return minBy(candidates, ({ score }) => -score);
}

export function choosePrototype(spec: Specification, band: Span, q: number, { zeros, widest }: Choices): Prototype {
  const places = spec.order >= 4 && spec.order % 2 === 0 && zeros !== 'never' ? [1.3, 1.5, 1.8, 2.2, 2.7] : [];
  const crossed = (): Prototype => bestOf(spec, band, q, places, widest);
  if (zeros === 'always' && places.length) return crossed();
  const plain = bestOf(spec, band, q, [undefined], widest);
  if (!places.length || least(plain.margins.stop) >= DESIGN.margin / 2) return plain;
  return minBy([plain, crossed()], ({ margins }) => -worstOf(margins));
}

/** Refuses a band that even the ideal filter misses, with the nearest specification that it meets. */
export function checkReach(spec: Specification, band: Span, q: number, choices: Choices, orders: number[]): void {
  const { read, order } = spec;
  const stopsAt = (own: number): number[] =>
    choosePrototype({ ...spec, order: own, insertionLoss: 100 }, band, 1e9, { ...choices, widest: 1 }).margins.stop;
  const margins = stopsAt(order);
  const worst = minBy(range(margins.length), (n) => margins[n]);
  if (margins[worst] < -DESIGN.hopeless) {
    // Advice must hold on a real board. That needs margin in its pass band, and its skirts are unequal.
    const safe = (own: number): number[] =>
      choosePrototype(
        { ...spec, order: own, returnLoss: spec.returnLoss + DESIGN.margin, insertionLoss: 100 },
        band,
        1e9,
        { zeros: 'never', widest: 1 },
      ).margins.stop.map((margin) => margin - DESIGN.margin);
    const needed = range(order + 1, 10).find((own) => least(safe(own)) >= 0);
    const eased = safe(order).flatMap((margin, n) => {
      const { from, to, below } = spec.stop[n];
      const level = clamp(Math.ceil(below - margin), -DESIGN.isolation, -1);
      const name = n === worst ? 'it' : `the one from ${formatHertz(from)} to ${formatHertz(to)}`;
      return margin < Infinity && level > below ? [{ n, text: `${name} to ${level} dB` }] : [];
    });
    const fix = !needed
      ? 'Even order 9 is too low. Move the stop band out'
      : orders.includes(needed)
        ? `It needs order ${needed}${spec.stop[worst].below < -DESIGN.isolation && !spec.box ? ', and a box against leaks' : ''}. Write that`
        : `It needs order ${needed}, which this topology lacks. Move the stop band out`;
    const levels = eased.toSorted((a, b) => +(b.n === worst) - +(a.n === worst)).map(({ text }) => text);
    read
      .at('stop', worst)
      .fail(`order ${order} cannot reach ${spec.stop[worst].below} dB here. ${fix}, or ease ${levels.join(', and ')}.`);
  }
  // The loss is least in the widest band that the stop bands allow.
  const lossless = {
    ...spec,
    stop: spec.stop.map((own, n) => ({ ...own, below: own.below - Math.min(0, margins[n]) })),
  };
  const lossAllowing = (insertionLoss: number): number =>
    insertionLoss - choosePrototype({ ...lossless, insertionLoss }, band, q, choices).margins.insertionLoss;
  const loss = lossAllowing(spec.insertionLoss);
  if (loss > 1.25 * spec.insertionLoss)
    read
      .at('insertionLoss')
      .fail(
        `resonators on this laminate have a Q of about ${rounded(q, 2)}, which costs ${loss.toFixed(1)} dB in this band. Allow ${Math.ceil(12.5 * loss) / 10} dB, widen the band, or choose a thicker board of lower loss.`,
      );
}
