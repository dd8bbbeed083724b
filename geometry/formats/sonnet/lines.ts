import type { Place } from '../../../common/errors.js';
import { InputError } from '../../../common/errors.js';

/** One line of a Sonnet project, as words. A quoted name is one word. */
export class SonnetLine {
  constructor(
    readonly words: string[],
    private readonly place: Place,
    private readonly variables: Map<string, string>,
  ) {}

  get key(): string {
    return this.words[0].toUpperCase();
  }

  fail(reason: string): never {
    throw new InputError(reason, this.place);
  }

  /** For what Sonnet models and we do not. */
  refuse(what: string, fix = 'Remove it in Sonnet, and save again.'): never {
    return this.fail(`${what} cannot be imported. ${fix}`);
  }

  /** A number, or a variable whose value is one. */
  number(n: number): number {
    const word = this.variables.get(this.words[n]) ?? this.words[n];
    if (/^inf$/i.test(word)) return Infinity;
    if (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(word) && Math.abs(Number(word)) < 1e30) return Number(word);
    return this.fail(
      word === undefined
        ? 'this line is cut short. Save the project again in Sonnet.'
        : `"${word.slice(0, 40)}" is no plain number. Give it one in Sonnet, and save again.`,
    );
  }

  positive(n: number): number {
    const value = this.number(n);
    return value > 0 && value < Infinity
      ? value
      : this.fail(`${this.words[n]} must be above zero. Check the project in Sonnet.`);
  }
}

/** The lines between each block's name and its END, by name. */
export function blocksOf(text: string, file: string): Map<string, SonnetLine[]> {
  const variables = new Map<string, string>();
  // An ampersand carries a line on to the next.
  const lines = text
    .split('\n')
    .reduce<{ text: string; line: number }[]>((all, own, n) => {
      const last = all.at(-1);
      if (last?.text.trimEnd().endsWith('&')) last.text = `${last.text.trimEnd().slice(0, -1)} ${own}`;
      else all.push({ text: own, line: n + 1 });
      return all;
    }, [])
    .flatMap(({ text: own, line }) => {
      const all: string[] = own.match(/"[^"]*"|!|[^\s"!]+/g) ?? [];
      const words = (all.includes('!') ? all.slice(0, all.indexOf('!')) : all).map((word) => word.replaceAll('"', ''));
      if (words[0] === 'VALVAR') variables.set(words[1], words[3]);
      return words.length ? new SonnetLine(words, { file, line }, variables) : [];
    });
  if (lines[0]?.key !== 'FTYP')
    throw new InputError('this is not a Sonnet project. Give the .son file.', { file, line: 1 });
  if (lines[0].words[1] !== 'SONPROJ') lines[0].refuse('a netlist project', 'Import each of its geometry projects.');
  const blocks = new Map<string, SonnetLine[]>();
  for (let n = 1, start = 1; n < lines.length; n++) {
    if (lines[start].words.length > 1) start = n + 1;
    else if (lines[n].key === 'END' && lines[n].words[1]?.toUpperCase() === lines[start].key) {
      blocks.set(lines[start].key, lines.slice(start + 1, n));
      start = n + 1;
    }
  }
  if (!blocks.has('GEO'))
    throw new InputError('the project has no whole GEO block. The file may be cut off.', { file });
  return blocks;
}
