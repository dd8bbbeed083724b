// A port on a wall is a gap, which adds a small admittance across its line. Two short lines of the same cross-section,
// one twice as long as the other, give that admittance and the line's constants (Rautio, 1991).

import QuickLRU from 'quick-lru';
import { type Complex, complex } from '../../common/complex.js';
import { HOUSING } from '../../common/defaults.js';
import { Matrix } from '../../common/matrix.js';
import { greatest, LIGHT_SPEED, least, linspace, wavenumber } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import { isOnWall } from '../../geometry/board/housing.js';
import { densest, groundDistances } from '../../geometry/board/stack.js';
import type { Site } from '../../geometry/board/terminals.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Box, Point, Segment } from '../../geometry/plane/plane.js';
import {
  cross,
  diagonalOf,
  direction,
  distance,
  dot,
  middleOf,
  minus,
  outlineOf,
  rectangle,
} from '../../geometry/plane/plane.js';
import { merge } from '../../geometry/plane/polygons.js';
import { interpolate } from '../../rf/network.js';
import type { Gap } from '../ports/gaps.js';
import type { LineConstants } from '../ports/reference-planes.js';

/** At one wavenumber. */
interface Calibration {
  /** The gap's admittance and the line's γ, both over k. */
  stray: Complex;
  propagation: Complex;
  impedance: Complex;
}

export type WallSite = Extract<Site, { kind: 'cut' }>;
/** Solves a layout with its ports as they are, and gives S at each of its frequencies. */
type Solve = (layout: Layout) => Promise<Matrix[]>;

/**
 * The wall's cross-section round a port, drawn on for some lengths, in a box that is too small to resonate. Across it
 * is y, with the port's strip in the middle.
 */
function standardsFor(layout: Layout, box: Box, { conductor, line }: WallSite): Layout[] {
  const { stack, frequencies } = layout;
  const { level } = stack.conductors[conductor];
  const [middle, across, width] = [middleOf(line), direction(...line), distance(...line)];
  const wavelength = LIGHT_SPEED / greatest(frequencies) / densest(stack, level) ** 0.25;
  const height = Math.min(...groundDistances(stack, level), 3 * width);
  const place = (p: Point): number => rounded(1 + dot(minus(p, middle), across), 10) - 1;
  const half = width / 2 + Math.min(20 * height, Math.max(2 * height, wavelength / 5 - width / 2));
  const ends = rectangle(box).map(place);
  const [low, high] = [Math.max(-half, least(ends)), Math.min(half, greatest(ends))];
  const spans = layout.pieces.map((own) =>
    outlineOf(own)
      .filter((side) => isOnWall(box, side) && side.every((p) => Math.abs(cross(minus(p, middle), across)) < 2e-6))
      .map((side) => [Math.max(low, least(side.map(place))), Math.min(high, greatest(side.map(place)))])
      .filter(([from, to]) => to - from > 0.05 * height || to - from > 0.9 * width),
  );
  const short = Math.min(Math.max(3 * width, 6 * height), wavelength / (5 * densest(stack, level) ** 0.25));
  const [bottom, top] = line.map(place);
  return [short, 2 * short].map((length) => {
    const sides: Segment[] = [
      [
        [0, top],
        [0, bottom],
      ],
      [
        [length, bottom],
        [length, top],
      ],
    ];
    return {
      ...layout,
      box: [0, low, length, high],
      pieces: spans.map((own) => merge(own.map(([from, to]) => rectangle([0, from, length, to])))),
      across: diagonalOf(box),
      vias: [],
      shapes: [],
      lumped: [],
      refinement: layout.refinement && { ...layout.refinement, places: [] },
      ports: sides.map((side) => ({
        site: { kind: 'cut', conductor, line: side, wall: { shift: 0 } },
        impedance: 50,
        place: layout.place,
      })),
    };
  });
}

/** The ABCD matrix of a two-port between 50 Ω, with B and C in units of that. */
function chainOf(s: Matrix): Matrix {
  const [reflected, passed] = [s.get(0, 0).add(s.get(1, 1)).scale(0.5), s.get(1, 0)];
  const entry = (a: number, b: number, c: number): Complex =>
    reflected.scale(a).plus(1).mul(reflected.scale(b).plus(1)).add(passed.mul(passed).scale(c)).div(passed.scale(2));
  return Matrix.from(2, 2, (i, j) => (i === j ? entry(1, -1, 1) : entry(j - i, j - i, -1)));
}

function calibrationOf(short: Matrix, long: Matrix, k: number, length: number): Calibration {
  const stray = short.mul(long.solve(short)).get(1, 0).scale(0.5);
  const [a, b, c] = [long.get(0, 0), long.get(0, 1), long.get(1, 0)];
  const [cosh, shunt] = [a.sub(b.mul(stray)), c.sub(a.mul(stray).scale(2)).add(b.mul(stray).mul(stray))];
  const impedance = b.div(shunt).sqrt();
  return {
    stray: stray.scale(1 / (50 * k)),
    propagation: cosh
      .add(b.div(impedance))
      .log()
      .scale(1 / (k * length)),
    impedance: impedance.scale(50),
  };
}

const kept = new QuickLRU<string, Calibration[]>({ maxSize: 16 });

export interface WallLine {
  constants(k: number): LineConstants;
  plane: NonNullable<Gap['plane']>;
}

/** By port, for those on a wall. */
export async function calibrateWalls(layout: Layout, solve: Solve): Promise<Map<number, WallLine>> {
  const [first, last] = [layout.frequencies[0], greatest(layout.frequencies)];
  // They lie closer at the low end, where loss changes fastest.
  const frequencies = linspace(0, 1, last > first ? HOUSING.calibrations : 1).map(
    (t) => first + (last - first) * t * t,
  );
  const ks = frequencies.map(wavenumber);
  const lines = new Map<number, WallLine>();
  for (const [port, { site }] of layout.ports.entries()) {
    if (site.kind !== 'cut' || !site.wall || !layout.box) continue;
    const standards = standardsFor(layout, layout.box, site).map((own) => ({ ...own, frequencies }));
    const { stack, box, pieces, density, refinement, across } = standards[1];
    const key = JSON.stringify([stack, box, pieces, density, refinement, across, frequencies, site.conductor]);
    let found = kept.get(key);
    if (!found) {
      const [short, long] = [await solve(standards[0]), await solve(standards[1])].map((all) => all.map(chainOf));
      found = ks.map((k, n) => calibrationOf(short[n], long[n], k, (box as Box)[2]));
      kept.set(key, found);
    }
    const table = found;
    const at = (k: number, name: keyof Calibration): Complex =>
      complex(
        ...((['re', 'im'] as const).map((part) =>
          interpolate(
            ks,
            table.map((own) => own[name][part]),
            k,
          ),
        ) as [number, number]),
      );
    const { shift } = site.wall;
    lines.set(port, {
      constants: (k) => ({ effectivePermittivity: at(k, 'propagation').im ** 2, impedance: at(k, 'impedance').re }),
      plane(k, voltage, current) {
        const [impedance, delay] = [
          at(k, 'impedance'),
          at(k, 'propagation')
            .scale(-k * shift)
            .exp(),
        ];
        const drop = current.sub(voltage.mul(at(k, 'stray')).scale(k)).mul(impedance);
        const [forward, back] = [voltage.add(drop).mul(delay), voltage.sub(drop).div(delay)];
        return [forward.add(back).scale(0.5), forward.sub(back).scale(0.5).div(impedance)];
      },
    });
  }
  return lines;
}
