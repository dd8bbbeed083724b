// The list of the user's projects, and the ways in which one comes to be open.

import { parseProject } from '../../geometry/project/project.js';
import { byId, make, notify, objectTo } from '../dom/dom.js';
import { roughLayout, unlessFaulty } from '../draw/rough.js';
import type { ProjectSource } from '../service/results.js';
import { blankProject, thumbnail } from '../state/gallery.js';
import {
  copyProject,
  current,
  type Draft,
  deleteProject,
  draftOf,
  freeName,
  keyOfSame,
  lastKey,
  listProjects,
  newProject,
  projectAt,
  renameProject,
} from '../state/projects.js';
import { dateOf } from '../state/subject.js';
import { action } from '../text/fields.js';
import type { Workbench } from './workbench.js';

/** Shows a file or an example as it is. Earlier edits of it stay a project of their own. */
export function openSource(bench: Workbench, source: ProjectSource): void {
  const same = keyOfSame(source);
  const edited = listProjects().find(
    ({ draft }) => draft.name === source.name && draft.original === source.text && draft.text !== source.text,
  );
  bench.open(same ? projectAt(same) : newProject(source));
  if (edited)
    notify('draft', `This is ${source.name} as it came. Your earlier edits of it are under Projects.`, {
      'Open my edits': () => bench.open(projectAt(edited.key)),
    });
}

/** The view command's file, with the edits that were made to it here. If it has changed too, the user chooses. */
export function openServed(bench: Workbench, file: ProjectSource & { id: string }, key = file.id): void {
  const opening = key !== current.key;
  const earlier = (opening ? draftOf(key) : current.draft) ?? { ...file, original: file.text };
  const edited = earlier.text !== earlier.original && earlier.text !== file.text;
  if (opening) bench.open(projectAt(key, { ...earlier, files: { ...earlier.files, ...file.files } }));
  else bench.addFiles(file.files);
  const choose = (theirs: boolean) => (): void => {
    notify('draft');
    bench.rebase(file.text, theirs ? file.text : current.draft.text);
  };
  if (!edited) choose(true)();
  // Until the choice is made, the draft keeps its old original, so that a reload asks again.
  else if (earlier.original !== file.text)
    notify('draft', `${file.name} has changed since you edited it here. Your edits are on show.`, {
      'Keep my edits': choose(false),
      'Take the file': choose(true),
    });
  else if (opening)
    notify('draft', `This is ${file.name} with your edits, which are not on the disk.`, {
      'Revert to the file': choose(true),
    });
}

function cardOf(bench: Workbench, key: string, draft: Draft): HTMLElement {
  const onclick = (): void => {
    byId<HTMLDialogElement>('library').close();
    if (key !== current.key) bench.reopen(key);
  };
  const name = make('input', { type: 'text', value: draft.name, ariaLabel: `Rename ${draft.name}`, title: 'Rename' });
  name.onchange = () => {
    const typed = name.value.trim();
    if (!objectTo(name, /^[^\\/:]+$/.test(typed) ? undefined : 'Type a name without / \\ or :')) return;
    name.value = /\.(ya?ml|json)$/i.test(typed) ? typed : `${typed}.yaml`;
    renameProject(key, name.value);
    for (const own of name.parentElement?.querySelectorAll('[aria-label]') ?? [])
      own.ariaLabel = `${own.ariaLabel?.split(' ')[0]} ${name.value}`;
    dispatchEvent(new Event('renamed'));
  };
  const remove = (): void => {
    deleteProject(key);
    const next = key === current.key && lastKey();
    if (next) bench.reopen(next);
    else if (key === current.key) bench.open(newProject(blankProject(freeName('board'))));
    showProjects(bench);
  };
  const copy = (): void => {
    copyProject(key);
    showProjects(bench);
  };
  const ask = (): void =>
    buttons.replaceChildren(
      action('Delete for good', remove),
      action('Keep', () => showProjects(bench)),
    );
  const buttons = make(
    'div',
    { className: 'row' },
    action('Copy', copy, `Copy ${draft.name}`),
    action('Delete', ask, `Delete ${draft.name}`),
  );
  const picture = make('canvas', { width: 400, height: 220 });
  // The list comes first, and its pictures follow.
  setTimeout(() => {
    const layout =
      picture.isConnected && unlessFaulty(() => roughLayout(parseProject(draft.text, draft.name, draft.files)));
    if (layout) thumbnail(layout, picture);
  });
  const when = draft.changed ? dateOf(draft.changed) : 'From an earlier release';
  return make(
    'div',
    { className: 'card', ariaCurrent: String(key === current.key) },
    make('button', { onclick, ariaLabel: `Open ${draft.name}` }, picture),
    name,
    make('span', {}, [when, draft.id].filter(Boolean).join(', ')),
    buttons,
  );
}

export function showProjects(bench: Workbench): void {
  byId('projects-list').replaceChildren(...listProjects().map(({ key, draft }) => cardOf(bench, key, draft)));
  const dialog = byId<HTMLDialogElement>('library');
  if (!dialog.open) dialog.showModal();
}
