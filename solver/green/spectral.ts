// The stack as TE and TM transmission lines (Michalski and Mosig, 1997). docs/method.md derives each kernel.
import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { hertzOf } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/mesh/mesh.js';
import { type Stack, screened } from '../../geometry/stack.js';
import { permittivity, planeImpedance } from '../materials.js';

/** The two kernels between a pair of sheets. */
export type Kernels = [vector: Complex, scalar: Complex];

/** The share of the grounds' impedance at which the kernels are differenced, to keep its first order alone. */
const PROBE = 1e-5;

/** The levels between two grounds, or a ground and free space. */
interface Region {
  top: number;
  bottom: number;
  /** The grounds' surface impedances over η0; left out where the region is open. */
  roof?: Complex;
  floor?: Complex;
}

/** One polarisation in one region: the solutions that meet each end's condition, scaled so that none overflows. */
class Line {
  private readonly up: Complex[] = [];
  private readonly down: Complex[] = [];
  private readonly inverseWronskian: Complex;
  /** Admittances that the roof and the floor look into. */
  readonly fromRoof: Complex;
  readonly fromFloor: Complex;

  constructor(
    readonly region: Region,
    admittances: Complex[],
    private readonly decays: Complex[],
    open: Complex,
    ground: Complex,
  ) {
    const walk = (end: Complex | undefined, from: number, to: number, voltages: Complex[]): Complex => {
      let v = end ? end.mul(ground) : ONE;
      let i = end ? ONE : open;
      const step = Math.sign(to - from);
      for (let level = from; ; level += step) {
        voltages[level] = v;
        if (level === to) return i;
        const layer = step > 0 ? level : level - 1;
        const twice = decays[layer].mul(decays[layer]);
        const cosh = twice.plus(1).scale(0.5);
        const sinh = ONE.sub(cosh);
        const y = admittances[layer];
        const next = v.mul(cosh).add(i.mul(sinh).div(y));
        i = v.mul(y).mul(sinh).add(i.mul(cosh));
        v = next;
      }
    };
    const { top, bottom, roof, floor } = region;
    const atFloor = walk(roof, top, bottom, this.up);
    const atRoof = walk(floor, bottom, top, this.down);
    this.inverseWronskian = this.up[top]
      .mul(atRoof)
      .add(this.down[top].mul(roof ? ONE : open))
      .inv();
    this.fromRoof = atRoof.mul(this.inverseWronskian);
    this.fromFloor = atFloor.mul(this.inverseWronskian);
  }

  private link(upper: number, lower: number): Complex {
    let product = this.inverseWronskian;
    for (let layer = upper; layer < lower; layer++) product = product.mul(this.decays[layer]);
    return product;
  }
  /** The voltage at one level for a unit current into another. */
  voltage(a: number, b: number): Complex {
    return a > b ? this.voltage(b, a) : this.up[a].mul(this.down[b]).mul(this.link(a, b));
  }
  /** The voltage at a level for a unit voltage on a ground. */
  transfer(ground: number, level: number): Complex {
    const fromAbove = this.region.roof && ground === this.region.top;
    return fromAbove ? this.down[level].mul(this.link(ground, level)) : this.up[level].mul(this.link(level, ground));
  }
  /** The mutual admittance of the roof and the floor. */
  through(): Complex {
    return this.link(this.region.top, this.region.bottom).scale(-1);
  }
}

/** Whether two sheets share a region. */
export const inSight = (stack: Stack, a: Sheet, b: Sheet): boolean =>
  !screened(stack, (a.level + a.bottom) / 2, (b.level + b.bottom) / 2);

/** Whether a sheet lies on the side of a ground that `face` stands for. */
export const onFace = (stack: Stack, face: Sheet, sheet: Sheet): boolean =>
  inSight(stack, face, sheet) && (face.face === 'upper' ? sheet.bottom <= face.level : sheet.level >= face.level);

/** The spectral kernels of a stack at one frequency. */
export class Spectrum {
  private readonly permittivities: Complex[];
  private readonly regions: Region[] = [];
  private readonly lossy: boolean;

  constructor(
    private readonly stack: Stack,
    private readonly pairs: [Sheet, Sheet][],
    private readonly k0: number,
  ) {
    this.permittivities = stack.dielectrics.map((layer) => permittivity(layer, hertzOf(k0)));
    const grounds = stack.conductors.filter(({ ground }) => ground);
    const impedances = grounds.map(({ copper }) => (copper ? planeImpedance(copper, hertzOf(k0)) : ZERO));
    for (let r = 0; r <= grounds.length; r++) {
      const [top, bottom] = [grounds[r - 1]?.level ?? 0, grounds[r]?.level ?? stack.dielectrics.length];
      this.regions.push({ top, bottom, roof: impedances[r - 1], floor: impedances[r] });
    }
    this.lossy = grounds.some(({ copper }) => copper);
  }

  /** The kernels of every pair at a radial wavenumber. `still` leaves out retardation. */
  at(radial: Complex, still = false): Kernels[] {
    const perfect = this.evaluate(radial, still, 0);
    if (!this.lossy) return perfect;
    const probed = this.evaluate(radial, still, PROBE);
    return perfect.map((kernels, p) => {
      const [a, b] = this.pairs[p];
      if (a.kind === 'via' || b.kind === 'via' || a.face) return kernels;
      const [vector, scalar] = kernels.map((value, i) => value.add(probed[p][i].sub(value).scale(1 / PROBE)));
      if (a !== b || a.kind !== 'slot') return [vector, scalar];
      // A slot's loss on its own ground has a part that is local. loss.ts adds it, with the rim's singularity.
      const own = this.regions.find(({ top, roof }) => roof && top === a.level)?.roof as Complex;
      return [vector, scalar.add(own.mul(complex(0, -2 / this.k0)))];
    });
  }

  private evaluate(radial: Complex, still: boolean, loss: number): Kernels[] {
    const { permittivities, k0 } = this;
    const k2 = still ? 0 : k0 * k0;
    const square = radial.mul(radial);
    const over = square.inv();
    const gammas = permittivities.map((epsilon) => square.sub(epsilon.scale(k2)).sqrt());
    const decays = gammas.map((gamma, i) => gamma.scale(-this.stack.dielectrics[i].thickness).exp());
    const admittances = gammas.map((gamma, i) => permittivities[i].div(gamma));
    const air = square.plus(-k2).sqrt();
    // Admittances are γ for TE and ε/γ for TM: the factors of jω are kept outside.
    const lines: [te: Line, tm: Line][] = [];
    const linesOf = (r: number): [Line, Line] => {
      lines[r] ??= [
        new Line(this.regions[r], gammas, decays, air, complex(0, -loss / k0)),
        new Line(this.regions[r], admittances, decays, air.inv(), complex(0, still ? 0 : loss * k0)),
      ];
      return lines[r];
    };
    const regionAt = (level: number): number => this.regions.findIndex(({ bottom }) => level <= bottom);
    const potentials = (plain: Complex, other: Complex): Kernels => [plain, other.add(plain.scale(k2)).mul(over)];
    /** Σ over a via's layers of a function of the layer and its ε/γ². */
    const overLayers = ({ level, bottom }: Sheet, term: (layer: number, ratio: Complex) => Complex): Complex => {
      let total = ZERO;
      for (let layer = level; layer < bottom; layer++)
        total = total.add(term(layer, admittances[layer].div(gammas[layer])));
      return total;
    };
    const drop = (line: Line, layer: number, level: number): Complex =>
      line.voltage(layer, level).sub(line.voltage(layer + 1, level));

    return this.pairs.map(([a, b]): Kernels => {
      if (a.kind === 'slot' && b.kind === 'slot') {
        const above = regionAt(Math.max(a.level, b.level));
        const [te, tm] = linesOf(above);
        const sides = (): Kernels => {
          if (a.level !== b.level) return [tm.through(), te.through()];
          const [lowerTe, lowerTm] = linesOf(above + 1);
          const [upper, lower] = [+(a.face !== 'lower'), +(a.face !== 'upper')];
          return [
            tm.fromFloor.scale(upper).add(lowerTm.fromRoof.scale(lower)),
            te.fromFloor.scale(upper).add(lowerTe.fromRoof.scale(lower)),
          ];
        };
        const [vector, scalar] = potentials(...sides());
        return a.face ? [vector.scale(k0), scalar.scale(-1 / k0)] : [vector, scalar];
      }
      if (a.kind === 'slot' || b.kind === 'slot') {
        const [slot, other] = a.kind === 'slot' ? [a, b] : [b, a];
        const [te, tm] = linesOf(regionAt((other.level + other.bottom) / 2));
        if (other.kind === 'metal') {
          const plain = te.transfer(slot.level, other.level);
          return [plain.scale(-1), plain.sub(tm.transfer(slot.level, other.level)).mul(over)];
        }
        const fall = (line: Line, layer: number): Complex =>
          line.transfer(slot.level, layer).sub(line.transfer(slot.level, layer + 1));
        return [
          ZERO,
          overLayers(other, (layer, ratio) => fall(tm, layer).mul(ratio).scale(k2).add(fall(te, layer))).mul(over),
        ];
      }
      const [te, tm] = linesOf(regionAt((a.level + a.bottom) / 2));
      if (a.kind === 'metal' && b.kind === 'metal')
        return potentials(te.voltage(a.level, b.level), tm.voltage(a.level, b.level));
      if (a.kind === 'metal' || b.kind === 'metal') {
        const [via, { level }] = a.kind === 'via' ? [a, b] : [b, a];
        return [
          ZERO,
          overLayers(via, (layer, ratio) =>
            drop(tm, layer, level)
              .mul(ratio)
              .sub(drop(te, layer, level)),
          ).mul(over),
        ];
      }
      const between = (i: number, first: Complex) => (j: number, second: Complex) => {
        const twice = (line: Line): Complex => drop(line, i, j).sub(drop(line, i, j + 1));
        const ends = twice(tm).mul(first).mul(second).scale(k2).add(twice(te)).mul(over);
        return (i === j ? first.div(permittivities[i]).scale(this.stack.dielectrics[i].thickness) : ZERO).sub(ends);
      };
      return [ZERO, overLayers(a, (i, first) => overLayers(b, between(i, first)))];
    });
  }
}
