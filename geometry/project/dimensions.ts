// Dimensional analysis for expressions in which a bare number may be a length.

export type Dimension = 'length' | 'frequency' | 'resistance' | 'inductance' | 'capacitance';

/**
 * The powers of length, time and resistance. "Bare" is a number without a unit, which takes the dimension of what it is
 * added to. "Unknown" holds a bare parameter as a factor, which may be a length or not. "Mixed" is a sum of unlike things.
 */
export type Powers = number[] | 'bare' | 'unknown' | 'mixed';

export const POWERS: Record<Dimension | 'number', number[]> = {
  number: [0, 0, 0],
  length: [1, 0, 0],
  frequency: [0, -1, 0],
  resistance: [0, 0, 1],
  inductance: [0, 1, 1],
  capacitance: [0, 1, -1],
};

const alike = (a: number[], b: number[]): boolean => a.every((power, n) => Math.abs(power - b[n]) < 1e-9);

export const raised = (powers: Powers, exponent: number): Powers =>
  typeof powers === 'string' ? powers : powers.map((power) => power * exponent);

export function multiplied(a: Powers, b: Powers): Powers {
  if (typeof a !== 'string' && typeof b !== 'string') return a.map((power, n) => power + b[n]);
  return (['mixed', 'unknown'] as const).find((kind) => a === kind || b === kind) ?? (a === 'bare' ? b : a);
}

export function added(a: Powers, b: Powers): Powers {
  if (typeof a !== 'string' && typeof b !== 'string') return alike(a, b) ? a : 'mixed';
  if (a === 'mixed' || b === 'mixed') return 'mixed';
  return typeof a !== 'string' || b === 'bare' ? a : b;
}

/** What is wrong with a quantity that stands where a `wanted` is needed, and the fix. */
export function mismatchOf(powers: Powers, wanted: keyof typeof POWERS): string | undefined {
  if (powers === 'mixed') return 'adds or compares values of unlike units. Give them units of one kind.';
  // A ratio is as good as a bare number.
  if (typeof powers === 'string' || alike(powers, POWERS[wanted]) || alike(powers, POWERS.number)) return undefined;
  const found = Object.entries(POWERS).find(([, own]) => alike(own, powers))?.[0] ?? 'product or quotient of units';
  return wanted === 'number'
    ? `is a ${found}, and must be a plain number. Remove the unit, or divide by one.`
    : `is a ${found}, and must be a ${wanted}. Leave the unit on one factor only.`;
}
