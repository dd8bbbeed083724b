import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { afterAll, expect, test } from 'vitest';
import { bandMetrics } from '../../rf/metrics.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { launch, mapped, open, pen, picture, resolved, save, solved, staticSite, textOf } from '../support/browser.js';

const SLOT = readFileSync('examples/u-slot.yaml', 'utf8');
const [browser, site] = await Promise.all([launch(), staticSite()]);
afterAll(async () => {
  await browser.close();
  site.stop();
});

const tool = (page, name) => page.getByRole('button', { name, exact: true }).click();

/** Opens a text in the drawing, and leaves solving to the test. */
async function drawing(text) {
  const { page, errors } = await open(browser, site.url, { text });
  await page.locator('#project-name', { hasText: 'own.yaml' }).waitFor();
  await page.uncheck('#automatic');
  await tool(page, 'Select');
  return { page, errors, mouse: await pen(page) };
}

test('by mouse alone: a line over a U slot, its ports, the notch and the ground current, undo, and Gerbers', async () => {
  const { page, errors } = await open(browser, site.url);
  await page.click('#new');
  await tool(page, 'Select');
  const mouse = await pen(page);
  await tool(page, 'Rectangle');
  await mouse.drag([-6, -0.9], [6, 0.9]);
  await page.selectOption('#layer', 'gnd');
  await tool(page, 'Part');
  await page.selectOption('#part', 'u-slot');
  await mouse.click([0, 0]);
  await tool(page, 'Port');
  await mouse.click([-6, 0.2]);
  await resolved(page, () => mouse.click([6, -0.2]));
  const text = await textOf(page);
  expect(text).toContain('rect: [-6, -0.9, 6, 0.9]');
  expect(text).toMatch(/layer: gnd, part: u-slot.*at: \[-6, 0\].*at: \[6, 0\]/s);

  const { zeros, notch } = bandMetrics(parseTouchstone(await save(page, 'touchstone')).network);
  const { frequency, level } = zeros[0] ?? notch;
  expect(frequency / 1e10).toBeCloseTo(1, 1);
  expect(level).toBeLessThan(-15);
  await page.click('#view-bottom');
  await mapped(page);
  expect(await page.textContent('#caption')).toContain(`${Number((frequency / 1e9).toFixed(1))}`);
  expect((await picture(page)).warm).toBeGreaterThan(200);

  await page.click('#undo');
  expect(await textOf(page)).toBe(text.replace(/.*at: \[6, 0\].*\n/, ''));
  await page.click('#redo');
  const files = unzipSync(await save(page, 'gerbers'));
  const gerbers = Object.keys(files).filter((name) => name.endsWith('.gbr'));
  expect(gerbers.length).toBeGreaterThanOrEqual(2);
  expect(String(Buffer.from(files[gerbers.find((name) => name.includes('top'))]))).toMatch(/^X\d+Y-900000D0/m);
  expect(errors).toEqual([]);
  await page.close();
});

test('a dragged edge changes its parameter, and each action is one step of the history that keeps the rest', async () => {
  const original = SLOT.replace('wb: 0.3 }', 'wb: 0.3, w: 1.8 } # sizes').replace('width: 1.83', 'width: w');
  const { page, errors, mouse } = await drawing(original);
  await mouse.drag([4, 0.9], [4, 1.2]);
  expect(await textOf(page)).toBe(original.replace('w: 1.8', 'w: 2.4'));
  expect(await page.textContent('.cm-activeLine')).toContain('path:');

  await page.click('.cm-line:has-text("part: u-slot")');
  await page.locator('#inspector').getByLabel('la', { exact: true }).waitFor();
  await page.getByLabel('Angle', { exact: true }).fill('90');
  await page.keyboard.press('Enter');
  expect(await textOf(page)).toContain('wb: wb }, turn: 90 }');
  for (const name of ['Mirror', 'Turn', 'Copy']) await tool(page, name);
  expect((await textOf(page)).match(/part: u-slot, with: { la: la.*mirror: x/g)).toHaveLength(2);
  await tool(page, 'Delete');
  for (let n = 0; n < 6; n++) await page.click('#undo');
  expect(await textOf(page)).toBe(original);
  expect(errors).toEqual([]);
  await page.close();
});

test('polygons, paths, vias and the ruler; the stack by its form, and walls that are dragged', async () => {
  const { page, errors, mouse } = await drawing(SLOT);
  await tool(page, 'Polygon');
  for (const corner of [
    [3, 2],
    [5, 2],
    [5, 3.5],
    [3, 2],
  ])
    await mouse.click(corner);
  await tool(page, 'Path');
  for (const corner of [
    [-5, 3],
    [-3, 3],
    [-3, 3],
  ])
    await mouse.click(corner);
  await tool(page, 'Via');
  await mouse.click([-4.5, 2.7]);
  await tool(page, 'Ruler');
  await mouse.drag([3, 2], [5, 3.5]);
  expect(await page.textContent('#hint')).toContain('2.5, of which 2 in x and 1.5 in y');

  await page.click('#stack');
  await page.locator('#setup').getByLabel('εr').fill('4.4');
  await page.keyboard.press('Enter');
  await page.locator('#cross-section', { hasText: 'εr 4.4' }).waitFor();
  await page.getByLabel('Side walls').click();
  await page.click('#setup [data-close]');
  await tool(page, 'Select');
  await page.click('#fit');
  const [, top] = /box: .*, ([\d.]+)\]/.exec(await textOf(page));
  await (await pen(page)).drag([1, Number(top)], [1, 6]);
  const text = await textOf(page);
  for (const line of [
    'polygon: [[3, 2], [5, 2], [5, 3.5]]',
    'path: [[-5, 3], [-3, 3]], width: 1.8',
    'from: top, to: gnd, at: [-4.5, 2.7]',
    'er: 4.4',
  ])
    expect(text).toContain(line);
  expect(text).toMatch(/box: { rect: \[-6, [-\d.]+, 6, 6\] }/);
  await page.click('#solve');
  await solved(page);
  expect(errors).toEqual([]);
  await page.close();
});
