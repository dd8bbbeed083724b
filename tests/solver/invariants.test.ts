import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../common/numbers.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { placement } from '../../geometry/polygons/polygon.js';
import { asymmetry, magnitude, powerLost } from '../../rf/network.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { engine, line, modesOf, projectOf, solve, sweep, worstDifference } from '../support/boards.js';
import { between, seeded } from '../support/random.js';

/** A line with a stub, over a slot at any angle, with a patch under that. Some are covered, or have an air gap. */
const boards = fc
  .record({
    w: between(0.6, 2),
    stub: between(1, 5),
    at: between(-2, 2),
    slot: between(2, 7),
    angle: between(40, 140),
    h: between(0.4, 0.9),
    er: between(2.2, 6),
    cover: fc.boolean(),
    air: fc.boolean(),
  })
  .map(({ w, stub, at, slot, angle, h, er, cover, air }) => ({
    stack: [
      ...(cover ? [{ dielectric: 'cover', thickness: 0.2, er: 2.5 }] : []),
      { metal: 'top' },
      { dielectric: 'upper', thickness: h, er },
      { ground: 'gnd' },
      ...(air ? [{ dielectric: 'gap', thickness: 0.02, er: 1 }] : []),
      { dielectric: 'lower', thickness: 0.5, er: 3 },
      { metal: 'bottom' },
    ],
    shapes: [
      { layer: 'top', rect: [-6, -w / 2, 6, w / 2] },
      { layer: 'top', rect: [at, 0, at + 0.8, w / 2 + stub] },
      {
        layer: 'gnd',
        polygon: [
          [-slot / 2, -0.3],
          [slot / 2, -0.3],
          [slot / 2, 0.3],
          [-slot / 2, 0.3],
        ].map(placement(undefined, angle, [-at, 0])),
      },
      { layer: 'bottom', rect: [-2.5, -1.4, 2, 1] },
    ],
    ports: [
      { layer: 'top', at: [-6, 0] },
      { layer: 'top', at: [6, 0], impedance: 75 },
    ],
    sweep: sweep(1, 6, 21),
  }));

test('random boards are reciprocal and passive, and the same turned, flipped, or swept otherwise', () =>
  fc.assert(
    fc.asyncProperty(boards, between(0, 360), async (board, turn) => {
      const { layout, mesh, network } = await solve(board);
      const { s, frequencies } = network;
      expect(Math.max(...s.map(asymmetry))).toBeLessThan(0.001);
      expect(Math.max(...s.flatMap((matrix) => [0, 1].map((port) => 1 - powerLost(matrix, port))))).toBeLessThan(1.005);
      const move = [31.7, -12.3];
      const turned = {
        ...board,
        shapes: board.shapes.map((shape) => ({ ...shape, turn, move })),
        ports: board.ports.map((port) => ({ ...port, at: placement(undefined, turn, move)(port.at) })),
      };
      expect(worstDifference((await solve(turned)).network.s, s)).toBeLessThan(0.015);
      expect(worstDifference((await solve({ ...board, stack: board.stack.toReversed() })).network.s, s)).toBeLessThan(
        0.002,
      );
      expect(worstDifference((await solve({ ...board, sweep: sweep(2, 4, 9) })).network.s, s.slice(4))).toBeLessThan(
        0.005,
      );
      const alone = await solveLayout(engine, { ...layout, frequencies: [frequencies[7], frequencies[18]] }, mesh);
      expect(worstDifference(alone.network.s, [s[7], s[18]])).toBeLessThan(0.005);
    }),
    seeded(5),
  ));

test('the sweep finds a narrow resonance, and agrees there with solves of single points', async () => {
  const resonator = { layer: 'top', part: 'folded-sir', move: [6, 2.4] };
  const [{ frequency }] = (await modesOf({ shapes: [resonator], sweep: sweep(2, 3, 2) })).modes;
  const strip = line(1.83, 12);
  const layout = layoutOf(projectOf({ ...strip, shapes: [...strip.shapes, resonator], sweep: sweep(1, 6, 2) }));
  const frequencies = [1e9, 1.5e9, 2e9, ...range(400).map((n) => frequency * (0.99 + 5e-5 * n)), 3e9, 4e9, 5e9, 6e9];
  const mesh = meshLayout(layout);
  const { s } = (await solveLayout(engine, { ...layout, frequencies }, mesh)).network;
  const dip = s.map(([, [s21]]) => magnitude(s21)).reduce((best, size, n, all) => (size < all[best] ? n : best), 0);
  expect(magnitude(s[dip][1][0])).toBeLessThan(0.5);
  for (const n of [dip - 4, dip, dip + 3]) {
    expect(
      worstDifference((await solveLayout(engine, { ...layout, frequencies: [frequencies[n]] }, mesh)).network.s, [
        s[n],
      ]),
    ).toBeLessThan(0.005);
  }
});

test('edges that nearly coincide change the result as little as they change the board', async () => {
  const stepped = (slip) => ({
    ...line(1.83, 10),
    shapes: [
      { layer: 'top', rect: [0, -0.915, 5, 0.915] },
      { layer: 'top', rect: [5.00001, -0.915 + slip, 10, 0.915 + slip] },
    ],
    sweep: sweep(6),
  });
  const { s } = (await solve(stepped(0))).network;
  for (const slip of [1e-4, 0.001, 0.01])
    expect(worstDifference((await solve(stepped(slip))).network.s, s)).toBeLessThan(0.003);
});
