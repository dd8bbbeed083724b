import { MESH } from '../../common/defaults.js';
import { minBy, range, sum } from '../../common/numbers.js';
import { along, angleBetween, direction, distance, minus, mix, type Point, signedArea } from '../polygons/polygon.js';
import type { Patch } from './outline.js';
import { type Tiling, turnsOf } from './tiling.js';

function ringsOf({ sides }: Patch): number[][] {
  const rings: number[][] = [];
  for (const [s, { previous }] of sides.entries()) {
    if (previous > s) rings.push([]);
    rings[rings.length - 1].push(s);
  }
  return rings;
}

const meanPointOf = (points: Point[]): Point => points.reduce((total, p) => along(total, p, 1 / points.length), [0, 0]);
const cornersOf = ({ sides }: Patch, ring: number[]): Point[] => ring.map((s) => sides[s].line[0]);

/** For each side of `before`, the side of `after` that it has become; nothing if the outlines differ in kind. */
function matchSides(before: Patch, after: Patch): number[] | undefined {
  const rings = ringsOf(after);
  const shift = minus(
    ...([after, before].map((patch) => meanPointOf(cornersOf(patch, ringsOf(patch)[0]))) as [Point, Point]),
  );
  const matched = ringsOf(before).flatMap((ring) => {
    const options = rings
      .filter(({ length }) => length === ring.length)
      .flatMap((other) => range(other.length).map((turn) => [...other.slice(turn), ...other.slice(0, turn)]));
    const old = cornersOf(before, ring).map((p) => along(p, shift, 1));
    return minBy(options, (option) => sum(cornersOf(after, option).map((p, i) => distance(p, old[i])))) ?? [];
  });
  const alike = (s: number, old: number): boolean =>
    after.sides[s].kind === before.sides[old].kind && after.sides[s].owner === before.sides[old].owner;
  const whole = matched.length === before.sides.length && new Set(matched).size === after.sides.length;
  return whole && matched.every(alike) ? matched : undefined;
}

/** Carries an inner point along with the outline, by mean value coordinates (Hormann and Floater, 2006). */
function carry(p: Point, before: Patch, after: Patch): Point {
  let total = 0;
  let moved: Point = [0, 0];
  before.sides.forEach(({ line }, s) => {
    const halfAngle = Math.tan(angleBetween(minus(line[0], p), minus(line[1], p)) / 2);
    for (const end of [0, 1]) {
      const weight = halfAngle / distance(line[end], p);
      total += weight;
      moved = along(moved, after.sides[s].line[end], weight);
    }
  });
  return [moved[0] / total, moved[1] / total];
}

function moveTiling(tiling: Tiling, target: Patch): Tiling | undefined {
  const old = tiling.patch;
  const matched = matchSides(old, target);
  if (
    !matched ||
    old.pad !== target.pad ||
    old.cuts.map(({ gap }) => gap).join() !== target.cuts.map(({ gap }) => gap).join()
  )
    return undefined;
  const patch = { ...target, sides: old.sides.map((side, s) => ({ ...side, line: target.sides[matched[s]].line })) };
  const nodes: Point[] = [];
  const slide = (chains: number[][], key: 'sides' | 'cuts'): void => {
    for (const [i, chain] of chains.entries()) {
      const { line } = old[key][i];
      for (const n of chain)
        nodes[n] = mix(...patch[key][i].line, distance(line[0], tiling.nodes[n]) / distance(...line));
    }
  };
  slide(tiling.sideNodes, 'sides');
  slide(tiling.cutNodes, 'cuts');
  for (const [n, p] of tiling.nodes.entries()) nodes[n] ??= carry(p, old, patch);
  const sound = tiling.faces.every((face) => {
    const corners = face.map((n) => nodes[n]);
    const ratio = signedArea(corners) / signedArea(face.map((n) => tiling.nodes[n]));
    return ratio > 1 / MESH.stretch && ratio < MESH.stretch && turnsOf(corners).every((turn) => turn > 0);
  });
  const unturned = patch.sides.every(
    ({ line }, s) => Math.abs(angleBetween(direction(...line), direction(...old.sides[s].line))) < 1,
  );
  return sound && unturned ? { ...tiling, patch, nodes } : undefined;
}

/** The same faces with their nodes moved onto new outlines; nothing if an outline has changed too much. */
export function morph(tilings: Tiling[], patches: Patch[]): Tiling[] | undefined {
  if (tilings.length !== patches.length) return undefined;
  const free = new Set(patches);
  const centre = (patch: Patch): Point => meanPointOf(cornersOf(patch, ringsOf(patch)[0]));
  const moved: Tiling[] = [];
  for (const tiling of tilings) {
    const { conductor, sides } = tiling.patch;
    const options = [...free].filter((patch) => patch.conductor === conductor && patch.sides.length === sides.length);
    const target = minBy(options, (patch) => distance(centre(patch), centre(tiling.patch)));
    const next = target && moveTiling(tiling, target);
    if (!next) return undefined;
    free.delete(target);
    moved.push(next);
  }
  return moved;
}
