// A feed that taps a resonator. A tap θ from the point of no voltage gives Qe = (span / 2)·R / (Z·sin²θ), where the
// resonator is `span` radians long and R is what the feed presents.

import { minBy } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Value } from '../../geometry/project/reader.js';
import type { Drawing } from './plan.js';
import type { Prototype } from './prototype.js';
import type { Substrate } from './substrate.js';

export interface Tap {
  /** From the point of no voltage, along the resonator. */
  start: number;
  /** The parameters `feed`, `tapWidth`, `tapLength` and `lead`. */
  fixed: Record<string, Value>;
}

/**
 * `room` gives the nearest and farthest that a tap of some width may lie. Where a plain line would fall outside them,
 * a quarter-wave line changes R.
 */
export function planTap(
  board: Substrate,
  width: number,
  { qe, scale: { centre } }: Prototype,
  span: number,
  room: (width: number) => [number, number],
): Tap {
  const [beta, { impedance }] = [(2 * Math.PI) / board.wavelength(width, centre), board.line(width, centre)];
  const placeFor = (own: number): number =>
    Math.asin(
      Math.min(1, Math.sqrt(((span / 2) * board.line(own, centre).impedance ** 2) / (50 * impedance * qe[0]))),
    ) / beta;
  const widths = [50, 58, 44, 66, 38, 75, 33, 85, 100, 115, 130].map((ohms) => board.widthOf(ohms, board.minimum));
  const squeeze = (own: number): number =>
    Math.max(0, (1.25 * room(own)[0]) / placeFor(own) - 1, placeFor(own) / Math.max(1e-9, 0.8 * room(own)[1]) - 1);
  const tapWidth = minBy(widths, squeeze);
  const tapLength = rounded(tapWidth === board.feed ? board.feed : board.wavelength(tapWidth, centre) / 4, 3);
  return {
    start: placeFor(tapWidth),
    fixed: { feed: board.feed, tapWidth, tapLength, lead: rounded(2 * board.feed, 2) },
  };
}

/** A feed that leaves (x, y) toward one of four headings, in quarter turns from +x. */
export function tappedFeed(x: string, y: string, heading: number, layer = 'top'): Drawing {
  const out = (from: string, sign: number): string =>
    sign ? `${from} ${sign > 0 ? '+' : '-'} (tapLength + lead)` : from;
  return {
    shapes: [
      {
        layer,
        part: 'tapped-feed',
        with: { w: 'feed', length: 'lead', tapWidth: 'tapWidth', tapLength: 'tapLength' },
        turn: (90 * (heading + 1)) % 360,
        move: [x, y],
      },
    ],
    ports: [{ layer, at: [out(x, [1, 0, -1, 0][heading]), out(y, [0, 1, 0, -1][heading])] }],
  };
}
