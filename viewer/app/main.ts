import { InputError, messageOf } from '../../common/errors.js';
import { byId, input, keepSettings, recall, remember } from '../dom/dom.js';
import { setupOf } from '../draw/setup.js';
import type { PlotName } from '../plots/network.js';
import { fetchServed, readFiles } from '../state/files.js';
import { blankProject, example, FIRST_EXAMPLE, openGallery } from '../state/gallery.js';
import {
  current,
  draftOf,
  freeName,
  keepSetting,
  lastKey,
  migrate,
  newProject,
  projectAt,
  reloadedKey,
  setting,
  stemOf,
  wireView,
} from '../state/projects.js';
import { linkTo, takeShared } from '../state/share.js';
import { askForThreads } from '../state/threads.js';
import { action, refill } from '../text/fields.js';
import { runDesign, runImport, wireDesign } from './forms.js';
import { wirePanes } from './panes.js';
import { openServed, openSource, showProjects } from './projects.js';
import { save } from './save.js';
import { wireStudies } from './studies.js';
import { TdrPanel } from './tdr.js';
import { Workbench } from './workbench.js';

await askForThreads();
migrate();
wireView();

const tabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];
const PANELS: Record<string, string> = { tdr: 'time', modes: 'resonances', studies: 'studies' };
const bench = new Workbench((modes, opened) => {
  const usual = bench.good?.goals.some(({ value }) => value) ? 'traces' : 'db';
  if (opened) bench.network.plot = setting<PlotName>('plot') ?? usual;
  if (opened || (byId('studies').hidden && modes === byId('resonances').hidden))
    chooseTab(modes ? 'modes' : bench.network.plot);
});
const tdr = new TdrPanel(bench);
bench.network.onChange = () => tdr.draw();

function chooseTab(name: string): void {
  for (const tab of tabs)
    Object.assign(tab, { ariaSelected: String(tab.dataset.tab === name), tabIndex: tab.dataset.tab === name ? 0 : -1 });
  for (const id of ['network', ...Object.values(PANELS)]) byId(id).hidden = id !== (PANELS[name] ?? 'network');
  if (!PANELS[name]) bench.network.plot = name as PlotName;
  keepSetting('plot', bench.network.plot);
  bench.followTab();
  redraw();
}

function redraw(): void {
  bench.network.draw();
  bench.modes.draw();
  bench.board.decorate();
  bench.drawing.flag([], false);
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

async function openFiles(files: FileList | null | undefined): Promise<void> {
  const { projects, artwork, measurements, foreign, specification } = await readFiles(
    [...(files ?? [])],
    bench.draft.text,
  );
  for (const project of projects) openSource(bench, project);
  bench.addFiles(artwork);
  for (const { name, network } of measurements) bench.network.overlay(name, network);
  input('picker').value = '';
  if (foreign) await runImport(bench, foreign);
  else if (specification) await runDesign(bench, specification);
}

for (const button of document.querySelectorAll<HTMLElement>('[data-save]'))
  button.onclick = () => save(bench, button.dataset.save ?? '', tdr.chart);
byId('examples').onclick = () => openGallery((source) => openSource(bench, source));
byId('projects').onclick = () => showProjects(bench);
byId('more').onclick = () => {
  byId('more').ariaExpanded = String(document.body.classList.toggle('more'));
};
byId('open').onclick = () => byId('picker').click();
input('picker').onchange = () => openFiles(input('picker').files);
byId('solve').onclick = () => bench.solve();
input('density').onchange = () => bench.remesh();
byId('cancel').onclick = () => bench.stop('Cancelled', true);
byId('revert').onclick = () => bench.apply(bench.draft.original);
byId('undo').onclick = () => bench.undo();
byId('redo').onclick = () => bench.editor.redo();
byId('view-draw').onclick = () => bench.showDrawing(true);
byId('new').onclick = () => {
  bench.open(newProject(blankProject(freeName('board'))));
  bench.drawing.take('Rectangle');
};
byId('share').onclick = async () => {
  input('link').value = linkTo(bench.draft, input('density').value);
  byId<HTMLDialogElement>('sharer').showModal();
  input('link').select();
  const copied = await navigator.clipboard?.writeText(input('link').value).then(
    () => true,
    () => false,
  );
  byId('link-state').textContent = copied ? 'The link is copied.' : 'Copy the link.';
};

function showSetup(): void {
  if (!byId<HTMLDialogElement>('setup').open) return;
  const { project, draft, fault } = bench;
  byId('setup-mistake').textContent = fault instanceof InputError ? fault.reason : messageOf(fault ?? '');
  refill(
    byId('setup-form'),
    project?.text === draft.text
      ? setupOf({ project, apply: (text) => bench.apply(text) }, bench.layout)
      : ['Mend the text, or undo the last change.', action('Undo', () => bench.editor.undo())],
  );
}
byId('stack').onclick = () => {
  byId<HTMLDialogElement>('setup').showModal();
  showSetup();
};
bench.onEdit = showSetup;
for (const button of document.querySelectorAll<HTMLElement>('[data-close]'))
  button.onclick = () => button.closest('dialog')?.close();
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
    // The editor and the fields have their own undo.
    const typing = (event.target as Element).matches?.('[contenteditable], input:is([type=text], [type=number])');
    const command =
      event.ctrlKey || event.metaKey
        ? {
            Enter: () => bench.solve(),
            s: () => save(bench, 'project'),
            o: () => byId('picker').click(),
            ...(!typing && {
              z: () => bench.undo(),
              Z: () => bench.editor.redo(),
              y: () => bench.editor.redo(),
            }),
          }[event.key]
        : undefined;
    if (event.key === 'Escape')
      for (const menu of document.querySelectorAll<HTMLDetailsElement>('.menu[open]')) menu.open = false;
    if (!command) return;
    event.preventDefault();
    event.stopPropagation();
    void command();
  },
  true,
);

wireStudies(bench);
wireDesign(bench);
wirePanes();
keepSettings();
applyTheme();
chooseTab('db');
let served = await fetchServed();
bench.reopen = (key) =>
  served && draftOf(key)?.id === served.id ? openServed(bench, served, key) : bench.open(projectAt(key));
function openShared(): boolean {
  const shared = takeShared();
  if (shared)
    bench.open(newProject({ ...shared.source, name: freeName(stemOf(shared.source.name)) }, { density: shared.mesh }));
  return !!shared;
}
// A reload brings back what was open. A new tab shows the project that is served, as does a reload if another was.
const reloaded = reloadedKey();
const last = served
  ? (draftOf(reloaded)?.id ?? served.id) === served.id
    ? reloaded
    : undefined
  : (reloaded ?? lastKey());
if (!openShared()) {
  if (last) bench.reopen(last);
  else if (served) openServed(bench, served);
  else openSource(bench, example(FIRST_EXAMPLE));
}
document.body.ariaBusy = null;
addEventListener('hashchange', openShared);
if (served) {
  new EventSource('changes').onmessage = async () => {
    served = (await fetchServed()) ?? served;
    if (served && bench.draft.id === served.id) openServed(bench, served, current.key);
  };
}
