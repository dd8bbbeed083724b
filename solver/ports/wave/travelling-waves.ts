// Past its lead, each feed carries only its outgoing and incoming waves. They are basis functions like any other.

import type { Complex } from '../../../common/complex.js';
import { complex, ZERO } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { ETA0, range, sum } from '../../../common/numbers.js';
import type { Edge } from '../../../geometry/board/edges.js';
import { densest } from '../../../geometry/board/stack.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { Cell } from '../../../geometry/mesh/cell.js';
import type { FeedPlan } from '../../../geometry/mesh/feeds.js';
import type { Pairing } from '../../../geometry/mesh/twins.js';
import { distance } from '../../../geometry/polygons/polygon.js';
import type { ExcitationColumns } from '../../assembly/excitation.js';
import { conductorLoss } from '../../assembly/loss.js';
import type { System } from '../../assembly/system.js';
import { inMedium } from '../../assembly/system.js';
import { Medium } from '../../green/medium.js';
import type { Plates } from '../../green/plate-wave.js';
import { platesTooNear } from '../../green/plate-wave.js';
import type { GreenTables } from '../../green/tables/tables.js';
import { storeFarLine } from './far-line.js';
import { type FarZone, tabulateZone, zoneFor } from './far-zone.js';
import type { FeedCells } from './lines.js';
import { crossSection } from './lines.js';
import { portImpedance, wavePatterns } from './port-model.js';
import type { WaveBasis } from './wave-basis.js';
import { coupleWaves, testWithWaveBasis, waveWeights } from './wave-basis.js';
import type { LineWaves } from './waves.js';
import { solveLine } from './waves.js';

/** The ports' waves at one frequency sample: all outgoing ones, channel by channel over the feeds, then all incoming ones. */
export interface TravellingWaves {
  junction: Matrix;
  reaction: Matrix;
  /** γ/k0 and the impedance of the line as it is meshed. */
  propagation: Matrix;
  impedance: Matrix;
  /** On the diagonal, for each port's own channel: its true impedance over that of the meshed line. */
  correction: Matrix;
  /**
   * The series impedance per metre that the copper would add. A feed has none, but a shifted reference plane crosses
   * some.
   */
  resistance: Matrix;
}

/** Solves each thing once for a set of tables, which studies keep from one solve to the next. */
const solved = new WeakMap<GreenTables, Map<string, unknown>>();

function once<T>({ tables }: System, key: unknown[], solve: () => T): T {
  const known = solved.get(tables) ?? new Map<string, unknown>();
  solved.set(tables, known);
  const name = JSON.stringify(key);
  if (!known.has(name)) known.set(name, solve());
  return known.get(name) as T;
}

/** At the last frequency sample: rough indices of a feed's modes, and the error that its steps cause in each port's impedance. */
function surveyFeed(system: System, line: FeedCells): { indices: Complex[]; errors: number[] } {
  const { samples, layout, mesh } = system;
  const { feed, runs, model } = line;
  const guess = Math.sqrt(0.3 + 0.7 * densest(layout.stack, mesh.sheets[feed.ends[0].sheet].level));
  const [plain, fine] = [runs.plain, runs.fine].map(
    (run) => solveLine(system, line, run, guess, [samples.length - 1])[0],
  );
  const [before, after] = [plain, fine].map(({ impedance }) =>
    portImpedance(impedance, wavePatterns(impedance, range(model.driven), range(model.driven, impedance.rows))),
  );
  // The error goes as the square of the step: Richardson's extrapolation. It is real, and so adds no power.
  return {
    // So short a line radiates from its end, which is no loss of the real one.
    indices: plain.indices.map(({ re }) => complex(re)),
    errors: range(model.driven).map((p) => (4 / 3) * (after.get(p, p).div(before.get(p, p)).re - 1)),
  };
}

/** Each feed's waves at every frequency sample, in a far zone that is long enough for the waves that it finds. */
async function solveFeeds(
  system: System,
  lines: FeedCells[],
  rough: Complex[][],
): Promise<{ zone: FarZone; found: LineWaves[][] }> {
  let wanted = zoneFor(
    system,
    lines.map((line, f) => ({ line, indices: [rough[f]] })),
  );
  for (let round = 0; ; round++) {
    const zone = await tabulateZone(system, lines, wanted);
    const found = lines.map((line, f) =>
      once(system, [line.key, wanted], () =>
        solveLine(system, line, line.runs.plain, rough[f][0].re, range(system.samples.length), zone),
      ),
    );
    wanted = zoneFor(
      system,
      lines.map((line, f) => ({ line, indices: found[f].map(({ indices }) => indices) })),
    );
    // The zone has a tenth to spare. One that is far too long lets a lossy line's wave grow.
    if (round === 2 || (wanted.length < 1.11 * zone.length && wanted.length > 0.4 * zone.length))
      return { zone, found };
  }
}

/**
 * For each frequency sample, what the loss of a feed's copper would add to its channels' series impedance per metre:
 * Jᵀ·diag(z)·J, where J holds the channels' currents in the cells across, and z each cell's impedance per metre.
 */
function resistanceOf(
  { engine, layout, mesh, samples }: System,
  { feed, filaments }: FeedCells,
  atSamples: LineWaves[],
): Matrix[] {
  const count = atSamples[0].impedance.rows;
  const shifted = feed.ports.some(({ port }) => (layout.ports[port].site as Edge).shift);
  const cells = crossSection(feed, 0, feed.step, true).map(
    (shape, c): Cell => ({
      ...shape,
      signedUnknowns: [0, c + 1, 0, -c - 1],
      role: 'board',
      width: distance(...feed.strips[filaments[c].strip].line),
    }),
  );
  const terms = shifted ? conductorLoss(engine, layout, mesh, cells) : [];
  return atSamples.map(({ junction }, t) => {
    const currents = junction.block(0, 0, cells.length, count);
    const perCell = cells.map(() => ZERO);
    for (const { rows, values, factor } of terms)
      for (const [n, c] of rows.entries())
        perCell[c] = perCell[c].add(factor(samples[t]).mul(complex(0, (ETA0 * values[n]) / feed.step)));
    return currents.transpose().mul(currents.scaleRows(perCell));
  });
}

/** The grounds between which some feed needs a fence. */
export function fencedPlates({ stack, ports }: Layout, feeds: FeedPlan[]): Plates[] {
  const all = feeds.flatMap((feed) =>
    feed.ports.flatMap(({ port }) => {
      const { conductor, line } = ports[port].site as Edge;
      const { level, ground } = stack.conductors[conductor];
      // Strips side by side also have modes whose field keeps close to the gaps.
      const widths = feed.strips.length > 1 ? [distance(...line), feed.height / 4] : [distance(...line)];
      // A slot launches the wave by its curl, which a fence that starts at the lead's end would cut.
      return ground ? [] : platesTooNear(stack, level, widths);
    }),
  );
  return [...new Map(all.map((plates) => [`${plates}`, plates])).values()];
}

/** In place: writes a block at some rows and columns. */
function scatter(into: Matrix, rows: number[], columns: number[], block: Matrix): void {
  for (const [i, row] of rows.entries())
    for (const [j, column] of columns.entries()) into.set(row, column, block.get(i, j));
}

/** Whether two lone strips are each other's images, on a board whose pieces all have one. */
function areTwins({ order, pairs }: Pairing, ...lines: FeedCells[]): boolean {
  if (2 * pairs < order.length || lines.some(({ feed, model }) => feed.strips.length > 1 || model.magnetic))
    return false;
  const [own, other] = lines.map(({ feed }) => feed.ends[0].unknowns);
  const row = order.findIndex((signed) => Math.abs(signed) - 1 === own[0]);
  return other.includes(Math.abs(order[(row + pairs) % order.length]) - 1);
}

/** Writes the reactions of a feed's waves with the mesh into their columns. */
async function exciteWith(
  system: System,
  zone: FarZone,
  basis: WaveBasis,
  excitation: ExcitationColumns,
): Promise<void> {
  const { engine, mesh, samples } = system;
  const { heap } = engine;
  engine.kernels.addToExcitation(
    system.fill,
    mesh.cells.length,
    await testWithWaveBasis(system, zone, basis, 0, mesh.cells.length),
    basis.columns.length,
    heap.putI32(basis.columns),
    heap.putF64(samples),
    heap.putI32(mesh.sheets.map(({ kind }) => +((kind === 'slot') !== basis.line.model.magnetic))),
    excitation.entries,
    excitation.columns,
  );
}

/** Solves the feeds' lines, and writes their waves' reactions with the mesh into the excitation's first columns. */
export async function attachWaves(
  board: System,
  lines: FeedCells[],
  excitation: ExcitationColumns,
  pairing?: Pairing,
): Promise<TravellingWaves[]> {
  const fenced = fencedPlates(board.layout, board.mesh.feeds);
  const system = fenced.length ? await inMedium(board, new Medium(board.engine, board.layout.stack, fenced)) : board;
  const { engine, samples } = system;
  const channels = sum(lines.map(({ model }) => model.channels.columns));
  const square = (): Matrix => new Matrix(channels, channels);
  const all = samples.map(
    (): TravellingWaves => ({
      junction: new Matrix(system.junctions.length, 2 * channels),
      reaction: new Matrix(2 * channels, 2 * channels),
      propagation: square(),
      impedance: square(),
      correction: square(),
      resistance: square(),
    }),
  );
  if (!lines.length) return all;
  const surveys = lines.map((line) => once(system, [line.key], () => surveyFeed(system, line)));
  await engine.heap.borrowAsync(async () => {
    const { zone, found } = await solveFeeds(
      system,
      lines,
      surveys.map(({ indices }) => indices),
    );
    const earlier: WaveBasis[] = [];
    let [channel, row] = [0, 0];
    for (const [f, line] of lines.entries()) {
      const own = range(channel, channel + line.model.channels.columns);
      const columns = [...own, ...own.map((m) => m + channels)];
      const resistances = resistanceOf(system, line, found[f]);
      all.forEach((waves, t) => {
        scatter(waves.junction, range(row, row + sum(line.widths)), columns, found[f][t].junction);
        scatter(waves.reaction, columns, columns, found[f][t].reaction);
        scatter(waves.propagation, own, own, found[f][t].propagation);
        scatter(waves.impedance, own, own, found[f][t].impedance);
        scatter(waves.resistance, own, own, resistances[t]);
        const share = (samples[t] / samples[samples.length - 1]) ** 2;
        waves.correction.addBlock(
          channel,
          channel,
          Matrix.diagonal(surveys[f].errors.map((error) => complex(1 + error * share))),
        );
      });

      const basis = {
        line,
        columns,
        weights: waveWeights(engine, line, found[f]),
        far: storeFarLine(system, zone, line, found[f]),
      };
      await engine.heap.borrowAsync(async () => {
        const twin = pairing && earlier.find((other) => areTwins(pairing, line, other.line));
        if (twin) for (const [n, column] of columns.entries()) excitation.setImage(column, twin.columns[n], pairing);
        else await exciteWith(system, zone, basis, excitation);
        for (const other of earlier) {
          for (const [t, reaction] of (await coupleWaves(system, zone, basis, other)).entries()) {
            scatter(all[t].reaction, columns, other.columns, reaction);
            scatter(all[t].reaction, other.columns, columns, reaction.transpose());
          }
        }
      });
      earlier.push(basis);
      channel += own.length;
      row += sum(line.widths);
    }
  });
  return all;
}
