// Reads the copper of a KiCad board, versions 4 to 10 (KiCad's "Board File Format").

import { InputError } from '../../../common/errors.js';
import { greatest, least, range } from '../../../common/numbers.js';
import type { Via } from '../../board/vias.js';
import { rounding, unite } from '../../polygons/booleans.js';
import {
  along,
  anticlockwise,
  type Box,
  boundsOf,
  distance,
  mix,
  type Point,
  placement,
  type Ring,
} from '../../polygons/polygon.js';
import type { Cursor } from '../curves/curves.js';
import { closeUp, type DrawnCurve, nest } from '../curves/outlines.js';
import { type List, parseLists } from './expression.js';
import { cornersOf, drawnArea, padArea, pathOf } from './graphics.js';
import { checkKeys, NEWEST } from './known.js';

export interface Pad {
  /** Such as J1.1. */
  name: string;
  footprint: string;
  at: Point;
  /** Degrees anticlockwise. */
  turn: number;
  layers: number[];
  net: string;
  size: Point;
  /** The diameter of its plated hole, or 0. */
  drill: number;
  /** Whether its footprint lies on the bottom of the board. */
  onBack: boolean;
}

/** The copper of one item. Its net and its footprint may be empty. */
export interface Paint {
  rings: Ring[];
  box: Box;
  net: string;
  footprint: string;
  zone: boolean;
}

export interface CopperLayer {
  name: string;
  paints: Paint[];
}

export interface KicadBoard {
  /** From the top. */
  layers: CopperLayer[];
  /** Where the top and the bottom mask are open. */
  openings: [Ring[], Ring[]];
  /** Plated holes, each between two layers. */
  vias: (Via & { net: string })[];
  unplated: Ring[];
  /** The name of each net, and the value of each footprint. */
  nets: Map<string, string>;
  values: Map<string, string>;
  pads: Pad[];
  /** Footprints that draw copper of their own, and so are no lumped parts. */
  printed: Set<string>;
  outline: Ring[];
  root: List;
}

type Placing = (p: Point) => Point;

const placingOf = (at: List): Placing =>
  placement(undefined, /^-?[\d.]/.test(at.words[3] ?? '') ? at.number(3) : 0, at.point);
const netOf = (item: List): string => (item.one('net')?.words[1] ?? '').replace(/^0$/, '');

class BoardReader {
  readonly board: KicadBoard;
  readonly edges: DrawnCurve[] = [];
  private readonly version: number;
  /** What is being read. */
  private footprint = { reference: '', onBack: false };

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
    const layers = names.map((name) => ({ name, paints: [] }));
    const nets = new Map(root.all('net').map(({ words }) => [words[1], words[2] ?? '']));
    this.version = root.one('version')?.number() ?? 0;
    this.board = {
      layers,
      openings: [[], []],
      vias: [],
      unplated: [],
      nets,
      values: new Map(),
      pads: [],
      printed: new Set(),
      outline: [],
      root,
    };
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

  private paint(item: List, rings: Ring[], { copper, masks }: { copper: number[]; masks: number[] }): void {
    const { layers, openings, nets, root } = this.board;
    const net = netOf(item);
    // From KiCad 10 on, an item names its net, and the board lists none.
    if (net && !nets.has(net)) nets.set(net, net);
    for (const ring of rings) root.cursor.checked(ring);
    const paint = {
      rings,
      box: boundsOf(rings.flat()),
      net,
      footprint: this.footprint.reference,
      zone: item.name === 'zone',
    };
    for (const c of rings.length ? copper : []) layers[c].paints.push(paint);
    for (const side of masks) for (const ring of rings) openings[side].push(ring);
  }

  private zone(zone: List): void {
    const { copper } = this.layersOf(zone);
    const fills = zone.all('filled_polygon');
    if (zone.one('keepout')) return;
    if (copper.length) checkKeys(zone, this.version, 'zone');
    // A zone that was filled may have poured nothing.
    if (copper.length && !fills.length && zone.one('fill')?.words[1] !== 'yes')
      zone.fail(
        `the zone on ${this.board.layers[copper[0]].name} is not filled. In KiCad, choose Edit > Fill All Zones (B), and save.`,
      );
    // Before KiCad 6, the fill is drawn with a pen.
    const old = this.version < 20200000;
    const stroked = zone.one('filled_areas_thickness') ? zone.flag('filled_areas_thickness') : old;
    for (const fill of fills) {
      const [corners, on] = [zone.cursor.checked(cornersOf(fill)), this.layersOf(fill.one('layer') ? fill : zone)];
      const area = unite([anticlockwise(corners)]);
      const rings = stroked
        ? rounding(area, (zone.one('min_thickness')?.length() ?? 0) / 2, zone.cursor.tolerance)
        : area;
      this.paint(zone, rings, on);
    }
  }

  /** The layers that a back-drill leaves of a hole. */
  private undrilled(item: List, span: number[]): number[] {
    const gone = item.all('backdrill', 'tertiary_drill').map((own) => this.layersOf(own).copper);
    return span.filter((c) => !gone.some((ends) => c >= least(ends) && c <= greatest(ends)));
  }

  /** Returns its diameter, or 0. */
  private drill(item: List, place: Placing, span: number[], plated: boolean): number {
    const drill = item.one('drill');
    const sizes = (drill?.words.slice(1) ?? []).flatMap((word, n) =>
      word === 'oval' ? [] : (drill as List).length(n + 1),
    );
    const diameter = least(sizes);
    if (!(diameter > 1e-6 && diameter < 1)) return 0;
    const half: Point = [(sizes[0] - diameter) / 2, ((sizes[1] ?? diameter) - diameter) / 2];
    const [from, to] = [place(along([0, 0], half, -1)), place(half)];
    if (!plated) {
      this.board.unplated.push(item.cursor.checked(item.cursor.track(from, to, diameter)));
      return 0;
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
        net: netOf(item),
      });
    return diameter;
  }

  /** A pad's or a via's copper on each of its layers. KiCad 9 can give the inner and the bottom ones their own shapes. */
  private lands(item: List, shape: string, place: Placing, on: { copper: number[]; masks: number[] }): void {
    const { layers } = this.board;
    const areaOf = (form: List, own: string): Ring[] => {
      const offset = (form === item ? item.one('drill') : form)?.one('offset')?.point ?? [0, 0];
      return padArea(form, own).map((ring) => ring.map((p) => place(along(p, offset, 1))));
    };
    const usual = areaOf(item, shape);
    this.paint(item, usual, { copper: [], masks: on.masks });
    const connected = item.one('zone_layer_connections')?.words ?? [];
    for (const c of on.copper) {
      const inner = c > 0 && c < layers.length - 1;
      const form = item
        .one('padstack')
        ?.all('layer')
        .find(({ words }) => words[1] === layers[c].name || (inner && words[1] === 'Inner'));
      // A land that is removed where unused is still there where a track or a zone covers the hole.
      if (
        inner &&
        (item.flag('remove_unused_layers') || item.flag('start_end_only')) &&
        ![on.copper[0], on.copper.at(-1)].includes(c) &&
        !connected.includes(layers[c].name)
      )
        continue;
      this.paint(item, form ? areaOf(form, form.one('shape')?.words[1] ?? 'circle') : usual, {
        copper: [c],
        masks: [],
      });
    }
  }

  private pad(pad: List, footprint: string, inFootprint: Placing): void {
    const [, number, kind, shape = ''] = pad.words;
    const spot = pad.need('at');
    // A pad's place is in its footprint, but its angle is on the board.
    const [at, turn, on] = [inFootprint(spot.point), spot.number(3, 0), this.layersOf(pad)];
    const place = placement(undefined, turn, at);
    const copper = this.undrilled(pad, on.copper);
    if (copper.length) checkKeys(pad, this.version, 'pad');
    this.lands(pad, shape, place, { ...on, copper });
    const span = this.undrilled(pad, range(this.board.layers.length));
    const drill = kind?.endsWith('thru_hole') ? this.drill(pad, place, span, kind === 'thru_hole') : 0;
    const size: Point = [pad.need('size').length(1), pad.need('size').length(2, pad.need('size').number(1))];
    const { onBack } = this.footprint;
    if (number && copper.length)
      this.board.pads.push({
        name: `${footprint}.${number}`,
        footprint,
        at,
        turn,
        layers: copper,
        net: netOf(pad),
        size,
        drill,
        onBack,
      });
  }

  private place(item: List, otherwise: Placing): void {
    checkKeys(item, this.version);
    const field = (name: string): string | undefined =>
      item.all('fp_text', 'property').find(({ words }) => words[1]?.toLowerCase() === name)?.words[2];
    const reference = field('reference') ?? '?';
    const unfitted = item.flag('dnp') || item.one('attr')?.words.includes('dnp');
    this.board.values.set(reference, unfitted ? 'DNP' : (field('value') ?? ''));
    this.footprint = { reference, onBack: item.one('layer')?.words[1] === this.board.layers.at(-1)?.name };
    this.read(item, item.one('at') ? placingOf(item.need('at')) : otherwise, reference);
    this.footprint = { reference: '', onBack: false };
  }

  private via(via: List): void {
    const [place, ends] = [placement(undefined, 0, via.need('at').point), this.layersOf(via).copper];
    if (ends.length < 2) via.fail('this via does not name two copper layers.');
    checkKeys(via, this.version, 'via');
    const span = this.undrilled(via, range(least(ends), greatest(ends) + 1));
    this.lands(via, 'circle', place, { copper: span, masks: [] });
    // KiCad 4 leaves out a drill that is the net class's.
    const usual = this.board.root.one('net_class')?.one(via.words.includes('micro') ? 'uvia_drill' : 'via_drill');
    if (!via.one('drill') && !usual)
      via.fail('this via has no drill of its own. Open the board in KiCad 6 or later, and save it.');
    if (via.one('drill')) this.drill(via, place, span, true);
    else
      this.board.vias.push({
        at: place([0, 0]),
        diameter: this.classOf(via)?.length() ?? usual?.length() ?? 0,
        from: least(span),
        to: greatest(span),
        net: netOf(via),
      });
  }

  private classOf(via: List): List | undefined {
    const name = this.board.nets.get(netOf(via));
    const own = this.board.root
      .all('net_class')
      .find((list) => list.all('add_net').some(({ words }) => words[1] === name));
    return own?.one(via.words.includes('micro') ? 'uvia_drill' : 'via_drill');
  }

  read(parent: List, place: Placing, footprint = ''): void {
    for (const item of parent.lists) {
      const on = this.layersOf(item);
      if ((item.name === 'footprint' || item.name === 'module') && parent === this.board.root) this.place(item, place);
      else if (item.name === 'pad') this.pad(item, footprint, place);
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
            item,
            rings.map((ring) => ring.map(place)),
            on,
          );
        if (rings && on.copper.length) checkKeys(item, this.version, 'drawing');
        if (rings && on.copper.length && footprint) this.board.printed.add(footprint);
        // A meander's tracks are listed on their own too.
        if (!rings && on.copper.length && item.name !== 'generated' && !item.flag('hide'))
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
  const { board, edges } = reader;
  try {
    board.outline = nest(closeUp(edges, cursor, 'Edge.Cuts', ''), cursor);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    cursor.notes.add(`${error.reason}The copper is not cut to it.`);
  }
  if ((root.one('version')?.number() ?? 0) > NEWEST)
    cursor.notes.add(
      `the board's format, ${root.one('version')?.words[1]}, is newer than KiCad 10's. Look at the layout before you trust it.`,
    );
  return board;
}
