import { expect, test } from 'vitest';
import { seededRandom } from '../../common/numbers.js';
import { engine } from '../support/boards.js';
import { LEAST, shrinks, spreadOf, stepsOf } from '../support/steadiness.js';

test.each([1, 4, 7, 10])(
  'random resonator %d of real copper moves by shrinking steps over four meshes',
  async (seed) => {
    const { frequency, q } = await stepsOf(engine, seededRandom(7919 * seed));
    expect([shrinks(frequency, LEAST.frequency), shrinks(q, LEAST.q)]).toEqual([true, true]);
    expect(Math.abs(frequency[2])).toBeLessThan(1e-3);
  },
);

test.each([2, 4, 9, 22])('symmetric board %d has equal entries, and the same S on any sweep', async (seed) => {
  const { sweeps, symmetry } = await spreadOf(engine, seededRandom(7919 * seed));
  expect(sweeps).toBeLessThan(1e-3);
  expect(symmetry).toBeLessThan(2e-3);
});
