// Projects come from the view command, the gallery and the user's files. Edits wait in the browser's storage.
import { LIMITS } from '../../common/limits.js';
import { decodeText } from '../../common/text.js';
import type { Network } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { notify, recall, remember } from '../dom/dom.js';
import type { ProjectSource } from '../service/results.js';

/** An open project. `original` is its text as it came, and `id` the path of one that the view command serves. */
export interface Draft extends ProjectSource {
  original: string;
  id?: string;
}

export function keepDraft(draft: Draft): void {
  const key = `draft:${draft.id ?? draft.name}`;
  // Artwork may not fit, and can be opened again. The text cannot.
  const kept =
    (remember(key, draft) || remember(key, { ...draft, files: {} })) && remember('last', draft.id ?? draft.name);
  try {
    sessionStorage.setItem('stackwave:open', draft.id ?? draft.name);
  } catch {
    // The last draft of any tab stands in.
  }
  notify('storage', kept ? undefined : 'This browser is not keeping your edits. Save the project before you leave.');
}

export const draftOf = (key: string | undefined): Draft | undefined => recall<Draft>(`draft:${key}`);
export const lastDraft = (): Draft | undefined => draftOf(recall<string>('last'));

/** What this tab had open before it was reloaded. */
export function reloadedDraft(): Draft | undefined {
  try {
    return draftOf(sessionStorage.getItem('stackwave:open') ?? undefined);
  } catch {
    return undefined;
  }
}

/** The project that the view command serves; nothing on a static site. */
export async function fetchServed(): Promise<(ProjectSource & { id: string }) | undefined> {
  const served = await fetch('project.json')
    .then((response) => response.json())
    .catch(() => null);
  notify('disk', served?.error);
  return served?.id ? served : undefined;
}

export interface Opened {
  project?: ProjectSource;
  /** A KiCad board or a Sonnet project, and a filter's specification. */
  foreign?: ProjectSource;
  specification?: string;
  artwork: Record<string, string>;
  measurements: { name: string; network: Network }[];
}

/** Sorts files by what they are. One that cannot be read gets a message, and does not stop the others. */
export async function readFiles(files: File[]): Promise<Opened> {
  const opened: Opened = { artwork: {}, measurements: [] };
  const faults: string[] = [];
  for (const file of files) {
    const { name } = file;
    try {
      const isProject = /\.(ya?ml|json)$/i.test(name);
      const most = isProject ? LIMITS.projectBytes : LIMITS.dataBytes;
      const text = decodeText(new Uint8Array(await file.slice(0, most + 1).arrayBuffer()), most, name);
      if (isProject && /^\W*topology\W/m.test(text)) opened.specification = text;
      else if (/\.(kicad_pcb|son)$/i.test(name)) opened.foreign = { name, text, files: {} };
      else if (isProject) opened.project = { name, text, files: {} };
      else if (/\.([syzhg]\d+p|ts)$/i.test(name))
        opened.measurements.push({ name, network: parseTouchstone(text, name).network });
      else opened.artwork[name] = text;
    } catch (error) {
      faults.push((error as Error).message);
    }
  }
  notify('files', faults.join(' '));
  return opened;
}
