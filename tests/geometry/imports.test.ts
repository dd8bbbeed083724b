// Other programs' files that once gave a wrong answer in silence.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { artworkOf } from '../../geometry/formats/export.js';
import { exportNotes } from '../../geometry/formats/fab/layers.js';
import { importKicad } from '../../geometry/formats/kicad/import.js';
import { parsePartValue } from '../../geometry/formats/kicad/values.js';
import { importSonnet } from '../../geometry/formats/sonnet/import.js';
import { parseProject } from '../../geometry/project/project.js';
import { loadProject } from '../../node/files.js';
import { decibels } from '../../rf/network.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, sweep } from '../support/boards.js';

const path = (name) => `tests/faults/imports/${name}`;
const drawn = (name) => layoutOf(loadProject(path(`${name}.yaml`)));
function kicad(name, ports, gigahertz = 3, more = {}) {
  const board = readFileSync(path(`${name}.kicad_pcb`));
  const { text, files, notes } = importKicad(board, name, 'a', { ports, sweep: sweep(gigahertz), ...more });
  return { layout: layoutOf(parseProject(text, 'a.yaml', files)), notes: notes.join('\n') };
}
function sonnet(name) {
  const { text, notes } = importSonnet(readFileSync(path(`sonnet-${name}.son`)), name);
  return { project: parseProject(text), notes: notes.join('\n') };
}
const levelOf = async (layout, port) => decibels((await solveLayout(engine, layout)).network.s[0][port][0]);
const BOTH = ['J1', 'J2'];

test.each([
  ['kicad-drawn-ground', BOTH, 3, -0.3],
  ['kicad-empty-zone', BOTH, 3, -0.3],
  ['kicad-notch-under-port', BOTH, 3, -0.31],
  ['kicad-port-cuts-own-net', ['U1', 'J1'], 1, -0.3],
  ['kicad-port-faces-inward', BOTH, 2, -1.06],
  ['kicad-series-part', BOTH, 3, -0.31],
  ['kicad-stacked-vias', ['J1', '28.2,10'], 3, -0.58],
  ['kicad10-backdrill', ['J1', '28.2,10'], 3, -0.58],
])('%s passes its signal', async (name, ports, gigahertz, level) =>
  expect(await levelOf(kicad(name, ports, gigahertz).layout, 1)).toBeCloseTo(level, 1),
);

test('a through-hole pin feeds a patch from behind', async () =>
  expect(await levelOf(kicad('kicad-probe-fed-patch', ['J1'], 2.35).layout, 0)).toBeLessThan(-17));

test('a port lies on the track and not on the plane over it, and has the pours beside it', async () => {
  const buried = kicad('kicad-port-on-plane', ['5,10', '25,10'], 3, { crop: [5, 5, 25, 15] });
  for (const [{ layout }, ohms] of [
    [buried, 50.4],
    [kicad('kicad-rounded-pour-feed', BOTH), 51.6],
  ])
    expect(Math.abs((await solveLayout(engine, layout)).feeds[0].impedance[0] - ohms)).toBeLessThan(1);
});

test('the track between two parts is kept, and their values can be given or taken away', async () => {
  const { layout, notes } = kicad('kicad-between-series-parts', BOTH);
  expect([layout.pieces[0].length, notes]).toEqual([3, expect.stringMatching(/no model.*C1, C2/)]);
  const fitted = kicad('kicad-between-series-parts', BOTH, 3, { parts: { C1: '100pF', C2: '100pF' } });
  expect(await levelOf(fitted.layout, 1)).toBeGreaterThan(-1);
  expect(await levelOf(kicad('kicad-series-part', BOTH, 3, { omit: ['R1'] }).layout, 1)).toBeLessThan(-30);
});

test('a stub that ends on a pour keeps the via that shorts it, and no other', () => {
  const { layout, notes } = kicad('kicad-shorted-stub-keeps-board', ['J1']);
  expect([layout.vias.length, notes]).toEqual([1, expect.not.stringMatching(/assumed along/)]);
});

test('an unknown key that moves copper is refused by name', () =>
  expect(() => kicad('kicad-newer-transform', ['0,10', '30,10'])).toThrow(/"transform".*20260623/));

test.each([
  ['4k7', 'R1', 'r', 4700],
  ['1n', 'C1', 'c', 1e-9],
  ['100nF/50V', 'C1', 'c', 1e-7],
  ['2p2', 'C1', 'c', 2.2e-12],
  ['3.3nH', 'L1', 'l', 3.3e-9],
])('%s on %s is read', (text, reference, kind, value) => {
  const read = parsePartValue(text, reference);
  expect([read.kind, read.value / value]).toEqual([kind, expect.closeTo(1, 9)]);
});

test("Sonnet's disabled sweeps, own planes, labels and via metals", () => {
  expect(sonnet('disabled-sweep').project.data.sweep).toEqual({ start: '2 GHz', stop: '3 GHz', points: 11 });
  expect(sonnet('own-plane').project.data.ports.map(({ shift }) => shift)).toEqual([6, 6]);
  expect(sonnet('user-dat').project.data.shapes).toHaveLength(1);
  expect(sonnet('via-metal').notes).toContain('"Paste"');
  expect(() => sonnet('thick-down')).toThrow(/TDWN/);
});

test("Sonnet's via from the ground up shorts its stub", async () => {
  const { network } = await solveLayout(engine, layoutOf(sonnet('via-from-ground').project));
  expect(decibels(network.s[0][1][0])).toBeCloseTo(-1.43, 1);
});

test("Sonnet's symmetry mirrors the upper half, and takes no notice of the lower", () => {
  const whole = readFileSync(path('sonnet-own-plane.son'), 'utf8');
  const lopsided = whole.replace('BOX 1', 'SYM\nBOX 1').replaceAll(/ 5\.5$/gm, ' 7');
  expect(lopsided).toContain('20 7');
  const [wanted, found] = [whole, lopsided].map((text) => parseProject(importSonnet(text, 'a.son').text).data);
  expect([found.shapes, found.ports]).toEqual([wanted.shapes, wanted.ports]);
});

test("a Gerber's outline is no copper, and its scale is not passed over", () => {
  expect(drawn('gerber-profile').pieces[0]).toHaveLength(2);
  expect(() => drawn('gerber-scale-ten')).toThrow(/SFA10B10/);
});

test('a lid is no layer of the board, and a blind via is named', () => {
  const files = artworkOf(drawn('export-lid'), 1e-3, false);
  expect([files['-top.gbr'], files['.kicad_mod']]).toEqual([
    expect.stringContaining('Copper,L1,Top'),
    expect.not.stringContaining('In1.Cu'),
  ]);
  expect(exportNotes(drawn('export-blind-via')).join()).toContain('blind');
});
