// Natural modes: the complex wavenumbers at which X is singular, found in a reduced model that holds them all.

import { type Complex, complex } from '../../common/complex.js';
import { MODES } from '../../common/defaults.js';
import { Matrix } from '../../common/matrix.js';
import { greatest, hertzOf, linspace, range, wavenumber } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { ExcitationColumns } from '../assembly/excitation.js';
import { Housing } from '../assembly/housing/housing.js';
import { buildModel } from '../assembly/model.js';
import { housingModes, modeName } from '../green/housing-modes.js';
import { attachGaps, gapsOf } from '../ports/gap/gaps.js';
import { refine } from '../reduction/greedy.js';
import type { TrialSolution } from '../reduction/projection.js';
import type { ReducedModel } from '../reduction/reduced-model.js';
import type { Engine } from '../runtime/engine.js';
import type { FilledSystem } from './bands.js';
import { type Band, eachBand, type Report, type SolverOptions, withReducedModel } from './bands.js';
import { takePoles } from './housing-poles.js';
import type { Pole } from './poles.js';
import { bilinear, ModeProblem, normalised } from './poles.js';
import { lowestSolved } from './steady/low-band.js';

export interface NaturalMode {
  frequency: number;
  q: number;
  /** The unknowns, as re and im, turned to be as real as they can. */
  currents: Float64Array;
  /** For a mode of the housing: its name, such as TM 1,1. */
  housing?: string;
}

const naturalOf = (k: Complex): Pick<NaturalMode, 'frequency' | 'q'> => ({
  frequency: hertzOf(k.re),
  q: Math.min(MODES.highestQ, k.re / (2 * Math.max(k.im, 0))),
});

function realigned(x: Float64Array): Float64Array {
  const column = new Matrix(x.length / 2, 1, x);
  const phase = bilinear(column, column).sqrt();
  return column.scale(phase.conj().scale(1 / (phase.abs() || 1))).data;
}

/** Grows the model until it holds every pole of the band, and polishes them. Nothing if it cannot. */
async function convergeModes(
  problem: ModeProblem,
  reduced: ReducedModel,
  searched: Band,
): Promise<NaturalMode[] | undefined> {
  const watched = linspace(searched.low, searched.high, 9).map((k) => complex(k));
  if (!(await refine(reduced, watched.length, (n) => problem.trial(watched[n]), MODES.search))) return undefined;
  let poles: Pole[] = [];
  // New vectors may bring new poles.
  for (let size = 0; size < reduced.size; ) {
    const known = poles.length;
    [size, poles] = [reduced.size, problem.poles(searched)];
    const trial = (n: number): TrialSolution | undefined => {
      const pole = problem.polish(poles[n], poles.slice(0, n));
      poles[n] = pole ?? poles[n];
      return pole && problem.trial(pole.k, pole.vector);
    };
    if (!(await refine(reduced, poles.length, trial, MODES.polish))) return undefined;
    poles = problem.polishAll(poles);
    if (poles.length === known) break;
  }
  return poles.map((pole) => {
    const [{ k, vector }, housing] = [pole, problem.housingModeOf(pole)];
    const currents = realigned(reduced.expand(vector.block(vector.rows - reduced.size, 0, reduced.size, 1)));
    return { ...naturalOf(k), currents, ...(housing && { housing: modeName(housing) }) };
  });
}

/** A filled band's modes. An excitation finds only one of several that share a frequency, so there must be more excitations than those. */
async function modesOfBand(
  system: FilledSystem,
  band: Band,
  searched: Band,
  options: SolverOptions,
  report: Report,
): Promise<NaturalMode[] | undefined> {
  const gaps = await gapsOf(system);
  const [{ lowRank }, { box }] = [system.matrices, system.layout];
  const housing = box && lowRank instanceof Housing ? takePoles(lowRank, box, band) : [];
  const first = gaps.length + housing.length;
  for (let sources = 3; ; sources *= 2) {
    const excitation = new ExcitationColumns(system, first + sources);
    attachGaps(gaps, system.mesh.unknowns, excitation, 0);
    for (const [p, { column }] of housing.entries()) excitation.setConstant(gaps.length + p, column);
    for (const n of range(sources)) excitation.setRandom(first + n, n + 1);
    let found: NaturalMode[] = [];
    const managed = await withReducedModel(system, excitation, band, options, report, async (reduced) => {
      const modes = await convergeModes(new ModeProblem(system.engine, reduced, gaps, housing), reduced, searched);
      found = modes ?? [];
      return !!modes;
    });
    if (!managed) return undefined;
    const crowded = found.some(
      (a) => found.filter((b) => Math.abs(b.frequency / a.frequency - 1) < 0.01).length >= sources,
    );
    if (!crowded || sources >= 48) return found;
  }
}

/** Where two bands overlap, both find the same mode. */
function isNew(mode: NaturalMode, earlier: NaturalMode[]): boolean {
  const columnOf = ({ currents }: NaturalMode): Matrix => normalised(new Matrix(currents.length / 2, 1, currents));
  const twins = earlier.filter(
    ({ frequency, housing }) => !housing === !mode.housing && Math.abs(frequency / mode.frequency - 1) < MODES.cluster,
  );
  if (mode.housing)
    return !twins.some(
      ({ housing, frequency }) => housing === mode.housing && Math.abs(frequency / mode.frequency - 1) < 1e-4,
    );
  return Math.hypot(...twins.map((twin) => bilinear(columnOf(twin), columnOf(mode)).abs())) < 0.7;
}

/** The modes between the ends of the layout's sweep, rising. The layout must have no ports. */
export function findNaturalModes(
  engine: Engine,
  layout: Layout,
  mesh: Mesh,
  options: SolverOptions = {},
): Promise<NaturalMode[]> {
  const lowest = mesh.unknowns ? lowestSolved(layout, mesh) : 0;
  const [first, last] = [layout.frequencies[0], greatest(layout.frequencies)].map((hertz) =>
    Math.max(2 * lowest, wavenumber(hertz)),
  );
  // Frequency samples reach past the sweep, and far enough apart to carry the Green's functions out to a pole of low Q.
  const margin = Math.max(1.01, Math.sqrt((1.4 * first) / last));
  return engine.guard(async () => {
    if (layout.box && !mesh.unknowns)
      return housingModes(layout.stack, layout.box, last).flatMap((mode) =>
        mode.k.re < first ? [] : { ...naturalOf(mode.k), currents: new Float64Array(), housing: modeName(mode) },
      );
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, []));
    const modes: NaturalMode[] = [];
    await eachBand(
      model,
      { low: first / margin, high: last * margin },
      MODES,
      options,
      async (system, band, report) => {
        await engine.timed('fill', () =>
          system.matrices.startFill()((share) => report('filling', 0.05 + 0.45 * share)),
        );
        const searched = { low: Math.max(band.low, first) * 0.995, high: Math.min(band.high, last) * 1.005 };
        const found = searched.low < searched.high ? await modesOfBand(system, band, searched, options, report) : [];
        modes.push(...(found ?? []).filter((mode) => isNew(mode, modes)));
        return !!found;
      },
    );
    return modes
      .filter(({ frequency }) => wavenumber(frequency) >= first && wavenumber(frequency) <= last)
      .sort((a, b) => a.frequency - b.frequency);
  });
}
