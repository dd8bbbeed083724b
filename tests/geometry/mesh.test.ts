import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range, sum } from '../../common/numbers.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { turnsOf } from '../../geometry/mesh/tiling.js';
import { signedArea } from '../../geometry/polygons/polygon.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { projectOf, sweep } from '../support/boards.js';
import { between, seeded } from '../support/random.js';

const outlines = fc.array(
  fc.tuple(
    between(-4, 4),
    between(-4, 4),
    between(0.2, 6),
    between(0.2, 3),
    fc.constantFrom(0, 0, 90, 45, 17, 0.05),
    fc.boolean(),
  ),
  { minLength: 1, maxLength: 6 },
);

test('every mesh covers its layout with convex cells that meet edge to edge', () =>
  fc.assert(
    fc.property(outlines, (parts) => {
      const shapes = parts.map(([x, y, a, b, turn, round]) => ({
        layer: 'top',
        ...(round && a > 3 ? { circle: { at: [0, 0], diameter: b } } : { rect: [0, 0, a, b] }),
        turn,
        move: [x, y],
      }));
      const layout = layoutOf(projectOf({ shapes, sweep: sweep(5) }));
      const { cells, unknowns } = meshLayout(layout);
      // A triangle repeats its last corner.
      expect(Math.min(...cells.flatMap(({ corners }) => turnsOf([...new Set(corners)])))).toBeGreaterThan(0);
      const sides = new Map(
        cells.flatMap(({ corners, signedUnknowns }) =>
          signedUnknowns.map((signed, n) => [signed, [corners[n], corners[(n + 1) % 4]]]),
        ),
      );
      expect(range(unknowns).filter((n) => `${sides.get(n + 1)}` !== `${sides.get(-n - 1).toReversed()}`)).toEqual([]);
      expect(
        sum(cells.map(({ corners }) => signedArea(corners))) / sum(layout.pieces[0].flat().map(signedArea)),
      ).toBeCloseTo(1, 6);
      const open = cells.flatMap(({ signedUnknowns, closed }) => signedUnknowns.filter((_, side) => !closed[side]));
      expect(open.sort((a, b) => a - b)).toEqual([
        ...range(unknowns).map((n) => n - unknowns),
        ...range(unknowns).map((n) => n + 1),
      ]);
    }),
    seeded(150),
  ));
