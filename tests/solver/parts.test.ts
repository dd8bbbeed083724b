import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { range } from '../../common/numbers.js';
import { detailOf } from '../../rf/detail.js';
import { decibels, difference } from '../../rf/network.js';
import { formatTouchstone } from '../../rf/touchstone/write.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import { tuneToGoals } from '../../studies/optimise/tune.js';
import { layoutOf, solveInDetail, solveLayout, solveModes } from '../../studies/solve/solve.js';
import { engine, line, percentOff, projectOf, solve, sweep, worstDifference, z } from '../support/boards.js';

const between = [
  [4.5, 0],
  [5.5, 0],
];
const gapped = {
  ports: line(1.83, 10).ports,
  shapes: [
    { layer: 'top', rect: [0, -0.915, 4.8, 0.915] },
    { layer: 'top', rect: [5.2, -0.915, 10, 0.915] },
  ],
  sweep: sweep(0.5, 3, 6),
};
const withPart = (part, more) => ({ ...gapped, lumped: [{ layer: 'top', between, ...part }], ...more });
const fileOf = (ports, at) => {
  const frequencies = range(1, 41).map((n) => n * 1e8);
  return formatTouchstone({ frequencies, impedances: Array(ports).fill(50), s: frequencies.map(at) });
};
const solveWith = (board, files) => solveLayout(engine, layoutOf(projectOf(board, files)));

test('an open part leaves the real gap, and a short one makes the line less the charge of the bridge', async () => {
  expect(worstDifference((await solve(withPart({ r: 1e9 }))).network.s, (await solve(gapped)).network.s)).toBeLessThan(
    0.006,
  );
  const offBy = async (mesh) =>
    worstDifference(
      (await solve(withPart({ r: 1e-6 }, { mesh }))).network.s,
      (await solve({ ...gapped, ...line(1.83, 10), mesh })).network.s,
    );
  // Without any of its charge, 0.4 mm of line reflects βl/2. The pads' ends make up for some, and more on a finer mesh.
  expect(await offBy('normal')).toBeLessThan((((2 * Math.PI * 3) / 300) * Math.sqrt(2.55) * 0.4) / 2);
  expect(await offBy('fine')).toBeLessThan(0.008);
});

test('a resistor between two pads is its value from 0 Hz up, on every mesh', async () => {
  for (const mesh of ['coarse', 'normal', 'fine']) {
    const { network } = await solve(withPart({ r: 100 }, { mesh, sweep: sweep(0, 0.1, 2) }));
    for (const [, [s21]] of network.s) expect(percentOff(z(s21).abs(), 0.5)).toBeLessThan(0.1);
  }
});

test('a part joins round pads at any angle, with the current of the line', async () => {
  const pads = [-0.55, 0.55].flatMap((x) => [
    { layer: 'top', circle: { at: [x, 0], diameter: 0.7 }, turn: 30 },
    { layer: 'top', rect: [x, -0.2, 8 * x, 0.2], turn: 30 },
  ]);
  const at = (x) => [x * Math.cos(Math.PI / 6), x / 2];
  const { network } = await solve({
    shapes: pads,
    lumped: [{ layer: 'top', between: [at(-0.55), at(0.55)], c: '1 pF' }],
    ports: [-4.4, 4.4].map((x) => ({ layer: 'top', at: at(x) })),
    sweep: sweep(0.1),
  });
  expect(percentOff(z(network.s[0][1][0]).abs(), 100 * 2e8 * Math.PI * 1e-12)).toBeLessThan(3);
});

test("a capacitor's series file acts as its value does", async () => {
  const text = fileOf(2, (hertz) => {
    const ohms = complex(0, -1 / (2 * Math.PI * hertz * 2e-12));
    const [s11, s21] = [ohms, complex(100)].map((own) => own.div(ohms.plus(100)));
    return [
      [s11, s21],
      [s21, s11],
    ];
  });
  const { network } = await solveWith(withPart({ touchstone: 'c.s2p' }), { 'c.s2p': text });
  expect(worstDifference(network.s, (await solve(withPart({ c: '2 pF' }))).network.s)).toBeLessThan(1e-5);
  await expect(async () =>
    solveWith(withPart({ touchstone: 'c.s2p' }, { sweep: sweep(1, 5, 3) }), { 'c.s2p': text }),
  ).rejects.toThrow('c.s2p runs from 100 MHz to 4 GHz, and the sweep from 1 GHz to 5 GHz');
});

test('an amplifier in two vias has its gain one way, draws no warning, and drives the far line', async () => {
  const none = complex(0);
  const files = {
    'amp.s2p': fileOf(2, () => [
      [none, none],
      [complex(0, 10), none],
    ]),
  };
  const board = {
    ...gapped,
    shapes: [gapped.shapes[0], { layer: 'top', rect: [7, -0.915, 10, 0.915] }],
    vias: [4.3, 7.5].map((x, n) => ({ name: 'ab'[n], from: 'top', to: 'gnd', at: [x, 0], diameter: 0.6 })),
    lumped: [{ touchstone: 'amp.s2p', places: [{ via: 'a' }, { via: 'b' }] }],
    sweep: sweep(0.2),
  };
  const solved = await solveWith(board, files);
  const [[, s12], [s21]] = solved.network.s[0];
  expect([decibels(s21), solved.warnings]).toEqual([expect.closeTo(20, 1), []]);
  expect(decibels(s12)).toBeLessThan(-50);
  const { unknowns } = new SweptSolution(solved).sources(2e8, 0);
  const [input, output] = solved.mesh.gaps
    .slice(2)
    .map((gap) =>
      gap
        .reduce(
          (total, signed) => total.add(complex(...unknowns.slice(2 * Math.abs(signed) - 2, 2 * Math.abs(signed)))),
          none,
        )
        .abs(),
    );
  expect(percentOff(output / input, 10)).toBeLessThan(1);
  await expect(solveModes(engine, { ...solved.layout, ports: [], frequencies: [1e9, 2e9] })).rejects.toThrow(
    '"touchstone" part',
  );
});

test('a port between two pads sees them as its two terminals', async () => {
  const { network } = await solve({
    ...gapped,
    ports: [...gapped.ports, { layer: 'top', between, impedance: 100 }],
    sweep: sweep(0, 0.01, 2),
  });
  const half = complex(Math.SQRT1_2);
  const wanted = [
    [complex(0.5), complex(0.5), half],
    [complex(0.5), complex(0.5), half.scale(-1)],
    [half, half.scale(-1), complex(0)],
  ];
  for (const s of network.s) expect(difference(s, wanted)).toBeLessThan(0.005);
});

test('a trap at 5 MHz is found in a sweep whose first step is 2 GHz', async () => {
  const part = { r: 1000, l: '100 nH', c: '10 nF', connect: 'parallel' };
  const { s } = detailOf(
    await solveInDetail(engine, layoutOf(projectOf(withPart(part, { mesh: 'coarse', sweep: sweep(0, 4, 3) })))),
  );
  expect(Math.min(...s.map(([, [s21]]) => decibels(s21)))).toBeCloseTo(20 * Math.log10(100 / 1100), 2);
});

test('tuning the values of parts fills no matrix after the first', async () => {
  const project = projectOf(
    withPart(
      { l: '10 nH', c: 'c * 1 pF' },
      { parameters: { c: 1 }, tune: { c: [0.3, 3] }, goals: [{ s: 'S11', from: 2e9, to: 2e9, below: -40 }] },
    ),
  );
  await tuneToGoals(engine, project, { rounds: 12 });
  engine.timings = {};
  const { met, values } = await tuneToGoals(engine, project, { rounds: 12, set: { c: 2 } });
  expect([met, engine.timings.fill]).toEqual([true, undefined]);
  expect(percentOff(values.c, 1e12 / ((4e9 * Math.PI) ** 2 * 1e-8))).toBeLessThan(8);
});
