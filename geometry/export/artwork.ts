// A layout as files that a board shop or an etcher can use.

import { range } from '../../common/numbers.js';
import { escapeXml } from '../../common/text.js';
import { boundsOfBoard, contactsOf } from '../board/board.js';
import { laneOf } from '../board/lanes.js';
import { spanOf, type Via } from '../board/vias.js';
import type { Layout } from '../layout/layout.js';
import { type Box, circle, type Piece, type Point, type Ring, rectangle } from '../plane/plane.js';
import { intersect, merge, subtract } from '../plane/polygons.js';
import { formatFootprint } from './footprint.js';
import { formatExcellon, formatGerber } from './gerber.js';

const mm = (metres: number): string => String(Number((1e3 * metres).toFixed(6)));

/** DXF R12, which every program reads. */
function dxf(layers: [string, Ring[]][], vias: Via[]): string {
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

/** Black copper at true size, seen from the top. */
function svg(title: string, pieces: Piece[], [x1, y1, x2, y2]: Box): string {
  const path = (rings: Ring[]): string =>
    rings.map((ring) => `M${ring.map(([x, y]) => `${mm(x)},${mm(-y)}`).join('L')}Z`).join('');
  const [width, height] = [x2 - x1, y2 - y1].map((length) => mm(length + 2e-3));
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}mm" height="${height}mm" viewBox="${mm(x1 - 1e-3)} ${mm(-y2 - 1e-3)} ${width} ${height}">
<title>${escapeXml(title)}, seen from the top</title>
<path d="${path(pieces.flat())}"/>
<path d="${path([rectangle([x1, y1, x2, y2])])}" fill="none" stroke="#000" stroke-width="0.05"/>
</svg>
`;
}

/**
 * The files by the endings of their names. The outline lies `margin` beyond the layout. With `feeds`, each fed line
 * runs on to it, and vias get pads; without, the copper is the layout's exactly.
 */
export function exportArtwork(
  layout: Layout,
  margin: number,
  feeds: boolean,
  title = 'layout',
): Record<string, string> {
  const { conductors } = layout.stack;
  const frame = boundsOfBoard(layout).map((x, n) => x + (n < 2 ? -margin : margin)) as Box;
  const board = rectangle(frame);
  const copper = conductors.map(({ ground }, c) => {
    const lines = layout.ports.flatMap(({ site }) =>
      site.kind === 'edge' && site.conductor === c
        ? site.strips.map((line) => laneOf(line, 2 * (frame[2] - frame[0] + frame[3] - frame[1])))
        : [],
    );
    if (ground) return merge(subtract([board], [...layout.pieces[c].flat(), ...(feeds ? lines : [])]));
    const pads = layout.vias
      .filter((via) => contactsOf(layout, via).includes(c))
      .map(({ at, diameter }) => circle(at, diameter + 0.3e-3));
    return feeds ? merge([...layout.pieces[c].flat(), ...intersect(lines, [board]), ...pads]) : layout.pieces[c];
  });
  const plain = conductors.map(({ name }) => name.replace(/[^\w-]/g, '_').slice(0, 60));
  const names = plain.map((name, c) =>
    plain.filter((other) => other.toLowerCase() === name.toLowerCase()).length > 1 || /^(outline|board-)/i.test(name)
      ? `${name}-${c + 1}`
      : name,
  );
  const files: Record<string, string> = { '-outline.gbr': formatGerber('Profile,NP', [], board) };
  for (const c of range(conductors.length)) {
    files[`-${names[c]}.gbr`] = formatGerber(
      `Copper,L${c + 1},${c === 0 ? 'Top' : c === conductors.length - 1 ? 'Bot' : 'Inr'}`,
      copper[c],
    );
    files[`-${names[c]}.svg`] = svg(names[c], copper[c], frame);
  }
  for (const via of layout.vias)
    files[
      `-${spanOf(via)
        .map((c) => names[c])
        .join('-')}.drl`
    ] ??= formatExcellon(layout.vias.filter((other) => `${spanOf(other)}` === `${spanOf(via)}`));
  files['.dxf'] = dxf(
    [...copper.map((pieces, c): [string, Ring[]] => [names[c], pieces.flat()]), ['board-outline', [board]]],
    layout.vias,
  );
  files['.kicad_mod'] = formatFootprint(layout, title);
  return files;
}
