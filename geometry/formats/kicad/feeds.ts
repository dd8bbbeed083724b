// Where a KiCad board is fed.

import { InputError, suggest } from '../../../common/errors.js';
import { minBy, range } from '../../../common/numbers.js';
import { outwardOf } from '../../board/lanes.js';
import { roundEndsOf, sideAt } from '../../board/track-ends.js';
import { intersect, merge } from '../../polygons/booleans.js';
import {
  along,
  type Box,
  boundsOf,
  castRay,
  distance,
  distanceToOutline,
  dot,
  isInside,
  middleOf,
  outlineOf,
  type Point,
  placement,
  rectangle,
} from '../../polygons/polygon.js';
import type { KicadBoard, Pad } from './read.js';

/** The end of a line, on a copper layer. */
export interface FeedEnd {
  name: string;
  layer: number;
  at: Point;
  outward: Point;
}

/** A point in the board's own coordinates, as --port takes it. */
const onBoard = ([x, y]: Point): string => [x, -y].map((metres) => Number((1e3 * metres).toFixed(3))).join();

/** Pads whose footprints look like connectors, without their grounds. */
export function likelyPads({ pads }: KicadBoard, groundNets: Set<string>): string[] {
  const live = pads.filter(({ net }) => !groundNets.has(net));
  const connectors = live.filter(({ footprint }) => /^(J|X|P|CON|CN|SMA|RF)\d/i.test(footprint));
  return [...new Set((connectors.length ? connectors : live).map(({ name }) => name))];
}

/** On a board without pads: the sides at the two far ends of the top copper. */
export function farEnds({ layers }: KicadBoard): string[] {
  const box = boundsOf(layers[0].rings.flat());
  const d = +(box[3] - box[1] > box[2] - box[0]);
  const sides = outlineOf(merge(layers[0].rings));
  const ends = [box[d], box[d + 2]].map((edge) =>
    sides.filter((side) => side.every((p) => Math.abs(p[d] - edge) < 1e-6)),
  );
  return ends.every(({ length }) => length === 1) ? ends.map(([side]) => onBoard(middleOf(side))) : [];
}

function padNamed(board: KicadBoard, name: string, groundNets: Set<string>): Pad[] {
  const all = board.pads.filter((pad) => pad.name === name || pad.footprint === name);
  const live = all.filter(({ net }) => !groundNets.has(net));
  const names = new Set((live.length ? live : all).map((pad) => pad.name));
  if (names.size === 1) return live.length ? live : all;
  const likely = likelyPads(board, groundNets);
  const fix = likely.length ? suggest(name, likely) : "The board has none, so give a line's end as x,y.";
  throw new InputError(
    names.size
      ? `--port ${name} could be ${[...names].slice(0, 20).join(', ')}. Name one.`
      : `--port: there is no pad "${name}". ${fix}`,
    { file: board.root.cursor.file },
  );
}

/** The end of the line that leaves a pad, or that lies at a point "x,y". */
export function feedEnd(board: KicadBoard, name: string, groundNets: Set<string>, crop?: Box): FeedEnd {
  const outlines = board.layers.map(({ rings }) =>
    outlineOf(merge(crop ? intersect(rings, [rectangle(crop)]) : rings)),
  );
  const refuse = (reason: string): never => {
    throw new InputError(`--port ${name} ${reason}`, { file: board.root.cursor.file });
  };
  if (/^-?[\d.]+,\s*-?[\d.]+$/.test(name)) {
    const [x, y] = name.split(',').map((word) => 1e-3 * Number(word));
    const layer = minBy(range(outlines.length), (c) => Math.round(1e5 * distanceToOutline([x, -y], outlines[c])));
    const side =
      (outlines[layer].length && sideAt(outlines[layer], [x, -y])) ||
      refuse("is on no edge of the copper. Give a line's end, in the board's millimetres.");
    return { name, layer, at: middleOf(side), outward: outwardOf(side) };
  }
  // The line leaves by the pad's axis along which the copper runs farthest.
  const ways = padNamed(board, name, groundNets).flatMap((pad) =>
    pad.layers.flatMap((layer) =>
      range(isInside(pad.at, outlines[layer]) ? 8 : 0).map((n) => {
        const inward = placement(undefined, pad.turn + 45 * n, [0, 0])([1, 0]);
        return { pad, layer, inward, run: castRay(pad.at, inward, outlines[layer]).reach / (n % 2 ? 1.5 : 1) };
      }),
    ),
  );
  if (!ways.length)
    refuse(`lies outside ${crop ? "the crop. Widen it, or give the line's cut end as x,y" : 'the board'}.`);
  const { pad, layer, inward } = minBy(ways, ({ run }) => -run);
  const outward = along([0, 0], inward, -1);
  const { index, reach } = castRay(pad.at, outward, outlines[layer]);
  const square = index >= 0 && dot(outwardOf(outlines[layer][index]), outward) > 0.999;
  const drilled = board.vias.find(({ at }) => distance(at, pad.at) < 1e-6);
  // A round pad is cut through its middle, and a drilled one just short of its hole.
  const end = drilled
    ? -drilled.diameter
    : square &&
        !roundEndsOf([[outlines[layer].map(([p]) => p)]]).some(({ facets }) =>
          facets.some(([p]) => p === outlines[layer][index][0]),
        )
      ? reach
      : 0;
  return { name, layer, at: along(pad.at, outward, end), outward };
}
