import { InputError, suggest } from '../../common/errors.js';
import type { Project } from '../project/project.js';

/** Common laminates. docs/project-file.md gives the sources. */
export const LAMINATES: Record<string, { er: number; tand: number; at?: string }> = {
  fr4: { er: 4.5, tand: 0.02, at: '1 GHz' },
  gml1000: { er: 3.2, tand: 0.004 },
  ro4003c: { er: 3.55, tand: 0.0027, at: '10 GHz' },
  ro4350b: { er: 3.66, tand: 0.0037, at: '10 GHz' },
  ro3010: { er: 10.2, tand: 0.0022, at: '10 GHz' },
  rt5880: { er: 2.2, tand: 0.0009, at: '10 GHz' },
  air: { er: 1, tand: 0 },
};

export function laminateNamed(name: string): (typeof LAMINATES)[string] {
  if (Object.hasOwn(LAMINATES, name.toLowerCase())) return LAMINATES[name.toLowerCase()];
  throw new InputError(`unknown material "${name}". ${suggest(name, Object.keys(LAMINATES))}`);
}

/** The laminate that a project names for one of its dielectrics, as its maker writes it. */
export const laminateOf = ({ data }: Project, dielectric: string): string | undefined =>
  data.stack
    .flatMap((entry) =>
      'dielectric' in entry && String(entry.dielectric) === dielectric ? (entry.material ?? []) : [],
    )[0]
    ?.toUpperCase();
