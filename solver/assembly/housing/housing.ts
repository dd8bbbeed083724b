// X in a box. The images and the high harmonics are filled into the matrices. The low harmonics resonate or cut on near
// the band, so they cannot be interpolated: they are a term of low rank that is worked out at each frequency.

import type { Complex } from '../../../common/complex.js';
import { HOUSING } from '../../../common/defaults.js';
import { addScaled, Matrix } from '../../../common/matrix.js';
import { greatest, range } from '../../../common/numbers.js';
import type { Sheet } from '../../../geometry/board/sheet.js';
import type { Box } from '../../../geometry/polygons/polygon.js';
import { storeCells } from '../../basis/cells.js';
import { imagesOf } from '../../basis/images.js';
import { rimsOf } from '../../basis/rims.js';
import type { Harmonic } from '../../green/housing-modes.js';
import { harmonicsOf } from '../../green/housing-modes.js';
import { highestIndex } from '../../green/materials.js';
import { modalSpectra } from '../../green/spectral.js';
import type { Split } from '../../green/split.js';
import { lastSmooth, sharpRange, smoothShare, splitFor } from '../../green/split.js';
import * as R from '../../runtime/records.js';
import { type DenseRows, membersOf, type Rows } from '../dense/rows.js';
import type { SkylineMatrix } from '../dense/skyline.js';
import type { LowRankTerm } from '../operator.js';
import type { Fill, System } from '../system.js';
import type { ModalTerm } from './harmonics.js';
import { modalTerms, momentsOf } from './harmonics.js';

/** Adds factor · values to every fourth number of `out`, from `at` on. */
function addInterleaved(out: Float32Array, at: number, values: Float64Array, factor: number): void {
  for (let n = 0; n < values.length; n++) out[at + 4 * n] += factor * values[n];
}

export class Housing implements LowRankTerm {
  /** Those that are worked out at each frequency come first. */
  readonly harmonics: Harmonic[];
  readonly low: number;
  readonly terms: ModalTerm[];
  readonly channels: number;
  private readonly pairs: [Sheet, Sheet][];
  private readonly split: Split;
  /** The fill gives the low harmonics the Green's functions of this kρ, which makes it a better preconditioner. */
  private readonly standIn: number;
  private readonly moments: ReturnType<typeof momentsOf>;
  private readonly known = new Map<number, Matrix>();

  constructor(
    readonly system: System,
    private readonly box: Box,
  ) {
    const { layout, mesh, samples } = system;
    this.split = splitFor(box, layout.stack, greatest(samples));
    this.harmonics = harmonicsOf(box, lastSmooth(this.split));
    this.standIn = HOUSING.clear * highestIndex(layout.stack) * greatest(samples);
    this.low = this.harmonics.filter(({ kRho }) => kRho < this.standIn).length;
    this.channels = 3 * mesh.sheets.length;
    ({ pairs: this.pairs, terms: this.terms } = modalTerms(layout, mesh));
    this.moments = momentsOf(system, box, this.harmonics);
  }

  /** Lists every cell's images in a fill's record, whose cells are in this order. */
  async storeImages(fill: Fill, { order }: Rows): Promise<void> {
    const { engine, mesh } = this.system;
    const { heap } = engine;
    const cells = order.map((signed) => mesh.cells[Math.abs(signed) - 1]);
    const images = imagesOf(cells, mesh.sheets, this.box, sharpRange(this.split));
    const { records } = await storeCells(engine, mesh.sheets, images, rimsOf(this.system.layout.stack, mesh.sheets));
    const entries = heap.records(R.IMAGE, images.length);
    const starts = new Int32Array(mesh.cells.length + 1);
    for (const [n, { of, sign, mirrored }] of images.entries()) {
      entries.set(n, { cell: records.at(n), sign, mirrored: +mirrored });
      starts[of + 1]++;
    }
    for (let c = 1; c < starts.length; c++) starts[c] += starts[c - 1];
    fill.set(0, { images: entries.pointersTo(starts), range: sharpRange(this.split) });
  }

  async addHarmonics(currents: SkylineMatrix, charges: SkylineMatrix, dense: DenseRows): Promise<void> {
    const { engine, layout, samples, planes } = this.system;
    const { heap } = engine;
    const { harmonics, channels } = this;
    const count = harmonics.length;
    const spectra = modalSpectra(
      engine,
      layout.stack,
      samples,
      this.pairs,
      harmonics.map(({ kRho }) => Math.max(kRho, this.standIn)),
    );
    const shares = harmonics.map(({ kRho }) => smoothShare(this.split, kRho));
    const vectorsOf = ({ pair, green, scale }: ModalTerm): Float32Array =>
      new Float32Array(4 * planes * count).map((_, n) => {
        const [plane, h] = [Math.floor(n / (4 * count)), (n >> 2) % count];
        return (
          shares[h] *
          scale(harmonics[h]) *
          spectra.data[2 * ((pair * count + h) * spectra.columns + green * samples.length + 2 * plane) + (n & 3)]
        );
      });
    for (const [matrix, space] of [
      [currents, 'currents'],
      [charges, 'charges'],
    ] as const) {
      await heap.borrowAsync(() => {
        const rows = this.moments[space];
        const groups = Math.ceil(rows.length / 4);
        const moments = heap.f32(4 * groups * channels * count);
        const view = moments.data;
        const spans = range(groups).map(() => [channels, 0]);
        for (const row of rows.keys()) {
          for (const [n, weight] of membersOf(dense[space], row)) {
            const [{ first, end, values }, span] = [rows[n], spans[row >> 2]];
            addInterleaved(view, 4 * count * ((row >> 2) * channels + first) + (row & 3), values, weight);
            [span[0], span[1]] = [Math.min(span[0], first), Math.max(span[1], end)];
          }
        }
        const terms = this.terms
          .filter(({ part }) => (part === 'P') === (space === 'charges'))
          .map((term) => ({ from: term.from, to: term.to, weights: heap.putF32(vectorsOf(term)) }));
        return engine.run(
          'addModes',
          rows.length,
          matrix.record,
          planes,
          moments,
          heap.putI32(spans.flat()),
          channels,
          count,
          heap.putRecords(R.MODAL_TERM, terms),
          terms.length,
        );
      });
    }
  }

  /** What the fill lacks of each low harmonic at a real k: a row for each term. */
  exactAt(k: number): Matrix {
    const { engine, layout } = this.system;
    const { harmonics, low, terms } = this;
    let found = this.known.get(k);
    if (found) return found;
    const spectra = modalSpectra(engine, layout.stack, [k], this.pairs, [
      ...harmonics.slice(0, low).map(({ kRho }) => kRho),
      this.standIn,
    ]);
    const shares = range(low).map((h) => smoothShare(this.split, harmonics[h].kRho));
    found = Matrix.from(terms.length, low, (t, h) => {
      const { pair, green, part, scale } = terms[t];
      const lacking = spectra.get(pair * (low + 1) + h, green).sub(spectra.get(pair * (low + 1) + low, green));
      return lacking.scale(shares[h] * scale(harmonics[h]) * { L: k, C: 1, P: -1 / k }[part]);
    });
    this.known.set(k, found);
    return found;
  }

  /** A search for modes puts a function here that is smooth off the real axis. */
  coefficientsAt = (k: Complex): Matrix => this.exactAt(k.re);

  get rank(): number {
    return this.channels * this.low;
  }

  momentsOf(x: Float64Array): Float64Array {
    const [{ low }, count, { currents }] = [this, this.harmonics.length, this.moments];
    const sums = new Float64Array(this.rank);
    for (let i = 0; i < currents.length; i++) {
      const { first, end, values } = currents[i];
      for (let c = first; c < end; c++)
        for (let h = 0; h < low; h++) sums[c * low + h] += x[i] * values[(c - first) * count + h];
    }
    return sums;
  }

  weigh(k: Complex, moments: Matrix): Matrix {
    const [{ low }, coefficients, width] = [this, this.coefficientsAt(k).data, 2 * moments.columns];
    const weighed = new Matrix(moments.rows, moments.columns);
    for (const [t, { from, to }] of this.terms.entries())
      for (let h = 0; h < low; h++)
        addScaled(
          weighed.data,
          (to * low + h) * width,
          moments.data,
          (from * low + h) * width,
          width,
          coefficients[2 * (t * low + h)],
          coefficients[2 * (t * low + h) + 1],
        );
    return weighed;
  }

  expand({ data }: Matrix, out: Float64Array): void {
    const [{ low }, count, { currents }] = [this, this.harmonics.length, this.moments];
    for (let i = 0; i < currents.length; i++) {
      const { first, end, values } = currents[i];
      let re = 0;
      let im = 0;
      for (let c = first; c < end; c++) {
        for (let h = 0; h < low; h++) {
          re += values[(c - first) * count + h] * data[2 * (c * low + h)];
          im += values[(c - first) * count + h] * data[2 * (c * low + h) + 1];
        }
      }
      out[2 * i] += re;
      out[2 * i + 1] += im;
    }
  }
}
