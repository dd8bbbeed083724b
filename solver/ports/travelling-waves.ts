// Past its lead, each feed carries only its outgoing and incoming waves. They are basis functions like any other.
import { type Complex, complex } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { range, sum } from '../../common/numbers.js';
import { densest } from '../../geometry/board/stack.js';
import type { ExcitationColumns } from '../assembly/excitation.js';
import type { System } from '../assembly/system.js';
import type { GreenTables } from '../green/tables.js';
import { product } from '../linalg/block.js';
import type { Engine } from '../runtime/engine.js';
import { type FeedCells, taper } from './lines.js';
import { type LineWaves, solveLine } from './waves.js';

/** The ports' waves at one frequency sample: all outgoing ones, strip by strip over the feeds, then all incoming ones. */
export interface TravellingWaves {
  junction: Matrix;
  reaction: Matrix;
  /** γ/k0 and the impedance of the line as it is meshed. */
  propagation: Matrix;
  impedance: Matrix;
  /** On the diagonal: each strip's true impedance over that of the meshed one. */
  correction: Matrix;
}

/** For each cell of a tail, wave and plane: four fluxes and the charge, as `testWithWaves` reads them. */
function tailWeights(engine: Engine, { feed, widths, count, rows }: FeedCells, atSamples: LineWaves[]): Float32Array {
  const [waves, planes] = [2 * widths.length, atSamples.length / 2];
  const weights = new Float32Array(20 * count * waves * planes);
  const singles: number[] = widths.flatMap((width) => Array(width).fill(1));
  const tapers = rows.map(({ from, span }) => taper(from + span / 2, feed.tailSteps));
  atSamples.forEach(({ waves: modes, mixing }, sample) => {
    const phase = Math.abs(modes[0].ratio.arg()) / 2;
    const logs = modes.map(({ ratio }) => ratio.log());
    // The fluxes in the first and the last step of each row, by side and then by wave.
    const powers = Matrix.from(2 * rows.length, waves, (i, m) =>
      logs[m].scale(rows[i >> 1].from + (i & 1) * (rows[i >> 1].span - 1)).exp(),
    );
    const shapes = Matrix.from(waves, 4 * singles.length * waves, (m, n) =>
      modes[m].fluxes.get(Math.floor(n / waves), 0).mul(mixing.get(m, n % waves)),
    );
    const fluxes = product(engine, powers, shapes).data;
    const width = 2 * shapes.columns;
    let cell = 0;
    rows.forEach(({ span, whole }, r) => {
      // Longer rooftops carry less of the wave for their height.
      const scale = tapers[r] * ((span * Math.sin(phase)) / Math.sin(span * phase)) ** 2;
      let first = 0;
      for (const across of whole ? singles : widths) {
        for (let n = 0; n < 2 * waves; n++) {
          const at = 20 * ((cell * waves + (n >> 1)) * planes + (sample >> 1)) + 2 * (sample & 1) + (n & 1);
          let charge = 0;
          for (let side = +!whole; side < 4; side += whole ? 1 : 2) {
            const from = (2 * r + +(side === 1)) * width + n;
            let flux = 0;
            for (let c = first; c < first + across; c++) flux += scale * fluxes[from + 2 * waves * (4 * c + side)];
            charge += flux;
            weights[at + 4 * side] = flux;
          }
          weights[at + 16] = charge;
        }
        first += across;
        cell++;
      }
    });
  });
  return weights;
}

/** A feed's waves at each frequency sample, and the error in each strip's impedance that its steps cause at the last. */
function solveFeed(system: System, { runs, widths, feed }: FeedCells): { atSamples: LineWaves[]; errors: Complex[] } {
  const { samples, layout, mesh } = system;
  const guess = Math.sqrt(0.3 + 0.7 * densest(layout.stack, mesh.sheets[feed.ends[0].sheet].level));
  const atSamples = solveLine(system, runs.endless, widths, guess, range(samples.length));
  const last = samples.length - 1;
  const index = atSamples[last].propagation.get(0, 0).im;
  const [[short], [fine]] = [runs.short, runs.fine].map((run) => solveLine(system, run, widths, index, [last]));
  // The error goes as the square of the step: Richardson's extrapolation.
  return {
    atSamples,
    errors: widths.map((_, s) =>
      fine.impedance
        .get(s, s)
        .div(short.impedance.get(s, s))
        .plus(-1)
        .scale(4 / 3),
    ),
  };
}

/** A tail with its waves' weights, and the excitation's column for each wave. */
interface Tail {
  line: FeedCells;
  weights: Float32Array;
  columns: number[];
}

/** Tests a run of cells with a tail's waves, and returns the address of the results. */
async function testWithTail({ engine, fill }: System, tail: Tail, first: number, count: number): Promise<number> {
  const { line, weights, columns } = tail;
  const out = engine.heap.take((4 * count * weights.length) / line.count);
  const given = engine.heap.putF32(weights);
  await engine.run('testWithWaves', count, fill, line.first, line.count, first, columns.length, given, out);
  return out;
}

/** Writes the reactions between the waves of two tails at each frequency sample. */
async function coupleTails(system: System, own: Tail, other: Tail, tails: TravellingWaves[]): Promise<void> {
  const { engine, samples, planes } = system;
  const { count, first } = other.line;
  const [stride, otherStride] = [own, other].map(({ columns }) => 20 * columns.length * planes);
  const results = await testWithTail(system, own, first, count);
  const tested = engine.heap.f32(results, stride * count);
  const reaction = (from: number, otherFrom: number, k: number): Complex => {
    const { weights } = other;
    let re = 0;
    let im = 0;
    for (let c = 0, a = from, b = otherFrom; c < count; c++, a += stride, b += otherStride) {
      for (let n = 0; n < 20; n += 4) {
        const factor = n < 16 ? k : -1 / k;
        re += factor * (tested[a + n] * weights[b + n] - tested[a + n + 1] * weights[b + n + 1]);
        im += factor * (tested[a + n] * weights[b + n + 1] + tested[a + n + 1] * weights[b + n]);
      }
    }
    return complex(re, im);
  };
  const offset = (wave: number, sample: number): number => 20 * (wave * planes + (sample >> 1)) + 2 * (sample & 1);
  for (const [w, i] of own.columns.entries()) {
    for (const [v, j] of other.columns.entries()) {
      tails.forEach((tail, t) => {
        tail.reaction.set(i, j, reaction(offset(w, t), offset(v, t), samples[t]));
        tail.reaction.set(j, i, tail.reaction.get(i, j));
      });
    }
  }
}

type SolvedFeed = ReturnType<typeof solveFeed> & { weights: Float32Array };

/** Feeds that have been solved on a set of tables, by cross-section and rows. */
const solvedFeeds = new WeakMap<GreenTables, Map<string, SolvedFeed>>();

function solvedFeed(system: System, line: FeedCells): SolvedFeed {
  const solved = solvedFeeds.get(system.tables) ?? new Map<string, SolvedFeed>();
  solvedFeeds.set(system.tables, solved);
  const key = JSON.stringify([line.key, line.rows]);
  if (!solved.has(key)) {
    const feed = solveFeed(system, line);
    solved.set(key, { ...feed, weights: tailWeights(system.engine, line, feed.atSamples) });
  }
  return solved.get(key) as SolvedFeed;
}

/** Solves the feeds' lines, and writes their waves' reactions with the mesh into the excitation's first columns. */
export async function attachWaves(
  system: System,
  lines: FeedCells[],
  excitation: ExcitationColumns,
): Promise<TravellingWaves[]> {
  const { engine, mesh, samples } = system;
  const { heap, kernels } = engine;
  const strips = sum(lines.map(({ widths }) => widths.length));
  const square = (): Matrix => new Matrix(strips, strips);
  const tails = samples.map(
    (): TravellingWaves => ({
      junction: new Matrix(system.junctions.length, 2 * strips),
      reaction: new Matrix(2 * strips, 2 * strips),
      propagation: square(),
      impedance: square(),
      correction: square(),
    }),
  );
  const earlier: Tail[] = [];
  let [strip, row] = [0, 0];
  for (const line of lines) {
    const own = line.widths.length;
    const columns = range(2 * own).map((w) => strip + (w % own) + (w < own ? 0 : strips));
    const { atSamples, errors, weights } = solvedFeed(system, line);
    tails.forEach((tail, t) => {
      for (const [w, column] of columns.entries()) {
        tail.junction.addBlock(row, column, atSamples[t].junction.column(w));
        for (const [v, other] of columns.entries()) tail.reaction.set(other, column, atSamples[t].reaction.get(v, w));
      }
      tail.propagation.addBlock(strip, strip, atSamples[t].propagation);
      tail.impedance.addBlock(strip, strip, atSamples[t].impedance);
      tail.correction.addBlock(
        strip,
        strip,
        Matrix.diagonal(errors.map((error) => error.scale((samples[t] / samples[samples.length - 1]) ** 2).plus(1))),
      );
    });

    const tail = { line, weights, columns };
    await heap.borrowAsync(async () => {
      kernels.addToExcitation(
        system.fill,
        mesh.cells.length,
        await testWithTail(system, tail, 0, mesh.cells.length),
        columns.length,
        heap.putI32(columns),
        heap.putF64(samples),
        heap.putI32(mesh.sheets.map(({ kind }) => +(kind === 'slot'))),
        excitation.address,
        excitation.columns,
      );
      for (const other of earlier) await coupleTails(system, tail, other, tails);
    });
    earlier.push(tail);
    strip += own;
    row += sum(line.widths);
  }
  return tails;
}
