// Reads the copper of a KiCad board, versions 5 to 9 (KiCad's "Board File Format").

import { InputError } from '../../../common/errors.js';
import { greatest, least, range } from '../../../common/numbers.js';
import type { Via } from '../../board/vias.js';
import { intersect, rounding, subtract, unite } from '../../polygons/booleans.js';
import { along, anticlockwise, distance, mix, type Point, placement, type Ring } from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';
import { closeUp, type DrawnCurve, nest } from '../curves/outlines.js';
import { type List, parseLists } from './expression.js';
import { cornersOf, drawnArea, padArea, pathOf } from './graphics.js';

export interface Pad {
  /** Such as J1.1. */
  name: string;
  footprint: string;
  at: Point;
  /** Degrees anticlockwise. */
  turn: number;
  layers: number[];
  net: string;
}

export interface CopperLayer {
  name: string;
  rings: Ring[];
  /** The filled zones among them, with their nets. */
  zones: { net: string; rings: Ring[] }[];
}

export interface KicadBoard {
  /** From the top. */
  layers: CopperLayer[];
  /** Where the top and the bottom mask are open. */
  openings: [Ring[], Ring[]];
  /** Plated holes, each between two layers. */
  vias: Via[];
  pads: Pad[];
  /** Footprints that draw copper of their own, and so are no lumped parts. */
  printed: Set<string>;
  outline: Ring[];
  root: List;
}

type Placing = (p: Point) => Point;

const placingOf = (at: List): Placing =>
  placement(undefined, /^-?[\d.]/.test(at.words[3] ?? '') ? at.number(3) : 0, at.point);
const netOf = (item: List): string => item.one('net')?.words[1] ?? '';

class BoardReader {
  readonly board: KicadBoard;
  readonly edges: DrawnCurve[] = [];
  readonly unplated: Ring[] = [];

  constructor(root: List) {
    const rank = (name: string): number =>
      name === 'F.Cu' ? 0 : name === 'B.Cu' ? 99 : Number(name.replace(/\D/g, ''));
    // KiCad 5 lets copper layers be renamed, and numbers them from the top.
    const listed = root.need('layers').lists.filter(({ words }) => /^(signal|power|mixed|jumper)$/.test(words[2]));
    const named = listed.every(({ words }) => /\.Cu$/.test(words[1]));
    const names = listed
      .sort((a, b) => (named ? rank(a.words[1]) - rank(b.words[1]) : a.number(0) - b.number(0)))
      .map(({ words }) => words[1]);
    if (!names.length || names.length > 32) root.need('layers').fail('a board has from 1 to 32 copper layers.');
    const layers = names.map((name) => ({ name, rings: [], zones: [] }));
    this.board = { layers, openings: [[], []], vias: [], pads: [], printed: new Set(), outline: [], root };
  }

  private layersOf(item: List): { copper: number[]; masks: number[] } {
    const names = (item.one('layers') ?? item.one('layer'))?.words.slice(1) ?? [];
    const has = (name: string): boolean =>
      names.some((own) => own === name || own === name.replace(/^\w+/, '*') || own === name.replace(/^[FB]\./, 'F&B.'));
    return {
      copper: this.board.layers.flatMap(({ name }, c) => (has(name) || names.includes('*.Cu') ? c : [])),
      masks: ['F.Mask', 'B.Mask'].flatMap((name, side) => (has(name) ? side : [])),
    };
  }

  private paint(rings: Ring[], { copper, masks }: { copper: number[]; masks: number[] }): void {
    const { layers, openings, root } = this.board;
    for (const list of [...copper.map((c) => layers[c].rings), ...masks.map((side) => openings[side])])
      for (const ring of rings) list.push(root.cursor.checked(ring));
  }

  private zone(zone: List): void {
    const { copper } = this.layersOf(zone);
    const fills = zone.all('filled_polygon');
    if (zone.one('keepout')) return;
    if (copper.length && !fills.length)
      zone.fail(
        `the zone on ${this.board.layers[copper[0]].name} is not filled. In KiCad, choose Edit > Fill All Zones (B), and save.`,
      );
    // Before KiCad 6, the fill is drawn with a pen.
    const old = (this.board.root.one('version')?.number() ?? 0) < 20200000;
    const stroked = zone.one('filled_areas_thickness') ? zone.flag('filled_areas_thickness') : old;
    for (const fill of fills) {
      const [corners, on] = [zone.cursor.checked(cornersOf(fill)), this.layersOf(fill.one('layer') ? fill : zone)];
      const area = unite([anticlockwise(corners)]);
      const rings = stroked
        ? rounding(area, (zone.one('min_thickness')?.length() ?? 0) / 2, zone.cursor.tolerance)
        : area;
      this.paint(rings, on);
      for (const c of on.copper) this.board.layers[c].zones.push({ net: netOf(zone), rings });
    }
  }

  private drill(item: List, place: Placing, span: number[], plated: boolean): void {
    const drill = item.one('drill');
    const sizes = (drill?.words.slice(1) ?? []).flatMap((word, n) =>
      word === 'oval' ? [] : (drill as List).length(n + 1),
    );
    const diameter = least(sizes);
    if (!(diameter > 1e-6 && diameter < 1)) return;
    const half: Point = [(sizes[0] - diameter) / 2, ((sizes[1] ?? diameter) - diameter) / 2];
    const [from, to] = [place(along([0, 0], half, -1)), place(half)];
    if (!plated) {
      this.unplated.push(item.cursor.checked(item.cursor.track(from, to, diameter)));
      return;
    }
    // A plated slot becomes a row of holes.
    const steps = Math.floor(distance(from, to) / (1.5 * diameter));
    item.cursor.spend(10 * steps);
    for (const n of range(steps + 1))
      this.board.vias.push({
        at: mix(from, to, steps ? n / steps : 0.5),
        diameter,
        from: least(span),
        to: greatest(span),
      });
  }

  /** A pad's or a via's copper on each of its layers. KiCad 9 can give the inner and the bottom ones their own shapes. */
  private lands(item: List, shape: string, place: Placing, on: { copper: number[]; masks: number[] }): void {
    const { layers } = this.board;
    const areaOf = (form: List, own: string): Ring[] => {
      const offset = (form === item ? item.one('drill') : form)?.one('offset')?.point ?? [0, 0];
      return padArea(form, own).map((ring) => ring.map((p) => place(along(p, offset, 1))));
    };
    const usual = areaOf(item, shape);
    this.paint(usual, { copper: [], masks: on.masks });
    const connected = item.one('zone_layer_connections')?.words ?? [];
    for (const c of on.copper) {
      const inner = c > 0 && c < layers.length - 1;
      const form = item
        .one('padstack')
        ?.all('layer')
        .find(({ words }) => words[1] === layers[c].name || (inner && words[1] === 'Inner'));
      // A land that is removed where unused is still there where a track or a zone covers the hole.
      if (inner && item.flag('remove_unused_layers') && !connected.includes(layers[c].name)) continue;
      this.paint(form ? areaOf(form, form.one('shape')?.words[1] ?? 'circle') : usual, { copper: [c], masks: [] });
    }
  }

  private pad(pad: List, footprint: string, inFootprint: Placing): void {
    const [, number, kind, shape = ''] = pad.words;
    const spot = pad.need('at');
    // A pad's place is in its footprint, but its angle is on the board.
    const [at, turn, on] = [inFootprint(spot.point), spot.number(3, 0), this.layersOf(pad)];
    const place = placement(undefined, turn, at);
    this.lands(pad, shape, place, on);
    if (kind?.endsWith('thru_hole')) this.drill(pad, place, range(this.board.layers.length), kind === 'thru_hole');
    if (number && on.copper.length)
      this.board.pads.push({ name: `${footprint}.${number}`, footprint, at, turn, layers: on.copper, net: netOf(pad) });
  }

  private via(via: List): void {
    const [place, ends] = [placement(undefined, 0, via.need('at').point), this.layersOf(via).copper];
    if (ends.length < 2) via.fail('this via does not name two copper layers.');
    this.lands(via, 'circle', place, { copper: range(least(ends), greatest(ends) + 1), masks: [] });
    if (!via.one('drill'))
      via.fail('this via has no drill of its own. Open the board in KiCad 6 or later, and save it.');
    this.drill(via, place, ends, true);
  }

  read(parent: List, place: Placing, footprint = ''): void {
    for (const item of parent.lists) {
      const on = this.layersOf(item);
      if ((item.name === 'footprint' || item.name === 'module') && parent === this.board.root) {
        const label = item.all('fp_text', 'property').find(({ words }) => words[1]?.toLowerCase() === 'reference');
        this.read(item, item.one('at') ? placingOf(item.need('at')) : place, label?.words[2] ?? '?');
      } else if (item.name === 'pad') this.pad(item, footprint, place);
      else if (item.name === 'via') this.via(item);
      // A footprint's zones are in the board's coordinates.
      else if (item.name === 'zone') this.zone(item);
      else if (item.one('layer')?.words[1] === 'Edge.Cuts') {
        const points = pathOf(item)?.points.map(place) ?? [];
        if (points.length > 1) this.edges.push({ points: item.cursor.checked(points), line: item.line });
      } else if (on.copper.length || on.masks.length) {
        const rings =
          on.copper.length ||
          !item
            .one('stroke')
            ?.one('type')
            ?.words[1]?.match(/dash|dot/)
            ? drawnArea(item)
            : [];
        if (rings)
          this.paint(
            rings.map((ring) => ring.map(place)),
            on,
          );
        if (rings && on.copper.length) this.board.printed.add(footprint);
        // A meander's tracks are listed on their own too.
        else if (on.copper.length && item.name !== 'generated' && !item.flag('hide'))
          item.cursor.notes.add(
            `the board's ${item.name.replace(/^(gr|fp)_/, '').slice(0, 30)} on copper is left out.`,
          );
      }
    }
  }
}

export function readKicad(text: string, cursor: Cursor): KicadBoard {
  const root = parseLists(text, cursor);
  const reader = new BoardReader(root);
  reader.read(root, (p) => p);
  const { board, edges, unplated } = reader;
  try {
    board.outline = nest(closeUp(edges, cursor, 'Edge.Cuts', ''), cursor);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    cursor.notes.add(`${error.reason}The copper is not cut to it.`);
  }
  for (const layer of board.layers) {
    const copper = subtract(layer.rings, unplated);
    layer.rings = board.outline.length ? intersect(copper, board.outline) : copper;
  }
  return board;
}
