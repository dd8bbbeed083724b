// What lies round a conductor's sidewalls.
import { minBy, sum } from '../../../common/numbers.js';
import type { Stack } from '../../../geometry/board/stack.js';

/** The layer that lies between a conductor's sidewalls, with the permittivity behind it. */
export interface Filler {
  /** 0 if it lies above the conductor, and 1 if below. */
  side: number;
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
    side,
    er: layers[0]?.er ?? 1,
    layers,
    depth: sum(layers.map(({ thickness }) => thickness)),
    next: conductors[conductor + 2 * side - 1],
  }));
  const open = sides.filter(({ next }) => !next);
  const { side, er, layers, next } = open.length ? minBy(open, ({ depth }) => depth) : minBy(sides, (own) => own.er);
  // Only a layer on the outside follows the copper's shape.
  const thickness = next ? Infinity : (layers[0]?.thickness ?? Infinity);
  return { side, er, thickness, behind: layers[1]?.er ?? 1, board: sides[1 - side].er };
}

/**
 * The permittivity between the sidewalls, for a field that changes over some distance. Through a coat of thickness d it is
 * ε·(ε′ + ε·T)/(ε + ε′·T), with T = tanh(d/distance).
 */
export function fillerAcross({ er, thickness, behind }: Filler, distance: number): number {
  const tanh = thickness < Infinity ? Math.tanh(thickness / distance) : 1;
  return tanh < 1 ? (er * (behind + er * tanh)) / (er + behind * tanh) : er;
}
