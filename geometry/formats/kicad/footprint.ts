// A layout as a KiCad footprint, in the format of KiCad 6, which later versions read.

import { oneLine, rounded } from '../../../common/text.js';
import { boundsOfBoard, contactsOf } from '../../board/board.js';
import type { Layout } from '../../layout/layout.js';
import { withoutHoles } from '../../polygons/booleans.js';
import {
  along,
  angleBetween,
  castRay,
  direction,
  distance,
  isInside,
  leftOf,
  middleOf,
  outlineOf,
  type Point,
  type Ring,
} from '../../polygons/polygon.js';
import { widened } from '../../polygons/proximity.js';

const mm = (metres: number): number => Number((1e3 * metres).toFixed(6)) + 0;
/** KiCad's y runs down. */
const xy = ([x, y]: Point): string => `${mm(x)} ${mm(-y)}`;
const points = (ring: Ring): string => `(pts ${ring.map((p) => `(xy ${xy(p)})`).join(' ')})`;
const quoted = (text: string): string => JSON.stringify(oneLine(text));

/** Ports are pads 1 to n, and vias to a ground are pad n + 1. A ground's slots are keep-outs for the board's own plane. */
export function formatFootprint(
  layout: Layout,
  name: string,
  [first, last] = [0, layout.stack.conductors.length - 1],
): string {
  const {
    stack: { conductors },
    pieces,
    ports,
    vias,
  } = layout;
  const layerOf = (c: number): string => quoted(c === first ? 'F.Cu' : c === last ? 'B.Cu' : `In${c - first}.Cu`);
  const areas = conductors.flatMap(({ ground }, c) =>
    pieces[c]
      .flatMap(withoutHoles)
      .map((ring) =>
        ground
          ? `(zone (net 0) (net_name "") (layer ${layerOf(c)}) (hatch edge 0.5) (connect_pads (clearance 0)) (min_thickness 0.1) (keepout (tracks not_allowed) (vias not_allowed) (pads allowed) (copperpour not_allowed) (footprints allowed)) (fill (thermal_gap 0.5) (thermal_bridge_width 0.5)) (polygon ${points(ring)}))`
          : `(fp_poly ${points(ring)} (layer ${layerOf(c)}) (width 0) (fill solid))`,
      ),
  );
  const ground = ports.length + 1;
  const pads = ports.flatMap(({ site }, p) => {
    if (site.kind === 'via') return [];
    const { conductor } = site;
    const lines = site.kind === 'edge' && site.form === 'balanced' ? site.strips : [site.line];
    return lines.map((line, n) => {
      // The pad lies wholly on the copper that is there.
      const [width, inward] = [distance(...line), leftOf(direction(...line))];
      const behind = castRay(middleOf(line), inward, outlineOf(pieces[conductor])).reach;
      const depth = Math.min(width / 2, behind);
      const turn = rounded((angleBetween([1, 0], inward) * 180) / Math.PI, 9) + 0;
      return `(pad "${p + 1}${n ? 'N' : ''}" smd rect (at ${xy(along(middleOf(line), inward, depth / 2))} ${turn}) (size ${mm(depth)} ${mm(width)}) (layers ${layerOf(conductor)}))`;
    });
  });
  const drills = vias.map((via, v) => {
    const port = ports.findIndex(({ site }) => site.kind === 'via' && site.via === v) + 1;
    const grounded = contactsOf(layout, via).some(
      (c) => conductors[c].ground && !isInside(via.at, outlineOf(pieces[c])),
    );
    const size = mm(1.15 * via.diameter);
    return `(pad "${port || (grounded ? ground : '')}" thru_hole circle (at ${xy(via.at)}) (size ${size} ${size}) (drill ${mm(via.diameter)}) (layers "*.Cu") (zone_connect 2))`;
  });
  const [x1, y1, x2, y2] = widened(boundsOfBoard(layout), 0.25e-3);
  const text = (kind: string, words: string, y: number): string =>
    `(fp_text ${kind} ${quoted(words)} (at ${xy([(x1 + x2) / 2, y])}) (layer "F.Fab") (effects (font (size 1 1) (thickness 0.15))))`;
  const lines = [
    '(layer "F.Cu")',
    '(attr smd exclude_from_pos_files exclude_from_bom)',
    // KiCad takes copper that joins pads for a short, unless the footprint is a net tie.
    '(tags "net tie")',
    text('reference', 'REF**', y2 + 1e-3),
    text('value', name, y1 - 1e-3),
    `(fp_rect (start ${xy([x1, y1])}) (end ${xy([x2, y2])}) (layer "F.CrtYd") (width 0.05) (fill none))`,
    ...areas,
    ...pads,
    ...drills,
  ];
  return `(footprint ${quoted(name)} (version 20211014) (generator stackwave)\n${lines.map((line) => `  ${line}\n`).join('')})\n`;
}
