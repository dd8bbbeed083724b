// Each way to store the matrices, on each GPU back end, against the kernels alone.

import { buildSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { line, solve, sweep, textOf, worstDifference } from '../support/boards.js';
import { launch, open, staticSite } from '../support/browser.js';

const [browser, site] = await Promise.all([launch(), staticSite()]);
afterAll(async () => {
  await browser.close();
  site.stop();
});
const { page } = await open(browser, `${site.url}benchmark.html`);
const { outputFiles } = buildSync({
  entryPoints: ['tests/support/in-page.ts'],
  bundle: true,
  write: false,
  alias: { 'gpu-browser': './node_modules/gpu.js/dist/gpu-browser.js' },
});
await page.evaluate(outputFiles[0].text);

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
