// What the sidewalls of thick copper mean for the cells at an edge.

import type { Sheet } from '../../geometry/board/sheet.js';
import type { Stack } from '../../geometry/board/stack.js';
import { fillerAcross, fillerOf } from '../green/copper/filler.js';
import { copperLayerOf } from '../green/copper/layer.js';
import { type Rim, STOPPING } from '../green/copper/rim.js';

/** How an edge's singularity is changed. A slot's is made `level`, and a metal's sharper. */
export type Profile = Pick<Rim, 'thinDepth'> & { level?: boolean };

/** For each sheet in thick copper: the profile of its currents, and that of its charges. */
export type Rims = (Profile[] | undefined)[];

/**
 * A slot's field levels off within a of a sidewall, where its admittance is 1/kρ + a. Within d it has the flux of a thin
 * edge of depth d²/(d + e). Wiener and Hopf's method gives e = 4a/π for a small d, and (a/π)·ln(4·e^(1 + γ)·d/a) for a large one.
 */
const slotProfile = (a: number): Profile => ({
  thinDepth: (d) => (d * d) / (d + (a / Math.PI) * Math.log(Math.exp(4) + (4 * Math.exp(1.5772) * d) / a)),
  level: true,
});

export const rimsOf = (stack: Stack, sheets: Sheet[]): Rims =>
  sheets.map(({ kind, conductor }) => {
    if (kind === 'metal') return copperLayerOf(stack, conductor)?.rims;
    const { copper } = stack.conductors[conductor];
    if (kind !== 'slot' || !copper?.thick) return undefined;
    const filler = fillerOf(stack, conductor);
    const boards = [filler.board / fillerAcross(filler, copper.thickness), 1];
    return boards.map((board) => slotProfile(copper.thickness / (1 + board)));
  });

/** ∫J² of a thin edge's 1/√x, out to some depth. `overlaps` takes it as at least one. */
const lewin = (depth: number, t: number): number => Math.max(1, Math.log(depth / (STOPPING * t)));

/** An edge cell's ∫J² over that of a thin one with the same current, in copper of thickness t. */
export const rimLoss = (depth: number, t: number, rim: Rim): number =>
  (rim.loss(depth) / lewin(depth, t)) * (depth / rim.thinDepth(depth));

/**
 * The same for a slot's ∫q². Of Lewin's integral the sidewall takes π. With x = 4π·d/t, the faces take x/2 where the field
 * is level, and ln x in all.
 */
export function slotRimLoss(depth: number, t: number): number {
  const x = (4 * Math.PI * depth) / t;
  return ((Math.PI + Math.log1p(x + x * x) / 2) / lewin(depth, t)) * (depth / slotProfile(t / 2).thinDepth(depth));
}
