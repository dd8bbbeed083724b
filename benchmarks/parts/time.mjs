// The TDR and the SPICE model of a stepped line, as scikit-rf and ngspice see them.
import { pathToFileURL } from 'node:url';
import { formatTouchstone, parseProject, solve, spice, tdr } from '../../dist/index.js';
import { bundled, hasModule, PYTHON, printTable, scratch, timed, write } from '../support.mjs';

const copper = { conductivity: 5.8e7, thickness: 0.035 };
const BOARD = {
  version: 2,
  units: 'mm',
  stack: [
    { metal: 'top', ...copper },
    { dielectric: 'core', thickness: 0.25, er: 3.5, tand: 0.004, at: '10 GHz' },
    { ground: 'gnd', ...copper },
  ],
  shapes: [
    { layer: 'top', rect: [0, -0.26, 30, 0.26] },
    { layer: 'top', rect: [10, -0.7, 22, 0.7] },
  ],
  ports: [0, 30].map((x) => ({ layer: 'top', at: [x, 0] })),
  sweep: { start: '0 Hz', stop: '20 GHz', points: 201 },
};

export async function run() {
  if (!hasModule('skrf')) return console.log('\nWithout scikit-rf, the time domain is left out.');
  const { scatteringIn } = await import(pathToFileURL(bundled('tests/support/circuits.ts')).href);
  const network = await solve(parseProject(JSON.stringify(BOARD)));
  const [{ times, impedance, rise }, { text, order }] = [await tdr(network, { rise: 6e-11 }), await spice(network)];
  const model = {
    ...network,
    frequencies: network.frequencies.slice(1),
    s: scatteringIn(scratch, text, [50, 50], 'lin 200 1e8 2e10'),
  };
  const files = [write('data.s2p', formatTouchstone(network)), write('model.s2p', formatTouchstone(model))];
  const other = JSON.parse(
    timed(PYTHON, ['benchmarks/judge.py', ...files, String(rise)])
      .output.trim()
      .split('\n')
      .at(-1),
  );
  const gaps = times.map((t, n) => Math.abs(impedance[n] - other.impedance[other.times.findIndex((own) => own >= t)]));
  printTable('Against scikit-rf', [
    ['Largest difference of the TDR, Ω', "The model's order", 'Its largest ΔS in ngspice', 'Passive'],
    [Math.max(...gaps), order, other.error, String(other.passive)],
  ]);
}
