import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Cursor } from '../../geometry/formats/curves/curves.js';
import { readExcellon } from '../../geometry/formats/excellon/read.js';
import { splitBoards } from '../../geometry/formats/fab/boards.js';
import { splitArtworkOf } from '../../geometry/formats/fab/files.js';
import { distance, distanceToOutline, outlineOf } from '../../geometry/polygons/polygon.js';
import { parseProject } from '../../geometry/project/project.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, line, projectOf, worstDifference } from '../support/boards.js';

const example = (name) => parseProject(readFileSync(`examples/${name}.yaml`));
const filesOf = (project, margin = 5e-3) =>
  splitArtworkOf(project, layoutOf(project), { ground: 'gnd', margin, title: 'f' }).files;

test.each([
  ['dual-band-filter', 'upper'],
  ['quarter-wave-filter', 'lower'],
])('read back and stacked, the two boards of %s give its own response, with the %s ground', async (name, ground) => {
  const project = example(name);
  const layout = layoutOf(project);
  const { connectors } = splitBoards(layout, 5e-3);
  const ends = layout.ports.map(({ site }) => [0, 1].map((d) => (1e3 * (site.line[0][d] + site.line[1][d])) / 2));
  // The feeds are cut where the project's own end, which leaves the connectors out.
  const [left, right] = [Math.min, Math.max].map((end, side) =>
    connectors.some(({ at }, p) => 1e3 * at[0] > ends[p][0] === !!side)
      ? end(...ends.map(([x]) => x))
      : side
        ? 99
        : -99,
  );
  const files = filesOf(project);
  const from = (board, ending, more) => ({
    file: `${board}/f-${board}-${ending}`,
    crop: [left, -99, right, 99],
    ...(board === 'lower' && { mirror: 'x' }),
    ...more,
  });
  const artwork = [
    from('upper', 'circuit.gbr', { layer: 'top' }),
    from(ground, 'ground.gbr', { layer: 'gnd' }),
    from('lower', 'circuit.gbr', { layer: 'bottom' }),
    from('upper', 'PTH.drl', { from: 'top', to: 'gnd' }),
    from('lower', 'PTH.drl', { from: 'bottom', to: 'gnd' }),
  ];
  const { stack, sweep } = project.data;
  const back = layoutOf(
    projectOf({ version: 2, stack, sweep, artwork, ports: ends.map((at) => ({ layer: 'top', at })) }, files),
  );
  expect(back.vias).toHaveLength(layout.vias.length);
  const frequencies = [2.3e9, 2.44e9, 5.25e9, 6e9];
  const [a, b] = [
    await solveLayout(engine, { ...layout, frequencies }),
    await solveLayout(engine, { ...back, frequencies }),
  ];
  expect(worstDifference(a.network.s, b.network.s)).toBeLessThan(0.02);
});

test('the alignment holes are unplated, clear of the circuit, and fit one way', () => {
  const project = example('dual-band-filter-dgs');
  const layout = layoutOf(project);
  const { pins } = splitBoards(layout, 5e-3);
  const sides = pins.map(({ at }, n) => distance(at, pins[(n + 1) % 3].at)).sort((a, b) => a - b);
  expect(Math.min(sides[1] - sides[0], sides[2] - sides[1])).toBeGreaterThan(1e-3);
  for (const { at } of pins) expect(distanceToOutline(at, outlineOf(layout.pieces.flat()))).toBeGreaterThan(3e-3);
  const files = filesOf(project);
  const [upper, lower] = ['upper', 'lower'].map((board) => files[`${board}/f-${board}-NPTH.drl`]);
  expect(readExcellon(upper, new Cursor('holes.drl', 1e-6))).toEqual([]);
  const holes = (text, sign) => [...text.matchAll(/^X(.*)Y(.*)/gm)].map(([, x, y]) => [sign * x, +y]);
  expect(holes(lower, -1)).toEqual(holes(upper, 1));
  expect(holes(upper, 1)).toHaveLength(3);
});

test('the job file names each file and the laminate, and a margin may differ on each side', () => {
  const project = example('dual-band-filter');
  const files = filesOf(project, [5e-3, 6e-3, 9e-3, 5e-3]);
  const [job, even] = [files, filesOf(project)].map((own) => JSON.parse(own['lower/f-lower.gbrjob']));
  for (const { Path, FileFunction } of job.FilesAttributes)
    expect(files[`lower/${Path}`]).toContain(`TF.FileFunction,${FileFunction}`);
  expect(job.MaterialStackup.map(({ Material, Thickness }) => Material ?? Thickness)).toEqual([
    0.035,
    'GML1000',
    0.035,
  ]);
  expect(['X', 'Y'].map((axis) => job.GeneralSpecs.Size[axis] - even.GeneralSpecs.Size[axis])).toEqual([
    expect.closeTo(4),
    expect.closeTo(1),
  ]);
  expect(files['f-assembly.svg']).toContain('Air between the boards: 0.05 mm');
});

test('what cannot be split is refused, with a fix that works', () => {
  const layout = layoutOf(example('dual-band-filter'));
  expect(() => splitBoards(layoutOf(projectOf(line(1.8, 10))), 5e-3, 'gnd')).toThrow(/this is one board/);
  expect(() => splitBoards(layout, 5e-3, 'top')).toThrow(/not a ground between two boards/);
  expect(() => splitBoards(layout, [1e-3, 1e-3])).toThrow(/one length or four/);
  expect(() => splitBoards(layout, 0)).toThrow(/no room.*margin of 6 mm/);
  expect(splitBoards(layout, [6e-3, 6e-3, 0, 0]).pins).toHaveLength(3);
});
