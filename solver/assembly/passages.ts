// Where a via passes through a ground, only the tiny admittance of the slot round it keeps its current the same on both
// sides. At low frequency quadrature swamps that. There the via is tied through instead, and the slot's voltage to zero.

import { group } from 'd3-array';
import { complex } from '../../common/complex.js';
import { SOLVER } from '../../common/defaults.js';
import { sum } from '../../common/numbers.js';
import { clearanceOf } from '../../geometry/board/board.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { type Cell, centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { distance } from '../../geometry/polygons/polygon.js';
import type { LocalTerm } from './local.js';

interface Passage {
  diameter: number;
  /** The current above the ground, less that below, with each unknown as ±(number + 1). */
  step: number[];
  /** The slot's cells near the via. */
  round: Cell[];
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
      return { diameter: via.diameter, step, round };
    });
  });
}

/** Adds scale · (Σ weight · unknown)² to a term. Each unknown is ±(number + 1), and counts with that sign. */
function addSquare(term: LocalTerm, signed: number[], weights = signed.map(() => 1), scale = 1): void {
  for (const [i, a] of signed.entries()) {
    for (const [j, b] of signed.entries()) {
      term.rows.push(Math.abs(a) - 1);
      term.columns.push(Math.abs(b) - 1);
      term.values.push(Math.sign(a * b) * scale * weights[i] * weights[j]);
    }
  }
}

/** Σ (each sum)², as a loss. */
function squares(sums: number[][], size: (k: number) => number): LocalTerm {
  const term: LocalTerm = { rows: [], columns: [], values: [], factor: (k) => complex(0, -size(k)), ties: sums };
  for (const own of sums) addSquare(term, own);
  return term;
}

/**
 * Quadrature also couples the loops round a slot's inner nodes to loops of electric current. The two would ring, as false
 * notches. A loss in proportion to the curl at each node damps them, and the true field has next to none.
 */
function loopDamping(cells: Cell[]): LocalTerm {
  const sides = cells.flatMap((cell) =>
    cell.corners.map((from, k) => ({
      cell,
      from,
      length: distance(from, cell.corners[(k + 1) % 4]),
      signed: cell.signedUnknowns[k],
    })),
  );
  const bySide = group(sides, ({ signed }) => Math.abs(signed));
  const term: LocalTerm = {
    rows: [],
    columns: [],
    values: [],
    factor: (k) => complex(0, -(SOLVER.falseCoupling ** 2) / k),
  };
  for (const own of group(
    sides.filter(({ length }) => length),
    ({ from }) => from,
  ).values()) {
    const parted = own.map(({ signed }) =>
      (signed ? (bySide.get(Math.abs(signed)) ?? []) : []).map(({ cell }) => centreOf(cell)),
    );
    if (parted.some(({ length }) => length < 2)) continue;
    const weights = parted.map(([a, b], n) => distance(a, b) / own[n].length);
    const scale = own.length / (sum(weights) ** 2 * sum(own.map(({ length }) => length)));
    addSquare(
      term,
      own.map(({ signed }) => signed),
      weights,
      scale,
    );
  }
  return term;
}

/**
 * A resistance to the step in the current, and a conductance across the slot: these cannot resonate with it. At the limit
 * they match an island of 25·ε0 times its diameter. They fade as 1/k⁶ above it, and level off below, where single
 * precision would lose the rest of the matrix.
 */
function ties(diameter: number, passages: Passage[]): LocalTerm[] {
  const [limit, admittance] = [SOLVER.viaStaticLimit, 25 * SOLVER.viaStaticLimit];
  const strength = (k: number, most: number): number => 1 / (1 / most + ((k * diameter) / limit) ** 6);
  const across = new Set(
    passages.flatMap(({ round }) => round.flatMap(({ signedUnknowns }) => signedUnknowns.map(Math.abs))),
  );
  return [
    squares(
      passages.map(({ step }) => step),
      (k) => strength(k, 200) / admittance,
    ),
    squares(
      [...across].filter(Boolean).map((own) => [own]),
      (k) => strength(k, 4e5) * admittance,
    ),
  ];
}

export function passageTerms(layout: Layout, mesh: Mesh): LocalTerm[] {
  const all = passagesOf(layout, mesh);
  if (!all.length) return [];
  return [
    ...[...group(all, ({ diameter }) => diameter)].flatMap(([diameter, own]) => ties(diameter, own)),
    loopDamping([...new Set(all.flatMap(({ round }) => round))]),
  ];
}
