// The cells with which a feed runs on past its lead.

import { FEEDS } from '../../../common/defaults.js';
import { clamp, greatest, LIGHT_SPEED, least, range } from '../../../common/numbers.js';
import { inSight } from '../../../geometry/board/sheet.js';
import { densest } from '../../../geometry/board/stack.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { CellShape } from '../../../geometry/mesh/cell.js';
import { centreOf } from '../../../geometry/mesh/cell.js';
import type { Feed, Mesh } from '../../../geometry/mesh/mesh.js';
import { along, dot, leftOf, minus, type Point } from '../../../geometry/polygons/polygon.js';
import type { PortModel } from './port-model.js';
import { portModelOf } from './port-model.js';

/** A run of equal cross-sections, as cell numbers. */
export interface LineRun {
  first: number;
  steps: number;
  step: number;
}

/** A cell of the cross-section, seen from afar: the mean and the variance of its charge's place across the feed. */
export interface Filament {
  sheet: number;
  strip: number;
  across: number;
  variance: number;
}

export interface FeedCells {
  feed: Feed;
  model: PortModel;
  /** The same for feeds of one cross-section. */
  key: string;
  /** The number of cells across each strip. */
  widths: number[];
  filaments: Filament[];
  /** The cells past the lead, on which the waves travel. */
  first: number;
  count: number;
  /** Its rows of cells, in steps: whole cross-sections at first, then one cell for each strip, then longer cells. */
  rows: { from: number; span: number; whole: boolean }[];
  /** The steps over which those cells hand the waves to the far line. Left out if something ends the feed sooner. */
  handover?: [from: number, to: number];
  /** A short line at the feed's step, and at half of it. Feeds of one cross-section share them. */
  runs: { plain: LineRun; fine: LineRun };
}

/** Fades a line out over `steps`, so that its far end neither radiates nor holds charge. */
export function taper(step: number, steps: number): number {
  const t = clamp(step / steps, 0, 1);
  return 1 - t + Math.sin(2 * Math.PI * t) / (2 * Math.PI);
}

/** The cells across a feed, between two distances past its lead. */
export function crossSection({ ends, outward }: Feed, from: number, to: number, whole: boolean): CellShape[] {
  return ends.flatMap(({ sheet, nodes }) => {
    const row = whole ? nodes : [nodes[0], nodes[nodes.length - 1]];
    return range(row.length - 1).map((j) => {
      const [low, high] = [j === 0, j === row.length - 2];
      const at = (n: number, t: number): Point => along(row[n], outward, t);
      return {
        sheet,
        corners: [at(j, from), at(j, to), at(j + 1, to), at(j + 1, from)],
        freeSides: [low, false, high, false],
        freeCorners: [low, low, high, high],
        closed: [low, false, high, false],
      };
    });
  });
}

/** By which sides of a cell are free edges: the mean and variance of a density that goes as 1/√d there. */
const MOMENTS = [
  [1 / 2, 1 / 12],
  [1 / 3, 4 / 45],
  [2 / 3, 4 / 45],
  [1 / 2, 1 / 8],
];

/** A point's distance out along a feed from the end of its lead, and its distance across from the first node there. */
export function placeOn({ ends, outward }: Feed, p: Point): Point {
  const offset = minus(p, ends[0].nodes[0]);
  return [dot(offset, outward), dot(offset, leftOf(outward))];
}

const filamentsOf = (feed: Feed): Filament[] =>
  feed.ends.flatMap(({ sheet, nodes }, strip) =>
    range(nodes.length - 1).map((j) => {
      const [from, to] = [j, j + 1].map((n) => placeOn(feed, nodes[n])[1]);
      const [mean, variance] = MOMENTS[+(j === 0) + 2 * +(j === nodes.length - 2)];
      return { sheet, strip, across: from + mean * (to - from), variance: variance * (to - from) ** 2 };
    }),
  );

/** The waves keep true cells until they are well past every cell of the board that they run beside. */
function planWaveCells({ stack, frequencies }: Layout, mesh: Mesh, feed: Feed): Pick<FeedCells, 'rows' | 'handover'> {
  const { ends, ports, step, height } = feed;
  const across = (strips: number[]): number[] => strips.flatMap((s) => ends[s].nodes.map((p) => placeOn(feed, p)[1]));
  const widest = greatest(
    ports.map(({ strips }) => (greatest(across(strips)) - least(across(strips))) / Math.min(2, strips.length)),
  );
  const near = clamp(Math.ceil(Math.max(FEEDS.nearWidths * widest, FEEDS.nearHeights * height) / step), 4, 48);
  const [low, high] = [least, greatest].map((end) => end(across(range(ends.length))));
  const own = mesh.sheets[ends[0].sheet];
  let passed = 0;
  for (const cell of mesh.cells) {
    const [ahead, beside] = placeOn(feed, centreOf(cell));
    if (ahead > Math.max(passed, low - beside, beside - high) && inSight(stack, own, mesh.sheets[cell.sheet]))
      passed = ahead;
  }
  const wavelength = LIGHT_SPEED / greatest(frequencies) / Math.sqrt(densest(stack, own.level));
  const longest = clamp(Math.floor(wavelength / 10 / step), 1, 4);
  const start = near + Math.ceil(passed / step);
  const ramp = Math.max(near, start > 2 * near ? 4 * longest : 0);
  const room = Math.floor(feed.room / step);
  const steps = Math.min(room, start + ramp);
  const rows: FeedCells['rows'] = [];
  for (let from = 0; from < steps; from += rows[rows.length - 1].span) {
    const span = Math.min(steps - from, longest, from < 2 * near ? 1 : from < 4 * near ? 2 : 4);
    rows.push({ from, span, whole: from < near || ends.length > ports.length });
  }
  return { rows, handover: start + ramp < room ? [start, start + ramp] : undefined };
}

/** The extra cells of every feed, numbered on from the mesh's. */
export function planLines(layout: Layout, mesh: Mesh): { lines: FeedCells[]; cells: CellShape[] } {
  const cells: CellShape[] = [];
  const next = (): number => mesh.cells.length + cells.length;
  const known = new Map<string, FeedCells['runs']>();
  const lines = mesh.feeds.map((feed): FeedCells => {
    const { ends, step } = feed;
    const [model, filaments] = [portModelOf(layout, feed), filamentsOf(feed)];
    const sizes = [step, ...ends.flatMap(({ nodes }) => nodes.map((p) => placeOn(feed, p)[1]))];
    const key = [
      ends.map(({ sheet, nodes }) => [sheet, nodes.length]),
      model.channels.data,
      sizes.map((x) => Math.round(x / 1e-8)),
    ].join();
    const run = (steps: number, length: number): LineRun => {
      const made = { first: next(), steps, step: length };
      for (const n of range(steps)) cells.push(...crossSection(feed, n * length, (n + 1) * length, true));
      return made;
    };
    // Half a run on, each cell across is narrow enough to be a filament.
    const steps =
      2 * clamp(Math.ceil((7 * Math.sqrt(greatest(filaments.map(({ variance }) => variance)))) / step), 12, 48);
    const runs = known.get(key) ?? { plain: run(steps, step), fine: run(2 * steps, step / 2) };
    known.set(key, runs);
    const [first, planned] = [next(), planWaveCells(layout, mesh, feed)];
    for (const { from, span, whole } of planned.rows)
      cells.push(...crossSection(feed, from * step, (from + span) * step, whole));
    const widths = ends.map(({ unknowns }) => unknowns.length);
    return { feed, model, key, widths, filaments, first, count: next() - first, ...planned, runs };
  });
  return { lines, cells };
}
