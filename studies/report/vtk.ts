import { range, sum } from '../../common/numbers.js';
import { oneLine } from '../../common/text.js';
import { depthOf } from '../../geometry/board/stack.js';
import { barrelMap } from '../../solver/fields/barrels.js';
import type { Excitation } from '../../solver/fields/solution.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { type CurrentMap, currentMaps } from '../solve/currents.js';

/** The faces of a ground are drawn this far off it, in millimetres, so that both show. */
const FACE_OFFSET = { 'upper face': 0.001, 'lower face': -0.001, metal: 0, slot: 0 };

/** A map in space, in millimetres. A point's field is x, y and z of its real part, then of its imaginary part. */
interface Patch {
  name: string;
  slot: boolean;
  points: number[][];
  faces: number[][];
  field: number[][];
}

const patchOf = ({ layer, kind, z, points, faces, field }: CurrentMap): Patch => ({
  name: `${layer} ${kind}`,
  slot: kind === 'slot',
  points: range(points.length / 2).map((n) => [
    1e3 * points[2 * n],
    1e3 * points[2 * n + 1],
    1e3 * z + FACE_OFFSET[kind],
  ]),
  faces: range(faces.length / 4).map((f) => [...new Set(faces.subarray(4 * f, 4 * f + 4))]),
  field: range(points.length / 2).map((n) => [
    field[4 * n],
    field[4 * n + 2],
    0,
    field[4 * n + 1],
    field[4 * n + 3],
    0,
  ]),
});

function viasOf(excitation: Excitation): Patch {
  const { points, faces, current } = barrelMap(excitation);
  return {
    name: 'vias',
    slot: false,
    points: points.map(([x, y, level]) => [1e3 * x, 1e3 * y, -1e3 * depthOf(excitation.layout.stack, level)]),
    faces,
    field: current.map(([re, im]) => [0, 0, re, 0, 0, im]),
  };
}

/** Legacy VTK polygons, in millimetres. The cell array `map` numbers the maps, which the title lists. */
export async function formatVtk(engine: Engine, excitation: Excitation): Promise<string> {
  const maps = (await currentMaps(engine, excitation)).map(patchOf);
  if (excitation.layout.vias.length) maps.push(viasOf(excitation));
  const short = (x: number): number => Number(x.toPrecision(6));
  const counts = maps.map(({ points }) => points.length);
  const polygons = maps.map(({ faces }, m) => {
    const first = sum(counts.slice(0, m));
    return faces.map((face) => face.map((n) => first + n));
  });
  const all = polygons.flat();
  const lines = (rows: number[][]): string => rows.map((row) => row.map(short).join(' ')).join('\n');
  const arrays = (name: string, inSlots: boolean): string[] => {
    const values = maps.flatMap(({ slot, field }) => (slot === inSlots ? field : field.map((own) => own.map(() => 0))));
    return [
      `SCALARS ${name} float 1`,
      'LOOKUP_TABLE default',
      lines(values.map((own) => [Math.hypot(...own)])),
      `VECTORS ${name}_re float`,
      lines(values.map((own) => own.slice(0, 3))),
      `VECTORS ${name}_im float`,
      lines(values.map((own) => own.slice(3))),
    ];
  };
  const title = `Stackwave, mm. Maps: ${maps.map(({ name }, m) => `${m} ${name}`).join(', ')}`;
  return `${[
    '# vtk DataFile Version 3.0',
    oneLine(title)
      .replace(/[^ -~]/g, '?')
      .slice(0, 250),
    'ASCII',
    'DATASET POLYDATA',
    `POINTS ${sum(counts)} float`,
    lines(maps.flatMap(({ points }) => points)),
    `POLYGONS ${all.length} ${sum(all.map(({ length }) => length + 1))}`,
    all.map((corners) => `${corners.length} ${corners.join(' ')}`).join('\n'),
    `CELL_DATA ${all.length}`,
    'SCALARS map int 1',
    'LOOKUP_TABLE default',
    polygons.flatMap((own, m) => own.map(() => m)).join('\n'),
    `POINT_DATA ${sum(counts)}`,
    ...arrays('J', false),
    ...arrays('E', true),
  ].join('\n')}\n`;
}
