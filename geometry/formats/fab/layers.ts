// Which of a stack's conductors are layers of the board that is made.

import { spanOf } from '../../board/vias.js';
import type { Layout } from '../../layout/layout.js';

/** The first and the last. A whole ground with only air toward the rest, and no via, is a housing's cover. */
export function boardLayersOf({ stack: { conductors, dielectrics }, pieces, vias }: Layout): [number, number] {
  const last = conductors.length - 1;
  const isCover = (c: number, next: number): boolean => {
    if (last < 1 || !conductors[c].ground || pieces[c].length || vias.some((via) => spanOf(via).includes(c)))
      return false;
    const { level } = conductors[c];
    return dielectrics[next > c ? level : level - 1]?.er === 1;
  };
  const first = +isCover(0, 1);
  return [first, last > first && isCover(last, last - 1) ? last - 1 : last];
}

/** What the files cannot say. */
export function exportNotes(layout: Layout): string[] {
  const [[first, last], { conductors }] = [boardLayersOf(layout), layout.stack];
  const covers = conductors.filter((_, c) => c < first || c > last);
  const blind = layout.vias.map(spanOf).some(([from, to]) => from > first || to < last);
  return [
    ...covers.map(
      ({ name }) => `"${name}" has only air toward the circuit, so it is taken for a cover, and no layer of the board.`,
    ),
    ...(blind
      ? [
          'a KiCad footprint cannot hold a blind or buried via, so there it goes right through. The drill files are right.',
        ]
      : []),
  ];
}
