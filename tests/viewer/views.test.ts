// Every view says what it is of, jobs run side by side, and forms check themselves.

import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import {
  drop,
  enter,
  LINE,
  launch,
  load,
  mapped,
  open,
  picture,
  press,
  resolved,
  save,
  solved,
  staticSite,
  typeAtEnd,
} from '../support/browser.js';

const [browser, site] = await Promise.all([launch(), staticSite()]);
const { page, errors } = await open(browser, site.url, { text: LINE, viewport: { width: 1280, height: 800 } });
afterAll(async () => {
  await browser.close();
  site.stop();
});

const begin = (name, text = LINE) => resolved(page, () => load(page, name, text));
const tab = (name) => page.click(`[data-tab=${name}]`);
const RESONATOR = LINE.replace(/ports:.*(?=sweep)/s, '').replace('2 GHz, stop: 3', '9 GHz, stop: 13');

test('the ground is blank until its own map comes; a locked scale and hidden layers outlast a reload', async () => {
  await begin('ground.yaml');
  await page.click('#view-top');
  await page.click('summary:text-is("Layers")');
  await page.locator('#layers').getByLabel('top').uncheck();
  await page.click('summary:text-is("Show")');
  await enter(page, '#scale-top', '20');
  await mapped(page);
  const before = await picture(page);
  // In one step, since the map may come before the next.
  const caught = await page.evaluate(async () => {
    const marker = document.getElementById('marker');
    const { postMessage } = Worker.prototype;
    const held = [];
    Worker.prototype.postMessage = function (...args) {
      held.push(() => postMessage.apply(this, args));
    };
    window.release = () => {
      Worker.prototype.postMessage = postMessage;
      for (const send of held) send();
    };
    Object.assign(marker, { value: 0 }).dispatchEvent(new Event('input'));
    return document.getElementById('caption').textContent;
  });
  expect(caught).toMatch(/^2 GHz/);
  const { warm } = await picture(page);
  await page.evaluate(() => window.release());
  expect(warm).toBeLessThan(before.warm / 2);
  await page.uncheck('#scale-lock');
  await page.check('#scale-lock');
  const top = await page.inputValue('#scale-top');
  await resolved(page, () => enter(page, '[aria-label="Value of w"]', '0.5'));
  await page.reload();
  await solved(page);
  expect([await page.inputValue('#scale-top'), await page.locator('#layers').getByLabel('top').isChecked()]).toEqual([
    top,
    false,
  ]);
  await begin('unlocked.yaml');
  expect(await page.isChecked('#scale-lock')).toBe(false);
});

test('the board shows what the tab does', async () => {
  await begin('fed.yaml', `${readFileSync('examples/fed-resonator.yaml', 'utf8')}mesh: coarse\n`);
  await tab('modes');
  await resolved(page, () => page.click('#find-modes'));
  expect(await page.textContent('#caption')).toMatch(/^Mode 1/);
  await tab('db');
  expect(await page.textContent('#caption')).toContain('1 W into port 1');
});

test('a curve counts its failed points, outlasts its own value and a reload, and is stale on another mesh', async () => {
  await begin('pair.yaml', `${readFileSync('examples/pair-electric.yaml', 'utf8')}mesh: coarse\n`);
  const name = await page.inputValue('#vary');
  for (const [id, value] of Object.entries({ to: '99999', count: '2' })) await page.fill(`#vary-${id}`, value);
  await resolved(page, () => page.click('#run-curve'));
  expect(await page.textContent('#status')).toMatch(/^Solved 1 of 2 points/);
  await enter(page, `[aria-label="Value of ${name}"]`, await page.inputValue('#vary-from'));
  await page.reload();
  await page.locator('#coupling-chart canvas').waitFor();
  expect(await page.isVisible('#curve .badge')).toBe(false);
  await page.selectOption('#density', 'normal');
  expect(await page.isVisible('#curve .badge')).toBe(true);
});

test('a study outlasts an export and a change of mesh, is then stale, and is kept', async () => {
  await begin('studied.yaml', `${LINE}tolerances: { er: 0.05 }\n`);
  await tab('studies');
  await page.fill('#samples', '0');
  await page.click('#run-tolerance');
  expect(await page.locator('#studies .fault').count()).toBe(1);
  await page.fill('#samples', '9000');
  await page.click('#run-tolerance');
  await page.fill('#within', '0.0001');
  await page.fill('#unknowns', '10');
  await page.click('#run-converge');
  await save(page, 'gerbers');
  await resolved(page, () => page.selectOption('#density', 'normal'));
  await page.getByLabel('Cancel Tolerance').click();
  await page.locator('#study .stale h3', { hasText: 'Convergence' }).waitFor();
  expect(await page.textContent('#study')).toMatch(/studied.yaml, coarse mesh/);
  expect(await page.textContent('#study')).not.toContain('--');
  await page.selectOption('#density', '');
  await page.reload();
  await tab('studies');
  expect([await page.isVisible('#study h3'), await page.isVisible('#study .badge')]).toEqual([true, false]);
});

test('changes that a study advises cannot be applied once it is stale', async () => {
  await page.evaluate(() => {
    const key = `stackwave:studies:${sessionStorage.getItem('stackwave:open')}`;
    const [found] = JSON.parse(localStorage[key]);
    localStorage[key] = JSON.stringify([{ ...found, blocks: [{ values: { w: 1.7 } }] }]);
  });
  await page.reload();
  await tab('studies');
  await press(page, 'Apply these changes');
  expect([await page.inputValue('[aria-label="Value of w"]'), await page.isDisabled('#study .apply')]).toEqual([
    '1.7',
    true,
  ]);
});

test("an overlay is shown at the ports' impedance, and Clear leaves it; pins go one by one", async () => {
  await begin('pins.yaml');
  // Two loads of 75 Ω reflect a fifth at 50.
  await drop(page, 'loads.s2p', '# GHz S RI R 75\n1 0 0 0 0 0 0 0 0\n4 0 0 0 0 0 0 0 0');
  await page.locator('#markers', { hasText: 'loads.s2p (75 Ω, shown at 50)-13.98 dB' }).waitFor();
  for (const [typed, read] of [
    ['2.44G', '2.44 GHz'],
    ['2600', '2.6 GHz'],
  ]) {
    await enter(page, '#marker-at', typed);
    expect(await page.inputValue('#marker-at')).toBe(read);
    await page.click('#pin');
  }
  await enter(page, '#marker-at', '77');
  expect(await page.textContent('#network .fault')).toContain('2 GHz to 3 GHz');
  await tab('smith');
  await page.getByLabel('Remove the pin at 2.44 GHz').click();
  expect([await page.textContent('#pins'), await page.locator('#smith .pin').count()]).toEqual(['2.6 GHz ×', 1]);
  expect(String(await save(page, 'svg'))).toContain('Smith chart of pins.yaml');
  await page.click('#clear');
  expect([await page.textContent('#pins'), await page.locator('.overlay').count()]).toEqual(['', 1]);
});

test('axes refuse equal ends, are those of the saved plot, and All undoes the wheel; an empty plot says why', async () => {
  await begin('axes.yaml');
  await page.click('#axes summary');
  for (const id of ['#y-from', '#y-to']) await enter(page, id, '-20');
  expect(await page.textContent('#axes .fault')).toContain('below');
  await tab('phase');
  const whole = await picture(page, '#chart canvas');
  await page.hover('#chart');
  await page.mouse.wheel(0, -100);
  await page.mouse.move(0, 0);
  await expect.poll(() => page.inputValue('#x-from')).not.toBe('');
  await page.click('#axes summary');
  await page.click('#axes-all');
  expect(await picture(page, '#chart canvas')).toEqual(whole);
  for (const [id, value] of Object.entries({ 'x-from': '2.2', 'x-to': '2.6', 'y-from': '-400', 'y-to': '0' }))
    await enter(page, `#${id}`, value);
  const svg = String(await save(page, 'svg'));
  const ticks = (anchor) =>
    [...svg.matchAll(new RegExp(`"${anchor}">([-\\d.]+)<`, 'g'))].map(([, tick]) => Number(tick));
  expect([ticks('middle'), ticks('end')].map((own) => [own[0], own.at(-1)])).toEqual([
    [2.2, 2.6],
    [-400, 0],
  ]);
  for (const name of ['S11', 'S21']) await page.uncheck(`#trace-${name}`);
  expect(await page.textContent('#empty')).toContain('Tick a trace');
  await begin('portless.yaml', RESONATOR);
  await tab('db');
  expect(await page.textContent('#empty')).toContain('need a port');
});

test("Design checks itself in place, and shows its laminate's values", async () => {
  await page.click('#design');
  await page.selectOption('#laminate', 'rt5880');
  expect([await page.inputValue('#spec-er'), await page.inputValue('#spec-tand')]).toEqual(['2.2', '0.0009']);
  for (const [id, wrong, said] of [
    ['#spec-return', '', /fill/],
    ['#spec-return', '70', /^the return loss must be from 3 to 40/],
    ['#stop2-from', '5.7', /^this stop band overlaps/],
  ]) {
    const right = await page.inputValue(id);
    await enter(page, id, wrong);
    expect(await page.textContent(`#designer label:has(${id}) + .fault`)).toMatch(said);
    await page.fill(id, right);
  }
  await page.click('#designer [data-close]');
});

test("nine goals' verdicts are in sight, no value is cut off, and a phone opens on the result", async () => {
  await begin('goals.yaml', LINE.replace('w: 1.8', 'w: 1.8123456789, long: 1234.567'));
  await resolved(page, () =>
    typeAtEnd(page, `goals:\n${'  - { s: S21, from: 2.412 GHz, to: 2.484 GHz, above: -4.5 }\n'.repeat(9)}`),
  );
  const last = await page.locator('#verdicts li').nth(8).boundingBox();
  expect(last.y + last.height).toBeLessThan((await page.locator('footer').boundingBox()).y);
  await page.click('#stack');
  const cut = await page.$$eval('input', (all) =>
    all.filter((own) => own.scrollWidth > own.clientWidth + 1).map(({ value }) => value),
  );
  expect(cut).toEqual([]);
  await page.click('#setup [data-close]');
  await page.setViewportSize({ width: 375, height: 667 });
  const chart = await page.locator('#chart').boundingBox();
  expect([chart.y < 160, chart.y + chart.height < 667, await page.isVisible('#design')]).toEqual([true, true, false]);
  await page.click('#more');
  expect([await page.isVisible('#design'), errors]).toEqual([true, []]);
});

test('on a phone the captions have a backing, and the scale bar keeps off the legend', async () => {
  await page.setViewportSize({ width: 375, height: 667 });
  await mapped(page);
  const [bar, legends] = await Promise.all(['#scale', '#legends'].map((id) => page.locator(id).boundingBox()));
  expect(bar.y + bar.height).toBeLessThan(legends.y);
  for (const selector of ['#caption', '#legends > div', '#scale']) {
    const backing = await page
      .locator(selector)
      .first()
      .evaluate((own) => getComputedStyle(own).backgroundColor);
    expect(Number(backing.match(/[\d.]+/g)[3] ?? 1)).toBeGreaterThan(0.7);
  }
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
});
