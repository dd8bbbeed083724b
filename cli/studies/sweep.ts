import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { showParameter } from '../../geometry/project/reader.js';
import { loadProject, makeFolder } from '../../node/files.js';
import { responseCharts } from '../../rf/plots/responses.js';
import { parseTraces } from '../../rf/quantities/quantity.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { type Figures, namesToShow, responseOf } from '../../studies/solve/figures.js';
import { parseVariation } from '../../studies/solve/points.js';
import { goalsOf, layoutOf } from '../../studies/solve/solve.js';
import { sweepParameters } from '../../studies/solve/sweep.js';
import { repeated } from '../flags.js';
import { writeNetwork } from '../networks.js';
import { table } from '../print.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, printStudy, RANGE_HELP, study } from './shared.js';

const namesIn = (all: (Figures | undefined)[]): string[] => [
  ...new Set(all.flatMap((figures) => Object.keys(figures ?? {}))),
];

async function runSweep(
  engine: Engine,
  path: string,
  flags: StudyFlags & { vary: string[]; touchstone?: string; fitLc?: boolean; traces?: string },
): Promise<void> {
  const project = loadProject(path);
  const variations = flags.vary.map((text) => parseVariation(project, text));
  if (flags.touchstone) makeFolder(flags.touchstone);
  const options = { ...optionsOf(project, flags), fitLc: flags.fitLc, traces: flags.traces };
  const { points, total, warnings } = await sweepParameters(engine, project, variations, options);
  const shown = (values: Record<string, number>) =>
    Object.entries(values).map(([name, value]) => showParameter(project, name, value));
  const labelOf = (values: Record<string, number>, written: (number | string)[] = shown(values)): string =>
    Object.keys(values)
      .map((name, n) => `${name}=${written[n]}`)
      .join(' ');
  const names = namesIn(points.map(({ figures }) => figures));
  const networks = points.flatMap(({ values, kept }) =>
    kept?.network ? [{ label: labelOf(values, Object.values(values)), network: kept.network, values, kept }] : [],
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
  const columns = namesToShow(names);
  const family = () => {
    const [{ values, network: first }] = networks;
    return responseCharts(
      networks.map((own) => ({ label: labelOf(own.values), network: responseOf(own.kept) ?? own.network })),
      goalsOf(project, layoutOf(project, options, values), { ...options.set, ...values }),
      flags.traces ? parseTraces(flags.traces, first.impedances.length) : undefined,
      networks,
    );
  };
  printStudy(path, flags, {
    json: { points: points.map(({ values, figures, error }) => ({ values, figures, error })), warnings },
    rows: [
      [...variations.map(({ name }) => name), ...names],
      ...points.map(({ values, figures }) => [...Object.values(values), ...names.map((name) => figures?.[name])]),
    ],
    text: [
      table([
        [...variations.map(({ name }) => name), ...columns],
        ...points.map(({ values, figures }) => [...shown(values), ...columns.map((name) => figures?.[name])]),
      ]),
    ],
    charts: networks.length && flags.plot ? family() : [{ xLabel: variations[0].name, yLabel: 'MHz', curves }],
    warnings,
    failures: points.flatMap(({ values, error }) => (error ? `${labelOf(values)}: ${error}` : [])),
    pending: total - points.length,
  });
}

export function addSweepCommand(program: Command): void {
  study(program, 'sweep', 'solve for every combination of some parameters')
    .requiredOption('--vary <range>', `${RANGE_HELP}; may be repeated`, repeated)
    .option('--plot <file.svg>', 'draw the curves')
    .option('--traces <list>', 'expressions to draw and to tabulate, such as "db(S31),phase(S21/S31)"')
    .option('--touchstone <folder>', "write each point's S-parameters")
    .option('--fit-lc', "fit each point's response with a slot's parallel LC")
    .action(onEngine(runSweep));
}
