// The response after one parameter moves, in milliseconds. The system is projected on the currents of the last solve at
// three values of the parameter, and a parabola through those gives it at any other.

import { type Complex, complex } from '../../common/complex.js';
import { PREVIEW } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { Matrix } from '../../common/matrix.js';
import { chebyshevNodes, greatest, lagrange, sum } from '../../common/numbers.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import type { Edge } from '../../geometry/board/edges.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { parameterValues } from '../../geometry/layout/layout.js';
import { diagonalOf } from '../../geometry/polygons/polygon.js';
import type { Project } from '../../geometry/project/project.js';
import { checkParameter } from '../../geometry/project/reader.js';
import type { Network } from '../../rf/network.js';
import { toPhasors } from '../../rf/network.js';
import { interpolateBand } from '../../solver/analysis/interpolate.js';
import type { ProjectedBand } from '../../solver/analysis/sweep.js';
import { copperIdentity, withParts } from '../../solver/ports/gap/parts.js';
import { PortProblem } from '../../solver/ports/network.js';
import { Block } from '../../solver/runtime/block.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Settings } from '../solve/solve.js';
import { layoutOf } from '../solve/solve.js';
import type { Base } from './sensitivity-model.js';
import { projectMoved } from './sensitivity-model.js';

/** Nothing for a value that is too far from the one that was solved. */
export type Preview = (value: number) => Network | undefined;

/** k·X is a polynomial of about this degree over a band, so its values at these nodes give it everywhere. */
const nodesOf = (points: number[], samples: number): number[] =>
  points.length > samples + 3 ? chebyshevNodes(points[0], greatest(points), samples + 3) : points;

/** It takes three fills. It refuses a parameter that changes the sweep, or the number of corners. */
export async function preparePreview(
  engine: Engine,
  base: Base,
  project: Project,
  name: string,
  settings: Settings = {},
): Promise<Preview> {
  checkParameter(project, name);
  if (base.layout.box) throw new InputError('a board in a box has no preview.');
  const here = parameterValues(project, settings.set)[name];
  const step =
    PREVIEW.step * Math.abs(here) ||
    (PREVIEW.step * diagonalOf(boundsOfBoard(base.layout))) / (10 * base.layout.unit.metres);
  const values = [here, here - step, here + step];
  const variants: ProjectedBand[][] = [];
  const frameOf = ({ frequencies, ports }: Layout): string =>
    [frequencies, ports.map(({ impedance, site }) => [impedance, (site as Edge).shift])].join();
  /** Whether the parameter changes parts alone. Its preview is then exact at any value. */
  let fixed = true;
  for (const value of values) {
    const layout = layoutOf(project, settings, { [name]: value });
    if (frameOf(layout) !== frameOf(base.layout))
      throw new InputError(`"${name}" changes the sweep or a port's reference, so it has no preview.`);
    fixed &&= copperIdentity(layout) === copperIdentity(base.layout);
    variants.push(fixed && variants.length ? variants[0] : await projectMoved(engine, base, layout, name, nodesOf));
  }
  const shapeOf = (bands: ProjectedBand[]): string =>
    bands.map(({ points, projected }) => [points, projected[0].rows]).join();
  if (new Set(variants.map(shapeOf)).size > 1)
    throw new InputError(`"${name}" changes the board too much for a preview.`);

  // The low band waits for the solve.
  const steady = base.network.s.slice(0, base.network.s.length - sum(variants[0].map(({ all }) => all.length)));
  return (value) => {
    if (!fixed && Math.abs(value - here) > PREVIEW.reach * step) return undefined;
    const layout = base.layout.lumped.length ? layoutOf(project, settings, { [name]: value }) : base.layout;
    const weights = lagrange(values, fixed ? here : value).map((weight) => complex(weight));
    const s = variants[0].flatMap(({ points: nodes, all, projected: [{ columns, data }] }, b) =>
      engine.heap.borrow(() => {
        const terms = Block.zeros(engine, nodes.length, data.length / 2);
        for (const [n, k] of nodes.entries())
          for (const [v, bands] of variants.entries())
            terms.add(
              n,
              0,
              Block.of(engine, new Matrix(1, data.length / 2, bands[b].projected[n].data)),
              k * weights[v].re,
            );
        const at = ({ re: k }: Complex): Block =>
          terms.sumOfRows(
            lagrange(nodes, k).map((weight) => complex(weight / k)),
            columns,
          );
        const problem = PortProblem.blend(
          variants.map((bands) => bands[b].problem),
          weights,
        );
        const found = interpolateBand({ at }, problem, all, PREVIEW);
        return Array.isArray(found) ? [] : all.map((k) => withParts(layout, found.at(k), k).s);
      }),
    );
    const whole = [...steady, ...s.map(toPhasors)];
    return whole.length < base.network.s.length ? undefined : { ...base.network, s: whole };
  };
}
