// Where the Sommerfeld integrals are worked out, and how they are carried to the ends and middles of a table's intervals.

import { chebyshevNodes, lagrange, range } from '../../../common/numbers.js';
import type { Heap } from '../../runtime/heap.js';
import type { Records } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';

export interface Knots {
  /** The distances of the integrals. */
  rhos: number[];
  /** The distance of each knot, the rows of `rhos` that it and those before it need, and their records. */
  distances: number[];
  needs: number[];
  records: Records<typeof R.KNOT>;
}

/** A unit source's potential, and its (dG/dρ)/ρ. */
export const sourceAt = (rho: number, gradient: boolean): number =>
  (gradient ? -1 / (rho * rho) : 1) / (4 * Math.PI * rho);

const shares = new Map<number, number[][]>();

/** The weights that carry values at Chebyshev nodes to the ends of equal steps. */
function sharesOf(nodes: number, steps: number): number[][] {
  const [key, unit] = [100 * steps + nodes, chebyshevNodes(0, steps, nodes)];
  if (!shares.has(key))
    shares.set(
      key,
      range(steps + 1).map((i) => lagrange(unit, i)),
    );
  return shares.get(key) as number[][];
}

/** An octave has `steps` intervals, and `highest` is the greatest wavenumber in the stack. */
export function knotsFor(heap: Heap, origin: number, steps: number, reach: number, highest: number): Knots {
  const octaves = Math.max(3, Math.ceil(Math.log2(1 + reach / origin)));
  const records = heap.records(R.KNOT, 2 * steps * octaves + 1);
  const knots: Knots = { rhos: [], distances: [], needs: [], records };
  const { rhos, distances, needs } = knots;
  for (let octave = 0; octave < octaves; octave++) {
    const span = origin * 2 ** octave;
    const parts = Math.min(steps, 2 ** Math.max(0, Math.ceil(Math.log2((highest * span) / 6))));
    for (let part = 0; part < parts; part++) {
      const [low, length] = [span - origin + (span * part) / parts, span / parts];
      if (low > reach && octave > 2) break;
      const nodes = chebyshevNodes(low, low + length, 7 + Math.min(5, Math.floor(0.8 * highest * length)));
      const sources = [false, true].map((gradient) => nodes.map((rho) => sourceAt(rho, gradient)));
      sharesOf(nodes.length, (2 * steps) / parts).forEach((weights, i) => {
        if (i === 0 && distances.length) return;
        const rho = low + (span * i) / (2 * steps);
        const source = [0, 0];
        // Where the source is smooth it is interpolated with the rest, since there the images all but cancel it.
        for (let shape = 0; shape < 2; shape++) {
          source[shape] = octave < 2 ? sourceAt(Math.max(rho, origin / 8), shape > 0) : 0;
          for (let n = 0; octave >= 2 && n < nodes.length; n++) source[shape] += weights[n] * sources[shape][n];
        }
        records.set(distances.length, { first: rhos.length, count: nodes.length, source, weights });
        distances.push(rho);
        needs.push(rhos.length + nodes.length);
      });
      rhos.push(...nodes);
    }
  }
  return knots;
}
