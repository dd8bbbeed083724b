import { minIndex, range } from 'd3-array';

export { range };

export const LIGHT_SPEED = 299_792_458;
export const MU0 = 1.25663706212e-6;
export const ETA0 = MU0 * LIGHT_SPEED;

/** Free-space wavenumber, rad/m. */
export const wavenumber = (hertz: number): number => (2 * Math.PI * hertz) / LIGHT_SPEED;
export const hertzOf = (k: number): number => (k * LIGHT_SPEED) / (2 * Math.PI);

export const clamp = (x: number, low: number, high: number): number => Math.min(high, Math.max(low, x));
/** Up to a whole power of `base`. */
export const roundUp = (size: number, base: number): number => base ** Math.ceil(Math.log(size) / Math.log(base));
export const linspace = (first: number, last: number, count: number): number[] =>
  range(count).map((i) => (count === 1 ? first : first + ((last - first) * i) / (count - 1)));

// d3's sum, min and max skip NaN, which would hide a failed solve from the checks that follow it.
export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function least(values: Iterable<number>): number {
  let best = Infinity;
  for (const value of values) best = Math.min(best, value);
  return best;
}

export function greatest(values: Iterable<number>): number {
  let best = -Infinity;
  for (const value of values) best = Math.max(best, value);
  return best;
}

/** The item of lowest cost; the first on a tie. */
export const minBy = <T>(items: readonly T[], cost: (item: T) => number): T => items[minIndex(items, cost)] ?? items[0];

/** Uniform numbers in [0, 1), repeatable from a seed (a counter through MurmurHash3's finaliser). */
export function seededRandom(seed: number): () => number {
  let counter = seed | 0;
  return () => {
    counter = (counter + 0x9e3779b9) | 0;
    let x = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return ((x ^ (x >>> 16)) >>> 0) / 2 ** 32;
  };
}

export interface Rule {
  x: number[];
  w: number[];
}

const rules = new Map<number, Rule>();

/** Gauss–Legendre nodes and weights on [0, 1]. */
export function gauss(n: number): Rule {
  let rule = rules.get(n);
  if (rule) return rule;
  rule = { x: [], w: [] };
  for (let i = 0; i < n; i++) {
    let [x, slope] = [-Math.cos((Math.PI * (i + 0.75)) / (n + 0.5)), 1];
    for (let step = 0; step < 8; step++) {
      let [p, before] = [x, 1];
      for (let j = 2; j <= n; j++) [p, before] = [((2 * j - 1) * x * p - (j - 1) * before) / j, p];
      slope = (n * (x * p - before)) / (x * x - 1);
      x -= p / slope;
    }
    rule.x.push((x + 1) / 2);
    rule.w.push(1 / ((1 - x * x) * slope * slope));
  }
  rules.set(n, rule);
  return rule;
}

/** Chebyshev nodes of the first kind, rising. */
export const chebyshevNodes = (low: number, high: number, n: number): number[] =>
  range(n).map((i) => (low + high) / 2 - ((high - low) / 2) * Math.cos((Math.PI * (i + 0.5)) / n));

/** Weights that interpolate values given at `nodes` to `x`. */
export function lagrange(nodes: readonly number[], x: number): number[] {
  const weights = [];
  for (let i = 0; i < nodes.length; i++) {
    let weight = 1;
    for (let j = 0; j < nodes.length; j++) if (j !== i) weight *= (x - nodes[j]) / (nodes[i] - nodes[j]);
    weights.push(weight);
  }
  return weights;
}

/** The root of a function that changes sign between `low` and `high`. */
export function bisect(f: (x: number) => number, low: number, high: number): number {
  const rising = f(low) < f(high);
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    if (f(middle) < 0 === rising) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** Where the parabola through three points turns. */
export function vertexOf([x0, x1, x2]: number[], [y0, y1, y2]: number[]): number {
  const [before, after] = [(y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)];
  return (x0 + x1) / 2 + ((x2 - x0) / 2) * (before / (before - after));
}

/** Inner points of [from, to] that cut it into cells of the local size. */
export function subdivide(from: number, to: number, size: (t: number) => number): number[] {
  const [marks, counts] = [[from], [0]];
  for (let t = from, count = 0; t < to; ) {
    const step = Math.min(size(t) / 4, to - t);
    count += step / size(t + step / 2);
    t = step === to - t ? to : t + step;
    marks.push(t);
    counts.push(count);
  }
  const total = counts.at(-1) as number;
  const cells = Math.max(1, Math.ceil(total - 0.27));
  const inner = [];
  for (let n = 1, i = 0; n < cells; n++) {
    const wanted = (total * n) / cells;
    while (counts[i + 1] < wanted) i++;
    inner.push(marks[i] + ((marks[i + 1] - marks[i]) * (wanted - counts[i])) / (counts[i + 1] - counts[i]));
  }
  return inner;
}
