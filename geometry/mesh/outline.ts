import { MESH } from '../../common/defaults.js';
import { clearanceOf, contactsOf } from '../board/board.js';
import { isOnWall } from '../board/housing.js';
import type { Port } from '../board/terminals.js';
import { cutAcross } from '../board/terminals.js';
import type { Via } from '../board/vias.js';
import type { Layout } from '../layout/layout.js';
import { merge, subtract } from '../polygons/booleans.js';
import {
  along,
  circle,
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

/** A side of a patch, which lies on its left. Only at a free edge are charge and current singular. */
export interface Side {
  line: Segment;
  kind: 'free' | 'port' | 'wall';
  /** The port that feeds it, or the via that it belongs to. A side that is joined to a housing is a port of nobody's. */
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

/** A regular polygon whose perimeter has the barrel's geometric mean distance, and so its inductance. */
export function barrel({ at, diameter }: Via, walls: number): Ring {
  const corner = (i: number): Point => [
    Math.cos(((2 * i + 1) * Math.PI) / walls),
    Math.sin(((2 * i + 1) * Math.PI) / walls),
  ];
  // Geometric mean distance of the perimeter over the circumradius, by quadrature.
  const ratio = walls === 4 ? 0.82305 : 0.95165;
  return Array.from({ length: walls }, (_, i) => along(at, corner(i), diameter / 2 / ratio));
}

/** In place of a lone round pad: a polygon like the barrel's, with the pad's area. Nothing if it would crowd a neighbour. */
function plainPad(piece: Piece, via: Via, walls: number, pieces: Piece[]): Ring | undefined {
  const [ring] = piece;
  const radius = Math.sqrt(signedArea(ring) / Math.PI);
  const round = ring.length >= 6 && ring.every((p) => Math.abs(distance(p, via.at) / radius - 1.05) < 0.15);
  if (piece.length > 1 || !round || 2 * radius > MESH.plainPad * via.diameter) return undefined;
  const inner = barrel(via, walls);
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

const stripsOf = (site: Exclude<Port['site'], { kind: 'via' }>): Segment[] =>
  site.kind === 'edge' ? site.strips : [site.line];

/** The areas to mesh, with the barrels of vias cut out and the ports marked. */
export function patchesOf(layout: Layout, walls: number): Patch[] {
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
        contacts[v].includes(conductor) &&
        !layout.vias.some((other, u) => u < v && distance(other.at, via.at) === 0 && contacts[u].includes(conductor)),
    );
    let pieces = layout.pieces[conductor];
    if (touching.length && ground) {
      // An island has its barrel's shape, or current would end in the slot. The corners must not bridge a narrow one.
      const islands = touching.map(([, via]) => {
        const ring = barrel(via, walls);
        return clearanceOf(layout, via, conductor) > 1.15 * distance(via.at, ring[0])
          ? ring
          : circle(via.at, via.diameter, 12);
      });
      pieces = merge(subtract(pieces.flat(), islands));
    } else if (touching.length) {
      // A barrel that reaches the metal's free edge gets the least pad that closes round it.
      const outline = outlineOf(pieces);
      const bare = touching.filter(
        ([, { at, diameter }]) => !isInside(at, outline) || distanceToOutline(at, outline) < 0.63 * diameter,
      );
      pieces = merge([
        ...pieces.flat(),
        ...bare.map(([, via]) => barrel({ ...via, diameter: 1.15 * via.diameter }, walls)),
      ]);
    }
    const fedEnds = sites.flatMap((site) =>
      site.kind === 'edge' && site.conductor === conductor ? site.strips.flat() : [],
    );
    return pieces.map((piece): Patch => {
      const patch: Patch = { conductor, sides: [], cuts: [], pad: false };
      const outline = outlineOf([piece]);
      const inside = ground ? [] : touching.filter(([, via]) => isInside(via.at, outline));
      const tapped = sites.some(
        (site) =>
          site.kind !== 'via' &&
          site.conductor === conductor &&
          (site.kind === 'cut' && !site.wall
            ? cutAcross([piece], site.line)
            : stripsOf(site).some((line) => distanceToOutline(middleOf(line), outline) < 1e-6)),
      );
      const pad =
        inside.length === 1 && !tapped && isGrounded(inside[0][0])
          ? plainPad(piece, inside[0][1], walls, pieces)
          : undefined;
      patch.pad = !!pad;
      for (const ring of pad ? [pad] : piece.map(fromLongestSide).map((own) => withCorners(own, fedEnds)))
        linkSides(patch.sides, ring, 'free', -1);
      for (const [v, via] of inside) linkSides(patch.sides, barrel(via, walls).toReversed(), 'wall', v);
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
            Object.assign(side, { kind: 'port', owner: gap });
      });
      return patch;
    });
  });
}
