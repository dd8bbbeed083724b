// The Select tool: it picks, moves, and drags sides and corners.

import { minBy } from '../../common/numbers.js';
import type { Point, Ring, Segment } from '../../geometry/polygons/polygon.js';
import {
  along,
  castRay,
  direction,
  distance,
  distanceToSegment,
  dot,
  isInside,
  leftOf,
  middleOf,
  minus,
  rectangle,
  rightOf,
  sidesOf,
} from '../../geometry/polygons/polygon.js';
import { valueAt } from '../../geometry/project/document.js';
import type { Path, PortData } from '../../geometry/project/schema.js';
import {
  cornerMoved,
  leverOf,
  leverText,
  leverValue,
  moved,
  resized,
  ringsOf,
} from '../../geometry/shapes/gestures.js';
import { cornersOfShape, unlessFaulty } from './rough.js';
import type { Ghost } from './sheet.js';
import { sameId } from './sketch.js';
import type { Tool, ToolContext } from './tool.js';
import { brief } from './tool.js';

/** Something that is held. */
interface Grip {
  /** What a drag will change. */
  name?: string;
  show(p: Point): Ghost;
  drop(p: Point): string;
}

const ringsWith = ({ sketch }: ToolContext, id: Path): Ring[] =>
  id[0] === 'box' && sketch.box
    ? [rectangle(sketch.box)]
    : sketch.shapes.flatMap((shape) => (sameId(shape.id, id) ? shape.rings : []));

function sideAtPointer(context: ToolContext, id: Path | undefined, p: Point): Segment | undefined {
  const rings = id ? ringsWith(context, id) : [];
  const side = minBy(rings.flatMap(sidesOf), (own) => distanceToSegment(p, own));
  // The middle of a narrow track stays free, for moving it.
  const depth =
    side && isInside(p, rings.flatMap(sidesOf))
      ? castRay(middleOf(side), leftOf(direction(...side)), rings.flatMap(sidesOf)).reach / 4
      : Infinity;
  return side && distanceToSegment(p, side) < Math.min(0.7 * context.reach, depth) ? side : undefined;
}

function sideGrip(context: ToolContext, id: Path, side: Segment): Grip | undefined {
  const { project } = context.sketch;
  const lever = unlessFaulty(() => leverOf(project, id, side));
  if (!lever) return undefined;
  const last = lever.path[lever.path.length - 1];
  const name = typeof last === 'number' ? ['x1', 'y1', 'x2', 'y2'][last] : last;
  const valueFor = (p: Point): number =>
    leverValue(lever, dot(minus(context.snap(p, id), side[0]), rightOf(direction(...side))), context.grid);
  return {
    name: lever.path[0] === 'parameters' ? `the parameter ${name}` : name,
    show(p) {
      const text = `${name} = ${leverText(project, lever, valueFor(p))}`;
      const rings = unlessFaulty(() => ringsOf(project, id, [lever.path, valueFor(p)]));
      return { rings, text: rings ? text : `${text} leaves no shape` };
    },
    drop: (p) => resized(project, lever, valueFor(p)),
  };
}

/** The corner that is nearest to the pointer is the one that snaps. */
function bodyGrip(context: ToolContext, id: Path, from: Point, anchors: Point[]): Grip {
  const [rings, anchor] = [ringsWith(context, id), minBy(anchors, (own) => distance(own, from))];
  const shift = (p: Point): Point => minus(context.snap(along(anchor, minus(p, from), 1), id), anchor);
  return {
    show(p) {
      const by = shift(p);
      return {
        rings: rings.map((ring) => ring.map((q) => along(q, by, 1))),
        cursor: along(anchor, by, 1),
        text: `by ${by.map(brief).join(', ')}`,
      };
    },
    drop: (p) => moved(context.sketch.project, id, shift(p)),
  };
}

/** The shapes under a point: those of the layer that is drawn on first, and the newest first. */
const shapesAt = (context: ToolContext, p: Point): Path[] =>
  context.sketch.shapes
    .filter(({ id, rings }) => isInside(p, rings.flatMap(sidesOf)) || sideAtPointer(context, id, p))
    .reverse()
    .sort((a, b) => +(a.layer !== context.layer) - +(b.layer !== context.layer))
    .map(({ id }) => id)
    .filter((id, n, all) => all.findIndex((other) => sameId(other, id)) === n);

function gripAt(context: ToolContext, p: Point): Grip | undefined {
  const { sketch, selected, reach } = context;
  const corners = cornersOfShape(sketch, selected);
  const corner = corners.findIndex((own) => distance(own, p) < reach);
  if (selected && corner >= 0)
    return {
      show: (to) => ({ line: corners.with(corner, context.snap(to, selected)) }),
      drop: (to) => cornerMoved(sketch.project, selected, corner, minus(context.snap(to, selected), corners[corner])),
    };
  const held = sideAtPointer(context, selected, p);
  const mark = sketch.marks.findLast(({ at, radius = 0 }) => distance(at, p) < Math.max(reach, radius));
  if (mark?.id && !held) {
    context.select(mark.id);
    return (valueAt(sketch.project.data, mark.id) as PortData).via === undefined
      ? bodyGrip(context, mark.id, p, [mark.at])
      : undefined;
  }
  const under = shapesAt(context, p);
  const id =
    held || under.some((own) => sameId(own, selected))
      ? selected
      : (under[0] ?? (sideAtPointer(context, ['box'], p) && ['box']));
  context.select(id);
  if (!id) return undefined;
  const side = sideAtPointer(context, id, p);
  return (
    (side && sideGrip(context, id, side)) ??
    (id[0] === 'box' ? undefined : bodyGrip(context, id, p, ringsWith(context, id).flat()))
  );
}

export function selecting(): Tool {
  let held: { grip?: Grip; from: Point; moving: boolean; before?: Path } | undefined;
  // Finding what a side changes takes too long to do at every move.
  let hovered: { key: string; name?: string } | undefined;
  const hover = (context: ToolContext, p: Point): Ghost => {
    const id = [context.selected, shapesAt(context, p)[0]].find((own) => sideAtPointer(context, own, p));
    const side = sideAtPointer(context, id, p);
    if (!id || !side) return {};
    const key = side + context.sketch.project.text;
    if (hovered?.key !== key) hovered = { key, name: sideGrip(context, id, side)?.name };
    return { line: side, width: context.reach, text: hovered.name && `Drag to change ${hovered.name}.` };
  };
  return {
    hint: 'Click to select, and again for the shape below. Drag a shape, a side, a corner or the background.',
    down(context, p) {
      held = { grip: gripAt(context, p), from: p, moving: false, before: context.selected };
    },
    move(context, p) {
      if (!held) return hover(context, p);
      held.moving ||= distance(p, held.from) > context.reach / 2;
      if (!held.grip && held.moving) context.pan(minus(p, held.from));
      return (held.moving && held.grip?.show(p)) || {};
    },
    up(context, p) {
      const text = held?.moving && held.grip?.drop(p);
      // The edit and all that follows from it get a frame of their own.
      if (text) setTimeout(() => context.apply(text));
      const under = held && !held.moving && sameId(held.before, context.selected) ? shapesAt(context, p) : [];
      const place = under.findIndex((id) => sameId(id, context.selected));
      if (place >= 0) context.select(under[(place + 1) % under.length]);
      held = undefined;
    },
  };
}
