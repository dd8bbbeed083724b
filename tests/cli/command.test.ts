import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parseProject } from '../../geometry/project/project.js';
import { loadProject } from '../../node/files.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { CLI, line, microstrip, scratch, solve, stackwave, sweep, worstDifference } from '../support/boards.js';
import { view } from '../support/browser.js';

const folder = scratch();
const at = (name) => join(folder, name);
const GOOD = readFileSync('examples/slot-transition.yaml', 'utf8');

test.each([
  ['thickness: 0.762, er', 'thikness: 0.762, er', /:10:\d+: unknown key "thikness". Did you mean "thickness"/],
  ['layer: bottom, rect', 'layer: botom, rect', /:16:\d+: unknown layer "botom". Did you mean "bottom"/],
  ['0.762', '-0.762', /:10:\d+: thickness must be above zero/],
  ['at: [-8, 0]', 'at: [-3, 0]', /:19:\d+: port 1 is on no edge/],
  [
    'rect: [-8, -w / 2, stub, w / 2]',
    'polygon: [[0, 0], [2, 2], [2, 0], [0, 2]]',
    /:15:\d+: .*crosses itself at \(1, 1\)/,
  ],
  ['start: 1 GHz', 'start: 20 GHz', /:21:\d+: the sweep runs backward/],
  ['start: 1 GHz', 'start: 1', /needs a unit/],
  ['stub: 5', 'stub: slott', /:6:\d+: unknown parameter "slott". Did you mean "slot"/],
  ['stub: 5', 'stub: stub + 1', /circular parameters/],
  ['w: 1.83', 'w: 1,83', /decimal comma/],
  ['version: 2', 'version: 3', /:2:\d+: .*newer/],
  ['points: 221', 'points: 1e7', /limit of 20001/],
  ['units: mm', 'units: in', /limit is 70000/],
  ['slot: 14', `slot: ${'['.repeat(5000)}`, /nested deeper/],
])('%s made %s is refused with its place', (before, after, message) => {
  writeFileSync(at('bad.yaml'), GOOD.replace(before, after));
  writeFileSync(at('kept.s2p'), 'earlier');
  const { status, stdout, stderr } = stackwave(folder, 'solve', 'bad.yaml', '--out', 'kept.s2p');
  expect([status, stdout, readFileSync(at('kept.s2p'), 'utf8')]).toEqual([2, '', 'earlier']);
  expect(stderr).toMatch(/^error: bad.yaml:.*\n$/);
  expect(stderr).toMatch(message);
});

test('encodings and spellings of one project give one layout', () => {
  const read = (source) => ({ ...layoutOf(parseProject(source)), place: 0 });
  const forms = [
    `\uFEFF${GOOD}`,
    GOOD.replaceAll('\n', '\r\n'),
    Buffer.from(`\uFEFF${GOOD}`, 'utf16le'),
    Buffer.from(GOOD, 'utf16le').swap16(),
    GOOD.replace('1 GHz', '1ghz'),
    GOOD.replace('1 GHz', '1000 MHz'),
  ];
  for (const form of forms) expect(read(form)).toEqual(read(GOOD));
});

test('every example lays out without a note', () => {
  for (const name of readdirSync('examples').filter((own) => own.endsWith('.yaml')))
    expect(layoutOf(loadProject(`examples/${name}`)).notes).toEqual([]);
});

test('a goal outside the sweep is left out, with a warning', () => {
  writeFileSync(
    at('goal.yaml'),
    `${GOOD.replace('221', '3')}goals: [{ s: S11, from: 11 GHz, to: 14 GHz, below: -10 }]`,
  );
  const { goals, warnings } = JSON.parse(stackwave(folder, 'solve', 'goal.yaml', '--json').stdout);
  expect([goals, warnings[0]]).toEqual([[], expect.stringMatching(/goal 1 reaches outside/)]);
});

test('doubtful feeds get a warning that says what to change', async () => {
  expect((await solve({ stack: microstrip(1.6, 4.4), ...line(8, 4), sweep: sweep(9) })).warnings.join()).toMatch(
    /second mode.*Narrow the feed/,
  );
  const strip = line(1.83, 6);
  const blocked = (x) => solve({ ...strip, shapes: [...strip.shapes, { layer: 'top', rect: [x, -2, x + 1, 2] }] });
  expect((await blocked(13)).warnings.join()).toMatch(/port 2 is poorly calibrated/);
  await expect(async () => blocked(7)).rejects.toThrow(/meets metal/);
});

test('solve writes every kind of file, the same on one thread and on two, and names stay text', () => {
  writeFileSync(at('a<b>.yaml'), GOOD.replaceAll('bottom', '"<script>"').replace('points: 221', 'points: 12'));
  const files = ['--out', 'a.s2p', '--plot', 'a.svg', '--layout', 'b.svg', '--vtk', 'a.vtk', '--at', '4GHz'];
  const [one, two] = [['1'], ['2', ...files]].map((more) =>
    JSON.parse(stackwave(folder, 'solve', 'a<b>.yaml', '--json', '--threads', ...more).stdout),
  );
  expect(worstDifference(one.s, two.s)).toBeLessThan(1e-4);
  expect(readFileSync(at('a.svg'), 'utf8') + readFileSync(at('b.svg'), 'utf8')).not.toMatch(/<script|<b>/);
  expect(readFileSync(at('a.vtk'), 'utf8')).toMatch(/gnd upper face[\s\S]*VECTORS J_re[\s\S]*VECTORS E_im/);
  expect(stackwave(folder, 'convert', 'a.s2p', 'a.csv').status).toBe(0);
  expect(Number(readFileSync(at('a.csv'), 'utf8').split('\n')[4].split(',')[5])).toBeCloseTo(two.s[3][1][0].re, 8);
  stackwave(folder, 'convert', 'a.s2p', 'a.ts', '--impedance', '75');
  expect(JSON.parse(stackwave(folder, 'compare', 'a.s2p', 'a.ts', '--json').stdout).bands[1].centreChange).toBeCloseTo(
    0,
    4,
  );
});

test('Ctrl-C leaves the earlier file whole', async () => {
  mkdirSync(at('stopped'));
  writeFileSync(at('stopped/r.s2p'), 'earlier');
  const child = spawn(process.execPath, [
    CLI,
    'solve',
    'examples/dual-band-filter-dgs.yaml',
    '--mesh',
    'fine',
    '--threads',
    '1',
    '--out',
    at('stopped/r.s2p'),
  ]);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect([readdirSync(at('stopped')), readFileSync(at('stopped/r.s2p'), 'utf8')]).toEqual([['r.s2p'], 'earlier']);
});

test('solves in turn and side by side agree, and idle threads let the process end', async () => {
  const script = `import { loadProject, solve } from './dist/index.js';
    const at = async (stub) => (await solve(loadProject('examples/slot-transition.yaml'), { set: { stub }, threads: 2 })).s;
    const inTurn = [await at(4), await at(5)];
    const together = await Promise.all([at(4), at(5), at(-1e9).catch(({ name }) => name)]);
    console.log(JSON.stringify({ inTurn, together, last: await at(4) }));
    setTimeout(() => process.exit(3), 5000).unref();`;
  const { inTurn, together, last } = JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
  expect(worstDifference(inTurn[0], inTurn[1])).toBeGreaterThan(0.05);
  for (const [s, n] of [
    [together[0], 0],
    [together[1], 1],
    [last, 0],
  ])
    expect(worstDifference(s, inTurn[n])).toBeLessThan(1e-4);
  expect(together[2]).toBe('InputError');
});

const request = (url, path, headers = {}) =>
  new Promise((done) => get(url, { path, headers }, (response) => done(response.resume())));

test('the packed package solves, serves, and has a typed library', async () => {
  const packed = execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', folder], {
    encoding: 'utf8',
  })
    .trim()
    .split('\n')
    .at(-1);
  execFileSync('tar', ['xzf', packed], { cwd: folder });
  copyFileSync('examples/quarter-wave.yaml', at('q.yaml'));
  writeFileSync(
    at('package/use.mts'),
    `import { findModes, loadProject, solve } from 'stackwave';
    const project = loadProject('q.yaml');
    const [{ metrics }, { modes }] = [await solve(project), await findModes(project)];
    console.log((metrics.notch?.frequency ?? 0) / modes[0].frequency);`,
  );
  execFileSync(
    resolve('node_modules/.bin/tsc'),
    ['use.mts', '--strict', '--module', 'nodenext', '--target', 'es2022', '--skipLibCheck'],
    { cwd: at('package') },
  );
  expect(Number(execFileSync(process.execPath, ['package/use.mjs'], { cwd: folder }))).toBeCloseTo(1, 1);
  expect(existsSync(at('package/stackwave.schema.json'))).toBe(true);

  const { url, stop } = await view([at('q.yaml')], at('package/dist/cli.js'));
  try {
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    expect((await request(url, '/')).headers).toMatchObject({
      'cross-origin-opener-policy': 'same-origin',
      'cross-origin-embedder-policy': 'require-corp',
    });
    expect((await request(url, '/project.json', { host: 'elsewhere.example' })).statusCode).toBe(403);
    for (const path of ['/../cli.js', '/%2e%2e/cli.js', '/q.yaml'])
      expect((await request(url, path)).statusCode).toBe(404);
    expect(stackwave(folder, 'view', '--port', new URL(url).port)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/is in use/),
    });
  } finally {
    stop();
  }
});
