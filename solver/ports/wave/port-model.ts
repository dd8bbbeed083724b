// From the strips of a feed to its ports. A channel is a pattern of currents on the strips. Each port drives one, and
// the rest are the other modes of the cross-section, which leave unreflected.
import { complex } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import type { Edge } from '../../../geometry/board/edges.js';
import { groundDistances } from '../../../geometry/board/stack.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { Feed } from '../../../geometry/mesh/mesh.js';

export interface PortModel {
  /** A column for each channel, with its current on each strip. The ports' own come first. */
  channels: Matrix;
  /** For each channel, the port that it belongs to. */
  owners: number[];
  driven: number;
  /** Whether its strips are slots, so that current and voltage change places. */
  magnetic: boolean;
}

/**
 * Without a ground, every channel has no net current, as behind an ideal balun. Two slots likewise have no net
 * voltage, as under an air bridge. What these shut out is no guided wave of the port, but an antenna's.
 */
export function portModelOf({ stack, ports }: Layout, feed: Feed): PortModel {
  const { ground, level } = stack.conductors[feed.strips[0].conductor];
  const grounded = !ground && Math.min(...groundDistances(stack, level)) < Infinity;
  type Channel = { owner: number; currents: Record<number, number> };
  const [own, others]: Channel[][] = [[], []];
  const sides = new Map<number, number>();
  for (const { port, strips } of feed.ports) {
    const { form } = ports[port].site as Edge;
    const [a, b, c] = strips;
    if (form === 'plain') own.push({ owner: port, currents: { [a]: 1 } });
    else if (form === 'balanced' || ground) {
      own.push({ owner: port, currents: { [a]: 1, [b]: -1 } });
      if (grounded) others.push({ owner: port, currents: { [a]: 0.5, [b]: 0.5 } });
    } else {
      own.push({ owner: port, currents: { [a]: 1, [b]: -0.5, [c]: -0.5 } });
      for (const side of [b, c]) if (!sides.has(side)) sides.set(side, port);
    }
  }
  [...sides].forEach(([side, owner], n, all) => {
    if (grounded) others.push({ owner, currents: { [side]: 1 } });
    else if (n) others.push({ owner, currents: { [side]: 1, [all[n - 1][0]]: -1 } });
  });
  const all = [...own, ...others];
  return {
    channels: Matrix.from(feed.strips.length, all.length, (s, m) => complex(all[m].currents[s] ?? 0)),
    owners: all.map(({ owner }) => owner),
    driven: own.length,
    magnetic: ground,
  };
}

/** The entries of a matrix in some rows and columns. */
export const pick = (matrix: Matrix, rows: number[], columns: number[]): Matrix =>
  Matrix.from(rows.length, columns.length, (i, j) => matrix.get(rows[i], columns[j]));

/**
 * The channels' currents in each port's own wave: one in its channel, and in the `others` what leaves those at no
 * voltage. So the grounds beside a coplanar strip are at the potential of the ground below.
 */
export function wavePatterns(impedance: Matrix, driven: number[], others: number[]): Matrix {
  const patterns = Matrix.from(impedance.rows, driven.length, (m, p) => complex(+(m === driven[p])));
  if (!others.length) return patterns;
  const induced = pick(impedance, others, others).solve(pick(impedance, others, driven));
  for (const [i, m] of others.entries())
    patterns.addBlock(m, 0, induced.block(i, 0, 1, driven.length).scale(complex(-1)));
  return patterns;
}

/** The impedance matrix of the ports' own waves. */
export const portImpedance = (impedance: Matrix, patterns: Matrix): Matrix =>
  patterns.transpose().mul(impedance).mul(patterns);
