// The smooth part of the Green's functions in a box, as a sum over its harmonics:
//   G(r, r′) = Σ (ε_m·ε_n / ab)·G̃(kρ)·φ(r)·φ(r′),
// where φ is cos·sin for a current along x, sin·cos along y, sin·sin for charge, and cos·cos for magnetic charge.
// Each sheet has three channels: those two currents, and its charge.

import { greatest, range, sum } from '../../../common/numbers.js';
import type { Sheet } from '../../../geometry/board/sheet.js';
import { areUnlike, inSight, isFlat } from '../../../geometry/board/sheet.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import { centreOf, sizeOf } from '../../../geometry/mesh/cell.js';
import type { Mesh } from '../../../geometry/mesh/mesh.js';
import type { Box } from '../../../geometry/polygons/polygon.js';
import type { Harmonic } from '../../green/housing-modes.js';
import * as R from '../../runtime/records.js';
import type { Model } from '../model.js';

/** How one channel meets another. */
export interface ModalTerm {
  from: number;
  to: number;
  /** Its pair of sheets, and 0 for G_A or 1 for K_Φ. */
  pair: number;
  green: number;
  /** Which matrix of X it is in. */
  part: 'L' | 'C' | 'P';
  scale(harmonic: Harmonic): number;
}

export function modalTerms({ stack }: Layout, { sheets }: Mesh): { pairs: [Sheet, Sheet][]; terms: ModalTerm[] } {
  const pairs: [Sheet, Sheet][] = [];
  const terms: ModalTerm[] = [];
  for (const s of range(sheets.length)) {
    for (const t of range(s + 1).filter((own) => inSight(stack, sheets[s], sheets[own]))) {
      const pair = pairs.push([sheets[s], sheets[t]]) - 1;
      const add = (
        from: number,
        to: number,
        green: number,
        part: ModalTerm['part'],
        scale = (_: Harmonic): number => 1,
      ): void => {
        terms.push({ from, to, pair, green, part, scale });
        if (from !== to) terms.push({ from: to, to: from, pair, green, part, scale });
      };
      const [a, b] = sheets[t].kind === 'slot' ? [3 * t, 3 * s] : [3 * s, 3 * t];
      const [unlike, vertical] = [
        areUnlike(sheets[s], sheets[t]),
        sheets[s].kind === 'via' || sheets[t].kind === 'via',
      ];
      for (const axis of [0, 1]) {
        // A slot's charge meets the curl of a metal's current, and its field the gradient of any charge.
        if (isFlat(sheets[s]) && isFlat(sheets[t])) {
          if (unlike) add(a + 2, b + axis, 0, 'C', ({ kx, ky }) => (axis ? kx : -ky));
          else add(a + axis, b + axis, 0, 'L');
        }
        if (unlike) add(a + axis, b + 2, 1, 'C', ({ kx, ky }) => -(axis ? ky : kx));
      }
      if (!unlike) add(a + 2, b + 2, 1, vertical ? 'L' : 'P');
    }
  }
  return { pairs, terms };
}

// The two hot loops stand alone, so that they are optimised within the first few cells.
function add(row: Float64Array, at: number, values: Float64Array, factor: number): void {
  for (let h = 0; h < values.length; h++) row[at + h] += factor * values[h];
}

function outer(
  out: Float64Array,
  norms: Float64Array,
  x: Float64Array,
  ms: Int32Array,
  y: Float64Array,
  ns: Int32Array,
): void {
  for (let h = 0; h < out.length; h++) out[h] = norms[h] * x[ms[h]] * y[ns[h]];
}

/** Every harmonic of the channels from `first` up to `end`. The others are zero. */
export interface Moments {
  first: number;
  end: number;
  values: Float64Array;
}

/** Zeros, for each unknown the channels of the sheets that it lies on, and for each cell that of its charge. */
function roomFor({ cells, unknowns }: Mesh, count: number): Moments[][] {
  const spans = range(unknowns).map(() => [Infinity, 0]);
  for (const { sheet, signedUnknowns } of cells) {
    for (const signed of signedUnknowns) {
      const span = spans[Math.abs(signed) - 1];
      if (span) [span[0], span[1]] = [Math.min(span[0], 3 * sheet), Math.max(span[1], 3 * sheet + 3)];
    }
  }
  return [spans, cells.map(({ sheet }) => [3 * sheet + 2, 3 * sheet + 3])].map((own) => {
    const all = new Float64Array(count * sum(own.map(([first, end]) => end - first)));
    let at = 0;
    return own.map(([first, end]) => {
      at += count * (end - first);
      return { first, end, values: all.subarray(at - count * (end - first), at) };
    });
  });
}

/** Those of each unknown, and of each cell's charge. They carry the root of ε_m·ε_n / ab. */
export function momentsOf(
  { mesh, cells }: Model,
  box: Box,
  harmonics: Harmonic[],
): { currents: Moments[]; charges: Moments[] } {
  const count = harmonics.length;
  const [currents, charges] = roomFor(mesh, count);
  const addTo = (signed: number, channel: number, more: Float64Array, factor: number): void => {
    const { first, values } = currents[Math.abs(signed) - 1];
    add(values, (channel - first) * count, more, Math.sign(signed) * factor);
  };
  const sizes = [box[2] - box[0], box[3] - box[1]];
  const [ms, ns] = [Int32Array.from(harmonics, ({ m }) => m), Int32Array.from(harmonics, ({ n }) => n)];
  const norms = Float64Array.from(harmonics, ({ m, n }) =>
    Math.sqrt(((m ? 2 : 1) * (n ? 2 : 1)) / (sizes[0] * sizes[1])),
  );
  const [cosX, sinX, cosY, sinY] = [ms, ms, ns, ns].map((orders) => new Float64Array(greatest(orders) + 1));
  const turn = (cos: Float64Array, sin: Float64Array, angle: number): void => {
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    cos[0] = 1;
    for (let n = 1; n < cos.length; n++) {
      cos[n] = cos[n - 1] * c - sin[n - 1] * s;
      sin[n] = sin[n - 1] * c + cos[n - 1] * s;
    }
  };
  const [alongX, alongY, even] = range(3).map(() => new Float64Array(count));
  const [step, { x, y, charge: ofCharge, currents: ofCurrents }] = [R.POINT.words, R.POINT.index];
  for (const [c, cell] of mesh.cells.entries()) {
    const rules = cells.rules[c].data;
    const [centre, at] = [centreOf(cell), 3 * cell.sheet];
    const charge = charges[c].values;
    const [evenX, evenY] = mesh.sheets[cell.sheet].kind === 'slot' ? [cosX, cosY] : [sinX, sinY];
    // The rule of 2 × 2 points, or of 4 × 4.
    const [first, points] = sizeOf(cell) * harmonics[count - 1].kRho < 1.5 ? [9, 4] : [33, 16];
    for (let p = step * first; p < step * (first + points); p += step) {
      turn(cosX, sinX, (Math.PI * (centre[0] + rules[p + x] - box[0])) / sizes[0]);
      turn(cosY, sinY, (Math.PI * (centre[1] + rules[p + y] - box[1])) / sizes[1]);
      outer(alongX, norms, cosX, ms, sinY, ns);
      outer(alongY, norms, sinX, ms, cosY, ns);
      outer(even, norms, evenX, ms, evenY, ns);
      add(charge, 0, even, rules[p + ofCharge]);
      for (const [side, signed] of cell.signedUnknowns.entries()) {
        if (!signed) continue;
        addTo(signed, at, alongX, rules[p + ofCurrents + 2 * side]);
        addTo(signed, at + 1, alongY, rules[p + ofCurrents + 2 * side + 1]);
      }
    }
    for (const signed of cell.signedUnknowns) if (signed) addTo(signed, at + 2, charge, 1);
  }
  return { currents, charges };
}
