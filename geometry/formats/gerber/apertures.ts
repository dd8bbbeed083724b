// Gerber apertures and their macros (Ucamco, "The Gerber Layer Format Specification", section 4).
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { subtract, unite } from '../../polygons/booleans.js';
import {
  along,
  anticlockwise,
  direction,
  distance,
  leftOf,
  type Point,
  placement,
  type Ring,
  rectangle,
} from '../../polygons/polygon.js';
import { parseQuantity } from '../../project/expression.js';
import { type Cursor, hull } from '../curves/curves.js';

const centred = ([x, y]: Point, width: number, height: number): Ring =>
  rectangle([x - width / 2, y - height / 2, x + width / 2, y + height / 2]);

function regular(cursor: Cursor, centre: Point, diameter: number, sides: number, degrees = 0): Ring {
  if (!(sides >= 3 && sides <= 64)) cursor.fail('a polygon aperture has from 3 to 64 sides.');
  return range(sides).map((n) => placement(undefined, degrees + (360 * n) / sides, centre)([diameter / 2, 0]));
}

/** One primitive of a macro: its rings, whether it adds or erases, and its turn about the aperture's origin. */
function primitive(
  cursor: Cursor,
  [code, ...v]: number[],
  unit: number,
): { rings: Ring[]; dark: boolean; turn: number } {
  const size = (n: number): number => unit * (v[n] ?? cursor.fail(`macro primitive ${code} lacks some of its values.`));
  const at = (n: number): Point => [size(n), size(n + 1)];
  if (code !== 7 && v[0] === 2)
    cursor.fail('a macro that toggles the exposure is not supported. Export with plain apertures.');
  const made = (ring: Ring, turn = 0) => ({ rings: [anticlockwise(ring)], dark: v[0] !== 0, turn });
  if (code === 1) return made(cursor.disc(at(2), size(1)), v[4]);
  if (code === 21) return made(centred(at(3), size(1), size(2)), v[5]);
  if (code === 22) return made(rectangle([size(3), size(4), size(3) + size(1), size(4) + size(2)]), v[5]);
  if (code === 5) return made(regular(cursor, at(2), size(4), v[1]), v[5]);
  if (code === 4 && v[1] >= 2 && 2 * v[1] < v.length)
    return made(
      range(v[1] + 1).map((n) => at(2 + 2 * n)),
      v[4 + 2 * v[1]],
    );
  if (code === 2 || code === 20) {
    const aside = distance(at(2), at(4)) ? leftOf(direction(at(2), at(4))) : at(2).map(() => 0);
    return made(
      hull([at(2), at(4)].flatMap((p) => [1, -1].map((side) => along(p, aside as Point, (side * size(1)) / 2)))),
      v[6],
    );
  }
  if (code !== 7)
    return cursor.fail(
      `macro primitive ${code}${code === 6 ? ', a moiré,' : ''} is not understood. Export with plain apertures.`,
    );
  const gaps = [
    cursor.disc(at(0), size(3)),
    centred(at(0), 2 * size(2), size(4)),
    centred(at(0), size(4), 2 * size(2)),
  ];
  return {
    rings: subtract(
      [cursor.disc(at(0), size(2))].map((ring) => cursor.checked(ring)),
      gaps.map((ring) => cursor.checked(ring)),
    ),
    dark: true,
    turn: v[5] ?? 0,
  };
}

function runMacro(cursor: Cursor, body: string[], given: number[], unit: number): Ring[] {
  const variables = new Map(given.map((value, n) => [n + 1, value]));
  const evaluate = (text: string): number => {
    try {
      return parseQuantity(
        text.replaceAll('X', '*').replace(/\$(\d+)/g, (_, n) => `(${variables.get(Number(n)) ?? 0})`),
      );
    } catch (error) {
      if (error instanceof InputError) cursor.fail(`cannot work out "${text.slice(0, 40)}" in this aperture's macro.`);
      throw error;
    }
  };
  let rings: Ring[] = [];
  for (const statement of body.filter((line) => !/^0(?![\d,.])/.test(line))) {
    const [, variable, formula] = /^\$(\d+)=(.*)$/.exec(statement) ?? [];
    if (variable) {
      variables.set(Number(variable), evaluate(formula));
      continue;
    }
    const { rings: own, dark, turn } = primitive(cursor, statement.split(',').filter(Boolean).map(evaluate), unit);
    const turned = own.map((ring) => cursor.checked(ring.map(placement(undefined, turn, [0, 0]))));
    rings = dark ? unite(rings, turned) : subtract(rings, turned);
  }
  return rings;
}

/** The rings of an aperture about its origin, in metres. */
export function aperture(
  cursor: Cursor,
  template: string,
  values: number[],
  unit: number,
  macros: Map<string, string[]>,
): Ring[] {
  const body = macros.get(template);
  if (body) return runMacro(cursor, body, values, unit);
  const holeAt =
    { C: 1, R: 2, O: 2, P: 3 }[template] ??
    cursor.fail(`the aperture macro "${template.slice(0, 40)}" is not defined.`);
  if (values.length < Math.min(2, holeAt) || values.slice(0, Math.min(2, holeAt)).some((size) => size < 0))
    cursor.fail('this aperture lacks its size.');
  if (values.length > holeAt + 2)
    cursor.fail(`this aperture has ${values.length} values, and may have ${holeAt + 2}. Export it as RS-274X.`);
  const [width, height] = [unit * values[0], unit * values[1]];
  const round = Math.min(width, height);
  const shapes: Record<string, () => Ring> = {
    C: () => cursor.disc([0, 0], width),
    R: () => centred([0, 0], width, height),
    O: () =>
      cursor.track([(round - width) / 2, (round - height) / 2], [(width - round) / 2, (height - round) / 2], round),
    P: () => regular(cursor, [0, 0], width, values[1], values[2]),
  };
  const outer = width ? [cursor.checked(shapes[template]())] : [];
  if (!(values[holeAt] > 0 && width)) return outer;
  // An older form gives the two sides of a rectangular hole.
  const [across, up] = values.slice(holeAt).map((size) => unit * size);
  return subtract(outer, [cursor.checked(up > 0 ? centred([0, 0], across, up) : cursor.disc([0, 0], across))]);
}
