import { escapeXml, rounded } from '../../../common/text.js';
import { boundsOfBoard } from '../../board/board.js';
import type { Layout, portMarks } from '../../layout/layout.js';
import type { Mesh } from '../../mesh/mesh.js';
import { boundsOf, middleOf, type Point, type Ring, rectangle } from '../../polygons/polygon.js';

/** Where a port or lumped part is marked. */
export function markOf(layout: Layout, site: Layout['ports'][number]['site']): { at: Point; conductor: number } {
  if (site.kind !== 'via') return { at: middleOf(site.line), conductor: site.conductor };
  return { at: layout.vias[site.via].at, conductor: layout.vias[site.via].from };
}

/**
 * An SVG with a panel for each layer that has shapes: its cells, the other layers' outlines, vias and ports.
 * Ports that were `asked` for and could not be built are red.
 */
export function drawMesh(layout: Layout, mesh: Mesh, title: string, asked: ReturnType<typeof portMarks> = []): string {
  const board = boundsOfBoard(layout);
  const [x1, y1, x2, y2] = boundsOf([
    [board[0], board[1]],
    [board[2], board[3]],
    ...mesh.cells.flatMap(({ corners }) => corners),
    ...asked.map(({ at }) => at),
  ]);
  const sheets = [...mesh.sheets.entries()].filter(([, { level, bottom }]) => level === bottom);
  const columns = y2 - y1 > 0.6 * (x2 - x1) ? Math.min(3, Math.max(1, sheets.length)) : 1;
  const [margin, width] = [24, 1200];
  const scale = Math.min((width / columns - 2 * margin) / (x2 - x1), 800 / (y2 - y1));
  const panel = (y2 - y1) * scale + 2 * margin + 16;
  const xy = (p: Point): string[] => [((p[0] - x1) * scale).toFixed(2), ((y2 - p[1]) * scale).toFixed(2)];
  const path = (rings: Ring[], style: string): string =>
    `<path d="${rings.map((ring) => `M${ring.map(xy).join('L')}Z`).join('')}" ${style}/>`;
  const disc = (p: Point, r: number, fill: string): string =>
    `<circle cx="${xy(p)[0]}" cy="${xy(p)[1]}" r="${r.toFixed(2)}" fill="${fill}"/>`;

  const panels = sheets.map(([s, { kind, conductor }], i) => {
    const cells = (lead: boolean): Ring[] =>
      mesh.cells.filter((cell) => cell.sheet === s && (cell.role === 'lead') === lead).map(({ corners }) => corners);
    const built = [...layout.ports, ...layout.lumped].map(({ site }, port) => ({ ...markOf(layout, site), port }));
    const marks = [...built, ...asked].flatMap(({ at, conductor: on, port }) => {
      const label = asked.length || port < layout.ports.length ? port + 1 : 'Z';
      return on === conductor
        ? `${disc(at, 9, asked.length ? '#c62828' : '#1f2933')}<text x="${xy(at)[0]}" y="${xy(at)[1]}" dy="4" fill="#fff" text-anchor="middle">${label}</text>`
        : [];
    });
    const [fill, stroke] = kind === 'slot' ? ['#d5e8f7', '#2a6ea6'] : ['#f3cf9f', '#8a4d14'];
    return [
      `<g transform="translate(${margin + ((i % columns) * width) / columns} ${64 + Math.floor(i / columns) * panel})">`,
      `<text y="-14" font-weight="bold">${escapeXml(layout.stack.conductors[conductor].name)}${kind === 'slot' ? ' (slots)' : ''}</text>`,
      path(
        layout.pieces.filter((_, c) => c !== conductor).flat(2),
        'fill="none" stroke="#b8c0c8" stroke-dasharray="3 3"',
      ),
      layout.box ? path([rectangle(layout.box)], 'fill="none" stroke="#1f2933" stroke-width="3"') : '',
      path(cells(true), 'fill="#f1f1f1" stroke="#aaa" stroke-width="0.6"'),
      path(
        cells(false),
        `fill="${fill}" fill-opacity="0.85" stroke="${stroke}" stroke-width="0.6" stroke-linejoin="round"`,
      ),
      ...layout.vias.map(({ at, diameter }) => disc(at, (diameter / 2) * scale, '#52606d')),
      ...marks,
      '</g>',
    ].join('\n');
  });
  const size = [board[2] - board[0], board[3] - board[1]]
    .map((length) => rounded(length / layout.unit.metres))
    .join(' × ');
  const leads = mesh.feeds.length ? '. Grey cells are the ports’ leads.' : '';
  const height = Math.ceil(40 + Math.ceil(sheets.length / columns) * panel);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${margin}" y="22" font-size="15">${escapeXml(title)}: ${size} ${layout.unit.name}, ${mesh.cells.length} cells, ${mesh.unknowns} unknowns${leads}</text>
${panels.join('\n')}
</svg>
`;
}
