import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decibels, magnitude } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone.js';
import { percentOff, stackwave } from '../support/boards.js';
import { mismatch } from '../support/mismatch.mjs';

const run = (...args) => JSON.parse(stackwave('.', ...args, '--json').stdout);
const file = (name) => `tests/reference/${name}`;

test.each([
  ['sheen-lowpass', 0.08],
  ['dumbbell-dgs', 0.05],
  ['u-dgs', 0.05],
  ['slot-transition', 0.05],
  ['four-pole', 0.05],
  ['via-shunt', 0.08],
])('%s matches openEMS', (name, limit) => {
  const result = run('solve', file(`${name}.yaml`));
  expect(mismatch(result, parseTouchstone(readFileSync(file(`${name}.s2p`))).network)).toBeLessThan(limit);
  expect(Math.min(...result.powerLost.flat())).toBeGreaterThan(-0.005);
  expect(result.warnings).toEqual([]);
});

test.each([
  ['normal', 1],
  ['fine', 0.25],
])("Rautio's stripline on the %s mesh", (mesh, limit) => {
  const [[s11], [s21]] = run('solve', file('stripline.yaml'), '--mesh', mesh).s[0];
  expect(100 * magnitude(s11) + percentOff(Math.atan2(s21.im, s21.re), -Math.PI / 2)).toBeLessThan(limit);
});

test.each(['sir', 'pair-electric', 'pair-magnetic', 'pair-aperture'])('the modes of %s match openEMS', (name) => {
  const found = run('modes', file(`${name}.yaml`)).modes.map(({ frequency }) => frequency);
  const wanted = JSON.parse(readFileSync(file(`${name}.json`))).frequencies;
  expect(found).toHaveLength(wanted.length);
  for (const [n, hertz] of wanted.entries()) expect(percentOff(found[n], hertz)).toBeLessThan(0.5);
  const k = (all, n) => (all[n + 1] ** 2 - all[n] ** 2) / (all[n + 1] ** 2 + all[n] ** 2);
  for (const n of wanted.length === 4 ? [0, 2] : []) expect(percentOff(k(found, n), k(wanted, n))).toBeLessThan(5);
});

test.each(['dual-band-filter', 'dual-band-filter-dgs'])('%s does as well as the built board', (name) => {
  const path = `examples/${name}.yaml`;
  const { frequencies, s } = run('solve', path);
  for (const hertz of [2.442e9, 5.25e9]) {
    const [[s11], [s21]] = s[frequencies.findIndex((f) => f >= hertz - 3e6)];
    expect(decibels(s21)).toBeGreaterThan(-3);
    expect(decibels(s11)).toBeLessThan(-11);
  }
  const stopped = s.filter((_, n) => frequencies[n] >= 6.5e9).map(([, [s21]]) => decibels(s21));
  expect(stopped.length > 0).toBe(name.endsWith('dgs'));
  expect(Math.max(...stopped)).toBeLessThan(-10);
});
