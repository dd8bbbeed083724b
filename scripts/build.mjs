// Builds the kernels, the command, the library with its types, the workbench, and the JSON Schema.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import './build-kernels.mjs';
import { writeNotices } from './notices.mjs';

// Saved study points are tied to the code that made them.
const hash = createHash('sha256');
for (const folder of ['common', 'geometry', 'rf', 'solver', 'studies']) {
  for (const name of readdirSync(folder, { recursive: true }).sort())
    if (name.endsWith('.ts')) hash.update(readFileSync(`${folder}/${name}`));
}

rmSync('dist', { recursive: true, force: true });
const node = {
  bundle: true,
  metafile: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  outdir: 'dist',
  logLevel: 'warning',
  minifyWhitespace: true,
  minifySyntax: true,
  mainFields: ['module', 'main'],
  define: { BUILD: JSON.stringify(hash.digest('hex')) },
};
const withRequire =
  "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);";
const bundles = await Promise.all([
  build({ ...node, entryPoints: { index: 'index.ts' }, banner: { js: withRequire } }),
  build({ ...node, entryPoints: { cli: 'cli/launch.ts' } }),
  build({ ...node, entryPoints: ['node/node-helper.ts'], format: 'cjs', outExtension: { '.js': '.cjs' } }),
  // The command is one function, which cli/launch.ts calls.
  build({
    ...node,
    entryPoints: { command: 'cli/main.ts' },
    format: 'cjs',
    legalComments: 'external',
    supported: { 'dynamic-import': false },
    define: { ...node.define, 'import.meta.url': 'moduleUrl' },
    banner: { js: '(function (require, moduleUrl) { "use strict";' },
    footer: { js: '})' },
  }),
]);
// ASCII loads fastest. Only regular expressions hold anything else.
const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync('dist/command.js', readFileSync('dist/command.js', 'utf8').replace(/[\u0080-\uffff]/g, escaped));
execFileSync(process.execPath, ['scripts/build-bytecode.mjs', 'solve', 'examples/dual-band-filter.yaml']);
chmodSync('dist/cli.js', 0o755);
writeNotices('dist/THIRD-PARTY-NOTICES.txt', bundles);
if (!process.argv.includes('--quick')) {
  const { page } = await import('./build-viewer.mjs');
  writeNotices('dist/viewer/THIRD-PARTY-NOTICES.txt', [page]);
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
  for (const [source, name, file] of [
    ['geometry/project/schema.ts', 'jsonSchema', 'stackwave.schema.json'],
    ['studies/design/specification.ts', 'specificationSchema', 'specification.schema.json'],
  ]) {
    await build({ ...node, entryPoints: { [name]: source }, banner: { js: withRequire } });
    const module = await import(`../dist/${name}.js`);
    rmSync(`dist/${name}.js`);
    writeFileSync(file, `${JSON.stringify(module[name](), null, 1)}\n`);
  }
}
