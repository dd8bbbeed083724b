import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { applyEdits, setValues } from '../../geometry/project/edits.js';
import { parseProject } from '../../geometry/project/project.js';
import { layoutOf } from '../../studies/solve.js';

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
