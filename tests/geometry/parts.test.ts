import { expect, test } from 'vitest';
import { BUILT_IN_PARTS } from '../../geometry/shapes/parts.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { projectOf } from '../support/boards.js';

test.each(Object.keys(BUILT_IN_PARTS))('the part %s is one piece', (part) => {
  expect(layoutOf(projectOf({ shapes: [{ layer: 'top', part, turn: 30, mirror: 'x' }] })).pieces[0]).toHaveLength(1);
});
