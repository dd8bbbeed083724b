import { complex } from '../common/complex.js';
import { InputError } from '../common/errors.js';
import { greatest, linspace, sum, wavenumber } from '../common/numbers.js';
import type { Layout } from '../geometry/layout.js';
import type { Mesh } from '../geometry/mesh/mesh.js';
import { type Band, eachBand, type Report, refine, type SolverOptions, withSubspace } from './bands.js';
import { Border } from './border.js';
import type { Engine } from './engine.js';
import { attachGaps, gapsOf } from './ports/gaps.js';
import { planLines } from './ports/lines.js';
import { PortProblem, type Response } from './ports/network.js';
import { attachTails } from './ports/tails.js';
import { type Projected, Subspace } from './subspace.js';
import { buildModel, type System, startFill } from './system.js';

/** Allowed relative error of the currents. S is stationary, so its error goes as the square of this. */
const TOLERANCE = 4e-3;
/** One factorisation preconditions a band up to this ratio of frequencies. */
const WIDEST = 20;

export interface SweepBand {
  /** Free-space wavenumbers, and the response at each. */
  points: number[];
  responses: Response[];
  /** The vectors that the currents' coordinates refer to. */
  vectors: Float64Array[];
  nodes: number;
  double: boolean;
}

/** A band with its small system at each point, which can be solved again after a change. */
export interface ProjectedBand {
  points: number[];
  projected: Projected[];
  problem: PortProblem;
}

export function requirePorts({ ports, place }: Layout): void {
  if (!ports.length)
    throw new InputError('the project has no ports. Add some, or ask for its modes.', { file: place.file });
}

type BandWork = (system: System, border: Border, problem: PortProblem, band: Band, report: Report) => Promise<boolean>;

/** Fills each band of the points, with its ports attached. */
function eachFilledBand(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  points: number[],
  options: SolverOptions,
  work: BandWork,
): Promise<void> {
  requirePorts(layout);
  return engine.heap.borrowAsync(async () => {
    const { lines, cells } = planLines(mesh);
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, cells));
    const gaps = gapsOf(model);
    const waves = 2 * sum(lines.map(({ widths }) => widths.length));
    await eachBand(
      model,
      { low: points[0], high: points[points.length - 1], points },
      WIDEST,
      options,
      async (system, band, report) => {
        const border = new Border(system, waves + gaps.length + 1);
        const finishFill = startFill(system);
        const tails = await engine.timed('ports', () => attachTails(system, lines, border));
        attachGaps(gaps, mesh.unknowns, border, waves);
        border.setTrial(border.columns - 1, 1);
        await engine.timed('fill', () => finishFill((share) => report('filling', 0.05 + 0.45 * share)));
        return work(system, border, new PortProblem(system, tails, gaps), band, report);
      },
    );
  });
}

/** S-parameters and currents at the layout's frequencies, which must rise. */
export async function sweepLayout(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  options: SolverOptions = {},
): Promise<SweepBand[]> {
  const bands: SweepBand[] = [];
  await eachFilledBand(
    engine,
    layout,
    mesh,
    layout.frequencies.map(wavenumber),
    options,
    (system, border, problem, band, report) =>
      withSubspace(system, border, band, options, report, async (subspace) => {
        const points = band.points as number[];
        const solveAt = (n: number) => problem.solve(subspace.at(complex(points[n])), points[n]);
        let watched = [...new Set(linspace(0, points.length - 1, 13).map(Math.round))];
        while (
          await refine(
            subspace,
            () => watched.map(solveAt),
            TOLERANCE,
            (share) => report('sweeping', 0.75 + 0.2 * share),
          )
        ) {
          // Every point is checked, so that a narrow resonance between the watched ones is not missed.
          const errors: number[] = [];
          const responses = points.map((_, n) => {
            const solved = solveAt(n);
            errors.push(greatest(subspace.errors(solved)));
            return problem.respond(solved);
          });
          const peaks = [...points.keys()].filter(
            (n) => !(errors[n] <= 2.5 * TOLERANCE || errors[n] < errors[n - 1] || errors[n] < errors[n + 1]),
          );
          if (!peaks.length) {
            bands.push({
              points,
              responses,
              vectors: subspace.vectors(),
              nodes: system.nodes.length,
              double: !!subspace.factor?.double,
            });
            return true;
          }
          watched = [...new Set([...watched, ...peaks])].sort((a, b) => a - b);
        }
        return false;
      }),
  );
  return bands;
}

/** Projects a layout on the vectors of a band solved on the same mesh, with its nodes moved. It takes one fill. */
export async function projectLayout(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  solved: SweepBand,
): Promise<ProjectedBand[]> {
  const bands: ProjectedBand[] = [];
  await eachFilledBand(engine, layout, mesh, solved.points, {}, async (system, border, problem, { points = [] }) => {
    const subspace = await Subspace.create(system, undefined, border);
    await subspace.adopt(solved.vectors);
    bands.push({ points, problem, projected: points.map((k) => subspace.at(complex(k))) });
    return true;
  });
  return bands;
}
