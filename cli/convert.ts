// Commands that read and write other programs' files.

import { basename, dirname, extname, join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../common/errors.js';
import { formatCsv } from '../common/text.js';
import { piecesByLayer } from '../geometry/board/board.js';
import { artworkOf } from '../geometry/formats/export.js';
import { sharedGrounds } from '../geometry/formats/fab/boards.js';
import { splitArtworkOf } from '../geometry/formats/fab/files.js';
import { exportNotes } from '../geometry/formats/fab/layers.js';
import { drawMesh } from '../geometry/formats/svg/picture.js';
import { type Layout, layOut, portMarks } from '../geometry/layout/layout.js';
import type { Mesh } from '../geometry/mesh/mesh.js';
import { meshLayout } from '../geometry/mesh/mesher.js';
import { checkOutputs, inputsOf, loadProject, makeFolder, writeTogether, writeWhole } from '../node/files.js';
import { compareBands } from '../rf/compare.js';
import { drawCharts } from '../rf/plots/plot.js';
import { responseCharts } from '../rf/plots/responses.js';
import { costOfSolve, layoutOf } from '../studies/solve/solve.js';
import { numeric, numerics, type SolvingFlags, settingFlag, settingsOf, solving } from './flags.js';
import { checkExtension, mixedModeFlag, parsePairs, readNetwork, writeNetwork } from './networks.js';
import { describePieces, duration, note, say, sayJson, table, warn } from './print.js';

function convert(
  from: string,
  to: string,
  { impedance, mixedMode }: { impedance?: number; mixedMode?: string | true },
): void {
  checkOutputs([to], [from]);
  if (!/\.(s\d+p|ts|csv)$/i.test(to))
    throw new InputError('name the output .s2p or the like for Touchstone 1.1, .ts for 2.0, or .csv.', { file: to });
  const network = readNetwork(from, impedance);
  checkExtension(to, network.impedances.length);
  writeNetwork(
    to,
    network,
    [`Converted by Stackwave from ${basename(from)}`],
    parsePairs(mixedMode, network.impedances.length),
  );
  say(
    `Wrote ${to}: ${network.impedances.length} ports, ${network.frequencies.length} frequencies, referred to ${[...new Set(network.impedances)].join(', ')} Ω`,
  );
}

function compare(
  paths: string[],
  flags: { plot?: string; csv?: string; json?: boolean; impedance?: number; asS21?: boolean },
): void {
  if (paths.length < 2) throw new InputError('give at least two files to compare.');
  checkOutputs([flags.plot, flags.csv], paths);
  let ohms = flags.impedance;
  const files = paths.map((path) => {
    const network = readNetwork(path, ohms);
    ohms ??= network.impedances.every((own) => own === network.impedances[0]) ? network.impedances[0] : undefined;
    const label = paths.filter((other) => basename(other) === basename(path)).length > 1 ? path : basename(path);
    if (network.impedances.length > 1) return { label, network };
    if (!flags.asS21) note(`note: ${path} is a one-port, so it has no pass band. If it holds S21, add --as-s21.`);
    const unknown = { re: Number.NaN, im: Number.NaN };
    return {
      label,
      network: flags.asS21
        ? {
            ...network,
            impedances: [50, 50],
            s: network.s.map(([[value]]) => [
              [unknown, value],
              [value, unknown],
            ]),
          }
        : network,
    };
  });
  const bands = compareBands(files);
  const rows = [
    ['file', 'band', 'centre MHz', 'Δ %', 'from MHz', 'to MHz', 'width MHz', 'Δ %', 'loss dB', 'Δ dB'],
    ...bands.map((row) => [
      row.file,
      row.band,
      row.centre / 1e6,
      row.centreChange,
      row.lower && row.lower / 1e6,
      row.upper && row.upper / 1e6,
      row.width && row.width / 1e6,
      row.widthChange,
      row.insertionLoss,
      row.lossChange,
    ]),
  ];
  if (flags.plot) writeWhole(flags.plot, drawCharts('Comparison', responseCharts(files)));
  if (flags.csv) writeWhole(flags.csv, formatCsv(rows));
  if (flags.json) sayJson({ bands });
  else say(bands.length ? table(rows, 4) : 'No file has a pass band.');
}

function exportFiles(
  path: string,
  flags: SolvingFlags & { out: string; margin: number[]; feeds?: boolean; split?: string },
): void {
  const [project, settings] = [loadProject(path), settingsOf(flags)];
  const layout = layoutOf(project, settings);
  const [title, margin] = [basename(path, extname(path)), flags.margin.map((own) => own / 1e3)];
  const split =
    flags.split === undefined
      ? undefined
      : splitArtworkOf(project, layout, { ...settings, ground: flags.split, margin, title });
  const files = Object.entries(split?.files ?? artworkOf(layout, margin, !!flags.feeds, title)).map(([name, text]) => [
    join(flags.out, split ? name : title + name),
    text,
  ]);
  for (const folder of new Set([flags.out, ...files.map(([name]) => dirname(name))])) makeFolder(folder);
  checkOutputs(
    files.map(([name]) => name),
    inputsOf(project),
  );
  writeTogether(files);
  const [shared] = split ? [] : sharedGrounds(layout.stack);
  warn([...layout.notes, ...(split?.notes ?? exportNotes(layout))]);
  if (shared && layout.stack.conductors.length === 3)
    note(`note: "${shared}" is buried in this set. For two boards laid back to back, add --split ${shared}.`);
  say(...files.map(([name]) => `Wrote ${name}`));
}

function mesh(path: string, flags: SolvingFlags & { out?: string }): void {
  const [project, settings] = [loadProject(path), settingsOf(flags)];
  checkOutputs([flags.out], inputsOf(project));
  let layout: Layout;
  let meshed: Mesh;
  try {
    layout = layoutOf(project, settings);
    meshed = meshLayout(layout);
  } catch (error) {
    if (!flags.out || !(error instanceof InputError)) throw error;
    // The picture is most wanted when a port is wrong.
    const bare = { ...layOut(project, settings.set, () => {}), ports: [], lumped: [] };
    writeWhole(flags.out, drawMesh(bare, meshLayout(bare), basename(path), portMarks(project, bare, settings.set)));
    note(`Wrote ${flags.out}, with the ports where they are asked for.`);
    throw error;
  }
  if (flags.out) writeWhole(flags.out, drawMesh(layout, meshed, basename(path)));
  const { bytes, work } = costOfSolve(layout, meshed);
  warn(layout.notes);
  if (flags.json)
    sayJson({
      cells: meshed.cells.length,
      unknowns: meshed.unknowns,
      bytes,
      coreSeconds: work,
      pieces: piecesByLayer(layout),
    });
  else
    say(
      `${meshed.cells.length} cells and ${meshed.unknowns} unknowns. A solve needs about ${Math.ceil(bytes / 1e6)} MB, and ${duration(work)} on one core.`,
      describePieces(layout),
    );
}

export function addFileCommands(program: Command): void {
  const impedance = () => numeric('--impedance <ohms>', 'renormalise every port to this', { dimension: 'resistance' });
  solving(program, 'mesh', 'check a project, and estimate the cost of solving it')
    .option('--out <file.svg>', 'draw the layout with its mesh')
    .action(mesh);
  program
    .command('convert')
    .description('any Touchstone file to another, or to CSV')
    .argument('<in>')
    .argument('<out>', '.s2p or the like for version 1.1, .ts for 2.0, or .csv')
    .addOption(impedance())
    .addOption(mixedModeFlag())
    .action(convert);
  program
    .command('compare')
    .description("plot Touchstone files together, and tabulate how their pass bands differ from the first's")
    .argument('<files...>')
    .option('--plot <file.svg>', 'draw the curves')
    .option('--csv <file>', 'write the table')
    .option('--as-s21', 'one-port files hold S21')
    .addOption(impedance())
    .option('--json', 'print the result as JSON')
    .action(compare);
  program
    .command('export')
    .description('write the layout as Gerber, drills, DXF, true-size SVG and a KiCad footprint')
    .argument('<project>')
    .requiredOption('--out <folder>', 'where to write')
    .addOption(
      numerics('--margin <length>', "from the layout to the board's outline, in mm; or left,bottom,right,top", {
        dimension: 'length',
        least: 0,
      }).default([5], '5'),
    )
    .option('--feeds', 'run each fed line on to the outline, and give vias pads')
    .option('--split <ground>', 'write the two boards that meet at this ground, each ready for a fab')
    .addOption(settingFlag())
    .action(exportFiles);
}
