// The far field of a driven board, and where all of its power goes.

import { InputError } from '../../common/errors.js';
import { clamp, greatest, hertzOf, linspace, minBy, range, sum } from '../../common/numbers.js';
import type { Progress } from '../../common/progress.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Project } from '../../geometry/project/project.js';
import { interpolate, powerLost } from '../../rf/network.js';
import type { Chart, Curve } from '../../rf/plots/plot.js';
import type { PolarChart } from '../../rf/plots/polar.js';
import type { SolverOptions } from '../../solver/analysis/bands.js';
import { lowestSolved } from '../../solver/analysis/steady/low-band.js';
import { heatOf } from '../../solver/fields/heat.js';
import { Radiation } from '../../solver/fields/radiation.js';
import type { Excitation } from '../../solver/fields/solution.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import { transformOf } from '../../solver/fields/transform.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Settings, Solved } from './solve.js';
import { layoutOf, solveLayout } from './solve.js';

/** In watts, for 1 W offered to one port. Each term is worked out on its own. */
export interface PowerBudget {
  /** What leaves by no port. */
  accepted: number;
  space: number;
  surfaceWave: number;
  conductor: number;
  dielectric: number;
  lumped: number;
  /** The part of `surfaceWave` that runs between two grounds. */
  betweenGrounds: number;
  /** The parts of `space`, `conductor` and `dielectric`. */
  above: number;
  below: number;
  conductors: Record<string, number>;
  dielectrics: Record<string, number>;
}

export interface Pattern {
  frequency: number;
  /** At the peak, in dBi: against the power in space, and against that accepted. */
  directivity: number;
  gain: number;
  efficiency: number;
  /** In degrees. θ is from the upward normal, and φ from x. */
  peak: { theta: number; phi: number };
  power: PowerBudget;
  /** Gain as a ratio, polarised along θ and along φ, by θ and then φ. */
  grid: { theta: number[]; phi: number[]; alongTheta: number[][]; alongPhi: number[][] };
  warnings: string[];
}

export interface LossBudget {
  frequencies: number[];
  power: PowerBudget[];
  warnings: string[];
}

const DEGREE = Math.PI / 180;
/** Each point of a budget costs about one fill. */
const BUDGET_POINTS = 25;

export function requireOpen({ box, place, lumped }: Layout): void {
  if (lumped.some(({ data }) => data?.port))
    throw new InputError(
      'a part with several "places" has no term in the loss budget. Put ports in its places instead.',
      {
        file: place.file,
      },
    );
  if (box)
    throw new InputError('a board in a box has no far field, and no loss budget. Remove "box": a lid may stay.', {
      file: place.file,
    });
}

function requireFields(layout: Layout, mesh: Mesh, hertz: number): void {
  const lowest = hertzOf(lowestSolved(layout, mesh));
  if (hertz < lowest)
    throw new InputError(
      `this board's fields are solved from ${formatHertz(1.01 * lowest, 3)} up, so it has no pattern or loss budget below that. Choose a higher frequency.`,
      { file: layout.place.file },
    );
}

async function budgetOf(engine: Engine, excitation: Excitation): Promise<{ radiation: Radiation; power: PowerBudget }> {
  const radiation = new Radiation(excitation, await transformOf(engine, excitation));
  const [[above, below], heat] = [radiation.space(), await heatOf(engine, excitation)];
  const accepted = 1 - sum((excitation.leaving ?? []).map((wave) => wave.abs() ** 2));
  const [conductor, dielectric] = [heat.conductors, heat.dielectrics].map((own) => sum(Object.values(own)));
  const [alongFaces, betweenGrounds] = (['faces', 'grounds'] as const).map((where) =>
    sum(radiation.guidedWaves(where).map(({ watts }) => watts)),
  );
  return {
    radiation,
    power: {
      accepted,
      space: above + below,
      surfaceWave: alongFaces + betweenGrounds,
      betweenGrounds,
      conductor,
      dielectric,
      above,
      below,
      ...heat,
    },
  };
}

function diagnoseBalance(frequencies: number[], budgets: PowerBudget[]): string[] {
  const gaps = budgets.map(
    ({ accepted, space, surfaceWave, conductor, dielectric, lumped }) =>
      // The ports themselves are right to about a thousandth of what is offered.
      Math.abs(space + surfaceWave + conductor + dielectric + lumped - accepted) / Math.max(accepted, 0.05),
  );
  const worst = minBy(range(gaps.length), (n) => -gaps[n]);
  if (gaps[worst] < 0.03) return [];
  return [
    `at ${formatHertz(frequencies[worst], 4)} the losses add up to ${rounded(100 * gaps[worst], 2)} % more or less than the ports accept. Power in a feed's other modes, or before a shifted plane, is in no term.`,
  ];
}

/** The port counts from 0. */
export async function patternOf(
  engine: Engine,
  solved: Solved,
  frequency: number,
  port: number,
  step = 5,
): Promise<Pattern> {
  requireOpen(solved.layout);
  requireFields(solved.layout, solved.mesh, frequency);
  const { radiation, power } = await budgetOf(engine, new SweptSolution(solved).sources(frequency, port));
  if (!(power.space > 1e-14))
    throw new InputError(
      'nothing radiates into space. Raise the frequency, or open a slot if grounds close the board on both sides.',
      {
        file: solved.layout.place.file,
      },
    );
  const [theta, phi] = [range(0, 180.5, step), range(0, 360, step)];
  const rows = theta.map((own) => radiation.intensity(own * DEGREE)).map((at) => phi.map((own) => at(own * DEGREE)));
  const total = ([t, p]: number[]): number => sum(radiation.intensity(t * DEGREE)(p * DEGREE));
  const strongest = minBy(
    range(theta.length * phi.length),
    (n) => -sum(rows[Math.floor(n / phi.length)][n % phi.length]),
  );
  let peak = [theta[Math.floor(strongest / phi.length)], phi[strongest % phi.length]];
  for (let reach = step / 2; reach > 0.2; reach /= 2) {
    const around = [0, -1, 1].flatMap((i) =>
      [0, -1, 1].map((j) => [clamp(peak[0] + i * reach, 0, 180), (peak[1] + j * reach + 360) % 360]),
    );
    peak = minBy(around, (own) => -total(own));
  }
  // The terms' own sum stands in for what is accepted where that is lost in the ports' rounding.
  const accepted =
    power.accepted > 0.01
      ? power.accepted
      : power.space + power.surfaceWave + power.conductor + power.dielectric + power.lumped;
  const [alongTheta, alongPhi] = [0, 1].map((n) =>
    rows.map((row) => row.map((own) => (4 * Math.PI * own[n]) / accepted)),
  );
  const [directivity, gain] = [power.space, accepted].map(
    (watts) => 10 * Math.log10((4 * Math.PI * total(peak)) / watts),
  );
  return {
    frequency,
    directivity,
    gain,
    efficiency: power.space / accepted,
    peak: { theta: peak[0], phi: peak[1] },
    power,
    grid: { theta, phi, alongTheta, alongPhi },
    warnings: [...solved.warnings, ...diagnoseBalance([frequency], [power])],
  };
}

export async function radiationPattern(
  engine: Engine,
  project: Project,
  frequency: number,
  options: Settings & SolverOptions & { port?: number } = {},
): Promise<Pattern> {
  const layout = layoutOf(project, options);
  requireOpen(layout);
  if (!(frequency >= 1e5 && frequency <= 1e13))
    throw new InputError('the frequency must be from 100 kHz to 10 THz. Give its unit, as in 2.4GHz.');
  // The mesh is the sweep's, so that the pattern belongs to the same resonances.
  const mesh = meshLayout({ ...layout, frequencies: [Math.max(frequency, greatest(layout.frequencies))] });
  const solved = await solveLayout(engine, { ...layout, frequencies: [frequency] }, mesh, {
    onProgress: options.onProgress,
  });
  return patternOf(engine, solved, frequency, (options.port ?? 1) - 1);
}

/** At some points of the sweep: evenly spread, and then wherever the loss strays most from the line between them. */
export async function lossBudget(
  engine: Engine,
  solved: Solved,
  port: number,
  onProgress?: (progress: Progress) => void,
): Promise<LossBudget> {
  requireOpen(solved.layout);
  const lowest = hertzOf(lowestSolved(solved.layout, solved.mesh));
  const all = solved.network.frequencies.filter((hertz) => hertz >= lowest);
  if (!all.length) requireFields(solved.layout, solved.mesh, 0);
  const lost = solved.network.s.slice(-all.length).map((matrix) => powerLost(matrix, port));
  const points = [...new Set(linspace(0, all.length - 1, 9).map(Math.round))];
  while (points.length < Math.min(all.length, BUDGET_POINTS)) {
    const values = points.map((n) => lost[n]);
    const strays = lost.map((own, n) => (points.includes(n) ? -1 : Math.abs(own - interpolate(points, values, n))));
    points.push(minBy(range(all.length), (n) => -strays[n]));
    points.sort((a, b) => a - b);
  }
  const [frequencies, power] = [points.map((n) => all[n]), [] as PowerBudget[]];
  for (const hertz of frequencies) {
    onProgress?.({ stage: 'losses', done: power.length / frequencies.length });
    power.push((await budgetOf(engine, new SweptSolution(solved).sources(hertz, port))).power);
  }
  return { frequencies, power, warnings: diagnoseBalance(frequencies, power) };
}

/** The terms that are not nothing, by name, with their values at each point. */
export function budgetTerms(power: PowerBudget[]): [string, number[]][] {
  const named = power.map(
    ({ space, surfaceWave, betweenGrounds, conductors, dielectrics, lumped }): [string, number][] => [
      ...Object.entries(conductors).map(([name, watts]): [string, number] => [`copper: ${name}`, watts]),
      ...Object.entries(dielectrics).map(([name, watts]): [string, number] => [`dielectric: ${name}`, watts]),
      ['lumped parts', lumped],
      ['between grounds', betweenGrounds],
      ['surface waves', surfaceWave - betweenGrounds],
      ['space', space],
    ],
  );
  return named[0]
    .map(([name], t): [string, number[]] => [name, named.map((own) => own[t][1])])
    .filter(([, values]) => values.some(Boolean));
}

/** Stacked, so that the top of the last term meets what the ports accept. */
export function budgetChart({ frequencies, power }: Pick<LossBudget, 'frequencies' | 'power'>): Chart {
  const x = frequencies.map((hertz) => hertz / 1e9);
  let below = x.map(() => 0);
  const curves = budgetTerms(power).map(([label, values]): Curve => {
    const base = below;
    below = values.map((watts, n) => base[n] + 100 * watts);
    return { label, x, y: below, base };
  });
  return {
    xLabel: 'Frequency, GHz',
    yLabel: 'Share of the power offered, %',
    curves: [
      ...curves,
      { label: 'accepted', x, y: power.map(({ accepted }) => 100 * accepted), colour: 6, dashed: true },
    ],
  };
}

/** The cuts in the planes xz and yz, all the way round from straight up, in dBi. */
export function cutsOf({ grid }: Pattern): PolarChart[] {
  return [0, 90].map((phi) => ({
    title: `φ = ${phi}°, the ${phi ? 'y' : 'x'}z plane`,
    curves: (['alongTheta', 'alongPhi'] as const).map((key) => {
      const half = (own: number): number[] =>
        grid[key].map((row) => 10 * Math.log10(row[grid.phi.indexOf(own)] + 1e-30));
      return {
        label: key === 'alongTheta' ? 'Along θ' : 'Along φ',
        x: [...grid.theta, ...grid.theta.map((theta) => 180 + theta)],
        y: [...half(phi), ...half(phi + 180).reverse()],
      };
    }),
  }));
}
