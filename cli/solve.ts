import { basename } from 'node:path';
import type { Command } from 'commander';
import { MODES } from '../common/defaults.js';
import { InputError } from '../common/errors.js';
import { range } from '../common/numbers.js';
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
import { bandMetrics } from '../rf/metrics.js';
import { toMixedMode } from '../rf/mixed-mode.js';
import { powerLost } from '../rf/network.js';
import { drawCharts } from '../rf/plots/plot.js';
import { drawSmith, responseCharts } from '../rf/plots/responses.js';
import { parseTraces, tracesCsv, valuesAtPoints } from '../rf/quantities/quantity.js';
import { summaryOf } from '../rf/summary.js';
import { requirePorts } from '../solver/analysis/sweep.js';
import type { Engine } from '../solver/runtime/engine.js';
import { drawCurrents } from '../studies/report/pictures.js';
import { reviewPage } from '../studies/report/report.js';
import { formatVtk } from '../studies/report/vtk.js';
import { driveMode } from '../studies/solve/currents.js';
import { budgetChart, lossBudget, requireOpen } from '../studies/solve/pattern.js';
import {
  costOfSolve,
  drivenAt,
  goalsOf,
  layoutOf,
  solveInDetail,
  solveModes,
  withoutPorts,
} from '../studies/solve/solve.js';
import { describeGoals, describeResponse, describeSolve } from './describe.js';
import { numeric, type SolvingFlags, settingsOf, solving } from './flags.js';
import { checkExtension, mixedModeFlag, parsePairs, writeNetwork } from './networks.js';
import { describeBudget } from './pattern.js';
import { describePieces, duration, note, say, sayJson, showProgress, table, warn } from './print.js';

interface SolveFlags extends SolvingFlags {
  out?: string;
  plot?: string;
  layout?: string;
  smith?: string | true;
  traces?: string;
  currents?: string;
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

async function solve(engine: Engine, path: string, flags: SolveFlags): Promise<void> {
  engine.timings['start-up'] = performance.now() / 1000;
  const [project, settings] = [loadProject(path), settingsOf(flags)];
  const layout = await engine.timed('mesh', () => layoutOf(project, settings));
  const { frequencies, ports } = layout;
  const goals = goalsOf(project, layout, settings.set);
  const smith = flags.smith === true ? flags.plot : flags.smith;
  if (flags.smith && !smith) throw new InputError('--smith needs a file. Name one after it, or add --plot.');
  const plot = flags.smith === true ? undefined : flags.plot;
  const outputs = [flags.out, plot, smith, flags.layout, flags.currents, flags.vtk, flags.report];
  checkOutputs(outputs, inputsOf(project));
  requirePorts(layout);
  if (flags.losses) requireOpen(layout);
  checkExtension(flags.out, ports.length);
  const pairs = parsePairs(flags.mixedMode, ports.length);
  const at = flags.at ?? (frequencies.length === 1 ? frequencies[0] : Number.NaN);
  const needsAt = flags.currents
    ? '--currents'
    : flags.vtk
      ? '--vtk'
      : flags.report && flags.at !== undefined && '--report';
  if (needsAt && !(at >= frequencies[0] && at <= frequencies[frequencies.length - 1]))
    throw new InputError(`${needsAt} needs --at, with a frequency inside the sweep.`);
  const traces = flags.traces === undefined ? undefined : parseTraces(flags.traces, ports.length, pairs);
  if (traces && !plot && !flags.json && !/\.csv$/i.test(flags.out ?? ''))
    throw new InputError('--traces has nowhere to go. Add --plot FILE.svg, --out FILE.csv or --json.');
  if (flags.drive > ports.length) throw new InputError(`--drive: the project has ${ports.length} ports.`);
  const mesh = await prepare(engine, layout);
  const solved = await solveInDetail(engine, layout, mesh, { onProgress: showProgress() });
  const { network, feeds, warnings } = solved;
  const [name, detail] = [basename(path), detailOf(solved)];

  const comments = [
    `Stackwave: ${name}, ${layout.density} mesh, ${mesh.unknowns} unknowns`,
    ...warnings.map((warning) => `warning: ${warning}`),
  ];
  if (traces && /\.csv$/i.test(flags.out ?? '')) writeWhole(flags.out as string, tracesCsv(solved, traces));
  else if (flags.out) writeNetwork(flags.out, network, comments, pairs);
  const losses = flags.losses ? await lossBudget(engine, solved, flags.drive - 1, showProgress()) : undefined;
  warnings.push(...(losses?.warnings ?? []));
  const shown = [{ label: name, network: detail }];
  if (plot) {
    const charts = responseCharts(shown, goals, traces, [{ label: name, network }]);
    writeWhole(plot, drawCharts(name, [...charts, ...(losses ? [budgetChart(losses)] : [])]));
  }
  if (smith) writeWhole(smith, drawSmith(name, shown));
  const driven = flags.currents || flags.vtk ? await drivenAt(engine, solved, at, flags.drive - 1) : undefined;
  if (flags.currents && driven)
    writeWhole(flags.currents, await drawCurrents(engine, driven, `1 W into port ${flags.drive}`));
  if (flags.layout) writeWhole(flags.layout, drawMesh(layout, mesh, name));
  if (flags.vtk && driven) writeWhole(flags.vtk, await formatVtk(engine, driven));
  if (flags.report)
    writeWhole(
      flags.report,
      await reviewPage(engine, project, { ...settings, at: flags.at, onProgress: showProgress() }),
    );
  const isMixed = goals.some(({ value }) => /[syz][dc]{2}/i.test(value?.text ?? ''));
  if (isMixed && pairs?.some(([plus, minus], n) => plus !== 2 * n || minus !== 2 * n + 1))
    warnings.push(
      'goals pair port 1 with 2, and 3 with 4, whatever --mixed-mode says. Reorder the ports to suit them.',
    );
  warn(warnings);
  const metrics = bandMetrics(detail, goals);
  const [margins, summary] = [marginsOf(detail, goals), summaryOf(detail, goals)];
  const lc = flags.fitLc ? fitSlot(detail) : undefined;
  if (flags.json) {
    const lost = network.s.map((matrix) => range(ports.length).map((port) => powerLost(matrix, port)));
    const cost = { seconds: engine.timings, peakBytes: 1024 * process.resourceUsage().maxRSS };
    sayJson({
      ...network,
      feeds,
      powerLost: lost,
      metrics,
      summary,
      traces: traces && Object.fromEntries(traces.map((trace) => [trace.text, valuesAtPoints(solved, trace)])),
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
  const written = outputs.filter(Boolean);
  say(
    `${name}: ${sweep}, ${mesh.unknowns} unknowns on the ${layout.density} mesh, ${(performance.now() / 1000).toFixed(1)} s`,
    describePieces(layout),
    ...describeSolve(solved, flags.drive - 1),
    ...describeResponse(summary, metrics),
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

async function modes(
  engine: Engine,
  path: string,
  flags: SolvingFlags & { vtk?: string; currents?: string; mode: number; layout?: string },
): Promise<void> {
  const project = loadProject(path);
  const layout = withoutPorts(layoutOf(project, settingsOf(flags)));
  checkOutputs([flags.vtk, flags.currents, flags.layout], inputsOf(project));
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
  if (flags.currents)
    writeWhole(
      flags.currents,
      await drawCurrents(engine, driveMode(solved, flags.mode - 1), `mode ${flags.mode}, on a scale of its own`),
    );
  if (flags.vtk) writeWhole(flags.vtk, await formatVtk(engine, driveMode(solved, flags.mode - 1)));
}

export function addSolveCommands(program: Command): void {
  const counted = { whole: true, least: 1 };
  solving(program, 'solve', 'S-parameters over the sweep')
    .option('--out <file>', 'write Touchstone 1.1; 2.0 if the name ends in .ts, or CSV for .csv')
    .addOption(mixedModeFlag())
    .option('--plot <file.svg>', 'draw the curves')
    .option('--traces <list>', 'what --plot and a CSV hold, such as "db(S32),phase(S21/S31)"')
    .option(
      '--smith [file.svg]',
      "draw the ports' reflections on a Smith chart; in place of --plot's curves unless a file is named",
    )
    .option('--currents <file.svg>', 'draw the current on each layer and each face of a ground')
    .option('--layout <file.svg>', 'draw the layout with its mesh')
    .option('--vtk <file.vtk>', 'write the currents on the metal and the grounds, for ParaView')
    .addOption(
      numeric('--at <frequency>', "the frequency of those currents, and of the report's", { dimension: 'frequency' }),
    )
    .addOption(numeric('--drive <port>', 'the port that drives them', counted).default(1))
    .option('--report <file.html>', 'write a page for a design review')
    .option('--losses', 'say where the power goes over the sweep: copper, dielectrics, surface waves and space')
    .option('--fit-lc', "fit a slot's response with a parallel LC")
    .action((path, flags) => withEngine(flags, (engine) => solve(engine, path, flags)));
  solving(program, 'modes', 'natural frequencies inside the sweep, with their Q')
    .option('--layout <file.svg>', 'draw the layout with its mesh')
    .option('--currents <file.svg>', "draw a mode's currents")
    .option('--vtk <file.vtk>', "write a mode's currents, for ParaView")
    .addOption(numeric('--mode <number>', 'the mode to write', counted).default(1))
    .action((path, flags) => withEngine(flags, (engine) => modes(engine, path, flags)));
}
