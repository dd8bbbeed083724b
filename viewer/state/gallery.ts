import { boundsOfBoard } from '../../geometry/board/board.js';
import { type Layout, layOut } from '../../geometry/layout/layout.js';
import { parseProject } from '../../geometry/project/project.js';
import { byId, make } from '../dom/dom.js';
import type { ProjectSource } from '../service/results.js';

export const FIRST_EXAMPLE = 'dual-band-filter.yaml';

/** The parts' data that an example names. */
const filesOf = (text: string): Record<string, string> =>
  Object.fromEntries(Object.entries(EXAMPLES).filter(([name]) => text.includes(`touchstone: ${name}`)));

export const example = (name: string): ProjectSource => ({
  name,
  text: EXAMPLES[name],
  files: filesOf(EXAMPLES[name]),
});

export function thumbnail(layout: Layout, canvas = make('canvas', { width: 400, height: 220 })): HTMLCanvasElement {
  if (!layout.pieces.flat().length) return canvas;
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  const [x1, y1, x2, y2] = boundsOfBoard(layout);
  const scale = Math.min(370 / (x2 - x1), 190 / (y2 - y1));
  for (const [c, { ground }] of [...layout.stack.conductors.entries()].reverse()) {
    const rings = layout.pieces[c]
      .flat()
      .map(
        (ring) =>
          `M${ring.map(([x, y]) => [200 + scale * (x - (x1 + x2) / 2), 110 - scale * (y - (y1 + y2) / 2)]).join('L')}Z`,
      );
    pen.fillStyle = ground ? '#3d9be0c0' : c ? '#8a6a9fd0' : '#e8963cdd';
    pen.fill(new Path2D(rings.join('')));
  }
  return canvas;
}

export function openGallery(onOpen: (source: ProjectSource) => void): void {
  const dialog = byId<HTMLDialogElement>('gallery');
  const rank = (name: string): number => (name === FIRST_EXAMPLE ? 0 : name.startsWith('dual-band') ? 1 : 2);
  const cards = Object.keys(EXAMPLES)
    .filter((name) => name.endsWith('.yaml'))
    .sort((a, b) => rank(a) - rank(b))
    .map((name) => {
      const onclick = (): void => {
        dialog.close();
        onOpen(example(name));
      };
      const about = /^# (.*?\.)(\s|$)/m.exec(EXAMPLES[name])?.[1] ?? '';
      return make(
        'button',
        { onclick },
        thumbnail(layOut(parseProject(EXAMPLES[name], name, example(name).files))),
        make('b', {}, name.replace('.yaml', '')),
        make('span', {}, about),
      );
    });
  byId('cards').replaceChildren(...cards);
  dialog.showModal();
}

export const blankProject = (name: string): ProjectSource => ({
  name,
  files: {},
  text: `version: 2
units: mm
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: core, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
sweep: { start: 1 GHz, stop: 13 GHz, points: 241 }
`,
});
