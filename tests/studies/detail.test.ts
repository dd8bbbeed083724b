// Figures must not depend on where a sweep's points fall.
import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { hertzOf, linspace } from '../../common/numbers.js';
import { converge, loadProject, parseProject, solve, sweep as vary } from '../../dist/index.js';
import { detailOf } from '../../rf/detail.js';
import { marginOf } from '../../rf/goals.js';
import { bandMetrics } from '../../rf/metrics.js';
import { decibels } from '../../rf/network.js';
import { housingModes } from '../../solver/green/housing-modes.js';
import { layoutOf, solveInDetail, solveLayout } from '../../studies/solve/solve.js';
import { engine, line, microstrip, projectOf, sweep, textOf, worstDifference } from '../support/boards.js';

const run = (name, set) => solve(loadProject(`tests/faults/${name}.yaml`), { set, threads: 1 });

test.each([201, 2])('a resonance between %i points has its true height and width', async (n) => {
  const { metrics, frequencies, warnings } = await run('resonance-stepped-over', { n });
  expect(frequencies).toEqual(linspace(2e9, 6e9, n));
  expect(warnings.join()).toMatch(/step over a peak of S21, of 0 dB at 4.08/);
  const [{ insertionLoss, lower, upper }] = metrics.bands;
  // It is lossless and symmetric. Its edges are checked by a solve at just those frequencies.
  expect(Math.abs(insertionLoss)).toBeLessThan(0.01);
  const layout = layoutOf(loadProject('tests/faults/resonance-stepped-over.yaml'));
  const { network } = await solveLayout(engine, { ...layout, frequencies: [2e9, lower, upper, 6e9] });
  for (const s of network.s.slice(1, 3)) expect(decibels(s[1][0])).toBeCloseTo(-3, 0);
});

test.each([{}, { g: 2.5, f0: '2 GHz', f1: '6 GHz', n: 5 }])(
  'a very sharp resonance keeps its sweep: %o',
  async (set) => {
    const [{ insertionLoss, centre }] = (await run('highq-no-convergence', set)).metrics.bands;
    expect(Math.abs(insertionLoss)).toBeLessThan(0.02);
    expect(Math.abs(centre / 4.089e9 - 1)).toBeLessThan(1e-3);
  },
);

test('a peak on the skirt of a band is listed', async () => {
  const { spurious } = (await run('lost-peak', { C: '3 pF' })).metrics;
  expect(Math.abs(spurious.level + 3.56)).toBeLessThan(0.3);
  expect(Math.abs(spurious.frequency / 1.435e9 - 1)).toBeLessThan(0.02);
});

test('the studies read goals between the points', async () => {
  const { data } = loadProject('tests/faults/resonance-stepped-over.yaml');
  const project = parseProject(
    JSON.stringify({ ...data, goals: [{ s: 'S21', from: '3 GHz', to: '5 GHz', below: -6 }] }),
  );
  const options = { set: { n: 3 }, threads: 1 };
  const { points } = await vary(project, { g: [0.5, 0.6] }, options);
  for (const { figures } of points) expect(figures['worst goal margin, dB']).toBeCloseTo(-6, 1);
  const { goals, headline, network } = await converge(project, options);
  expect([goals[0].verdict, network.frequencies]).toEqual(['missed', [2e9, 4e9, 6e9]]);
  expect(headline).toMatch(/^The goal is missed/);
});

test('three points give the zeros and margins of thousands, over several bands', async () => {
  const { shapes, ports } = line(1.8, 12);
  const board = { shapes: [...shapes, { layer: 'top', rect: [5, 0, 6, 15] }], ports };
  const layoutWith = (points) => layoutOf(projectOf({ ...board, sweep: sweep(0.1, 10, points) }));
  const few = detailOf(await solveInDetail(engine, layoutWith(3)));
  const { network: many } = await solveLayout(engine, layoutWith(4001));
  const [found, wanted] = [few, many].map((network) => bandMetrics(network).zeros);
  expect([found.length, wanted.length]).toEqual([2, 2]);
  for (const n of [0, 1]) expect(found[n].frequency / wanted[n].frequency).toBeCloseTo(1, 3);
  const goal = {
    entry: [1, 0],
    from: 0.99 * wanted[0].frequency,
    to: 1.01 * wanted[0].frequency,
    limit: -20,
    below: true,
  };
  expect(marginOf(few, goal)).toBeCloseTo(marginOf(many, goal), 1);
});

test("a point on a housing's mode is solved like its neighbours", async () => {
  const stack = [{ ground: 'lid' }, { dielectric: 'air', thickness: 4, er: 1 }, ...microstrip()];
  const text = textOf({ ...line(1.8, 24), version: 2, stack, box: { rect: [0, -12, 24, 16] }, sweep: sweep(7, 9, 3) });
  const layout = layoutOf(parseProject(text));
  const mode = hertzOf(housingModes(layout.stack, layout.box, 200)[0].k.re);
  const at = async (frequencies) => (await solveInDetail(engine, { ...layout, frequencies })).network.s;
  const [on, beside] = [await at([7e9, mode, 9e9]), await at([7e9, mode * (1 + 1e-5), 9e9])];
  expect(worstDifference(on, beside)).toBeLessThan(0.005);
  expect(worstDifference(await at([mode]), [on[1]])).toBeLessThan(0.05);
});

test('a zero is listed, and neither a ripple nor the valley between two resonances', () => {
  const frequencies = linspace(1e9, 5e9, 4001);
  const zerosOf = (through) => {
    const s = frequencies
      .map((hertz) => through(hertz / 1e9))
      .map((t) => [
        [complex(1), t],
        [t, complex(1)],
      ]);
    return bandMetrics({ frequencies, impedances: [50, 50], s }).zeros.map(({ frequency }) =>
      Math.round(frequency / 1e6),
    );
  };
  expect(zerosOf((f) => complex(f - 2.5, 0.002).scale(0.1))).toEqual([2500]);
  expect(zerosOf((f) => complex((f - 2.5) ** 2).scale(0.1))).toEqual([2500]);
  expect(zerosOf((f) => complex(0.01 + 0.001 * Math.sin(40 * f)))).toEqual([]);
  for (const other of [2.06, 4])
    expect(
      zerosOf((f) =>
        complex(f - 2, -1e-3)
          .mul(complex(f - other, -1e-3))
          .inv()
          .scale(1e-3 * (other - 2)),
      ),
    ).toEqual([]);
});
