import { expect, test } from 'vitest';
import { range } from '../../common/numbers.js';
import { difference, powerLost } from '../../rf/network.js';
import { COPPER, line, microstrip, percentOff, solve, sweep, z } from '../support/boards.js';

const seriesOhms = ([[s11], [s21]]) => z(s11).div(z(s21)).scale(100);
const SHEET = 1 / (5.8e7 * 35e-6);

test('a track has its resistance at 0 Hz, and goes smoothly from there into the skin effect', async () => {
  const board = { version: 2, stack: microstrip(0.762, 3.2, COPPER), ...line(0.2, 100) };
  const steady = (await solve({ ...board, sweep: sweep(0) })).network;
  expect(steady.frequencies).toEqual([0]);
  expect(percentOff(seriesOhms(steady.s[0]).re, 500 * SHEET)).toBeLessThan(0.1);
  const { network } = await solve({ ...board, sweep: { start: '1 kHz', stop: '10 MHz', points: 41, spacing: 'log' } });
  expect(percentOff(network.frequencies[10], 1e4)).toBeLessThan(1e-6);
  const lost = [steady.s[0], ...network.s].map((s) => powerLost(s, 0));
  expect(percentOff(lost[1], lost[0])).toBeLessThan(0.01);
  for (const n of range(1, lost.length)) {
    expect(lost[n] / lost[n - 1]).toBeGreaterThan(0.9999);
    expect(lost[n] / lost[n - 1]).toBeLessThan(1.12);
  }
});

test("a via's barrel has the resistance of its plating", async () => {
  const ohms = async (thickness) => {
    const { network } = await solve({
      stack: [
        { ground: 'lid', ...COPPER },
        { dielectric: 'core', thickness, er: 4 },
        { ground: 'floor', ...COPPER },
      ],
      vias: [{ name: 'v', from: 'lid', to: 'floor', at: [0, 0], diameter: 0.3 }],
      ports: [{ via: 'v' }],
      sweep: sweep(0),
    });
    const s = network.s[0][0][0].re;
    return (50 * (1 + s)) / (1 - s);
  };
  expect(percentOff((await ohms(2)) - (await ohms(1)), SHEET / (Math.PI * (0.3 - 0.035)))).toBeLessThan(0.1);
});

test('a blocking capacitor is open at 0 Hz, and has its corner far under the lowest field that is solved', async () => {
  const across = [
    [5, -2],
    [5, 2],
  ];
  const corner = 1 / (2 * Math.PI * 100 * 100e-9);
  const { network } = await solve({
    ...line(1.83, 10),
    lumped: [{ layer: 'top', across, c: '100 nF' }],
    sweep: { start: '0 Hz', stop: corner, points: 2 },
  });
  expect(network.s.map(([, [s21]]) => z(s21).abs())).toEqual([expect.closeTo(0, 6), expect.closeTo(Math.SQRT1_2, 3)]);
});

test.each([
  ['a slot across the line', { shapes: [...line(1.83, 12).shapes, { layer: 'gnd', rect: [5.5, -4, 6.5, 4] }] }],
  ['a via to the ground', { vias: [{ from: 'top', to: 'gnd', at: [6, 0], diameter: 0.5 }] }],
  [
    'a housing',
    {
      box: { rect: [0, -6, 12, 6] },
      stack: [{ ground: 'lid' }, { dielectric: 'air', thickness: 3, er: 1 }, ...microstrip()],
    },
  ],
  [
    'a coplanar line of slots',
    {
      stack: [{ ground: 'top' }, { dielectric: 'core', thickness: 0.762, er: 3.2 }],
      shapes: [1, -1].map((side) => ({ layer: 'top', rect: [0, 0.9 * side, 12, 1.1 * side] })),
      ports: [0, 12].map((x) => ({ layer: 'top', at: [x, 0], coplanar: true })),
    },
  ],
])('with %s, S at 0 Hz is the limit of the fields', async (_, more) => {
  const { s } = (await solve({ ...line(1.83, 12), ...more, sweep: sweep(0, 0.02, 3) })).network;
  const limit = s[1].map((row, i) => row.map((own, j) => z(own).scale(2).sub(z(s[2][i][j]))));
  expect(difference(s[0], limit)).toBeLessThan(3e-4);
});
