// A network of conductances, reduced to its ports by eliminating one node after another (Kron's reduction).
import { range } from '../../../common/numbers.js';

/** A sum of nodes' potentials, each with its weight. */
export type Terminal = [node: number, weight: number][];

/** A pivot this far under its first value is what rounding leaves of a piece that floats. */
const FLOATING = 1e-11;

export class Conductances {
  private readonly parents: number[] = [];
  private readonly blocks: { terminals: Terminal[]; entry(i: number, j: number): number }[] = [];

  /** A new node. */
  add(): number {
    return this.parents.push(this.parents.length) - 1;
  }

  private rootOf(node: number): number {
    let root = node;
    while (this.parents[root] !== root) root = this.parents[root] = this.parents[this.parents[root]];
    return root;
  }

  /** Joins two nodes by a perfect conductor. */
  short(a: number, b: number): void {
    this.parents[this.rootOf(a)] = this.rootOf(b);
  }

  /** Adds a symmetric matrix of conductances between the voltages of some terminals. */
  join(terminals: Terminal[], entry: (i: number, j: number) => number): void {
    this.blocks.push({ terminals, entry });
  }

  resistor(a: number, b: number, ohms: number): void {
    if (ohms) this.join([between(a, b)], () => 1 / ohms);
    else this.short(a, b);
  }

  /** The voltage of each terminal for 1 A into each. With Y the nodes' matrix and B the terminals', it is Bᵀ·Y⁺·B. */
  impedances(terminals: Terminal[]): number[][] {
    const nodes = this.parents.length;
    const rows = range(nodes + terminals.length).map(() => new Map<number, number>());
    const add = (i: number, j: number, value: number): void => {
      rows[i].set(j, (rows[i].get(j) ?? 0) + value);
    };
    // Nodes that are shorted must cancel exactly, and not to within rounding.
    const merged = (terminal: Terminal): Terminal => {
      const weights = new Map<number, number>();
      for (const [node, weight] of terminal)
        weights.set(this.rootOf(node), (weights.get(this.rootOf(node)) ?? 0) + weight);
      return [...weights].filter(([, weight]) => Math.abs(weight) > 1e-12);
    };
    for (const { terminals: given, entry } of this.blocks) {
      const own = given.map(merged);
      for (const [i, first] of own.entries())
        for (const [j, second] of own.entries())
          for (const [a, p] of first) for (const [b, q] of second) add(a, b, p * q * entry(i, j));
    }
    for (const [t, terminal] of terminals.entries()) {
      for (const [node, weight] of merged(terminal)) {
        add(node, nodes + t, weight);
        add(nodes + t, node, weight);
      }
    }
    const diagonal = range(nodes).map((n) => rows[n].get(n) ?? 0);
    // The nodes with the fewest neighbours go first, which keeps the rows short.
    for (let left = range(nodes).filter((n) => diagonal[n]), most = 4; left.length; most = Math.ceil(1.2 * most)) {
      left = left.filter((n) => {
        if (rows[n].size > most) return true;
        const pivot = rows[n].get(n) as number;
        rows[n].delete(n);
        const others = [...rows[n]];
        for (const [i, a] of others) {
          rows[i].delete(n);
          if (pivot > FLOATING * diagonal[n]) for (const [j, b] of others) add(i, j, (-a * b) / pivot);
        }
        return false;
      });
    }
    return terminals.map((_, i) => terminals.map((__, j) => -(rows[nodes + i].get(nodes + j) ?? 0)));
  }
}

/** The voltage from one node to another. */
export const between = (plus: number, minus: number): Terminal => [
  [plus, 1],
  [minus, -1],
];
