// What must hold on any board of real copper, whatever its answer: one limit, one S for every sweep, and its symmetry.
import { range } from '../../common/numbers.js';
import { parseProject } from '../../geometry/project/project.js';
import { difference } from '../../rf/network.js';
import { layoutOf, solveLayout, solveModes, withoutPorts } from '../../studies/solve/solve.js';
import { randomResonator } from './random-resonators.js';

/** The lowest mode's steps over four meshes, as shares of its frequency and of its Q. Nothing if it has no mode. */
export async function stepsOf(engine, random) {
  const layout = withoutPorts(layoutOf(randomResonator(random, true)));
  const found = [];
  for (const level of [0, 0.7, 1.4, 2.1]) {
    const { modes } = await solveModes(engine, { ...layout, refinement: { level, places: [] } });
    const off = ({ frequency }) => Math.abs(frequency - (found[0]?.frequency ?? 0));
    const [mode] = modes.toSorted((a, b) => off(a) - off(b));
    if (!mode) return undefined;
    found.push(mode);
  }
  const [frequency, q] = ['frequency', 'q'].map((key) => range(3).map((n) => found[n + 1][key] / found[n][key] - 1));
  return { frequency, q };
}

/** Whether the last step is less than one before it, or too small to matter. */
export const shrinks = (steps, least) => Math.abs(steps[2]) < Math.max(least, ...steps.slice(0, 2).map(Math.abs));
export const LEAST = { frequency: 2e-4, q: 0.005 };

/** A board that is its own mirror image along x and along y: one line or two side by side, with stubs, a slot or vias. */
function symmetricBoard(random) {
  const between = (low, high) => Number((low + (high - low) * random()).toFixed(3));
  const [h, er, w, gap] = [between(0.25, 1), between(2.2, 10), between(0.4, 1.6), between(0.15, 0.8)];
  const copper = { thickness: [0.018, 0.035, 0.07][Math.floor(3 * random())], conductivity: 5.8e7 };
  const sides = random() < 0.6 ? [1, -1] : [0];
  const y = (side) => (side * (w + gap)) / 2;
  const [reach, bend, slot] = [between(2, 5), between(1, 3), between(2, 5)];
  const ends = [1, -1].map((side) => [side, sides.length > 1 ? y(side) : 0]);
  const stubs = ends.flatMap(([side, from]) => [
    {
      layer: 'top',
      path: [
        [0, from],
        [0, from + side * reach],
      ],
      width: w,
    },
    {
      layer: 'top',
      path: [
        [-bend, from + side * reach],
        [bend, from + side * reach],
      ],
      width: w,
    },
  ]);
  const [stubbed, slotted, shorted] = range(3).map(() => random() < 0.5);
  return {
    version: 2,
    units: 'mm',
    stack: [
      { metal: 'top', ...copper },
      { dielectric: 'core', thickness: h, er, tand: 0.02 * random() },
      { ground: 'gnd', ...copper },
    ],
    shapes: [
      ...sides.map((side) => ({ layer: 'top', rect: [-7, y(side) - w / 2, 7, y(side) + w / 2] })),
      ...(stubbed ? stubs : []),
      ...(slotted ? [-4, 4].map((x) => ({ layer: 'gnd', rect: [x - gap / 2, -slot, x + gap / 2, slot] })) : []),
    ],
    vias:
      stubbed && shorted
        ? ends.map(([side, from]) => ({ from: 'top', to: 'gnd', at: [0, from + side * reach], diameter: w / 2 }))
        : [],
    ports: sides.flatMap((side) => [-7, 7].map((x) => ({ layer: 'top', at: [x, y(side)] }))),
  };
}

/** The largest |ΔS| between three sweeps at the frequencies that they share, and between entries that should be equal. */
export async function spreadOf(engine, random) {
  const board = symmetricBoard(random);
  const top = 3 + Math.floor(5 * random());
  const swept = async (start) => {
    const sweep = { start: 1e9 * start, stop: 1e9 * top, points: 1 + 4 * (top - start) };
    return (await solveLayout(engine, layoutOf(parseProject(JSON.stringify({ ...board, sweep }))))).network.s;
  };
  const [whole, ...others] = [await swept(0), await swept(0.25 + Math.floor(7 * random()) / 4), await swept(top)];
  const sweeps = others.flatMap((own) => own.map((s, n) => difference(s, whole[whole.length - own.length + n])));
  // The mirrors swap the ports whose numbers differ in one bit.
  const mirrors = board.ports.length > 2 ? [1, 2] : [1];
  const entries = [whole, ...others].flat().flatMap((s) =>
    mirrors.map((bit) =>
      difference(
        s,
        s.map((row, i) => row.map((_, j) => s[i ^ bit][j ^ bit])),
      ),
    ),
  );
  return { sweeps: Math.max(...sweeps), symmetry: Math.max(...entries) };
}
