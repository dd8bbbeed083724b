import jsep from 'jsep';
import { InputError, messageOf, suggest } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { added, type Dimension, mismatchOf, multiplied, POWERS, type Powers, raised } from './dimensions.js';

/** A value with its dimension. Lengths are in the project's unit, all else in SI. */
export interface Quantity {
  value: number;
  /** The kinds of unit that went into it. */
  dimensions: Dimension[];
  powers: Powers;
}

export const METRES = { mm: 1e-3, um: 1e-6, mil: 25.4e-6, in: 25.4e-3 };

const UNITS = new Map(
  Object.entries({
    length: {
      ...METRES,
      µm: 1e-6,
      μm: 1e-6,
      nm: 1e-9,
      cm: 1e-2,
      m: 1,
      mils: 25.4e-6,
      inch: 25.4e-3,
      inches: 25.4e-3,
      thou: 25.4e-6,
      oz: 35e-6,
    },
    frequency: { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9, thz: 1e12 },
    resistance: { ohm: 1, ohms: 1, ω: 1, kohm: 1e3, kω: 1e3 },
    inductance: { ph: 1e-12, nh: 1e-9, uh: 1e-6, µh: 1e-6, μh: 1e-6 },
    capacitance: { ff: 1e-15, pf: 1e-12, nf: 1e-9, uf: 1e-6, µf: 1e-6, μf: 1e-6 },
  }).flatMap(([dimension, units]) =>
    Object.entries(units).map(([name, size]) => [name, { dimension: dimension as Dimension, size }] as const),
  ),
);

const DEGREE = Math.PI / 180;
const FUNCTIONS = new Map<string, (...x: number[]) => number>(
  Object.entries({
    sqrt: Math.sqrt,
    abs: Math.abs,
    min: Math.min,
    max: Math.max,
    exp: Math.exp,
    ln: Math.log,
    round: Math.round,
    sin: (x: number) => Math.sin(x * DEGREE),
    cos: (x: number) => Math.cos(x * DEGREE),
    tan: (x: number) => Math.tan(x * DEGREE),
    atan: (x: number) => Math.atan(x) / DEGREE,
  }),
);

const OPERATORS: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '**': (a, b) => a ** b,
};

const WITH_UNIT = /(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?!e[+-]?\d)\s*([a-zµμΩΩ]+)(?![\w(])/giu;

/** 1/16 in, or 1 1/2 oz: the unit belongs to the whole fraction. */
const FRACTION =
  /(?<![\w.]|[/^]\s*|\de[+-])(?:(\d+) +)?(\d+) *\/ *(\d+) *(in|inch|inches|oz|mils?|thou|[nuµμmc]?m)(?![\w(])/giu;
const asDecimal = (_: string, whole = '0', over: string, under: string, unit: string): string =>
  `$unit(${whole} + ${over} / ${under}, "${unit}")`;

function parse(text: string): jsep.Expression {
  if (text.length > LIMITS.expressionLength) {
    throw new InputError(`an expression may have ${LIMITS.expressionLength} characters. Split it into parameters.`);
  }
  if (/\d,\d/.test(text) && !text.includes('(')) throw new InputError(`"${text}" has a decimal comma. Write a point.`);
  try {
    return jsep(text.replace(FRACTION, asDecimal).replaceAll('^', '**').replace(WITH_UNIT, '$$unit($1, "$2")'));
  } catch (error) {
    throw new InputError(
      `cannot read "${text}" (${messageOf(error)}). Write a number, or an expression such as w / 2.`,
    );
  }
}

export interface Scope {
  /** Metres in the project's unit of length. */
  unit: number;
  lookup(name: string): Quantity;
  /** Doubts about the values read so far. */
  notes?: Set<string>;
}

/** Evaluates arithmetic on numbers, units and parameters. Angles are in degrees. */
export function evaluate(source: number | string, scope: Scope): Quantity {
  const dimensions = new Set<Dimension>();
  const unreadable = (): InputError =>
    new InputError(`cannot read "${source}". Use numbers, units, parameters, + - * / ^ and brackets.`);
  type Term = Pick<Quantity, 'value' | 'powers'>;
  const call = ({ callee, arguments: given }: jsep.CallExpression): Term => {
    const name = String(callee.name);
    if (name === '$unit' && given.length === 2) {
      const word = String(given[1].value);
      const unit = UNITS.get(word.toLowerCase());
      if (!unit) throw new InputError(`unknown unit "${word}". ${suggest(word, UNITS.keys())}`);
      dimensions.add(unit.dimension);
      const value = visit(given[0]).value * (unit.dimension === 'length' ? unit.size / scope.unit : unit.size);
      return { value, powers: POWERS[unit.dimension] };
    }
    const f = FUNCTIONS.get(name);
    if (!f) throw new InputError(`unknown function "${name}". ${suggest(name, FUNCTIONS.keys())}`);
    if (given.length !== 1 && name !== 'min' && name !== 'max') throw new InputError(`${name} takes one value.`);
    const terms = given.map(visit);
    const shared = terms.reduce<Powers>((all, { powers }) => added(all, powers), 'bare');
    const exponent = { sqrt: 0.5, abs: 1, min: 1, max: 1, round: 1 }[name];
    const powers = exponent ? raised(shared, exponent) : mismatchOf(shared, 'number') ? 'mixed' : 'bare';
    return { value: f(...terms.map(({ value }) => value)), powers };
  };
  const visit = (expression: jsep.Expression): Term => {
    const node = expression as jsep.CoreExpression;
    if (node.type === 'Literal' && typeof node.value === 'number') return { value: node.value, powers: 'bare' };
    if (node.type === 'CallExpression') return call(node);
    if (node.type === 'Identifier') {
      if (node.name === 'pi') return { value: Math.PI, powers: 'bare' };
      const { value, powers, dimensions: own } = scope.lookup(node.name);
      for (const dimension of own) dimensions.add(dimension);
      return { value, powers: powers === 'bare' ? 'unknown' : powers };
    }
    if (node.type === 'UnaryExpression' && '+-'.includes(node.operator)) {
      const { value, powers } = visit(node.argument);
      return { value: OPERATORS[node.operator](0, value), powers };
    }
    if (node.type !== 'BinaryExpression' || !OPERATORS[node.operator]) throw unreadable();
    const { operator } = node;
    if (operator === '**' && node.left.type === 'UnaryExpression') {
      throw new InputError(`"${source}" is ambiguous. Write -(a ^ b), or abs(a) ^ b.`);
    }
    const [a, b] = [visit(node.left), visit(node.right)];
    const value = OPERATORS[operator](a.value, b.value);
    if (operator === '**') return { value, powers: raised(a.powers, b.value) };
    if ('+-'.includes(operator)) return { value, powers: added(a.powers, b.powers) };
    return { value, powers: multiplied(a.powers, raised(b.powers, operator === '/' ? -1 : 1)) };
  };
  const { value, powers }: Term = typeof source === 'number' ? { value: source, powers: 'bare' } : visit(parse(source));
  if (!Number.isFinite(value)) throw new InputError(`"${source}" is not a finite number. Look for a division by zero.`);
  return { value, powers, dimensions: [...dimensions] };
}

/** Checks that a quantity can stand where a `wanted` is needed, and returns its value. */
export function valueAs({ value, dimensions }: Quantity, wanted: Dimension): number {
  if (dimensions.length && !dimensions.includes(wanted)) {
    throw new InputError(`this must be a ${wanted}, but its unit is one of ${dimensions[0]}. Change the unit.`);
  }
  if (!dimensions.length && value > 0) {
    if (wanted === 'frequency' && value < 1e4)
      throw new InputError(`${value} needs a unit. Write ${value} GHz or ${value} MHz.`);
    const example = { inductance: 'nH', capacitance: 'pF' }[wanted as string];
    if (example && value > 1e-3)
      throw new InputError(`${value} needs a unit. Write ${value} ${example}, for instance.`);
  }
  return value;
}

/** A value typed outside a project, such as `2442MHz` or `30 mil`. A bare length is in `unit` metres. */
export function parseQuantity(text: string | number, wanted?: Dimension | 'number', unit = METRES.mm): number {
  const lookup = (name: string): never => {
    throw new InputError(`"${name}" is not a number.`);
  };
  const quantity = evaluate(text, { unit, lookup });
  const value = wanted && wanted !== 'number' ? valueAs(quantity, wanted) : quantity.value;
  const mismatch = wanted && mismatchOf(quantity.powers, wanted);
  if (mismatch) throw new InputError(`"${text}" ${mismatch}`);
  return value;
}
