// The commands that take a response into the time domain: that of a project, or of a Touchstone file.
import { basename, extname } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import { minBy, range } from '../common/numbers.js';
import { formatCsv, rounded } from '../common/text.js';
import { checkOutputs, inputsOf, loadProject, writeWhole } from '../node/files.js';
import { withEngine } from '../node/threads.js';
import { subcircuitOf } from '../rf/fitting/spice.js';
import type { Network } from '../rf/network.js';
import { drawCharts } from '../rf/plots/plot.js';
import { parseMeasure } from '../rf/quantities/units.js';
import { type TdrOptions, tdrChart, tdrOf } from '../rf/time/tdr.js';
import { solveWholeBand } from '../studies/solve/whole-band.js';
import { type SolvingFlags, settingsOf, withSolvingFlags } from './flags.js';
import { readNetwork } from './networks.js';
import { say, sayJson, showProgress, table, warn } from './print.js';

async function responseIn(
  path: string,
  flags: SolvingFlags,
  outputs: (string | undefined)[],
): Promise<{ network: Network; warnings: string[] }> {
  if (!/\.(ya?ml|json)$/i.test(path)) {
    checkOutputs(outputs, [path]);
    return { network: readNetwork(path), warnings: [] };
  }
  const project = loadProject(path);
  checkOutputs(outputs, inputsOf(project));
  return withEngine(flags, (engine) =>
    solveWholeBand(engine, project, { ...settingsOf(flags), onProgress: showProgress() }),
  );
}

function parseRise(text: string): number {
  const { value, unit } = parseMeasure(text) ?? { value: Number(text), unit: 's' };
  if (unit !== 's' || !(value > 0 && value < 1e-3))
    throw new InputError(`--rise: cannot use "${text}". Write a time, such as 60ps.`);
  return value;
}

function parsePort(text: string): TdrOptions['port'] {
  if (!/^\d+(,\d+)?$/.test(text))
    throw new InputError(`--port: cannot use "${text}". Write 1, or 1,2 for a differential pair.`);
  const ports = text.split(',').map(Number);
  return ports.length > 1 ? [ports[0], ports[1]] : ports[0];
}

/** Names the file in a fault of its data. */
function about<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.reason, { file }) : error;
  }
}

async function tdr(
  path: string,
  flags: SolvingFlags & TdrOptions & { differential?: boolean; csv?: string; plot?: string },
): Promise<void> {
  const { network, warnings } = await responseIn(path, flags, [flags.csv, flags.plot]);
  const found = about(path, () =>
    tdrOf(network, { rise: flags.rise, port: flags.port ?? (flags.differential ? [1, 2] : 1) }),
  );
  const { times, impedance, rise } = found;
  warnings.push(...found.warnings);
  warn(warnings);
  if (flags.csv)
    writeWhole(flags.csv, formatCsv([['time s', 'impedance ohm'], ...times.map((t, n) => [t, impedance[n]])]));
  if (flags.plot) writeWhole(flags.plot, drawCharts(basename(path), [tdrChart(found)]));
  if (flags.json) return sayJson({ ...found, warnings });
  const places = {
    Lowest: minBy(range(times.length), (n) => impedance[n]),
    Highest: minBy(range(times.length), (n) => -impedance[n]),
    'At the end': times.length - 1,
  };
  const written = [flags.csv, flags.plot].filter(Boolean);
  say(
    `${basename(path)}: a step that rises in ${rounded(1e12 * rise, 3)} ps, from 10 to 90 %`,
    table([['', 'Ω', 'at ns'], ...Object.entries(places).map(([name, n]) => [name, impedance[n], 1e9 * times[n]])], 4),
    written.length ? `Wrote ${written.join(', ')}` : 'Add --plot or --csv to save the curve.',
  );
}

async function spice(path: string, flags: SolvingFlags & { out: string }): Promise<void> {
  const { network, warnings } = await responseIn(path, flags, [flags.out]);
  const {
    text,
    order,
    error,
    warnings: own,
  } = about(path, () => subcircuitOf(network, basename(flags.out, extname(flags.out))));
  warnings.push(...own);
  warn(warnings);
  writeWhole(flags.out, text);
  if (flags.json) sayJson({ order, error, warnings });
  else say(`A passive model of order ${order}. Its largest error in S is ${rounded(error, 2)}.`, `Wrote ${flags.out}`);
}

export function addTimeCommands(program: Command): void {
  const command = (name: string, description: string): Command =>
    withSolvingFlags(
      program.command(name).description(description).argument('<file>', 'a project, or a Touchstone file'),
    );
  command('tdr', 'impedance against time')
    .option('--rise <time>', 'from 10 to 90 %, such as 60ps; the fastest that the sweep allows unless given', parseRise)
    .option('--port <port>', 'the port that is driven, or two for a differential pair, such as 1,3', parsePort)
    .addOption(new Option('--differential', 'the same as --port 1,2').conflicts('port'))
    .option('--plot <file.svg>', 'draw the curve')
    .option('--csv <file>', 'write the curve')
    .action(tdr);
  command('spice', 'a passive SPICE subcircuit with the same S-parameters')
    .requiredOption('--out <file.cir>', 'the subcircuit to write')
    .action(spice);
}
