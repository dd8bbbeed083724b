import { largeBoard, printTable, stackwave, write } from '../support.mjs';

export function run() {
  const rows = [4, 12, 27, 55].map((count) => {
    const path = write('large.yaml', largeBoard(count));
    const [estimate, { unknowns, seconds, cost }] = ['mesh', 'solve'].map((command) => stackwave([command, path], 1));
    return [
      unknowns,
      seconds,
      estimate.coreSeconds,
      Math.round(cost.peakBytes / 1e6),
      Math.round(estimate.bytes / 1e6),
      cost.peakBytes / (16 * unknowns ** 2),
    ];
  });
  printTable('Scale, at 41 points', [
    ['Unknowns', 'Seconds', 'Estimate for one core', 'Peak MB', 'Estimate', 'Over one full matrix'],
    ...rows,
  ]);
}
