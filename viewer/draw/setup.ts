// The form for all of a project that is not drawn: its stack, sweep, housing, goals, ranges and tolerances.

import { greatest, range } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import { LAMINATES } from '../../geometry/board/laminates.js';
import type { Stack } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { middleOf } from '../../geometry/polygons/polygon.js';
import { withItem, withoutEntry, withValue } from '../../geometry/project/edits.js';
import { METRES } from '../../geometry/project/expression.js';
import { CAUSES } from '../../studies/tolerance/faults.js';
import { make, svgShape } from '../dom/dom.js';
import type { Editing } from '../text/fields.js';
import { action, field, picker, tick } from '../text/fields.js';

const row = (...children: (Node | string)[]): HTMLElement => make('div', { className: 'row' }, ...children);
const heading = (text: string): HTMLElement => make('h3', {}, text);
const COPPER = { conductivity: 5.8e7, thickness: '35 um' };

/** The layers from the side. A thickness is drawn as its root, so that thin ones show. */
function crossSection({ conductors, dielectrics }: Stack, unit: Layout['unit']): SVGElement {
  const thickest = greatest(dielectrics.map(({ thickness }) => thickness));
  const shapes: SVGElement[] = [];
  let y = 8;
  for (const level of range(dielectrics.length + 1)) {
    for (const { name, ground } of conductors.filter((own) => own.level === level)) {
      shapes.push(
        svgShape('rect', {
          x: ground ? 4 : 50,
          y,
          width: ground ? 140 : 48,
          height: 7,
          fill: ground ? '#8f6b4a' : '#e8963c',
        }),
        svgShape('text', { x: 152, y: y + 7 }, name),
      );
      y += 7;
    }
    for (const { name, thickness, er } of dielectrics.slice(level, level + 1)) {
      const height = 24 + 36 * Math.sqrt(thickness / thickest);
      shapes.push(
        svgShape('rect', { x: 4, y, width: 140, height, fill: '#58a889', opacity: er === 1 ? 0.08 : 0.45 }),
        svgShape(
          'text',
          { x: 74, y: y + height / 2 + 4, 'text-anchor': 'middle' },
          `${rounded(thickness / unit.metres)} ${unit.name}, εr ${er}`,
        ),
        svgShape('text', { x: 152, y: y + height / 2 + 4 }, name),
      );
      y += height;
    }
  }
  const svg = svgShape('svg', {
    width: 230,
    height: y + 8,
    role: 'img',
    'aria-label': 'Cross-section',
    id: 'cross-section',
  });
  svg.append(...shapes);
  return svg;
}

function stackRows(editing: Editing): HTMLElement[] {
  const {
    project: { data, text },
    apply,
  } = editing;
  const names = data.stack.map((entry) =>
    String('dielectric' in entry ? entry.dielectric : 'metal' in entry ? entry.metal : entry.ground),
  );
  const fresh = (stem: string): string =>
    range(1, 99)
      .map((n) => (n > 1 ? stem + n : stem))
      .find((name) => !names.includes(name)) as string;
  // A conductor needs a dielectric between itself and the next.
  const add = (kind: string, above: boolean) => () => {
    const board = {
      dielectric: fresh(kind === 'ground' ? 'air' : 'board'),
      ...(kind === 'ground' ? { thickness: '3 mm', er: 1 } : { thickness: '0.762 mm', er: 3.2, tand: 0.004 }),
    };
    const bare = !('dielectric' in (data.stack.at(above ? 0 : -1) ?? {}));
    const conductor = {
      [kind]: fresh(kind === 'ground' ? (above ? 'lid' : 'floor') : above ? 'upper' : 'bottom'),
      ...COPPER,
    };
    const layers = kind === 'dielectric' ? [board] : bare ? [board, conductor] : [conductor];
    apply(layers.reduce((own, layer) => withItem(own, ['stack'], layer, above ? 0 : undefined), text));
  };
  const adders = (above: boolean): HTMLElement =>
    row(
      above ? 'Add above:' : 'Add below:',
      ...['metal', 'ground', 'dielectric'].map((kind) =>
        action(kind, add(kind, above), `Add ${kind} ${above ? 'above' : 'below'}`),
      ),
    );
  const rows = data.stack.map((entry, n) => {
    const at = (label: string, key: string, placeholder = ''): HTMLElement =>
      field(editing, label, ['stack', n, key], placeholder);
    const laminate = 'dielectric' in entry && entry.material ? LAMINATES[entry.material.toLowerCase()] : undefined;
    // A laminate's own values would be hidden by those that were typed.
    const choose = (material: string): void => {
      const bare = ['er', 'tand', 'material'].reduce((own, key) => withoutEntry(own, ['stack', n, key]), text);
      apply(
        material
          ? withValue(bare, ['stack', n, 'material'], material)
          : withValue(
              withValue(bare, ['stack', n, 'er'], laminate?.er ?? 1),
              ['stack', n, 'tand'],
              laminate?.tand ?? 0,
            ),
      );
    };
    const own =
      'dielectric' in entry
        ? [
            picker('Laminate', ['', ...Object.keys(LAMINATES)], entry.material?.toLowerCase(), choose),
            at('εr', 'er', String(laminate?.er ?? '')),
            at('tan δ', 'tand', String(laminate?.tand ?? 0)),
          ]
        : [at('S/m', 'conductivity', 'perfect')];
    return row(
      make('b', {}, names[n]),
      at('Thickness', 'thickness'),
      ...own,
      action('×', () => apply(withoutEntry(text, ['stack', n])), `Remove ${names[n]}`),
    );
  });
  return [adders(true), ...rows, adders(false)];
}

function studyRows(editing: Editing): HTMLElement[] {
  const { project, apply } = editing;
  const { data, text } = project;
  const goals = (data.goals ?? []).map(({ value, above, below }, n) => {
    const at = (label: string, key: string): HTMLElement => field(editing, label, ['goals', n, key]);
    return row(
      value === undefined ? at('Entry', 's') : at('Value', 'value'),
      at('From', 'from'),
      at('To', 'to'),
      ...(value === undefined
        ? [
            ...(above === undefined ? [] : [at('Above, dB', 'above')]),
            ...(above === undefined || below !== undefined ? [at('Below, dB', 'below')] : []),
          ]
        : [at('Above', 'above'), at('Below', 'below')]),
      action('×', () => apply(withoutEntry(text, ['goals', n])), `Remove goal ${n + 1}`),
    );
  });
  const addGoal = (goal: object, limit: object) => () =>
    apply(withItem(text, ['goals'], { ...goal, from: data.sweep.start, to: data.sweep.stop, ...limit }));
  const ranges = Object.entries(data.parameters ?? {}).flatMap(([name, value]) => {
    if (typeof value !== 'number') return [];
    const given = data.tune?.[name];
    const ends = (value ? [0.8 * value, 1.2 * value].map((end) => rounded(end)) : [-1, 1]).sort((a, b) => a - b);
    const toggle = () => apply(given ? withoutEntry(text, ['tune', name]) : withValue(text, ['tune', name], ends));
    return make(
      'span',
      { className: 'row' },
      tick(name, !!given, toggle),
      ...(given ? ['from', 'to'].map((label, n) => field(editing, label, ['tune', name, n])) : []),
    );
  });
  return [
    heading('Goals'),
    ...goals,
    row(
      action('Add a match', addGoal({ s: 'S11' }, { below: -15 })),
      action('Add a pass band', addGoal({ s: 'S21' }, { above: -3 })),
      action('Add a stop band', addGoal({ s: 'S21' }, { below: -20 })),
      action('Add an expression', addGoal({ value: 'vswr(S11)' }, { below: 2 })),
    ),
    heading('Parameters to tune'),
    row(...(ranges.length ? ranges : ['Type name = 2 in any field to make a parameter.'])),
    heading('Tolerances, ±'),
    row(...CAUSES.map((cause) => field(editing, cause, ['tolerances', cause]))),
  ];
}

/** The layout is left out while the project has a mistake. */
export function setupOf(editing: Editing, layout?: Layout): (Node | string)[] {
  const {
    project: { data, text },
    apply,
  } = editing;
  const walls = (): number[] => {
    const own = layout?.pieces.flat().length ? boundsOfBoard(layout) : [-0.01, -0.005, 0.01, 0.005];
    // A fed side meets its wall, and the others stand off.
    const fed = (n: number): boolean =>
      !!layout?.ports.some(({ site }) => site.kind === 'edge' && Math.abs(middleOf(site.line)[n % 2] - own[n]) < 1e-6);
    return own.map((x, n) => rounded((x + (fed(n) ? 0 : n < 2 ? -4e-3 : 4e-3)) / METRES[data.units], 7));
  };
  return [
    make(
      'div',
      { className: 'beside' },
      make('div', { className: 'rows' }, ...stackRows(editing)),
      layout ? crossSection(layout.stack, layout.unit) : '',
    ),
    heading('Sweep and housing'),
    row(
      ...['Start', 'Stop', 'Points'].map((label) => field(editing, label, ['sweep', label.toLowerCase()])),
      picker('Spacing', ['linear', 'log'], data.sweep.spacing ?? 'linear', (value) =>
        apply(withValue(text, ['sweep', 'spacing'], value)),
      ),
      tick('Side walls', !!data.box, () =>
        apply(data.box ? withoutEntry(text, ['box']) : withValue(text, ['box'], { rect: walls() })),
      ),
    ),
    ...studyRows(editing),
  ];
}
