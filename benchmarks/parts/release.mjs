import { readFileSync } from 'node:fs';
import { FILTER, largeBoard, printTable, RELEASE, reference, releasedCommand, timed, write } from '../support.mjs';

export function run() {
  const commands = [releasedCommand(), 'dist/cli.js'];
  const thick = readFileSync(FILTER, 'utf8')
    .replace('version: 2', 'version: 1')
    .replace('mesh: fine', '')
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
  const laps = Array.from({ length: 5 }, () =>
    commands.map((command) =>
      Number(timed(process.execPath, ['benchmarks/warm.mjs', command.replace('cli.js', 'index.js')]).output),
    ),
  );
  const warm = [0, 1].map((n) => laps.map((pair) => pair[n]).sort((a, b) => a - b)[2]);
  rows.push(['four-pole, warm library', ...warm, warm[1] / warm[0]]);
  printTable(`The whole command against ${RELEASE}, in medians`, [
    ['Case', `${RELEASE}, s`, 'Now, s', 'Ratio'],
    ...rows,
  ]);
}
