// The admittance that the layer of thick copper adds to a sheet's static Green's function, 1/K_Φ → 1/K_Φ + ε·kρ·R(kρ).
// A field that does not change across the layer would give R = kρ·t (Keldysh's potential). The real one bends round the
// corners and passes between the strips. So R is fitted, until strips and pairs have the capacitance of their real sections.
// Lengths are in thicknesses, and permittivities over that between the sidewalls.

import { THICKNESS } from '../../../common/defaults.js';
import { least, range, sum } from '../../../common/numbers.js';
import { solveSmall } from '../../../common/small-systems.js';
import { type Rim, rimOf } from './rim.js';
import { dot, type SheetMode, sheetModes, solveMode } from './sheet-section.js';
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

/**
 * At short range the layer multiplies K_Φ by g, which is a few images, so that near cells can take it in closed form:
 *   g = 1 + Σ p·(e^(−kρ·z) − 1) + q·kρ·z·e^(−kρ·z).
 */
function nearTerms(kRho: number): Float64Array {
  const [a, b] = [kRho * THICKNESS.depths[0], kRho * THICKNESS.depths[1]];
  return Float64Array.of(Math.expm1(-a), a * Math.exp(-a), Math.expm1(-b), b * Math.exp(-b));
}

/** A ground draws field through the layer between the strips. With x = kρ·(2h + t), that adds kρ·t·Σ b·xⁿ·e^(−x)/n! to R. */
function groundTerms(kRho: number, height: number): Float64Array {
  const x = kRho * (2 * height + 1);
  const first = kRho * Math.exp(-x);
  return Float64Array.of(first, first * x, (first * x * x) / 2);
}

/** The coefficients are g's four, and then the ground's three. */
const [NEAR, ALL] = [4, 7];

/** Lone strips from a thickness wide to many heights, and narrow and wide pairs from the narrowest gap to a height apart. */
function sectionsFor({ heights, board }: Surroundings): Section[] {
  const height = least(heights);
  const [widest, furthest] = [8 * height + 8, Math.min(height, 20) + 2];
  return [
    ...ladder(1, widest, 5).map((width) => [width, Infinity]),
    ...ladder(THICKNESS.narrowest, furthest, 6).map((gap, n) => [widest ** (n % 2 ? 0.3 : 0.55), gap]),
  ].map(([width, gap]) => ({ width, gap, thickness: 1, heights, contrast: (board - 1) / (board + 1) }));
}

/** For each right side, the weights of some columns that bring their sum nearest to it. */
function nearest(columns: Float64Array[], rights: Float64Array[]): Float64Array[] {
  const n = columns.length;
  const normal = new Float64Array(n * n).map((_, e) => dot(columns[Math.floor(e / n)], columns[e % n]));
  return solveSmall(
    normal,
    rights.map((right) => Float64Array.from(columns, (column) => dot(column, right))),
  );
}

/** Fits R at some kρs, by Gauss and Newton's method. It weighs the sections' errors against straying from kρ·t. */
class Fitter {
  private readonly kRhos: Float64Array;
  private readonly thin: Float64Array;
  /** For each kρ. */
  private readonly near: Float64Array[];
  private readonly far: Float64Array[];
  /** The spectra of line images at some depths, less the source's, over the thin sheet's. */
  private readonly images: Float64Array[];
  private readonly modes: { mode: SheetMode; wanted: number; weight: number }[];

  constructor(private readonly round: Surroundings) {
    const deepest = 12 * sum(round.heights.filter(Number.isFinite)) + 12;
    const depths = Float64Array.of(0, ...ladder(0.6 * THICKNESS.depths[0], deepest, 15));
    this.kRhos = Float64Array.from(ladder(0.2 / deepest, 200, 45));
    this.thin = this.kRhos.map((k) => 1 / thinAdmittance(round, k));
    this.near = Array.from(this.kRhos, nearTerms);
    this.far = Array.from(this.kRhos, (k) => groundTerms(k, least(round.heights)));
    this.images = Array.from(depths.subarray(1), (depth) =>
      this.kRhos.map((k, i) => Math.expm1(-k * depth) / this.thin[i]),
    );
    const [bare] = this.strengthsOf([this.thin.map(() => 1)]);
    this.modes = sectionsFor(round).flatMap((section) => {
      const added = sidewallCapacitances(section);
      // Each section counts once, whether it has one mode or two.
      const weight = added.length ** -0.5;
      return sheetModes(section, depths).map((mode, m) => ({
        mode,
        weight,
        wanted: solveMode(mode, bare).capacitance + added[m],
      }));
    });
  }

  /** The strengths of the source and its images, for spectra over the thin sheet's. They add up to nothing, as over any ground. */
  private strengthsOf(spectra: Float64Array[]): Float64Array[] {
    return nearest(this.images, spectra).map((own) => Float64Array.of(-sum([...own]), ...own));
  }

  /** kρ·K_Φ over the thin sheet's, and then its derivative by each coefficient. */
  private spectraAt(x: Float64Array): Float64Array[] {
    const { thin, near, far, round } = this;
    const spectra = range(ALL + 1).map(() => new Float64Array(thin.length));
    for (let i = 0; i < thin.length; i++) {
      const g = 1 + dot(near[i], x);
      const value = g > 0 ? 1 / (1 + thin[i] * ((1 + round.board) * (1 / g - 1) + dot(far[i], x, NEAR))) : 0;
      spectra[0][i] = value;
      for (let n = 0; n < ALL; n++)
        spectra[n + 1][i] =
          thin[i] * value * value * (n < NEAR ? ((1 + round.board) * near[i][n]) / (g * g) : -far[i][n - NEAR]);
    }
    return spectra;
  }

  /** Linear conditions that R be kρ·t: each has a factor for each coefficient, and then the value wanted. */
  private plainRows(): number[][] {
    const ofNear = this.near.map((terms, i) => {
      const k = this.kRhos[i];
      const g = 1 / (1 + k / (1 + k * THICKNESS.skin) / (1 + this.round.board));
      return [...terms, 0, 0, 0, g - 1].map((term) => (THICKNESS.stiffness * term) / (g * (1 - g)));
    });
    return [...ofNear, ...range(NEAR, ALL).map((m) => range(ALL + 1).map((n) => THICKNESS.stiffness * +(n === m)))];
  }

  /** The same, that each mode have its capacitance, to first order about x. */
  private sectionRows(x: Float64Array): number[][] {
    const [strengths, ...changes] = this.strengthsOf(this.spectraAt(x));
    return this.modes.map(({ mode, wanted, weight }) => {
      const { capacitance, slopes } = solveMode(mode, strengths);
      const row = Float64Array.from(changes, (change) => (weight * dot(change, slopes)) / capacitance);
      return [...row, dot(row, x) + weight * Math.log(wanted / capacitance)];
    });
  }

  solve(): Float64Array {
    const plain = this.plainRows();
    const best = (rows: number[][]): Float64Array => {
      const columns = range(ALL + 1).map((n) => Float64Array.from(rows.map((row) => row[n])));
      return nearest(columns.slice(0, ALL), columns.slice(ALL))[0];
    };
    let x = best(plain);
    for (let step = 0; step < 3; step++) {
      let next = best([...plain, ...this.sectionRows(x)]);
      // No step may halve or double the Green's function, which keeps it positive.
      const [before] = this.spectraAt(x);
      const isShort = (value: number, i: number): boolean => value > before[i] / 2 && value < 2 * before[i];
      for (let n = 0; n < 20 && !this.spectraAt(next)[0].every(isShort); n++)
        next = next.map((value, m) => (value + x[m]) / 2);
      x = next;
    }
    return x;
  }
}

export function fitLayer(round: Surroundings): Fitted {
  const [x, height, { board }] = [new Fitter(round).solve(), least(round.heights), round];
  const shape = (k: number): number =>
    (1 + board) * (1 / (1 + dot(nearTerms(k), x)) - 1) + dot(groundTerms(k, height), x, NEAR);
  return {
    fit: { board, reach: 2 * height + 1, near: [...x.subarray(0, NEAR)], far: [...x.subarray(NEAR)] },
    rim: rimOf((k) => 1 / (1 + shape(k) / thinAdmittance(round, k))),
  };
}
