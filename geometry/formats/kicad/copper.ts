// A board's copper, sorted into what is grounded and what is live. Live pieces that vias join make one node.
import { range } from '../../../common/numbers.js';
import { areaOfRings, intersect, merge, subtract } from '../../polygons/booleans.js';
import {
  type Box,
  boundsOf,
  distanceToOutline,
  isInside,
  outlineOf,
  type Piece,
  type Point,
  type Ring,
  rectangle,
  type Segment,
} from '../../polygons/polygon.js';
import { boxesOverlap } from '../../polygons/proximity.js';
import type { KicadBoard, Pad, Paint } from './read.js';

/** A connected area on one layer. */
export interface Item {
  layer: number;
  piece: Piece;
  sides: Segment[];
  box: Box;
}

/** Live items that are joined. */
export type Node = Item[];

export const itemsOf = (rings: Ring[], layer: number): Item[] =>
  merge(rings).map((piece) => ({ layer, piece, sides: outlineOf([piece]), box: boundsOf(piece[0]) }));
export const holds = ({ box, sides }: Item, p: Point): boolean => boxesOverlap(box, [...p, ...p]) && isInside(p, sides);
export const distanceTo = (item: Item, p: Point): number => (holds(item, p) ? 0 : distanceToOutline(p, item.sides));

/** The copper that some paints leave on the board. Given a box, only those that reach into it count. */
export function areaOf({ unplated, outline }: KicadBoard, paints: Paint[], box?: Box): Ring[] {
  const rings = paints.flatMap((paint) => (!box || boxesOverlap(box, paint.box) ? paint.rings : []));
  const copper = subtract(rings, unplated);
  return outline.length ? intersect(copper, outline) : copper;
}

const GROUND_NAME = /(^|[/_])([ADP]?GND\w*|GROUND|VSS|0V)$/i;

/** Where a board without a named ground has its planes, and so does one with power planes. */
const [POURED, PLANE] = [0.15, 0.5];

export class Copper {
  readonly area: number;
  readonly nodes: Node[];
  readonly groundNets: Set<string>;
  /** By layer. */
  readonly grounded: Paint[][];

  /** `fed` lists the pads that may be ports: none of their nets is a ground by its size alone. */
  constructor(
    readonly board: KicadBoard,
    fed: Pad[][],
    readonly crop?: Box,
  ) {
    const { layers, outline, nets, vias, printed } = board;
    const paints = layers.flatMap((layer) => layer.paints);
    this.area = areaOfRings(
      outline.length ? outline : [rectangle(boundsOf(paints.flatMap(({ box }) => rectangle(box))))],
    );
    const named = new Set([...nets].flatMap(([net, name]) => (GROUND_NAME.test(name) ? net : [])));
    const large = new Set(
      paints.flatMap(({ net, zone, rings }) => (net && zone && areaOfRings(rings) > POURED * this.area ? net : [])),
    );
    // Of a connector's pads, the signal is the one on no pour, if there is such a one.
    const signals = fed.flatMap((pads) => {
      const live = pads.filter(({ net }) => !named.has(net));
      return live.some(({ net }) => !large.has(net)) ? [] : live;
    });
    this.groundNets = new Set([...named, ...[...large].filter((net) => !signals.some((pad) => pad.net === net))]);
    // A fed pad of the ground's own net, as on an inverted-F antenna, makes all of that net live but its pours.
    const shorted = fed.some((pads) => pads.length && pads.every(({ net }) => this.groundNets.has(net)));
    const drawn = layers.filter((layer) => layer.paints.length).length > 1;
    const isGrounded = ({ net, zone, rings, footprint }: Paint, c: number): boolean =>
      net
        ? this.groundNets.has(net) && (zone || (!shorted && !printed.has(footprint)))
        : drawn &&
          areaOfRings(rings) > PLANE * this.area &&
          !fed.some((pads) => pads.some(({ layers: on }) => on.join() === `${c}`));
    this.grounded = layers.map((layer, c) => layer.paints.filter((paint) => isGrounded(paint, c)));
    const items = layers.flatMap((layer, c) => {
      const taken = new Set(this.grounded[c]);
      return itemsOf(
        this.cropped(
          areaOf(
            board,
            layer.paints.filter((paint) => !taken.has(paint)),
            crop,
          ),
        ),
        c,
      );
    });
    const nodes = new Map(items.map((item): [Item, Node] => [item, [item]]));
    for (const { at, from, to, net } of vias) {
      if (this.groundNets.has(net)) continue;
      const joined = [
        ...new Set(
          items.flatMap((item) =>
            item.layer >= from && item.layer <= to && holds(item, at) ? (nodes.get(item) as Node) : [],
          ),
        ),
      ];
      for (const item of joined) nodes.set(item, joined);
    }
    this.nodes = [...new Set(nodes.values())];
  }

  cropped(rings: Ring[]): Ring[] {
    return this.crop ? intersect(rings, [rectangle(this.crop)]) : rings;
  }

  /** The grounded copper of a layer. Only what reaches into the box is whole. */
  ground(layer: number, box?: Box): Ring[] {
    return areaOf(this.board, this.grounded[layer], box);
  }

  /** Its pours and large drawings alone. */
  pours(layer: number): Ring[] {
    return areaOf(
      this.board,
      this.grounded[layer].filter(({ zone, rings }) => zone || areaOfRings(rings) > 0.02 * this.area),
    );
  }

  /** For each layer: whether pours cover half of the board, or of the crop. */
  planes(): boolean[] {
    const { layers, outline } = this.board;
    const whole = this.crop ? areaOfRings(this.cropped(outline.length ? outline : [rectangle(this.crop)])) : this.area;
    return range(layers.length).map((c) => areaOfRings(this.cropped(this.pours(c))) > PLANE * whole);
  }

  nodeAt(at: Point, layers: number[]): Node | undefined {
    return this.nodes.find((node) => node.some((item) => layers.includes(item.layer) && holds(item, at)));
  }
}
