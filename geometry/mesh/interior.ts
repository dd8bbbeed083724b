import { MESH } from '../../common/defaults.js';
import { subdivide } from '../../common/numbers.js';
import {
  along,
  castRay,
  crossing,
  direction,
  distance,
  distanceToOutline,
  dot,
  isInside,
  leftOf,
  mix,
  type Point,
  type Segment,
} from '../polygons/polygon.js';
import { PointGrid } from '../polygons/proximity.js';
import type { Patch } from './outline.js';
import { type Feature, type Sizing, turnAt } from './sizing.js';

/** A line from a node of the outline straight across the patch. Inner nodes lie on these. */
interface Chord {
  line: Segment;
  heading: Point;
  length: number;
  /** The spacing of the nodes beside its start. */
  spacing: number;
  /** Whether it meets the far side squarely. */
  square: boolean;
  ends: Feature[];
}

function chordsOf(patch: Patch, boundaryNodes: number[][], sizing: Sizing): Chord[] {
  const lines = patch.sides.map(({ line }) => line);
  const normals = lines.map((line) => leftOf(direction(...line)));
  const chords: Chord[] = [];
  const edgeOf = (s: number, at: Point): Feature[] =>
    ['free', 'bridge'].includes(patch.sides[s].kind) ? [{ at, size: sizing.depth(at, normals[s]), height: 0 }] : [];
  const cast = (s: number, from: Point, heading: Point, spacing: number): void => {
    const { index, reach } = castRay(from, heading, lines);
    if (index < 0) return;
    const to = along(from, heading, reach);
    if (chords.some(({ line }) => distance(line[1], from) + distance(line[0], to) < 0.1 * spacing)) return;
    const square = dot(heading, normals[index]) < -0.97;
    chords.push({
      line: [from, to],
      heading,
      length: reach,
      spacing,
      square,
      ends: [...edgeOf(s, from), ...edgeOf(index, to)],
    });
  };
  patch.sides.forEach(({ line, previous, kind }, s) => {
    if (kind === 'barrel') return;
    const [own, before] = [boundaryNodes[s], boundaryNodes[previous]];
    const spacing = Math.max(own[1], before[before.length - 1] - before[before.length - 2]);
    const turn = turnAt(patch, s);
    const fed = [s, previous].find((side) => patch.sides[side].kind === 'port');
    if (fed !== undefined) {
      if (turn < -1) cast(fed, line[0], normals[fed], spacing);
    } else if (turn < -1) {
      cast(s, line[0], normals[s], spacing);
      cast(previous, line[0], normals[previous], spacing);
    } else if (turn < 2 * MESH.cornerTurn)
      cast(s, line[0], direction([0, 0], mix(normals[s], normals[previous], 0.5)), spacing);
    for (let i = 1; i < own.length - 1; i++) {
      cast(
        s,
        along(line[0], direction(...line), own[i]),
        normals[s],
        Math.min(own[i] - own[i - 1], own[i + 1] - own[i]),
      );
    }
  });
  return chords.sort((a, b) => +b.square - +a.square || Math.round((a.length - b.length) / 1e-6));
}

/** The inner nodes of a patch: a grid where chords cross, then graded rows in from every free edge. `fixed` ones stay. */
export function placeInterior(patch: Patch, boundaryNodes: number[][], sizing: Sizing, fixed: Point[]): Point[] {
  const outline = [...patch.sides, ...patch.cuts].map(({ line }) => line);
  const chords = chordsOf(patch, boundaryNodes, sizing);
  const [points, taken] = [[] as Point[], new PointGrid(sizing.longest, fixed)];
  /** Adds a point, unless another lies in the ellipse round it. */
  const addIfFree = (p: Point, heading: Point, lengthwise: number, sideways: number): void => {
    const inside = (other: Point): boolean => {
      const dx = other[0] - p[0];
      const dy = other[1] - p[1];
      return (
        ((dx * heading[0] + dy * heading[1]) / lengthwise) ** 2 +
          ((dy * heading[0] - dx * heading[1]) / sideways) ** 2 <
        1
      );
    };
    if (taken.some(p, Math.max(lengthwise, sideways), inside)) return;
    taken.add(p);
    points.push(p);
  };
  const fromEnds = ({ line }: Chord, p: Point): number => Math.min(distance(p, line[0]), distance(p, line[1]));

  // A chord carries its spacing only so far: refinement stays local.
  const squares = chords.filter(({ square }) => square);
  for (const [i, a] of squares.entries()) {
    for (const b of squares.slice(0, i)) {
      const p = Math.abs(dot(a.heading, b.heading)) < 0.02 ? crossing(a.line, b.line) : undefined;
      if (!p || fromEnds(a, p) > MESH.chordReach * a.spacing || fromEnds(b, p) > MESH.chordReach * b.spacing) continue;
      const freeEdge = distanceToOutline(p, outline);
      const nearEnds = Math.min(fromEnds(a, p), fromEnds(b, p));
      if (freeEdge < 0.4 * Math.min(a.spacing, b.spacing) || freeEdge < 0.3 * nearEnds) continue;
      addIfFree(p, a.heading, 0.6 * b.spacing, 0.6 * a.spacing);
    }
  }

  const candidates = chords.flatMap((chord) => {
    const { line, heading, length } = chord;
    const features = [
      ...chord.ends,
      ...sizing.crossingsOf(line),
      ...sizing.near(line).filter(({ height }) => height > 0),
    ];
    const marks = [0, ...subdivide(0, length, (t) => sizing.sizeAt(along(line[0], heading, t), features)), length];
    return marks.slice(1, -1).map((t, i) => ({
      chord,
      p: along(line[0], heading, t),
      step: Math.min(t - marks[i], marks[i + 2] - t),
      row: Math.min(i, marks.length - 3 - i),
    }));
  });
  // Each place is filled from the free edge that is nearest to it, row by row.
  for (const { chord, p, step } of candidates.sort((a, b) => a.row - b.row)) {
    if (distanceToOutline(p, outline) < 0.62 * fromEnds(chord, p)) continue;
    if (!chord.square && distance(p, chord.line[0]) > 0.51 * chord.length) continue;
    addIfFree(p, chord.heading, 0.7 * step, Math.max(0.7 * chord.spacing, 0.3 * step));
  }
  // Current crowds round an inner corner, so the cells there must shrink with every mesh, even if the grid has no node near.
  patch.sides.forEach(({ line, previous, kind }, s) => {
    if (kind !== 'free' || patch.sides[previous].kind !== 'free' || turnAt(patch, s) > -1) return;
    const [own, before] = [boundaryNodes[s], boundaryNodes[previous]];
    const size = Math.min(own[1], before[before.length - 1] - before[before.length - 2]);
    // A step of one cell is too small to crowd anything.
    if (own.length < 3 || before.length < 3 || points.some((p) => distance(p, line[0]) < 2 * size)) return;
    for (const side of [s, previous]) {
      const inward = leftOf(direction(...patch.sides[side].line));
      const p = along(line[0], inward, size);
      if (distanceToOutline(p, outline) > 0.9 * size && isInside(p, outline)) addIfFree(p, inward, size / 2, size / 2);
    }
  });
  return points;
}
