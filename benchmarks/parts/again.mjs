import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { FILTER, medianOf, printTable, scratch, stackwave, timed } from '../support.mjs';

export function run() {
  const rows = Object.entries({ d14: 1.1, d23: 0.7 }).flatMap(([name, value]) => {
    const values = [0, 1, 2, 3, 4, 5].map((n) => (value + 0.1 * n).toFixed(4));
    const command = (count) =>
      medianOf(5, () => {
        const state = mkdtempSync(join(scratch, 'points-'));
        return stackwave(['sweep', FILTER, '--vary', `${name}=${values.slice(0, count)}`, '--state', state], 1);
      }).seconds;
    const library = medianOf(
      5,
      () => JSON.parse(timed(process.execPath, ['benchmarks/again.mjs', FILTER, name, ...values]).output),
      (ends) => ends.at(-1),
    );
    return Object.entries({ Command: [1, 2, 6].map(command), Library: [0, 1, 5].map((n) => library[n]) }).map(
      ([way, [one, two, six]]) => [way, name, one, one / (two - one), (5 * one) / (six - one)],
    );
  });
  printTable('The filter, solved again as a spacing grows in steps of 0.1 mm', [
    ['Through', 'Spacing', 'First solve, s', 'Over the second', 'Over the mean of the next five'],
    ...rows,
  ]);
}
