import { InputError } from '../../common/errors.js';
import { costOf } from '../../common/least-squares.js';
import { greatest, sum } from '../../common/numbers.js';
import type { Layout, MeshDensity } from '../../geometry/layout/layout.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Project } from '../../geometry/project/project.js';
import type { Fitted } from '../../rf/filters/coupling-fit.js';
import { fitFolded } from '../../rf/filters/coupling-fit.js';
import type { CouplingMatrix, Scale } from '../../rf/filters/folded.js';
import { couplingMatrixOf, foldedEntries } from '../../rf/filters/folded.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { changeFor, errorsFrom, overBands, sensitivities, windowOf } from '../optimise/sensitivities.js';
import { boundsFrom, Variables } from '../optimise/variables.js';
import type { Solved } from '../solve/solve.js';
import { layoutOf, solveLayout } from '../solve/solve.js';

export interface Matching {
  order: number;
  scales: Scale[];
  wanted: CouplingMatrix[];
  mesh: MeshDensity;
  rounds: number;
  /** The errors, in half-bandwidths, that are left to tuning. */
  within: number;
  /** A simpler project, whose sizes are the ones to move, and whose slopes serve. */
  guide?: Project;
  report(done: number): void;
}

/** Each band's matrix, as a project has it. */
export async function fitBands(
  engine: Engine,
  layout: Layout,
  scales: Scale[],
  order: number,
): Promise<{ base: Solved; fits: Fitted[] }> {
  const frequencies = scales.flatMap((scale) => windowOf(scale, order));
  // A sweep that runs far past the bands sets the mesh, but need not be solved.
  const base = await (greatest(layout.frequencies) > 1.7 * greatest(frequencies)
    ? solveLayout(engine, { ...layout, frequencies }, meshLayout(layout))
    : solveLayout(engine, overBands(layout, scales, order)));
  return fitSolved(base, scales, order);
}

function fitSolved(base: Solved, scales: Scale[], order: number): { base: Solved; fits: Fitted[] } {
  const like = { entries: foldedEntries(order, false) };
  return { base, fits: scales.map((scale) => fitFolded(base.network, order, scale, like)) };
}

/**
 * Solves the whole filter, extracts its matrices, and moves the sizes by their errors. The slopes always come from the
 * normal mesh, where they cost less and are good enough.
 */
export async function matchMatrices(
  engine: Engine,
  project: Project,
  { order, scales, wanted, mesh, rounds, within, guide = project, report }: Matching,
): Promise<Record<string, number>> {
  const variables = new Variables(guide, { mesh: 'normal' });
  const visit = async (x: number[]) => {
    const { base, fits } = await fitBands(engine, layoutOf(project, { mesh }, variables.valuesAt(x)), scales, order);
    const errors = fits.flatMap(({ model }, b) => errorsFrom(couplingMatrixOf(model), wanted[b], scales[b]));
    return { x, base, fits, errors, cost: fits.every(({ misfit }) => misfit < 0.15) ? costOf(errors) : Infinity };
  };
  let [here, reach] = [await visit(variables.start), 0.3];
  let slopes: number[][] | undefined;
  let fresh = false;
  for (let round = 0; round < rounds && here.cost < Infinity && greatest(here.errors.map(Math.abs)) > within; round++) {
    report(round / rounds);
    if (!slopes) {
      const layout = overBands(variables.layoutAt(here.x), scales, order);
      const { base, fits } = fitSolved(
        mesh === 'normal' && guide === project && here.base.layout.frequencies.length === layout.frequencies.length
          ? here.base
          : await solveLayout(engine, layout),
        scales,
        order,
      );
      slopes = await sensitivities(engine, base, variables.nudges(here.x, base.layout.frequencies), fits, wanted, () =>
        report(round / rounds),
      );
      fresh = true;
    }
    const columns = slopes;
    const change = changeFor(here.errors, columns, boundsFrom(here.x, reach));
    const expected = costOf(here.errors.map((error, n) => error + sum(change.map((own, v) => own * columns[v][n]))));
    if (expected > 0.9 * here.cost) break;
    const next = await visit(here.x.map((own, v) => own + change[v])).catch((error) => {
      // A step that makes the layout impossible is merely too long.
      if (!(error instanceof InputError)) throw error;
    });
    const gain = next ? (here.cost - next.cost) / (here.cost - expected) : -1;
    if (next && gain > 0) [here, fresh] = [next, false];
    else if (fresh) reach /= 3;
    if (!(gain > 0.5) && !fresh) slopes = undefined;
  }
  return variables.valuesAt(here.x);
}
