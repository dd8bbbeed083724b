// How each via's barrel is cut up: round it into walls or harmonics, and along it into segments that hold charge.
import { BARRELS, type Density, MESH } from '../../common/defaults.js';
import { clamp, greatest, LIGHT_SPEED, least, range, subdivide, sum } from '../../common/numbers.js';
import { contactsOf } from '../board/board.js';
import { depthOf, levelAt, screened, separation } from '../board/stack.js';
import type { Via } from '../board/vias.js';
import type { Layout } from '../layout/layout.js';
import {
  along,
  distance,
  distanceToOutline,
  isInside,
  outlineOf,
  type Point,
  type Ring,
  type Segment,
} from '../polygons/polygon.js';

/** The part of a via between two conductors that it touches. */
export interface Span {
  top: number;
  bottom: number;
  /** The levels at which its segments meet, from the top. None if its current is uniform. A gap lies outside them. */
  levels: number[];
}

export interface Barrel {
  /** The sides of the polygon that stands for it. */
  walls: number;
  /** If it meets no mesh, it is a true circle instead, with the harmonics up to this one. */
  order?: number;
  spans: Span[];
}

const radii = new Map<number, number>();

/**
 * The radius through the corners of a thin regular polygon that has the geometric mean distance of a unit circle, and so
 * its inductance and its capacitance. Among M points h apart, each counts as h/2π from itself, which is exact on a circle.
 */
export function polygonRadius(walls: number): number {
  if (!radii.has(walls)) {
    const count = 32;
    const [half, apothem] = [Math.sin(Math.PI / walls), Math.cos(Math.PI / walls)];
    const pointOf = (n: number): Point => {
      const [angle, offset] = [
        (2 * Math.PI * Math.floor(n / count)) / walls,
        half * ((2 * (n % count) + 1) / count - 1),
      ];
      return [
        apothem * Math.cos(angle) - offset * Math.sin(angle),
        apothem * Math.sin(angle) + offset * Math.cos(angle),
      ];
    };
    const points = range(count * walls).map(pointOf);
    const logs = points
      .slice(0, count)
      .map((p) => sum(points.map((q) => Math.log(distance(p, q) || half / count / Math.PI))));
    radii.set(walls, Math.exp(-sum(logs) / count / points.length) / (1 - MESH.barrelWall / 3));
  }
  return radii.get(walls) as number;
}

export const polygonOf = ({ at, diameter }: Via, walls: number): Ring =>
  range(walls).map((i) => {
    const angle = ((2 * i + 1) * Math.PI) / walls;
    return along(at, [Math.cos(angle), Math.sin(angle)], (diameter / 2) * polygonRadius(walls));
  });

/** What a via finds on one conductor. */
interface Meeting {
  /** From its axis to the nearest edge of a slot, or of metal that it does not touch. */
  edge: number;
  inSlot: boolean;
  /** Whether it is joined to the endless part of a ground. */
  grounded: boolean;
}

/** For each conductor and piece: its outline, and that of its outer ring alone. */
type Outlines = { whole: Segment[]; outer: Segment[] }[][];

function meetingsOf({ stack }: Layout, outlines: Outlines, { at, diameter }: Via, contacts: number[]): Meeting[] {
  return stack.conductors.map(({ ground }, c) => {
    const found = outlines[c].map(({ whole }) => ({ edge: distanceToOutline(at, whole), on: isInside(at, whole) }));
    const foreign =
      ground || !contacts.includes(c) ? found : found.filter(({ edge, on }) => !on && edge > diameter / 2);
    return {
      edge: least(foreign.map(({ edge }) => edge)),
      inSlot: ground && found.some(({ on }) => on),
      grounded: ground && contacts.includes(c) && !outlines[c].some(({ outer }) => isInside(at, outer)),
    };
  });
}

/** Levels from `top` down to `bottom`, both included. Segments start at `first` beside each conductor, and grow. */
function segmentsOf(
  { stack }: Layout,
  top: number,
  bottom: number,
  first: number,
  longest: number,
  growth: number,
): number[] {
  const { dielectrics, conductors } = stack;
  const breaks = range(Math.floor(top) + 1, Math.ceil(bottom)).filter(
    (level) =>
      conductors.some((own) => own.level === level) ||
      Math.abs(Math.log(dielectrics[level].er / dielectrics[level - 1].er)) > BARRELS.contrast,
  );
  const ends = [top, ...breaks, bottom];
  const marks = [top, bottom, ...conductors.map(({ level }) => level)].map((level) => depthOf(stack, level));
  const size = (z: number): number =>
    Math.min(longest, (first * growth) / Math.expm1(growth) + growth * least(marks.map((mark) => Math.abs(mark - z))));
  return [
    top,
    ...ends
      .slice(1)
      .flatMap((end, n) => [
        ...subdivide(depthOf(stack, ends[n]), depthOf(stack, end), size).map((z) => levelAt(stack, z)),
        end,
      ]),
  ];
}

/** Whether a span joins two grounds across one permittivity. A current that is uniform along it is then a mode of its own. */
export function isRadialLine({ stack }: Layout, { top, bottom }: Omit<Span, 'levels'>): boolean {
  const [upper, lower] = [stack.conductors[top], stack.conductors[bottom]];
  const layers = stack.dielectrics.slice(upper.level, lower.level);
  return upper.ground && lower.ground && layers.every(({ er }) => Math.abs(er / layers[0].er - 1) < 1e-4);
}

/** The length of a gap port or a lumped part in a span. Its current is uniform. */
export const gapLength = (layout: Layout, { diameter }: Via, { top, bottom }: Omit<Span, 'levels'>): number =>
  Math.min(
    separation(layout.stack, layout.stack.conductors[top].level, layout.stack.conductors[bottom].level),
    isRadialLine(layout, { top, bottom }) ? Infinity : BARRELS.longestGap * diameter,
  );

export function planBarrels(layout: Layout, density: Density): Barrel[] {
  const { stack, vias, pieces } = layout;
  if (!vias.length) return [];
  const outlines = pieces.map((own) =>
    own.map((piece) => ({ whole: outlineOf([piece]), outer: outlineOf([piece.slice(0, 1)]) })),
  );
  const contacts = vias.map((via) => contactsOf(layout, via));
  const meetings = vias.map((via, v) => meetingsOf(layout, outlines, via, contacts[v]));
  const sites = [...layout.ports, ...layout.lumped].flatMap(({ site }) => (site.kind === 'via' ? site : []));
  const isSignal = (v: number): boolean => !meetings[v].some(({ grounded }) => grounded);
  const inFence = (v: number): boolean =>
    vias.filter(({ at }) => distance(at, vias[v].at) < BARRELS.fenceReach * vias[v].diameter).length > BARRELS.fence;
  // One size for the whole board, so that its vias share their sheets. Charge changes over the width of an antipad.
  const finest = least(
    vias.map(({ diameter }, v) => {
      const clearances = meetings[v].flatMap(({ edge, inSlot }, c) => (inSlot && contacts[v].includes(c) ? edge : []));
      return Math.max(diameter / 4, Math.min(BARRELS.longestFirst * diameter, least(clearances) - diameter / 2));
    }),
  );
  const hertz = greatest(layout.frequencies);

  return vias.map((via, v): Barrel => {
    const site = sites.find((own) => own.via === v);
    let [nearest, shortest] = [least(vias.map(({ at }) => distance(at, via.at) || Infinity)), Infinity];
    const spans = contacts[v].slice(1).map((bottom, n): Span => {
      const top = contacts[v][n];
      const levels = [top, bottom].map((c) => stack.conductors[c].level);
      const height = separation(stack, levels[0], levels[1]);
      const er = greatest(stack.dielectrics.slice(levels[0], levels[1]).map((layer) => layer.er));
      const wavelength = LIGHT_SPEED / hertz / Math.sqrt(er);
      const edge = least(
        meetings[v].flatMap((own, c) => (screened(stack, levels[0] + 0.5, stack.conductors[c].level) ? [] : own.edge)),
      );
      [nearest, shortest] = [Math.min(nearest, edge), Math.min(shortest, wavelength)];
      const gapped = site && n === (site.atTop ? 0 : contacts[v].length - 2);
      if (gapped) {
        const gap = gapLength(layout, via, { top, bottom });
        if (gap > 0.9 * height) return { top, bottom, levels: [] };
        const end = site.atTop ? 0 : 1;
        levels[end] = levelAt(stack, depthOf(stack, levels[end]) + (site.atTop ? gap : -gap));
      }
      // A grounded barrel holds charge only where another conductor's field reaches it, or if it is long.
      const [live, longest] = [isSignal(v) || !!site, wavelength / density.perWavelength];
      const reached = edge - via.diameter / 2 < BARRELS.reach * height;
      const long = height > BARRELS.uniform * longest && !isRadialLine(layout, { top, bottom });
      if (!live && !reached && !long) return { top, bottom, levels: [] };
      const first = density.ofHeight * (live ? BARRELS.first * finest : BARRELS.firstIfGrounded * height);
      return { top, bottom, levels: segmentsOf(layout, levels[0], levels[1], first, longest, density.growth) };
    });

    const radius = via.diameter / 2;
    const isClear = (c: number): boolean =>
      stack.conductors[c].ground && !meetings[v][c].inSlot && meetings[v][c].edge > 1.05 * radius;
    if (contacts[v].every(isClear)) {
      // Harmonic n has this to the power 2n of the energy.
      const ratio = Math.min(0.5, Math.max(radius / nearest, (Math.PI * radius) / shortest));
      const order = Math.ceil(Math.log(density.harmonics) / (2 * Math.log(ratio))) - 1;
      return { walls: density.walls, order: clamp(order, 0, BARRELS.mostHarmonics), spans };
    }
    // The corners must not bridge a narrow antipad.
    const clearance = least(contacts[v].flatMap((c) => (meetings[v][c].inSlot ? meetings[v][c].edge : [])));
    let walls = isSignal(v) || site || clearance < Infinity || !inFence(v) ? density.walls : density.groundedWalls;
    while (walls < 32 && clearance > radius && polygonRadius(walls) > (1 + clearance / radius) / 2) walls *= 2;
    return { walls, spans };
  });
}
