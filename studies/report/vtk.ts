import { range, sum } from '../../common/numbers.js';
import { oneLine } from '../../common/text.js';
import type { CurrentMap } from '../solve/currents.js';

/** The faces of a ground are drawn this far off it, in millimetres, so that both show. */
const FACE_OFFSET = { 'upper face': 0.001, 'lower face': -0.001, metal: 0, slot: 0 };

/** Legacy VTK polygons, in millimetres. The cell array `map` numbers the maps, which the title lists. */
export function formatVtk(maps: CurrentMap[]): string {
  const short = (x: number): number => Number(x.toPrecision(6));
  const counts = maps.map(({ points }) => points.length / 2);
  const polygons = maps.map(({ faces }, m) => {
    const first = sum(counts.slice(0, m));
    return range(faces.length / 4).map((f) => [...new Set(faces.subarray(4 * f, 4 * f + 4))].map((n) => first + n));
  });
  const all = polygons.flat();
  const perPoint = (line: (map: CurrentMap, n: number) => number[]): string =>
    maps.flatMap((map, m) => range(counts[m]).map((n) => line(map, n).map(short).join(' '))).join('\n');
  const arrays = (name: string, inSlots: boolean): string[] => {
    const values = ({ kind, field }: CurrentMap, n: number): number[] =>
      (kind === 'slot') === inSlots ? [...field.subarray(4 * n, 4 * n + 4)] : [0, 0, 0, 0];
    const part = (offset: number): string =>
      perPoint((map, n) => [values(map, n)[offset], values(map, n)[2 + offset], 0]);
    return [
      `SCALARS ${name} float 1`,
      'LOOKUP_TABLE default',
      perPoint((map, n) => [Math.hypot(...values(map, n))]),
      `VECTORS ${name}_re float`,
      part(0),
      `VECTORS ${name}_im float`,
      part(1),
    ];
  };
  const title = `Stackwave, mm. Maps: ${maps.map(({ layer, kind }, m) => `${m} ${layer} ${kind}`).join(', ')}`;
  return `${[
    '# vtk DataFile Version 3.0',
    oneLine(title)
      .replace(/[^ -~]/g, '?')
      .slice(0, 250),
    'ASCII',
    'DATASET POLYDATA',
    `POINTS ${sum(counts)} float`,
    perPoint(({ points, z, kind }, n) => [1e3 * points[2 * n], 1e3 * points[2 * n + 1], 1e3 * z + FACE_OFFSET[kind]]),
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
