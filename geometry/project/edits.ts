// The text is the one truth. A change to a project is a few edits of it, so comments and spacing stay as they are.

import {
  type Document,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  type Node,
  parseDocument,
  stringify,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { InputError } from '../../common/errors.js';
import type { Project } from './project.js';
import { showParameter } from './reader.js';
import type { Path } from './schema.js';

/** Replaces the characters from one offset to another. */
export interface TextEdit {
  from: number;
  to: number;
  insert: string;
}

let last: { text: string; document: Document } | undefined;

/** One edit looks into the same text several times. Tabs become spaces, which keeps every offset. */
function documentOf(text: string): Document {
  if (last?.text !== text) last = { text, document: parseDocument(text.replaceAll('\t', ' ')) };
  return last.document;
}

/** The edits must not overlap. Their offsets are those of the text as it is. */
export const applyEdits = (text: string, edits: TextEdit[]): string =>
  edits
    .toSorted((a, b) => b.from - a.from)
    .reduce((rest, { from, to, insert }) => rest.slice(0, from) + insert + rest.slice(to), text);

/** The edits that put new values at some paths, such as a shape's id and then one of its keys. */
export function setValues({ text, file }: Project, changes: [Path, number | string][]): TextEdit[] {
  const document = documentOf(text);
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
      Object.entries(values).map(([name, value]) => [['parameters', name], showParameter(project, name, value)]),
    ),
  );

/** A value as one line of YAML. */
export const inline = (value: unknown): string =>
  stringify(value, { collectionStyle: 'flow', lineWidth: 0, aliasDuplicateObjects: false })
    .trim()
    .replace(/\[ /g, '[')
    .replace(/ \]/g, ']');

const nodeIn = (text: string, path: Path): unknown => documentOf(text).getIn(path, true);
const lineStart = (text: string, at: number): number => text.lastIndexOf('\n', at - 1) + 1;
const lineEnd = (text: string, at: number): number => `${text}\n`.indexOf('\n', at);
/** Where a node's own text ends: a block's range runs on over its last line's end. */
const endOf = (text: string, node: Node): number => text.slice(0, node.range?.[1]).trimEnd().length;
const insert = (text: string, at: number, more: string): string => text.slice(0, at) + more + text.slice(at);
const isEmpty = (node: unknown): boolean => !isNode(node) || (isScalar(node) && node.value === null);

/** Where each entry of a list or a mapping starts and ends. */
function spansOf(text: string, { items }: YAMLMap | YAMLSeq): [number, number][] {
  return items.map((item) => {
    const [first, last] = (
      isPair(item) ? [item.key, isEmpty(item.value) ? item.key : item.value] : [item, item]
    ) as Node[];
    return [first.range?.[0] ?? 0, endOf(text, last)];
  });
}

/** Adds an entry to a list or a mapping, before the one at `index`, in the collection's own style. */
function withEntry(text: string, node: YAMLMap | YAMLSeq, entry: string, index = Infinity): string {
  const spans = spansOf(text, node);
  const [next, last] = [spans[index], spans.at(-1)];
  if (node.flow)
    return next
      ? insert(text, next[0], `${entry}, `)
      : last
        ? insert(text, last[1], `, ${entry}`)
        : insert(text, (node.range?.[0] ?? 0) + 1, entry);
  const start = node.range?.[0] ?? 0;
  const line = `${' '.repeat(start - lineStart(text, start))}${isSeq(node) ? '- ' : ''}${entry}`;
  return next
    ? insert(text, lineStart(text, next[0]), `${line}\n`)
    : insert(text, lineEnd(text, last?.[1] ?? start), `\n${line}`);
}

/** The text with a value at a path. Whatever is missing on the way there is added. */
export function withValue(text: string, path: Path, value: unknown): string {
  const node = nodeIn(text, path);
  if (!isEmpty(node)) {
    const from = (node as Node).range?.[0] ?? 0;
    // A block's list may start in its key's own column, where a line of another kind may not.
    const indent = isCollection(node) && !node.flow && !text.slice(lineStart(text, from), from).trim() ? ' ' : '';
    return text.slice(0, from) + indent + inline(value) + text.slice(endOf(text, node as Node));
  }
  const [owner, key] = [nodeIn(text, path.slice(0, -1)), path[path.length - 1]];
  if (!isMap(owner)) return withValue(text, path.slice(0, -1), { [key]: value });
  if (owner.has(key)) return withValue(withoutEntry(text, path), path, value);
  // A section gets a line for each of its entries, as people write them.
  const lines = Array.isArray(value)
    ? value.map((item) => `- ${inline(item)}`)
    : key === 'parameters' || key === 'tune'
      ? Object.entries(value as object).map(([name, own]) => `${name}: ${inline(own)}`)
      : [];
  return withEntry(
    text,
    owner,
    path.length === 1 && !owner.flow && lines.length ? [`${key}:`, ...lines].join('\n  ') : `${key}: ${inline(value)}`,
  );
}

/** The text with one more item in a list: last, unless `index` says. */
export function withItem(text: string, path: Path, item: unknown, index?: number): string {
  const list = nodeIn(text, path);
  return isSeq(list) ? withEntry(text, list, inline(item), index) : withValue(text, path, [item]);
}

/** The text without an item of a list or a key of a mapping. */
export function withoutEntry(text: string, path: Path): string {
  const [owner, key] = [nodeIn(text, path.slice(0, -1)), path[path.length - 1]];
  if (!isCollection(owner)) return text;
  const index = isSeq(owner)
    ? Number(key)
    : owner.items.findIndex((pair) => isScalar(pair.key) && String(pair.key.value) === key);
  const spans = spansOf(text, owner);
  if (!spans[index]) return text;
  const [[from, to], before, after] = [spans[index], spans[index - 1], spans[index + 1]];
  const cut = (start: number, end: number): string => text.slice(0, start) + text.slice(end);
  if (owner.flow)
    return before ? cut(before[1], to) : cut(from, after?.[0] ?? to + (/^\s*,/.exec(text.slice(to))?.[0].length ?? 0));
  // The first key of an item shares its line with the dash.
  if (isMap(owner) && after && text.slice(lineStart(text, from), from).trim()) return cut(from, after[0]);
  return cut(lineStart(text, isSeq(owner) ? text.lastIndexOf('-', from - 1) + 1 : from), lineEnd(text, to) + 1);
}

/** The path of the item of a list that holds an offset, such as a shape's id. */
export function itemAt(text: string, offset: number, lists: string[]): Path | undefined {
  const document = documentOf(text);
  for (const name of lists) {
    const list = document.get(name, true);
    const index = isSeq(list)
      ? spansOf(text, list).findIndex(
          ([from, to]) => offset >= (list.flow ? from : lineStart(text, from)) && offset <= to + 1,
        )
      : -1;
    if (index >= 0) return [name, index];
  }
  return undefined;
}
