// Fails if an import, of types too, runs against the order of the folders or closes a cycle, if a folder is crowded,
// or if code outside solver/runtime handles the heap's addresses.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** A folder may import from itself and from those before it. */
const ORDER = `common rf
  geometry/polygons geometry/project geometry/shapes geometry/board
  geometry/formats/curves geometry/formats/gerber geometry/formats/excellon geometry/formats/dxf geometry/formats/artwork.ts
  geometry/layout geometry/mesh geometry/formats/svg geometry/formats/kicad geometry/formats/sonnet geometry/formats
  solver/kernels solver/runtime solver/linalg solver/green solver/basis solver/assembly solver/reduction solver/ports solver/analysis solver/fields
  workers studies/solve studies/convergence studies/optimise studies/coupling studies/tolerance studies/report studies/design
  node index.ts cli
  viewer/dom viewer/service viewer/state viewer/text viewer/draw viewer/board viewer/plots viewer/benchmark viewer/app`.split(
  /\s+/,
);
const MOST_FILES = 14;
const NODE_ONLY = /^(node\/|cli\/|index\.ts)/;
const RAW_HEAP = /\.address\b(?!\()|heap\.(allocate|arrays|buffer|pointersAt)\b/;

const rankOf = (file) => ORDER.findIndex((folder) => file === folder || file.startsWith(`${folder}/`));

/** `sources` maps each file to its text. */
export function faultsIn(sources) {
  const faults = [];
  const graph = new Map();
  for (const [file, text] of sources) {
    const names = [...text.matchAll(/(?:from |import\(|import )'([^']+)'/g)].map(([, name]) => name);
    const targets = names
      .filter((name) => name.startsWith('.') && !name.endsWith('.json'))
      .map((name) => `${posix.join(posix.dirname(file), name).replace(/\.js$/, '')}.ts`);
    graph.set(file, targets);
    if (rankOf(file) < 0) faults.push(`${file} lies in no folder of the order.`);
    for (const target of targets)
      if (rankOf(target) > rankOf(file)) faults.push(`${file} imports ${target}, which comes after it.`);
    if (RAW_HEAP.test(text) && !file.startsWith('solver/runtime/'))
      faults.push(`${file} handles an address. Use a view.`);
    const usesNode = names.some((name) => name.startsWith('node:')) || targets.some((target) => NODE_ONLY.test(target));
    if (usesNode && !NODE_ONLY.test(file)) faults.push(`${file} must run in the page, but imports from Node.`);
  }
  const folders = [...graph.keys()].map((file) => posix.dirname(file));
  for (const folder of new Set(folders))
    if (folders.filter((other) => other === folder).length > MOST_FILES)
      faults.push(`${folder} has more than ${MOST_FILES} loose files. Give them folders by job.`);
  const done = new Set();
  const visit = (file, path) => {
    if (path.includes(file)) faults.push(`A cycle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`);
    else if (!done.has(file)) {
      for (const target of graph.get(file) ?? []) visit(target, [...path, file]);
      done.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return faults;
}

if (process.argv[1].endsWith('check-imports.mjs')) {
  const files = JSON.parse(readFileSync('tsconfig.json', 'utf8')).include.flatMap((root) =>
    root.endsWith('.ts')
      ? root
      : readdirSync(root, { recursive: true }).map((name) => `${root}/${name.replaceAll('\\', '/')}`),
  );
  const faults = faultsIn(
    files.filter((file) => file.endsWith('.ts')).map((file) => [file, readFileSync(file, 'utf8')]),
  );
  for (const fault of faults) console.error(fault);
  process.exitCode = faults.length ? 1 : 0;
}
