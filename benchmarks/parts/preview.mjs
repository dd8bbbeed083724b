import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundled, FILTER, printTable, scratch, timed } from '../support.mjs';

export function run() {
  copyFileSync('dist/node-helper.cjs', join(scratch, 'node-helper.cjs'));
  const { output } = timed(process.execPath, [
    bundled('benchmarks/preview.ts'),
    FILTER,
    'd14',
    'd23',
    'side14',
    'dx',
    'tapWidth',
  ]);
  printTable('A preview of the filter after a move of 2 %', [
    ['Parameter', 'First solve, s', 'Preparing, s', 'First solve over a preview', 'Worst ΔS'],
    ...JSON.parse(output),
  ]);
}
