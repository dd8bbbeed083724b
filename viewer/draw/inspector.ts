// The exact values of what is selected.

import { valueAt } from '../../geometry/project/document.js';
import { withoutEntry, withValue } from '../../geometry/project/edits.js';
import type { Value } from '../../geometry/project/reader.js';
import { Reader } from '../../geometry/project/reader.js';
import type { Path, PortData, ShapeData } from '../../geometry/project/schema.js';
import { withAdded } from '../../geometry/shapes/gestures.js';
import { BUILT_IN_PARTS } from '../../geometry/shapes/parts.js';
import { labelled, make, objectTo } from '../dom/dom.js';
import type { Editing } from '../text/fields.js';
import { choice, field, tick } from '../text/fields.js';
import { unlessFaulty } from './rough.js';
import { brief } from './tool.js';

function shapeFields(editing: Editing, id: Path, { rect, circle, path, part, move }: ShapeData): HTMLElement[] {
  const { project, apply } = editing;
  const at = (label: string, ...steps: Path): HTMLElement => field(editing, label, [...id, ...steps]);
  const sizes = part === undefined ? {} : ((project.data.parts?.[part] ?? BUILT_IN_PARTS[part])?.parameters ?? {});
  // A size keeps the first corner, and moves the second.
  const size = (label: string, axis: number, corners: Value[]): HTMLElement => {
    const [from = 0, to = 0] = [corners[axis], corners[axis + 2]].map((value) =>
      unlessFaulty(() => Reader.of(project).quantity(value).value),
    );
    const onchange = ({ target }: Event): void => {
      const own = target as HTMLInputElement;
      const wanted = Number(own.value);
      if (!objectTo(own, wanted > 0 ? undefined : 'Type a number above zero, such as 1.5.')) return;
      const end = withAdded(corners[axis + 2], (Math.sign(to - from) || 1) * wanted - (to - from));
      apply(withValue(project.text, [...id, 'rect', axis + 2], end));
    };
    const box = make('input', { type: 'text', defaultValue: String(brief(Math.abs(to - from))), onchange });
    box.dataset.path = [...id, label].join('.');
    return labelled(label, box);
  };
  return [
    ...(rect
      ? [
          ...['x1', 'y1', 'x2', 'y2'].map((label, n) => at(label, 'rect', n)),
          size('Width', 0, rect),
          size('Height', 1, rect),
        ]
      : []),
    ...(circle ? [at('x', 'circle', 'at', 0), at('y', 'circle', 'at', 1), at('Diameter', 'circle', 'diameter')] : []),
    ...(path ? [at('Width', 'width'), at('Mitre', 'mitre')] : []),
    ...(['polygon', 'path'] as const).flatMap((key) =>
      ((valueAt(project.data, [...id, key]) ?? []) as Value[][])
        .slice(0, 12)
        .flatMap((_, n) => [at(`x${n + 1}`, key, n, 0), at(`y${n + 1}`, key, n, 1)]),
    ),
    ...Object.entries(sizes).map(([name, value]) => field(editing, name, [...id, 'with', name], String(value))),
    ...(move ? [at('Move x', 'move', 0), at('Move y', 'move', 1)] : []),
    ...(id[0] === 'shapes' ? [field(editing, 'Angle', [...id, 'turn'], '0')] : []),
  ];
}

export function inspectorOf(editing: Editing, id: Path, layers: string[]): HTMLElement[] {
  const { project, apply } = editing;
  const entry = valueAt(project.data, id) as ShapeData & PortData;
  const at = (label: string, ...steps: Path): HTMLElement => field(editing, label, [...id, ...steps]);
  const onLayer = (label: string, key: string): HTMLElement[] =>
    key in entry ? [choice(editing, label, [...id, key], layers)] : [];
  const common = [
    ...onLayer('On', 'layer'),
    ...onLayer('From', 'from'),
    ...onLayer('To', 'to'),
    ...(entry.at ? [at('x', 'at', 0), at('y', 'at', 1)] : []),
  ];
  const toggle = () =>
    apply(
      entry.coplanar
        ? withoutEntry(project.text, [...id, 'coplanar'])
        : withValue(project.text, [...id, 'coplanar'], true),
    );
  const own: Record<string, () => HTMLElement[]> = {
    vias: () => [at('Diameter', 'diameter')],
    lumped: () => [...['r', 'l', 'c'].map((key) => at(key.toUpperCase(), key)), at('Touchstone', 'touchstone')],
    ports: () => [
      field(editing, 'Ω', [...id, 'impedance'], '50'),
      ...(entry.at ? [field(editing, 'Shift', [...id, 'shift'], '0'), tick('Coplanar', !!entry.coplanar, toggle)] : []),
    ],
  };
  return [...common, ...(own[id[0]]?.() ?? shapeFields(editing, id, entry))];
}
