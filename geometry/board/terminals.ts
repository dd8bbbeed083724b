import { type Place, suggest } from '../../common/errors.js';
import { minBy } from '../../common/numbers.js';
import {
  along,
  castRay,
  crossing,
  direction,
  distance,
  distanceToSegment,
  isInside,
  leftOf,
  mix,
  outlineOf,
  type Piece,
  type Point,
  type Segment,
} from '../plane/plane.js';
import type { Reader } from '../project/reader.js';
import type { GapData } from '../project/schema.js';
import type { Board } from './board.js';
import { findConductor, groundDistances } from './stack.js';

/** Where a gap port or a lumped part sits: on a line across a track or slot, or in a via. */
export type Site = { kind: 'cut'; conductor: number; line: Segment } | { kind: 'via'; via: number; atTop: boolean };

export interface Edge {
  kind: 'edge';
  conductor: number;
  /** A side of the metal, which is on its left. */
  line: Segment;
}

export interface Port {
  site: Site | Edge;
  impedance: number;
  place: Place;
}

export interface Lumped {
  site: Site;
  r?: number;
  l?: number;
  c?: number;
  parallel: boolean;
}

export const middleOf = (line: Segment): Point => mix(line[0], line[1], 0.5);

/** The part of a line that lies on metal or in a slot, if it enters once and leaves once. */
export function cutAcross(pieces: Piece[], line: Segment): Segment | undefined {
  const heading = direction(...line);
  const longer: Segment = [along(line[0], heading, -1e-6), along(line[1], heading, 1e-6)];
  const outline = outlineOf(pieces);
  const hits = outline
    .flatMap((side) => [crossing(longer, side)].filter((p) => p !== undefined))
    .sort((a, b) => distance(a, longer[0]) - distance(b, longer[0]))
    .filter((p, i, all) => !i || distance(p, all[i - 1]) > 1e-6);
  return hits.length === 2 && isInside(mix(hits[0], hits[1], 0.5), outline) ? [hits[0], hits[1]] : undefined;
}

function readEdge(read: Reader, board: Board, conductor: number, at: Point): Edge {
  const { name, ground, level } = board.stack.conductors[conductor];
  if (ground)
    read.at('layer').fail(`"${name}" is a ground. Feed a metal layer, or use "across" for a port across a slot.`);
  if (Math.min(...groundDistances(board.stack, level)) === Infinity) {
    read.fail('a port on an edge needs a ground in the stack. Add one, or use "across" for a gap port.');
  }
  const outline = outlineOf(board.pieces[conductor]);
  if (!outline.length) read.fail(`this port is on no edge: "${name}" has no metal. Draw the feed, or name its layer.`);
  // Beside a corner two sides are as near: the one whose middle is nearer is meant.
  const line = minBy(outline, (side) => distanceToSegment(at, side) + 1e-3 * distance(at, middleOf(side)));
  const behind = castRay(middleOf(line), leftOf(direction(...line)), outline).reach;
  const reach = Math.min(distance(...line), behind) * (isInside(at, outline) ? 0.3 : 0.6);
  if (distanceToSegment(at, line) > reach) {
    const nearest = minBy(outline, (side) => distance(at, middleOf(side)) + distance(...side));
    read
      .at('at')
      .fail(
        `this port is on no edge of "${name}". Move it to the end of a feed, such as ${read.show(middleOf(nearest))}.`,
      );
  }
  return { kind: 'edge', conductor, line };
}

function readSite(
  read: Reader,
  board: Board,
  entry: GapData & { at?: Parameters<Reader['point']>[0] },
  choices: string,
): Site | Edge {
  if ([entry.at, entry.across, entry.via].filter((given) => given !== undefined).length !== 1)
    read.fail(`give exactly one of ${choices}.`);
  if (entry.via !== undefined) {
    const names = board.vias.flatMap(({ name }) => name ?? []);
    const via = board.vias.findIndex(({ name }) => name === String(entry.via));
    if (via < 0) read.at('via').fail(`unknown via "${entry.via}". ${suggest(String(entry.via), names)}`);
    if (entry.layer !== undefined) read.at('layer').fail('a via has its own layers. Remove this one.');
    return { kind: 'via', via, atTop: board.vias[via].to < board.vias[via].from };
  }
  const conductor = findConductor(read.at('layer'), board.stack, entry.layer ?? read.fail('layer is missing. Add it.'));
  if (entry.at) return readEdge(read, board, conductor, read.at('at').point(entry.at));
  const ends = read.at('across').points(entry.across ?? []) as Segment;
  const line = distance(...ends) > 0 ? cutAcross(board.pieces[conductor], ends) : undefined;
  return {
    kind: 'cut',
    conductor,
    line: line ?? read.at('across').fail('this line must cut right across one track or slot. Move its ends.'),
  };
}

function clash(a: Site | Edge, b: Site | Edge): boolean {
  if (a.kind === 'via' || b.kind === 'via') return a.kind === 'via' && b.kind === 'via' && a.via === b.via;
  if (a.conductor !== b.conductor) return false;
  return (
    distance(middleOf(a.line), middleOf(b.line)) < 1e-6 ||
    (a.kind === 'cut' && b.kind === 'cut' && !!crossing(a.line, b.line))
  );
}

export function readTerminals(root: Reader, board: Board): { ports: Port[]; lumped: Lumped[] } {
  const taken: (Site | Edge)[] = [];
  const claim = (read: Reader, site: Site | Edge): Site | Edge => {
    if (taken.some((other) => clash(site, other)))
      read.fail('another port or lumped part is already here. Move or remove one.');
    taken.push(site);
    return site;
  };
  const ports = (root.project.data.ports ?? []).map((entry, i): Port => {
    const read = root.at('ports', i);
    return {
      site: claim(read, readSite(read, board, entry, 'at, across and via')),
      impedance: read.at('impedance').positive(entry.impedance ?? 50, 'resistance'),
      place: root.project.placeOf(read.path),
    };
  });
  const lumped = (root.project.data.lumped ?? []).map((entry, i): Lumped => {
    const read = root.at('lumped', i);
    const [r, l, c] = (
      [
        ['r', 'resistance'],
        ['l', 'inductance'],
        ['c', 'capacitance'],
      ] as const
    ).map(([key, dimension]) => (entry[key] === undefined ? undefined : read.at(key).positive(entry[key], dimension)));
    if (!(r || l || c)) read.fail('a lumped part needs r, l or c. Add one.');
    return {
      site: claim(read, readSite(read, board, entry, 'across and via')) as Site,
      r,
      l,
      c,
      parallel: entry.connect === 'parallel',
    };
  });
  return { ports, lumped };
}
