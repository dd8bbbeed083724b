// Where each named size lies on the board: between two points that are that far apart, and part as fast as it grows.

import { InputError } from '../../common/errors.js';
import { least, minBy } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Dimension } from '../../geometry/formats/svg/drawing.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { distance, middleOf, type Point, type Segment, sidesOf } from '../../geometry/polygons/polygon.js';
import type { Project } from '../../geometry/project/project.js';
import { layoutOf, type Settings } from '../solve/solve.js';

/** A board with more marks than this is too crowded to letter. */
const MOST_MARKS = 3000;
const STEP = 5e-6;

/** The origin, the vias, and each shape's corners and the middles of its sides. */
const marksOf = ({ shapes, vias }: Layout): Point[] => [
  [0, 0],
  ...vias.map(({ at }) => at),
  ...shapes.flatMap(({ rings }) => rings.flatMap((ring) => [...ring, ...sidesOf(ring).map(middleOf)])),
];

/** Those of `sizes` that are a distance along x or y. */
export function dimensionsOf(
  project: Project,
  layout: Layout,
  settings: Settings,
  sizes: [string, number][],
): Dimension[] {
  const marks = marksOf(layout);
  const found: Dimension[] = [];
  for (const [name, value] of marks.length > MOST_MARKS ? [] : sizes) {
    const size = Math.abs(value) * layout.unit.metres;
    let moved: Point[] = [];
    try {
      moved = marksOf(layoutOf(project, settings, { [name]: value + (Math.sign(value) * STEP) / layout.unit.metres }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    if (!size || moved.length !== marks.length) continue;
    const spans: { line: Segment; ends: Segment; aside: number }[] = [];
    for (const axis of [0, 1])
      for (const [i, a] of marks.entries())
        for (const [j, b] of marks.entries()) {
          if (Math.abs(b[axis] - a[axis] - size) > 1e-8) continue;
          if (Math.abs(moved[j][axis] - moved[i][axis] - size - STEP) > STEP / 20) continue;
          // It is drawn level with the point that is not the origin.
          const level = (j ? b : a)[1 - axis];
          const line = [a, b].map((p) => p.with(1 - axis, level)) as Segment;
          spans.push({ line, ends: [a, b], aside: i && j ? Math.abs(a[1 - axis] - b[1 - axis]) : size });
        }
    const nearest = least(spans.map(({ aside }) => aside));
    const best = minBy(
      spans.filter(({ aside }) => aside < nearest + 1e-7),
      ({ line }) => -least([1, ...found.map((other) => distance(middleOf(other.line), middleOf(line)))]),
    );
    if (best) found.push({ label: `${name} ${rounded(value)}`, line: best.line, ends: best.ends });
  }
  return found;
}
