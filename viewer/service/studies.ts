// The commands that the page runs in its worker. Each returns plain data.

import { TUNING } from '../../common/defaults.js';
import type { Progress } from '../../common/progress.js';
import { artworkOf } from '../../geometry/formats/export.js';
import { splitArtworkOf } from '../../geometry/formats/fab/files.js';
import { importFile } from '../../geometry/formats/import.js';
import type { KicadOptions } from '../../geometry/formats/kicad/import.js';
import type { Project } from '../../geometry/project/project.js';
import { parseProject } from '../../geometry/project/project.js';
import { subcircuitOf } from '../../rf/fitting/spice.js';
import type { Network } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { refineMeshes } from '../../studies/convergence/converge.js';
import { extractMatrix } from '../../studies/coupling/extract.js';
import { designFilter } from '../../studies/design/design.js';
import { parseSpecification } from '../../studies/design/specification.js';
import type { Tuning } from '../../studies/optimise/tune.js';
import { tuneToGoals } from '../../studies/optimise/tune.js';
import { reviewPage } from '../../studies/report/report.js';
import { lossBudget, radiationPattern, requireOpen } from '../../studies/solve/pattern.js';
import type { Settings } from '../../studies/solve/solve.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { solveWholeBand } from '../../studies/solve/whole-band.js';
import type { Forecast } from '../../studies/tolerance/robust.js';
import { tuneRobustly } from '../../studies/tolerance/robust.js';
import { sampleBoards } from '../../studies/tolerance/tolerance.js';
import type { ProjectSource } from './results.js';

type Options = Settings & { onProgress(progress: Progress): void };

export const projectOf = ({ text, name, files }: ProjectSource): Project => parseProject(text, name, files);

export const STUDIES = {
  design: (engine: Engine, _: ProjectSource, { text, name }: Omit<ProjectSource, 'files'>, options: Options) =>
    designFilter(engine, parseSpecification(text, name), options),
  tune: (
    engine: Engine,
    source: ProjectSource,
    robust: boolean,
    options: Options,
  ): Promise<Tuning & Partial<Forecast>> =>
    (robust ? tuneRobustly : tuneToGoals)(engine, projectOf(source), { ...options, rounds: TUNING.rounds }),
  converge: (
    engine: Engine,
    source: ProjectSource,
    limits: { within: number; mostUnknowns: number },
    options: Options,
  ) => refineMeshes(engine, projectOf(source), { ...options, ...limits }),
  tolerance: (engine: Engine, source: ProjectSource, samples: number, options: Options) =>
    sampleBoards(engine, projectOf(source), { ...options, samples, seed: 1 }),
  extract: (
    engine: Engine,
    source: ProjectSource,
    given: { network: Network; order: number; band?: number; advise: boolean },
    options: Options,
  ) =>
    extractMatrix(engine, given.network, {
      ...options,
      ...given,
      project: given.advise ? projectOf(source) : undefined,
    }),
  pattern: (
    engine: Engine,
    source: ProjectSource,
    { hertz, port }: { hertz: number; port: number },
    options: Options,
  ) => radiationPattern(engine, projectOf(source), hertz, { ...options, port: port + 1 }),
  losses: async (engine: Engine, source: ProjectSource, port: number, options: Options) => {
    const layout = layoutOf(projectOf(source), options);
    requireOpen(layout);
    return lossBudget(engine, await solveLayout(engine, layout, undefined, options), port, options.onProgress);
  },
  wholeBand: (engine: Engine, source: ProjectSource, _: undefined, options: Options) =>
    solveWholeBand(engine, projectOf(source), options),
  spice: async (engine: Engine, source: ProjectSource, title: string, options: Options) => {
    const { network, warnings } = await solveWholeBand(engine, projectOf(source), options);
    const found = subcircuitOf(network, title);
    return { ...found, warnings: [...warnings, ...found.warnings] };
  },
  report: (engine: Engine, source: ProjectSource, _: undefined, options: Options) =>
    reviewPage(engine, projectOf(source), options),
  artwork: async (_: Engine, source: ProjectSource, title: string) =>
    artworkOf(layoutOf(projectOf(source)), 5e-3, true, title),
  boards: async (_: Engine, source: ProjectSource, title: string) =>
    splitArtworkOf(projectOf(source), layoutOf(projectOf(source)), { margin: 5e-3, title }).files,
  import: async (_: Engine, { name, text }: ProjectSource, options: KicadOptions) =>
    importFile(text, name, name.replace(/\.\w+$/, ''), options),
};

export type StudyName = keyof typeof STUDIES;
export type Given<Name extends StudyName> = Parameters<(typeof STUDIES)[Name]>[2];
export type Found<Name extends StudyName> = Awaited<ReturnType<(typeof STUDIES)[Name]>>;
