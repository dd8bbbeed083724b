// Picks the part of a board that its ports can reach.

import { greatest, least, minBy, range } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import { laneOf } from '../../board/lanes.js';
import type { Via } from '../../board/vias.js';
import { areaOfRings, grow, intersect, merge, subtract, unite } from '../../polygons/booleans.js';
import {
  along,
  anticlockwise,
  type Box,
  boundsOf,
  diagonalOf,
  distance,
  distanceToOutline,
  dot,
  isInside,
  leftOf,
  minus,
  outlineOf,
  type Piece,
  type Point,
  type Ring,
  rectangle,
  rightOf,
  type Segment,
  sidesOf,
} from '../../polygons/polygon.js';
import { boxesOverlap, widened } from '../../polygons/proximity.js';
import { hull } from '../curves/curves.js';
import type { FeedEnd } from './feeds.js';
import type { KicadBoard } from './read.js';

/** Fields are taken to end this many heights over the ground from the copper that carries them. */
const REACH = 6;
/** A layer is a ground if zones cover this share of the board. */
const PLANE = 0.5;

/** What is to be solved. The lists hold every copper layer of the board. */
export interface Excerpt {
  /** The layers that are kept. */
  first: number;
  last: number;
  isGround: boolean[];
  /** The metal, or a ground's slots. */
  areas: Ring[][];
  /** Without the ground pours. */
  signal: Ring[][];
  vias: Via[];
}

/** A piece of metal, or a slot. */
interface Item {
  layer: number;
  piece: Piece;
  sides: Segment[];
  box: Box;
}

/** The nets that are poured over much of a layer, and those named as grounds. */
export function groundNetsOf({ layers, root }: KicadBoard, area: number): Set<string> {
  const zones = layers.flatMap((layer) => layer.zones).filter(({ rings }) => areaOfRings(rings) > 0.15 * area);
  const named = root.all('net').filter(({ words }) => /^\/?[AD]?GND/i.test(words[2] ?? ''));
  return new Set(
    [...zones.map(({ net }) => net), ...named.map(({ words }) => words[1])].filter((net) => net !== '0' && net),
  );
}

export const boardArea = ({ outline, layers }: KicadBoard): number =>
  areaOfRings(outline.length ? outline : [rectangle(boundsOf(layers.flatMap(({ rings }) => rings.flat())))]);

const distanceTo = ({ sides }: Item, p: Point): number => (isInside(p, sides) ? 0 : distanceToOutline(p, sides));

/**
 * What lies beyond a port's reference plane: all of it, or if that would take some of the circuit, a lane for its
 * line.
 */
function beyond({ at, outward }: FeedEnd, signal: Point[], reach: number): Ring {
  const others = signal.map((p) => minus(p, at)).filter((p) => dot(p, outward) > 1e-6 && Math.hypot(...p) > 2 * reach);
  const half = others.length ? reach : 2;
  return anticlockwise(laneOf([along(at, rightOf(outward), half), along(at, leftOf(outward), half)], 2));
}

/** Everything that is near what the ports touch, or joined to it by a via, and so on. */
function spread(seeds: Item[], items: Item[], vias: Via[], isGround: boolean[], reach: number): Item[] {
  const found = new Set(seeds);
  for (const own of found) {
    const box = widened(own.box, reach);
    const around = grow(own.piece, reach);
    const drilled = isGround[own.layer]
      ? []
      : vias.filter(({ at }) => boxesOverlap(own.box, [...at, ...at]) && isInside(at, own.sides));
    for (const other of items) {
      if (found.has(other) || !boxesOverlap(box, other.box)) continue;
      const inSight = !isGround
        .slice(Math.min(own.layer, other.layer) + 1, Math.max(own.layer, other.layer))
        .includes(true);
      const joined = drilled.some(
        ({ at, from, to }) => other.layer >= from && other.layer <= to && isInside(at, sidesOf(other.piece[0])),
      );
      if (joined || (inSight && intersect(around, other.piece).length)) found.add(other);
    }
  }
  return [...found];
}

/** `depths` are those of the copper layers, in metres. */
export function select(
  board: KicadBoard,
  ends: FeedEnd[],
  depths: number[],
  groundNets: Set<string>,
  crop?: Box,
): Excerpt {
  const { layers, pads } = board;
  const { notes } = board.root.cursor;
  const within = (rings: Ring[]): Ring[] => (crop ? intersect(rings, [rectangle(crop)]) : rings);
  const fed = ends.length ? ends.map(({ layer }) => layer) : [0];
  const area = crop ? areaOfRings(within(board.outline.length ? board.outline : [rectangle(crop)])) : boardArea(board);
  const isGround = layers.map(
    ({ zones }, c) =>
      !fed.includes(c) && areaOfRings(within(unite(zones.flatMap(({ rings }) => rings)))) > PLANE * area,
  );
  const itemsOf = (rings: Ring[], layer: number): Item[] =>
    merge(within(rings)).map((piece) => ({ layer, piece, sides: outlineOf([piece]), box: boundsOf(piece[0]) }));
  // A ground is solved as endless, so what lies outside its copper is no slot.
  const all = layers.flatMap(({ rings }, c) =>
    itemsOf(isGround[c] ? subtract([hull(layers[c].zones.flatMap((zone) => zone.rings.flat()))], rings) : rings, c),
  );
  const seeds = ends.map(({ layer, at }) =>
    minBy(
      all.filter((item) => item.layer === layer),
      (item) => distanceTo(item, at),
    ),
  );
  const isPour = (item: Item): boolean =>
    !isGround[item.layer] &&
    !seeds.includes(item) &&
    (layers[item.layer].zones.some(({ net, rings }) => groundNets.has(net) && intersect(rings, item.piece).length) ||
      pads.some(
        ({ net, at, layers: on, footprint }) =>
          groundNets.has(net) && !board.printed.has(footprint) && on.includes(item.layer) && isInside(at, item.sides),
      ));
  const pours = all.filter(isPour);
  const items = all.filter((item) => !pours.includes(item));
  const below = fed[0] + (fed[0] < layers.length - 1 ? 1 : -1);
  if (!isGround.includes(true) && !pours.length && layers[below] && !layers[below].rings.length) {
    isGround[below] = true;
    notes.add(`the board has no plane, so a solid ground is assumed on ${layers[below].name}.`);
  }
  const underneath = (c: number): boolean =>
    isGround[c] &&
    !seeds.some(
      ({ piece }) =>
        areaOfRings(intersect(piece, layers[c].rings)) < PLANE * areaOfRings(piece) && layers[c].rings.length,
    );
  const height = least(
    range(layers.length).flatMap((c) => (underneath(c) ? Math.abs(depths[c] - depths[fed[0]]) : [])),
  );
  const reach = REACH * Math.min(height, greatest(depths) || 1e-3);
  const reached = spread(
    ends.length ? seeds : items.filter(({ layer }) => layer === 0),
    items,
    board.vias,
    isGround,
    reach,
  );
  const metal = reached.filter(({ layer }) => !isGround[layer]);
  if (!metal.length) board.root.fail('the top layer has no tracks. Name a pad with --port.');
  const corners = metal.flatMap(({ piece }) => piece[0]);
  // A pour needs its nearest vias, or it would float.
  const stitches = board.vias.filter(({ at }) => pours.some((pour) => isInside(at, pour.sides)));
  const stitched = least(
    stitches.map(({ at, diameter }) => least(metal.map((item) => distanceTo(item, at))) + 2 * diameter),
  );
  const margin = stitched < 3 * reach ? Math.max(reach, stitched) : reach;
  // A slot may run on past the metal, but one that cuts the whole ground is not followed to its ends.
  const slots = reached.filter(({ layer, box }) => isGround[layer] && diagonalOf(box) ** 2 < 1.5 * boardArea(board));
  const frame =
    crop ?? boundsOf([...rectangle(widened(boundsOf(corners), margin)), ...slots.flatMap(({ piece }) => piece[0])]);
  const region = subtract(
    [rectangle(frame)],
    ends.map((end) => beyond(end, corners, reach)),
  );
  const used = reached.filter(({ piece }) => intersect(piece, region).length).map(({ layer }) => layer);
  const first = Math.max(
    0,
    isGround.findLastIndex((ground, c) => ground && c < least(used)),
  );
  const next = isGround.findIndex((ground, c) => ground && c > greatest(used));
  const last = next < 0 ? layers.length - 1 : next;
  const ringsOf = (list: Item[], c: number): Ring[] =>
    intersect(
      list.flatMap(({ layer, piece }) => (layer === c ? piece : [])),
      region,
    );
  const border = region.flatMap(sidesOf);
  const vias: Via[] = [];
  for (const via of board.vias.toSorted((a, b) => a.diameter - b.diameter)) {
    const [from, to] = [Math.max(via.from, first), Math.min(via.to, last)];
    const inside = isInside(via.at, border) && distanceToOutline(via.at, border) > 0.8 * via.diameter;
    const joins = (c: number): boolean =>
      isGround[c] || [...metal, ...pours].some((item) => item.layer === c && isInside(via.at, item.sides));
    const joined = inside ? range(from, to + 1).filter(joins) : [];
    const apart = vias.every(({ at, diameter }) => distance(at, via.at) > 0.66 * (diameter + via.diameter));
    if (joined.length > 1 && apart) vias.push({ ...via, from: least(joined), to: greatest(joined) });
  }
  // What the region cuts off a pour, far from the circuit and without a via, would only ring.
  const poured = (c: number): Ring[] =>
    merge(ringsOf(pours, c)).flatMap((piece) => {
      const close = intersect(
        grow(piece, reach / 3),
        metal.flatMap((item) => item.piece),
      ).length;
      return close || vias.some(({ at }) => isInside(at, outlineOf([piece]))) ? piece : [];
    });
  const shielded = layers.filter((_, c) => c < first || c > last).map(({ name }) => name);
  if (shielded.length)
    notes.add(
      `${shielded.join(', ')} ${shielded.length > 1 ? 'are' : 'is'} left out: a solid plane shields ${shielded.length > 1 ? 'them' : 'it'} from every port.`,
    );
  if (!crop && (pours.length || reached.length < items.length))
    notes.add(
      `copper and vias more than ${rounded(1e3 * margin, 2)} mm from the circuit, or beyond a port, are left out. Use --crop to choose the part yourself.`,
    );
  const signal = layers.map((_, c) => ringsOf(reached, c));
  return {
    first,
    last,
    isGround,
    signal,
    vias,
    areas: signal.map((rings, c) => (c < first || c > last ? [] : [...rings, ...poured(c)])),
  };
}
