import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratch, stackwave, worstDifference } from '../support/boards.js';
import {
  drop,
  launch,
  mapped,
  open,
  picture,
  resolved,
  save,
  saved,
  solved,
  staticSite,
  view,
} from '../support/browser.js';

const folder = scratch();
const path = join(folder, 'board.yaml');
const SLOT = readFileSync('examples/u-slot.yaml', 'utf8');
writeFileSync(path, SLOT);
const [browser, served, site] = await Promise.all([launch(), view([path]), staticSite()]);
afterAll(async () => {
  await browser.close();
  served.stop();
  site.stop();
});

const commandLine = (text) => {
  writeFileSync(join(folder, 'other.yaml'), text);
  return JSON.parse(stackwave(folder, 'solve', 'other.yaml', '--json').stdout).s;
};

test('under the view command: solve, move the marker, slide, err, cancel, save, reload, and follow the disk', async () => {
  const { page, errors } = await open(browser, served.url);
  await solved(page);
  await mapped(page);
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  expect(worstDifference(await saved(page), commandLine(SLOT))).toBeLessThan(0.001);
  const [notch, plot] = [await picture(page), await picture(page, '#chart canvas')];
  expect(Math.min(notch.warm, plot.warm)).toBeGreaterThan(200);

  await page.focus('#marker');
  await page.keyboard.press('Home');
  await mapped(page);
  expect(await page.textContent('#caption')).toMatch(/^1 GHz, 1 W into port 1/);
  expect((await picture(page)).sum).not.toBe(notch.sum);

  await resolved(page, () => page.locator('#sliders input[type=range]').first().fill('5'));
  const longer = SLOT.replace('la: 3.76', 'la: 5');
  expect(String(await save(page, 'project'))).toBe(longer);
  expect(worstDifference(await saved(page), commandLine(longer))).toBeLessThan(0.001);
  await drop(page, '<b>measured.s2p', '# GHz S DB\n1 -9 0 -1 0 -1 0 -9 0\n13 -9 0 -20 0 -20 0 -9 0');
  await page.getByText('<b>measured.s2p').first().waitFor();
  expect(String(await save(page, 'svg'))).toContain('&#60;b&#62;measured.s2p S21');
  expect(String(await save(page, 'csv')).split('\n')).toHaveLength(243);
  expect(String((await save(page, 'png')).subarray(1, 4))).toBe('PNG');
  expect(String(await save(page, 'vtk'))).toContain('VECTORS J_re');

  await mapped(page);
  const good = await picture(page);
  await page.focus('.cm-content');
  await page.keyboard.press('Control+End');
  await page.keyboard.type('mes');
  await page.locator('.cm-tooltip-autocomplete', { hasText: 'mesh' }).waitFor();
  await page.keyboard.type('s: 1');
  expect(await page.textContent('#mistake')).toMatch(/^Line 16: unknown key "mess". Did you mean "mesh"/);
  expect(await picture(page)).toEqual(good);
  await page.reload();
  await page.locator('#mistake', { hasText: 'mess' }).waitFor();

  writeFileSync(path, SLOT.replaceAll('gnd', '"<img src=x>"'));
  await resolved(page, () => page.click('text=Take the file'));
  expect([await page.textContent('#layers'), await page.locator('#layers img').count()]).toEqual([
    expect.stringContaining('<img src=x>'),
    0,
  ]);
  // In one step, since a solve can end before the next click arrives.
  await page.evaluate(() => {
    document.getElementById('solve').click();
    document.getElementById('cancel').click();
  });
  expect(await page.textContent('#status')).toBe('Cancelled');
  await resolved(page, () => page.selectOption('#density', 'coarse'));
  expect(errors).toEqual([]);
  await page.close();
});

test('as a static site, without shared memory: the gallery, modes, a curve, and a worker that dies', async () => {
  const { page, errors } = await open(browser, site.url);
  const choose = (name) =>
    resolved(page, () => page.click('#examples').then(() => page.click(`#cards b:text-is("${name}")`)));
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  await choose('u-slot');
  expect(await page.textContent('#cards b')).toBe('dual-band-filter');
  expect(worstDifference(await saved(page), commandLine(SLOT))).toBeLessThan(0.001);

  await choose('pair-electric');
  await mapped(page);
  const fp1 = await picture(page);
  await page.click('text=Band 1 fp2');
  const { modes } = JSON.parse(stackwave('.', 'modes', 'examples/pair-electric.yaml', '--json').stdout);
  const [, gigahertz] = /^Mode 2 at ([\d.]+) GHz/.exec(await page.textContent('#caption'));
  expect(Number(gigahertz)).toBeCloseTo(modes[1].frequency / 1e9, 3);
  expect((await picture(page)).sum).not.toBe(fp1.sum);
  await page.fill('#vary-count', '3');
  await resolved(page, () => page.click('#run-curve'));
  expect(await page.locator('#curve-points tr').count()).toBe(7);
  expect(errors).toEqual([]);

  await mapped(page);
  for (const worker of page.workers())
    await worker.evaluate(() => addEventListener('message', () => reportError(new RangeError('out of memory'))));
  await page.click('#solve');
  await page.locator('#notices', { hasText: /The solver stopped.*out of memory/ }).waitFor();
  await resolved(page, () => page.click('#solve'));
  await page.close();
});

test('without WebGL the page says so and still plots, and the CPU stands in for the GPU', async () => {
  const plain = await launch(['--disable-3d-apis', '--disable-gpu', '--disable-software-rasterizer']);
  const { page } = await open(plain, site.url, { backend: 'gpu' });
  await resolved(page, () => drop(page, 'slot.yaml', SLOT));
  expect([await page.isVisible('#no-webgl'), await page.textContent('#notices')]).toEqual([
    true,
    expect.stringMatching(/CPU stood in/),
  ]);
  expect((await picture(page, '#chart canvas')).warm).toBeGreaterThan(200);
  await plain.close();
});

test.each([
  ['cpu', /on the CPU/],
  ['gpu', /on the GPU \(WebGPU/],
  ['webgl2', /on the GPU \(WebGL 2/],
])('the %s back end matches the command line, with a slot and at low frequency', async (backend, ran) => {
  const text = `${SLOT.replace(/sweep.*/, 'sweep: { start: 10 MHz, stop: 9 GHz, points: 2 }')}mesh: coarse\n`;
  const { page, errors } = await open(browser, site.url, { backend, text });
  await solved(page);
  expect(await page.textContent('#status')).toMatch(ran);
  expect(worstDifference(await saved(page), commandLine(text))).toBeLessThan(0.001);
  expect(errors).toEqual([]);
  await page.close();
});

test.each(['gpu', 'webgl2'])('when the %s back end loses its context, the CPU stands in', async (backend) => {
  const text = `${SLOT.replace(/points: \d+/, 'points: 2')}mesh: coarse\n`;
  const { page } = await open(browser, site.url, { text });
  await solved(page);
  await mapped(page);
  const inWorkers = (work) => Promise.all(page.workers().map((worker) => worker.evaluate(work)));
  await inWorkers(() => {
    const [{ getContext }, { requestDevice }] = [OffscreenCanvas.prototype, GPUAdapter.prototype];
    self.held = [];
    const hold = (made) => (self.held.push(made) ? made : undefined);
    OffscreenCanvas.prototype.getContext = function (...args) {
      return hold(getContext.apply(this, args));
    };
    GPUAdapter.prototype.requestDevice = function (...args) {
      return requestDevice.apply(this, args).then(hold);
    };
  });
  await resolved(page, () => page.selectOption('#backend', backend));
  expect(await page.textContent('#status')).toMatch(/on the GPU/);

  await inWorkers(() => {
    for (const made of self.held) made?.destroy?.() ?? made?.getExtension?.('WEBGL_lose_context').loseContext();
  });
  await resolved(page, () => page.click('#solve'));
  expect(await page.textContent('#status')).toMatch(/on the CPU/);
  expect(await page.textContent('#notices')).toMatch(/CPU stood in/);
  expect(worstDifference(await saved(page), commandLine(text))).toBeLessThan(0.001);
  await page.close();
});

test("the benchmark page finds the GPU's ground map equal to the CPU's", async () => {
  const { page } = await open(browser, `${served.url}benchmark.html`);
  await page.selectOption('#boards', '1');
  await page.click('#run');
  await page.locator('#status', { hasText: /Done|No figures/ }).waitFor();
  const cells = await page.locator('#results td').allTextContents();
  expect([cells[2], Number(cells[9]) < 1e-3, Number(cells[10]) < 1e-3]).toEqual(['webgpu', true, true]);
  await page.close();
});
