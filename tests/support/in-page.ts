// Bundled into a page by the test of the back ends.
import { parseProject } from '../../geometry/project/project.js';
import { useBackend } from '../../solver/assembly/backend.js';
import { Engine } from '../../solver/runtime/engine.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { GpuBackend } from '../../workers/gpu/backend.js';

/** S by a GPU that fails after `lasts` fills, and the number that it completed. */
globalThis.solveOn = async ({ mode, text, storage, lasts = Infinity }) => {
  const [engine, gpu] = [Engine.create(false), await GpuBackend.create(mode)];
  useBackend(engine, { fill: async (...args) => gpu.completed < lasts && gpu.fill(...args) });
  const { network } = await solveLayout(engine, layoutOf(parseProject(text)), undefined, { storage });
  return { s: network.s, completed: gpu.completed, failure: gpu.failure };
};
