import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, extname, join, relative } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import { LIMITS } from '../common/limits.js';
import { formatHertz } from '../common/text.js';
import { importFile } from '../geometry/formats/import.js';
import type { KicadOptions } from '../geometry/formats/kicad/import.js';
import { drawMesh } from '../geometry/formats/svg/picture.js';
import { layOut } from '../geometry/layout/layout.js';
import { meshLayout } from '../geometry/mesh/mesher.js';
import { parseQuantity } from '../geometry/project/expression.js';
import { checkOutputs, loadProject, readBytes, writeTogether, writeWhole } from '../node/files.js';
import { numeric, numerics, repeated } from './flags.js';
import { note, say, sayJson } from './print.js';

function parseCrop(text: string): KicadOptions['crop'] {
  const corners = text.split(',').map(Number);
  if (
    corners.length === 4 &&
    corners.every((x) => Math.abs(x) < 1e4) &&
    corners[0] !== corners[2] &&
    corners[1] !== corners[3]
  )
    return corners as KicadOptions['crop'];
  throw new InputError(
    `--crop: cannot use "${text}". Write two opposite corners, x1,y1,x2,y2, in the board's millimetres.`,
  );
}

function parseSweep(text: string): KicadOptions['sweep'] {
  const words = text.split(':');
  const points = Number(words[2]);
  if (words.length !== 3 || !Number.isInteger(points))
    throw new InputError(`--sweep: cannot read "${text}". Write 1GHz:8GHz:141, for instance.`);
  const [start, stop] = words.slice(0, 2).map((word) => formatHertz(parseQuantity(word, 'frequency'), 9));
  return { start, stop, points };
}

type ImportFlags = KicadOptions & { out: string; port?: string[]; part?: string[]; layout?: string; json?: boolean };

/** A part's file is named from where the project will lie. */
function parseParts({ part = [], out }: ImportFlags): {
  parts: Record<string, string>;
  files: Record<string, Uint8Array>;
  read: string[];
} {
  const [files, read]: [Record<string, Uint8Array>, string[]] = [{}, []];
  const pairs = part.map((text) => {
    const [, reference, value, pads = ''] = /^\s*([^=\s]+)\s*=(.+?)(@[^@/\\]+)?$/.exec(text) ?? [];
    if (!reference) throw new InputError(`--part: cannot read "${text}". Write C3=1.2pF, or U1=amp.s2p.`);
    if (!/\.(s\d+p|ts)$/i.test(value)) return [reference, value];
    const name = relative(dirname(out), value).replaceAll('\\', '/');
    files[name] = readBytes(value, LIMITS.dataBytes);
    read.push(value);
    return [reference, name + pads];
  });
  return { parts: Object.fromEntries(pairs), files, read };
}

function runImport(path: string, flags: ImportFlags): void {
  const given = parseParts(flags);
  checkOutputs([flags.out, flags.layout], [path, ...given.read]);
  const stem = basename(flags.out, extname(flags.out));
  const { text, files, notes } = importFile(readBytes(path, LIMITS.dataBytes), path, stem, {
    ...flags,
    ports: flags.port,
    ...(flags.part && given),
  });
  const outputs = [
    ...Object.entries(files).map(([name, own]) => [join(dirname(flags.out), name), own]),
    [flags.out, text],
  ];
  const written = outputs.map(([name]) => name);
  checkOutputs(written, [path]);
  // The names of the artwork are not the user's choice, so another program's file under one of them is kept.
  const foreign = written
    .slice(0, -1)
    .find((name) => existsSync(name) && !readFileSync(name, 'latin1').slice(0, 200).includes('Stackwave'));
  if (foreign)
    throw new InputError('the import would replace this file. Choose another name or folder with --out.', {
      file: foreign,
    });
  writeTogether(outputs);
  if (flags.layout) {
    const layout = layOut(loadProject(flags.out), undefined, () => {});
    writeWhole(flags.layout, drawMesh(layout, meshLayout(layout), basename(flags.out)));
    written.push(flags.layout);
  }
  for (const line of notes) note(`note: ${line}`);
  if (flags.json) sayJson({ written, notes });
  else say(`Wrote ${written.join(', ')}`);
}

export function addImportCommand(program: Command): void {
  const length = { dimension: 'length' } as const;
  program
    .command('import')
    .description('make a project from a KiCad board or a Sonnet project')
    .argument('<file>', 'a .kicad_pcb or .son file')
    .requiredOption('--out <project.yaml>', 'the project to write; its artwork goes beside it')
    .option('--port <pad>', "a footprint (J1), a pad (J1.1) or a line's end (x,y); may be repeated", repeated)
    .option('--part <reference=value>', 'such as C3=1.2pF, U1=amp.s2p or U1=amp.s2p@3,6; may be repeated', repeated)
    .option('--omit <references>', 'parts that are not fitted, such as L1,C1', (text, earlier: string[] = []) => [
      ...earlier,
      ...text.split(',').map((own) => own.trim()),
    ])
    .option('--layout <file.svg>', 'draw what was kept, with its mesh')
    .addOption(new Option('--crop <x1,y1,x2,y2>', "the part to keep, in the board's coordinates").argParser(parseCrop))
    .addOption(new Option('--sweep <start:stop:points>', 'such as 1GHz:8GHz:141').argParser(parseSweep))
    .addOption(
      numerics(
        '--height <lengths>',
        'between copper layers, in place of the stored stack-up: one, or one for each from the top',
        length,
      ),
    )
    .addOption(numerics('--er <numbers>', 'the permittivity there', { least: 1 }))
    .addOption(numerics('--tand <numbers>', 'its loss tangent', { least: 0, most: 1 }))
    .option('--material <name>', 'or its laminate')
    .addOption(numeric('--copper <thickness>', 'such as 35um or 1oz', { ...length, least: 0 }))
    .addOption(numeric('--mask <thickness>', 'of the solder mask; 0 for none', { ...length, least: 0 }))
    .option('--json', 'print the result as JSON')
    .action(runImport);
}
