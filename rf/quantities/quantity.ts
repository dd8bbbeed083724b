// Expressions over a result, such as phase(S21 / S31). One serves as a goal, a trace, a column and a figure.
import jsep from 'jsep';
import { type Complex, complex } from '../../common/complex.js';
import { InputError, messageOf, suggest } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { Matrix } from '../../common/matrix.js';
import { range } from '../../common/numbers.js';
import { formatCsv } from '../../common/text.js';
import { type Detailed, detailOf } from '../detail.js';
import { type PortPair, toMixedMode } from '../mixed-mode.js';
import { decibels, degrees, type Entry, entriesOf, groupDelay, type Network, toMatrix } from '../network.js';
import { MEASURE, parseMeasure, type Unit } from './units.js';

export interface Trace {
  text: string;
  unit: Unit;
  /** The entries of S that it depends on. */
  entries: Entry[];
  /** Whether its value at one frequency needs the neighbours too. */
  sloped: boolean;
  /** If it is the level of one entry and no more. */
  level?: Entry;
  /** In SI, at each of a network's points. */
  on(network: Network): number[];
}

interface Term {
  unit: Unit;
  real: boolean;
  on(network: Network): Complex[];
}

const PARTS: Record<string, [of: (z: Complex) => number, unit?: Unit]> = {
  db: [decibels, 'dB'],
  mag: [(z) => z.abs()],
  abs: [(z) => z.abs()],
  phase: [degrees, '°'],
  re: [(z) => z.re],
  im: [(z) => z.im],
  vswr: [(z) => (1 + z.abs()) / (1 - z.abs()), ''],
};

/** Of the impedance that a port sees with the others shorted, as a resistance and a reactance in series. */
const OF_PORT: Record<string, [of: (z: Complex, omega: number) => number, unit: Unit]> = {
  l: [(z, omega) => z.im / omega, 'H'],
  c: [(z, omega) => -1 / (omega * z.im), 'F'],
  q: [(z) => Math.abs(z.im) / z.re, ''],
};

const OPERATORS: Record<string, (a: Complex, b: Complex) => Complex> = {
  '+': (a, b) => a.add(b),
  '-': (a, b) => a.sub(b),
  '*': (a, b) => a.mul(b),
  '/': (a, b) => a.div(b),
  '**': (a, b) => (a.abs() ? a.log().mul(b).exp() : a),
};

/** Z = √Z0·(1 − S)⁻¹·(1 + S)·√Z0, and Y is its dual. */
function immittances({ s, impedances }: Network, kind: 'y' | 'z'): Matrix[] {
  const [one, sign] = [Matrix.identity(impedances.length), kind === 'z' ? 1 : -1];
  const roots = Matrix.diagonal(impedances.map((ohms) => complex(ohms ** (sign / 2))));
  return s.map((rows) => {
    const own = toMatrix(rows).scale(complex(sign));
    return roots.mul(one.sub(own).solve(one.add(own))).mul(roots);
  });
}

class Compiler {
  readonly entries = new Map<string, Entry>();
  sloped = false;

  constructor(
    private readonly text: string,
    private readonly ports: number,
    private readonly pairs: PortPair[],
  ) {}

  fail(reason: string): never {
    throw new InputError(`in "${this.text}", ${reason}`);
  }

  /** S21, Y11 or Sdd21. Ports and pairs count from 1. */
  private entry(name: string, numbers: number[]): Term {
    const [kind, ...modes] = name.toLowerCase();
    const most = modes.length ? this.pairs.length : this.ports;
    if (numbers.length !== 2 || !numbers.every((n) => range(1, most + 1).includes(n)))
      this.fail(
        `there is no ${name}${numbers.join(',')}: the result has ${most} ${modes.length ? 'pair' : 'port'}${most === 1 ? '' : 's'}.`,
      );
    const [to, from] = numbers.map((n, side) => n - 1 + (modes[side] === 'c' ? this.pairs.length : 0));
    for (const used of name.toLowerCase() === 's' ? [[to, from] as Entry] : entriesOf(this.ports))
      this.entries.set(`${used}`, used);
    const on = (given: Network): Complex[] => {
      const network = modes.length ? toMixedMode(given, this.pairs).network : given;
      if (kind === 'y' || kind === 'z') return immittances(network, kind).map((own) => own.get(to, from));
      return network.s.map((rows) => complex(rows[to][from].re, rows[to][from].im));
    };
    return { unit: kind === 'z' ? 'Ω' : kind === 'y' ? 'S' : '', real: false, on };
  }

  /** A name with the numbers of its ports, or nothing if it is no such name. */
  private indexed(name: string, numbers: number[]): Term | undefined {
    if (/^[syz]([dc]{2})?$/i.test(name)) return this.entry(name, numbers);
    if (!Object.hasOwn(OF_PORT, name.toLowerCase())) return undefined;
    if (numbers.length !== 1 || !range(1, this.ports + 1).includes(numbers[0]))
      this.fail(`${name} needs one port, from 1 to ${this.ports}. Write ${name}1, for instance.`);
    const [[of, unit], admittance] = [OF_PORT[name.toLowerCase()], this.entry('Y', [numbers[0], numbers[0]])];
    const on = (network: Network): Complex[] =>
      admittance.on(network).map((y, n) => complex(of(y.inv(), 2 * Math.PI * network.frequencies[n])));
    return { unit, real: true, on };
  }

  private named(word: string): Term {
    if (word === 'f')
      return { unit: 'Hz', real: true, on: ({ frequencies }) => frequencies.map((hertz) => complex(hertz)) };
    if (word === 'pi') return constant(Math.PI, '');
    const [, name = '', digits = ''] = /^([a-z]+)(\d+(?:_\d+)?)$/i.exec(word) ?? [];
    const numbers = digits.includes('_') ? digits.split('_') : /^[lcq]$/i.test(name) ? [digits] : [...digits];
    return (
      this.indexed(name, numbers.map(Number)) ??
      this.fail(`"${word}" is unknown. Use f, or names such as S21, S(10,2), Y11, Z21, Sdd21, L1, C1 and Q1.`)
    );
  }

  private called({ callee, arguments: given }: jsep.CallExpression): Term {
    const [name, lower] = [String(callee.name), String(callee.name).toLowerCase()];
    const measure = name === '$' && parseMeasure(String(given[0]?.value));
    if (measure) return constant(measure.value, measure.unit);
    const indexed = this.indexed(
      name,
      given.map(({ value }) => Number(value)),
    );
    if (indexed) return indexed;
    if (lower !== 'delay' && !Object.hasOwn(PARTS, lower))
      this.fail(`"${name}" is no function. ${suggest(lower, [...Object.keys(PARTS), 'delay'])}`);
    if (given.length !== 1) this.fail(`${name} takes one value.`);
    const inner = this.term(given[0]);
    if (lower === 'delay') {
      if (inner.real) this.fail('a delay is the slope of a phase, so it needs a complex value. Write delay(S21).');
      this.sloped = true;
      const on = (network: Network): Complex[] => {
        if (network.frequencies.length < 2) this.fail('a delay needs a range of frequencies. Widen the sweep.');
        return groupDelay(network.frequencies, inner.on(network)).map((seconds) => complex(seconds));
      };
      return { unit: 's', real: true, on };
    }
    const [of, unit = inner.unit] = PARTS[lower];
    return { unit, real: true, on: (network) => inner.on(network).map((z) => complex(of(z))) };
  }

  term(expression: jsep.Expression): Term {
    const node = expression as jsep.CoreExpression;
    if (node.type === 'Literal' && typeof node.value === 'number') return constant(node.value, '');
    if (node.type === 'Identifier') return this.named(node.name);
    if (node.type === 'CallExpression') return this.called(node);
    if (node.type === 'UnaryExpression' && '+-'.includes(node.operator)) {
      const inner = this.term(node.argument);
      return { ...inner, on: (network) => inner.on(network).map((z) => z.scale(node.operator === '-' ? -1 : 1)) };
    }
    if (node.type !== 'BinaryExpression' || !OPERATORS[node.operator])
      return this.fail('use only + - * / ^ and brackets.');
    const { operator } = node;
    if (operator === '**' && node.left.type === 'UnaryExpression') this.fail('the power is ambiguous. Write -(a ^ b).');
    const [a, b] = [this.term(node.left), this.term(node.right)];
    const added = '+-'.includes(operator);
    if (added && a.unit && b.unit && a.unit !== b.unit) this.fail(`${a.unit} and ${b.unit} cannot be added.`);
    const kept = added || (operator !== '**' && !b.unit) || (operator === '*' && !a.unit);
    const on = (network: Network): Complex[] => {
      const right = b.on(network);
      return a.on(network).map((z, n) => OPERATORS[operator](z, right[n]));
    };
    return { unit: kept ? a.unit || b.unit : '', real: a.real && b.real, on };
  }
}

const constant = (value: number, unit: Unit): Term => ({
  unit,
  real: true,
  on: ({ s }) => s.map(() => complex(value)),
});

const ONE_ENTRY = /^\s*s([dc]{2})?(\d+(_\d+)?|\([\d\s,]*\))\s*$/i;

/** A bare entry of S stands for its level in dB. Mixed modes pair ports 1 with 2, 3 with 4 and so on, unless `pairs` says. */
export function parseTrace(given: string, ports: number, pairs?: PortPair[]): Trace {
  const text = ONE_ENTRY.test(given) ? `db(${given.trim()})` : given.trim();
  const compiler = new Compiler(text, ports, pairs ?? range(ports >> 1).map((n) => [2 * n, 2 * n + 1]));
  if (text.length > LIMITS.expressionLength)
    throw new InputError(`an expression may have ${LIMITS.expressionLength} characters. Shorten it.`);
  let tree: jsep.Expression;
  try {
    tree = jsep(text.replaceAll('^', '**').replace(MEASURE, '$$("$&")'));
  } catch (error) {
    throw new InputError(`cannot read "${text}" (${messageOf(error)}). Write an expression such as db(S21).`);
  }
  const { unit, real, on } = compiler.term(tree);
  if (!real) compiler.fail('the value is complex. Put it in db, mag, phase, re or im.');
  const entries = [...compiler.entries.values()];
  const level = /^db\(\s*s[\d_(),\s]+\)$/i.test(text) ? entries[0] : undefined;
  return { text, unit, entries, level, sloped: compiler.sloped, on: (network) => on(network).map(({ re }) => re) };
}

/** Several, with commas between them. A comma inside brackets belongs to its expression. */
export function parseTraces(list: string, ports: number, pairs?: PortPair[]): Trace[] {
  const texts = [''];
  let depth = 0;
  for (const letter of list) {
    depth += +(letter === '(') - +(letter === ')');
    if (letter === ',' && !depth) texts.push('');
    else texts[texts.length - 1] += letter;
  }
  return texts.map((text) => parseTrace(text, ports, pairs));
}

/** At a sweep's own points. A slope is taken between the solver's, which are always near enough. */
export function valuesAtPoints(result: Detailed, { on }: Trace): number[] {
  const detail = detailOf(result);
  const values = new Map(on(detail).map((value, n) => [detail.frequencies[n], value]));
  return result.network.frequencies.map((hertz) => values.get(hertz) as number);
}

export function tracesCsv(result: Detailed, traces: Trace[]): string {
  const columns = traces.map((trace) => valuesAtPoints(result, trace));
  return formatCsv([
    ['frequency Hz', ...traces.map(({ text }) => text)],
    ...result.network.frequencies.map((hertz, n) => [hertz, ...columns.map((column) => column[n])]),
  ]);
}
