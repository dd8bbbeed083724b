// The dialogs that make a project: from a specification, and from another program's file.

import { parseDocument, stringify, type Node as YamlNode } from 'yaml';
import { messageOf } from '../../common/errors.js';
import { LAMINATES } from '../../geometry/board/laminates.js';
import type { KicadOptions } from '../../geometry/formats/kicad/import.js';
import type { Path } from '../../geometry/project/schema.js';
import type { Imported } from '../../geometry/project/write.js';
import { isDualBand, isLowPass, parseSpecification, TOPOLOGY_NAMES } from '../../studies/design/specification.js';
import { byId, checked, input, make, notify, objectTo, optionElements } from '../dom/dom.js';
import { inPageWords } from '../dom/words.js';
import type { ProjectSource } from '../service/results.js';
import { freeName, newProject, stemOf } from '../state/projects.js';
import type { Workbench } from './workbench.js';

const typedIn = (id: string): string => input(id).value.trim();

const FORM = 'form';
const TOLERANCES = ['er', 'thickness', 'etch'];
const stopBands = (): string[] => ['stop1', 'stop2'].filter((stem) => typedIn(`${stem}-from`));

function specificationOfForm(): string {
  const gigahertz = (id: string): string | undefined => (typedIn(id) ? `${typedIn(id)} GHz` : undefined);
  const span = (stem: string) => ({ from: gigahertz(`${stem}-from`), to: gigahertz(`${stem}-to`) });
  const topology = typedIn('topology');
  const board = typedIn('laminate')
    ? { material: typedIn('laminate') }
    : { er: typedIn('spec-er'), tand: typedIn('spec-tand') || undefined };
  const spread = TOLERANCES.filter((cause) => typedIn(`spread-${cause}`)).map((cause) => [
    cause,
    Number(typedIn(`spread-${cause}`)),
  ]);
  return stringify({
    version: 2,
    units: 'mm',
    topology,
    board: { ...board, thickness: typedIn('spec-height'), copper: typedIn('spec-copper') || undefined },
    order: typedIn('spec-order'),
    bands: isLowPass(topology)
      ? [{ to: gigahertz('pass1-to') }]
      : ['pass1', ...(isDualBand(topology) ? ['pass2'] : [])].map(span),
    returnLoss: typedIn('spec-return'),
    insertionLoss: typedIn('spec-loss') || undefined,
    stop: stopBands().map((stem) => ({ ...span(stem), below: typedIn(`${stem}-below`) })),
    minimum: typedIn('spec-minimum') || undefined,
    tolerances: spread.length ? Object.fromEntries(spread) : undefined,
  });
}

/** The form's text is hidden, so a fault in it goes to the field that wrote its line. */
function blame(text: string, message: string): void {
  const [, line, reason = message] = new RegExp(`^${FORM}:(\\d+):\\d+: (.*)`, 's').exec(message) ?? [];
  const band = (stem: string, path: Path, keys: string[]) =>
    keys.map((key): [string, Path] => [`${stem}-${key}`, [...path, key]]);
  const fields: [string, Path][] = [
    ['spec-er', ['board', 'er']],
    ['spec-tand', ['board', 'tand']],
    ['spec-height', ['board', 'thickness']],
    ['spec-copper', ['board', 'copper']],
    ['spec-order', ['order']],
    ...['pass1', 'pass2'].flatMap((stem, n) => band(stem, ['bands', n], ['from', 'to'])),
    ['spec-return', ['returnLoss']],
    ['spec-loss', ['insertionLoss']],
    ...stopBands().flatMap((stem, n) => band(stem, ['stop', n], ['from', 'to', 'below'])),
    ['spec-minimum', ['minimum']],
    ...band('spread', ['tolerances'], TOLERANCES),
  ];
  const written = parseDocument(text);
  const lineOf = (path: Path): number =>
    text.slice(0, (written.getIn(path, true) as YamlNode | undefined)?.range?.[0] ?? 0).split('\n').length;
  const [id] = fields.find(([, path]) => lineOf(path) === Number(line)) ?? ['design-it'];
  objectTo(byId(id), reason.replace(/\b(return|insertion)Loss/g, 'the $1 loss'));
  const dialog = byId<HTMLDialogElement>('designer');
  if (!dialog.open) dialog.showModal();
}

export async function runDesign(bench: Workbench, { name, text }: Omit<ProjectSource, 'files'>): Promise<void> {
  const onFault = name === FORM ? (message: string) => blame(text, message) : undefined;
  const found = await bench.jobs.study('Design', 'design', bench.task(), { name, text }, onFault);
  if (!found) return;
  bench.open(newProject({ name: freeName('filter'), text: found.text, files: {} }));
  if (bench.subject) bench.findings.add('Design', bench.subject, [{ goals: found.goals }]);
  if (parseSpecification(text).data.tolerances) byId('run-tolerance').click();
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
    const laminate = LAMINATES[typedIn('laminate')];
    for (const key of ['er', 'tand'] as const)
      Object.assign(input(`spec-${key}`), { disabled: !!laminate }, laminate && { value: laminate[key] });
    for (const stem of ['stop1', 'stop2'])
      for (const key of ['to', 'below']) input(`${stem}-${key}`).required = !!typedIn(`${stem}-from`);
  };
  form.onchange = adapt;
  byId('design').onclick = () => {
    adapt();
    byId<HTMLDialogElement>('designer').showModal();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    adapt();
    objectTo(byId('design-it'));
    if (!checked(form.querySelectorAll('input'))) return;
    const text = specificationOfForm();
    try {
      parseSpecification(text, FORM);
    } catch (error) {
      return blame(text, messageOf(error));
    }
    byId<HTMLDialogElement>('designer').close();
    void runDesign(bench, { name: FORM, text });
  };
}

/** A KiCad board is read once for its likely pads, and again with those that the user ticks. */
export async function runImport(bench: Workbench, source: ProjectSource): Promise<void> {
  const [dialog, form] = [byId<HTMLDialogElement>('importer'), byId<HTMLFormElement>('import-form')];
  const read = (options: KicadOptions, onFault?: (message: string) => void) =>
    bench.jobs.study('Import', 'import', { ...source, backend: 'cpu' }, options, onFault);
  const open = (found?: Imported): void => {
    if (!found) return;
    dialog.close();
    bench.open(newProject({ name: freeName(stemOf(source.name)), text: found.text, files: found.files }));
    notify('import', found.notes.map((note) => `Note: ${note}`).join(' '));
  };
  const first = await read({});
  if (!first || /\.son$/i.test(source.name)) return open(first);
  const pads = [...first.notes.join().matchAll(/--port (\S+?)\.?(?=[\s,]|$)(?!,[-\d])/g)].map(([, name]) => name);
  const boxes = pads.map((value, n) => make('input', { type: 'checkbox', value, checked: pads.length === 2 || !n }));
  // Nothing of the last board's is left in the form.
  form.reset();
  for (const control of form.querySelectorAll<HTMLElement>('[aria-invalid]')) objectTo(control);
  byId('pads').replaceChildren(...boxes.map((box) => make('label', {}, box, box.value)));
  byId('import-notes').textContent = inPageWords(first.notes.filter((note) => note.includes('stack-up')).join(' '));
  form.onsubmit = async (event) => {
    event.preventDefault();
    const backward = input('import-to').valueAsNumber <= input('import-from').valueAsNumber;
    if (
      !checked(form.querySelectorAll('input')) ||
      !objectTo(input('import-to'), backward ? '"To" must be above "from".' : undefined) ||
      !objectTo(byId('pads'), boxes.length && !boxes.some((box) => box.checked) ? 'Tick at least one port.' : undefined)
    )
      return;
    const number = (id: string): number | undefined => (typedIn(id) ? input(id).valueAsNumber : undefined);
    const sweep = { start: `${typedIn('import-from')} GHz`, stop: `${typedIn('import-to')} GHz`, points: 201 };
    open(
      await read(
        {
          ports: boxes.flatMap((box) => (box.checked ? box.value : [])),
          sweep,
          height: number('import-height'),
          er: number('import-er'),
          tand: number('import-tand'),
        },
        (message) => objectTo(byId('import-it'), message),
      ),
    );
  };
  dialog.showModal();
}
