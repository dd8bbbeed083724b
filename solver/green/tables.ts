import { complex, ONE } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { greatest, least, range } from '../../common/numbers.js';
import { type Stack, separation } from '../../geometry/board/stack.js';
import type { Sheet } from '../../geometry/mesh/mesh.js';
import { Block } from '../linalg/block.js';
import type { Engine } from '../runtime/engine.js';
import { fitImages, imageSpectra, type Ladder, ladderFor } from './images.js';
import { knotsFor, sourceAt } from './knots.js';
import { sommerfeldRule } from './sommerfeld.js';
import { inSight, onFace, spectraOf } from './spectral.js';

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
  /** Whether it couples electric to magnetic current. Its scalar table then holds (dG/dρ)/ρ. */
  mixed: boolean;
  /** In a mixed pair, the sheet with the magnetic current. */
  first: number;
  height: number;
  /** For each interval of ρ, plane and kernel: three vectors, the coefficients of a quadratic. */
  far: Float32Array;
  near: Float32Array;
  /** For each image: its depth in a vector of its own, then for each shape, plane and kernel its strength. */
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

function ladderBetween(stack: Stack, sheets: Sheet[], [a, b]: [number, number], scales: Scales): Ladder {
  const cell = Math.max(scales.largest[a], scales.largest[b]);
  const height = heightBetween(stack, sheets[a], sheets[b]);
  if (height > 0) return ladderFor(false, height, cell);
  const vias = [a, b].filter((s) => sheets[s].kind === 'via');
  // A via's kernel is logarithmic, which a ladder that starts well inside its wall can follow.
  if (vias.length) return ladderFor(false, least(vias.map((s) => scales.smallest[s])) / 12, cell, 2.5);
  const { level } = sheets[a];
  return ladderFor(
    true,
    2 * least([level - 1, level].map((layer) => stack.dielectrics[layer]?.thickness ?? 1e3)),
    cell,
  );
}

const sideBySide = (left: Matrix, right: Matrix): Matrix =>
  new Matrix(left.rows, left.columns + right.columns).addBlock(0, 0, left).addBlock(0, left.columns, right);

const halves = (both: Matrix): Matrix[] =>
  [0, both.columns / 2].map((first) => both.block(0, first, both.rows, both.columns / 2));

/** The size of the first Chebyshev term that the nodes leave out, from the decay of the last ones. */
function truncation(values: Matrix, sources: Matrix, rhos: number[], mixed: boolean, from: number, to: number): number {
  const nodes = values.columns / 2;
  const rows = range(rhos.length).filter((r) => rhos[r] >= from && rhos[r] <= to && r % 2 === 0);
  const largestTerm = (kernel: number, n: number): number => {
    const cosines = range(nodes).map((t) => (2 / nodes) * Math.cos((Math.PI * n * (t + 0.5)) / nodes));
    let largest = -Infinity;
    for (const r of rows) {
      const source = sourceAt(rhos[r], mixed && kernel > 0);
      let re = 0;
      let im = 0;
      for (let t = 0, c = 2 * kernel * nodes; t < nodes; t++, c += 2) {
        re += cosines[t] * (values.data[4 * nodes * r + c] + source * sources.data[c]);
        im += cosines[t] * (values.data[4 * nodes * r + c + 1] + source * sources.data[c + 1]);
      }
      largest = Math.max(largest, Math.sqrt(re * re + im * im) * rhos[r]);
    }
    return largest;
  };
  const kernels = [0, 1].map((kernel) => [0, Math.max(0, nodes - 3), nodes - 1].map((n) => largestTerm(kernel, n)));
  // In a uniform medium some kernels vanish, and their rounding must not count as an error.
  const floor = mixed ? Math.max(1e-4, kernels[0][0]) : 1e-15;
  return greatest(
    kernels.map(
      ([size, before, last]) => last && (last / (Math.max(size, floor) / 2)) * Math.min(1, Math.sqrt(last / before)),
    ),
  );
}

/** The source and the sharp images, as `PairTables.images` holds them. */
function packImages({ direct, depths, sharp }: Ladder, strengths: Matrix): Float32Array {
  const nodes = strengths.columns / 2;
  const records = new Float32Array((+direct + sharp) * (4 + 8 * nodes));
  let at = 0;
  for (let n = direct ? -1 : 0; n < sharp; n++) {
    records[at] = depths[n] ?? 0;
    at += 4;
    for (const row of n < 0 ? [0, 0] : [2 * n + 1, 2 * n + 2]) {
      for (let node = 0; node < nodes; node += 2) {
        for (const from of [node, nodes + node].map((column) => 2 * (row * strengths.columns + column)))
          for (let lane = 0; lane < 4; lane++) records[at++] = strengths.data[from + lane] / (4 * Math.PI);
      }
    }
  }
  return records;
}

/** Tabulates every kernel between the sheets over ρ, at an even number of free-space wavenumbers. */
async function tabulate(
  engine: Engine,
  stack: Stack,
  sheets: Sheet[],
  nodes: number[],
  scales: Scales,
): Promise<GreenTables> {
  const { heap, kernels } = engine;
  // With the stand-in for a ground's face among the sheets, only what reaches that face is wanted.
  const wanted = (a: Sheet, b: Sheet): boolean =>
    sheets.some(({ face }) => face) ? !!a.face && !b.face && onFace(stack, a, b) : inSight(stack, a, b);
  const indices = range(sheets.length).flatMap((a) =>
    range(a + 1).flatMap((b) => (wanted(sheets[a], sheets[b]) ? [[a, b] as [number, number]] : [])),
  );
  const ladders = indices.map((pair) => ladderBetween(stack, sheets, pair, scales));
  const finest = Math.min(
    least(scales.smallest) / 2,
    least(ladders.flatMap(({ depths }) => depths)),
    least(stack.dielectrics.map(({ thickness }) => thickness)),
  );
  const origin = 2 ** Math.floor(Math.log2(Math.max(finest / 2, 1e-8)));
  // A causal dielectric is up to a third denser at low frequency than where it was measured.
  const index = Math.sqrt(
    Math.max(1, ...stack.dielectrics.map(({ er, tand, at }) => er * (1 + (at ? 6 * tand : tand)))),
  );
  const highest = index * greatest(nodes);
  const { rhos, distances, needs, records } = knotsFor(origin, scales.reach, highest);
  const knots = heap.putF64(records);
  const farIntervals = (distances.length - 1) / 2;
  const nearKnots = distances.filter((rho) => rho < scales.near + 2 * origin).length;
  const nearIntervals = Math.min(farIntervals, 1 + Math.ceil(nearKnots / 2));
  const { radials, plain, gradient } = await sommerfeldRule(engine, rhos, least(nodes), highest);
  const spectra = spectraOf(engine, stack, nodes);
  const couplings = indices.map(([a, b]): [Sheet, Sheet] => [sheets[a], sheets[b]]);
  const full = await spectra(couplings, radials, false);
  const still = ladders.some(({ sharp }) => sharp) ? await spectra(couplings, radials, true) : [];

  const tables: GreenTables = { origin, pairs: [], error: 0 };
  for (const [p, [a, b]] of indices.entries()) {
    const ladder = ladders[p];
    const mixed = !!sheets[a].face || (sheets[a].kind === 'slot') !== (sheets[b].kind === 'slot');
    const cell = Math.max(scales.largest[a], scales.largest[b]);
    const samples = ladder.samples.flatMap((k) => [k, 0]);
    const [sampled] = await spectra([couplings[p]], samples, true);
    const [vector, scalar] = halves(sampled).map((kernel) => fitImages(engine, ladder, kernel));
    const strengths = sideBySide(vector, scalar);
    const [images, fits] = [imageSpectra(engine, ladder.depths, radials), Block.of(engine, strengths)];
    /** A spectrum, less that of the source and of its first images. */
    const less = (spectrum: Matrix, depths: number): Block => {
      const fitted = images.part(0, 0, images.rows, 1 + 2 * depths).mul(fits.part(0, 0, 1 + 2 * depths, fits.columns));
      return Block.of(engine, spectrum).add(0, 0, fitted, -1);
    };
    const integrate = (spectrum: Block, intervals: number): Matrix => {
      const [rows, rules] = [needs[2 * intervals], mixed ? [plain, gradient] : [plain]];
      const [values, width] = [Block.zeros(engine, rows, spectrum.columns), spectrum.columns / rules.length];
      for (const [n, rule] of rules.entries())
        values
          .part(0, n * width, rows, width)
          .addProduct(new Block(engine, rule, rows, spectrum.rows), spectrum.part(0, n * width, spectrum.rows, width));
      return values.read();
    };
    const pack = (values: Matrix, intervals: number, sources = new Matrix(1, values.columns)): Float32Array =>
      heap.borrow(() => {
        const [given, added] = [values, sources].map(({ data }) => heap.putF64(data));
        const out = heap.take(48 * intervals * nodes.length);
        kernels.packTable(knots, intervals, given, added, nodes.length, +mixed, out);
        return heap.f32(out, 12 * intervals * nodes.length).slice();
      });

    const rest = heap.borrow(() => integrate(less(full[p], 0), farIntervals));
    const error = truncation(rest, strengths, rhos, mixed, cell / 4, Math.max(scales.board, 2 * cell));
    tables.error = Math.max(tables.error, error);
    let smooth = rest;
    if (ladder.sharp) {
      // What the fit misses at short range is small, but quadrature would magnify it. It is left out.
      const sharpShare = range(images.rows).map((i) => {
        const x = complex(radials[2 * i], radials[2 * i + 1]).scale(cell / 5);
        const fourth = x.mul(x).mul(x.mul(x));
        return fourth.div(fourth.add(ONE));
      });
      const missed = heap.borrow(() => less(still[p], ladder.depths.length).read().scaleRows(sharpShare));
      smooth = heap.borrow(() => integrate(less(full[p].sub(missed), ladder.sharp), nearIntervals));
    }
    tables.pairs.push({
      sheets: [a, b],
      mixed,
      first: sheets[a].kind === 'slot' ? a : b,
      height: heightBetween(stack, sheets[a], sheets[b]),
      far: pack(rest, farIntervals, strengths),
      near: pack(smooth, nearIntervals),
      images: packImages(ladder, strengths),
      imageCount: +ladder.direct + ladder.sharp,
    });
  }
  return tables;
}

const kept = new Map<string, GreenTables>();

/** The tables, kept from one solve to the next: a study changes the layout far more often than the stack. */
export async function greenTables(
  engine: Engine,
  stack: Stack,
  sheets: Sheet[],
  nodes: number[],
  scales: Scales,
): Promise<GreenTables> {
  const key = JSON.stringify([stack, sheets, nodes, scales]);
  const make = () => engine.heap.borrowAsync(() => tabulate(engine, stack, sheets, nodes, scales));
  if (sheets.some(({ face }) => face)) return make();
  const tables = kept.get(key) ?? (await make());
  kept.delete(key);
  kept.set(key, tables);
  for (const oldest of kept.keys()) if (kept.size > 12) kept.delete(oldest);
  return tables;
}
