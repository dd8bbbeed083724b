// Two bands' couplings against two sizes, and the sizes that give both at once.

import { InputError } from '../../common/errors.js';
import { costOf } from '../../common/least-squares.js';
import { LIMITS } from '../../common/limits.js';
import { greatest, least, minBy } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Project } from '../../geometry/project/project.js';
import { checkParameter } from '../../geometry/project/reader.js';
import type { Chart } from '../../rf/plots/plot.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { changeFor } from '../optimise/sensitivities.js';
import { Study, type StudyOptions, type Variation } from '../solve/points.js';
import type { Settings } from '../solve/solve.js';
import type { CouplingPoint } from './coupling.js';
import { computeWith, couplingLayout, figuresOfBand, follow, otherSign } from './coupling.js';

export interface GridPoint extends Omit<CouplingPoint, 'value'> {
  /** Of the two parameters. */
  values: number[];
}

export interface CouplingGrid {
  parameters: string[];
  points: GridPoint[];
  /** Where both bands' k or external Q were found, by solving there. */
  target?: GridPoint;
  /** Why they were not. */
  missed?: string;
  warnings: string[];
}

const BANDS = [1, 2];
/** A figure is met within this share. */
const WITHIN = 0.003;

export const figuresAt = ({ bands }: GridPoint): number[] =>
  BANDS.map((band) => figuresOfBand([{ value: 0, bands }], band)[0]);

/** Newton's method inside the ranges, from the nearest point of the grid. */
async function findBoth(
  { parameters, points }: CouplingGrid,
  wanted: number[],
  solveAt: (values: number[]) => Promise<GridPoint>,
): Promise<Pick<CouplingGrid, 'target' | 'missed'>> {
  const errorsOf = (point: GridPoint): number[] => figuresAt(point).map((own, b) => (own / wanted[b] - 1) / WITHIN);
  const cost = (point: GridPoint): number =>
    errorsOf(point).every(Number.isFinite) ? costOf(errorsOf(point)) : Infinity;
  const [low, high] = [least, greatest].map((end) =>
    parameters.map((_, v) => end(points.map(({ values }) => values[v]))),
  );
  const moved = ({ values }: GridPoint, shares: number[]): Promise<GridPoint> =>
    solveAt(values.map((value, v) => rounded(value + shares[v] * (high[v] - low[v]), 6)));
  let here = minBy(points, cost);
  if (cost(here) === Infinity)
    return { missed: 'no point has two bands. Widen the sweep, or give one target and one --vary.' };
  for (let round = 0; round < 8 && cost(here) > 1; round++) {
    const [from, errors] = [here, errorsOf(here)];
    const shares = from.values.map((value, v) => (value - low[v]) / (high[v] - low[v]));
    const slopes: number[][] = [];
    for (const [v, share] of shares.entries()) {
      const step = share > 0.5 ? -0.03 : 0.03;
      slopes.push(errorsOf(await moved(from, [0, 0].with(v, step))).map((error, b) => (error - errors[b]) / step || 0));
    }
    for (let reach = 0.5; here === from && reach > 0.02; reach /= 4) {
      const bounds = shares.map((share): [number, number] => [Math.max(-reach, -share), Math.min(reach, 1 - share)]);
      const next = await moved(from, changeFor(errors, slopes, bounds));
      if (cost(next) < 0.98 * cost(from)) here = next;
    }
    if (here === from) break;
  }
  if (errorsOf(here).every((error) => Math.abs(error) <= 1)) return { target: here };
  const ways = parameters.flatMap((name, v) =>
    here.values[v] <= low[v] ? `${name} below ${low[v]}` : here.values[v] >= high[v] ? `${name} above ${high[v]}` : [],
  );
  return {
    missed: `${wanted.join(' and ')} are out of reach together. The nearest are ${figuresAt(here)
      .map((own) => rounded(own, 3))
      .join(
        ' and ',
      )}, at ${describePoint(parameters, here)}. ${ways.length ? `Try ${ways.join(', or ')}` : 'Vary another size'}.`,
  };
}

export const describePoint = (parameters: string[], { values }: GridPoint): string =>
  parameters.map((name, v) => `${name} = ${rounded(values[v])}`).join(', ');

/** k, or external Q, at every combination of two parameters. `target` has a value for each of the first two bands. */
export async function traceGrid(
  engine: Engine,
  project: Project,
  variations: Variation[],
  options: Settings & StudyOptions & { target?: number[] } = {},
): Promise<CouplingGrid> {
  const parameters = variations.map(({ name }) => name);
  if (variations.length !== 2 || parameters[0] === parameters[1])
    throw new InputError('a chart of couplings varies two different sizes. Give one range for each.');
  for (const { name, values } of variations) {
    checkParameter(project, name);
    if (new Set(values).size < 2) throw new InputError(`"${name}" needs two values or more. Give it a range.`);
  }
  const { target } = options;
  if (target && (target.length !== 2 || target.includes(0)))
    throw new InputError('two sizes meet two targets, neither of them 0. Give one for each band, as in 0.045,0.04.');
  const [{ values: firsts }, { values: seconds }] = variations;
  if (firsts.length * seconds.length > LIMITS.studyPoints)
    throw new InputError(`a study may have ${LIMITS.studyPoints} points, not ${firsts.length * seconds.length}.`);
  const layoutAt = (values: number[]) =>
    couplingLayout(project, options, Object.fromEntries(parameters.map((name, v) => [name, values[v]])));
  const all = seconds.flatMap((second) => firsts.map((first) => [first, second]));
  const study = new Study(
    'coupling',
    all.map((values) => () => layoutAt(values)),
    computeWith(engine),
    options,
  );
  const outcomes = await study.run();
  if (outcomes.every(({ error }) => error))
    throw outcomes[0].refused ? new InputError(outcomes[0].error as string) : new Error(outcomes[0].error);
  const points = follow([...all.keys()], outcomes).map(({ value, ...rest }) => ({ values: all[value], ...rest }));
  const warnings = [...new Set(outcomes.flatMap(({ result }) => result?.warnings ?? [])), ...study.warnings()];
  const grid = { parameters, points, warnings };
  if (!target || points.length < all.length) return grid;
  const wanted = target.map((asked, b) =>
    otherSign(
      points.map((point) => figuresAt(point)[b]),
      asked,
      b + 1,
      warnings,
    ),
  );
  const solveAt = async (values: number[]): Promise<GridPoint> => {
    try {
      const found = await study.point(layoutAt(values));
      return {
        values,
        bands: follow([...all.keys(), 0], [...outcomes, { result: found?.result }]).at(-1)?.bands ?? [],
      };
    } catch (error) {
      // A step that makes the layout impossible is merely too long.
      if (!(error instanceof InputError)) throw error;
      return { values, bands: [] };
    }
  };
  return { ...grid, ...(await findBoth(grid, wanted, solveAt)) };
}

/** One band's coupling against the other's, as a net of the two parameters. Then each band against the first. */
export function gridCharts({ parameters, points, target }: CouplingGrid): Chart[] {
  const figure = points.some(({ bands }) => bands.some((band) => 'qe' in band)) ? 'External Q' : 'k';
  const linesOf = (v: number) =>
    [...new Set(points.map(({ values }) => values[v]))].map((value) => ({
      label: `${parameters[v]} = ${value}`,
      own: points.filter(({ values }) => values[v] === value),
    }));
  const against = (own: GridPoint[]) => {
    const known = own.map(figuresAt).filter((pair) => pair.every(Number.isFinite));
    return { x: known.map(([x]) => x), y: known.map(([, y]) => y) };
  };
  const net = [1, 0].flatMap((v) => linesOf(v).map(({ label, own }) => ({ label, ...against(own), dashed: !v })));
  return [
    {
      xLabel: `${figure} of band 1`,
      yLabel: `${figure} of band 2`,
      curves: [...net, ...(target ? [{ label: 'target', ...against([target]) }] : [])],
    },
    ...BANDS.map((band) => ({
      xLabel: parameters[0],
      yLabel: `${figure} of band ${band}`,
      curves: linesOf(1).map(({ label, own }) => ({
        label,
        x: own.map(({ values }) => values[0]),
        y: own.map((point) => figuresAt(point)[band - 1]),
      })),
    })),
  ].filter(({ curves }) => curves.some(({ y }) => y.some(Number.isFinite)));
}
