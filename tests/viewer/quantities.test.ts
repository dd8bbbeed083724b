import { afterAll, expect, test } from 'vitest';
import {
  drop,
  enter,
  LINE,
  launch,
  NO_3D,
  open,
  resolved,
  save,
  solved,
  staticSite,
  stored,
} from '../support/browser.js';

const [browser, site] = await Promise.all([launch(NO_3D), staticSite()]);
afterAll(async () => {
  await browser.close();
  site.stop();
});

const text = `${LINE.replace('w: 1.8', 'w: 1.8, c: 0.01 pF')}goals:
  - { value: delay(S21), from: 2 GHz, to: 3 GHz, below: 0.1 ns }
`;
const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor();

test('a line gives its delay, its TDR and its subcircuit, each in its own unit', async () => {
  const { page, errors } = await open(browser, site.url, { text });
  await solved(page);
  // 8 mm at an effective permittivity of 2.55 take 0.043 ns.
  expect(await page.textContent('#verdicts')).toMatch(/^Met by 0\.05\d ns: delay\(S21\)/);
  expect(await page.textContent('#markers')).toMatch(/delay\(S21\).*0\.04\d+ ns/);
  expect(await page.textContent('#summary')).toContain('It passes the whole sweep');
  await enter(page, '#expressions', 'phase(S31)');
  await shows(page, '#network .fault', 'the result has 2 ports');
  await enter(page, '#expressions', 'vswr(S11), phase(S21)');
  expect(await page.locator('#charts canvas:visible').count()).toBe(2);
  expect(String(await save(page, 'csv'))).toMatch(/^frequency Hz,vswr\(S11\),phase\(S21\)\s+2000000000,1\.0/);

  await page.click('[data-tab=tdr]');
  await shows(page, '#tdr-figures', /The board(49|50)\.\d Ω/);
  await enter(page, '#tdr-rise', '20 ps');
  await shows(page, '#tdr-notes', 'too narrow for 20 ps');
  await enter(page, '#tdr-port', '1,2');
  expect(await page.textContent('#tdr-figures')).toMatch(/The board0\.\d Ω/);

  expect(String(await save(page, 'spice'))).toContain('.subckt own p1 p2 ref');
  await shows(page, '#notices', /order \d+\. Its largest error/);

  await page.click('[data-tab=db]');
  expect(await page.inputValue('[aria-label="Value of c"]')).toBe('0.01');
  await enter(page, '[aria-label="Value of c"]', '0.5');
  expect(await stored(page)).toContain('c: 0.5 pF');
  await page.click('#stack');
  await enter(page, '[data-path="goals.0.value"]', 'delay(S31)');
  await shows(page, '#setup .fault', 'the result has 2 ports');
  await enter(page, '[data-path="goals.0.value"]', 'delay(S12)');
  await enter(page, '[data-path="goals.0.below"]', '30 ps');
  await shows(page, '#verdicts', /^Missed by 0\.01\d ns: delay\(S12\)/);
  expect(errors).toEqual([]);
});

test("a dropped file that a part names is that part's data, and a board with gain gets no subcircuit", async () => {
  const gap = LINE.replace(
    / {2}- \{ layer: top, rect.*/,
    '  - { layer: top, rect: [-4, -0.9, -0.3, 0.9] }\n  - { layer: top, rect: [0.3, -0.9, 4, 0.9] }',
  );
  const { page } = await open(browser, site.url, {
    text: `${gap}lumped: [{ layer: top, between: [[-0.5, 0], [0.5, 0]], touchstone: part.s2p }]\n`,
  });
  await shows(page, '#mistake', 'part.s2p');
  // A resistance of −20 Ω in series.
  const rows = [1, 2, 3, 4].map((f) => `${f} -0.25 0 1.25 0 1.25 0 -0.25 0\n`).join('');
  await resolved(page, () => drop(page, 'part.s2p', `# GHz S RI R 50\n${rows}`));
  expect(await page.locator('.overlay').count()).toBe(0);
  await page.click('#save summary');
  await page.click('[data-save=spice]');
  await shows(page, '#notices', /No subcircuit was saved: .*(active|gain)/);
});
