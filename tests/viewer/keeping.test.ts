// No work is lost, and no result passes for that of another text.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratch } from '../support/boards.js';
import {
  drop,
  launch,
  NO_3D,
  open,
  picture,
  resolved,
  save,
  solved,
  staticSite,
  textOf,
  typeAtEnd,
  view,
} from '../support/browser.js';

const SLOT = `${readFileSync('examples/u-slot.yaml', 'utf8')}goals:\n  - { s: S11, from: 1 GHz, to: 2 GHz, below: -10 }\n`;
const MEASURED = '# GHz S DB\n1 -9 0 -1 0 -1 0 -9 0\n13 -9 0 -20 0 -20 0 -9 0';
const path = join(scratch(), 'board.yaml');
writeFileSync(path, SLOT);
const [browser, served, site] = await Promise.all([launch(NO_3D), view([path]), staticSite()]);
afterAll(async () => {
  await browser.close();
  served.stop();
  site.stop();
});

async function undo(page) {
  await page.focus('.cm-content');
  await page.keyboard.press('Control+z');
}
async function refusal(page, kind) {
  await page.click('#save summary');
  await page.click(`[data-save=${kind}]`);
  return page.textContent('[data-topic=save]');
}

test('a result belongs to the text that made it, and a board with a wrong port is still drawn', async () => {
  const { page } = await open(browser, served.url);
  await solved(page);
  expect(await page.textContent('#verdicts')).toContain('Met by');
  await typeAtEnd(page, 'mesh: 7');
  expect([await page.textContent('#state'), await page.isVisible('#state')]).toEqual(['Stale', true]);
  expect(await page.textContent('#verdicts')).toBe('');
  expect(await refusal(page, 'touchstone')).toContain('no result of this text');

  await drop(page, 'wrong.yaml', SLOT.replace('at: [6, 0]', 'at: [3, 0]'));
  await page.locator('#mistake', { hasText: 'Line 14' }).waitFor();
  expect([await page.textContent('#status'), await page.textContent('#figures')]).toEqual([
    expect.stringMatching(/^Not solved/),
    '',
  ]);
  for (const kind of ['touchstone', 'csv', 'vtk'])
    expect(await refusal(page, kind)).toContain('no result of this text');
  await page.click('#view-draw');
  expect((await picture(page, '#sheet')).warm).toBeGreaterThan(20);
  await page.close();
});

test('undo never empties the editor, nor brings back another project', async () => {
  const { page } = await open(browser, served.url);
  await typeAtEnd(page, '# mine');
  await page.reload();
  await undo(page);
  await page.reload();
  await solved(page);
  expect(await textOf(page)).toBe(`${SLOT}# mine`);
  await page.click('#examples');
  await page.click('#cards b:text-is("pair-electric")');
  await undo(page);
  expect(await textOf(page)).toBe(readFileSync('examples/pair-electric.yaml', 'utf8'));
  await page.close();
});

test('a result that lands leaves an open menu open', async () => {
  const { page } = await open(browser, served.url);
  await solved(page);
  await page.click('#save summary');
  await resolved(page, () => drop(page, 'pair.yaml', readFileSync('examples/pair-electric.yaml', 'utf8')));
  expect([await page.isVisible('text=Band 1 fp1'), await page.isVisible('[data-save=csv]')]).toEqual([true, true]);
  await page.close();
});

test('when the page and the file have both changed, both are kept and the user chooses', async () => {
  const { page } = await open(browser, served.url);
  await typeAtEnd(page, '# mine');
  await page.goto('about:blank');
  writeFileSync(path, `${SLOT}# theirs`);
  await page.goto(served.url);
  await page.getByText('Keep my edits').waitFor();
  await page.reload();
  await page.click('text=Take the file');
  expect(await textOf(page)).toBe(`${SLOT}# theirs`);
  await undo(page);
  expect(await textOf(page)).toBe(`${SLOT}# mine`);
  writeFileSync(path, SLOT);
  await page.click('text=Keep my edits');
  await page.reload();
  await solved(page);
  expect([await textOf(page), await page.getByText('Keep my edits').count()]).toEqual([`${SLOT}# mine`, 0]);
  await page.close();
});

test('a reload keeps the open project, overlays, pins, settings and panes; each overlay goes alone', async () => {
  const { page } = await open(browser, served.url);
  await resolved(page, () => drop(page, 'other.yaml', SLOT.replace('la: 3.76', 'la: 4')));
  for (const name of ['a.s2p', 'b.s2p']) {
    await drop(page, name, MEASURED);
    await page.getByLabel(`Remove ${name}`).waitFor();
  }
  for (const typed of ['7', '2500 MHz']) {
    await page.fill('#marker-at', typed);
    await page.keyboard.press('Enter');
    if (typed === '7') await page.click('#pin');
  }
  await resolved(page, () => page.selectOption('#density', 'coarse'));
  await page.click('#fold-source');
  const markers = await page.textContent('#markers');
  expect(markers).toMatch(/2.5 GHz.*a.s2p.*b.s2p.*7 GHz/);
  await page.reload();
  await solved(page);
  expect([
    await page.textContent('#project-name'),
    await page.textContent('#markers'),
    await page.inputValue('#density'),
    await page.isVisible('#source'),
  ]).toEqual(['other.yaml', markers, 'coarse', false]);
  await page.getByLabel('Remove a.s2p').click();
  expect((await page.textContent('#markers')).match(/\w\.s2p/g)).toEqual(['b.s2p', 'b.s2p']);
  await page.click('[data-tab=smith]');
  expect(await page.textContent('#markers')).toMatch(/\d [+−] j[\d.]+ Ω/);
  await page.close();
});

test('a draft of the first release opens whole', async () => {
  const text = readFileSync('examples/u-slot.yaml', 'utf8').replace('version: 2', 'version: 1');
  const { page } = await open(browser, `${site.url}benchmark.html`);
  await page.evaluate(
    (draft) => {
      localStorage.setItem('stackwave:draft:old.yaml', JSON.stringify(draft));
      localStorage.setItem('stackwave:last', '"old.yaml"');
    },
    { name: 'old.yaml', text: `${text}# mine`, files: {}, original: text },
  );
  await page.goto(site.url);
  await solved(page);
  expect(await textOf(page)).toBe(`${text}# mine`);
  await page.click('#revert');
  expect(await textOf(page)).toBe(text);
  await page.close();
});

test("Save gives a coupling curve's CSV, and a refusal leaves once there is a result", async () => {
  const { page } = await open(browser, site.url);
  await page.uncheck('#automatic');
  await drop(page, 'pair.yaml', readFileSync('examples/pair-electric.yaml', 'utf8'));
  await page.locator('#project-name', { hasText: 'pair.yaml' }).waitFor();
  expect(await refusal(page, 'csv')).toContain('Solve first');
  await page.fill('#vary-count', '2');
  await resolved(page, () => page.click('#run-curve'));
  expect(String(await save(page, 'csv'))).toMatch(/fp1.*fp2/);
  expect(await page.textContent('#notices')).toBe('');
  await page.close();
});
