// Each file in tests/faults gives the right answer on its first line.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { areaOfRings } from '../../geometry/polygons/booleans.js';
import { boundsOf } from '../../geometry/polygons/polygon.js';
import { parseProject } from '../../geometry/project/project.js';
import { loadProject } from '../../node/files.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { microstrip, projectOf, textOf } from '../support/boards.js';
import { imported } from '../support/samples.js';

const fault = (name) => layoutOf(loadProject(`tests/faults/${name}.yaml`));
const area = (pieces) => 1e6 * areaOfRings(pieces.flat());

test.each([
  ['dxf-overlap', 0, 36, 1],
  ['dxf-stub-overlap', 0, 50.2, 1],
  ['dxf-touching-lines', 0, 10, 1],
  ['corner-touch', 0, 44, 3],
  ['gerber-negative-plane', 1, 8, 1],
  ['gerber-rect-hole', 0, 84, 1],
  ['gerber-track-width', 0, 4, 1],
  ['dxf-spline-fit', 0, 48.98, 1],
  ['dxf-hatch-ignore', 0, 100, 1],
  ['dxf-ellipse-rounded', 0, 29.1, 2],
])('%s has the area that was drawn', (name, layer, wanted, count) => {
  const layout = fault(name);
  expect(Math.abs(area(layout.pieces[layer]) / wanted - 1)).toBeLessThan(2e-3);
  expect(layout.pieces[layer]).toHaveLength(count);
  expect(meshLayout(layout).unknowns).toBeGreaterThan(0);
});

test('a Gerber track keeps its width exactly', () => {
  const [, low, , high] = boundsOf(fault('gerber-track-width').pieces[0].flat(2));
  expect(1e3 * (high - low)).toBeCloseTo(0.2, 6);
});

test.each([
  ['copper-35mm', /35 mm thick.*35 um/],
  ['hairline-gap', /miss each other by 4 um at \(5, /],
  ['via-misses', /via at \(5.3, 0\) joins no copper on "top"/],
  ['ground-slot-as-copper', /draws: slots/],
  ['drill-npth', /unplated holes/],
  ['corner-touch', /\(7, 4\)/],
  ['port-on-round-end', /squared off/],
])('%s is pointed out', (name, note) => expect(fault(name).notes.join('\n')).toMatch(note));

test.each(['dual-band-filter-dgs', 'quarter-wave', 'slot-transition'])('the sound board %s has no notes', (name) =>
  expect(layoutOf(loadProject(`examples/${name}.yaml`)).notes).toEqual([]),
);

test.each([
  ['dxf-xref', /external reference/],
  ['limit-step-repeat', /90000 shapes/],
  ['limit-empty-flashes', /draws nothing/],
  ['port-inside-feed', /port 2 .* \(7.9197, 1.2015\)/],
  ['port-advice-followed', /port 2.*\(7.9197, 1.2015\)/],
])('%s is refused', (name, reason) => expect(() => meshLayout(fault(name))).toThrow(reason));

test('units are read as people type them', () => {
  expect(fault('fraction-inch').stack.dielectrics[0].thickness).toBeCloseTo(1.5875e-3, 10);
  expect(fault('copper-oz').stack.conductors[0].copper.thickness).toBeCloseTo(35e-6, 6);
  expect(fault('small-via').vias[0].diameter).toBeCloseTo(3e-6, 10);
  expect(fault('drill-npth').vias).toEqual([]);
});

test('a wrong dimension is refused in version 2, and pointed out in version 1', () => {
  const board = { stack: microstrip(0.762, '3.2 mm'), shapes: [{ layer: 'top', rect: [0, 0, 5, 1] }] };
  expect(() => layoutOf(parseProject(textOf({ ...board, version: 2 })))).toThrow(/length/);
  const thin = { ...board, stack: microstrip(0.762, '3200 mm') };
  expect(layoutOf(projectOf(thin)).notes.join()).toMatch(/length/);
});

test('outlines that overlap, repeat or touch unite, and always mesh', () => {
  const side = fc.tuple(fc.nat(5), fc.integer({ min: 1, max: 4 })).map(([from, size]) => [from, from + size]);
  const inside = (a, b) => a.every(([low, high], axis) => low >= b[axis][0] && high <= b[axis][1]);
  const property = fc.property(fc.array(fc.tuple(side, side), { minLength: 2, maxLength: 5 }), (boxes) => {
    // One that lies inside another is a hole, unless it is the same again.
    fc.pre(!boxes.some((a) => boxes.some((b) => inside(a, b) && !inside(b, a))));
    const entities = boxes.map(
      ([[x1, x2], [y1, y2]]) =>
        `0 LWPOLYLINE 8 cu 70 1 10 ${x1} 20 ${y1} 10 ${x2} 20 ${y1} 10 ${x2} 20 ${y2} 10 ${x1} 20 ${y2}`,
    );
    const words = `0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES ${entities.join(' ')} 0 ENDSEC 0 EOF `;
    const layout = imported('a.dxf', words.replaceAll(' ', '\n'));
    const squares = new Set();
    for (const [[x1, x2], [y1, y2]] of boxes)
      for (let x = x1; x < x2; x++) for (let y = y1; y < y2; y++) squares.add(`${x} ${y}`);
    expect(area(layout.pieces[0])).toBeCloseTo(squares.size, 2);
    expect(meshLayout(layout, 'coarse').unknowns).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 3, numRuns: 150 });
});
