import { accessSync, constants, mkdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { InputError, messageOf, type Place } from '../common/errors.js';
import { LIMITS } from '../common/limits.js';
import { bundledPath, isBundle, unpackBundle } from '../geometry/formats/bundle.js';
import { type Project, parseProject } from '../geometry/project/project.js';
import { filesNamedBy } from '../geometry/project/schema.js';
import type { PointStore } from '../studies/solve/points.js';
import { prepareReplacement, type Replacement } from './replace.js';

/** A hash of the sources, which the build puts in. */
declare const BUILD: string;

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder. Check the path',
  ENOTDIR: 'part of the path is not a folder. Check the path',
  EACCES: 'permission denied',
  EROFS: 'the folder is read-only. Choose another',
  ENOSPC: 'the disk is full. Free some space, or choose another',
  EDQUOT: 'your disk quota is used up. Free some space, or choose another disk',
  EFBIG: 'the file would pass the limit on file size. Raise it with "ulimit -f", or choose another disk',
};
export const causeOf = (error: unknown): string =>
  CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);

export function readBytes(path: string, mostBytes: number, place?: Place): Uint8Array {
  const refuse = (cause: string): InputError =>
    place ? new InputError(`cannot read ${path}: ${cause}.`, place) : new InputError(`${cause}.`, { file: path });
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw refuse('this is not a file');
    if (stats.size > mostBytes)
      throw refuse(`the file is larger than the limit of ${mostBytes / 1e6} MB. Split or crop it`);
    return readFileSync(path);
  } catch (error) {
    throw error instanceof InputError ? error : refuse(causeOf(error));
  }
}

/** Where a file that a project names lies. Windows' separators work everywhere. */
export const besideProject = (project: string, name: string): string =>
  resolve(dirname(project), name.replaceAll('\\', '/'));

/** Reads a project file and the artwork and parts' data that it names, or a zip of them all. */
export function loadProject(path: string): Project {
  const bundle = isBundle(path) ? unpackBundle(readBytes(path, LIMITS.dataBytes), path) : undefined;
  const project = parseProject(bundle?.source ?? readBytes(path, LIMITS.projectBytes), path);
  const files = filesNamedBy(project.data).map(({ file, path: key }) => {
    const place = project.placeOf(key);
    if (!bundle) return [file, readBytes(besideProject(path, file), LIMITS.dataBytes, place)];
    if (!Object.hasOwn(bundle.files, bundledPath(file)))
      throw new InputError(`the zip does not hold ${file}. Add it, beside the project.`, place);
    return [file, bundle.files[bundledPath(file)]];
  });
  return { ...project, files: Object.fromEntries(files) };
}

/** The paths of a project and of all that it reads. */
export const inputsOf = ({ file, data }: Project): string[] => [
  file,
  ...filesNamedBy(data).map((entry) => besideProject(file, entry.file)),
];

/** The same for every name of one file, through links and on disks that ignore case. */
function identify(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino ? `${dev}:${ino}` : resolve(path);
  } catch {
    return resolve(path);
  }
}

/** Refuses, before any work, outputs that could not be written or that would replace an input or each other. */
export function checkOutputs(outputs: (string | undefined)[], inputs: string[] = []): void {
  const taken = inputs.map(identify);
  for (const path of outputs.filter((given) => given !== undefined)) {
    if (taken.includes(identify(path)))
      throw new InputError(
        'this output would replace a file that the command reads or writes. Choose another name or folder.',
        {
          file: path,
        },
      );
    taken.push(identify(path));
    try {
      accessSync(dirname(resolve(path)), constants.W_OK);
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder. Name a file');
    } catch (error) {
      throw new InputError(`cannot write here: ${causeOf(error)}.`, { file: path });
    }
  }
}

/** Files that belong together. None is replaced until all are whole on the disk. */
export function writeTogether(files: string[][]): void {
  const replacements: Replacement[] = [];
  const attempt = (path: string, step: () => void): void => {
    try {
      step();
    } catch (cause) {
      for (const own of replacements) own.discard();
      throw new Error(`cannot write ${path}: ${causeOf(cause)}.`, { cause });
    }
  };
  for (const [path, contents] of files) attempt(path, () => replacements.push(prepareReplacement(path, contents)));
  for (const [n, [path]] of files.entries()) attempt(path, replacements[n].commit);
}

/** Writes all of the file and flushes it, or fails and leaves an earlier file as it was. */
export const writeWhole = (path: string, contents: string): void => writeTogether([[path, contents]]);

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    // A full disk is no fault of the input.
    if (['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? ''))
      throw new Error(`cannot make ${path}: ${causeOf(error)}.`);
    throw new InputError(`cannot make this folder: ${causeOf(error)}.`, { file: path });
  }
}

/** A file for each point, named by a hash of all that it depends on. So folders merge by mere copying. */
export function folderStore(folder: string, readFrom: string[]): PointStore {
  // Loaded here, so that the other commands start sooner.
  const { createHash } = createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');
  const nameOf = (identity: string): string =>
    `${createHash('sha256').update(BUILD).update(identity).digest('hex').slice(0, 32)}.json`;
  let [unsaved, reason] = [0, ''];
  return {
    read(identity) {
      for (const place of readFrom) {
        try {
          return JSON.parse(readFileSync(join(place, nameOf(identity)), 'utf8'));
        } catch {
          // A point that is missing or damaged is solved again.
        }
      }
      return undefined;
    },
    write(identity, value) {
      try {
        mkdirSync(folder, { recursive: true });
        writeWhole(join(folder, nameOf(identity)), JSON.stringify(value));
      } catch (error) {
        [unsaved, reason] = [unsaved + 1, causeOf((error as Error).cause ?? error)];
      }
    },
    warnings: () =>
      unsaved
        ? [
            `${unsaved} of the finished points could not be saved in ${folder}: ${reason}. The results are whole, but another run will solve those points again. --state names another folder.`,
          ]
        : [],
  };
}
