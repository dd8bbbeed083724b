import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import type { MeshDensity } from '../geometry/layout/layout.js';
import type { Dimension } from '../geometry/project/dimensions.js';
import { parseQuantity } from '../geometry/project/expression.js';
import type { Settings } from '../studies/solve/solve.js';

export interface SolvingFlags {
  set?: string[];
  mesh?: MeshDensity;
  threads?: number;
  json?: boolean;
}

export const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** A flag whose value is a number, with a unit if it has a dimension. Lengths come back in millimetres. */
export function numeric(
  flags: string,
  help: string,
  rule: { dimension?: Dimension; least?: number; most?: number; whole?: boolean } = {},
): Option {
  const option = new Option(flags, help);
  return option.argParser((text: string) => {
    const { dimension, least, most = Infinity, whole } = rule;
    try {
      const value = parseQuantity(text.replace(/\s*db$/i, ''), dimension ?? 'number');
      if (least === undefined ? value > 0 && value <= most : value >= least && value <= most) {
        if (!whole || Number.isInteger(value)) return value;
      }
      const bounds = [
        least === undefined ? 'above 0' : `at least ${least}`,
        ...(most < Infinity ? [`at most ${most}`] : []),
      ].join(' and ');
      throw new InputError(`it must be a ${whole ? 'whole ' : ''}number ${bounds}, not ${text}.`);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${option.long}: ${error.message}`) : error;
    }
  });
}

/** The same for one or more numbers, with commas between them. */
export function numerics(...given: Parameters<typeof numeric>): Option {
  const option = numeric(...given);
  const parse = option.parseArg as (text: string) => number;
  // A comma inside brackets belongs to a function.
  return option.argParser((text: string) => text.split(/,(?![^(]*\))/).map((own) => parse(own)));
}

export const settingFlag = (): Option =>
  new Option('--set <name=value>', 'give a parameter another value; may be repeated').argParser(repeated);

/** A command that takes a project and the flags of every solve. */
export const solving = (program: Command, name: string, description: string): Command =>
  withSolvingFlags(program.command(name).description(description).argument('<project>', 'the project file'));

export const threadsFlag = (): Option =>
  numeric('--threads <count>', 'threads to use; one for each core unless given', { whole: true, least: 1, most: 256 });

export const withSolvingFlags = (command: Command): Command =>
  command
    .addOption(settingFlag())
    .addOption(new Option('--mesh <density>', "in place of the project's").choices(['coarse', 'normal', 'fine']))
    .addOption(threadsFlag())
    .option('--json', 'print the result as JSON');

export function settingsOf({ set = [], mesh }: SolvingFlags): Settings {
  const pairs = set.map((text) => {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/.exec(text) ?? [];
    if (!name) throw new InputError(`--set: cannot read "${text}". Write name=value.`);
    return [name, value];
  });
  return { set: Object.fromEntries(pairs), mesh };
}
