// Reads YAML against a schema, and says what is wrong in a user's words.

import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, type Node, parseDocument, visit } from 'yaml';
import type * as z from 'zod';
import type { Place } from '../../common/errors.js';
import { InputError, messageOf, suggest } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { decodeText } from '../../common/text.js';
import type { Path } from './schema.js';
import { FORMAT_VERSION, keysAt, layerSchemaOf } from './schema.js';

const describe = (path: Path): string =>
  path.map((step, i) => (typeof step === 'number' ? `[${step + 1}]` : `${i ? '.' : ''}${step}`)).join('');

function checkNesting(text: string, file: string): void {
  let depth = 0;
  text.split('\n').forEach((line, i) => {
    const indent = (/^[\s\-?:]*/.exec(line) as RegExpExecArray)[0];
    let deepest = line.trim() && !line.trimStart().startsWith('#') && !depth ? indent.length / 4 : 0;
    for (const c of line.replace(/(^|\s)#.*/, '')) {
      if (c === '[' || c === '{') deepest = Math.max(deepest, ++depth);
      else if (c === ']' || c === '}') depth = Math.max(0, depth - 1);
    }
    if (deepest > LIMITS.nesting) {
      throw new InputError(`nested deeper than the limit of ${LIMITS.nesting}. Look for an unclosed bracket.`, {
        file,
        line: i + 1,
      });
    }
  });
}

/** The node at a path, or its nearest ancestor. A key stands for a value that is a collection or is missing. */
function nodeAt(document: Document, path: Path): Node | undefined {
  let node: unknown = document.contents;
  let found = node;
  for (const step of path) {
    if (isMap(node)) {
      const pair = node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step));
      if (!pair) break;
      [node, found] = [pair.value, pair.key];
    } else if (isSeq(node) && node.items[step as number]) found = node = node.items[step as number];
    else break;
  }
  return isNode(found) ? found : undefined;
}

export const valueAt = (data: unknown, path: Path): unknown =>
  path.reduce((node, step) => (node as Record<string, unknown> | undefined)?.[step], data);

/** A complaint of the schema's, in a user's words. */
function explain(issue: z.core.$ZodIssue, data: unknown, schema: z.ZodType, prefix: Path = []): [Path, string] {
  const path = [...prefix, ...(issue.path as Path)];
  const [found, where] = [valueAt(data, path), describe(path)];
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    if (/^\d/.test(key)) return [[...path, key], `a stray "${key}", most likely after a decimal comma. Write a point.`];
    return [
      [...path, key],
      `unknown key "${key}". ${suggest(key, keysAt(path, Object.keys(found as object), schema).keys())}`,
    ];
  }
  if (found === undefined) {
    const choices = issue.code === 'invalid_value' ? ` as ${issue.values.join(' or ')}` : '';
    return [path, `${where} is missing. Add it${choices}.`];
  }
  if (issue.code === 'invalid_union' && path.length === 2 && path[0] === 'stack') {
    const entry = typeof found === 'object' && found ? found : {};
    const issues = layerSchemaOf(entry)?.safeParse(entry).error?.issues;
    if (issues) return explain(firstIssue(issues), data, schema, path);
    const [key] = Object.keys(entry);
    const hint = key ? ` Found "${key}". ${suggest(key, ['metal', 'ground', 'dielectric'])}` : '';
    return [path, `a layer is named by metal, ground or dielectric.${hint}`];
  }
  if (issue.code === 'invalid_union') return [path, `${where} must be one number, name or expression.`];
  if (issue.code === 'invalid_value') {
    return [path, `${where} cannot be ${JSON.stringify(found)}. ${suggest(String(found), issue.values.map(String))}`];
  }
  if (issue.code === 'too_big' && Array.isArray(found)) {
    const hint = issue.maximum <= 4 ? 'If a comma is a decimal mark, write a point.' : 'Remove some.';
    return [path, `${where} has ${found.length} entries, and may have ${issue.maximum}. ${hint}`];
  }
  if (issue.code === 'too_small' && Array.isArray(found))
    return [path, `${where} needs at least ${issue.minimum} entries.`];
  if (issue.code === 'invalid_type') {
    const wanted = { array: 'a list', tuple: 'a list', object: 'a mapping', record: 'a mapping' }[
      issue.expected as string
    ];
    return [path, `${where} must be ${wanted ?? `a ${issue.expected}`}.`];
  }
  return [path, `${where}: ${issue.message}.`];
}

// A misspelt key also shows as a missing one; the misspelling is the cause.
const firstIssue = (issues: z.core.$ZodIssue[]): z.core.$ZodIssue =>
  issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];

/** `kind` says what the file should have been, and how one starts. */
export function readDocument<Data>(
  source: Uint8Array | string,
  file: string,
  schema: z.ZodType<Data>,
  kind: string,
): { text: string; data: Data; placeOf(path: Path): Place } {
  const text = decodeText(source, LIMITS.projectBytes, file);
  checkNesting(text, file);
  const lineCounter = new LineCounter();
  // YAML forbids tabs as indentation; editors insert them all the same.
  const spaced = text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', '  '));
  const document = parseDocument(spaced, { lineCounter, prettyErrors: false, uniqueKeys: false, logLevel: 'silent' });
  const placeAt = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: line || 1, column: col };
  };
  const placeOf = (path: Path): Place => placeAt(nodeAt(document, path)?.range?.[0] ?? 0);
  const [error] = document.errors;
  if (error)
    throw new InputError(
      `not valid YAML: ${error.message}. Check the brackets, commas and indentation.`,
      placeAt(error.pos[0]),
    );

  // The library's own check of repeated keys takes the square of their number.
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!isScalar(key)) continue;
        if (seen.has(key.value))
          throw new InputError(`the key "${key.value}" is given twice. Remove one.`, placeAt(key.range?.[0] ?? 0));
        seen.add(key.value);
      }
    },
  });
  let data: Record<string, unknown>;
  try {
    data = document.toJS({ maxAliasCount: 1000 });
  } catch (cause) {
    throw new InputError(`not valid YAML: ${messageOf(cause)}. Use parts in place of aliases.`, { file });
  }
  if (!data || typeof data !== 'object' || Array.isArray(data)) {
    throw new InputError(`this is not ${kind}.`, placeAt(0));
  }
  if (Number(data.version) > FORMAT_VERSION) {
    const reason = `format version ${data.version} is newer than this Stackwave reads (${FORMAT_VERSION}). Upgrade Stackwave.`;
    throw new InputError(reason, placeOf(['version']));
  }
  // A heading with every entry commented out is an empty section.
  for (const key of keysAt([], [], schema).keys()) if (data[key] === null) delete data[key];
  if (typeof data.units === 'string') data.units = data.units.trim().toLowerCase().replace(/[µμ]/, 'u');
  if (typeof data.version === 'string') data.version = Number(data.version);

  const checked = schema.safeParse(data, { jitless: true });
  if (!checked.success) {
    const [path, reason] = explain(firstIssue(checked.error.issues), data, schema);
    throw new InputError(reason, placeOf(path));
  }
  return { text, data: checked.data, placeOf };
}
