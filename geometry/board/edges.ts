// A port on an edge: one strip over a ground, a coplanar line, or a balanced pair.
import { LIGHT_SPEED, minBy } from '../../common/numbers.js';
import { merge } from '../polygons/booleans.js';
import {
  along,
  castRay,
  direction,
  distance,
  distanceToOutline,
  distanceToSegment,
  dot,
  isInside,
  middleOf,
  minus,
  outlineOf,
  type Point,
  type Segment,
  sidesOf,
} from '../polygons/polygon.js';
import type { Reader } from '../project/reader.js';
import type { PortData } from '../project/schema.js';
import type { Board } from './board.js';
import { outwardOf } from './lanes.js';
import { densest, groundDistances } from './stack.js';
import { freeEndNear, isFacet, roundEndsOf, sideAt } from './track-ends.js';

export interface Edge {
  kind: 'edge';
  conductor: number;
  form: 'plain' | 'coplanar' | 'balanced';
  /** The end of the signal's strip, which is on its left. */
  line: Segment;
  /** The sides that run on outward: that end, then its partner or the grounds beside it. On a ground, the two slots. */
  strips: Segment[];
  /** How far apart the signal and its return lie in the plane. Infinity if the return is a ground of the stack. */
  span: number;
  /** How far inside the edge the reference plane lies. */
  shift: number;
}

/** What reading one edge port needs to know. */
export interface EdgeContext {
  board: Board;
  conductor: number;
  /** Counted from 1. */
  number: number;
  topHertz: number;
  /** Where the other ports are. */
  taken: Point[];
  notes: string[];
}

const parallel = (a: Segment, b: Segment): boolean => dot(direction(...a), direction(...b)) > 1 - 1e-7;

/** The sentence that says where a port could go instead. */
export function betterPlace(
  read: Pick<Reader, 'show'>,
  board: Board,
  conductor: number,
  at: Point,
  taken: Point[],
): string {
  const end = freeEndNear(board, conductor, at, taken);
  return end
    ? `Move it to the end of a feed, such as ${read.show(end)}.`
    : `Draw a feed out to ${board.box ? 'a wall' : 'the edge of the layout'}, or use "across" for a gap port.`;
}

/** In place: squares off a track's round end if a port lies on it, so that it is fed along the track. */
export function squareOff(board: Board, conductor: number, at: Point): boolean {
  const pieces = board.pieces[conductor];
  const nearest = distanceToOutline(at, outlineOf(pieces));
  const end = roundEndsOf(pieces).find(({ facets, line }) => {
    const off = distanceToOutline(at, facets);
    return off < 0.55 * distance(...line) && off < nearest + 0.05 * distance(...line);
  });
  if (end) board.pieces[conductor] = merge([...pieces.flat(), end.filler]);
  return !!end;
}

function endAt(
  read: Reader,
  { board, conductor, number, taken, notes }: EdgeContext,
  at: Point,
  squared: boolean,
): Segment {
  const [{ name }, pieces] = [board.stack.conductors[conductor], board.pieces[conductor]];
  const outline = outlineOf(pieces);
  // A point at the centre of a round end is as near to the track's sides as to its tip.
  const line = squared
    ? minBy(outline, (side) => distance(at, middleOf(side)) + distance(...side))
    : sideAt(outline, at);
  if (!line) read.fail(`port ${number} is on no edge of "${name}". ${betterPlace(read, board, conductor, at, taken)}`);
  if (squared)
    notes.push(
      `port ${number} lies on a round end. The track is squared off, and fed at its tip, ${read.show(middleOf(line))}.`,
    );
  if (isFacet(pieces, line))
    notes.push(
      `port ${number} lies on a curve, and feeds only the short side at ${read.show(middleOf(line))}. Draw a straight feed there.`,
    );
  return line;
}

/** The nearest metal beside one end of a fed edge: the gap to it, and its own end if that faces the same way. */
export function metalBeside(
  { pieces }: Board,
  conductor: number,
  line: Segment,
  end: 0 | 1,
): { gap: number; side?: Segment } | undefined {
  const rings = pieces[conductor].flat().map(sidesOf);
  const [outline, width] = [rings.flat(), distance(...line)];
  const heading = direction(line[1 - end], line[end]);
  for (const depth of [0.02, 0.3, 1, 2]) {
    const from = along(along(line[end], outwardOf(line), -depth * width), heading, 1e-7);
    if (isInside(from, outline)) return undefined;
    const { index, reach } = castRay(from, heading, outline);
    if (index < 0) continue;
    const ring = rings.find((sides) => sides.includes(outline[index])) as Segment[];
    // Outward along that metal, and round its corner, which may be rounded.
    const step = end ? 1 : ring.length - 1;
    for (let s = ring.indexOf(outline[index]), n = 0; n < 24; n++, s = (s + step) % ring.length) {
      const turn = dot(direction(...ring[s]), direction(...line));
      if (parallel(ring[s], line)) return { gap: reach, side: ring[s] };
      if (turn < -0.2) break;
    }
    return { gap: reach };
  }
  return undefined;
}

function betweenGrounds(
  read: Reader,
  { board, conductor, number, topHertz }: EdgeContext,
  line: Segment,
): Pick<Edge, 'strips' | 'span'> {
  const beside = ([0, 1] as const).map((end) => {
    const { gap, side } =
      metalBeside(board, conductor, line, end) ??
      read.fail(
        `port ${number} is coplanar, but no metal lies beside ${read.show(line[end])}. Draw a ground on each side, or remove "coplanar".`,
      );
    if (!side)
      read.fail(
        `the ground beside port ${number}, near ${read.show(line[end])}, does not end square with the strip. End all three on one line.`,
      );
    return { gap, side };
  });
  const span = distance(...line) + beside[0].gap + beside[1].gap;
  // A wider ground would carry waves across itself, and holds next to no current so far out.
  const wavelength = LIGHT_SPEED / topHertz / Math.sqrt(densest(board.stack, board.stack.conductors[conductor].level));
  const widest = Math.max(span, Math.min(wavelength / 4, 6 * span));
  const grounds = beside.map(({ side }, end): Segment => {
    if (distance(...side) < 1.25 * widest) return side;
    const heading = direction(...side);
    return end ? [side[0], along(side[0], heading, widest)] : [along(side[1], heading, -widest), side[1]];
  });
  return { strips: [line, ...grounds], span };
}

/** The strip between the ends of two slots. */
function betweenSlots(
  read: Reader,
  { board, conductor, number }: EdgeContext,
  at: Point,
): Pick<Edge, 'line' | 'strips' | 'span'> {
  const nearby = outlineOf(board.pieces[conductor])
    .sort((a, b) => distanceToSegment(at, a) - distanceToSegment(at, b))
    .slice(0, 60);
  const pairs = nearby.flatMap((a) =>
    nearby.flatMap((b) => {
      const [gap, outward] = [minus(b[0], a[1]), outwardOf(a)];
      const width = dot(gap, direction(...a));
      return parallel(a, b) && width > 1e-7 && Math.abs(dot(gap, outward)) < 1e-6 ? [{ a, b, width }] : [];
    }),
  );
  const { name } = board.stack.conductors[conductor];
  if (!pairs.length)
    read.fail(
      `port ${number} needs two slots in "${name}" that end on one line. Draw them, and put it on the strip between their ends.`,
    );
  const { a, b, width } = minBy(pairs, (pair) => distance(at, middleOf([pair.a[1], pair.b[0]])) + 0.1 * pair.width);
  const line: Segment = [a[1], b[0]];
  if (distanceToSegment(at, line) > 0.6 * width)
    read.fail(
      `port ${number} is not between the ends of two slots in "${name}". Move it to ${read.show(middleOf(line))}.`,
    );
  return { line, strips: [a, b], span: distance(a[0], b[1]) };
}

/** `squared` says for `at` and `minus` whether each lay on a round end. */
export function readEdge(read: Reader, context: EdgeContext, entry: PortData, squared: boolean[]): Edge {
  const { board, conductor, number } = context;
  const { name, ground, level } = board.stack.conductors[conductor];
  const at = read.at('at').point(entry.at ?? [0, 0]);
  const common = { kind: 'edge' as const, conductor, shift: read.at('shift').length(entry.shift ?? 0) };
  if (entry.coplanar && entry.minus)
    read.fail(`port ${number} cannot be both coplanar and balanced. Remove "coplanar" or "minus".`);
  if (ground && !entry.coplanar)
    read
      .at('layer')
      .fail(
        `port ${number} is on "${name}", which is a ground. Feed a metal layer, add "coplanar: true" for the strip between two slots, or use "across" for a port across a slot.`,
      );
  if (ground) return { ...common, form: 'coplanar', ...betweenSlots(read.at('at'), context, at) };
  if (!entry.coplanar && !entry.minus && !board.box && Math.min(...groundDistances(board.stack, level)) === Infinity)
    read.fail(
      `port ${number} needs a ground in the stack. Add one, or give its return with "coplanar: true" or "minus", or use "across" for a gap port.`,
    );
  if (!board.pieces[conductor].length)
    read.fail(`port ${number} is on no edge: "${name}" has no metal. Draw the feed, or name its layer.`);
  const line = endAt(read.at('at'), context, at, squared[0]);
  if (entry.coplanar) return { ...common, form: 'coplanar', line, ...betweenGrounds(read, context, line) };
  if (!entry.minus) return { ...common, form: 'plain', line, strips: [line], span: Infinity };

  const second = read.at('minus');
  const partner = endAt(second, { ...context, taken: [...context.taken, at] }, second.point(entry.minus), squared[1]);
  const span = distance(middleOf(line), middleOf(partner));
  if (span < 1e-6 || !parallel(line, partner))
    second.fail(
      `"minus" of port ${number} must be the end of a second strip that faces the same way. ${betterPlace(read, board, conductor, at, [...context.taken, at])}`,
    );
  return { ...common, form: 'balanced', line, strips: [line, partner], span };
}

/** In place: where two coplanar ports feed parts of one ground's end that meet, both feed the whole of the two. */
export function shareGrounds(edges: Edge[]): void {
  const coplanar = edges.filter(({ form, strips }) => form === 'coplanar' && strips.length === 3);
  for (const a of coplanar) {
    for (const b of coplanar) {
      const [first, second] = [a.strips[2], b.strips[1]];
      if (a === b || a.conductor !== b.conductor || !parallel(first, second)) continue;
      const offset = minus(second[0], first[1]);
      const inLine =
        Math.abs(dot(offset, outwardOf(first))) < 1e-6 && dot(minus(second[1], first[0]), direction(...first)) > 0;
      const between = coplanar.some(({ line }) => distanceToSegment(middleOf(line), [first[0], second[1]]) < 1e-6);
      if (inLine && !between && dot(offset, direction(...first)) < a.span)
        a.strips[2] = b.strips[1] = [first[0], second[1]];
    }
  }
}
