// A Sonnet project as one of ours, with the same box, stack, metal, ports, reference planes and sweep.

import { InputError } from '../../../common/errors.js';
import { LIMITS } from '../../../common/limits.js';
import { clamp, ETA0, range } from '../../../common/numbers.js';
import { decodeText, oneLine, rounded } from '../../../common/text.js';
import { layOut } from '../../layout/layout.js';
import type { Point } from '../../polygons/polygon.js';
import { along, boundsOf, distance, mix, sidesOf, signedArea } from '../../polygons/polygon.js';
import { parseProject } from '../../project/project.js';
import type { ProjectData } from '../../project/schema.js';
import type { Imported } from '../../project/write.js';
import { formatProject, headingOf } from '../../project/write.js';
import type { KicadOptions } from '../kicad/import.js';
import type { Geometry, Polygon } from './geometry.js';
import { readGeometry } from './geometry.js';
import { blocksOf, type SonnetLine } from './lines.js';
import { readSweep } from './sweep.js';
import { mirrored } from './symmetry.js';

/** Our unit for each of Sonnet's, and how many of it that is. */
const LENGTHS: Record<string, [ProjectData['units'], number]> = {
  MM: ['mm', 1],
  UM: ['um', 1],
  MIL: ['mil', 1],
  IN: ['in', 1],
  CM: ['mm', 10],
  M: ['mm', 1000],
  FT: ['in', 12],
  NM: ['um', 1e-3],
  UIN: ['mil', 1e-3],
};
const WALLS = ['LEFT', 'TOP', 'RIGHT', 'BOTTOM'];

type Metal = { conductivity?: number; thickness?: number; thick?: boolean };

/** Sonnet's normal metal is a thin sheet that loses as a thick one does. */
function metalOf(line: SonnetLine | undefined, scale: number): Metal {
  const kind = line?.words[3];
  if (!line || (/^(SUP|RES|NAT)$/.test(kind ?? '') && line.words.slice(4).every((word) => Number(word) === 0)))
    return {};
  if (kind !== 'NOR' && kind !== 'TMM')
    line.refuse(`the metal "${line.words[1]}", of the type ${kind},`, 'Make it a normal or a thick metal.');
  if (line.words.some((word) => /^(RSVY|SRVY)$/.test(word)))
    line.refuse(`the metal "${line.words[1]}", which is given by its resistance,`, 'Give its conductivity.');
  if (line.words.includes('TDWN'))
    line.refuse(
      `the metal "${line.words[1]}", which grows downward (TDWN),`,
      'Let it grow upward from a level of its own.',
    );
  if (line.number(4) === Infinity) return {};
  // The current ratio, which lies from 0 to 1, is not needed: the solver works it out.
  return { conductivity: line.positive(4), thickness: scale * line.positive(6), thick: kind === 'TMM' };
}

function stackOf({ layers, covers, metals, polygons }: Geometry, scale: number, notes: string[]): object[] {
  const cover = (key: string, ground: string): object[] => {
    const kind = covers[key]?.words[3];
    if (kind !== 'FREESPACE') return kind === 'WGLOAD' ? [] : [{ ground, ...metalOf(covers[key], scale) }];
    notes.push(`the ${ground} is Sonnet's "free space", a sheet of 377 ohms. Remove it for a box that is truly open.`);
    return [{ ground, conductivity: 1000, thickness: `${rounded(1e3 / ETA0, 5)} um`, thick: false }];
  };
  const [lid, floor] = [cover('TMET', 'lid'), cover('BMET', 'floor')];
  const inner = layers.flatMap((line, n) => {
    const [er, tand] = [line.positive(1), line.number(3)];
    if (line.number(2) !== 1 || line.number(4) !== 0) line.refuse('a magnetic layer');
    if (line.number(5) !== 0) line.refuse('a layer that conducts', 'Give its loss as a loss tangent.');
    if (line.words[8] === 'A') line.refuse('an anisotropic layer');
    const onLevel = polygons.filter(({ header, to }) => header.number(0) === n || Number(to?.words[1]) === n);
    const kinds = onLevel
      .filter(({ to }) => !to)
      .map(({ header }) => ({
        header,
        metal:
          header.number(2) < 0
            ? {}
            : metalOf(
                metals[header.number(2)] ?? header.fail('this polygon names a metal that is not defined.'),
                scale,
              ),
      }));
    kinds
      .find(({ metal }) => JSON.stringify(metal) !== JSON.stringify(kinds[0].metal))
      ?.header.refuse(`a second metal on level ${n}`, 'Give the level one metal.');
    // Air that runs on into the open is no layer.
    const open = er === 1 && !tand && ((!n && !lid.length) || (n === layers.length - 1 && !floor.length));
    const name = `${oneLine(line.words[7] ?? 'layer')} ${n + 1}`;
    return [
      ...(open ? [] : [{ dielectric: name, thickness: scale * line.positive(0), er, ...(tand && { tand }) }]),
      ...(onLevel.length && n < layers.length - 1 ? [{ metal: `level ${n}`, ...kinds[0]?.metal }] : []),
    ];
  });
  return [...lid, ...inner, ...floor];
}

const onGrid = (p: Point, cell: Point): Point => p.map((x, axis) => cell[axis] * Math.round(x / cell[axis])) as Point;

/** Sonnet fills the cells whose centres a polygon covers. So corners move onto the grid, and a side that leans by a cell gets a step. */
function snapped(corners: Point[], cell: Point): Point[] {
  const snap = (p: Point): Point => onGrid(p, cell);
  const points = sidesOf(corners).flatMap((side) => {
    const [from, to] = side.map(snap);
    const steps = [0, 1].map((axis) => Math.round(Math.abs(to[axis] - from[axis]) / cell[axis]));
    const axis = steps.indexOf(1);
    if (axis < 0 || steps[1 - axis] < 2) return [from];
    const crossing = snap(
      mix(...side, ((from[axis] + to[axis]) / 2 - side[0][axis]) / (side[1][axis] - side[0][axis])),
    );
    return [from, crossing.with(axis, from[axis]) as Point, crossing.with(axis, to[axis]) as Point];
  });
  return points.filter((p, n) => distance(p, points[(n + 1) % points.length]) > 0);
}

/** Round vias for a via polygon: one with nearly its inductance, or a row along a long one. */
function viaOf({ header, to }: Polygon, corners: Point[], levels: number): object {
  const [x1, y1, x2, y2] = boundsOf(corners);
  if (Math.abs(signedArea(corners)) < 0.6 * (x2 - x1) * (y2 - y1))
    header.refuse('a via that is neither round nor a rectangle');
  const [short, long] = [x2 - x1, y2 - y1].sort((a, b) => a - b);
  const count = Math.max(1, Math.round(long / (1.8 * short)));
  const diameter = count > 1 ? short : (corners.length > 4 ? 0.5 : 0.59) * (short + long);
  const step = (x2 - x1 > y2 - y1 ? [1, 0] : [0, 1]).map(
    (share) => (share * (long - short)) / Math.max(1, count - 1),
  ) as Point;
  const nameOf = (word = ''): string =>
    word === 'TOP' || Number(word) < 0 ? 'lid' : word === 'GND' || Number(word) >= levels ? 'floor' : `level ${word}`;
  return {
    from: nameOf(header.words[0]),
    to: nameOf(to?.words[1]),
    at: along([(x1 + x2) / 2, (y1 + y2) / 2], step, (1 - count) / 2),
    diameter,
    ...(count > 1 && { count, step }),
  };
}

function portsOf(
  { ports, referencePlanes, polygons, symmetric }: Geometry,
  size: Point,
  cell: Point,
  place: (p: Point) => Point,
  scale: number,
): object[] {
  const cornerOf = (named: SonnetLine, corner: SonnetLine): [Polygon, Point, Point] => {
    const polygon =
      polygons.find(({ id }) => id === named.number(1)) ?? named.fail('this names a polygon that is not there.');
    const [from, to] = polygon.corners.slice(corner.number(0));
    return to ? [polygon, from, to] : corner.fail('this names a corner that is not there.');
  };
  const entries = ports
    .flatMap(([kind, named, corner, values]) => {
      if (!/^(STD|BOX|GAP)$/.test(kind.words[1]))
        kind.refuse(`a port of the type ${kind.words[1]}`, 'Use a box-wall port.');
      const [polygon, ...drawn] = cornerOf(named, corner);
      const [upper, lower] = drawn.map(([, y]) => y).sort((a, b) => a - b);
      if (symmetric && !(upper < size[1] / 2 && lower > (size[1] - cell[1]) / 2 && drawn[0][0] === drawn[1][0]))
        kind.refuse('a port off the line of symmetry', 'Draw the whole circuit, and turn symmetry off.');
      const ends = (symmetric ? [upper, size[1] - upper].map((y) => [drawn[0][0], y]) : drawn) as [Point, Point];
      if (polygon.to) kind.refuse('a port on a via', 'Use a box-wall port.');
      const number = values.number(0);
      if (number < 0) values.refuse('a push-pull port', 'Give each its own number, and use --mixed-mode.');
      if ([2, 3, 4].some((n) => values.number(n) !== 0))
        values.refuse('a port with reactance', 'Give it a resistance alone.');
      const wall = range(4).find((n) =>
        ends.every((p) => Math.abs(p[n % 2] - (n < 2 ? 0 : size[n % 2])) < cell[n % 2] / 2),
      );
      const common = {
        layer: `level ${polygon.header.number(0)}`,
        ...(values.number(1) !== 50 && { impedance: values.positive(1) }),
      };
      // Port 0 is a short to the wall.
      if (!number) return [];
      if (wall === undefined) {
        return { number, values, entry: { ...common, across: ends.map((p) => place(onGrid(p, cell))) } };
      }
      const [reference, ...link] = referencePlanes.get(WALLS[wall]) ?? [];
      const shared = link.length
        ? Math.abs(cornerOf(link[0], link[1])[1][wall % 2] - ends[0][wall % 2])
        : reference?.words[2] === 'FIX'
          ? reference.number(3)
          : 0;
      // A port may have a plane of its own, in place of its wall's.
      const own = values.words[7];
      if (own && own !== 'FIX' && own !== 'NONE')
        values.refuse(`a reference plane of the type ${own}`, 'Fix its length.');
      const depth = own === 'FIX' ? values.number(8) : own ? 0 : shared;
      const at = place(mix(...ends, 0.5).with(wall % 2, wall < 2 ? 0 : size[wall % 2]) as Point);
      return {
        number,
        values,
        entry: { ...common, at, ...(depth && { shift: scale * cell[wall % 2] * Math.round(depth / cell[wall % 2]) }) },
      };
    })
    .sort((a, b) => a.number - b.number);
  entries
    .find(({ number }, n) => number === entries[n - 1]?.number)
    ?.values.refuse('a second port of one number', 'Give each its own.');
  return entries.map(({ entry }) => entry);
}

export function importSonnet(
  source: Uint8Array | string,
  file: string,
  options: Pick<KicadOptions, 'sweep'> = {},
): Imported {
  const blocks = blocksOf(decodeText(source, LIMITS.dataBytes, file), file);
  const geometry = readGeometry(blocks.get('GEO') as SonnetLine[], file);
  const { box, polygons, layers } = geometry;
  const named = blocks.get('DIM')?.find(({ key }) => key === 'LNG');
  const [units, scale] = named
    ? (LENGTHS[named.words[1]?.toUpperCase()] ?? named.fail('unknown unit of length.'))
    : LENGTHS.MIL;
  for (const line of blocks.get('DIM') ?? [])
    if (line.key === 'CDVY' && line.words[1] !== 'SM') line.refuse('this unit of conductivity', 'Choose S/m.');
  const size: Point = [box.positive(2), box.positive(3)];
  const cell: Point = [(2 * size[0]) / box.positive(4), (2 * size[1]) / box.positive(5)];
  const place = ([x, y]: Point): Point =>
    [scale * x, scale * (size[1] - y)].map((own) => Number(own.toFixed(7))) as Point;

  const notes: string[] = [];
  const drawn = polygons.flatMap((polygon) => {
    if (polygon.header.number(0) >= layers.length - 1 + +!!polygon.to || (polygon.header.number(0) < 0 && !polygon.to))
      polygon.header.fail('this polygon lies on no level of the box.');
    // Sonnet solves only what lies inside the box.
    const inside = polygon.corners.slice(0, -1).map((p) => p.map((x, axis) => clamp(x, 0, size[axis])) as Point);
    const own = polygon.header.words[3] === 'V' ? inside : snapped(inside, cell);
    const rings = geometry.symmetric && own.length > 2 ? mirrored(own, size) : [own];
    return rings.map((ring) => ({ polygon, corners: ring.map(place) }));
  });
  if (geometry.symmetric) notes.push('symmetry is on, so the lower half is drawn as the mirror image of the upper.');
  const solid = drawn.filter(
    ({ corners }) => corners.length > 2 && Math.abs(signedArea(corners)) > 0.25 * cell[0] * cell[1] * scale ** 2,
  );
  if (solid.length < drawn.length)
    notes.push(
      `${drawn.length - solid.length} polygons cover no cell of Sonnet's grid, and are left out as they are there.`,
    );
  const vias = solid
    .filter(({ polygon }) => polygon.to)
    .map(({ polygon, corners }) => viaOf(polygon, corners, layers.length - 1));
  if (vias.length) notes.push('via polygons become round vias of nearly the same inductance.');
  const lossy = new Set(
    solid.flatMap(({ polygon: { to, header } }) => (to && geometry.metals[header.number(2)]?.words[1]) || []),
  );
  if (lossy.size)
    notes.push(
      `the via metal ${[...lossy].map((name) => `"${oneLine(name)}"`).join(', ')} is left out: a via loses as the copper that it joins.`,
    );
  const shapes = solid
    .filter(({ polygon }) => !polygon.to)
    .map(({ polygon, corners }) => {
      const [x1, y1, x2, y2] = boundsOf(corners);
      const square = Math.abs(signedArea(corners)) > (1 - 1e-9) * (x2 - x1) * (y2 - y1);
      return {
        layer: `level ${polygon.header.number(0)}`,
        ...(square ? { rect: [x1, y1, x2, y2] } : { polygon: corners }),
      };
    });
  const data = {
    version: 2,
    units,
    box: { rect: [0, 0, scale * size[0], scale * size[1]] },
    stack: stackOf(geometry, scale, notes),
    shapes,
    ...(vias.length && { vias }),
    ports: portsOf(geometry, size, cell, place, scale),
    sweep: options.sweep ?? readSweep(blocks, notes),
  };
  try {
    layOut(parseProject(JSON.stringify(data)));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notes.push(`the project needs an edit before it solves: ${error.reason}`);
  }
  return {
    text: formatProject(
      data,
      headingOf(file, "Corners lie on Sonnet's grid, and y runs up from the box's lower edge.", notes),
    ),
    files: {},
    notes,
  };
}
