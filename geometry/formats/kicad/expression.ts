// KiCad's S-expressions. Each list keeps its line, which the parsers on npm do not.

import { LIMITS } from '../../../common/limits.js';
import type { Point } from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';

export class List {
  readonly words: string[] = [];
  readonly lists: List[] = [];

  constructor(
    readonly cursor: Cursor,
    readonly line: number,
  ) {}

  get name(): string {
    return this.words[0] ?? '';
  }

  all(...names: string[]): List[] {
    return this.lists.filter(({ name }) => names.includes(name));
  }

  one(name: string): List | undefined {
    return this.lists.find((list) => list.name === name);
  }

  fail(reason: string): never {
    this.cursor.line = this.line;
    return this.cursor.fail(reason);
  }

  need(name: string): List {
    return (
      this.one(name) ?? this.fail(`this ${this.name.slice(0, 30)} has no "${name}". Save the board again from KiCad.`)
    );
  }

  /** The word at a place after the name, counted from 1. */
  number(place = 1, otherwise?: number): number {
    this.cursor.line = this.line;
    return otherwise !== undefined && this.words[place] === undefined
      ? otherwise
      : this.cursor.number(this.words[place]);
  }

  /** In metres. */
  length(place = 1, otherwise?: number): number {
    const millimetres = this.number(place, otherwise);
    return Math.abs(millimetres) < 1e4 ? 1e-3 * millimetres : this.fail('this length is beyond the limit of 10 m.');
  }

  /** With y turned upward, so that the layout looks as it does in KiCad. */
  get point(): Point {
    return [this.length(1), -this.length(2)];
  }

  /** Older files write a flag as a word, and newer ones as a list with yes or no. */
  flag(name: string): boolean {
    return this.words.includes(name, 1) || !/^(no|none)$/.test((this.one(name)?.words ?? [name, 'no'])[1] ?? 'yes');
  }
}

export function parseLists(text: string, cursor: Cursor): List {
  const open = [new List(cursor, 1)];
  let line = 1;
  for (const [token] of text.matchAll(/^#.*|[()\n]|"[^"\\]*(?:\\.[^"\\]*)*"|[^\s()]+/gm)) {
    const list = open[open.length - 1];
    cursor.line = line;
    if (token === '\n') line++;
    else if (token === '(') {
      if (open.push(new List(cursor, line)) > LIMITS.nesting)
        cursor.fail(`nested deeper than the limit of ${LIMITS.nesting}.`);
      list.lists.push(open[open.length - 1]);
      cursor.spend(1);
    } else if (token === ')') {
      if (open.pop() && !open.length) cursor.fail('this bracket closes nothing. Save the board again from KiCad.');
    } else list.words.push(token[0] === '"' ? token.slice(1, -1).replace(/\\(.)/g, '$1') : token);
  }
  const [board] = open[0].lists;
  if (board?.name !== 'kicad_pcb') new List(cursor, 1).fail('this is not a KiCad board. Name a .kicad_pcb file.');
  if (open.length > 1) cursor.fail('the file is cut off: a bracket is never closed.');
  return board;
}
