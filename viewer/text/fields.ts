// Form fields that stand for values of the project. Each change is an edit of its text.

import { InputError } from '../../common/errors.js';
import { layOut } from '../../geometry/layout/layout.js';
import { valueAt } from '../../geometry/project/document.js';
import { withoutEntry, withValue } from '../../geometry/project/edits.js';
import { type Project, parseProject } from '../../geometry/project/project.js';
import { Reader } from '../../geometry/project/reader.js';
import type { Path } from '../../geometry/project/schema.js';
import { goalsOf } from '../../studies/solve/goals.js';
import { labelled, make, objectTo, selectOf } from '../dom/dom.js';

/** The project as it stands, and the way to change it. */
export interface Editing {
  project: Project;
  apply(text: string): void;
}

/** The values that have a language of their own. */
const NO_QUANTITY = /^(goals\.\d+\.(s|value|above|below)|lumped\.\d+\.touchstone)$/;

/** Why an edited text cannot have its value at a path. A fault that lies elsewhere is not this value's. */
function faultAt({ file, files }: Project, text: string, path: Path): string | undefined {
  let own: string | undefined;
  try {
    const edited = parseProject(text, file, files);
    const [root, value] = [Reader.of(edited), valueAt(edited.data, path)];
    if (typeof value === 'string' && !NO_QUANTITY.test(path.join('.'))) root.quantity(value);
    own = JSON.stringify(edited.placeOf(path));
    const layout = value === undefined ? undefined : layOut(edited, undefined, () => {});
    if (layout?.ports.length && path[0] === 'goals') goalsOf(edited, layout);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!own || own === JSON.stringify(error.place)) return error.reason;
  }
  return undefined;
}

/** `name = 2` makes a parameter, and puts its name in the field's place. An empty field removes its key. */
function commit({ project, apply }: Editing, path: Path, box: HTMLInputElement): void {
  const attempt = (text: string): void => {
    const fault = faultAt(project, text, path);
    objectTo(box, fault);
    if (!fault) apply(text);
  };
  const typed = box.value.trim();
  const [, name, own = typed] = /^([\p{L}_][\p{L}\d_]*)\s*=\s*(.+)$/u.exec(typed) ?? [];
  const value = own && Number.isFinite(Number(own)) ? Number(own) : own;
  const text = withValue(project.text, path, name ?? value);
  const before = name && valueAt(project.data, ['parameters', name]);
  const define = (): void => attempt(withValue(text, ['parameters', name], value));
  if (before !== undefined && before !== value)
    objectTo(box, `${name} is ${before} already.`, {
      [`Use ${name} as it is`]: () => attempt(text),
      [`Change ${name} everywhere`]: define,
    });
  else if (name) define();
  else if (typed) attempt(text);
  else if (typeof path.at(-1) === 'number') objectTo(box, 'This needs a value.');
  else attempt(withoutEntry(project.text, path));
}

export function field(editing: Editing, label: string, path: Path, placeholder = ''): HTMLElement {
  const given = valueAt(editing.project.data, path) ?? '';
  const box = make('input', {
    type: 'text',
    defaultValue: typeof given === 'number' && given >= 1e6 ? given.toExponential().replace('+', '') : String(given),
    placeholder,
    title: 'A number, an expression, or name = 2 for a new parameter',
    onchange: ({ target }) => commit(editing, path, target as HTMLInputElement),
  });
  box.dataset.path = path.join('.');
  return labelled(label, box);
}

export const picker = (
  label: string,
  choices: string[],
  chosen: unknown,
  onPick: (value: string) => void,
): HTMLElement =>
  labelled(
    label,
    selectOf(choices, String(chosen ?? ''), { onchange: ({ target }) => onPick((target as HTMLSelectElement).value) }),
  );

export const choice = ({ project, apply }: Editing, label: string, path: Path, choices: string[]): HTMLElement =>
  picker(label, choices, valueAt(project.data, path), (value) =>
    apply(value ? withValue(project.text, path, value) : withoutEntry(project.text, path)),
  );

export const tick = (label: string, checked: boolean, onchange: () => void): HTMLElement =>
  make('label', {}, make('input', { type: 'checkbox', checked, onchange }), label);

export const action = (label: string, onclick: () => void, ariaLabel = label): HTMLElement =>
  make('button', { type: 'button', onclick, ariaLabel }, label);

/** Brings an element up to date with a new one of its kind. What is typed stays, unless its value has changed. */
function update(old: HTMLInputElement, made: HTMLInputElement): void {
  const same = old.defaultValue === made.defaultValue && old.dataset.path === made.dataset.path;
  const { value, checked, onclick, onchange } = made;
  for (const { name } of [...old.attributes])
    if (!made.hasAttribute(name) && name !== 'aria-invalid') old.removeAttribute(name);
  for (const own of made.attributes) old.setAttribute(own.name, own.value);
  refill(old, [...made.childNodes]);
  Object.assign(old, { onclick, onchange }, old.type === 'checkbox' && { checked });
  if (old.nodeName === 'SELECT' || !same) {
    old.value = value;
    objectTo(old);
  }
}

/** Gives a form new contents. Its controls stay where they can, and with them the focus and a click that has begun. */
export function refill(parent: Element, children: (Node | string)[]): void {
  const olds = [...parent.childNodes].filter((node) => !(node as Element).matches?.('.fault'));
  for (const [n, child] of children.entries()) {
    const [old, made] = [olds[n], typeof child === 'string' ? new Text(child) : child];
    if (!old) parent.append(made);
    else if (old.nodeName !== made.nodeName) old.replaceWith(made);
    else if (old instanceof Element) update(old as HTMLInputElement, made as HTMLInputElement);
    else old.nodeValue = made.nodeValue;
  }
  for (const old of olds.slice(children.length)) old.remove();
  for (const fault of parent.querySelectorAll(':scope > .fault'))
    if (!fault.previousElementSibling?.querySelector('[aria-invalid]')) fault.remove();
}
