// Where thick copper is past what its model was fitted to.

import { THICKNESS } from '../../common/defaults.js';
import { least } from '../../common/numbers.js';
import { outwardOf } from '../../geometry/board/lanes.js';
import { separation } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { along, castRay, distance, middleOf, outlineOf, type Segment } from '../../geometry/polygons/polygon.js';

/** A long free edge whose gap is too narrow for its sidewalls. */
function narrowGap(outline: Segment[], thickness: number): Segment | undefined {
  const gapAt = (line: Segment): number =>
    castRay(along(middleOf(line), outwardOf(line), 2e-7), outwardOf(line), outline).reach + 2e-7;
  return outline.find((line) => distance(...line) > 5 * thickness && gapAt(line) < THICKNESS.narrowest * thickness);
}

export const diagnoseThickCopper = ({ stack, pieces }: Layout): string[] =>
  stack.conductors.flatMap(({ name, copper, ground, level }, c) => {
    if (!copper?.thick || ground || !pieces[c].length) return [];
    const warnings: string[] = [];
    const edge = narrowGap(outlineOf(pieces[c]), copper.thickness);
    if (edge) {
      const place = middleOf(edge).map((x) => Number((1e3 * x).toPrecision(4)));
      warnings.push(
        `the gap on "${name}" at (${place.join(', ')}) mm is under a third of the copper's thickness, so its coupling may come out too weak. Widen it, or use thinner copper.`,
      );
    }
    const others = stack.conductors.filter((other, n) => n !== c && (other.ground || pieces[n].length));
    if (least(others.map((other) => separation(stack, level, other.level))) < THICKNESS.nearest * copper.thickness)
      warnings.push(
        `the copper of "${name}" is much thicker than the dielectric beside it, so impedances may be several percent off. Check its thickness, or use thinner copper.`,
      );
    return warnings;
  });
