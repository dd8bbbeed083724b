import type { Stack } from './stack.js';
import { screened } from './stack.js';

/** Cells that carry one kind of current at one place in the stack. A via sheet runs from `level` down to `bottom`. */
export interface Sheet {
  kind: 'metal' | 'slot' | 'via';
  conductor: number;
  level: number;
  bottom: number;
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
