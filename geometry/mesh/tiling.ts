import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { minBy, range, subdivide } from '../../common/numbers.js';
import {
  along,
  angleBetween,
  boundsOf,
  diagonalOf,
  direction,
  distance,
  dot,
  leftOf,
  minus,
  mix,
  type Point,
  rectangle,
} from '../polygons/polygon.js';
import { PointGrid } from '../polygons/proximity.js';
import { placeBoundaryNodes } from './boundary-nodes.js';
import { placeInterior } from './interior.js';
import type { Patch } from './outline.js';
import type { Sizing } from './sizing.js';

/** A patch cut into convex faces that meet edge to edge. */
export interface Tiling {
  patch: Patch;
  nodes: Point[];
  /** Three or four nodes each, anticlockwise. */
  faces: number[][];
  /** The nodes along each of the patch's sides and cuts, both ends included. */
  sideNodes: number[][];
  cutNodes: number[][];
  /** Whether its faces are another tiling's, in reverse. */
  mirrored?: boolean;
}

/** The same number for both directions of an edge. */
export const edgeKey = (a: number, b: number): number => Math.min(a, b) * 2 ** 24 + Math.max(a, b);
export const linksOf = (chain: number[]): [number, number][] => chain.slice(1).map((node, i) => [chain[i], node]);
const nextOf = (e: number): number => (e % 3 === 2 ? e - 2 : e + 1);

/** The constrained Delaunay triangles that lie inside the outline, anticlockwise. */
function triangulate({ patch, nodes, sideNodes, cutNodes }: Tiling): number[][] {
  // In the patch's own frame, so that ties break alike however the board is turned.
  const [origin, axis] = [nodes[0], direction(...patch.sides[0].line)];
  const local = nodes.map((p): Point => [dot(minus(p, origin), axis), dot(minus(p, origin), leftOf(axis))]);
  const box = boundsOf(local);
  const margin = diagonalOf(box);
  // A slight shear picks one diagonal of every rectangle; a far frame keeps straight sides off the hull.
  const framed = [...local, ...rectangle([box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin])];
  const delaunay = new Delaunator(Float64Array.from(framed.flatMap(([x, y]) => [1e6 * (x + 1e-3 * y), 1e6 * y])));
  const border = sideNodes.flatMap(linksOf);
  new Constrainautor(delaunay, [...border, ...cutNodes.flatMap(linksOf)]);

  const { triangles, halfedges } = delaunay;
  const starts = new Map(border.map(([a, b]) => [edgeKey(a, b), a]));
  const startOf = (e: number): number | undefined => starts.get(edgeKey(triangles[e], triangles[nextOf(e)]));
  // Delaunator's triangles run clockwise, so an inner one runs against the outline.
  const inside = new Set(
    range(triangles.length).flatMap((e) => (startOf(e) === triangles[nextOf(e)] ? [Math.floor(e / 3)] : [])),
  );
  for (const t of inside) {
    for (let e = 3 * t; e < 3 * t + 3; e++) if (startOf(e) === undefined) inside.add(Math.floor(halfedges[e] / 3));
  }
  if (inside.has(-1)) throw new Error('the outline does not close');
  return [...inside].map((t) => [triangles[3 * t], triangles[3 * t + 2], triangles[3 * t + 1]]);
}

/** The turn at each corner of a face; all are positive if it is convex. */
export const turnsOf = (corners: Point[]): number[] =>
  corners.map((p, i) =>
    angleBetween(minus(p, corners.at(i - 1) as Point), minus(corners[(i + 1) % corners.length], p)),
  );

/** Joins pairs of triangles into quadrilaterals, the squarest first. */
function pairUp(triangles: number[][], { patch, nodes, cutNodes }: Tiling): number[][] {
  const cuts = new Set(cutNodes.flatMap(linksOf).map(([a, b]) => edgeKey(a, b)));
  const seen = new Map<number, { t: number; apex: number }>();
  const pairs: { parts: number[]; face: number[]; skew: number }[] = [];
  triangles.forEach((triangle, t) => {
    for (let i = 0; i < 3; i++) {
      const [a, b, apex] = [triangle[i], triangle[(i + 1) % 3], triangle[(i + 2) % 3]];
      const other = seen.get(edgeKey(a, b));
      seen.set(edgeKey(a, b), { t, apex });
      if (!other || cuts.has(edgeKey(a, b))) continue;
      const face = [a, other.apex, b, apex];
      const skew = Math.max(...turnsOf(face.map((n) => nodes[n])).map((turn) => Math.abs(turn - Math.PI / 2)));
      if (skew < 1) pairs.push({ parts: [t, other.t], face, skew: Math.round(skew * 200) });
    }
  });
  const used = new Set<number>();
  const faces: number[][] = [];
  const order = (face: number[]): number => edgeKey(face[0], face[2]);
  for (const { parts, face } of pairs.sort((a, b) => a.skew - b.skew || order(a.face) - order(b.face))) {
    if (parts.some((t) => used.has(t))) continue;
    for (const t of parts) used.add(t);
    faces.push(face);
  }
  // Neighbours get near numbers, so that a block of the matrix's rows touches few cells.
  const axis = direction(...patch.sides[0].line);
  return [...faces, ...triangles.filter((_, t) => !used.has(t))]
    .map((face) => ({
      face,
      rank: Math.round(dot(minus(mix(nodes[face[0]], nodes[face[2]], 0.5), nodes[0]), axis) / 1e-6),
    }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ face }) => face);
}

/** A face between each side of a pad and the wall inside it, which runs the other way round. */
function tilePad(patch: Patch): Tiling {
  const count = patch.sides.length / 2;
  const wallAt = (i: number): number => 2 * count - 1 - (i % count);
  return {
    patch,
    nodes: patch.sides.map(({ line }) => line[0]),
    faces: range(count).map((i) => [i, (i + 1) % count, wallAt(i + 1), wallAt(i)]),
    sideNodes: patch.sides.map(({ next }, s) => [s, next]),
    cutNodes: [],
  };
}

export function tile(patch: Patch, sizing: Sizing, spend: (nodes: number) => void): Tiling {
  if (patch.pad) return tilePad(patch);
  const boundaryNodes = placeBoundaryNodes(patch, sizing);
  const nodes = patch.sides.map(({ line }) => line[0]);
  const add = (p: Point): number => nodes.push(p) - 1;
  const sideNodes = patch.sides.map(({ line, next }, s) => [
    s,
    ...boundaryNodes[s].slice(1, -1).map((t) => add(along(line[0], direction(...line), t))),
    next,
  ]);
  const onOutline = nodes.length;
  spend(onOutline);
  const cutNodes = patch.cuts.map(({ line }) => {
    const [heading, length] = [direction(...line), distance(...line)];
    const ends = line.map((at, end) => ({
      at,
      size: sizing.depth(at, along([0, 0], heading, end ? -1 : 1), length),
      height: 0,
    }));
    const [first, last] = line.map((p) => minBy(range(onOutline), (n) => distance(nodes[n], p)));
    const inner = subdivide(0, length, (t) => sizing.sizeAt(along(line[0], heading, t), ends));
    return [first, ...inner.map((t) => add(along(line[0], heading, t))), last];
  });
  for (const p of placeInterior(patch, boundaryNodes, sizing, nodes.slice(onOutline))) add(p);
  spend(nodes.length - onOutline);

  const tiling: Tiling = { patch, nodes, faces: [], sideNodes, cutNodes };
  const constrained = new Set([...sideNodes, ...cutNodes].flatMap(linksOf).map(([a, b]) => edgeKey(a, b)));
  const [taken, apart] = [new PointGrid(sizing.longest, nodes), 0.3 * sizing.longest];
  // Split what the rows left too long, such as the middle of a round patch.
  for (let round = 0; ; round++) {
    tiling.faces = pairUp(triangulate(tiling), tiling);
    const before = nodes.length;
    for (const [a, b] of round < 8 ? tiling.faces.flatMap((face) => linksOf([...face, face[0]])) : []) {
      const [middle, length] = [mix(nodes[a], nodes[b], 0.5), distance(nodes[a], nodes[b])];
      if (a > b || length < 1.6 * sizing.longest || constrained.has(edgeKey(a, b))) continue;
      if (!taken.some(middle, apart, (p) => distance(p, middle) <= apart)) taken.add(nodes[add(middle)]);
    }
    if (nodes.length === before) return tiling;
    spend(nodes.length - before);
  }
}
