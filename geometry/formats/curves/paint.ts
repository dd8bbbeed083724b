import { subtract, unite } from '../../polygons/booleans.js';
import type { Ring } from '../../polygons/polygon.js';

/** Areas in the order that they are painted. A clear one erases what came before. */
export interface Paint {
  rings: Ring[];
  dark: boolean;
}

/** What is left dark. Halves are painted apart and then laid over each other, so the time goes as n·log n. */
export function flatten(paints: Paint[]): Ring[] {
  const runs: Paint[] = [];
  for (const { rings, dark } of paints) {
    if (runs.at(-1)?.dark !== dark) runs.push({ rings: [], dark });
    for (const ring of rings) runs[runs.length - 1].rings.push(ring);
  }
  const image = (from: number, to: number): Ring[] => {
    if (to - from === 1) return runs[from].dark ? unite(runs[from].rings) : [];
    const middle = (from + to) >> 1;
    const erased = runs.slice(middle, to).flatMap(({ rings, dark }) => (dark ? [] : rings));
    return unite(subtract(image(from, middle), erased), image(middle, to));
  };
  return runs.length ? image(0, runs.length) : [];
}
