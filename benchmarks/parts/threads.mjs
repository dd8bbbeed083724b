import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { largeBoard, printTable, stackwave, write } from '../support.mjs';

export async function run() {
  const args = ['solve', write('large.yaml', largeBoard(24)), '--threads'];
  const [one, two] = ['1', '2'].map((count) => stackwave([...args, count], 5));
  const began = performance.now();
  await Promise.all(
    [1, 2].map(() => once(spawn(process.execPath, ['dist/cli.js', ...args, '1'], { stdio: 'ignore' }), 'exit')),
  );
  const separate = (2 * one.seconds) / ((performance.now() - began) / 1000);
  printTable('Threads', [
    ['Unknowns', 'One, s', 'Two, s', 'Gain', 'Gain of two separate runs', 'Share'],
    [one.unknowns, one.seconds, two.seconds, one.seconds / two.seconds, separate, one.seconds / two.seconds / separate],
  ]);
}
