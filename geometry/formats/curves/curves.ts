import { InputError } from '../../../common/errors.js';
import { LIMITS } from '../../../common/limits.js';
import { clamp, range } from '../../../common/numbers.js';
import {
  along,
  angleBetween,
  anticlockwise,
  circle,
  cross,
  direction,
  distance,
  leftOf,
  minus,
  mix,
  type Point,
  type Ring,
  rightOf,
} from '../../polygons/polygon.js';

/** Where a reader is in its file, and what it has drawn so far. */
export class Cursor {
  line = 1;
  readonly notes = new Set<string>();
  private points = 0;

  /** `tolerance` is how far a chord may stray from its arc, in metres. */
  constructor(
    readonly file: string,
    readonly tolerance: number,
  ) {}

  fail(reason: string): never {
    throw new InputError(reason, { file: this.file, line: this.line });
  }

  number(text: string | undefined): number {
    if (/^\s*[+-]?\d*,\d+\s*$/.test(text ?? ''))
      this.fail(`"${text?.trim().slice(0, 30)}" has a decimal comma. Save the file with decimal points.`);
    const value = text?.trim() ? Number(text) : Number.NaN;
    return Number.isFinite(value) ? value : this.fail(`"${(text ?? '').slice(0, 30)}" is not a number.`);
  }

  /** Counts points against the limit. */
  spend(count: number): void {
    this.points += count;
    if (!(this.points <= 10 * LIMITS.vertices))
      this.fail(
        `the artwork has more than the limit of ${10 * LIMITS.vertices} points. Export only the part to be solved.`,
      );
  }

  /** Refuses at once if so many more points would be too many. */
  foresee(count: number): void {
    this.spend(count);
    this.points -= count;
  }

  checked(ring: Ring): Ring {
    this.spend(ring.length);
    return ring.every(([x, y]) => Math.abs(x) + Math.abs(y) < 50)
      ? ring
      : this.fail('a point lies beyond the limit of 50 m. Check the units.');
  }

  private chords(radius: number, sweep: number, tolerance: number): number {
    const count = clamp(
      Math.ceil(Math.abs(sweep) / Math.min(Math.PI / 6, Math.sqrt((8 * tolerance) / radius))) || 1,
      2,
      2000,
    );
    this.spend(count);
    return count;
  }

  /** The points of an arc after its start, through `sweep` radians anticlockwise. The inner ones stand out to keep its area. */
  arc(centre: Point, start: Point, sweep: number, tolerance = this.tolerance): Point[] {
    const [radius, first] = [distance(centre, start), angleBetween([1, 0], minus(start, centre))];
    const count = this.chords(radius, sweep, tolerance);
    const step = sweep / count;
    // The root of (count − 2)·ρ² + 2ρ = count·step / sin step.
    const area = count * (step / Math.sin(step) || 1);
    const out = area / (1 + Math.sqrt(1 + (count - 2) * area));
    return range(1, count + 1).map((n) =>
      along(centre, [Math.cos(first + step * n), Math.sin(first + step * n)], n < count ? out * radius : radius),
    );
  }

  disc(centre: Point, diameter: number, tolerance = this.tolerance): Ring {
    return circle(centre, diameter, 4 * Math.ceil(this.chords(diameter / 2, 2 * Math.PI, tolerance) / 4));
  }

  /** A track with round ends, whose sides are exact at any angle. */
  track(from: Point, to: Point, width: number): Ring {
    if (distance(from, to) < 1e-9) return this.disc(from, width);
    const aside = rightOf(direction(from, to));
    return [to, from].flatMap((end, n) => {
      const start = along(end, aside, (n ? -width : width) / 2);
      return [start, ...this.arc(end, start, Math.PI)];
    });
  }

  /** A DXF bulge is the tangent of a quarter of the arc's angle. */
  bulge(from: Point, to: Point, bulge: number, tolerance: number): Point[] {
    if (Math.abs(bulge) < 1e-9) return [to];
    const centre = along(mix(from, to, 0.5), leftOf(minus(to, from)), (1 - bulge * bulge) / (4 * bulge));
    return [...this.arc(centre, from, 4 * Math.atan(bulge), tolerance).slice(0, -1), to];
  }
}

/** The convex hull, by Andrew's monotone chain. */
export function hull(points: Point[]): Ring {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  const half = (list: Point[]): Point[] => {
    const chain: Point[] = [];
    for (const p of list) {
      while (
        chain.length > 1 &&
        cross(minus(chain[chain.length - 1], chain[chain.length - 2]), minus(p, chain[chain.length - 2])) <= 0
      )
        chain.pop();
      chain.push(p);
    }
    return chain.slice(0, -1);
  };
  return anticlockwise([...half(sorted), ...half(sorted.toReversed())]);
}

/** What a convex pen covers as it moves along a line of points. */
export const stroke = (pen: Ring, path: Point[]): Ring[] =>
  path.slice(1).map((to, n) => hull([path[n], to].flatMap((at) => pen.map((p) => along(at, p, 1)))));
