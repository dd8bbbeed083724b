// The faults of tests/faults that show in what a command prints or writes.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, scratch, stackwave } from '../support/boards.js';
import { KICAD } from '../support/samples.js';

const folder = scratch();
cpSync('tests/faults', folder, { recursive: true });
const run = (line) => stackwave(folder, ...line.split(' '));
const read = (name) => readFileSync(join(folder, name), 'utf8');

test('no command writes over its input', () => {
  const before = read('export-overwrites.dxf');
  for (const line of [
    'export export-overwrites.yaml --out .',
    'solve export-overwrites.yaml --plot export-overwrites.dxf',
  ])
    expect(run(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(/would replace/) });
  expect(read('export-overwrites.dxf')).toBe(before);
});

test('a missed coupling target still gives the table and the plot', () => {
  const { stdout, stderr } = run(
    'coupling coupling-target.yaml --vary s=0.3:0.6:3 --target 0.01 --plot k.svg --mesh coarse',
  );
  expect(stdout).toMatch(/fp1/);
  expect(stderr).toMatch(/greater|larger|raise|above|beyond/i);
  expect(existsSync(join(folder, 'k.svg'))).toBe(true);
});

test('reports say what is so', () => {
  expect(run('solve band-below-6-db.yaml').stdout).toMatch(/No pass band/);
  expect(run('solve false-leak-warning.yaml').stderr).toBe('');
  expect(run('mesh resonators-overlap.yaml').stdout).toMatch(/pieces: 1 on top/);
  run('solve ts-name.yaml --out x.ts');
  expect(read('x.ts')).toMatch(/\[Version\] 2.0/);
  expect(run('convert one-as-two.s2p x.csv').status).toBe(2);
});

test('a layout is drawn though its port is wrong', () => {
  expect(run('mesh port-inside-feed.yaml --out wrong.svg').status).toBe(2);
  expect(read('wrong.svg')).toMatch(/<svg/);
});

test.runIf(process.platform === 'linux')('a solve runs under the address limit of a batch queue', () => {
  const command = 'ulimit -v 8000000; exec "$0" "$1" solve small-via.yaml';
  expect(spawnSync('sh', ['-c', command, process.execPath, CLI], { cwd: folder }).status).toBe(0);
});

test('a KiCad board is imported, solved and handed back', () => {
  writeFileSync(join(folder, 'a.kicad_pcb'), KICAD);
  expect(run('import a.kicad_pcb --out a.yaml --port J1 --port J2 --sweep 1GHz:2GHz:3').status).toBe(0);
  expect(JSON.parse(run('solve a.yaml --json').stdout).unknowns).toBeGreaterThan(100);
  run('export a.yaml --out fab');
  expect(read('fab/a.kicad_mod')).toMatch(/\(pad "2"/);
});
