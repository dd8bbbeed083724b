// Thick copper on a thin sheet. Its sidewalls change the own terms of the cells beside them, and add no unknown.

import QuickLRU from 'quick-lru';
import { THICKNESS } from '../../common/defaults.js';
import { least, sum } from '../../common/numbers.js';
import { outwardOf } from '../../geometry/board/lanes.js';
import type { Copper, Stack } from '../../geometry/board/stack.js';
import { groundDistances } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { areaOf, type CellShape } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import {
  along,
  castRay,
  direction,
  distance,
  leftOf,
  middleOf,
  outlineOf,
  type Point,
  type Segment,
} from '../../geometry/polygons/polygon.js';
import { regionsAt } from '../green/guided-waves.js';
import { lineImages } from '../green/statics.js';
import { lowerAlone, lowerPair } from './edge-cells.js';
import type { Filler } from './filler.js';
import { betweenSidewalls, fillerOf, roundSidewall } from './filler.js';
import { sizesOf } from './rooftops.js';
import { depthsAcross, sideOf } from './rows.js';
import type { Section } from './sidewalls.js';
import { sidewallCapacitances } from './sidewalls.js';

/** For a cell: what the copper's thickness takes from its own L along u, along v, and from its own P; and what share of its loss stays. */
export type Thickening = (cell: CellShape) => Change | undefined;
type Change = [number, number, number, number];

/**
 * Where ∫J² must stop short of a free edge, as a share of the thickness, for a thin strip to lose as much as one with
 * square edges: 1/(4π·e^π). Lewin (1984); Vainshtein and Zhurav (1986).
 */
export const STOPPING = 1 / (4 * Math.PI * Math.exp(Math.PI));

/** How far an edge of this thickness seems to stand out (Wheeler, 1965), given the grounds and its strip's width. */
export function wheelerWidening(thickness: number, heights: number[], width: number): number {
  const reach = 1 / Math.hypot(...heights.map((height) => 1 / (2 * height)), 1 / (4 * Math.PI * width));
  return (thickness / (2 * Math.PI)) * Math.log(Math.E * (1 + reach / thickness));
}

/** How far the outline is from a point on it: into its copper, or out over the gap. */
const reachFrom = (p: Point, way: Point, outline: Segment[]): number =>
  castRay(along(p, way, 2e-7), way, outline).reach + 2e-7;

/** A free edge whose gap is too narrow for its sidewalls to be modelled. */
export function narrowGap({ stack, pieces }: Layout, conductor: number): Segment | undefined {
  const { copper, ground } = stack.conductors[conductor];
  if (!copper?.thick || ground) return undefined;
  const outline = outlineOf(pieces[conductor]);
  const gapAt = (line: Segment): number => reachFrom(middleOf(line), outwardOf(line), outline);
  return outline.find(
    (line) => distance(...line) > 5 * copper.thickness && gapAt(line) < THICKNESS.narrowest * copper.thickness,
  );
}

/** Lowerings per unit length, of L and of P, and the share of the loss that stays. */
type Lowering = number[];

const known = new QuickLRU<string, number[]>({ maxSize: 20_000 });

function remembered(key: unknown[], work: () => number[]): number[] {
  const name = key.join();
  if (!known.has(name)) known.set(name, work());
  return known.get(name) as number[];
}

/** The sidewalls' share changes slowly with a strip's width, so it is interpolated between widths on a ladder. */
function sidewallsOf(section: Section): number[] {
  const { gap, thickness, heights, contrast } = section;
  const place = Math.log(section.width / thickness) / Math.log(THICKNESS.widthRatio);
  const [narrow, wide] = [Math.floor(place), Math.floor(place) + 1].map((rung) =>
    remembered([thickness, heights, rung, gap, contrast], () =>
      sidewallCapacitances({ ...section, width: thickness * THICKNESS.widthRatio ** rung }),
    ),
  );
  return narrow.map((own, mode) => own + (place - Math.floor(place)) * (wide[mode] - own));
}

/** The lowering of an edge on one metal layer, by the cells behind it, the gap before it, and the gap at the far edge. */
function edgesOf(stack: Stack, conductor: number): (depths: number[], gap: number, farGap: number) => Lowering {
  const { level, copper } = stack.conductors[conductor];
  const [t, grounds, filler, regions] = [
    (copper as Copper).thickness,
    groundDistances(stack, level),
    fillerOf(stack, conductor),
    regionsAt(stack, level, 1),
  ];
  const media = [true, false].map((inAir) => lineImages(regions, level, inAir));
  const layer = JSON.stringify([t, filler, regions]);
  return (depths, gap, farGap) => {
    const width = sum(depths);
    // Without a ground, a far one stands in for the return.
    const heights: Section['heights'] =
      least(grounds) < Infinity ? grounds : [Infinity, 10 * (width + Math.min(gap, farGap, width))];
    const images = media.map((own) => [
      ...own,
      { depth: 2 * least(heights), strength: -sum(own.map(({ strength }) => strength)) },
    ]);
    const lone = roundSidewall(filler, t, Math.min(2 * least(heights), 4 * Math.PI * width));
    const contrasts = [0, Math.max(0, (filler.board - lone) / (filler.board + lone))];
    const sidewalls = (apart: number): number[][] =>
      contrasts.map((contrast) => sidewallsOf({ width, gap: apart, thickness: t, heights, contrast }));
    const alone = (row: number[]): Lowering =>
      remembered([layer, heights, row], () => {
        const [[ofCurrent, ofLoss], [ofCharge]] = sidewalls(Infinity).map(([added], m) =>
          lowerAlone(row, images[m], m ? lone * added : added, STOPPING * t),
        );
        return [ofCurrent, ofCharge, ofLoss];
      });
    const paired = (row: number[], apart: number, edge: number): Lowering => {
      if (apart > THICKNESS.apart * Math.min(least(heights), 2 * width)) return alone(depths).slice(0, 2);
      return remembered([layer, heights, row, apart], () => {
        const [inAir, [even, odd]] = sidewalls(apart);
        const added = [inAir, [lone * even, lone * even + betweenSidewalls(filler, t, apart) * (odd - even)]];
        return added.flatMap((own, m) => lowerPair({ depths: row, gap: apart }, images[m], own, alone(depths)[m]));
      }).filter((_, n) => n % 2 === edge);
    };
    // An edge is the inner one at its own gap, and the outer one at the other.
    const [inner, outer] = [paired(depths, gap, 0), paired(depths.toReversed(), farGap, 1)];
    const share = gap < Infinity ? gap / (gap + farGap) : 1;
    const lonely = alone(depths);
    return [...inner.map((own, m) => Math.max(0, own + share * (outer[m] - lonely[m]))), lonely[2]];
  };
}

/**
 * A slot in a thick ground is a short guide, whose volume holds field. An edge cell also gets the part of the singular
 * field that its mean leaves out, down to a distance near the thickness: Wheeler's narrowing of the slot.
 */
function thickSlot(cell: CellShape, t: number, filler: Filler, outline: Segment[]): Change {
  const area = areaOf(cell);
  const [u, v] = sizesOf(cell);
  const change: Change = [(t * u) / v, (t * v) / u, t / area, 1];
  let er = betweenSidewalls(filler, t, 4 * Math.min(u, v));
  for (const side of [0, 1, 2, 3].filter((own) => cell.freeSides[own])) {
    const line = sideOf(cell, side);
    const [length, depth] = [distance(...line), area / distance(...line)];
    const extra = (t / (8 * depth)) * Math.log1p(((4 * Math.PI * depth) / (Math.E ** 3 * t)) ** 2);
    change[side % 2] += extra * length;
    change[2] += extra / length;
    er = betweenSidewalls(filler, t, reachFrom(middleOf(line), leftOf(direction(...line)), outline));
  }
  return [-er * change[0], -er * change[1], -change[2], 1];
}

/** `cells` are the mesh's, and those of its feeds. */
export function thickeningOf(
  { stack, pieces }: Layout,
  { sheets, feeds }: Mesh,
  cells: CellShape[],
): Thickening | undefined {
  if (
    !sheets.some(
      ({ kind, conductor }) => (kind === 'metal' || kind === 'slot') && stack.conductors[conductor].copper?.thick,
    )
  )
    return undefined;
  const outlines = pieces.map((own, c) => [
    ...outlineOf(own),
    ...feeds.flatMap(({ strips, outward }) =>
      strips.flatMap(({ conductor, line }) =>
        conductor === c ? line.map((p): Segment => [p, along(p, outward, 10)]) : [],
      ),
    ),
  ]);
  const edges = stack.conductors.map(({ copper, ground }, c) =>
    copper?.thick && !ground && pieces[c].length ? edgesOf(stack, c) : undefined,
  );
  const rowFrom = depthsAcross(cells);
  // Curves give every cell a section of its own. Sizes are then rounded, though a study's curves lose a little smoothness.
  const coarse = sum(pieces.map((own) => own.flat(2).length)) > THICKNESS.manyCorners;
  const snap = (size: number): number =>
    coarse ? 1.04 ** Math.round(Math.log(size) / Math.log(1.04)) : Math.round(size * 1e8) / 1e8 || size;
  const changeOf: Thickening = (cell) => {
    const { kind, conductor, level } = sheets[cell.sheet];
    const { copper } = stack.conductors[conductor];
    const [lower, outline] = [edges[conductor], outlines[conductor]];
    if (kind === 'slot' && copper?.thick) return thickSlot(cell, copper.thickness, fillerOf(stack, conductor), outline);
    if (kind !== 'metal' || !lower) return undefined;
    const mean = sum([level - 1, level].map((layer) => stack.dielectrics[layer]?.er ?? 1)) / 2;
    const change: Change = [0, 0, 0, 1];
    let most = Infinity;
    for (const side of [0, 1, 2, 3].filter((own) => cell.freeSides[own])) {
      const line = sideOf(cell, side);
      const [length, inward] = [distance(...line), leftOf(direction(...line))];
      const [depth, middle] = [areaOf(cell) / length, middleOf(line)];
      const across = reachFrom(middle, inward, outline);
      const [gap, farGap] = [
        reachFrom(middle, outwardOf(line), outline),
        across < Infinity ? reachFrom(along(middle, inward, across), inward, outline) : Infinity,
      ];
      const width = Math.min(across, 60 * depth);
      const lowering = (first: number): Lowering =>
        lower(rowFrom(cell, side, width, first).map(snap), snap(gap), width < across ? Infinity : snap(farGap));
      // Both follow √depth. A triangle passes the current of its whole height, and holds the mean of that root in charge.
      const [ofCurrent, ofCharge, ofLoss] = distance(cell.corners[2], cell.corners[3])
        ? lowering(depth)
        : lowering(2 * depth).with(1, lowering((8 / 9) * depth)[1]);
      change[side % 2] += ofCurrent * length;
      change[2] += ofCharge / length;
      change[3] = Math.min(change[3], ofLoss);
      // Charge that alternates along the free edge has less P to give: 1/(2kε) over the cell's area, with k = π/length.
      most = Math.min(most, 1 / Math.hypot(length / ofCharge / THICKNESS.margin, 2 * Math.PI * depth * mean));
    }
    change[2] = Math.min(change[2], most);
    return change;
  };
  const found = new Map<CellShape, Change | undefined>();
  return (cell) => (found.has(cell) ? found : found.set(cell, changeOf(cell))).get(cell);
}
