// An ASCII DXF file as a list of entities, each with its group codes and values.
import type { Point } from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';

export class Entity {
  readonly vertices: Entity[] = [];

  constructor(
    readonly type: string,
    readonly line: number,
    readonly cursor: Cursor,
    readonly groups: [code: number, value: string][] = [],
  ) {}

  text(code: number): string | undefined {
    return this.groups.find(([own]) => own === code)?.[1];
  }

  value(code: number, otherwise = 0): number {
    const text = this.text(code);
    return text === undefined ? otherwise : this.cursor.number(text);
  }

  values(code: number): number[] {
    return this.groups.flatMap(([own, text]) => (own === code ? [this.cursor.number(text)] : []));
  }

  point(code: number): Point {
    return [this.value(code), this.value(code + 10)];
  }

  /** The records that it lists, each of which starts with `code`. The list stops at the code `end`. */
  records(code: number, end?: number): Entity[] {
    const records: Entity[] = [];
    for (const group of this.groups) {
      if (group[0] === end) break;
      if (group[0] === code) records.push(new Entity(this.type, this.line, this.cursor));
      records.at(-1)?.groups.push(group);
    }
    return records;
  }
}

export function entitiesOf(text: string, cursor: Cursor): Entity[] {
  const lines = text.split('\n');
  const entities: Entity[] = [];
  for (let n = 0; n < lines.length - 1; n += 2) {
    while (n < lines.length - 1 && !lines[n].trim()) n++;
    cursor.line = n + 1;
    if (n >= lines.length - 1) break;
    if (!/^\s*-?\d+\s*$/.test(lines[n]))
      cursor.fail(`"${lines[n].slice(0, 30)}" is no DXF group code. Save the drawing as ASCII DXF.`);
    // A file with a blank line after every line shows by its first value.
    const spaced = !lines[1]?.trim() && !lines[3]?.trim();
    const [code, value] = [Number(lines[n]), (lines[n + 1 + +spaced] ?? '').trim()];
    n += +spaced;
    if (code === 0 && value.toUpperCase() === 'EOF') return entities;
    if (code === 0) entities.push(new Entity(value.toUpperCase(), n + 1, cursor));
    else entities.at(-1)?.groups.push([code, value]);
  }
  return cursor.fail('the file is cut off: it does not end with EOF.');
}
