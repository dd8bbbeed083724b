import { range } from '../../../common/numbers.js';
import { distance, mix, type Point } from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';

export interface Hole {
  at: Point;
  diameter: number;
}

/** Header lines and modes that do not change where a hole goes. */
const INERT = /^(M48|M95|%|G90|M47.*|FMAT,\d|VER,\d|ICI,OFF|DETECT,.*|ATC,.*|TCST.*|G93X0Y0)$/;

const XY = '(?:X([\\d+.,-]+))?(?:Y([\\d+.,-]+))?';
/** A router's move or a count of repeats, a place, and the far end of a slot. */
const MOVE = new RegExp(`^(?:(G0[01])|R(\\d+))?${XY}(?:(G85)${XY})?$`);
/** A routed slot becomes holes at least this many diameters apart. */
const PITCH = 1.5;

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
  // Whether a hole is plated unless its tool says. Older files tell only by their names.
  let usual = !/NPTH[^\\/]*$/i.test(cursor.file);
  plated = usual;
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
  /** A router's tool moves without drilling, and cuts while it is down. */
  let [routing, down] = [false, false];
  const drill = (from: Point, to: Point): void => {
    const own = tools.get(tool) ?? cursor.fail(`tool T${tool} has no diameter.`);
    const steps = from === to ? 0 : Math.floor(distance(from, to) / (PITCH * own.diameter));
    cursor.spend(10 * (steps + 1));
    if (!own.plated) cursor.notes.add(`${cursor.file}: its unplated holes are left out.`);
    else if (from !== to) cursor.notes.add(`${cursor.file}: each routed slot is taken as a row of holes.`);
    for (const n of own.plated ? range(steps + 1) : [])
      holes.push({ at: cursor.checked([mix(from, to, steps ? n / steps : 0.5)])[0], diameter: own.diameter });
  };
  const moveTo = (words: string[], relative = false): Point => {
    at = words.map((word, d) => (word ? coordinate(word) + (relative ? at[d] : 0) : at[d])) as Point;
    return at;
  };
  for (const [n, raw] of text.toUpperCase().split('\n').entries()) {
    const line = raw.replace(/;.*/, '').replace(/\s/g, '');
    if (raw.trim()) cursor.line = n + 1;
    format = /FORMAT\s*=\s*\{?(\d):(\d)/.exec(raw)?.slice(1).map(Number) ?? format;
    const says = /NON_?PLATED|NPTH|BACKDRILL/.test(raw) ? false : /PLATED|PTH/.test(raw) || undefined;
    if (/;.*(FILEFUNCTION|TYPE=)/.test(raw)) plated = usual = says ?? usual;
    else if (/;.*APERFUNCTION/.test(raw)) plated = says ?? usual;
    if (/^M(30|00)$/.test(line)) return holes;
    if (!line || INERT.test(line)) continue;
    const units = /^(METRIC|INCH|M71|M72)(?:,([LT])Z)?(?:,(0+)\.(0+))?$/.exec(line);
    const change = /^T(\d+)(?:[FSBHZ][\d.]+)*(?:C([\d.,]+))?(?:[FSBHZ][\d.]+)*$/.exec(line);
    const move = MOVE.exec(line);
    if (units) {
      unit = /METRIC|M71/.test(units[1]) ? 1e-3 : 25.4e-3;
      if (units[2]) leading = units[2] === 'L';
      if (units[3]) format = [units[3].length, units[4].length];
    } else if (change) {
      tool = Number(change[1]);
      if (change[2]) tools.set(tool, { diameter: metres() * cursor.number(change[2]), plated });
    } else if (/^(G05|G81)$/.test(line)) routing = false;
    else if (/^M1[567]$/.test(line)) down = line === 'M15';
    else if (move) {
      const [, route, repeats, x, y, slot, ...end] = move;
      routing ||= !!route;
      cursor.spend(Number(repeats ?? 0));
      for (let repeat = 0; repeat < Number(repeats ?? 1); repeat++) {
        const [from, to] = [at, moveTo([x, y], !!repeats)];
        if (slot) drill(to, moveTo(end));
        else if (!routing) drill(to, to);
        else if (down && route !== 'G00') drill(from, to);
      }
    } else
      cursor.fail(
        /^G0[23]/.test(line)
          ? 'a curved slot is not supported. Export the round holes alone, and draw it as a row of vias.'
          : `"${line.slice(0, 30)}" is not understood.`,
      );
  }
  return cursor.fail('the file is cut off: it does not end with M30.');
}
