import { LIMITS } from '../../common/limits.js';
import { along, distance, type Point } from '../polygons/polygon.js';
import type { Reader } from '../project/reader.js';
import type { ViaEntry } from '../shapes/shapes.js';
import { findConductor, type Stack } from './stack.js';

export interface Via {
  name?: string;
  /** Conductor indices of its ends. */
  from: number;
  to: number;
  at: Point;
  diameter: number;
}

export const spanOf = ({ from, to }: Pick<Via, 'from' | 'to'>): [top: number, bottom: number] => [
  Math.min(from, to),
  Math.max(from, to),
];

export function readEnds(
  read: Reader,
  stack: Stack,
  entry: { from: string | number; to: string | number },
): Pick<Via, 'from' | 'to'> {
  const [from, to] = [findConductor(read.at('from'), stack, entry.from), findConductor(read.at('to'), stack, entry.to)];
  if (from === to) read.fail('a via must join two different layers. Change from or to.');
  return { from, to };
}

/** Adds a via, unless its wall would touch another's. */
export function addVia(read: Reader, vias: Via[], via: Via): void {
  if (vias.length >= LIMITS.vias)
    read.fail(`the project has more than the limit of ${LIMITS.vias} vias. Crop the board.`);
  const [top, bottom] = spanOf(via);
  for (const other of vias) {
    if (via.name !== undefined && via.name === other.name) read.fail(`two vias are named "${via.name}". Rename one.`);
    const apart = distance(other.at, via.at);
    if (apart > 0.65 * (other.diameter + via.diameter) || spanOf(other)[0] > bottom || spanOf(other)[1] < top) continue;
    const stacked =
      apart === 0 && other.diameter === via.diameter && (spanOf(other)[0] === bottom || spanOf(other)[1] === top);
    if (!stacked)
      read.fail(
        `the vias at ${read.show(other.at)} and ${read.show(via.at)} touch. Keep their centres 1.3 diameters apart.`,
      );
  }
  vias.push(via);
}

/** The project's own vias, and then those of its parts. */
export function readVias(root: Reader, stack: Stack, inParts: ViaEntry[] = []): Via[] {
  const vias: Via[] = [];
  const own = (root.project.data.vias ?? []).map((entry, i): ViaEntry => ({ read: root.at('vias', i), entry }));
  for (const { read, entry, place = (p: Point) => p } of [...own, ...inParts]) {
    const count = read.at('count').count(entry.count ?? 1, LIMITS.vias);
    if (count > 1 && !entry.step) read.fail('a row of vias needs a step. Add it, as [dx, dy].');
    const [first, step] = [read.at('at').point(entry.at), read.at('step').point(entry.step ?? [0, 0])];
    const diameter = read.at('diameter').positive(entry.diameter, 'length');
    if (diameter < 0.999e-7) read.at('diameter').fail('diameter is below the limit of 0.1 um. Check the units.');
    const common = { ...readEnds(read, stack, entry), diameter, name: entry.name?.toString() };
    for (let n = 0; n < count; n++) addVia(read, vias, { ...common, at: place(along(first, step, n)) });
  }
  return vias;
}
