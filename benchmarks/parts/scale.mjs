import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { bundled, largeBoard, printTable, RELEASE, releasedCommand, stackwave, timed, write } from '../support.mjs';

/** `PLOT` names an SVG file to draw. */
export async function run() {
  const rows = [4, 12, 27, 55, 130, 266].map((count) => {
    const path = write('large.yaml', largeBoard(count));
    const [estimate, { unknowns, seconds, cost }] = ['mesh', 'solve'].map((command) => stackwave([command, path], 1));
    const before = count <= 55 ? timed(process.execPath, [releasedCommand(), 'solve', path, '--json']) : undefined;
    const megabytes = [cost.peakBytes, estimate.bytes, before && JSON.parse(before.output).cost.peakBytes].map(
      (bytes) => bytes && Math.round(bytes / 1e6),
    );
    return [unknowns, seconds, estimate.coreSeconds, before?.seconds, ...megabytes];
  });
  printTable('Scale, at 41 points', [
    ['Unknowns', 'Seconds', 'Estimate for one core', RELEASE, 'Peak MB', 'Estimate', RELEASE],
    ...rows,
  ]);
  if (!process.env.PLOT) return;
  const { drawCharts } = await import(pathToFileURL(bundled('rf/plots/plot.ts')).href);
  const chart = (yLabel, column) => ({
    xLabel: 'Unknowns',
    yLabel,
    curves: [{ label: yLabel, x: rows.map(([unknowns]) => unknowns), y: rows.map((row) => row[column]) }],
  });
  writeFileSync(
    process.env.PLOT,
    drawCharts('A line beside resonators, at 41 points on two cores', [chart('Seconds', 1), chart('Peak MB', 4)]),
  );
}
