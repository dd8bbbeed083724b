import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { faultsIn } from '../../scripts/check-imports.mjs';

test.each([
  [{ 'solver/green/a.ts': "import type { B } from '../ports/b.js';" }, /comes after it/],
  [
    { 'rf/a.ts': "import type { B } from './b.js';", 'rf/b.ts': "import { a } from './a.js';" },
    /cycle: rf.a.ts → rf.b.ts → rf.a.ts/,
  ],
  [{ 'index.ts': "export { a } from './cli/files.js';" }, /comes after it/],
  [{ 'studies/solve/a.ts': "import { join } from 'node:path';" }, /imports from Node/],
  [{ 'solver/loose.ts': '' }, /no folder/],
  [Object.fromEntries([...Array(15).keys()].map((n) => [`rf/${n}.ts`, ''])), /rf has more than 14/],
])('the check of imports finds %j', (sources, fault) =>
  expect(faultsIn(Object.entries(sources)).join()).toMatch(fault),
);

test('the bundles come with the licences of the code in them', () => {
  expect(readFileSync('dist/THIRD-PARTY-NOTICES.txt', 'utf8')).toMatch(
    /^ml-matrix .*\n[^=]*Permission is hereby granted/m,
  );
  expect(readFileSync('dist/viewer/THIRD-PARTY-NOTICES.txt', 'utf8')).toMatch(
    /^three .*\n[^=]*Permission is hereby granted/m,
  );
});
