// The commands that the page runs in its worker. Each returns plain data.

import { TUNING } from '../../common/defaults.js';
import type { Progress } from '../../common/progress.js';
import { exportArtwork } from '../../geometry/formats/export.js';
import { importFile } from '../../geometry/formats/import.js';
import type { KicadOptions } from '../../geometry/formats/kicad/import.js';
import type { Project } from '../../geometry/project/project.js';
import { parseProject } from '../../geometry/project/project.js';
import type { Network } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { converge } from '../../studies/convergence/converge.js';
import { extract } from '../../studies/coupling/extract.js';
import { design } from '../../studies/design/design.js';
import { parseSpecification } from '../../studies/design/specification.js';
import type { Tuning } from '../../studies/optimise/tune.js';
import { tune } from '../../studies/optimise/tune.js';
import { report } from '../../studies/report/report.js';
import { lossBudget, pattern, requireOpen } from '../../studies/solve/pattern.js';
import type { Settings } from '../../studies/solve/solve.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import type { Forecast } from '../../studies/tolerance/robust.js';
import { tuneRobustly } from '../../studies/tolerance/robust.js';
import { tolerance } from '../../studies/tolerance/tolerance.js';
import type { Source } from './results.js';

type Options = Settings & { onProgress(progress: Progress): void };

export const projectOf = ({ text, name, files }: Source): Project => parseProject(text, name, files);

export const STUDIES = {
  design: (engine: Engine, _: Source, specification: string, options: Options) =>
    design(engine, parseSpecification(specification, 'The specification'), options),
  tune: (engine: Engine, source: Source, robust: boolean, options: Options): Promise<Tuning & Partial<Forecast>> =>
    (robust ? tuneRobustly : tune)(engine, projectOf(source), { ...options, rounds: TUNING.rounds }),
  converge: (engine: Engine, source: Source, within: number, options: Options) =>
    converge(engine, projectOf(source), { ...options, within }),
  tolerance: (engine: Engine, source: Source, samples: number, options: Options) =>
    tolerance(engine, projectOf(source), { ...options, samples, seed: 1 }),
  extract: (
    engine: Engine,
    source: Source,
    given: { network: Network; order: number; band?: number; advise: boolean },
    options: Options,
  ) => extract(engine, given.network, { ...options, ...given, project: given.advise ? projectOf(source) : undefined }),
  pattern: (engine: Engine, source: Source, { hertz, port }: { hertz: number; port: number }, options: Options) =>
    pattern(engine, projectOf(source), hertz, { ...options, port: port + 1 }),
  losses: async (engine: Engine, source: Source, port: number, options: Options) => {
    const layout = layoutOf(projectOf(source), options);
    requireOpen(layout);
    return lossBudget(engine, await solveLayout(engine, layout, undefined, options), port, options.onProgress);
  },
  report: (engine: Engine, source: Source, _: undefined, options: Options) =>
    report(engine, projectOf(source), options),
  artwork: async (_: Engine, source: Source, title: string) =>
    exportArtwork(layoutOf(projectOf(source)), 5e-3, true, title),
  import: async (_: Engine, { name, text }: Source, options: KicadOptions) =>
    importFile(text, name, name.replace(/\.\w+$/, ''), options),
};

export type StudyName = keyof typeof STUDIES;
export type Given<Name extends StudyName> = Parameters<(typeof STUDIES)[Name]>[2];
export type Found<Name extends StudyName> = Awaited<ReturnType<(typeof STUDIES)[Name]>>;
