// Networks from circuit theory, and a subcircuit's S as ngspice finds it.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { range } from '../../common/numbers.js';

const chain = (...entries) => Matrix.from(2, 2, (i, j) => entries[2 * i + j]);
export const section = (ohms, seconds) => (omega) => {
  const [cos, sin] = [Math.cos(omega * seconds), Math.sin(omega * seconds)];
  return chain(complex(cos), complex(0, ohms * sin), complex(0, sin / ohms), complex(cos));
};
export const series = (impedanceAt) => (omega) => chain(complex(1), impedanceAt(omega), complex(0), complex(1));

/** Some two-ports one after another, between 50 Ω. */
export function cascade(frequencies, ...parts) {
  const s = frequencies.map((hertz) => {
    const m = parts.reduce((all, part) => all.mul(part(2 * Math.PI * hertz)), Matrix.identity(2));
    const [a, b, c, d] = [m.get(0, 0), m.get(0, 1).scale(1 / 50), m.get(1, 0).scale(50), m.get(1, 1)];
    const total = a.add(b).add(c).add(d);
    const through = complex(2).div(total);
    return [
      [a.add(b).sub(c).sub(d).div(total), through],
      [through, d.add(b).sub(c).sub(a).div(total)],
    ];
  });
  return { frequencies, impedances: [50, 50], s };
}

/** The columns that ngspice writes for the ports' voltages, with a source behind one port and the others matched. */
export function simulate(folder, text, impedances, driven, source, analysis) {
  const pins = impedances.map((_, n) => `n${n}`);
  const [deck, out] = ['deck.cir', 'out.txt'].map((name) => join(folder, name));
  const lines = [
    'test',
    text,
    `X1 ${pins.join(' ')} 0 ${/subckt (\w+)/.exec(text)[1]}`,
    `V1 in 0 ${source}`,
    ...pins.map((pin, n) => `R${n} ${pin} ${n === driven ? 'in' : 0} ${impedances[n]}`),
    ...[
      '.control',
      'set wr_singlescale',
      analysis,
      `wrdata ${out} ${pins.map((pin) => `v(${pin})`).join(' ')}`,
      'quit',
      '.endc',
      '.end',
    ],
  ];
  writeFileSync(deck, lines.join('\n'));
  execFileSync('ngspice', ['-b', deck], { stdio: 'ignore' });
  return readFileSync(out, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
}

/** S at each frequency of an AC analysis, such as "lin 11 1e9 2e9". */
export function scatteringIn(folder, text, impedances, steps) {
  const ports = range(impedances.length);
  const runs = ports.map((from) => simulate(folder, text, impedances, from, 'dc 0 ac 2', `ac ${steps}`));
  const entry = (n, to, from) =>
    complex(...runs[from][n].slice(1 + 2 * to, 3 + 2 * to))
      .plus(-(to === from))
      .scale(Math.sqrt(impedances[from] / impedances[to]));
  return runs[0].map((_, n) => ports.map((to) => ports.map((from) => entry(n, to, from))));
}
