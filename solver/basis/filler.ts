// What lies round a conductor's sidewalls.
import { minBy, sum } from '../../common/numbers.js';
import type { Stack } from '../../geometry/board/stack.js';

/** The layer that lies between a conductor's sidewalls, with the permittivity behind it. */
export interface Filler {
  er: number;
  thickness: number;
  behind: number;
  /** The permittivity on the copper's other side. */
  board: number;
}

/**
 * Copper stands on a board, and is coated by what lies on its open side. Inside a board the softer layer flows round it,
 * which is the less dense.
 */
export function fillerOf({ dielectrics, conductors }: Stack, conductor: number): Filler {
  const { level } = conductors[conductor];
  const sides = [dielectrics.slice(0, level).toReversed(), dielectrics.slice(level)].map((layers, side) => ({
    er: layers[0]?.er ?? 1,
    thickness: layers[0]?.thickness ?? Infinity,
    behind: layers[1]?.er ?? 1,
    depth: sum(layers.map(({ thickness }) => thickness)),
    inner: !!conductors[conductor + 2 * side - 1],
    next: conductors[conductor + 2 * side - 1]?.level,
  }));
  const open = sides.filter(({ inner }) => !inner);
  const own = open.length ? minBy(open, ({ depth }) => depth) : minBy(sides, (side) => side.er);
  const { er, thickness, behind, next } = own;
  return {
    er,
    thickness,
    board: sides[1 - sides.indexOf(own)].er,
    behind: next !== undefined && Math.abs(next - level) === 1 ? er : behind,
  };
}

/** The permittivity of a coat and what is behind it in series, if this share of the field's path lies in the coat. */
const inSeries = ({ er, behind }: Filler, share: number): number =>
  1 / (Math.min(1, share) / er + Math.max(0, 1 - share) / behind);

/**
 * The same between two sidewalls. Their feet stand in the coat on the board. A thin sheet's gap has that coat too, with
 * 2/π of the sidewalls' field in its middle, and so already holds 4/π² of its energy.
 */
export function betweenSidewalls(filler: Filler, t: number, gap: number): number {
  const feet = (1 - 4 / Math.PI ** 2) * Math.min(1, filler.thickness / t);
  return feet * filler.er + (1 - feet) * inSeries(filler, (2 * filler.thickness) / gap);
}

/** The same for the field of a lone sidewall, whose energy is spread evenly over the logarithm of the distance. */
export function roundSidewall(filler: Filler, t: number, reach: number): number {
  const share = Math.min(1, Math.log1p((Math.PI * filler.thickness) / t) / Math.log1p((Math.PI * reach) / t));
  return share * filler.er + (1 - share) * filler.behind;
}
