import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll } from 'vitest';
import { complex } from '../../common/complex.js';
import { parseProject } from '../../geometry/project/project.js';
import { createEngine } from '../../node/threads.js';
import { difference } from '../../rf/network.js';
import { layoutOf, solveLayout, solveModes } from '../../studies/solve/solve.js';

export const engine = createEngine(false);
export const COPPER = { conductivity: 5.8e7, thickness: 0.035 };

export const z = ({ re, im }) => complex(re, im);

export const microstrip = (thickness = 0.762, er = 3.2, copper = {}, more = {}) => [
  { metal: 'top', ...copper },
  { dielectric: 'core', thickness, er, ...more },
  { ground: 'gnd', conductivity: copper.conductivity, thickness: copper.thickness },
];
export const sweep = (start, stop = start, points = 1) => ({ start: `${start} GHz`, stop: `${stop} GHz`, points });
export const line = (width, length, layer = 'top') => ({
  shapes: [{ layer, rect: [0, -width / 2, length, width / 2] }],
  ports: [
    { layer, at: [0, 0] },
    { layer, at: [length, 0] },
  ],
});

export const textOf = (board) =>
  JSON.stringify({ version: 1, units: 'mm', stack: microstrip(), sweep: sweep(1), ...board });
export const projectOf = (board, files = {}) => parseProject(textOf(board), 'board.yaml', files);
export const solve = (board, options = {}) => solveLayout(engine, layoutOf(projectOf(board)), undefined, options);
export const modesOf = (board) => solveModes(engine, layoutOf(projectOf(board)));
export const worstDifference = (a, b) => Math.max(...a.map((s, n) => difference(s, b[n])));
export const percentOff = (value, wanted) => 100 * Math.abs(value / wanted - 1);

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'stackwave-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const CLI = resolve('dist/cli.js');
export const stackwave = (cwd, ...args) =>
  spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: 'utf8', maxBuffer: 1 << 28 });

/** Z0 and γ·length of a uniform line, from its S-parameters alone. */
export function lineOf([[s11], [s21]], ohms = 50) {
  const [even, odd] = [z(s11).add(z(s21)), z(s11).sub(z(s21))].map((r) =>
    r.plus(1).div(r.scale(-1).plus(1)).scale(ohms),
  );
  const impedance = even.mul(odd).sqrt();
  const tanh = odd.div(impedance);
  return { impedance: impedance.re, turn: tanh.plus(1).div(tanh.scale(-1).plus(1)).log() };
}
