// A limit on file size stands for a disk that fills in the middle of a write.
import { spawnSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as library from '../../dist/index.js';
import { writeTogether, writeWhole } from '../../node/files.js';
import { CLI, line, scratch, sweep, textOf } from '../support/boards.js';

const folder = scratch();
const at = (name) => join(folder, name);
const read = (name) => readFileSync(at(name), 'utf8');
const BOARD = `# ${'padding '.repeat(700)}\n${textOf({
  ...line(1.8, 8),
  shapes: [{ layer: 'top', rect: [0, '-w / 2', 8, 'w / 2'] }],
  parameters: { w: 1.8 },
  sweep: sweep(1, 2, 101),
  goals: [{ s: 'S11', from: '1 GHz', to: '2 GHz', below: -10 }],
  tune: { w: [1, 3] },
})}\n`;
writeFileSync(at('a.yaml'), BOARD);
const cramped = (command) =>
  spawnSync('sh', ['-c', `ulimit -f 4; exec "$0" "$1" ${command} --threads 1`, process.execPath, CLI], {
    cwd: folder,
    encoding: 'utf8',
  });

describe.runIf(process.platform === 'linux')('on a disk that fills', () => {
  test.each([
    ['tune a.yaml --write', 'a.yaml'],
    ['solve a.yaml --out old.s2p', 'old.s2p'],
  ])('%s fails, and leaves the old file', (command, name) => {
    writeFileSync(at(name), BOARD);
    const { status, stdout, stderr } = cramped(command);
    expect([status, read(name)]).toEqual([1, BOARD]);
    expect(stderr).toContain(`cannot write ${name}: the file would pass the limit`);
    expect(stdout).not.toMatch(/Wrote/);
    expect(readdirSync(folder).filter((own) => own.startsWith('.'))).toEqual([]);
  });

  test('output that is sent to a file fails too', () => {
    expect(cramped('solve a.yaml --json > out.json')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/cannot write the output/),
    });
  });

  test('a study keeps its results and says so, but a shard fails', () => {
    const { status, stdout } = cramped('sweep a.yaml --vary w=1.7,1.9 --json');
    const { points, warnings } = JSON.parse(stdout);
    expect([status, points.filter(({ figures }) => figures).length]).toEqual([0, 2]);
    expect(warnings.join()).toMatch(/2 of the finished points could not be saved in a.points/);
    const shard = cramped('sweep a.yaml --vary w=1.7,1.9 --shard 1/2');
    expect(shard.status).toBe(1);
    expect(shard.stderr).toMatch(/this shard is not saved/);
  });
});

test('no file of a set is replaced unless all can be', () => {
  writeWhole(at('first'), 'old');
  const files = [at('first'), at('missing/second')].map((path) => [path, 'new']);
  expect(() => writeTogether(files)).toThrow(/cannot write .*second/);
  expect(read('first')).toBe('old');
});

test.runIf(process.platform !== 'win32')('a replaced file keeps its links and its permissions', () => {
  symlinkSync('real', at('link'));
  writeWhole(at('link'), 'old');
  chmodSync(at('real'), 0o600);
  writeWhole(at('link'), 'new');
  expect(lstatSync(at('link')).isSymbolicLink()).toBe(true);
  expect([read('real'), statSync(at('real')).mode & 0o777]).toEqual(['new', 0o600]);
});

test('an error that onProgress throws rejects the call', async () => {
  const [project, error] = [library.parseProject(BOARD), new library.InputError('mine')];
  const failingAt = (stage) => ({
    threads: 1,
    onProgress(progress) {
      if (progress.stage.startsWith(stage)) throw error;
    },
  });
  await expect(library.solve(project, failingAt(''))).rejects.toBe(error);
  await expect(library.sweep(project, { w: [1.7, 1.9] }, failingAt('point 2'))).rejects.toBe(error);
  await expect(library.converge(project, failingAt('point 2'))).rejects.toBe(error);
  await expect(library.converge(project, { ...failingAt('mesh 2'), within: 0.01 })).rejects.toBe(error);
});
