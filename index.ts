// The library. Everything exported here is kept working in later releases, so add to it with care.

import { TUNING } from './common/defaults.js';
import { artworkOf } from './geometry/formats/export.js';
import { splitArtworkOf } from './geometry/formats/fab/files.js';
import { importFile } from './geometry/formats/import.js';
import type { KicadOptions } from './geometry/formats/kicad/import.js';
import { withParameters } from './geometry/project/edits.js';
import type { Project } from './geometry/project/project.js';
import type { Imported } from './geometry/project/write.js';
import type { Running } from './node/running.js';
import { running } from './node/running.js';
import { withEngine } from './node/threads.js';
import { detailOf } from './rf/detail.js';
import { type Subcircuit, subcircuitOf } from './rf/fitting/spice.js';
import { type Metrics, bandMetrics as measureBands } from './rf/metrics.js';
import type { Network } from './rf/network.js';
import { parseTrace, valuesAtPoints } from './rf/quantities/quantity.js';
import { type Summary, summaryOf } from './rf/summary.js';
import { type Tdr, type TdrOptions, tdrOf } from './rf/time/tdr.js';
import type { Excitation, FeedLine } from './solver/fields/solution.js';
import { SweptSolution } from './solver/fields/solution.js';
import type { Convergence } from './studies/convergence/converge.js';
import { refineMeshes } from './studies/convergence/converge.js';
import { type CouplingCurve, traceCoupling } from './studies/coupling/coupling.js';
import type { Extraction, ExtractOptions } from './studies/coupling/extract.js';
import { extractMatrix } from './studies/coupling/extract.js';
import { type CouplingGrid, traceGrid } from './studies/coupling/grid.js';
import type { Design } from './studies/design/design.js';
import { designFilter } from './studies/design/design.js';
import { parseSpecification } from './studies/design/specification.js';
import type { Tuning } from './studies/optimise/tune.js';
import { tuneToGoals } from './studies/optimise/tune.js';
import { drawCurrents } from './studies/report/pictures.js';
import { reviewPage } from './studies/report/report.js';
import { type CurrentMap, currentMaps, driveMode } from './studies/solve/currents.js';
import type { Kept } from './studies/solve/figures.js';
import type { Pattern } from './studies/solve/pattern.js';
import { radiationPattern as farField } from './studies/solve/pattern.js';
import { goalsOf, layoutOf, type Settings, solveInDetail, solveModes, withoutPorts } from './studies/solve/solve.js';
import type { SweptPoint } from './studies/solve/sweep.js';
import { sweepParameters } from './studies/solve/sweep.js';
import { solveWholeBand } from './studies/solve/whole-band.js';
import type { Forecast } from './studies/tolerance/robust.js';
import { tuneRobustly } from './studies/tolerance/robust.js';
import type { Tolerance, ToleranceOptions } from './studies/tolerance/tolerance.js';
import { sampleBoards } from './studies/tolerance/tolerance.js';

export { InputError } from './common/errors.js';
export { parseProject } from './geometry/project/project.js';
export { loadProject } from './node/files.js';
export { type FilterDesign, type FilterSpec, synthesise } from './rf/filters/synthesis.js';
export type { Phasor } from './rf/network.js';
export { parseTouchstone } from './rf/touchstone/read.js';
export { formatTouchstone } from './rf/touchstone/write.js';
export type {
  Convergence,
  CouplingCurve,
  CouplingGrid,
  CurrentMap,
  Design,
  Extraction,
  Metrics,
  Network,
  Pattern,
  Project,
  Subcircuit,
  Summary,
  Tdr,
  Tolerance,
  Tuning,
};

export interface Options extends Settings, Running {}

export interface Solution extends Network {
  feeds: FeedLine[];
  metrics: Metrics;
  /** The figures of an antenna, a low-pass, a coupler and so on. */
  summary: Summary;
  /** An expression, such as delay(S21), at each frequency. It is in SI, degrees or dB. */
  trace(expression: string): number[];
  /** The currents as an SVG. */
  picture(frequency: number, port?: number): Promise<string>;
  unknowns: number;
  /** What makes the result doubtful. Show these to whoever relies on it. */
  warnings: string[];
  /** The currents on the metal and the grounds, and the field in the slots, for 1 W into a port, counted from 1. */
  currents(frequency: number, port?: number): Promise<CurrentMap[]>;
}

export interface Mode {
  frequency: number;
  q: number;
  /** Under the layout's mirror or half turn, if it has one. */
  parity?: 'even' | 'odd';
  /** For a mode of the housing: its name, such as TM 1,1. */
  housing?: string;
  currents(): Promise<CurrentMap[]>;
}

const mapsOf = (options: Options, excite: () => Excitation): Promise<CurrentMap[]> =>
  withEngine(options, async (engine) => currentMaps(engine, excite()));

/** S-parameters at the points of the project's sweep. */
export const solve = (project: Project, options: Options = {}): Promise<Solution> =>
  running(options, async (engine, { onProgress }) => {
    const layout = layoutOf(project, options);
    const goals = goalsOf(project, layout, options.set);
    const solved = await solveInDetail(engine, layout, undefined, { onProgress });
    const { network, feeds, warnings, mesh } = solved;
    const currents = (frequency: number, port = 1) =>
      mapsOf(options, () => new SweptSolution(solved).sources(frequency, port - 1));
    return {
      ...network,
      feeds,
      metrics: measureBands(detailOf(solved), goals),
      summary: summaryOf(detailOf(solved), goals),
      trace: (expression: string) => valuesAtPoints(solved, parseTrace(expression, layout.ports.length)),
      picture: (frequency: number, port = 1) =>
        withEngine(options, async (own) =>
          drawCurrents(own, new SweptSolution(solved).sources(frequency, port - 1), `1 W into port ${port}`),
        ),
      unknowns: mesh.unknowns,
      warnings,
      currents,
    };
  });

/** An expression, such as phase(S21 / S31), at each of a network's frequencies. */
export const trace = (network: Network, expression: string): number[] =>
  parseTrace(expression, network.impedances.length).on(network);

/** A project is solved from 0 Hz to the top of its sweep. */
async function inTime<T extends { warnings: string[] }>(
  source: Project | Network,
  options: Options,
  work: (network: Network) => T,
): Promise<T> {
  const { network, warnings } =
    's' in source
      ? { network: source, warnings: [] }
      : await running(options, (engine, settings) => solveWholeBand(engine, source, settings));
  const found = work(network);
  return { ...found, warnings: [...warnings, ...found.warnings] };
}

/** Impedance against time. */
export const tdr = (source: Project | Network, options: Options & TdrOptions = {}): Promise<Tdr> =>
  inTime(source, options, (network) => tdrOf(network, options));

/** A passive SPICE subcircuit. */
export const spice = (source: Project | Network, options: Options & { name?: string } = {}): Promise<Subcircuit> =>
  inTime(source, options, (network) => subcircuitOf(network, options.name));

/** The natural modes inside the sweep, rising. */
export const findModes = (project: Project, options: Options = {}): Promise<{ modes: Mode[]; warnings: string[] }> =>
  running(options, async (engine, { onProgress }) => {
    const solved = await solveModes(engine, withoutPorts(layoutOf(project, options)), undefined, { onProgress });
    const modes = solved.modes.map(({ frequency, q, parity, housing }, n) => ({
      frequency,
      q,
      parity,
      housing,
      currents: () => mapsOf(options, () => driveMode(solved, n)),
    }));
    return { modes, warnings: solved.warnings };
  });

/** k of two resonators, or external Q of a fed one, at each value of a parameter. */
export const couplingCurve = (
  project: Project,
  parameter: string,
  values: number[],
  options: Options = {},
): Promise<CouplingCurve> =>
  running(options, (engine, { set, mesh, onProgress }) =>
    traceCoupling(engine, project, { name: parameter, values }, { set, mesh, onProgress }),
  );

/** The same at every combination of two parameters' values. With a `target` for each band, the sizes that give both. */
export const couplingGrid = (
  project: Project,
  vary: Record<string, number[]>,
  options: Options & { target?: number[] } = {},
): Promise<CouplingGrid> =>
  running(options, (engine, own) =>
    traceGrid(
      engine,
      project,
      Object.entries(vary).map(([name, values]) => ({ name, values })),
      own,
    ),
  );

/** A project that meets a specification, which is given as the text of its file. `file` names that in messages. */
export const design = (
  specification: Uint8Array | string,
  options: Running & { file?: string } = {},
): Promise<Design> =>
  running(options, (engine, own) => designFilter(engine, parseSpecification(specification, own.file), own));

/** The coupling matrix of a response and, given its project, the sizes to change. */
export const extract = (network: Network, options: Options & ExtractOptions): Promise<Extraction> =>
  running(options, (engine, own) => extractMatrix(engine, network, own));

/** Values for the project's `tune` parameters that meet its goals, and its text with them. With `robust`, within its tolerances too. */
export const tune = (
  project: Project,
  options: Options & { rounds?: number; robust?: boolean } = {},
): Promise<Tuning & Partial<Forecast> & { text: string }> =>
  running(options, async (engine, own) => {
    const tuned = await (own.robust ? tuneRobustly : tuneToGoals)(engine, project, {
      ...own,
      rounds: own.rounds ?? TUNING.rounds,
    });
    return { ...tuned, text: withParameters(project, tuned.values) };
  });

/** Error bars and verdicts from a series of meshes. `within` is a share, such as 0.001. */
export const converge = (
  project: Project,
  options: Options & { within?: number; mostUnknowns?: number } = {},
): Promise<Convergence> => running(options, (engine, own) => refineMeshes(engine, project, own));

/** The spread and the yield of randomly made boards. */
export const tolerance = (
  project: Project,
  options: Options & Partial<Pick<ToleranceOptions, 'samples' | 'seed' | 'tolerances'>> = {},
): Promise<Tolerance> =>
  running(options, (engine, own) =>
    sampleBoards(engine, project, { ...own, samples: own.samples ?? 40, seed: own.seed ?? 1 }),
  );

/** Solves every combination of some parameters' values, as in `{ gap: [0.2, 0.3] }`. */
export const sweep = (
  project: Project,
  vary: Record<string, number[]>,
  options: Options & { fitLc?: boolean } = {},
): Promise<{ points: (Omit<SweptPoint, 'kept'> & Pick<Kept, 'network' | 'modes'>)[]; warnings: string[] }> =>
  running(options, async (engine, own) => {
    const { points, warnings } = await sweepParameters(
      engine,
      project,
      Object.entries(vary).map(([name, values]) => ({ name, values })),
      own,
    );
    return {
      points: points.map(({ kept, ...rest }) => ({ ...rest, network: kept?.network, modes: kept?.modes })),
      warnings,
    };
  });

/** The far field at one frequency in hertz, and where the power goes. `port` is the one that is driven, counted from 1. */
export const pattern = (
  project: Project,
  frequency: number,
  options: Options & { port?: number } = {},
): Promise<Pattern> => running(options, (engine, own) => farField(engine, project, frequency, own));

/** One HTML page for a design review. */
export const report = (project: Project, options: Options & { at?: number } = {}): Promise<string> =>
  running(options, (engine, own) => reviewPage(engine, project, { ...own, at: options.at }));

/**
 * Gerbers, drills, a DXF and a KiCad footprint, by the endings of their names. `margin` is in millimetres: one, or left,
 * bottom, right and top. With `split`, the two boards that meet at that ground, by their files' paths.
 */
export async function exportArtwork(
  project: Project,
  options: Options & { margin?: number | number[]; feeds?: boolean; split?: string } = {},
): Promise<Record<string, string>> {
  options.signal?.throwIfAborted();
  const [layout, margin] = [layoutOf(project, options), [options.margin ?? 5].flat().map((own) => 1e-3 * own)];
  const files =
    options.split === undefined
      ? artworkOf(layout, margin, !!options.feeds)
      : splitArtworkOf(project, layout, { ground: options.split, margin, title: 'layout', set: options.set }).files;
  options.onProgress?.({ stage: 'exporting', done: 1 });
  return files;
}

/** A project's text and artwork from a KiCad board or a Sonnet project. `name` starts the names of the artwork files. */
export const importBoard = (
  source: Uint8Array | string,
  options: KicadOptions & { file?: string; name?: string } = {},
): Imported => importFile(source, options.file ?? 'board', options.name ?? 'board', options);
