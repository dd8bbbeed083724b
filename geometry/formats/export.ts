// A layout as files that a board shop or an etcher can use.

import { range } from '../../common/numbers.js';
import { contactsOf } from '../board/board.js';
import { laneOf } from '../board/lanes.js';
import { spanOf } from '../board/vias.js';
import type { Layout } from '../layout/layout.js';
import { intersect, merge, subtract } from '../polygons/booleans.js';
import { circle, type Ring, rectangle } from '../polygons/polygon.js';
import { formatDxf } from './dxf/write.js';
import { formatExcellon } from './excellon/write.js';
import { frameOf } from './fab/boards.js';
import { boardLayersOf } from './fab/layers.js';
import { formatGerber } from './gerber/write.js';
import { formatFootprint } from './kicad/footprint.js';
import { formatMask } from './svg/mask.js';

/**
 * The files by the endings of their names. The outline lies `margin` beyond the layout. With `feeds`, each fed line
 * runs on to it, and vias get pads; without, the copper is the layout's exactly.
 */
export function artworkOf(
  layout: Layout,
  margin: number | number[],
  feeds: boolean,
  title = 'layout',
): Record<string, string> {
  const { conductors } = layout.stack;
  const [first, last] = boardLayersOf(layout);
  const frame = frameOf(layout, margin);
  const board = rectangle(frame);
  const copper = conductors.map(({ ground }, c) => {
    const lines = layout.ports.flatMap(({ site }) =>
      site.kind === 'edge' && site.conductor === c
        ? site.strips.map((line) => laneOf(line, 2 * (frame[2] - frame[0] + frame[3] - frame[1])))
        : [],
    );
    if (ground) return merge(subtract([board], [...layout.pieces[c].flat(), ...(feeds ? lines : [])]));
    const pads = layout.vias
      .filter((via) => contactsOf(layout, via).includes(c))
      .map(({ at, diameter }) => circle(at, diameter + 0.3e-3));
    return feeds ? merge([...layout.pieces[c].flat(), ...intersect(lines, [board]), ...pads]) : layout.pieces[c];
  });
  const plain = conductors.map(({ name }) => name.replace(/[^\w-]/g, '_').slice(0, 60));
  const names = plain.map((name, c) =>
    plain.filter((other) => other.toLowerCase() === name.toLowerCase()).length > 1 || /^(outline|board-)/i.test(name)
      ? `${name}-${c + 1}`
      : name,
  );
  const files: Record<string, string> = { '-outline.gbr': formatGerber('Profile,NP', [], board) };
  for (const c of range(conductors.length)) {
    files[`-${names[c]}.gbr`] = formatGerber(
      c < first || c > last
        ? 'Other,Cover'
        : `Copper,L${c - first + 1},${c === first ? 'Top' : c === last ? 'Bot' : 'Inr'}`,
      copper[c],
    );
    files[`-${names[c]}.svg`] = formatMask(names[c], copper[c], frame);
  }
  for (const span of layout.vias.map(spanOf)) {
    const kind = ['Buried', 'Blind', 'PTH'][+(span[0] === first) + +(span[1] === last)];
    files[`-${span.map((c) => names[c]).join('-')}.drl`] ??= formatExcellon(
      layout.vias.filter((other) => `${spanOf(other)}` === `${span}`),
      `Plated,${span.map((c) => c - first + 1)},${kind}`,
    );
  }
  files['.dxf'] = formatDxf(
    [...copper.map((pieces, c): [string, Ring[]] => [names[c], pieces.flat()]), ['board-outline', [board]]],
    layout.vias,
  );
  files['.kicad_mod'] = formatFootprint(layout, title, [first, last]);
  return files;
}
