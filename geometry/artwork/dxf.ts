// Reads the outlines of an ASCII DXF file.
import { LIMITS } from '../../common/limits.js';
import { range } from '../../common/numbers.js';
import { along, distance, type Point, placement, type Ring } from '../plane.js';
import { evenOdd, unite, widen } from '../polygons.js';
import type { Cursor } from './curves.js';

/** Metres in each value of $INSUNITS. */
const UNITS: Record<number, number> = {
  1: 25.4e-3,
  2: 0.3048,
  4: 1e-3,
  5: 1e-2,
  6: 1,
  8: 25.4e-9,
  9: 25.4e-6,
  12: 1e-9,
  13: 1e-6,
};
/** Entities that draw no copper. */
const ANNOTATIONS = /^(M?TEXT|ATTDEF|ATTRIB|DIMENSION|M?LEADER|POINT|VIEWPORT|XLINE|RAY|TOLERANCE|IMAGE)$/;
/** Ends nearer than this are joined, in metres. */
const JOIN = 2e-6;

interface Entity {
  type: string;
  line: number;
  groups: [code: number, value: string][];
  vertices: Entity[];
}

/** What one layer draws: outlines, whose nesting makes holes; open curves; and areas that are solid as they are. */
interface Drawing {
  loops: Ring[];
  curves: { points: Point[]; line: number }[];
  solids: Ring[];
}

const textOf = ({ groups }: Entity, code: number): string | undefined => groups.find(([own]) => own === code)?.[1];

function entitiesOf(text: string, cursor: Cursor): Entity[] {
  const lines = text.split('\n');
  const entities: Entity[] = [];
  for (let n = 0; n < lines.length - 1; n += 2) {
    while (n < lines.length - 1 && !lines[n].trim()) n++;
    cursor.line = n + 1;
    if (n >= lines.length - 1) break;
    if (!/^\s*-?\d+\s*$/.test(lines[n]))
      cursor.fail(`"${lines[n].slice(0, 30)}" is no DXF group code. Save the drawing as ASCII DXF.`);
    // A file with a blank line after every line shows by its first value.
    const spaced = !lines[1]?.trim() && !lines[3]?.trim();
    const [code, value] = [Number(lines[n]), (lines[n + 1 + +spaced] ?? '').trim()];
    n += +spaced;
    if (code === 0 && value.toUpperCase() === 'EOF') return entities;
    if (code === 0) entities.push({ type: value.toUpperCase(), line: n + 1, groups: [], vertices: [] });
    else entities.at(-1)?.groups.push([code, value]);
  }
  return cursor.fail('the file is cut off: it does not end with EOF.');
}

/** Joins curves end to end. One that does not close has no inside, and is refused. */
function closeUp({ curves }: Drawing, cursor: Cursor, layer: string): Ring[] {
  const keyOf = ([x, y]: Point, dx = 0, dy = 0): string => `${Math.round(x / JOIN) + dx} ${Math.round(y / JOIN) + dy}`;
  const ends = new Map<string, Point[][]>();
  // Drawings often hold a curve twice.
  const distinct = new Map(
    curves.map((curve) => [
      curve.points
        .map((p) => keyOf(p))
        .sort()
        .join(),
      curve,
    ]),
  );
  const free = new Map(
    [...distinct.values()]
      .filter(({ points }) => points.length > 2 || distance(points[0], points[1]) > JOIN)
      .map(({ points, line }) => [points, line]),
  );
  for (const points of free.keys())
    for (const p of [points[0], points[points.length - 1]])
      ends.set(keyOf(p), [...(ends.get(keyOf(p)) ?? []).slice(-16), points]);
  const rings: Ring[] = [];
  for (const [start, line] of free) {
    const ring = [...start];
    free.delete(start);
    for (let tip = ring[ring.length - 1]; distance(tip, ring[0]) > 2 * JOIN; tip = ring[ring.length - 1]) {
      const next = range(9)
        .flatMap((n) => ends.get(keyOf(tip, (n % 3) - 1, Math.floor(n / 3) - 1)) ?? [])
        .find((points) => free.has(points));
      cursor.line = line;
      if (!next)
        cursor.fail(
          `an outline on "${layer}" is open at (${tip.map((x) => Number((1e3 * x).toFixed(4))).join(', ')}) mm. Close it, or map its layer to null.`,
        );
      free.delete(next);
      for (const p of (distance(next[0], tip) < distance(next[next.length - 1], tip) ? next : next.toReversed()).slice(
        1,
      ))
        ring.push(p);
    }
    rings.push(ring);
  }
  return rings;
}

class Sheet {
  readonly layers = new Map<string, Drawing>();
  private readonly blocks = new Map<string, { base: Entity; entities: Entity[] }>();
  private readonly top: Entity[] = [];

  constructor(
    entities: Entity[],
    private readonly cursor: Cursor,
    private readonly wanted: (layer: string) => boolean,
  ) {
    let list: Entity[] | undefined;
    for (const entity of entities) {
      const name = textOf(entity, 2)?.toUpperCase() ?? '';
      if (entity.type === 'SECTION' || entity.type.startsWith('END')) list = name === 'ENTITIES' ? this.top : undefined;
      else if (entity.type === 'BLOCK')
        list = this.blocks.set(name, { base: entity, entities: [] }).get(name)?.entities;
      else if (entity.type === 'VERTEX') list?.at(-1)?.vertices.push(entity);
      else if (entity.type !== 'SEQEND') list?.push(entity);
    }
  }

  private value(entity: Entity, code: number, otherwise = 0): number {
    const text = textOf(entity, code);
    return text === undefined ? otherwise : this.cursor.number(text);
  }

  private point(entity: Entity, code: number): Point {
    return [this.value(entity, code), this.value(entity, code + 10)];
  }

  private polyline(entity: Entity, tolerance: number): { points: Point[]; closed: boolean; width: number } {
    const corners = [...entity.vertices];
    for (const group of entity.type === 'LWPOLYLINE' ? entity.groups : []) {
      if (group[0] === 10) corners.push({ ...entity, groups: [] });
      corners.at(-1)?.groups.push(group);
    }
    const closed = this.value(entity, 70) % 2 === 1;
    const width = this.value(entity, 43, entity.type === 'POLYLINE' ? this.value(entity, 40) : 0);
    const widths = new Set(
      corners
        .slice(0, closed ? undefined : -1)
        .flatMap((corner) => [40, 41].map((code) => this.value(corner, code, width))),
    );
    if (widths.size > 1) this.cursor.fail('a polyline whose width varies is not supported. Draw its outline.');
    const points = corners.flatMap((corner, n) => {
      const next = corners[n + 1] ?? (closed ? corners[0] : undefined);
      const [from, bulge] = [this.point(corner, 10), this.value(corner, 42)];
      return [...(n ? [] : [from]), ...(next ? this.cursor.bulge(from, this.point(next, 10), bulge, tolerance) : [])];
    });
    return { points, closed, width: [...widths][0] ?? 0 };
  }

  /** `place` takes a point to metres, and magnifies by at most `scale`. */
  draw(place: (p: Point) => Point, scale: number, entities = this.top, inherited = '0', depth = 0): void {
    const { cursor } = this;
    for (const entity of entities) {
      cursor.line = entity.line;
      cursor.spend(4);
      const { type } = entity;
      const layer = (textOf(entity, 8) ?? '0') === '0' ? inherited : (textOf(entity, 8) as string);
      // An entity that is seen from below has its x reversed, except for those in world coordinates.
      const flipped = this.value(entity, 230, 1) < 0 && type !== 'LINE' && type !== 'ELLIPSE';
      const own = (p: Point): Point => place(flipped ? [-p[0], p[1]] : p);
      if (this.value(entity, 67) === 1) continue;
      if (type === 'INSERT') this.insert(entity, own, scale, layer, depth);
      else if (ANNOTATIONS.test(type))
        cursor.notes.add(`${cursor.file}: its ${type} entities draw no copper, and are left out.`);
      else if (this.wanted(layer)) this.shape(entity, layer, (points) => cursor.checked(points.map(own)), scale);
    }
  }

  private insert(entity: Entity, place: (p: Point) => Point, scale: number, layer: string, depth: number): void {
    const block =
      this.blocks.get(textOf(entity, 2)?.toUpperCase() ?? '') ??
      this.cursor.fail(`the block "${textOf(entity, 2)}" is not defined.`);
    if (depth > LIMITS.nesting) this.cursor.fail('this block contains itself.');
    const [sx, sy, columns, rows] = [41, 42, 70, 71].map((code) => this.value(entity, code, 1));
    const [base, turn] = [
      this.point(block.base, 10),
      placement(undefined, this.value(entity, 50), this.point(entity, 10)),
    ];
    this.cursor.spend(4 * Math.abs(columns * rows));
    for (let n = 0; n < (columns || 1) * (rows || 1); n++) {
      const step = [
        (n % (columns || 1)) * this.value(entity, 44),
        Math.floor(n / (columns || 1)) * this.value(entity, 45),
      ];
      this.draw(
        ([x, y]) => place(turn([sx * (x - base[0]) + step[0], sy * (y - base[1]) + step[1]])),
        scale * Math.max(Math.abs(sx), Math.abs(sy)),
        block.entities,
        layer,
        depth + 1,
      );
    }
  }

  private shape(entity: Entity, layer: string, place: (points: Point[]) => Point[], scale: number): void {
    const { cursor } = this;
    const { type, line } = entity;
    const drawing = this.layers.get(layer) ?? { loops: [], curves: [], solids: [] };
    this.layers.set(layer, drawing);
    const tolerance = cursor.tolerance / scale;
    const curve = (points: Point[]): unknown =>
      points.length > 1 && drawing.curves.push({ points: place(points), line });
    const arc = (centre: Point, radius: number, from: number, to: number, within: number): Point[] => {
      const start = along(centre, [Math.cos(from), Math.sin(from)], radius);
      return [
        start,
        ...cursor.arc(
          centre,
          start,
          (((to - from) % (2 * Math.PI)) + 2 * Math.PI) % (2 * Math.PI) || 2 * Math.PI,
          within,
        ),
      ];
    };
    if (type === 'LINE') curve([this.point(entity, 10), this.point(entity, 11)]);
    else if (type === 'CIRCLE')
      drawing.loops.push(place(cursor.disc(this.point(entity, 10), 2 * this.value(entity, 40), tolerance)));
    else if (type === 'ARC')
      curve(
        arc(
          this.point(entity, 10),
          this.value(entity, 40),
          ...([50, 51].map((code) => (this.value(entity, code) * Math.PI) / 180) as [number, number]),
          tolerance,
        ),
      );
    else if (type === 'ELLIPSE') {
      const [centre, major, ratio] = [
        this.point(entity, 10),
        this.point(entity, 11),
        this.value(entity, 40) * Math.sign(this.value(entity, 230, 1)),
      ];
      const unit = arc(
        [0, 0],
        1,
        this.value(entity, 41),
        this.value(entity, 42, 2 * Math.PI - 1e-9) - 1e-9,
        tolerance / Math.hypot(...major),
      );
      curve(unit.map(([x, y]) => along(along(centre, major, x), [-major[1], major[0]], ratio * y)));
    } else if (type === 'SOLID' || type === 'TRACE') {
      for (const ring of evenOdd([
        place([10, 11, 13, 12].map((code) => this.point(entity, textOf(entity, code) ? code : 12))),
      ]))
        drawing.solids.push(ring);
    } else if (type === 'LWPOLYLINE' || type === 'POLYLINE') {
      const { points, closed, width } = this.polyline(entity, tolerance);
      if (width > 0)
        for (const ring of widen(place(points), Math.min(1, scale * width), closed)) drawing.solids.push(ring);
      else if (closed) drawing.loops.push(place(points));
      else curve(points);
    } else
      cursor.fail(
        `a ${type.slice(0, 30)} on "${layer}" is not understood. Convert it to polylines, or map its layer to null.`,
      );
  }
}

/** The filled areas of each wanted layer. `unit` is in metres, and wins over the file's own. */
export function readDxf(
  text: string,
  cursor: Cursor,
  wanted: (layer: string) => boolean,
  unit?: number,
): Map<string, Ring[]> {
  const entities = entitiesOf(text, cursor);
  const header = entities.find((entity) => textOf(entity, 2)?.toUpperCase() === 'HEADER')?.groups ?? [];
  const stated = header.findIndex(([code, value]) => code === 9 && value.toUpperCase() === '$INSUNITS');
  cursor.line = 1;
  const metres =
    unit ??
    (stated < 0 ? undefined : UNITS[Number(header[stated + 1]?.[1])]) ??
    cursor.fail('the drawing states no unit. Add "units" to its entry in the project.');
  const sheet = new Sheet(entities, cursor, wanted);
  sheet.draw(([x, y]) => [metres * x, metres * y], metres);
  return new Map(
    [...sheet.layers].map(([layer, drawing]) => [
      layer,
      unite(evenOdd([...drawing.loops, ...closeUp(drawing, cursor, layer)]), drawing.solids),
    ]),
  );
}
