// From the projected system at one frequency to S-parameters at the ports' edges.

import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { SWEEP } from '../../common/defaults.js';
import { combine, Matrix } from '../../common/matrix.js';
import { ETA0, greatest, lagrange, range } from '../../common/numbers.js';
import type { System } from '../assembly/system.js';
import { Block, product } from '../linalg/block.js';
import type { Projection, TrialSolution } from '../reduction/projection.js';
import { errorsOf, partsOf } from '../reduction/projection.js';
import { addLoads, type Gap, loadOf } from './gaps.js';
import type { TravellingWaves } from './travelling-waves.js';

export interface Response {
  s: Matrix;
  /** Coordinates in the reduced model, for a wave of 1 W into each port with the others matched. */
  currents: Matrix;
  /** How far the current at the ends of the leads is from pure waves, as a share of the incident wave. */
  modalResidual: number;
}

/** The solutions for each port, with how the incoming waves test their residuals, and the flux through each gap. */
type Driven = TrialSolution & { misfit: Matrix; gapFlux: Matrix };

/** ε_eff and Z0 of each edge port's line, by port. */
export type Lines = Map<number, { effectivePermittivity: number; impedance: number }>;

/** By Taylor's series and squaring. */
function exponential(a: Matrix): Matrix {
  if (a.rows === 0) return a;
  const halvings = Math.max(0, Math.ceil(Math.log2(a.norm() * 16)));
  const small = a.scale(complex(2 ** -halvings));
  let result = Matrix.identity(a.rows);
  for (let n = 6; n > 0; n--) result = Matrix.identity(a.rows).accumulate(small.mul(result), complex(1 / n));
  for (let n = 0; n < halvings; n++) result = result.mul(result);
  return result;
}

/** A band's ports. Each is driven in turn: the strips of the feeds first, then the gap ports. */
export class PortProblem {
  private readonly strips: { port: number; lead: number; setback: number }[];
  private readonly driven: number[];

  constructor(
    private readonly system: System,
    private readonly tails: TravellingWaves[],
    private readonly gaps: Gap[],
  ) {
    this.strips = system.mesh.feeds.flatMap(({ strips, step, leadSteps }) =>
      strips.map((strip) => ({ ...strip, lead: step * leadSteps })),
    );
    this.driven = range(gaps.length).filter((g) => gaps[g].port !== undefined);
  }

  private tailsAt<Key extends keyof TravellingWaves>(k: number, ...keys: Key[]): Matrix[] {
    const weights = lagrange(this.system.samples, k).map((weight) => complex(weight));
    return keys.map((key) =>
      combine(
        this.tails.map((tail) => tail[key]),
        weights,
      ),
    );
  }

  /**
   * The solution in the reduced model, whose first vectors are the junctions and follow the waves. The excitation's last
   * column is a random excitation, which draws every resonance into the reduced model however weakly the ports reach it.
   */
  solve(projection: Projection, k: number): Driven {
    return this.system.engine.heap.borrow(() => this.drive(projection.at(complex(k)), k));
  }

  private drive(projected: Block, k: number): Driven {
    const { engine, mesh, layout } = this.system;
    const { gaps, driven } = this;
    const [held, count] = [this.system.junctions.length, this.strips.length];
    const [junction, reaction] = this.tailsAt(k, 'junction', 'reaction').map((given) => Block.of(engine, given));
    const { matrix, excitation, probed } = partsOf(projected);
    const [size, free, ports] = [excitation.rows, excitation.rows - held, count + driven.length];
    const gapColumns = excitation.part(0, 2 * count, size, gaps.length);
    addLoads(engine, matrix, gaps, gapColumns, complex(k));

    // Each wave with its share of the junctions, against the reduced model and against the other waves.
    const waves = matrix
      .part(0, 0, size, held)
      .mul(junction)
      .add(0, 0, excitation.part(0, 0, size, 2 * count));
    reaction
      .addProduct(junction.transpose(), waves.part(0, 0, held, 2 * count))
      .addProduct(excitation.part(0, 0, held, 2 * count).transpose(), junction);
    const [outgoing, incoming] = [0, count].map((first) => waves.part(held, first, free, count));

    // Sources of 1 A across a slot and 1 V elsewhere, moved to the left side.
    const sources = Matrix.from(gaps.length, ports + 1, (g, p) =>
      driven[p - count] !== g ? ZERO : gaps[g].inSlot ? ONE : complex(0, 1 / ETA0),
    );
    const n = free + count;
    const opposite = Block.zeros(engine, n, n + ports + 1)
      .add(0, 0, matrix.part(held, held, free, free))
      .add(0, free, outgoing)
      .add(free, 0, outgoing.transpose())
      .add(free, free, reaction.part(0, 0, count, 2 * count))
      .add(0, n, incoming)
      .add(0, n, gapColumns.part(held, 0, free, gaps.length).mul(Block.of(engine, sources)))
      .add(0, n + ports, excitation.part(held, excitation.columns - 1, free, 1))
      .eliminate();

    // The coordinates, and below them the excitation's weights.
    const both = Block.zeros(engine, size + excitation.columns, ports + 1)
      .add(held, 0, opposite, -1)
      .add(size + count, 0, Block.of(engine, Matrix.identity(count)));
    const [inner, amplitudes] = [both.part(held, 0, free, ports), both.part(size, 0, 2 * count, ports + 1)];
    both.part(0, 0, held, ports + 1).addProduct(junction, amplitudes);
    const gapFlux = gapColumns
      .transpose()
      .mul(both.part(0, 0, size, ports + 1))
      .read();
    const others = new Matrix(gaps.length + 1, ports + 1).addBlock(
      0,
      0,
      gapFlux.scaleRows(gaps.map((gap) => loadOf(gap, complex(k)))).accumulate(sources),
    );
    others.set(gaps.length, ports, ONE);
    both.add(size + 2 * count, 0, Block.of(engine, others));
    const misfit = incoming
      .transpose()
      .mul(inner)
      .addProduct(reaction.part(count, 0, count, 2 * count), amplitudes.part(0, 0, 2 * count, ports));
    const [coordinates, weights] = [
      both.part(0, 0, size, ports + 1).read(),
      both.part(size, 0, excitation.columns, ports + 1).read(),
    ];

    // An error counts against the currents off resonance, and more strictly on one, which magnifies it.
    const sizes = range(ports + 1).map((p) => {
      const own = coordinates.columnNorm(p);
      if (p === ports) return SWEEP.randomSlack * own;
      const gap = gaps[driven[p - count]];
      const ohms = gap && layout.ports[gap.port as number].impedance;
      const plain = 0.4 * Math.sqrt(mesh.unknowns) * (!gap ? 1 : gap.inSlot ? ohms / (2 * ETA0) : 1 / (2 * ohms));
      return own < plain ? own : plain * Math.sqrt(plain / own);
    });
    const errors = errorsOf(probed.mul(both).read(), sizes);
    return { k: complex(k), coordinates, weights, errors, misfit: misfit.read(), gapFlux };
  }

  linesAt(points: number[]): Lines[] {
    const { engine, samples } = this.system;
    const keys = ['propagation', 'impedance', 'correction'] as const;
    const given = Matrix.from(samples.length, 3 * this.strips.length, (t, n) =>
      this.tails[t][keys[n % 3]].get(Math.floor(n / 3), Math.floor(n / 3)),
    );
    const weights = new Matrix(points.length, samples.length);
    for (let n = 0; n < points.length; n++)
      for (let t = 0, shares = lagrange(samples, points[n]); t < samples.length; t++)
        weights.data[2 * (n * samples.length + t)] = shares[t];
    const values = product(engine, weights, given);
    return points.map((_, n) => {
      const lines: Lines = new Map();
      for (let s = 0; s < this.strips.length; s++) {
        const impedance = values.get(n, 3 * s + 1).mul(values.get(n, 3 * s + 2)).re;
        lines.set(this.strips[s].port, { effectivePermittivity: values.get(n, 3 * s).im ** 2, impedance });
      }
      return lines;
    });
  }

  respond({ k: { re: k }, coordinates, weights, misfit, gapFlux }: Driven): Response {
    const { strips, gaps, driven } = this;
    const [count, ports] = [strips.length, misfit.columns];
    const [propagation, impedance, refinement] = this.tailsAt(k, 'propagation', 'impedance', 'correction');
    // Testing with the incoming waves corrects the outgoing ones to second order, and makes S reciprocal.
    const correction = impedance
      .transpose()
      .solve(misfit)
      .scale(complex(0, ETA0 / 2));
    const delay = exponential(Matrix.diagonal(strips.map(({ lead }) => complex(-k * lead))).mul(propagation));
    const incoming = delay.mul(weights.block(count, 0, count, ports));
    const outgoing = delay.solve(weights.block(0, 0, count, ports).accumulate(correction));
    const [voltages, currents] = [impedance.mul(incoming.add(outgoing)), incoming.sub(outgoing)];

    const [into, outOf] = [new Matrix(ports, ports), new Matrix(ports, ports)];
    const record = (port: number, column: number, voltage: Complex, current: Complex): void => {
      const reference = this.system.layout.ports[port].impedance;
      // Amplitudes are peak values, so a wave of 1 W has a² = 2.
      const scale = 1 / (2 * Math.sqrt(2 * reference));
      into.set(port, column, voltage.add(current.scale(reference)).scale(scale));
      outOf.set(port, column, voltage.sub(current.scale(reference)).scale(scale));
    };
    strips.forEach(({ port, setback }, s) => {
      const [own, turns] = [impedance.get(s, s), refinement.get(s, s).sqrt()];
      const forward = propagation
        .get(s, s)
        .scale(-k * setback)
        .exp();
      for (let p = 0; p < ports; p++) {
        const drop = currents.get(s, p).mul(own);
        const [a, b] = [voltages.get(s, p).add(drop).mul(forward), voltages.get(s, p).sub(drop).div(forward)];
        record(port, p, a.add(b).scale(0.5).mul(turns), a.sub(b).scale(0.5).div(own).div(turns));
      }
    });
    driven.forEach((g, n) => {
      const { port = 0, inSlot } = gaps[g];
      const reference = this.system.layout.ports[port].impedance;
      for (let p = 0; p < ports; p++) {
        const [flux, source] = [gapFlux.get(g, p), +(p === count + n)];
        const voltage = inSlot ? flux.mul(complex(0, ETA0)) : flux.scale(-reference).plus(source);
        record(port, p, voltage, inSlot ? voltage.scale(-1 / reference).plus(source) : flux);
      }
    });
    const perWave = into.inverse();
    const strays = correction.mul(perWave);
    const modalResidual = greatest([
      0,
      ...range(count * ports).map(
        (n) =>
          strays.get(n % count, Math.floor(n / count)).abs() * Math.sqrt(impedance.get(n % count, n % count).abs() / 2),
      ),
    ]);
    return {
      s: outOf.mul(perWave),
      currents: coordinates.block(0, 0, coordinates.rows, ports).mul(perWave),
      modalResidual,
    };
  }
}
