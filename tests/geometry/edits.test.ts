import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { applyEdits, itemAt, setValues, withItem, withoutEntry, withValue } from '../../geometry/project/edits.js';
import { parseProject } from '../../geometry/project/project.js';
import { layoutOf } from '../../studies/solve/solve.js';

test("a shape's id leads back to its text, and an edit there keeps the rest", () => {
  const project = parseProject(readFileSync('examples/slot-transition.yaml'));
  const { id } = layoutOf(project).shapes.find(({ conductor }) => conductor === 1);
  const edited = applyEdits(
    project.text,
    setValues(project, [
      [[...id, 'rect', 0], -0.7],
      [[...id, 'rect', 2], 'w / 2'],
    ]),
  );
  expect(edited).toBe(project.text.replace('[-0.5, -slot / 2, 0.5,', '[-0.7, -slot / 2, w / 2,'));
});

const TEXT = `# top
shapes:
  - { layer: a, rect: [0, 0, w, 1] } # first
  # between
  - layer: b
    rect: [1, 2, 3, 4]
ports: []
`;

test.each([
  ['a new key in braces', withValue(TEXT, ['shapes', 0, 'turn'], 90), '1] }', '1], turn: 90 }'],
  ['a new key in a block', withValue(TEXT, ['shapes', 1, 'turn'], 90), '4]\n', '4]\n    turn: 90\n'],
  ['a new section', withValue(TEXT, ['parameters', 'w'], 2), '[]\n', '[]\nparameters:\n  w: 2\n'],
  ['an item in an empty list', withItem(TEXT, ['ports'], { at: [0, 1] }), '[]', '[{ at: [0, 1] }]'],
  ['an item after a block', withItem(TEXT, ['shapes'], { layer: 'x: y' }), '4]\n', '4]\n  - { layer: "x: y" }\n'],
  ['an item of two lines removed', withoutEntry(TEXT, ['shapes', 1]), '  - layer: b\n    rect: [1, 2, 3, 4]\n', ''],
  ["an item's first key removed", withoutEntry(TEXT, ['shapes', 1, 'layer']), 'layer: b\n    ', ''],
])('%s changes nothing else', (_, edited, from, to) => {
  expect(edited).toBe(TEXT.replace(from, to));
});

test('an offset leads to its item', () => {
  const at = (word) => itemAt(TEXT, TEXT.indexOf(word), ['ports', 'shapes']);
  expect([at('w, 1'), at('3, 4'), at('top')]).toEqual([['shapes', 0], ['shapes', 1], undefined]);
});
