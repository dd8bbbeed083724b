// Two lines that were measured for scikit-rf's examples. As there, the figures are those of 200 mm less 100 mm.
import { printTable, stackwave, write } from '../support.mjs';

const COPPER = { conductivity: 5.8e7, thickness: 0.05 };
const GIGAHERTZ = [1, 2, 3, 5];

const LINES = {
  microstrip: { board: { er: 4.42, tand: 0.0158 }, strips: [[-1.5, 1.5]] },
  'grounded coplanar': {
    board: { er: 4.421, tand: 0.0167 },
    strips: [
      [-0.85, 0.85],
      [1.35, 4],
      [-4, -1.35],
    ],
  },
};

function throughOf({ board, strips }, length) {
  const coplanar = strips.length > 1;
  const project = {
    version: 2,
    units: 'mm',
    stack: [
      { metal: 'top', ...COPPER },
      { dielectric: 'core', thickness: 1.55, at: '1 GHz', ...board },
      { ground: 'gnd', ...COPPER },
    ],
    shapes: strips.map(([from, to]) => ({ layer: 'top', rect: [0, from, length, to] })),
    // The example does not give its side grounds or their vias.
    vias: (coplanar ? [-2.5, 2.5] : []).map((y) => ({
      from: 'top',
      to: 'gnd',
      at: [2, y],
      diameter: 0.6,
      count: length / 4,
      step: [4, 0],
    })),
    ports: [0, length].map((x) => ({ layer: 'top', at: [x, 0], coplanar })),
    sweep: { start: '1 GHz', stop: '5 GHz', points: 5 },
  };
  return stackwave(['solve', write('line.yaml', JSON.stringify(project))], 1);
}

export function run() {
  const rows = Object.entries(LINES).flatMap(([name, line]) => {
    const [short, long] = [100, 200].map((length) => throughOf(line, length));
    const decibels = ({ s }, n) => 20 * Math.log10(Math.hypot(s[n][1][0].re, s[n][1][0].im));
    return [
      [`${name}: ε_eff`, ...GIGAHERTZ.map((f) => short.feeds[0].effectivePermittivity[f - 1].toFixed(3))],
      ['dB per 100 mm', ...GIGAHERTZ.map((f) => (decibels(short, f - 1) - decibels(long, f - 1)).toFixed(2))],
    ];
  });
  printTable('Lines on 1.55 mm of FR-4', [['GHz', ...GIGAHERTZ], ...rows]);
}
