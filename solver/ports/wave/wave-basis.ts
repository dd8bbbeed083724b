// The cells on which a feed's waves run past its lead, and their reactions with other cells.

import { complex } from '../../../common/complex.js';
import { combine, Matrix } from '../../../common/matrix.js';
import type { System } from '../../assembly/system.js';
import { product } from '../../linalg/products.js';
import type { Engine } from '../../runtime/engine.js';
import type { F32 } from '../../runtime/view.js';
import type { FarLine } from './far-line.js';
import { betweenFarLines } from './far-line.js';
import type { FarZone } from './far-zone.js';
import type { FeedCells } from './lines.js';
import { taper } from './lines.js';
import { patchesOf } from './patches.js';
import type { LineWaves } from './waves.js';

/** For each cell past the lead, wave and plane: four fluxes and the charge, as `testWithWaves` reads them. */
export function waveWeights(engine: Engine, line: FeedCells, atSamples: LineWaves[]): Float32Array {
  const { widths, count, rows, model, handover, feed } = line;
  const [waves, planes] = [2 * model.channels.columns, atSamples.length / 2];
  const weights = new Float32Array(20 * count * waves * planes);
  const singles: number[] = widths.flatMap((width) => Array(width).fill(1));
  const room = (steps: number): number => taper(steps, Math.floor(feed.room / feed.step));
  const near = rows.map(({ from, span }) =>
    handover ? taper(from + span / 2 - handover[0], handover[1] - handover[0]) : 1,
  );
  atSamples.forEach((found, sample) => {
    const phase = Math.abs(found.waves[0].ratio.arg()) / 2;
    const { data: fluxes, columns } = fluxesAlong(engine, line, found);
    const placeOf = (cell: number, n: number): number =>
      20 * ((cell * waves + (n >> 1)) * planes + (sample >> 1)) + 2 * (sample & 1) + (n & 1);
    // Longer rooftops carry less of the wave for their height.
    const scales = rows.map(
      ({ from, span }, r) => room(from + span / 2) * near[r] * ((span * Math.sin(phase)) / Math.sin(span * phase)) ** 2,
    );
    // The share of the current that starts where two rows meet, less what the far line takes over there.
    const stepBefore = (r: number): number =>
      (scales[r] ?? 0) -
      (scales[r - 1] ?? 1) -
      (handover ? room(rows[r]?.from ?? handover[1]) * ((near[r] ?? 0) - (near[r - 1] ?? 1)) : 0) *
        (Math.sin(phase) / phase) ** 2;
    let cell = 0;
    rows.forEach(({ span, whole }, r) => {
      const scale = scales[r];
      const steps = [stepBefore(r) / (r ? 2 : 1), stepBefore(r + 1) / (r + 1 < rows.length ? 2 : 1)];
      const start = cell;
      let first = 0;
      for (const across of whole ? singles : widths) {
        for (let n = 0; n < 2 * waves; n++) {
          const at = placeOf(cell, n);
          let charge = 0;
          for (let side = +!whole; side < 4; side += whole ? 1 : 2) {
            const from = 2 * (2 * r + +(side === 1)) * columns + n;
            let flux = 0;
            // A long row's sides pass the sum of what its steps' sides do.
            const share = side % 2 ? scale : scale * span;
            for (let c = first; c < first + across; c++) flux += share * fluxes[from + 2 * waves * (4 * c + side)];
            charge += flux;
            weights[at + 4 * side] = flux;
          }
          weights[at + 16] = charge;
        }
        first += across;
        cell++;
      }
      // Unlike currents feel the whole divergence, and not the charge alone. The rest goes on each strip's closed sides.
      first = 0;
      widths.forEach((width, strip) => {
        const ends = whole ? [start + first, start + first + width - 1] : [start + strip, start + strip];
        for (let n = 0; n < 2 * waves; n++) {
          let rest = 0;
          for (let c = first; c < first + width; c++) {
            rest -= steps[0] * fluxes[4 * r * columns + n + 2 * waves * (4 * c + 3)];
            rest += steps[1] * fluxes[(4 * r + 2) * columns + n + 2 * waves * (4 * c + 1)];
          }
          for (const [end, own] of ends.entries()) weights[placeOf(own, n) + 8 * end] += rest / 2;
        }
        first += width;
      });
    });
  });
  return weights;
}

/** The fluxes in the first and the last step of each row, by cell, side and wave. */
function fluxesAlong(engine: Engine, { rows }: FeedCells, { waves, mixing }: LineWaves): Matrix {
  const [count, logs] = [waves.length, waves.map(({ ratio }) => ratio.log())];
  const powers = Matrix.from(2 * rows.length, count, (i, m) =>
    logs[m].scale(rows[i >> 1].from + (i & 1) * (rows[i >> 1].span - 1)).exp(),
  );
  const shapes = Matrix.from(count, waves[0].fluxes.rows * count, (m, n) =>
    waves[m].fluxes.get(Math.floor(n / count), 0).mul(mixing.get(m, n % count)),
  );
  return product(engine, powers, shapes);
}

/** A feed past its lead: its cells with their waves' weights, its far line, and the excitation's column for each wave. */
export interface WaveBasis {
  line: FeedCells;
  weights: Float32Array;
  far: FarLine[];
  columns: number[];
}

/** Tests a run of cells with a feed's waves. `near` adds its cells' part. */
export async function testWithWaveBasis(
  system: System,
  zone: FarZone,
  basis: WaveBasis,
  first: number,
  count: number,
  near = true,
): Promise<F32> {
  const { engine, fill } = system;
  const { heap } = engine;
  const { line, weights, columns } = basis;
  const out = heap.f32((count * weights.length) / line.count);
  if (near)
    await engine.run(
      'testWithWaves',
      count,
      fill,
      line.first,
      line.count,
      first,
      columns.length,
      heap.putF32(weights),
      out,
    );
  const patches = patchesOf(system, zone, line, first, basis.far.length ? count : 0);
  for (const { sheet, records } of basis.far)
    await engine.run(
      'testWithFarLine',
      patches.count,
      fill,
      first,
      patches,
      sheet,
      records,
      heap.pointers(zone.tables[sheet]),
      out,
    );
  return out;
}

/** At each frequency sample: the reactions of `own`'s waves with those on `other`'s cells, of currents and of charges. */
async function onCellsOf(
  system: System,
  zone: FarZone,
  own: WaveBasis,
  other: WaveBasis,
  near: boolean,
): Promise<Matrix[][]> {
  const { samples, planes } = system;
  const {
    weights,
    line: { count, first },
  } = other;
  const [stride, otherStride] = [own, other].map(({ columns }) => 20 * columns.length * planes);
  const results = await testWithWaveBasis(system, zone, own, first, count, near);
  const tested = results.data;
  const offset = (wave: number, sample: number): number => 20 * (wave * planes + (sample >> 1)) + 2 * (sample & 1);
  const between = (sample: number, from: number, to: number): Matrix =>
    Matrix.from(own.columns.length, other.columns.length, (w, v) => {
      let [re, im] = [0, 0];
      for (let c = 0, a = offset(w, sample), b = offset(v, sample); c < count; c++, a += stride, b += otherStride) {
        for (let n = from; n < to; n += 4) {
          re += tested[a + n] * weights[b + n] - tested[a + n + 1] * weights[b + n + 1];
          im += tested[a + n] * weights[b + n + 1] + tested[a + n + 1] * weights[b + n];
        }
      }
      return complex(re, im);
    });
  return samples.map((_, t) => [between(t, 0, 16), between(t, 16, 20)]);
}

/** R between the waves of two feeds at each frequency sample: k·L + C − P/k, over their cells and their far lines. */
export async function coupleWaves(system: System, zone: FarZone, own: WaveBasis, other: WaveBasis): Promise<Matrix[]> {
  const [forward, back] = [
    await onCellsOf(system, zone, own, other, true),
    await onCellsOf(system, zone, other, own, false),
  ];
  const waves = [own.columns.length, other.columns.length];
  return system.samples.map((k, t) => {
    const parts = [
      forward[t],
      back[t].map((part) => part.transpose()),
      ...own.far.flatMap((a) => other.far.map((b) => betweenFarLines(system, zone, a, b, waves, t))),
    ];
    // Between unlike currents the reaction does not rise with k.
    const factors = [complex(own.line.model.magnetic === other.line.model.magnetic ? k : 1), complex(-1 / k)];
    return combine(
      parts.flat(),
      parts.flatMap(() => factors),
    );
  });
}
