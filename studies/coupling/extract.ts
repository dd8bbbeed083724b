import { EXTRACTION } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { costOf } from '../../common/least-squares.js';
import { sum } from '../../common/numbers.js';
import type { Progress } from '../../common/progress.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Project } from '../../geometry/project/project.js';
import type { Fitted } from '../../rf/filters/coupling-fit.js';
import { fitFolded } from '../../rf/filters/coupling-fit.js';
import type { BandChoice } from '../../rf/filters/extract.js';
import { extractFolded } from '../../rf/filters/extract.js';
import type { CouplingMatrix } from '../../rf/filters/folded.js';
import { couplingMatrixOf } from '../../rf/filters/folded.js';
import type { Network } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { changeFor, errorsFrom, overBands, sensitivities } from '../optimise/sensitivities.js';
import { Variables } from '../optimise/variables.js';
import { identityOf } from '../solve/points.js';
import type { Settings } from '../solve/solve.js';
import { layoutOf, solveLayout } from '../solve/solve.js';

export interface ExtractOptions extends Settings {
  order: number;
  band?: BandChoice;
  /** The drawing of the board that gave the response. */
  project?: Project;
  onProgress?: (progress: Progress) => void;
}

export interface Extraction extends CouplingMatrix {
  /** The root of the fit's mean squared error in S. */
  misfit: number;
  /** Of each feed, one way, in seconds. */
  delays: [number, number];
  /** With a project: its own matrix, and the sizes that would give the built board that matrix. */
  drawn?: CouplingMatrix;
  changes?: { name: string; from: number; to: number }[];
  /** The share of the difference between the two that those changes leave. */
  unexplained?: number;
}

export function extractionOf({ model, misfit }: Fitted): Extraction {
  const delay = (place: number): number =>
    model.values[model.entries.length + place] / (Math.PI * model.centre * model.fraction);
  return { ...couplingMatrixOf(model), misfit, delays: [delay(4), delay(7)] };
}

/** Without `tune`, every parameter that is a plain number and moves the drawing may change by a third. */
function withRanges(project: Project, settings: Settings): Project {
  if (project.data.tune) return project;
  const drawing = (more = {}): string => JSON.stringify(identityOf(layoutOf(project, settings, more)));
  const sizes = Object.entries(project.data.parameters ?? {}).flatMap(([name, value]) =>
    typeof value === 'number' && value && drawing({ [name]: 1.001 * value }) !== drawing()
      ? [[name, [value - Math.abs(value) / 3, value + Math.abs(value) / 3]]]
      : [],
  );
  return { ...project, data: { ...project.data, tune: Object.fromEntries(sizes) } };
}

export async function extractMatrix(engine: Engine, network: Network, options: ExtractOptions): Promise<Extraction> {
  const { order, band, project, onProgress } = options;
  const fitted = extractFolded(network, order, band);
  const built = extractionOf(fitted);
  if (!project) return built;

  const variables = new Variables(withRanges(project, options), options);
  const { model } = fitted;
  const base = await solveLayout(engine, overBands(variables.layoutAt(variables.start), [model], order));
  const own = fitFolded(base.network, order, model, model);
  if (!(own.misfit <= EXTRACTION.poor))
    throw new InputError(
      `this is no filter of order ${order} near ${formatHertz(model.centre, 3)}. Give the project of the board that was measured.`,
      { file: project.file },
    );
  const drawn = couplingMatrixOf(own.model);
  const nudges = variables.nudges(variables.start, base.layout.frequencies);
  const slopes = await sensitivities(engine, base, nudges, [own], [drawn], (done) =>
    onProgress?.({ stage: 'sensitivities', done }),
  );
  const errors = errorsFrom(built, drawn, model);
  const change = changeFor(
    errors,
    slopes,
    slopes.map(() => [-1, 1]),
  );
  const left = errors.map((error, n) => error + sum(change.map((x, v) => x * slopes[v][n])));
  const values = variables.valuesAt(variables.start);
  const changes = variables.ranges.map(({ name, span }, v) => ({
    name,
    from: values[name],
    to: rounded(values[name] + span * change[v], 5),
  }));
  return { ...built, drawn, changes, unexplained: Math.sqrt(costOf(left) / (costOf(errors) || 1)) };
}
