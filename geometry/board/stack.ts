import { suggest } from '../../common/errors.js';
import { range, sum } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Project } from '../project/project.js';
import type { Reader, Value } from '../project/reader.js';
import type { ProjectData } from '../project/schema.js';
import { laminateNamed } from './laminates.js';

export interface Dielectric {
  name: string;
  thickness: number;
  er: number;
  tand: number;
  /** Hertz at which er and tand hold. Without it they hold at every frequency. */
  at?: number;
}

export interface Copper {
  conductivity: number;
  thickness: number;
  roughness: number;
  /** Whether the thickness enters the fields, and not only the loss. */
  thick: boolean;
}

export interface Conductor {
  name: string;
  ground: boolean;
  /** The number of dielectrics above it. */
  level: number;
  /** Left out: perfect and thin. */
  copper?: Copper;
}

/** Both lists run from top to bottom, with free space above and below. */
export interface Stack {
  dielectrics: Dielectric[];
  conductors: Conductor[];
}

type Entry = ProjectData['stack'][number];

/** A size that carries its unit is taken at its word. */
const isBare = (read: Reader, value?: Value): boolean => value !== undefined && !read.quantity(value).dimensions.length;
const sizeInWords = (metres: number): string =>
  metres < 1e-4 ? `${rounded(1e6 * metres)} um` : `${rounded(1e3 * metres)} mm`;

function readDielectric(read: Reader, entry: Extract<Entry, { dielectric: unknown }>): Dielectric {
  const laminate = read.at('material').guard(() => (entry.material === undefined ? {} : laminateNamed(entry.material)));
  const { er, tand = 0, at } = { ...laminate, ...entry };
  const layer = {
    name: String(entry.dielectric),
    thickness: read.at('thickness').positive(entry.thickness, 'length'),
    er: read.at('er').atLeast(1, er ?? read.fail('this dielectric has no er. Add it, or name a material.')),
    tand: read.at('tand').atLeast(0, tand),
    at: at === undefined ? undefined : read.at('at').positive(at, 'frequency'),
  };
  if (layer.thickness < 1e-7 || layer.thickness > 10)
    read.at('thickness').fail('thickness must be from 0.1 um to 10 m. Check the units.');
  if (
    layer.er > 1.5 &&
    isBare(read, entry.thickness) &&
    (layer.thickness > 0.029 || (layer.thickness < 4e-6 && read.scope.unit > 1e-4))
  )
    read
      .at('thickness')
      .note(
        `"${layer.name}" is ${sizeInWords(layer.thickness)} thick. If that is not meant, give the unit, as in 30 mil.`,
      );
  if (layer.er > 1e4) read.at('er').fail('er is above the limit of 10000.');
  const mostLoss = layer.at ? 0.08 : 1;
  if (layer.tand > mostLoss)
    read.at('tand').fail(`tand is above the limit of ${mostLoss}. It is a ratio, such as 0.02.`);
  return layer;
}

function readCopper(read: Reader, entry: Exclude<Entry, { dielectric: unknown }>, notes: string[]): Copper | undefined {
  const thick = entry.thick ?? read.project.data.version > 1;
  if (entry.conductivity === undefined && entry.thickness === undefined) {
    if (entry.thick || entry.roughness !== undefined)
      read.fail('roughness and thick need real copper. Add conductivity and thickness.');
    return undefined;
  }
  const name = 'metal' in entry ? entry.metal : entry.ground;
  if (entry.conductivity === undefined)
    notes.push(`"${name}" has a thickness but no conductivity: copper's 5.8e7 S/m is assumed.`);
  if (entry.thickness === undefined) notes.push(`"${name}" has a conductivity but no thickness: 35 um is assumed.`);
  const copper = {
    conductivity: read.at('conductivity').atLeast(1e3, entry.conductivity ?? 5.8e7),
    thickness: read.at('thickness').positive(entry.thickness ?? '35 um', 'length'),
    roughness: read.at('roughness').atLeast(0, entry.roughness ?? 0, 'length'),
    // An assumed thickness is no ground for moving the answer.
    thick: thick && (entry.thick ?? entry.thickness !== undefined),
  };
  const says = `the copper of "${name}" is ${sizeInWords(copper.thickness)} thick. Give the unit that is meant, as in 35 um or 1 oz.`;
  if (copper.thickness > 5e-3) read.at('thickness').doubt(says);
  else if (
    isBare(read, entry.thickness) &&
    (copper.thickness > 4e-4 || (copper.thickness < 2e-7 && read.scope.unit > 1e-5))
  )
    read.at('thickness').note(says);
  if (copper.roughness > 5e-5 && isBare(read, entry.roughness))
    read
      .at('roughness')
      .note(`the roughness of "${name}" is ${sizeInWords(copper.roughness)}. Give the unit that is meant, as in 1 um.`);
  return copper;
}

export function readStack(root: Reader, notes: string[]): Stack {
  const stack: Stack = { dielectrics: [], conductors: [] };
  const names = new Set<string>();
  root.project.data.stack.forEach((entry, i) => {
    const read = root.at('stack', i);
    const name = String('dielectric' in entry ? entry.dielectric : 'metal' in entry ? entry.metal : entry.ground);
    if (names.has(name)) read.fail(`two layers are named "${name}". Rename one.`);
    names.add(name);
    if ('dielectric' in entry) {
      stack.dielectrics.push(readDielectric(read, entry));
      return;
    }
    const [level, above] = [stack.dielectrics.length, stack.conductors.at(-1)];
    if (above?.level === level) read.fail(`"${name}" lies directly on "${above.name}". Put a dielectric between them.`);
    stack.conductors.push({ name, ground: 'ground' in entry, level, copper: readCopper(read, entry, notes) });
  });
  return stack;
}

/** The index of the conductor that a project names. */
export function findConductor(read: Reader, stack: Stack, name: string | number): number {
  const names = stack.conductors.map((conductor) => conductor.name);
  if (names.includes(String(name))) return names.indexOf(String(name));
  const cause = stack.dielectrics.some((layer) => layer.name === String(name))
    ? `"${name}" is a dielectric`
    : `unknown layer "${name}"`;
  return read.fail(`${cause}. ${suggest(String(name), names)}`);
}

/** Metres from the top of the stack down to a level. A level that is not whole lies within a dielectric. */
export const depthOf = (stack: Stack, level: number): number =>
  sum(stack.dielectrics.slice(0, Math.ceil(level)).map(({ thickness }, i) => thickness * Math.min(1, level - i)));

/** The level at a depth within the stack. It is rounded, so that like vias share it. */
export function levelAt(stack: Stack, depth: number): number {
  const layer = stack.dielectrics.findLastIndex((_, i) => depthOf(stack, i) <= depth);
  return layer + Math.round((1e6 * (depth - depthOf(stack, layer))) / stack.dielectrics[layer].thickness) / 1e6;
}

/** The same stack with its dielectrics cut at some levels, and the whole level that each old one becomes. */
export function cutAt(stack: Stack, levels: number[]): { stack: Stack; levelOf(level: number): number } {
  const all = [...new Set([...range(stack.dielectrics.length + 1), ...levels])].sort((a, b) => a - b);
  const levelOf = (level: number): number => all.indexOf(level);
  const dielectrics = all.slice(1).map((bottom, n) => {
    const layer = stack.dielectrics[Math.floor(all[n])];
    return { ...layer, thickness: layer.thickness * (bottom - all[n]) };
  });
  const conductors = stack.conductors.map((own) => ({ ...own, level: levelOf(own.level) }));
  return { stack: { dielectrics, conductors }, levelOf };
}

export const separation = (stack: Stack, a: number, b: number): number =>
  Math.abs(depthOf(stack, a) - depthOf(stack, b));

/** Whether a ground lies strictly between two levels. */
export const screened = (stack: Stack, a: number, b: number): boolean =>
  stack.conductors.some(({ ground, level }) => ground && (level - a) * (level - b) < 0);

/** Distances from a level to the nearest other ground above and below; Infinity where there is none. */
export function groundDistances(stack: Stack, level: number): [above: number, below: number] {
  const grounds = stack.conductors.filter(({ ground }) => ground);
  const [above, below] = [grounds.findLast((g) => g.level < level), grounds.find((g) => g.level > level)];
  return [
    above ? separation(stack, level, above.level) : Infinity,
    below ? separation(stack, level, below.level) : Infinity,
  ];
}

/** The highest permittivity that waves on a level can reach. */
export const densest = (stack: Stack, level: number): number =>
  Math.max(1, ...stack.dielectrics.filter((_, i) => !screened(stack, level, i + 0.5)).map(({ er }) => er));

/** A file that says `thick` on any layer knows of it. */
export function thinUnsaid({ data }: Project): number[] {
  const layers = data.stack.filter((entry) => !('dielectric' in entry)) as Exclude<Entry, { dielectric: unknown }>[];
  if (data.version > 1 || layers.some(({ thick }) => thick !== undefined)) return [];
  return layers.flatMap(({ thickness }, c) => (thickness === undefined ? [] : c));
}
