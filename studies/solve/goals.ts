import { InputError } from '../../common/errors.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { type Overrides, Reader } from '../../geometry/project/reader.js';
import type { Goal } from '../../rf/goals.js';
import { parseTrace, type Trace } from '../../rf/quantities/quantity.js';
import { parseMeasure, shownAs, type Unit } from '../../rf/quantities/units.js';

function readTrace(read: Reader, text: string, ports: number): Trace {
  try {
    return parseTrace(text, ports);
  } catch (error) {
    if (error instanceof InputError) read.fail(error.reason);
    throw error;
  }
}

function readLimit(read: Reader, given: number | string, unit: Unit): number {
  const measure = parseMeasure(String(given));
  if (measure && unit && measure.unit !== unit)
    read.fail(`this limit must be in ${unit}, not in ${measure.unit}. Change its unit.`);
  if (measure) return measure.value;
  if (unit === 'dB') return read.number(String(given).replace(/\s*db$/i, ''));
  const { value } = read.quantity(given);
  if (['s', 'H', 'F'].includes(unit) && Math.abs(value) > 1e-3)
    read.fail(`${value} needs a unit. Write ${value} ${shownAs(unit)[0]}, for instance.`);
  return value;
}

/** The change of an expression that counts as 1 dB: a degree, or a twentieth of its limit, but no more than half of its window. */
function scaleOf(unit: Unit, limits: number[]): number {
  const plain = unit === 'dB' || unit === '°' ? 1 : Math.max(...limits.map(Math.abs)) / 20 || shownAs(unit)[1];
  return Math.min(plain, Math.abs(limits[1] - limits[0]) / 2 || plain);
}

/** The goals that the sweep covers. The others go in the layout's notes or, if `all` are needed, are refused. */
export function goalsOf(project: Project, layout: Layout, set?: Overrides, all = false): Goal[] {
  const root = Reader.of(project, set);
  return (project.data.goals ?? []).flatMap((goal, i) => {
    const read = root.at('goals', i);
    if ([goal.s, goal.value, goal.mode].filter((own) => own !== undefined).length !== 1)
      read.fail('a goal needs one of "s", "value" and "mode". Give exactly one.');
    if (goal.mode !== undefined) {
      if (all) read.fail('only plain "tune" takes a goal on a mode. Use that, or remove this goal.');
      layout.notes.push(`goal ${i + 1} is on a mode, and only "tune" checks it.`);
      return [];
    }
    const { frequencies, ports, lumped } = layout;
    if (goal.s && [...goal.s.slice(1)].some((port) => !ports[Number(port) - 1]))
      read.at('s').fail(`there is no ${goal.s}: the project has ${ports.length} ports.`);
    const { text, unit, level, entries } = readTrace(read.at('value'), goal.value ?? goal.s ?? '', ports.length);
    const [from, to] = (['from', 'to'] as const).map((key) => read.at(key).atLeast(0, goal[key], 'frequency'));
    if (to < from) read.fail('this goal runs backward. Swap from and to.');
    const outside = from < frequencies[0] * (1 - 1e-9) || to > frequencies[frequencies.length - 1] * (1 + 1e-9);
    if (outside && all) read.fail('this goal reaches outside the sweep. Widen the sweep.');
    if (outside) {
      layout.notes.push(`goal ${i + 1} reaches outside the sweep, and is not checked.`);
      return [];
    }
    const keys = (['below', 'above'] as const).filter((key) => goal[key] !== undefined);
    if (!keys.length) read.fail(`a goal needs below or above${unit && `, in ${shownAs(unit)[0]}`}.`);
    const limits = keys.map((key) => readLimit(read.at(key), goal[key] as number | string, unit));
    if (!level && limits[0] < limits[1]) read.fail('nothing is both below and above these limits. Swap them.');
    const weight = read.at('weight').positive(goal.weight ?? 1);
    const value = level ? undefined : { text, unit, scale: scaleOf(unit, limits) };
    return keys.map((key, n): Goal => {
      const limit = limits[n];
      if (level && limit > 0 && !lumped.some(({ data }) => data))
        read.at(key).fail(`a passive circuit stays under 0 dB. For a loss of ${limit} dB, write ${-limit}.`);
      return { entry: entries[0] ?? [0, 0], from, to, limit, below: key === 'below', weight, ...(value && { value }) };
    });
  });
}
