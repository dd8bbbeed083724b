// What each tool does with the pointer.

import { minBy, range } from '../../common/numbers.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import {
  boundsOf,
  circle,
  distance,
  distanceToSegment,
  middleOf,
  minus,
  rectangle,
  sidesOf,
} from '../../geometry/polygons/polygon.js';
import type { Value } from '../../geometry/project/reader.js';
import { Reader } from '../../geometry/project/reader.js';
import type { ShapeData } from '../../geometry/project/schema.js';
import { ringsOf } from '../../geometry/shapes/gestures.js';
import { unlessFaulty } from './rough.js';
import { selecting } from './select.js';
import type { Ghost } from './sheet.js';
import type { Tool, ToolContext } from './tool.js';
import { brief } from './tool.js';

const layerName = ({ sketch, layer }: ToolContext): string => sketch.layers[layer].name;
const typed = (text: string): Value => (Number.isFinite(Number(text)) ? Number(text) : text);
const sizeOf = ({ sketch, option }: ToolContext): number => {
  try {
    return Reader.of(sketch.project).quantity(typed(option)).value;
  } catch {
    return 0;
  }
};

/** Two points, by a drag or by two clicks. */
function span(
  hint: string,
  show: (from: Point, to: Point) => Ghost,
  done?: (context: ToolContext, from: Point, to: Point) => void,
): Tool {
  let [start, last]: [Point?, Ghost?] = [];
  return {
    hint,
    undo() {
      const begun = !!start;
      start = undefined;
      return begun;
    },
    down(context, p) {
      start ??= context.snap(p);
    },
    move: (context, p) => ({ ...(start ? show(start, context.snap(p)) : last), cursor: context.snap(p) }),
    up(context, p) {
      if (!start || distance(start, context.snap(p)) < context.reach / 2) return;
      const from = start;
      [start, last] = [undefined, done ? undefined : show(from, context.snap(p))];
      done?.(context, from, context.snap(p));
    },
  };
}

/** A corner for each click. A click on the last one ends it, as does one on the first of a polygon. */
function chain(closed: boolean): Tool {
  let points: Point[] = [];
  const finish = (context: ToolContext): void => {
    const drawn = points;
    points = [];
    if (drawn.length > 1 + +closed)
      context.add('shapes', {
        layer: layerName(context),
        ...(closed ? { polygon: drawn } : { path: drawn, width: typed(context.option) }),
      });
  };
  return {
    hint: 'Click each corner. A double click or Enter ends it, Undo takes one back, and Escape drops it.',
    finish,
    undo: () => !!points.pop(),
    up(context, p) {
      const ends = points.filter((_, n) => n === points.length - 1 || (closed && !n));
      if (ends.some((end) => distance(end, context.snap(p)) < context.reach / 2)) finish(context);
      else points.push(context.snap(p));
    },
    move(context, p) {
      const [cursor, last] = [context.snap(p), points.at(-1)];
      return {
        line: [...points, cursor],
        width: closed ? 0 : sizeOf(context),
        cursor,
        text: last && `length ${brief(distance(last, cursor))}`,
      };
    },
  };
}

function part(): Tool {
  const shapeAt = (context: ToolContext, p: Point): ShapeData => ({
    layer: layerName(context),
    part: context.option,
    move: context.snap(p),
  });
  return {
    hint: 'Click to place it. A part on a ground is a slot.',
    move(context, p) {
      const { project } = context.sketch;
      return {
        rings: unlessFaulty(() =>
          ringsOf({ ...project, data: { ...project.data, shapes: [shapeAt(context, p)] } }, ['shapes', 0]),
        ),
        cursor: context.snap(p),
      };
    },
    up: (context, p) => context.add('shapes', shapeAt(context, p)),
  };
}

const via = (): Tool => ({
  hint: 'Click to join this layer to the nearest ground.',
  move: (context, p) => ({ rings: [circle(context.snap(p), sizeOf(context))], cursor: context.snap(p) }),
  up(context, p) {
    const {
      sketch: { layers },
      layer,
    } = context;
    const others = range(layers.length).filter((c) => c !== layer);
    const to =
      layers[minBy(others, (c) => Math.abs(c - layer - 0.1) + (layers[c].ground === layers[layer].ground ? 99 : 0))]
        ?.name;
    context.add('vias', { from: layerName(context), to, at: context.snap(p), diameter: typed(context.option) });
  },
});

function port(): Tool {
  const edgeAt = ({ sketch, layer, reach }: ToolContext, p: Point) => {
    const sides = sketch.layers.flatMap(({ name, ground, rings }, c) =>
      ground ? [] : rings.flatMap(sidesOf).map((side) => ({ name, side, c })),
    );
    // Near a corner, the short side is the line's end.
    const near = sides.filter(({ side }) => distanceToSegment(p, side) < 2 * reach);
    return minBy(near, ({ side, c }) => distance(p, middleOf(side)) + (c === layer ? 0 : reach / 4));
  };
  return {
    hint: 'Click the end of a line.',
    move: (context, p) => ({ line: edgeAt(context, p)?.side, width: context.reach }),
    up(context, p) {
      const edge = edgeAt(context, p);
      if (edge) context.add('ports', { layer: edge.name, at: middleOf(edge.side).map(brief) });
    },
  };
}

export const TOOLS: Record<string, () => Tool> = {
  Select: selecting,
  Rectangle: () =>
    span(
      'Drag from corner to corner. On a ground, a shape is a slot.',
      (a, b) => ({
        rings: [rectangle(boundsOf([a, b]))],
        text: minus(b, a)
          .map((x) => brief(Math.abs(x)))
          .join(' × '),
      }),
      (context, a, b) =>
        a[0] !== b[0] && a[1] !== b[1] && context.add('shapes', { layer: layerName(context), rect: boundsOf([a, b]) }),
    ),
  Polygon: () => chain(true),
  Path: () => chain(false),
  Part: part,
  Via: via,
  Port: port,
  Ruler: () =>
    span('Drag between two points.', (a, b) => ({
      line: [a, b],
      text: `${brief(distance(a, b))}, of which ${minus(b, a).map(brief).join(' in x and ')} in y`,
    })),
};
