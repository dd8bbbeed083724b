// Z21/ω of a via in the middle of a line, which does not depend on a reference plane.
import { printTable, stackwave, write } from '../support.mjs';

/** Height, diameter and the line's width, in mm. */
const SIZES = [
  [0.1, 0.06, 0.12],
  [0.254, 0.3, 0.45],
  [0.6, 0.2, 0.8],
  [0.6, 0.45, 0.6],
  [0.6, 0.45, 1.32],
  [0.6, 0.8, 1.2],
];

function picohenries([height, diameter, width]) {
  const hertz = 1e8 / height;
  const project = {
    version: 2,
    units: 'mm',
    stack: [{ metal: 'top' }, { dielectric: 'core', thickness: height, er: 3.2 }, { ground: 'gnd' }],
    shapes: [{ layer: 'top', rect: [0, -width / 2, 10 * height, width / 2] }],
    vias: [{ from: 'top', to: 'gnd', at: [5 * height, 0], diameter }],
    ports: [0, 10 * height].map((x) => ({ layer: 'top', at: [x, 0] })),
    sweep: { start: `${hertz} Hz`, stop: `${hertz} Hz`, points: 1 },
  };
  const [[s11], [s21]] = stackwave(['solve', write('via.yaml', JSON.stringify(project))], 1).s[0];
  const [even, odd] = [1, -1].map((sign) => {
    const [re, im] = [s11.re + sign * s21.re, s11.im + sign * s21.im];
    return (100 * im) / ((1 - re) ** 2 + im ** 2);
  });
  return (1e12 * (even - odd)) / (4 * Math.PI * hertz);
}

export function run() {
  printTable("A via's inductance", [
    ['Height, diameter, line width, mm', 'pH'],
    ...SIZES.map((sizes) => [sizes.join(', '), picohenries(sizes)]),
  ]);
}
