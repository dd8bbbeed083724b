import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadProject } from '../../node/files.js';
import { powerLost } from '../../rf/network.js';
import { layoutOf, solveLayout, solveModes } from '../../studies/solve/solve.js';
import {
  COPPER,
  engine,
  line,
  lineOf,
  microstrip,
  modesOf,
  percentOff,
  projectOf,
  solve,
  sweep,
  worstDifference,
  z,
} from '../support/boards.js';

const C0 = 299792458;
const layoutFrom = (name, settings) => layoutOf(loadProject(`tests/reference/${name}.yaml`), settings);
const under = (stack, height = 3) => [{ ground: 'lid' }, { dielectric: 'air', thickness: height, er: 1 }, ...stack];

test('an empty box rings at its closed form', async () => {
  const stack = [{ ground: 'lid' }, { dielectric: 'fill', thickness: 4, er: 2.2 }, { ground: 'gnd' }];
  const { modes } = await modesOf({ stack, box: { rect: [0, 0, 30, 22] }, sweep: sweep(4, 10.5, 11) });
  const wanted = [
    [1, 1],
    [2, 1],
    [1, 2],
  ].map(([m, n]) => (C0 / 2 / Math.sqrt(2.2)) * Math.hypot(m / 0.03, n / 0.022));
  expect(modes.map(({ housing }) => housing)).toEqual(['TM 1,1', 'TM 2,1', 'TM 1,2']);
  for (const [n, hertz] of wanted.entries()) expect(percentOff(modes[n].frequency, hertz)).toBeLessThan(0.001);
});

test('a line from wall to wall has the impedance and the speed of its cross-section', async () => {
  const { network, warnings } = await solveLayout(engine, { ...layoutFrom('boxed-line'), frequencies: [2e8] });
  const { impedance, turn } = lineOf(network.s[0]);
  expect(percentOff(impedance, 42.57)).toBeLessThan(1);
  expect(percentOff(((turn.im * C0) / (0.02 * 2 * Math.PI * 2e8)) ** 2, 5.5)).toBeLessThan(0.1);
  expect(warnings).toEqual([]);
});

test("a strip's mode and its housing's match openEMS, and are told apart", async () => {
  const { modes } = await solveModes(engine, layoutFrom('boxed-strip'));
  const wanted = JSON.parse(readFileSync('tests/reference/boxed-strip.json')).frequencies;
  expect(modes.map(({ housing }) => housing)).toEqual([undefined, 'TM 1,1']);
  for (const [n, hertz] of wanted.entries()) expect(percentOff(modes[n].frequency, hertz)).toBeLessThan(0.5);
});

// Each feed runs on `reach` to its wall, and its plane is shifted back.
const track = (reach, y = 0) => ({ layer: 'top', rect: [-reach, y - 0.55, 12 + reach, y + 0.55] });
const portsOn = (reach, y = 0) => [-reach, 12 + reach].map((x) => ({ layer: 'top', at: [x, y], shift: reach }));
const SLOT = { layer: 'gnd', rect: [3, -3, 3.4, 3] };

test.each([
  [
    'a slot and a via',
    (reach) => ({
      shapes: [track(reach), SLOT, { layer: 'top', rect: [8, 0, 8.6, 6] }],
      vias: [{ from: 'top', to: 'gnd', at: [8.3, 5.6], diameter: 0.4 }],
      ports: portsOn(reach),
    }),
  ],
  [
    'lumped parts',
    (reach) => ({
      shapes: [track(reach), SLOT],
      lumped: [
        {
          layer: 'top',
          across: [
            [8, -1],
            [8, 1],
          ],
          c: '1 pF',
        },
        {
          layer: 'gnd',
          across: [
            [2.9, 2],
            [3.5, 2],
          ],
          c: '0.5 pF',
        },
      ],
      ports: portsOn(reach),
    }),
  ],
  [
    'coupled feeds',
    (reach) => ({
      shapes: [track(reach, 0.7), track(reach, -0.7)],
      ports: [...portsOn(reach, 0.7), ...portsOn(reach, -0.7)],
    }),
  ],
])('a large lossy box gives the open board of thick copper, with %s', async (_, drawn) => {
  const common = { version: 2, stack: microstrip(0.5, 3.5, COPPER, { tand: 0.01 }), sweep: sweep(1, 3, 3) };
  const open = await solve({ ...common, ...drawn(0) });
  const boxed = await solve({ ...common, ...drawn(8), box: { rect: [-8, -10, 20, 15] } });
  expect(worstDifference(open.network.s, boxed.network.s)).toBeLessThan(0.01);
});

test('metal that touches a wall is joined to it, and a closed lossless box loses nothing', async () => {
  const { network, feeds } = await solve({
    stack: under(microstrip()),
    box: { rect: [0, -5, 10, 5] },
    shapes: line(1.8, 10).shapes,
    ports: [{ layer: 'top', at: [0, 0] }],
    sweep: sweep(2),
  });
  const s11 = z(network.s[0][0][0]);
  const reactance = s11.plus(1).div(s11.scale(-1).plus(1)).scale(50).im;
  const [{ impedance, effectivePermittivity }] = feeds;
  const shorted = impedance[0] * Math.tan((2 * Math.PI * 2e9 * 0.01 * Math.sqrt(effectivePermittivity[0])) / C0);
  expect(percentOff(reactance, shorted)).toBeLessThan(1);
  expect(Math.abs(powerLost(network.s[0], 0))).toBeLessThan(1e-3);
});

test("a housing's mode is warned of, and a sweep of few points does not step over it", async () => {
  const board = {
    stack: under(microstrip()),
    box: { rect: [0, -12, 24, 12] },
    shapes: [
      { layer: 'top', rect: [0, -0.9, 6, 0.9] },
      { layer: 'top', rect: [18, -0.9, 24, 0.9] },
    ],
    ports: line(1.8, 24).ports,
  };
  const { network, warnings } = await solve({ ...board, sweep: sweep(5, 10, 501) });
  const through = network.s.map(([, [s21]]) => z(s21).abs());
  const peak = through.indexOf(Math.max(...through));
  expect(through[peak]).toBeGreaterThan(10 * through[0]);
  expect(percentOff(1e9 * Number(/housing.*?([\d.]+) GHz/.exec(warnings)[1]), network.frequencies[peak])).toBeLessThan(
    1.5,
  );
  const alone = await solveLayout(engine, {
    ...layoutOf(projectOf({ ...board, sweep: sweep(5, 10, 501) })),
    frequencies: [network.frequencies[peak], 10e9],
  });
  expect(worstDifference([alone.network.s[0]], [network.s[peak]])).toBeLessThan(0.02);
});

test('a shape outside the walls is refused with its place', () => {
  expect(() => layoutOf(projectOf({ ...line(1.8, 12), box: { rect: [0, -5, 10, 5] } }))).toThrow(/outside.*\(12, /);
});
