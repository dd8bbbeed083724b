import { readFileSync } from 'node:fs';
import { printTable, reference, stackwave, write } from '../support.mjs';

export function run() {
  const open = readFileSync(reference('four-pole.yaml'), 'utf8');
  const air = (name) => `  - { dielectric: ${name}, thickness: 4, er: 1 }\n`;
  const boxed = open.replace(
    /^stack:\n((?: {2}- .*\n)+)/m,
    `box: { rect: [-10, -10.0725, 10, 10.0725] }\nstack:\n  - { ground: lid }\n${air('above')}$1${air('below')}  - { ground: floor }\n`,
  );
  // In turn, so that a busy machine slows both alike.
  const runs = Array.from({ length: 9 }, () =>
    [open, boxed].map((text) => stackwave(['solve', write('filter.yaml', text)], 1)),
  );
  const [before, after] = [0, 1].map((n) => runs.map((pair) => pair[n]).sort((a, b) => a.seconds - b.seconds)[4]);
  printTable('The four-pole filter in a housing', [
    ['Open, s', 'Boxed, s', 'Ratio'],
    [before.seconds, after.seconds, after.seconds / before.seconds],
  ]);
}
