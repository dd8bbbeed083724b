// From the projected system at one frequency to S-parameters at the ports' edges.

import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { LOW_BAND, SWEEP } from '../../common/defaults.js';
import { combine, Matrix } from '../../common/matrix.js';
import { ETA0, lagrange, range, sum } from '../../common/numbers.js';
import { smallestCell } from '../../geometry/mesh/mesh.js';
import type { System } from '../assembly/system.js';
import { product } from '../linalg/products.js';
import type { Projection, TrialSolution } from '../reduction/projection.js';
import { errorsOf, partsOf } from '../reduction/projection.js';
import { Block } from '../runtime/block.js';
import { addLoads, type Gap, loadOf, sourceOf, terminalsOf } from './gap/gaps.js';
import type { FeedCells } from './wave/lines.js';
import { pick } from './wave/port-model.js';
import type { LineConstants } from './wave/reference-planes.js';
import { ReferencePlanes } from './wave/reference-planes.js';
import type { TravellingWaves } from './wave/travelling-waves.js';

export interface Response {
  s: Matrix;
  /** Coordinates in the reduced model, for a wave of 1 W into each port with the others matched. */
  currents: Matrix;
  /** How far the current at the ends of the leads is from pure waves, as a share of the incident wave. */
  modalResidual: number;
  /** For each port: the greatest share of an incident wave's power that leaves through it in other modes. */
  otherModes: number[];
}

/** The solutions for each port, with how the incoming waves test their residuals, and the flux through each gap. */
type Driven = TrialSolution & { misfit: Matrix; gapFlux: Matrix };

/** Each edge port's line, by port. */
export type Lines = Map<number, LineConstants>;

/** The reduced model with the waves beside it. Its first vectors are the junctions, which follow the waves. */
interface Bordered {
  matrix: Block;
  /** Each wave with its share of the junctions: against the free vectors, and against the other waves. */
  outgoing: Block;
  incoming: Block;
  reaction: Block;
}

/** A column for each port, and one for the random excitation. */
interface Unknowns {
  /** The coordinates, with the junctions' first, and below them the excitation's weights. */
  all: Block;
  coordinates: Block;
  /** The free coordinates x. */
  free: Block;
  weights: Block;
  /** The first of the weights: the waves b and then a. */
  waves: Block;
}

/** A band's ports. Each is driven in turn: the edge ports first, then the gap ports. */
export class PortProblem {
  private readonly edges: ReferencePlanes;
  private readonly driven: number[];
  private readonly slotCell: number;
  /** What rounding is taken to leave of the coupling between two loops. */
  rounding = LOW_BAND.rounding;

  constructor(
    private readonly system: System,
    private readonly lines: FeedCells[],
    private readonly waves: TravellingWaves[],
    private readonly gaps: Gap[],
  ) {
    this.edges = new ReferencePlanes(system.layout, lines);
    this.slotCell = smallestCell(system.mesh, 'slot');
    this.driven = range(gaps.length).filter((g) => gaps[g].port !== undefined);
  }

  /** The ports of a board that lies between those of some others, whose weights add up to one. */
  static blend(problems: PortProblem[], weights: Complex[]): PortProblem {
    const [{ system, waves, gaps }] = problems;
    const keys = Object.keys(waves[0]) as (keyof TravellingWaves)[];
    return new PortProblem(
      system,
      problems[0].lines,
      waves.map((own, t) => ({
        ...own,
        ...Object.fromEntries(
          keys.map((key) => [
            key,
            combine(
              problems.map((other) => other.waves[t][key]),
              weights,
            ),
          ]),
        ),
      })),
      gaps.map((gap, g) => ({
        ...gap,
        stray: sum(problems.map((other, n) => other.gaps[g].stray * weights[n].re)),
        impedance: (k) =>
          problems.reduce((total, other, n) => total.add(other.gaps[g].impedance(k).mul(weights[n])), ZERO),
      })),
    );
  }

  private wavesAt<Key extends keyof TravellingWaves>(k: number, ...keys: Key[]): Pick<TravellingWaves, Key> {
    const weights = lagrange(this.system.samples, k).map((weight) => complex(weight));
    const at = (key: Key): Matrix =>
      combine(
        this.waves.map((waves) => waves[key]),
        weights,
      );
    return Object.fromEntries(keys.map((key) => [key, at(key)])) as Pick<TravellingWaves, Key>;
  }

  /**
   * The solution in the reduced model. The excitation's last column is a random excitation, which draws every
   * resonance into the reduced model however weakly the ports reach it.
   */
  solve(projection: Projection, k: number): Driven {
    return this.system.engine.heap.borrow(() => this.drive(projection.at(complex(k)), k));
  }

  /**
   * The junctions carry J·[b; a], so each wave takes its share of them. With W and R as they are without that share:
   *   W′ = W + X·J     R′ = R + Jᵀ·W′ + Wᵀ·J.
   */
  private border(matrix: Block, excitation: Block, junction: Block, reaction: Block): Bordered {
    const [held, count, size] = [junction.rows, this.edges.owners.length, excitation.rows];
    const waves = matrix
      .part(0, 0, size, held)
      .mul(junction)
      .add(0, 0, excitation.part(0, 0, size, 2 * count));
    reaction
      .addProduct(junction.transpose(), waves.part(0, 0, held, 2 * count))
      .addProduct(excitation.part(0, 0, held, 2 * count).transpose(), junction);
    const [outgoing, incoming] = [0, count].map((first) => waves.part(held, first, size - held, count));
    return { matrix: matrix.part(held, held, size - held, size - held), outgoing, incoming, reaction };
  }

  /**
   * −[x; b], for these incident waves a and other sources s:
   *   X·x    + W_b·b  = −W_a·a − s
   *   W_bᵀ·x + R_bb·b = −R_ba·a.
   */
  private eliminate({ matrix, outgoing, incoming, reaction }: Bordered, incident: Block, sources: Block): Block {
    const [free, count] = [matrix.rows, outgoing.columns];
    const n = free + count;
    return Block.zeros(this.system.engine, n, n + sources.columns)
      .add(0, 0, matrix)
      .add(0, free, outgoing)
      .add(free, 0, outgoing.transpose())
      .add(free, free, reaction.part(0, 0, count, count))
      .add(free, n, reaction.part(0, count, count, count).mul(incident))
      .add(0, n, incoming.mul(incident))
      .add(0, n, sources)
      .eliminate();
  }

  /** What each solution's error is measured against: the currents off resonance, and less on one, which magnifies it. */
  private yardsticks(coordinates: Matrix): number[] {
    const { mesh, layout } = this.system;
    return range(coordinates.columns).map((p) => {
      const own = coordinates.columnNorm(p);
      if (p === coordinates.columns - 1) return SWEEP.randomSlack * own;
      const [gap, edge] = [this.gaps[this.driven[p - this.edges.references.length]], this.edges.references[p]];
      const ohms = layout.ports[edge?.port ?? gap.port].impedance;
      const plain = 0.4 * Math.sqrt(mesh.unknowns) * (edge ? 1 : gap.inSlot ? ohms / (2 * ETA0) : 1 / (2 * ohms));
      // An open circuit draws next to no current, and its error then counts against the incident wave.
      return own < plain
        ? Math.max(own, 1e-3 * plain)
        : Math.max(plain * Math.sqrt(plain / own), SWEEP.leastYardstick * own);
    });
  }

  /** Sources of 1 A across a slot and 1 V elsewhere, moved to the left side. The columns are those of `Unknowns`. */
  private gapSources(k: number): Matrix {
    const { gaps, driven } = this;
    const first = this.edges.references.length;
    return Matrix.from(gaps.length, first + driven.length + 1, (g, p) =>
      driven[p - first] === g ? sourceOf(gaps[g], complex(k)) : ZERO,
    );
  }

  /** s = (the gaps' columns)·sources, tested with the free vectors. The last column is the random excitation. */
  private rightSides(excitation: Block, sources: Matrix): Block {
    const [held, count] = [this.system.junctions.length, this.edges.owners.length];
    const free = excitation.rows - held;
    return excitation
      .part(held, 2 * count, free, sources.rows)
      .mul(Block.of(this.system.engine, sources))
      .add(0, sources.columns - 1, excitation.part(held, excitation.columns - 1, free, 1));
  }

  /** Sets out −`negated` = [x; b] with the incident waves a, and gives the junctions their J·[b; a]. */
  private unknownsOf(negated: Block, incident: Block, junction: Block, { rows: size, columns }: Block): Unknowns {
    const [held, count, sides] = [junction.rows, this.edges.owners.length, negated.columns];
    const all = Block.zeros(this.system.engine, size + columns, sides)
      .add(held, 0, negated, -1)
      .add(size + count, 0, incident);
    const waves = all.part(size, 0, 2 * count, sides);
    all.part(0, 0, held, sides).addProduct(junction, waves);
    const [coordinates, weights] = [all.part(0, 0, size, sides), all.part(size, 0, columns, sides)];
    return { all, coordinates, free: all.part(held, 0, size - held, sides), weights, waves };
  }

  /** In place: a gap's column has the weight load·flux + source, and the random excitation's is 1. Returns the fluxes. */
  private weighGaps({ coordinates, weights, waves }: Unknowns, gapColumns: Block, sources: Matrix, k: number): Matrix {
    const { gaps } = this;
    const flux = gapColumns.transpose().mul(coordinates).read();
    const loads = flux.scaleRows(gaps.map((gap) => loadOf(gap, complex(k)))).accumulate(sources);
    const others = new Matrix(gaps.length + 1, sources.columns).addBlock(0, 0, loads);
    others.set(gaps.length, sources.columns - 1, ONE);
    weights.add(waves.rows, 0, Block.of(this.system.engine, others));
    return flux;
  }

  /** W_aᵀ·x + R_ab·b + R_aa·a for each port: the residual, as the incoming waves test it. */
  private misfitOf({ incoming, reaction }: Bordered, { free, waves }: Unknowns): Matrix {
    const [count, ports] = [incoming.columns, free.columns - 1];
    return incoming
      .transpose()
      .mul(free.part(0, 0, free.rows, ports))
      .addProduct(reaction.part(count, 0, count, 2 * count), waves.part(0, 0, 2 * count, ports))
      .read();
  }

  /** Loads the projection with the gaps, borders it with the waves, and solves it for each port. */
  private drive(projected: Block, k: number): Driven {
    const { engine } = this.system;
    const { gaps, edges } = this;
    const feeds = this.wavesAt(k, 'junction', 'reaction', 'propagation', 'impedance');
    const [junction, reaction, incident] = [feeds.junction, feeds.reaction, edges.incident(feeds, k)].map((given) =>
      Block.of(engine, given),
    );
    const { matrix, excitation, probed } = partsOf(projected);
    const gapColumns = excitation.part(0, 2 * edges.owners.length, excitation.rows, gaps.length);
    addLoads(engine, matrix, gaps, gapColumns, complex(k));
    const bordered = this.border(matrix, excitation, junction, reaction);

    const sources = this.gapSources(k);
    const negated = this.eliminate(bordered, incident, this.rightSides(excitation, sources));
    const unknowns = this.unknownsOf(negated, incident, junction, excitation);
    const gapFlux = this.weighGaps(unknowns, gapColumns, sources, k);

    const [coordinates, weights] = [unknowns.coordinates.read(), unknowns.weights.read()];
    // No residual can be known better than its rounding. S errs by the square of that noise times k·Δ, which is nothing.
    const noise = Math.max(1, this.rounding / (k * this.slotCell * SWEEP.tolerance));
    const yardsticks = this.yardsticks(coordinates).map((size) => size * noise);
    const errors = errorsOf(probed.mul(unknowns.all).read(), yardsticks);
    return { k: complex(k), coordinates, weights, errors, misfit: this.misfitOf(bordered, unknowns), gapFlux };
  }

  /** The impedance matrix of all the feeds' channels. */
  channelsAt(k: number): Matrix {
    return this.wavesAt(k, 'impedance').impedance;
  }

  linesAt(points: number[]): Lines[] {
    const { engine, samples } = this.system;
    const { references } = this.edges;
    const constants = this.waves.map((waves) => this.edges.constants(waves));
    const weights = new Matrix(points.length, samples.length);
    for (let n = 0; n < points.length; n++)
      for (let t = 0, shares = lagrange(samples, points[n]); t < samples.length; t++)
        weights.data[2 * (n * samples.length + t)] = shares[t];
    const values = product(
      engine,
      weights,
      Matrix.from(samples.length, 2 * references.length, (t, n) => constants[t][n]),
    );
    return points.map((_, n) => {
      const lines: Lines = new Map();
      for (let p = 0; p < references.length; p++) {
        const own = values.get(n, 2 * p + 1);
        const impedance = references[p].magnetic ? ETA0 * ETA0 * own.inv().re : own.re;
        lines.set(references[p].port, { effectivePermittivity: values.get(n, 2 * p).im ** 2, impedance });
      }
      return lines;
    });
  }

  /**
   * The power waves (V ± Z_ref·I)/(2·√(2·Z_ref)) into and out of each port, from the voltages and currents of the edge
   * ports and the gaps' fluxes.
   */
  private powerWaves(k: number, voltages: Matrix, currents: Matrix, gapFlux: Matrix): Matrix[] {
    const { ports } = this.system.layout;
    const all = range(2).map(() => new Matrix(ports.length, ports.length));
    const place = (port: number, rows: Matrix[], row: number): void =>
      rows.forEach((own, n) => {
        for (let c = 0; c < ports.length; c++) all[n].set(port, c, own.get(row, c));
      });
    for (const [p, { port }] of this.edges.references.entries()) place(port, [voltages, currents], p);
    for (const [n, g] of this.driven.entries())
      for (let c = 0; c < ports.length; c++)
        terminalsOf(this.gaps[g], complex(k), gapFlux.get(g, c), +(c === voltages.rows + n)).forEach((value, which) => {
          all[which].set(this.gaps[g].port as number, c, value);
        });
    for (const wall of new Set(this.gaps.flatMap((gap) => gap.wall ?? []))) {
      const [atGaps, through] = all.map((own) => pick(own, wall.ports, range(ports.length)));
      const moved = wall.move(k, atGaps, through);
      for (const [row, port] of wall.ports.entries()) place(port, moved, row);
    }
    const drops = all[1].scaleRows(ports.map(({ impedance }) => complex(impedance)));
    // Amplitudes are peak values, so a wave of 1 W has a² = 2.
    const scales = ports.map(({ impedance }) => complex(1 / (2 * Math.sqrt(2 * impedance))));
    return [all[0].add(drops).scaleRows(scales), all[0].sub(drops).scaleRows(scales)];
  }

  /** S = (power waves out)·(power waves in)⁻¹, after b has gained (jη0/2)·Z⁻ᵀ·misfit. */
  respond({ k: { re: k }, coordinates, weights, misfit, gapFlux }: Driven): Response {
    const { owners } = this.edges;
    const [count, ports] = [owners.length, misfit.columns];
    const feeds = this.wavesAt(k, 'propagation', 'impedance', 'correction', 'resistance');
    // Testing with the incoming waves corrects the outgoing ones to second order, and makes S reciprocal.
    const correction = feeds.impedance
      .transpose()
      .solve(misfit)
      .scale(complex(0, ETA0 / 2));
    const leaving = weights.block(0, 0, count, ports).accumulate(correction);
    const { voltages, currents, strays } = this.edges.at(feeds, k, weights.block(count, 0, count, ports), leaving);
    const [into, outOf] = this.powerWaves(k, voltages, currents, gapFlux);
    const perWave = into.inverse();
    const [impure, lost] = [correction.mul(perWave), strays.mul(perWave)];
    const lostVoltages = feeds.impedance.mul(lost);
    const otherModes = range(ports).map(() => 0);
    let modalResidual = 0;
    for (let c = 0; c < ports; c++) {
      const powers = range(ports).map(() => 0);
      owners.forEach((port, m) => {
        modalResidual = Math.max(
          modalResidual,
          impure.get(m, c).abs() * Math.sqrt(feeds.impedance.get(m, m).abs() / 2),
        );
        powers[port] += lostVoltages.get(m, c).mul(lost.get(m, c).conj()).re / 2;
      });
      for (const [port, power] of powers.entries()) otherModes[port] = Math.max(otherModes[port], power);
    }
    return {
      s: outOf.mul(perWave),
      currents: coordinates.block(0, 0, coordinates.rows, ports).mul(perWave),
      modalResidual,
      otherModes,
    };
  }
}
