import type { Point } from '../plane.js';
import type { Cursor } from './curves.js';

export interface Hole {
  at: Point;
  diameter: number;
}

/** Header lines and modes that do not change where a hole goes. */
const INERT = /^(M48|M95|%|G90|G05|G81|M47.*|FMAT,\d|VER,\d|ICI,OFF|DETECT,.*|ATC,.*|TCST.*|G93X0Y0)$/;

/** The plated holes of an Excellon drill file. */
export function readExcellon(text: string, cursor: Cursor): Hole[] {
  const tools = new Map<number, { diameter: number; plated: boolean }>();
  const holes: Hole[] = [];
  let [unit, leading, tool, plated]: [number | undefined, boolean | undefined, number, boolean] = [
    undefined,
    undefined,
    0,
    true,
  ];
  let format: number[] | undefined;
  const decimal = /[XY][+-]?\d*\.\d/i.test(text);
  let at: Point = [0, 0];
  const metres = (): number => unit ?? cursor.fail('the unit is missing. Add METRIC or INCH to the header.');
  const coordinate = (word: string): number => {
    if (word.includes('.') || /^[+-]?0+$/.test(word)) return metres() * cursor.number(word);
    if (leading === undefined && decimal) return metres() * cursor.number(word);
    const [whole, decimals] = format ?? (metres() > 2e-3 ? [2, 4] : [3, 3]);
    const sign = +/^[+-]/.test(word);
    if (leading === undefined && word.length - sign !== whole + decimals)
      cursor.fail(
        'these numbers have no decimal point, and the header does not say which zeros are kept. Export them as decimals.',
      );
    if (!format) cursor.notes.add(`${cursor.file} states no number format: ${whole}.${decimals} is assumed.`);
    return (metres() * cursor.number(leading ? word.padEnd(whole + decimals + sign, '0') : word)) / 10 ** decimals;
  };
  for (const [n, raw] of text.toUpperCase().split('\n').entries()) {
    const line = raw.replace(/;.*/, '').replace(/\s/g, '');
    if (raw.trim()) cursor.line = n + 1;
    format = /FORMAT\s*=\s*\{?(\d):(\d)/.exec(raw)?.slice(1).map(Number) ?? format;
    if (/;.*(APERFUNCTION|FILEFUNCTION|TYPE=)/.test(raw)) plated = !/NON_?PLATED/.test(raw);
    if (/^M(30|00)$/.test(line)) return holes;
    if (!line || INERT.test(line)) continue;
    const units = /^(METRIC|INCH|M71|M72)(?:,([LT])Z)?(?:,(0+)\.(0+))?$/.exec(line);
    const change = /^T(\d+)(?:[FSBHZ][\d.]+)*(?:C([\d.,]+))?(?:[FSBHZ][\d.]+)*$/.exec(line);
    const move = /^(?:R(\d+))?(?:X([\d+.,-]+))?(?:Y([\d+.,-]+))?$/.exec(line);
    if (units) {
      unit = /METRIC|M71/.test(units[1]) ? 1e-3 : 25.4e-3;
      if (units[2]) leading = units[2] === 'L';
      if (units[3]) format = [units[3].length, units[4].length];
    } else if (change) {
      tool = Number(change[1]);
      if (change[2]) tools.set(tool, { diameter: metres() * cursor.number(change[2]), plated });
    } else if (move) {
      const own = tools.get(tool) ?? cursor.fail(`tool T${tool} has no diameter.`);
      cursor.spend(10 * Number(move[1] ?? 1));
      for (let repeat = 0; repeat < Number(move[1] ?? 1); repeat++) {
        at = [move[2], move[3]].map((word, d) => (word ? coordinate(word) + (move[1] ? at[d] : 0) : at[d])) as Point;
        if (own.plated) holes.push({ at: cursor.checked([at])[0], diameter: own.diameter });
        else cursor.notes.add(`${cursor.file}: its unplated holes are left out.`);
      }
    } else
      cursor.fail(
        /G85|G0[0-3]|M1[56]/.test(line)
          ? 'routed slots are not supported. Export the round holes alone, and draw a slot as a row of vias.'
          : `"${line.slice(0, 30)}" is not understood.`,
      );
  }
  return cursor.fail('the file is cut off: it does not end with M30.');
}
