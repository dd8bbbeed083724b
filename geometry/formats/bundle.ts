// A project and its artwork as one zip.

import { strToU8, unzipSync, zipSync } from 'fflate';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';

export const isBundle = (name: string): boolean => /\.zip$/i.test(name);

/** Where a file that a project names lies in the zip: at its own path, unless that leads out of the folder. */
export const bundledPath = (file: string): string =>
  file
    .split(/[\\/]/)
    .filter((step) => step !== '.')
    .map((step) => (step === '..' || !step || step.endsWith(':') ? '_' : step))
    .join('/');

export const packBundle = (name: string, text: string, files: Record<string, string>): Uint8Array =>
  zipSync(
    Object.fromEntries(
      [[name, text], ...Object.entries(files)].map(([file, contents]) => [bundledPath(file), strToU8(contents)]),
    ),
  );

/** The project's name and bytes, and the other files by their paths from the project's folder. */
export function unpackBundle(
  bytes: Uint8Array,
  file: string,
): { name: string; source: Uint8Array; files: Record<string, Uint8Array> } {
  const refuse = (reason: string): InputError => new InputError(reason, { file });
  let [total, entries]: [number, [string, Uint8Array][]] = [0, []];
  try {
    entries = Object.entries(
      unzipSync(bytes, {
        filter({ name, originalSize }) {
          total += originalSize;
          return total <= LIMITS.dataBytes && !/(^|\/)(\._|$)/.test(name);
        },
      }),
    );
  } catch {
    throw refuse('this zip is damaged, or is no zip. Save it again.');
  }
  if (total > LIMITS.dataBytes)
    throw refuse(`this zip holds more than the limit of ${LIMITS.dataBytes / 1e6} MB. Crop its artwork.`);
  const projects = entries.filter(([name]) => /\.(ya?ml|json)$/i.test(name));
  if (projects.length !== 1)
    throw refuse(`a zip must hold one project, and this has ${projects.length}. Unpack it, and open the project.`);
  const [[path, source]] = projects;
  const folder = path.replace(/[^/]*$/, '');
  const beside = entries.filter(([name]) => name !== path && name.startsWith(folder));
  return {
    name: path.slice(folder.length),
    source,
    files: Object.fromEntries(beside.map(([name, own]) => [name.slice(folder.length), own])),
  };
}
