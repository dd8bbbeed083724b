// One A4 page that says how two boards go together.

import { escapeXml, rounded } from '../../../common/text.js';
import { laminateOf } from '../../board/laminates.js';
import type { Conductor } from '../../board/stack.js';
import { type Point, type Ring, rectangle } from '../../polygons/polygon.js';
import type { Project } from '../../project/project.js';
import { type Overrides, Reader } from '../../project/reader.js';
import type { BoardPair } from './boards.js';

const mm = (metres: number): string => `${rounded(1e3 * metres)} mm`;
const text = (x: number, y: number, words: string, style = ''): string =>
  `<text x="${x.toFixed(2)}" y="${y.toFixed(2)}" ${style}>${escapeXml(words)}</text>`;
const [BOLD, MIDDLE] = ['font-weight="bold"', 'text-anchor="middle"'];

function tolerancesOf(project: Project, set?: Overrides): string[] {
  const read = Reader.of(project, set).at('tolerances');
  const { er, thickness, etch, shift, air } = project.data.tolerances ?? {};
  const lines = [
    er !== undefined && `Permittivity: ±${read.number(er)}`,
    thickness !== undefined && `Each core's thickness: ±${mm(read.length(thickness))}`,
    etch !== undefined && `Each copper edge: ±${mm(read.length(etch))}`,
    shift !== undefined && `Each layer's position: ±${mm(read.length(shift))}`,
    air !== undefined && `Air between the boards: ${mm(read.length(air))} at most`,
  ].filter((line) => line !== false);
  return lines.length ? lines : ['The project gives none.'];
}

/** One board from its circuit's side, in a half of the page. */
function view({ frame, plane, boards, pins, connectors }: BoardPair, side: number): string[] {
  const [width, height] = [frame[2] - frame[0], frame[3] - frame[1]];
  const scale = Math.min(112 / width, 88 / height);
  const [cx, cy] = [78 + 141 * side, 76];
  const xy = ([x, y]: Point): Point => [
    cx + (side ? -1 : 1) * scale * (x - (frame[0] + frame[2]) / 2),
    cy - scale * (y - (frame[1] + frame[3]) / 2),
  ];
  const path = (rings: Ring[], style: string): string =>
    `<path d="${rings.map((ring) => `M${ring.map((p) => xy(p).map((x) => x.toFixed(2))).join('L')}Z`).join('')}" ${style}/>`;
  const disc = (at: Point, radius: number, style: string): string =>
    `<circle cx="${xy(at)[0].toFixed(2)}" cy="${xy(at)[1].toFixed(2)}" r="${radius.toFixed(2)}" ${style}/>`;
  const label = (at: Point, words: string, style = ''): string =>
    text(xy(at)[0], xy(at)[1] + 1.1, words, `${MIDDLE} ${style}`);
  return [
    text(cx, 26, `${side ? 'Lower' : 'Upper'} board, from its circuit's side`, `${BOLD} ${MIDDLE}`),
    path([rectangle(frame)], 'fill="#9cc3e6"'),
    path(plane.flat(), 'fill="#f1f1ec"'),
    path(boards[side].circuit.flat(), 'fill="#d98e32" fill-opacity="0.85"'),
    path([rectangle(frame)], 'fill="none" stroke="#000" stroke-width="0.3"'),
    ...boards[side].plated.map(({ at, diameter }) => disc(at, (scale * diameter) / 2, 'fill="#333"')),
    ...pins.flatMap(({ at, diameter }, n) => [
      disc(at, (scale * diameter) / 2, 'fill="#fff" stroke="#000" stroke-width="0.2"'),
      label(at, 'ABC'[n]),
    ]),
    ...connectors.flatMap(({ at, port, board }) =>
      board === side ? [disc(at, 2.4, 'fill="#000"'), label(at, `${port}`, 'fill="#fff"')] : [],
    ),
    text(cx, cy + (scale * height) / 2 + 5, `${mm(width)} × ${mm(height)}`, MIDDLE),
  ];
}

export function drawAssembly(project: Project, pair: BoardPair, title: string, set?: Overrides): string {
  const foil = ({ name, copper }: Conductor): string =>
    `${name}: copper${copper ? `, ${rounded(1e6 * copper.thickness)} µm` : ''}`;
  const [upper, lower] = pair.boards.map(({ metal, cores, cover }) => [
    ...(cover ? [`${cover.name}: mask, ${mm(cover.thickness)}`] : []),
    foil(metal),
    ...cores.map(
      ({ name, thickness, er, tand }) =>
        `${laminateOf(project, name) ?? name}: ${mm(thickness)}, εr ${er}, tan δ ${tand}`,
    ),
    foil(pair.ground),
  ]);
  const steps = [
    `1. Holes A, B and C are ${mm(pair.pins[0].diameter)} and unplated. Black holes are plated. Blue is a slot in the ground.`,
    '2. Leave both grounds bare and flat: no mask, no legend and no solder levelling.',
    '3. Turn the lower board over, left for right. Lay ground on ground, and pin A, B and C.',
    '4. Clamp the boards. Solder an edge-launch SMA at each port, with its legs on the lands of both boards.',
    ...pair.notes.map((note) => `Note: ${note}`),
  ].flatMap((line) => line.match(/\S.{0,74}(?=\s|$)/g) ?? []);
  const column = (x: number, heading: string, lines: string[]): string[] => [
    text(x, 138, heading, BOLD),
    ...lines.map((line, n) => text(x, 144 + n * Math.min(4.6, 58 / lines.length), line)),
  ];
  return `${[
    '<svg xmlns="http://www.w3.org/2000/svg" width="297mm" height="210mm" viewBox="0 0 297 210" font-family="sans-serif" font-size="3">',
    '<rect width="297" height="210" fill="#fff"/>',
    text(12, 16, `${title}: assembly of two boards`, `${BOLD} font-size="5"`),
    ...view(pair, 0),
    ...view(pair, 1),
    ...column(12, 'Stack, from the top', [...upper, '(the boards meet here)', ...lower.reverse()]),
    ...column(86, 'Tolerances that the yield assumes', tolerancesOf(project, set)),
    ...column(160, 'Assembly', steps),
    '</svg>',
  ].join('\n')}\n`;
}
