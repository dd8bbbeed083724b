// The travelling waves of an endless line that repeats one meshed cross-section.

import { type Complex, complex, ONE, ZERO } from '../../../common/complex.js';
import { eigenpairs } from '../../../common/eigen.js';
import { Matrix } from '../../../common/matrix.js';
import { ETA0, range, sum } from '../../../common/numbers.js';
import { assembleBlock, type CellBlock } from '../../assembly/blocks.js';
import type { System } from '../../assembly/system.js';
import { solveMatrix } from '../../linalg/products.js';
import { Block } from '../../runtime/block.js';
import { FarSums } from './far-sums.js';
import type { FarZone } from './far-zone.js';
import type { FeedCells } from './lines.js';
import { type LineRun, taper } from './lines.js';
import { SumTable } from './sum-table.js';

/** One wave. From each step to the next outward it is multiplied by `ratio`. */
interface Wave {
  ratio: Complex;
  /** Flux out of each side of each cell of the first step. */
  fluxes: Matrix;
}

/** A mode's phase step βΔ, and its channels' currents. */
interface LineMode {
  phase: Complex;
  currents: Matrix;
}

/** The waves at one frequency. Matrices refer to waves with unit current in one channel: outgoing ones, then incoming. */
export interface LineWaves {
  waves: Wave[];
  /** β/k0 of each mode. */
  indices: Complex[];
  /** From the channels' currents to the amplitudes of `waves`. */
  mixing: Matrix;
  /** Flux outward through each cell at the start of the line. */
  junction: Matrix;
  /** Reactions between the waves over the half line, in the units of X. */
  reaction: Matrix;
  /** γ/k0 as a matrix on the channels' currents, and the characteristic impedance by power and current, in ohms. */
  propagation: Matrix;
  impedance: Matrix;
}

/** Writes window[d]·w[d], where w[0] = 0 and w[d] = a·w[d − 1] + bᵈ. */
function recur(out: Float64Array, window: number[], a: Complex, b: Complex): void {
  let re = 0;
  let im = 0;
  let powerRe = 1;
  let powerIm = 0;
  for (let d = 0; d < window.length; d++) {
    out[2 * d] = re * window[d];
    out[2 * d + 1] = im * window[d];
    const power = powerRe * b.re - powerIm * b.im;
    powerIm = powerRe * b.im + powerIm * b.re;
    powerRe = power;
    const next = re * a.re - im * a.im + powerRe;
    im = re * a.im + im * a.re + powerIm;
    re = next;
  }
}

/** At one frequency sample: B_d, which is X between the cells' sides in the first step and those in step d. */
class Periodic {
  private readonly sides: number;
  /** A row for each step. */
  private readonly blocks: Block;
  /** The first step against itself. */
  private readonly own: Matrix;
  private readonly widths: number[];
  private readonly channels: Matrix;
  /** Sums the flux along each strip. */
  private readonly terminals: Matrix;
  private tables: SumTable[] = [];

  constructor(
    private readonly system: System,
    private readonly run: LineRun,
    { widths, model }: FeedCells,
    private readonly window: number[],
    results: CellBlock['results'],
    sample: number,
    private readonly far?: FarSums,
  ) {
    [this.widths, this.channels] = [widths, model.channels];
    const { engine } = system;
    const cells = sum(widths);
    this.sides = 4 * cells;
    this.blocks = Block.zeros(engine, run.steps, this.sides ** 2);
    engine.kernels.lineBlocks(results, system.planes, cells, run.steps, sample, system.samples[sample], this.blocks);
    this.own = this.blocks.row(0, this.sides).read();
    const strips = widths.flatMap((width, s) => Array(width).fill(s));
    this.terminals = Matrix.from(2 * cells - widths.length, widths.length, (i, s) => (strips[i] === s ? ONE : ZERO));
  }

  /** Σ w[d]·B_d, where w[0] = 0 and w[d] = a·w[d − 1] + bᵈ. */
  private sum(a: Complex, b: Complex): Matrix {
    const table = this.tables.find((own) => own.covers(b));
    if (table) return table.sum(a, b);
    const { sides, window } = this;
    const { engine } = this.system;
    return engine.heap.borrow(() => {
      const weights = Block.zeros(engine, 1, window.length);
      recur(weights.data, window, a, b);
      const sums = weights.mul(this.blocks).row(0, sides).read();
      this.far?.addTo(sums, a, b);
      return sums;
    });
  }

  /** For the outgoing and the incoming waves of some modes, where there are enough of them. */
  private tabulate(modes: LineMode[]): void {
    const plan = SumTable.plan(
      modes.map(({ phase }) => phase.re),
      this.far?.steps ?? this.window.length,
    );
    if (!plan) return;
    const exact = (ratio: Complex): Matrix => this.sum(ZERO, ratio);
    this.tables = [1, -1].map(
      (way) => new SumTable(this.system.engine, way * plan.middle, plan.half, plan.count, this.sides, exact),
    );
  }

  /** H(r) = Σ rᵈ·B_d over d ≥ 1, for the outgoing wave's r = e^(−jβΔ), and for the incoming one's 1/r. */
  private halves(phase: Complex): Matrix[] {
    return [-1, 1].map((way) => this.sum(ZERO, phase.mul(complex(0, way)).exp()));
  }

  /** B_0 + H(r) + H(1/r)ᵀ: the first step against a wave on the whole line. */
  private field([ahead, behind]: Matrix[]): Matrix {
    return this.own.add(ahead).accumulate(behind.transpose());
  }

  /** From the unknowns of a step (along each cell, then between cells) to its fluxes. `half` is √ratio. */
  private spread(half: Complex): Matrix {
    const map = new Matrix(this.sides, this.terminals.rows);
    let [cell, between] = [0, this.sides / 4];
    for (const width of this.widths) {
      for (let j = 0; j < width; j++, cell++) {
        map.set(4 * cell + 1, cell, half);
        map.set(4 * cell + 3, cell, half.inv().scale(-1));
        if (j === width - 1) continue;
        map.set(4 * cell + 2, between, ONE);
        map.set(4 * cell + 4, between++, complex(-1));
      }
    }
    return map;
  }

  /**
   * For a phase step βΔ: the series impedance of the channels, and the currents that go with a unit current in each.
   * With A the `field` between a step's unknowns, T the `terminals` and Q the channels, the currents x and the strips'
   * drops v solve A·x = T·v and Tᵀ·x = Q, and the impedance is Qᵀ·v. They are solved together, since A is singular at a mode.
   */
  private reduce(phase: Complex, halves = this.halves(phase)): { series: Matrix; currents: Matrix } {
    const { engine } = this.system;
    const half = phase.mul(complex(0, -0.5)).exp();
    // A product skips the zeros of its left side.
    const tested = this.spread(half.inv()).transpose().mul(this.field(halves));
    const matrix = this.spread(half).transpose().mul(tested.transpose()).transpose();
    const { terminals, channels } = this;
    const [size, strips] = [terminals.rows, terminals.columns];
    const bordered = new Matrix(size + strips, size + strips)
      .addBlock(0, 0, matrix)
      .addBlock(0, size, terminals.scale(complex(-1)))
      .addBlock(size, 0, terminals.transpose());
    const both = solveMatrix(engine, bordered, new Matrix(size + strips, channels.columns).addBlock(size, 0, channels));
    return {
      series: channels.transpose().mul(both.block(size, 0, strips, channels.columns)),
      currents: both.block(0, 0, size, channels.columns),
    };
  }

  /**
   * The series impedance is nearly linear in β²: its roots, fastest wave first, and their channels' currents.
   * `slope` is −β²·dZ/dβ².
   */
  private roots(phase: Complex, series: Matrix, slope: Matrix): LineMode[] {
    return eigenpairs(slope.solve(series))
      .map(({ value, vector }) => ({ phase: phase.mul(value.plus(1).sqrt()), currents: vector() }))
      .sort((a, b) => a.phase.re - b.phase.re);
  }

  /** The secant method for each mode. Modes of one speed come from one matrix, so that they stay distinct. */
  modes(guess: Complex): LineMode[] {
    const apart = (a: Complex, b: Complex): number => a.sub(b).abs() / b.abs();
    let [at, found] = [guess.scale(Math.sqrt(1.001)), [] as LineMode[]];
    let { series } = this.reduce(at);
    const moveTo = (phase: Complex): void => {
      const [before, ratio] = [series, at.div(phase)];
      [at, series] = [phase, this.reduce(phase).series];
      found = this.roots(at, series, series.sub(before).scale(ratio.mul(ratio).plus(-1).inv()));
    };
    moveTo(guess);
    this.tabulate(found);
    return range(this.channels.columns).map((m) => {
      for (let step = 0; apart(found[m].phase, at) > 3e-4; step++) {
        if (step === 20)
          throw new Error(
            'a feed has no guided wave at some frequency of the sweep. Lower the top frequency, or narrow the feed.',
          );
        moveTo(found[m].phase);
      }
      return found[m];
    });
  }

  /** Each mode's outgoing wave, and then each one's incoming wave. */
  private wavesOf(modes: LineMode[], halves: Matrix[][]): Wave[] {
    const cells = this.sides / 4;
    const shapes = modes.map(({ phase, currents }, m) => this.reduce(phase, halves[m]).currents.mul(currents));
    return [1, -1].flatMap((way) =>
      modes.map(({ phase }, m): Wave => {
        const half = phase.mul(complex(0, -way / 2)).exp();
        // An incoming wave is the mirror image: the same charge, the opposite current.
        const unknowns = Matrix.from(shapes[m].rows, 1, (i) => shapes[m].get(i, 0).scale(i < cells ? way : 1));
        return { ratio: half.mul(half), fluxes: this.spread(half).mul(unknowns).scale(half) };
      }),
    );
  }

  /**
   * For a wave b, with ratio 1/q and fluxes f_b: a function that gives the reaction of its missing half with a wave a.
   * That is Σ w[d]·f_bᵀ·B_d·f_a with w[d] = qᵈ + r_a·qᵈ⁻¹ + … + r_aᵈ⁻¹·q, which partial fractions turn into
   *   f_bᵀ·(H(q) − H(r_a))·f_a · q/(q − r_a).
   * `behind` is H(q), and `field` is H(r_a)·f_a.
   */
  private missingHalf(b: Wave, behind: Matrix): (a: Wave, field: Matrix) => Complex {
    const [q, tester] = [b.ratio.inv(), b.fluxes.transpose()];
    const tested = tester.mul(behind);
    return (a, field) => {
      const apart = q.sub(a.ratio);
      // Where the two ratios are too nearly one, the sum is done as it stands.
      return apart.abs() > 1e-4 * q.plus(-1).abs()
        ? tested.mul(a.fluxes).get(0, 0).sub(tester.mul(field).get(0, 0)).mul(q).div(apart)
        : tester.mul(this.sum(a.ratio, q)).mul(a.fluxes).get(0, 0);
    };
  }

  /**
   * R between the waves on the half line. A wave on the whole line has no field along it. So on the half line its field
   * is minus that of the missing half, and the open end of the testing wave adds its voltage:
   *   R_ij = −(j's missing half against i) − Σ over the cells across of (i's flux at the start)·(j's voltage there).
   * `sums` holds each wave's H(r).
   */
  private reactionOf(waves: Wave[], sums: Matrix[], junction: Matrix): Matrix {
    const reaction = new Matrix(waves.length, waves.length);
    const fields = waves.map(({ fluxes }, i) => sums[i].mul(fluxes));
    waves.forEach((b, j) => {
      const behind = sums[(j + waves.length / 2) % waves.length];
      const voltages = this.field([sums[j], behind]).mul(b.fluxes).scale(b.ratio.inv());
      const against = this.missingHalf(b, behind);
      waves.forEach((a, i) => {
        let total = against(a, fields[i]);
        for (let c = 0; c < junction.rows; c++) total = total.add(junction.get(c, i).mul(voltages.get(4 * c + 1, 0)));
        reaction.set(i, j, total.scale(-1));
      });
    });
    return reaction;
  }

  /**
   * The modes as waves of unit current in each channel. With I the modes' currents in the channels,
   *   γ = I·diag(jβ)·I⁻¹     Z = (jη0/2)·(R_ba − R_abᵀ).
   */
  waves(modes: LineMode[], k: number): LineWaves {
    const count = modes.length;
    const halves = modes.map(({ phase }) => this.halves(phase));
    const waves = this.wavesOf(modes, halves);
    const junction = Matrix.from(this.sides / 4, 2 * count, (c, w) => waves[w].fluxes.get(4 * c + 3, 0).scale(-1));
    const sums = [0, 1].flatMap((way) => halves.map((own) => own[way]));
    const reaction = this.reactionOf(waves, sums, junction);

    const currents = Matrix.from(count, count, (s, m) => modes[m].currents.get(s, 0));
    const inverse = currents.inverse();
    const mixing = new Matrix(2 * count, 2 * count).addBlock(0, 0, inverse).addBlock(count, count, inverse);
    const mixed = mixing.transpose().mul(reaction).mul(mixing);
    const gammas = modes.map(({ phase }) => phase.mul(complex(0, 1 / (k * this.run.step))));
    return {
      waves,
      indices: modes.map(({ phase }) => phase.scale(1 / (k * this.run.step))),
      mixing,
      junction: junction.mul(mixing),
      reaction: mixed,
      propagation: currents.mul(Matrix.diagonal(gammas)).mul(inverse),
      impedance: mixed
        .block(0, count, count, count)
        .sub(mixed.block(count, 0, count, count).transpose())
        .scale(complex(0, ETA0 / 2)),
    };
  }
}

/**
 * The waves at some of the system's frequency samples. `index` is a guess at the line's refractive index. Without a far
 * zone the line fades out within the run, which is rough but quick.
 */
export function solveLine(
  system: System,
  line: FeedCells,
  run: LineRun,
  index: number,
  samples: number[],
  zone?: FarZone,
): LineWaves[] {
  const { heap } = system.engine;
  const cells = sum(line.widths);
  return heap.borrow(() => {
    const along = range(run.first, run.first + cells * run.steps);
    const results = assembleBlock(system, along.slice(0, cells), along).results;
    const flat = zone ? run.steps / 2 : 0;
    const window = range(run.steps).map((d) => taper(d - flat, run.steps - flat));
    let guess = complex(index);
    return samples.map((sample) =>
      heap.borrow(() => {
        const k = system.samples[sample];
        const periodic = new Periodic(
          system,
          run,
          line,
          window,
          results,
          sample,
          zone && new FarSums(system, zone, line, sample),
        );
        const found = periodic.waves(periodic.modes(guess.scale(k * run.step)), k);
        guess = found.indices[0];
        return found;
      }),
    );
  });
}
