// The user's projects, in the browser's storage. Each has a key of its own, under which its parts are kept apart, so that
// a small change writes little. The drafts of earlier releases lie under the same names, with their file's name as the key.

import { range } from '../../common/numbers.js';
import { forget, notify, recall, remember, rememberedKeys } from '../dom/dom.js';
import type { ProjectSource } from '../service/results.js';

export interface Draft extends ProjectSource {
  /** The text as it came. */
  original: string;
  /** The path of a project that the view command serves. */
  id?: string;
  /** When it was last changed. Earlier releases kept none. */
  changed?: number;
}

/** All of a project but its draft. */
interface Extras {
  overlays: unknown[];
  studies: unknown[];
  view: Record<string, unknown>;
}

type Part = 'draft' | keyof Extras;
type Kept = Extras & { key: string; draft: Draft };
const PARTS: Part[] = ['draft', 'overlays', 'studies', 'view'];

export const stemOf = (name: string): string => name.replace(/\.\w+$/, '');
export const draftOf = (key: string | undefined): Draft | undefined => recall<Draft>(`draft:${key}`);
const newKey = (): string => crypto.getRandomValues(new Uint32Array(2)).join('-');

/** The newest first. */
export const listProjects = (): { key: string; draft: Draft }[] =>
  rememberedKeys('draft:')
    .map((key) => ({ key, draft: draftOf(key) as Draft }))
    .filter(({ draft }) => typeof draft?.text === 'string')
    .sort((a, b) => (b.draft.changed ?? 0) - (a.draft.changed ?? 0));

/** A name that no project has yet. */
export function freeName(stem: string): string {
  const taken = listProjects().map(({ draft }) => draft.name);
  return range(1, taken.length + 2)
    .map((n) => `${stem}${n > 1 ? `-${n}` : ''}.yaml`)
    .find((name) => !taken.includes(name)) as string;
}

export const projectAt = (key: string, draft = draftOf(key) as Draft): Kept => ({
  key,
  draft,
  overlays: recall(`overlays:${key}`) ?? [],
  studies: recall(`studies:${key}`) ?? [],
  view: recall(`view:${key}`) ?? { markers: recall(`markers:${key}`) },
});

export const newProject = (source: ProjectSource, view: Kept['view'] = {}): Kept => ({
  ...projectAt(newKey(), { ...source, original: source.text }),
  view,
});

/** A project that holds just this, and has not been edited, so that opening a file twice makes one entry. */
export const keyOfSame = ({ name, text, files }: ProjectSource): string | undefined =>
  listProjects().find(
    ({ draft }) =>
      !draft.id &&
      [draft.text, draft.original].every((own) => own === text) &&
      JSON.stringify([draft.name, draft.files]) === JSON.stringify([name, files]),
  )?.key;

function write(project: Kept, parts: Part[]): void {
  const lost = parts.filter((part) => !remember(`${part}:${project.key}`, project[part]));
  // Artwork may not fit, and can be opened again. The text cannot.
  const bare = lost.includes('draft') && remember(`draft:${project.key}`, { ...project.draft, files: {} });
  const names = { draft: bare ? 'artwork' : 'edits', overlays: 'overlays', studies: 'studies', view: 'settings' };
  const list = lost.map((part) => names[part]).join(' and ');
  for (const part of parts)
    notify(
      `storage-${part}`,
      part === lost[0]
        ? `This browser is not keeping your ${list}. Save the project, or delete others under Projects to make room.`
        : undefined,
    );
}

export function copyProject(key: string): void {
  const project = key === current.key ? current : projectAt(key);
  const draft = { ...project.draft, id: undefined, name: freeName(stemOf(project.draft.name)), changed: Date.now() };
  write({ ...project, key: newKey(), draft }, PARTS);
}

export function renameProject(key: string, name: string): void {
  if (key === current.key) keep({ draft: { ...current.draft, name } });
  else write(projectAt(key, { ...(draftOf(key) as Draft), name, changed: Date.now() }), ['draft']);
}

export function deleteProject(key: string): void {
  for (const part of [...PARTS, 'markers']) forget(`${part}:${key}`);
}

/** The project that this tab has open. */
export const current: Kept = projectAt('', { name: '', text: '', files: {}, original: '' });
/** What the storage held of each of its parts when this tab last read or wrote that. */
const seen: Partial<Record<Part, string>> = {};
const contentOf = (part: unknown): string => JSON.stringify({ ...(part as object), changed: undefined });
const storedOf = (part: Part): string => contentOf(recall(`${part}:${current.key}`));

function announce(): void {
  remember('last', current.key);
  try {
    sessionStorage.setItem('stackwave:open', current.key);
  } catch {
    // The last project of any tab stands in.
  }
}

export function enter(project: Kept): void {
  Object.assign(current, project);
  if (!draftOf(current.key)) {
    current.draft = { ...current.draft, changed: Date.now() };
    write(current, PARTS);
  }
  for (const part of PARTS) seen[part] = storedOf(part);
  announce();
}

/** Changes the open project. If another tab has changed the same part, this tab goes on with a copy, and both are kept. */
export function keep(change: Partial<Omit<Kept, 'key' | 'view'>>): void {
  const [stored, parts] = [draftOf(current.key), Object.keys(change) as Part[]];
  Object.assign(current, change);
  const forks = !!stored && parts.some((part) => ![seen[part], contentOf(current[part])].includes(storedOf(part)));
  current.draft = { ...current.draft, changed: Date.now() };
  if (forks) {
    const { name } = current.draft;
    [current.key, current.draft.name] = [newKey(), freeName(stemOf(name))];
    notify(
      'draft',
      `Another tab has changed ${name}, so this one goes on as ${current.draft.name}. Projects has both.`,
    );
    dispatchEvent(new Event('renamed'));
  }
  const written = stored && !forks ? parts : PARTS;
  write(current, written);
  if (!written.includes('draft')) remember(`draft:${current.key}`, { ...stored, changed: Date.now() });
  for (const part of written) seen[part] = storedOf(part);
  announce();
}

/** How the open project is looked at. */
export const setting = <T>(name: string): T | undefined => (current.view[name] ?? undefined) as T | undefined;

export function keepSetting(name: string, value: unknown): void {
  current.view = { ...current.view, [name]: value };
  if (current.key) remember(`view:${current.key}`, current.view);
}

/** What this tab had open before it was reloaded. */
export function reloadedKey(): string | undefined {
  try {
    const key = sessionStorage.getItem('stackwave:open') ?? undefined;
    return draftOf(key) && key;
  } catch {
    return undefined;
  }
}

export function lastKey(): string | undefined {
  const key = recall<string>('last');
  return draftOf(key) ? key : listProjects()[0]?.key;
}

/** Earlier releases kept one set of overlays and settings for all drafts. They go to the one that was open last. */
export function migrate(): void {
  const key = recall<string>('last');
  if (recall('migrated') || !key || !draftOf(key) || draftOf(key)?.changed) return;
  const old = recall<Record<string, unknown>>('settings') ?? {};
  const ends = (axis: string) =>
    ['from', 'to'].map((end) => (old[`${axis}-${end}`] ? Number(old[`${axis}-${end}`]) : null));
  const loose = ['traces', 'plot', 'drawing'].map((name) => [name, recall(name)]);
  const view = { ...old, ...Object.fromEntries(loose), axes: { x: ends('x'), db: ends('y') }, ...projectAt(key).view };
  const overlays = recall('overlays') ?? [];
  // There may be no room for both copies.
  forget('overlays');
  if (remember(`overlays:${key}`, overlays) && remember(`view:${key}`, view)) remember('migrated', true);
  else remember('overlays', overlays);
}

const viewControls = (): HTMLInputElement[] => [...document.querySelectorAll<HTMLInputElement>('[data-view]')];
const stateOf = (control: HTMLInputElement): 'checked' | 'value' => (control.type === 'checkbox' ? 'checked' : 'value');

/** Every control marked `data-view` belongs to the open project. */
export function wireView(): void {
  for (const control of viewControls())
    control.addEventListener('change', () => keepSetting(control.id, control[stateOf(control)]));
}

export function restoreView(): void {
  for (const control of viewControls()) {
    const usual = control.type === 'checkbox' ? control.defaultChecked : (control.defaultValue ?? '');
    Object.assign(control, { [stateOf(control)]: setting(control.id) ?? usual });
  }
}
