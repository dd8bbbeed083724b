// Random boards of real copper: do their steps shrink, and is their S the same for any sweep and any mirror image?
import { seededRandom } from '../common/numbers.js';
import { createEngine } from '../node/threads.js';
import { LEAST, shrinks, spreadOf, stepsOf } from '../tests/support/steadiness.js';

const engine = createEngine(false);
const [first, count] = [Number(process.env.FIRST ?? 1), Number(process.env.BOARDS ?? 200)];
const [series, spreads] = [[], []];
for (let seed = first; seed < first + count; seed++) {
  const [steps, spread] = [
    await stepsOf(engine, seededRandom(7919 * seed)),
    await spreadOf(engine, seededRandom(7919 * seed)),
  ];
  if (steps) series.push(steps);
  spreads.push(spread);
  if (process.env.VERBOSE)
    console.log(
      seed,
      JSON.stringify({ ...steps, ...spread }, (_, x) => x?.toExponential?.(1) ?? x),
    );
}
for (const key of ['frequency', 'q']) {
  const shrinking = series.filter((steps) => shrinks(steps[key], LEAST[key])).length;
  const last = 100 * Math.max(...series.map((steps) => Math.abs(steps[key][2])));
  console.log(
    `Steps in ${key} shrink on ${shrinking} of ${series.length} boards. The last is at most ${last.toPrecision(2)} %.`,
  );
}
for (const key of ['sweeps', 'symmetry'])
  console.log(
    `Largest ΔS by ${key}, on ${count} boards: ${Math.max(...spreads.map((own) => own[key])).toPrecision(2)}.`,
  );
