// A preview against the first solve, and against the exact solve that follows it. Its part in parts/ runs this.

import { parameterValues } from '../geometry/layout/layout.js';
import { meshLayout } from '../geometry/mesh/mesher.js';
import { loadProject } from '../node/files.js';
import { withEngine } from '../node/threads.js';
import { difference } from '../rf/network.js';
import { preparePreview } from '../studies/optimise/preview.js';
import { layoutOf, solveLayout } from '../studies/solve/solve.js';

const [file, ...names] = process.argv.slice(2);
const settings = { mesh: 'normal' };
async function timed(work) {
  const began = performance.now();
  return { value: await work(), seconds: (performance.now() - began) / 1000 };
}

await withEngine({}, async (engine) => {
  const project = loadProject(file);
  const first = await timed(() => solveLayout(engine, layoutOf(project, settings)));
  const rows = [];
  for (const name of names) {
    const { value: preview, seconds } = await timed(() => preparePreview(engine, first.value, project, name, settings));
    const here = parameterValues(project)[name];
    const times = [];
    for (let n = 0; n <= 20; n++) times.push((await timed(() => preview(here * (1 + n / 1000)))).seconds);
    const layout = layoutOf(project, settings, { [name]: 1.02 * here });
    const exact = await solveLayout(engine, layout, meshLayout(layout, 'normal', first.value.mesh));
    const errors = preview(1.02 * here).s.map((s, n) => difference(s, exact.network.s[n]));
    rows.push([name, first.seconds, seconds, first.seconds / times.sort((a, b) => a - b)[10], Math.max(...errors)]);
  }
  console.log(JSON.stringify(rows));
});
