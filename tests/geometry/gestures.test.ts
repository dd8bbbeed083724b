import { expect, test } from 'vitest';
import { boundsOf } from '../../geometry/polygons/polygon.js';
import { parseProject } from '../../geometry/project/project.js';
import { followed } from '../../geometry/shapes/follow.js';
import {
  cornerMoved,
  flipped,
  leverOf,
  leverValue,
  moved,
  quarterTurned,
  resized,
  ringsOf,
  withAdded,
} from '../../geometry/shapes/gestures.js';
import { projectOf } from '../support/boards.js';

const ID = ['shapes', 0];
const cornersOf = (project) => ringsOf(project, ID).flat();
const sorted = (points) => points.map((p) => p.map((x) => Math.round(1e4 * x) + 0).join()).sort();

test.each([
  [1, 0.5, 1.5],
  ['w / 2', 0.5, 'w / 2 + 0.5'],
  ['w - 0.5', 0.5, 'w'],
  ['w * 2', -1, 'w * 2 - 1'],
])('%s plus %s is %s', (value, amount, wanted) => expect(withAdded(value, amount)).toBe(wanted));

test.each([{}, { turn: 30, move: ['w', 1] }, { mirror: 'x', turn: 90 }, { mirror: 'y', move: [2, '-w'] }])(
  'a shape placed by %j moves, turns and mirrors on the board, and keeps its expressions',
  (placing) => {
    const project = projectOf({
      parameters: { w: 2 },
      shapes: [
        {
          layer: 'top',
          polygon: [
            [0, 0],
            [4, 0],
            [1, 'w'],
          ],
          ...placing,
        },
      ],
    });
    const before = cornersOf(project);
    const [x1, y1, x2, y2] = boundsOf(before);
    const [cx, cy] = [(x1 + x2) / 2, (y1 + y2) / 2];
    for (const [text, map] of [
      [moved(project, ID, [1, -2]), ([x, y]) => [x + 1, y - 2]],
      [quarterTurned(project, ID), ([x, y]) => [cx - (y - cy), cy + (x - cx)]],
      [flipped(project, ID), ([x, y]) => [2 * cx - x, y]],
    ]) {
      expect(sorted(cornersOf(parseProject(text)))).toEqual(sorted(before.map(map)));
      expect(text).toContain('[1,"w"]');
    }
    const after = sorted(cornersOf(parseProject(cornerMoved(project, ID, 1, [0.5, 0.25]))));
    const gone = before.filter((p) => !after.includes(sorted([p])[0]));
    expect([gone.length, after.includes(sorted([[gone[0][0] + 0.5, gone[0][1] + 0.25]])[0])]).toEqual([1, true]);
  },
);

test('a side changes the parameter behind it, and takes its port along', () => {
  const project = projectOf({
    parameters: { half: 3, end: '2 * half', w: 1 },
    shapes: [{ layer: 'top', rect: [0, '-w', 'end', 'w'] }],
    ports: [{ layer: 'top', at: [6, 0] }],
  });
  const side = [
    [6, -1],
    [6, 1],
  ];
  const lever = leverOf(project, ID, side);
  const { data } = parseProject(followed(project, resized(project, lever, leverValue(lever, 1))));
  expect([data.parameters, data.ports[0].at]).toEqual([{ half: 3.5, end: '2 * half', w: 1 }, [7, 0]]);
});
