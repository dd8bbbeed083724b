import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { loadProject, makeFolder } from '../../node/files.js';
import { networkChart } from '../../rf/plots/plot.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Figures } from '../../studies/solve/figures.js';
import { parseVariation } from '../../studies/solve/points.js';
import { sweepParameters } from '../../studies/solve/sweep.js';
import { repeated } from '../flags.js';
import { writeNetwork } from '../networks.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, printStudy, RANGE_HELP, study } from './shared.js';

const namesIn = (all: (Figures | undefined)[]): string[] => [
  ...new Set(all.flatMap((figures) => Object.keys(figures ?? {}))),
];
const labelOf = (values: Record<string, number>): string =>
  Object.entries(values)
    .map((pair) => pair.join('='))
    .join(' ');

async function runSweep(
  engine: Engine,
  path: string,
  flags: StudyFlags & { vary: string[]; touchstone?: string; fitLc?: boolean },
): Promise<void> {
  const project = loadProject(path);
  const variations = flags.vary.map((text) => parseVariation(project, text));
  if (flags.touchstone) makeFolder(flags.touchstone);
  const { points, total, warnings } = await sweepParameters(engine, project, variations, {
    ...optionsOf(project, flags),
    fitLc: flags.fitLc,
  });
  const names = namesIn(points.map(({ figures }) => figures));
  const networks = points.flatMap(({ values, kept }) =>
    kept?.network ? [{ label: labelOf(values), network: kept.network }] : [],
  );
  for (const { label, network } of flags.touchstone ? networks : []) {
    writeNetwork(
      join(flags.touchstone ?? '', `${label.replaceAll(' ', '_')}.s${network.impedances.length}p`),
      network,
      [`Stackwave: ${basename(path)}, ${label}`],
    );
  }
  const x = points.map(({ values }) => values[variations[0].name]);
  const curves = names
    .filter((name) => name.endsWith('MHz'))
    .map((label) => ({ label, x, y: points.map(({ figures }) => figures?.[label] ?? Number.NaN) }));
  printStudy(path, flags, {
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

export function addSweepCommand(program: Command): void {
  study(program, 'sweep', 'solve for every combination of some parameters')
    .requiredOption('--vary <range>', `${RANGE_HELP}; may be repeated`, repeated)
    .option('--plot <file.svg>', 'draw the curves')
    .option('--touchstone <folder>', "write each point's S-parameters")
    .option('--fit-lc', "fit each point's response with a slot's parallel LC")
    .action(onEngine(runSweep));
}
