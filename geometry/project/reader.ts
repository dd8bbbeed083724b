import { InputError, suggest } from '../../common/errors.js';
import { formatHertz } from '../../common/text.js';
import { withUnit } from '../../rf/quantities/units.js';
import type { Box, Point } from '../polygons/polygon.js';
import { showPoint } from '../polygons/polygon.js';
import { type Dimension, mismatchOf } from './dimensions.js';
import { evaluate, METRES, type Quantity, type Scope, valueAs } from './expression.js';
import type { Project } from './project.js';
import type { Path } from './schema.js';

export type Value = number | string;
/** Values that replace a project's parameters. Lengths are in the project's unit. */
export type Overrides = Record<string, Value>;

const DEEPEST_CHAIN = 200;

/** Works out the values under one path of a project, in SI, and blames that place for what is wrong. */
export class Reader {
  constructor(
    readonly project: Project,
    readonly scope: Scope,
    readonly path: Path = [],
  ) {}

  static of(project: Project, overrides: Overrides = {}): Reader {
    const defined = project.data.parameters ?? {};
    for (const name of Object.keys(overrides)) checkParameter(project, name);
    const root = new Reader(project, {
      unit: METRES[project.data.units],
      notes: new Set(),
      lookup(name) {
        throw new InputError(`unknown parameter "${name}". ${suggest(name, Object.keys(defined))}`);
      },
    });
    return new Reader(project, root.at('parameters').define({ ...defined, ...overrides }).scope);
  }

  at(...steps: Path): Reader {
    return new Reader(this.project, this.scope, [...this.path, ...steps]);
  }

  fail(reason: string): never {
    throw new InputError(reason, this.project.placeOf(this.path));
  }

  /** A warning that names this place. */
  note(reason: string): void {
    this.scope.notes?.add(new InputError(reason, this.project.placeOf(this.path)).message);
  }

  /** Refuses what is surely a mistake. A version 1 file that has one must still open, so it gets a warning. */
  doubt(reason: string): void {
    if (this.project.data.version > 1) this.fail(reason);
    this.note(reason);
  }

  /** Gives this place to a complaint that has none. */
  guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof InputError && !error.place.file) this.fail(error.reason);
      throw error;
    }
  }

  /** A reader that also knows these parameters. They may use each other in any order; `given` ones win. */
  define(definitions: Record<string, Value>, given = new Map<string, Quantity>()): Reader {
    const known = new Map(given);
    const chain: string[] = [];
    const lookup = (name: string): Quantity => {
      let found = known.get(name);
      if (found) return found;
      if (!Object.hasOwn(definitions, name)) return this.scope.lookup(name);
      const here = this.at(name);
      if (chain.includes(name)) {
        here.fail(
          `circular parameters: ${[...chain.slice(chain.indexOf(name)), name].join(' → ')}. Give one a number.`,
        );
      }
      if (chain.push(name) > DEEPEST_CHAIN) here.fail(`parameters may depend on each other ${DEEPEST_CHAIN} deep.`);
      found = here.guard(() => evaluate(definitions[name], scope));
      chain.pop();
      known.set(name, found);
      return found;
    };
    const scope = { ...this.scope, lookup };
    for (const name of Object.keys(definitions)) {
      if (!/^[\p{L}_][\p{L}\d_]*$/u.test(name) || name === 'pi') {
        const fix = /^\d/.test(name)
          ? 'If it follows a decimal comma, write a point.'
          : 'Use letters, digits and _, but not pi.';
        this.at(name).fail(`"${name}" cannot name a parameter. ${fix}`);
      }
      lookup(name);
    }
    return new Reader(this.project, scope, this.path);
  }

  quantity(value: Value): Quantity {
    return this.guard(() => evaluate(value, this.scope));
  }

  number(value: Value, dimension?: Dimension): number {
    const quantity = this.quantity(value);
    const found = dimension ? this.guard(() => valueAs(quantity, dimension)) : quantity.value;
    const mismatch = mismatchOf(quantity.powers, dimension ?? 'number');
    if (mismatch) this.doubt(`"${value}" ${mismatch}`);
    return found * (dimension === 'length' ? this.scope.unit : 1);
  }

  positive(value: Value, dimension?: Dimension): number {
    const found = this.number(value, dimension);
    if (!(found > 0)) this.fail(`${this.path.at(-1)} must be above zero, and is ${this.quantity(value).value}.`);
    return found;
  }

  atLeast(lowest: number, value: Value, dimension?: Dimension): number {
    const found = this.number(value, dimension);
    if (found < lowest)
      this.fail(`${this.path.at(-1)} must be at least ${lowest}, and is ${this.quantity(value).value}.`);
    return found;
  }

  count(value: Value, most: number): number {
    const found = this.number(value);
    if (!Number.isInteger(found) || found < 1 || found > most) {
      this.fail(`${this.path.at(-1)} must be a whole number from 1 to the limit of ${most}, and is ${found}.`);
    }
    return found;
  }

  length(value: Value): number {
    const metres = this.number(value, 'length');
    if (Math.abs(metres) > 50) this.fail(`${value} is beyond the limit of 50 m. Check the units.`);
    return metres;
  }

  point([x, y]: [Value, Value]): Point {
    return [this.length(x), this.length(y)];
  }

  points(values: [Value, Value][]): Point[] {
    return values.map((p, i) => this.at(i).point(p));
  }

  box(values: [Value, Value, Value, Value]): Box {
    const [x1, y1, x2, y2] = values.map((value) => this.length(value));
    if (x1 === x2 || y1 === y2) this.fail('this rectangle has no area. Give two opposite corners: [x1, y1, x2, y2].');
    return [Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)];
  }

  /** A point as the user would write it. */
  show(p: Point): string {
    return showPoint(p, this.scope.unit);
  }
}

export function checkParameter(project: Project, name: string): void {
  const defined = Object.keys(project.data.parameters ?? {});
  if (!defined.includes(name)) {
    throw new InputError(`unknown parameter "${name}". ${suggest(name, defined)}`, project.placeOf(['parameters']));
  }
}

/** A parameter's value as its user would write it, such as 0.5 pF. Lengths and plain numbers stay numbers. */
export function showParameter(project: Project, name: string, value: number): number | string {
  const { dimensions, powers } = Reader.of(project).scope.lookup(name);
  const kind = dimensions.find((own) => own !== 'length' && !mismatchOf(powers, own));
  if (kind === 'frequency') return formatHertz(value, 12);
  if (kind === 'resistance') return `${value} ohm`;
  return kind ? withUnit(value, kind === 'inductance' ? 'H' : 'F', 12) : value;
}
