// The Save menu.

import { strToU8, zipSync } from 'fflate';
import { formatCsv } from '../../common/text.js';
import { packBundle } from '../../geometry/formats/bundle.js';
import { drawMesh } from '../../geometry/formats/svg/picture.js';
import { drawCharts } from '../../rf/plots/plot.js';
import { formatTouchstone, networkCsv } from '../../rf/touchstone/write.js';
import { byId, download, notify } from '../dom/dom.js';
import { cropped } from '../plots/axes.js';
import { smithPicture } from '../plots/smith.js';
import { artworkOf } from '../state/files.js';
import type { Workbench } from './workbench.js';

/** A file's ending and its contents; or why there is none; or nothing, if a job has said why. */
type Saved = [ending: string, contents: BlobPart] | string | undefined;

const UNSOLVED = 'There is no result of this text to save. Solve first.';

const zipOf = (files: Record<string, string>, stem = '') =>
  zipSync(
    Object.fromEntries(Object.entries(files).map(([name, own]) => [stem + name, strToU8(own)])),
  ) as Uint8Array<ArrayBuffer>;

function savers(bench: Workbench): Record<string, () => Promise<Saved>> {
  const {
    draft: { name, text },
    network,
    modes,
    board,
    jobs,
  } = bench;
  const stem = name.replace(/\.\w+$/, '');
  const result = network.state === 'current' ? network.result : undefined;
  const onModes = !byId('resonances').hidden;
  // The board on show may be that of an earlier text.
  const drawn = bench.good && board.result;
  return {
    async project() {
      const files = artworkOf(text, bench.draft.files);
      if (!Object.keys(files).length) return [name.slice(stem.length) || '.yaml', text];
      return ['.zip', packBundle(name, text, files) as Uint8Array<ArrayBuffer>];
    },
    touchstone: async () =>
      result
        ? [
            `.s${result.network.impedances.length}p`,
            formatTouchstone(result.network, { comments: [`Stackwave: ${name}`, ...result.warnings] }),
          ]
        : UNSOLVED,
    async csv() {
      if (result && !(onModes && modes.rows.length)) return ['.csv', networkCsv(result.network)];
      return modes.rows.length ? ['.csv', formatCsv(modes.rows)] : UNSOLVED;
    },
    async svg() {
      if (result && !onModes && network.plot === 'smith') return ['-smith.svg', smithPicture(byId('smith'), name)];
      const chart = onModes ? (modes.stale ? undefined : modes.curve) : result && cropped(network.currentChart());
      return chart?.curves.length ? ['.svg', drawCharts(name, [chart])] : UNSOLVED;
    },
    async png() {
      bench.showDrawing(false);
      const picture = bench.good && (await board.png());
      return picture ? ['.png', picture] : UNSOLVED;
    },
    mesh: async () => (drawn ? ['-mesh.svg', drawMesh(drawn.layout, drawn.mesh, name)] : UNSOLVED),
    vtk: async () => (drawn ? ['.vtk', (await board.vtk()) ?? ''] : UNSOLVED),
    async gerbers() {
      const files = await jobs.study('Export', 'artwork', bench.task(), stem);
      return files && ['-gerbers.zip', zipOf(files, stem)];
    },
    async boards() {
      const files = await jobs.study('Export', 'boards', bench.task(), stem);
      return files && ['-boards.zip', zipOf(files)];
    },
    async report() {
      const page = await jobs.study('Report', 'report', bench.task(), undefined);
      return page === undefined ? undefined : ['.html', page];
    },
  };
}

let fading = 0;

export async function save(bench: Workbench, kind: string): Promise<void> {
  byId<HTMLDetailsElement>('save').open = false;
  // A value that is being typed goes into the text first.
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
  const { name } = bench.draft;
  const saved = await savers(bench)[kind]();
  notify('save', typeof saved === 'string' ? saved : undefined);
  clearTimeout(fading);
  fading = window.setTimeout(() => notify('save'), 8000);
  if (Array.isArray(saved)) download(name.replace(/\.\w+$/, '') + saved[0], saved[1]);
}
