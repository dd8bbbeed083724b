import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { linspace, range } from '../../common/numbers.js';
import { kirschningJansen } from '../../rf/lines/lines.js';
import { bandMetrics } from '../../rf/metrics.js';
import { decibels } from '../../rf/network.js';
import { traceCoupling } from '../../studies/coupling/coupling.js';
import { findPairs } from '../../studies/coupling/pairs.js';
import {
  CLI,
  COPPER,
  engine,
  line,
  microstrip,
  modesOf,
  percentOff,
  projectOf,
  scratch,
  solve,
  stackwave,
  sweep,
  textOf,
} from '../support/boards.js';

const folder = scratch();
const bar = (x, y, length = 18) => ({ layer: 'top', rect: [x, y, `${x} + ${length}`, `${y} + 1`] });
const PAIR = {
  parameters: { d: 0.4, other: 18 },
  shapes: [bar(-18, 0), bar('d', 0, 'other')],
  sweep: sweep(4.4, 5.8, 11),
};

test('k and Q from the modes match the peaks of a weakly fed solve', async () => {
  const stack = microstrip(0.762, 3.2, COPPER, { tand: 0.001 });
  const shapes = [bar(0, 0), bar(0, 2.2)];
  const found = await modesOf({ stack, shapes, sweep: sweep(4.4, 5.8, 2) });
  const [{ k }] = findPairs(found).pairs;
  const feeds = [
    { layer: 'top', rect: [-5, 0, -1.6, 1] },
    { layer: 'top', rect: [19.6, 2.2, 23, 3.2] },
  ];
  const ports = [
    { layer: 'top', at: [-5, 0.5] },
    { layer: 'top', at: [23, 2.7] },
  ];
  const { network } = await solve({ stack, shapes: [...shapes, ...feeds], ports, sweep: sweep(4.4, 5.8, 2801) });
  const levels = network.s.map(([, [s21]]) => decibels(s21));
  const peaks = range(2801).filter((n) => levels[n] > levels[n - 1] && levels[n] > levels[n + 1]);
  const [fp1, fp2] = peaks.map((n) => network.frequencies[n]);
  expect(percentOff(Math.abs(k), (fp2 ** 2 - fp1 ** 2) / (fp2 ** 2 + fp1 ** 2))).toBeLessThan(2);
  const [band] = bandMetrics(network, [{ entry: [1, 0], from: fp1, to: fp1, limit: -3, below: false }]).bands;
  expect(
    percentOff(
      band.centre / band.width,
      found.modes.find(({ frequency }) => percentOff(frequency, band.centre) < 0.3).q,
    ),
  ).toBeLessThan(5);
});

test('modes 0.1 % apart are told apart, and four equal ones are all found', async () => {
  const apart = await modesOf({
    shapes: [bar(0, 0), { layer: 'top', rect: [30, 20, 31, 38.019] }],
    sweep: sweep(4.4, 5.8, 2),
  });
  expect(apart.modes).toHaveLength(2);
  expect(percentOff(apart.modes[1].frequency, apart.modes[0].frequency)).toBeCloseTo(0.1, 1);
  const stack = [{ ground: 'roof' }, { dielectric: 'a', thickness: 0.5, er: 3.2 }, ...microstrip(0.5)];
  expect(
    (await modesOf({ stack, shapes: range(4).map((n) => bar(0, 8 * n)), sweep: sweep(4, 5.8, 2) })).modes,
  ).toHaveLength(4);
  expect((await modesOf({ shapes: [bar(0, 0)], sweep: sweep(1, 4, 2) })).modes).toEqual([]);
});

test('a curve is smooth, has the sign of its coupling, reaches its target, and survives detuning', async () => {
  const curve = await traceCoupling(
    engine,
    projectOf(PAIR),
    { name: 'd', values: linspace(0.2, 1, 9) },
    { target: { value: -0.012, band: 1 } },
  );
  const logs = curve.points.map(({ bands }) => Math.log(-bands[0].k));
  const steps = logs.slice(1).map((value, n) => value - logs[n]);
  for (const n of range(7)) expect(steps[n + 1]).toBeGreaterThan(steps[n]);
  expect(percentOff(curve.target.bands[0].k, -0.012)).toBeLessThan(0.3);
  const [alike, unlike] = (
    await traceCoupling(engine, projectOf(PAIR), { name: 'other', values: [18, 17.3] })
  ).points.map(({ bands }) => bands[0]);
  expect(unlike.fp2 - unlike.fp1).toBeGreaterThan(1.8 * (alike.fp2 - alike.fp1));
  expect(percentOff(unlike.k, alike.k)).toBeLessThan(5);
  const sign = (name) =>
    Math.sign(
      JSON.parse(
        stackwave('.', 'coupling', `examples/pair-${name}.yaml`, '--vary', 'd=1', '--state', folder, '--json').stdout,
      ).points[0].bands[0].k,
    );
  expect([sign('electric'), sign('magnetic')]).toEqual([-1, 1]);
});

test('external Q of a tapped half-wave line follows its formula', async () => {
  const shapes = [
    { layer: 'top', rect: [-18, 0, 18, 0.4] },
    { layer: 'top', rect: ['t - 0.2', -3, 't + 0.2', 0] },
  ];
  const board = {
    parameters: { t: 2 },
    stack: microstrip(0.17),
    shapes,
    ports: [{ layer: 'top', at: ['t', -3] }],
    sweep: sweep(2, 3.2, 2),
  };
  const [{ bands }] = (await traceCoupling(engine, projectOf(board), { name: 't', values: [2] })).points;
  expect(percentOff(bands[0].qe, Math.PI / (2 * Math.sin((Math.PI * 2) / 36) ** 2))).toBeLessThan(10);
});

function write(name, board) {
  writeFileSync(join(folder, name), typeof board === 'string' ? board : textOf(board));
  return name;
}
const run = (...args) => stackwave(folder, ...args, '--threads', '1');

test.each([
  [['--vary', 'dd=1:2:3'], /unknown parameter "dd". Did you mean "d"/],
  [['--vary', 'd=1:1:5'], /is empty/],
  [['--vary', 'd=0.5,1', '--target', '-0.5'], /out of reach/],
  [['--vary', 'd=0.5', '--set', 'other=3'], /no pair of modes/],
])('coupling %j says what is wrong', (flags, message) => {
  const { status, stderr } = run('coupling', write('pair.yaml', PAIR), ...flags);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test('a study that is killed resumes, shards merge, a failed point stays alone, and nothing stale is used', async () => {
  const study = ['sweep', write('study.yaml', PAIR), '--vary', 'other=16:19:7', '--json'];
  const whole = run(...study, '--state', 'whole').stdout;
  const child = spawn(process.execPath, [CLI, ...study, '--state', 'killed'], { cwd: folder });
  child.stderr.on('data', (text) => /point 3/.test(text) && child.kill('SIGKILL'));
  await once(child, 'exit');
  expect(readdirSync(join(folder, 'killed')).length).toBeLessThan(7);
  expect(run(...study, '--state', 'killed').stdout).toBe(whole);
  run(...study, '--state', 'one', '--shard', '1/2');
  expect(run(...study, '--state', 'one', '--merge').stderr).toMatch(/3 points are in none/);
  run(...study, '--state', 'two', '--shard', '2/2');
  expect(run(...study, '--state', 'one', '--merge', 'two').stdout).toBe(whole);
  write('study.yaml', { ...PAIR, stack: microstrip(0.762, 3.3) });
  expect(run(...study, '--state', 'whole', '--merge').status).toBe(2);
  const { status, stdout } = run('sweep', 'study.yaml', '--vary', 'other=0,18', '--json');
  const [failed, kept] = JSON.parse(stdout).points;
  expect([status, failed.error, failed.figures, kept.error]).toEqual([
    1,
    expect.stringMatching(/no area/),
    undefined,
    undefined,
  ]);
  expect(kept.figures).toEqual(
    JSON.parse(run('sweep', 'study.yaml', '--vary', 'other=18', '--json').stdout).points[0].figures,
  );
});

test("a sweep follows a grounded resonator's notch, which lies at a quarter wave", () => {
  const project = resolve('examples/quarter-wave.yaml');
  const { points } = JSON.parse(run('sweep', project, '--vary', 'length=16,20', '--state', 'notch', '--json').stdout);
  const [short, long] = points.map(({ figures }) => 299.79e3 / (4 * figures['notch, MHz']));
  // The quarter wave in free space grows by √ε_eff times the 4 mm, and ε_eff is near 2.45.
  expect(percentOff(long - short, 4 * Math.sqrt(2.45))).toBeLessThan(3);
});

test('tune meets its goal and keeps the comments; tolerance and converge describe the result', () => {
  const { shapes, ports } = line(1.83, 8);
  const rest = JSON.parse(
    textOf({ shapes: [...shapes, { layer: 'top', rect: [3.5, 0, 4.5, 'stub'] }], ports, sweep: sweep(3.5, 5.5, 101) }),
  );
  const text = `${Object.entries(rest)
    .map(([key, value]) => `${key}: ${JSON.stringify(value)}`)
    .join('\n')}
parameters:
  stub:   9.5  # a quarter wave
goals: [{ s: S21, from: 4.48 GHz, to: 4.52 GHz, below: -32 }]
tune: { stub: [8, 13] }
`;
  const tuned = JSON.parse(run('tune', write('stub.yaml', text), '--write', '--json').stdout);
  expect([tuned.met, tuned.solves < 12]).toEqual([true, true]);
  expect(readFileSync(join(folder, 'stub.yaml'), 'utf8')).toBe(text.replace('9.5 ', `${tuned.values.stub} `));
  const spread = JSON.parse(
    run('tolerance', 'stub.yaml', '--er', '0.1', '--etch', '20 um', '--samples', '8', '--json').stdout,
  );
  const denser = spread.causes.find(({ cause, amount }) => cause.startsWith('er') && amount > 0);
  const [before, after] = [3.2, 3.3].map((er) => kirschningJansen(1e-3, 0.762e-3, er, 4.5e9));
  const fall = 1 - denser.figures['first zero, MHz'] / spread.nominal['first zero, MHz'];
  expect(percentOff(fall, 1 - Math.sqrt(before / after))).toBeLessThan(5);
  expect(spread.yield.share).toBe(
    spread.samples.filter(({ figures }) => figures['worst goal margin, dB'] >= 0).length / 8,
  );
  const [zero, refined] = [[], ['--within', '0.5%']].map((more) =>
    JSON.parse(run('converge', 'stub.yaml', '--json', ...more).stdout).figures.find(({ name }) =>
      name.includes('zero'),
    ),
  );
  expect(zero.error).toBeGreaterThanOrEqual(2.5 * Math.abs(zero.values[2] - zero.values[1]));
  expect(refined.error / refined.values.at(-1)).toBeLessThan(0.005);
  expect(Math.abs(refined.values.at(-1) - zero.values[2])).toBeLessThan(zero.error);
});
