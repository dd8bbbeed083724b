// S as a real, stable and passive rational function of frequency, for a circuit simulator.
import { QrDecomposition, Matrix as RealMatrix } from 'ml-matrix';
import { type Complex, complex, ONE } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import { Matrix } from '../../common/matrix.js';
import { greatest, linspace, minBy, range, seededRandom } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { difference, entriesOf, greatestGain, type Network, toPhasors } from '../network.js';
import { makePassive } from './passivity.js';
import { fitRational } from './rational-fit.js';
import { type Macromodel, responseOf, termsAt } from './terms.js';

const FIT = {
  /** The error that is aimed at, before and after the model is made passive. */
  aim: 0.0015,
  enough: 0.0035,
  /** Data whose waves grow by more than this is active. Less is taken for a measurement's noise. */
  active: 1.02,
  /** Lossless data lies on the very edge of passivity. It is moved inside by this much, from this share of the top up. */
  room: 8e-4,
  roomFrom: 0.03,
  mostPoles: 200,
  mostPoints: 400,
};

/** At most so many of the points: evenly along the curves, the frequency and its logarithm. */
function thinned({ s }: Network, xs: number[], most: number): number[] {
  if (s.length <= most) return range(s.length);
  const lengths = [0];
  for (const n of range(1, s.length))
    lengths.push(
      lengths[n - 1] +
        difference(s[n], s[n - 1]) +
        5 * (xs[n] - xs[n - 1]) +
        (xs[n - 1] && 0.1 * Math.log(xs[n] / xs[n - 1])),
    );
  const marks = linspace(0, 0.999999 * lengths[s.length - 1], most);
  return [...new Set(marks.map((mark) => lengths.findIndex((length) => length >= mark)))];
}

/** Common poles, from the data and its mirror image. A few random sums of the entries stand for them all. */
function polesOf(xs: number[], data: Matrix[], order: number): Complex[] {
  const [random, size] = [seededRandom(1), data[0].rows];
  const traces = range(Math.min(5, size * size)).map(() => {
    const weights = entriesOf(size).map(() => random() - 0.5);
    const trace = data.map((s) =>
      entriesOf(size).reduce((total, entry, e) => total.add(s.get(...entry).scale(weights[e])), complex(0)),
    );
    return [...trace, ...trace.map((value) => value.conj())];
  });
  const places = range(order / 2).map((n) => xs[Math.floor(((2 * n + 1) * xs.length) / order)] || 1e-3);
  const start = places.flatMap((x, n) =>
    [1, -1].map((side) => complex(side * x * (1 + 1e-3 * n), Math.min(x, 1 / order) / 2)),
  );
  const { poles } = fitRational([...xs, ...xs.map((x) => -x)], traces, start, 10);
  // A pole at x is one at s = jx. One of each pair is kept.
  return poles.flatMap(({ re, im }) => (Math.abs(re) < 1e-3 * im ? complex(-im) : re > 0 ? complex(-im, re) : []));
}

/** Least squares, which holds 0 Hz exactly. Outside the data it leans weakly towards 0, so that little is left to make passive. */
function residuesOf(poles: Complex[], xs: number[], data: Matrix[]): { model: Macromodel; whiten: RealMatrix } {
  const outside = [
    ...range(1, 30).map((n) => 1.25 ** n),
    ...poles.map(({ im }) => im),
    ...linspace(0, xs[0], 12),
  ].filter((x) => x > 1 || x < xs[0]);
  const weights = [...xs.map((x) => (x ? 1 : 1e4)), ...outside.map(() => 1e-3)];
  const rows = [...xs, ...outside].flatMap((x, n) => {
    const terms = termsAt(poles, x);
    return [terms.map(({ re }) => re * weights[n]), terms.map(({ im }) => im * weights[n])];
  });
  const count = rows[0].length;
  // Two poles that coincide must not make the system singular.
  const factor = new QrDecomposition([...rows, ...RealMatrix.eye(count, count, 1e-6).to2DArray()]);
  const size = data[0].rows;
  const sides = RealMatrix.zeros(rows.length + count, size * size);
  for (const [n, { data: own }] of data.entries())
    for (let e = 0; e < own.length; e++) sides.set(2 * n + (e & 1), e >> 1, weights[n] * own[e]);
  const solved = factor.solve(sides).transpose().to2DArray();
  return { model: { poles, size, residues: solved }, whiten: factor.upperTriangularMatrix };
}

export interface Fitted {
  model: Macromodel;
  /** The frequency to which the model's is referred, in hertz. */
  top: number;
  /** The number of poles, and the largest |ΔS| from the data. */
  order: number;
  error: number;
}

export function fitMacromodel(network: Network): Fitted {
  const { frequencies, s, impedances } = network;
  if (frequencies.length < 5) throw new InputError('a model needs at least five frequencies. Add points to the sweep.');
  const gains = s.map(greatestGain);
  const worst = gains.indexOf(greatest(gains));
  if (gains[worst] > FIT.active ** 2)
    throw new InputError(
      `the data is active: at ${formatHertz(frequencies[worst], 4)}, ${rounded(gains[worst], 3)} times the power comes out. A passive model cannot follow it. Use the S-parameters themselves.`,
    );
  const top = frequencies[frequencies.length - 1];
  const all = frequencies.map((hertz) => hertz / top);
  const chosen = thinned(network, all, FIT.mostPoints);
  const xs = chosen.map((n) => all[n]);
  const data = chosen.map((n) => {
    const inward = ONE.sub(complex(0, FIT.room * all[n]).div(complex(FIT.roomFrom, all[n])));
    return Matrix.from(impedances.length, impedances.length, (i, j) =>
      complex(s[n][i][j].re, s[n][i][j].im).mul(inward),
    );
  });
  const judged = (model: Macromodel): Fitted => ({
    model,
    top,
    order: model.residues[0].length - 1,
    error: greatest(all.map((x, n) => difference(toPhasors(responseOf(model, x)), s[n]))),
  });
  const tried: (Fitted & { whiten: RealMatrix })[] = [];
  const passive: Fitted[] = [];
  const finish = ({ model, whiten }: (typeof tried)[number]): Fitted =>
    passive[
      passive.push(judged(makePassive(model, whiten, (x) => (FIT.room * x * x) / (x * x + FIT.roomFrom ** 2) / 2))) - 1
    ];
  for (
    let order = 2;
    order <= Math.min(FIT.mostPoles, xs.length) && passive.length < 4;
    order = 2 * Math.ceil(0.62 * order + 0.1)
  ) {
    const { model, whiten } = residuesOf(polesOf(xs, data, order), xs, data);
    const fitted = { ...judged(model), whiten };
    tried.push(fitted);
    if (fitted.error < FIT.aim && finish(fitted).error < FIT.enough) break;
    // Noise sets a floor that more poles do not lower.
    const before = tried.at(-5);
    if (before && fitted.error < 0.1 && fitted.error > 0.75 * before.error && order > 16) break;
  }
  if (!passive.length) finish(minBy(tried, ({ error, order }) => error * (1 + order / 200)));
  return minBy(passive, ({ error }) => error);
}
