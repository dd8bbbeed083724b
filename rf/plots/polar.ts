import { greatest, range } from '../../common/numbers.js';
import { escapeXml } from '../../common/text.js';
import type { Curve } from './plot.js';
import { COLOURS } from './plot.js';

/** Each curve's x is in degrees clockwise from straight up, and its y in dBi. */
export interface PolarChart {
  title: string;
  curves: Curve[];
}

/** The radius in pixels, and the dB that it spans. */
const [RADIUS, SPAN] = [170, 40];

/** Charts side by side on one scale, as an SVG. */
export function drawPolar(title: string, charts: PolarChart[]): string {
  const top = 5 * Math.ceil(greatest(charts.flatMap(({ curves }) => curves.flatMap(({ y }) => y))) / 5);
  const place = (degrees: number, level: number): string[] =>
    [Math.sin, (x: number) => -Math.cos(x)].map((part) =>
      (RADIUS * Math.max(0, 1 + (level - top) / SPAN) * part((degrees * Math.PI) / 180)).toFixed(1),
    );
  const frame = [
    ...range(0, SPAN, 10).map(
      (down) =>
        `<circle r="${RADIUS * (1 - down / SPAN)}" fill="none" stroke="#d5dae0"/><text x="4" y="${Number(place(0, top - down)[1]) + 14}" text-anchor="start" fill="#6b7580">${top - down}${down ? '' : ' dBi'}</text>`,
    ),
    ...range(0, 360, 30).map((degrees) => {
      const [x, y] = place(degrees, top + 4.5);
      return `<path d="M0,0L${place(degrees, top)}" stroke="#e2e5e9"/><text x="${x}" y="${y}" dy="4">${Math.min(degrees, 360 - degrees)}°</text>`;
    }),
  ];
  const panels = charts.map(({ title: own, curves }, c) => {
    const lines = curves.map(({ label, x, y }, n) => {
      const style = `fill="none" stroke="${COLOURS[n]}" stroke-width="1.8"`;
      return `<path d="M${x.map((degrees, i) => place(degrees, y[i])).join('L')}" ${style}/><path d="M${110 * n - 100},${RADIUS + 46}h24" ${style}/><text x="${110 * n - 70}" y="${RADIUS + 50}" text-anchor="start">${escapeXml(label)}</text>`;
    });
    return `<g transform="translate(${220 + 440 * c} 275)"><text y="${-RADIUS - 42}" font-weight="bold">${escapeXml(own)}</text>${[...frame, ...lines].join('\n')}</g>`;
  });
  const width = 440 * charts.length;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="510" viewBox="0 0 ${width} 510" font-family="sans-serif" font-size="13" fill="#1f2933" text-anchor="middle">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${width / 2}" y="24" font-size="15" font-weight="bold">${escapeXml(title)}</text>
${panels.join('\n')}
</svg>
`;
}
