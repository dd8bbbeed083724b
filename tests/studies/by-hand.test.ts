// The steps of a filter by hand, each checked by a solve of its own.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseProject } from '../../geometry/project/project.js';
import { traceGrid } from '../../studies/coupling/grid.js';
import { findPairs } from '../../studies/coupling/pairs.js';
import { tuneToGoals } from '../../studies/optimise/tune.js';
import { dimensionsOf } from '../../studies/report/sizes.js';
import { layoutOf, solveModes } from '../../studies/solve/solve.js';
import { sweepParameters } from '../../studies/solve/sweep.js';
import { engine, percentOff } from '../support/boards.js';

const textOf = (name) => readFileSync(`examples/${name}.yaml`, 'utf8');
const example = (name) => parseProject(textOf(name));

test('tuning puts the modes of a folded resonator on both bands', async () => {
  const project = example('resonator');
  const { values, met } = await tuneToGoals(engine, project, { rounds: 8 });
  const { modes } = await solveModes(engine, layoutOf(project, { set: values }));
  expect(met).toBe(true);
  expect(Math.max(percentOff(modes[0].frequency, 2442e6), percentOff(modes[1].frequency, 5250e6))).toBeLessThan(0.08);
  await expect(
    tuneToGoals(engine, parseProject(textOf('resonator').replace('mode: 2', 'mode: 3')), { rounds: 1 }),
  ).rejects.toThrow(/no mode 3/);
});

test('two sizes give each band its own coupling', async () => {
  const project = example('pair-aperture');
  const vary = [
    { name: 'dy', values: [2.5, 4] },
    { name: 'ax', values: [3.6, 4.4] },
  ];
  const { target } = await traceGrid(engine, project, vary, { target: [-0.045, -0.04] });
  const [dy, ax] = target.values;
  const { pairs } = findPairs(await solveModes(engine, layoutOf(project, { set: { dy, ax } })));
  expect(Math.max(percentOff(pairs[0].k, -0.045), percentOff(pairs[1].k, -0.04))).toBeLessThan(2);
  expect((await traceGrid(engine, project, vary, { target: [-0.09, -0.09] })).missed).toMatch(/dy above 4/);
});

test("a sweep fits each slot's LC, which rings at its notch", async () => {
  const { points } = await sweepParameters(engine, example('u-slot'), [{ name: 'la', values: [3.5, 4] }], {
    fitLc: true,
  });
  for (const { figures } of points)
    expect(
      percentOff(
        1 / (2 * Math.PI * Math.sqrt(1e-21 * figures['L, nH'] * figures['C, pF'])),
        1e6 * figures['first zero, MHz'],
      ),
    ).toBeLessThan(0.5);
  expect(points[1].figures['L, nH']).toBeGreaterThan(points[0].figures['L, nH']);
});

test.each(['dual-band-filter-dgs', 'quarter-wave-filter'])(
  'the drawing of %s shows every size that is tuned',
  (name) => {
    const project = example(name);
    const sizes = Object.keys(project.data.tune).map((own) => [own, project.data.parameters[own]]);
    const found = dimensionsOf(project, layoutOf(project), {}, sizes);
    expect(found.map(({ label }) => label.split(' ')[0])).toEqual(sizes.map(([own]) => own));
  },
);
