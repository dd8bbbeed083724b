import { execSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';

export const scratch = mkdtempSync(join(tmpdir(), 'stackwave-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** The Python that has openEMS and SciPy. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
export const hasModule = (name) => spawnSync(PYTHON, ['-c', `import ${name}`]).status === 0;

/** Times a whole command. */
export function timed(command, args, env = {}) {
  const began = performance.now();
  const child = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 28, env: { ...process.env, ...env } });
  if (child.status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${child.stderr}`);
  return { seconds: (performance.now() - began) / 1000, output: child.stdout };
}

/** The middle one of some runs. */
export const medianOf = (runs, work, key = ({ seconds }) => seconds) =>
  Array.from({ length: runs }, work).sort((a, b) => key(a) - key(b))[runs >> 1];

/** The median of some runs of a Stackwave command, with its JSON. */
export function stackwave(args, runs = 3) {
  const { seconds, output } = medianOf(runs, () => timed(process.execPath, ['dist/cli.js', ...args, '--json']));
  return { seconds, ...JSON.parse(output) };
}

export function write(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

export function printTable(title, rows) {
  const cells = rows.map((row) =>
    row.map((cell) =>
      typeof cell === 'number' ? Number(cell.toPrecision(Number.isInteger(cell) ? 9 : 3)) : (cell ?? '–'),
    ),
  );
  console.log(
    `\n${title}\n\n${cells
      .toSpliced(
        1,
        0,
        cells[0].map(() => '---'),
      )
      .map((row) => `| ${row.join(' | ')} |`)
      .join('\n')}`,
  );
}

export const reference = (name) => `tests/reference/${name}`;
export const FILTER = 'examples/dual-band-filter.yaml';

export function bundled(source, folder = scratch) {
  const outfile = join(folder, `${basename(source)}.mjs`);
  const banner = { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" };
  buildSync({
    entryPoints: [source],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner,
    define: { __filename: '"stackwave"' },
    external: ['playwright-core', 'esbuild'],
  });
  return outfile;
}

/** A line beside `count` resonators, no two alike. */
export const largeBoard = (count) =>
  JSON.stringify({
    version: 1,
    units: 'mm',
    stack: [{ metal: 'top' }, { dielectric: 'core', thickness: 0.762, er: 3.2, tand: 0.004 }, { ground: 'gnd' }],
    shapes: [
      { layer: 'top', rect: [-4, -2.2, 64, -0.4] },
      ...Array.from({ length: count }, (_, n) => ({
        layer: 'top',
        part: 'folded-sir',
        with: { l2: 9.25 + 0.01 * (n % 60), l4: 4.88 - 0.01 * Math.floor(n / 60) },
        move: [5 + 10.2 * (n % 6), 6.6 * Math.floor(n / 6)],
      })),
    ],
    ports: [
      { layer: 'top', at: [-4, -1.3] },
      { layer: 'top', at: [64, -1.3] },
    ],
    sweep: { start: '1.8 GHz', stop: '2 GHz', points: 41 },
  });

export const RELEASE = 'c1a94e3';

/** `STACKWAVE_RELEASE` names a folder in which it is built already. */
export function releasedCommand(release = RELEASE) {
  const folder = process.env.STACKWAVE_RELEASE ?? join(scratch, release);
  if (!existsSync(join(folder, 'dist'))) {
    mkdirSync(folder, { recursive: true });
    execSync(`git archive ${release} | tar x -C "${folder}"`);
    execSync('npm ci', { cwd: folder, stdio: 'ignore' });
  }
  return join(folder, 'dist/cli.js');
}
