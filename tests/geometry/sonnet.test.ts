import { expect, test } from 'vitest';
import { importSonnet } from '../../geometry/formats/sonnet/import.js';
import { parseProject } from '../../geometry/project/project.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, z } from '../support/boards.js';
import { SONNET } from '../support/samples.js';

const projectFrom = (text) => parseProject(importSonnet(text, 'a.son').text);

test('the box, covers, layers, metal, via, ports, plane and sweep come across, with y turned over', async () => {
  const project = projectFrom(SONNET);
  expect(project.data).toMatchObject({
    box: { rect: [0, 0, 20, 12] },
    stack: [
      { ground: 'lid' },
      { thickness: 3, er: 1 },
      { conductivity: 5.8e7, thickness: 0.035, thick: false },
      { thickness: 0.5, er: 3.55, tand: 0.002 },
      { ground: 'floor' },
    ],
    // The stub's side moves onto the grid, as Sonnet has it.
    shapes: [{ rect: [0, 2.9, 20, 4] }, { rect: [9.5, 4, 10.5, 10] }],
    vias: [{ from: 'level 0', to: 'floor', at: [10, 9.6] }],
    ports: [
      { at: [0, 3.45], shift: 2 },
      { at: [20, 3.45], impedance: 75 },
    ],
    sweep: { start: '1 GHz', stop: '5 GHz', points: 9 },
  });
  const { s } = (await solveLayout(engine, layoutOf(project))).network;
  // A shorted stub blocks low frequencies, and passes as it nears a quarter wave.
  expect([z(s[0][1][0]).abs() < 0.5, z(s[8][1][0]).abs() > 0.9]).toEqual([true, true]);
});

test('lengths in mils, a byte order mark and Windows line ends', () => {
  expect(projectFrom(`\ufeff${SONNET.replace('LNG MM', 'LNG MIL').replaceAll('\n', '\r\n')}`).data).toMatchObject({
    units: 'mil',
    box: { rect: [0, 0, 20, 12] },
  });
});

test.each([
  ['DRP1 LEFT FIX 2', 'SYM', /off the line of symmetry/],
  ['0.5 3.55 1 ', '0.5 3.55 4 ', /:19: a magnetic layer/],
  ['1 NOR 58000000 0 0.035', '1 RES 50', /:15: the metal "Copper", of the type RES/],
  ['POR1 BOX', 'POR1 AGND', /:20: a port of the type AGND/],
  ['2 75 0 0 0', '2 75 10 0 0', /a port with reactance/],
  ['VIA POLYGON', 'BRI POLY', /a dielectric brick/],
  ['DRP1 LEFT FIX 2', 'NEWTHING 1', /the statement NEWTHING/],
  ['END GEO', '', /cut off/],
])('what is not modelled is refused by name: %s as %s', (from, to, message) => {
  expect(() => importSonnet(SONNET.replace(from, to), 'a.son')).toThrow(message);
});
