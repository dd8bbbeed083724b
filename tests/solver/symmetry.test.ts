import { expect, test } from 'vitest';
import { symmetriesOf } from '../../geometry/layout/symmetry.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { costOfMatrices } from '../../solver/analysis/cost.js';
import { layoutOf, solveLayout, solveModes } from '../../studies/solve/solve.js';
import { COPPER, engine, microstrip, projectOf, sweep, worstDifference } from '../support/boards.js';

test('a mirror or a half turn is found, and tells even modes from odd', async () => {
  const pair = (shift, length = 20) =>
    layoutOf(
      projectOf({
        shapes: [
          [0, 0.3, 20, 1.3],
          [shift, -1.3, shift + length, -0.3],
        ].map((rect) => ({ layer: 'top', rect })),
        sweep: sweep(4, 5.5, 2),
      }),
    );
  expect(symmetriesOf(pair(0))[0]).toMatchObject({ kind: 'mirror', axis: [1, 0] });
  expect(symmetriesOf(pair(8)).map(({ kind }) => kind)).toEqual(['half turn']);
  expect(symmetriesOf(pair(8, 20.01))).toEqual([]);
  // Side by side, the even mode has more of its field in the board, and so is the slower.
  expect((await solveModes(engine, pair(0))).modes.map(({ parity }) => parity)).toEqual(['even', 'odd']);
});

test('an oblong housing has no diagonal mirror', () => {
  const inBox = (rect) =>
    layoutOf(projectOf({ box: { rect }, shapes: [{ layer: 'top', rect: [-2, -2, 2, 2] }], sweep: sweep(4, 5, 2) }));
  expect([symmetriesOf(inBox([-6, -6, 6, 6])).length, symmetriesOf(inBox([-6, -8, 6, 8])).length]).toEqual([5, 3]);
});

/** Two fed, bent lines over slots, two grounded resonators, and a strip and a slot that are their own images. */
function board(image, { longer = 0, middle = true, ...more } = {}) {
  const both = (make) => [make((p) => p, 0), make(image, longer)];
  return layoutOf(
    projectOf({
      version: 2,
      stack: microstrip(0.762, 3.2, COPPER),
      shapes: [
        ...both((to, extra) => ({
          layer: 'top',
          width: 1.8,
          path: [
            [-14, 3],
            [-4, 3],
            [-4, -6 - extra],
          ].map(to),
        })),
        ...both((to) => ({
          layer: 'top',
          width: 1,
          path: [
            [-2.2, -5],
            [-2.2, 5],
          ].map(to),
        })),
        ...both((to) => ({
          layer: 'gnd',
          polygon: [
            [-9, -1],
            [-8, -1],
            [-8, 7],
            [-10.5, 7],
            [-9, 5],
          ].map(to),
        })),
        ...(middle
          ? [
              { layer: 'top', rect: [-1.2, -9, 1.2, 9] },
              { layer: 'gnd', rect: [-3, -0.4, 3, 0.4] },
            ]
          : []),
      ],
      vias: both((to) => ({ from: 'top', to: 'gnd', at: to([-2.2, 4.3]), diameter: 0.5 })),
      ports: both((to) => ({ layer: 'top', at: to([-14, 3]) })),
      sweep: sweep(3, 6, 61),
      mesh: 'coarse',
      ...more,
    }),
  );
}
const mirror = ([x, y]) => [-x, y];
const halfTurn = ([x, y]) => [-x, -y];
const pairedShare = (layout, mesh = meshLayout(layout)) =>
  (2 * costOfMatrices(layout, mesh).rows.currents.pairs) / mesh.unknowns;

test.each([
  ['a mirror', board(mirror)],
  ['a half turn', board(halfTurn)],
  ['a mirror that swaps every piece', board(mirror, { middle: false })],
  ['a half turn that swaps every piece', board(halfTurn, { middle: false })],
  ['a mirror in a housing', board(mirror, { box: { rect: [-14, -11, 14, 11] } })],
])('matrices that are split by %s give what whole ones do', async (name, layout) => {
  const mesh = meshLayout(layout);
  expect(pairedShare(layout, mesh)).toBeGreaterThan(0.5);
  expect(pairedShare(layout, mesh) === 1).toBe(name.includes('every'));
  const [whole, split] = [
    await solveLayout(engine, layout, mesh, { storage: 'whole' }),
    await solveLayout(engine, layout, mesh),
  ];
  expect(worstDifference(whole.network.s, split.network.s)).toBeLessThan(0.001);
  // A wrong preconditioner would reach the same answer, with more vectors. Over a sweep their count also depends on which
  // points happen to be picked, so it is taken at the two ends alone.
  const ends = { ...layout, frequencies: [layout.frequencies[0], layout.frequencies.at(-1)] };
  const countOf = async (options) => (await solveLayout(engine, ends, mesh, options)).bands[0].vectors.length;
  expect(await countOf({})).toBeLessThan(1.2 * (await countOf({ storage: 'whole' })));
});

test('a board that is a micrometre from symmetric is not split', () => {
  expect(pairedShare(board(mirror, { longer: 0.001 }))).toBe(0);
});

test('lines that are shorted through a ground are short circuits at 1 MHz, whichever side each piece is paired from', async () => {
  const both = (make) => [make(1), make(-1)];
  const layout = layoutOf(
    projectOf({
      stack: [...microstrip(), { dielectric: 'lower', thickness: 0.5, er: 4.4 }, { metal: 'bottom' }],
      shapes: [
        ...both((side) => ({ layer: 'top', rect: [1.5 * side, -0.9, 12 * side, 0.9] })),
        ...both((side) => ({ layer: 'gnd', rect: [1.7 * side, -0.8, 3.3 * side, 0.8] })),
        ...both((side) => ({ layer: 'bottom', rect: [1.8 * side, -1, 3.2 * side, 7] })),
      ],
      vias: [
        ...both((side) => ({ from: 'top', to: 'bottom', at: [2.5 * side, 0], diameter: 0.5 })),
        ...both((side) => ({ from: 'gnd', to: 'bottom', at: [2.5 * side, 6.3], diameter: 0.5 })),
      ],
      ports: both((side) => ({ layer: 'top', at: [12 * side, 0] })),
      sweep: sweep(0.001),
      mesh: 'coarse',
    }),
  );
  const mesh = meshLayout(layout);
  // The lowest layer's pieces in the other order.
  const swapped = meshLayout(layout, 'coarse', {
    ...mesh,
    tilings: [...mesh.tilings.slice(0, 4), mesh.tilings[5], mesh.tilings[4]],
  });
  for (const own of [mesh, swapped]) {
    expect(pairedShare(layout, own)).toBe(1);
    const { network, bands } = await solveLayout(engine, layout, own);
    expect(network.s[0][0][0].re).toBeCloseTo(-1, 3);
    expect(bands[0].vectors.length).toBeLessThan(20);
  }
});
