import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { rounded } from '../../common/text.js';
import { loadProject } from '../../node/files.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { couplingCharts, figuresOfBand, traceCoupling } from '../../studies/coupling/coupling.js';
import { parseVariation } from '../../studies/solve/points.js';
import { numeric } from '../flags.js';
import { table } from '../print.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, printStudy, RANGE_HELP, study } from './shared.js';

async function runCoupling(
  engine: Engine,
  path: string,
  flags: StudyFlags & { vary: string; target?: number; band: number },
): Promise<void> {
  const project = loadProject(path);
  const variation = parseVariation(project, flags.vary);
  const target = flags.target === undefined ? undefined : { value: flags.target, band: flags.band };
  const curve = await traceCoupling(engine, project, variation, { ...optionsOf(project, flags), target });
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
    .requiredOption('--vary <range>', RANGE_HELP)
    .addOption(numeric('--target <value>', 'find the value that gives this k or external Q', { least: -1 }))
    .addOption(numeric('--band <number>', "the target's band", { whole: true, least: 1 }).default(1))
    .option('--plot <file.svg>', 'draw the curves')
    .action(onEngine(runCoupling));
}
