// Where a solution's error lies. The true charge and current run smoothly from cell to cell, so a jump between two cells
// measures what the basis lacks there, and its square is the energy of that. The system is symmetric, so the error of a
// frequency or of S is that energy: no second, adjoint solve is needed.

import { sum, wavenumber } from '../../common/numbers.js';
import type { Cell } from '../../geometry/mesh/cell.js';
import { areaOf, cellDepth, centreOf, sideOf } from '../../geometry/mesh/cell.js';
import { distance, middleOf, minus } from '../../geometry/polygons/polygon.js';
import type { Excitation } from './solution.js';

/** A cell's mean charge density over k, and its mean current along x and y, each as re and im. */
function densitiesOf(cell: Cell, unknowns: Float64Array, k: number): number[] {
  const [centre, area, values] = [centreOf(cell), areaOf(cell), Array(6).fill(0)];
  cell.signedUnknowns.forEach((signed, side) => {
    const arm = minus(middleOf(sideOf(cell, side)), centre);
    for (let part = 0; signed && part < 2; part++) {
      const flux = (Math.sign(signed) * unknowns[2 * Math.abs(signed) - 2 + part]) / area;
      for (const [n, factor] of [1 / k, ...arm].entries()) values[2 * n + part] += factor * flux;
    }
  });
  return values;
}

/**
 * Each cell's share of the error. Across a side on metal, the jumps of charge q and current J have an energy in
 * proportion to (|Δq/k|²/ε + |ΔJ|²)·length·depth·min(length, depth). In a slot the dual holds.
 */
export function errorShares({ layout: { stack }, mesh, hertz, unknowns }: Excitation): number[] {
  const shares = mesh.cells.map(() => 0);
  const first = new Map<number, [cell: number, side: number]>();
  const densities = mesh.cells.map((cell) => densitiesOf(cell, unknowns, wavenumber(hertz)));
  mesh.cells.forEach((cell, c) => {
    if (cell.role !== 'board') return;
    const { level, kind } = mesh.sheets[cell.sheet];
    const er = sum([level - 1, level].map((layer) => stack.dielectrics[layer]?.er ?? 1)) / 2;
    cell.signedUnknowns.forEach((signed, side) => {
      const [other, otherSide] = first.get(Math.abs(signed)) ?? [];
      first.set(Math.abs(signed), [c, side]);
      if (!signed || other === undefined || otherSide === undefined) return;
      const pair = [cell, mesh.cells[other]];
      const jumps = densities[c].map((value, n) => (value - densities[other][n]) ** 2);
      const [ofCharge, ofCurrent] = [jumps[0] + jumps[1], sum(jumps.slice(2))];
      const energy = kind === 'slot' ? ofCharge + er * ofCurrent : ofCharge / er + ofCurrent;
      // Towards a free edge the basis has the right rise already, and is wrong only by its next term.
      const rises = cell.freeSides[(side + 2) % 4] || pair[1].freeSides[(otherSide + 2) % 4];
      const [length, depth] = [
        distance(...sideOf(cell, side)),
        Math.min(cellDepth(cell, side), cellDepth(pair[1], otherSide)),
      ];
      for (const own of [c, other])
        shares[own] += (rises ? 0.05 : 1) * energy * length * depth * Math.min(length, depth);
    });
  });
  const total = sum(shares);
  return shares.map((share) => share / (total || 1));
}
