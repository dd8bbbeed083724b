import { expect, test } from 'vitest';
import { Cursor } from '../../geometry/formats/curves/curves.js';
import { areaOf } from '../../geometry/formats/kicad/copper.js';
import { formatFootprint } from '../../geometry/formats/kicad/footprint.js';
import { importKicad } from '../../geometry/formats/kicad/import.js';
import { readKicad } from '../../geometry/formats/kicad/read.js';
import { areaOfRings } from '../../geometry/polygons/booleans.js';
import { boundsOf } from '../../geometry/polygons/polygon.js';
import { parseProject } from '../../geometry/project/project.js';
import { loadProject } from '../../node/files.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, z } from '../support/boards.js';
import { KICAD } from '../support/samples.js';

const sweep = { start: '100 MHz', stop: '100 MHz', points: 1 };
function layoutFrom(board, options = { ports: ['J1', 'J2.1'], sweep }) {
  const { text, files } = importKicad(board, 'a.kicad_pcb', 'a', options);
  return layoutOf(parseProject(text, 'a.yaml', files));
}
const boardWith = (items) =>
  readKicad(
    `(kicad_pcb (version 20240108) (layers (0 "F.Cu" signal) (31 "B.Cu" signal)) ${items})`,
    new Cursor('a', 1e-6),
  );

test('a board becomes its stack, a slotted ground, a via and two ports', async () => {
  const layout = layoutFrom(KICAD);
  expect(layout.stack.dielectrics.map(({ er }) => er)).toEqual([3.5, 3.66]);
  expect(layout.stack.conductors.map(({ ground }) => ground)).toEqual([false, true]);
  expect(boundsOf(layout.pieces[1].flat(2)).map((x) => Math.round(1e5 * x) / 100)).toEqual([13, -12, 14, -8]);
  expect(layout.vias).toMatchObject([{ from: 0, to: 1 }]);
  // About 2 nH to ground, which is 1.3 ohms.
  const through = z((await solveLayout(engine, layout)).network.s[0][1][0]).abs();
  expect(through).toBeGreaterThan(0.02);
  expect(through).toBeLessThan(0.08);
});

test('grounds close beside the feed make the port coplanar', () => {
  const pour = (y1, y2) =>
    `(zone (net 1) (layer "F.Cu") (filled_polygon (layer "F.Cu") (pts (xy 0 ${y1}) (xy 20 ${y1}) (xy 20 ${y2}) (xy 0 ${y2}))))`;
  const vias = [3, 10, 17].flatMap((x) =>
    [8.5, 11.5].map((y) => `(via (at ${x} ${y}) (size 0.6) (drill 0.3) (layers "F.Cu" "B.Cu"))`),
  );
  const board = KICAD.replace(/\(arc .*\n.*\n/, `${pour(0, 9.2)} ${pour(10.8, 20)} ${vias.join(' ')}`);
  expect(importKicad(board, 'a', 'a', { ports: ['J1', 'J2'] }).text.match(/coplanar: true/g)).toHaveLength(2);
});

test('what is missing is named, with the fix', () => {
  expect(importKicad(KICAD, 'a', 'a').notes.join()).toMatch(/--port J1.1 --port J2.1/);
  expect(() => layoutFrom(KICAD.replace('(filled_polygon', '(other'))).toThrow(/Fill All Zones/);
  const bare = KICAD.replace('(stackup', '(other');
  expect(importKicad(bare, 'a', 'a', { er: 3 }).notes.join()).toMatch(
    /assumed: 0.6 mm between layers \(--height\), tand/,
  );
});

test.each([
  ['rect (size 2 1)', 2],
  ['circle (size 2 2)', Math.PI],
  ['oval (size 3 1)', 2 + Math.PI / 4],
  ['roundrect (size 4 2) (roundrect_rratio 0.25)', 8 - (4 - Math.PI) * 0.25],
  ['roundrect (size 4 2) (roundrect_rratio 0) (chamfer_ratio 0.25) (chamfer top_left bottom_right)', 7.75],
  ['trapezoid (size 4 2) (rect_delta 1 0)', 8],
  [
    'custom (size 1 1) (options (anchor rect)) (primitives (gr_poly (pts (xy 0.5 0) (xy 2.5 0) (xy 0.5 0.5)) (width 0) (fill yes)))',
    1.5,
  ],
])('a pad that is %s has its area', (pad, wanted) => {
  const board = boardWith(`(footprint "x" (at 5 5 30) (pad "1" smd ${pad} (at 1 0 30) (layers "F.Cu")))`);
  expect(1e6 * areaOfRings(areaOf(board, board.layers[0].paints))).toBeCloseTo(wanted, 2);
});

test('a footprint holds the same copper, a pad at each port, and a keep-out for each slot', () => {
  const layout = layoutOf(loadProject('examples/dual-band-filter-dgs.yaml'));
  const text = formatFootprint(layout, 'filter');
  const board = boardWith(text);
  expect(areaOfRings(areaOf(board, board.layers[0].paints)) / areaOfRings(layout.pieces[0].flat())).toBeCloseTo(1, 4);
  expect(areaOfRings(areaOf(board, board.layers[1].paints)) / areaOfRings(layout.pieces[2].flat())).toBeCloseTo(1, 4);
  expect(board.pads.map(({ name }) => name)).toEqual(['REF**.1', 'REF**.2']);
  expect(text.match(/keepout/g)).toHaveLength(layout.pieces[1].length);
});
