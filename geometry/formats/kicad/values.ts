// The value of a resistor, an inductor or a capacitor, as people type it in a schematic.
import { rounded } from '../../../common/text.js';

/** In SI. */
export interface PartValue {
  kind: 'r' | 'l' | 'c';
  value: number;
}

const POWERS: Record<string, number> = { p: -12, n: -9, u: -6, µ: -6, μ: -6, m: -3, r: 0, e: 0, k: 3, meg: 6 };
const KINDS: Record<string, PartValue['kind']> = { f: 'c', h: 'l', ohm: 'r', ohms: 'r', ω: 'r', r: 'r' };
/** A jumper's resistance. */
const JUMPER = 0.005;

export const isUnfitted = (text: string): boolean =>
  /\b(dnp|dni|dnf|dnm|n\.?[cfmp]|n\/[acf]|no ?(fit|pop|stuff)|open)\b|do not/i.test(text);

/** 0R, 4k7, 1n, 100nF/50V, 2p2 or 3.3 nH. Without a unit, the letter of its `reference` says what it is. Nothing if unsure. */
export function parsePartValue(text: string, reference: string): PartValue | undefined {
  const match = /^\s*(\d*[.,]?\d*) ?(meg|[pnuµμmrek])?(\d*) ?(f|h|ohms?|ω|r)?(?![a-z\d])/i.exec(text);
  const [, whole = '', letter = '', fraction = '', unit = ''] = match ?? [];
  if (!/\d/.test(whole + fraction) || (fraction && /[.,]/.test(whole)) || /^0\d{3}$/.test(whole)) return undefined;
  const number = Number(`${whole.replace(',', '.')}${fraction && `.${fraction}`}`);
  const named = /^([rlc])\d/i.exec(reference)?.[1].toLowerCase() as PartValue['kind'] | undefined;
  // An inductor's R is its decimal point in microhenries, unless the part is a jumper.
  if (named === 'l' && /^r$/i.test(letter) && number) return undefined;
  const kind = KINDS[unit.toLowerCase()] ?? (/^[rek]$|meg/i.test(letter) || !number ? 'r' : named);
  // Only a resistor's value is plain without a letter or a unit, and only its M is a million.
  if (!kind || (kind !== 'r' && (!letter || !number))) return undefined;
  const power = letter === 'M' && kind === 'r' ? 6 : (POWERS[letter.toLowerCase()] ?? 0);
  return { kind, value: rounded(number * 10 ** power, 9) || JUMPER };
}

export function showPartValue({ kind, value }: PartValue): string {
  if (kind === 'r') return `${value} ohm`;
  const [prefix, size] = value >= 1e-6 ? ['u', 1e-6] : value >= 1e-9 ? ['n', 1e-9] : ['p', 1e-12];
  return `${rounded(value / size, 9)} ${prefix}${kind === 'l' ? 'H' : 'F'}`;
}
