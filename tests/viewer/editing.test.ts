// The drawing stays alive through faults, and loses nothing that is typed.

import { afterAll, expect, test } from 'vitest';
import {
  drop,
  LINE,
  launch,
  load,
  NO_3D,
  open,
  pen,
  press,
  staticSite,
  stored,
  typeAtEnd,
} from '../support/browser.js';

const [browser, site] = await Promise.all([launch(NO_3D), staticSite()]);
const { page, errors } = await open(browser, site.url, { text: LINE });
await page.uncheck('#automatic');
afterAll(async () => {
  await browser.close();
  site.stop();
});

let count = 0;
async function drawing(text = LINE) {
  await load(page, `drawn-${count++}.yaml`, text);
  await press(page, 'Select');
  return pen(page);
}
const withShape = (shape, text = LINE) => text.replace('ports:', `  - { layer: top, ${shape} }\nports:`);
const VIA = '  - { from: top, to: gnd, at: [2, 0], diameter: 0.5 }\n';
const field = (label) => page.locator('#inspector').getByLabel(label, { exact: true });
async function hintAt(mouse, p) {
  await page.mouse.move(...mouse.to(p));
  return page.textContent('#hint');
}

test.each([
  [
    'a shape past a wall',
    `${withShape('rect: [0, 1.5, 1, 3]')}box: { rect: [-4, -2, 4, 2] }\n`,
    [1, 3],
    'outside the box',
  ],
  ['a doubled via', `${LINE}vias:\n${VIA}${VIA}`, [2, 0], 'touch'],
  ['a crossed polygon', withShape('polygon: [[0, 2], [2, 3], [2, 2], [0, 3]]'), [1, 2.5], 'crosses itself'],
])('%s is ringed, and the rest can still be dragged', async (_, text, at, said) => {
  const mouse = await drawing(text);
  expect(await hintAt(mouse, at)).toContain(said);
  await mouse.drag([-2, 0.9], [-2, 1.2]);
  expect(await stored(page)).toContain('w: 2.4');
});

test('a field refuses 1,5 in place, and no key edits a text that cannot be read', async () => {
  const mouse = await drawing();
  await mouse.click([0, 0]);
  await field('x2').fill('1,5');
  await page.keyboard.press('Enter');
  expect([await page.isVisible('#inspector .fault'), await field('x2').inputValue(), await stored(page)]).toEqual([
    true,
    '1,5',
    LINE,
  ]);
  await typeAtEnd(page, 'mess: [');
  await page.dispatchEvent('#sheet', 'keydown', { key: 'ArrowUp' });
  expect(await stored(page)).toBe(`${LINE}mess: [`);
});

test('a value typed without Enter outlasts a drag, and the click after it counts', async () => {
  const mouse = await drawing();
  await mouse.click([0, 0]);
  await field('x2').fill('3');
  await mouse.drag([-2, 0.9], [-2, 1.2]);
  expect(await stored(page)).toMatch(/w: 2.4.*, 3, w \/ 2.*at: \[3, 0\]/s);
  await field('x1').fill('-3');
  await press(page, 'Turn');
  expect(await stored(page)).toMatch(/rect: \[-3,.*turn: 90.*at: \[0, -3\].*at: \[0, 3\]/s);
});

test('a notice that comes during a drag leaves the drop point', async () => {
  const mouse = await drawing(withShape('rect: [0, 1.5, 1, 2.5]'));
  await page.mouse.move(...mouse.to([0.5, 2]));
  await page.mouse.down();
  await drop(page, 'stray.txt', 'x');
  await page.locator('[data-topic=files]').waitFor();
  await page.mouse.move(...mouse.to([2.5, 2]), { steps: 4 });
  await page.mouse.up();
  expect(await stored(page)).toContain('rect: [2, 1.5, 3, 2.5]');
});

test('ports and vias follow a move, a mirror, a corner and a slider', async () => {
  const mouse = await drawing(
    `${LINE.replace(/rect: .*\]/, 'path: [[-4, 0], [4, 0]], width: w')}vias:\n${VIA}`.replace('[2, 0]', '[3.5, 0]'),
  );
  await mouse.drag([-1, 0], [-1, 1]);
  expect(await stored(page)).toMatch(/at: \[-4, 1\].*at: \[4, 1\].*at: \[3.5, 1\]/s);
  await mouse.drag([4, 1], [3, 1]);
  expect(await stored(page)).toMatch(/at: \[-4, 1\].*at: \[3, 1\].*at: \[2.5, 1\]/s);
  await press(page, 'Mirror');
  expect(await stored(page)).toMatch(/at: \[3, 1\].*at: \[-4, 1\].*at: \[-3.5, 1\]/s);
  await drawing(LINE.replace('w: 1.8', 'w: 1.8, end: 4').replace('2, 4, w', '2, end, w'));
  await page.getByLabel('end', { exact: true }).fill('5');
  expect(await stored(page)).toContain('at: [5, 0]');
});

test('a port off the copper is an error, and advice inside walls works as a button', async () => {
  await drawing(withShape('rect: [-0.5, -9, 0.5, 0]').replace('at: [4, 0]', 'at: [0, 2.9]'));
  expect(await page.textContent('#mistake')).toContain('port 2 is on no edge');
  await drawing(
    `${withShape('rect: [0, 0, 1, 2]').replace('at: [4, 0]', 'at: [0.5, 2]')}box: { rect: [-4, -3, 4, 3] }\n`,
  );
  await press(page, 'Move port 2 to (4, 0)');
  expect(await page.isVisible('#mistake')).toBe(false);
});

test('a drag names its parameter, keeps its unit and stays above zero; a parameter is not replaced unasked', async () => {
  const mouse = await drawing(LINE.replace('w: 1.8', 'w: 1800 um'));
  expect(await hintAt(mouse, [-2, 0.9])).toContain('the parameter w');
  await mouse.drag([-2, 0.9], [-2, 1.2]);
  expect(await stored(page)).toContain('w: 2400 um');
  await mouse.drag([-2, 1.2], [-2, -2]);
  expect(await stored(page)).toContain('w: 100 um');
  await field('x2').fill('w = 0.4');
  await page.keyboard.press('Enter');
  expect(await stored(page)).toContain('w: 100 um');
  await press(page, 'Change w everywhere');
  expect(await stored(page)).toMatch(/w: 0.4.*2, w, w/s);
});

test('a double click places one via, Undo takes back a corner, and a second click selects the shape below', async () => {
  const mouse = await drawing(withShape('rect: [-4, -2, 4, 2]').replace(/ports:.*(?=sweep)/s, ''));
  await mouse.click([-2, 0]);
  expect(await field('y2').inputValue()).toBe('2');
  await mouse.click([-2, 0]);
  expect(await field('y2').inputValue()).toBe('w / 2');
  await press(page, 'Via');
  await page.mouse.dblclick(...mouse.to([1, 0.5]), { delay: 40 });
  await press(page, 'Polygon');
  for (const corner of [
    [0, 2.5],
    [1, 2.5],
    [3, 3],
  ])
    await mouse.click(corner);
  await page.keyboard.press('Control+z');
  await page.mouse.dblclick(...mouse.to([1, 3.5]), { delay: 40 });
  const text = await stored(page);
  expect([text.match(/diameter/g), errors]).toEqual([['diameter'], []]);
  expect(text).toContain('polygon: [[0, 2.5], [1, 2.5], [1, 3.5]]');
});
