// Far out, a feed is a few filaments. Their field is a sum that converges only in Abel's sense, since a surface wave or a
// wave between two grounds falls as 1/√ρ. A smooth window gives that sum, once the line's own wave has slipped far
// enough behind each of the stack's. A shorter line radiates from its end, and that is a source of power.

import type { Complex } from '../../common/complex.js';
import { ZERO } from '../../common/complex.js';
import { FEEDS } from '../../common/defaults.js';
import { Matrix } from '../../common/matrix.js';
import { chebyshevNodes, clamp, gauss, greatest, lagrange, least, range, roundUp, sum } from '../../common/numbers.js';
import { along, leftOf } from '../../geometry/plane/plane.js';
import type { System } from '../assembly/system.js';
import type { FarTables } from '../green/far-tables.js';
import { storeFarTables, tabulateFar } from '../green/far-tables.js';
import { guidedIndices, isEvenlyFilled, regionsAt } from '../green/guided-waves.js';
import type { GreenTables } from '../green/tables.js';
import * as R from '../kernels/records.js';
import { product } from '../linalg/block.js';
import type { FeedCells } from './lines.js';
import { taper } from './lines.js';
import type { LineWaves } from './waves.js';

/** What all far lines of a band share. */
export interface FarZone {
  /** The window's length, as k0·L. */
  length: number;
  /** The refractive index of the stack's slowest wave, and the sum of that and the slowest line's. */
  slowest: number;
  beat: number;
  /** By sheet and sheet: the address of a table, or 0. */
  tables: number[][];
}

/** The integral of exp(α·√(1 − u²)), which is nearly Kaiser's window (Barnett, Magland and af Klinteberg, 2019). */
const WINDOW = ((): number[] => {
  const slopes = range(R.WINDOW_STEPS).map((n) =>
    Math.exp(FEEDS.window * Math.sqrt(1 - ((2 * n + 1) / R.WINDOW_STEPS - 1) ** 2)),
  );
  const [values, total] = [[1], sum(slopes)];
  for (const [n, slope] of slopes.entries()) values.push(values[n] - slope / total);
  return values;
})();

export function windowAt(place: number): number {
  const t = clamp(place, 0, 1 - 1e-9) * R.WINDOW_STEPS;
  const n = Math.floor(t);
  return WINDOW[n] + (t - n) * (WINDOW[n + 1] - WINDOW[n]);
}

/** The zone that lines need whose modes have these refractive indices at some frequency samples. */
export function zoneFor(
  { medium: { stack, fenced }, mesh, samples }: System,
  lines: { line: FeedCells; indices: Complex[][] }[],
): Omit<FarZone, 'tables'> {
  let [length, slowest, line, loss] = [0, 1, 1, 0];
  const top = greatest(samples);
  for (const {
    line: { feed, model },
    indices,
  } of lines) {
    const { level } = mesh.sheets[feed.ends[0].sheet];
    for (const t of [0, samples.length - 1]) {
      const own = indices[Math.min(t, indices.length - 1)];
      line = Math.max(line, ...own.map(({ re }) => re));
      loss = Math.max(loss, ...own.map(({ im }) => Math.abs(im)));
      for (const region of regionsAt(stack, level, samples[t])) {
        const isFenced = fenced.some((plates) => `${plates}` === `${region.levels}`) && !region.open.includes(true);
        if (isFenced || (isEvenlyFilled(region) && !model.magnetic)) {
          // The field dies away over the distance between the grounds, or over a radian of their wave.
          const ers = region.layers.map(({ er }) => er);
          length = Math.max(
            length,
            12 * top * sum(region.layers.map(({ thickness }) => thickness)),
            isFenced ? 12 / Math.sqrt(least(ers)) : 0,
          );
          slowest = Math.max(slowest, ...region.layers.map(({ er }) => Math.sqrt(er)));
          continue;
        }
        for (const guided of guidedIndices(region, samples[t])) {
          slowest = Math.max(slowest, guided);
          length = Math.max(length, (2.2 * FEEDS.window) / least(own.map(({ re }) => Math.abs(re - guided))));
        }
      }
    }
  }
  // Sizes are rounded, so that a line that has barely changed gets the same tables.
  return {
    length: roundUp(Math.min(length, FEEDS.longest / slowest, FEEDS.growth / loss), 1.1),
    slowest: roundUp(slowest, 1.1),
    beat: slowest + line,
  };
}

const kept = new WeakMap<GreenTables, Map<string, FarTables>>();

/** Tabulates the kernels as far as a zone's lines reach. */
export async function tabulateZone(
  system: System,
  lines: FeedCells[],
  zone: Omit<FarZone, 'tables'>,
): Promise<FarZone> {
  const { engine, medium, mesh, samples, scales } = system;
  const sources = [...new Set(lines.flatMap(({ feed }) => feed.ends.map(({ sheet }) => sheet)))];
  const span = {
    low: least(samples) * roundUp(least(lines.map(({ feed }) => Math.min(feed.step, feed.height))), 2),
    high: zone.length + 2 * greatest(samples) * scales.reach,
    index: zone.slowest,
  };
  const known = kept.get(system.tables) ?? new Map<string, FarTables>();
  kept.set(system.tables, known);
  const key = JSON.stringify([sources, span]);
  const tables =
    known.get(key) ??
    (await engine.heap.borrowAsync(() => tabulateFar(engine, medium, mesh.sheets, sources, samples, span)));
  known.set(key, tables);
  return { ...zone, tables: storeFarTables(engine.heap, tables) };
}

/** A quadrature point of a far line: metres past the lead, its weight, and its place in the window. */
export interface FarPoint {
  at: number;
  weight: number;
  place: number;
}

/** Gauss points for a line that fades in between two distances. `clear` is how near its start comes to anything. */
export function farPoints(
  { length, beat }: FarZone,
  k: number,
  [from, to]: number[],
  clear: number,
  room = Infinity,
): FarPoint[] {
  const { x, w } = gauss(8);
  const [reach, points] = [length / k, [] as FarPoint[]];
  const end = Math.min(room, to + reach);
  for (let start = from, stop = from; start < end; start = stop) {
    // Eight points follow ten radians of the waves and the fades together, or a kernel that falls to a ninth.
    const span = Math.min(
      10 / (beat * k + (start < to ? (2 * Math.PI) / (to - from) : (2 * FEEDS.window) / (end - to))),
      2 * (start - from + clear),
    );
    const mark = start < to ? to : end;
    stop = start + 1.1 * span > mark ? mark : start + span;
    x.forEach((t, n) => {
      const at = start + t * (stop - start);
      const weight = w[n] * (stop - start) * (1 - taper(at - from, to - from)) * taper(at, room);
      points.push({ at, weight, place: Math.max(0, at - to) / reach });
    });
  }
  return points;
}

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
