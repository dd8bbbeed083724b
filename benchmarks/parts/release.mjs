// This build against the first release, built from the repository's history. Runs take turns, so both see the same machine.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { FILTER, largeBoard, printTable, reference, scratch, timed, write } from '../support.mjs';

const RELEASE = 'c1a94e3';

/** `STACKWAVE_RELEASE` names a folder in which it is built already. */
function releasedCommand() {
  const folder = process.env.STACKWAVE_RELEASE ?? scratch;
  if (!existsSync(join(folder, 'dist'))) {
    execSync(`git archive ${RELEASE} | tar x -C "${folder}"`);
    execSync('npm ci', { cwd: folder, stdio: 'ignore' });
  }
  return join(folder, 'dist/cli.js');
}

export function run() {
  const commands = [releasedCommand(), 'dist/cli.js'];
  const thick = readFileSync(FILTER, 'utf8')
    .replace('version: 2', 'version: 1')
    .replace(/metal: \w+,/g, '$& thick: true,');
  const cases = {
    ...Object.fromEntries(
      ['four-pole', 'u-dgs', 'sheen-lowpass', 'slot-transition'].map((name) => [
        name,
        ['solve', reference(`${name}.yaml`)],
      ]),
    ),
    'pair-aperture, modes': ['modes', reference('pair-aperture.yaml')],
    'the filter, thick': ['solve', write('thick.yaml', thick)],
    'twelve resonators': ['solve', write('large.yaml', largeBoard(12))],
  };
  const rows = Object.entries(cases).map(([name, args]) => {
    const runs = Array.from({ length: 9 }, () =>
      commands.map((command) => timed(process.execPath, [command, ...args]).seconds),
    );
    const [before, now] = [0, 1].map((n) => runs.map((pair) => pair[n]).sort((a, b) => a - b)[4]);
    return [name, before, now, now / before];
  });
  printTable(`The whole command against ${RELEASE}, median of nine`, [
    ['Case', `${RELEASE}, s`, 'Now, s', 'Ratio'],
    ...rows,
  ]);
}
