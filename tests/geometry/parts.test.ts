import { expect, test } from 'vitest';
import { areaOfRings } from '../../geometry/polygons/booleans.js';
import { BUILT_IN_PARTS } from '../../geometry/shapes/parts.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { projectOf } from '../support/boards.js';

test.each(Object.keys(BUILT_IN_PARTS))('the part %s is one piece', (part) => {
  expect(layoutOf(projectOf({ shapes: [{ layer: 'top', part, turn: 30, mirror: 'x' }] })).pieces[0]).toHaveLength(1);
});

test.each([
  [{ ellipse: { at: [1, 2], size: [6, 2] } }, 3 * Math.PI],
  [{ arc: { at: [1, 2], radius: 5, from: 10, to: 100 }, width: 2 }, 5 * Math.PI],
  [{ arc: { at: [0, 0], radius: 5, from: 0, to: 360 }, width: 1 }, 10 * Math.PI],
  [{ sector: { at: [0, 0], radius: 6, from: 20, to: -20 } }, 4 * Math.PI],
  // The neck adds two triangles beside the apex.
  [{ part: 'radial-stub', with: { radius: 6, angle: 90, w: 1 } }, 9 * Math.PI + 0.25],
])('%j has its true area', (shape, area) => {
  const { pieces } = layoutOf(projectOf({ shapes: [{ layer: 'top', ...shape }] }));
  expect(1e6 * areaOfRings(pieces[0].flat())).toBeCloseTo(area, 3);
});

test('a via in a part moves, turns and mirrors with it, from the layer that it is placed on', () => {
  const parts = {
    pad: {
      parameters: { x: 1 },
      shapes: [{ rect: [0, 0, 5, 3] }],
      vias: [{ to: 'gnd', at: ['x', 2], diameter: 0.4, count: 2, step: [1, 0] }],
    },
    outer: { shapes: [{ part: 'pad', with: { x: 3 }, mirror: 'x', move: [-1, 0] }] },
  };
  const { vias } = layoutOf(projectOf({ parts, shapes: [{ layer: 'top', part: 'outer', turn: 90, move: [10, 0] }] }));
  expect(vias.map(({ at, from, to }) => [...at.map((x) => Math.round(1e6 * x) / 1e3), from, to])).toEqual([
    [8, -4, 0, 1],
    [8, -5, 0, 1],
  ]);
});
