// The areas that KiCad's tracks, drawings and pads cover.

import { clamp, linspace } from '../../../common/numbers.js';
import { evenOdd, unite } from '../../polygons/booleans.js';
import {
  along,
  angleBetween,
  boundsOf,
  cross,
  distance,
  dot,
  leftOf,
  minus,
  mix,
  type Point,
  placement,
  type Ring,
  rectangle,
} from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';
import type { List } from './expression.js';

/** The points of the arc through three. */
function arcThrough({ cursor }: List, [a, b, c]: Point[]): Point[] {
  const [u, v] = [minus(b, a), minus(c, a)];
  if (Math.abs(cross(u, v)) < 1e-5 * dot(v, v) || !cross(u, v)) return [a, c];
  const centre = along(a, leftOf(minus(along([0, 0], u, dot(v, v)), along([0, 0], v, dot(u, u)))), 0.5 / cross(u, v));
  const way = Math.sign(cross(u, v));
  const sweep = (way * angleBetween(minus(a, centre), minus(c, centre)) + 2 * Math.PI) % (2 * Math.PI);
  return [a, ...cursor.arc(centre, a, way * sweep)];
}

const pointsNamed = (item: List, ...names: string[]): Point[] => names.map((name) => item.need(name).point);

export const cornersOf = (item: List): Point[] =>
  item
    .need('pts')
    .lists.flatMap((own) =>
      own.name === 'arc' ? arcThrough(own, pointsNamed(own, 'start', 'mid', 'end')) : [own.point],
    );

/** The centre line of a track or a drawing. A closed one ends where it starts. Nothing for any other item. */
export function pathOf(item: List): { points: Point[]; closed: boolean } | undefined {
  const { cursor } = item;
  const open = (points: Point[]) => ({ points, closed: false });
  const closed = (points: Point[]) => ({ points: [...points, ...points.slice(0, 1)], closed: true });
  switch (item.name.replace(/^(gr|fp)_/, '')) {
    case 'segment':
    case 'line':
      return open(pointsNamed(item, 'start', 'end'));
    case 'arc': {
      if (item.one('mid')) return open(arcThrough(item, pointsNamed(item, 'start', 'mid', 'end')));
      // KiCad 5 gives the centre, the start and a clockwise angle.
      const [centre, start] = pointsNamed(item, 'start', 'end');
      return open([start, ...cursor.arc(centre, start, (-item.need('angle').number() * Math.PI) / 180)]);
    }
    case 'circle': {
      const [centre, edge] = pointsNamed(item, 'center', 'end');
      return closed(cursor.disc(centre, 2 * distance(centre, edge)));
    }
    case 'rect':
      return closed(rectangle(boundsOf(pointsNamed(item, 'start', 'end'))));
    case 'poly':
      return closed(cornersOf(item));
    case 'curve':
    case 'bezier': {
      // De Casteljau's algorithm.
      const at = (own: Point[], t: number): Point =>
        own.length > 1
          ? at(
              own.slice(1).map((p, n) => mix(own[n], p, t)),
              t,
            )
          : own[0];
      const controls = cornersOf(item);
      return controls.length === 4
        ? open(linspace(0, 1, 25).map((t) => at(controls, t)))
        : item.fail('a curve needs four points.');
    }
    default:
      return undefined;
  }
}

/** What a round pen covers along a path. */
export const penned = (cursor: Cursor, points: Point[], width: number): Ring[] =>
  width > 0 ? points.slice(1).map((to, n) => cursor.checked(cursor.track(points[n], to, width))) : [];

export function drawnArea(item: List, inPad = false): Ring[] | undefined {
  const path = pathOf(item);
  if (!path) return undefined;
  const width = (item.one('stroke') ?? item).one('width')?.length() ?? 0;
  const style = item.one('stroke')?.one('type')?.words[1] ?? 'solid';
  if (!/^(solid|default)$/.test(style))
    item.fail(`a line on copper has the style "${style.slice(0, 20)}". Make it solid.`);
  const fill = item.one('fill')?.words[1];
  if (fill?.includes('hatch')) item.fail('a hatched shape on copper is not supported. Fill it solid.');
  const filled = path.closed && (fill ? item.flag('fill') : item.name.endsWith('poly') || (inPad && !width));
  return unite(filled ? evenOdd([item.cursor.checked(path.points)]) : [], penned(item.cursor, path.points, width));
}

/** A rectangle whose corners are each cut off, or else rounded. */
function roundedBox(pad: List, [x, y]: number[], radius: number, chamfer: number, cutCorners: string[]): Ring {
  return ['top_right', 'top_left', 'bottom_left', 'bottom_right'].flatMap((name, n) => {
    const turn = placement(undefined, 90 * n, [0, 0]);
    const [a, b] = n % 2 ? [y, x] : [x, y];
    const [size, isCut] = cutCorners.includes(name) ? [chamfer, true] : [radius, false];
    const start: Point = [a, b - size];
    return [
      start,
      ...(isCut || !size ? [[a - size, b] as Point] : pad.cursor.arc([a - size, b - size], start, Math.PI / 2)),
    ].map(turn);
  });
}

/** The copper of a pad, about its own centre. `form` holds its sizes: the pad itself, or one layer of its stack. */
export function padArea(form: List, shape: string): Ring[] {
  const { cursor } = form;
  const size = form.need('size');
  const [x, y] = [size.length(1) / 2, size.length(2, size.number(1)) / 2];
  const share = (name: string): number => 2 * Math.min(x, y) * clamp(form.one(name)?.number() ?? 0, 0, 0.5);
  if (shape === 'circle') return [cursor.disc([0, 0], 2 * x)];
  if (shape === 'oval') return [roundedBox(form, [x, y], Math.min(x, y), 0, [])];
  if (shape === 'rect' || shape === 'roundrect')
    return [
      roundedBox(
        form,
        [x, y],
        shape === 'rect' ? 0 : share('roundrect_rratio'),
        share('chamfer_ratio'),
        form.one('chamfer')?.words ?? [],
      ),
    ];
  if (shape === 'trapezoid') {
    const [dx, dy] = [1, 2].map((n) => (form.one('rect_delta')?.length(n) ?? 0) / 2);
    return [
      [
        [-x - dy, -y - dx],
        [x + dy, -y + dx],
        [x - dy, y - dx],
        [-x + dy, y + dx],
      ],
    ];
  }
  if (shape !== 'custom') form.fail(`a pad of shape "${shape.slice(0, 20)}" is not understood.`);
  const anchor = form.one('options')?.one('anchor')?.words[1] === 'rect' ? 'rect' : 'circle';
  return unite(
    padArea(form, anchor),
    (form.one('primitives')?.lists ?? []).flatMap((item) => drawnArea(item, true) ?? []),
  );
}
