import type { DENSITIES } from '../../common/defaults.js';
import type { Place } from '../../common/errors.js';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { linspace } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import type { Board } from '../board/board.js';
import { checkVias, fitInside } from '../board/housing.js';
import { mistakesOf } from '../board/mistakes.js';
import { findConductor, readStack, thinUnsaid } from '../board/stack.js';
import { type Lumped, type Port, readTerminals } from '../board/terminals.js';
import { readVias } from '../board/vias.js';
import { importArtwork } from '../formats/artwork.js';
import { merge } from '../polygons/booleans.js';
import type { Point, Ring } from '../polygons/polygon.js';
import { middleOf, type Segment } from '../polygons/polygon.js';
import type { Project } from '../project/project.js';
import { type Overrides, Reader } from '../project/reader.js';
import type { Path } from '../project/schema.js';
import { drawShapes, type ViaEntry } from '../shapes/shapes.js';

export type MeshDensity = keyof typeof DENSITIES;

/** What one entry of the project's `shapes` draws on one conductor. Its id is its path in the text, for editing it. */
export interface Shape {
  id: Path;
  conductor: number;
  rings: Ring[];
}

export interface Refinement {
  /** As `densityAt` counts. */
  level: number;
  /** Places that want cells of some size, on a conductor. */
  places: { conductor: number; at: Point; size: number }[];
}

/** A project with every value worked out, in SI. Plain data, so it can be hashed or sent to a worker. */
export interface Layout extends Board {
  shapes: Shape[];
  ports: Port[];
  lumped: Lumped[];
  frequencies: number[];
  density: MeshDensity;
  /** In place of the density, while a solve is refined. */
  refinement?: Refinement;
  /** The diagonal that sets the size of the cells, if it is not the board's own. */
  across?: number;
  unit: { name: string; metres: number };
  /** The conductors whose stated thickness a version 1 file leaves out of the fields, without saying so. */
  unsaid: number[];
  /** What was assumed on the user's behalf. */
  notes: string[];
  /** What to blame when the board as a whole is too large. */
  place: Place;
}

function readSweep(read: Reader): number[] {
  const { sweep } = read.project.data;
  const [start, stop] = (['start', 'stop'] as const).map((key) => {
    const hertz = read.at(key).atLeast(0, sweep[key], 'frequency');
    if (hertz > 1e13) read.at(key).fail(`${key} must be from 0 Hz to 10 THz, and is ${formatHertz(hertz)}.`);
    return hertz;
  });
  const points = read.at('points').count(sweep.points, LIMITS.points);
  if (stop < start)
    read.fail(`the sweep runs backward, from ${formatHertz(start)} to ${formatHertz(stop)}. Swap start and stop.`);
  if (stop > start && points === 1)
    read.at('points').fail('one point cannot span the sweep. Add points, or make stop equal start.');
  if (stop === start && points > 1)
    read.at('points').fail('start and stop are equal. Set points to 1, or widen the sweep.');
  if (sweep.spacing !== 'log') return linspace(start, stop, points);
  if (!start)
    read.at('start').fail('a log sweep cannot start at 0 Hz. Start it higher, such as at 1 kHz, or remove "spacing".');
  // Rounding puts the points of a sweep over decades on whole numbers.
  return linspace(0, 1, points).map((t, n) =>
    n === 0 ? start : n === points - 1 ? stop : Number((start * (stop / start) ** t).toPrecision(14)),
  );
}

/** With `onFault`, a wrong port or lumped part is reported there, and the layout has none. So is an empty board. */
export function layOut(project: Project, overrides?: Overrides, onFault?: (error: InputError) => void): Layout {
  const root = Reader.of(project, overrides);
  const notes: string[] = [];
  const stack = readStack(root, notes);
  const frequencies = readSweep(root.at('sweep'));
  const { box: walls } = root.project.data;
  const box = walls && root.at('box', 'rect').box(walls.rect);
  const inParts: ViaEntry[] = [];
  const shapes = drawShapes(root, inParts).map(({ id, source, layer, rings }) => ({
    id,
    conductor: findConductor(source, stack, layer),
    rings: box ? fitInside(root.at(...id), box, rings) : rings,
  }));
  const rings = stack.conductors.map((_, c) => shapes.flatMap((shape) => (shape.conductor === c ? shape.rings : [])));
  const vias = readVias(root, stack, inParts);
  importArtwork(root, stack, rings, vias, notes);
  if (box) checkVias(root.at('vias'), box, vias);
  const pieces = rings.map((own) => merge(box ? fitInside(root.at('artwork'), box, own) : own));
  const board = { stack, pieces, vias, ...(box && { box }) };
  let terminals: Pick<Layout, 'ports' | 'lumped'> = { ports: [], lumped: [] };
  try {
    if (!pieces.flat().length && !vias.length && !box)
      root.at('shapes').fail('the project draws nothing. Add shapes or artwork.');
    terminals = readTerminals(root, board, frequencies, notes);
  } catch (error) {
    if (!onFault || !(error instanceof InputError)) throw error;
    onFault(error);
  }
  notes.push(...(root.scope.notes ?? []), ...mistakesOf(board, root));
  return {
    ...board,
    shapes,
    ...terminals,
    frequencies,
    density: project.data.mesh ?? 'normal',
    unit: { name: project.data.units, metres: root.scope.unit },
    unsaid: thinUnsaid(project),
    notes,
    place: project.placeOf([project.data.shapes ? 'shapes' : 'artwork']),
  };
}

/** The value of every parameter: lengths in the project's unit, all else in SI. */
export function parameterValues(project: Project, overrides?: Overrides): Record<string, number> {
  const { scope } = Reader.of(project, overrides);
  return Object.fromEntries(Object.keys(project.data.parameters ?? {}).map((name) => [name, scope.lookup(name).value]));
}

/** Where each port is asked for, whether or not it can be built there. */
export function portMarks(
  project: Project,
  { stack, vias }: Layout,
  overrides?: Overrides,
): { at: Point; conductor: number; port: number }[] {
  const root = Reader.of(project, overrides);
  return (project.data.ports ?? []).flatMap(({ at, between, across = between, via, layer }, port) => {
    const named = vias.find(({ name }) => name !== undefined && name === String(via));
    const conductor =
      named?.from ??
      Math.max(
        0,
        stack.conductors.findIndex(({ name }) => name === String(layer)),
      );
    try {
      const point = at ? root.point(at) : across ? middleOf(root.points(across) as Segment) : named?.at;
      return point ? [{ at: point, conductor, port }] : [];
    } catch {
      return [];
    }
  });
}
