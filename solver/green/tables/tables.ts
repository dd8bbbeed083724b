import type { Complex } from '../../../common/complex.js';
import { complex, ONE } from '../../../common/complex.js';
import { IMAGES, TABLES, THICKNESS } from '../../../common/defaults.js';
import { Matrix } from '../../../common/matrix.js';
import { clamp, greatest, least, range } from '../../../common/numbers.js';
import type { Sheet } from '../../../geometry/board/sheet.js';
import { footOf, gradientsOf, inSight, isFlat, levelsOf, onFace } from '../../../geometry/board/sheet.js';
import { type Stack, separation } from '../../../geometry/board/stack.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';
import { launchesPlateWave } from '../guided-waves.js';
import { highestIndex } from '../materials.js';
import type { Spectra } from '../spectral.js';
import type { Split } from '../split.js';
import { fitImages, imagesFor, type QuasiStaticImages, spectraOfImages } from './images.js';
import { interpolationError } from './interpolation-error.js';
import type { Knots } from './knots.js';
import { knotsFor } from './knots.js';
import { Logarithm } from './logarithm.js';
import type { SommerfeldRule } from './sommerfeld.js';
import { integrate, sommerfeldRule } from './sommerfeld.js';

/** The sizes that tables must serve, in metres. */
export interface Scales {
  /** For each sheet: its largest cell, and its smallest. */
  largest: number[];
  smallest: number[];
  /** The greatest distance within a near pair, within the mesh, and of all. */
  near: number;
  board: number;
  reach: number;
}

export interface PairTables {
  sheets: [number, number];
  /** Whether it couples electric to magnetic current. Its tables then hold (dG/dρ)/ρ, as `gradientsOf` says. */
  mixed: boolean;
  /** In a mixed pair, the sheet with the magnetic current. */
  first: number;
  height: number;
  /**
   * G_A(ρ) and K_Φ(ρ). For each interval of ρ, plane and Green's function: three vectors, the coefficients of a
   * quadratic.
   */
  far: Float32Array;
  near: Float32Array;
  /**
   * For each image: its depth in a vector of its own, then for each shape, plane and Green's function its strength.
   * A negative depth stands for a logarithm, and is minus the length at which that is zero.
   */
  images: Float32Array;
  imageCount: number;
}

export interface GreenTables {
  /** Tables are spaced evenly within each octave of ρ + origin. */
  origin: number;
  /** An octave has 2 to this power of intervals. */
  bits: number;
  pairs: PairTables[];
  /** An estimate of the relative error of interpolating between the frequencies, if they are Chebyshev nodes. */
  error: number;
}

function heightBetween(stack: Stack, a: Sheet, b: Sheet): number {
  if (a.level > b.bottom) return separation(stack, a.level, b.bottom);
  return b.level > a.bottom ? separation(stack, b.level, a.bottom) : 0;
}

const isLogarithmic = (stack: Stack, a: Sheet, b: Sheet): boolean =>
  !(isFlat(a) && isFlat(b)) && heightBetween(stack, a, b) === 0;

function imagesBetween(stack: Stack, sheets: Sheet[], [a, b]: [number, number], scales: Scales): QuasiStaticImages {
  const cell = Math.max(scales.largest[a], scales.largest[b]);
  const height = heightBetween(stack, sheets[a], sheets[b]);
  if (height > 0) return imagesFor(false, height, cell);
  if (isLogarithmic(stack, sheets[a], sheets[b])) {
    // What is left beside the logarithm has a kink, whose scale is the shortest part of either sheet.
    const own = [a, b].flatMap((s) => levelsOf(sheets[s]));
    const levels = [...new Set([...own, ...range(Math.ceil(least(own)), greatest(own))])].sort((p, q) => p - q);
    const shortest = least(levels.slice(1).map((level, n) => separation(stack, levels[n], level)));
    return imagesFor(false, shortest / IMAGES.withinVia, cell, 4);
  }
  const { level, kind, conductor } = sheets[a];
  const copper = stack.conductors[conductor]?.copper;
  return imagesFor(
    true,
    2 * least([level - 1, level].map((layer) => stack.dielectrics[layer]?.thickness ?? 1e3)),
    cell,
    10,
    kind === 'metal' && copper?.thick ? THICKNESS.depths.map((depth) => depth * copper.thickness) : [],
  );
}

const sideBySide = (left: Matrix, right: Matrix): Matrix =>
  new Matrix(left.rows, left.columns + right.columns).addBlock(0, 0, left).addBlock(0, left.columns, right);

const halves = (both: Matrix): Matrix[] =>
  [0, both.columns / 2].map((first) => both.block(0, first, both.rows, both.columns / 2));

/** The source and the sharp images, as `PairTables.images` holds them. */
function packImages({ direct, depths, sharp }: QuasiStaticImages, fitted: Matrix, logarithm?: Logarithm): Float32Array {
  const strengths = logarithm ? fitted.copy().addBlock(0, 0, logarithm.strengths) : fitted;
  const [samples, source] = [strengths.columns / 2, direct || !!logarithm];
  const records = new Float32Array((+source + sharp) * (4 + 8 * samples));
  let at = 0;
  for (let n = source ? -1 : 0; n < sharp; n++) {
    records[at] = depths[n] ?? -(logarithm?.length ?? 0);
    at += 4;
    for (const row of n < 0 ? [0, 0] : [2 * n + 1, 2 * n + 2]) {
      for (let sample = 0; sample < samples; sample += 2) {
        for (const from of [sample, samples + sample].map((column) => 2 * (row * strengths.columns + column)))
          for (let lane = 0; lane < 4; lane++) records[at++] = strengths.data[from + lane] / (4 * Math.PI);
      }
    }
  }
  return records;
}

/** What the pairs of one set of tables share. */
interface Quadrature {
  engine: Engine;
  knots: Knots;
  rule: SommerfeldRule;
  farIntervals: number;
  nearIntervals: number;
}

/** One pair's spectra along the Sommerfeld path, with the images that are fitted to it. */
interface Fitted {
  images: QuasiStaticImages;
  strengths: Matrix;
  full: Matrix;
  quasiStatic?: Matrix;
  logarithm?: Logarithm;
  gradients: number;
  cell: number;
}

/** The pairs that couple. With the stand-in for a ground's face among the sheets, only what reaches that face. */
function pairsOf(stack: Stack, sheets: Sheet[]): [number, number][] {
  const wanted = (a: Sheet, b: Sheet): boolean =>
    sheets.some(({ face }) => face) ? !!a.face && !b.face && onFace(stack, a, b) : inSight(stack, a, b);
  return range(sheets.length).flatMap((a) =>
    range(a + 1).flatMap((b) => (wanted(sheets[a], sheets[b]) ? [[a, b] as [number, number]] : [])),
  );
}

/** A power of two under the finest scale of the cells, the images and the stack. */
function originFor({ dielectrics }: Stack, images: QuasiStaticImages[], scales: Scales): number {
  const finest = Math.min(
    least(scales.smallest) / 2,
    least(images.map((own) => own.finest)),
    least(dielectrics.map(({ thickness }) => thickness)),
  );
  return 2 ** Math.floor(Math.log2(Math.max(finest / 2, 1e-8)));
}

/** Enough for a quadratic to follow the waves in the last octave that the board needs. */
function bitsFor(stack: Stack, sheets: Sheet[], origin: number, { board }: Scales, highest: number): number {
  const radians = sheets.some((sheet) => launchesPlateWave(stack, sheet))
    ? TABLES.radiansBetweenGrounds
    : TABLES.radians;
  const octave = 2 ** Math.floor(Math.log2(origin + board));
  return clamp(Math.ceil(Math.log2((highest * octave) / radians)), TABLES.fewestBits, TABLES.mostBits);
}

/** The fill takes the current that spreads from a via's foot in closed form, so its −1/kρ² comes out of the tables. */
const withoutFeet =
  (spectra: Spectra): Spectra =>
  async (pairs, kRhos, quasiStatic) => {
    const found = await spectra(pairs, kRhos, quasiStatic);
    for (const [p, [a, b]] of pairs.entries()) {
      const [foot, { columns, data }] = [footOf(a, b) + footOf(b, a), found[p]];
      for (let row = 0; foot && row < found[p].rows; row++) {
        const kRho = complex(kRhos[2 * row], kRhos[2 * row + 1]);
        const { re, im } = kRho.mul(kRho).inv().scale(foot);
        for (let at = (2 * row + 1) * columns; at < (2 * row + 2) * columns; at += 2) {
          data[at] += re;
          data[at + 1] += im;
        }
      }
    }
    return found;
  };

async function planQuadrature(
  engine: Engine,
  { origin, bits }: GreenTables,
  scales: Scales,
  lowest: number,
  highest: number,
  split?: Split,
): Promise<Quadrature> {
  const knots = knotsFor(engine.heap, origin, 2 ** bits, scales.reach, split ? split.middle + split.width : highest);
  const farIntervals = (knots.distances.length - 1) / 2;
  const nearKnots = knots.distances.filter((rho) => rho < scales.near + 2 * origin).length;
  return {
    engine,
    knots,
    rule: await sommerfeldRule(engine, knots.rhos, lowest, highest, split),
    farIntervals,
    nearIntervals: Math.min(farIntervals, 1 + Math.ceil(nearKnots / 2)),
  };
}

/** Fits a quadratic to each interval. `sources` are the strengths of the source, where it is to be added back. */
function pack(
  { engine: { heap, kernels }, knots }: Quadrature,
  values: Matrix,
  intervals: number,
  gradients: number,
  sources = new Matrix(1, values.columns),
): Float32Array {
  const samples = values.columns / 2;
  return heap.borrow(() => {
    const [given, added] = [values, sources].map(({ data }) => heap.putF64(data));
    const out = heap.f32(12 * intervals * samples);
    kernels.packTable(knots.records, intervals, given, added, samples, gradients, out);
    return out.data.slice();
  });
}

/** x⁴/(1 + x⁴) with x = kρ·cell/5: 1 where kρ is too large for quadrature across a cell, and 0 where it is small. */
const sharpShares = (kRhos: number[], cell: number): Complex[] =>
  range(kRhos.length / 2).map((i) => {
    const x = complex(kRhos[2 * i], kRhos[2 * i + 1]).scale(cell / 5);
    const fourth = x.mul(x).mul(x.mul(x));
    return fourth.div(fourth.add(ONE));
  });

/** In space: a Green's function less its source, for far pairs, and less its sharp images too, for near ones. */
function integratePair(
  quadrature: Quadrature,
  { images, strengths, full, quasiStatic, logarithm, gradients, cell }: Fitted,
): { rest: Matrix; smooth: Matrix } {
  const { engine, rule, knots } = quadrature;
  const [shapes, fits] = [spectraOfImages(engine, images.depths, rule.kRhos), Block.of(engine, strengths)];
  const lessImages = (spectrum: Matrix, depths: number): Block => {
    const fitted = shapes.part(0, 0, shapes.rows, 1 + 2 * depths).mul(fits.part(0, 0, 1 + 2 * depths, fits.columns));
    return Block.of(engine, spectrum).add(0, 0, fitted, -1);
  };
  const inSpace = (spectrum: Matrix, depths: number, intervals: number): Matrix =>
    engine.heap.borrow(() =>
      integrate(engine, rule, lessImages(spectrum, depths), knots.needs[2 * intervals], gradients),
    );
  const rest = inSpace(full, 0, quadrature.farIntervals);
  let smooth = rest;
  if (images.sharp && quasiStatic) {
    // What the fit misses at short range is small, but quadrature would magnify it. It is left out.
    const unfitted = logarithm?.takenFrom(quasiStatic, rule.kRhos) ?? quasiStatic;
    const missed = engine.heap.borrow(() => lessImages(unfitted, images.depths.length).read());
    smooth = inSpace(full.sub(missed.scaleRows(sharpShares(rule.kRhos, cell))), images.sharp, quadrature.nearIntervals);
  }
  return { rest, smooth: logarithm?.takenFromValues(smooth, knots.rhos, gradients > 0) ?? smooth };
}

/** The strengths of a pair's images, and of its logarithm if it has one. */
async function fitPair(
  engine: Engine,
  spectra: Spectra,
  coupling: [Sheet, Sheet],
  images: QuasiStaticImages,
  length?: number,
): Promise<Pick<Fitted, 'strengths' | 'logarithm'>> {
  const furthest = 1e4 * greatest(images.kRhos);
  const kRhos = [...images.kRhos, furthest].flatMap((k) => [k, 0]);
  const [all] = await spectra([coupling], kRhos, true);
  const [sampled, last] = [all.block(0, 0, all.rows - 1, all.columns), all.block(all.rows - 1, 0, 1, all.columns)];
  const logarithm = length ? new Logarithm(last, furthest, length) : undefined;
  const [gA, kPhi] = halves(logarithm?.takenFrom(sampled, kRhos) ?? sampled).map((own) =>
    fitImages(engine, images, own),
  );
  return { strengths: sideBySide(gA, kPhi), logarithm };
}

/** Tabulates every Green's function between the sheets over ρ, at an even number of free-space wavenumbers. */
export async function tabulate(
  engine: Engine,
  stack: Stack,
  whole: Spectra,
  sheets: Sheet[],
  samples: number[],
  scales: Scales,
  split?: Split,
): Promise<GreenTables> {
  const pairs = pairsOf(stack, sheets);
  const allImages = pairs.map((pair) => imagesBetween(stack, sheets, pair, scales));
  const [origin, highest] = [originFor(stack, allImages, scales), highestIndex(stack) * greatest(samples)];
  const tables: GreenTables = { origin, bits: bitsFor(stack, sheets, origin, scales, highest), pairs: [], error: 0 };
  const quadrature = await planQuadrature(engine, tables, scales, least(samples), highest, split);
  const spectra = withoutFeet(whole);
  const { rule, knots } = quadrature;
  const couplings = pairs.map(([a, b]): [Sheet, Sheet] => [sheets[a], sheets[b]]);
  const full = await spectra(couplings, rule.kRhos, false);
  const quasiStatic = allImages.some(({ sharp }) => sharp) ? await spectra(couplings, rule.kRhos, true) : [];

  for (const [p, [a, b]] of pairs.entries()) {
    const [images, gradients] = [allImages[p], gradientsOf(sheets[a], sheets[b])];
    const cell = Math.max(scales.largest[a], scales.largest[b]);
    // With a slot, the one logarithm is the foot's.
    const length = gradients < 2 && isLogarithmic(stack, sheets[a], sheets[b]) ? cell : undefined;
    const { strengths, logarithm } = await fitPair(engine, spectra, couplings[p], images, length);
    const { rest, smooth } = integratePair(quadrature, {
      images,
      strengths,
      full: full[p],
      quasiStatic: quasiStatic[p],
      logarithm,
      gradients,
      cell,
    });
    const farthest = Math.max(scales.board, 2 * cell);
    // Some Green's functions all but vanish, as in a uniform medium, and their error must not count against themselves.
    const floor = !gradients ? 1e-15 : isFlat(sheets[a]) && isFlat(sheets[b]) ? 1e-4 : 0.01 / cell;
    const error = interpolationError(rest, strengths, knots.rhos, gradients, floor, cell / 4, farthest);
    tables.error = Math.max(tables.error, error);
    tables.pairs.push({
      sheets: [a, b],
      mixed: gradients > 0,
      first: sheets[a].kind === 'slot' ? a : b,
      height: heightBetween(stack, sheets[a], sheets[b]),
      far: pack(quadrature, rest, quadrature.farIntervals, gradients, strengths),
      near: pack(quadrature, smooth, quadrature.nearIntervals, gradients),
      images: packImages(images, strengths, logarithm),
      imageCount: +(images.direct || !!logarithm) + images.sharp,
    });
  }
  return tables;
}
