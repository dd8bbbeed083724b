import { MESH } from '../../common/defaults.js';
import { minBy, subdivide } from '../../common/numbers.js';
import {
  along,
  castRay,
  direction,
  distance,
  distanceToSegment,
  dot,
  leftOf,
  minus,
  type Point,
  rightOf,
} from '../polygons/polygon.js';
import type { Patch } from './outline.js';
import { type Feature, type Sizing, turnAt } from './sizing.js';

/**
 * Where the nodes lie on each side of a patch, as rising distances from its start, both ends included.
 * A node is repeated on the side that faces it, so that the cells between the two are rectangles.
 */
export function placeBoundaryNodes(patch: Patch, sizing: Sizing): number[][] {
  const lines = patch.sides.map(({ line }) => line);
  const headings = lines.map((line) => direction(...line));
  const lengths = lines.map((line) => distance(...line));
  const boundaryNodes = lengths.map((length) => [0, length]);
  const pointAt = (s: number, t: number): Point => along(lines[s][0], headings[s], t);
  const offsetOn = (s: number, p: Point): number => dot(minus(p, lines[s][0]), headings[s]);

  const features = patch.sides.map(({ kind, line }, s): Feature[] => {
    if (kind !== 'port') return sizing.near(line);
    // A fed side is the line's cross-section: it is graded towards both of the line's edges.
    const ends = line.map((at, end) => {
      const inward = along([0, 0], headings[s], end ? -1 : 1);
      return {
        at,
        size: sizing.depth(
          along(along(at, inward, lengths[s] / 500), leftOf(headings[s]), lengths[s] / 100),
          inward,
          lengths[s],
        ),
        height: 0,
      };
    });
    return ends;
  });
  const sizeOn = (s: number, t: number): number => sizing.sizeAt(pointAt(s, t), features[s]);

  const insert = (s: number, t: number, clearance: number): boolean => {
    if (['barrel', 'bridge'].includes(patch.sides[s].kind) || t <= 0 || t >= lengths[s]) return false;
    if (boundaryNodes[s].some((other) => Math.abs(other - t) < clearance)) return false;
    boundaryNodes[s].splice(
      boundaryNodes[s].findIndex((other) => other > t),
      0,
      t,
    );
    return true;
  };
  const twinOf = (s: number, t: number): { side: number; t: number; reach: number } | undefined => {
    const [p, inward] = [pointAt(s, t), leftOf(headings[s])];
    const { index, reach } = castRay(p, inward, lines);
    if (index < 0 || dot(headings[index], headings[s]) > -0.97 || patch.sides[index].kind !== 'free') return undefined;
    return { side: index, t: offsetOn(index, along(p, inward, reach)), reach };
  };
  const repeatOpposite = (s: number, t: number, clearance: number): void => {
    const twin = twinOf(s, t);
    if (twin && twin.reach < MESH.chordReach * 1.6 * sizeOn(s, t))
      insert(twin.side, twin.t, clearance * sizeOn(twin.side, twin.t));
  };

  for (const side of patch.sides) {
    const first = sizing.firstCell(side);
    for (const t of first ? [first, 2 * first] : []) {
      if (t < 0.7 * lengths[side.next]) insert(side.next, t, 1e-6);
      if (t < 0.7 * lengths[side.previous]) insert(side.previous, lengths[side.previous] - t, 1e-6);
    }
  }
  for (const end of patch.cuts.flatMap(({ line }) => line)) {
    const s = minBy([...lines.keys()], (i) => distanceToSegment(end, lines[i]));
    insert(s, offsetOn(s, end), 1e-6);
  }
  patch.sides.forEach(({ kind, previous }, s) => {
    if (kind === 'barrel' || turnAt(patch, s) > MESH.cornerTurn) return;
    repeatOpposite(s, 0, 0.6);
    repeatOpposite(previous, lengths[previous], 0.6);
  });

  const fedFirst = [...lines.keys()].sort(
    (a, b) => +(patch.sides[b].kind === 'port') - +(patch.sides[a].kind === 'port'),
  );
  const done = new Set<number>();
  for (const s of fedFirst) {
    const known = [...boundaryNodes[s]];
    done.add(s);
    for (let i = 1; i < known.length; i++) {
      // The facing side takes these nodes, so its needs count too.
      const twin = patch.sides[s].kind === 'free' ? twinOf(s, (known[i - 1] + known[i]) / 2) : undefined;
      const shared = twin && !done.has(twin.side) && twin.reach < 4 * sizeOn(twin.side, twin.t) ? twin : undefined;
      const size = (t: number): number => {
        if (!shared) return sizeOn(s, t);
        const opposite = along(pointAt(s, t), rightOf(headings[s]), -shared.reach);
        return Math.min(sizeOn(s, t), sizing.sizeAt(opposite, features[shared.side]));
      };
      for (const t of subdivide(known[i - 1], known[i], size)) if (insert(s, t, 0)) repeatOpposite(s, t, 0.45);
    }
  }
  return boundaryNodes;
}
