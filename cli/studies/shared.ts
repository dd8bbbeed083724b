import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import { Option } from 'commander';
import { InputError } from '../../common/errors.js';
import { formatCsv } from '../../common/text.js';
import type { Project } from '../../geometry/project/project.js';
import { checkOutputs, folderStore, inputsOf, writeWhole } from '../../node/files.js';
import { withEngine } from '../../node/threads.js';
import type { Chart } from '../../rf/plots/plot.js';
import { drawCharts } from '../../rf/plots/plot.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { PointStore, StudyOptions } from '../../studies/solve/points.js';
import type { Settings } from '../../studies/solve/solve.js';
import type { SolvingFlags } from '../flags.js';
import { settingsOf, solving } from '../flags.js';
import type { TableRow } from '../print.js';
import { note, say, sayJson, showProgress, table, warn } from '../print.js';

export interface StudyFlags extends SolvingFlags {
  state?: string;
  fresh?: boolean;
  shard?: string;
  merge?: string[] | true;
  csv?: string;
  plot?: string;
}

/** That of the one study which a command runs. */
let store: PointStore | undefined;

export function optionsOf(project: Project, flags: StudyFlags): Settings & StudyOptions {
  checkOutputs([flags.csv, flags.plot], inputsOf(project));
  const folder = flags.state ?? `${basename(project.file, extname(project.file))}.points`;
  const others = Array.isArray(flags.merge) ? flags.merge : [];
  for (const other of others)
    if (!existsSync(other)) throw new InputError('no such folder of points. Check the path.', { file: other });
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(flags.shard ?? '1/1') ?? []).map(Number);
  if (!(index >= 1 && index <= count))
    throw new InputError(`--shard: cannot use "${flags.shard}". Write i/n, with i from 1 to n.`);
  store = folderStore(folder, flags.fresh ? [] : [folder, ...others]);
  return {
    ...settingsOf(flags),
    store,
    shard: { index: index - 1, count },
    storedOnly: !!flags.merge,
    onProgress: showProgress(true),
  };
}

interface StudyReport {
  json: object;
  rows: TableRow[];
  /** For a person, in place of the rows. */
  text?: string[];
  charts?: Chart[];
  warnings: string[];
  failures: string[];
  pending: number;
}

/** Prints and saves what a study found. Points that failed set the exit status, after the rest are safe. */
export function printStudy(
  path: string,
  flags: StudyFlags,
  { json, rows, text, charts, warnings, failures, pending }: StudyReport,
): void {
  if (pending && flags.merge)
    throw new InputError(
      `${pending} points are in none of the folders. Run their shards with the same project and flags, or drop --merge to solve them here.`,
    );
  warn(warnings);
  for (const failure of failures) note(`failed: ${failure}`);
  if (failures.length) process.exitCode = 1;
  if (flags.json) sayJson(json);
  else if (!pending) say(...(text ?? [table(rows)]));
  if (pending) {
    if (store?.warnings?.().length)
      throw new Error('this shard is not saved, so it cannot be merged. Run it again with another --state.');
    note(`This shard is saved, and ${pending} points are left to the others. Then run the same command with --merge.`);
    return;
  }
  if (flags.csv) writeWhole(flags.csv, formatCsv(rows));
  if (flags.plot && charts) writeWhole(flags.plot, drawCharts(basename(path), charts));
}

/** A command that saves its finished points. */
export const saving = (program: Command, name: string, description: string): Command =>
  solving(program, name, description)
    .option('--state <folder>', 'where finished points are saved; <project>.points unless given')
    .option('--fresh', 'use no saved point');

/** One whose points stand alone, and so can be shared among machines. */
export const study = (program: Command, name: string, description: string): Command =>
  saving(program, name, description)
    .option('--shard <i/n>', 'solve only every nth point, from the ith')
    .addOption(
      new Option('--merge [folders...]', 'solve nothing: report from saved points, in these folders too').conflicts([
        'shard',
        'fresh',
      ]),
    )
    .option('--csv <file>', 'write the table');

export const onEngine =
  <Flags extends SolvingFlags>(work: (engine: Engine, path: string, flags: Flags) => Promise<void>) =>
  (path: string, flags: Flags) =>
    withEngine(flags, (engine) => work(engine, path, flags));

export const RANGE_HELP = 'name=first:last:count, or name=a,b,c';
