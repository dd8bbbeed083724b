// DXF curves as points, in the entity's own units. `tolerance` is how far a chord may stray.
import { clamp, greatest, range } from '../../../common/numbers.js';
import { along, distance, leftOf, mix, type Point, type Ring } from '../../polygons/polygon.js';
import type { Entity } from './entities.js';

const DEGREE = Math.PI / 180;

/** An arc of an ellipse, between two values of its parameter. Equal values make a whole turn. */
function oval(entity: Entity, major: Point, ratio: number, [from, to]: number[], tolerance: number): Point[] {
  // A whole turn is often written with 2π rounded, up or down.
  const whole = Math.abs(Math.abs(to - from) - 2 * Math.PI) < 4e-3;
  const turn = whole ? 2 * Math.PI : (((to - from - 1e-9) % (2 * Math.PI)) + 2 * Math.PI) % (2 * Math.PI);
  const [centre, start]: Point[] = [entity.point(10), [Math.cos(from), Math.sin(from)]];
  return [start, ...entity.cursor.arc([0, 0], start, turn + 1e-9, tolerance / Math.hypot(...major))].map(([x, y]) =>
    along(along(centre, major, x), leftOf(major), ratio * y),
  );
}

const anglesOf = (entity: Entity): number[] => [50, 51].map((code) => DEGREE * entity.value(code));

/** With a `sense` of −1 it runs clockwise, and its angles are measured that way. */
export const arcOf = (entity: Entity, tolerance: number, sense = 1): Point[] =>
  oval(entity, [entity.value(40), 0], sense, anglesOf(entity), tolerance);

export const ellipseOf = (entity: Entity, tolerance: number): Point[] =>
  oval(
    entity,
    entity.point(11),
    entity.value(40) * Math.sign(entity.value(230, 1)),
    [entity.value(41), entity.value(42, 2 * Math.PI)],
    tolerance,
  );

/** Corners joined by lines and bulges. */
export const polylineOf = (corners: Entity[], closed: boolean, tolerance: number): Point[] =>
  corners.flatMap((corner, n) => {
    const next = corners[n + 1] ?? (closed ? corners[0] : undefined);
    const from = corner.point(10);
    return [
      ...(n ? [] : [from]),
      ...(next ? corner.cursor.bulge(from, next.point(10), corner.value(42), tolerance) : []),
    ];
  });

/** A rational B-spline, by de Boor's algorithm. A hatch keeps its degree and weights under other codes. */
export function splineOf(entity: Entity, tolerance: number, degreeCode = 71, weightCode = 41): Point[] {
  const { cursor } = entity;
  const [degree, knots, weights] = [entity.value(degreeCode), entity.values(40), entity.values(weightCode)];
  const controls = entity.records(10).map((record) => record.point(10));
  if (!controls.length) cursor.fail('a spline without control points is not supported. Convert it to a polyline.');
  const sound =
    range(11).includes(degree - 1) &&
    knots.length === controls.length + degree + 1 &&
    knots.every((knot, n) => !n || knot >= knots[n - 1]) &&
    weights.every((weight) => weight > 0);
  if (!sound)
    cursor.fail("this spline's degree, knots and control points do not fit together. Convert it to a polyline.");
  const pointAt = (span: number, share: number): Point => {
    const t = knots[span] + share * (knots[span + 1] - knots[span]);
    const terms = range(degree + 1).map((j) => {
      const [weight, [x, y]] = [weights[span - degree + j] ?? 1, controls[span - degree + j]];
      return [weight * x, weight * y, weight];
    });
    for (let round = 1; round <= degree; round++) {
      for (let j = degree; j >= round; j--) {
        const part = (t - knots[span - degree + j]) / (knots[span + 1 + j - round] - knots[span - degree + j]);
        terms[j] = terms[j].map((value, d) => part * value + (1 - part) * terms[j - 1][d]);
      }
    }
    const [x, y, weight] = terms[degree];
    return [x / weight, y / weight];
  };
  const spans = range(controls.length).filter((span) => span >= degree && knots[span + 1] > knots[span]);
  return spans.flatMap((span, n) => {
    // A chord strays as the square of its length.
    const samples = range(9).map((i) => pointAt(span, i / 8));
    const stray = greatest(range(7).map((i) => distance(samples[i + 1], mix(samples[i], samples[i + 2], 0.5))));
    const count = clamp(Math.ceil(4 * Math.sqrt(stray / tolerance)) || 1, 1, 2000);
    cursor.spend(count + 9 * degree);
    return range(count + 1)
      .slice(n ? 1 : 0)
      .map((i) => pointAt(span, i / count));
  });
}

function hatchEdge(edge: Entity, tolerance: number): Point[] {
  const [kind, sense] = [edge.value(72), edge.value(73) ? 1 : -1];
  if (kind === 1) return [edge.point(10), edge.point(11)];
  if (kind === 2) return arcOf(edge, tolerance, sense);
  if (kind === 4) return splineOf(edge, tolerance, 94, 42);
  if (kind !== 3) edge.cursor.fail(`a hatch has no edge of type ${kind}.`);
  // Unlike an ellipse of its own, this one gives true angles.
  const ratio = edge.value(40);
  const ends = anglesOf(edge).map((angle) => Math.atan2(Math.sin(angle), ratio * Math.cos(angle)));
  return oval(edge, edge.point(11), sense * ratio, ends, tolerance);
}

/** The outlines of a hatch, whose nesting makes holes. */
export const loopsOf = (hatch: Entity, tolerance: number): Ring[] =>
  hatch
    .records(92, 75)
    .map((loop) =>
      loop.value(92) & 2
        ? polylineOf(loop.records(10), true, tolerance)
        : loop.records(72).flatMap((edge) => hatchEdge(edge, tolerance)),
    );
