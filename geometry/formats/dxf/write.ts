import { millimetres as mm } from '../../../common/text.js';
import type { Via } from '../../board/vias.js';
import type { Point, Ring } from '../../polygons/polygon.js';

/** DXF R12, which every program reads. */
export function formatDxf(layers: [string, Ring[]][], vias: Via[]): string {
  const at = ([x, y]: Point) => [10, mm(x), 20, mm(y)];
  const outlines = layers.flatMap(([name, rings]) =>
    rings.flatMap((ring) => [
      0,
      'POLYLINE',
      8,
      name,
      66,
      1,
      70,
      1,
      ...ring.flatMap((p) => [0, 'VERTEX', 8, name, ...at(p)]),
      0,
      'SEQEND',
    ]),
  );
  const drills = vias.flatMap((via) => [0, 'CIRCLE', 8, 'board-drills', ...at(via.at), 40, mm(via.diameter / 2)]);
  return `${[0, 'SECTION', 2, 'HEADER', 9, '$ACADVER', 1, 'AC1009', 9, '$INSUNITS', 70, 4, 0, 'ENDSEC', 0, 'SECTION', 2, 'ENTITIES', ...outlines, ...drills, 0, 'ENDSEC', 0, 'EOF'].join('\n')}\n`;
}
