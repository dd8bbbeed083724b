// The text is the one truth. A change to a project is a few edits of it, so comments and spacing stay as they are.

import { isNode, parseDocument } from 'yaml';
import { InputError } from '../../common/errors.js';
import type { Project } from './project.js';
import type { Path } from './schema.js';

/** Replaces the characters from one offset to another. */
export interface TextEdit {
  from: number;
  to: number;
  insert: string;
}

/** The edits must not overlap. Their offsets are those of the text as it is. */
export const applyEdits = (text: string, edits: TextEdit[]): string =>
  edits
    .toSorted((a, b) => b.from - a.from)
    .reduce((rest, { from, to, insert }) => rest.slice(0, from) + insert + rest.slice(to), text);

/** The edits that put new values at some paths, such as a shape's id and then one of its keys. */
export function setValues({ text, file }: Project, changes: [Path, number | string][]): TextEdit[] {
  const document = parseDocument(text.replaceAll('\t', ' '));
  return changes.map(([path, value]) => {
    const node = document.getIn(path, true);
    if (!isNode(node) || !node.range) throw new InputError(`cannot find ${path.join('.')} to write to.`, { file });
    return { from: node.range[0], to: node.range[1], insert: String(value) };
  });
}

export const withParameters = (project: Project, values: Record<string, number>): string =>
  applyEdits(
    project.text,
    setValues(
      project,
      Object.entries(values).map(([name, value]) => [['parameters', name], value]),
    ),
  );
