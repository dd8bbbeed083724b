import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sum } from '../../common/numbers.js';
import { artworkOf } from '../../geometry/formats/export.js';
import { grow, subtract } from '../../geometry/polygons/booleans.js';
import { signedArea } from '../../geometry/polygons/polygon.js';
import { parseProject } from '../../geometry/project/project.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { projectOf } from '../support/boards.js';
import { DRILLS, DXF, GERBER, imported, SLOTS } from '../support/samples.js';

const areas = ({ pieces }) => pieces[0].map((piece) => 1e6 * sum(piece.map(signedArea))).sort((a, b) => a - b);
const near = (values) => values.map((value) => expect.closeTo(value, 1));

describe('artwork', () => {
  test('Gerber regions, macros, arcs and clear polarity', () =>
    expect(areas(imported('a.gbr', GERBER))).toEqual(near([8 - Math.PI / 4, 15, 6 * Math.PI])));

  test('DXF bulges, blocks, chained arcs, splines and hatches, with a note on what is left out', () => {
    const layout = imported('a.dxf', DXF);
    expect(areas(layout)).toEqual(near([2 * Math.PI, 4 * Math.PI, 16 + 1.75 * Math.PI, 36 - 2 * Math.PI]));
    expect(layout.notes.join()).toMatch(/TEXT/);
  });

  test('drills become vias, and clearances in a ground become slots', () => {
    const { vias } = imported('a.drl', DRILLS, { from: 'top', to: 'gnd', offset: [1, 0] });
    expect(vias.flatMap(({ at, diameter }) => [...at, diameter].map((x) => 1e6 * x))).toEqual(
      near([2016, 1016, 508, 4048, 1016, 508]),
    );
    expect(areas({ pieces: imported('a.gbr', GERBER, { layer: 'gnd', crop: [0, 0, 4, 4] }).pieces.slice(1) })).toEqual(
      near([1]),
    );
  });

  test('routed slots become rows of vias, with a note', () => {
    const { vias, notes } = imported('a.drl', SLOTS, { from: 'top', to: 'gnd' });
    expect(vias.flatMap(({ at }) => at.map((x) => 1e6 * x))).toEqual(
      near([0, 0, 1500, 0, 3000, 0, 0, 5500, 9000, 6000]),
    );
    expect(notes.join()).toMatch(/routed slot/);
  });

  test.each([
    ['a.gbr', GERBER.slice(0, -8), /a.gbr:12: .*cut off/],
    ['a.gbr', GERBER.replace('%MOMM*%', ''), /unit is missing/],
    ['a.gbr', GERBER.replace('%LPC', '%XYZ'), /a.gbr:8: .*"XYZ" is not understood/],
    ['a.gbr', GERBER.replace('%LPC', '%SRX99999Y99999I1J1'), /limit/],
    ['a.dxf', DXF.slice(0, 300), /a.dxf:\d+: .*cut off/],
    ['a.dxf', DXF.replace('ARC', 'HELIX'), /HELIX.*not understood/],
    ['a.dxf', DXF.replace('71\n2', '71\n3'), /spline's degree, knots/],
    ['a.dxf', DXF.replace('180', '170'), /is open at/],
    ['a.dxf', DXF.replace('0.5', '0,5'), /decimal comma/],
    ['a.dxf', DXF.replace('$INSUNITS', '$OTHER'), /states no unit/],
  ])('a faulty %s is refused (%#)', (file, text, message) => expect(() => imported(file, text)).toThrow(message));

  test.each(['dual-band-filter-dgs', 'quarter-wave'])('%s comes back from its export to 1 µm', (name) => {
    const project = parseProject(readFileSync(`examples/${name}.yaml`));
    const layout = layoutOf(project);
    const files = artworkOf(layout, 5e-3, false);
    const names = layout.stack.conductors.map((conductor) => conductor.name);
    const drills = layout.vias.length ? [{ file: '-top-gnd.drl', from: 'top', to: 'gnd' }] : [];
    for (const entries of [
      names.map((layer) => ({ file: `-${layer}.gbr`, layer })),
      [{ file: '.dxf', layers: Object.fromEntries(names.map((layer) => [layer, layer])) }],
    ]) {
      const back = layoutOf(projectOf({ stack: project.data.stack, artwork: [...entries, ...drills] }, files));
      for (const c of names.keys()) {
        for (const [a, b] of [
          [back, layout],
          [layout, back],
        ])
          expect(subtract(a.pieces[c].flat(), grow(b.pieces[c].flat(), 1e-6))).toEqual([]);
      }
      expect(back.vias.flatMap(({ at }) => at.map((x) => 1e6 * x))).toEqual(
        near(layout.vias.flatMap(({ at }) => at.map((x) => 1e6 * x))),
      );
    }
  });
});
