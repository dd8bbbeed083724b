// What the stored bytecode and V8's flags earn. `NODES` lists other Node programs, with colons between.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { FILTER, printTable, reference, scratch, timed } from '../support.mjs';

/** A copy of the command whose bytecode this Node has made, after a change. */
function variant(node, name, change) {
  const folder = join(scratch, name);
  cpSync('dist', join(folder, 'dist'), { recursive: true, filter: (path) => !/viewer|types/.test(path) });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  const edit = (file, how) =>
    writeFileSync(join(folder, 'dist', file), how(readFileSync(join(folder, 'dist', file), 'latin1')), 'latin1');
  if (change === 'flags')
    for (const file of ['cli.js', 'command.js'])
      edit(file, (text) => text.replaceAll('startsWith("20.")', 'startsWith("none")'));
  execFileSync(node, [resolve('scripts/build-bytecode.mjs'), 'solve', resolve(FILTER)], { cwd: folder });
  if (change === 'bytecode') edit('command.bin', () => '');
  return join(folder, 'dist/cli.js');
}

export function run() {
  const rows = [process.execPath, ...(process.env.NODES?.split(':') ?? [])].map((node) => {
    const commands = ['nothing', 'bytecode', 'flags'].map((change) => variant(node, change, change));
    const runs = Array.from({ length: 11 }, () =>
      commands.map((command) => timed(node, [command, 'solve', reference('four-pole.yaml')]).seconds),
    );
    const [built, ...others] = commands.map((_, n) => runs.map((own) => own[n]).sort((a, b) => a - b)[5]);
    return [timed(node, ['--version']).output.trim(), built, ...others.map((seconds) => seconds / built)];
  });
  printTable('four-pole, the whole command', [
    ['Node', 'Seconds', 'Without the bytecode, over that', 'Without the flags'],
    ...rows,
  ]);
}
