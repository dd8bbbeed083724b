import { bisectLeft, bisectRight, group } from 'd3-array';
import { range } from '../../common/numbers.js';
import { boundsOfBoard } from '../board/board.js';
import type { Port } from '../board/terminals.js';
import type { Point } from '../polygons/polygon.js';
import { along, distance, dot, middleOf, minus, rectangle, sidesOf } from '../polygons/polygon.js';
import type { Layout } from './layout.js';
/** A mirror or a half turn that maps a layout onto itself. */
export interface Symmetry {
  kind: 'mirror' | 'half turn';
  /** A point that stays, and for a mirror the direction of its axis. */
  centre: Point;
  axis: Point;
}

/** Corners this near are the same, in metres. It covers coordinates typed to four decimals of a millimetre. */
export const SAME_PLACE = 2e-7;

export function imageOf({ kind, centre, axis }: Symmetry, p: Point): Point {
  const offset = minus(p, centre);
  return along(along(centre, offset, -1), axis, kind === 'mirror' ? 2 * dot(offset, axis) : 0);
}

/** Lists the numbers of the points that may lie within `near` of a place. They are sorted along a slant, on which few lie level. */
export function candidatesAmong(points: Point[]): (place: Point, near: number) => number[] {
  const rank = (p: Point): number => 0.8 * p[0] + 0.6 * p[1];
  const own = points.map(rank);
  const sorted = range(points.length).sort((a, b) => own[a] - own[b]);
  const ranks = sorted.map((n) => own[n]);
  return (place, near) => sorted.slice(bisectLeft(ranks, rank(place) - near), bisectRight(ranks, rank(place) + near));
}

/** Whether each point has an image among them. */
function mapsOnto(symmetry: Symmetry, points: Point[]): boolean {
  const candidates = candidatesAmong(points);
  return points.every((p) => {
    const image = imageOf(symmetry, p);
    return candidates(image, SAME_PLACE).some((n) => distance(points[n], image) < SAME_PLACE);
  });
}

/** Mirrors along the axes and the diagonals, and the half turn. Those that swap the most pieces come first. */
export function symmetriesOf(layout: Layout): Symmetry[] {
  const { pieces, vias, ports, lumped, box } = layout;
  const [x1, y1, x2, y2] = boundsOfBoard(layout);
  const centre: Point = [(x1 + x2) / 2, (y1 + y2) / 2];
  const placeOf = ({ site }: Pick<Port, 'site'>): [string, Point] =>
    site.kind === 'via' ? ['via', vias[site.via].at] : [`${site.kind} ${site.conductor}`, middleOf(site.line)];
  const marks = [
    ...vias.map(({ at, from, to, diameter }) => ({ at, kind: `${from} ${to} ${diameter}` })),
    ...ports.map((port) => ({ at: placeOf(port)[1], kind: placeOf(port)[0] })),
    ...lumped.map((part) => ({
      at: placeOf(part)[1],
      kind: [
        placeOf(part)[0],
        part.r,
        part.l,
        part.c,
        part.parallel,
        part.data && Object.values(part.data.network.s[0][0][0]),
        part.data?.port,
      ].join(),
    })),
  ];
  const sets = [
    box ? rectangle(box) : [],
    ...[...group(marks, ({ kind }) => kind).values()].map((own) => own.map(({ at }) => at)),
    ...pieces.flatMap((own) => [own.flat(2), own.flat().flatMap(sidesOf).map(middleOf)]),
  ];
  const axes: Point[] = [
    [0, 1],
    [1, 0],
    [Math.SQRT1_2, Math.SQRT1_2],
    [-Math.SQRT1_2, Math.SQRT1_2],
  ];
  const all: Symmetry[] = [
    ...axes.map((axis): Symmetry => ({ kind: 'mirror', centre, axis })),
    { kind: 'half turn', centre, axis: [0, 0] },
  ];
  const staying = (symmetry: Symmetry): number => pieces.flat().filter(([ring]) => mapsOnto(symmetry, ring)).length;
  return all
    .filter((symmetry) => sets.every((points) => mapsOnto(symmetry, points)))
    .sort((a, b) => staying(a) - staying(b));
}
