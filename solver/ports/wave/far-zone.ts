// How far the feeds run on, and the window under which they fade there.

import type { Complex } from '../../../common/complex.js';
import { FEEDS } from '../../../common/defaults.js';
import { clamp, gauss, greatest, least, range, roundUp, sum } from '../../../common/numbers.js';
import type { System } from '../../assembly/system.js';
import { guidedIndices, isEvenlyFilled, regionsAt } from '../../green/guided-waves.js';
import type { FarTables, StoredFarTables } from '../../green/tables/far-tables.js';
import { storeFarTables, tabulateFar } from '../../green/tables/far-tables.js';
import type { GreenTables } from '../../green/tables/tables.js';
import * as R from '../../runtime/records.js';
import type { FeedCells } from './lines.js';
import { taper } from './lines.js';

/** What all far lines of a band share. */
export interface FarZone {
  /** The window's length, as k0·L. */
  length: number;
  /** The refractive index of the stack's slowest wave, and the sum of that and the slowest line's. */
  slowest: number;
  beat: number;
  tables: StoredFarTables;
}

/** The integral of exp(α·√(1 − u²)), which is nearly Kaiser's window (Barnett, Magland and af Klinteberg, 2019). */
export const WINDOW = ((): number[] => {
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

/** Tabulates the Green's functions as far as a zone's lines reach. */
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
    // Eight points follow ten radians of the waves and the fades together, or a Green's function that falls to a ninth.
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
