import { existsSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import { LIMITS } from '../common/limits.js';
import { formatCsv, rounded } from '../common/text.js';
import { withParameters } from '../geometry/project/project.js';
import { checkOutputs, folderStore, loadProject, makeFolder, writeWhole } from '../node/files.js';
import { withEngine } from '../node/threads.js';
import { type Chart, drawCharts, networkChart } from '../rf/plot.js';
import { formatTouchstone } from '../rf/write.js';
import type { Engine } from '../solver/runtime/engine.js';
import { converge } from '../studies/converge.js';
import { couplingCharts, couplingCurve } from '../studies/coupling.js';
import type { Figures } from '../studies/figures.js';
import { parseVariation, type StudyOptions } from '../studies/points.js';
import type { Settings } from '../studies/solve.js';
import { sweepParameters } from '../studies/sweep.js';
import { CAUSES, type Cause, tolerance } from '../studies/tolerance.js';
import { tune } from '../studies/tune.js';
import { numeric, repeated, type SolvingFlags, settingsOf, solving } from './flags.js';
import { note, type Row, say, sayJson, showProgress, table, warn } from './print.js';
import { describeGoals } from './solve.js';

interface StudyFlags extends SolvingFlags {
  state?: string;
  fresh?: boolean;
  shard?: string;
  merge?: string[] | true;
  csv?: string;
  plot?: string;
}

function optionsOf(path: string, flags: StudyFlags): Settings & StudyOptions {
  checkOutputs([flags.csv, flags.plot], [path]);
  const folder = flags.state ?? `${basename(path, extname(path))}.points`;
  const others = Array.isArray(flags.merge) ? flags.merge : [];
  for (const other of others)
    if (!existsSync(other)) throw new InputError('no such folder of points. Check the path.', { file: other });
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(flags.shard ?? '1/1') ?? []).map(Number);
  if (!(index >= 1 && index <= count))
    throw new InputError(`--shard: cannot use "${flags.shard}". Write i/n, with i from 1 to n.`);
  return {
    ...settingsOf(flags),
    store: folderStore(folder, flags.fresh ? [] : [folder, ...others]),
    shard: { index: index - 1, count },
    storedOnly: !!flags.merge,
    onProgress: showProgress(true),
  };
}

interface Report {
  json: object;
  rows: Row[];
  /** For a person, in place of the rows. */
  text?: string[];
  charts?: Chart[];
  warnings: string[];
  failures: string[];
  pending: number;
}

/** Prints and saves what a study found. Points that failed set the exit status, after the rest are safe. */
function report(
  path: string,
  flags: StudyFlags,
  { json, rows, text, charts, warnings, failures, pending }: Report,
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
    note(`This shard is saved, and ${pending} points are left to the others. Then run the same command with --merge.`);
    return;
  }
  if (flags.csv) writeWhole(flags.csv, formatCsv(rows));
  if (flags.plot && charts) writeWhole(flags.plot, drawCharts(basename(path), charts));
}

const namesIn = (all: (Figures | undefined)[]): string[] => [
  ...new Set(all.flatMap((figures) => Object.keys(figures ?? {}))),
];
const labelOf = (values: Record<string, number>): string =>
  Object.entries(values)
    .map((pair) => pair.join('='))
    .join(' ');

async function runCoupling(
  engine: Engine,
  path: string,
  flags: StudyFlags & { vary: string; target?: number; band: number },
): Promise<void> {
  const project = loadProject(path);
  const variation = parseVariation(project, flags.vary);
  const target = flags.target === undefined ? undefined : { value: flags.target, band: flags.band };
  const curve = await couplingCurve(engine, project, variation, { ...optionsOf(path, flags), target });
  const fed = curve.points.some(({ bands }) => bands.some((band) => 'qe' in band));
  const rows = curve.points.flatMap(({ value, bands }) =>
    bands.map((band) => [
      value,
      band.band,
      ...('k' in band
        ? [band.fp1 / 1e6, band.fp2 / 1e6, band.k, band.f01 / 1e6, band.f02 / 1e6]
        : [band.frequency / 1e6, band.qe, band.loadedQ]),
    ]),
  );
  const all = [
    [curve.parameter, 'band', ...(fed ? ['MHz', 'Qe', 'loaded Q'] : ['fp1 MHz', 'fp2 MHz', 'k', 'f01 MHz', 'f02 MHz'])],
    ...rows.sort((a, b) => a[1] - b[1]),
  ];
  report(path, flags, {
    json: curve,
    rows: all,
    text: [
      table(all),
      ...(curve.target
        ? [
            `Band ${flags.band} has ${fed ? 'Qe' : 'k'} = ${flags.target} at ${curve.parameter} = ${rounded(curve.target.value)}`,
          ]
        : []),
    ],
    charts: couplingCharts(curve),
    warnings: curve.warnings,
    failures: curve.points.flatMap(({ value, error }) => (error ? `${curve.parameter}=${value}: ${error}` : [])),
    pending: variation.values.length - curve.points.length,
  });
}

async function runSweep(
  engine: Engine,
  path: string,
  flags: StudyFlags & { vary: string[]; touchstone?: string },
): Promise<void> {
  const project = loadProject(path);
  const variations = flags.vary.map((text) => parseVariation(project, text));
  if (flags.touchstone) makeFolder(flags.touchstone);
  const { points, total, warnings } = await sweepParameters(engine, project, variations, optionsOf(path, flags));
  const names = namesIn(points.map(({ figures }) => figures));
  const networks = points.flatMap(({ values, kept }) =>
    kept?.network ? [{ label: labelOf(values), network: kept.network }] : [],
  );
  for (const { label, network } of flags.touchstone ? networks : []) {
    writeWhole(
      join(flags.touchstone ?? '', `${label.replaceAll(' ', '_')}.s${network.impedances.length}p`),
      formatTouchstone(network, { comments: [`Stackwave: ${basename(path)}, ${label}`] }),
    );
  }
  const x = points.map(({ values }) => values[variations[0].name]);
  const curves = names
    .filter((name) => name.endsWith('MHz'))
    .map((label) => ({ label, x, y: points.map(({ figures }) => figures?.[label] ?? Number.NaN) }));
  report(path, flags, {
    json: { points: points.map(({ values, figures, error }) => ({ values, figures, error })), warnings },
    rows: [
      [...variations.map(({ name }) => name), ...names],
      ...points.map(({ values, figures }) => [...Object.values(values), ...names.map((name) => figures?.[name])]),
    ],
    charts: [networks.length ? networkChart(networks) : { xLabel: variations[0].name, yLabel: 'MHz', curves }],
    warnings,
    failures: points.flatMap(({ values, error }) => (error ? `${labelOf(values)}: ${error}` : [])),
    pending: total - points.length,
  });
}

async function runTolerance(
  engine: Engine,
  path: string,
  flags: StudyFlags & Partial<Record<Cause, string>> & { samples: number; seed: number },
): Promise<void> {
  const tolerances = Object.fromEntries(
    CAUSES.flatMap((cause) => (flags[cause] === undefined ? [] : [[cause, flags[cause]]])),
  );
  const found = await tolerance(engine, loadProject(path), {
    ...optionsOf(path, flags),
    tolerances,
    samples: flags.samples,
    seed: flags.seed,
  });
  const names = Object.keys(found.nominal);
  const cases = [
    { label: 'nominal', figures: found.nominal, error: undefined },
    ...found.causes.map((row) => ({ ...row, label: `${row.cause}: ${row.amount > 0 ? '+' : ''}${row.amount}` })),
    ...found.samples.map((row, n) => ({ ...row, label: `sample ${n + 1}` })),
  ];
  const rows = cases.map(({ label, figures }) => [label, ...names.map((name) => figures?.[name])]);
  const percent = (share: number): string => `${Math.round(100 * share)} %`;
  report(path, flags, {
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

async function runConverge(engine: Engine, path: string, flags: StudyFlags): Promise<void> {
  const found = await converge(engine, loadProject(path), optionsOf(path, flags));
  const solved = found.meshes.filter(({ unknowns }) => unknowns);
  const rows = [
    ['figure', ...solved.map(({ mesh }) => mesh), 'error of the last'],
    ['unknowns', ...solved.map(({ unknowns }) => unknowns), null],
    ...(solved.some(({ change }) => change)
      ? [['largest |ΔS| from the mesh before', ...solved.map(({ change }) => change), null]]
      : []),
    ...found.figures.map(({ name, values, error }) => [name, ...values, error && rounded(error, 2)]),
  ];
  const failures = found.meshes.flatMap(({ mesh, error }) => (error ? `${mesh}: ${error}` : []));
  report(path, flags, {
    json: found,
    rows,
    warnings: found.warnings,
    failures,
    pending: found.meshes.length - solved.length - failures.length,
  });
}

async function runTune(
  engine: Engine,
  path: string,
  flags: StudyFlags & { out?: string; write?: boolean; rounds: number },
): Promise<void> {
  const project = loadProject(path);
  const out = flags.write ? path : flags.out;
  checkOutputs([out]);
  const tuned = await tune(engine, project, { ...optionsOf(path, flags), rounds: flags.rounds });
  // The file may have been edited while the search ran.
  if (out) writeWhole(out, withParameters(flags.write ? loadProject(path) : project, tuned.values));
  warn([
    ...tuned.warnings,
    ...(tuned.met
      ? []
      : [
          'not every goal is met, and this is the best point found. Widen the ranges, ease the goals, or allow more --rounds.',
        ]),
  ]);
  if (flags.json) sayJson(tuned);
  else {
    const effort = `${tuned.rounds} rounds, with ${tuned.solves} solves and ${tuned.fills} fills for derivatives.`;
    say(
      table([['Parameter', 'Value'], ...Object.entries(tuned.values)], 8),
      ...describeGoals(tuned.goals),
      effort,
      out ? `Wrote ${out}` : 'Add --out or --write to save the values.',
    );
  }
}

export function addStudyCommands(program: Command): void {
  const saving = (name: string, description: string): Command =>
    solving(program, name, description)
      .option('--state <folder>', 'where finished points are saved; <project>.points unless given')
      .option('--fresh', 'use no saved point');
  const study = (name: string, description: string): Command =>
    saving(name, description)
      .option('--shard <i/n>', 'solve only every nth point, from the ith')
      .addOption(
        new Option('--merge [folders...]', 'solve nothing: report from saved points, in these folders too').conflicts([
          'shard',
          'fresh',
        ]),
      )
      .option('--csv <file>', 'write the table');
  const run =
    <Flags extends StudyFlags>(work: (engine: Engine, path: string, flags: Flags) => Promise<void>) =>
    (path: string, flags: Flags) =>
      withEngine(flags, (engine) => work(engine, path, flags));
  const range = 'name=first:last:count, or name=a,b,c';

  study('coupling', 'fp1, fp2 and k of two resonators, or external Q of a fed one, as a parameter varies')
    .requiredOption('--vary <range>', range)
    .addOption(numeric('--target <value>', 'find the value that gives this k or external Q', { least: -1 }))
    .addOption(numeric('--band <number>', "the target's band", { whole: true, least: 1 }).default(1))
    .option('--plot <file.svg>', 'draw the curves')
    .action(run(runCoupling));
  study('sweep', 'solve for every combination of some parameters')
    .requiredOption('--vary <range>', `${range}; may be repeated`, repeated)
    .option('--plot <file.svg>', 'draw the curves')
    .option('--touchstone <folder>', "write each point's S-parameters")
    .action(run(runSweep));
  saving('tune', "move the project's tune parameters until its goals are met")
    .option('--out <file>', 'write the project with the new values')
    .addOption(new Option('--write', 'write them into the project itself').conflicts('out'))
    .addOption(
      numeric('--rounds <count>', 'the most rounds to search', { whole: true, least: 1, most: 1000 }).default(12),
    )
    .action(run(runTune));
  study('tolerance', 'spread and yield under manufacturing tolerances')
    .option('--er <amount>', '± on each permittivity')
    .option('--thickness <length>', "± on each board's thickness")
    .option('--etch <length>', '± on every copper edge')
    .option('--air <length>', 'largest air gap between two boards')
    .option('--shift <length>', "± on each layer's position")
    .addOption(
      numeric('--samples <count>', 'random boards', { whole: true, least: 0, most: LIMITS.studyPoints }).default(40),
    )
    .addOption(numeric('--seed <number>', 'of the random boards', { whole: true, least: 0 }).default(1))
    .action(run(runTolerance));
  study('converge', 'solve on each mesh, and estimate the error of every figure').action(run(runConverge));
}
