// Picks the part of a board that matters to its signal: all of the signal's own copper, and the rest as far as it acts on that.

import { quantile } from 'd3-array';
import { clamp, greatest, least, minBy, range, sum } from '../../../common/numbers.js';
import { rounded } from '../../../common/text.js';
import type { Via } from '../../board/vias.js';
import { areaOfRings, grow, intersect, rounding, simplify, subtract, unite, widen } from '../../polygons/booleans.js';
import {
  boundsOf,
  circle,
  diagonalOf,
  distance,
  distanceToOutline,
  dot,
  isInside,
  minus,
  type Point,
  type Ring,
  rectangle,
  sidesOf,
} from '../../polygons/polygon.js';
import { boxesOverlap, widened } from '../../polygons/proximity.js';
import { hull } from '../curves/curves.js';
import { type Copper, distanceTo, holds, type Item, itemsOf } from './copper.js';
import type { FeedEnd } from './feeds.js';
import type { Path } from './path.js';
import { halfWidthOf, laneBeyond, type Planes, squaredPours } from './ports.js';
import type { Pad } from './read.js';

/** In heights over the ground. A resonator still couples at the first, and a grounded or a driven neighbour matters within the second. */
const [REACH, NEAR] = [6, 3];
/** In metres: how far a pour is followed to its vias, and a bias line from its part; and the gaps in a pour that are closed. */
const [STITCHED, BIAS, RELIEF] = [4e-3, 3e-3, 3e-4];

/** A slot shorter than this, in metres, is a quarter wave only above 12 GHz. */
const RINGING = 4e-3;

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

const ringsOn = (items: Item[], layer: number): Ring[] =>
  items.flatMap((item) => (item.layer === layer ? item.piece : []));
const around = (rings: Ring[], by: number): Ring[] =>
  unite(
    rounding(
      rings.map((ring) => simplify(ring, Math.min(by / 8, 3e-5, diagonalOf(boundsOf(ring)) / 8))),
      by,
      by / 12,
    ),
  );

/** A layer that a port feeds is no ground. A board with neither a plane nor a pour is taken to have one. */
export function planesOf(copper: Copper, ends: FeedEnd[], depths: number[]): Planes {
  const { layers, root } = copper.board;
  const fed = ends.length ? ends.map(({ layer }) => layer) : [0];
  const isGround = copper.planes().map((plane, c) => plane && !fed.includes(c));
  const below = fed[0] + (fed[0] < layers.length - 1 ? 1 : -1);
  if (
    !isGround.includes(true) &&
    !copper.grounded.flat().some(({ zone }) => zone) &&
    layers[below] &&
    !layers[below].paints.length
  ) {
    isGround[below] = true;
    root.cursor.notes.add(`the board has no plane, so a solid ground is assumed on ${layers[below].name}.`);
  }
  const own = ends.flatMap(({ node, layer }) => ringsOn(node, layer));
  const underneath = (c: number): boolean =>
    isGround[c] &&
    (!layers[c].paints.length || areaOfRings(intersect(own, copper.pours(c))) >= areaOfRings(unite(own)) / 2);
  const heights = range(layers.length).flatMap((c) => (underneath(c) ? Math.abs(depths[c] - depths[fed[0]]) : []));
  return { isGround, depths, height: Math.min(least(heights), greatest(depths) || 1e-3) };
}

/** A ground is solved as endless, so neither what lies outside its copper nor its setback from the board's edge is a slot. */
function slotsOf(copper: Copper, layer: number): Item[] {
  const [pours, { outline }] = [copper.pours(layer), copper.board];
  if (!pours.length) return [];
  const [extent, border] = [hull(pours.flat()), outline.flatMap(sidesOf)];
  const setback = least(extent.map((p) => distanceToOutline(p, border)));
  const inside = setback < 2e-3 ? intersect([extent], grow(outline, -setback - 2e-5)) : [extent];
  return itemsOf(copper.cropped(subtract(inside, pours)), layer).filter(({ piece }) => areaOfRings(piece) > 1e-8);
}

/** The signal's copper, with the resonators and lines that it couples to, and the slots that its field passes. */
function coupledTo(
  copper: Copper,
  path: Path,
  { isGround, height }: Planes,
  slots: Item[],
): { live: Item[]; open: Item[] } {
  const { pads, printed, vias } = copper.board;
  const found = new Set(path.main.flat());
  const biased = path.side.map(({ node }) => node);
  const isWired = (node: Item[]): boolean =>
    pads.some(
      ({ at, layers, footprint }) =>
        !printed.has(footprint) && node.some((item) => layers.includes(item.layer) && holds(item, at)),
    );
  const others = copper.nodes.filter((node) => !biased.includes(node));
  const isOccupied = (slot: Item): boolean =>
    others.some((node) => node.some(({ layer, piece }) => layer === slot.layer && holds(slot, piece[0][0])));
  for (const own of found) {
    const box = widened(own.box, REACH * height);
    const [far, near, under] = [REACH, NEAR, 1].map((heights) => {
      let rings: Ring[] | undefined;
      return (other: Item): Ring[] => {
        rings ??= around(own.piece, heights * height);
        return intersect(rings, other.piece);
      };
    });
    const inSight = (other: Item): boolean =>
      !found.has(other) &&
      boxesOverlap(box, other.box) &&
      !isGround.slice(Math.min(own.layer, other.layer) + 1, Math.max(own.layer, other.layer)).includes(true);
    for (const slot of slots.filter(inSight)) {
      // A clearance round another net's hole matters only right under a track.
      const drilled = vias.some(({ at }) => holds(slot, at));
      const onward = slots.includes(own);
      // Only a slot that is long enough to ring carries the field on. One with a track in it is another circuit's.
      if (onward && (drilled || [own, slot].some((item) => diagonalOf(item.box) < RINGING || isOccupied(item))))
        continue;
      if ((drilled ? under : far)(slot).length) found.add(slot);
    }
    for (const node of others) {
      const seen = node.filter((item) => inSight(item) && !isGround[item.layer]);
      if (!seen.length) continue;
      // Another circuit's copper counts only where it runs alongside, as a coupler's does.
      const alongside = (): boolean =>
        sum(seen.flatMap(near).map((ring) => diagonalOf(boundsOf(ring)))) > Math.max(4e-3, 10 * height) &&
        seen.some((item) => under(item).length);
      if (isWired(node) || node.length > 1 ? alongside() : seen.some((item) => far(item).length))
        for (const item of node) found.add(item);
    }
  }
  return { live: [...found].filter((item) => !slots.includes(item)), open: slots.filter((slot) => found.has(slot)) };
}

/** The ground vias that have no other between them and the signal, with their distance from it. */
function firstRow(vias: Via[], live: Item[], limit: number): { via: Via; gap: number }[] {
  const box = widened(boundsOf(live.flatMap((item) => rectangle(item.box))), limit);
  const near = vias
    .filter(({ at }) => boxesOverlap(box, [...at, ...at]))
    .map((via) => ({
      via,
      gap: least(
        live.flatMap((item) =>
          boxesOverlap(widened(item.box, limit), [...via.at, ...via.at]) ? distanceTo(item, via.at) : [],
        ),
      ),
    }))
    .filter(({ gap }) => gap < limit);
  return near.filter(({ via, gap }) =>
    near.every((other) => {
      const apart = distance(other.via.at, via.at);
      return !apart || apart > STITCHED / 2 + gap - other.gap || gap - other.gap < 0.6 * apart;
    }),
  );
}

/** Vias that stand on each other are one. Of two that would touch, the thinner is kept. */
function stacked(given: Via[]): Via[] {
  const vias: Via[] = [];
  for (const via of given.toSorted((a, b) => a.from - b.from || a.diameter - b.diameter)) {
    const other = vias.find(
      ({ at, diameter, from, to }) =>
        distance(at, via.at) < 0.66 * (diameter + via.diameter) && from <= via.to && to >= via.from,
    );
    if (!other) vias.push({ at: via.at, diameter: via.diameter, from: via.from, to: via.to });
    else other.to = Math.max(other.to, via.to);
  }
  return vias;
}

/** `edges` are the ports whose lines run on outward, and `probes` the vias of the others and of parts. */
export function select(copper: Copper, path: Path, planes: Planes, edges: FeedEnd[], probes: Via[]): Excerpt {
  const { board, crop } = copper;
  const [{ layers }, { notes }, { isGround, height }] = [board, board.root.cursor, planes];
  const slots = layers.flatMap((_, c) => (isGround[c] ? slotsOf(copper, c) : []));
  const coupled = coupledTo(copper, path, planes, slots);
  const bias = path.side.flatMap(({ node, pad }) =>
    itemsOf(intersect(ringsOn(node, pad.layers[0]), [circle(pad.at, 2 * BIAS, 8)]), pad.layers[0]).filter((item) =>
      holds(item, pad.at),
    ),
  );
  const live = [...coupled.live, ...bias];
  if (!live.length) board.root.fail('the top layer has no tracks. Name a pad with --port.');
  const isKept = ({ at, layers: on }: Pad): boolean => live.some((item) => on.includes(item.layer) && holds(item, at));
  const shunts = path.parts.flatMap(({ pads, nodes, model }) =>
    model && pads.length === 2 && pads.some(isKept) ? pads.filter((_, n) => !nodes[n]) : [],
  );

  // A pour reaches to just behind its first row of vias.
  const groundVias = board.vias.filter(({ at, net }) =>
    net ? copper.groundNets.has(net) : !copper.nodeAt(at, range(layers.length)),
  );
  const row = firstRow(groundVias, live, NEAR * height + STITCHED);
  const behind = (quantile(row, 0.7, ({ via, gap }) => gap + 0.75 * via.diameter + 1e-4) ?? REACH * height) as number;
  const margin = isGround.includes(true)
    ? clamp(behind, 2 * height, NEAR * height + STITCHED)
    : Math.max(behind, REACH * height);
  const returns = shunts.map((pad) => ({
    pad,
    via: minBy(groundVias, ({ at }) => distance(at, pad.at)) as Via | undefined,
  }));
  const anchors = unite(live.flatMap(({ piece }) => piece));
  const band = around(anchors, margin);
  const rim = band.flatMap(sidesOf);
  // The band's chords may cut off a via that it was meant to hold.
  const grazed = row.filter(
    ({ via: { at, diameter }, gap }) =>
      gap + 0.7 * diameter < margin && !(isInside(at, rim) && distanceToOutline(at, rim) > 0.65 * diameter),
  );
  const reached = unite(
    [...band, ...grazed.map(({ via }) => circle(via.at, 1.6 * via.diameter + margin / 6, 8))],
    returns.flatMap(({ pad, via }) =>
      around(
        widen([pad.at, via?.at ?? pad.at], 1e-5, false).concat([circle(pad.at, 1e-5, 4)]),
        Math.max(...pad.size, 1.5 * (via?.diameter ?? 0)),
      ),
    ),
  );
  const beyond = edges.map((end) => {
    const half = halfWidthOf(end);
    const passes = anchors
      .flat()
      .some((p) => dot(minus(p, end.at), end.outward) > 1e-6 && distance(p, end.at) > 3 * half + 2 * height);
    return passes ? laneBeyond(end, half + margin + height) : laneBeyond(end, 2);
  });
  const region = copper.cropped(subtract(reached, beyond));
  const frame = boundsOf(reached.flat());
  // Only the tip of a fed pad is ever cut from the signal.
  const tips = edges.map((end) =>
    laneBeyond(end, 3 * halfWidthOf(end) + 2 * height, 0, 3 * halfWidthOf(end) + 2 * height),
  );
  const signal = layers.map((_, c) => subtract(ringsOn(live, c), isGround[c] ? [] : tips));

  const fixed = live.filter(({ layer }) => isGround[layer]);
  const cleared = layers.map((_, c) => {
    // A slot that other tracks run in, or that cuts the whole ground, is followed only as far as the fields go.
    const own = coupled.open
      .filter(({ layer }) => layer === c)
      .flatMap((slot) => {
        const foreign = copper.nodes
          .flat()
          .some((item) => item.layer === c && !live.includes(item) && holds(slot, item.piece[0][0]));
        return foreign || diagonalOf(slot.box) ** 2 > 1.5 * copper.area
          ? intersect(slot.piece, around(anchors, NEAR * height))
          : slot.piece;
      });
    const ends = probes
      .filter(({ to }) => to === c)
      .flatMap(({ at }) =>
        itemsOf(own, c)
          .filter((slot) => isInside(at, sidesOf(slot.piece[0])))
          .map(({ piece }) => piece[0]),
      );
    return own.length
      ? subtract(unite(own), unite(copper.ground(c, boundsOf(own.flat())), [...ringsOn(fixed, c), ...ends, ...beyond]))
      : [];
  });
  const pierced = range(layers.length).filter((c) => (isGround[c] ? cleared : signal)[c].length);
  const used = [...pierced, ...probes.map(({ to }) => to)];
  const first = Math.min(
    Math.max(
      0,
      isGround.findLastIndex((ground, c) => ground && c < least(pierced)),
    ),
    least(used),
  );
  const next = isGround.findIndex((ground, c) => ground && c > greatest(pierced));
  const last = Math.max(next < 0 ? layers.length - 1 : next, greatest(used));

  const close = around(anchors, (isGround.includes(true) ? NEAR : REACH) * height);
  const pours = layers.flatMap((_, c) => {
    if (isGround[c] || c < first || c > last) return [];
    const drawn = copper.ground(c, frame);
    // Thermal reliefs and the clearances of what is left out would cost many cells, and carry next to no current.
    const closed = subtract(
      grow(grow(intersect(drawn, [rectangle(widened(frame, 1e-3))]), RELIEF), -RELIEF),
      around(anchors, Math.max(height, 2 * RELIEF)),
    );
    const squared = edges.flatMap((end) => (end.layer === c ? squaredPours(end, drawn, planes, margin) : []));
    const touching = unite(
      [...drawn, ...squared],
      subtract(
        closed,
        returns.flatMap(({ pad }) => around([circle(pad.at, least(pad.size))], distance([0, 0], pad.size))),
      ),
    );
    const seen = (item: Item): boolean =>
      pierced.some((other) => !isGround.slice(Math.min(c, other) + 1, Math.max(c, other)).includes(true)) &&
      intersect(close, item.piece).length > 0;
    return itemsOf(intersect(touching, region), c).filter(
      (item) => shunts.some(({ at }) => holds(item, at)) || (areaOfRings(item.piece) > height * height && seen(item)),
    );
  });

  const metal = [...live, ...pours];
  const border = region.flatMap(sidesOf);
  const wanted = [
    ...board.vias.filter((via) => !groundVias.includes(via) && live.some((item) => holds(item, via.at))),
    ...[...row.map(({ via }) => via), ...returns.flatMap(({ via }) => via ?? [])].filter(
      ({ at, diameter }) => isInside(at, border) && distanceToOutline(at, border) > 0.65 * diameter,
    ),
  ].filter(({ at, diameter }) => probes.every((probe) => distance(probe.at, at) > 0.66 * (diameter + probe.diameter)));
  const trimmed = (via: Via): Via[] => {
    const joined = range(Math.max(via.from, first), Math.min(via.to, last) + 1).filter(
      (c) => isGround[c] || metal.some((item) => item.layer === c && holds(item, via.at)),
    );
    return joined.length > 1 ? [{ ...via, from: least(joined), to: greatest(joined) }] : [];
  };
  const vias = stacked(wanted).flatMap(trimmed);
  // The real pour is grounded beyond the cut. Left floating, this part of it would only ring.
  const floating = isGround.includes(true) ? pours.filter((item) => !vias.some(({ at }) => holds(item, at))) : [];
  const assumed = floating.flatMap((item) => {
    const shorts = intersect(item.piece, ringsOn(live, item.layer)).flat();
    return assumeVias(item, isGround, first, last).filter(({ at }) =>
      shorts.every((p) => distance(p, at) > margin / 2),
    );
  });
  const kept = pours.filter((item) => !floating.includes(item) || assumed.some(({ at }) => holds(item, at)));
  if (assumed.length)
    notes.add(
      `a pour has no via near the circuit, so ${assumed.length} ${assumed.length > 1 ? 'are' : 'is'} assumed along its cut edge.`,
    );

  const shielded = layers.filter((_, c) => c < first || c > last).map(({ name }) => name);
  if (shielded.length)
    notes.add(
      `${shielded.join(', ')} ${shielded.length > 1 ? 'are' : 'is'} left out: a solid plane shields ${shielded.length > 1 ? 'them' : 'it'} from every port.`,
    );
  if (pours.length)
    notes.add(`pours are kept to ${rounded(1e3 * margin, 2)} mm from the circuit, with their first row of vias.`);
  const foreign = copper.nodes.filter((node) => !node.some((item) => live.includes(item))).length - path.side.length;
  if (foreign > 0)
    notes.add(
      `${foreign} other ${foreign > 1 ? 'pieces' : 'piece'} of copper${crop ? ' in the crop' : ''} ${foreign > 1 ? 'do' : 'does'} not couple to the circuit, and ${foreign > 1 ? 'are' : 'is'} left out.`,
    );
  if (bias.length)
    notes.add(
      `the bias lines from ${path.side.map(({ pad }) => pad.name).join(', ')} are cut ${1e3 * BIAS} mm from those pads.`,
    );
  const areas = layers.map((_, c) =>
    c < first || c > last ? [] : isGround[c] ? cleared[c] : unite(signal[c], ringsOn(kept, c)),
  );
  return { first, last, isGround, signal, areas, vias: stacked([...vias, ...assumed]) };
}

/** Just inside a piece, along its outline, a few millimetres apart. */
function assumeVias(item: Item, isGround: boolean[], first: number, last: number): Via[] {
  const planes = range(first, last + 1).filter((c) => isGround[c]);
  const [plane, diameter, places] = [minBy(planes, (c) => Math.abs(c - item.layer)), 2.5e-4, [] as Point[]];
  for (const [a, b] of grow(item.piece, -0.75 * diameter).flatMap(sidesOf)) {
    const steps = Math.ceil(distance(a, b) / 1e-3);
    for (const n of range(steps)) {
      const p: Point = [a[0] + ((b[0] - a[0]) * n) / steps, a[1] + ((b[1] - a[1]) * n) / steps];
      if (places.every((other) => distance(other, p) > STITCHED)) places.push(p);
    }
  }
  return planes.length
    ? places.map((at) => ({ at, diameter, from: Math.min(plane, item.layer), to: Math.max(plane, item.layer) }))
    : [];
}
