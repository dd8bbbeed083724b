import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { MU0, range, wavenumber } from '../../common/numbers.js';
import { hammerstadJensen } from '../../rf/lines/lines.js';
import { decibels, powerLost } from '../../rf/network.js';
import { COPPER, line, microstrip, percentOff, solve, sweep, worstDifference, z } from '../support/boards.js';

test.each([0.2, 0.6])('a %d mm via between two grounds has the impedance of a radial line', async (diameter) => {
  const stack = [{ ground: 'roof' }, { dielectric: 'core', thickness: 0.8, er: 4 }, { ground: 'floor' }];
  const { network } = await solve({
    stack,
    vias: [{ name: 'v', from: 'roof', to: 'floor', at: [0, 0], diameter }],
    ports: [{ via: 'v' }],
    sweep: sweep(1),
  });
  const [[s]] = network.s[0];
  // (ωμh/4)·H0(ka), for a thin post.
  const wanted = complex(1, (-2 / Math.PI) * (Math.log(wavenumber(1e9) * diameter * 0.5e-3) + 0.5772157)).scale(
    (2 * Math.PI * 1e9 * MU0 * 0.8e-3) / 4,
  );
  expect(z(s).plus(1).div(z(s).scale(-1).plus(1)).scale(50).div(wanted).plus(-1).abs()).toBeLessThan(0.01);
});

// The picohenries are from reference/via-statics.py.
test.each([
  [0.1, 0.06, 0.12, 19.91],
  [0.254, 0.3, 0.45, 28.45],
  [0.6, 0.2, 0.8, 186.8],
  [0.6, 0.45, 0.6, 94.47],
  [0.6, 0.45, 1.32, 116.4],
  [0.6, 0.8, 1.2, 60.62],
])(
  'a via %d high and %d across, in a line %d wide, has its magnetostatic inductance',
  async (h, diameter, w, wanted) => {
    const { network } = await solve({
      stack: microstrip(h),
      ...line(w, 10 * h),
      vias: [{ from: 'top', to: 'gnd', at: [5 * h, 0], diameter }],
      sweep: sweep(0.1 / h),
    });
    const [[s11], [s21]] = network.s[0];
    const [even, odd] = [z(s11).add(z(s21)), z(s11).sub(z(s21))].map((s) => 50 * s.plus(1).div(s.scale(-1).plus(1)).im);
    expect(percentOff((even - odd) / 2 / ((2 * Math.PI * 1e8) / h), wanted * 1e-12)).toBeLessThan(3);
  },
);

test('a tiny shorted line is an inductance at low frequency, on every mesh', async () => {
  const board = {
    stack: microstrip(0.1, 9.8),
    shapes: [{ layer: 'top', rect: [0, -0.045, 4.045, 0.045] }],
    ports: [{ layer: 'top', at: [0, 0] }],
  };
  for (const mesh of ['coarse', 'normal', 'fine']) {
    const { network } = await solve({
      ...board,
      mesh,
      vias: [{ from: 'top', to: 'gnd', at: [4, 0], diameter: 0.06 }],
      sweep: sweep(0.02),
    });
    const reactance = hammerstadJensen(0.9, 1, 1).impedance * wavenumber(2e7) * 4e-3;
    expect(percentOff(25 * network.s[0][0][0].im, reactance)).toBeLessThan(3);
  }
});

test('a fence of vias with round pads costs few unknowns, and acts as the pads do when meshed in full', async () => {
  const places = range(6).map((n) => [1 + 1.2 * n, 1.7]);
  const strip = line(1.83, 8);
  const board = {
    ...strip,
    vias: places.map((at, n) => ({ name: `v${n}`, from: 'top', to: 'gnd', at, diameter: 0.4 })),
  };
  const pads = places.map((at) => ({ layer: 'top', circle: { at, diameter: 0.9 } }));
  const fenced = { ...board, shapes: [...strip.shapes, ...pads], sweep: sweep(8) };
  // A pad whose via holds a part is meshed like any other copper.
  const [bare, plain, full] = [
    await solve({ ...strip, sweep: sweep(8) }),
    await solve(fenced),
    await solve({ ...fenced, lumped: places.map((_, n) => ({ via: `v${n}`, r: 1e-6 })) }),
  ];
  expect(plain.mesh.unknowns).toBeLessThan(full.mesh.unknowns / 2);
  // The fence is itself a small effect. One ring of cells must keep 85 % of it.
  expect(worstDifference(plain.network.s, full.network.s)).toBeLessThan(
    0.15 * worstDifference(bare.network.s, full.network.s),
  );
});

const BACK_TO_BACK = [...microstrip(), { dielectric: 'lower', thickness: 0.762, er: 3.2 }, { metal: 'bottom' }];

test('a via passes through a clearance in the shared ground, and is shorted without one', async () => {
  const shapes = [
    { layer: 'top', rect: [-6, -0.9, 0.9, 0.9] },
    { layer: 'bottom', rect: [-0.9, -0.9, 6, 0.9] },
  ];
  const board = {
    stack: BACK_TO_BACK,
    vias: [{ from: 'top', to: 'bottom', at: [0, 0], diameter: 0.6 }],
    ports: [
      { layer: 'top', at: [-6, 0] },
      { layer: 'bottom', at: [6, 0] },
    ],
    sweep: sweep(0.1, 4, 2),
  };
  const { network } = await solve({
    ...board,
    shapes: [...shapes, { layer: 'gnd', circle: { at: [0, 0], diameter: 2 } }],
  });
  expect(network.s[0][1][0].re).toBeGreaterThan(0.9985);
  expect(Math.abs(powerLost(network.s[0], 0))).toBeLessThan(3e-4);
  // At 4 GHz the via radiates.
  expect(powerLost(network.s[1], 0)).toBeGreaterThan(0.0025);
  expect(powerLost(network.s[1], 0)).toBeLessThan(0.0042);
  expect(decibels((await solve({ ...board, shapes })).network.s[0][1][0])).toBeLessThan(-160);
});

/** Two 50 Ω lines on the two faces, joined through a round hole in their ground. */
const throughGround = (copper, more) => ({
  version: 2,
  stack: [
    ...microstrip(0.762, 3.2, copper),
    { dielectric: 'lower', thickness: 0.5, er: 4.4 },
    { metal: 'bottom', ...copper },
  ],
  shapes: [
    { layer: 'top', rect: [-8, -0.9, 0.7, 0.9] },
    { layer: 'bottom', rect: [-0.5, -0.47, 8, 0.47] },
    { layer: 'gnd', circle: { at: [0, 0], diameter: 1.5 } },
  ],
  vias: [{ from: 'top', to: 'bottom', at: [0, 0], diameter: 0.5 }],
  ports: [
    { layer: 'top', at: [-8, 0] },
    { layer: 'bottom', at: [8, 0] },
  ],
  ...more,
});

test.each([
  ['perfect metal', {}, 2.2e-4, 8.5e-5],
  ['copper', COPPER, 6e-4, 4.5e-4],
])('a via through a ground is a plain wire from 100 kHz to 30 MHz, in %s', async (_, copper, reflected, lost) => {
  const { network } = await solve(throughGround(copper, { sweep: sweep(0.0001, 0.03, 24) }));
  for (const [[s11], [s21]] of network.s) {
    expect(z(s11).abs()).toBeLessThan(reflected);
    expect(Math.abs(1 - z(s21).abs())).toBeLessThan(lost);
  }
});

test('a via through a ground has the same reflection with four walls as with eight', async () => {
  const on = async (mesh) => z((await solve(throughGround(COPPER, { sweep: sweep(5), mesh }))).network.s[0][0][0]);
  const [normal, fine] = [await on('normal'), await on('fine')];
  expect(normal.sub(fine).abs()).toBeLessThan(0.0027);
});

test('a lossless via through a ground has no false notch', async () => {
  const { network } = await solve(throughGround({}, { sweep: sweep(0.2, 2, 901) }));
  const reflections = network.s.map(([[s11]]) => z(s11));
  for (let n = 1; n < 900; n++)
    expect(
      reflections[n - 1]
        .add(reflections[n + 1])
        .sub(reflections[n].scale(2))
        .abs(),
    ).toBeLessThan(2e-7);
  for (const s of network.s) expect(Math.abs(powerLost(s, 0))).toBeLessThan(0.0015);
});

test('a via through a ground is warned of only beside a thin layer, and at the frequencies where it is unsure', async () => {
  const outcome = async (thickness, gigahertz) => {
    const board = throughGround({}, { sweep: sweep(gigahertz), mesh: 'coarse' });
    board.stack[1].thickness = thickness;
    board.stack[3].thickness = 0.6;
    const { network, warnings } = await solve(board);
    return { warned: warnings.some((warning) => warning.includes('false loss')), lost: powerLost(network.s[0], 0) };
  };
  const outcomes = [await outcome(0.2, 0.08), await outcome(0.2, 1), await outcome(0.762, 0.08)];
  expect(outcomes.map(({ warned }) => warned)).toEqual([true, false, false]);
  // The board is lossless, so the warning or its absence is only as good as the power that goes missing.
  for (const [n, most] of [0.0033, 0.006, 0.001].entries()) expect(Math.abs(outcomes[n].lost)).toBeLessThan(most);
});
