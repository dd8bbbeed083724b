import { basename } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../common/errors.js';
import { sum } from '../common/numbers.js';
import { formatCsv, formatHertz, rounded } from '../common/text.js';
import { checkOutputs, inputsOf, loadProject, writeWhole } from '../node/files.js';
import { withEngine } from '../node/threads.js';
import { drawPolar } from '../rf/plots/polar.js';
import type { Engine } from '../solver/runtime/engine.js';
import type { LossBudget } from '../studies/solve/pattern.js';
import { budgetTerms, cutsOf, radiationPattern } from '../studies/solve/pattern.js';
import { layoutOf } from '../studies/solve/solve.js';
import type { SolvingFlags } from './flags.js';
import { numeric, settingsOf, solving } from './flags.js';
import { say, sayJson, showProgress, table, warn } from './print.js';

const percent = (watts: number): number => Number((100 * watts).toFixed(2));

/** A row for each frequency. */
export function describeBudget({ frequencies, power }: Pick<LossBudget, 'frequencies' | 'power'>): string[] {
  const terms = budgetTerms(power);
  const rows = frequencies.map((hertz, n) => [
    hertz / 1e9,
    ...[...terms.map(([, values]) => values[n]), sum(terms.map(([, values]) => values[n])), power[n].accepted].map(
      percent,
    ),
  ]);
  return [
    'Where the power goes, in % of what is offered:',
    table([['GHz', ...terms.map(([name]) => name), 'sum', 'accepted'], ...rows]),
  ];
}

async function runPattern(
  engine: Engine,
  path: string,
  flags: SolvingFlags & { at?: number; drive: number; plot?: string; csv?: string },
): Promise<void> {
  const [project, settings] = [loadProject(path), settingsOf(flags)];
  checkOutputs([flags.plot, flags.csv], inputsOf(project));
  const { frequencies } = layoutOf(project, settings);
  if (!flags.at && frequencies.length > 1)
    throw new InputError('the sweep has several frequencies. Choose one with --at, as in --at 2.4GHz.');
  const found = await radiationPattern(engine, project, flags.at ?? frequencies[0], {
    ...settings,
    port: flags.drive,
    onProgress: showProgress(),
  });
  const { grid, ...figures } = found;
  const { frequency, directivity, gain, efficiency, peak, power } = found;
  const title = `${basename(path)} at ${formatHertz(frequency)}`;
  if (flags.plot) writeWhole(flags.plot, drawPolar(`Gain of ${title}`, cutsOf(found)));
  if (flags.csv) {
    const rows = grid.theta.flatMap((theta, t) =>
      grid.phi.map((phi, p) => {
        const parts = [grid.alongTheta[t][p], grid.alongPhi[t][p]];
        return [theta, phi, ...[sum(parts), ...parts].map((ratio) => rounded(10 * Math.log10(ratio + 1e-20), 6))];
      }),
    );
    writeWhole(
      flags.csv,
      formatCsv([['theta deg', 'phi deg', 'gain dBi', 'along theta dBi', 'along phi dBi'], ...rows]),
    );
  }
  warn(found.warnings);
  if (flags.json) return sayJson(figures);
  say(
    `${title}: directivity ${directivity.toFixed(2)} dBi and gain ${gain.toFixed(2)} dBi, at θ = ${peak.theta.toFixed(0)}°, φ = ${peak.phi.toFixed(0)}°`,
    `Efficiency ${percent(efficiency)} %. Of the power in space, ${percent(power.below / power.space)} % goes below the board.`,
    ...describeBudget({ frequencies: [frequency], power: [power] }),
    ...[flags.plot, flags.csv].flatMap((file) => (file ? `Wrote ${file}` : [])),
  );
}

export function addPatternCommand(program: Command): void {
  solving(program, 'pattern', 'the far field at one frequency, and where the power goes')
    .addOption(numeric('--at <frequency>', 'the frequency', { dimension: 'frequency' }))
    .addOption(numeric('--drive <port>', 'the port that is driven', { whole: true, least: 1 }).default(1))
    .option('--plot <file.svg>', 'draw two polar cuts')
    .option('--csv <file>', 'write the gain every 5°, in both polarisations')
    .action((path, flags) => withEngine(flags, (engine) => runPattern(engine, path, flags)));
}
