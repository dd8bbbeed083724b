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
export function notify(topic: string, text?: string): void {
  const list = byId('notices');
  list.querySelector(`[data-topic="${topic}"]`)?.remove();
  if (!text) return;
  const notice = make(
    'p',
    {},
    make('span', {}, text),
    make('button', { ariaLabel: 'Close this message', onclick: () => notice.remove() }, '×'),
  );
  notice.dataset.topic = topic;
  list.append(notice);
}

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
