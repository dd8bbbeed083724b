import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { drop, launch, open, resolved, save, solved, textOf, view } from '../support/browser.js';
import { KICAD, SONNET } from '../support/samples.js';

const [browser, served] = await Promise.all([launch(), view(['examples/u-slot.yaml'])]);
afterAll(async () => {
  await browser.close();
  served.stop();
});

async function study(page, name, title) {
  await page.click('[data-tab=studies]');
  await page.click(`#run-${name}`);
  await page.locator('#study h3', { hasText: title }).waitFor();
  return page.textContent('#study article');
}

test('design from the form, then extract, converge, cancel, and save the report', async () => {
  const { page, errors } = await open(browser, served.url);
  await solved(page);
  await page.click('#design');
  await page.fill('#spec-order', '2');
  for (const id of ['#stop1-from', '#stop2-from', '#spec-loss']) await page.fill(id, '');
  await page.click('text=Design it');
  await page.locator('#project-name', { hasText: 'filter.yaml' }).waitFor();
  // The form's tolerances start a study of the yield.
  await page.getByLabel('Cancel Tolerance').click();
  await page.locator('#verdicts', { hasText: /^Met by.*Met by/ }).waitFor();
  expect(await textOf(page)).toMatch(/tolerances:.*er: 0.05/s);

  await drop(page, 'built.s2p', String(await save(page, 'touchstone')));
  await page.click('[data-tab=studies]');
  await page.fill('#order', '2');
  expect(await study(page, 'extract', 'Extraction')).toMatch(/Of built.s2p.*k.*The fit is within 0\.0/);
  await page.fill('#within', '0.5');
  expect(await study(page, 'converge', 'Convergence')).toContain('Verdict');
  expect(await study(page, 'tune', 'Tuning')).toContain('Met by');
  await page.click('#run-tolerance');
  await page.click('#cancel');
  expect(await page.textContent('#status')).toBe('Cancelled');
  expect(String(await save(page, 'report'))).toContain('<svg');
  expect(errors).toEqual([]);
  await page.close();
});

test('a slider previews, a link carries the project, and the pattern and the losses show', async () => {
  const { page, errors } = await open(browser, served.url);
  await solved(page);
  const slider = page.locator('#sliders input[type=range]').first();
  await slider.hover();
  await page.locator('[data-name=la][data-preview=true]').waitFor();
  const before = await page.textContent('#figures');
  await slider.evaluate((own) => Object.assign(own, { value: 3.84 }).dispatchEvent(new Event('input')));
  await page.locator('#state', { hasText: 'Preview' }).waitFor();
  expect(await page.textContent('#figures')).not.toBe(before);
  await page.locator('#state').waitFor({ state: 'hidden' });

  await page.click('#share');
  const other = (await open(browser, await page.inputValue('#link'))).page;
  await solved(other);
  expect(await textOf(other)).toBe(readFileSync('examples/u-slot.yaml', 'utf8').replace('3.76', '3.84'));
  await other.close();
  await page.click('#sharer [data-close]');
  expect(await study(page, 'pattern', 'Pattern')).toMatch(/directivity [\d.]+ dBi.*reflected/);
  await study(page, 'losses', 'Losses');
  expect(decodeURIComponent(await page.getAttribute('#study img', 'src'))).toContain('surface waves');
  expect(errors).toEqual([]);
  await page.close();
});

test("KiCad's and Sonnet's files open and solve", async () => {
  const { page, errors } = await open(browser, served.url);
  await solved(page);
  await drop(page, 'made.kicad_pcb', KICAD);
  await page.fill('#import-to', '0.5');
  await page.fill('#import-er', '9');
  await page.click('#import-it');
  expect(await page.textContent('#importer .fault')).toContain('above');
  await page.click('#importer [data-close]');
  await drop(page, 'made.kicad_pcb', KICAD);
  await page.locator('#importer').waitFor();
  expect(await page.inputValue('#import-er')).toBe('');
  await page.fill('#import-to', '2');
  await page.click('#import-form [type=submit]');
  await page.locator('#project-name', { hasText: 'made.yaml' }).waitFor();
  await solved(page);
  expect(await page.textContent('#figures')).toContain('Port 2 feed');
  expect(await page.textContent('#notices')).not.toContain('--');
  await resolved(page, () => drop(page, 'boxed.son', SONNET));
  expect(await textOf(page)).toContain('box:');
  expect(errors).toEqual([]);
  await page.close();
});
