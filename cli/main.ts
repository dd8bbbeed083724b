import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { causeOf } from '../node/files.js';
import { AddressSpaceError, NO_GUARD_PAGES } from '../node/threads.js';
import { version } from '../package.json';
import { addCalculators } from './calculators.js';
import { addFileCommands } from './convert.js';
import { addImportCommand } from './import.js';
import { addPatternCommand } from './pattern.js';
import { clearProgress, note } from './print.js';
import { addSolveCommands } from './solve.js';
import { addConvergeCommand } from './studies/converge.js';
import { addCouplingCommand } from './studies/coupling.js';
import { addDesignCommands } from './studies/design.js';
import { addExtractCommand } from './studies/extract.js';
import { addSweepCommand } from './studies/sweep.js';
import { addToleranceCommand } from './studies/tolerance.js';
import { addTuneCommand } from './studies/tune.js';
import { addTimeCommands } from './time.js';
import { addViewCommand } from './view.js';

const program = new Command('stackwave')
  .description('A 2.5D method-of-moments solver for circuits on stacked substrates')
  .version(version)
  .exitOverride();
for (const add of [
  addSolveCommands,
  addPatternCommand,
  addTimeCommands,
  addDesignCommands,
  addExtractCommand,
  addCouplingCommand,
  addSweepCommand,
  addTuneCommand,
  addToleranceCommand,
  addConvergeCommand,
  addCalculators,
  addFileCommands,
  addImportCommand,
  addViewCommand,
])
  add(program);

// A reader that stops early, such as head, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') note(`error: cannot write the output: ${causeOf(error)}.`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});
// A log that is full must not end the work.
process.stderr.on('error', () => {});

program.parseAsync().then(clearProgress, (error) => {
  const mayRetry =
    !process.execArgv.includes(NO_GUARD_PAGES) && process.allowedNodeEnvironmentFlags.has(NO_GUARD_PAGES);
  if (error instanceof CommanderError) process.exitCode = error.exitCode && 2;
  else if (error instanceof AddressSpaceError && mayRetry) {
    // Batch queues limit the address space, and the flag can only be given at the start.
    const { spawnSync } = createRequire(import.meta.url)('node:child_process') as typeof import('node:child_process');
    process.exitCode =
      spawnSync(process.execPath, [NO_GUARD_PAGES, ...process.argv.slice(1)], { stdio: 'inherit' }).status ?? 1;
  } else {
    note(`error: ${messageOf(error)}`);
    if (process.env.STACKWAVE_DEBUG) console.error(error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
});
