import { drawMesh } from '../../geometry/export/picture.js';
import { drawCharts } from '../../rf/plot.js';
import { formatTouchstone, networkCsv } from '../../rf/write.js';
import { byId, download, input, notify, recall, remember } from '../dom/dom.js';
import type { PlotName } from '../plots/network.js';
import { fetchServed, lastDraft, readFiles } from '../state/files.js';
import { example, FIRST_EXAMPLE, openGallery } from '../state/gallery.js';
import { Workbench } from './workbench.js';

const tabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];
const bench = new Workbench((modes) => chooseTab(modes ? 'modes' : bench.network.plot));

function chooseTab(name: string): void {
  for (const tab of tabs)
    Object.assign(tab, { ariaSelected: String(tab.dataset.tab === name), tabIndex: tab.dataset.tab === name ? 0 : -1 });
  byId('network').hidden = name === 'modes';
  byId('resonances').hidden = name !== 'modes';
  if (name !== 'modes') bench.network.plot = name as PlotName;
  redraw();
}

function redraw(): void {
  bench.network.draw();
  bench.modes.draw();
  bench.board.decorate();
}

for (const [n, tab] of tabs.entries()) {
  tab.onclick = () => chooseTab(tab.dataset.tab ?? '');
  tab.onkeydown = ({ key }) => {
    const next = tabs.at((n + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % tabs.length);
    if (next === tab) return;
    next?.click();
    next?.focus();
  };
}

const dark = matchMedia('(prefers-color-scheme: dark)');
function applyTheme(theme = recall<string>('theme') ?? (dark.matches ? 'dark' : 'light')): void {
  document.documentElement.dataset.theme = theme;
  redraw();
}
dark.onchange = () => applyTheme();
byId('theme').onclick = () => {
  const next = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
  remember('theme', next);
  applyTheme(next);
};

/** Each gives a file's ending and its contents, or nothing if there is none yet. */
const SAVERS: Record<string, () => Promise<[string, BlobPart | undefined]>> = {
  project: async () => [/\.\w+$/.exec(bench.draft.name)?.[0] ?? '.yaml', bench.draft.text],
  async touchstone() {
    const { result } = bench.network;
    const comments = [`Stackwave: ${bench.draft.name}`, ...(result?.warnings ?? [])];
    return [`.s${result?.network.impedances.length}p`, result && formatTouchstone(result.network, { comments })];
  },
  csv: async () => ['.csv', bench.network.result && networkCsv(bench.network.result.network)],
  png: async () => ['.png', await bench.board.png()],
  async svg() {
    const live = bench.network.currentChart();
    const chart = byId('network').hidden
      ? bench.modes.curve
      : { ...live, curves: live.curves.filter(({ faint }) => !faint) };
    return ['.svg', chart?.curves.length ? drawCharts(bench.draft.name, [chart]) : undefined];
  },
  mesh: async () => [
    '-mesh.svg',
    bench.board.result && drawMesh(bench.board.result.layout, bench.board.result.mesh, bench.draft.name),
  ],
  vtk: async () => ['.vtk', await bench.board.vtk()],
};

async function save(kind: string): Promise<void> {
  byId<HTMLDetailsElement>('save').open = false;
  // The curves on show may belong to the board before the last edit.
  const stale = ['touchstone', 'csv', 'svg'].includes(kind) && byId('network').matches('.stale:not([hidden])');
  const [ending, contents] = await SAVERS[kind]();
  notify(
    'save',
    contents === undefined || stale ? 'There is no result of this board to save yet. Solve first.' : undefined,
  );
  if (contents !== undefined && !stale) download(bench.draft.name.replace(/\.\w+$/, '') + ending, contents);
}

async function openFiles(files: FileList | null | undefined): Promise<void> {
  const { project, artwork, measurements } = await readFiles([...(files ?? [])]);
  if (project) bench.open({ ...project, files: artwork });
  else if (Object.keys(artwork).length) bench.addFiles(artwork);
  for (const { name, network } of measurements) bench.network.overlay(name, network);
  input('picker').value = '';
}

for (const button of document.querySelectorAll<HTMLElement>('[data-save]'))
  button.onclick = () => save(button.dataset.save ?? '');
byId('examples').onclick = () => openGallery((source) => bench.open(source));
byId('open').onclick = () => byId('picker').click();
input('picker').onchange = () => openFiles(input('picker').files);
byId('solve').onclick = input('density').onchange = () => bench.solve();
byId('cancel').onclick = () => bench.cancel();
byId('revert').onclick = () => bench.revert();
byId('find-modes').onclick = () => bench.solve(true);
byId('curve-form').onsubmit = (event) => {
  event.preventDefault();
  void bench.runCurve();
};
addEventListener('dragover', (event) => event.preventDefault());
// Caught on the way down, or the editor would paste the file in.
addEventListener(
  'drop',
  (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    void openFiles(event.dataTransfer.files);
  },
  true,
);
addEventListener('click', ({ target }) => {
  for (const menu of document.querySelectorAll<HTMLDetailsElement>('.menu[open]'))
    menu.open = menu.contains(target as Node);
});
addEventListener(
  'keydown',
  (event) => {
    const action =
      event.ctrlKey || event.metaKey
        ? { Enter: () => bench.solve(), s: () => save('project'), o: () => byId('picker').click() }[event.key]
        : undefined;
    if (event.key === 'Escape')
      for (const menu of document.querySelectorAll<HTMLDetailsElement>('.menu[open]')) menu.open = false;
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    void action();
  },
  true,
);

applyTheme();
const served = await fetchServed();
const last = lastDraft();
bench.open(served ?? (last ? { ...last, text: last.original } : example(FIRST_EXAMPLE)));
if (served) {
  new EventSource('changes').onmessage = async () => {
    const changed = await fetchServed();
    if (changed && bench.draft.id === changed.id) bench.open(changed);
  };
}
