// Builds the kernels, the command, the library with its types, the workbench, and the JSON Schema.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import './build-kernels.mjs';

// Saved study points are tied to the code that made them.
const hash = createHash('sha256');
for (const folder of ['common', 'geometry', 'rf', 'solver', 'studies']) {
  for (const name of readdirSync(folder, { recursive: true }).sort())
    if (name.endsWith('.ts')) hash.update(readFileSync(`${folder}/${name}`));
}

rmSync('dist', { recursive: true, force: true });
const node = {
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  outdir: 'dist',
  logLevel: 'warning',
  minifyWhitespace: true,
  minifySyntax: true,
  mainFields: ['module', 'main'],
  define: { BUILD: JSON.stringify(hash.digest('hex')) },
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
};
await build({
  ...node,
  entryPoints: { cli: 'cli/main.ts', index: 'index.ts', 'node-helper': 'workers/node-helper.ts' },
});
chmodSync('dist/cli.js', 0o755);
if (!process.argv.includes('--quick')) {
  await import('./build-viewer.mjs');
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
  const { outputFiles } = await build({ ...node, banner: {}, entryPoints: ['geometry/schema.ts'], write: false });
  const { jsonSchema } = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString('base64')}`
  );
  writeFileSync('stackwave.schema.json', `${JSON.stringify(jsonSchema(), null, 1)}\n`);
}
