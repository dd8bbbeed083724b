import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { rounded } from '../../common/text.js';
import { loadProject } from '../../node/files.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { CouplingPoint } from '../../studies/coupling/coupling.js';
import { couplingCharts, figuresOfBand, traceCoupling } from '../../studies/coupling/coupling.js';
import type { GridPoint } from '../../studies/coupling/grid.js';
import { describePoint, figuresAt, gridCharts, traceGrid } from '../../studies/coupling/grid.js';
import { parseVariation } from '../../studies/solve/points.js';
import { numeric, numerics, repeated } from '../flags.js';
import type { TableRow } from '../print.js';
import { table } from '../print.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, printStudy, RANGE_HELP, study } from './shared.js';

type CouplingFlags = StudyFlags & { vary: string[]; target?: number[]; band: number };

const isFed = (points: Pick<CouplingPoint, 'bands'>[]): boolean =>
  points.some(({ bands }) => bands.some((band) => 'qe' in band));

/** A row for each band at each point, with the bands apart. */
function rowsOf(parameters: string[], points: GridPoint[]): TableRow[] {
  const rows = points.flatMap(({ values, bands }) =>
    bands.map((band) => [
      ...values,
      band.band,
      ...('k' in band
        ? [band.fp1 / 1e6, band.fp2 / 1e6, band.k, band.f01 / 1e6, band.f02 / 1e6]
        : [band.frequency / 1e6, band.qe, band.loadedQ]),
    ]),
  );
  return [
    [
      ...parameters,
      'band',
      ...(isFed(points) ? ['MHz', 'Qe', 'loaded Q'] : ['fp1 MHz', 'fp2 MHz', 'k', 'f01 MHz', 'f02 MHz']),
    ],
    ...rows.sort((a, b) => a[parameters.length] - b[parameters.length]),
  ];
}

async function runGrid(engine: Engine, path: string, flags: CouplingFlags): Promise<void> {
  const project = loadProject(path);
  const variations = flags.vary.map((text) => parseVariation(project, text));
  const grid = await traceGrid(engine, project, variations, { ...optionsOf(project, flags), target: flags.target });
  const { parameters, points, target } = grid;
  const rows = rowsOf(parameters, points);
  const reached = target && figuresAt(target).map((own) => rounded(own, 3));
  printStudy(path, flags, {
    json: grid,
    rows,
    text: [
      table(rows),
      ...(target
        ? [
            `The bands have ${isFed(points) ? 'Qe' : 'k'} = ${reached?.join(' and ')} at ${describePoint(parameters, target)}`,
          ]
        : []),
    ],
    charts: gridCharts(grid),
    warnings: grid.warnings,
    failures: points.flatMap((point) => (point.error ? `${describePoint(parameters, point)}: ${point.error}` : [])),
    pending: variations[0].values.length * variations[1].values.length - points.length,
  });
  if (grid.missed) throw new InputError(grid.missed);
}

async function runCoupling(engine: Engine, path: string, flags: CouplingFlags): Promise<void> {
  // As with any flag, a later range for the same size replaces an earlier one.
  const vary = [...new Map(flags.vary.map((text) => [text.split('=')[0].trim(), text])).values()];
  if (vary.length > 1) return runGrid(engine, path, { ...flags, vary });
  if (flags.target && flags.target.length > 1)
    throw new InputError('--target: one size meets one target. For two bands, give a second --vary.');
  const project = loadProject(path);
  const variation = parseVariation(project, vary[0]);
  const target = flags.target && { value: flags.target[0], band: flags.band };
  const curve = await traceCoupling(engine, project, variation, { ...optionsOf(project, flags), target });
  const fed = isFed(curve.points);
  const all = rowsOf(
    [curve.parameter],
    curve.points.map(({ value, bands }) => ({ values: [value], bands })),
  );
  printStudy(path, flags, {
    json: curve,
    rows: all,
    text: [
      table(all),
      ...(curve.target
        ? [
            `Band ${flags.band} has ${fed ? 'Qe' : 'k'} = ${rounded(figuresOfBand([curve.target], flags.band)[0], 3)} at ${curve.parameter} = ${rounded(curve.target.value)}`,
          ]
        : []),
    ],
    charts: couplingCharts(curve),
    warnings: curve.warnings,
    failures: curve.points.flatMap(({ value, error }) => (error ? `${curve.parameter}=${value}: ${error}` : [])),
    pending: variation.values.length - curve.points.length,
  });
  if (curve.missed) throw new InputError(curve.missed);
}

export function addCouplingCommand(program: Command): void {
  study(program, 'coupling', 'fp1, fp2 and k of two resonators, or external Q of a fed one, as a parameter varies')
    .requiredOption('--vary <range>', `${RANGE_HELP}; twice for a chart of both bands`, repeated)
    .addOption(
      numerics(
        '--target <value>',
        'find the size that gives this k or external Q; with two sizes, one for each band, as a,b',
        { least: -1 },
      ),
    )
    .addOption(numeric('--band <number>', "the target's band", { whole: true, least: 1 }).default(1))
    .option('--plot <file.svg>', 'draw the curves')
    .action(onEngine(runCoupling));
}
