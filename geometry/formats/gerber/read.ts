// Reads Gerber RS-274X and X2.

import { range, sum } from '../../../common/numbers.js';
import {
  along,
  angleBetween,
  anticlockwise,
  distance,
  minus,
  type Point,
  placement,
  type Ring,
  signedArea,
} from '../../polygons/polygon.js';
import { type Cursor, hull, stroke } from '../curves/curves.js';
import type { Paint } from '../curves/paint.js';
import { aperture } from './apertures.js';

/** Commands that change nothing in the image, and old ones at their neutral values. */
const INERT =
  /^(T[FAOD]|IN|LN|G0*4(?!\d)|IP(POS|NEG)$|ASAXBY$|IR0$|MI(A0)?(B0)?$|OF(A[+-]?[0.]+)?(B[+-]?[0.]+)?$|SF(A1(\.0*)?)?(B1(\.0*)?)?$|ICAS$|PF)/;

class Plotter {
  /** The image, and above it the blocks that are being defined. */
  private readonly layers: { paints: Paint[]; code?: number; repeat?: Point[] }[] = [{ paints: [] }];
  private readonly apertures = new Map<number, Paint[]>();
  private readonly macros = new Map<string, string[]>();
  private format?: { decimals: number; digits: number; trailing: boolean };
  private unit?: number;
  private pen?: Paint[];
  /** The diameters of the plain round apertures. */
  private readonly diameters = new Map<Paint[] | undefined, number>();
  /** The apertures that draw the board's outline, and whether those to come do. */
  private readonly outlines = new Set<Paint[] | undefined>();
  private isProfile = false;
  private at: Point = [0, 0];
  private contours?: Ring[];
  private state = {
    dark: true,
    motion: 1,
    operation: 2,
    quadrants: 75,
    incremental: false,
    mirror: 'N',
    turn: 0,
    scale: 1,
  };
  ended = false;

  constructor(
    private readonly cursor: Cursor,
    private readonly hasCopper: boolean,
  ) {}

  private paint(rings: Ring[], dark = this.state.dark): void {
    this.cursor.spend(4);
    if (rings.length)
      this.layers[this.layers.length - 1].paints.push({ rings: rings.map((ring) => this.cursor.checked(ring)), dark });
  }

  private metres(): number {
    return this.unit ?? this.cursor.fail('the unit is missing. Add %MOMM*% or %MOIN*% at the top.');
  }

  private closeRepeat(): void {
    const { paints, repeat } = this.layers[this.layers.length - 1];
    if (!repeat) return;
    this.layers.pop();
    this.cursor.foresee(repeat.length * sum(paints.map(({ rings }) => 4 + rings.flat().length)));
    for (const step of repeat)
      for (const { rings, dark } of paints)
        this.paint(
          rings.map((ring) => ring.map((p) => along(p, step, 1))),
          dark,
        );
  }

  finish(): Paint[] {
    this.closeRepeat();
    if (this.contours || this.layers.length > 1) this.cursor.fail('a region or block is never closed.');
    return this.layers[0].paints;
  }

  extended(words: string[]): void {
    const { cursor, state } = this;
    if (words[0]?.startsWith('AM')) {
      this.macros.set(words[0].slice(2), words.slice(1));
      return;
    }
    for (const word of words) {
      if (/^(TA\.APERFUNCTION|TD(\.APERFUNCTION)?$)/.test(word)) this.isProfile = word === 'TA.APERFUNCTION,PROFILE';
      if (INERT.test(word)) continue;
      let match: RegExpExecArray | null = null;
      const is = (pattern: RegExp): boolean => {
        match = pattern.exec(word);
        return !!match;
      };
      const group = (n: number): string => match?.[n] ?? '';
      if (is(/^FS([LTD]?)([AI])(?:[NG]\d)*X(\d)(\d)Y(\d\d)/)) {
        if (group(5) !== group(3) + group(4)) cursor.fail('x and y have different number formats. Export them alike.');
        this.format = {
          decimals: Number(group(4)),
          digits: Number(group(3)) + Number(group(4)),
          trailing: group(1) === 'T',
        };
        state.incremental = group(2) === 'I';
      } else if (is(/^MO(MM|IN)$/)) this.unit = group(1) === 'MM' ? 1e-3 : 25.4e-3;
      else if (is(/^LP([CD])$/)) state.dark = group(1) === 'D';
      else if (is(/^LM(N|X|Y|XY)$/)) state.mirror = group(1);
      else if (is(/^L([RS])(.+)$/)) state[group(1) === 'R' ? 'turn' : 'scale'] = cursor.number(group(2));
      else if (is(/^ADD(\d+)([^,]+),?(.*)$/)) {
        const values = group(3)
          .split('X')
          .filter(Boolean)
          .map((text) => cursor.number(text));
        this.apertures.set(Number(group(1)), [
          { rings: aperture(cursor, group(2), values, this.metres(), this.macros), dark: true },
        ]);
        if (this.isProfile) this.outlines.add(this.apertures.get(Number(group(1))));
        if (group(2) === 'C' && !this.macros.has('C'))
          this.diameters.set(this.apertures.get(Number(group(1))), values[0] * this.metres());
      } else if (is(/^SR(?:X(\d+)Y(\d+)(?:I([^J]+)J(.+))?)?$/)) {
        this.closeRepeat();
        const [across, up, dx, dy] = [1, 2, 3, 4].map((n) => cursor.number(group(n) || (n < 3 ? '1' : '0')));
        cursor.spend(10 * across * up);
        if (across * up > 1)
          this.layers.push({
            paints: [],
            repeat: range(across * up).map((n) => [
              (n % across) * dx * this.metres(),
              Math.floor(n / across) * dy * this.metres(),
            ]),
          });
      } else if (is(/^ABD(\d+)$/)) this.layers.push({ paints: [], code: Number(group(1)) });
      else if (word === 'AB' && this.layers[this.layers.length - 1].code) {
        const { code = 0, paints = [] } = this.layers.pop() ?? {};
        this.apertures.set(code, paints);
      } else
        cursor.fail(
          `the command "${word.slice(0, 30)}" is not understood. Export RS-274X or X2, with no transform of the image.`,
        );
    }
  }

  private coordinate(text: string): number {
    const { decimals, digits, trailing } =
      this.format ?? this.cursor.fail('the number format (%FS…*%) is missing before this line.');
    const padded = trailing ? text.padEnd(digits + +/^[+-]/.test(text), '0') : text;
    return (
      this.metres() * (text.includes('.') ? this.cursor.number(text) : this.cursor.number(padded) / 10 ** decimals)
    );
  }

  /** The points after the current one, on the way to `to`. */
  private travel(to: Point, offset: Point): Point[] {
    const { at, state } = this;
    if (state.motion === 1) return [to];
    const way = state.motion === 3 ? 1 : -1;
    const sweepAbout = (centre: Point): number =>
      way * ((way * angleBetween(minus(at, centre), minus(to, centre)) + 2 * Math.PI) % (2 * Math.PI));
    const misfit = (centre: Point): number =>
      Math.abs(distance(centre, at) - distance(centre, to)) + +(Math.abs(sweepAbout(centre)) > 1.6);
    // In single-quadrant mode the offsets have no signs.
    const signs =
      state.quadrants === 74
        ? [
            [1, 1],
            [1, -1],
            [-1, 1],
            [-1, -1],
          ]
        : [[1, 1]];
    const [centre] = signs
      .map(([x, y]): Point => [at[0] + x * offset[0], at[1] + y * offset[1]])
      .sort((a, b) => misfit(a) - misfit(b));
    const sweep = distance(at, to) === 0 && state.quadrants === 75 ? 2 * Math.PI * way : sweepAbout(centre);
    return [...this.cursor.arc(centre, at, sweep).slice(0, -1), to];
  }

  private transformedPen(): Paint[] {
    const { mirror, turn, scale } = this.state;
    const place = placement(
      mirror === 'X' ? 'x' : mirror === 'Y' ? 'y' : undefined,
      turn + (mirror === 'XY' ? 180 : 0),
      [0, 0],
    );
    return (this.pen ?? this.cursor.fail('no aperture is chosen for this.')).map(({ rings, dark }) => ({
      dark,
      rings: rings.map((ring) =>
        (/^[XY]$/.test(mirror) ? ring.toReversed() : ring).map(([x, y]) => place([scale * x, scale * y])),
      ),
    }));
  }

  word(word: string): void {
    const { cursor, state } = this;
    if (INERT.test(word)) return;
    if (/[^GDMNXYIJ\d+.-]|^[\d+.-]/.test(word))
      cursor.fail(
        word.includes(',')
          ? 'this has a decimal comma. Save the file with decimal points.'
          : `"${word.slice(0, 30)}" is not a Gerber command.`,
      );
    const values: Record<string, number> = {};
    let operation: number | undefined;
    for (const [, letter, text] of word.matchAll(/([A-Z])([^A-Z]*)/g)) {
      const code = 'XYIJ'.includes(letter) ? this.coordinate(text) : cursor.number(text);
      if (letter === 'M') this.ended ||= code !== 1;
      else if (letter === 'G') this.mode(code);
      else if (letter === 'D' && code > 3)
        this.pen = this.apertures.get(code) ?? cursor.fail(`aperture D${code} is not defined.`);
      else if (letter === 'D') operation = code;
      else if (letter !== 'N') values[letter] = code;
    }
    if (operation === undefined && !Object.keys(values).length) return;
    state.operation = operation ?? state.operation;
    const to = [values.X, values.Y].map((value, d) =>
      value === undefined ? this.at[d] : value + (state.incremental ? this.at[d] : 0),
    ) as Point;
    if (state.operation === 3) {
      for (const { rings, dark } of this.transformedPen())
        this.paint(
          rings.map((ring) => ring.map((p) => along(p, to, 1))),
          dark === state.dark,
        );
    } else if (state.operation !== 1) this.contours?.push([]);
    else {
      const path = [this.at, ...this.travel(to, [values.I ?? 0, values.J ?? 0])];
      const contour = this.contours?.at(-1);
      if (contour) for (const p of contour.length ? path.slice(1) : path) contour.push(p);
      else this.draw(path);
    }
    this.at = to;
  }

  private draw(path: Point[]): void {
    const { cursor } = this;
    if (this.hasCopper && this.outlines.has(this.pen)) {
      cursor.notes.add(`${cursor.file} also draws the board's outline (Profile), which is left out.`);
      return;
    }
    const rings = this.transformedPen().flatMap((paint) => paint.rings);
    const width = (this.diameters.get(this.pen) ?? 0) * Math.abs(this.state.scale);
    if (width) {
      this.paint(path.slice(1).map((to, n) => cursor.track(path[n], to, width)));
      return;
    }
    if (!rings.length) return;
    const pen = hull(rings.flat());
    cursor.spend(pen.length * path.length);
    if (signedArea(pen) > 1.01 * sum(rings.map(signedArea).filter((area) => area > 0)))
      cursor.fail('a line is drawn with an aperture that is not convex. Export it as a region.');
    this.paint(stroke(pen, path));
  }

  private mode(code: number): void {
    if (code >= 1 && code <= 3) this.state.motion = code;
    else if (code === 74 || code === 75) this.state.quadrants = code;
    else if (code === 70 || code === 71) this.unit = code === 71 ? 1e-3 : 25.4e-3;
    else if (code === 90 || code === 91) this.state.incremental = code === 91;
    else if (code === 36) this.contours = [[]];
    else if (code === 37) {
      this.paint((this.contours ?? []).filter(({ length }) => length > 2).map(anticlockwise));
      this.contours = undefined;
    } else if (code !== 54 && code !== 55) this.cursor.fail(`the code G${code} is not understood.`);
  }
}

/** What a negative image paints is where the copper is not. */
export function readGerber(text: string, cursor: Cursor): { paints: Paint[]; negative: boolean } {
  const upper = text.toUpperCase();
  const role = /TF\.FILEFUNCTION,\s*(\w+)/.exec(upper)?.[1];
  const plotter = new Plotter(cursor, role !== 'PROFILE');
  for (let at = 0; !plotter.ended; ) {
    for (; /\s/.test(upper[at] ?? ''); at++) cursor.line += +(upper[at] === '\n' && at < upper.length - 1);
    const extended = upper[at] === '%';
    const end = upper.indexOf(extended ? '%' : '*', at + +extended);
    if (end < 0) cursor.fail('the file is cut off: it does not end with M02*.');
    const block = upper.slice(at + +extended, end);
    // A macro's comment keeps its space, which tells it from a primitive.
    const words = block
      .split('*')
      .map((word) => (/^\s*(0|G0*4)\s/.test(word) ? word.trim() : word.replace(/\s/g, '')))
      .filter(Boolean);
    if (extended) plotter.extended(words);
    else if (words.length) plotter.word(words[0]);
    cursor.line += block.split('\n').length - 1;
    at = end + 1;
  }
  if (role && role !== 'COPPER')
    cursor.notes.add(`${cursor.file} calls itself a ${role.toLowerCase().slice(0, 30)} layer, and is taken as copper.`);
  return { paints: plotter.finish(), negative: /TF\.FILEPOLARITY,\s*NEGATIVE|[%*]\s*IPNEG\s*\*/.test(upper) };
}
