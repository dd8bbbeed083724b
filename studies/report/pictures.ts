// The currents of a board as one SVG: a panel for each metal and each face of a ground, all on one scale.
import { group, quantile } from 'd3-array';
import { clamp, greatest, range, sum } from '../../common/numbers.js';
import { escapeXml, formatHertz, rounded } from '../../common/text.js';
import { drawBoard } from '../../geometry/formats/svg/drawing.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import type { Excitation } from '../../solver/fields/solution.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { boardFrame, currentMaps } from '../solve/currents.js';

/** The span of the scale, and its steps, in dB. */
const [SPAN, STEP] = [40, 1];
const heat = (share: number): string => `hsl(${Math.round(55 - 105 * share)} 90% ${Math.round(97 - 72 * share)}%)`;

/** `drive` says what makes the currents, such as "1 W into port 1". */
export async function drawCurrents(
  engine: Engine,
  excitation: Excitation,
  drive: string,
  points = 12_000,
): Promise<string> {
  const { layout, hertz } = excitation;
  const maps = (await currentMaps(engine, excitation, points))
    .filter(({ kind }) => kind !== 'slot')
    .sort((a, b) => b.z - a.z);
  const facets = maps.map(({ faces, field, points: at }) =>
    range(faces.length / 4).map((f) => {
      const corners = [...faces.subarray(4 * f, 4 * f + 4)];
      const size = sum(corners.map((n) => Math.hypot(...field.subarray(4 * n, 4 * n + 4)))) / 4;
      return { size, ring: corners.map((n): Point => [at[2 * n], at[2 * n + 1]]) };
    }),
  );
  // The current at an edge has no bound, so the scale stops short of it.
  const peak =
    greatest(facets.map((own, m) => quantile(own, maps[m].kind === 'metal' ? 0.9 : 0.998, ({ size }) => size) ?? 0)) ||
    1;
  const panels = facets.map((own) => {
    const steps = group(own, ({ size }) => Math.round(clamp(SPAN + 20 * Math.log10(size / peak), 0, SPAN) / STEP));
    const paints = [...steps].map(([step, some]) => ({
      rings: some.map(({ ring }) => ring),
      fill: heat((step * STEP) / SPAN),
    }));
    return drawBoard(layout, paints, boardFrame(layout));
  });
  const [width, height] = (/width="(\d+)" height="(\d+)"/.exec(panels[0] ?? '') ?? [0, 0, 0]).slice(1).map(Number);
  const columns = width < 700 && panels.length > 1 ? 2 : 1;
  const [across, down] = [Math.max(560, columns * width), 90 + Math.ceil(panels.length / columns) * (height + 10)];
  const placed = panels.map((panel, m) => {
    const { layer, kind } = maps[m];
    const caption = escapeXml(kind === 'metal' ? layer : `${layer}, ${kind}`);
    return `<g transform="translate(${(m % columns) * width} ${90 + Math.floor(m / columns) * (height + 10)})">${panel}<text x="36" y="24" font-weight="bold">${caption}</text></g>`;
  });
  const scale = range(SPAN).map(
    (n) => `<rect x="${36 + 11 * n}" y="38" width="11.5" height="16" fill="${heat((n + 0.5) / SPAN)}"/>`,
  );
  const marks = range(0, SPAN + 1, 10).map(
    (n) => `<text x="${36 + 11 * n}" y="72" text-anchor="middle">${rounded(peak * 10 ** ((n - SPAN) / 20), 2)}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${across}" height="${down}" viewBox="0 0 ${across} ${down}" font-family="sans-serif" font-size="13" fill="#1f2933">
<rect width="100%" height="100%" fill="#fff"/>
<text x="36" y="24" font-size="15" font-weight="bold">${escapeXml(`Peak current at ${formatHertz(hertz, 4)}, for ${drive}`)}</text>
${scale.join('')}${marks.join('')}<text x="${46 + 11 * SPAN}" y="51">A/m</text>
${placed.join('\n')}
</svg>
`;
}
