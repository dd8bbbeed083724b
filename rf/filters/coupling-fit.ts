// Fits the folded model to a response, by least squares from two kinds of start.

import { type Complex, complex, polar } from '../../common/complex.js';
import { EXTRACTION } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import type { Linearised } from '../../common/least-squares.js';
import { leastSquares } from '../../common/least-squares.js';
import { greatest, linspace, minBy, range, sum } from '../../common/numbers.js';
import { fitRational } from '../fitting/rational-fit.js';
import type { Network, Phasor } from '../network.js';
import type { Folded, Scale } from './folded.js';
import { foldedEntries, foldPoles, mirrored, offsetOf, omegaOf, responseOf } from './folded.js';
import { synthesise } from './synthesis.js';

/** A model, the frequencies that it was fitted at, and the root of its mean squared error in S there. */
export interface Fitted {
  model: Folded;
  frequencies: number[];
  misfit: number;
}

const tracesOf = (s: Phasor[][][]): Complex[][] =>
  [
    [0, 0],
    [1, 0],
    [1, 1],
  ].map(([i, j]) => s.map((own) => complex(own[i][j].re + own[j][i].re, own[i][j].im + own[j][i].im).scale(0.5)));
const flat = (values: Complex[]): number[] => values.flatMap(({ re, im }) => [re, im]);
/** S as the fit sees it: the parts of S11, S21 and S22, point by point. */
export const observed = (s: Phasor[][][]): number[] => s.flatMap((own) => flat(tracesOf([own]).flat()));

/** The same for a model, with its slopes by each value. */
export function modelled(model: Folded, frequencies: number[]): Linearised {
  const responses = frequencies.map((hertz) => responseOf(model, hertz));
  const slopes = (): number[][] => {
    const all = responses.map((response) => response.slopes());
    return model.values.map((_, v) => flat(all.flatMap((own) => own[v])));
  };
  return { residuals: flat(responses.flatMap(({ s }) => s)), slopes };
}

/** The points of a fit. */
interface Points {
  frequencies: number[];
  omegas: number[];
  offsets: number[];
  traces: Complex[][];
  wanted: number[];
}

const advanced = (trace: Complex[], offsets: number[], slope: number): Complex[] =>
  trace.map((value, n) => value.mul(polar(1, slope * offsets[n])));

/**
 * Slopes of a reflection's phase that may be its feed's, there and back: with that taken off, it is a rational function.
 * Far from the band the filter adds little, so the search starts from the slope there.
 */
function likelySlopes(omegas: number[], offsets: number[], trace: Complex[], order: number): number[] {
  const steps = trace.slice(1).map((next, n) => -next.mul(trace[n].conj()).arg() / (offsets[n + 1] - offsets[n]));
  const few = Math.ceil(steps.length / 10);
  const outer = Math.min(sum(steps.slice(0, few)), sum(steps.slice(-few))) / few;
  const misfit = (slope: number): number => fitRational(omegas, [advanced(trace, offsets, slope)], order, 3).misfit;
  const grid = linspace(outer - 1.6, outer + 0.4, 41);
  const misfits = grid.map(misfit);
  return range(grid.length)
    .filter((n) => !(misfits[n] > misfits[n - 1] || misfits[n] > misfits[n + 1]))
    .sort((a, b) => misfits[a] - misfits[b])
    .slice(0, 4)
    .map((n) =>
      [0.025, 0.012, 0.006, 0.003].reduce((best, step) => minBy([best - step, best, best + step], misfit), grid[n]),
    );
}

/** Values from the response's own poles. This needs no guess, but loss can hide a pole. */
function fromPoles({ omegas, offsets, traces }: Points, order: number): number[] {
  // A spare pole passes for a length of line in one reflection, but not in all three traces.
  const [first, second] = [0, 2].map((t) => likelySlopes(omegas, offsets, traces[t], order));
  const tries = first.flatMap((a) =>
    second.map((b) => ({
      slopes: [a / 2, b / 2],
      ...fitRational(
        omegas,
        [a, (a + b) / 2, b].map((slope, t) => advanced(traces[t], offsets, slope)),
        order,
      ),
    })),
  );
  const { slopes, poles, terms } = minBy(tries, (own) => own.misfit);
  // Far from the band the filter reflects all, which leaves the feeds' own phase and loss.
  const [p, q] = [0, 2].map((t) => terms[t][order].sqrt());
  const residues = [p.mul(p), p.mul(q), q.mul(q)].map((feeds, t) => terms[t].map((term) => term.div(feeds)));
  return [
    ...foldPoles(poles, residues),
    ...[p, q].flatMap((own, port) => [own.arg(), slopes[port], -Math.log(own.abs())]),
  ];
}

/** Values of Chebyshev filters of some widths, each behind the feeds that best give the reflections outside the band. */
function fromPrototypes({ frequencies, omegas, offsets, traces }: Points, blank: Folded): number[][] {
  const { order, entries } = blank;
  const { qe, couplings } = synthesise({ order, center: 1, bandwidth: 0.1, returnLoss: 20 });
  const outside = range(omegas.length).filter((n) => Math.abs(omegas[n]) > 0.55 * greatest(omegas.map(Math.abs)));
  return [0.55, 0.7, 0.85, 1].flatMap((width) => {
    const tie = Math.sqrt(width / (0.1 * qe));
    const own = [...entries.map(([i, j]) => 10 * width * (couplings[`${i + 1}-${j + 1}`] ?? 0)), tie, tie, 0.08];
    const ideal = outside.map((n) => responseOf({ ...blank, values: [...own, 0, 0, 0, 0, 0, 0] }, frequencies[n]).s[0]);
    const [first, second] = [0, 2].map((t) => {
      const rest = outside.map((n, m) => traces[t][n].div(ideal[m]));
      const steps = outside.flatMap((n, m) =>
        outside[m + 1] === n + 1 ? -rest[m + 1].div(rest[m]).arg() / (offsets[n + 1] - offsets[n]) : [],
      );
      const rough = sum(steps) / (steps.length || 1);
      const meanWith = (slope: number): Complex =>
        advanced(
          rest,
          outside.map((n) => offsets[n]),
          slope,
        )
          .reduce((total, value) => total.add(value))
          .scale(1 / rest.length);
      const slope = minBy(linspace(rough - 0.4, rough + 0.4, 41), (value) => -meanWith(value).abs());
      return [meanWith(slope).arg() / 2, slope / 2, -Math.log(meanWith(slope).abs()) / 2];
    });
    return [0, Math.PI].map((turn) => [...own, ...first, ...second.with(0, second[0] + turn)]);
  });
}

function polish(start: Folded, { frequencies, wanted }: Points, steps = 40): Fitted {
  const misses = (values: number[]): Linearised => {
    const { residuals, slopes } = modelled({ ...start, values }, frequencies);
    return { residuals: residuals.map((x, n) => x - wanted[n]), slopes };
  };
  const { x, cost } = leastSquares(misses, start.values, undefined, start.values.every(Number.isFinite) ? steps : 0);
  return {
    model: { ...start, values: x },
    frequencies,
    misfit: Number.isNaN(cost) ? Infinity : Math.sqrt((2 * cost) / wanted.length),
  };
}

/** Fits the points within `EXTRACTION.window` of the band. With `like`, in the same folded form as that. */
export function fitFolded(network: Network, order: number, scale: Scale, like?: Pick<Folded, 'entries'>): Fitted {
  const near = range(network.s.length).filter(
    (n) => Math.abs(omegaOf(scale, network.frequencies[n])) <= EXTRACTION.window,
  );
  if (near.length < 3 * order + 4)
    throw new InputError(
      `only ${near.length} points lie near the band, and order ${order} needs ${3 * order + 4}. Sweep the band more finely.`,
    );
  const pick = (most: number): Points => {
    const picks = [...new Set(linspace(0, near.length - 1, most).map((n) => near[Math.round(n)]))];
    const [frequencies, s] = [picks.map((n) => network.frequencies[n]), picks.map((n) => network.s[n])];
    const [omegas, offsets] = [omegaOf, offsetOf].map((of) => frequencies.map((hertz) => of(scale, hertz)));
    return { frequencies, omegas, offsets, traces: tracesOf(s), wanted: observed(s) };
  };
  const [few, all] = [pick(30 + 6 * order), pick(300)];
  const blank = {
    centre: scale.centre,
    fraction: scale.fraction,
    order,
    entries: foldedEntries(order, false),
    values: [],
  };
  const guesses = fromPrototypes(few, blank)
    .map((values) => polish({ ...blank, values }, few, 0))
    .sort((a, b) => a.misfit - b.misfit);
  let best = polish(guesses[0].model, few);
  for (const next of [() => ({ ...blank, values: fromPoles(few, order) }), () => guesses[1].model])
    if (best.misfit > EXTRACTION.good) best = minBy([best, polish(next(), few)], ({ misfit }) => misfit);

  // The form with the least cross coupling is the nearer to the board. On a tie it is Cameron's.
  const crossed = ({ entries, values }: Folded): number =>
    sum(values.slice(2 * order - 1, entries.length).map(Math.abs));
  const other = mirrored(best.model);
  const leans = like
    ? like.entries.join() !== blank.entries.join()
    : order > 2 && crossed(other) + 0.01 < crossed(best.model);
  const even = polish(leans ? other : best.model, all, 8);
  if (even.misfit < EXTRACTION.good / 4 || even.misfit === Infinity) return even;
  const uneven = polish(
    { ...even.model, values: [...even.model.values, ...Array(blank.entries.length + 1).fill(0)] },
    all,
    20,
  );
  // Noise alone is no reason for more freedom.
  return uneven.misfit < 0.8 * even.misfit ? uneven : even;
}
