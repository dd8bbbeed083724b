import type { Complex } from '../../../common/complex.js';
import { complex, ONE } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { greatest, least, range } from '../../../common/numbers.js';
import type { Sheet } from '../../../geometry/board/sheet.js';
import { areUnlike, inSight, onFace } from '../../../geometry/board/sheet.js';
import { type Stack, separation } from '../../../geometry/board/stack.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';
import { highestIndex } from '../materials.js';
import type { Spectra } from '../spectral.js';
import type { Split } from '../split.js';
import { fitImages, imagesFor, type QuasiStaticImages, spectraOfImages } from './images.js';
import { interpolationError } from './interpolation-error.js';
import type { Knots } from './knots.js';
import { knotsFor } from './knots.js';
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
  /** Whether it couples electric to magnetic current. The table of K_Φ then holds (dG/dρ)/ρ. */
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
  /** For each image: its depth in a vector of its own, then for each shape, plane and Green's function its strength. */
  images: Float32Array;
  imageCount: number;
}

export interface GreenTables {
  /** Tables are spaced evenly within each octave of ρ + origin. */
  origin: number;
  pairs: PairTables[];
  /** An estimate of the relative error of interpolating between the frequencies, if they are Chebyshev nodes. */
  error: number;
}

function heightBetween(stack: Stack, a: Sheet, b: Sheet): number {
  if (a.level > b.bottom) return separation(stack, a.level, b.bottom);
  return b.level > a.bottom ? separation(stack, b.level, a.bottom) : 0;
}

function imagesBetween(stack: Stack, sheets: Sheet[], [a, b]: [number, number], scales: Scales): QuasiStaticImages {
  const cell = Math.max(scales.largest[a], scales.largest[b]);
  const height = heightBetween(stack, sheets[a], sheets[b]);
  if (height > 0) return imagesFor(false, height, cell);
  const vias = [a, b].filter((s) => sheets[s].kind === 'via');
  // A via's Green's function is logarithmic, which a series of images that starts well inside its wall can follow.
  if (vias.length) return imagesFor(false, least(vias.map((s) => scales.smallest[s])) / 12, cell, 2.5);
  const { level } = sheets[a];
  return imagesFor(
    true,
    2 * least([level - 1, level].map((layer) => stack.dielectrics[layer]?.thickness ?? 1e3)),
    cell,
  );
}

const sideBySide = (left: Matrix, right: Matrix): Matrix =>
  new Matrix(left.rows, left.columns + right.columns).addBlock(0, 0, left).addBlock(0, left.columns, right);

const halves = (both: Matrix): Matrix[] =>
  [0, both.columns / 2].map((first) => both.block(0, first, both.rows, both.columns / 2));

/** The source and the sharp images, as `PairTables.images` holds them. */
function packImages({ direct, depths, sharp }: QuasiStaticImages, strengths: Matrix): Float32Array {
  const samples = strengths.columns / 2;
  const records = new Float32Array((+direct + sharp) * (4 + 8 * samples));
  let at = 0;
  for (let n = direct ? -1 : 0; n < sharp; n++) {
    records[at] = depths[n] ?? 0;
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
  mixed: boolean;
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
    least(images.flatMap(({ depths }) => depths)),
    least(dielectrics.map(({ thickness }) => thickness)),
  );
  return 2 ** Math.floor(Math.log2(Math.max(finest / 2, 1e-8)));
}

async function planQuadrature(
  engine: Engine,
  origin: number,
  scales: Scales,
  lowest: number,
  highest: number,
  split?: Split,
): Promise<Quadrature> {
  const knots = knotsFor(engine.heap, origin, scales.reach, split ? split.middle + split.width : highest);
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
  mixed: boolean,
  sources = new Matrix(1, values.columns),
): Float32Array {
  const samples = values.columns / 2;
  return heap.borrow(() => {
    const [given, added] = [values, sources].map(({ data }) => heap.putF64(data));
    const out = heap.f32(12 * intervals * samples);
    kernels.packTable(knots.records, intervals, given, added, samples, +mixed, out);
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
  { images, strengths, full, quasiStatic, mixed, cell }: Fitted,
): { rest: Matrix; smooth: Matrix } {
  const { engine, rule, knots } = quadrature;
  const [shapes, fits] = [spectraOfImages(engine, images.depths, rule.kRhos), Block.of(engine, strengths)];
  const lessImages = (spectrum: Matrix, depths: number): Block => {
    const fitted = shapes.part(0, 0, shapes.rows, 1 + 2 * depths).mul(fits.part(0, 0, 1 + 2 * depths, fits.columns));
    return Block.of(engine, spectrum).add(0, 0, fitted, -1);
  };
  const inSpace = (spectrum: Matrix, depths: number, intervals: number): Matrix =>
    engine.heap.borrow(() => integrate(engine, rule, lessImages(spectrum, depths), knots.needs[2 * intervals], mixed));
  const rest = inSpace(full, 0, quadrature.farIntervals);
  if (!images.sharp || !quasiStatic) return { rest, smooth: rest };
  // What the fit misses at short range is small, but quadrature would magnify it. It is left out.
  const missed = engine.heap.borrow(() => lessImages(quasiStatic, images.depths.length).read());
  return {
    rest,
    smooth: inSpace(full.sub(missed.scaleRows(sharpShares(rule.kRhos, cell))), images.sharp, quadrature.nearIntervals),
  };
}

/** Tabulates every Green's function between the sheets over ρ, at an even number of free-space wavenumbers. */
export async function tabulate(
  engine: Engine,
  stack: Stack,
  spectra: Spectra,
  sheets: Sheet[],
  samples: number[],
  scales: Scales,
  split?: Split,
): Promise<GreenTables> {
  const pairs = pairsOf(stack, sheets);
  const allImages = pairs.map((pair) => imagesBetween(stack, sheets, pair, scales));
  const origin = originFor(stack, allImages, scales);
  const quadrature = await planQuadrature(
    engine,
    origin,
    scales,
    least(samples),
    highestIndex(stack) * greatest(samples),
    split,
  );
  const { rule, knots } = quadrature;
  const couplings = pairs.map(([a, b]): [Sheet, Sheet] => [sheets[a], sheets[b]]);
  const full = await spectra(couplings, rule.kRhos, false);
  const quasiStatic = allImages.some(({ sharp }) => sharp) ? await spectra(couplings, rule.kRhos, true) : [];

  const tables: GreenTables = { origin, pairs: [], error: 0 };
  for (const [p, [a, b]] of pairs.entries()) {
    const [images, mixed] = [allImages[p], areUnlike(sheets[a], sheets[b])];
    const cell = Math.max(scales.largest[a], scales.largest[b]);
    const [sampled] = await spectra(
      [couplings[p]],
      images.kRhos.flatMap((k) => [k, 0]),
      true,
    );
    const [gA, kPhi] = halves(sampled).map((green) => fitImages(engine, images, green));
    const strengths = sideBySide(gA, kPhi);
    const { rest, smooth } = integratePair(quadrature, {
      images,
      strengths,
      full: full[p],
      quasiStatic: quasiStatic[p],
      mixed,
      cell,
    });
    const farthest = Math.max(scales.board, 2 * cell);
    tables.error = Math.max(tables.error, interpolationError(rest, strengths, knots.rhos, mixed, cell / 4, farthest));
    tables.pairs.push({
      sheets: [a, b],
      mixed,
      first: sheets[a].kind === 'slot' ? a : b,
      height: heightBetween(stack, sheets[a], sheets[b]),
      far: pack(quadrature, rest, quadrature.farIntervals, mixed, strengths),
      near: pack(quadrature, smooth, quadrature.nearIntervals, mixed),
      images: packImages(images, strengths),
      imageCount: +images.direct + images.sharp,
    });
  }
  return tables;
}
