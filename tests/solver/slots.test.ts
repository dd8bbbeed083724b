import { expect, test } from 'vitest';
import { ETA0, range, sum } from '../../common/numbers.js';
import { groundCurrent } from '../../solver/fields/ground.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import { engine, line, modesOf, percentOff, solve, sweep, z } from '../support/boards.js';

test('a slot in a plane is the dual of a strip (Babinet)', async () => {
  const [shapes, band] = [[{ layer: 'sheet', rect: [-15, -1, 15, 1] }], sweep(3.5, 6, 11)];
  const fed = {
    shapes,
    sweep: band,
    ports: [
      {
        layer: 'sheet',
        across: [
          [0, -2],
          [0, 2],
        ],
      },
    ],
  };
  const impedances = async (stack) =>
    (await solve({ ...fed, stack })).network.s.map(([[s]]) => z(s).plus(1).div(z(s).scale(-1).plus(1)).scale(50));
  const [strip, slot] = [await impedances([{ metal: 'sheet' }]), await impedances([{ ground: 'sheet' }])];
  for (const n of range(11))
    expect(
      strip[n]
        .mul(slot[n])
        .scale(4 / ETA0 ** 2)
        .plus(-1)
        .abs(),
    ).toBeLessThan(0.005);
  const [a, b] = [
    await modesOf({ shapes, sweep: band, stack: [{ metal: 'sheet' }] }),
    await modesOf({ shapes, sweep: band, stack: [{ ground: 'sheet' }] }),
  ];
  expect([a.modes.length, percentOff(a.modes[0].frequency, b.modes[0].frequency) < 0.05]).toEqual([1, true]);
});

test('a slot under a line stays an inductance down to 1 kHz', async () => {
  const strip = line(1.83, 16);
  const { network } = await solve({
    ...strip,
    shapes: [...strip.shapes, { layer: 'gnd', part: 'dumbbell-slot', move: [8, 0] }],
    sweep: { start: '1 kHz', stop: '100 MHz', points: 34, spacing: 'log' },
  });
  const slope = network.s[33][0][0].im / 1e8;
  expect(percentOff(slope, 2.12e-10)).toBeLessThan(1);
  for (const [n, hertz] of network.frequencies.entries())
    expect(percentOff(network.s[n][0][0].im, slope * hertz)).toBeLessThan(1);
});

const currentOn = (solved, hertz, side, points) => {
  const { layout, mesh, sources } = new SweptSolution(solved).sources(hertz, 0);
  return groundCurrent(engine, layout, mesh, sources(), hertz, { conductor: 1, side }, points);
};

test("the ground returns the strip's current", async () => {
  const field = await currentOn(
    await solve({ ...line(1.83, 12), sweep: sweep(0.05) }),
    5e7,
    'upper',
    range(2001).map((n) => [6e-3, (n - 1000) * 8e-5]),
  );
  expect(percentOff(8e-5 * sum(range(2001).map((n) => field[4 * n])), -Math.sqrt(2 / 50))).toBeLessThan(3);
});

test('no current crosses the rim of a slot', async () => {
  const strip = line(1.83, 12);
  const solved = await solve({
    ...strip,
    shapes: [...strip.shapes, { layer: 'gnd', rect: [5.5, -4, 6.5, 4] }],
    sweep: sweep(3),
  });
  const beside = range(40).map((n) => [5.44e-3, (n - 19.5) * 1.8e-4]);
  const [upper, lower] = [await currentOn(solved, 3e9, 'upper', beside), await currentOn(solved, 3e9, 'lower', beside)];
  const size = (axis) =>
    Math.hypot(
      ...range(40).flatMap((n) =>
        [0, 1].map((part) => upper[4 * n + 2 * axis + part] + lower[4 * n + 2 * axis + part]),
      ),
    );
  expect(size(0) / size(1)).toBeLessThan(0.1);
});
