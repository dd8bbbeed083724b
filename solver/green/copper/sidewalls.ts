// What its sidewalls add to the capacitance of a strip, by boundary elements on the true cross-section.

import { range, sum } from '../../../common/numbers.js';
import { combined, solveSmall } from '../../../common/small-systems.js';

/** A strip beside its mirror image. Heights are from its two faces to the grounds, or Infinity. */
export interface Section {
  width: number;
  gap: number;
  thickness: number;
  heights: [number, number];
  /** (ε − ε')/(ε + ε') of the board and what is round the sidewalls. It counts only over a single ground. */
  contrast: number;
}

/** Piecewise constant charge: x and y of each panel's two ends, one panel after another. */
type Panels = Float64Array;

/** Adds to a row, for each panel along x or y: `strength` times the mean of ln(distance from a point) along it. */
function addMeanLogs(row: Float64Array, panels: Panels, x: number, y: number, strength: number): void {
  for (let j = 0; j < row.length; j++) {
    const x1 = panels[4 * j] - x;
    const y1 = panels[4 * j + 1] - y;
    const flat = panels[4 * j + 1] === panels[4 * j + 3];
    const from = flat ? x1 : y1;
    const to = flat ? panels[4 * j + 2] - x : panels[4 * j + 3] - y;
    const off = flat ? y1 : x1;
    const length = to - from;
    const middle2 = ((from + to) * (from + to)) / 4 + off * off;
    if (middle2 > 100 * length * length) row[j] += (strength * Math.log(middle2)) / 2;
    else {
      const logs = to * Math.log(to * to + off * off) - from * Math.log(from * from + off * off);
      row[j] += strength * ((logs / 2 + off * Math.atan2(off * length, off * off + to * from)) / length - 1);
    }
  }
}

/** Points from 0 to `length`, drawn towards both ends from a first step of `finest`. Their number is fixed, so results vary smoothly. */
export function graded(length: number, finest: number, half: number): number[] {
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

/** The images of a charge over a grounded slab (Silvester, 1968). The last two have the rest's sum and first moment. */
function slabImages(contrast: number): number[] {
  if (!contrast) return [0, -1];
  const first = range(3).map((n) => (n ? (contrast * contrast - 1) * (-contrast) ** (n - 1) : -contrast));
  const [rest, moment] = [-1 - sum(first), (contrast - 1) / (contrast + 1) - first[1] - 2 * first[2]];
  return [...first, 4 * rest - moment, moment - 3 * rest];
}

/** Between two plates: the images past the first of each, which are smooth. They are the closed form less those and the source. */
function addFarImages(row: Float64Array, panels: Panels, x: number, y: number, below: number, above: number): void {
  const scale = Math.PI / 2 / (below + above);
  for (let j = 0; j < row.length; j++) {
    const dx = x - (panels[4 * j] + panels[4 * j + 2]) / 2 + 1e-7 * below;
    const source = (panels[4 * j + 1] + panels[4 * j + 3]) / 2;
    const direct = y - source;
    const lower = y + source + 2 * below;
    const upper = 2 * above - y - source;
    const sinh2 = Math.sinh(Math.min(40, Math.abs(scale * dx))) ** 2;
    const plates = (sinh2 + Math.sin(scale * lower) ** 2) / (sinh2 + Math.sin(scale * direct) ** 2);
    const taken = ((dx * dx + lower * lower) * (dx * dx + upper * upper)) / (dx * dx + direct * direct);
    row[j] += Math.log(plates / taken) / 2;
  }
}

/** Adds 2π times the potential at a point of a unit charge on each panel. */
function addPotentials(row: Float64Array, panels: Panels, x: number, y: number, round: Surroundings): void {
  const { below, above, images } = round;
  addMeanLogs(row, panels, x, y, -1);
  if (above === Infinity) {
    for (let n = 0; n < images.length; n++) if (images[n]) addMeanLogs(row, panels, x, -2 * n * below - y, -images[n]);
    return;
  }
  addMeanLogs(row, panels, x, -2 * below - y, 1);
  addMeanLogs(row, panels, x, 2 * above - y, 1);
  addFarImages(row, panels, x, y, below, above);
}

/** The capacitance over ε0 in the even and the odd mode. */
function capacitances(ends: number[], gap: number, round: Surroundings): number[] {
  const [panels, n] = [Float64Array.from(ends), ends.length / 4];
  const [own, mirrored] = [new Float64Array(n * n), new Float64Array(n * n)];
  for (let i = 0; i < n; i++) {
    const x = (panels[4 * i] + panels[4 * i + 2]) / 2;
    const y = (panels[4 * i + 1] + panels[4 * i + 3]) / 2;
    addPotentials(own.subarray(i * n, i * n + n), panels, x, y, round);
    if (gap < Infinity) addPotentials(mirrored.subarray(i * n, i * n + n), panels, -gap - x, y, round);
  }
  return (gap < Infinity ? [1, -1] : [0]).map((sign) => {
    const [charges] = solveSmall(combined(own, mirrored, sign), [new Float64Array(n).fill(1)]);
    return 2 * Math.PI * sum(charges);
  });
}

/**
 * Per unit length and over the permittivity round the sidewalls, in the even mode and in the odd. A lone strip has one
 * value.
 */
export function sidewallCapacitances({ width, gap, thickness: t, heights, contrast }: Section): number[] {
  const [below, above] = [Math.min(...heights), Math.max(...heights)];
  const images = slabImages(contrast);
  const xs = graded(width, Math.min(t, gap, width) / 60, 8);
  const ys = graded(t, Math.min(t, gap, width) / 60, 4);
  const face = (y: number): number[] => xs.slice(1).flatMap((x, n) => [xs[n], y, x, y]);
  const sidewall = (x: number): number[] => ys.slice(1).flatMap((y, n) => [x, ys[n], x, y]);
  const thick = capacitances([...face(0), ...face(t), ...sidewall(0), ...sidewall(width)], gap, {
    below,
    above: above + t,
    images,
  });
  return capacitances(face(0), gap, { below, above, images }).map((thin, mode) => thick[mode] - thin);
}
