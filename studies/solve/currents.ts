import { InputError } from '../../common/errors.js';
import { greatest, least, range } from '../../common/numbers.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import { depthOf, groundDistances } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { type Box, diagonalOf, isInside, outlineOf, type Point } from '../../geometry/polygons/polygon.js';
import { facesOf, groundCurrent, sourcesWithImages } from '../../solver/fields/ground.js';
import type { Excitation } from '../../solver/fields/solution.js';
import { fieldOn, surfacesOf } from '../../solver/fields/surface.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { SolvedModes } from './solve.js';

/** A field over part of one layer. Values are peak phasors. */
export interface CurrentMap {
  layer: string;
  /** Current in A/m on a metal or on a face of a ground, or the electric field in V/m in a ground's slots. */
  kind: 'metal' | 'upper face' | 'lower face' | 'slot';
  /** Metres, upward from the top of the stack. */
  z: number;
  /** x and y in metres. */
  points: Float32Array;
  /** Four points to a facet; a triangle repeats one. */
  faces: Uint32Array;
  /** For each point: re and im of x, then of y. */
  field: Float32Array;
}

/** A mode, counted from 0. Its scale is free, and is set so that its greatest flux between two cells is 1 mA. */
export function driveMode({ layout, mesh, modes }: SolvedModes, mode: number): Excitation {
  if (!modes[mode]) throw new InputError(`there is no mode ${mode + 1}: the sweep holds ${modes.length}.`);
  const peak = greatest(modes[mode].currents.map(Math.abs));
  const unknowns = modes[mode].currents.map((x) => (1e-3 * x) / peak);
  return {
    layout,
    mesh,
    hertz: modes[mode].frequency,
    unknowns,
    sources: () => sourcesWithImages(layout, mesh, unknowns),
  };
}

/** The board with room round it for the fields. */
export function boardFrame(layout: Layout): Box {
  if (layout.box) return layout.box;
  const box = boundsOfBoard(layout);
  const height = least(layout.stack.conductors.flatMap(({ level }) => groundDistances(layout.stack, level)));
  const margin = Math.max(diagonalOf(box) / 14, height < Infinity ? 4 * height : 0, 1e-4);
  return [box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin];
}

/** An even grid of about `count` points over the frame, row by row. They lie at the centres of its squares. */
export function groundGrid(layout: Layout, count: number): { columns: number; rows: number; points: Point[] } {
  const [x1, y1, x2, y2] = boardFrame(layout);
  const pitch = Math.sqrt(((x2 - x1) * (y2 - y1)) / count);
  const [columns, rows] = [x2 - x1, y2 - y1].map((length) => Math.max(2, Math.round(length / pitch)));
  const points = range(rows * columns).map(
    (n): Point => [
      x1 + ((x2 - x1) * ((n % columns) + 0.5)) / columns,
      y1 + ((y2 - y1) * (Math.floor(n / columns) + 0.5)) / rows,
    ],
  );
  return { columns, rows, points };
}

/** The current on every metal and every face of a ground, and the field in the slots. */
export async function currentMaps(
  engine: Engine,
  { layout, mesh, hertz, unknowns, sources }: Excitation,
  groundPoints = 40_000,
): Promise<CurrentMap[]> {
  const place = (conductor: number) => {
    const { name, level } = layout.stack.conductors[conductor];
    return { layer: name, z: -depthOf(layout.stack, level) };
  };
  const maps = surfacesOf(engine, mesh).map(
    (surface): CurrentMap => ({
      ...place(surface.conductor),
      kind: surface.slot ? 'slot' : 'metal',
      points: surface.points,
      faces: surface.faces,
      field: fieldOn(surface, unknowns),
    }),
  );
  const { columns, points } = groundGrid(layout, groundPoints);
  for (const face of facesOf(layout, mesh)) {
    const slots = outlineOf(layout.pieces[face.conductor]);
    const open = points.map((p) => isInside(p, slots));
    const squares = range(points.length - columns).flatMap((n) =>
      (n + 1) % columns ? [[n, n + 1, n + 1 + columns, n + columns]] : [],
    );
    maps.push({
      ...place(face.conductor),
      kind: `${face.side} face`,
      points: Float32Array.from(points.flat()),
      faces: Uint32Array.from(squares.filter((square) => square.every((n) => !open[n])).flat()),
      field: (await groundCurrent(engine, layout, mesh, sources(), hertz, face, points)).map((value, n) =>
        open[n >> 2] ? 0 : value,
      ),
    });
  }
  return maps;
}
