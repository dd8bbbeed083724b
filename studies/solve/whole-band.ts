import { greatest, linspace } from '../../common/numbers.js';
import type { Project } from '../../geometry/project/project.js';
import { detailOf } from '../../rf/detail.js';
import type { Network } from '../../rf/network.js';
import type { SolverOptions } from '../../solver/analysis/bands.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { layoutOf, type Settings, solveInDetail } from './solve.js';

/** Steps from 0 Hz to the top, at least. They cost next to nothing, and let a TDR see 300 periods of the top frequency. */
const STEPS = 400;

/** The response from 0 Hz to the top of the sweep, as time needs it. A part's data may set a higher start. */
export async function solveWholeBand(
  engine: Engine,
  project: Project,
  options: Settings & SolverOptions = {},
): Promise<{ network: Network; warnings: string[] }> {
  const layout = layoutOf(project, options);
  const start = greatest([0, ...layout.lumped.map(({ data }) => data?.network.frequencies[0] ?? 0)]);
  const frequencies = linspace(start, greatest(layout.frequencies), 1 + Math.max(STEPS, layout.frequencies.length));
  const solved = await solveInDetail(engine, { ...layout, frequencies: [...new Set(frequencies)] }, undefined, {
    onProgress: options.onProgress,
  });
  // The points between are kept here, so nothing is stepped over.
  return { network: detailOf(solved), warnings: solved.warnings.filter((warning) => !warning.includes('step over')) };
}
