import { inPageWords } from './words.js';

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;
export const input = (id: string): HTMLInputElement => byId<HTMLInputElement>(id);

/** An element. Strings become text nodes, so a name from a project is never read as markup. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** The first row is the heading. */
export const tableRows = (rows: (Node | string)[][]): HTMLElement[] =>
  rows.map((row, n) => make('tr', {}, ...row.map((cell) => make(n ? 'td' : 'th', {}, cell))));

export const themeColour = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export function download(name: string, contents: BlobPart): void {
  const href = URL.createObjectURL(new Blob([contents]));
  make('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A message that stays until it is closed, or until another of its topic replaces it. */
export function notify(topic: string, text?: string, choices: Record<string, () => void> = {}): void {
  const list = byId('notices');
  list.querySelector(`[data-topic="${topic}"]`)?.remove();
  if (!text) return;
  const notice = make(
    'p',
    {},
    make('span', {}, inPageWords(text)),
    ...Object.entries(choices).map(([label, onclick]) => make('button', { onclick }, label)),
    make('button', { ariaLabel: 'Close this message', onclick: () => notice.remove() }, '×'),
  );
  notice.dataset.topic = topic;
  list.append(notice);
}

/** Says beside a control what is wrong with its value, or takes that back. Says whether all is well. */
export function objectTo(control: HTMLElement, text?: string, choices: Record<string, () => void> = {}): boolean {
  const anchor = control.closest('label') ?? control;
  if (anchor.nextElementSibling?.matches('.fault')) anchor.nextElementSibling.remove();
  control.ariaInvalid = text ? 'true' : null;
  if (!text) return true;
  const buttons = Object.entries(choices).map(([label, onclick]) => make('button', { type: 'button', onclick }, label));
  anchor.after(make('small', { className: 'fault', role: 'alert' }, inPageWords(text), ...buttons));
  return false;
}

/** Checks number fields against their own `required`, `min`, `max` and `step`. */
export const checked = (controls: Iterable<HTMLInputElement>): boolean =>
  [...controls]
    .map((control) => objectTo(control, control.closest('.row[hidden]') ? undefined : control.validationMessage))
    .every(Boolean);

/** Storage can be full or switched off; the page then works without it. Says whether the value was kept. */
export function remember(key: string, value: unknown): boolean {
  try {
    localStorage.setItem(`stackwave:${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function recall<T>(key: string): T | undefined {
  try {
    return JSON.parse(localStorage.getItem(`stackwave:${key}`) ?? 'null') ?? undefined;
  } catch {
    return undefined;
  }
}

export function forget(key: string): void {
  try {
    localStorage.removeItem(`stackwave:${key}`);
  } catch {
    // Then nothing was kept.
  }
}

/** What follows a prefix, in each key that has it. */
export function rememberedKeys(prefix: string): string[] {
  const whole = `stackwave:${prefix}`;
  try {
    return Object.keys(localStorage).flatMap((key) => (key.startsWith(whole) ? key.slice(whole.length) : []));
  } catch {
    return [];
  }
}

export const labelled = (text: string, control: HTMLElement): HTMLElement => make('label', {}, text, control);

export const optionElements = (choices: string[], chosen?: string): HTMLElement[] =>
  choices.map((value) => make('option', { value, defaultSelected: value === chosen }, value));

export const selectOf = (
  choices: string[],
  chosen: string | undefined,
  properties: Partial<HTMLSelectElement> = {},
): HTMLSelectElement => make('select', properties, ...optionElements(choices, chosen));

export function svgShape(tag: string, attributes: Record<string, string | number>, text = ''): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** Every control marked `data-keep` holds its value from one visit to the next. */
export function keepSettings(): void {
  const kept = recall<Record<string, string | boolean>>('settings') ?? {};
  for (const control of document.querySelectorAll<HTMLInputElement>('[data-keep]')) {
    const key = control.type === 'checkbox' ? 'checked' : 'value';
    if (control.id in kept) Object.assign(control, { [key]: kept[control.id] });
    control.addEventListener('change', () => remember('settings', Object.assign(kept, { [control.id]: control[key] })));
  }
}
