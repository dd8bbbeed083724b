// A series of meshes, each finer than the last everywhere, and finer again where the last one's error lay.

import { CONVERGENCE } from '../../common/defaults.js';
import { greatest, hertzOf, minBy, range, sum } from '../../common/numbers.js';
import type { Layout, Refinement } from '../../geometry/layout/layout.js';
import { areaOf, centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { detailOf } from '../../rf/detail.js';
import type { Goal } from '../../rf/goals.js';
import { bandMetrics } from '../../rf/metrics.js';
import type { Network } from '../../rf/network.js';
import type { SolverOptions } from '../../solver/analysis/bands.js';
import { errorShares } from '../../solver/fields/indicator.js';
import type { Excitation } from '../../solver/fields/solution.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { driveMode } from '../solve/currents.js';
import type { Kept } from '../solve/figures.js';
import { solveInDetail, solveModes } from '../solve/solve.js';

/** The cells that hold most of the error of these solutions ask for smaller ones (Dörfler, 1996). */
function placesToRefine(excitations: Excitation[], shrink: number): Refinement['places'] {
  const [{ mesh }] = excitations;
  const all = excitations.map(errorShares);
  const shares = mesh.cells.map((_, c) => sum(all.map((own) => own[c])) / all.length);
  let held = 0;
  return range(shares.length)
    .sort((a, b) => shares[b] - shares[a])
    .flatMap((c, rank) => {
      held += shares[c];
      if (held > CONVERGENCE.marked + shares[c] || rank >= CONVERGENCE.mostMarked || !shares[c]) return [];
      const cell = mesh.cells[c];
      return {
        conductor: mesh.sheets[cell.sheet].conductor,
        at: centreOf(cell),
        size: shrink * Math.sqrt(areaOf(cell)),
      };
    });
}

/** The layout's mesh, or a denser one if that has hardly more unknowns than the last: such a step is small for no good reason. */
export function finerThan(start: Layout, unknowns = 0): { layout: Layout; mesh: Mesh } {
  let [layout, mesh] = [start, meshLayout(start)];
  for (let tries = 0; tries < 4 && mesh.unknowns < CONVERGENCE.leastGrowth * unknowns; tries++) {
    const { level = 0, places = [] } = layout.refinement ?? {};
    layout = { ...layout, refinement: { level: level + CONVERGENCE.step / 2, places } };
    mesh = meshLayout(layout);
  }
  return { layout, mesh };
}

/** One mesh of the series, and the one to follow it. */
export interface RefinementStep {
  kept: Kept;
  next: Refinement;
}

/** The frequencies at which a response's figures are read. */
function watched(network: Network, goals: Goal[]): number[] {
  const { bands, zeros, notch } = bandMetrics(network, goals);
  const marks = [
    ...bands.flatMap(({ lower, upper, centre }) => [lower ?? centre, upper ?? centre]),
    (notch ?? zeros[0])?.frequency,
    greatest(network.frequencies),
  ];
  return marks.flatMap((mark) => mark || []);
}

export async function solveStep(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  goals: Goal[],
  options: SolverOptions,
): Promise<RefinementStep> {
  const { unknowns } = mesh;
  const stepOf = (kept: Kept, excitations: Excitation[]): RefinementStep => ({
    kept,
    next: {
      level: (layout.refinement?.level ?? 0) + CONVERGENCE.step,
      places: excitations.length ? placesToRefine(excitations, CONVERGENCE.shrink) : [],
    },
  });
  if (!layout.ports.length) {
    const solved = await solveModes(engine, layout, mesh, options);
    const modes = solved.modes.map(({ frequency, q }) => ({ frequency, q }));
    return stepOf(
      { modes, unknowns, warnings: solved.warnings },
      modes.map((_, n) => driveMode(solved, n)),
    );
  }
  const solved = await solveInDetail(engine, layout, mesh, options);
  const { network, between, warnings } = solved;
  // A sharp resonance has currents of its own, which the sweep's nearest point may not show.
  const bands = solved.bands.map((band) => ({
    ...band,
    points: band.points.concat(band.between?.points ?? []).sort((a, b) => a - b),
  }));
  const [solution, places] = [
    new SweptSolution({ ...solved, bands }),
    bands.flatMap(({ points }) => points.map(hertzOf)),
  ];
  const drives = watched(detailOf(solved), goals)
    .map((mark) => minBy(places, (hertz) => Math.abs(hertz - mark)))
    .flatMap((hertz) => range(Math.min(2, layout.ports.length)).map((port) => solution.sources(hertz, port)));
  return stepOf({ network, between, unknowns, warnings }, drives);
}
