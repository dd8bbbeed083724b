import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { engine } from '../support/boards.js';

test("the kernels' declared arguments are those of the AssemblyScript, in number", () => {
  const text = readFileSync('solver/runtime/calls.ts', 'utf8');
  const count = (list) => list.split(':').length - 1;
  const declared = Object.fromEntries([
    ...[...text.matchAll(/^ {2}(\w+): \[([^\]]*)\];/gm)].map(([, name, list]) => [name, 2 + count(list)]),
    ...[...text.matchAll(/^ {2}(\w+)\(([^)]*)\): /gm)].map(([, name, list]) => [name, count(list)]),
  ]);
  expect(declared).toEqual(
    Object.fromEntries(Object.entries(engine.kernels).map(([name, kernel]) => [name, kernel.length])),
  );
});
