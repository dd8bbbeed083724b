import { Document, isSeq, visit } from 'yaml';
import { oneLine } from '../../common/text.js';

/** A project as a person would type it: each entry of a list on one line, with short numbers. */
export function formatProject(data: object, heading: string[]): string {
  const document = new Document(data, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      // In quotes, a name's own brackets are told from a list's.
      if (typeof node.value === 'string' && /[[\]"]/.test(node.value)) node.type = 'QUOTE_DOUBLE';
      if (typeof node.value === 'number') node.value = Number(node.value.toPrecision(9)) + 0;
    },
    Collection(_, node, path) {
      const keys = path.flatMap((step) => ('key' in step ? String(step.key) : []));
      const inList = path.some(isSeq);
      node.flow =
        inList ||
        keys[0] === 'sweep' ||
        keys[0] === 'box' ||
        keys[0] === 'tolerances' ||
        (keys[0] === 'tune' && keys.length > 1);
    },
  });
  const text = document.toString({ lineWidth: 0 }).replace(/"(?:[^"\\]|\\.)*"|\[ | \]/g, (found) => found.trim());
  return `${heading.map((line) => `# ${oneLine(line)}\n`).join('')}${text}`;
}

/** What an importer makes: a project's text, the artwork that it names, and what was assumed or left out. */
export interface Imported {
  text: string;
  files: Record<string, string>;
  notes: string[];
}

/** The comments at the top of an imported project. */
export const headingOf = (file: string, axes: string, notes: Iterable<string>): string[] => [
  `From ${file.replace(/.*[\\/]/, '')}. ${axes}`,
  ...[...notes].map((note) => note[0].toUpperCase() + note.slice(1)),
];
