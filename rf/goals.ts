import { least } from '../common/numbers.js';
import { decibels, type Entry, entryName, interpolate, type Network, traceOf, valueAt } from './network.js';
import { parseTrace } from './quantities/quantity.js';
import { shownAs, type Unit, withUnit } from './quantities/units.js';

/** A limit between two frequencies: on one entry of S in dB, or else on an expression. */
export interface Goal {
  entry: Entry;
  /** The expression, with its unit, and the change of it that counts as much as 1 dB does. */
  value?: { text: string; unit: Unit; scale: number };
  from: number;
  to: number;
  limit: number;
  /** Whether the entry must stay below the limit, or above it. */
  below: boolean;
  weight: number;
}

/** A margin is in dB, unless it has a unit. */
export interface Margin {
  goal: string;
  margin: number;
  unit?: Unit | 'MHz';
}

/** Whether a goal asks for a pass band. */
export const asksToPass = ({ entry, below, value }: Goal): boolean => !value && below === (entry[0] === entry[1]);

export const goalName = ({ entry, value, below, limit, from, to }: Goal): string =>
  `${value?.text ?? entryName(entry)} ${below ? '≤' : '≥'} ${value ? withUnit(limit, value.unit) : `${limit} dB`}, ${[...new Set([from, to])].map((f) => Number((f / 1e9).toPrecision(6))).join(' to ')} GHz`;

/** What a goal limits, at each of a network's points. */
export const levelsOf = (network: Network, { entry, value }: Goal): number[] =>
  value ? parseTrace(value.text, network.impedances.length).on(network) : traceOf(network, entry).map(decibels);

/** By how much a goal is met at its worst; negative if it is missed. Where an expression has no value, as L at 0 Hz, it is not judged. */
export function marginOf(network: Network, goal: Goal): number {
  const [{ entry, value, from, to, limit, below }, { frequencies }] = [goal, network];
  const levels = levelsOf(network, goal);
  const inside = levels.filter((_, n) => frequencies[n] >= from && frequencies[n] <= to);
  const ends = [from, to].map((hertz) => {
    if (!value) return decibels(valueAt(network, entry, hertz));
    // A phase that wraps between two points has no values in between.
    const next = Math.max(
      1,
      frequencies.findIndex((own) => own >= hertz),
    );
    const wraps = value.unit === '°' && Math.abs(levels[next] - levels[next - 1]) > 180;
    return wraps ? levels[next] : interpolate(frequencies, levels, hertz);
  });
  // A phase that wraps in the range has passed through both of its extremes.
  const wrapped = value?.unit === '°' && inside.some((level, n) => Math.abs(level - inside[n - 1]) > 180);
  const extremes = wrapped && /^phase\([^()]*\)$/i.test(value.text) ? [-180, 180] : [];
  const judged = [...inside, ...ends, ...extremes].filter((level) => !Number.isNaN(level));
  return judged.length ? least(judged.map((level) => (below ? limit - level : level - limit))) : -Infinity;
}

/** The same, with an expression's counted in its scale, so that goals of any unit compare. */
export const scaledMarginOf = (network: Network, goal: Goal): number =>
  marginOf(network, goal) / (goal.value?.scale ?? 1);

export const marginsOf = (network: Network, goals: Goal[]): Margin[] =>
  goals.map((goal) => ({
    goal: goalName(goal),
    margin: marginOf(network, goal),
    ...(goal.value && { unit: goal.value.unit }),
  }));

/** A margin's size, and its error if it has one, with their unit. */
export function showMargin({ margin, unit = 'dB', error }: Omit<Margin, 'goal'> & { error?: number | null }): string {
  const [name, size] = unit === 'MHz' ? [unit, 1] : shownAs(unit);
  const show = (value: number): string => (value / size).toFixed(['dB', '°', 'MHz'].includes(unit) ? 2 : 3);
  const doubt = error === undefined ? '' : ` ± ${error === null ? '?' : show(error)}`;
  return `${show(Math.abs(margin))}${doubt}${name && unit !== '°' ? ' ' : ''}${name}`;
}
