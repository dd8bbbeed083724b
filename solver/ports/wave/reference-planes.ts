// From the waves at the ends of the leads to the voltage and current of each edge port at its reference plane.

import type { Complex } from '../../../common/complex.js';
import { complex } from '../../../common/complex.js';
import { Matrix, matrixExponential } from '../../../common/matrix.js';
import { ETA0, sum } from '../../../common/numbers.js';
import type { Edge } from '../../../geometry/board/edges.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { FeedCells } from './lines.js';
import { pick, portImpedance, wavePatterns } from './port-model.js';
import type { TravellingWaves } from './travelling-waves.js';

/** The feeds' lines at one frequency, over all channels. */
export type FeedMatrices = Pick<TravellingWaves, 'propagation' | 'impedance' | 'correction' | 'resistance'>;

/** ε_eff and Z0 of an edge port's line. */
export interface LineConstants {
  effectivePermittivity: number;
  impedance: number;
}

interface ReferencePlane {
  port: number;
  setback: number;
  shift: number;
  magnetic: boolean;
}

/** The length over which two lines both run, on the same side of the edge. */
export const overlap = (a: number, b: number): number =>
  a * b > 0 ? Math.sign(a) * Math.min(Math.abs(a), Math.abs(b)) : 0;

export class ReferencePlanes {
  readonly references: ReferencePlane[] = [];
  /** For each channel: the length of its lead, and its port. */
  private readonly leads: number[] = [];
  readonly owners: number[] = [];
  /** The ports' own channels, and the rest. */
  private readonly driven: number[] = [];
  private readonly others: number[] = [];

  constructor(layout: Layout, lines: FeedCells[]) {
    for (const { feed, model } of lines) {
      model.owners.forEach((port, m) => {
        (m < model.driven ? this.driven : this.others).push(this.owners.length);
        this.owners.push(port);
        this.leads.push(feed.step * feed.leadSteps);
      });
      for (const { port, strips } of feed.ports) {
        const { form, shift } = layout.ports[port].site as Edge;
        const signals = strips.slice(0, form === 'balanced' ? 2 : 1);
        const setback = sum(signals.map((s) => feed.strips[s].setback)) / signals.length;
        this.references.push({ port, setback, shift, magnetic: model.magnetic });
      }
    }
  }

  /** e^(−γℓ): from the incoming currents at the ends of the leads to those at the edge. */
  private delay(propagation: Matrix, k: number): Matrix {
    return matrixExponential(propagation.scaleRows(this.leads.map((lead) => complex(-k * lead))));
  }

  /** A column for each port: the incoming waves at the ends of the leads that bring the ports' own waves alone. */
  incident({ propagation, impedance }: Pick<FeedMatrices, 'propagation' | 'impedance'>, k: number): Matrix {
    const patterns = wavePatterns(impedance, this.driven, this.others);
    return this.others.length ? this.delay(propagation, k).solve(patterns) : patterns;
  }

  /**
   * The lines of the ports' own waves, with the matrix E that takes those waves' currents out of the channels'. For
   * their patterns Q: Z′ = Qᵀ·Z·Q, E = Z′⁻¹·Qᵀ·Z and γ′ = E·γ·Q.
   */
  private ownLines(all: FeedMatrices): FeedMatrices & { patterns: Matrix; extract: Matrix } {
    const patterns = wavePatterns(all.impedance, this.driven, this.others);
    if (!this.others.length) return { ...all, patterns, extract: patterns };
    const impedance = portImpedance(all.impedance, patterns);
    const extract = impedance.solve(patterns.transpose().mul(all.impedance));
    return {
      impedance,
      propagation: extract.mul(all.propagation).mul(patterns),
      resistance: portImpedance(all.resistance, patterns),
      correction: pick(all.correction, this.driven, this.driven),
      patterns,
      extract,
    };
  }

  /** For each port: γ/k0 and the true impedance of its line. Between slots, that is an admittance times η0². */
  constants(all: FeedMatrices): Complex[] {
    const { propagation, impedance, correction } = this.ownLines(all);
    return this.references.flatMap((_, p) => [propagation.get(p, p), impedance.get(p, p).mul(correction.get(p, p))]);
  }

  /** Moves each reference plane inward by its shift: the telegrapher's equations, dV/dz = −Z'·I and dI/dz = −Y'·V. */
  private shifted(
    { propagation, impedance, resistance }: FeedMatrices,
    k: number,
    voltages: Matrix,
    currents: Matrix,
  ): Matrix[] {
    const { references } = this;
    if (!references.some(({ shift }) => shift)) return [voltages, currents];
    const [n, columns, gamma] = [references.length, voltages.columns, propagation.scale(complex(k))];
    const over = (perMetre: Matrix, scale: number): Matrix =>
      Matrix.from(n, n, (i, j) => perMetre.get(i, j).scale(-scale * overlap(references[i].shift, references[j].shift)));
    // Voltages are in units of η0, which keeps the two blocks of one size.
    const both = matrixExponential(
      new Matrix(2 * n, 2 * n)
        .addBlock(0, n, over(impedance.mul(gamma).accumulate(resistance), 1 / ETA0))
        .addBlock(n, 0, over(gamma.mul(impedance.inverse()), ETA0)),
    ).mul(new Matrix(2 * n, columns).addBlock(0, 0, voltages.scale(complex(1 / ETA0))).addBlock(n, 0, currents));
    return [both.block(0, 0, n, columns).scale(complex(ETA0)), both.block(n, 0, n, columns)];
  }

  /**
   * From the channels' currents a and b at the ends of the leads: each port's voltage and inward current, and at the
   * edge the currents that leave in other modes.
   *   a′ = e^(−γℓ)·a     b′ = e^(γℓ)·b     V = Z·(a′ + b′)     I = a′ − b′
   */
  at(
    all: FeedMatrices,
    k: number,
    arriving: Matrix,
    leaving: Matrix,
  ): { voltages: Matrix; currents: Matrix; strays: Matrix } {
    const delay = this.delay(all.propagation, k);
    const [incoming, outgoing] = [delay.mul(arriving), delay.solve(leaving)];
    const own = this.ownLines(all);
    const [inward, outward] = [own.extract.mul(incoming), own.extract.mul(outgoing)];
    const [atEdge, flowing] = [own.impedance.mul(inward.add(outward)), inward.sub(outward)];
    // A strip that lies behind its feed's front is taken back alone.
    this.references.forEach(({ setback }, p) => {
      const [impedance, forward] = [
        own.impedance.get(p, p),
        own.propagation
          .get(p, p)
          .scale(-k * setback)
          .exp(),
      ];
      for (let c = 0; setback && c < atEdge.columns; c++) {
        const drop = flowing.get(p, c).mul(impedance);
        const [a, b] = [atEdge.get(p, c).add(drop).mul(forward), atEdge.get(p, c).sub(drop).div(forward)];
        atEdge.set(p, c, a.add(b).scale(0.5));
        flowing.set(p, c, a.sub(b).scale(0.5).div(impedance));
      }
    });
    const [voltages, currents] = this.shifted(own, k, atEdge, flowing);
    this.references.forEach(({ magnetic }, p) => {
      const turns = own.correction.get(p, p).sqrt();
      for (let c = 0; c < voltages.columns; c++) {
        const [v, i] = [voltages.get(p, c).mul(turns), currents.get(p, c).div(turns)];
        // A slot's flux is its voltage over jη0, and the current is the dual of that.
        voltages.set(p, c, magnetic ? i.mul(complex(0, ETA0)) : v);
        currents.set(p, c, magnetic ? v.mul(complex(0, 1 / ETA0)) : i);
      }
    });
    return { voltages, currents, strays: outgoing.sub(own.patterns.mul(outward)) };
  }
}
