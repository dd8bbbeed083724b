// In a search for modes, each mode of the empty housing becomes an unknown of its own. Its harmonic is
//   u·uᵀ / (k·(k² − kp²)) + something smooth,
// so with u as a border the system is again nearly linear in k².

import { group } from 'd3-array';
import { type Complex, complex, lagrangeComplex } from '../../common/complex.js';
import { combine, Matrix } from '../../common/matrix.js';
import { chebyshevNodes, least, minBy, range } from '../../common/numbers.js';
import type { Box } from '../../geometry/polygons/polygon.js';
import type { Housing } from '../assembly/housing/housing.js';
import { regionsAt } from '../green/guided-waves.js';
import type { HousingMode } from '../green/housing-modes.js';
import { housingModes } from '../green/housing-modes.js';
import type { Band } from './bands.js';

export interface HousingPole extends HousingMode {
  /** u, on the unknowns. */
  column: Float64Array;
}

/** Poles nearer than this are one, with a residue of higher rank. */
const SAME = 1e-5;

/** A symmetric matrix as so many u·uᵀ, by elimination with the largest pivot. */
function rankOnes(matrix: Matrix, count: number): Matrix[] {
  let rest = matrix;
  return range(count).map(() => {
    const pivot = minBy(range(rest.rows), (i) => -rest.get(i, i).abs());
    if (!(rest.get(pivot, pivot).abs() > 1e-6 * matrix.norm())) return new Matrix(rest.rows, 1);
    const u = rest.column(pivot).scale(rest.get(pivot, pivot).sqrt().inv());
    rest = rest.sub(u.mul(u.transpose()));
    return u;
  });
}

/** The residues of one harmonic's channels at its poles, by a fit to real k beside them. */
function residuesOf(housing: Housing, h: number, poles: Complex[], near: number[]): Matrix[] {
  const { terms, channels } = housing;
  return poles.map((pole) => {
    const others = near.filter((k) => Math.abs(k / pole.re - 1) > SAME).map((k) => Math.abs(k / pole.re - 1));
    const step = Math.min(2e-3, least(others) / 8);
    const residue = new Matrix(channels, channels);
    // The residue times a function that is 1 at the pole: four points carry it there.
    const nodes = [-2, -1, 1, 2].map((n) => pole.re * (1 + n * step));
    for (const [n, weight] of lagrangeComplex(nodes, pole).entries()) {
      const factor = weight
        .mul(
          pole
            .mul(pole)
            .scale(-1)
            .plus(nodes[n] ** 2),
        )
        .scale(nodes[n]);
      for (const [t, { from, to }] of terms.entries())
        residue.set(from, to, residue.get(from, to).add(housing.exactAt(nodes[n]).get(t, h).mul(factor)));
    }
    return residue;
  });
}

/** Takes the poles out of the housing's low-rank term, and returns them. */
export function takePoles(housing: Housing, box: Box, { low, high }: Band): HousingPole[] {
  const {
    system: { layout, mesh },
    harmonics,
    terms,
  } = housing;
  const numberOf = ({ harmonic }: HousingMode): number =>
    harmonics.findIndex(({ m, n }) => m === harmonic.m && n === harmonic.n);
  const modes = housingModes(layout.stack, box, 1.5 * high).filter((mode) => numberOf(mode) < housing.low);
  const parts = [...group(modes, numberOf)].flatMap(([h, own]) => {
    const firsts = own.filter((mode, n) => !n || mode.k.re > (1 + SAME) * own[n - 1].k.re);
    return residuesOf(
      housing,
      h,
      firsts.map(({ k }) => k),
      own.map(({ k }) => k.re),
    ).flatMap((residue, n) => {
      const twins = own.slice(own.indexOf(firsts[n]), firsts[n + 1] && own.indexOf(firsts[n + 1]));
      return rankOnes(residue, twins.length).map((u, twin) => ({ mode: twins[twin], h, u }));
    });
  });
  const remainderAt = (k: number): Matrix => {
    const rest = housing.exactAt(k).copy();
    for (const { mode, h, u } of parts) {
      const factor = mode.k
        .mul(mode.k)
        .plus(-k * k)
        .scale(k)
        .inv();
      for (const [t, { from, to }] of terms.entries())
        rest.set(t, h, rest.get(t, h).add(u.get(from, 0).mul(u.get(to, 0)).mul(factor)));
    }
    return rest;
  };
  // Beside a pole the difference is all rounding, so the nodes keep away.
  const clearance = (k: number): number => Math.min(0.02, least(modes.map((mode) => Math.abs(mode.k.re / k - 1))));
  const nodes = chebyshevNodes(low, high, 12).map((k) =>
    minBy(
      [0, -1, 1, -2, 2].map((n) => k + (n * (high - low)) / 150),
      (own) => -clearance(own),
    ),
  );
  const values = nodes.map((k) => remainderAt(k).scale(complex(k)));
  // Where a harmonic cuts on through an open end it has a branch point, which no polynomial follows.
  const open = mesh.sheets.some(({ level, bottom }) =>
    regionsAt(layout.stack, (level + bottom) / 2, 1).some((region) => region.open.includes(true)),
  );
  housing.coefficientsAt = (k) =>
    open ? remainderAt(k.re) : combine(values, lagrangeComplex(nodes, k)).scale(k.inv());

  return parts.map(({ mode, h, u }) => {
    const [weights, column] = [new Matrix(housing.rank, 1), new Float64Array(2 * mesh.unknowns)];
    for (const c of range(housing.channels)) weights.set(c * housing.low + h, 0, u.get(c, 0));
    housing.expand(weights, column);
    return { ...mode, column };
  });
}
