// What programs and stored files can rely on, as one build shows it. released.json is this, for the first release:
//   node tests/promises/surface.mjs FOLDER-OF-THAT-BUILD > tests/promises/released.json
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const project = (name) => resolve(`tests/promises/released/${name}.yaml`);
const [STUB, PAIR] = [project('quarter-wave'), project('pair-aperture')];
const FILTER = resolve('tests/reference/four-pole.s2p');
const CALLS = {
  solve: [project('dual-band-filter-dgs'), '--mesh', 'coarse'],
  modes: [PAIR, '--mesh', 'coarse'],
  mesh: [STUB],
  coupling: [PAIR, '--vary', 'dy=3', '--mesh', 'coarse'],
  sweep: [STUB, '--vary', 'length=18'],
  tune: [project('dual-band-filter-dgs'), '--rounds', '1', '--mesh', 'coarse'],
  tolerance: [STUB, '--er', '0.1', '--samples', '2'],
  converge: [STUB],
  synth: ['--order', '4', '--center', '2GHz', '--bandwidth', '80MHz', '--zero', '2'],
  line: ['--height', '1', '--er', '4', '--frequency', '1GHz'],
  sir: ['--f1', '2GHz', '--f2', '4.4GHz', '--height', '1', '--er', '4', '--z1', '80'],
  compare: [FILTER, FILTER],
};

/** Each leaf's path and type. */
function keysOf(value, path = '') {
  if (value === null || value === undefined) return [];
  if (ArrayBuffer.isView(value) || typeof value !== 'object')
    return [`${path}: ${ArrayBuffer.isView(value) ? value.constructor.name : typeof value}`];
  return [
    ...new Set(
      Object.entries(value).flatMap(([key, item]) =>
        keysOf(item, Array.isArray(value) ? `${path}[]` : `${path}.${key}`),
      ),
    ),
  ];
}

/** Every key that a project may have. */
const schemaKeys = (schema, path = '') => [
  ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
    `${path}.${key}`,
    ...schemaKeys(inner, `${path}.${key}`),
  ]),
  ...[schema.items, schema.additionalProperties, schema.anyOf]
    .flat()
    .flatMap((inner) => (inner ? schemaKeys(inner, path) : [])),
];

export async function surfaceOf(build) {
  const cwd = mkdtempSync(join(tmpdir(), 'stackwave-'));
  const run = (...args) =>
    spawnSync(process.execPath, [resolve(build, 'dist/cli.js'), ...args], { cwd, encoding: 'utf8', maxBuffer: 1 << 28 })
      .stdout;
  const library = await import(pathToFileURL(resolve(build, 'dist/index.js')).href);
  const commands = [...Object.keys(CALLS), 'convert', 'export', 'view'];
  const solved = await library.solve(library.loadProject(STUB));
  const returned = {
    solve: solved,
    currents: await solved.currents(solved.frequencies[0]),
    findModes: await library.findModes(library.loadProject(STUB)),
    couplingCurve: await library.couplingCurve(library.loadProject(PAIR), 'dy', [3], { mesh: 'coarse' }),
    parseTouchstone: library.parseTouchstone(library.formatTouchstone(solved), 'a.s2p'),
  };
  const names = [
    ...commands.flatMap((name) =>
      run(name, '--help')
        .match(/(?<=^ {2})--[\w-]+(?: [<[])?/gm)
        .map((flag) => `${name} ${flag}`),
    ),
    ...Object.entries(CALLS).flatMap(([name, args]) =>
      keysOf(JSON.parse(run(name, ...args, '--json')), `${name} --json `),
    ),
    ...keysOf({ ...library }, 'library'),
    ...keysOf(returned, 'returned'),
    ...new Set(schemaKeys(JSON.parse(readFileSync(resolve(build, 'stackwave.schema.json'))), 'project')),
  ];
  // S11 and S21 at seven points, or the modes in GHz.
  const results = {};
  for (const file of readdirSync('tests/promises/released').filter((name) => name.endsWith('.yaml'))) {
    const path = project(file.slice(0, -5));
    const { s, modes } = JSON.parse(run(path === PAIR ? 'modes' : 'solve', path, '--json'));
    const sampled =
      s &&
      [0, 1, 2, 3, 4, 5, 6].flatMap((n) => s[Math.round((n * (s.length - 1)) / 6)].flatMap(([{ re, im }]) => [re, im]));
    results[file] = (sampled ?? modes.map(({ frequency }) => frequency / 1e9)).map((x) => Number(x.toFixed(4)));
  }
  rmSync(cwd, { recursive: true });
  return { names, results };
}

if (process.argv[1].endsWith('surface.mjs')) console.log(JSON.stringify(await surfaceOf(process.argv[2])));
