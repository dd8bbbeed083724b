// Each way to store the matrices, on each GPU back end, against the kernels alone.

import { afterAll, expect, test } from 'vitest';
import { seededRandom } from '../../common/numbers.js';
import { line, microstrip, solve, sweep, textOf, worstDifference } from '../support/boards.js';
import { launch, solvingPage, staticSite } from '../support/browser.js';
import { randomViaBoard } from '../support/random-boards.js';

const [browser, site] = await Promise.all([launch(), staticSite()]);
afterAll(async () => {
  await browser.close();
  site.stop();
});
const page = await solvingPage(browser, site);

/** A line over a slot, beside a grounded resonator. */
const board = {
  ports: line(1.8, 24).ports,
  shapes: [
    ...line(1.8, 24).shapes,
    { layer: 'top', rect: [4, 1.2, 13, 2.4] },
    { layer: 'gnd', part: 'u-slot', move: [17, 0] },
  ],
  vias: [{ from: 'top', to: 'gnd', at: [4.6, 1.8], diameter: 0.5 }],
  sweep: sweep(4.6, 9, 2),
  mesh: 'coarse',
};
const solveOn = (settings) => page.evaluate((given) => solveOn(given), { text: textOf(board), ...settings });

test.each([
  ['webgpu', 'dense'],
  ['webgpu', 'compressed'],
  ['webgl2', 'dense'],
  ['webgl2', 'compressed'],
])('%s fills %s matrices as the kernels do', async (mode, storage) => {
  const { s, completed, failure } = await solveOn({ mode, storage });
  expect([failure, completed > (storage === 'dense' ? 0 : 3)]).toEqual([undefined, true]);
  expect(worstDifference(s, (await solve(board, { storage })).network.s)).toBeLessThan(0.001);
});

test('the kernels finish a compressed fill that the GPU leaves half done', async () => {
  const { s, completed } = await solveOn({ mode: 'webgl2', storage: 'compressed', lasts: 2 });
  expect(completed).toBe(2);
  expect(worstDifference(s, (await solve(board, { storage: 'compressed' })).network.s)).toBeLessThan(0.001);
});

const resonators = [1, -1].map((side) => ({ layer: 'top', rect: [2, 1.4 * side, 11, 2.6 * side] }));
const SYMMETRIC = {
  ...board,
  shapes: [...line(1.8, 24).shapes, ...resonators, { layer: 'gnd', rect: [16, -3, 17, 3] }],
  vias: [],
};
const KINDS = {
  'split by a symmetry': SYMMETRIC,
  'in a housing': {
    ...board,
    stack: [{ ground: 'lid' }, { dielectric: 'air', thickness: 4, er: 1 }, ...microstrip()],
    shapes: board.shapes.slice(0, 2),
    box: { rect: [0, -5, 24, 6] },
  },
  'with a via through two grounds': {
    ...randomViaBoard(seededRandom(31_676), 2, true),
    sweep: sweep(2, 5, 2),
    mesh: 'coarse',
  },
};

test.each(Object.keys(KINDS))('WebGPU fills and multiplies a board %s as the kernels do', async (kind) => {
  const { s, completed, failure } = await solveOn({ mode: 'webgpu', text: textOf(KINDS[kind]) });
  expect([failure, completed > 5]).toEqual([undefined, true]);
  expect(worstDifference(s, (await solve(KINDS[kind])).network.s)).toBeLessThan(0.001);
});

test.each([
  ['webgl2', Infinity],
  ['webgpu', 4],
])('a split board is right on %s, if that lasts for %d calls', async (mode, lasts) => {
  const { s, completed, failure } = await solveOn({ mode, lasts, text: textOf(SYMMETRIC) });
  expect([failure, completed > 0]).toEqual([undefined, true]);
  expect(worstDifference(s, (await solve(SYMMETRIC)).network.s)).toBeLessThan(0.001);
});
