// The library. Everything exported here is kept working in later releases, so add to it with care.

import type { Progress } from './common/progress.js';
import type { Project } from './geometry/project/project.js';
import { withEngine } from './node/threads.js';
import { type Metrics, bandMetrics as measureBands } from './rf/metrics.js';
import type { Network } from './rf/network.js';
import type { Excitation, FeedLine } from './solver/fields/solution.js';
import { Solution as SweptSolution } from './solver/fields/solution.js';
import { type CouplingCurve, couplingCurve as traceCoupling } from './studies/coupling.js';
import { type CurrentMap, currentMaps, driveMode } from './studies/currents.js';
import { goalsOf, layoutOf, type Settings, solveLayout, solveModes, withoutPorts } from './studies/solve.js';

export { InputError } from './common/errors.js';
export { parseProject } from './geometry/project/project.js';
export { loadProject } from './node/files.js';
export type { Phasor } from './rf/network.js';
export { type FilterDesign, type FilterSpec, synthesise } from './rf/synthesis.js';
export { parseTouchstone } from './rf/touchstone.js';
export { formatTouchstone } from './rf/write.js';
export type { CouplingCurve, CurrentMap, Metrics, Network, Project };

export interface Options extends Settings {
  /** One for each core unless given. */
  threads?: number;
  onProgress?: (progress: Progress) => void;
}

export interface Solution extends Network {
  feeds: FeedLine[];
  metrics: Metrics;
  unknowns: number;
  /** What makes the result doubtful. Show these to whoever relies on it. */
  warnings: string[];
  /** The currents on the metal and the grounds, and the field in the slots, for 1 W into a port, counted from 1. */
  currents(frequency: number, port?: number): Promise<CurrentMap[]>;
}

export interface Mode {
  frequency: number;
  q: number;
  currents(): Promise<CurrentMap[]>;
}

const mapsOf = (options: Options, excite: () => Excitation): Promise<CurrentMap[]> =>
  withEngine(options, async (engine) => currentMaps(engine, excite()));

/** S-parameters at the points of the project's sweep. */
export const solve = (project: Project, options: Options = {}): Promise<Solution> =>
  withEngine(options, async (engine) => {
    const layout = layoutOf(project, options);
    const goals = goalsOf(project, layout, options.set);
    const solved = await solveLayout(engine, layout, undefined, { onProgress: options.onProgress });
    const { network, feeds, warnings, mesh } = solved;
    const currents = (frequency: number, port = 1) =>
      mapsOf(options, () => new SweptSolution(solved).sources(frequency, port - 1));
    return { ...network, feeds, metrics: measureBands(network, goals), unknowns: mesh.unknowns, warnings, currents };
  });

/** The natural modes inside the sweep, rising. */
export const findModes = (project: Project, options: Options = {}): Promise<{ modes: Mode[]; warnings: string[] }> =>
  withEngine(options, async (engine) => {
    const solved = await solveModes(engine, withoutPorts(layoutOf(project, options)), undefined, {
      onProgress: options.onProgress,
    });
    const modes = solved.modes.map(({ frequency, q }, n) => ({
      frequency,
      q,
      currents: () => mapsOf(options, () => driveMode(solved, n)),
    }));
    return { modes, warnings: solved.warnings };
  });

/** k of two resonators, or external Q of a fed one, at each value of a parameter. */
export const couplingCurve = (
  project: Project,
  parameter: string,
  values: number[],
  { set, mesh, threads, onProgress }: Options = {},
): Promise<CouplingCurve> =>
  withEngine({ threads }, (engine) =>
    traceCoupling(engine, project, { name: parameter, values }, { set, mesh, onProgress }),
  );
