// The licence of every package whose code is in a bundle.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';

/** Code that esbuild does not see: the kernels hold parts of AssemblyScript's library, and the page a bundle of gpu.js's own. */
const UNSEEN = { 'node_modules/gpu.js': ['node_modules/acorn'], 'solver/kernels': ['node_modules/assemblyscript'] };

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice|unlicense)/i.test(file))
    .map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
  if (!texts.length && !license) throw new Error(`${name} states no licence.`);
  const fallback = `By ${author?.name ?? author ?? 'its authors'}, under the ${license} licence.`;
  return [`${name} ${version} (${license})`, ...(texts.length ? texts : [fallback])].join('\n\n');
}

/** `builds` are esbuild's results, with their metafiles. */
export function writeNotices(path, builds) {
  const inputs = builds.flatMap(({ metafile }) =>
    Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs)),
  );
  const folders = inputs.flatMap((input) => [
    ...(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []),
    ...Object.entries(UNSEEN).flatMap(([start, more]) => (input.startsWith(start) ? more : [])),
  ]);
  const notices = [...new Set(folders)].sort().map(noticeOf);
  writeFileSync(
    path,
    `${['These bundles hold code from the packages below.', ...notices].join(`\n\n${'='.repeat(80)}\n\n`)}\n`,
  );
}
