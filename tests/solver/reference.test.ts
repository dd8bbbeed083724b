import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { minBy, range } from '../../common/numbers.js';
import { parseProject } from '../../geometry/project/project.js';
import { decibels, magnitude } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, percentOff, stackwave } from '../support/boards.js';
import { mismatch, passBands } from '../support/mismatch.mjs';

const run = (...args) => JSON.parse(stackwave('.', ...args, '--json').stdout);
const file = (name) => `tests/reference/${name}`;

const answerTo = (name) => parseTouchstone(readFileSync(file(`${name}.s2p`))).network;

// Each limit is about a third above the error in docs/accuracy.md. The last two are in percent.
test.each([
  ['sheen-lowpass', 0.036],
  ['dumbbell-dgs', 0.015],
  ['u-dgs', 0.04],
  ['slot-transition', 0.027],
  ['via-shunt', 0.037],
  ['four-pole', 0.072, 0.41, 4.1],
  ['dual-band', 0.2, 0.65, 2],
])('%s matches openEMS at every point', (name, limit, centre = 0, width = 0) => {
  const [result, wanted] = [run('solve', file(`${name}.yaml`)), answerTo(name)];
  expect(mismatch(result, wanted)).toBeLessThan(limit);
  expect(Math.min(...result.powerLost.flat())).toBeGreaterThan(-0.002);
  expect(result.warnings).toEqual([]);
  if (!centre) return;
  const [found, bands] = [result, wanted].map(passBands);
  expect([found.length, bands.length]).toEqual([2, 2]);
  for (const [n, band] of bands.entries()) {
    expect(percentOff(found[n].centre, band.centre)).toBeLessThan(centre);
    expect(percentOff(found[n].width, band.width)).toBeLessThan(width);
  }
});

test('the measure does not forgive one lost point of a pass band', () => {
  const wanted = answerTo('four-pole');
  const peak = minBy(range(wanted.s.length), (n) => -magnitude(wanted.s[n][1][0]));
  const dead = wanted.s[peak].map((row) => row.map(() => ({ re: 0, im: 0 })));
  expect(mismatch({ ...wanted, s: wanted.s.with(peak, dead) }, wanted)).toBeGreaterThan(0.3);
});

test.each([
  ['normal', 0.24],
  ['fine', 0.1],
])("Rautio's stripline on the %s mesh", (mesh, limit) => {
  const [[s11], [s21]] = run('solve', file('stripline.yaml'), '--mesh', mesh).s[0];
  expect(100 * magnitude(s11) + percentOff(Math.atan2(s21.im, s21.re), -Math.PI / 2)).toBeLessThan(limit);
});

test.each([
  ['sir', 0.17, 0],
  ['pair-electric', 0.24, 3.3],
  ['pair-magnetic', 0.22, 1.9],
  ['pair-aperture', 0.31, 2.6],
])('the modes of %s match openEMS', (name, frequency, coupling) => {
  const found = run('modes', file(`${name}.yaml`)).modes.map(({ frequency }) => frequency);
  const wanted = JSON.parse(readFileSync(file(`${name}.json`))).frequencies;
  expect(found).toHaveLength(wanted.length);
  for (const [n, hertz] of wanted.entries()) expect(percentOff(found[n], hertz)).toBeLessThan(frequency);
  const k = (all, n) => (all[n + 1] ** 2 - all[n] ** 2) / (all[n + 1] ** 2 + all[n] ** 2);
  for (const n of wanted.length === 4 ? [0, 2] : [])
    expect(percentOff(k(found, n), k(wanted, n))).toBeLessThan(coupling);
});

test('the dual-band filter meets its goals', () => {
  const { goals } = run('solve', 'examples/dual-band-filter.yaml');
  expect(goals.map(({ margin }) => margin > 0)).toEqual(Array(8).fill(true));
});

test('its U slots hold the stop band under -20 dB, and 10 dB under that of the same board without them', async () => {
  const text = readFileSync('examples/dual-band-filter-dgs.yaml', 'utf8');
  const worst = async (own) => {
    const layout = layoutOf(parseProject(own), { mesh: 'fine' });
    const { network } = await solveLayout(engine, {
      ...layout,
      frequencies: layout.frequencies.filter((hertz) => hertz >= 6.5e9),
    });
    return Math.max(...network.s.map(([, [s21]]) => decibels(s21)));
  };
  const slotted = await worst(text);
  expect(slotted).toBeLessThan(-20);
  expect(await worst(text.replace(/.*u-slot.*\n/g, ''))).toBeGreaterThan(slotted + 10);
});
