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
import { cornerMoved, leverOf, leverValue, moved, resized, ringsOf } from '../../geometry/shapes/gestures.js';
import type { Ghost } from './sheet.js';
import { cornersOfShape, sameId } from './sketch.js';
import type { Tool, ToolContext } from './tool.js';
import { brief } from './tool.js';

/** Something that is held. */
interface Grip {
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
  const lever = leverOf(project, id, side);
  if (!lever) return undefined;
  const outward = (p: Point): number => dot(minus(context.snap(p, id), side[0]), rightOf(direction(...side)));
  return {
    show(p) {
      const value = leverValue(lever, outward(p));
      const text = `${lever.path.findLast((step) => typeof step === 'string')} = ${value}`;
      try {
        return { rings: ringsOf(project, id, [lever.path, value]), text };
      } catch {
        return { text: `${text} leaves no shape` };
      }
    },
    drop: (p) => resized(project, side, lever, outward(p)),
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

function gripAt(context: ToolContext, p: Point): Grip | undefined {
  const { sketch, selected, reach, layer } = context;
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
  const under = sketch.shapes.filter(
    ({ id, rings }) => isInside(p, rings.flatMap(sidesOf)) || sideAtPointer(context, id, p),
  );
  const id = held
    ? selected
    : (minBy(under.reverse(), (own) => +(own.layer !== layer))?.id ?? (sideAtPointer(context, ['box'], p) && ['box']));
  context.select(id);
  if (!id) return undefined;
  const side = sideAtPointer(context, id, p);
  return (
    (side && sideGrip(context, id, side)) ??
    (id[0] === 'box' ? undefined : bodyGrip(context, id, p, ringsWith(context, id).flat()))
  );
}

export function selecting(): Tool {
  let held: { grip?: Grip; from: Point; moving: boolean } | undefined;
  return {
    hint: 'Click to select. Drag a shape, a side or a corner. Drag the background to pan.',
    down(context, p) {
      held = { grip: gripAt(context, p), from: p, moving: false };
    },
    move(context, p) {
      if (!held) return { line: sideAtPointer(context, context.selected, p), width: context.reach };
      held.moving ||= distance(p, held.from) > context.reach / 2;
      if (!held.grip) context.pan(minus(p, held.from));
      return (held.moving && held.grip?.show(p)) || {};
    },
    up(context, p) {
      const text = held?.moving && held.grip?.drop(p);
      // The edit and all that follows from it get a frame of their own.
      if (text) setTimeout(() => context.apply(text));
      held = undefined;
    },
  };
}
