// Other people's boards, which are no part of the project. `OTHERS` names a folder with copies; see docs/accuracy.md.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseTouchstone } from '../../dist/index.js';
import { mismatch } from '../../tests/support/mismatch.mjs';
import { printTable, scratch, stackwave, timed, write } from '../support.mjs';

const networkIn = (path) => parseTouchstone(readFileSync(path), path).network;
const magnitudes = ({ frequencies, s }) => ({
  frequencies,
  s: s.map((matrix) => matrix.map((row) => row.map(({ re, im }) => ({ re: Math.hypot(re, im), im: 0 })))),
});

function imported(path, ...flags) {
  const out = join(scratch, `${basename(path)}.yaml`);
  timed(process.execPath, ['dist/cli.js', 'import', path, '--out', out, ...flags]);
  return stackwave(['solve', out], 1);
}

function sonnet(paths) {
  const rows = paths.map((path) => {
    const ours = imported(path);
    const error = mismatch(magnitudes(networkIn(path.replace(/son$/, 's2p'))), magnitudes(ours));
    return [basename(path), ours.unknowns, ours.seconds, error];
  });
  printTable('Against Sonnet', [['Project', 'Unknowns', 'Seconds', 'Δ|S|'], ...rows]);
}

function launch(path, measured) {
  const ours = imported(path, '--port', 'X1.1', '--port', 'X2.1', '--sweep', '1GHz:6GHz:51');
  const through = ({ frequencies, s }) =>
    [1e9, 3e9, 5e9].map((hertz) => {
      const { re, im } = s[frequencies.findIndex((own) => own >= hertz * 0.9999)][1][0];
      return (20 * Math.log10(Math.hypot(re, im))).toFixed(2);
    });
  printTable(`sma_thru: ${ours.unknowns} unknowns, ${ours.seconds.toFixed(0)} s`, [
    ['S21, dB', '1 GHz', '3 GHz', '5 GHz'],
    ['Measured', ...through(networkIn(measured))],
    ['Stackwave', ...through(ours)],
  ]);
}

function interdigital(stem) {
  const crop = [100, -134, 138, -117];
  const copper = { conductivity: 5.8e7, thickness: 0.035 };
  const rows = [0.02, 0.01].map((tand) => {
    const project = {
      version: 2,
      units: 'mm',
      stack: [
        { dielectric: 'mask', thickness: 0.01, er: 3.5, tand: 0.02 },
        { metal: 'top', ...copper },
        { dielectric: 'core', thickness: 1.32, er: 4.18, tand },
        { ground: 'gnd', ...copper },
      ],
      artwork: [
        { file: `${stem}-F_Cu.gbr`, layer: 'top', crop, tolerance: 0.05 },
        { file: `${stem}-PTH.drl`, from: 'top', to: 'gnd', offset: [93.75, -135.07], crop },
      ],
      ports: [100, 138].map((x) => ({ layer: 'top', at: [x, -127.62] })),
      sweep: { start: '2.5 GHz', stop: '4.5 GHz', points: 201 },
    };
    const { unknowns, seconds, metrics } = stackwave(['solve', write('filter.yaml', JSON.stringify(project))], 1);
    const [{ lower, upper, insertionLoss }] = metrics.bands;
    return [tand, unknowns, seconds, (lower / 1e9).toFixed(3), (upper / 1e9).toFixed(3), insertionLoss];
  });
  printTable('The interdigital filter', [
    ['tan δ', 'Unknowns', 'Seconds', 'From, GHz', 'To', 'Least loss, dB'],
    ...rows,
  ]);
}

export function run() {
  const folder = process.env.OTHERS;
  if (!folder || !existsSync(folder))
    return console.log("\nOTHERS names no folder, so other people's boards are left out.");
  const paths = readdirSync(folder, { recursive: true }).map((name) => resolve(folder, name));
  const named = (ending) => paths.filter((path) => path.endsWith(ending));
  sonnet(named('.son'));
  for (const path of named('si-simulation-test-board-F_Cu.gbr')) interdigital(path.replace('-F_Cu.gbr', ''));
  for (const path of named('sma_thru.kicad_pcb')) launch(path, named('sma_thru_measured.s2p')[0]);
}
