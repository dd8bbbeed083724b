import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'vitest';
import { InputError } from '../../common/errors.js';
import { importKicad } from '../../geometry/formats/kicad/import.js';
import { importSonnet } from '../../geometry/formats/sonnet/import.js';
import { parseQuantity } from '../../geometry/project/expression.js';
import { parseProject } from '../../geometry/project/project.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { DRILLS, DXF, GERBER, imported, KICAD, SLOTS, SONNET, TWO_PORT, VERSION_2 } from '../support/samples.js';

const PROJECT = readFileSync('examples/u-slot.yaml', 'utf8');
// `npm run fuzz` sets these for a long run.
const [SEED, RUNS] = [Number(process.env.FUZZ_SEED ?? 7), Number(process.env.FUZZ_RUNS ?? 1000)];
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
  '(',
  ')',
  '"',
  '/',
];

test.each([
  ['a project', PROJECT, (text) => layoutOf(parseProject(text))],
  ['Touchstone 1', TWO_PORT, (text) => parseTouchstone(text)],
  ['Touchstone 2', VERSION_2, (text) => parseTouchstone(text)],
  ['Gerber', GERBER, (text) => imported('a.gbr', text, { layer: 'top' })],
  ['DXF', DXF, (text) => imported('a.dxf', text, { layer: 'top' })],
  ['routed slots', SLOTS, (text) => imported('a.drl', text, { from: 'top', to: 'gnd' })],
  [
    'an expression',
    '2 * (1/16 in + sqrt(3 mm * 4 mil)) - max(1 oz, 35 um) ^ 1',
    (text) => parseQuantity(text, 'length', 1e-3),
  ],
  ['a KiCad board', KICAD, (text) => importKicad(text, 'a.kicad_pcb', 'a'), 0.15],
  ['a Sonnet project', SONNET, (text) => importSonnet(text, 'a.son'), 0.5],
  ['drills', DRILLS, (text) => imported('a.drl', text, { from: 'top', to: 'gnd' })],
])('%s, damaged at random, is read or refused and never crashes', (_, sample, read, share = 1) => {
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
  fc.assert(property, { seed: SEED, numRuns: share * RUNS, unbiased: true });
});
