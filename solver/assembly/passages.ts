// Where a via passes through a ground, only the tiny admittance of the slot round it keeps its current the same on both
// sides. At low frequency quadrature swamps that. There the via is tied through instead, and the slot's voltage to zero.

import { group } from 'd3-array';
import { complex } from '../../common/complex.js';
import { SOLVER } from '../../common/defaults.js';
import { clearanceOf } from '../../geometry/board/board.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { distance } from '../../geometry/plane/plane.js';
import type { LocalTerm } from './local.js';

/** Sums of unknowns, each as ±(number + 1). */
interface Passage {
  diameter: number;
  /** The current above the ground, less that below. */
  step: number[];
  /** Each of the slot's unknowns near the via, alone. */
  voltages: number[][];
}

function passagesOf(layout: Layout, { sheets, cells, tilings }: Mesh): Passage[] {
  return layout.stack.conductors.flatMap(({ ground, level }, c) => {
    const signs = sheets.map((own) => (own.kind === 'via' ? +(own.bottom === level) - +(own.level === level) : 0));
    if (!ground || !signs.includes(1) || !signs.includes(-1)) return [];
    const clear = layout.vias.filter((via) => clearanceOf(layout, via, c) > via.diameter / 2);
    const panels = cells.filter(({ sheet }) => signs[sheet]);
    const slots = cells.filter(({ sheet }) => sheets[sheet].kind === 'slot' && sheets[sheet].level === level);
    const cuts = tilings.flatMap(({ patch }) => (patch.conductor === c ? patch.cuts.flatMap(({ line }) => line) : []));
    return clear.flatMap((via) => {
      const step = panels.flatMap((cell) =>
        distance(centreOf(cell), via.at) < via.diameter / 2 ? signs[cell.sheet] * cell.signedUnknowns[0] : [],
      );
      // A port or a part across the slot draws a current of its own.
      if (new Set(step.map(Math.sign)).size < 2 || cuts.some((p) => distance(p, via.at) < 0.65 * via.diameter))
        return [];
      const round = slots.filter((cell) => distance(centreOf(cell), via.at) < 3 * via.diameter);
      return {
        diameter: via.diameter,
        step,
        voltages: round.flatMap(({ signedUnknowns }) => signedUnknowns.flatMap((signed) => (signed ? [[signed]] : []))),
      };
    });
  });
}

/** Σ (each sum)², as a loss. */
function squares(sums: number[][], size: (k: number) => number): LocalTerm {
  const pairs = sums.flatMap((own) => own.flatMap((a) => own.map((b) => [a, b])));
  return {
    rows: pairs.map(([a]) => Math.abs(a) - 1),
    columns: pairs.map(([, b]) => Math.abs(b) - 1),
    values: pairs.map(([a, b]) => Math.sign(a * b)),
    factor: (k) => complex(0, -size(k)),
    ties: sums,
  };
}

/**
 * A resistance to the step in the current, and a conductance across the slot: these cannot resonate with it. At the limit
 * they match an island of 25·ε0 times its diameter. They fade as 1/k⁶ above it, and level off below, where single
 * precision would lose the rest of the matrix.
 */
export function passageTerms(layout: Layout, mesh: Mesh): LocalTerm[] {
  const [limit, admittance] = [SOLVER.viaStaticLimit, 25 * SOLVER.viaStaticLimit];
  return [...group(passagesOf(layout, mesh), ({ diameter }) => diameter)].flatMap(([diameter, passages]) => {
    const strength = (k: number, most: number): number => 1 / (1 / most + ((k * diameter) / limit) ** 6);
    return [
      squares(
        passages.map(({ step }) => step),
        (k) => strength(k, 400) / admittance,
      ),
      squares(
        passages.flatMap(({ voltages }) => voltages),
        (k) => strength(k, 1e5) * admittance,
      ),
    ];
  });
}
