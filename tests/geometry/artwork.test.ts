import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { formatCsv } from '../../common/text.js';
import { exportArtwork } from '../../geometry/export/artwork.js';
import { signedArea } from '../../geometry/plane/plane.js';
import { grow, subtract } from '../../geometry/plane/polygons.js';
import { parseProject } from '../../geometry/project/project.js';
import { renormalise } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone.js';
import { formatTouchstone } from '../../rf/write.js';
import { layoutOf } from '../../studies/solve.js';
import { projectOf, worstDifference } from '../support/boards.js';

const phasors = (rows) => rows.map((row) => row.map((re) => ({ re, im: 0 })));
const TWO_PORT =
  '! A pad\n# MHz S RI R 50\n100 0.1 0 0.2 0 0.3 0 0.4 0\n200 0.1 0 0.2 0 0.3 0 0.4 0\n100 1.5 0.3 20 0.2\n';
const VERSION_2 =
  '[Version] 2.0\n# GHz S RI\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Reference] 50\n75 25\n[Matrix Format] Lower\n[Network Data]\n1 0.1 0\n0.2 0 0.3 0\n0.4 0 0.5 0 0.6 0\n[End]\n';

describe('Touchstone', () => {
  test.each([
    [
      'a.s2p',
      TWO_PORT,
      [
        [0.1, 0.3],
        [0.2, 0.4],
      ],
    ],
    [
      'a.ts',
      VERSION_2,
      [
        [0.1, 0.2, 0.4],
        [0.2, 0.3, 0.5],
        [0.4, 0.5, 0.6],
      ],
    ],
    ['a.s1p', '# hz z ma r 75\n1 3 0', [[0.5]]],
    ['a.s1p', '# kHz Y DB\n1 0 0', [[0]]],
    ['a.ts', '[Version] 2.0\n# Z RI\n[Number of Ports] 1\n[Reference] 20\n[Network Data]\n1 60 0', [[0.5]]],
    [
      'a.s2p',
      '# H RI R 1\n1 2 0 -1 0 1 0 0 0',
      [
        [0.5, 0.5],
        [0.5, 0.5],
      ],
    ],
    ['a.s1p', '!Data is not renormalized\n# S RI\n1 0 0\n! Port Impedance 150 0', [[0.5]]],
  ])('%s %j is read, and survives writing in both versions', (name, text, wanted) => {
    const { network } = parseTouchstone(text, name);
    expect(worstDifference([network.s[0]], [phasors(wanted)])).toBeLessThan(1e-12);
    for (const version of [1, 2]) {
      const again = parseTouchstone(formatTouchstone(network, { version })).network;
      expect([again.frequencies, again.impedances]).toEqual([network.frequencies, network.impedances]);
      expect(worstDifference(again.s, network.s)).toBeLessThan(1e-9);
    }
  });

  test('a through line between 50 and 150 ohms reflects a half', () => {
    const { s } = renormalise(
      {
        frequencies: [1],
        impedances: [50, 50],
        s: [
          phasors([
            [0, 1],
            [1, 0],
          ]),
        ],
      },
      [50, 150],
    );
    expect(
      worstDifference(s, [
        phasors([
          [0.5, 0.75 ** 0.5],
          [0.75 ** 0.5, -0.5],
        ]),
      ]),
    ).toBeLessThan(1e-12);
  });

  test.each([
    [TWO_PORT.slice(0, 66), /a.s2p:4: .*cut off/],
    [TWO_PORT.replaceAll('.', ','), /:3: .*decimal comma/],
    [TWO_PORT.replace(/#.*/, ''), /unit of frequency/],
  ])('%j is refused', (text, message) => {
    expect(() => parseTouchstone(text, 'a.s2p')).toThrow(message);
  });
});

const GERBER = `%FSLAX46Y46*%
%MOMM*%
%AMPAD*0 A plate with a hole*$3=$1x2*21,1,$3,$1,0,0,90*1,0,$2,0,0*%
%ADD10C,1*%
%ADD11PAD,2X1*%
%ADD12R,1X1*%
G36*X0Y0D02*G01X4000000D01*Y4000000D01*X0D01*Y0D01*G37*
%LPC*%
D12*X2000000Y2000000D03*
%LPD*%
D11*X10000000Y0D03*
D10*X20000000Y0D02*G75*G03X20000000Y0I3000000J0D01*
M02*
`;
const DRILLS = 'M48\nINCH,LZ\n;FILE_FORMAT=2:4\nT1C0.02\n%\nT1\nX0004Y0004\nX0012\nM30\n';
const SLOTS = 'M48\nMETRIC\nT1C1.0\n%\nT1\nX0.0Y0.0G85X3.0\nG00X0.0Y5.0\nM15\nG01Y6.0\nM16\nG05\nX9.0\nM30\n';
const DXF = `${`0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 BLOCKS 0 BLOCK 2 DOT 10 1 20 0 0 CIRCLE 10 1 20 0 40 1 0 ENDBLK 0 ENDSEC
0 SECTION 2 ENTITIES 0 LWPOLYLINE 8 cu 70 1 10 0 20 0 10 4 20 0 42 1 10 4 20 4 10 0 20 4 0 INSERT 8 cu 2 DOT 10 2 20 2 41 0.5 42 0.5
0 LINE 8 cu 10 10 20 0 11 14 21 0 0 ARC 8 cu 10 12 20 0 40 2 50 0 51 180 0 TEXT 8 cu 1 hello
0 SPLINE 8 cu 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 0.70710678 41 1 10 24 20 0 10 24 20 4 10 20 20 4 0 LWPOLYLINE 8 cu 10 20 20 4 10 20 20 0 10 24 20 0
0 HATCH 8 cu 10 0 20 0 70 1 91 2 92 2 72 0 73 1 93 4 10 30 20 0 10 36 20 0 10 36 20 6 10 30 20 6
92 0 93 2 72 1 10 33 20 1 11 33 21 5 72 2 10 33 20 3 40 2 50 270 51 450 73 0 75 1 98 1 10 31 20 1 0 ENDSEC 0 EOF`
  .split(/\s/)
  .join('\n')}\n`;
const imported = (file, text, entry = { layer: 'top', tolerance: 0.001 }) =>
  layoutOf(projectOf({ artwork: [{ file, ...entry }] }, { [file]: text }));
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
    const files = exportArtwork(layout, 5e-3, false);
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

const PROJECT = readFileSync('examples/u-slot.yaml', 'utf8');
const JUNK = [
  '',
  '0',
  '-',
  '9999999999',
  '1e308',
  '.',
  ',',
  '\n',
  '*',
  '%',
  '[',
  ']',
  '{',
  '#',
  '!',
  'X',
  '$1',
  ':',
  '&a',
  '__proto__',
  '\0',
];

test.each([
  ['a project', PROJECT, (text) => layoutOf(parseProject(text))],
  ['Touchstone 1', TWO_PORT, (text) => parseTouchstone(text)],
  ['Touchstone 2', VERSION_2, (text) => parseTouchstone(text)],
  ['Gerber', GERBER, (text) => imported('a.gbr', text, { layer: 'top' })],
  ['DXF', DXF, (text) => imported('a.dxf', text, { layer: 'top' })],
  ['routed slots', SLOTS, (text) => imported('a.drl', text, { from: 'top', to: 'gnd' })],
  ['drills', DRILLS, (text) => imported('a.drl', text, { from: 'top', to: 'gnd' })],
])('%s, damaged at random, is read or refused and never crashes', (_, sample, read) => {
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(4), fc.constantFrom(...JUNK)), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.property(edits, (all) => {
    try {
      read(all.reduce((text, [at, cut, junk]) => text.slice(0, at) + junk + text.slice(at + cut), sample));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 7, numRuns: 1000, unbiased: true });
});

test('names stay text in a CSV', () => expect(formatCsv([['=1+1', 'a,"b"', -2]])).toBe(`'=1+1,"a,""b""",-2\n`));
