// Each project keeps what is its own, and nothing of another's.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { scratch, stackwave } from '../support/boards.js';
import {
  drop,
  enter,
  LINE,
  launch,
  load,
  NO_3D,
  open,
  press,
  resolved,
  save,
  solved,
  staticSite,
  stored,
  typeAtEnd,
} from '../support/browser.js';

const MEASURED = '# GHz S DB\n1 -9 0 -1 0 -1 0 -9 0\n13 -9 0 -20 0 -20 0 -9 0';
const [browser, site] = await Promise.all([launch(NO_3D), staticSite()]);
const { page, errors } = await open(browser, site.url, { text: LINE });
afterAll(async () => {
  await browser.close();
  site.stop();
});

const reopen = async (own, name) => {
  await own.click('#projects');
  await press(own, `Open ${name}`);
};

test('an unsaved board is listed after New, to open, rename, copy and delete', async () => {
  await load(page, 'a.yaml', LINE);
  await typeAtEnd(page, '# mine');
  await page.click('#new');
  await page.click('#projects');
  expect(await page.locator('.card').nth(1).textContent()).toContain(String(new Date().getFullYear()));
  await enter(page, '[aria-label="Rename a.yaml"]', 'b');
  await press(page, 'Copy b.yaml');
  await press(page, 'Delete b.yaml');
  await press(page, 'Delete for good');
  expect(await page.getByLabel('Open b.yaml').count()).toBe(0);
  await press(page, 'Open b-2.yaml');
  expect(await stored(page)).toBe(`${LINE}# mine`);
});

test('a file opens as it is, whatever was made of its name before, and says where earlier edits are', async () => {
  await load(page, 'same.yaml', LINE);
  await typeAtEnd(page, '# mine');
  await load(page, 'same.yaml', `${LINE}# other folder`);
  expect(await stored(page)).toBe(`${LINE}# other folder`);
  await load(page, 'same.yaml', LINE);
  expect(await stored(page)).toBe(LINE);
  await press(page, 'Open my edits');
  expect(await stored(page)).toBe(`${LINE}# mine`);
});

test('two tabs that edit one project both keep their edits', async () => {
  await load(page, 'tabs.yaml', LINE);
  const other = await page.context().newPage();
  await other.goto(site.url);
  await other.locator('#project-name', { hasText: 'tabs.yaml' }).waitFor();
  await typeAtEnd(page, '# first');
  await other.waitForFunction(() => Object.values(localStorage).join().includes('# first'));
  await typeAtEnd(other, '# second');
  expect(await other.textContent('#notices')).toContain('goes on as tabs-2.yaml');
  await page.reload();
  await solved(page);
  expect([await stored(page), await stored(other)]).toEqual([`${LINE}# first`, `${LINE}# second`]);
  await other.close();
});

test('a board with artwork is saved as a zip, which the page and the command open', async () => {
  const gerber = '%FSLAX46Y46*%\n%MOMM*%\n%ADD10R,8X1.8*%\nD10*\nX0Y0D03*\nM02*\n';
  await load(page, 'etched.yaml', LINE.replace(/shapes:\n.*/, 'artwork: [{ file: ../art/top.gbr, layer: top }]'));
  await resolved(page, () => drop(page, 'top.gbr', gerber));
  const [folder, zip, before] = [scratch(), await save(page, 'project'), await page.textContent('#markers')];
  writeFileSync(join(folder, 'etched.zip'), zip);
  expect(JSON.parse(stackwave(folder, 'solve', 'etched.zip', '--json').stdout).s).toHaveLength(51);
  expect(stackwave(folder, 'tune', 'etched.zip', '--write').stderr).toContain('cannot be written into a zip');
  writeFileSync(join(folder, 'cut.zip'), zip.subarray(0, 99));
  expect(stackwave(folder, 'solve', 'cut.zip').stderr).toContain('cut.zip: this zip is damaged');
  await page.click('#new');
  await resolved(page, () => drop(page, 'etched.zip', zip));
  expect(await page.textContent('#markers')).toBe(before);
});

test('axes, zoom, the driven port and overlays outlast a reload, and stay with their project', async () => {
  await resolved(page, () => load(page, 'kept.yaml', LINE));
  for (const label of ['m.s2p', 'm.s2p (2)']) {
    await drop(page, 'm.s2p', MEASURED);
    await page.getByLabel(`Remove ${label}`, { exact: true }).waitFor();
  }
  await page.selectOption('#driven', '1');
  await page.hover('#chart');
  await page.mouse.wheel(0, -100);
  await page.click('#axes summary');
  await enter(page, '#y-from', '-33');
  const state = () =>
    Promise.all([
      ...['#x-from', '#y-from', '#driven'].map((id) => page.inputValue(id)),
      page.locator('.overlay').count(),
    ]);
  const before = await state();
  expect(before).toEqual([expect.stringMatching(/^2\.\d/), '-33', '1', 2]);
  await page.reload();
  await solved(page);
  expect(await state()).toEqual(before);
  await resolved(page, () => load(page, 'next.yaml', LINE));
  expect([await state(), await page.textContent('#extract-of')]).toEqual([['', '', '0', 0], 'the solve']);
  await resolved(page, () => reopen(page, 'kept.yaml'));
  expect(await state()).toEqual(before);
});

test("a stray file is refused, and a link carries the Mesh menu's choice", async () => {
  await load(page, 'shared.yaml', LINE);
  await drop(page, 'diary.txt', 'secret');
  await page.locator('#notices', { hasText: 'diary.txt was not opened' }).waitFor();
  await page.selectOption('#density', 'normal');
  await page.click('#share');
  const link = await page.inputValue('#link');
  await page.click('#sharer [data-close]');
  await page.goto(link);
  await page.locator('#project-name', { hasText: 'shared-2.yaml' }).waitFor();
  expect(await page.inputValue('#density')).toBe('normal');
  expect(await page.evaluate(() => Object.values(localStorage).join())).not.toContain('secret');
  expect(errors).toEqual([]);
});

test("the second release's drafts are listed, and the last has its artwork, overlays, pins and settings", async () => {
  const old = (await open(browser, `${site.url}benchmark.html`)).page;
  const s = [0, 1].map((to) => [0, 1].map((from) => ({ re: to === from ? 0.1 : 0.5, im: 0 })));
  const draft = (name, files = {}) => ({ name, text: `${LINE}# ${name}`, files, original: LINE });
  await old.evaluate(
    (entries) => {
      for (const [key, value] of Object.entries(entries))
        localStorage.setItem(`stackwave:${key}`, JSON.stringify(value));
    },
    {
      'draft:one.yaml': draft('one.yaml', { 'top.gbr': 'art' }),
      'draft:/home/two.yaml': { ...draft('two.yaml'), id: '/home/two.yaml' },
      last: 'one.yaml',
      'markers:one.yaml': [2.2e9, 2.6e9],
      'markers:/home/two.yaml': [null, 2.8e9],
      overlays: [{ label: 'built', colour: 6, network: { frequencies: [1e9, 4e9], impedances: [50, 50], s: [s, s] } }],
      settings: { density: 'coarse', 'y-from': '-40', 'y-to': '', 'spec-order': '5' },
      traces: ['S21'],
    },
  );
  await old.goto(site.url);
  await solved(old);
  expect(await old.textContent('#markers')).toMatch(/^MarkerS212.2 GHz.*built-6.02 dB.*2.6 GHz/);
  const values = await Promise.all(['#density', '#y-from', '#spec-order'].map((id) => old.inputValue(id)));
  expect([await stored(old), ...values]).toEqual([`${LINE}# one.yaml`, 'coarse', '-40', '5']);
  await typeAtEnd(old, '!');
  expect(await old.evaluate(() => JSON.parse(localStorage['stackwave:draft:one.yaml']).files)).toEqual({
    'top.gbr': 'art',
  });
  await resolved(old, () => reopen(old, 'two.yaml'));
  expect([await stored(old), await old.textContent('#pins')]).toEqual([`${LINE}# two.yaml`, '2.8 GHz ×']);
  await old.close();
});

test('threads work on a host that sends no headers', async () => {
  const own = (await open(browser, site.url, { text: LINE, serviceWorkers: 'allow' })).page;
  await solved(own);
  expect(await own.evaluate(() => crossOriginIsolated)).toBe(true);
  if ((await own.evaluate(() => navigator.hardwareConcurrency)) > 1)
    await expect
      .poll(() => resolved(own, () => own.click('#solve')).then(() => own.textContent('#status')), { timeout: 20_000 })
      .toMatch(/\d threads/);
  await own.close();
});
