// Reads the outlines of an ASCII DXF file.

import { LIMITS } from '../../../common/limits.js';
import { evenOdd, unite, widen } from '../../polygons/booleans.js';
import { along, type Point, placement, type Ring } from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';
import { closeUp, type DrawnCurve, nest } from '../curves/outlines.js';
import { arcOf, ellipseOf, loopsOf, polylineOf, splineOf } from './curves.js';
import { type Entity, entitiesOf } from './entities.js';

/** Metres in each value of $INSUNITS. */
const UNITS: Record<number, number> = {
  1: 25.4e-3,
  2: 0.3048,
  4: 1e-3,
  5: 1e-2,
  6: 1,
  8: 25.4e-9,
  9: 25.4e-6,
  10: 0.9144,
  11: 1e-10,
  12: 1e-9,
  13: 1e-6,
  14: 0.1,
};
/** Entities that draw no copper. */
const ANNOTATIONS = /^(M?TEXT|ATTDEF|ATTRIB|DIMENSION|M?LEADER|POINT|VIEWPORT|XLINE|RAY|TOLERANCE|IMAGE)$/;
/** What one layer draws: outlines, whose nesting makes holes; open curves; and areas that are solid as they are. */
interface Drawing {
  loops: Ring[];
  curves: DrawnCurve[];
  solids: Ring[];
}

/** The width of a polyline, given the corners at which its segments start. */
function widthOf(polyline: Entity, corners: Entity[]): number {
  const stated = (code: number): number =>
    polyline.value(43, polyline.type === 'POLYLINE' ? polyline.value(code, polyline.value(40)) : 0);
  const widths = new Set(corners.flatMap((corner) => [40, 41].map((code) => corner.value(code, stated(code)))));
  if (widths.size > 1) polyline.cursor.fail('a polyline whose width varies is not supported. Draw its outline.');
  return [...widths][0] ?? 0;
}

class Sheet {
  readonly layers = new Map<string, Drawing>();
  private readonly blocks = new Map<string, { base: Entity; entities: Entity[] }>();
  /** Layers that are off or frozen. */
  private readonly hidden = new Set<string>();
  private readonly top: Entity[] = [];

  constructor(
    entities: Entity[],
    private readonly cursor: Cursor,
    private readonly wanted: (layer: string, hidden: boolean) => boolean,
  ) {
    let list: Entity[] | undefined;
    for (const entity of entities) {
      const name = entity.text(2)?.toUpperCase() ?? '';
      if (entity.type === 'SECTION' || entity.type.startsWith('END')) list = name === 'ENTITIES' ? this.top : undefined;
      else if (entity.type === 'LAYER') {
        if (entity.value(62) < 0 || entity.value(70) & 1) this.hidden.add(name);
      } else if (entity.type === 'BLOCK')
        list = this.blocks.set(name, { base: entity, entities: [] }).get(name)?.entities;
      else if (entity.type === 'VERTEX') list?.at(-1)?.vertices.push(entity);
      else if (entity.type !== 'SEQEND') list?.push(entity);
    }
  }

  /** `place` takes a point to metres, and magnifies by at most `scale`. */
  draw(place: (p: Point) => Point, scale: number, entities = this.top, inherited = '0', depth = 0): void {
    const { cursor } = this;
    for (const entity of entities) {
      cursor.line = entity.line;
      cursor.spend(4);
      const { type } = entity;
      const layer = (entity.text(8) ?? '0') === '0' ? inherited : (entity.text(8) as string);
      // An entity that is seen from below has its x reversed, except for those in world coordinates.
      const inWorld = ['LINE', 'ELLIPSE', 'SPLINE'].includes(type) || (type === 'POLYLINE' && entity.value(70) & 8);
      const flipped = entity.value(230, 1) < 0 && !inWorld;
      const own = (p: Point): Point => place(flipped ? [-p[0], p[1]] : p);
      if (entity.value(67) === 1) continue;
      const checkFlat = (): void => {
        if (type !== 'LINE' && Math.hypot(entity.value(210), entity.value(220)) > 1e-6)
          cursor.fail(`this ${type.slice(0, 30)} is tilted out of the plane. Flatten the drawing.`);
      };
      if (entity.value(60) === 1) cursor.notes.add(`${cursor.file}: its invisible entities are left out.`);
      else if (type === 'INSERT') {
        checkFlat();
        this.insert(entity, own, scale, layer, depth);
      } else if (ANNOTATIONS.test(type))
        cursor.notes.add(`${cursor.file}: its ${type} entities draw no copper, and are left out.`);
      else if (this.wanted(layer, this.hidden.has(layer.toUpperCase()))) {
        checkFlat();
        this.shape(entity, layer, (points) => cursor.checked(points.map(own)), scale);
      }
    }
  }

  private insert(entity: Entity, place: (p: Point) => Point, scale: number, layer: string, depth: number): void {
    const block =
      this.blocks.get(entity.text(2)?.toUpperCase() ?? '') ??
      this.cursor.fail(`the block "${entity.text(2)}" is not defined.`);
    if (block.base.value(70) & 12 && !block.entities.length && this.wanted(layer, this.hidden.has(layer.toUpperCase())))
      this.cursor.fail(
        `the block "${entity.text(2)}" is an external reference (xref) to ${block.base.text(1) ?? 'another file'}. Bind it, and save the drawing again.`,
      );
    if (depth > LIMITS.nesting) this.cursor.fail('this block contains itself.');
    const [sx, sy, columns, rows] = [41, 42, 70, 71].map((code) => entity.value(code, 1));
    const [base, turn] = [block.base.point(10), placement(undefined, entity.value(50), entity.point(10))];
    this.cursor.spend(4 * Math.abs(columns * rows));
    for (let n = 0; n < (columns || 1) * (rows || 1); n++) {
      const step = [(n % (columns || 1)) * entity.value(44), Math.floor(n / (columns || 1)) * entity.value(45)];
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
    const fill = (rings: Ring[]): void => {
      for (const ring of rings) drawing.solids.push(ring);
    };
    if (type === 'LINE') curve([entity.point(10), entity.point(11)]);
    else if (type === 'CIRCLE')
      drawing.loops.push(place(cursor.disc(entity.point(10), 2 * entity.value(40), tolerance)));
    else if (type === 'ARC') curve(arcOf(entity, tolerance));
    else if (type === 'ELLIPSE') curve(ellipseOf(entity, tolerance));
    else if (type === 'SPLINE') curve(splineOf(entity, tolerance));
    else if (type === 'HATCH') {
      if (!entity.value(70)) cursor.notes.add(`${cursor.file}: a hatch's pattern is taken as solid copper.`);
      // Its style fills every other island, or only the outermost area, or right through.
      const [loops, style] = [
        loopsOf(entity, tolerance)
          .map(place)
          .filter(({ length }) => length > 2),
        entity.value(75),
      ];
      fill(style ? nest(loops, cursor, style === 1 ? 1 : 0) : evenOdd(loops));
    } else if (type === 'SOLID' || type === 'TRACE') {
      fill(evenOdd([place([10, 11, 13, 12].map((code) => entity.point(entity.text(code) ? code : 12)))]));
    } else if (type === 'LWPOLYLINE' || type === 'POLYLINE') {
      if (entity.value(70) & 80 && type === 'POLYLINE')
        cursor.fail(`a polygon mesh on "${layer}" is not supported. Draw its outline, or map its layer to null.`);
      const [corners, closed] = [
        // The frame of a fitted spline is not drawn.
        type === 'POLYLINE' ? entity.vertices.filter((vertex) => !(vertex.value(70) & 16)) : entity.records(10),
        entity.value(70) % 2 === 1,
      ];
      const [points, width] = [
        polylineOf(corners, closed, tolerance),
        widthOf(entity, closed ? corners : corners.slice(0, -1)),
      ];
      if (width > 0) {
        // It is widened before it is placed, since a block may stretch it unevenly.
        const scaled = (ring: Ring, by: number): Ring => ring.map((p) => along([0, 0], p, by));
        const outline = widen(cursor.checked(scaled(points, scale)), Math.min(1, scale * width), closed);
        if (scale) fill(evenOdd(outline.map((ring) => place(scaled(ring, 1 / scale)))));
      } else if (closed) drawing.loops.push(place(points));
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
  wanted: (layer: string, hidden: boolean) => boolean,
  unit?: number,
): Map<string, Ring[]> {
  const entities = entitiesOf(text, cursor);
  const header = entities.find((entity) => entity.text(2)?.toUpperCase() === 'HEADER')?.groups ?? [];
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
      unite(
        nest(
          [...drawing.loops, ...closeUp(drawing.curves, cursor, layer, 'Close it, or map its layer to null.')].filter(
            ({ length }) => length > 2,
          ),
          cursor,
        ),
        drawing.solids,
      ),
    ]),
  );
}
