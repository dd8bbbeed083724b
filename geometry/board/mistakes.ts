// What is drawn, but surely not meant.

import { rounded } from '../../common/text.js';
import {
  castRay,
  cross,
  direction,
  distanceToOutline,
  distanceToSegment,
  dot,
  isInside,
  leftOf,
  middleOf,
  minus,
  outlineOf,
  type Piece,
  type Point,
  type Segment,
  showPoint,
} from '../polygons/polygon.js';
import { nearSides } from '../polygons/proximity.js';
import type { Reader } from '../project/reader.js';
import { type Board, contactsOf } from './board.js';

/** A gap is a hairline below this many metres, and this share of the metal on both sides of it. */
const HAIRLINE = { metres: 15e-6, share: 0.03 };

const andMore = ({ length }: unknown[]): string => (length > 1 ? ` This is one of ${length} such places.` : '');

function hairlines({ stack, pieces }: Board, conductor: number, { scope: { unit } }: Reader): string[] {
  const owners = new Map(pieces[conductor].flatMap((piece) => piece.flat().map((p) => [p, piece] as const)));
  const behind = (side: Segment): number =>
    castRay(middleOf(side), leftOf(direction(...side)), outlineOf([owners.get(side[0]) as Piece])).reach;
  const found: { at: Point; gap: number }[] = [];
  for (const { a, b, at, gap } of nearSides(pieces[conductor].flat(), HAIRLINE.metres)) {
    // Within one piece, sides also come near where they close into a corner.
    const facing =
      dot(direction(...a), direction(...b)) < -0.999 && cross(direction(...a), minus(middleOf(b), a[0])) < 0;
    if (owners.get(a[0]) === owners.get(b[0]) && !facing) continue;
    if (found.some((other) => [a, b].some((side) => distanceToSegment(other.at, side) < 2 * HAIRLINE.metres))) continue;
    if (gap < HAIRLINE.share * Math.min(behind(a), behind(b)) && found.push({ at, gap }) > 99) break;
  }
  if (!found.length) return [];
  const [{ at, gap }, { name, ground }] = [found[0], stack.conductors[conductor]];
  const how = gap < 1.5e-6 ? 'touch only in a point, or not quite,' : `miss each other by ${rounded(1e6 * gap, 2)} um`;
  const place = showPoint(
    at.map((x) => (unit > 1e-5 ? (Math.round((x / unit) * 200) * unit) / 200 : x)) as Point,
    unit,
  );
  return [
    `${ground ? 'slots' : 'shapes'} on "${name}" ${how} at ${place}, and are not joined there. Overlap them, or widen the gap.${andMore(found)}`,
  ];
}

function looseVias(board: Board, read: Reader): string[] {
  const outlines = board.pieces.map(outlineOf);
  const loose = board.vias.flatMap((via) => {
    const joins = (c: number): boolean =>
      board.stack.conductors[c].ground ||
      isInside(via.at, outlines[c]) ||
      distanceToOutline(via.at, outlines[c]) < via.diameter / 2;
    // A drill right through the board may run on past the two layers that it joins.
    const contacts = contactsOf(board, via);
    return contacts.filter(joins).length > 1 ? [] : [{ via, layer: contacts.find((c) => !joins(c)) as number }];
  });
  return loose
    .slice(0, 1)
    .map(
      ({ via, layer }) =>
        `the via at ${read.show(via.at)} joins no copper on "${board.stack.conductors[layer].name}". Move it onto a shape, or draw a pad.${andMore(loose)}`,
    );
}

export const mistakesOf = (board: Board, read: Reader): string[] => [
  ...board.pieces.flatMap((_, c) => hairlines(board, c, read)),
  ...looseVias(board, read),
];
