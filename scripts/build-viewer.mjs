// Builds the workbench into dist/viewer, which is also a complete static site.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';

const examples = Object.fromEntries(
  readdirSync('examples')
    .filter((name) => /\.(yaml|s\dp)$/.test(name))
    .map((name) => [name, readFileSync(`examples/${name}`, 'utf8')]),
);

export const page = await build({
  entryPoints: [
    'app/main.ts',
    'benchmark/benchmark.ts',
    'service/solver-worker.ts',
    'service/helper-worker.ts',
    'styles/style.css',
  ].map((name) => `viewer/${name}`),
  entryNames: '[name]',
  metafile: true,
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
// A service worker cannot import in every browser, so it shares no chunk.
await build({ entryPoints: ['viewer/service/headers-worker.ts'], outdir: 'dist/viewer', bundle: true, minify: true });
for (const name of ['app/index.html', 'benchmark/benchmark.html', 'app/icon.svg'])
  copyFileSync(`viewer/${name}`, `dist/viewer/${basename(name)}`);
// The view command answers this address with its project.
writeFileSync('dist/viewer/project.json', 'null\n');
