import { afterAll, expect, test } from 'vitest';
import { launch, mapped, open, picture, resolved, save, solved, staticSite } from '../support/browser.js';

const [browser, site] = await Promise.all([launch(), staticSite()]);
afterAll(async () => {
  await browser.close();
  site.stop();
});

// Posts between two grounds have no metal, so with the grounds hidden only the barrels can be warm.
const POSTS = `version: 2
units: mm
stack: [{ ground: lid }, { dielectric: core, thickness: 3, er: 2.2 }, { ground: floor }]
vias:
  - { name: a, from: lid, to: floor, at: [0, 0], diameter: 1 }
  - { from: lid, to: floor, at: [2, 0], diameter: 1 }
ports: [{ via: a }]
sweep: { start: 0.01 GHz, stop: 1 GHz, points: 5 }
`;

test("the vias show their currents, which the VTK file holds too, and a sweep's spacing sets the axis", async () => {
  const { page, errors } = await open(browser, site.url, { text: POSTS });
  await solved(page);
  await mapped(page);
  await page.locator('#layers input').last().dispatchEvent('change');
  await mapped(page);
  expect((await picture(page)).warm).toBeGreaterThan(200);

  await page.click('#stack');
  await resolved(page, () => page.getByLabel('Spacing').selectOption('log'));
  await page.click('#setup [data-close]');
  const svg = String(await save(page, 'svg'));
  const xOf = (label) => Number(new RegExp(`<text x="([\\d.]+)" y="378"[^>]*>${label}<`).exec(svg)[1]);
  expect(xOf('0.1')).toBeCloseTo((xOf('0.01') + xOf('1')) / 2, 1);

  // At 10 MHz the loop is a short, so 1 W drives 2·√(2/50) A. The other post returns |H0(k·s)/H0(k·a)| = 0.85 of it.
  await page.focus('#marker');
  await page.keyboard.press('Home');
  await mapped(page);
  const vtk = String(await save(page, 'vtk'));
  const upward = /VECTORS J_re float\n([^V]*)/.exec(vtk)[1].trim().split('\n').slice(-96);
  const amps = (rows) =>
    Math.abs(rows.reduce((total, row) => total + Number(row.split(' ')[2]), 0) / rows.length) * Math.PI * 1e-3;
  expect(amps(upward.slice(0, 48))).toBeCloseTo(0.4, 2);
  expect(amps(upward.slice(48))).toBeCloseTo(0.85 * 0.4, 2);
  expect(errors).toEqual([]);
});
