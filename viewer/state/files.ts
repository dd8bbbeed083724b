// Projects come from the view command and from the user's files.
import { messageOf } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { decodeText } from '../../common/text.js';
import { bundledPath, isBundle, unpackBundle } from '../../geometry/formats/bundle.js';
import { parseProject } from '../../geometry/project/project.js';
import { filesNamedBy } from '../../geometry/project/schema.js';
import type { Network } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { notify } from '../dom/dom.js';
import type { ProjectSource } from '../service/results.js';

/** The project that the view command serves; nothing on a static site. */
export async function fetchServed(): Promise<(ProjectSource & { id: string }) | undefined> {
  const served = await fetch('project.json')
    .then((response) => response.json())
    .catch(() => null);
  notify('disk', served?.error);
  return served?.id ? served : undefined;
}

const baseOf = (path: string): string => path.replace(/.*[\\/]/, '');

/** Those of some files that a project's text names as its artwork or its parts' data, under the names that it gives them. */
export function artworkOf<T>(text: string, files: Record<string, T>): Record<string, T> {
  let named: string[];
  try {
    named = filesNamedBy(parseProject(text).data).map(({ file }) => file);
  } catch {
    // A text with a mistake still holds the names.
    named = Object.keys(files).filter((name) => text.includes(baseOf(name)));
  }
  return Object.fromEntries(
    named.flatMap((file) => {
      const key = [baseOf(file), file, bundledPath(file)].find((name) => Object.hasOwn(files, name));
      return key ? [[file, files[key]]] : [];
    }),
  );
}

export interface Opened {
  projects: ProjectSource[];
  /** A KiCad board or a Sonnet project, and a filter's specification. */
  foreign?: ProjectSource;
  specification?: ProjectSource;
  /** For the project that is open, if none came with them. */
  artwork: Record<string, string>;
  measurements: { name: string; network: Network }[];
}

/** Sorts files by what they are. One that cannot be used gets a message, and does not stop the others. */
export async function readFiles(files: File[], openText: string): Promise<Opened> {
  const opened: Opened = { projects: [], artwork: {}, measurements: [] };
  const [faults, others]: [string[], Record<string, string>] = [[], {}];
  for (const file of files) {
    const { name } = file;
    try {
      const isProject = /\.(ya?ml|json)$/i.test(name);
      const most = isProject ? LIMITS.projectBytes : LIMITS.dataBytes;
      const bytes = new Uint8Array(await file.slice(0, most + 1).arrayBuffer());
      if (isBundle(name)) {
        const bundle = unpackBundle(bytes, name);
        const text = decodeText(bundle.source, LIMITS.projectBytes, name);
        const own = Object.entries(artworkOf(text, bundle.files)).map(([key, data]) => [
          key,
          decodeText(data, most, key),
        ]);
        opened.projects.push({ name: bundle.name, text, files: Object.fromEntries(own) });
        continue;
      }
      const source = { name, text: decodeText(bytes, most, name), files: {} };
      if (isProject && /^\W*topology\W/m.test(source.text)) opened.specification = source;
      else if (/\.(kicad_pcb|son)$/i.test(name)) opened.foreign = source;
      else if (isProject) opened.projects.push(source);
      else others[name] = source.text;
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  for (const project of opened.projects) Object.assign(project.files, artworkOf(project.text, others));
  if (!opened.projects.length) opened.artwork = artworkOf(openText, others);
  const used = [opened.artwork, ...opened.projects.map((own) => own.files)].flatMap(Object.keys).map(baseOf);
  for (const [name, text] of Object.entries(others).filter(([own]) => !used.includes(own))) {
    try {
      if (/\.([syzhg]\d+p|ts)$/i.test(name))
        opened.measurements.push({ name, network: parseTouchstone(text, name).network });
      else
        faults.push(
          `${name} was not opened: it is no project or measurement. If it is artwork, name it under "artwork" in the text, and drop it again.`,
        );
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  notify('files', faults.join(' '));
  return opened;
}
