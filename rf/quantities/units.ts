// The units of what is read from a result. Values are in SI, and are shown in the size that an RF engineer expects.
import { rounded } from '../../common/text.js';

export type Unit = '' | 'dB' | '°' | 's' | 'Ω' | 'S' | 'H' | 'F' | 'Hz';

const SHOWN: Partial<Record<Unit, [string, number]>> = {
  s: ['ns', 1e-9],
  S: ['mS', 1e-3],
  H: ['nH', 1e-9],
  F: ['pF', 1e-12],
  Hz: ['GHz', 1e9],
};

/** The unit in which a quantity is shown, and its size in SI. */
export const shownAs = (unit: Unit): [name: string, size: number] => SHOWN[unit] ?? [unit, 1];

export function withUnit(value: number, unit: Unit, digits = 6): string {
  const [name, size] = shownAs(unit);
  return `${rounded(value / size, digits)}${name && unit !== '°' ? ' ' : ''}${name}`;
}

const PREFIXES: Record<string, number> = { f: -15, p: -12, n: -9, u: -6, µ: -6, μ: -6, m: -3, k: 3, M: 6, G: 9, T: 12 };
const NAMES: Record<string, Unit> = {
  s: 's',
  S: 'S',
  H: 'H',
  F: 'F',
  Hz: 'Hz',
  ohm: 'Ω',
  ohms: 'Ω',
  Ω: 'Ω',
  dB: 'dB',
  db: 'dB',
  deg: '°',
  '°': '°',
};

/** A number with a unit, as in 60ps or 2.2 nH. */
export const MEASURE = new RegExp(
  `(?<![\\w.])((?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][+-]?\\d+)?)\\s*([${Object.keys(PREFIXES).join('')}]?)(${Object.keys(NAMES).join('|')})(?![\\w(])`,
  'g',
);

/** Nothing unless the whole text is one. */
export function parseMeasure(text: string): { value: number; unit: Unit } | undefined {
  const [, sign, digits, prefix, name] = new RegExp(`^\\s*([+-]?)${MEASURE.source}\\s*$`).exec(text) ?? [];
  return name
    ? { value: rounded(Number(sign + digits) * 10 ** (PREFIXES[prefix] ?? 0), 15), unit: NAMES[name] }
    : undefined;
}
