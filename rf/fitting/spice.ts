// A macromodel as a subcircuit of resistors, capacitors and voltage-controlled current sources.
import { range } from '../../common/numbers.js';
import { formatHertz, oneLine, rounded } from '../../common/text.js';
import type { Network } from '../network.js';
import { fitMacromodel } from './macromodel.js';

export interface Subcircuit {
  text: string;
  /** The number of poles, and the largest |ΔS| from the data. */
  order: number;
  error: number;
  warnings: string[];
}

/**
 * The waves a and b of each port are voltages on nodes of their own, with a = V/√Z0 − b. A port is Z0 beside a source of
 * 2·b/√Z0. Each a drives a node for each term of the model, and each b sums those.
 */
export function subcircuitOf(network: Network, title = 'board'): Subcircuit {
  const { frequencies, impedances } = network;
  const { model, top, order, error } = fitMacromodel(network);
  const name = title.replace(/\W+/g, '_').replace(/^(?![a-z])/i, 'm');
  const lines: string[] = [];
  const add = (kind: string, nodes: string, value: number): void => {
    if (value) lines.push(`${kind}${lines.length + 1} ${nodes} ${value.toExponential(14)}`);
  };
  const load = (kind: 'R' | 'C', node: string, value: number): void => add(kind, `${node} ref`, value);
  const drive = (node: string, by: string, siemens: number): void => add('G', `ref ${node} ${by} ref`, siemens);
  for (const [n, ohms] of impedances.entries()) {
    const [pin, a, b] = ['p', 'a', 'b'].map((kind) => kind + (n + 1));
    load('R', pin, ohms);
    drive(pin, b, 2 / Math.sqrt(ohms));
    load('R', b, 1);
    load('R', a, 1);
    drive(a, pin, 1 / Math.sqrt(ohms));
    drive(a, b, -1);
    const terms = [a];
    for (const pole of model.poles) {
      const [decay, turn] = [-pole.re / pole.abs(), pole.im / pole.abs()];
      const nodes = range(pole.im ? 2 : 1).map((k) => `x${n + 1}_${terms.length + k}`);
      for (const [k, node] of nodes.entries()) {
        load('C', node, 1 / (2 * Math.PI * top * pole.abs()));
        load('R', node, 1 / decay);
        if (pole.im) drive(node, nodes[1 - k], k ? -turn : turn);
      }
      drive(nodes[0], a, decay);
      terms.push(...nodes);
    }
    for (const to of range(impedances.length))
      for (const [t, node] of terms.entries()) drive(`b${to + 1}`, node, model.residues[to * impedances.length + n][t]);
  }
  const warnings = [
    ...(error > 0.005
      ? [
          `the model misses the data by up to ${rounded(error, 2)} in S. The data may be noisy, slightly active, or too coarse. Add points, or narrow its range.`,
        ]
      : []),
    ...(frequencies[0] > 0
      ? [
          `the data starts at ${formatHertz(frequencies[0])}, so below that, and at DC, the model is only a passive guess.`,
        ]
      : []),
  ];
  const heading = [
    `* Stackwave: ${oneLine(title).replace(/[^ -~]/g, '?')}, passive, from ${formatHertz(frequencies[0])} to ${formatHertz(top)}`,
    `* ${order} poles, and S within ${rounded(error, 2)}. The pins are the ports in order, then the reference.`,
    `.subckt ${name} ${impedances.map((_, n) => `p${n + 1}`).join(' ')} ref`,
  ];
  return { text: `${[...heading, ...lines, `.ends ${name}`].join('\n')}\n`, order, error, warnings };
}
