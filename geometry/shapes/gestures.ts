// What the mouse does to a shape, as edits of the project's text. Lengths are in the project's unit.

import { InputError } from '../../common/errors.js';
import { minBy, sum } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Point, Ring, Segment } from '../polygons/polygon.js';
import {
  along,
  boundsOf,
  diagonalOf,
  distanceToOutline,
  isInside,
  middleOf,
  placement,
  sidesOf,
} from '../polygons/polygon.js';
import { valueAt } from '../project/document.js';
import { withoutEntry, withValue } from '../project/edits.js';
import { METRES } from '../project/expression.js';
import type { Project } from '../project/project.js';
import type { Value } from '../project/reader.js';
import { Reader } from '../project/reader.js';
import type { Path, PortData, ShapeData } from '../project/schema.js';
import { BUILT_IN_PARTS } from './parts.js';
import { drawShapes } from './shapes.js';

const OWN_UNIT = /^(-?[\d.]+)( ?)(mm|um|mil|in)$/;

const tidy = (x: number): number => Number(x.toFixed(5)) + 0;

/** A value with a number added. An expression keeps its form, and gains a last term or has that changed. */
export function withAdded(value: Value, amount: number): Value {
  if (typeof value === 'number' || !tidy(amount)) return typeof value === 'number' ? tidy(value + amount) : value;
  const [, rest = value, sign, digits = '0'] = /^(.*[^\s*/^(+-]) ([+-]) ([\d.]+)$/.exec(value) ?? [];
  const total = tidy(amount + (sign === '-' ? -1 : 1) * Number(digits));
  return total ? `${rest} ${total < 0 ? '-' : '+'} ${Math.abs(total)}` : rest;
}

const negated = (value: Value): Value =>
  typeof value === 'number' ? -value : (/^-\(([^()]*)\)$/.exec(value)?.[1] ?? `-(${value})`);

/** Sets each value that differs. An undefined one is removed. */
export function withChanges(project: Project, changes: [Path, unknown][], text = project.text): string {
  return changes.reduce((own, [path, value]) => {
    if (JSON.stringify(value) === JSON.stringify(valueAt(project.data, path))) return own;
    return value === undefined ? withoutEntry(own, path) : withValue(own, path, value);
  }, text);
}

/** A length with a unit of its own keeps that unit. `amount` is in the project's. */
function lengthened(value: Value, amount: number, { data }: Project): Value {
  const [, digits, gap, unit] = OWN_UNIT.exec(String(value)) ?? [];
  if (!unit) return withAdded(value, amount);
  return `${tidy(Number(digits) + (amount * METRES[data.units]) / METRES[unit as typeof data.units])}${gap}${unit}`;
}

export const shifted = (project: Project, path: Path, by: Point): [Path, unknown][] => {
  const given = valueAt(project.data, path) as Value[] | undefined;
  return given
    ? given.map((value, n) => [[...path, n], lengthened(value, by[n % 2], project)])
    : [[path, by.map(tidy)]];
};

/** The housing's walls are handled as a rectangle. */
const shapeAt = ({ data }: Project, id: Path): ShapeData => ({ layer: '', ...(valueAt(data, id) as ShapeData) });

/** One shape's outlines, with a value of the project replaced. */
export function ringsOf(project: Project, id: Path, change?: [Path, number]): Ring[] {
  const data = change ? structuredClone(project.data) : project.data;
  if (change) {
    const owner = change[0].slice(0, -1).reduce(
      (node, step) => {
        node[step] ??= {};
        return node[step] as Record<string | number, unknown>;
      },
      data as Record<string | number, unknown>,
    );
    owner[change[0][change[0].length - 1]] = change[1];
  }
  const changed = { ...project, data };
  return drawShapes(Reader.of({ ...project, data: { ...data, shapes: [shapeAt(changed, id)] } })).flatMap(({ rings }) =>
    rings.map((ring) => ring.map((p) => along([0, 0], p, 1 / METRES[data.units]))),
  );
}

/** A shape of plain numbers has those changed, and any other its `move`. */
export function moved(project: Project, id: Path, by: Point): string {
  if (id[0] !== 'shapes') {
    const { across } = valueAt(project.data, id) as PortData;
    return withChanges(
      project,
      (across
        ? [
            ['across', 0],
            ['across', 1],
          ]
        : [['at']]
      ).flatMap((key) => shifted(project, [...id, ...key], by)),
    );
  }
  const { rect, circle, polygon, path, turn, mirror, move, holes } = shapeAt(project, id);
  const points: Path[] = rect
    ? [['rect']]
    : circle
      ? [['circle', 'at']]
      : (polygon ?? path ?? []).map((_, n) => [polygon ? 'polygon' : 'path', n]);
  const plain =
    points.length &&
    !turn &&
    !mirror &&
    !move &&
    !holes &&
    points.every((key) => (valueAt(project.data, [...id, ...key]) as Value[]).every((x) => typeof x === 'number'));
  return withChanges(
    project,
    (plain ? points : [['move']]).flatMap((key) => shifted(project, [...id, ...key], by)),
  );
}

function centreOfShape(project: Project, id: Path): Point {
  const [x1, y1, x2, y2] = boundsOf(ringsOf(project, id).flat());
  return [(x1 + x2) / 2, (y1 + y2) / 2];
}

const withPlacing = (project: Project, id: Path, { turn, move, mirror }: ShapeData): string =>
  withChanges(project, [
    [[...id, 'mirror'], mirror],
    [[...id, 'turn'], (typeof turn === 'number' ? (turn + 720) % 360 : turn) || undefined],
    [[...id, 'move'], move?.some(Boolean) ? move : undefined],
  ]);

/** A quarter turn anticlockwise, about its middle. */
export function quarterTurned(project: Project, id: Path): string {
  const [{ turn = 0, mirror, move: [x, y] = [0, 0] }, [cx, cy]] = [shapeAt(project, id), centreOfShape(project, id)];
  return withPlacing(project, id, {
    mirror,
    turn: withAdded(turn, 90),
    move: [withAdded(negated(y), cx + cy), withAdded(x, cy - cx)],
  });
}

/** Left for right, about its middle. Two mirrors make a half turn. */
export function flipped(project: Project, id: Path): string {
  const [{ turn = 0, mirror, move: [x, y] = [0, 0] }, [cx]] = [shapeAt(project, id), centreOfShape(project, id)];
  return withPlacing(project, id, {
    mirror: mirror ? undefined : 'x',
    turn: withAdded(negated(turn), mirror === 'y' ? 180 : 0),
    move: [withAdded(negated(x), 2 * cx), y],
  });
}

/** A corner of a polygon or of a path's centre line. */
export function cornerMoved(project: Project, id: Path, corner: number, by: Point): string {
  const { polygon, turn = 0, mirror } = shapeAt(project, id);
  const back = placement(mirror, 0, [0, 0])(placement(undefined, -Reader.of(project).number(turn), [0, 0])(by));
  return withChanges(project, shifted(project, [...id, polygon ? 'polygon' : 'path', corner], back));
}

/** The number that sets a side of a shape, and how far the side moves outward for each unit of it. */
export interface Lever {
  path: Path;
  /** As it is written, and in the project's unit. */
  given: Value;
  value: number;
  slope: number;
}

/** The shape's own sizes, and the plain parameters that it names, directly or through others. */
function candidatesOf(project: Project, id: Path): [Path, Value][] {
  const { parameters = {}, parts = {} } = project.data;
  const shape = shapeAt(project, id);
  const part = shape.part === undefined ? undefined : (parts[shape.part] ?? BUILT_IN_PARTS[shape.part]);
  const wordsOf = (value: unknown): string[] =>
    JSON.stringify(value ?? '')
      .split(/[^\p{L}\d_]+/u)
      .filter((word) => Object.hasOwn(parameters, word));
  const names = new Set(wordsOf([shape, parts[shape.part ?? ''] && parts]));
  for (const name of names) for (const other of wordsOf(parameters[name])) names.add(other);
  const own: [Path, Value | undefined][] = [
    ...[...names].map((name): [Path, Value] => [['parameters', name], parameters[name]]),
    ...(shape.rect ?? []).map((value, n): [Path, Value] => [[...id, 'rect', n], value]),
    ...Object.entries({ ...part?.parameters, ...shape.with }).map(([name, value]): [Path, Value] => [
      [...id, 'with', name],
      value,
    ]),
    [[...id, 'width'], shape.width],
    [[...id, 'circle', 'diameter'], shape.circle?.diameter],
  ];
  return own.filter((pair): pair is [Path, Value] => typeof pair[1] === 'number' || OWN_UNIT.test(pair[1] ?? ''));
}

/** Of the numbers that move a side, the one that moves least else. Nothing if none does. */
export function leverOf(project: Project, id: Path, side: Segment): Lever | undefined {
  const before = ringsOf(project, id).flatMap(sidesOf);
  const step = 1e-3 * diagonalOf(boundsOf(before.flat()));
  const levers = candidatesOf(project, id).flatMap(([path, given]) => {
    try {
      const { value } = Reader.of(project).quantity(given);
      const after = ringsOf(project, id, [path, value + step]).flatMap(sidesOf);
      const shift = (own: Segment): number =>
        (isInside(middleOf(own), after) ? 1 : -1) * distanceToOutline(middleOf(own), after);
      const slope = shift(side) / step;
      return Math.abs(slope) > 0.05
        ? { path, given, value, slope, share: Math.abs(shift(side)) / sum(before.map((own) => Math.abs(shift(own)))) }
        : [];
    } catch (error) {
      if (error instanceof InputError) return [];
      throw error;
    }
  });
  return minBy(levers, ({ share }) => -rounded(share, 2));
}

/** A size stops at `least`. Only a rectangle's own corner may pass through zero. */
export function leverValue({ path, value, slope }: Lever, outward: number, least = 0): number {
  const wanted = value + outward / rounded(slope, 3);
  const isSize = value > 0 && path.at(-2) !== 'rect';
  return tidy(isSize && tidy(wanted) <= 0 ? Math.min(value, least || value / 100) : wanted);
}

/** The lever's new value, as it is to be written. */
export const leverText = (project: Project, lever: Lever, value: number): Value =>
  lengthened(lever.given, value - lever.value, project);

export const resized = (project: Project, lever: Lever, value: number): string =>
  withChanges(project, [[lever.path, leverText(project, lever, value)]]);
