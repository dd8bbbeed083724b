import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { surfaceOf } from './surface.mjs';

const released = JSON.parse(readFileSync('tests/promises/released.json'));
const corrected = JSON.parse(readFileSync('tests/promises/corrected.json'));
let now = { names: [], results: {} };
beforeAll(async () => {
  now = await surfaceOf('.');
}, 240_000);

test('every flag, JSON key, export and project key of the first release is still there', () =>
  expect(released.names.filter((name) => !now.names.includes(name))).toEqual([]));

// The first release's feeds were right to about 0.003 in power, so a corrected result may move that far.
// Boards with a via, thick copper or a slot's corner have had those corrected, and corrected.json holds what they give since.
test.each(Object.keys(released.results))('%s of version 1 opens, and keeps its numbers', (file) =>
  expect(now.results[file]).toEqual(
    (corrected[file] ?? released.results[file]).map((value) => expect.closeTo(value, 2)),
  ),
);

test.each(Object.keys(corrected))(
  'the correction of %s is no larger than a step from the normal mesh to the fine',
  (file) =>
    expect(Math.max(...now.results[file].map((value, n) => Math.abs(value - released.results[file][n])))).toBeLessThan(
      0.01,
    ),
);
