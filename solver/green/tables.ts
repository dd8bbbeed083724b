import { type Complex, complex, ZERO } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { chebyshevNodes, greatest, lagrange, least, range } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/mesh/mesh.js';
import { type Stack, separation } from '../../geometry/stack.js';
import { multiplierOf, product } from '../dense.js';
import type { Engine } from '../engine.js';
import { TABLE_BITS } from '../kernels/records.js';
import { fitImages, type Images, imageSpectrum, type Ladder, ladderFor } from './images.js';
import { sommerfeldRule } from './sommerfeld.js';
import { inSight, type Kernels, onFace, Spectrum } from './spectral.js';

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

const STEPS = 2 ** TABLE_BITS;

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

/** Where the integrals are worked out, and the matrix that carries them to the ends and middles of the intervals. */
function sampling(origin: number, reach: number, highest: number): { rhos: number[]; knots: number[]; carry: Matrix } {
  const octaves = Math.max(3, Math.ceil(Math.log2(1 + reach / origin)));
  const rhos: number[] = [];
  const knots: number[] = [];
  const rows: { first: number; weights: number[] }[] = [];
  for (let octave = 0; octave < octaves; octave++) {
    const span = origin * 2 ** octave;
    const parts = Math.min(STEPS, 2 ** Math.max(0, Math.ceil(Math.log2((highest * span) / 6))));
    for (let part = 0; part < parts; part++) {
      const [low, length] = [span - origin + (span * part) / parts, span / parts];
      if (low > reach && octave > 2) break;
      const nodes = chebyshevNodes(low, low + length, 7 + Math.min(5, Math.floor(0.8 * highest * length)));
      for (let i = 0; i < (2 * STEPS) / parts + 1; i++) {
        if (i === 0 && knots.length) continue;
        knots.push(low + (span * i) / (2 * STEPS));
        rows.push({ first: rhos.length, weights: lagrange(nodes, knots[knots.length - 1]) });
      }
      rhos.push(...nodes);
    }
  }
  const carry = new Matrix(knots.length, rhos.length);
  rows.forEach(({ first, weights }, k) => {
    for (let i = 0; i < weights.length; i++) carry.data[2 * (k * rhos.length + first + i)] = weights[i];
  });
  return { rhos, knots, carry };
}

/** Packs the values at the knots, whose columns run over kernel and frequency, as the kernels read them. */
function pack(values: Matrix, knots: number, nodes: number): Float32Array {
  const [intervals, planes, row, { data }] = [(knots - 1) >> 1, nodes / 2, 2 * values.columns, values];
  const table = new Float32Array(intervals * planes * 24);
  for (let i = 0, to = 0; i < intervals; i++) {
    for (let plane = 0; plane < planes; plane++) {
      for (let kernel = 0; kernel < 2; kernel++, to += 12) {
        for (let lane = 0, at = 2 * i * row + 2 * kernel * nodes + 4 * plane; lane < 4; lane++, at++) {
          table[to + lane] = data[at];
          table[to + 4 + lane] = 4 * data[at + row] - 3 * data[at] - data[at + 2 * row];
          table[to + 8 + lane] = 2 * (data[at] + data[at + 2 * row]) - 4 * data[at + row];
        }
      }
    }
  }
  return table;
}

/** The size of the first Chebyshev term that the nodes leave out, from the decay of the last ones. */
function truncation(values: Matrix, rhos: number[], nodes: number, mixed: boolean, from: number, to: number): number {
  const cosines = range(nodes).map((n) =>
    range(nodes).map((t) => (2 / nodes) * Math.cos((Math.PI * n * (t + 0.5)) / nodes)),
  );
  const term = (r: number, first: number, n: number): number => {
    let [re, im] = [0, 0];
    for (let t = 0, at = 2 * (r * values.columns + first); t < nodes; t++, at += 2) {
      re += cosines[n][t] * values.data[at];
      im += cosines[n][t] * values.data[at + 1];
    }
    return Math.hypot(re, im) * rhos[r];
  };
  const rows = range(rhos.length).filter((r) => rhos[r] >= from && rhos[r] <= to && r % 2 === 0);
  const kernels = [0, nodes].map((first) =>
    [0, Math.max(0, nodes - 3), nodes - 1].map((n) => greatest(rows.map((r) => term(r, first, n)))),
  );
  // In a uniform medium some kernels vanish, and their rounding must not count as an error.
  const floor = mixed ? Math.max(1e-4, kernels[0][0]) : 1e-15;
  return greatest(
    kernels.map(
      ([size, before, last]) => last && (last / (Math.max(size, floor) / 2)) * Math.min(1, Math.sqrt(last / before)),
    ),
  );
}

/** Tabulates every kernel between the sheets over ρ, at an even number of free-space wavenumbers. */
function tabulate(engine: Engine, stack: Stack, sheets: Sheet[], nodes: number[], scales: Scales): GreenTables {
  // With the stand-in for a ground's face among the sheets, only what reaches that face is wanted.
  const wanted = (a: Sheet, b: Sheet): boolean =>
    sheets.some(({ face }) => face) ? !!a.face && !b.face && onFace(stack, a, b) : inSight(stack, a, b);
  const indices = range(sheets.length).flatMap((a) =>
    range(a + 1).flatMap((b) => (wanted(sheets[a], sheets[b]) ? [[a, b] as [number, number]] : [])),
  );
  const ladders = indices.map((pair) => ladderBetween(stack, sheets, pair, scales));
  const spectra = nodes.map(
    (k) =>
      new Spectrum(
        stack,
        indices.map(([a, b]) => [sheets[a], sheets[b]]),
        k,
      ),
  );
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
  const { rhos, knots, carry } = sampling(origin, scales.reach, highest);
  const rule = sommerfeldRule(rhos, least(nodes), highest);
  const [plain, gradient, toKnots] = [rule.plain, rule.gradient, carry].map((weights) => multiplierOf(engine, weights));
  const sources = rule.radials.map((radial) => imageSpectrum(0, 0, radial));
  const full = spectra.map((spectrum) => rule.radials.map((radial) => spectrum.at(radial)));
  let still: Kernels[][][] | undefined;
  const count = nodes.length;
  let error = 0;

  const pairs = indices.map(([a, b], p): PairTables => {
    const ladder = ladders[p];
    const mixed = !!sheets[a].face || (sheets[a].kind === 'slot') !== (sheets[b].kind === 'slot');
    const own = nodes.map((k) => new Spectrum(stack, [[sheets[a], sheets[b]]], k));
    const sampled = own.map((spectrum) => ladder.samples.map((k) => spectrum.at(complex(k), true)[0]));
    const images: Images[] = [0, 1].flatMap((kernel) =>
      fitImages(
        ladder,
        sampled.map((row) => row.map((kernels) => kernels[kernel])),
      ),
    );
    const integrate = (spectrum: Matrix): Matrix => {
      if (!mixed) return plain(spectrum);
      const half = (first: number): Matrix => spectrum.block(0, first, spectrum.rows, count);
      return new Matrix(rhos.length, 2 * count)
        .addBlock(0, 0, plain(half(0)))
        .addBlock(0, count, gradient(half(count)));
    };
    const lessSource = (from: Kernels[][][]): Matrix =>
      Matrix.from(sources.length, 2 * count, (i, c) =>
        from[c % count][i][p][+(c >= count)].sub(images[c].direct.mul(sources[i])),
      );
    const spectrum = lessSource(full);
    const rest = integrate(spectrum);

    // The source is added before interpolation where it is smooth, since there the images all but cancel it.
    const addSource = (values: Matrix, at: number[], there: (rho: number) => boolean): Matrix => {
      const total = values.copy();
      for (let r = 0; ladder.direct && r < at.length; r++) {
        const rho = Math.max(at[r], origin / 8);
        for (let c = 0, to = 4 * count * r; c < 2 * count && there(at[r]); c++, to += 2) {
          const source = (mixed && c >= count ? -1 / (rho * rho) : 1) / (4 * Math.PI * rho);
          total.data[to] += source * images[c].direct.re;
          total.data[to + 1] += source * images[c].direct.im;
        }
      }
      return total;
    };
    const switchover = 3 * origin * (1 + 1e-9);
    const far = addSource(toKnots(addSource(rest, rhos, (rho) => rho > switchover)), knots, (rho) => rho <= switchover);
    const cell = Math.max(scales.largest[a], scales.largest[b]);
    error = Math.max(
      error,
      truncation(
        addSource(rest, rhos, () => true),
        rhos,
        count,
        mixed,
        cell / 4,
        Math.max(scales.board, 2 * cell),
      ),
    );

    let smooth = rest;
    if (ladder.sharp) {
      still ??= spectra.map((at) => rule.radials.map((radial) => at.at(radial, true)));
      const fitted = (depths: number): Matrix =>
        product(
          engine,
          Matrix.from(sources.length, 2 * depths, (i, n) =>
            imageSpectrum(ladder.depths[n >> 1], n & 1, rule.radials[i]),
          ),
          Matrix.from(2 * depths, 2 * count, (n, c) => images[c].strengths[n]),
        );
      // What the fit misses at short range is small, but quadrature would magnify it. It is left out.
      const missed = lessSource(still).sub(fitted(ladder.depths.length));
      const sharpShare = rule.radials.map((radial): Complex => {
        const x = radial.scale(cell / 5);
        return x.abs() < 1e-4 ? ZERO : x.mul(x).mul(x).mul(x).plus(1).inv().scale(-1).plus(1);
      });
      smooth = integrate(
        spectrum
          .sub(fitted(ladder.sharp))
          .sub(Matrix.from(missed.rows, missed.columns, (i, c) => missed.get(i, c).mul(sharpShare[i]))),
      );
    }
    const nearKnots = Math.min(
      knots.length,
      3 + 2 * Math.ceil(knots.filter((rho) => rho < scales.near + 2 * origin).length / 2),
    );
    const near = toKnots(smooth, nearKnots);

    const depths = [...(ladder.direct ? [0] : []), ...ladder.depths.slice(0, ladder.sharp)];
    const records = depths.flatMap((depth, n) => {
      const strength = (c: number, shape: number): number[] => {
        const value = depth ? images[c].strengths[2 * (n - +ladder.direct) + shape] : images[c].direct;
        return [value.re / (4 * Math.PI), value.im / (4 * Math.PI)];
      };
      const columns = range(count / 2).flatMap((plane) => [
        2 * plane,
        2 * plane + 1,
        count + 2 * plane,
        count + 2 * plane + 1,
      ]);
      return [depth, 0, 0, 0, ...[0, 1].flatMap((shape) => columns.flatMap((c) => strength(c, shape)))];
    });
    return {
      sheets: [a, b],
      mixed,
      first: sheets[a].kind === 'slot' ? a : b,
      height: heightBetween(stack, sheets[a], sheets[b]),
      far: pack(far, knots.length, count),
      near: pack(near, nearKnots, count),
      images: Float32Array.from(records),
      imageCount: depths.length,
    };
  });
  return { origin, pairs, error };
}

const kept = new Map<string, GreenTables>();

/** The tables, kept from one solve to the next: a study changes the layout far more often than the stack. */
export function greenTables(
  engine: Engine,
  stack: Stack,
  sheets: Sheet[],
  nodes: number[],
  scales: Scales,
): GreenTables {
  const key = JSON.stringify([stack, sheets, nodes, scales]);
  const make = (): GreenTables => engine.heap.borrow(() => tabulate(engine, stack, sheets, nodes, scales));
  if (sheets.some(({ face }) => face)) return make();
  const tables = kept.get(key) ?? make();
  kept.delete(key);
  kept.set(key, tables);
  for (const oldest of kept.keys()) if (kept.size > 12) kept.delete(oldest);
  return tables;
}
