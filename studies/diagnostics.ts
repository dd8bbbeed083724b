import { greatest, hertzOf, LIGHT_SPEED, least, minBy, range, sum } from '../common/numbers.js';
import { formatHertz } from '../common/text.js';
import { densest, groundDistances, screened, separation } from '../geometry/board/stack.js';
import type { Layout } from '../geometry/layout/layout.js';
import type { Mesh } from '../geometry/mesh/mesh.js';
import { distance, mix } from '../geometry/plane/plane.js';
import { asymmetry, greatestGain, type Network } from '../rf/network.js';
import type { SweepBand } from '../solver/analysis/sweep.js';
import { narrowGap } from '../solver/basis/thickness.js';

function diagnoseVias({ stack, frequencies }: Layout, mesh: Mesh): string[] {
  const limits = mesh.sheets
    .filter(({ kind }) => kind === 'via')
    .map(
      ({ level, bottom }) =>
        LIGHT_SPEED / (8 * separation(stack, level, bottom) * Math.sqrt(densest(stack, level + 0.5))),
    );
  if (least(limits) > greatest(frequencies)) return [];
  return [
    `above ${formatHertz(least(limits), 3)} a via is longer than an eighth of a wave, but its current is taken as uniform. Distrust the curves there.`,
  ];
}

const diagnoseWalls = (layout: Layout): string[] =>
  layout.stack.conductors.flatMap(({ name }, c) => {
    const rim = narrowGap(layout, c);
    if (!rim) return [];
    const place = mix(...rim, 0.5).map((x) => Number((1e3 * x).toPrecision(4)));
    return `the gap on "${name}" at (${place.join(', ')}) mm is under 1.5 times the copper's thickness, so its coupling comes out too weak. Widen it, or use thinner copper.`;
  });

/** Where the model itself is stretched, whatever is asked of it. */
export const diagnoseModel = (layout: Layout, mesh: Mesh): string[] => [
  ...layout.notes,
  ...diagnoseVias(layout, mesh),
  ...diagnoseWalls(layout),
];

function diagnoseFeeds({ stack, frequencies }: Layout, mesh: Mesh, bands: SweepBand[]): string[] {
  return mesh.feeds.flatMap(({ strips, height, step, leadSteps, tailSteps, endlessSteps }) =>
    strips.flatMap(({ port, conductor, line, setback }) => {
      const warnings: string[] = [];
      const { level } = stack.conductors[conductor];
      const layers = stack.dielectrics.filter((_, i) => !screened(stack, level, i + 0.5));
      const [er, spacing, width] = [densest(stack, level), sum(groundDistances(stack, level)), distance(...line)];
      const closed = spacing < Infinity;
      // The first transverse resonance of the strip, and the first higher wave of the slab.
      const across = LIGHT_SPEED / (Math.sqrt(er) * (2 * width + (closed ? (Math.PI * spacing) / 2 : 0.8 * height)));
      const slab =
        LIGHT_SPEED /
        sum(layers.map((layer) => layer.thickness * (closed ? 2 * Math.sqrt(layer.er) : 4 * Math.sqrt(layer.er - 1))));
      if (Math.min(across, slab) < greatest(frequencies)) {
        const fix = across < slab ? 'Narrow the feed' : 'Use a thinner board';
        warnings.push(
          `the feed of port ${port + 1} carries a second mode above ${formatHertz(Math.min(across, slab), 3)}, which S leaves out. ${fix}, or stop the sweep lower.`,
        );
      }
      const plates = spacing / sum(layers.map((layer) => layer.thickness / layer.er));
      if (
        closed &&
        bands.some(({ lines }) => (lines[0].get(port)?.effectivePermittivity ?? Infinity) < 0.995 * plates)
      ) {
        warnings.push(
          `the line of port ${port + 1} is faster than the wave between its grounds, so it leaks. Put the strip nearer the denser dielectric.`,
        );
      }
      if (tailSteps < endlessSteps && (leadSteps + tailSteps) * step < 25 * height) {
        warnings.push(
          `port ${port + 1} is poorly calibrated: its line, drawn on outward, soon meets metal, a slot or another feed. Give it 25 board thicknesses of clear run.`,
        );
      }
      if (
        setback > height &&
        strips.some(
          (other) =>
            other.setback < setback && distance(other.line[0], line[0]) < Math.hypot(setback, width + 4 * height),
        )
      ) {
        warnings.push(
          `port ${port + 1} lies behind a port close beside it, so some coupling between their lines stays in S. End both feeds on one line.`,
        );
      }
      return warnings;
    }),
  );
}

/** What makes a result doubtful, and what to change. */
export function diagnoseResult(layout: Layout, mesh: Mesh, network: Network, bands: SweepBand[]): string[] {
  const checks: [number[], number, (value: number, at: string) => string][] = [
    [
      network.s.map(greatestGain),
      1.005,
      (gain, at) =>
        `the result is active: ${gain.toFixed(3)} times the power comes out at ${at}. Lengthen the feeds, or use a finer mesh.`,
    ],
    [
      network.s.map(asymmetry),
      1e-3,
      (gap, at) =>
        `the result is not reciprocal, by ${gap.toPrecision(2)} at ${at}. Move ports that lie side by side apart.`,
    ],
  ];
  const failed = checks.flatMap(([values, limit, say]) => {
    const worst = minBy(range(values.length), (n) => -values[n]);
    return values[worst] > limit ? say(values[worst], formatHertz(network.frequencies[worst])) : [];
  });
  const { share, k } = minBy(bands, ({ modalResidual }) => -modalResidual.share).modalResidual;
  if (share > 0.06) {
    failed.push(
      `the calibration is poor at ${formatHertz(hertzOf(k))}: ${(100 * share).toFixed(0)} % of a feed's current is not its guided wave. Lengthen the feeds, or stop the sweep lower.`,
    );
  }
  return [...diagnoseModel(layout, mesh), ...diagnoseFeeds(layout, mesh, bands), ...failed];
}
