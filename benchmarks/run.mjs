// npm run bench [-- PART...]. docs/performance.md explains each part. Every ratio is within this one run.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';

const parts = readdirSync('benchmarks/parts').map((name) => name.replace('.mjs', ''));
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : parts) {
  if (!parts.includes(name)) throw new Error(`The parts are ${parts.join(', ')}.`);
  await (await import(`./parts/${name}.mjs`)).run();
}
