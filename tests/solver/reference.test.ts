import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { minBy, range } from '../../common/numbers.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import { rectangle, signedArea } from '../../geometry/polygons/polygon.js';
import { parseProject } from '../../geometry/project/project.js';
import { marginsOf } from '../../rf/goals.js';
import { magnitude } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { goalsOf, layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, percentOff, stackwave } from '../support/boards.js';
import { mismatch, passBands } from '../support/mismatch.mjs';

const run = (...args) => JSON.parse(stackwave('.', ...args, '--json').stdout);
const file = (name) => `tests/reference/${name}`;

const answerTo = (name) => parseTouchstone(readFileSync(file(`${name}.s2p`))).network;

const SLIDE = { normal: 0.01, fine: 0.005 };

// Each limit is at most about a third above the measured error, which docs/accuracy.md lists for a slide of 1 %.
// The last two are in percent.
test.each([
  ['sheen-lowpass', 'normal', 0.036],
  ['sheen-lowpass', 'fine', 0.034],
  ['dumbbell-dgs', 'normal', 0.015],
  ['dumbbell-dgs', 'fine', 0.032],
  ['u-dgs', 'normal', 0.04],
  ['u-dgs', 'fine', 0.047],
  ['slot-transition', 'normal', 0.024],
  ['slot-transition', 'fine', 0.027],
  ['via-shunt', 'normal', 0.008],
  ['via-shunt', 'fine', 0.019],
  ['via-through', 'normal', 0.05],
  ['via-four-layer', 'normal', 0.03],
  ['post-filter', 'normal', 0.015],
  ['four-pole', 'normal', 0.072, 0.41, 3.5],
  ['four-pole', 'fine', 0.13, 0.38, 6],
  ['dual-band', 'normal', 0.2, 0.65, 2],
  ['dual-band', 'fine', 0.2, 0.65, 2],
])('%s matches openEMS at every point, on the %s mesh', (name, mesh, limit, centre = 0, width = 0) => {
  const [result, wanted] = [run('solve', file(`${name}.yaml`), '--mesh', mesh), answerTo(name)];
  expect(mismatch(result, wanted, SLIDE[mesh])).toBeLessThan(limit);
  expect(Math.min(...result.powerLost.flat())).toBeGreaterThan(-0.002);
  expect(result.warnings.filter((warning) => !warning.includes('Stitch'))).toEqual([]);
  if (!centre) return;
  const [found, bands] = [result, wanted].map(passBands);
  expect([found.length, bands.length]).toEqual([2, 2]);
  for (const [n, band] of bands.entries()) {
    expect(percentOff(found[n].centre, band.centre)).toBeLessThan(centre);
    expect(percentOff(found[n].width, band.width)).toBeLessThan(width);
  }
});

test('the measure does not forgive a notch that only one of the curves has', () => {
  const wanted = answerTo('four-pole');
  const peak = minBy(range(wanted.s.length), (n) => -magnitude(wanted.s[n][1][0]));
  const dead = wanted.s[peak].map((row) => row.map(() => ({ re: 0, im: 0 })));
  const notched = { ...wanted, s: wanted.s.with(peak, dead) };
  expect(mismatch(notched, wanted)).toBeGreaterThan(0.3);
  expect(mismatch(wanted, notched)).toBeGreaterThan(0.3);
});

test('the measure does not pass a curve that has too few points to compare', () => {
  const wanted = answerTo('four-pole');
  expect(mismatch({ frequencies: wanted.frequencies.slice(0, 3), s: wanted.s.slice(0, 3) }, wanted)).toBe(Infinity);
});

test.each([
  ['normal', 0.24],
  ['fine', 0.1],
])("Rautio's stripline on the %s mesh", (mesh, limit) => {
  const [[s11], [s21]] = run('solve', file('stripline.yaml'), '--mesh', mesh).s[0];
  expect(100 * magnitude(s11) + percentOff(Math.atan2(s21.im, s21.re), -Math.PI / 2)).toBeLessThan(limit);
});

test.each([
  ['sir', 'normal', 0.17, 0],
  ['sir', 'fine', 0.17, 0],
  ['pair-electric', 'normal', 0.24, 3.3],
  ['pair-electric', 'fine', 0.24, 5],
  ['pair-magnetic', 'normal', 0.22, 1.9],
  ['pair-magnetic', 'fine', 0.24, 3.1],
  ['pair-aperture', 'normal', 0.31, 2.6],
  ['pair-aperture', 'fine', 0.23, 0.8],
  ['boxed-strip', 'fine', 0.22, 0],
])('the modes of %s match openEMS, on the %s mesh', (name, mesh, frequency, coupling) => {
  const found = run('modes', file(`${name}.yaml`), '--mesh', mesh).modes.map(({ frequency }) => frequency);
  const wanted = JSON.parse(readFileSync(file(`${name}.json`))).frequencies;
  expect(found).toHaveLength(wanted.length);
  for (const [n, hertz] of wanted.entries()) expect(percentOff(found[n], hertz)).toBeLessThan(frequency);
  const k = (all, n) => (all[n + 1] ** 2 - all[n] ** 2) / (all[n + 1] ** 2 + all[n] ** 2);
  for (const n of wanted.length === 4 ? [0, 2] : [])
    expect(percentOff(k(found, n), k(wanted, n))).toBeLessThan(coupling);
});

test('a version 1 filter that meets its goals only with thin copper is warned of', async () => {
  const thin = run('solve', 'tests/faults/thin-copper.yaml');
  expect(thin.goals.map(({ margin }) => margin > 0)).toEqual([true, true, true]);
  expect(thin.warnings).toEqual([expect.stringMatching(/35 um would move bands up by about 1 %.*version: 2/)]);
  const text = readFileSync('tests/faults/thin-copper.yaml', 'utf8').replace('version: 1', 'version: 2');
  const { network } = await solveLayout(engine, layoutOf(parseProject(text)));
  const [before, after] = [thin, network].map((own) => passBands(own)[0].centre);
  // The warning gives the size of the shift, and on this filter understates it.
  expect(after / before).toBeGreaterThan(1.009);
  expect(after / before).toBeLessThan(1.015);
});

test.each(['dual-band-filter', 'quarter-wave-filter'])('%s meets its goals on the fine mesh', (name) => {
  const { goals } = run('solve', `examples/${name}.yaml`, '--mesh', 'fine');
  expect(goals.length).toBeGreaterThan(6);
  expect(goals.filter(({ margin }) => !(margin > 0))).toEqual([]);
});

// The normal mesh serves: the fine one moves these margins by less than they have to spare.
test('the filter with U slots meets its goals, and they earn 10 dB of its stop band in under twice the area', async () => {
  const [plain, text] = ['', '-dgs'].map((own) => readFileSync(`examples/dual-band-filter${own}.yaml`, 'utf8'));
  const marginsFor = async (own) => {
    const project = parseProject(own);
    const layout = layoutOf(project);
    return marginsOf((await solveLayout(engine, layout)).network, goalsOf(project, layout)).map(({ margin }) => margin);
  };
  const margins = await marginsFor(text);
  expect(margins.map((margin) => margin > 0.5)).toEqual(Array(9).fill(true));
  expect((await marginsFor(text.replace(/.*u-slot.*\n/g, '')))[8]).toBeLessThan(margins[8] - 10);
  const areaOf = (own) => signedArea(rectangle(boundsOfBoard(layoutOf(parseProject(own)))));
  expect(areaOf(text) / areaOf(plain)).toBeLessThan(2);
});
