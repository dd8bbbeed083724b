import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { polar } from '../../common/complex.js';
import { seededRandom, wavenumber } from '../../common/numbers.js';
import { redraw } from '../../geometry/layout/redraw.js';
import { parseProject } from '../../geometry/project/project.js';
import { toMixedMode } from '../../rf/mixed-mode.js';
import { asymmetry, difference, greatestGain } from '../../rf/network.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import {
  COPPER,
  engine,
  line,
  lineOf,
  microstrip,
  percentOff,
  projectOf,
  solve,
  sweep,
  worstDifference,
  z,
} from '../support/boards.js';
import { FORMS, randomBoard, STACKS } from '../support/random-boards.js';
import { coveredPermittivity } from '../support/spectral-line.js';

const layoutFrom = (path) => layoutOf(parseProject(readFileSync(`tests/${path}.yaml`), path));
const gainOf = ({ s }) => Math.max(...s.map(greatestGain));

test.each(STACKS.flatMap((kind, k) => FORMS.map((form, f) => [kind, form, 10 * k + f])))(
  'a random %s board with %s ports gains nothing, whatever its sweep (seed %d)',
  async (kind, form, seed) => {
    const board = randomBoard(seededRandom(seed), kind, form);
    const { network } = await solve(board);
    expect(gainOf(network)).toBeLessThan(1.002);
    expect(Math.max(...network.s.map(asymmetry))).toBeLessThan(1e-3);
    if (form !== 'plain') return;
    const part = await solve({ ...board, sweep: { ...board.sweep, start: network.frequencies[30], points: 9 } });
    expect(worstDifference(part.network.s, network.s.slice(30))).toBeLessThan(0.01);
  },
);

test.each(['lid-gain', 'uneven-stripline', 'open-gain'])('%s gains nothing', async (name) => {
  expect(gainOf((await solveLayout(engine, layoutFrom(`faults/${name}`))).network)).toBeLessThan(1.002);
});

// Z0 and ε_eff are by electrostatics on each cross-section.
test.each([
  ['grounded-cpw', 48.92, 2.8855, 50],
  ['cpw', 54.38, 2.5706, 50],
  ['cpw-slots', 54.41, 2.5585, 50],
  ['twin-strips', 99.78, 2.4587, 100],
  ['differential-pair', 101.59, 2.8487, 100],
  ['thick-pair', 89, 2.1701, 100],
])('%s has the impedance and the speed of its cross-section', async (name, ohms, effective, reference) => {
  const { network, warnings } = await solveLayout(engine, layoutFrom(`reference/${name}`));
  const { impedance, turn } = lineOf(network.s[0], reference);
  expect(percentOff(impedance, ohms)).toBeLessThan(1.1);
  expect(percentOff((turn.im / (0.02 * wavenumber(1e9))) ** 2, effective)).toBeLessThan(0.2);
  expect(gainOf(network)).toBeLessThan(1.002);
  expect(warnings).toEqual([]);
});

test('under a lid without walls, ε_eff leaves its static 5.5 in step with frequency, as the spectral method finds', async () => {
  const { feeds, network } = await solveLayout(engine, layoutFrom('reference/covered-line'));
  const layers = [1, 10].map((er) => ({ thickness: 1e-3, er }));
  const wanted = (hertz) => coveredPermittivity(1e-3, layers, hertz, [5, 8]);
  expect(wanted(1e6)).toBeCloseTo(5.5, 2);
  expect(percentOff((lineOf(network.s[0]).turn.im / (0.02 * wavenumber(1e9))) ** 2, wanted(1e9))).toBeLessThan(0.2);
  expect(percentOff(feeds[0].effectivePermittivity[4], wanted(5e9))).toBeLessThan(0.3);
});

test('a shift moves the reference plane along the line', async () => {
  const { shapes, ports } = line(1, 12);
  const board = { stack: microstrip(0.762, 3.2, { ...COPPER, thick: false }), sweep: sweep(1, 9, 5) };
  const shifted = await solve({
    ...board,
    shapes,
    ports: [
      { ...ports[0], shift: 3 },
      { ...ports[1], shift: 1 },
    ],
  });
  expect(worstDifference(shifted.network.s, (await solve({ ...board, ...line(1, 8) })).network.s)).toBeLessThan(0.004);
});

test('four ports on a pair, written as mixed modes, hold what its balanced ports give', async () => {
  const layout = layoutFrom('reference/differential-pair');
  const four = await solve({
    stack: microstrip(0.2, 4.2),
    shapes: [0.1, -0.4].map((y) => ({ layer: 'top', rect: [0, y, 20, y + 0.3] })),
    ports: [0, 20].flatMap((x) => [0.25, -0.25].map((y) => ({ layer: 'top', at: [x, y] }))),
    sweep: sweep(1, 10, 10),
  });
  const { network } = toMixedMode(four.network, [
    [0, 1],
    [2, 3],
  ]);
  const differential = network.s.map((s) => s.slice(0, 2).map((row) => row.slice(0, 2)));
  expect(worstDifference(differential, (await solveLayout(engine, layout)).network.s)).toBeLessThan(0.005);
});

test('a line between slots keeps the sign of its voltage from end to end', async () => {
  const { network, feeds } = await solveLayout(engine, layoutFrom('reference/cpw-slots'));
  const turn = 0.02 * wavenumber(1e9) * Math.sqrt(feeds[0].effectivePermittivity[0]);
  expect(z(network.s[0][1][0]).sub(polar(1, -turn)).abs()).toBeLessThan(0.06);
});

test.each(['cpw-slots', 'twin-strips'])('etching takes the ports of %s along', async (name) => {
  const layout = { ...layoutFrom(`reference/${name}`), frequencies: [1e9] };
  const etched = redraw(layout, 0, layout.stack.conductors[0].ground ? 1e-5 : -1e-5, [0, 0]);
  const [before, after] = [await solveLayout(engine, layout), await solveLayout(engine, etched)].map(
    ({ feeds }) => feeds[0].impedance[0],
  );
  expect(after / before).toBeGreaterThan(1.005);
  expect(after / before).toBeLessThan(1.08);
});

test("a lumped part's result does not move with the mesh", async () => {
  const board = {
    ...line(1.83, 16),
    lumped: [
      {
        layer: 'top',
        across: [
          [8, -1],
          [8, 1],
        ],
        c: '0.2 pF',
      },
    ],
    sweep: sweep(6),
  };
  const [coarse, fine] = [await solve({ ...board, mesh: 'coarse' }), await solve({ ...board, mesh: 'fine' })];
  expect(difference(coarse.network.s[0], fine.network.s[0])).toBeLessThan(0.01);
});

test('grounded metal beside a plain port is pointed out, and an even stripline is not said to leak', async () => {
  const said = async (name) => (await solveLayout(engine, layoutFrom(`faults/${name}`))).warnings.join('\n');
  expect(await said('coplanar-port')).toMatch(/port 1 .*"coplanar: true" may be meant/);
  expect(await said('false-leak-warning')).toBe('');
});

test('a port that cannot be built is refused with its number, and its advice works', async () => {
  const board = (at) => ({ ...line(1, 12), ports: [line(1, 12).ports[0], { layer: 'top', at }] });
  let message = '';
  try {
    layoutOf(projectOf(board([9, 0])));
  } catch (error) {
    message = error.message;
  }
  const [, x, y] = /^board.yaml:1:\d+: port 2 .* such as \((.*), (.*)\)/.exec(message);
  expect((await solve(board([Number(x), Number(y)]))).warnings).toEqual([]);
});

test.each([2, 3])(
  '%d feeds side by side keep their symmetry, and one S at 4 GHz, whatever the sweep',
  async (count) => {
    const starts = Array.from({ length: count }, (_, n) => 1.461 * n);
    const board = {
      stack: microstrip(1.27, 10.2),
      shapes: starts.map((y) => ({ layer: 'top', rect: [0, y, 20, y + 1.27] })),
      ports: starts.flatMap((y) => [0, 20].map((x) => ({ layer: 'top', at: [x, y + 0.635] }))),
    };
    const mirrors = [(port) => port ^ 1, (port) => 2 * (count - 1 - (port >> 1)) + (port & 1)];
    const alone = (await solve({ ...board, sweep: sweep(4) })).network.s;
    for (const start of [0.02, 0.2, 0.21, 0.3, 1, 3]) {
      const { s } = (await solve({ ...board, sweep: sweep(start, 4, 20) })).network;
      for (const image of mirrors) {
        const mirrored = s.map((own) => own.map((row, i) => row.map((_, j) => own[image(i)][image(j)])));
        expect(worstDifference(s, mirrored)).toBeLessThan(0.001);
      }
      expect(worstDifference(s.slice(-1), alone)).toBeLessThan(0.001);
    }
    // A higher top frequency also makes the mesh finer.
    expect(
      worstDifference((await solve({ ...board, sweep: sweep(4, 6, 9) })).network.s.slice(0, 1), alone),
    ).toBeLessThan(0.01);
  },
);
