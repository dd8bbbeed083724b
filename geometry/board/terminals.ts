import { type Place, suggest } from '../../common/errors.js';
import type { Network } from '../../rf/network.js';
import {
  along,
  crossing,
  direction,
  distance,
  distanceToSegment,
  isInside,
  middleOf,
  mix,
  outlineOf,
  type Piece,
  type Point,
  type Segment,
} from '../polygons/polygon.js';
import type { Reader } from '../project/reader.js';
import type { GapData, PortData } from '../project/schema.js';
import type { Board } from './board.js';
import { bridgeOf } from './bridges.js';
import type { Edge, EdgeContext } from './edges.js';
import { betterPlace, readEdge, shareGrounds, squareOff } from './edges.js';
import { isOnWall } from './housing.js';
import { readPartData } from './part-data.js';
import { findConductor } from './stack.js';

/**
 * Where a gap port or a lumped part sits: on a line across a track or slot, between a track and a `wall`, on a bridge
 * from one pad to another, or in a via.
 */
export type Site =
  | { kind: 'cut'; conductor: number; line: Segment; wall?: { shift: number } }
  | { kind: 'bridge'; conductor: number; line: Segment }
  | { kind: 'via'; via: number; atTop: boolean };

export interface Port {
  site: Site | Edge;
  impedance: number;
  place: Place;
}

/** A part, or one of its ports. The others follow it in order. */
export interface Lumped {
  site: Site;
  /** Its maker's data, with the port that this is. */
  data?: { network: Network; port: number };
  r?: number;
  l?: number;
  c?: number;
  parallel: boolean;
}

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

const conductorOf = (read: Reader, board: Board, { layer }: GapData): number =>
  findConductor(read.at('layer'), board.stack, layer ?? read.fail('layer is missing. Add it.'));

function requireOne(read: Reader, given: unknown[], choices: string): void {
  if (given.filter((value) => value !== undefined).length !== 1) read.fail(`give exactly one of ${choices}.`);
}

function readSite(read: Reader, board: Board, entry: GapData, what: string): Site {
  if (entry.via !== undefined) {
    const names = board.vias.flatMap(({ name }) => name ?? []);
    const via = board.vias.findIndex(({ name }) => name === String(entry.via));
    if (via < 0) read.at('via').fail(`unknown via "${entry.via}". ${suggest(String(entry.via), names)}`);
    if (entry.layer !== undefined) read.at('layer').fail('a via has its own layers. Remove this one.');
    return { kind: 'via', via, atTop: board.vias[via].to < board.vias[via].from };
  }
  const conductor = conductorOf(read, board, entry);
  if (entry.between) {
    const line = read.at('between').points(entry.between) as Segment;
    const { ground, name } = board.stack.conductors[conductor];
    const across = ground && distance(...line) > 0 && cutAcross(board.pieces[conductor], line);
    if (across) return { kind: 'cut', conductor, line: across };
    if (ground || !bridgeOf(board.pieces[conductor], line))
      read
        .at('between')
        .fail(`${what} needs two points on the copper of "${name}", with a gap between them. Move them onto its pads.`);
    return { kind: 'bridge', conductor, line };
  }
  const ends = read.at('across').points(entry.across ?? []) as Segment;
  const line = distance(...ends) > 0 ? cutAcross(board.pieces[conductor], ends) : undefined;
  return {
    kind: 'cut',
    conductor,
    line: line ?? read.at('across').fail(`the line of ${what} must cut right across one track or slot. Move its ends.`),
  };
}

/** In a box, a port on an edge is a gap between its strip and a wall. */
function wallSite(
  read: Reader,
  { board, number, taken }: Omit<EdgeContext, 'conductor'>,
  { conductor, line, form, shift }: Edge,
): Site {
  const { box, stack } = board;
  if (form === 'balanced' || stack.conductors[conductor].ground)
    read.fail(
      `port ${number} is in a box, where a port feeds one strip against the wall. ${form === 'balanced' ? 'Give each strip a port, and use --mixed-mode' : 'Draw the line on a metal layer'}.`,
    );
  if (!isOnWall(box, line))
    read.fail(
      `port ${number}, at ${read.show(middleOf(line))}, is on no wall of the box. ${betterPlace(read, board, conductor, middleOf(line), taken)}`,
    );
  return { kind: 'cut', conductor, line, wall: { shift } };
}

function clash(a: Site | Edge, b: Site | Edge): boolean {
  if (a.kind === 'via' || b.kind === 'via') return a.kind === 'via' && b.kind === 'via' && a.via === b.via;
  if (a.conductor !== b.conductor) return false;
  const touch = (p: Segment, q: Segment): boolean => distanceToSegment(middleOf(q), p) < 1e-6;
  if (a.kind !== 'edge' || b.kind !== 'edge')
    return touch(a.line, b.line) || (a.kind === b.kind && !!crossing(a.line, b.line));
  // Two coplanar ports may share a ground, and nothing else.
  const own = ({ form, strips, line }: Edge): Segment[] =>
    form === 'coplanar' && strips[0] === line ? [line] : strips;
  return own(a).some((p) => b.strips.some((q) => touch(p, q))) || own(b).some((p) => a.strips.some((q) => touch(p, q)));
}

/** The points that a port's entry names on edges. */
const pointsOf = (read: Reader, entry: PortData): Point[] =>
  (['at', 'minus'] as const).flatMap((key) => (entry[key] ? [read.at(key).point(entry[key])] : []));

/** It squares off the round ends that ports lie on, in the board's pieces. */
export function readTerminals(
  root: Reader,
  board: Board,
  frequencies: number[],
  notes: string[],
): { ports: Port[]; lumped: Lumped[] } {
  const [entries, topHertz] = [root.project.data.ports ?? [], frequencies[frequencies.length - 1]];
  const points = entries.map((entry, i) => pointsOf(root.at('ports', i), entry));
  const squared = entries.map((entry, i) =>
    points[i].map((p) => {
      const conductor = entry.at ? conductorOf(root.at('ports', i), board, entry) : -1;
      return conductor >= 0 && !board.stack.conductors[conductor].ground && squareOff(board, conductor, p);
    }),
  );
  const taken: { site: Site | Edge; what: string }[] = [];
  const claim = (read: Reader, site: Site | Edge, what: string): Site | Edge => {
    const other = taken.find((earlier) => clash(site, earlier.site));
    if (other) read.fail(`${what} lies where ${other.what} already is. Move or remove one.`);
    taken.push({ site, what });
    return site;
  };
  const ports = entries.map((entry, i): Port => {
    const [read, what] = [root.at('ports', i), `port ${i + 1}`];
    requireOne(read, [entry.at, entry.across, entry.between, entry.via], 'at, across, between and via');
    for (const key of ['minus', 'coplanar', 'shift'] as const)
      if (!entry.at && entry[key])
        read.at(key).fail(`${what} is a gap port, and "${key}" is for ports on an edge. Remove it.`);
    const context = { board, number: i + 1, topHertz, taken: points.toSpliced(i, 1).flat(), notes };
    // A wall is the return of any strip, and grounds beside that are joined to it.
    const given = board.box
      ? { ...entry, coplanar: entry.at && board.stack.conductors[conductorOf(read, board, entry)].ground }
      : entry;
    const edge =
      entry.at && readEdge(read, { ...context, conductor: conductorOf(read, board, entry) }, given, squared[i]);
    const site = edge ? (board.box ? wallSite(read, context, edge) : edge) : readSite(read, board, entry, what);
    return {
      site: claim(read, site, what),
      impedance: read.at('impedance').positive(entry.impedance ?? 50, 'resistance'),
      place: root.project.placeOf(read.path),
    };
  });
  shareGrounds(ports.flatMap(({ site }) => (site.kind === 'edge' ? site : [])));
  const lumped = (root.project.data.lumped ?? []).flatMap((entry, i): Lumped[] => {
    const read = root.at('lumped', i);
    const [r, l, c] = (
      [
        ['r', 'resistance'],
        ['l', 'inductance'],
        ['c', 'capacitance'],
      ] as const
    ).map(([key, dimension]) => (entry[key] === undefined ? undefined : read.at(key).positive(entry[key], dimension)));
    const { touchstone, places } = entry;
    if (!(r || l || c) === (touchstone === undefined))
      read.fail(
        touchstone
          ? 'a part has r, l and c, or a touchstone file. Remove one.'
          : 'a lumped part needs r, l, c or touchstone. Add one.',
      );
    if (places && !touchstone)
      read.at('places').fail('only a part with a touchstone file has places. Use across, between or via.');
    requireOne(read, [entry.across, entry.between, entry.via, places], 'across, between, via and places');
    const network = touchstone && readPartData(read.at('touchstone'), touchstone, places?.length ?? 1, frequencies);
    return (places ?? [entry]).map((place, port) => {
      const [own, what] = places
        ? [read.at('places', port), `port ${port + 1} of lumped part ${i + 1}`]
        : [read, `lumped part ${i + 1}`];
      requireOne(own, [place.across, place.between, place.via], 'across, between and via');
      const given = place.via === undefined ? { layer: entry.layer, ...place } : place;
      const site = claim(own, readSite(own, board, given, what), what) as Site;
      return { site, r, l, c, parallel: entry.connect === 'parallel', ...(network && { data: { network, port } }) };
    });
  });
  return { ports, lumped };
}
