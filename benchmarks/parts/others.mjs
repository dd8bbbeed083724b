// Other people's boards, which are no part of the project. `OTHERS` names a folder with copies; see docs/accuracy.md.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseTouchstone } from '../../dist/index.js';
import { mismatch } from '../../tests/support/mismatch.mjs';
import { bundled, printTable, scratch, stackwave, timed, write } from '../support.mjs';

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

/** The measured files are P1P2.s2p and so on, beside the Gerber. The chart is the one in docs/accuracy.md. */
async function hybrid(gerber) {
  const copper = { conductivity: 5.85e7, thickness: '1.5 mil' };
  const project = {
    version: 2,
    units: 'in',
    stack: [
      { metal: 'top', ...copper },
      { dielectric: 'core', thickness: 0.062, er: 4.4, tand: 0.02 },
      { ground: 'gnd', ...copper },
    ],
    artwork: [{ file: gerber, layer: 'top' }],
    ports: [
      [0, 0],
      [1.2946, 0],
      [1.2946, -0.7803],
      [0, -0.7803],
    ].map((at) => ({ layer: 'top', at })),
    sweep: { start: '1.45 GHz', stop: '3.45 GHz', points: 801 },
  };
  const ours = stackwave(['solve', write('hybrid.yaml', JSON.stringify(project))], 1);
  const measured = [2, 3, 4].map((port) => networkIn(gerber.replace('cond.gbr', `P1P${port}.s2p`)));
  const levels = ({ s }, to) => s.map((rows) => 20 * Math.log10(Math.hypot(rows[to][0].re, rows[to][0].im)));
  const pairs = [0, 1, 2, 3].map((to) => [levels(ours, to), levels(measured[Math.max(0, to - 1)], Math.min(to, 1))]);
  const x = ours.frequencies.map((hertz) => hertz / 1e9);
  printTable('The branch-line hybrid', [
    ['', ...pairs.map((_, to) => `S${to + 1}1 at 2.45 GHz, dB`), 'Null of S41, GHz'],
    ...['Stackwave', 'Measured'].map((name, n) => [
      name,
      ...pairs.map((own) => own[n][400]),
      x[pairs[3][n].indexOf(Math.min(...pairs[3][n]))].toFixed(3),
    ]),
  ]);
  if (!process.env.PLOT) return;
  const { drawCharts } = await import(pathToFileURL(bundled('rf/plots/plot.ts')).href);
  const thin = (values) => values.filter((_, n) => n % 4 === 0);
  const curves = pairs.flatMap((own, to) =>
    own.map((y, n) => ({
      label: `S${to + 1}1${n ? ' measured' : ''}`,
      x: thin(x),
      y: thin(y),
      colour: to,
      dashed: !!n,
    })),
  );
  writeFileSync(
    process.env.PLOT,
    drawCharts('Branch-line hybrid', [{ xLabel: 'Frequency, GHz', yLabel: '|S|, dB', curves, floor: -40 }]),
  );
}

export async function run() {
  const folder = process.env.OTHERS;
  if (!folder || !existsSync(folder))
    return console.log("\nOTHERS names no folder, so other people's boards are left out.");
  const paths = readdirSync(folder, { recursive: true }).map((name) => resolve(folder, name));
  const named = (ending) => paths.filter((path) => path.endsWith(ending));
  sonnet(named('.son'));
  for (const path of named('cond.gbr')) await hybrid(path);
  for (const path of named('si-simulation-test-board-F_Cu.gbr')) interdigital(path.replace('-F_Cu.gbr', ''));
  for (const path of named('sma_thru.kicad_pcb')) launch(path, named('sma_thru_measured.s2p')[0]);
}
