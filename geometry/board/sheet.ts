import type { Stack } from './stack.js';
import { screened } from './stack.js';

/**
 * Cells that carry one kind of source at one place in the stack. A `barrel` holds the charge of vias, spread evenly from
 * `level` down to `bottom`, and a `via` carries their current from one holder of charge up to the next.
 */
export interface Sheet {
  kind: 'metal' | 'slot' | 'barrel' | 'via';
  conductor: number;
  level: number;
  bottom: number;
  /** A via's current is whole between these levels, and falls evenly from them to its ends. */
  flat?: [top: number, bottom: number];
  /** Set on the stand-in for one face of a ground, where its current is wanted. */
  face?: 'upper' | 'lower';
}

/** Whether two sheets share a region. */
export const inSight = (stack: Stack, a: Sheet, b: Sheet): boolean =>
  !screened(stack, (a.level + a.bottom) / 2, (b.level + b.bottom) / 2);

/** Whether a sheet lies on the side of a ground that `face` stands for. */
export const onFace = (stack: Stack, face: Sheet, sheet: Sheet): boolean =>
  inSight(stack, face, sheet) && (face.face === 'upper' ? sheet.bottom <= face.level : sheet.level >= face.level);

/** Whether a pair couples electric to magnetic current. */
export const areUnlike = (a: Sheet, b: Sheet): boolean => !!a.face || (a.kind === 'slot') !== (b.kind === 'slot');

/** Whether a sheet's currents flow in its plane. */
export const isFlat = ({ level, bottom }: Sheet): boolean => level === bottom;

/** The levels that bound a sheet and its flat part. */
export const levelsOf = ({ level, bottom, flat = [level, bottom] }: Sheet): number[] => [level, ...flat, bottom];

/** The current that a via's sheet draws out of the ground of a slot's: 1 if it stands on it, and −1 if it hangs from it. */
export function footOf(slot: Sheet, { level, bottom, flat }: Sheet): number {
  if (slot.kind !== 'slot' || slot.face || !flat) return 0;
  return +(bottom === slot.level && flat[1] === bottom) - +(level === slot.level && flat[0] === level);
}

/** How many of a pair's two Green's functions, from the last, act by their gradients. */
export const gradientsOf = (a: Sheet, b: Sheet): number => (a.face ? 1 : areUnlike(a, b) ? 2 : 0);
