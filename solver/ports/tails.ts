// Past its lead, each feed carries only its outgoing and incoming waves. They are basis functions like any other.
import { type Complex, complex, ONE } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { range, sum } from '../../common/numbers.js';
import { densest } from '../../geometry/stack.js';
import type { Border } from '../border.js';
import type { GreenTables } from '../green/tables.js';
import { addGradient, type System } from '../system.js';
import { type FeedLine, taper } from './lines.js';
import { type LineWaves, solveLine } from './waves.js';

/** The ports' waves at one node: all outgoing ones, strip by strip over the feeds, then all incoming ones. */
export interface Tails {
  junction: Matrix;
  reaction: Matrix;
  /** γ/k0 and the impedance of the line as it is meshed. */
  propagation: Matrix;
  impedance: Matrix;
  /** On the diagonal: each strip's true impedance over that of the meshed one. */
  correction: Matrix;
}

/** For each cell of a tail, wave and plane: four fluxes and the charge, as `testWithWaves` reads them. */
function tailWeights({ feed, widths, count, rows }: FeedLine, atNodes: LineWaves[]): Float32Array {
  const [waves, planes] = [2 * widths.length, atNodes.length / 2];
  const weights = new Float32Array(20 * count * waves * planes);
  atNodes.forEach(({ waves: modes, mixing }, node) => {
    const phase = Math.abs(modes[0].ratio.arg()) / 2;
    const logs = modes.map(({ ratio }) => ratio.log());
    const shapes = Matrix.from(modes[0].fluxes.rows, waves, (i, w) => modes[w].fluxes.get(i, 0));
    const fluxesAt = (step: number): Float64Array =>
      shapes.mul(Matrix.diagonal(logs.map((log) => log.scale(step).exp()))).mul(mixing).data;
    let cell = 0;
    for (const { from, span, whole } of rows) {
      const start = fluxesAt(from);
      const end = span > 1 ? fluxesAt(from + span - 1) : start;
      // Longer rooftops carry less of the wave for their height.
      const scale = taper(from + span / 2, feed.tailSteps) * ((span * Math.sin(phase)) / Math.sin(span * phase)) ** 2;
      let first = 0;
      for (const across of whole ? widths.flatMap((width) => Array(width).fill(1)) : widths) {
        for (let n = 0; n < 2 * waves; n++) {
          const at = 20 * ((cell * waves + (n >> 1)) * planes + (node >> 1)) + 2 * (node & 1) + (n & 1);
          let charge = 0;
          for (let side = +!whole; side < 4; side += whole ? 1 : 2) {
            let flux = 0;
            for (let c = first; c < first + across; c++)
              flux += scale * (side === 1 ? end : start)[2 * waves * (4 * c + side) + n];
            charge += flux;
            weights[at + 4 * side] = flux;
          }
          weights[at + 16] = charge;
        }
        first += across;
        cell++;
      }
    }
  });
  return weights;
}

/** A feed's waves at each node, and the error in each strip's impedance that its steps cause at the last. */
function solveFeed(system: System, { runs, widths, feed }: FeedLine): { atNodes: LineWaves[]; errors: Complex[] } {
  const { nodes, layout, mesh } = system;
  const guess = Math.sqrt(0.3 + 0.7 * densest(layout.stack, mesh.sheets[feed.ends[0].sheet].level));
  const atNodes = solveLine(system, runs.endless, widths, guess, range(nodes.length));
  const last = nodes.length - 1;
  const index = atNodes[last].propagation.get(0, 0).im;
  const [[short], [fine]] = [runs.short, runs.fine].map((run) => solveLine(system, run, widths, index, [last]));
  // The error goes as the square of the step: Richardson's extrapolation.
  return {
    atNodes,
    errors: widths.map((_, s) =>
      fine.impedance
        .get(s, s)
        .div(short.impedance.get(s, s))
        .plus(-1)
        .scale(4 / 3),
    ),
  };
}

/** Lines that have been solved on a set of tables, by cross-section. */
const solvedFeeds = new WeakMap<GreenTables, Map<string, ReturnType<typeof solveFeed>>>();

/** Solves the feeds' lines, and writes their waves' reactions with the mesh into the border's first columns. */
export function attachTails(system: System, lines: FeedLine[], border: Border): Tails[] {
  const { engine, mesh, nodes, planes } = system;
  const { heap, kernels } = engine;
  const strips = sum(lines.map(({ widths }) => widths.length));
  const solved = solvedFeeds.get(system.tables) ?? new Map<string, ReturnType<typeof solveFeed>>();
  solvedFeeds.set(system.tables, solved);
  const square = (): Matrix => new Matrix(strips, strips);
  const tails = nodes.map(
    (): Tails => ({
      junction: new Matrix(system.junctions.length, 2 * strips),
      reaction: new Matrix(2 * strips, 2 * strips),
      propagation: square(),
      impedance: square(),
      correction: square(),
    }),
  );
  const earlier: { line: FeedLine; weights: Float32Array; columns: number[] }[] = [];
  let [strip, row] = [0, 0];
  for (const line of lines) {
    const own = line.widths.length;
    const columns = range(2 * own).map((w) => strip + (w % own) + (w < own ? 0 : strips));
    const { atNodes: matching, errors } = solved.get(line.key) ?? solveFeed(system, line);
    solved.set(line.key, { atNodes: matching, errors });
    tails.forEach((tail, t) => {
      for (const [w, column] of columns.entries()) {
        tail.junction.addBlock(row, column, matching[t].junction.column(w));
        for (const [v, other] of columns.entries()) tail.reaction.set(other, column, matching[t].reaction.get(v, w));
      }
      tail.propagation.addBlock(strip, strip, matching[t].propagation);
      tail.impedance.addBlock(strip, strip, matching[t].impedance);
      tail.correction.addBlock(
        strip,
        strip,
        Matrix.diagonal(errors.map((error) => error.scale((nodes[t] / nodes[nodes.length - 1]) ** 2).plus(1))),
      );
    });

    const weights = tailWeights(line, matching);
    const stride = 20 * columns.length * planes;
    const tested = (first: number, count: number): Float32Array =>
      heap.borrow(() => {
        const [given, out] = [heap.putF32(weights), heap.take(4 * stride * count)];
        for (let n = 0; n < count; n++)
          kernels.testWithWaves(
            n,
            engine.scratch,
            system.fill,
            line.first,
            line.count,
            first,
            columns.length,
            given,
            out,
          );
        return heap.f32(out, stride * count).slice();
      });
    const offset = (wave: number, node: number): number => 20 * (wave * planes + (node >> 1)) + 2 * (node & 1);

    const onMesh = tested(0, mesh.cells.length);
    for (const [w, column] of columns.entries()) {
      nodes.forEach((k, t) => {
        const [rising, level, potentials] = [mesh.unknowns, mesh.unknowns, mesh.cells.length].map(
          (size) => new Float64Array(2 * size),
        );
        for (let c = 0, at = offset(w, t); c < mesh.cells.length; c++, at += stride) {
          const { slots, sheet } = mesh.cells[c];
          const to = mesh.sheets[sheet].kind === 'slot' ? level : rising;
          for (let side = 0; side < 4; side++) {
            if (!slots[side]) continue;
            to[2 * Math.abs(slots[side]) - 2] += Math.sign(slots[side]) * onMesh[at + 4 * side];
            to[2 * Math.abs(slots[side]) - 1] += Math.sign(slots[side]) * onMesh[at + 4 * side + 1];
          }
          potentials[2 * c] = onMesh[at + 16];
          potentials[2 * c + 1] = onMesh[at + 17];
        }
        addGradient(system, potentials, ONE.scale(-1 / k), level);
        border.set(column, t, level, rising);
      });
    }

    for (const other of earlier) {
      const onTail = tested(other.line.first, other.line.count);
      const reaction = (w: number, v: number, t: number): Complex => {
        let [re, im] = [0, 0];
        for (let c = 0; c < other.line.count; c++) {
          const [a, b] = [c * stride + offset(w, t), c * 20 * other.columns.length * planes + offset(v, t)];
          for (let n = 0; n < 20; n += 4) {
            const factor = n < 16 ? nodes[t] : -1 / nodes[t];
            re += factor * (onTail[a + n] * other.weights[b + n] - onTail[a + n + 1] * other.weights[b + n + 1]);
            im += factor * (onTail[a + n] * other.weights[b + n + 1] + onTail[a + n + 1] * other.weights[b + n]);
          }
        }
        return complex(re, im);
      };
      for (const [w, i] of columns.entries()) {
        for (const [v, j] of other.columns.entries()) {
          tails.forEach((tail, t) => {
            tail.reaction.set(i, j, reaction(w, v, t));
            tail.reaction.set(j, i, tail.reaction.get(i, j));
          });
        }
      }
    }
    earlier.push({ line, weights, columns });
    strip += own;
    row += sum(line.widths);
  }
  return tails;
}
