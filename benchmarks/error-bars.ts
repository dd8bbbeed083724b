// Are the bars of `converge --within 0.1%` honest? Each is held against a solve with at least four times the unknowns.

import { seededRandom } from '../common/numbers.js';
import { meshLayout } from '../geometry/mesh/mesher.js';
import { createEngine } from '../node/threads.js';
import { refineMeshes } from '../studies/convergence/converge.js';
import { figuresOf, keepWith } from '../studies/solve/figures.js';
import { layoutOf } from '../studies/solve/solve.js';
import { randomResonator } from '../tests/support/random-resonators.js';

const engine = createEngine(false);
const ratios = [];
let held = 0;
let boards = 0;
// CONVERGENCE's factors were chosen on the seeds below these.
for (let seed = 301; boards < Number(process.env.BOARDS ?? 100); seed++) {
  const project = randomResonator(seededRandom(seed));
  const { figures, meshes } = await refineMeshes(engine, project, { within: 1e-3 });
  const start = layoutOf(project);
  // The finer solve is refined evenly, so it shares no choice with the series.
  let [layout, mesh] = [];
  for (let level = 2; !(mesh?.unknowns > Math.max(2000, 4 * meshes.at(-1).unknowns)); level += 0.25) {
    layout = { ...start, refinement: { level, places: [] } };
    mesh = meshLayout(layout);
    if (mesh.unknowns > 4000) break;
  }
  const finer = figuresOf(await keepWith(engine)(layout, mesh, {}), []);
  const own = figures
    .filter(({ name, error }) => name.endsWith('MHz') && error && finer[name])
    .map(({ name, values, error }) => error / Math.abs(values.at(-1) - finer[name]));
  ratios.push(...own);
  boards += own.length > 0;
  held += own.length > 0 && own.every((ratio) => ratio >= 1);
  if (process.env.VERBOSE)
    console.log(
      JSON.stringify({
        seed,
        own,
        unknowns: [...meshes.map((m) => m.unknowns), mesh.unknowns],
        series: figures.filter(({ name }) => name.endsWith('MHz')).map(({ name, values }) => [...values, finer[name]]),
      }),
    );
}
ratios.sort((a, b) => a - b);
console.log(`\nError bars: every frequency lies inside its bar on ${held} of ${boards} boards.`);
console.log(
  `The median bar is ${ratios[ratios.length >> 1].toFixed(1)} times the true error, over ${ratios.length} frequencies.`,
);
