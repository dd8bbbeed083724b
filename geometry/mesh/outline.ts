import type { Layout } from '../layout.js';
import {
  along,
  circle,
  distance,
  distanceToOutline,
  isInside,
  outlineOf,
  type Point,
  type Ring,
  type Segment,
  sidesOf,
} from '../plane.js';
import { merge, subtract } from '../polygons.js';
import { cutAcross, middleOf } from '../terminals.js';
import { spanOf, type Via } from '../vias.js';

/** A side of a patch, which lies on its left. Only at a rim are charge and current singular. */
export interface Side {
  line: Segment;
  kind: 'rim' | 'port' | 'wall';
  /** The port that feeds it, or the via that it belongs to. */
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

/** The conductors that a via touches, top to bottom. It meets every ground, on an island if a slot clears it. */
export function contactsOf(layout: Layout, via: Via): number[] {
  const [top, bottom] = spanOf(via);
  return layout.stack.conductors.flatMap(({ ground }, c) => {
    if (c < top || c > bottom) return [];
    if (ground || c === top || c === bottom) return [c];
    const outline = outlineOf(layout.pieces[c]);
    return isInside(via.at, outline) || distanceToOutline(via.at, outline) < via.diameter / 2 ? [c] : [];
  });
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

/** The areas to mesh, with the barrels of vias cut out and the ports marked. */
export function patchesOf(layout: Layout, walls: number): Patch[] {
  const contacts = layout.vias.map((via) => contactsOf(layout, via));
  const sites = [...layout.ports, ...layout.lumped].map(({ site }) => site);
  return layout.stack.conductors.flatMap(({ ground }, conductor) => {
    const touching = [...layout.vias.entries()].filter(
      ([v, via]) =>
        contacts[v].includes(conductor) &&
        !layout.vias.some((other, u) => u < v && distance(other.at, via.at) === 0 && contacts[u].includes(conductor)),
    );
    let pieces = layout.pieces[conductor];
    if (touching.length && ground) {
      const islands = touching.map(([, via]) => circle(via.at, via.diameter, 12));
      pieces = merge(subtract(pieces.flat(), islands));
    } else if (touching.length) {
      // A barrel that reaches the metal's rim gets the least pad that closes round it.
      const outline = outlineOf(pieces);
      const bare = touching.filter(
        ([, { at, diameter }]) => !isInside(at, outline) || distanceToOutline(at, outline) < 0.63 * diameter,
      );
      pieces = merge([
        ...pieces.flat(),
        ...bare.map(([, via]) => barrel({ ...via, diameter: 1.15 * via.diameter }, walls)),
      ]);
    }
    return pieces.map((piece): Patch => {
      const patch: Patch = { conductor, sides: [], cuts: [] };
      const outline = outlineOf([piece]);
      for (const ring of piece) linkSides(patch.sides, fromLongestSide(ring), 'rim', -1);
      for (const [v, via] of ground ? [] : touching) {
        if (isInside(via.at, outline)) linkSides(patch.sides, barrel(via, walls).toReversed(), 'wall', v);
      }
      sites.forEach((site, gap) => {
        if (site.kind === 'via' || site.conductor !== conductor) return;
        if (site.kind === 'cut') {
          const line = cutAcross([piece], site.line);
          if (line) patch.cuts.push({ line, gap });
          return;
        }
        const fed = patch.sides.find(({ line }) => distance(middleOf(line), middleOf(site.line)) < 1e-6);
        if (fed) Object.assign(fed, { kind: 'port', owner: gap });
      });
      return patch;
    });
  });
}
