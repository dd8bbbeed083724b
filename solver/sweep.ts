import { InputError } from '../common/errors.js';
import type { Matrix } from '../common/matrix.js';
import { greatest, linspace, sum, wavenumber } from '../common/numbers.js';
import type { Layout } from '../geometry/layout.js';
import type { Mesh } from '../geometry/mesh/mesh.js';
import { eachBand, refine, type SolverOptions, withSubspace } from './bands.js';
import { Border } from './border.js';
import type { Engine } from './engine.js';
import { attachGaps, gapsOf } from './ports/gaps.js';
import { planLines } from './ports/lines.js';
import { PortProblem, type Response } from './ports/network.js';
import { attachTails } from './ports/tails.js';
import { buildModel, startFill } from './system.js';

/** Allowed relative error of the currents. S is stationary, so its error goes as the square of this. */
const TOLERANCE = 5e-4;
/** One factorisation preconditions a band up to this ratio of frequencies. */
const WIDEST = 20;

export interface SweepPoint extends Response {
  /** The vectors that the currents' coordinates refer to. Points of one band share them. */
  vectors: Float32Array[];
}

export interface Sweep {
  points: SweepPoint[];
  bands: { nodes: number; vectors: number; double: boolean }[];
}

/** The unknowns for a wave of 1 W into one port, as re and im. */
export function currentsAt({ vectors, currents }: { vectors: Float32Array[]; currents: Pick<Matrix, 'columns' | 'data'> }, port: number): Float64Array {
  const x = new Float64Array(2 * vectors[0].length);
  vectors.forEach((vector, n) => {
    const [re, im] = currents.data.subarray(2 * (n * currents.columns + port));
    for (let i = 0; i < vector.length; i++) {
      x[2 * i] += re * vector[i];
      x[2 * i + 1] += im * vector[i];
    }
  });
  return x;
}

export function requirePorts({ ports, place }: Layout): void {
  if (!ports.length) throw new InputError('the project has no ports. Add some, or ask for its modes.', { file: place.file });
}

/** S-parameters and currents at the layout's frequencies, which must rise. */
export function sweepLayout(engine: Engine, layout: Layout, mesh: Mesh, options: SolverOptions = {}): Promise<Sweep> {
  requirePorts(layout);
  return engine.heap.borrowAsync(async () => {
    const { lines, cells } = planLines(mesh);
    const model = await engine.timed('basis', () => buildModel(engine, layout, mesh, cells));
    const gaps = gapsOf(model);
    const waves = 2 * sum(lines.map(({ widths }) => widths.length));
    const ks = layout.frequencies.map(wavenumber);
    const sweep: Sweep = { points: [], bands: [] };

    await eachBand(model, { low: ks[0], high: ks[ks.length - 1], points: ks }, WIDEST, options, async (system, band, report) => {
      const points = band.points as number[];
      const border = new Border(system, waves + gaps.length);
      const finishFill = startFill(system);
      const tails = await engine.timed('ports', () => attachTails(system, lines, border));
      attachGaps(gaps, mesh.unknowns, border, waves);
      await engine.timed('fill', () => finishFill((share) => report('filling', 0.05 + 0.45 * share)));
      const problem = new PortProblem(system, tails, gaps);

      return withSubspace(system, border, band, options, report, async (subspace) => {
        const watched = [...new Set(linspace(0, points.length - 1, 17).map(Math.round))];
        const trials = () => watched.map((n) => problem.solve(subspace, points[n]));
        while (await refine(subspace, trials, TOLERANCE, (share) => report('sweeping', 0.75 + 0.2 * share))) {
          // Every point is checked, so that a narrow resonance between the watched ones is not missed.
          const errors: number[] = [];
          const responses = points.map((k) => {
            const solved = problem.solve(subspace, k);
            errors.push(greatest(subspace.errors(solved)));
            return problem.respond(solved);
          });
          const peaks = [...points.keys()].filter((n) => !(errors[n] <= 3 * TOLERANCE || errors[n] < errors[n - 1] || errors[n] < errors[n + 1]));
          watched.push(...peaks);
          watched.sort((a, b) => a - b);
          if (peaks.length) continue;
          const vectors = subspace.vectors();
          for (const response of responses) sweep.points.push({ ...response, vectors });
          sweep.bands.push({ nodes: system.nodes.length, vectors: subspace.size, double: subspace.factor.double });
          return true;
        }
        return false;
      });
    });
    return sweep;
  });
}
