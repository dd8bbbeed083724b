import { MESH } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { clearanceOf, contactsOf } from '../board/board.js';
import { bridgeOf } from '../board/bridges.js';
import { isOnWall } from '../board/housing.js';
import type { Port } from '../board/terminals.js';
import { cutAcross } from '../board/terminals.js';
import type { Via } from '../board/vias.js';
import type { Layout } from '../layout/layout.js';
import { merge, subtract } from '../polygons/booleans.js';
import {
  distance,
  distanceToOutline,
  distanceToSegment,
  isInside,
  middleOf,
  mix,
  outlineOf,
  type Piece,
  type Point,
  type Ring,
  type Segment,
  sameSide,
  sidesOf,
  signedArea,
} from '../polygons/polygon.js';
import { type Barrel, polygonOf } from './barrels.js';

/** A side of a patch, which lies on its left. Only at a free edge are charge and current singular. */
export interface Side {
  line: Segment;
  kind: 'free' | 'port' | 'barrel' | 'bridge';
  /** The port or part that feeds it, or the via that it belongs to. A side that is joined to a housing is a port of nobody's. */
  owner: number;
  previous: number;
  next: number;
}

/** One connected area to be meshed. */
export interface Patch {
  conductor: number;
  sides: Side[];
  /** Lines that cell edges must follow. `gap` counts ports, then lumped parts. */
  cuts: { line: Segment; gap: number }[];
  /** Whether it is a via's pad and no more: a side for each wall, in one ring of cells. */
  pad: boolean;
}

/** In place of a lone round pad: a polygon like the barrel's, with the pad's area. Nothing if it would crowd a neighbour. */
function plainPad(piece: Piece, via: Via, walls: number, pieces: Piece[]): Ring | undefined {
  const [ring] = piece;
  const radius = Math.sqrt(signedArea(ring) / Math.PI);
  const round = ring.length >= 6 && ring.every((p) => Math.abs(distance(p, via.at) / radius - 1.05) < 0.15);
  if (piece.length > 1 || !round || 2 * radius > MESH.plainPad * via.diameter) return undefined;
  const inner = polygonOf(via, walls);
  const pad = inner.map((p) => mix(via.at, p, Math.max(1.15, Math.sqrt(signedArea(ring) / signedArea(inner)))));
  const others = outlineOf(pieces.filter((other) => other !== piece));
  const gap = distanceToOutline(via.at, others) - radius;
  const clear = [...pad, ...sidesOf(pad).map(middleOf)].every(
    (p) => distanceToOutline(p, others) > 0.6 * gap && !isInside(p, others),
  );
  return clear || !others.length ? pad : undefined;
}

function linkSides(sides: Side[], ring: Ring, kind: Side['kind'], owner: number): void {
  const [first, n] = [sides.length, ring.length];
  for (const [i, line] of sidesOf(ring).entries()) {
    sides.push({ line, kind, owner, previous: first + ((i + n - 1) % n), next: first + ((i + 1) % n) });
  }
}

/** Starts a ring at a corner that does not depend on how the board is turned, so neither does the mesh. */
function fromLongestSide(ring: Ring): Ring {
  const lengths = sidesOf(ring).map((side) => distance(...side));
  const n = ring.length;
  let best = 0;
  for (let i = 1; i < n; i++) {
    let k = 0;
    while (k < Math.min(n, 16) && Math.abs(lengths[(i + k) % n] - lengths[(best + k) % n]) < 3e-7) k++;
    if (lengths[(i + k) % n] > lengths[(best + k) % n] + 3e-7) best = i;
  }
  return [...ring.slice(best), ...ring.slice(0, best)];
}

/** Makes a corner of each point that lies within a side, so that a part of that side can be fed. */
const withCorners = (ring: Ring, points: Point[]): Ring =>
  sidesOf(ring).flatMap((side) => {
    const within = points.filter(
      (p) => distanceToSegment(p, side) < 3e-7 && side.every((end) => distance(p, end) > 1e-6),
    );
    return [side[0], ...new Set(within.sort((a, b) => distance(a, side[0]) - distance(b, side[0])))];
  });

/** The areas to mesh, with the barrels of vias cut out and the ports marked. */
export function patchesOf(layout: Layout, barrels: Barrel[]): Patch[] {
  const contacts = layout.vias.map((via) => contactsOf(layout, via));
  const sites = [...layout.ports, ...layout.lumped].map(({ site }) => site);
  const isGrounded = (v: number): boolean =>
    !sites.some((site) => site.kind === 'via' && site.via === v) &&
    contacts[v].some(
      (c) => layout.stack.conductors[c].ground && !isInside(layout.vias[v].at, outlineOf(layout.pieces[c])),
    );
  return layout.stack.conductors.flatMap(({ ground }, conductor) => {
    const touching = [...layout.vias.entries()].filter(
      ([v, via]) =>
        barrels[v].order === undefined &&
        contacts[v].includes(conductor) &&
        !layout.vias.some((other, u) => u < v && distance(other.at, via.at) === 0 && contacts[u].includes(conductor)),
    );
    let pieces = layout.pieces[conductor];
    const ringOf = ([v, via]: [number, Via]): Ring => polygonOf(via, barrels[v].walls);
    // A barrel that is clear of the ground all round bounds its antipad. One that is not takes a bite from the slot.
    const isClear = (own: [number, Via]): boolean =>
      !ground || clearanceOf(layout, own[1], conductor) > distance(own[1].at, ringOf(own)[0]);
    if (touching.length && ground) {
      pieces = merge(subtract(pieces.flat(), touching.filter((own) => !isClear(own)).map(ringOf)));
    } else if (touching.length) {
      // A barrel that reaches the metal's free edge gets the least pad that closes round it.
      const outline = outlineOf(pieces);
      const bare = touching.filter(
        ([, { at, diameter }]) => !isInside(at, outline) || distanceToOutline(at, outline) < 0.63 * diameter,
      );
      pieces = merge([
        ...pieces.flat(),
        ...bare.map(([v, via]) => ringOf([v, { ...via, diameter: 1.15 * via.diameter }])),
      ]);
    }
    const bridges = sites.map((site) => {
      if (site.kind !== 'bridge' || site.conductor !== conductor) return undefined;
      const bridge = bridgeOf(pieces, site.line);
      if (!bridge) throw new InputError('the pads of a part touch, or have gone. Widen their gap.', layout.place);
      return bridge;
    });
    if (bridges.some(Boolean)) pieces = merge([...pieces.flat(), ...bridges.flatMap((own) => own?.tabs ?? [])]);
    // Two lanes, so that each edge has its own.
    const lanes = bridges.map((own) =>
      (own?.fronts ?? []).flatMap((front) => front.map((end): Segment => [end, middleOf(front)])),
    );
    const fedEnds = [
      ...sites.flatMap((site) => (site.kind === 'edge' && site.conductor === conductor ? site.strips.flat() : [])),
      ...bridges.flatMap((own) => own?.fronts.flatMap((front) => [...front, middleOf(front)]) ?? []),
    ];
    const stripsOf = (site: Exclude<Port['site'], { kind: 'via' }>): Segment[] =>
      site.kind === 'edge' ? site.strips : site.kind === 'bridge' ? lanes[sites.indexOf(site)] : [site.line];
    return pieces.map((piece): Patch => {
      const patch: Patch = { conductor, sides: [], cuts: [], pad: false };
      const outline = outlineOf([piece]);
      const inside = touching.filter((own) => isInside(own[1].at, outline) && isClear(own));
      const tapped = sites.some(
        (site) =>
          site.kind !== 'via' &&
          site.conductor === conductor &&
          (site.kind === 'cut' && !site.wall
            ? cutAcross([piece], site.line)
            : stripsOf(site).some((line) => distanceToOutline(middleOf(line), outline) < 1e-6)),
      );
      const pad =
        !ground && inside.length === 1 && !tapped && isGrounded(inside[0][0])
          ? plainPad(piece, inside[0][1], barrels[inside[0][0]].walls, pieces)
          : undefined;
      patch.pad = !!pad;
      for (const ring of pad ? [pad] : piece.map(fromLongestSide).map((own) => withCorners(own, fedEnds)))
        linkSides(patch.sides, ring, 'free', -1);
      for (const own of inside) linkSides(patch.sides, ringOf(own).toReversed(), 'barrel', own[0]);
      for (const side of ground ? [] : patch.sides) if (isOnWall(layout.box, side.line)) side.kind = 'port';
      sites.forEach((site, gap) => {
        if (site.kind === 'via' || site.conductor !== conductor) return;
        if (site.kind === 'cut' && !site.wall) {
          const line = cutAcross([piece], site.line);
          if (line) patch.cuts.push({ line, gap });
          return;
        }
        for (const side of patch.sides)
          if (stripsOf(site).some((line) => sameSide(line, side.line)))
            Object.assign(side, { kind: site.kind === 'bridge' ? 'bridge' : 'port', owner: gap });
      });
      return patch;
    });
  });
}
