import { basename } from 'node:path';
import type { Command } from 'commander';
import { MODES } from '../common/defaults.js';
import { InputError } from '../common/errors.js';
import { greatest, minBy, range } from '../common/numbers.js';
import { formatHertz, rounded } from '../common/text.js';
import { piecesByLayer } from '../geometry/board/board.js';
import { drawMesh } from '../geometry/formats/svg/picture.js';
import type { Layout } from '../geometry/layout/layout.js';
import type { Mesh } from '../geometry/mesh/mesh.js';
import { meshLayout } from '../geometry/mesh/mesher.js';
import { checkOutputs, inputsOf, loadProject, writeWhole } from '../node/files.js';
import { withEngine } from '../node/threads.js';
import { detailOf } from '../rf/detail.js';
import { fitSlot } from '../rf/filters/fits.js';
import { marginsOf } from '../rf/goals.js';
import { bandMetrics, describeStopBands, type Metrics } from '../rf/metrics.js';
import { toMixedMode } from '../rf/mixed-mode.js';
import { powerLost } from '../rf/network.js';
import { drawCharts, networkChart } from '../rf/plots/plot.js';
import { requirePorts } from '../solver/analysis/sweep.js';
import { SweptSolution } from '../solver/fields/solution.js';
import type { Engine } from '../solver/runtime/engine.js';
import { reviewPage } from '../studies/report/report.js';
import { formatVtk } from '../studies/report/vtk.js';
import { driveMode } from '../studies/solve/currents.js';
import { budgetChart, lossBudget, requireOpen } from '../studies/solve/pattern.js';
import {
  costOfSolve,
  goalsOf,
  layoutOf,
  type Solved,
  solveInDetail,
  solveModes,
  withoutPorts,
} from '../studies/solve/solve.js';
import { numeric, type SolvingFlags, settingsOf, solving } from './flags.js';
import { checkExtension, mixedModeFlag, parsePairs, writeNetwork } from './networks.js';
import { describeBudget } from './pattern.js';
import { describePieces, duration, note, say, sayJson, showProgress, table, warn } from './print.js';

interface SolveFlags extends SolvingFlags {
  out?: string;
  plot?: string;
  layout?: string;
  vtk?: string;
  report?: string;
  at?: number;
  drive: number;
  fitLc?: boolean;
  losses?: boolean;
  mixedMode?: string | true;
}

async function prepare(engine: Engine, layout: Layout): Promise<Mesh> {
  const mesh = await engine.timed('mesh', () => meshLayout(layout));
  const { bytes, work } = costOfSolve(layout, mesh);
  const seconds = work / (1 + 0.8 * engine.helpers);
  if (seconds > 5)
    note(`${mesh.unknowns} unknowns: expect about ${duration(seconds)} and ${(bytes / 1e9).toFixed(1)} GB.`);
  return mesh;
}

export function describeMetrics(metrics: Metrics): string[] {
  const rows = metrics.bands.map((band, n) => [
    n + 1,
    band.centre / 1e6,
    ...[band.lower, band.upper, band.width].map((f) => f && f / 1e6),
    ...[band.insertionLoss, band.worstReturnLoss, -band.returnLoss, band.groupDelay * 1e9].map((x) =>
      Number(x.toFixed(2)),
    ),
  ]);
  return [
    ...(rows.length
      ? [
          table([
            [
              'Band',
              'Centre MHz',
              '−3 dB from',
              'to',
              'Width',
              'Loss dB',
              'Return loss dB',
              'S11 at centre',
              'Delay ns',
            ],
            ...rows,
          ]),
        ]
      : []),
    ...describeStopBands(metrics),
  ];
}

function describeSolve(solved: Solved): string[] {
  const [{ frequencies, s }, { feeds }] = [detailOf(solved), solved];
  const lost = s.map((matrix) => greatest(range(matrix.length).map((port) => powerLost(matrix, port))));
  const worst = minBy(range(lost.length), (n) => -lost[n]);
  const ends = [...new Set([0, frequencies.length - 1])];
  const percent = (n: number): string =>
    `${(100 * Math.max(0, lost[n])).toFixed(1)} % at ${formatHertz(frequencies[n], 4)}`;
  return [
    ...feeds.map(
      ({ port, impedance, effectivePermittivity }) =>
        `Port ${port} feed: ${ends.map((n) => `Z0 ${impedance.at(n && -1)?.toFixed(2)} Ω, ε_eff ${effectivePermittivity.at(n && -1)?.toFixed(3)} at ${formatHertz(frequencies[n], 4)}`).join('; ')}`,
    ),
    ...(feeds.length ? ['Z0 is by power and current.'] : []),
    `Power lost to heat and radiation: ${ends.map(percent).join(', ')}${ends.includes(worst) ? '' : `, and at most ${percent(worst)}`}`,
  ];
}

async function solve(engine: Engine, path: string, flags: SolveFlags): Promise<void> {
  engine.timings['start-up'] = performance.now() / 1000;
  const [project, settings] = [loadProject(path), settingsOf(flags)];
  const layout = await engine.timed('mesh', () => layoutOf(project, settings));
  const { frequencies, ports } = layout;
  const goals = goalsOf(project, layout, settings.set);
  checkOutputs([flags.out, flags.plot, flags.layout, flags.vtk, flags.report], inputsOf(project));
  requirePorts(layout);
  if (flags.losses) requireOpen(layout);
  checkExtension(flags.out, ports.length);
  const pairs = parsePairs(flags.mixedMode, ports.length);
  const at = flags.at ?? (frequencies.length === 1 ? frequencies[0] : Number.NaN);
  if (flags.vtk && !(at >= frequencies[0] && at <= frequencies[frequencies.length - 1]))
    throw new InputError('--vtk needs --at, with a frequency inside the sweep.');
  if (flags.drive > ports.length) throw new InputError(`--drive: the project has ${ports.length} ports.`);
  const mesh = await prepare(engine, layout);
  const solved = await solveInDetail(engine, layout, mesh, { onProgress: showProgress() });
  const { network, feeds, warnings } = solved;
  const [name, detail] = [basename(path), detailOf(solved)];

  const comments = [
    `Stackwave: ${name}, ${layout.density} mesh, ${mesh.unknowns} unknowns`,
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
  if (flags.out) writeNetwork(flags.out, network, comments, pairs);
  const losses = flags.losses ? await lossBudget(engine, solved, flags.drive - 1, showProgress()) : undefined;
  warnings.push(...(losses?.warnings ?? []));
  if (flags.plot)
    writeWhole(
      flags.plot,
      drawCharts(name, [
        networkChart([{ label: name, network: detail }], goals),
        ...(losses ? [budgetChart(losses)] : []),
      ]),
    );
  if (flags.layout) writeWhole(flags.layout, drawMesh(layout, mesh, name));
  if (flags.vtk) writeWhole(flags.vtk, await formatVtk(engine, new SweptSolution(solved).sources(at, flags.drive - 1)));
  if (flags.report)
    writeWhole(flags.report, await reviewPage(engine, project, { ...settings, onProgress: showProgress() }));
  warn(warnings);
  const metrics = bandMetrics(detail, goals);
  const margins = marginsOf(detail, goals);
  const lc = flags.fitLc ? fitSlot(detail) : undefined;
  if (flags.json) {
    const lost = network.s.map((matrix) => range(ports.length).map((port) => powerLost(matrix, port)));
    const cost = { seconds: engine.timings, peakBytes: 1024 * process.resourceUsage().maxRSS };
    sayJson({
      ...network,
      feeds,
      powerLost: lost,
      metrics,
      goals: margins,
      lc,
      losses: losses && { frequencies: losses.frequencies, power: losses.power },
      mixedMode: pairs && toMixedMode(network, pairs),
      pieces: piecesByLayer(layout),
      mesh: layout.density,
      unknowns: mesh.unknowns,
      warnings,
      cost,
    });
    return;
  }
  const sweep =
    frequencies.length > 1
      ? `${frequencies.length} points from ${formatHertz(frequencies[0])} to ${formatHertz(frequencies[frequencies.length - 1])}`
      : formatHertz(frequencies[0]);
  const written = [flags.out, flags.plot, flags.layout, flags.vtk, flags.report].filter(Boolean);
  say(
    `${name}: ${sweep}, ${mesh.unknowns} unknowns on the ${layout.density} mesh, ${(performance.now() / 1000).toFixed(1)} s`,
    describePieces(layout),
    ...describeSolve(solved),
    ...describeMetrics(metrics),
    ...describeGoals(margins),
    ...(losses ? describeBudget(losses) : []),
    ...(lc
      ? [
          `Parallel LC: ${rounded(lc.inductance * 1e9)} nH and ${rounded(lc.capacitance * 1e12)} pF, from a cut-off of ${formatHertz(lc.cutoff, 4)} and a pole at ${formatHertz(lc.pole, 4)}`,
        ]
      : []),
    written.length ? `Wrote ${written.join(', ')}` : 'Add --out to save the S-parameters.',
  );
}

export const describeGoals = (margins: { goal: string; margin: number; unit?: string }[]): string[] => [
  ...margins.map(
    ({ goal, margin, unit = 'dB' }) =>
      `${margin >= 0 ? 'Met   ' : 'Missed'} by ${Math.abs(margin).toFixed(2).padStart(5)} ${unit}: ${goal}`,
  ),
  ...(margins.length ? ['These margins are for one mesh. "stackwave converge" says how sure they are.'] : []),
];

async function modes(
  engine: Engine,
  path: string,
  flags: SolvingFlags & { vtk?: string; mode: number; layout?: string },
): Promise<void> {
  const project = loadProject(path);
  const layout = withoutPorts(layoutOf(project, settingsOf(flags)));
  checkOutputs([flags.vtk, flags.layout], inputsOf(project));
  const solved = await solveModes(engine, layout, await prepare(engine, layout), { onProgress: showProgress() });
  const found = solved.modes.map(({ frequency, q, parity, housing }) => ({
    frequency,
    q,
    parity,
    ...(layout.box && { kind: housing ? 'housing' : 'circuit', name: housing }),
  }));
  const { symmetry } = solved;
  warn(solved.warnings);
  if (flags.json) sayJson({ modes: found, symmetry: symmetry?.kind });
  else if (!found.length) say('No mode lies inside the sweep.');
  else
    say(
      table(
        [
          ['Mode', 'GHz', 'Q', ...(symmetry ? [`Under the ${symmetry.kind}`] : []), ...(layout.box ? ['Of the'] : [])],
          ...found.map(({ frequency, q, parity, name }, n) => [
            n + 1,
            frequency / 1e9,
            q < MODES.highestQ ? rounded(q, 3) : `over ${MODES.highestQ}`,
            ...(symmetry ? [parity ?? 'mixed'] : []),
            ...(layout.box ? [name ? `housing, ${name}` : 'circuit'] : []),
          ]),
        ],
        6,
      ),
    );
  if (flags.layout) writeWhole(flags.layout, drawMesh(layout, solved.mesh, basename(path)));
  if (flags.vtk) writeWhole(flags.vtk, await formatVtk(engine, driveMode(solved, flags.mode - 1)));
}

export function addSolveCommands(program: Command): void {
  const counted = { whole: true, least: 1 };
  solving(program, 'solve', 'S-parameters over the sweep')
    .option('--out <file>', 'write Touchstone 1.1; 2.0 if the name ends in .ts, or CSV for .csv')
    .addOption(mixedModeFlag())
    .option('--plot <file.svg>', 'draw the curves')
    .option('--layout <file.svg>', 'draw the layout with its mesh')
    .option('--vtk <file.vtk>', 'write the currents on the metal and the grounds, for ParaView')
    .addOption(numeric('--at <frequency>', 'the frequency of those currents', { dimension: 'frequency' }))
    .addOption(numeric('--drive <port>', 'the port that drives them', counted).default(1))
    .option('--report <file.html>', 'write a page for a design review')
    .option('--losses', 'say where the power goes over the sweep: copper, dielectrics, surface waves and space')
    .option('--fit-lc', "fit a slot's response with a parallel LC")
    .action((path, flags) => withEngine(flags, (engine) => solve(engine, path, flags)));
  solving(program, 'modes', 'natural frequencies inside the sweep, with their Q')
    .option('--layout <file.svg>', 'draw the layout with its mesh')
    .option('--vtk <file.vtk>', "write a mode's currents, for ParaView")
    .addOption(numeric('--mode <number>', 'the mode to write', counted).default(1))
    .action((path, flags) => withEngine(flags, (engine) => modes(engine, path, flags)));
}
