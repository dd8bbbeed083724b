// The ways in which a made board differs from its drawing.

import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { redraw } from '../../geometry/layout/redraw.js';
import type { Project } from '../../geometry/project/project.js';
import type { Value } from '../../geometry/project/reader.js';
import { Reader } from '../../geometry/project/reader.js';
import type { Settings } from '../solve/solve.js';

export const CAUSES = ['er', 'thickness', 'etch', 'air', 'shift'] as const;
export type Cause = (typeof CAUSES)[number];

/** One way in which a board can be off, by `amount` from `low` to `high`. */
export interface Fault {
  cause: Cause;
  name: string;
  low: number;
  high: number;
  unit: number;
  apply(layout: Layout, amount: number): Layout;
}

export function faultsOf(
  project: Project,
  layout: Layout,
  options: Settings & { tolerances?: Partial<Record<Cause, Value>> },
): Fault[] {
  const read = Reader.of(project, options.set).at('tolerances');
  const given = { ...project.data.tolerances, ...options.tolerances };
  const [er, thickness, etch, air, shift] = CAUSES.map((cause) =>
    read.at(cause).atLeast(0, given[cause] ?? 0, cause === 'er' ? undefined : 'length'),
  );
  const { dielectrics, conductors } = layout.stack;
  const unit = layout.unit.metres;
  const faults: Fault[] = [];
  const either = (cause: Cause, name: string, size: number, scale: number, apply: Fault['apply']): unknown =>
    faults.push({ cause, name, low: -size, high: size, unit: scale, apply });

  // Air, and coats no thicker than the tolerance, are not boards.
  for (const { name } of dielectrics.filter((layer) => layer.er - er > 1 && layer.thickness > 2 * thickness)) {
    const change = (key: 'er' | 'thickness') => (from: Layout, amount: number) => ({
      ...from,
      stack: {
        ...from.stack,
        dielectrics: from.stack.dielectrics.map((layer) =>
          layer.name === name ? { ...layer, [key]: layer[key] + amount } : layer,
        ),
      },
    });
    either('er', `er of ${name}`, er, 1, change('er'));
    either('thickness', `thickness of ${name}`, thickness, unit, change('thickness'));
  }
  const drawn = range(conductors.length).filter((c) => layout.pieces[c].length);
  either('etch', 'etch', etch, unit, (from, amount) =>
    drawn.reduce((board, c) => redraw(board, c, conductors[c].ground ? amount : -amount, [0, 0]), from),
  );
  for (const c of drawn.slice(1)) {
    either('shift', `${conductors[c].name} shifted in x`, shift, unit, (from, amount) =>
      redraw(from, c, 0, [amount, 0]),
    );
    either('shift', `${conductors[c].name} shifted in y`, shift, unit, (from, amount) =>
      redraw(from, c, 0, [0, amount]),
    );
  }
  if (shift && drawn.length < 2) read.at('shift').fail('only one layer has shapes, so none can shift against another.');
  const shared = conductors.find(({ ground, level }) => ground && level > 0 && level < dielectrics.length);
  if (air && !shared) read.at('air').fail('air between boards needs a ground with a board on each side.');
  const addAir: Fault['apply'] = (from, amount) => {
    if (!shared || amount < 1e-6) return from;
    const stack = {
      dielectrics: from.stack.dielectrics.toSpliced(shared.level, 0, { name: '', thickness: amount, er: 1, tand: 0 }),
      conductors: from.stack.conductors.map((layer) =>
        layer.level > shared.level ? { ...layer, level: layer.level + 1 } : layer,
      ),
    };
    return { ...from, stack };
  };
  faults.push({ cause: 'air', name: 'air between the boards', low: 0, high: air, unit, apply: addAir });
  if (!faults.some(({ high }) => high > 0))
    throw new InputError(
      `no tolerance is given. Add "tolerances" with any of ${CAUSES.join(', ')}, or use the flags of those names.`,
      { file: project.file },
    );
  return faults.filter(({ high }) => high > 0);
}
