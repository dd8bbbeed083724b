import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ETA0, greatest, least, MU0, range, wavenumber } from '../../common/numbers.js';
import { parseProject } from '../../geometry/project/project.js';
import { magnitude, powerLost } from '../../rf/network.js';
import { realLine } from '../../studies/solve/real-lines.js';
import { layoutOf, solveLayout, solveModes } from '../../studies/solve/solve.js';
import {
  COPPER,
  engine,
  line,
  lineOf,
  microstrip,
  modesOf,
  percentOff,
  projectOf,
  solve,
  sweep,
  z,
} from '../support/boards.js';
import { coplanarMode, pairModes } from '../support/finite-differences.js';

const HERTZ = 2e7;
const permittivityOf = (turn, millimetres) => (turn.im / (1e-3 * millimetres * wavenumber(HERTZ))) ** 2;

test.each([
  ['a wide gap', { w: 1, gap: 0.3, t: 0.035, h: 0.762, er: 3.2 }],
  ['a gap of a third of the thickness', { w: 0.3, gap: 0.0234, t: 0.07, h: 0.762, er: 3.2 }],
  ['a thin board', { w: 0.2, gap: 0.05, t: 0.035, h: 0.2, er: 4.2 }],
  ['the lower face', { w: 0.2, gap: 0.0117, t: 0.035, h: 0.3, er: 4.2 }, true],
  ['a mask', { w: 0.3, gap: 0.1, t: 0.035, h: 0.3, er: 4.2, mask: { thickness: 0.02, er: 3.6 } }],
  ['an inner layer', { w: 0.2, gap: 0.1, t: 0.035, h: 0.2, er: 4.2, cover: { thickness: 0.2, er: 4 } }],
])('a thick pair with %s has the modes of its cross-section', async (_, section, flipped) => {
  const { w, gap, t, h, er, mask, cover } = section;
  const stack = [
    ...(cover ? [{ ground: 'lid' }] : []),
    ...(mask || cover ? [{ dielectric: 'coat', ...(mask ?? cover) }] : []),
    ...microstrip(h, er, { conductivity: 1e15, thickness: t }),
  ];
  const centres = [1, -1].map((side) => (side * (gap + w)) / 2);
  const { network } = await solve({
    version: 2,
    stack: flipped ? stack.toReversed() : stack,
    shapes: centres.map((y) => ({ layer: 'top', rect: [0, y - w / 2, 12, y + w / 2] })),
    ports: centres.flatMap((y) => [0, 12].map((x) => ({ layer: 'top', at: [x, y] }))),
    sweep: sweep(HERTZ / 1e9),
  });
  const [[s], wanted] = [network.s, pairModes(section)];
  [1, -1].forEach((sign, n) => {
    const { impedance, turn } = lineOf([0, 1].map((port) => [z(s[port][0]).add(z(s[port + 2][0]).scale(sign))]));
    expect(percentOff(impedance, wanted[n].impedance)).toBeLessThan(2);
    expect(percentOff(permittivityOf(turn, 12), wanted[n].effectivePermittivity)).toBeLessThan(2);
  });
});

test('slots in a thick ground have the mode of their cross-section', async () => {
  const section = { w: 0.6, gap: 0.1, t: 0.07, h: 0.8, er: 4.2 };
  const { feeds } = await solve({
    version: 2,
    stack: [
      { ground: 'top', conductivity: 1e15, thickness: section.t },
      { dielectric: 'core', thickness: 0.8, er: 4.2 },
    ],
    shapes: [0.3, -0.4].map((y) => ({ layer: 'top', rect: [0, y, 10, y + 0.1] })),
    ports: [0, 10].map((x) => ({ layer: 'top', at: [x, 0], coplanar: true })),
    sweep: sweep(0.3),
  });
  const [thick, thin] = [section, { ...section, t: 0 }].map(coplanarMode);
  expect(percentOff(thin.impedance, thick.impedance)).toBeGreaterThan(8);
  expect(percentOff(feeds[0].impedance[0], thick.impedance)).toBeLessThan(2);
  expect(percentOff(feeds[0].effectivePermittivity[0], thick.effectivePermittivity)).toBeLessThan(2);
});

test.each([0.2, 1.8])("the calculator's %d mm line of real copper is the solver's", async (w) => {
  const { feeds } = await solve({
    version: 2,
    stack: microstrip(0.762, 3.2, { ...COPPER, conductivity: 1e15 }),
    ...line(w, 6),
    sweep: sweep(0.1),
    mesh: 'fine',
  });
  const wanted = realLine(w, 0.762, 3.2, 0.035);
  expect(percentOff(feeds[0].impedance[0], wanted.impedance)).toBeLessThan(0.5);
  expect(percentOff(feeds[0].effectivePermittivity[0], wanted.effectivePermittivity)).toBeLessThan(0.5);
});

test('a version 1 file stays thin, and is told once by how much, unless it says', async () => {
  const run = (version, more) =>
    modesOf({
      version,
      stack: microstrip(0.762, 3.2, { ...COPPER, ...more }),
      shapes: line(0.7, 30).shapes,
      sweep: sweep(2, 4, 2),
    });
  const [unsaid, thin, thick] = [await run(1), await run(1, { thick: false }), await run(2)];
  expect(unsaid.modes[0].frequency).toBe(thin.modes[0].frequency);
  expect([thin.warnings, thick.warnings, unsaid.warnings.length]).toEqual([[], [], 1]);
  const said = Number(/up by about ([\d.]+) %.*version: 2/.exec(unsaid.warnings[0])[1]);
  expect(percentOff(said, percentOff(thick.modes[0].frequency, thin.modes[0].frequency))).toBeLessThan(30);
});

test('a thick line matches boundary elements on its real walls', async () => {
  const { network } = await solveLayout(
    engine,
    layoutOf(parseProject(readFileSync('tests/reference/thick-line.yaml'))),
  );
  expect(percentOff(lineOf(network.s[0]).impedance, 63.49)).toBeLessThan(0.45);
});

test('a thick hairpin resonates where openEMS has it on the real walls', async () => {
  const outline = [0, 0, 1.2, 0, 1.2, 3.6, 0.8, 3.6, 0.8, 0.4, 0.4, 0.4, 0.4, 3.6, 0, 3.6];
  for (const [mesh, limit] of Object.entries({ normal: 0.5, fine: 0.25 })) {
    const { modes } = await modesOf({
      version: 2,
      stack: [{ metal: 'top', conductivity: 5.8e11, thickness: 0.07 }, ...microstrip(0.254, 3.66).slice(1)],
      shapes: [{ layer: 'top', polygon: range(8).map((n) => outline.slice(2 * n, 2 * n + 2)) }],
      sweep: sweep(9, 17, 2),
      mesh,
    });
    expect(percentOff(modes[0].frequency, 13.35e9)).toBeLessThan(limit);
  }
});

const THIN_BOARD = microstrip(0.1, 3.66, COPPER, { tand: 0.0037 });
const hairpin = (mitre) => ({ part: 'hairpin', with: { w: 0.2, gap: 0.3, length: 1.7, mitre } });
const arc = (r) => range(25).map((n) => [r * Math.cos(0.22 * n), r * Math.sin(0.22 * n)]);

test.each([
  ['square corners', THIN_BOARD, hairpin(0), 0.05],
  ['mitres', THIN_BOARD, hairpin(0.6), 0.05],
  ['a curve', THIN_BOARD, { polygon: [...arc(0.75), ...arc(0.55).reverse()] }, 0.05],
  ['a mask', [{ dielectric: 'mask', thickness: 0.02, er: 3.6 }, ...THIN_BOARD], hairpin(0), 0.05],
  ['a cover', [{ ground: 'lid' }, { dielectric: 'cover', thickness: 0.15, er: 3.3 }, ...THIN_BOARD], hairpin(0), 0.05],
  [
    'a slot for its line',
    [
      { ground: 'top', ...COPPER },
      { dielectric: 'core', thickness: 0.2, er: 10 },
    ],
    { part: 'hairpin', with: { w: 0.1, gap: 0.1, length: 1.7, mitre: 0 } },
    0.1,
  ],
])('a thick resonator with %s settles as its cells shrink past the thickness', async (_, stack, shape, limit) => {
  const layout = layoutOf(
    projectOf({ version: 2, stack, shapes: [{ layer: 'top', ...shape }], sweep: sweep(18, 30, 2) }),
  );
  const found = [];
  for (const level of [1.2, 1.8, 2.4])
    found.push((await solveModes(engine, { ...layout, refinement: { level, places: [] } })).modes[0]);
  const spread = (key) => percentOff(greatest(found.map((mode) => mode[key])), least(found.map((mode) => mode[key])));
  expect(spread('frequency')).toBeLessThan(limit);
  expect(spread('q')).toBeLessThan(3);
});

test("a thick line loses what Wheeler's rule gives on its real section, however fine its cells", async () => {
  const [w, h, t, step, hertz] = [0.2, 0.2, 0.035, 2e-4, 2e9];
  const inAir = (d) => realLine(w - 2 * d, h + d, 1, t - 2 * d).impedance;
  const wanted = (Math.sqrt((Math.PI * hertz * MU0) / 5.8e9) * (inAir(step) - inAir(-step))) / (2e-3 * step * ETA0);
  const stack = [{ metal: 'top', conductivity: 5.8e9, thickness: t }, ...microstrip(h, 3.66).slice(1)];
  const layout = layoutOf(projectOf({ version: 2, stack, ...line(w, 2), sweep: sweep(hertz / 1e9) }));
  for (const level of [0, 1.5, 3]) {
    const { network } = await solveLayout(engine, { ...layout, refinement: { level, places: [] } });
    // So short a line is a resistor in series with the load.
    const ohms = (50 * powerLost(network.s[0], 0)) / magnitude(network.s[0][1][0]) ** 2;
    expect(percentOff(ohms / 2e-3, wanted)).toBeLessThan(6);
  }
});

test('copper that is much thicker than its board is warned of', async () => {
  const warningsOn = async (h) =>
    (await solve({ version: 2, stack: microstrip(h, 3.4, COPPER), ...line(0.06, 1) })).warnings;
  expect(await warningsOn(0.025)).toEqual([]);
  expect(await warningsOn(0.012)).toEqual([expect.stringMatching(/"top" is much thicker/)]);
});
