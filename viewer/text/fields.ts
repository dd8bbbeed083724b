// Form fields that stand for values of the project. Each change is an edit of its text.

import { valueAt } from '../../geometry/project/document.js';
import { withoutEntry, withValue } from '../../geometry/project/edits.js';
import type { Project } from '../../geometry/project/project.js';
import type { Path } from '../../geometry/project/schema.js';
import { labelled, make, selectOf } from '../dom/dom.js';

/** The project as it stands, and the way to change it. */
export interface Editing {
  project: Project;
  apply(text: string): void;
}

/** `name = 2` makes a parameter, and puts its name in the field's place. An empty field removes its key. */
function withTyped(text: string, path: Path, typed: string): string {
  const [, name, own = typed] = /^([\p{L}_][\p{L}\d_]*)\s*=\s*(.+)$/u.exec(typed) ?? [];
  const value = own && Number.isFinite(Number(own)) ? Number(own) : own;
  if (name) return withValue(withValue(text, path, name), ['parameters', name], value);
  return typed ? withValue(text, path, value) : typeof path.at(-1) === 'number' ? text : withoutEntry(text, path);
}

export function field({ project, apply }: Editing, label: string, path: Path, placeholder = ''): HTMLElement {
  const given = valueAt(project.data, path) ?? '';
  const value = typeof given === 'number' && given >= 1e6 ? given.toExponential().replace('+', '') : String(given);
  const box = make('input', {
    type: 'text',
    value,
    placeholder,
    title: 'A number, an expression, or name = 2 for a new parameter',
  });
  box.dataset.path = path.join('.');
  box.onchange = () => apply(withTyped(project.text, path, box.value.trim()));
  return labelled(label, box);
}

export function choice({ project, apply }: Editing, label: string, path: Path, choices: string[]): HTMLElement {
  const select = selectOf(choices, String(valueAt(project.data, path) ?? ''));
  select.dataset.path = path.join('.');
  select.onchange = () =>
    apply(select.value ? withValue(project.text, path, select.value) : withoutEntry(project.text, path));
  return labelled(label, select);
}

export const tick = (label: string, checked: boolean, onchange: () => void): HTMLElement =>
  make('label', {}, make('input', { type: 'checkbox', checked, onchange }), label);

export const action = (label: string, onclick: () => void, ariaLabel = label): HTMLElement =>
  make('button', { type: 'button', onclick, ariaLabel }, label);

/** Fills a form anew, and leaves the focus on the same value. It waits until a Tab has landed. */
export function refill(parent: HTMLElement, children: () => (Node | string)[]): void {
  setTimeout(() => {
    const active = parent.contains(document.activeElement)
      ? (document.activeElement as HTMLElement).dataset.path
      : undefined;
    parent.replaceChildren(...children());
    const again = [...parent.querySelectorAll<HTMLInputElement>('[data-path]')].find(
      ({ dataset }) => dataset.path === active,
    );
    again?.focus();
    again?.select?.();
  });
}
