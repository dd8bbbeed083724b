import { suggest } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { sum } from '../../common/numbers.js';
import { decodeText } from '../../common/text.js';
import { findConductor, type Stack } from '../board/stack.js';
import { addVia, readEnds, type Via } from '../board/vias.js';
import { intersect, piecesOf, subtract, unite } from '../polygons/booleans.js';
import {
  along,
  type Box,
  boundsOf,
  diagonalOf,
  placement,
  type Ring,
  rectangle,
  signedArea,
} from '../polygons/polygon.js';
import { boxesOverlap } from '../polygons/proximity.js';
import { METRES } from '../project/expression.js';
import type { Reader } from '../project/reader.js';
import type { ProjectData } from '../project/schema.js';
import { Cursor } from './curves/curves.js';
import { flatten } from './curves/paint.js';
import { tidy } from './curves/tidy.js';
import { readDxf } from './dxf/read.js';
import { readExcellon } from './excellon/read.js';
import { readGerber } from './gerber/read.js';

type Entry = NonNullable<ProjectData['artwork']>[number];

/** The copper of a Gerber file, or its slots. What misses the window is never clipped. */
function gerberAreas(text: string, cursor: Cursor, ground: boolean, window?: Box): { rings: Ring[]; slots: boolean } {
  const { paints, negative } = readGerber(text, cursor);
  // A ground's copper outside the window still says which clearances it encloses.
  const seen = paints.filter(
    ({ rings, dark }) => !window || (ground && dark && !negative) || boxesOverlap(boundsOf(rings.flat()), window),
  );
  if (seen.length > LIMITS.shapes)
    cursor.fail(
      `the file draws ${seen.length} shapes, and the limit is ${LIMITS.shapes}. Export or crop only the part to be solved.`,
    );
  const rings = flatten(seen);
  if (!negative || ground) return { rings, slots: negative };
  if (!window)
    cursor.fail('this is a negative image, whose copper has no border. Give it a "crop", or make its layer a ground.');
  return { rings: subtract([rectangle(window)], rings), slots: false };
}

function dxfLayers(read: Reader, entry: Entry, text: string, cursor: Cursor): [string | number, Ring[]][] {
  if (entry.layer === undefined && !entry.layers)
    read.fail('say where this drawing goes: add "layer", or "layers" to map each of its own.');
  const mapped = new Map(Object.entries(entry.layers ?? {}).map(([name, to]) => [name.toUpperCase(), to]));
  const found = new Set<string>();
  const targetOf = (layer: string) => (mapped.has(layer.toUpperCase()) ? mapped.get(layer.toUpperCase()) : entry.layer);
  const wanted = (layer: string, hidden: boolean): boolean => {
    found.add(layer);
    if (hidden && !mapped.has(layer.toUpperCase())) {
      cursor.notes.add(
        `${entry.file}: the layer "${layer}" is switched off, and is left out. To use it, name it in "layers".`,
      );
      return false;
    }
    if (targetOf(layer) === undefined)
      cursor.notes.add(`${entry.file}: the layer "${layer}" is not mapped, and is left out.`);
    return targetOf(layer) !== undefined && targetOf(layer) !== null;
  };
  const layers = readDxf(text, cursor, wanted, entry.units && METRES[entry.units]);
  for (const [name, to] of Object.entries(entry.layers ?? {})) {
    if (to !== null && ![...found].some((own) => own.toUpperCase() === name.toUpperCase()))
      read.at('layers', name).fail(`nothing is drawn on "${name}". ${suggest(name, found)}`);
  }
  return [...layers].map(([layer, rings]) => [targetOf(layer) as string, rings]);
}

/** A ground is infinite, so only the clearances that its copper encloses are slots. */
function clearances(copper: Ring[], crop: Box | undefined, board: number, cursor: Cursor): Ring[] {
  const outlines = unite(piecesOf(copper).map(([outer]) => outer));
  const slots = subtract(outlines, copper);
  if (!copper.length || (crop && !intersect(outlines, [rectangle(crop)]).length))
    cursor.fail('this ground has no copper here. If its areas are the slots, add "draws: slots".');
  const frame = signedArea(rectangle(crop ?? boundsOf(copper.flat())));
  const covered = sum((crop ? intersect(outlines, [rectangle(crop)]) : outlines).map(signedArea));
  if (!slots.length && signedArea(rectangle(boundsOf(copper.flat()))) < 0.5 * board)
    cursor.notes.add(
      `${cursor.file} gives its ground no slot, and is smaller than the layout. If its areas are the slots, "draws: slots" may be meant.`,
    );
  else if (covered < 0.98 * frame)
    cursor.notes.add(
      `${cursor.file}: a ground is infinite, so clearances that reach the edge of its copper are filled in. Use a metal layer to keep them.`,
    );
  return slots;
}

/** Adds the areas and the vias of the project's artwork. `rings` holds each conductor's. */
export function importArtwork(root: Reader, stack: Stack, rings: Ring[][], vias: Via[], notes: string[]): void {
  for (const [i, entry] of (root.project.data.artwork ?? []).entries()) {
    const read = root.at('artwork', i);
    const { files } = root.project;
    const key = [entry.file, entry.file.replace(/.*[\\/]/, '')].find((name) => Object.hasOwn(files, name));
    const text = decodeText(
      key ? files[key] : read.at('file').fail(`the file ${entry.file} is not loaded. Open it with the project.`),
      LIMITS.dataBytes,
      entry.file,
    );
    const tolerance = read.at('tolerance').positive(entry.tolerance ?? '0.02 mm', 'length');
    const [offset, crop] = [
      read.at('offset').point(entry.offset ?? [0, 0]),
      entry.crop && read.at('crop').box(entry.crop),
    ];
    const cursor = new Cursor(entry.file, tolerance / 4);
    const moved = placement(entry.mirror, 0, offset);
    const head = text.slice(0, 20_000);
    const kind =
      /^\s*(0\s+SECTION|999\s)/i.test(head) || /\.dxf$/i.test(entry.file)
        ? 'dxf'
        : /^\s*M48\s*$/im.test(head) || /\.(drl|xln|exc)$/i.test(entry.file)
          ? 'drill'
          : 'gerber';
    const allowed = { dxf: 'layer layers draws units', gerber: 'layer draws', drill: 'from to' }[kind].split(' ');
    for (const stray of ['layer', 'layers', 'draws', 'units', 'from', 'to'].filter(
      (name) => name in entry && !allowed.includes(name),
    )) {
      read.at(stray).fail(`this is a ${kind} file, which takes ${allowed.join(', ')}, and not ${stray}.`);
    }
    let kept = 0;
    if (kind === 'drill') {
      const [from, to] = [entry.from, entry.to].map(
        (end) => end ?? read.fail('a drill file needs "from" and "to": the layers that its vias join.'),
      );
      const holes = readExcellon(text, cursor).map(({ at, diameter }) => ({
        at: moved(at),
        diameter: diameter || cursor.fail('a tool has no size.'),
      }));
      const inside = holes.filter(({ at }) => !crop || boxesOverlap([...at, ...at], crop));
      kept = inside.length;
      for (const hole of new Map(inside.map((own) => [`${own.at}`, own])).values())
        addVia(read, vias, { ...readEnds(read, stack, { from, to }), ...hole });
    } else {
      const layer = (): string | number => entry.layer ?? read.fail('say where this file goes: add "layer".');
      const isGround = (name: string | number): boolean =>
        stack.conductors[findConductor(read.at('layer'), stack, name)].ground;
      const window =
        crop && boundsOf(rectangle(crop).map((p) => placement(entry.mirror, 0, [0, 0])(along(p, offset, -1))));
      const image = kind === 'gerber' ? gerberAreas(text, cursor, isGround(layer()), window) : undefined;
      const layers = image ? [[layer(), image.rings] as const] : dxfLayers(read, entry, text, cursor);
      for (const name of new Set(layers.map(([own]) => String(own)))) {
        const drawn = unite(
          layers.flatMap(([own, areas]) => (String(own) === name ? areas.map((ring) => ring.map(moved)) : [])),
        );
        // With nothing else to go by, a ground without slots is taken for a mistake.
        const board = rings.flat().length ? diagonalOf(boundsOf(rings.flat(2))) ** 2 / 4 : Infinity;
        const areas =
          isGround(name) && entry.draws !== 'slots' && !image?.slots ? clearances(drawn, crop, board, cursor) : drawn;
        if (areas.flat().length > LIMITS.vertices)
          cursor.fail(`the artwork has more than the limit of ${LIMITS.vertices} corners. Crop it.`);
        const clean = tidy(crop ? intersect(areas, [rectangle(crop)]) : areas, tolerance);
        kept += clean.length + +isGround(name);
        for (const ring of clean) rings[findConductor(read, stack, name)].push(ring);
      }
    }
    if (!kept) notes.push(`${entry.file} draws nothing${crop ? ' inside its crop. Check the offset' : ''}.`);
    notes.push(...cursor.notes);
  }
}
