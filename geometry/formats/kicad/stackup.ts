// A KiCad board's layers, from its stored stack-up or from what the user gives.

import { InputError } from '../../../common/errors.js';
import { rounded } from '../../../common/text.js';
import { laminateNamed } from '../../board/laminates.js';
import type { List } from './expression.js';
import type { KicadBoard } from './read.js';

/** Lengths are in millimetres. They replace the stored values. */
export interface StackOptions {
  /** Between each two copper layers: one value for all, or one for each from the top. */
  height?: number | number[];
  er?: number | number[];
  tand?: number | number[];
  material?: string;
  copper?: number;
  /** The solder mask's thickness; 0 for none. */
  mask?: number;
}

/** A dielectric entry of the project, in millimetres. */
export type DielectricEntry = { thickness: number; er?: number; tand?: number; material?: string };

export interface Stackup {
  /** The thickness of each copper layer, and the dielectrics under each but the last. */
  copper: number[];
  between: DielectricEntry[][];
  masks: (DielectricEntry | undefined)[];
}

/** One entry may hold several sheets, each of which starts with its thickness. */
function slabsOf(layer: List, notes: Set<string>): DielectricEntry[] {
  const slabs: DielectricEntry[] = [];
  for (const own of layer.lists) {
    if (own.name === 'thickness') slabs.push({ thickness: own.number() });
    else if (slabs.length && own.name === 'epsilon_r') slabs[slabs.length - 1].er = own.number();
    else if (slabs.length && own.name === 'loss_tangent') slabs[slabs.length - 1].tand = own.number();
  }
  const [er, tand] = layer.words[1]?.endsWith('.Mask') ? [3.3, 0] : [4.5, 0.02];
  if (slabs.some((slab) => !slab.er)) notes.add(`"${layer.words[1]}" has no permittivity: ${er} is assumed.`);
  return slabs
    .filter(({ thickness }) => thickness > 0)
    .map((slab) => ({ thickness: slab.thickness, er: slab.er ?? er, tand: slab.tand ?? tand }));
}

export function stackupOf({ root, layers }: KicadBoard, given: StackOptions): Stackup {
  const { notes } = root.cursor;
  const stored = root.one('setup')?.one('stackup')?.all('layer');
  const stackup: Stackup = { copper: [], between: [], masks: [] };
  for (const layer of stored ?? []) {
    const [name, type] = [layer.words[1], layer.one('type')?.words[1]];
    if (type === 'copper') {
      stackup.copper.push(layer.one('thickness')?.number() ?? 0.035);
      stackup.between.push([]);
    } else if (name?.endsWith('.Mask')) [stackup.masks[+(name[0] === 'B')]] = slabsOf(layer, notes);
    else if (name?.startsWith('dielectric')) stackup.between.at(-1)?.push(...slabsOf(layer, notes));
  }
  if (stored && (stackup.copper.length !== layers.length || stackup.between.slice(0, -1).some(({ length }) => !length)))
    root
      .need('setup')
      .fail('the stack-up does not fit the copper layers. Check it under Board Setup > Physical Stackup, and save.');
  if (given.material) laminateNamed(given.material);
  const { er, tand, material } = given;
  const at = (key: 'height' | 'er' | 'tand', gap: number): number | undefined => {
    const values = [given[key] ?? []].flat();
    if (values.length > 1 && values.length !== layers.length - 1)
      throw new InputError(
        `--${key} has ${values.length} values, and the board ${layers.length - 1} dielectrics. Give one, or one for each from the top.`,
        { file: root.cursor.file },
      );
    return values[gap] ?? values[0];
  };
  const chosen = (gap: number) =>
    Object.fromEntries(
      Object.entries({ material, er: at('er', gap), tand: at('tand', gap) }).filter(([, value]) => value !== undefined),
    );
  if (!stored) {
    const thickness = rounded(
      (root.one('general')?.one('thickness')?.number() ?? 1.6) / Math.max(1, layers.length - 1),
    );
    stackup.copper = layers.map(() => 0.035);
    stackup.between = layers.map(() => [{ thickness, er: 4.5, tand: 0.02 }]);
    const assumed = [
      given.height === undefined && `${thickness} mm between layers (--height)`,
      !er && !material && 'er 4.5 (--er or --material)',
      tand === undefined && !material && 'tand 0.02 (--tand)',
      given.copper === undefined && '35 um of copper (--copper)',
      given.mask === undefined && 'no solder mask (--mask)',
    ].filter(Boolean);
    if (assumed.length) notes.add(`the board stores no stack-up, so this is assumed: ${assumed.join(', ')}.`);
  }
  return {
    copper: stackup.copper.map((own) => given.copper ?? own),
    between: stackup.between.map((slabs, gap) =>
      (given.height ? slabs.slice(0, 1) : slabs).map((slab) => ({
        ...(material ? {} : slab),
        thickness: at('height', gap) ?? slab.thickness,
        ...chosen(gap),
      })),
    ),
    masks:
      given.mask === undefined
        ? stackup.masks
        : [0, 1].map((side) =>
            given.mask ? { er: 3.3, tand: 0.02, ...stackup.masks[side], thickness: given.mask } : undefined,
          ),
  };
}
