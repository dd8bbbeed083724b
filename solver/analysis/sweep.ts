import { complex } from '../../common/complex.js';
import { SWEEP } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import type { Matrix } from '../../common/matrix.js';
import { greatest, linspace, sum, wavenumber } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { ExcitationColumns } from '../assembly/excitation.js';
import { buildModel } from '../assembly/model.js';
import { operatorOf } from '../assembly/operator.js';
import { Rational } from '../linalg/rational.js';
import { attachGaps, gapsOf } from '../ports/gaps.js';
import { planLines } from '../ports/lines.js';
import { type Lines, PortProblem } from '../ports/network.js';
import { attachWaves } from '../ports/travelling-waves.js';
import { refine } from '../reduction/greedy.js';
import { ReducedModel } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import type { FilledSystem } from './bands.js';
import { type Band, eachBand, type Report, type SolverOptions, withReducedModel } from './bands.js';

export interface SweepBand {
  /** Free-space wavenumbers, and S and the feed lines at each. */
  points: number[];
  s: Matrix[];
  lines: Lines[];
  /** The worst of the points that were solved outright. */
  modalResidual: { share: number; k: number };
  /** For each port: the greatest share of the power that leaves through it in other modes, at those points. */
  otherModes: number[];
  /** The currents at any wavenumber of the band, as coordinates on `vectors`, a column for each port. */
  currents(k: number): Matrix;
  vectors: Float64Array[];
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

type BandWork = (
  system: FilledSystem,
  excitation: ExcitationColumns,
  problem: PortProblem,
  band: Band,
  report: Report,
) => Promise<boolean>;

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
    const { lines, cells } = planLines(layout, mesh);
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, cells));
    const waves = 2 * sum(lines.map(({ model }) => model.channels.columns));
    await eachBand(
      model,
      { low: points[0], high: points[points.length - 1], points },
      SWEEP,
      options,
      async (system, band, report) => {
        const gaps = gapsOf(system);
        const excitation = new ExcitationColumns(system, waves + gaps.length + 1);
        const finishFill = system.matrices.startFill();
        const tails = await engine.timed('ports', () => attachWaves(system, lines, excitation));
        attachGaps(gaps, mesh.unknowns, excitation, waves);
        excitation.setRandom(excitation.columns - 1, 1);
        await engine.timed('fill', () => finishFill((share) => report('filling', 0.05 + 0.45 * share)));
        return work(system, excitation, new PortProblem(system, lines, tails, gaps), band, report);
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

type Interpolated = Pick<SweepBand, 's' | 'modalResidual' | 'otherModes' | 'currents'>;

/**
 * Solves the small system at as few points as a rational function needs to predict the others. Each new point is
 * where that function is least sure, so a narrow resonance is sought out, and the reduced model is checked there.
 * If the reduced model falls short, it returns the points at which it does.
 */
function interpolateBand(reduced: ReducedModel, problem: PortProblem, points: number[]): Interpolated | number[] {
  const rational = new Rational();
  const [taken, failed] = [new Set<number>(), [] as number[]];
  const [scattering, currents]: Matrix[][] = [[], []];
  let modalResidual = { share: 0, k: points[0] };
  let otherModes: number[] = [];
  let trialSize = 0;
  for (let next = 0, agreed = 0; taken.size < points.length && agreed < SWEEP.agreements && failed.length < 8; ) {
    const k = points[next];
    const solved = problem.solve(reduced, k);
    if (!(greatest(solved.errors) <= 2.5 * SWEEP.tolerance)) failed.push(next);
    const response = problem.respond(solved);
    if (response.modalResidual > modalResidual.share) modalResidual = { share: response.modalResidual, k };
    otherModes = response.otherModes.map((share, p) => Math.max(share, otherModes[p] ?? 0));
    agreed =
      taken.size > 4 && rational.evaluate(k, scattering).sub(response.s).norm() < SWEEP.agreement ? agreed + 1 : 0;
    // The random excitation's response is part of the sample, so that every resonance is a pole of the function.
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
    modalResidual,
    otherModes,
    currents: (k) => rational.evaluate(k, currents),
  };
}

/** Grows the reduced model until it holds the whole band. Nothing if it cannot. */
async function sweepBand(
  reduced: ReducedModel,
  problem: PortProblem,
  points: number[],
  onRound: (share: number) => void,
): Promise<Interpolated | undefined> {
  let watched = [...new Set(linspace(0, points.length - 1, 13).map(Math.round))];
  const trial = (n: number) => problem.solve(reduced, points[watched[n]]);
  while (await refine(reduced, watched.length, trial, SWEEP.tolerance, onRound)) {
    const found = interpolateBand(reduced, problem, points);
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
  const work: BandWork = (system, excitation, problem, band, report) =>
    withReducedModel(system, excitation, band, options, report, async (reduced, double) => {
      const points = band.points as number[];
      const found = await sweepBand(reduced, problem, points, (share) => report('sweeping', 0.75 + 0.2 * share));
      if (!found) return false;
      bands.push({
        ...found,
        points,
        lines: problem.linesAt(points),
        vectors: reduced.vectors(),
        double,
      });
      return true;
    });
  await eachFilledBand(engine, layout, mesh, layout.frequencies.map(wavenumber), options, work);
  return bands;
}

/** Projects a layout on the vectors of a band solved on the same mesh, at the `wanted` ones of its points. It takes one fill. */
export async function projectLayout(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  solved: SweepBand,
  wanted: Set<number>,
): Promise<ProjectedBand[]> {
  if (!solved.points.some((k) => wanted.has(k))) return [];
  const bands: ProjectedBand[] = [];
  await eachFilledBand(engine, layout, mesh, solved.points, {}, async (system, excitation, problem, band) => {
    const points = (band.points ?? []).filter((k) => wanted.has(k));
    const reduced = await ReducedModel.create(system, operatorOf(system, system.matrices), excitation);
    await reduced.adopt(solved.vectors);
    bands.push({
      points,
      problem,
      projected: points.map((k) => engine.heap.borrow(() => reduced.at(complex(k)).read())),
    });
    return true;
  });
  return bands;
}
