// Bundled into a page by the test and the benchmark of the back ends.
import { parseProject } from '../../geometry/project/project.js';
import { FAR_CELL, type FarField, useBackend } from '../../solver/assembly/backend.js';
import { Engine } from '../../solver/runtime/engine.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { GpuBackend } from '../../workers/gpu/backend.js';

/** The share of the pairs of cells that see each other, which a field hands over. */
function shareOf({ cells, pairs, sheets }) {
  const [size, [sheet, x, y, reach]] = [
    FAR_CELL.length,
    ['sheet', 'gridX', 'gridY', 'reach'].map((key) => FAR_CELL.indexOf(key)),
  ];
  let [far, all] = [0, 0];
  for (let a = 0; a < cells.length; a += size) {
    for (let b = 0; b <= a; b += size) {
      const pair = 3 * (cells[a + sheet] * sheets + cells[b + sheet]);
      if (!pairs[pair] && !pairs[pair + 1]) continue;
      const apart = Math.max(Math.abs(cells[a + x] - cells[b + x]), Math.abs(cells[a + y] - cells[b + y]));
      all++;
      if (pairs[pair + 1] && apart > cells[a + reach] + cells[b + reach]) far++;
    }
  }
  return far / all;
}

/** S by a GPU that fails after `lasts` calls, and what it did. Without a `mode`, by the kernels. */
globalThis.solveOn = async ({ mode, text, storage, lasts = Infinity }) => {
  const [engine, gpu] = [Engine.create(false), mode && (await GpuBackend.create(mode))];
  let last: FarField | undefined;
  if (gpu)
    useBackend(engine, {
      fill: async (field, blocks) => {
        last = field;
        return gpu.completed < lasts && gpu.fill(field, blocks);
      },
      hold: (...args) => {
        const product = gpu.hold(...args);
        return product && (async (...given) => (gpu.completed < lasts ? product(...given) : undefined));
      },
    });
  const { network } = await solveLayout(engine, layoutOf(parseProject(text)), undefined, { storage });
  return {
    s: network.s,
    completed: gpu?.completed,
    failure: gpu?.failure,
    ...gpu?.traffic,
    pairs: last && shareOf(last),
  };
};
