import type { Place } from '../../common/errors.js';
import { readDocument } from './document.js';
import { type Path, type ProjectData, projectSchema } from './schema.js';

/** A project file that has the right form. Its expressions are not yet worked out. */
export interface Project {
  readonly file: string;
  readonly text: string;
  /** @internal */
  readonly data: ProjectData;
  /** @internal The artwork that the project names. */
  readonly files: Record<string, Uint8Array | string>;
  /** @internal */
  placeOf(path: Path): Place;
}

/**
 * Reads a project from YAML or JSON in any usual encoding. `file` names it in messages, and `files` holds the
 * artwork that it names.
 */
export function parseProject(
  source: Uint8Array | string,
  file = 'project',
  files: Record<string, Uint8Array | string> = {},
): Project {
  const { text, data, placeOf } = readDocument(
    source,
    file,
    projectSchema,
    'a project. Start with "version: 2", then units, stack, shapes and sweep',
  );
  return { file, text, data, files, placeOf };
}
