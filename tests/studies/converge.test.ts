import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { errorBar, headlineOf, judge, verdictOf } from '../../studies/convergence/error-bars.js';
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

test('a bar holds the limit of a series that settles, and growing steps are marked', () => {
  for (const ratio of [-0.5, 0.3, 0.5, 0.8]) {
    const values = [0, 1, 2].map((n) => 5000 + 100 * ratio ** n);
    const { error, growing } = errorBar(values);
    expect([growing, error >= Math.abs(values[2] - 5000)]).toEqual([false, true]);
  }
  expect(errorBar([26610, 26630, 26660]).growing).toBe(true);
  expect(errorBar([5000, 5000.2, 4999.9]).growing).toBe(false);
  // Three meshes that agree by luck are no surer than their scatter.
  expect(errorBar([5788, 5788.3, 5788.4]).error).toBeCloseTo(5.2, 1);
  expect(errorBar([5788, 5789]).error).toBe(null);
});

test('a margin on a skirt is no surer than the frequencies', () => {
  // S11 climbs 1 dB for each MHz, on every mesh.
  const frequencies = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((n) => 995e6 + 1e6 * n);
  const s = frequencies.map((_, n) => [[{ re: 10 ** ((n - 25) / 20), im: 0 }]]);
  const networks = Array(3).fill({ frequencies, impedances: [50], s });
  const goal = { entry: [0, 0], from: 998e6, to: 1e9, limit: -19, below: true };
  expect(judge(networks, goal, 5e-4)).toMatchObject({ error: expect.closeTo(0.5), verdict: 'met' });
  expect(judge(networks, goal, 2e-3)).toMatchObject({ error: expect.closeTo(2), verdict: 'too close to call' });
});

test('a headline says that every goal is met only if each is, on a series that settles', () => {
  const [met, close] = [{ verdict: 'met' }, { verdict: 'too close to call' }];
  expect(headlineOf([met, met], [])).toBe('Every goal is met.');
  expect(headlineOf([met, close], [])).toBe('1 of 2 goals is too close to call.');
  expect(headlineOf([met], ['peak'])).toMatch(/^No goal is missed on the last mesh. Not converged: .*peak/);
});

test('the patch antenna meets its goal on the converged mesh', () => {
  const { converged, headline } = run('examples/patch-antenna.yaml', '--within', '0.2%');
  expect([converged, headline]).toEqual([true, 'Every goal is met.']);
});

test('a report opens with the verdict of converge, and has its bars', () => {
  const { headline, goals } = run('examples/patch-antenna.yaml');
  stackwave(folder, 'solve', resolve('examples/patch-antenna.yaml'), '--report', 'r.html');
  const page = readFileSync(join(folder, 'r.html'), 'utf8');
  expect(page).toContain(`<strong>${headline}</strong>`);
  expect(page).toContain(`± ${goals[0].error.toFixed(2)} dB</td><td>${goals[0].verdict}</td>`);
});
