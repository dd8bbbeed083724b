// What leaves a board, by reciprocity: its far field in a direction is the reaction of its currents with a plane wave
// that comes from there, and the power in a guided wave follows from the reaction with that wave.

import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { ETA0, gauss, range, sum, wavenumber } from '../../common/numbers.js';
import { levelsOf, type Sheet } from '../../geometry/board/sheet.js';
import { cutAt, depthOf, type Stack } from '../../geometry/board/stack.js';
import { boundsOf, diagonalOf } from '../../geometry/polygons/polygon.js';
import { guidedIndices, regionsAt } from '../green/guided-waves.js';
import type { LineState } from '../green/plane-waves.js';
import { slabsBetween, walkBack } from '../green/plane-waves.js';
import type { Plates } from '../green/plate-wave.js';
import { fencedPlates } from '../ports/wave/travelling-waves.js';
import type { Excitation } from './solution.js';
import type { Transform } from './transform.js';

/** A wave's field in one region, as it was walked from level `from` to level `to`. */
interface Profile {
  from: number;
  to: number;
  tm: boolean;
  states: LineState[];
}

export class Radiation {
  private readonly k: number;
  private readonly stack: Stack;
  private readonly sheets: Sheet[];
  private readonly hertz: number;
  /** Where the layout's own levels lie in that stack, which is cut at the barrels' segments. */
  private readonly levels: number[];
  private readonly fenced: Plates[];
  /** Radians across the board, in air. */
  private readonly size: number;

  constructor(
    { layout, mesh, hertz }: Excitation,
    private readonly transform: Transform,
  ) {
    const { stack, levelOf } = cutAt(layout.stack, mesh.sheets.flatMap(levelsOf));
    this.sheets = mesh.sheets.map(({ level, bottom, flat = [level, bottom], ...rest }) => ({
      ...rest,
      level: levelOf(level),
      bottom: levelOf(bottom),
      flat: [levelOf(flat[0]), levelOf(flat[1])],
    }));
    [this.stack, this.hertz, this.k] = [stack, hertz, wavenumber(hertz)];
    this.levels = range(layout.stack.dielectrics.length + 1).map(levelOf);
    this.fenced = fencedPlates(layout, mesh.feeds).map(([top, bottom]) => [levelOf(top), levelOf(bottom)]);
    this.size = this.k * diagonalOf(boundsOf(mesh.cells.flatMap(({ corners }) => corners)));
  }

  /** `cosine` is kz/k in the air. At the far side the wave meets a ground, or runs on into the open. */
  private profile(
    from: number,
    to: number,
    open: boolean,
    index: number,
    cosine: Complex,
    tm: boolean,
    lossy: boolean,
  ): Profile {
    const [voltage, current] = open ? (tm ? [cosine, ONE] : [ONE, cosine]) : [ZERO, ONE];
    const states = walkBack(
      slabsBetween(this.stack, from, to, this.hertz, lossy),
      complex(this.k),
      this.k * index,
      tm,
      voltage,
      current,
    );
    return { from, to, tm, states };
  }

  /** The mean of a via's current across one layer, which is too thin for the wave to change much. */
  private shareIn(sheet: Sheet, layer: number): number {
    const [top, upper, lower, bottom] = levelsOf(sheet).map((level) => depthOf(this.stack, level));
    const z = depthOf(this.stack, layer + 0.5);
    return z < upper ? (z - top) / (upper - top) : z > lower ? (bottom - z) / (bottom - lower) : 1;
  }

  /** ∫E·J − ∫H·M. The line's current flows towards `from`, which is upward if `rising`. */
  private reaction({ from, to, tm, states }: Profile, rising: boolean, currents: Complex[][], phi: number): Complex {
    const [cos, sin] = [Math.cos(phi), Math.sin(phi)];
    const [ex, ey] = tm ? [cos, sin] : [-sin, cos];
    const [top, bottom] = [Math.min(from, to), Math.max(from, to)];
    return this.sheets.reduce((total, sheet, s) => {
      const { kind, level, bottom: end } = sheet;
      if (level < top || end > bottom || kind === 'barrel') return total;
      const [[x, y], state] = [currents[s], states[Math.abs(level - from)]];
      if (kind === 'metal') return total.add(state.voltage.mul(x.scale(ex).add(y.scale(ey))));
      // The field in a slot is jη0·ẑ × m.
      if (kind === 'slot')
        return total.add(state.current.mul(x.scale(ey).sub(y.scale(ex))).mul(complex(0, level === from ? -1 : 1)));
      return range(level, end).reduce((own, layer) => {
        const { drop } = states[Math.max(Math.abs(layer - from), Math.abs(layer + 1 - from))];
        return own.add(drop.mul(x).scale((rising ? 1 : -1) * this.shareIn(sheet, layer)));
      }, total);
    }, ZERO);
  }

  /**
   * r·E along θ and along φ, above the board and below it, at an angle from the normal. It is −(jkη0/4π) times the
   * reaction with a plane wave of unit field.
   */
  private sides(theta: number): (phi: number) => Complex[][] {
    const { conductors, dielectrics } = this.stack;
    const grounds = conductors.filter(({ ground }) => ground).map(({ level }) => level);
    const cosine = Math.max(1e-5, Math.cos(theta));
    const sine = Math.sqrt(1 - cosine ** 2);
    const waves = [false, true].map((below) =>
      [true, false].map((tm) => {
        const from = below ? (grounds.at(-1) ?? 0) : (grounds[0] ?? dielectrics.length);
        const profile = this.profile(
          from,
          below ? dielectrics.length : 0,
          !grounds.length,
          sine,
          complex(cosine),
          tm,
          true,
        );
        const { voltage, current } = profile.states[profile.states.length - 1];
        const incident = tm ? voltage.scale(1 / cosine).add(current) : voltage.add(current.scale(1 / cosine));
        return { profile, factor: complex(0, (-this.k * ETA0) / (2 * Math.PI)).div(incident) };
      }),
    );
    return (phi) => {
      const currents = this.transform(this.k * sine * Math.cos(phi), this.k * sine * Math.sin(phi));
      return waves.map((own, below) =>
        own.map(({ profile, factor }) => this.reaction(profile, !!below, currents, phi).mul(factor)),
      );
    };
  }

  /** In W per steradian, polarised along θ and along φ. θ is from the upward normal, and φ from x. */
  intensity(theta: number): (phi: number) => [number, number] {
    const below = theta > Math.PI / 2;
    const fields = this.sides(below ? Math.PI - theta : theta);
    return (phi) => fields(phi)[+below].map((field) => field.abs() ** 2 / (2 * ETA0)) as [number, number];
  }

  /** Enough for a wave of some index, and for the beam that a feed throws along itself. */
  private azimuths(index: number): number[] {
    const count = 4 * Math.ceil(7 + 0.4 * index * this.size);
    return range(count).map((n) => (2 * Math.PI * (n + 0.5)) / count);
  }

  /** Watts into space, above and below: ∫|r·E|²/(2η0) dΩ. */
  space(): [number, number] {
    const [{ x, w }, azimuths] = [gauss(14 + Math.ceil(this.size)), this.azimuths(1)];
    const powers: [number, number] = [0, 0];
    // With cos θ = t², the points crowd towards grazing, where a thin board's pattern falls away.
    for (const [n, t] of x.entries()) {
      const fields = this.sides(Math.acos(t * t));
      for (const phi of azimuths)
        for (const [side, own] of fields(phi).entries())
          powers[side] +=
            (sum(own.map((field) => field.abs() ** 2)) * 2 * t * w[n] * Math.PI) / (ETA0 * azimuths.length);
    }
    return powers;
  }

  /**
   * Watts launched into the waves that the stack guides, along its faces and between its grounds, as if it had no loss:
   * P = η0·kρ·∮|reaction|²dφ / (8π·|W′|).
   */
  guidedWaves(where: 'faces' | 'grounds'): { levels: Plates; watts: number }[] {
    const { stack, k } = this;
    const regions = range(stack.dielectrics.length).flatMap((layer) => regionsAt(stack, layer + 0.5, k));
    const powers = [];
    for (const region of new Map(regions.map((own) => [`${own.levels}`, own])).values()) {
      const [top, bottom] = region.levels;
      const wave = (index: number, tm: boolean): { profile: Profile; wronskian: number } => {
        const cosine = complex(0, -Math.sqrt(Math.max(0, index * index - 1)));
        const profile = this.profile(bottom, top, region.open[1], index, cosine, tm, false);
        const { voltage, current } = profile.states[profile.states.length - 1];
        const outward = region.open[0] ? (tm ? voltage.div(cosine) : voltage.mul(cosine)) : ZERO;
        return { profile, wronskian: voltage.mul(current.add(outward)).im };
      };
      const open = region.open.includes(true);
      if (open !== (where === 'faces') || (!open && this.fenced.some(([level]) => level === top))) continue;
      let watts = 0;
      for (const index of new Set(guidedIndices(region, k).filter((own) => !open || own > 1 + 1e-12))) {
        const step = 1e-4 * (open ? index - 1 : index);
        for (const tm of [true, false]) {
          const [before, here, after] = [-1, 0, 1].map((n) => wave(index + n * step, tm));
          if (!(before.wronskian * after.wronskian < 0)) continue;
          const azimuths = this.azimuths(2 * index);
          const squares = azimuths.map(
            (phi) =>
              this.reaction(
                here.profile,
                false,
                this.transform(k * index * Math.cos(phi), k * index * Math.sin(phi)),
                phi,
              ).abs() ** 2,
          );
          watts +=
            (ETA0 * k * k * index * step * sum(squares)) /
            (2 * azimuths.length * Math.abs(after.wronskian - before.wronskian));
        }
      }
      powers.push({ levels: region.levels.map((level) => this.levels.indexOf(level)) as Plates, watts });
    }
    return powers;
  }
}
