import { least } from '../common/numbers.js';
import { decibels, type Entry, entryName, type Network, traceOf, valueAt } from './network.js';

/** A limit on one entry of S, in dB, between two frequencies. */
export interface Goal {
  entry: Entry;
  from: number;
  to: number;
  limit: number;
  /** Whether the entry must stay below the limit, or above it. */
  below: boolean;
  weight: number;
}

/** Whether a goal asks for a pass band. */
export const asksToPass = ({ entry, below }: Goal): boolean => below === (entry[0] === entry[1]);

export const goalName = ({ entry, below, limit, from, to }: Goal): string =>
  `${entryName(entry)} ${below ? '≤' : '≥'} ${limit} dB, ${[...new Set([from, to])].map((f) => Number((f / 1e9).toPrecision(6))).join(' to ')} GHz`;

/** By how many dB a goal is met at its worst; negative if it is missed. */
export function marginOf(network: Network, { entry, from, to, limit, below }: Goal): number {
  const levels = traceOf(network, entry).map(decibels);
  const inside = levels.filter((_, n) => network.frequencies[n] >= from && network.frequencies[n] <= to);
  const ends = [from, to].map((hertz) => decibels(valueAt(network, entry, hertz)));
  return least([...inside, ...ends].map((level) => (below ? limit - level : level - limit)));
}

export const marginsOf = (network: Network, goals: Goal[]): { goal: string; margin: number }[] =>
  goals.map((goal) => ({ goal: goalName(goal), margin: marginOf(network, goal) }));
