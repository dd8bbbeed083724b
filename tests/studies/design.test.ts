// Through the library, as a program would call it.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  design,
  exportArtwork,
  extract,
  parseProject,
  report,
  solve,
  sweep,
  tolerance,
  tune,
} from '../../dist/index.js';
import { marginsOf } from '../../rf/goals.js';
import { designFilter } from '../../studies/design/design.js';
import { parseSpecification } from '../../studies/design/specification.js';
import { goalsOf, layoutOf } from '../../studies/solve/solve.js';
import { engine } from '../support/boards.js';

const HAIRPIN = readFileSync('examples/specifications/hairpin.yaml', 'utf8');
const stages = [];
const designed = await design(HAIRPIN, { onProgress: ({ done }) => stages.push(done) });
const project = parseProject(designed.text);

async function expectMet(text) {
  const own = parseProject(text);
  const margins = marginsOf(await solve(own, { mesh: 'fine' }), goalsOf(own, layoutOf(own)));
  expect(margins.length).toBeGreaterThan(1);
  expect(Math.min(...margins.map(({ margin }) => margin))).toBeGreaterThanOrEqual(0);
}

test('a hairpin filter is an ordinary project that meets its goals on the fine mesh', async () => {
  await expectMet(designed.text);
  expect([designed.met, project.data.version, project.data.stack[0].thickness]).toEqual([true, 2, 0.035]);
  expect(Math.max(...stages)).toBeGreaterThan(0.7);
});

test.each([
  ['coupled-line', 2, '{ from: 4.75 GHz, to: 5.25 GHz }'],
  ['interdigital', 2, '{ from: 2.3 GHz, to: 2.5 GHz }'],
  ['open-loop', 2, '{ from: 2.35 GHz, to: 2.45 GHz }'],
  ['stepped-lowpass', 3, '{ to: 3 GHz }'],
  ['dgs-lowpass', 3, '{ to: 3 GHz }'],
  ['two-layer-quarter-wave', 2, '{ from: 2.4 GHz, to: 2.48 GHz }, { from: 5.2 GHz, to: 5.3 GHz }'],
])('so is a %s filter', async (topology, order, band) => {
  const board = '{ material: ro4003c, thickness: 0.813 }';
  const text = `{ version: 2, units: mm, topology: ${topology}, board: ${board}, order: ${order}, bands: [${band}], returnLoss: 15, insertionLoss: 3, minimum: 0.15 }`;
  await expectMet((await design(text)).text);
});

test.each([
  [/below: -20/g, 'below: -50', /spec.yaml:11:5: order 3 cannot reach -50 dB.*needs order 5/],
  ['material: ro4350b', 'er: 4.4, tand: 0.04', /Q of about.*Allow/],
  ['minimum: 0.15', 'minimum: 0.9', /needs a gap of about/],
  ['returnLoss', 'returnloss', /Did you mean "returnLoss"/],
])('what cannot be met is told, with the nearest that can: %s as %s', async (from, to, message) => {
  await expect(design(HAIRPIN.replace(from, to), { file: 'spec.yaml' })).rejects.toThrow(message);
});

test('the level that a refusal offers is then met', async () => {
  const asked = HAIRPIN.replace(/below: -20/g, 'below: -60');
  const { message } = await design(asked).catch((error) => error);
  const levels = [...message.matchAll(/to (-\d+) dB/g)].map(([, level]) => level);
  expect(levels).toHaveLength(2);
  expect((await design(asked.replace(/-60/g, () => levels.shift()))).met).toBe(true);
});

test('a design that is stopped leaves a draft, and goes on from its saved steps', async () => {
  const saved = new Map();
  const store = { read: (key) => saved.get(key), write: (key, value) => saved.set(key, structuredClone(value)) };
  const [drafts, stages] = [[], []];
  const run = (onProgress) =>
    designFilter(engine, parseSpecification(HAIRPIN), { store, onProgress, onDraft: (text) => drafts.push(text) });
  await expect(
    run(({ stage }) => {
      if (stage.startsWith('checking')) throw new Error('killed');
    }),
  ).rejects.toThrow('killed');
  expect(parseProject(drafts.at(-1)).text).toMatch(/UNFINISHED, with margins in dB: return loss/);
  const { values } = await run(({ stage }) => stages.push(stage));
  expect(stages.join()).not.toMatch(/first sizes|matching/);
  expect(stages.at(-1)).toMatch(/margins in dB/);
  for (const [name, size] of Object.entries(values)) expect(size).toBeCloseTo(designed.values[name], 2);
});

test('extraction finds the size that a built board has wrong', async () => {
  const [name, size] = Object.entries(designed.values).find(([own]) => /^l/i.test(own));
  const built = await solve(project, { set: { [name]: size + 0.03 } });
  const { changes, unexplained } = await extract(built, { order: 3, project });
  for (const { name: own, from, to } of changes)
    expect(Math.abs(to - from + (own === name ? 0.03 : 0))).toBeLessThan(0.008);
  expect(unexplained).toBeLessThan(0.2);
});

test('robust tuning raises the yield of a design that sits off centre, and names a tolerance that is too wide', async () => {
  const within = (er) =>
    parseProject(`${designed.text.replace(/^tolerances:.*\n/m, '')}tolerances: { er: ${er}, etch: 10 um }\n`);
  const tuned = await tune(within(0.02), { robust: true });
  const fresh = await tolerance(parseProject(tuned.text), { samples: 30, seed: 5 });
  expect(fresh.yield.share).toBeGreaterThanOrEqual(0.9);
  expect((await tune(within(0.3), { robust: true, rounds: 1 })).advice).toMatch(/\ber\b/);
});

test('a report is one page that fetches nothing', async () => {
  const page = await report(parseProject(designed.text, '<b>.yaml'));
  for (const heading of ['Layout', 'Response', 'Current', 'Coupling', 'Error', 'Yield'])
    expect(page).toMatch(new RegExp(`<h2>[^<]*${heading}`, 'i'));
  expect(page).toContain('RO4350B');
  expect(page).not.toContain('Wanted');
  expect(page).not.toMatch(/<b>\.yaml|<script|(src|href)="http/);
});

test.each([
  ['design', (options) => design(HAIRPIN, options)],
  ['tolerance', (options) => tolerance(project, { ...options, tolerances: { er: 0.02 } })],
  [
    'sweep',
    (options) =>
      sweep(
        project,
        Object.fromEntries(
          Object.entries(designed.values)
            .slice(0, 1)
            .map(([name, x]) => [name, [x, 1.01 * x, 1.02 * x]]),
        ),
        options,
      ),
  ],
])('%s stops when its signal is raised', async (_, run) => {
  const control = new AbortController();
  await expect(run({ signal: control.signal, onProgress: () => control.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
  await expect(exportArtwork(project, { signal: control.signal })).rejects.toMatchObject({ name: 'AbortError' });
});
