import { statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import { LIMITS } from '../../common/limits.js';
import { parseProject } from '../../geometry/project/project.js';
import { checkOutputs, folderStore, readBytes, writeWhole } from '../../node/files.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { designFilter } from '../../studies/design/design.js';
import { parseSpecification } from '../../studies/design/specification.js';
import { reviewPage } from '../../studies/report/report.js';
import { describeGoals } from '../describe.js';
import type { SolvingFlags } from '../flags.js';
import { threadsFlag } from '../flags.js';
import { say, sayJson, showProgress, table, warn } from '../print.js';
import { onEngine } from './shared.js';

async function runDesign(
  engine: Engine,
  path: string,
  flags: SolvingFlags & { out: string; report?: string; state?: string; fresh?: boolean },
): Promise<void> {
  const spec = parseSpecification(readBytes(path, LIMITS.projectBytes), path);
  checkOutputs([flags.out, flags.report], [path]);
  const onProgress = showProgress(true);
  const folder = flags.state ?? `${basename(flags.out, extname(flags.out))}.points`;
  const { text, ...found } = await designFilter(engine, spec, {
    onProgress,
    store: folderStore(folder, flags.fresh ? [] : [folder]),
    // A pipe or a device takes only the finished project.
    onDraft:
      statSync(flags.out, { throwIfNoEntry: false })?.isFile() === false
        ? undefined
        : (draft) => writeWhole(flags.out, draft),
  });
  writeWhole(flags.out, text);
  if (flags.report)
    writeWhole(
      flags.report,
      await reviewPage(engine, parseProject(text, flags.out), { wanted: found.wanted, onProgress }),
    );
  warn(found.warnings);
  if (!found.met) {
    warn([
      'the design falls short, and this is the best one found. Ease the goals that are missed, raise the order, or lower the minimum.',
    ]);
    process.exitCode = 1;
  }
  if (flags.json) sayJson(found);
  else
    say(
      table([['Size', spec.data.units], ...Object.entries(found.values)], 8),
      ...describeGoals(found.goals),
      `Wrote ${[flags.out, flags.report].filter(Boolean).join(', ')}`,
    );
}

export function addDesignCommands(program: Command): void {
  program
    .command('design')
    .description('a filter that meets a specification on the fine mesh')
    .argument('<specification>', 'the specification file')
    .requiredOption('--out <project.yaml>', 'the project to write')
    .option('--report <file.html>', 'write a page for a design review')
    .option('--state <folder>', 'where finished steps are saved; <project>.points unless given')
    .option('--fresh', 'use no saved step')
    .addOption(threadsFlag())
    .option('--json', 'print the result as JSON')
    .action(onEngine(runDesign));
}
