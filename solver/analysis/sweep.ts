import QuickLRU from 'quick-lru';
import { type Complex, complex } from '../../common/complex.js';
import { DETAIL, LOW_BAND, PARTS, SWEEP } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import type { Matrix } from '../../common/matrix.js';
import { clamp, greatest, hertzOf, linspace, sum, wavenumber } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { ExcitationColumns } from '../assembly/excitation.js';
import { buildModel } from '../assembly/model.js';
import { operatorOf } from '../assembly/operator.js';
import { housingModes } from '../green/housing-modes.js';
import { attachGaps, gapsOf } from '../ports/gap/gaps.js';
import { copperIdentity, copperOf, gridWithParts, withParts, withPartsAsPorts } from '../ports/gap/parts.js';
import { type Lines, PortProblem } from '../ports/network.js';
import type { WallLines } from '../ports/wall/calibration.js';
import { calibrateWalls } from '../ports/wall/calibration.js';
import { planLines } from '../ports/wave/lines.js';
import { attachWaves } from '../ports/wave/travelling-waves.js';
import { refine } from '../reduction/greedy.js';
import { ReducedModel } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import type { FilledSystem } from './bands.js';
import { type Band, bandOf, eachBand, type Report, type SolverOptions, withReducedModel } from './bands.js';
import { filledIn, type Samples, samplesBetween } from './between.js';
import type { Interpolated } from './interpolate.js';
import { interpolateBand } from './interpolate.js';
import { directCurrent } from './steady/direct-current.js';
import { copperSeries, lowestSolved } from './steady/low-band.js';

/** A band of the copper, whose ports may include the places of parts. */
interface CopperBand extends Band, Interpolated {
  points: number[];
  unresolved?: Band[];
  /** The feed lines at each point. */
  lines: Lines[];
  /** The impedance matrix of the feeds' channels, at its low end. */
  channels: Matrix;
  vectors: Float64Array[];
  double: boolean;
}

/** The same with its parts. */
export interface SweepBand extends Samples, Omit<CopperBand, 'at'> {
  /** The copper's own S at each point. */
  copper: Matrix[];
  /** If asked for: S between the points, of which there may then be none. */
  between?: Samples;
}

/** A band with its small system at each point, which can be solved again after a change. */
export interface ProjectedBand {
  points: number[];
  projected: Matrix[];
  /** The band's own points. */
  all: number[];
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
  whole: Band,
  options: SolverOptions,
  walls: WallLines[],
  work: BandWork,
  rough = false,
): Promise<Band[]> {
  requirePorts(layout);
  return engine.guard(async () => {
    const { lines, cells } = planLines(layout, mesh);
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, cells));
    const waves = 2 * sum(lines.map(({ model }) => model.channels.columns));
    const tries = options.between && whole.high > whole.low ? DETAIL.tries : 0;
    return eachBand(model, { ...whole, tries }, { ...SWEEP, rough }, options, async (system, band, report) => {
      const gaps = (await gapsOf(system)).map((gap) => ({
        ...gap,
        wall: walls.find(({ ports }) => ports.includes(gap.port ?? -1)),
      }));
      const excitation = new ExcitationColumns(system, waves + gaps.length + 1);
      const finishFill = system.matrices.startFill();
      const travelling = await engine.timed('ports', () =>
        attachWaves(system, lines, excitation, system.matrices.pairing),
      );
      attachGaps(gaps, mesh.unknowns, excitation, waves);
      excitation.setRandom(excitation.columns - 1, 1);
      await engine.timed('fill', () => finishFill((share) => report('filling', 0.05 + 0.45 * share)));
      return work(system, excitation, new PortProblem(system, lines, travelling, gaps), band, report);
    });
  });
}

/** Grows the reduced model until it holds the whole band. Nothing if it cannot. */
async function sweepBand(
  reduced: ReducedModel,
  problem: PortProblem,
  { low, high, points: own = [], tries }: Band,
  resonances: Complex[],
  onRound: (share: number) => void,
): Promise<Interpolated | undefined> {
  const clear = (k: number): number => {
    const mode = resonances.find(({ re, im }) => Math.hypot(re - k, im) < SWEEP.clearance * k);
    return mode ? mode.re * (1 + SWEEP.clearance) : k;
  };
  const points = [...new Set((tries ? filledIn(low, high, own) : own).map(clear))];
  // The points on both sides of a housing's mode are always solved, however weakly it couples.
  const marked = points.filter((point, n) =>
    resonances.some(({ re: k }) => k >= (points[n - 1] ?? k) && k <= (points[n + 1] ?? point) && k >= points[0]),
  );
  const spread = linspace(0, points.length - 1, 13).map((n) => points[Math.round(n)]);
  let watched = [...new Set([...spread, ...marked])].sort((a, b) => a - b);
  const trial = (n: number) => problem.solve(reduced, watched[n]);
  const settle = async (): Promise<boolean> => {
    if (await refine(reduced, watched.length, trial, SWEEP.tolerance, onRound)) return true;
    problem.rounding = LOW_BAND.stalledRounding;
    return watched.every((_, n) => trial(n).errors.every((error) => error <= SWEEP.tolerance));
  };
  problem.rounding = LOW_BAND.rounding;
  while (await settle()) {
    const found = interpolateBand(reduced, problem, points, SWEEP, marked, tries ? clear : undefined);
    if (!Array.isArray(found)) return found;
    watched = found;
  }
  return undefined;
}

/** A layout as its ports see it: their lines and calibrations serve the wavenumbers that are solved. */
const solvedOver = (layout: Layout, lowest: number): Layout =>
  wavenumber(layout.frequencies[0]) >= lowest
    ? layout
    : { ...layout, frequencies: [hertzOf(lowest), Math.max(hertzOf(2 * lowest), greatest(layout.frequencies))] };

const wallsOf = (engine: Engine, layout: Layout): Promise<WallLines[]> =>
  calibrateWalls(layout, async (standard) => {
    const whole = bandOf(standard.frequencies.map(wavenumber));
    return (await sweepWith(engine, standard, meshLayout(standard), whole, {}, [])).flatMap(({ points, at }) =>
      points.map(at),
    );
  });

/** The points under `lowest`, of a sweep that reaches `to`. Their currents are those at `lowest`. */
async function sweepLowBand(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  points: number[],
  lowest: number,
  to: number,
  { between, ...options }: SolverOptions,
  walls: WallLines[],
): Promise<CopperBand> {
  const bare = withPartsAsPorts(layout);
  const solved = await sweepWith(engine, bare, mesh, bandOf([lowest, 2 * lowest]), options, walls);
  const [first] = solved;
  const above = solved.flatMap(({ points: own, at }) => own.map(at));
  const copper = copperSeries([directCurrent(engine, bare, mesh, first.channels), ...above]);
  const low = points[0] || wavenumber(PARTS.lowest);
  return {
    ...first,
    points,
    low,
    high: to,
    // Only parts can make a feature this low.
    tries: +(!!between && layout.lumped.length > 0 && to > low),
    at: (k) => copper(k / lowest),
    lines: points.map(() => first.lines[0]),
    currents: () => first.currents(lowest),
  };
}

async function sweepCopper(engine: Engine, given: Layout, mesh: Mesh, options: SolverOptions): Promise<CopperBand[]> {
  const [all, lowest] = [given.frequencies.map(wavenumber), lowestSolved(given, mesh)];
  const [low, high] = [all.filter((k) => k < lowest), all.filter((k) => k >= lowest)];
  const layout = solvedOver(given, lowest);
  const walls = await wallsOf(engine, layout);
  if (!low.length) return sweepWith(engine, copperOf(layout), mesh, bandOf(high), options, walls);
  const quiet = high.length ? { ...options, onProgress: undefined } : options;
  const bands = [await sweepLowBand(engine, layout, mesh, low, lowest, Math.min(lowest, greatest(all)), quiet, walls)];
  if (!high.length) return bands;
  const whole = bandOf(high);
  if (options.between) whole.low = given.lumped.length ? lowest : clamp(LOW_BAND.share * whole.high, lowest, whole.low);
  return [...bands, ...(await sweepWith(engine, copperOf(layout), mesh, whole, options, walls))];
}

function joinParts(layout: Layout, { at: copperAt, ...band }: CopperBand): SweepBand {
  const { low, high, points, poles, tries } = band;
  const copper = points.map(copperAt);
  const s = copper.map((own, n) => withParts(layout, own, points[n]).s);
  const joined = !!tries && copperAt(low).rows > layout.ports.length;
  const own = { points: points.filter(Boolean), s: s.filter((_, n) => points[n]) };
  const plain = tries ? filledIn(low, high, own.points, poles) : [];
  const steps = joined ? gridWithParts(layout, copperAt, plain, DETAIL.step) : plain;
  const at = layout.lumped.length ? (k: number) => withParts(layout, copperAt(k), k).s : copperAt;
  return {
    ...band,
    copper,
    s,
    between: tries ? samplesBetween(low, high, own, steps, at) : undefined,
    currents: layout.lumped.length
      ? (k) => band.currents(k).mul(withParts(layout, copperAt(k), k).waves)
      : band.currents,
  };
}

/** A study that changes only the values of parts solves their copper once, or twice if it also asks for another sweep. */
const lastCopper = new QuickLRU<string, CopperBand[]>({ maxSize: 2 });

/** S-parameters and currents at the layout's frequencies, which must rise. */
export async function sweepLayout(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  options: SolverOptions = {},
): Promise<SweepBand[]> {
  const key =
    layout.lumped.length &&
    JSON.stringify([
      copperIdentity(layout),
      options,
      mesh.cells.map(({ corners }) => corners.flat().map((x) => Math.round(1e9 * x + 0.123))),
    ]);
  const bands = (key && lastCopper.get(key)) || (await sweepCopper(engine, layout, mesh, options));
  if (key) lastCopper.set(key, bands);
  return bands.map((band) => joinParts(layout, band));
}

async function sweepWith(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  whole: Band,
  options: SolverOptions,
  walls: WallLines[],
): Promise<CopperBand[]> {
  const resonances = layout.box
    ? housingModes(layout.stack, layout.box, 1.05 * wavenumber(greatest(layout.frequencies)))
    : [];
  const bands: CopperBand[] = [];
  const work: BandWork = (system, excitation, problem, band, report) =>
    withReducedModel(system, excitation, band, options, report, async (reduced, double) => {
      const points = band.points as number[];
      const found = await sweepBand(
        reduced,
        problem,
        band,
        resonances.map(({ k }) => k),
        (share) => report('sweeping', 0.75 + 0.2 * share),
      );
      if (!found) return false;
      bands.push({
        ...band,
        ...found,
        points,
        lines: (points.length ? problem.linesAt(points) : []).map(
          (lines, n) => new Map([...lines, ...walls.flatMap((wall) => wall.constants(points[n]))]),
        ),
        channels: problem.channelsAt(band.low),
        vectors: reduced.vectors(),
        double,
      });
      return true;
    });
  const unresolved = await eachFilledBand(engine, layout, mesh, whole, options, walls, work);
  bands[bands.length - 1].unresolved = unresolved;
  return bands;
}

/**
 * Projects a layout's copper on the vectors of a band that was solved on the same mesh, with its nodes moved. It takes one fill.
 * `choose` picks the wavenumbers, from the band's points and the number of its frequency samples. A `rough` projection
 * is good only for its difference from another.
 */
export async function projectLayout(
  engine: Engine,
  given: Layout,
  mesh: Mesh,
  solved: Pick<SweepBand, 'points' | 'vectors'>,
  choose: (points: number[], samples: number) => number[],
  rough = false,
): Promise<ProjectedBand[]> {
  if (!choose(solved.points, 2).length) return [];
  const [layout, bands] = [copperOf(solvedOver(given, lowestSolved(given, mesh))), [] as ProjectedBand[]];
  await eachFilledBand(
    engine,
    layout,
    mesh,
    bandOf(solved.points),
    {},
    await wallsOf(engine, layout),
    async (system, excitation, problem, band) => {
      const points = choose(band.points ?? [], system.samples.length);
      const reduced = await ReducedModel.create(system, operatorOf(system, system.matrices), excitation);
      await reduced.adopt(solved.vectors);
      bands.push({
        points,
        all: band.points ?? [],
        problem,
        projected: points.map((k) => engine.heap.borrow(() => reduced.at(complex(k)).read())),
      });
      return true;
    },
    rough,
  );
  return bands;
}
