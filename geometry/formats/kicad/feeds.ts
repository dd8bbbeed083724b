// Where a KiCad board is fed, and how.

import { InputError, suggest } from '../../../common/errors.js';
import { least, minBy, range } from '../../../common/numbers.js';
import { outwardOf } from '../../board/lanes.js';
import { roundEndsOf, sideAt } from '../../board/track-ends.js';
import { areaOfRings, merge } from '../../polygons/booleans.js';
import {
  along,
  boundsOf,
  castRay,
  distance,
  distanceToOutline,
  dot,
  middleOf,
  outlineOf,
  type Point,
  placement,
  sidesOf,
} from '../../polygons/polygon.js';
import { areaOf, type Copper, holds, type Item, type Node } from './copper.js';
import type { KicadBoard, Pad } from './read.js';

/** Where a port's line would start: the end of a line on a copper layer. */
export interface FeedEnd {
  name: string;
  node: Node;
  layer: number;
  at: Point;
  outward: Point;
  pad?: Pad;
  /** Whether it lies at the board's edge, where a connector goes. */
  atEdge: boolean;
}

/** A pad that ends this near the outline is an edge connector's, in metres. */
const EDGE = 2.5e-3;

/** A point in the board's own coordinates, as --port takes it. */
export const onBoard = ([x, y]: Point): string => [x, -y].map((metres) => Number((1e3 * metres).toFixed(3))).join();

/** Pads whose footprints look like connectors, without their grounds. */
export function likelyPads({ pads }: KicadBoard, groundNets: Set<string>): string[] {
  const live = pads.filter(({ net }) => !groundNets.has(net));
  const connectors = live.filter(({ footprint }) => /^(J|X|P|CON|CN|SMA|RF)\d/i.test(footprint));
  return [...new Set((connectors.length ? connectors : live).map(({ name }) => name))];
}

/** On a board without pads: the sides at the two far ends of the top copper. */
export function farEnds(board: KicadBoard): string[] {
  const rings = areaOf(board, board.layers[0].paints);
  const box = boundsOf(rings.flat());
  const d = +(box[3] - box[1] > box[2] - box[0]);
  const sides = outlineOf(merge(rings));
  const ends = [box[d], box[d + 2]].map((edge) =>
    sides.filter((side) => side.every((p) => Math.abs(p[d] - edge) < 1e-6)),
  );
  return ends.every(({ length }) => length === 1) ? ends.map(([side]) => onBoard(middleOf(side))) : [];
}

export const padsNamed = ({ pads }: KicadBoard, name: string): Pad[] =>
  pads.filter((pad) => pad.name === name || pad.footprint === name);

function signalPads({ board, groundNets }: Copper, name: string): Pad[] {
  const all = padsNamed(board, name);
  const live = all.filter(({ net }) => !groundNets.has(net));
  const wired = live.filter(({ net }) => net);
  const chosen = [wired, live, all].find(({ length }) => length) ?? [];
  const names = new Set(chosen.map((pad) => pad.name));
  if (names.size === 1) return chosen;
  const likely = likelyPads(board, groundNets);
  const fix = likely.length ? suggest(name, likely) : "The board has none, so give a line's end as x,y.";
  throw new InputError(
    names.size
      ? `--port ${name} could be ${[...names].slice(0, 20).join(', ')}. Name one.`
      : `--port: there is no pad "${name}". ${fix}`,
    { file: board.root.cursor.file },
  );
}

/** Where the copper ends behind a pad. A round end is cut through the pad's middle. */
function endBehind({ piece, sides }: Item, pad: Pad, outward: Point): Point {
  const { index, reach } = castRay(pad.at, outward, sides);
  const square = index >= 0 && dot(outwardOf(sides[index]), outward) > 0.999;
  const round = square && roundEndsOf([piece]).some(({ facets }) => facets.some(([p]) => p === sides[index][0]));
  return along(pad.at, outward, square && !round ? reach : 0);
}

/** The end of the line that leaves a pad, or that lies at a point "x,y". */
export function feedEnd(copper: Copper, name: string): FeedEnd {
  const { board, nodes, crop } = copper;
  const refuse = (reason: string): never => {
    throw new InputError(`--port ${name} ${reason}`, { file: board.root.cursor.file });
  };
  const nodeOf = (item: Item): Node => nodes.find((node) => node.includes(item)) as Node;
  if (/^-?[\d.]+,\s*-?[\d.]+$/.test(name)) {
    const [x, y] = name.split(',').map((word) => 1e-3 * Number(word));
    const item = minBy(nodes.flat(), ({ sides }) => Math.round(1e5 * distanceToOutline([x, -y], sides)));
    const side =
      (item && sideAt(item.sides, [x, -y])) ||
      refuse("is on no edge of a track. Give a line's end, in the board's millimetres.");
    return { name, node: nodeOf(item), layer: item.layer, at: middleOf(side), outward: outwardOf(side), atEdge: true };
  }
  const found = signalPads(copper, name).flatMap((pad) =>
    nodes.flat().flatMap((item) => (pad.layers.includes(item.layer) && holds(item, pad.at) ? { pad, item } : [])),
  );
  if (!found.length)
    refuse(`lies outside ${crop ? "the crop. Widen it, or give the line's cut end as x,y" : 'the board'}.`);
  const { pad, item } = minBy(found, (own) => -areaOfRings(own.item.piece));
  const border = board.outline.flatMap(sidesOf);
  const ways = range(8).map((n) => {
    const outward = placement(undefined, pad.turn + 45 * n, [0, 0])([1, 0]);
    const [behind, ahead] = [1, -1].map((way) => castRay(pad.at, along([0, 0], outward, way), item.sides).reach);
    const [slant, past] = [n % 2 ? 1.5 : 1, castRay(pad.at, outward, border).reach - behind];
    // The line may not run on past the pad, as it does along an edge.
    const atEdge = n % 2 === 0 && past < EDGE && behind < distance([0, 0], pad.size);
    return { outward, atEdge, past, run: ahead / slant };
  });
  // It leaves by the board's edge if it is near one, and else away from where the copper runs farthest.
  const nearest = least(ways.flatMap(({ atEdge, past }) => (atEdge ? past : [])));
  const { outward, atEdge } = minBy(ways, (way) =>
    nearest < Infinity && !(way.atEdge && way.past < nearest + 5e-4) ? 0 : -way.run,
  );
  return { name, node: nodeOf(item), layer: item.layer, at: endBehind(item, pad, outward), outward, pad, atEdge };
}
