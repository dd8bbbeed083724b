import type { Density } from '../../common/defaults.js';
import { MESH } from '../../common/defaults.js';
import { greatest, LIGHT_SPEED, least } from '../../common/numbers.js';
import { boundsOfBoard } from '../board/board.js';
import { densest, groundDistances, screened, separation } from '../board/stack.js';
import type { Layout } from '../layout/layout.js';
import {
  along,
  angleBetween,
  boundsOf,
  castRay,
  cross,
  crossing,
  diagonalOf,
  direction,
  distance,
  distanceToOutline,
  distanceToSegment,
  dot,
  isInside,
  leftOf,
  minus,
  mix,
  type Point,
  rightOf,
  type Segment,
} from '../polygons/polygon.js';
import { nearPairs } from '../polygons/proximity.js';
import type { Patch, Side } from './outline.js';

/** A place that wants cells of `size` beside it. */
export interface Feature {
  at: Point;
  size: number;
  /** Its distance out of the plane. */
  height: number;
}

interface Neighbour {
  outline: Segment[];
  height: number;
  conductor: number;
}

/** The turn of the outline where a side starts; negative where the patch wraps round. A feed runs on outward. */
export function turnAt({ sides }: Patch, s: number): number {
  const [before, after] = [sides[sides[s].previous], sides[s]];
  const [arriving, leaving] = [direction(...before.line), direction(...after.line)];
  return angleBetween(
    before.kind === 'port' ? leftOf(arriving) : arriving,
    after.kind === 'port' ? rightOf(leaving) : leaving,
  );
}

const longestOn = ({ stack, frequencies }: Layout, conductor: number, density: Density, across: number): number =>
  Math.min(
    LIGHT_SPEED /
      (frequencies.at(-1) as number) /
      Math.sqrt(densest(stack, stack.conductors[conductor].level)) /
      density.perWavelength,
    across / density.perBoard,
  );

/** How large cells may be on one patch. It knows only the patches that are near enough to matter. */
export class Sizing {
  /** This patch's. */
  readonly corners: Feature[] = [];
  /** All that refines it: corners on its conductor and on layers in sight, and places where outlines cross. */
  features: Feature[] = [];
  private readonly outline: Segment[];
  private readonly neighbours: Neighbour[];
  private readonly height: number;
  private readonly boxed: boolean;
  /** The height of the sidewalls, or 0 for thin copper and for slots. */
  private readonly sidewall: number;

  private constructor(
    layout: Layout,
    patches: Patch[],
    own: Patch,
    readonly density: Density,
    readonly longest: number,
  ) {
    const { conductor } = own;
    this.boxed = !!layout.box;
    const { stack } = layout;
    const { level, copper, ground } = stack.conductors[conductor];
    this.sidewall = copper?.thick && !ground ? copper.thickness : 0;
    const freeEdgesOf = (c: number): Segment[] =>
      patches.flatMap((patch) =>
        patch.conductor === c ? patch.sides.filter(({ kind }) => kind !== 'barrel').map(({ line }) => line) : [],
      );
    // Between two grounds the field dies away sooner than over either.
    this.height = 1 / Math.hypot(...groundDistances(stack, level).map((height) => 1 / height));
    this.outline = patches.flatMap((patch) =>
      patch.conductor === conductor ? patch.sides.map(({ line }) => line) : [],
    );
    this.neighbours = stack.conductors.flatMap((other, c) =>
      c === conductor || screened(stack, level, other.level)
        ? []
        : [{ outline: freeEdgesOf(c), height: separation(stack, level, other.level), conductor: c }],
    );
    if (!own.pad) this.findCorners(own);
  }

  /** One for each patch. */
  static forAll(layout: Layout, patches: Patch[], density: Density): Sizing[] {
    const across = layout.across ?? (diagonalOf(boundsOfBoard(layout)) || Infinity);
    const longest = layout.stack.conductors.map((_, c) => longestOn(layout, c, density, across));
    const reach = greatest(longest) / Math.min(density.ofGap, density.growth, density.ofHeight);
    const near = patches.map((_, p) => [p]);
    for (const [p, q] of nearPairs(
      patches.map(({ sides }) => boundsOf(sides.map(({ line }) => line[0]))),
      reach,
    )) {
      // A lone pad refines nothing round it.
      if (!patches[q].pad) near[p].push(q);
      if (!patches[p].pad) near[q].push(p);
    }
    const all = patches.map(
      (own, p) =>
        new Sizing(
          layout,
          near[p].map((q) => patches[q]),
          own,
          density,
          longest[own.conductor],
        ),
    );
    const crossings = patches.map(({ sides, pad }, p) =>
      sides.flatMap(({ kind, line }) => (pad || kind === 'barrel' ? [] : all[p].crossingsOf(line))),
    );
    for (const [p, sizing] of all.entries()) {
      const own = patches[p].conductor;
      sizing.features = near[p]
        .flatMap((q) => {
          if (patches[q].conductor === own) return [...all[q].corners, ...crossings[q]];
          const height = sizing.neighbours.find(({ conductor }) => conductor === patches[q].conductor)?.height;
          return height === undefined ? [] : all[q].corners.map((corner) => ({ ...corner, height }));
        })
        .concat(
          (layout.refinement?.places ?? []).flatMap(({ conductor, at, size }) =>
            conductor === own ? { at, size, height: 0 } : [],
          ),
        );
    }
    return all;
  }

  private findCorners(patch: Patch): void {
    patch.sides.forEach((side, s) => {
      const at = side.line[0];
      const length = distance(...side.line);
      if (side.kind === 'barrel') this.corners.push({ at, size: 5 * this.density.ofWidth * length, height: 0 });
      if (side.kind === 'barrel' || Math.abs(turnAt(patch, s)) < MESH.cornerTurn) return;
      const before = patch.sides[side.previous].line;
      const size = Math.min(this.depthNear(side.line, 0), this.depthNear(before, 1));
      // A jog far smaller than the cells hardly moves the field.
      if (Math.min(length, distance(...before)) > 0.15 * size) this.corners.push({ at, size, height: 0 });
    });
    for (const { line } of patch.cuts) {
      this.corners.push({ at: mix(...line, 0.5), size: 2 * this.density.ofWidth * distance(...line), height: 0 });
    }
  }

  /** The length of the first cell of a line that is fed through a wall. It must be the same on the lines that calibrate it. */
  firstCell({ kind, owner, line }: Side): number | undefined {
    if (!this.boxed || kind !== 'port' || owner < 0) return undefined;
    return (
      0.99 *
      Math.min(2 * this.density.ofWidth * distance(...line), 2 * this.density.ofHeight * this.height, this.longest)
    );
  }

  /** Where the outlines of layers in sight pass over a line. */
  crossingsOf(line: Segment): Feature[] {
    return this.neighbours.flatMap(({ outline, height }) =>
      outline.flatMap((side) => {
        const at = crossing(line, side);
        return at ? [{ at, size: Math.max(this.density.ofHeight * height, this.longest / 16), height: 0 }] : [];
      }),
    );
  }

  /** The distance to a side that faces this one; a side that merely leans towards it does not count. */
  private facing(p: Point, heading: Point, outward = false): number {
    // Looking outward, only a side that is met from outside counts.
    const sides = outward ? this.outline.filter((side) => cross(minus(side[1], side[0]), heading) > 0) : this.outline;
    const { index, reach } = castRay(p, heading, sides);
    return index >= 0 && Math.abs(dot(heading, direction(...sides[index]))) < 0.5 ? reach : Infinity;
  }

  /** The depth of the edge cell at a point of the free edge. */
  depth(p: Point, inward: Point, width = this.facing(p, inward)): number {
    const { ofHeight, ofWidth, ofGap } = this.density;
    const overlying = this.neighbours.map(({ outline, height }) =>
      Math.hypot(height, isInside(p, outline) ? 0 : distanceToOutline(p, outline)),
    );
    const height = Math.min(this.height, Math.max(least(overlying), this.longest / 12));
    const plain = Math.min(ofHeight * height, ofWidth * width, this.longest);
    const gap = this.facing(p, along([0, 0], inward, -1), true);
    // Sidewalls that face each other draw the charge nearer to the edge than the basis does.
    const wanted = Math.min(plain, (ofGap * gap) / Math.hypot(1, this.sidewall / gap));
    return Math.max(wanted, plain / 20, this.longest / 400);
  }

  private depthNear(line: Segment, end: 0 | 1): number {
    return this.depth(mix(...line, end ? 0.98 : 0.02), leftOf(direction(...line)));
  }

  /** The features that can matter within `reach` of a line. */
  near(line: Segment, reach = 0): Feature[] {
    const far = this.longest / this.density.growth + reach;
    return this.features.filter(({ at, height }) => distanceToSegment(at, line) ** 2 + height ** 2 < far ** 2);
  }

  /** The local cell size: the limit that a fine grading reaches at a point. */
  sizeAt(p: Point, features: Feature[]): number {
    const { growth } = this.density;
    // With this start, the first whole cell beside a feature has the feature's size.
    const start = growth / Math.expm1(growth);
    let size = this.longest;
    for (let i = 0; i < features.length; i++) {
      const { at, height } = features[i];
      size = Math.min(
        size,
        start * features[i].size + growth * Math.sqrt((p[0] - at[0]) ** 2 + (p[1] - at[1]) ** 2 + height ** 2),
      );
    }
    return size;
  }
}
