// An independent answer for any cross-section made of rectangles: Laplace's equation on a graded grid.
import { ETA0 } from '../../common/numbers.js';

/** Lines through every mark, which grow apart from `finest` beside each. */
function gridOver(marks, finest, growth) {
  const sorted = [...new Set(marks.map((x) => Number(x.toFixed(9))))].sort((a, b) => a - b);
  const lines = [sorted[0]];
  for (let m = 1; m < sorted.length; m++) {
    const [from, half] = [sorted[m - 1], (sorted[m] - sorted[m - 1]) / 2];
    const count = Math.ceil(Math.log1p((half * (growth - 1)) / finest) / Math.log(growth));
    const offset = (n) => (half * (growth ** n - 1)) / (growth ** count - 1);
    for (let n = 1; n <= count; n++) lines.push(from + offset(n));
    for (let n = count - 1; n >= 0; n--) lines.push(sorted[m] - offset(n));
  }
  return lines;
}

/** In place: solves a symmetric banded system whose rows hold the diagonal and the `band` entries after it. */
function solveBanded(rows, right, band) {
  const [size, width] = [right.length, band + 1];
  for (let i = 0; i < size; i++) {
    for (let d = 1; d <= band && i + d < size; d++) {
      const factor = rows[i * width + d] / rows[i * width];
      for (let e = d; factor && e <= band; e++) rows[(i + d) * width + e - d] -= factor * rows[i * width + e];
      right[i + d] -= factor * right[i];
    }
  }
  for (let i = size - 1; i >= 0; i--) {
    for (let d = 1; d <= band && i + d < size; d++) right[i] -= rows[i * width + d] * right[i + d];
    right[i] /= rows[i * width];
  }
  return right;
}

/** Twice the energy over ε0, in the half x ≥ 0. No flux crosses the border, but where a conductor lies on it. */
function energy({ conductors, dielectrics, finest }, growth) {
  const boxes = [...conductors, ...dielectrics].map(({ box }) => box);
  const [xs, ys] = [0, 1].map((d) => gridOver([0, ...boxes.flatMap((box) => [box[d], box[d + 2]])], finest, growth));
  const within = ([x1, y1, x2, y2], x, y) => x >= x1 - 1e-8 && x <= x2 + 1e-8 && y >= y1 - 1e-8 && y <= y2 + 1e-8;
  const fixed = xs.flatMap((x) => ys.map((y) => conductors.find(({ box }) => within(box, x, y))?.volts));
  const [band, links] = [ys.length, []];
  for (let i = 0; i + 1 < xs.length; i++) {
    for (let j = 0; j + 1 < band; j++) {
      const [dx, dy, at] = [xs[i + 1] - xs[i], ys[j + 1] - ys[j], i * band + j];
      const er = dielectrics.findLast(({ box }) => within(box, xs[i] + dx / 2, ys[j] + dy / 2))?.er ?? 1;
      const [across, up] = [(er * dy) / dx / 2, (er * dx) / dy / 2];
      links.push([at, band, across], [at + 1, band, across], [at, 1, up], [at + band, 1, up]);
    }
  }
  const [rows, right] = [new Float64Array(fixed.length * (band + 1)), Float64Array.from(fixed, (volts) => volts ?? 0)];
  for (const [a, d, conductance] of links) {
    for (const [own, other] of [
      [a, a + d],
      [a + d, a],
    ]) {
      if (fixed[own] !== undefined) rows[own * (band + 1)] = 1;
      else rows[own * (band + 1)] += conductance;
      if (fixed[own] === undefined) right[own] += conductance * (fixed[other] ?? 0);
    }
    if (fixed[a] === undefined && fixed[a + d] === undefined) rows[a * (band + 1) + d] -= conductance;
  }
  const volts = solveBanded(rows, right, band);
  return links.reduce((total, [a, d, conductance]) => total + conductance * (volts[a] - volts[a + d]) ** 2, 0);
}

/** Z0 and ε_eff of the half x ≥ 0 of a section, for 1 V. The error goes as the square of the growth, and is extrapolated. */
export function solveSection(section) {
  const [filled, empty] = [
    section,
    { ...section, dielectrics: section.dielectrics.map(({ box }) => ({ box, er: 1 })) },
  ].map((own) => {
    const [rough, fine] = [1.8, 1.4].map((growth) => energy(own, growth));
    return fine + (fine - rough) / ((Math.log(1.8) / Math.log(1.4)) ** 2 - 1);
  });
  return { impedance: ETA0 / Math.sqrt(filled * empty), effectivePermittivity: filled / empty };
}

/**
 * The even and the odd mode of two strips on a grounded board. A `mask` coats the board and the copper evenly. A `cover`
 * fills the gaps, and lies that thick over the copper, under a second ground.
 */
export function pairModes({ w, gap, t, h, er, mask, cover }) {
  const [far, inner, outer] = [60 * (h + w + gap), gap / 2, gap / 2 + w];
  const top = cover ? t + cover.thickness : far;
  const coat = mask?.thickness;
  const dielectrics = [
    ...(cover ? [{ box: [0, 0, far, top], er: cover.er }] : []),
    ...(mask
      ? [
          [0, 0, far, coat],
          [Math.max(0, inner - coat), 0, outer + coat, t + coat],
        ].map((box) => ({ box, er: mask.er }))
      : []),
    { box: [0, -h, far, 0], er },
  ];
  const conductors = [
    { box: [inner, 0, outer, t], volts: 1 },
    { box: [0, -h, far, -h], volts: 0 },
    { box: [0, top, far, top], volts: 0 },
  ];
  const finest = Math.min(gap, t || gap, w) / (t ? 300 : 3000);
  return [conductors, [...conductors, { box: [0, -h, 0, top], volts: 0 }]].map((own) =>
    solveSection({ conductors: own, dielectrics, finest }),
  );
}

/** A coplanar line with endless grounds, on a board that is `backed` by a ground or not. */
export function coplanarMode({ w, gap, t, h, er, backed = false }) {
  const far = 200 * (w + 2 * gap);
  const { impedance, effectivePermittivity } = solveSection({
    conductors: [
      { box: [0, 0, w / 2, t], volts: 1 },
      { box: [w / 2 + gap, 0, far, t], volts: 0 },
      ...[far, backed ? -h : -far].map((y) => ({ box: [0, y, far, y], volts: 0 })),
    ],
    dielectrics: [{ box: [0, -h, far, 0], er }],
    finest: Math.min(gap, t || gap) / (t ? 300 : 3000),
  });
  return { impedance: impedance / 2, effectivePermittivity };
}
