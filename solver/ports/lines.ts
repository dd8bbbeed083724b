// The cells with which a feed runs on past its lead.
import { clamp, greatest, range } from '../../common/numbers.js';
import type { CellShape } from '../../geometry/mesh/cell.js';
import type { Feed, Mesh } from '../../geometry/mesh/mesh.js';
import { along, distance, dot, leftOf, minus, type Point } from '../../geometry/plane/plane.js';

/** A run of equal cross-sections, as cell numbers. */
export interface Run {
  first: number;
  steps: number;
  step: number;
}

export interface FeedCells {
  feed: Feed;
  /** The same for feeds of one cross-section. */
  key: string;
  /** The number of cells across each strip. */
  widths: number[];
  /** The tail's cells. */
  first: number;
  count: number;
  /** Its rows of cells, in steps: whole cross-sections at first, then one cell for each strip, then longer cells. */
  rows: { from: number; span: number; whole: boolean }[];
  /** The endless line, and a short one at its step and at half of it. Feeds of one cross-section share them. */
  runs: { endless: Run; short: Run; fine: Run };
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

/** The extra cells of every feed, numbered on from the mesh's. */
export function planLines(mesh: Mesh): { lines: FeedCells[]; cells: CellShape[] } {
  const cells: CellShape[] = [];
  const next = (): number => mesh.cells.length + cells.length;
  const known = new Map<string, FeedCells['runs']>();
  const lines = mesh.feeds.map((feed): FeedCells => {
    const { ends, step, tailSteps, endlessSteps, outward } = feed;
    const across = ends.flatMap(({ nodes }) => nodes.map((p) => dot(minus(p, ends[0].nodes[0]), leftOf(outward))));
    const key = [
      ends.map(({ sheet, nodes }) => [sheet, nodes.length]),
      endlessSteps,
      ...[step, ...across].map((x) => Math.round(x / 1e-8)),
    ].join();
    const run = (steps: number, length: number): Run => {
      const made = { first: next(), steps, step: length };
      for (const n of range(steps)) cells.push(...crossSection(feed, n * length, (n + 1) * length, true));
      return made;
    };
    let runs = known.get(key);
    if (!runs) {
      const endless = run(endlessSteps, step);
      runs = { endless, short: { ...endless, steps: 24 }, fine: run(48, step / 2) };
      known.set(key, runs);
    }
    const widest = greatest(ends.map(({ nodes }) => distance(nodes[0], nodes[nodes.length - 1])));
    const [first, near] = [next(), clamp(Math.ceil(Math.max(2 * widest, 5 * feed.height) / step), 4, 48)];
    const rows: FeedCells['rows'] = [];
    for (let from = 0; from < tailSteps; from += rows[rows.length - 1].span) {
      const row = {
        from,
        span: Math.min(tailSteps - from, from < 2 * near ? 1 : from < 4 * near ? 2 : 4),
        whole: from < near,
      };
      rows.push(row);
      cells.push(...crossSection(feed, from * step, (from + row.span) * step, row.whole));
    }
    return { feed, key, widths: ends.map(({ unknowns }) => unknowns.length), first, count: next() - first, rows, runs };
  });
  return { lines, cells };
}
