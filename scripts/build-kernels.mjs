// Writes the records' offsets into solver/kernels/records.ts, and compiles the AssemblyScript kernels into binary.ts
// beside it: for plain and for shared memory, each with fused multiply-add and without.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { buildSync } from 'esbuild';

const folder = 'solver/kernels';

/** Each declared record's offsets and size, as constants. */
async function offsets() {
  const [bundle] = buildSync({
    entryPoints: ['solver/runtime/records.ts'],
    bundle: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  const declared = await import(`data:text/javascript,${encodeURIComponent(bundle.text)}`);
  const capitals = (name) => name.replace(/[A-Z]/g, '_$&').toUpperCase();
  return Object.entries(declared).flatMap(([name, { fields, bytes }]) =>
    Object.entries(fields ? { ...fields, bytes: { offset: bytes } } : {}).map(
      ([field, { offset }]) => `export const ${name}_${capitals(field)} = ${offset};\n`,
    ),
  );
}

writeFileSync(
  `${folder}/records.ts`,
  `// Made by scripts/build-kernels.mjs from solver/runtime/records.ts.\nexport * from './constants';\n${(await offsets()).join('')}`,
);

const sources = readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith('.ts') && name !== 'binary.ts')
  .sort()
  .map((name) => `${folder}/${name}`);
const hash = createHash('sha256');
for (const path of [...sources, 'scripts/build-kernels.mjs']) hash.update(readFileSync(path));
const heading = `// Made by scripts/build-kernels.mjs from sources ${hash.digest('hex').slice(0, 16)}.\n`;

async function compile(flags) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const common =
    '-O3 --runtime stub --noAssert --importMemory --noExportMemory --initialMemory 1 --maximumMemory 65536 --enable simd --disableWarning 201 --disableWarning 112';
  const { error, stderr } = await asc.main(
    [`${folder}/index.ts`, '-o', 'kernels.wasm', ...common.split(' '), ...flags],
    {
      readFile(name, base) {
        const path = resolve(base, name);
        return existsSync(path) ? readFileSync(path, 'utf8').replaceAll('@inline */', '*/ @inline') : null;
      },
      writeFile(_name, contents) {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(stderr.toString());
  return Buffer.from(binary).toString('base64');
}

const target = `${folder}/binary.ts`;
if (!existsSync(target) || !readFileSync(target, 'utf8').startsWith(heading)) {
  const builds = {};
  for (const [memory, flags] of Object.entries({ plain: [], shared: ['--enable', 'threads', '--sharedMemory'] })) {
    builds[memory] = [await compile([...flags, '--enable', 'relaxed-simd']), await compile(flags)];
  }
  writeFileSync(
    target,
    `${heading}export const BUILDS: Record<'plain' | 'shared', string[]> = ${JSON.stringify(builds)};\n`,
  );
}
