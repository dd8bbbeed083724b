import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { wavenumber } from '../../common/numbers.js';
import { parseProject } from '../../geometry/project/project.js';
import { realLine } from '../../studies/solve/real-lines.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { COPPER, engine, line, lineOf, microstrip, modesOf, percentOff, solve, sweep, z } from '../support/boards.js';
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
