import type { Command } from 'commander';
import { LIMITS } from '../../common/limits.js';
import { loadProject } from '../../node/files.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { namesToShow } from '../../studies/solve/figures.js';
import type { Cause } from '../../studies/tolerance/faults.js';
import { CAUSES } from '../../studies/tolerance/faults.js';
import { sampleBoards } from '../../studies/tolerance/tolerance.js';
import { numeric } from '../flags.js';
import { table } from '../print.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, printStudy, study } from './shared.js';

async function runTolerance(
  engine: Engine,
  path: string,
  flags: StudyFlags & Partial<Record<Cause, string>> & { samples: number; seed: number },
): Promise<void> {
  const tolerances = Object.fromEntries(
    CAUSES.flatMap((cause) => (flags[cause] === undefined ? [] : [[cause, flags[cause]]])),
  );
  const project = loadProject(path);
  const found = await sampleBoards(engine, project, {
    ...optionsOf(project, flags),
    tolerances,
    samples: flags.samples,
    seed: flags.seed,
  });
  const names = namesToShow(Object.keys(found.nominal));
  const cases = [
    { label: 'nominal', figures: found.nominal, error: undefined },
    ...found.causes.map((row) => ({ ...row, label: `${row.cause}: ${row.amount > 0 ? '+' : ''}${row.amount}` })),
    ...found.samples.map((row, n) => ({ ...row, label: `sample ${n + 1}` })),
  ];
  const rows = cases.map(({ label, figures }) => [label, ...names.map((name) => figures?.[name])]);
  const percent = (share: number): string => `${Math.round(100 * share)} %`;
  printStudy(path, flags, {
    json: found,
    rows: [['case', ...names], ...rows],
    text: [
      table(
        [
          ['Figure', '', 'Nominal', 'Mean', 'Deviation', 'Least', 'Greatest'],
          ...names.map((name, n) => {
            const spread = found.spread.find((row) => row.name === name);
            return [
              `#${n + 1}`,
              name,
              found.nominal[name],
              spread?.mean,
              spread?.deviation,
              spread?.least,
              spread?.greatest,
            ];
          }),
        ],
        4,
      ),
      '',
      table([['Each cause alone', ...names.map((_, n) => `#${n + 1}`)], ...rows.slice(0, 1 + found.causes.length)], 4),
      '',
      found.yield
        ? `Yield: ${percent(found.yield.share)} of ${flags.samples} boards meet every goal (95 % interval: ${percent(found.yield.low)} to ${percent(found.yield.high)}).`
        : 'A yield needs goals in the project, and samples.',
    ],
    warnings: found.warnings,
    failures: cases.flatMap(({ label, error }) => (error ? `${label}: ${error}` : [])),
    pending: found.pending,
  });
}

export function addToleranceCommand(program: Command): void {
  study(program, 'tolerance', 'spread and yield under manufacturing tolerances')
    .option('--er <amount>', '± on each permittivity')
    .option('--thickness <length>', "± on each board's thickness")
    .option('--etch <length>', '± on every copper edge')
    .option('--air <length>', 'largest air gap between two boards')
    .option('--shift <length>', "± on each layer's position")
    .addOption(
      numeric('--samples <count>', 'random boards', { whole: true, least: 0, most: LIMITS.studyPoints }).default(40),
    )
    .addOption(numeric('--seed <number>', 'of the random boards', { whole: true, least: 0 }).default(1))
    .action(onEngine(runTolerance));
}
