import jsep from 'jsep';
import { InputError, messageOf, suggest } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';

export type Dimension = 'length' | 'frequency' | 'resistance' | 'inductance' | 'capacitance';

/** A value with the kinds of unit that went into it. Lengths are in the project's unit, all else in SI. */
export interface Quantity {
  value: number;
  dimensions: Dimension[];
}

export const METRES = { mm: 1e-3, um: 1e-6, mil: 25.4e-6, in: 25.4e-3 };

const UNITS = new Map(
  Object.entries({
    length: { ...METRES, µm: 1e-6, μm: 1e-6, nm: 1e-9, cm: 1e-2, m: 1, mils: 25.4e-6, inch: 25.4e-3 },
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

function parse(text: string): jsep.Expression {
  if (text.length > LIMITS.expressionLength) {
    throw new InputError(`an expression may have ${LIMITS.expressionLength} characters. Split it into parameters.`);
  }
  if (/\d,\d/.test(text) && !text.includes('(')) throw new InputError(`"${text}" has a decimal comma. Write a point.`);
  try {
    return jsep(text.replaceAll('^', '**').replace(WITH_UNIT, '$$unit($1, "$2")'));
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
}

/** Evaluates arithmetic on numbers, units and parameters. Angles are in degrees. */
export function evaluate(source: number | string, scope: Scope): Quantity {
  const dimensions = new Set<Dimension>();
  const unreadable = (): InputError =>
    new InputError(`cannot read "${source}". Use numbers, units, parameters, + - * / ^ and brackets.`);
  const call = ({ callee, arguments: given }: jsep.CallExpression): number => {
    const name = String(callee.name);
    if (name === '$unit' && given.length === 2) {
      const word = String(given[1].value);
      const unit = UNITS.get(word.toLowerCase());
      if (!unit) throw new InputError(`unknown unit "${word}". ${suggest(word, UNITS.keys())}`);
      dimensions.add(unit.dimension);
      return visit(given[0]) * (unit.dimension === 'length' ? unit.size / scope.unit : unit.size);
    }
    const f = FUNCTIONS.get(name);
    if (!f) throw new InputError(`unknown function "${name}". ${suggest(name, FUNCTIONS.keys())}`);
    if (given.length !== 1 && name !== 'min' && name !== 'max') throw new InputError(`${name} takes one value.`);
    return f(...given.map(visit));
  };
  const visit = (expression: jsep.Expression): number => {
    const node = expression as jsep.CoreExpression;
    if (node.type === 'Literal' && typeof node.value === 'number') return node.value;
    if (node.type === 'CallExpression') return call(node);
    if (node.type === 'Identifier') {
      if (node.name === 'pi') return Math.PI;
      const found = scope.lookup(node.name);
      for (const dimension of found.dimensions) dimensions.add(dimension);
      return found.value;
    }
    if (node.type === 'UnaryExpression' && '+-'.includes(node.operator)) {
      return OPERATORS[node.operator](0, visit(node.argument));
    }
    if (node.type !== 'BinaryExpression' || !OPERATORS[node.operator]) throw unreadable();
    if (node.operator === '**' && node.left.type === 'UnaryExpression') {
      throw new InputError(`"${source}" is ambiguous. Write -(a ^ b), or abs(a) ^ b.`);
    }
    return OPERATORS[node.operator](visit(node.left), visit(node.right));
  };
  const value = typeof source === 'number' ? source : visit(parse(source));
  if (!Number.isFinite(value)) throw new InputError(`"${source}" is not a finite number. Look for a division by zero.`);
  return { value, dimensions: [...dimensions] };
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
export function parseQuantity(text: string | number, wanted?: Dimension, unit = METRES.mm): number {
  const lookup = (name: string): never => {
    throw new InputError(`"${name}" is not a number.`);
  };
  const quantity = evaluate(text, { unit, lookup });
  return wanted ? valueAs(quantity, wanted) : quantity.value;
}
