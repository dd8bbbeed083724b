import { escapeXml, millimetres as mm } from '../../../common/text.js';
import { type Box, type Piece, type Ring, rectangle } from '../../polygons/polygon.js';

/** Black copper at true size, seen from the top. */
export function formatMask(title: string, pieces: Piece[], [x1, y1, x2, y2]: Box): string {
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
