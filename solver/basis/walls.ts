// What its walls add to the capacitance of a strip, by boundary elements on the true cross-section.

import { range, sum } from '../../common/numbers.js';
import { solveSmall } from '../../common/small-systems.js';

/** A strip beside its mirror image. Heights are from its two faces to the grounds, or Infinity. */
export interface Section {
  width: number;
  gap: number;
  thickness: number;
  heights: [number, number];
  /** (ε − ε')/(ε + ε') of the board and what is round the walls. It counts only over a single ground. */
  contrast: number;
}

/** Piecewise constant charge: x and y of each panel's two ends. */
type Panel = [x1: number, y1: number, x2: number, y2: number];

/** ∫ ln(distance from a point) along a panel that lies along x or y, over its length. */
function meanLog([x1, y1, x2, y2]: Panel, x: number, y: number): number {
  const flat = y1 === y2;
  const from = flat ? x1 - x : y1 - y;
  const to = flat ? x2 - x : y2 - y;
  const off = flat ? y1 - y : x1 - x;
  const middle2 = (from + to) ** 2 / 4 + off * off;
  if (middle2 > 100 * (to - from) ** 2) return Math.log(middle2) / 2;
  const logs = to * Math.log(to * to + off * off) - from * Math.log(from * from + off * off);
  return (logs / 2 + off * Math.atan2(off * (to - from), off * off + to * from)) / (to - from) - 1;
}

/** Points from 0 to `length`, drawn towards both ends from a first step of `finest`. Their number is fixed, so results vary smoothly. */
function graded(length: number, finest: number, half: number): number[] {
  const ratio = Math.max(2, (length / 2 / finest) ** (1 / (half - 1)));
  const rising = range(half).map((n) => (n ? length / 2 / ratio ** (half - n) : 0));
  return [...rising, length / 2, ...rising.toReversed().map((x) => length - x)];
}

/** Grounds at y = −below and y = above. With one alone, the strengths of images at each multiple of twice its depth. */
interface Surroundings {
  below: number;
  above: number;
  images: number[];
}

/** The images of a charge over a grounded slab (Silvester, 1968). The last stands for the rest of the series. */
function slabImages(contrast: number): number[] {
  const first = range(contrast ? 4 : 1).map((n) =>
    n ? (contrast * contrast - 1) * (-contrast) ** (n - 1) : -contrast,
  );
  return [...first, -1 - sum(first)];
}

/** 2π times the potential at a point of a unit charge on a panel. */
function potential(panel: Panel, x: number, y: number, { below, above, images }: Surroundings): number {
  if (above === Infinity) {
    let total = -meanLog(panel, x, y);
    for (let n = 0; n < images.length; n++) total -= images[n] * meanLog(panel, x, -2 * n * below - y);
    return total;
  }
  const near = meanLog(panel, x, -2 * below - y) - meanLog(panel, x, y);
  // The rest of the images, which are smooth: the closed form for two plates, less the three terms taken exactly.
  const [dx, source, scale] = [
    x - (panel[0] + panel[2]) / 2 + 1e-7 * below,
    (panel[1] + panel[3]) / 2,
    Math.PI / 2 / (below + above),
  ];
  const [sinh2, direct, lower, upper] = [
    Math.sinh(Math.min(40, Math.abs(scale * dx))) ** 2,
    y - source,
    y + source + 2 * below,
    2 * above - y - source,
  ];
  const plates = (sinh2 + Math.sin(scale * lower) ** 2) / (sinh2 + Math.sin(scale * direct) ** 2);
  const taken = ((dx * dx + lower * lower) * (dx * dx + upper * upper)) / (dx * dx + direct * direct);
  return near + meanLog(panel, x, 2 * above - y) + Math.log(plates / taken) / 2;
}

/** The capacitance over ε0 in the even and the odd mode. */
function capacitances(panels: Panel[], gap: number, round: Surroundings): number[] {
  const n = panels.length;
  const [own, mirrored] = [new Float64Array(n * n), new Float64Array(n * n)];
  panels.forEach(([x1, y1, x2, y2], i) => {
    for (let j = 0; j < n; j++) {
      own[i * n + j] = potential(panels[j], (x1 + x2) / 2, (y1 + y2) / 2, round);
      if (gap < Infinity) mirrored[i * n + j] = potential(panels[j], -gap - (x1 + x2) / 2, (y1 + y2) / 2, round);
    }
  });
  return (gap < Infinity ? [1, -1] : [0]).map(
    (sign) =>
      2 *
      Math.PI *
      sum(
        solveSmall(
          own.map((p, e) => p + sign * mirrored[e]),
          [new Float64Array(n).fill(1)],
        )[0],
      ),
  );
}

/** Per unit length and over the permittivity round the walls, in the even mode and in the odd. A lone strip has one value. */
export function wallCapacitances({ width, gap, thickness: t, heights, contrast }: Section): number[] {
  const [below, above] = [Math.min(...heights), Math.max(...heights)];
  const images = slabImages(contrast);
  const xs = graded(width, Math.min(t, gap, width) / 60, 8);
  const ys = graded(t, Math.min(t, gap, width) / 60, 4);
  const face = (y: number): Panel[] => xs.slice(1).map((x, n) => [xs[n], y, x, y]);
  const wall = (x: number): Panel[] => ys.slice(1).map((y, n) => [x, ys[n], x, y]);
  const thick = capacitances([...face(0), ...face(t), ...wall(0), ...wall(width)], gap, {
    below,
    above: above + t,
    images,
  });
  return capacitances(face(0), gap, { below, above, images }).map((thin, mode) => thick[mode] - thin);
}
