// Each port is a line from an edge, a pin from its connector's plane, or a probe from the ground under its pad.
import { InputError } from '../../../common/errors.js';
import { least, minBy, range } from '../../../common/numbers.js';
import { laneOf } from '../../board/lanes.js';
import type { Via } from '../../board/vias.js';
import { areaOfRings, intersect } from '../../polygons/booleans.js';
import {
  along,
  anticlockwise,
  boundsOf,
  castRay,
  isInside,
  leftOf,
  type Point,
  type Ring,
  rectangle,
  rightOf,
  sidesOf,
} from '../../polygons/polygon.js';
import { boxesOverlap } from '../../polygons/proximity.js';
import type { Copper, Item } from './copper.js';
import type { FeedEnd } from './feeds.js';
import type { Pad } from './read.js';

/** What is known of the stack round the signal. */
export interface Planes {
  isGround: boolean[];
  /** Of each copper layer, and from the ports' layer to its ground. In metres. */
  depths: number[];
  height: number;
}

/** The ground runs on past a port's plane for this long, in metres. */
const ENDLESS = 2;

/** The strip of some half width that lies beyond a port's reference plane. */
export const laneBeyond = ({ at, outward }: FeedEnd, half: number, from = 0, to = ENDLESS): Ring => {
  const start = along(at, outward, from);
  return anticlockwise(laneOf([along(start, rightOf(outward), half), along(start, leftOf(outward), half)], to - from));
};

/** Half the width of the strip at a port. */
export function halfWidthOf({ at, outward, node, layer }: FeedEnd): number {
  const sides = node.flatMap((item) => (item.layer === layer ? item.sides : []));
  return least([leftOf, rightOf].map((turn) => castRay(along(at, outward, -2e-6), turn(outward), sides).reach));
}

/** A via from a pad to the nearest plane that lies under it, for a port or a part. */
export function probeUnder(copper: Copper, { isGround, depths }: Planes, pad: Pad, layer: number, name: string): Via {
  const planes = range(isGround.length).filter((c) => isGround[c] && c !== layer);
  const solid = planes.filter((c) => isInside(pad.at, copper.pours(c).flatMap(sidesOf)) || !copper.grounded[c].length);
  if (!solid.length)
    throw new InputError(
      `${pad.name} has no ground plane under it to be fed from. Feed a pad at the board's edge, or a line's end as x,y.`,
      {
        file: copper.board.root.cursor.file,
      },
    );
  const to = minBy(solid, (c) => Math.abs(depths[c] - depths[layer]));
  return { name, from: layer, to, at: pad.at, diameter: 0.6 * least(pad.size) };
}

/** A pin ends on the last plane on its connector's side, or the nearest if there is none there. */
function pinOf({ isGround, depths }: Planes, pad: Pad, layer: number, name: string): Via {
  const planes = range(isGround.length).filter((c) => isGround[c]);
  const beyond = planes.filter((c) => (pad.onBack ? c > layer : c < layer));
  const to = beyond.length
    ? beyond[pad.onBack ? beyond.length - 1 : 0]
    : minBy(planes, (c) => Math.abs(depths[c] - depths[layer]));
  return { name, from: layer, to, at: pad.at, diameter: pad.drill };
}

/** The via that a port is in. Nothing if its line runs on outward, which must then cut no copper that matters. */
export function viaFor(copper: Copper, planes: Planes, end: FeedEnd, signal: Item[], number: number): Via | undefined {
  const { pad, layer, atEdge, name } = end;
  const { notes, file } = copper.board.root.cursor;
  const grounded = planes.isGround.includes(true);
  if (pad?.drill && grounded) {
    const pin = pinOf(planes, pad, layer, `port${number}`);
    notes.add(
      `port ${number} is the pin of ${pad.name}, fed as a coaxial line from ${copper.board.layers[pin.to].name}. The connector's body is left out.`,
    );
    return pin;
  }
  const half = halfWidthOf(end);
  const lane = laneBeyond(end, half + (atEdge ? 0 : 2 * planes.height), 2.2 * half);
  const seen = (c: number): boolean =>
    !planes.isGround.slice(Math.min(c, layer), Math.max(c, layer) + 1).includes(true);
  const meets = (rings: Ring[]): boolean => areaOfRings(intersect(rings, [lane])) > 1e-10;
  const cuts = signal.some((item) => seen(item.layer) && meets(item.piece));
  const near = boundsOf(laneBeyond(end, half + 2 * planes.height, 0, 25 * planes.height));
  const crowded = (): boolean =>
    meets(intersect(copper.ground(layer, near), [rectangle(near)])) ||
    copper.nodes
      .flat()
      .some(
        (item) =>
          item.layer === layer && boxesOverlap(item.box, near) && meets(intersect(item.piece, [rectangle(near)])),
      );
  if (!cuts && (atEdge || !grounded || !crowded())) return undefined;
  if (!pad || !grounded)
    throw new InputError(
      `--port ${name} has no clear run: its line, drawn on outward, would cut the circuit. Feed a pad, or the line where it leaves the board.`,
      { file },
    );
  const probe = probeUnder(copper, planes, pad, layer, `port${number}`);
  notes.add(
    `port ${number}, on ${pad.name}, is fed from ${copper.board.layers[probe.to].name} under it, through a via whose inductance is part of the result.`,
  );
  return probe;
}

/** A pour that stops short of a port, or ends in round corners there, is drawn on square to the port's plane. */
export function squaredPours(end: FeedEnd, pour: Ring[], { height }: Planes, margin: number): Ring[] {
  const [sides, half] = [pour.flatMap(sidesOf), halfWidthOf(end)];
  return [leftOf, rightOf].flatMap((turn): Ring[] => {
    const across = turn(end.outward);
    const gapAt = (depth: number): number => castRay(along(end.at, end.outward, -depth), across, sides).reach;
    const depth = range(1, 16)
      .map((n) => 1e-4 * n - 9e-5)
      .find((own) => Math.abs(gapAt(own) - gapAt(own + 2e-4)) < 5e-6);
    if (depth === undefined || gapAt(depth) - half > 3 * height || gapAt(depth) < half) return [];
    const corner = (back: number, out: number): Point => along(along(end.at, end.outward, -back), across, out);
    const [inner, outer] = [gapAt(depth), half + margin];
    return [
      anticlockwise([corner(0, inner), corner(0, outer), corner(depth + 2e-4, outer), corner(depth + 2e-4, inner)]),
    ];
  });
}
