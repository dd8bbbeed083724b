// The admittance that the layer of thick copper adds to a sheet's static Green's function, 1/K_Φ → 1/K_Φ + ε·kρ·R(kρ).
// A field that does not change across the layer would give R = kρ·t (Keldysh's potential). The real one bends round the
// corners and passes between the strips. So R is fitted, until strips and pairs have the capacitance of their real sections.
// Lengths are in thicknesses, and permittivities over that between the sidewalls.

import { Matrix, solve } from 'ml-matrix';
import { THICKNESS } from '../../../common/defaults.js';
import { fitLinear } from '../../../common/least-squares.js';
import { least, range, sum } from '../../../common/numbers.js';
import { type Rim, rimOf } from './rim.js';
import { sheetModes } from './sheet-section.js';
import { type Section, sidewallCapacitances } from './sidewalls.js';

/** A board between the copper and its nearer ground. A second ground needs a board of 1. */
export interface Surroundings {
  heights: [number, number];
  board: number;
}

/** R = (1 + board)·(1/g − 1) + the ground's terms. `near` holds g's p and q, `far` the ground's b, and `reach` is 2h + t. */
export interface LayerFit {
  board: number;
  reach: number;
  near: number[];
  far: number[];
}

export interface Fitted {
  fit: LayerFit;
  rim(thickness: number): Rim;
}

/** 1/(kρ·K_Φ) of a thin sheet. */
const thinAdmittance = ({ heights, board }: Surroundings, k: number): number =>
  board / Math.tanh(k * heights[0]) + 1 / Math.tanh(k * heights[1]);

const ladder = (from: number, to: number, count: number): number[] =>
  range(count).map((n) => from * (to / from) ** (n / (count - 1)));

const dot = (a: number[], b: number[]): number => a.reduce((total, x, n) => total + x * b[n], 0);

/**
 * At short range the layer multiplies K_Φ by g, which is a few images, so that near cells can take it in closed form:
 *   g = 1 + Σ p·(e^(−kρ·z) − 1) + q·kρ·z·e^(−kρ·z).
 */
const nearTerms = (kRho: number): number[] =>
  THICKNESS.depths.flatMap((z) => [Math.expm1(-kRho * z), kRho * z * Math.exp(-kRho * z)]);

/** A ground draws field through the layer between the strips. With x = kρ·(2h + t), that adds kρ·t·Σ b·xⁿ·e^(−x)/n! to R. */
function groundTerms(kRho: number, height: number): number[] {
  const x = kRho * (2 * height + 1);
  return [1, x, (x * x) / 2].map((power) => kRho * power * Math.exp(-x));
}

/** Lone strips from a thickness wide to many heights, and narrow and wide pairs from the narrowest gap to a height apart. */
function sectionsFor({ heights, board }: Surroundings): Section[] {
  const height = least(heights);
  const [widest, furthest] = [8 * height + 8, Math.min(height, 20) + 2];
  return [
    ...ladder(1, widest, 5).map((width) => [width, Infinity]),
    ...ladder(THICKNESS.narrowest, furthest, 6).map((gap, n) => [widest ** (n % 2 ? 0.3 : 0.55), gap]),
  ].map(([width, gap]) => ({ width, gap, thickness: 1, heights, contrast: (board - 1) / (board + 1) }));
}

/** The strengths of line images at `depths`, from a spectrum kρ·K_Φ at `kRhos`. They add up to nothing, as over any ground. */
function projector(depths: number[], kRhos: number[], sizes: number[]): (spectrum: number[]) => number[] {
  const rows = kRhos.map((k, i) => depths.slice(1).map((depth) => Math.expm1(-k * depth) / sizes[i]));
  const inverse = solve(new Matrix(rows), Matrix.diag(sizes.map((size) => 1 / size))).to2DArray();
  return (spectrum) => {
    const strengths = inverse.map((row) => dot(row, spectrum));
    return [-sum(strengths), ...strengths];
  };
}

/** Gauss and Newton's method, on the sections' relative errors, and on how far R strays from kρ·t. */
function coefficientsFor(round: Surroundings): number[] {
  const { heights, board } = round;
  const [height, deepest] = [least(heights), 12 * sum(heights.filter(Number.isFinite)) + 12];
  const [depths, kRhos] = [[0, ...ladder(0.6 * THICKNESS.depths[0], deepest, 15)], ladder(0.2 / deepest, 200, 45)];
  const thin = kRhos.map((k) => 1 / thinAdmittance(round, k));
  const project = projector(depths, kRhos, thin);
  const bare = project(thin);
  // Each section counts once, whether it has one mode or two.
  const modes = sectionsFor(round).flatMap((section) => {
    const added = sidewallCapacitances(section);
    return sheetModes(section, depths).map((mode, m) => ({
      mode,
      wanted: mode(bare).capacitance + added[m],
      weight: added.length ** -0.5,
    }));
  });
  const near = kRhos.map(nearTerms);
  const far = kRhos.map((k) => groundTerms(k, height));
  const [count, size] = [near[0].length, near[0].length + far[0].length];
  // g for R = kρ·t, as a linear condition on p and q.
  const plain = kRhos.map((k) => 1 / (1 + k / (1 + k * THICKNESS.skin) / (1 + board)));
  const straying = [
    ...near.map((terms, i) => ({
      row: [...terms, 0, 0, 0].map((term) => term / (plain[i] * (1 - plain[i]))),
      value: -1 / plain[i],
    })),
    ...range(count, size).map((m) => ({ row: range(size).map((n) => +(n === m)), value: 0 })),
  ].map(({ row, value }) => ({ row: row.map((x) => x * THICKNESS.stiffness), value: value * THICKNESS.stiffness }));
  const solveWith = (more: typeof straying): number[] =>
    fitLinear(
      [...straying, ...more].map(({ row }) => row),
      [...straying, ...more].map(({ value }) => value),
    );
  // For each kρ: kρ·K_Φ, and its derivative by each coefficient.
  const spectraAt = (x: number[]): number[][] =>
    kRhos.map((_, i) => {
      const g = 1 + dot(near[i], x);
      const value = g > 0 ? 1 / (1 / thin[i] + (1 + board) * (1 / g - 1) + dot(far[i], x.slice(count))) : 0;
      const slopes = [...near[i].map((term) => ((1 + board) * term) / (g * g)), ...far[i].map((term) => -term)];
      return [value, ...slopes.map((slope) => slope * value * value)];
    });
  let x = solveWith([]);
  for (let step = 0; step < 3; step++) {
    const spectra = spectraAt(x);
    const [strengths, ...changes] = range(size + 1).map((n) => project(spectra.map((own) => own[n])));
    let next = solveWith(
      modes.map(({ mode, wanted, weight }) => {
        const { capacitance, slopes } = mode(strengths);
        const byImage = slopes();
        const row = changes.map((change) => (weight * dot(change, byImage)) / capacitance);
        return { row, value: dot(row, x) + weight * Math.log(wanted / capacitance) };
      }),
    );
    // No step may halve or double the Green's function, which keeps it positive.
    const isLong = (): boolean =>
      spectraAt(next).some(([value], i) => !(value > spectra[i][0] / 2 && value < 2 * spectra[i][0]));
    for (let n = 0; n < 20 && isLong(); n++) next = next.map((value, m) => (value + x[m]) / 2);
    x = next;
  }
  return x;
}

export function fitLayer(round: Surroundings): Fitted {
  const [x, height, { board }] = [coefficientsFor(round), least(round.heights), round];
  const [near, far] = [x.slice(0, -3), x.slice(-3)];
  const shape = (k: number): number =>
    (1 + board) * (1 / (1 + dot(nearTerms(k), near)) - 1) + dot(groundTerms(k, height), far);
  return {
    fit: { board, reach: 2 * height + 1, near, far },
    rim: rimOf((k) => 1 / (1 + shape(k) / thinAdmittance(round, k))),
  };
}
