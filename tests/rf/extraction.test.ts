import { expect, test } from 'vitest';
import { complex, polar } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { linspace, range, seededRandom } from '../../common/numbers.js';
import { extractFolded } from '../../rf/filters/extract.js';
import { couplingMatrixOf } from '../../rf/filters/folded.js';
import { synthesise } from '../../rf/filters/synthesis.js';

/** Series resonators, each with its own reactance slope, between two lengths of lossy cable. */
function measured({ frequencies, couplings, qe, q }, points, delays, noise = () => 0) {
  const n = frequencies.length;
  const s = points.map((f) => {
    const z = Matrix.from(n, n, (i, j) =>
      i === j
        ? complex(1 / q + +(i === 0) / qe[0] + +(i === n - 1) / qe[1], f / frequencies[i] - frequencies[i] / f)
        : complex(0, -(couplings[`${Math.min(i, j) + 1}-${Math.max(i, j) + 1}`] ?? 0)),
    ).inverse();
    return range(2).map((a) =>
      range(2).map((b) =>
        z
          .get(a * (n - 1), b * (n - 1))
          .scale(-2 / Math.sqrt(qe[a] * qe[b]))
          .plus(+(a === b))
          .mul(polar(0.97, -2 * Math.PI * f * (delays[a] + delays[b])))
          .add(complex(noise(), noise())),
      ),
    );
  });
  return { frequencies: points, impedances: [50, 50], s };
}

function builtFilter(random, order, center = 2.4e9) {
  const fraction = 0.02 + 0.05 * random();
  const off = (share) => 1 + share * (2 * random() - 1);
  const zero = order >= 4 && order % 2 === 0 ? 1.8 : undefined;
  const { couplings, qe } = synthesise({ order, center, bandwidth: fraction * center, returnLoss: 20, zero });
  return {
    frequencies: range(order).map(() => center * off(0.25 * fraction)),
    couplings: Object.fromEntries(Object.entries(couplings).map(([pair, k]) => [pair, k * off(0.1)])),
    qe: [qe * off(0.15), qe * off(0.15)],
    q: 150 + 200 * random(),
  };
}

test.each(range(Number(process.env.FILTERS ?? 8)))(
  'a detuned, lossy filter behind unknown cables is recovered: %i',
  (seed) => {
    const random = seededRandom(seed);
    const order = 2 + (seed % 8);
    const truth = builtFilter(random, order);
    const network = measured(
      truth,
      linspace(2e9, 2.8e9, 801),
      [2e-9 * random(), 0.3e-9 * random()],
      () => 1e-3 * (random() - 0.5),
    );
    const found = couplingMatrixOf(extractFolded(network, order).model);
    for (const [pair, k] of Object.entries(found.couplings))
      expect(Math.abs(k - (truth.couplings[pair] ?? 0)), pair).toBeLessThan(1e-3);
    for (const [i, f] of found.frequencies.entries()) expect(Math.abs(f / truth.frequencies[i] - 1)).toBeLessThan(7e-4);
    for (const ratio of [found.qe[0] / truth.qe[0], found.qe[1] / truth.qe[1], found.q / truth.q])
      expect(Math.abs(ratio - 1)).toBeLessThan(0.05);
  },
);

test('a wrong order is refused, with the right one', () => {
  const network = measured(builtFilter(seededRandom(1), 4), linspace(2e9, 2.8e9, 401), [1e-10, 2e-10]);
  expect(() => extractFolded(network, 3)).toThrow(/fit poorly.*--order 4/);
  expect(() => extractFolded(network, 5)).toThrow(/--order 4/);
});

test('one band of two is chosen by its number', () => {
  const truths = [2.4e9, 5.2e9].map((center) => builtFilter(seededRandom(2), 3, center));
  const [low, high] = [linspace(2e9, 3e9, 301), linspace(4.4e9, 6e9, 301)].map((points, b) =>
    measured(truths[b], points, [0, 0]),
  );
  const network = { ...low, frequencies: [...low.frequencies, ...high.frequencies], s: [...low.s, ...high.s] };
  expect(() => extractFolded(network, 3)).toThrow(/--band/);
  expect(couplingMatrixOf(extractFolded(network, 3, 2).model).frequencies[0] / truths[1].frequencies[0]).toBeCloseTo(
    1,
    4,
  );
});
