import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseProject } from '../../geometry/project/project.js';
import { loadProject } from '../../node/files.js';
import { lossBudget, radiationPattern } from '../../studies/solve/pattern.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, percentOff, z } from '../support/boards.js';

const DIPOLE = readFileSync('tests/reference/dipole.yaml', 'utf8');
const total = ({ space, surfaceWave, conductor, dielectric, lumped }) =>
  space + surfaceWave + conductor + dielectric + lumped;

test('a dipole has the directivity of a sinusoidal current, and a slot is its dual by Babinet', async () => {
  const projects = [DIPOLE, DIPOLE.replace('metal: top', 'ground: top')].map((text) => parseProject(text));
  const [strip, slot] = [
    await radiationPattern(engine, projects[0], 2.95e9),
    await radiationPattern(engine, projects[1], 2.95e9),
  ];
  expect(strip.directivity).toBeCloseTo(2.12, 1);
  expect(slot.directivity).toBeCloseTo(strip.directivity, 2);
  // The two polarisations change places.
  const [theta, phi] = [9, 6];
  expect(percentOff(slot.grid.alongPhi[theta][phi], strip.grid.alongTheta[theta][phi])).toBeLessThan(1);
  expect(percentOff(slot.grid.alongTheta[theta][phi], strip.grid.alongPhi[theta][phi])).toBeLessThan(1);
  const ohms = [];
  for (const project of projects) {
    const s11 = z((await solveLayout(engine, layoutOf(project))).network.s[0][0][0]);
    ohms.push(s11.plus(1).div(s11.scale(-1).plus(1)).scale(50));
  }
  expect(
    ohms[0]
      .mul(ohms[1])
      .scale(4 / 376.73 ** 2)
      .plus(-1)
      .abs(),
  ).toBeLessThan(0.01);
});

test('a short printed dipole shares its power with the surface wave as a Hertzian one does', async () => {
  const { directivity, power } = await radiationPattern(
    engine,
    loadProject('tests/reference/printed-dipole.yaml'),
    1e10,
  );
  expect(directivity).toBeCloseTo(6.39, 1);
  expect(Math.abs(power.surfaceWave / (power.surfaceWave + power.space) - 0.46)).toBeLessThan(0.01);
  expect(power.below).toBe(0);
});

test.each([
  ['patch-antenna', 5.8e9],
  ['u-slot', 10e9],
  ['quarter-wave', 0],
])('the losses of %s add up to what its ports accept', async (name, hertz) => {
  const layout = layoutOf(loadProject(`examples/${name}.yaml`));
  const solved = await solveLayout(engine, layout);
  const lost = solved.network.s.map((s) => 1 - s.reduce((all, [own]) => all + z(own).abs() ** 2, 0));
  const at = hertz || solved.network.frequencies[lost.indexOf(Math.max(...lost))];
  const { power } = await radiationPattern(engine, loadProject(`examples/${name}.yaml`), at);
  expect(power.accepted).toBeGreaterThan(0.02);
  expect(percentOff(total(power), power.accepted)).toBeLessThan(1);
});

test('a budget over the sweep names each conductor and dielectric', async () => {
  const solved = await solveLayout(engine, layoutOf(loadProject('examples/u-slot.yaml'), { mesh: 'coarse' }));
  const { power, warnings } = await lossBudget(engine, solved, 0);
  expect([Object.keys(power[0].conductors), Object.keys(power[0].dielectrics), warnings]).toEqual([
    ['top', 'gnd'],
    ['core'],
    [],
  ]);
  for (const own of power) expect(Math.abs(total(own) - own.accepted)).toBeLessThan(0.003);
});
