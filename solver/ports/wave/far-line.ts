// Far out, a feed is a few filaments. Their field is a sum that converges only in Abel's sense, since a surface wave or a
// wave between two grounds falls as 1/√ρ. A smooth window gives that sum, once the line's own wave has slipped far
// enough behind each of the stack's. A shorter line radiates from its end, and that is a source of power.

import { ZERO } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { chebyshevNodes, greatest, lagrange, least } from '../../../common/numbers.js';
import { along, leftOf } from '../../../geometry/polygons/polygon.js';
import type { System } from '../../assembly/system.js';
import * as R from '../../kernels/records.js';
import { product } from '../../linalg/block.js';
import { type FarZone, farPoints, WINDOW } from './far-zone.js';
import type { FeedCells } from './lines.js';
import type { LineWaves } from './waves.js';

/** The filaments that stand for a feed: one for a lone strip, else three for each port, with each cell's share of them. */
function bundlesOf({ feed, filaments }: FeedCells): { sheet: number; across: number; shares: number[] }[] {
  return feed.ports.flatMap(({ port, strips }) => {
    const own = filaments.filter(({ strip }) => feed.strips[strip].port === port);
    const places = own.map(({ across }) => across);
    const nodes = chebyshevNodes(least(places), greatest(places), strips.length > 1 ? 3 : 1);
    return nodes.map((across, n) => ({
      sheet: own[0].sheet,
      across,
      shares: filaments.map((filament) => (own.includes(filament) ? lagrange(nodes, filament.across)[n] : 0)),
    }));
  });
}

/** The part of a far line that lies on one sheet. */
export interface FarLine {
  sheet: number;
  /** In the heap: a record for each frequency sample. */
  records: number;
  /** For each frequency sample, its points as the record holds them. */
  points: Float64Array[];
}

/** For each mode, bundle and wave: the current at the lead's end, and the charge per metre there, of the smooth wave. */
function amplitudesOf({ waves, mixing }: LineWaves, bundles: { shares: number[] }[], step: number): Matrix {
  const each = 2 * waves.length;
  const amplitudes = new Matrix(waves.length, bundles.length * each);
  waves.forEach(({ ratio, fluxes }, m) => {
    // Rooftops carry sinc² of the wave that runs through their peaks, and pulses sinc.
    const half = Math.abs(ratio.arg()) / 2;
    const sinc = Math.sin(half) / half;
    bundles.forEach(({ shares }, b) => {
      let [current, charge] = [ZERO, ZERO];
      shares.forEach((share, c) => {
        current = current.add(fluxes.get(4 * c + 3, 0).scale(-share * sinc * sinc));
        for (let side = 0; side < 4; side++)
          charge = charge.add(fluxes.get(4 * c + side, 0).scale((share * sinc) / step));
      });
      for (let w = 0; w < waves.length; w++) {
        amplitudes.set(m, b * each + 2 * w, current.mul(mixing.get(m, w)));
        amplitudes.set(m, b * each + 2 * w + 1, charge.div(ratio.sqrt()).mul(mixing.get(m, w)));
      }
    });
  });
  return amplitudes;
}

/** Writes a feed's far line for the kernels. A feed that is cut short has none. */
export function storeFarLine(
  { engine, samples }: System,
  zone: FarZone,
  line: FeedCells,
  atSamples: LineWaves[],
): FarLine[] {
  const { heap } = engine;
  const { feed, model, handover, rows } = line;
  if (!handover) return [];
  const { step, outward, room } = feed;
  const [all, window, waves] = [bundlesOf(line), heap.putF64(WINDOW), 2 * model.channels.columns];
  const [head, size] = [R.LINE_POINT_WAVES / 8, R.LINE_POINT_WAVES / 8 + 4 * waves];
  const clear = step * Math.min(handover[0], rows.filter(({ whole }) => whole).length);
  return [...new Set(all.map(({ sheet }) => sheet))].map((sheet) => {
    const bundles = all.filter((bundle) => bundle.sheet === sheet);
    const records = heap.take(R.LINE_BYTES * samples.length);
    const points = samples.map((k, t) => {
      const marks = farPoints(
        zone,
        k,
        handover.map((n) => n * step),
        clear,
        room,
      );
      const logs = atSamples[t].waves.map(({ ratio }) => ratio.log());
      const phases = Matrix.from(marks.length, waves, (n, m) =>
        logs[m]
          .scale(marks[n].at / step)
          .exp()
          .scale(marks[n].weight),
      );
      const sources = product(engine, phases, amplitudesOf(atSamples[t], bundles, step)).data;
      const values = new Float64Array(marks.length * bundles.length * size);
      for (let n = 0; n < marks.length * bundles.length; n++) {
        const [{ at, place }, { across }] = [marks[Math.floor(n / bundles.length)], bundles[n % bundles.length]];
        values.set(along(along(feed.ends[0].nodes[0], outward, at), leftOf(outward), across), n * size);
        values[n * size + R.LINE_POINT_PLACE / 8] = place;
        values.set(sources.subarray(4 * waves * n, 4 * waves * (n + 1)), n * size + head);
      }
      const [record, address] = [records + t * R.LINE_BYTES, heap.putF64(values)];
      heap.f64(record + R.LINE_WAVENUMBER, 1)[0] = k;
      heap.f64(record + R.LINE_SMOOTH, 1)[0] = 0.15 / (zone.slowest * greatest(samples));
      heap.f64(record + R.LINE_HEADING, 2).set(model.magnetic ? leftOf(outward) : outward);
      heap.i32(record + R.LINE_POINTS, 4).set([address, values.length / size, waves, window]);
      return values;
    });
    return { sheet, records, points };
  });
}

/** The reactions between the waves of two far lines at one frequency sample: of currents, and of charges. */
export function betweenFarLines(
  { engine, mesh }: System,
  zone: FarZone,
  own: FarLine,
  other: FarLine,
  waves: number[],
  sample: number,
): [currents: Matrix, charges: Matrix] {
  const { heap, kernels, scratch } = engine;
  const table = zone.tables[own.sheet][other.sheet];
  const [size, points] = [R.LINE_POINT_WAVES / 8 + 4 * waves[1], other.points[sample]];
  const count = table ? points.length / size : 0;
  const [first, second] = [own, other].map(({ sheet }) => mesh.sheets[sheet].kind === 'slot');
  const kind = first === second ? R.LIKE : first ? R.SLOT_FIRST : R.SLOT_SECOND;
  const [x, y] = heap.f64(other.records + R.LINE_HEADING, 2);
  const [onCurrents, onCharges, currents, charges] = [0, 0, 1, 1].map((n) => new Matrix(count, waves[n]));
  for (let n = 0; n < count; n++) {
    // One window over the sum of the two distances keeps them within the tables.
    kernels.farField(
      own.records + sample * R.LINE_BYTES,
      table,
      sample,
      kind,
      points[n * size],
      points[n * size + 1],
      points[n * size + R.LINE_POINT_PLACE / 8],
      scratch,
    );
    const field = heap.f64(scratch, 6 * waves[0]);
    for (let e = 0; e < 2 * waves[0]; e++) {
      const at = 6 * (e >> 1) + (e & 1);
      onCurrents.data[2 * n * waves[0] + e] = x * field[at] + y * field[at + 2];
      onCharges.data[2 * n * waves[0] + e] = field[at + 4];
    }
    for (let e = 0; e < 2 * waves[1]; e++) {
      const at = n * size + R.LINE_POINT_WAVES / 8 + 4 * (e >> 1) + (e & 1);
      currents.data[2 * n * waves[1] + e] = points[at];
      charges.data[2 * n * waves[1] + e] = points[at + 2];
    }
  }
  const both = [onCurrents.transpose().mul(currents), onCharges.transpose().mul(charges)] as [Matrix, Matrix];
  return kind === R.LIKE ? both : [both[0].add(both[1]), new Matrix(waves[0], waves[1])];
}
