// The Save menu.

import { strToU8, zipSync } from 'fflate';
import { formatCsv, rounded } from '../../common/text.js';
import { packBundle } from '../../geometry/formats/bundle.js';
import { drawMesh } from '../../geometry/formats/svg/picture.js';
import { type Chart, drawCharts } from '../../rf/plots/plot.js';
import { tracesCsv } from '../../rf/quantities/quantity.js';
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

function savers(bench: Workbench, tdr?: Chart): Record<string, () => Promise<Saved>> {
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
  const onTime = !byId('time').hidden;
  const typed = !byId('network').hidden && network.plot === 'traces' ? network.expressions : undefined;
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
    async spice() {
      if (bench.good && !bench.good.layout.ports.length) return 'A subcircuit needs a port. Add one.';
      const found = await jobs.study('SPICE', 'spice', bench.task(), stem, (fault) =>
        notify('study', `No subcircuit was saved: ${fault}`),
      );
      if (!found) return undefined;
      const about = `${stem}.cir is a passive model of order ${found.order}. Its largest error in S is ${rounded(found.error, 2)}.`;
      notify('study', [about, ...found.warnings.map((warning) => `Warning: ${warning}`)].join(' '));
      return ['.cir', found.text];
    },
    async csv() {
      if (onTime) {
        if (!tdr) return UNSOLVED;
        const [{ x, y }] = tdr.curves;
        return ['-tdr.csv', formatCsv([['time s', 'impedance ohm'], ...x.map((ns, n) => [ns / 1e9, y[n]])])];
      }
      if (result && typed?.traces.length) return ['-traces.csv', tracesCsv(result, typed.traces)];
      if (result && !(onModes && modes.rows.length)) return ['.csv', networkCsv(result.network)];
      return modes.rows.length ? ['.csv', formatCsv(modes.rows)] : UNSOLVED;
    },
    async svg() {
      if (onTime) return tdr ? ['-tdr.svg', drawCharts(name, [tdr])] : UNSOLVED;
      if (result && typed)
        return typed.charts.length
          ? ['-traces.svg', drawCharts(name, typed.charts.map(cropped))]
          : 'Mend the traces first.';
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

/** `tdr` is what the TDR tab shows. */
export async function save(bench: Workbench, kind: string, tdr?: Chart): Promise<void> {
  byId<HTMLDetailsElement>('save').open = false;
  // A value that is being typed goes into the text first.
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
  const { name } = bench.draft;
  const saved = await savers(bench, tdr)[kind]();
  notify('save', typeof saved === 'string' ? saved : undefined);
  clearTimeout(fading);
  fading = window.setTimeout(() => notify('save'), 8000);
  if (Array.isArray(saved)) download(name.replace(/\.\w+$/, '') + saved[0], saved[1]);
}
