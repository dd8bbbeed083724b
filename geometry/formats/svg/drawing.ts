import { minBy, range, sum } from '../../../common/numbers.js';
import { escapeXml, rounded } from '../../../common/text.js';
import { boundsOfBoard } from '../../board/board.js';
import type { Layout } from '../../layout/layout.js';
import type { Box, Point, Ring, Segment } from '../../polygons/polygon.js';
import { along, boundsOf, distance, middleOf, rectangle } from '../../polygons/polygon.js';
import { boxesOverlap, widened } from '../../polygons/proximity.js';
import { markOf } from './picture.js';

/** Areas of one colour. */
export interface ColouredAreas {
  rings: Ring[];
  fill: string;
  opacity?: number;
}

/** A size to letter: its line along x or y, and the two points that it measures between. */
export interface Dimension {
  label: string;
  line: Segment;
  ends: Segment;
}

/** Lines in pixels, each with its label on a leader, at the nearest place where it covers no other. */
function drawDimensions(dimensions: Dimension[], width: number, height: number): string[] {
  const taken: Box[] = dimensions.map(({ line }) => widened(boundsOf(line), 4));
  const drawn = dimensions.map(({ label, line: [a, b], ends }) => {
    const [middle, half] = [middleOf([a, b]), 3.4 * label.length + 2];
    const boxAt = ([x, y]: Point): Box => [x - half, y - 8, x + half, y + 8];
    const places = range(1, 9).flatMap((ring) =>
      range(12).map((n) => along(middle, [1.6 * Math.cos((n * Math.PI) / 6), Math.sin((n * Math.PI) / 6)], 14 * ring)),
    );
    const at = minBy(places, (p) => {
      const box = boxAt(p);
      const outside = box[0] < 32 || box[1] < 0 || box[2] > width || box[3] > height - 30;
      return distance(p, middle) + 1e3 * (+outside + sum(taken.map((other) => +boxesOverlap(other, box))));
    });
    taken.push(boxAt(at));
    const xy = (p: Point): string[] => p.map((own) => own.toFixed(1));
    const tick = (p: Point): string => `M${xy(p)}${a[0] === b[0] ? 'm-4,0h8' : 'm0,-4v8'}`;
    return [
      `<path d="M${xy(a)}L${xy(b)}${tick(a)}${tick(b)}" stroke="#b3261e" stroke-width="1.3"/><path d="M${xy(middle)}L${xy(at)}M${xy(a)}L${xy(ends[0])}M${xy(b)}L${xy(ends[1])}" stroke="#b3261e" stroke-width="0.5"/>`,
      `<text x="${xy(at)[0]}" y="${xy(at)[1]}" dy="4" font-size="12" stroke="#fff" stroke-width="4" paint-order="stroke">${escapeXml(label)}</text>`,
    ];
  });
  return [...drawn.map(([lines]) => lines), ...drawn.map(([, text]) => text)];
}

const METALS = ['#d98e32', '#3f8f6b', '#9a5fb0', '#b5533c'];

/** Each layer in its own colour, the top one last. */
export function paintsOf({ stack, pieces }: Layout): (ColouredAreas & { name: string })[] {
  let metals = 0;
  return stack.conductors
    .map(({ name, ground }, c) => ({
      name: ground ? `${name} (slots)` : name,
      rings: pieces[c].flat(),
      fill: ground ? '#5b9bd5' : METALS[metals++ % METALS.length],
      opacity: 0.8,
    }))
    .filter(({ rings }) => rings.length)
    .reverse();
}

/** An SVG of the board from above: some paints, its outlines, vias and ports, and its overall sizes. */
export function drawBoard(layout: Layout, paints: ColouredAreas[], frame: Box, dimensions: Dimension[] = []): string {
  const [x1, y1, x2, y2] = frame;
  const margin = 36;
  const scale = Math.min(860 / (x2 - x1), (dimensions.length ? 640 : 460) / (y2 - y1));
  const [width, height] = [x2 - x1, y2 - y1].map((length) => Math.ceil(scale * length + 2 * margin));
  const xy = ([x, y]: Point): number[] =>
    [(x - x1) * scale + margin, (y2 - y) * scale + margin].map((own) => Number(own.toFixed(1)));
  const path = (rings: Ring[], style: string): string =>
    `<path d="${rings.map((ring) => `M${ring.map(xy).join('L')}Z`).join('')}" ${style}/>`;
  const disc = (p: Point, radius: number): string =>
    `<circle cx="${xy(p)[0]}" cy="${xy(p)[1]}" r="${radius.toFixed(1)}" fill="#1f2933"/>`;
  const box = boundsOfBoard(layout);
  const [[left, bottom], [right, top]] = [xy([box[0], box[1]]), xy([box[2], box[3]])];
  const size = (metres: number): string => `${rounded(metres / layout.unit.metres)} ${layout.unit.name}`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13" text-anchor="middle">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...paints.map(({ rings, fill, opacity }) =>
      path(
        rings,
        opacity ? `fill="${fill}" fill-opacity="${opacity}"` : `fill="${fill}" stroke="${fill}" stroke-width="0.7"`,
      ),
    ),
    path(layout.pieces.flat(2), 'fill="none" stroke="#6b7580" stroke-width="0.6"'),
    layout.box ? path([rectangle(layout.box)], 'fill="none" stroke="#1f2933" stroke-width="3"') : '',
    ...layout.vias.map(({ at, diameter }) => disc(at, (scale * diameter) / 2)),
    ...layout.ports.map(({ site }, p) => {
      const { at } = markOf(layout, site);
      return `${disc(at, 9)}<text x="${xy(at)[0]}" y="${xy(at)[1] + 4}" fill="#fff">${p + 1}</text>`;
    }),
    `<path d="M${left},${height - 30}v10m0,-5H${right}m0,-5v10M20,${top}h10m-5,0V${bottom}m-5,0h10" fill="none" stroke="#1f2933"/>`,
    `<text x="${(left + right) / 2}" y="${height - 8}">${size(box[2] - box[0])}</text>`,
    `<text transform="translate(16 ${(top + bottom) / 2}) rotate(-90)">${size(box[3] - box[1])}</text>`,
    ...drawDimensions(
      dimensions.map(({ label, line, ends }) => ({
        label,
        line: line.map(xy) as Segment,
        ends: ends.map(xy) as Segment,
      })),
      width,
      height,
    ),
    '</svg>',
  ].join('\n');
}
