import { distance as editDistance } from 'fastest-levenshtein';

/** A place in a user's file. Lines and columns count from 1. */
export interface Place {
  file?: string;
  line?: number;
  column?: number;
}

/** Input that the user must change. The message names the place, the cause and the fix. */
export class InputError extends Error {
  override name = 'InputError';
  constructor(
    readonly reason: string,
    readonly place: Place = {},
  ) {
    const where = [place.file, place.line, place.line && place.column].filter(Boolean).join(':');
    super(where ? `${where}: ${reason}` : reason);
  }
}

/** Thrown from a progress callback, it ends a solve or a whole study. */
export class Cancelled extends Error {
  override name = 'Cancelled';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The sentence that follows "unknown name": the near one, or else the choices. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known];
  if (!names.length) return 'None is defined.';
  const word = name.slice(0, 60).toLowerCase();
  const scored = names.map((other) => ({ other, cost: editDistance(word, other.slice(0, 60).toLowerCase()) }));
  const best = scored.reduce((a, b) => (b.cost < a.cost ? b : a));
  if (best.cost <= Math.max(2, word.length / 3) && best.cost < word.length) return `Did you mean "${best.other}"?`;
  return `Use one of: ${names.slice(0, 20).join(', ')}.`;
}
