import type { Command } from 'commander';
import { Option } from 'commander';
import { TUNING } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { isBundle } from '../../geometry/formats/bundle.js';
import { withParameters } from '../../geometry/project/edits.js';
import { showParameter } from '../../geometry/project/reader.js';
import { checkOutputs, inputsOf, loadProject, writeWhole } from '../../node/files.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Tuning } from '../../studies/optimise/tune.js';
import { tuneToGoals } from '../../studies/optimise/tune.js';
import type { Forecast } from '../../studies/tolerance/robust.js';
import { tuneRobustly } from '../../studies/tolerance/robust.js';
import { describeGoals } from '../describe.js';
import { numeric } from '../flags.js';
import { say, sayJson, table, warn } from '../print.js';
import type { StudyFlags } from './shared.js';
import { onEngine, optionsOf, saving } from './shared.js';

async function runTune(
  engine: Engine,
  path: string,
  flags: StudyFlags & { out?: string; write?: boolean; rounds: number; robust?: boolean },
): Promise<void> {
  const project = loadProject(path);
  const out = flags.write ? path : flags.out;
  if (out && isBundle(out))
    throw new InputError('the values cannot be written into a zip. Unpack it, or give --out a .yaml file.', {
      file: out,
    });
  checkOutputs([out], inputsOf(project).slice(+!!flags.write));
  const tuned: Tuning & Partial<Forecast> = await (flags.robust ? tuneRobustly : tuneToGoals)(engine, project, {
    ...optionsOf(project, flags),
    rounds: flags.rounds,
  });
  warn([
    ...tuned.warnings,
    ...(tuned.advice ? [tuned.advice] : []),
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
      table(
        [
          ['Parameter', 'Value'],
          ...Object.entries(tuned.values).map(([name, value]) => [name, showParameter(project, name, value)]),
        ],
        8,
      ),
      ...describeGoals(tuned.goals),
      ...(tuned.yield === undefined
        ? []
        : [
            `Yield by the small model: ${Math.round(100 * tuned.yield)} %. "stackwave tolerance" checks it by full solves.`,
          ]),
      effort,
    );
  }
  // This comes last, so that a full disk does not lose the values. The file may have been edited while the search ran.
  if (out) writeWhole(out, withParameters(flags.write ? loadProject(path) : project, tuned.values));
  if (!flags.json) say(out ? `Wrote ${out}` : 'Add --out or --write to save the values.');
}

export function addTuneCommand(program: Command): void {
  saving(program, 'tune', "move the project's tune parameters until its goals are met")
    .option('--robust', "centre the design in the project's tolerances")
    .option('--out <file>', 'write the project with the new values')
    .addOption(new Option('--write', 'write them into the project itself').conflicts('out'))
    .addOption(
      numeric('--rounds <count>', 'the most rounds to search', { whole: true, least: 1, most: 1000 }).default(
        TUNING.rounds,
      ),
    )
    .action(onEngine(runTune));
}
