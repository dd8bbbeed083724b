// Builds the workbench into dist/viewer, which is also a complete static site.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const examples = Object.fromEntries(
  readdirSync('examples')
    .filter((name) => name.endsWith('.yaml'))
    .map((name) => [name, readFileSync(`examples/${name}`, 'utf8')]),
);

await build({
  entryPoints: ['main', 'benchmark', 'solver-worker', 'helper-worker']
    .map((name) => `viewer/${name}.ts`)
    .concat('viewer/style.css'),
  outdir: 'dist/viewer',
  bundle: true,
  splitting: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'error',
  alias: { 'gpu-browser': './node_modules/gpu.js/dist/gpu-browser.js' },
  define: { EXAMPLES: JSON.stringify(examples) },
});
for (const name of ['index.html', 'benchmark.html', 'icon.svg']) copyFileSync(`viewer/${name}`, `dist/viewer/${name}`);
// The view command answers this address with its project.
writeFileSync('dist/viewer/project.json', 'null\n');
