import { expect, test } from 'vitest';
import { range } from '../../common/numbers.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { loadProject } from '../../node/files.js';
import { costOfMatrices } from '../../solver/analysis/cost.js';
import { preparePreview } from '../../studies/optimise/preview.js';
import { layoutOf, solveLayout, solveModes } from '../../studies/solve/solve.js';
import { COPPER, engine, line, microstrip, projectOf, sweep, worstDifference } from '../support/boards.js';

/** A line over a slot and beside unlike resonators, some of them grounded. */
const board = (frequencies, copper = {}) => ({
  version: 2,
  stack: microstrip(0.762, 3.2, copper),
  ports: line(1.8, 80).ports,
  shapes: [
    ...line(1.8, 80).shapes,
    ...range(6).map((n) => ({
      layer: 'top',
      part: 'folded-sir',
      with: { l2: 9.25 + 0.05 * n },
      move: [8 + 12 * n, 1.3],
    })),
    ...range(3).map((n) => ({ layer: 'top', rect: [4 + 26 * n, -3, 23 + 26.3 * n, -1.6] })),
    ...[25, 52].map((x) => ({ layer: 'gnd', part: 'u-slot', move: [x, 0] })),
  ],
  vias: range(3).map((n) => ({ from: 'top', to: 'gnd', at: [4.7 + 26 * n, -2.3], diameter: 0.6 })),
  sweep: frequencies,
});

test.each([
  ['at high Q', board(sweep(2.3, 2.7, 201))],
  ['at low frequency', board(sweep(0.001, 0.01, 5), COPPER)],
])('a multipole solve with slots and vias agrees with the dense one %s', async (_, given) => {
  const layout = layoutOf(projectOf(given));
  const mesh = meshLayout(layout);
  expect(costOfMatrices(layout, mesh, 'compressed').partition.far.length).toBeGreaterThan(50);
  const dense = await solveLayout(engine, layout, mesh, { storage: 'dense' });
  const multipole = await solveLayout(engine, layout, mesh, { storage: 'compressed' });
  expect(worstDifference(dense.network.s, multipole.network.s)).toBeLessThan(0.002);
});

test('modes are found through the multipole matrices', async () => {
  const layout = layoutOf(projectOf({ ...board(sweep(2.45, 2.6, 2)), ports: [] }));
  const dense = await solveModes(engine, layout, undefined, { storage: 'dense' });
  const { modes } = await solveModes(engine, layout, undefined, { storage: 'compressed' });
  expect(modes.length).toBeGreaterThan(3);
  expect(modes.map(({ frequency }) => frequency / 1e9)).toEqual(
    dense.modes.map(({ frequency }) => expect.closeTo(frequency / 1e9, 3)),
  );
});

test('a preview follows a move of 2 % that changes the response much', async () => {
  const [project, settings] = [loadProject('examples/dual-band-filter-start.yaml'), { mesh: 'coarse' }];
  const base = await solveLayout(engine, layoutOf(project, settings));
  const value = 1.02 * project.data.parameters.side14;
  const preview = await preparePreview(engine, base, project, 'side14', settings);
  const layout = layoutOf(project, settings, { side14: value });
  const { s } = (await solveLayout(engine, layout, meshLayout(layout, 'coarse', base.mesh))).network;
  expect(worstDifference(base.network.s, s)).toBeGreaterThan(0.3);
  expect(worstDifference(preview(value).s, s)).toBeLessThan(0.03);
  expect(preview(2 * value)).toBeUndefined();
});
