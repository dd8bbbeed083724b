import { InputError } from '../../common/errors.js';
import { greatest, least, linspace, minBy, range } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { checkParameter } from '../../geometry/project/reader.js';
import { externalQ } from '../../rf/filters/fits.js';
import type { Chart } from '../../rf/plots/plot.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { type Compute, type Outcome, Study, type StudyOptions, type Variation } from '../solve/points.js';
import { layoutOf, type Settings, solveLayout, solveModes, withoutPorts } from '../solve/solve.js';
import { findPairs, likeness, type Pair } from './pairs.js';

/** Two resonators. Frequencies are in hertz. */
export interface CoupledBand {
  /** Counted from 1, and kept by a band where it crosses another. */
  band: number;
  /** fp1 is the mode that is lower at the first point. Each is followed by its symmetry. */
  fp1: number;
  fp2: number;
  /** Positive for magnetic coupling, negative for electric, and corrected for unlike tuning. */
  k: number;
  /** The resonators' own frequencies. */
  f01: number;
  f02: number;
}

/** One fed resonator. */
export interface FedBand {
  band: number;
  frequency: number;
  qe: number;
  loadedQ: number;
}

export interface CouplingPoint {
  value: number;
  bands: (CoupledBand | FedBand)[];
  /** Why this point has no bands. */
  error?: string;
}

export interface CouplingCurve {
  parameter: string;
  points: CouplingPoint[];
  /** Where the wanted k or external Q was found, by solving there. */
  target?: CouplingPoint;
  /** Why it was not, and which way to go. */
  missed?: string;
  warnings: string[];
}

export interface CouplingOptions extends Settings, StudyOptions {
  target?: { value: number; band: number };
  onPoint?: (points: CouplingPoint[]) => void;
}

type Found = { items: (Pair | Omit<FedBand, 'band'>)[]; warnings: string[] };

const figureOf = (band: CoupledBand | FedBand): number => ('k' in band ? band.k : band.qe);
export const figuresOfBand = (points: CouplingPoint[], band: number): number[] =>
  points.map(({ bands }) => bands.filter((own) => own.band === band).map(figureOf)[0] ?? Number.NaN);

/** Gives each pair or resonance the number of the band that it continues. */
export function follow(values: number[], outcomes: Outcome<Found>[]): CouplingPoint[] {
  const tracks: { last: Found['items'][number]; evenFirst: boolean }[] = [];
  const middle = (item: Found['items'][number]): number => ('k' in item ? (item.even + item.odd) / 2 : item.frequency);
  return outcomes.flatMap(({ result, error }, n): CouplingPoint[] => {
    if (!result) return error ? [{ value: values[n], bands: [], error }] : [];
    const free = new Set(tracks);
    const bands = result.items.map((item) => {
      const cost = ({ last }: (typeof tracks)[number]): number =>
        Math.abs(Math.log(middle(item) / middle(last))) +
        ('k' in item && 'k' in last ? 1 - likeness(item.shape, last.shape) : 0);
      let track = minBy([...free], cost);
      if (!track || cost(track) > 0.5) {
        track = { last: item, evenFirst: 'k' in item && item.even < item.odd };
        tracks.push(track);
      }
      free.delete(track);
      track.last = item;
      const band = tracks.indexOf(track) + 1;
      if (!('k' in item)) return { band, ...item };
      const [fp1, fp2] = track.evenFirst ? [item.even, item.odd] : [item.odd, item.even];
      return { band, fp1, fp2, k: item.k, f01: item.own[0], f02: item.own[1] };
    });
    return [{ value: values[n], bands: bands.sort((a, b) => a.band - b.band) }];
  });
}

export function computeWith(engine: Engine): Compute<Found> {
  return async (layout, mesh, options) => {
    const [first, last] = [layout.frequencies[0], layout.frequencies[layout.frequencies.length - 1]];
    const sweep = `from ${formatHertz(first)} to ${formatHertz(last)}`;
    if (layout.ports.length) {
      const { network, warnings } = await solveLayout(engine, layout, mesh, options);
      const items = externalQ(network);
      if (!items.length)
        throw new InputError(`the port sees no resonance ${sweep}. Widen the sweep, or couple the feed.`);
      return { items, warnings };
    }
    const solved = await solveModes(engine, layout, mesh, options);
    const { pairs, unpaired } = findPairs(solved);
    const strays = unpaired.map((hertz) => formatHertz(hertz, 2)).join(', ');
    if (!pairs.length)
      throw new InputError(
        `there is no pair of modes ${sweep}${strays && `, only ${strays}`}. Draw two resonators, and sweep past both of their modes.`,
      );
    return {
      items: pairs,
      warnings: [
        ...solved.warnings,
        ...(strays ? [`no pair for the mode near ${strays}. If its partner lies outside the sweep, widen it.`] : []),
      ],
    };
  };
}

/** Regula falsi between the two points that bracket the wanted figure. */
async function findTarget(
  curve: CouplingCurve,
  { value: wanted, band }: { value: number; band: number },
  solveAt: (value: number) => Promise<CouplingPoint>,
): Promise<CouplingPoint> {
  const figures = figuresOfBand(curve.points, band);
  const known = figures.filter(Number.isFinite);
  if (!known.length)
    throw new InputError(`there is no band ${band} with a pair of modes. Choose another band, or widen the sweep.`);
  const n = range(figures.length - 1).find((i) => (figures[i] - wanted) * (figures[i + 1] - wanted) <= 0);
  if (n === undefined) {
    const { value } = curve.points[minBy(range(figures.length), (i) => Math.abs(figures[i] - wanted))];
    const values = curve.points.map((point) => point.value);
    const way = value === least(values) ? 'below' : value === greatest(values) && 'above';
    const fix = way
      ? `Try ${curve.parameter} ${way} ${value}`
      : `It comes nearest at ${curve.parameter} = ${value}, so vary another size`;
    throw new InputError(
      `${wanted} is out of reach: band ${band} runs from ${rounded(least(known))} to ${rounded(greatest(known))} over this range of ${curve.parameter}. ${fix}.`,
    );
  }
  const ends = [n, n + 1].map((i) => ({ value: curve.points[i].value, miss: figures[i] - wanted }));
  for (let step = 0; step < 12; step++) {
    const value = ends[0].value - (ends[0].miss * (ends[1].value - ends[0].value)) / (ends[1].miss - ends[0].miss || 1);
    const point = await solveAt(rounded(value, 6));
    const miss = figuresOfBand([point], band)[0] - wanted;
    if (Math.abs(miss) <= 2e-3 * Math.abs(wanted) + 1e-6) return point;
    if (Number.isNaN(miss)) break;
    // The Illinois rule: halve the end that stays, so that both move in.
    const replaced = +(miss * ends[0].miss <= 0);
    ends[1 - replaced].miss /= step ? 2 : 1;
    ends[replaced] = { value, miss };
  }
  throw new InputError(
    `band ${band} jumps past ${wanted} near ${curve.parameter} = ${rounded(ends[0].value)}, so no value gives it.`,
  );
}

/** With one port, on the even sweep that external Q needs. Otherwise without ports, for its modes. */
export function couplingLayout(project: Project, settings: Settings, values: Record<string, number>): Layout {
  const layout = layoutOf(project, settings, values);
  const { frequencies, ports } = layout;
  if (frequencies.length < 2)
    throw new InputError(
      'resonances are sought between the ends of the sweep. Give it a range.',
      project.placeOf(['sweep']),
    );
  return ports.length === 1
    ? { ...layout, frequencies: linspace(frequencies[0], frequencies[frequencies.length - 1], 601) }
    : withoutPorts(layout);
}

/** What to seek: the asked figure or, with a warning, its negative if the band has only that sign. */
export function otherSign(figures: number[], asked: number, band: number, warnings: string[]): number {
  if (!asked || figures.some((figure) => figure * asked > 0)) return asked;
  warnings.push(
    `band ${band} has only the other sign of k, so ${-asked} is sought. The sign matters only round a loop of couplings.`,
  );
  return -asked;
}

/** k for two resonators, or external Q if the project has one port, as a parameter varies. */
export async function traceCoupling(
  engine: Engine,
  project: Project,
  { name, values }: Variation,
  options: CouplingOptions = {},
): Promise<CouplingCurve> {
  checkParameter(project, name);
  if (!values.length) throw new InputError(`the range of "${name}" is empty.`);
  const layoutAt = (value: number): Layout => couplingLayout(project, options, { [name]: value });
  const study = new Study(
    'coupling',
    values.map((value) => () => layoutAt(value)),
    computeWith(engine),
    options,
  );
  const outcomes = await study.run((done) => options.onPoint?.(follow(values, done)));
  const [first] = outcomes;
  if (outcomes.every(({ error }) => error))
    throw first.refused ? new InputError(first.error as string) : new Error(first.error);
  const warnings = [...new Set(outcomes.flatMap(({ result }) => result?.warnings ?? [])), ...study.warnings()];
  const curve: CouplingCurve = { parameter: name, points: follow(values, outcomes), warnings };
  if (!options.target || curve.points.length < values.length) return curve;
  const { band, value: asked } = options.target;
  const value = otherSign(figuresOfBand(curve.points, band), asked, band, warnings);
  const solveAt = async (value: number): Promise<CouplingPoint> => {
    const nearest = minBy(range(values.length), (n) => Math.abs(values[n] - value)) + 1;
    const found = await study.point(layoutAt(value));
    return follow([...values.slice(0, nearest), value], [...outcomes.slice(0, nearest), { result: found?.result }]).at(
      -1,
    ) as CouplingPoint;
  };
  try {
    return { ...curve, target: await findTarget(curve, { band, value }, solveAt) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...curve, missed: error.message };
  }
}

/** The coupling of each band, and its frequencies, against the parameter. */
export function couplingCharts({ parameter, points }: Pick<CouplingCurve, 'parameter' | 'points'>): Chart[] {
  const all = points.flatMap(({ bands }) => bands);
  const numbers = [...new Set(all.map(({ band }) => band))].sort((a, b) => a - b);
  const x = points.map(({ value }) => value);
  const keys = all.some((band) => 'k' in band) ? ['fp1', 'fp2'] : ['frequency'];
  const gigahertz = (band: number, key: string): number[] =>
    points.map(({ bands }) => Number(Reflect.get(bands.find((own) => own.band === band) ?? {}, key)) / 1e9);
  return [
    {
      xLabel: parameter,
      yLabel: keys.length > 1 ? 'k' : 'External Q',
      curves: numbers.map((band) => ({ label: `band ${band}`, x, y: figuresOfBand(points, band) })),
    },
    ...numbers.map((band, colour) => ({
      xLabel: parameter,
      yLabel: `Band ${band}, GHz`,
      curves: keys.map((label, n) => ({ label, x, y: gigahertz(band, label), colour, dashed: n > 0 })),
    })),
  ];
}
