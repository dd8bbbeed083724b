import { expect, test } from 'vitest';
import { range } from '../../common/numbers.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, microstrip, projectOf, sweep, worstDifference } from '../support/boards.js';

test('eight lines side by side need few vectors, and their sweep agrees with a solve of one point', async () => {
  const lows = range(8).map((n) => 3 * n);
  const layout = layoutOf(
    projectOf({
      stack: microstrip(0.762, 3.2),
      shapes: lows.map((y) => ({ layer: 'top', rect: [0, y, 20, y + 1.8] })),
      ports: lows.flatMap((y) => [0, 20].map((x) => ({ layer: 'top', at: [x, y + 0.9] }))),
      sweep: sweep(1, 5, 21),
    }),
  );
  const { bands, network } = await solveLayout(engine, layout, undefined, { between: true });
  // Corrections that repeat each other would give false resonances, which draw in over 400.
  expect(bands.map(({ vectors }) => vectors.length < 220)).toEqual([true]);
  const alone = await solveLayout(engine, { ...layout, frequencies: [5e9] });
  expect(worstDifference(network.s.slice(-1), alone.network.s)).toBeLessThan(0.002);
});
