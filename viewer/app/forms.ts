// The dialogs that make a project: from a specification, and from another program's file.

import { stringify } from 'yaml';
import { range } from '../../common/numbers.js';
import { LAMINATES } from '../../geometry/board/laminates.js';
import type { KicadOptions } from '../../geometry/formats/kicad/import.js';
import type { Imported } from '../../geometry/project/write.js';
import { isDualBand, isLowPass, TOPOLOGY_NAMES } from '../../studies/design/specification.js';
import { byId, input, make, notify, optionElements } from '../dom/dom.js';
import { marginItem } from '../plots/figures.js';
import type { ProjectSource } from '../service/results.js';
import { draftOf } from '../state/files.js';
import { showStudy } from './studies.js';
import type { Workbench } from './workbench.js';

const typedIn = (id: string): string => input(id).value.trim();

/** A name that no draft has yet, so that nothing made here hides earlier work. */
export const freeName = (stem: string): string =>
  range(1, 1e4)
    .map((n) => `${stem}${n > 1 ? `-${n}` : ''}.yaml`)
    .find((name) => !draftOf(name)) as string;

function specificationOfForm(): string {
  const gigahertz = (id: string): string | undefined => (typedIn(id) ? `${typedIn(id)} GHz` : undefined);
  const span = (stem: string) => ({ from: gigahertz(`${stem}-from`), to: gigahertz(`${stem}-to`) });
  const topology = typedIn('topology');
  const board = typedIn('laminate')
    ? { material: typedIn('laminate') }
    : { er: typedIn('spec-er'), tand: typedIn('spec-tand') };
  return stringify({
    version: 2,
    units: 'mm',
    topology,
    board: { ...board, thickness: typedIn('spec-height'), copper: typedIn('spec-copper') },
    order: typedIn('spec-order'),
    bands: isLowPass(topology)
      ? [{ to: gigahertz('pass1-to') }]
      : ['pass1', ...(isDualBand(topology) ? ['pass2'] : [])].map(span),
    returnLoss: typedIn('spec-return'),
    insertionLoss: typedIn('spec-loss'),
    stop: ['stop1', 'stop2']
      .filter((stem) => typedIn(`${stem}-from`))
      .map((stem) => ({ ...span(stem), below: typedIn(`${stem}-below`) })),
    minimum: typedIn('spec-minimum'),
  });
}

export async function runDesign(bench: Workbench, specification: string): Promise<void> {
  const found = await bench.jobs.study('Design', 'design', bench.task(), specification);
  if (!found) return;
  bench.open({ name: freeName('filter'), text: found.text, files: {} });
  showStudy(make('h3', {}, 'Design'), make('ul', { className: 'margins' }, ...found.goals.map(marginItem)));
  notify(
    'import',
    found.met
      ? undefined
      : 'The design falls short, and this is the best one found. Ease the goals that are missed, or raise the order.',
  );
}

export function wireDesign(bench: Workbench): void {
  byId('topology').replaceChildren(...optionElements([...TOPOLOGY_NAMES], 'hairpin'));
  byId('laminate').replaceChildren(...optionElements(['', ...Object.keys(LAMINATES)], 'ro4350b'));
  const form = byId<HTMLFormElement>('design-form');
  const adapt = (): void => {
    byId('second-band').hidden = !isDualBand(typedIn('topology'));
    input('pass1-from').disabled = isLowPass(typedIn('topology'));
    input('spec-er').disabled = input('spec-tand').disabled = !!typedIn('laminate');
  };
  form.onchange = adapt;
  byId('design').onclick = () => {
    adapt();
    byId<HTMLDialogElement>('designer').showModal();
  };
  form.onsubmit = () => void runDesign(bench, specificationOfForm());
}

/** A KiCad board is read once for its likely pads, and again with those that the user ticks. */
export async function runImport(bench: Workbench, source: ProjectSource): Promise<void> {
  const read = (options: KicadOptions) => bench.jobs.study('Import', 'import', { ...source, backend: 'cpu' }, options);
  const open = (found?: Imported): void => {
    if (!found) return;
    bench.open({ name: freeName(source.name.replace(/\.\w+$/, '')), text: found.text, files: found.files });
    notify('import', found.notes.map((note) => `Note: ${note}`).join(' '));
  };
  bench.stop();
  const first = await read({});
  if (!first || /\.son$/i.test(source.name)) return open(first);
  const pads = [...first.notes.join().matchAll(/--port (\S+?)\.?(?=[\s,]|$)(?!,[-\d])/g)].map(([, name]) => name);
  const boxes = pads.map((value, n) => make('input', { type: 'checkbox', value, checked: pads.length === 2 || !n }));
  byId('pads').replaceChildren(...boxes.map((box) => make('label', {}, box, box.value)));
  byId('import-notes').textContent = first.notes.filter((note) => note.includes('stack-up')).join(' ');
  byId('import-form').onsubmit = async () => {
    const number = (id: string): number | undefined => input(id).valueAsNumber || undefined;
    const sweep = { start: `${typedIn('import-from')} GHz`, stop: `${typedIn('import-to')} GHz`, points: 201 };
    open(
      await read({
        ports: boxes.flatMap((box) => (box.checked ? box.value : [])),
        sweep,
        height: number('import-height'),
        er: number('import-er'),
        tand: number('import-tand'),
      }),
    );
  };
  byId<HTMLDialogElement>('importer').showModal();
}
