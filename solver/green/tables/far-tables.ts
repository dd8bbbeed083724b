// The Green's functions out to many wavelengths, in double precision. They are tabulated over k0·ρ, so that one
// Sommerfeld rule serves every frequency sample.

import { complex } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { chebyshevNodes, range } from '../../../common/numbers.js';
import type { Sheet } from '../../../geometry/board/sheet.js';
import { gradientsOf, inSight } from '../../../geometry/board/sheet.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';
import type { Heap } from '../../runtime/heap.js';
import type { Records } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';
import { highestIndex } from '../materials.js';
import type { Medium } from '../medium.js';
import { integrate, sommerfeldRule } from './sommerfeld.js';

export interface FarTables {
  /** Where the panels meet, in k0·ρ. */
  bounds: number[];
  /** By the sheet of the source and then any other: the panels' polynomials, if the two couple. */
  pairs: (Matrix | undefined)[][];
}

/** The span of k0·ρ, and the index of the slowest wave that the Green's functions hold. */
export interface FarRange {
  low: number;
  high: number;
  index: number;
}

/** A panel ends at most this many times as far out as it starts, and spans at most so many radians. */
const RATIO = 2.5;
const RADIANS = 5;

export async function tabulateFar(
  engine: Engine,
  medium: Medium,
  sheets: Sheet[],
  sources: number[],
  samples: number[],
  { low, high, index }: FarRange,
): Promise<FarTables> {
  const { stack } = medium;
  const bounds = [low];
  for (let x = low; x < high; ) {
    x = Math.min(RATIO * x, x + RADIANS / index);
    bounds.push(x);
  }
  const panels = bounds.length - 1;
  const nodes = range(panels).flatMap((p) => chebyshevNodes(bounds[p], bounds[p + 1], R.FAR_TERMS));
  const rule = await sommerfeldRule(engine, nodes, 1, highestIndex(stack));
  const wanted = sources.flatMap((a) =>
    range(sheets.length).flatMap((b) => (inSight(stack, sheets[a], sheets[b]) ? [[a, b]] : [])),
  );
  const couplings = wanted.map(([a, b]): [Sheet, Sheet] => [sheets[a], sheets[b]]);
  const gradients = couplings.map((pair) => gradientsOf(...pair));

  const spectra = wanted.map(() => Block.zeros(engine, rule.kRhos.length / 2, 2 * samples.length));
  for (const [t, k] of samples.entries()) {
    const found = await medium.spectra([k])(
      couplings,
      rule.kRhos.map((u) => k * u),
      false,
    );
    found.forEach((spectrum, p) => {
      const given = Block.of(engine, spectrum);
      // kρ·dkρ brings k0², and a gradient over ρ as much again.
      for (const green of [0, 1])
        spectra[p].add(0, green * samples.length + t, given.part(0, green, given.rows, 1), k ** (gradients[p] ? 4 : 2));
    });
  }

  const unit = chebyshevNodes(-1, 1, R.FAR_TERMS);
  const toPowers = Block.of(engine, Matrix.from(R.FAR_TERMS, R.FAR_TERMS, (i, n) => complex(unit[i] ** n)).inverse());
  const pairs: FarTables['pairs'] = sheets.map(() => []);
  wanted.forEach(([a, b], p) => {
    const values = Block.of(engine, integrate(engine, rule, spectra[p], nodes.length, gradients[p]));
    const powers = Block.zeros(engine, values.rows, values.columns);
    for (const row of range(0, nodes.length, R.FAR_TERMS))
      powers
        .part(row, 0, R.FAR_TERMS, values.columns)
        .addProduct(toPowers, values.part(row, 0, R.FAR_TERMS, values.columns));
    pairs[a][b] = powers.read();
  });
  return { bounds, pairs };
}

/** By sheet and sheet: the table of two that couple. */
export type StoredFarTables = (Records<typeof R.FAR> | undefined)[][];

export function storeFarTables(heap: Heap, { bounds, pairs }: FarTables): StoredFarTables {
  const stored = heap.putF64(bounds);
  return pairs.map((row) =>
    pairs.map((_, b) => {
      const table = row[b];
      if (!table) return undefined;
      return heap.putRecord(R.FAR, {
        panels: bounds.length - 1,
        bounds: stored,
        coefficients: heap.putF64(table.data),
        samples: table.columns / 2,
      });
    }),
  );
}
