import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { CONVERGENCE } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { rounded } from '../../common/text.js';
import { checkOutputs, inputsOf, loadProject } from '../../node/files.js';
import { showMargin } from '../../rf/goals.js';
import { requirePorts } from '../../solver/analysis/sweep.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { refineMeshes } from '../../studies/convergence/converge.js';
import { namesToShow } from '../../studies/solve/figures.js';
import { layoutOf } from '../../studies/solve/solve.js';
import { numeric, settingsOf } from '../flags.js';
import { checkExtension, writeNetwork } from '../networks.js';
import { table } from '../print.js';
import { onEngine, optionsOf, printStudy, type StudyFlags, study } from './shared.js';

/** A share, written as 0.1% or as 0.001. */
function parseShare(text: string): number {
  const share = Number(text.replace(/%\s*$/, '')) / (text.includes('%') ? 100 : 1);
  if (!(share > 0 && share < 0.1))
    throw new InputError(`--within: cannot use "${text}". Write a share under 10%, such as 0.1%.`);
  return share;
}

async function runConverge(
  engine: Engine,
  path: string,
  flags: StudyFlags & { within?: number; unknowns?: number; out?: string },
): Promise<void> {
  const project = loadProject(path);
  checkOutputs([flags.out, flags.csv], inputsOf(project));
  if (flags.out) requirePorts(layoutOf(project, settingsOf(flags)));
  checkExtension(flags.out, project.data.ports?.length ?? 0);
  const options = { ...optionsOf(project, flags), within: flags.within, mostUnknowns: flags.unknowns };
  const { network, ...found } = await refineMeshes(engine, project, options);
  const solved = found.meshes.filter(({ unknowns }) => unknowns);
  const shown = namesToShow(found.figures.map(({ name }) => name));
  const rows = [
    ['figure', ...solved.map(({ mesh }) => mesh), 'error of the last'],
    ['unknowns', ...solved.map(({ unknowns }) => unknowns), null],
    ...(solved.some(({ change }) => change)
      ? [['largest |ΔS| from the mesh before', ...solved.map(({ change }) => change), null]]
      : []),
    ...found.figures
      .filter(({ name }) => shown.includes(name))
      .map(({ name, values, error }) => [name, ...values, error && rounded(error, 2)]),
  ];
  const failures = found.meshes.flatMap(({ mesh, error }) => (error ? `${mesh}: ${error}` : []));
  const wanted = `${rounded(100 * (flags.within ?? 0))} %`;
  const outcome = found.converged ? `Converged within ${wanted}.` : `Not converged within ${wanted}: ${found.limit}`;
  const pending = found.meshes.length - solved.length - failures.length;
  if (flags.out && network && !pending)
    writeNetwork(flags.out, network, [`Stackwave: ${basename(path)}, ${solved.at(-1)?.unknowns} unknowns`]);
  printStudy(path, flags, {
    json: found,
    rows,
    text: [
      table(rows, 6),
      ...found.goals.map((own) => `${own.goal}: ${own.verdict}, by ${showMargin(own)}`),
      ...(found.headline ? [found.headline] : []),
      flags.within ? outcome : 'To refine until every frequency is sure, add --within 0.1%.',
    ],
    warnings: found.warnings,
    failures,
    pending,
  });
  if (found.converged === false) process.exitCode = 1;
}

export function addConvergeCommand(program: Command): void {
  study(program, 'converge', 'solve on finer and finer meshes, and estimate the error of every figure')
    .addOption(
      new Option('--within <share>', 'refine until every frequency is this sure, such as 0.1%')
        .argParser(parseShare)
        .conflicts(['shard', 'merge']),
    )
    .addOption(
      numeric('--unknowns <count>', `the largest mesh to try; ${CONVERGENCE.mostUnknowns} unless given`, {
        whole: true,
      }),
    )
    .option('--out <file>', 'write the response on the last mesh')
    .action(onEngine(runConverge));
}
