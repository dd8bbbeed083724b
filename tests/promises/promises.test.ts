import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { surfaceOf } from './surface.mjs';

const released = JSON.parse(readFileSync('tests/promises/released.json'));
let now = { names: [], results: {} };
beforeAll(async () => {
  now = await surfaceOf('.');
}, 240_000);

test('every flag, JSON key, export and project key of the first release is still there', () =>
  expect(released.names.filter((name) => !now.names.includes(name))).toEqual([]));

// The first release's feeds were right to about 0.003 in power, so a corrected result may move that far.
test.each(Object.keys(released.results))('%s of version 1 opens, and keeps its numbers', (file) =>
  expect(now.results[file]).toEqual(released.results[file].map((value) => expect.closeTo(value, 2))),
);
