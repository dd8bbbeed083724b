import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { MU0, range, seededRandom, wavenumber } from '../../common/numbers.js';
import { parseProject } from '../../geometry/project/project.js';
import { hammerstadJensen } from '../../rf/lines/lines.js';
import { asymmetry, decibels, greatestGain, powerLost } from '../../rf/network.js';
import { lossBudget } from '../../studies/solve/pattern.js';
import { layoutOf, solveLayout, solveModes } from '../../studies/solve/solve.js';
import {
  COPPER,
  engine,
  line,
  microstrip,
  percentOff,
  projectOf,
  solve,
  sweep,
  worstDifference,
  z,
} from '../support/boards.js';
import { randomViaBoard } from '../support/random-boards.js';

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

test('the reflection of a via through a ground settles over four meshes', async () => {
  const layout = layoutOf(projectOf(throughGround({}, { sweep: sweep(5) })));
  const found = [];
  for (const level of range(4))
    found.push(z((await solveLayout(engine, { ...layout, refinement: { level, places: [] } })).network.s[0][0][0]));
  const steps = range(3).map((n) => found[n + 1].sub(found[n]).abs());
  expect(steps[1]).toBeLessThan(Math.min(steps[0] / 2, 0.001));
  expect(steps[2]).toBeLessThan(steps[1]);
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

test.each([0.1, 0.2, 0.762])('a lossless via under a layer %d thick loses nothing at 80 MHz', async (thickness) => {
  const board = throughGround({}, { sweep: sweep(0.08), mesh: 'coarse' });
  board.stack[1].thickness = thickness;
  expect(Math.abs(powerLost((await solve(board)).network.s[0], 0))).toBeLessThan(2e-5);
});

const read = (name, settings) => layoutOf(parseProject(readFileSync(`tests/${name}.yaml`, 'utf8')), settings);

test('a barrel between two grounds has the capacitance that statics gives', async () => {
  const capacitance = async (core) => {
    const [[s11], [s21]] = (await solveLayout(engine, read('reference/via-core', { set: { core } }))).network.s[0];
    const even = z(s11).add(z(s21));
    return (2 * even.scale(-1).plus(1).div(even.plus(1)).im) / 50 / (2 * Math.PI * 5e8);
  };
  expect(percentOff((await capacitance(10)) - (await capacitance(1)), 0.403e-12)).toBeLessThan(3);
});

test('a stitched via loses only what its copper and laminate do', async () => {
  const layout = { ...read('faults/via-low-frequency'), frequencies: [1.5e8] };
  const solved = await solveLayout(engine, layout);
  const [{ accepted, conductor, dielectric }] = (await lossBudget(engine, solved, 0)).power;
  expect(accepted).toBeLessThan(0.005);
  expect(percentOff(conductor + dielectric, accepted)).toBeLessThan(5);
});

test('a shorted strip beside a slot has one Q on every mesh', async () => {
  const found = [];
  for (const mesh of ['coarse', 'normal', 'fine'])
    found.push((await solveModes(engine, read('faults/fine-via-slot-loss', { mesh }))).modes[0].q);
  expect(percentOff(Math.max(...found), Math.min(...found))).toBeLessThan(3);
});

test.each([
  ['', 0, 2],
  [', and round a slot', 1, 4],
])("a ground's loss round the foot of a via%s obeys Wheeler's rule", async (_, slots, limit) => {
  const impedance = async (recess, conductivity = 1e15) => {
    const { network } = await solve({
      stack: [
        { metal: 'top', ...COPPER, conductivity: 1e15 },
        { dielectric: 'air', thickness: 0.762 + recess, er: 1 },
        { ground: 'gnd', conductivity, thickness: 0.035 - 2 * recess },
      ],
      version: 2,
      shapes: [
        { layer: 'top', rect: [-1.5, -0.6, 1.5, 9] },
        ...range(slots).map(() => ({ layer: 'gnd', rect: [-1.6 - recess, 0.5 - recess, 1.6 + recess, 1.5 + recess] })),
      ],
      vias: [{ from: 'top', to: 'gnd', at: [0, 0], diameter: 0.6 }],
      ports: [{ layer: 'top', at: [0, 9] }],
      sweep: sweep(0.3),
    });
    const s = z(network.s[0][0][0]);
    return s.plus(1).div(s.scale(-1).plus(1)).scale(50);
  };
  // R = (Rs/μ0)·dL/dn.
  const [omega, step] = [2 * Math.PI * 3e8, 0.002];
  const slope = (await impedance(step)).sub(await impedance(-step)).im / omega / (2e-3 * step);
  const found = (await impedance(0, COPPER.conductivity)).sub(await impedance(0)).re;
  expect(percentOff(found, Math.sqrt(omega / (2 * MU0 * COPPER.conductivity)) * slope)).toBeLessThan(limit);
});

test('a board of vias alone is passive and reciprocal, and guides a wave', async () => {
  const { network } = await solveLayout(engine, read('faults/vias-only'));
  for (const s of network.s) {
    expect(asymmetry(s)).toBeLessThan(1e-4);
    expect(greatestGain(s)).toBeLessThan(1);
    expect(decibels(s[1][0])).toBeGreaterThan(-15);
  }
});

test('the wave between two grounds closes the budget, and is warned of until the grounds are stitched', async () => {
  const text = readFileSync('tests/reference/via-four-layer.yaml', 'utf8');
  const at = (own) => solveLayout(engine, { ...layoutOf(parseProject(own), { mesh: 'coarse' }), frequencies: [3e9] });
  const bare = await at(text.replace(/.*from: in1.*\n/g, ''));
  const [{ accepted, betweenGrounds }] = (await lossBudget(engine, bare, 0)).power;
  expect(accepted).toBeGreaterThan(0.1);
  expect(percentOff(betweenGrounds, accepted)).toBeLessThan(1);
  expect(bare.warnings).toEqual([expect.stringMatching(/"in1" and "in2" carries off 11 %.*via at \(0, 0\) mm/)]);
  expect((await at(text)).warnings).toEqual([]);
});

test('a wire on a ground, many eighths of a wave long, resonates as a monopole does', async () => {
  const { network } = await solve({
    stack: [{ metal: 'tip' }, { dielectric: 'air', thickness: 30, er: 1 }, { ground: 'gnd' }],
    shapes: [{ layer: 'tip', circle: { at: [0, 0], diameter: 0.22 } }],
    vias: [{ name: 'wire', from: 'tip', to: 'gnd', at: [0, 0], diameter: 0.2 }],
    ports: [{ via: 'wire' }],
    sweep: sweep(2.2, 2.6, 41),
  });
  const ohms = network.s.map(([[s]]) => z(s).plus(1).div(z(s).scale(-1).plus(1)).scale(50));
  const n = ohms.findIndex(({ im }) => im > 0);
  // Half of a thin dipole: 36 Ω, at 0.475 of a wave from tip to tip.
  expect(percentOff(ohms[n].re, 36)).toBeLessThan(3);
  expect(percentOff(network.frequencies[n], (0.475 * 3e8) / 0.06)).toBeLessThan(1.5);
});

test.each([
  [1, false, 3],
  [2, true, 4],
  [2, false, 5],
  [3, true, 6],
])('a random lossless via through %d grounds, stitched: %s, is smooth from 0 Hz', async (grounds, stitched, seed) => {
  const { network } = await solve({ ...randomViaBoard(seededRandom(7919 * seed), grounds, stitched), mesh: 'coarse' });
  expect(network.s[0][1][0].re).toBeCloseTo(1, 9);
  const lost = network.s.map((s) => powerLost(s, 0));
  expect(Math.min(...lost)).toBeGreaterThan(-1e-6);
  // Without stitching, the wave between the grounds takes a share that grows in step with the frequency.
  if (stitched || grounds === 1) expect(Math.max(...lost)).toBeLessThan(1e-4);
  else expect(percentOff(lost[2], 2 * lost[1])).toBeLessThan(2);
  const reflections = network.s.map(([[s11]]) => z(s11));
  for (const n of range(1, 10))
    expect(
      reflections[n - 1]
        .add(reflections[n + 1])
        .sub(reflections[n].scale(2))
        .abs(),
    ).toBeLessThan(1.5e-3);
});
