import { complex } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import type { Matrix } from '../../common/matrix.js';
import { greatest, linspace, sum, wavenumber } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { Border } from '../assembly/excitation.js';
import { buildModel, type System, startFill } from '../assembly/system.js';
import { Rational } from '../linalg/rational.js';
import { attachGaps, gapsOf } from '../ports/gaps.js';
import { planLines } from '../ports/lines.js';
import { type Lines, PortProblem } from '../ports/network.js';
import { attachTails } from '../ports/travelling-waves.js';
import { Subspace } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import { type Band, eachBand, type Report, refine, type SolverOptions, withSubspace } from './bands.js';

/** Allowed relative error of the currents. S is stationary, so its error goes as the square of this. */
const TOLERANCE = 4e-3;
/** How near the rational function must come, in |ΔS|, at each of four new points running. */
const AGREEMENT = 1e-5;
const SPLITTING = { widest: 20, interpolation: 5e-4 };

export interface SweepBand {
  /** Free-space wavenumbers, and S and the feed lines at each. */
  points: number[];
  s: Matrix[];
  lines: Lines[];
  /** The worst of the points that were solved outright. */
  impurity: { share: number; k: number };
  /** The currents at any wavenumber of the band, as coordinates on `vectors`, a column for each port. */
  currents(k: number): Matrix;
  vectors: Float64Array[];
  nodes: number;
  double: boolean;
}

/** A band with its small system at each point, which can be solved again after a change. */
export interface ProjectedBand {
  points: number[];
  projected: Matrix[];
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
  return engine.guard(async () => {
    const { lines, cells } = planLines(mesh);
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, cells));
    const gaps = gapsOf(model);
    const waves = 2 * sum(lines.map(({ widths }) => widths.length));
    await eachBand(
      model,
      { low: points[0], high: points[points.length - 1], points },
      SPLITTING,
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

function joined(parts: Matrix[]): Float64Array {
  const whole = new Float64Array(sum(parts.map(({ data }) => data.length)));
  let at = 0;
  for (const { data } of parts) {
    whole.set(data, at);
    at += data.length;
  }
  return whole;
}

type Interpolated = Pick<SweepBand, 's' | 'impurity' | 'currents'>;

/**
 * Solves the small system at as few points as a rational function needs to predict the others. Each new point is
 * where that function is least sure, so a narrow resonance is sought out, and the subspace is checked there.
 * If the subspace falls short, it returns the points at which it does.
 */
function interpolateBand(subspace: Subspace, problem: PortProblem, points: number[]): Interpolated | number[] {
  const rational = new Rational();
  const [taken, failed] = [new Set<number>(), [] as number[]];
  const [scattering, currents]: Matrix[][] = [[], []];
  let impurity = { share: 0, k: points[0] };
  let trialSize = 0;
  for (let next = 0, agreed = 0; taken.size < points.length && agreed < 4 && failed.length < 8; ) {
    const k = points[next];
    const solved = problem.solve(subspace, k);
    if (!(greatest(solved.errors) <= 2.5 * TOLERANCE)) failed.push(next);
    const response = problem.respond(solved);
    if (response.impurity > impurity.share) impurity = { share: response.impurity, k };
    agreed = taken.size > 4 && rational.evaluate(k, scattering).sub(response.s).norm() < AGREEMENT ? agreed + 1 : 0;
    // The trial source's response is part of the sample, so that every resonance is a pole of the function.
    const trial = solved.coordinates.column(solved.coordinates.columns - 1);
    trialSize ||= trial.norm();
    const parts = [response.s, response.currents, trial.scale(complex(0.1 / trialSize))];
    rational.add(k, joined(parts));
    taken.add(next);
    scattering.push(response.s);
    currents.push(response.currents);
    next = taken.size === 1 ? points.length - 1 : rational.leastSure(points);
  }
  if (failed.length) return failed;
  return {
    s: points.map((k) => rational.evaluate(k, scattering)),
    impurity,
    currents: (k) => rational.evaluate(k, currents),
  };
}

/** Grows the subspace until it holds the whole band. Nothing if it cannot. */
async function sweepBand(
  subspace: Subspace,
  problem: PortProblem,
  points: number[],
  onRound: (share: number) => void,
): Promise<Interpolated | undefined> {
  let watched = [...new Set(linspace(0, points.length - 1, 13).map(Math.round))];
  const trial = (n: number) => problem.solve(subspace, points[watched[n]]);
  while (await refine(subspace, watched.length, trial, TOLERANCE, onRound)) {
    const found = interpolateBand(subspace, problem, points);
    if (!Array.isArray(found)) return found;
    watched = found;
  }
  return undefined;
}

/** S-parameters and currents at the layout's frequencies, which must rise. */
export async function sweepLayout(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  options: SolverOptions = {},
): Promise<SweepBand[]> {
  const bands: SweepBand[] = [];
  const work: BandWork = (system, border, problem, band, report) =>
    withSubspace(system, border, band, options, report, async (subspace) => {
      const points = band.points as number[];
      const found = await sweepBand(subspace, problem, points, (share) => report('sweeping', 0.75 + 0.2 * share));
      if (!found) return false;
      bands.push({
        ...found,
        points,
        lines: problem.linesAt(points),
        vectors: subspace.vectors(),
        nodes: system.nodes.length,
        double: !!subspace.factor?.double,
      });
      return true;
    });
  await eachFilledBand(engine, layout, mesh, layout.frequencies.map(wavenumber), options, work);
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
    bands.push({
      points,
      problem,
      projected: points.map((k) => engine.heap.borrow(() => subspace.at(complex(k)).read())),
    });
    return true;
  });
  return bands;
}
