// Each correction that docs/method.md lists must leave an answer that settles as the cells shrink.
import { expect, test } from 'vitest';
import { range } from '../../common/numbers.js';
import { powerLost } from '../../rf/network.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { COPPER, engine, line, lineOf, microstrip, projectOf, sweep } from '../support/boards.js';

const strip = { ...line(1.2, 8), sweep: sweep(4) };
const lossy = { ...strip, stack: microstrip(0.762, 3.2, COPPER) };
const lost = ({ network }) => powerLost(network.s[0], 0);
const reflected = ({ network }) => Math.hypot(...Object.values(network.s[0][0][0]));
const across = [
  [4, -1],
  [4, 1],
];

test.each([
  ["the rooftops' wave speed", strip, ({ network }) => lineOf(network.s[0]).turn.im, 3e-4],
  ["a feed's extrapolated impedance", strip, ({ feeds }) => feeds[0].impedance[0], 3e-4],
  ["a gap's own capacitance", { ...strip, lumped: [{ layer: 'top', across, c: '0.5 pF' }] }, reflected, 3e-3],
  ['the loss at the edges and faces of thin copper', lossy, lost, 0.01],
  ['the same in thick copper', { ...lossy, version: 2 }, lost, 0.01],
  [
    'the loss in the corners of a slot',
    { ...lossy, version: 2, sweep: sweep(0.5), shapes: [...strip.shapes, { layer: 'gnd', rect: [3.5, -2, 4.5, 2] }] },
    lost,
    0.01,
  ],
  [
    "a barrel's polygon",
    { ...strip, vias: [{ from: 'top', to: 'gnd', at: [4, 0], diameter: 0.5 }] },
    ({ network }) => Math.hypot(...Object.values(network.s[0][1][0])),
    4e-3,
  ],
])('%s has a limit', async (_, board, figureOf, last) => {
  const layout = layoutOf(projectOf(board));
  const found = [];
  for (const level of [0, 0.8, 1.6, 2.4])
    found.push(figureOf(await solveLayout(engine, { ...layout, refinement: { level, places: [] } })));
  const steps = range(3).map((n) => Math.abs(found[n + 1] / found[n] - 1));
  expect(steps[2]).toBeLessThan(last);
  expect(steps[2]).toBeLessThan(Math.max(steps[0], steps[1], last / 10));
});
