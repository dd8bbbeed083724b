import { type Command, Option } from 'commander';
import { EXTRACTION } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { rounded } from '../../common/text.js';
import { parseQuantity } from '../../geometry/project/expression.js';
import { loadProject, readBytes } from '../../node/files.js';
import { withEngine } from '../../node/threads.js';
import type { BandChoice } from '../../rf/filters/extract.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { extractMatrix } from '../../studies/coupling/extract.js';
import { matrixRows } from '../../studies/report/report.js';
import type { SolvingFlags } from '../flags.js';
import { numeric, settingsOf, withSolvingFlags } from '../flags.js';
import { say, sayJson, showProgress, table } from '../print.js';

function parseBand(text: string): BandChoice {
  if (/^\d{1,2}$/.test(text)) return Number(text);
  const [from, to] = text.split(':').map((word) => parseQuantity(word, 'frequency'));
  if (!(from > 1000) || to <= from)
    throw new InputError(`--band: cannot use "${text}". Write its number, 2.4GHz or 2.4GHz:2.5GHz.`);
  return to ? [from, to] : from;
}

async function runExtract(
  path: string,
  drawing: string | undefined,
  flags: SolvingFlags & { order: number; band?: BandChoice; project?: string },
): Promise<void> {
  const { network } = parseTouchstone(readBytes(path, LIMITS.dataBytes), path);
  const file = drawing ?? flags.project;
  const options = {
    order: flags.order,
    band: flags.band,
    ...settingsOf(flags),
    project: file ? loadProject(file) : undefined,
    onProgress: showProgress(),
  };
  const found = await withEngine(file ? flags : { threads: 1 }, (engine) =>
    extractMatrix(engine, network, options),
  ).catch((error) => {
    throw error instanceof InputError && !error.place.file ? new InputError(error.reason, { file: path }) : error;
  });
  if (flags.json) return sayJson(found);
  const { drawn, changes, unexplained = 0, misfit, delays } = found;
  const others = drawn ? matrixRows(drawn) : [];
  say(
    table(
      [
        ['', 'Found', ...(drawn ? ['Drawn'] : [])],
        ...matrixRows(found).map((row, n) => [...row, ...(others[n]?.slice(1) ?? [])]),
      ],
      6,
    ),
    `The fit is within ${rounded(misfit, 2)} in S (rms), with feeds of ${delays.map((seconds) => `${Math.round(1e12 * seconds)} ps`).join(' and ')}.`,
  );
  if (changes)
    say(
      '',
      table([
        ['Size', 'Drawn', 'Change', 'To'],
        ...changes.map(({ name, from, to }) => [name, from, rounded(to - from, 3), to]),
      ]),
      `These give the built board the drawn matrix, but for ${Math.round(100 * unexplained)} % of the difference.`,
    );
}

export function addExtractCommand(program: Command): void {
  const command = program
    .command('extract')
    .description('the coupling matrix of a simulated or measured filter')
    .argument('<response>', 'a Touchstone file of two ports')
    .argument('[project]', 'its drawing, to learn which sizes to change')
    .addOption(
      numeric('--order <count>', 'the number of resonators', {
        whole: true,
        least: 2,
        most: EXTRACTION.mostResonators,
      }).makeOptionMandatory(),
    )
    .addOption(new Option('--band <band>', 'its number, a frequency in it, or from:to').argParser(parseBand))
    .option('--project <file>', 'the same as the second argument');
  withSolvingFlags(command).action(runExtract);
}
