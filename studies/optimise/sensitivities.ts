// How a filter's coupling matrix moves with its sizes, and so which sizes make one matrix into another.

import { EXTRACTION } from '../../common/defaults.js';
import type { Linearised } from '../../common/least-squares.js';
import { fitLinear, leastSquares } from '../../common/least-squares.js';
import { greatest, linspace, range, sum } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Fitted } from '../../rf/filters/coupling-fit.js';
import { modelled, observed } from '../../rf/filters/coupling-fit.js';
import type { CouplingMatrix, Scale } from '../../rf/filters/folded.js';
import { couplingMatrixOf, hertzAt, omegaOf } from '../../rf/filters/folded.js';
import type { Phasor } from '../../rf/network.js';
import { toPhasors } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Solved } from '../solve/solve.js';
import { buildSensitivityModel } from './sensitivity-model.js';
import type { Nudge } from './variables.js';

/** Where a band is solved to be fitted. */
export const windowOf = (scale: Scale, order: number): number[] =>
  linspace(-0.999, 0.999, 21 + 6 * order).map((share) => Math.round(hertzAt(scale, share * EXTRACTION.window)));

/** The layout at the frequencies of some bands. It keeps its highest one, which sets its mesh. */
export function overBands(layout: Layout, scales: Scale[], order: number): Layout {
  const frequencies = [...scales.flatMap((scale) => windowOf(scale, order)), greatest(layout.frequencies)];
  return { ...layout, frequencies: [...new Set(frequencies)].sort((a, b) => a - b) };
}

/**
 * A band's matrix as numbers of like weight, in half-bandwidths: each resonator, the main line, the cross couplings that
 * `wanted` names, and the ports. Each is its distance from `wanted`. A logarithm makes a gap's effect nearly linear.
 */
export function errorsFrom(found: CouplingMatrix, wanted: CouplingMatrix, scale: Scale): number[] {
  const ratio = (own: number, aim: number): number => (aim / scale.fraction) * Math.log(own / aim);
  return [
    ...found.frequencies.map((hertz, i) => omegaOf(scale, hertz) - omegaOf(scale, wanted.frequencies[i])),
    ...Object.entries(wanted.couplings).map(([pair, k]) => {
      const [[i, j], own] = [pair.split('-').map(Number), found.couplings[pair] ?? 0];
      return j === i + 1 ? ratio(own, k) : (own - k) / scale.fraction;
    }),
    ...found.qe.map((qe, port) => ratio(1 / qe, 1 / wanted.qe[port]) / 2),
  ];
}

/** For each variable, the slope of every band's errors. */
export function sensitivities(
  engine: Engine,
  base: Solved,
  nudges: Nudge[],
  fits: Fitted[],
  wanted: CouplingMatrix[],
  onFill: (done: number) => void,
): Promise<number[][]> {
  const { frequencies } = base.layout;
  const tiny = 1e-5;
  return engine.heap.borrowAsync(async () => {
    const predict = await buildSensitivityModel(engine, base, nudges, frequencies, onFill);
    const [still, ...moved] = range(-1, nudges.length).map((v) =>
      predict(nudges.map((_, n) => tiny * +(n === v))).map(({ s }) => toPhasors(s)),
    );
    const bands = fits.map(({ model, frequencies: own }, b) => {
      const seen = (s: Phasor[][][]): number[] => observed(own.map((hertz) => s[frequencies.indexOf(hertz)]));
      const columns = modelled(model, own).slopes();
      const rows = columns[0].map((_, n) => columns.map((column) => column[n]));
      const errorsAfter = (change: number[]): number[] =>
        errorsFrom(
          couplingMatrixOf({ ...model, values: model.values.map((x, n) => x + (change[n] ?? 0)) }),
          wanted[b],
          model,
        );
      const [before, errors] = [seen(still), errorsAfter([])];
      return moved.map((s) =>
        errorsAfter(
          fitLinear(
            rows,
            seen(s).map((x, n) => x - before[n]),
          ),
        ).map((x, n) => (x - errors[n]) / tiny),
      );
    });
    return nudges.map((_, v) => bands.flatMap((band) => band[v]));
  });
}

/** The least change within bounds that cancels the errors, as far as any can. */
export function changeFor(errors: number[], slopes: number[][], bounds: [number, number][]): number[] {
  const restraint = 0.1;
  const columns = slopes.map((column, v) => [...column, ...slopes.map((_, n) => restraint * +(n === v))]);
  const misses = (change: number[]): Linearised => ({
    residuals: range(columns[0].length).map((n) => (errors[n] ?? 0) + sum(change.map((x, v) => x * columns[v][n]))),
    slopes: () => columns,
  });
  return leastSquares(
    misses,
    slopes.map(() => 0),
    bounds,
  ).x;
}
