// Differential and common modes of pairs of ports (Bockelman and Eisenstadt, 1995), named as Touchstone 2.0 does.

import { complex } from '../common/complex.js';
import { InputError } from '../common/errors.js';
import { Matrix } from '../common/matrix.js';
import { range } from '../common/numbers.js';
import { type Network, type Phasor, toMatrix, toPhasors } from './network.js';

/** The plus and the minus port, counted from 0. */
export type PortPair = [plus: number, minus: number];

/** The waves of each mode, such as D1,2, C1,2 or S3, from those of the ports. It is orthogonal. */
function modeMatrix(order: string[], impedances: number[]): Matrix {
  const ports = impedances.length;
  const m = new Matrix(order.length, ports);
  order.forEach((name, row) => {
    const [, kind, ...words] = /^(?:([DC])(\d+),(\d+)|S(\d+))$/.exec(name) ?? [];
    const own = words.filter(Boolean).map((word) => Number(word) - 1);
    if (own.some((port) => impedances[port] !== impedances[own[0]]))
      throw new InputError(`the ports of ${name} must exist, and have one impedance. Give both the same.`);
    for (const [n, port] of own.entries())
      if (port >= 0 && port < ports) m.set(row, port, complex((n && kind === 'D' ? -1 : 1) / Math.sqrt(own.length)));
  });
  if (order.length !== ports || m.mul(m.transpose()).sub(Matrix.identity(ports)).norm() > 1e-9)
    throw new InputError('the mixed-mode order must use each port once: as S1, or in a pair as both D1,2 and C1,2.');
  return m;
}

const turned = ({ s }: Network, m: Matrix): Phasor[][][] =>
  s.map((rows) => toPhasors(m.mul(toMatrix(rows)).mul(m.transpose())));

/** A differential mode is referred to twice its ports' impedance, and a common mode to half. */
export const modeImpedances = (order: string[], impedances: number[]): number[] =>
  order.map((name) => impedances[Number.parseInt(name.slice(1), 10) - 1] * ({ D: 2, C: 0.5 }[name[0]] ?? 1));

/** The differential modes, then the common ones, then the ports that are in no pair. */
export function toMixedMode(network: Network, pairs: PortPair[]): { network: Network; order: string[] } {
  const { impedances } = network;
  const order = [
    ...['D', 'C'].flatMap((kind) => pairs.map((pair) => kind + pair.map((port) => port + 1).join())),
    ...range(impedances.length).flatMap((port) => (pairs.flat().includes(port) ? [] : `S${port + 1}`)),
  ];
  const s = turned(network, modeMatrix(order, impedances));
  return { order, network: { ...network, impedances: modeImpedances(order, impedances), s } };
}

/** `network` holds the modes' S, with the ports' own impedances. */
export const toSingleEnded = (network: Network, order: string[]): Network => ({
  ...network,
  s: turned(network, modeMatrix(order, network.impedances).transpose()),
});
