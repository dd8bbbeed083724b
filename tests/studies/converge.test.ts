import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { verdictOf } from '../../studies/convergence/error-bars.js';
import { scratch, stackwave } from '../support/boards.js';

const folder = scratch();
const run = (path, ...args) => {
  const { status, stdout } = stackwave(folder, 'converge', resolve(path), '--json', ...args);
  return { status, ...JSON.parse(stdout) };
};

test('a bar at 0.1 % holds the value found at 0.03 %', () => {
  const [rough, close] = ['0.1%', '0.03%'].map((within) =>
    run('tests/reference/pair-electric.yaml', '--within', within),
  );
  expect([rough.converged, close.converged, close.status]).toEqual([true, true, 0]);
  for (const [n, { name, values, error }] of rough.figures.entries()) {
    if (!name.endsWith('MHz')) continue;
    expect(error / values.at(-1)).toBeLessThan(1e-3);
    expect(close.figures[n].error / values.at(-1)).toBeLessThan(3e-4);
    expect(Math.abs(close.figures[n].values.at(-1) - values.at(-1))).toBeLessThan(error);
  }
});

test('a series that is cut short says what limits it, and keeps its best response', () => {
  const found = run('examples/quarter-wave.yaml', '--within', '0.0001%', '--unknowns', '400', '--out', 'best.s2p');
  expect([found.status, found.converged]).toEqual([1, false]);
  expect(found.limit).toMatch(/the next mesh has \d+ unknowns/);
  expect(parseTouchstone(readFileSync(join(folder, 'best.s2p'))).network.frequencies).toHaveLength(241);
});

test('a goal is called only when its margin is outside its bar', () => {
  expect([verdictOf(1, 0.2), verdictOf(-1, 0.2), verdictOf(0.1, 0.2), verdictOf(3, null)]).toEqual([
    'met',
    'missed',
    'too close to call',
    'too close to call',
  ]);
});
