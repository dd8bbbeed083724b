// Far out, a feed is a few filaments. Their field is a sum that converges only in Abel's sense, since a surface wave or a
// wave between two grounds falls as 1/√ρ. A smooth window gives that sum, once the line's own wave has slipped far
// enough behind each of the stack's. A shorter line radiates from its end, and that is a source of power.

import { ZERO } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { chebyshevNodes, greatest, lagrange, least } from '../../../common/numbers.js';
import { along, leftOf } from '../../../geometry/polygons/polygon.js';
import type { System } from '../../assembly/system.js';
import { product } from '../../linalg/products.js';
import type { Records } from '../../runtime/record.js';
import * as R from '../../runtime/records.js';
import { type FarZone, farPoints, WINDOW } from './far-zone.js';
import { type FeedCells, taper } from './lines.js';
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
  /** For each frequency sample, its record and its points. */
  records: Records<typeof R.LINE>;
  points: Records<typeof R.LINE_POINT>[];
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

/** The slope of the logarithm of the fade that ends a feed within `room`. */
const slopeAt = (at: number, room: number): number =>
  (Math.cos((2 * Math.PI * at) / room) - 1) / room / Math.max(taper(at, room), 1e-12);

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
  const clear = step * Math.min(handover[0], rows.filter(({ whole }) => whole).length);
  return [...new Set(all.map(({ sheet }) => sheet))].map((sheet) => {
    const bundles = all.filter((bundle) => bundle.sheet === sheet);
    const records = heap.records(R.LINE, samples.length);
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
      const stored = heap.records(R.LINE_POINT, marks.length * bundles.length, 4 * waves);
      for (let n = 0; n < stored.count; n++) {
        const [{ at, place }, { across }] = [marks[Math.floor(n / bundles.length)], bundles[n % bundles.length]];
        stored.set(n, {
          at: along(along(feed.ends[0].nodes[0], outward, at), leftOf(outward), across),
          place,
          slope: slopeAt(at, room),
          waves: sources.subarray(4 * waves * n, 4 * waves * (n + 1)),
        });
      }
      records.set(t, {
        wavenumber: k,
        smooth: 0.15 / (zone.slowest * greatest(samples)),
        reach: zone.length / k,
        heading: model.magnetic ? leftOf(outward) : outward,
        points: stored,
        pointCount: stored.count,
        waves,
        window,
      });
      return stored;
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
  const { kernels, scratch } = engine;
  const table = zone.tables[own.sheet][other.sheet];
  const [line, points, field] = [own.records.at(sample), other.points[sample], scratch.data];
  const count = table ? points.count : 0;
  const [first, second] = [own, other].map(({ sheet }) => mesh.sheets[sheet].kind === 'slot');
  const kind = first === second ? R.LIKE : first ? R.SLOT_FIRST : R.SLOT_SECOND;
  const [x, y] = [0, 1].map((axis) => other.records.get(0, 'heading', axis));
  const [onCurrents, onCharges, currents, charges] = [0, 0, 1, 1].map((n) => new Matrix(count, waves[n]));
  for (let n = 0; n < count; n++) {
    // One window over the sum of the two distances keeps them within the tables.
    kernels.farField(
      line,
      table,
      sample,
      kind,
      points.get(n, 'at', 0),
      points.get(n, 'at', 1),
      points.get(n, 'place'),
      scratch,
    );
    for (let e = 0; e < 2 * waves[0]; e++) {
      const at = 6 * (e >> 1) + (e & 1);
      onCurrents.data[2 * n * waves[0] + e] = x * field[at] + y * field[at + 2];
      onCharges.data[2 * n * waves[0] + e] = field[at + 4];
    }
    for (let e = 0; e < 2 * waves[1]; e++) {
      const at = 4 * (e >> 1) + (e & 1);
      currents.data[2 * n * waves[1] + e] = points.get(n, 'waves', at);
      const fading = kind === R.LIKE ? 0 : points.get(n, 'slope') * points.get(n, 'waves', at);
      charges.data[2 * n * waves[1] + e] = points.get(n, 'waves', at + 2) + fading;
    }
  }
  const both = [onCurrents.transpose().mul(currents), onCharges.transpose().mul(charges)] as [Matrix, Matrix];
  return kind === R.LIKE ? both : [both[0].add(both[1]), new Matrix(waves[0], waves[1])];
}
