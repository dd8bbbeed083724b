import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { linspace, range } from '../../common/numbers.js';
import { subcircuitOf } from '../../rf/fitting/spice.js';
import { greatestGain, interpolate } from '../../rf/network.js';
import { tdrOf } from '../../rf/time/tdr.js';
import { scratch, stackwave, worstDifference } from '../support/boards.js';
import { cascade, scatteringIn, section, series, simulate } from '../support/circuits.js';

const folder = scratch();
const stepped = (frequencies) => cascade(frequencies, section(50, 2e-10), section(25, 2e-10), section(50, 1e-10));

test.each([
  ['from 0 Hz', linspace(0, 2e10, 401)],
  ['from its own step', linspace(5e7, 2e10, 400)],
  ['off the harmonics', linspace(1e7, 2e10, 201)],
  ['from well above its step', linspace(2e8, 2e10, 991)],
  ['over decades', range(601).map((n) => 2e10 * 10 ** (n / 200 - 3))],
])('a 25 Ω section reads true, in a sweep %s', (_, frequencies) => {
  const { times, impedance, warnings } = tdrOf(stepped(frequencies), { rise: 60e-12 });
  const at = (seconds) => interpolate(times, impedance, seconds);
  expect([at(0), at(2e-10), at(6e-10), warnings]).toEqual([
    expect.closeTo(50, 1),
    expect.closeTo(50, 1),
    expect.closeTo(25, 1),
    [],
  ]);
  // The reflection is half way at the step, and takes the rise time from 10 to 90 %.
  const ohms = (share) => (50 * (3 - share)) / (3 + share);
  for (const [late, share] of [
    [0, 0.5],
    [-30e-12, 0.1],
    [30e-12, 0.9],
  ])
    expect(Math.abs(at(4e-10 + late) - ohms(share))).toBeLessThan(0.15);
});

test('a pair reads twice the impedance of its two lines', () => {
  const { frequencies, s } = stepped(linspace(0, 2e10, 401));
  const pair = s.map((own) =>
    range(4).map((i) => range(4).map((j) => ((i ^ j) & 1 ? complex(0) : own[i >> 1][j >> 1]))),
  );
  const { times, impedance } = tdrOf({ frequencies, impedances: Array(4).fill(50), s: pair }, { port: [1, 2] });
  expect(interpolate(times, impedance, 6e-10)).toBeCloseTo(50, 0);
  expect(impedance[0]).toBeCloseTo(100, 0);
});

test('a sweep that is too narrow or too coarse is named', () => {
  expect(tdrOf(stepped(linspace(0, 6e9, 201)), { rise: 60e-12 }).warnings).toEqual([
    expect.stringMatching(/too narrow.*14.2 GHz/),
  ]);
  expect(tdrOf(stepped(linspace(0, 2e10, 21)), { rise: 60e-12 }).warnings).toEqual([
    expect.stringMatching(/too coarse.*Add points/),
  ]);
  expect(() => tdrOf(stepped(linspace(5e9, 2e10, 201)))).toThrow('Start the sweep under');
});

function expectPassiveAndSettling(text, impedances, seconds) {
  expect(text.split('\n').filter((line) => !/^([RCG]\d+ |\*|\.|$)/.test(line))).toEqual([]);
  expect(Math.max(...scatteringIn(folder, text, impedances, 'dec 300 1e3 1e13').map(greatestGain))).toBeLessThan(
    1 + 1e-7,
  );
  const rows = simulate(folder, text, impedances, 0, 'pwl(0 0 50p 2)', `tran ${seconds / 2000} ${seconds}`);
  const late = rows.filter(([t]) => t > 0.8 * seconds).map(([, , through]) => through);
  expect(Math.max(...late) - Math.min(...late)).toBeLessThan(1e-3);
  return late.at(-1);
}

test('in ngspice, lossless lines with a resistor have their S, and their resistance at DC', () => {
  const network = cascade(
    linspace(0, 1e10, 201),
    section(35, 3e-10),
    series(() => complex(0.25)),
    section(80, 2e-10),
  );
  const { text, error, warnings } = subcircuitOf(network);
  const found = worstDifference(scatteringIn(folder, text, [50, 50], 'lin 200 5e7 1e10'), network.s.slice(1));
  expect([found < 0.004, found, warnings]).toEqual([true, expect.closeTo(error, 4), []]);
  expect(100 / expectPassiveAndSettling(text, [50, 50], 4e-8) - 100).toBeCloseTo(0.25, 2);
});

test('so has the four-pole filter, which blocks DC', () => {
  const project = resolve('tests/reference/four-pole.yaml');
  const { frequencies, s } = JSON.parse(stackwave(folder, 'solve', project, '--json').stdout);
  expect(stackwave(folder, 'spice', project, '--out', 'm.cir').stdout).toMatch(/order \d+.*error in S is 0.00[0-4]/);
  const text = readFileSync(join(folder, 'm.cir'), 'utf8');
  const steps = `lin ${frequencies.length} ${frequencies[0]} ${frequencies.at(-1)}`;
  expect(worstDifference(scatteringIn(folder, text, [50, 50], steps), s)).toBeLessThan(0.005);
  expect(Math.abs(expectPassiveAndSettling(text, [50, 50], 4e-7))).toBeLessThan(1e-4);
});

test('a circulator of unequal ports keeps its direction, and an amplifier is refused', () => {
  const frequencies = linspace(0, 4e9, 81);
  const turning = (gain) => ({
    frequencies,
    impedances: [50, 75, 25],
    s: frequencies.map((hertz) =>
      range(3).map((i) =>
        range(3).map((j) =>
          complex(0, -1e-9 * hertz)
            .exp()
            .scale(gain * +(i === (j + 1) % 3)),
        ),
      ),
    ),
  });
  const { text } = subcircuitOf(turning(0.9));
  expect(
    worstDifference(scatteringIn(folder, text, [50, 75, 25], 'lin 80 5e7 4e9'), turning(0.9).s.slice(1)),
  ).toBeLessThan(0.004);
  expect(() => subcircuitOf(turning(1.1))).toThrow('the data is active');
});
