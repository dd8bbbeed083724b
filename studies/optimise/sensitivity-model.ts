// A small model of a board that is linear in its parameters. It is the system projected on the currents of one solve,
// so it is a coupling matrix of all that resonates: its poles move and cross as the real ones do.

import { type Complex, complex } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import { Matrix } from '../../common/matrix.js';
import { ETA0, range, sum, wavenumber } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import type { Entry } from '../../rf/network.js';
import { lowestSolved } from '../../solver/analysis/steady/low-band.js';
import type { ProjectedBand, SweepBand } from '../../solver/analysis/sweep.js';
import { projectLayout } from '../../solver/analysis/sweep.js';
import { copperIdentity, withParts } from '../../solver/ports/gap/parts.js';
import type { PortProblem } from '../../solver/ports/network.js';
import { partsOf } from '../../solver/reduction/projection.js';
import { Block } from '../../solver/runtime/block.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Solved } from '../solve/solve.js';
import type { Nudge } from './variables.js';

/** S at one frequency, and the derivatives of an entry by each variable. */
export interface Prediction {
  s: Matrix;
  slopes(entry: Entry): Complex[];
}

interface Sample {
  k: number;
  problem: PortProblem;
  base: Matrix;
  /** A row for the projection as it is, and one for its change with each variable. */
  terms: Block;
  /** How S changes with each variable through the ports, which are not in X. */
  direct: Matrix[];
}

/** As much of a solve as a projection needs. */
export type Base = Pick<Solved, 'layout' | 'mesh' | 'network'> & { bands: Pick<SweepBand, 'points' | 'vectors'>[] };

/** A layout that differs from the base's in `name`, projected on the base's currents. The low band has no projection. */
export async function projectMoved(
  engine: Engine,
  base: Base,
  layout: Layout,
  name: string,
  choose: Parameters<typeof projectLayout>[4],
  rough = false,
): Promise<ProjectedBand[]> {
  const mesh = meshLayout(layout, layout.density, base.mesh);
  if (!mesh.moved || mesh.unknowns !== base.mesh.unknowns) {
    throw new InputError(
      `the smallest change of "${name}" adds or removes a corner, so it cannot be tuned from here. Start it from another value.`,
    );
  }
  const bands = [];
  const lowest = lowestSolved(base.layout, base.mesh);
  for (const band of base.bands.filter(({ points }) => points[0] >= lowest))
    bands.push(...(await projectLayout(engine, layout, mesh, band, choose, rough)));
  return bands;
}

/** That of the copper alone. A nudge that changes only parts needs no fill. */
async function modelCopper(
  engine: Engine,
  base: Solved,
  nudges: Nudge[],
  frequencies: number[],
  onFill: (done: number) => void,
): Promise<(change: number[]) => Prediction[]> {
  const wanted = new Set(frequencies.map(wavenumber));
  const project = async (layout: Layout, rough: boolean, name = '') => {
    const bands = await projectMoved(
      engine,
      base,
      layout,
      name,
      (points) => points.filter((k) => wanted.has(k)),
      rough,
    );
    return bands.flatMap(({ points, projected, problem }) =>
      points.map((k, n) => ({ k, problem, projected: projected[n] })),
    );
  };
  const { heap } = engine;
  const own = copperIdentity(base.layout);
  const moves = nudges.map(({ layout }) => copperIdentity(layout) !== own);
  const samples = (moves.includes(true) ? await project(base.layout, false) : []).map(
    ({ k, problem, projected }): Sample => {
      const terms = Block.zeros(engine, nudges.length + 1, projected.data.length / 2);
      return { k, problem, base: projected, terms, direct: [] };
    },
  );
  const termOf = ({ terms, base: { columns } }: Sample, row: number): Block => terms.row(row, columns);
  const write = (sample: Sample, row: number, { data }: Matrix): void => termOf(sample, row).data.set(data);
  for (const sample of samples) write(sample, 0, sample.base);
  const through = (ports: PortProblem, { base: projected, k }: Sample): Matrix =>
    ports.respond(ports.solve({ at: () => Block.of(engine, projected) }, k)).s;
  const still = (samples.length ? await project(base.layout, true) : []).map(({ projected, problem }, n) => ({
    projected,
    problem,
    s: through(problem, samples[n]),
  }));
  for (const [v, { name, step, layout }] of nudges.entries()) {
    const moved = moves[v] ? await project(layout, true, name) : still;
    samples.forEach((sample, n) => {
      const slope = (after: Matrix, before: Matrix): Matrix => after.sub(before).scale(complex(1 / step));
      write(sample, v + 1, slope(moved[n].projected, still[n].projected));
      sample.direct.push(slope(through(moved[n].problem, sample), still[n].s));
    });
    onFill((v + 1) / nudges.length);
  }

  // In the low band, sizes hardly move S.
  const steady = base.bands
    .flatMap(({ points, copper }) => copper.filter((_, n) => wanted.has(points[n])))
    .slice(0, wanted.size - samples.length)
    .map((s): Prediction => ({ s, slopes: () => nudges.map(() => complex(0)) }));
  return (change) =>
    steady.concat(
      samples.map((sample) => {
        const { k, problem, terms, direct } = sample;
        const weights = [1, ...change].map((x) => complex(x));
        const { s, currents } = problem.respond(
          problem.solve({ at: () => terms.sumOfRows(weights, sample.base.columns) }, k),
        );
        // By reciprocity, S changes by the reaction of two ports' currents through the change of the impedance matrix.
        const slopes = ([to, from]: Entry): Complex[] =>
          heap.borrow(() => {
            const [left, right] = [to, from].map((port) => Block.of(engine, currents.column(port)));
            return change.map((_, v) => {
              const reaction = left
                .transpose()
                .mul(partsOf(termOf(sample, v + 1)).matrix.mul(right))
                .read()
                .get(0, 0);
              return reaction.mul(complex(0, ETA0 / 4)).add(direct[v].get(to, from));
            });
          });
        return { s: change.reduce((total, x, v) => total.accumulate(direct[v], complex(x)), s), slopes };
      }),
    );
}

/** It lives in the engine's heap, and predicts at `frequencies`, which are some of the base's. Parts are joined exactly. */
export async function buildSensitivityModel(
  engine: Engine,
  base: Solved,
  nudges: Nudge[],
  frequencies: number[],
  onFill: (done: number) => void,
): Promise<(change: number[]) => Prediction[]> {
  const copper = await modelCopper(engine, base, nudges, frequencies, onFill);
  if (!base.layout.lumped.length) return copper;
  const layoutAfter = (change: number[]): Layout => ({
    ...base.layout,
    lumped: base.layout.lumped.map((part, n) => {
      const [r, l, c] = (['r', 'l', 'c'] as const).map((key) => {
        const value = part[key];
        return (
          value &&
          value + sum(nudges.map(({ layout, step }, v) => (change[v] * ((layout.lumped[n][key] ?? 0) - value)) / step))
        );
      });
      return { ...part, r, l, c };
    }),
  });
  const tiny = 1e-6;
  return (change) => {
    const [layout, ...nudged] = range(-1, change.length).map((v) =>
      layoutAfter(change.map((x, n) => x + tiny * +(n === v))),
    );
    return copper(change).map((own, n) => {
      const k = wavenumber(frequencies[n]);
      const { s } = withParts(layout, own.s, k);
      let moved: Matrix[] | undefined;
      const move = (): Matrix[] => {
        const all = range(own.s.rows).map((to) => range(to + 1).map((from) => own.slopes([to, from])));
        return nudged.map((other, v) => {
          const slope = Matrix.from(own.s.rows, own.s.rows, (i, j) => all[Math.max(i, j)][Math.min(i, j)][v]);
          return withParts(other, slope.scale(complex(tiny)).accumulate(own.s), k).s;
        });
      };
      const slopes = (entry: Entry): Complex[] => {
        moved ??= move();
        return moved.map((other) =>
          other
            .get(...entry)
            .sub(s.get(...entry))
            .scale(1 / tiny),
        );
      };
      return { s, slopes };
    });
  };
}
