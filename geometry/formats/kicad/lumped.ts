// The parts on a signal's path, as a project's entries, and in words.
import { InputError } from '../../../common/errors.js';
import type { Via } from '../../board/vias.js';
import { isInside, type Point, sidesOf } from '../../polygons/polygon.js';
import type { Copper, Node } from './copper.js';
import { type Part, type Path, portPads } from './path.js';
import { type Planes, probeUnder } from './ports.js';
import type { Pad } from './read.js';
import type { Excerpt } from './select.js';
import { showPartValue } from './values.js';

export const inMillimetres = (p: Point): number[] => p.map((metres) => Number((1e3 * metres).toFixed(4)));

/** For each part of more than two pads that has its own data: a via from each of its ports' pads to the ground. */
export function probesOf(copper: Copper, planes: Planes, path: Path, ports: Node[]): Map<Part, Via[]> {
  const entries = path.parts.flatMap((part): [Part, Via[]][] => {
    const { model, pads, reference } = part;
    if (!model || !('file' in model) || (pads.length === 2 && !model.named)) return [];
    const [own, count] = [portPads(part, path, ports, path.parts), Number(/\.s(\d+)p$/i.exec(model.file)?.[1])];
    if (count && own.length !== count)
      throw new InputError(
        `--part: ${model.file} has ${count} ports, and ${own.length} pads of ${reference} lie on the path. Name a pad for each port, as in ${reference}=${model.file}@1,3.`,
        { file: copper.board.root.cursor.file },
      );
    return [[part, own.map((pad) => probeUnder(copper, planes, pad, pad.layers[0], pad.name))]];
  });
  return new Map(entries);
}

/** It notes each part that lies on the copper that was kept. */
export function lumpedOf(
  { board }: Copper,
  { parts, main }: Path,
  probes: Map<Part, Via[]>,
  { areas, isGround }: Excerpt,
): object[] {
  const outlines = areas.map((rings, c) => (isGround[c] ? [] : rings.flatMap(sidesOf)));
  const isOn =
    (layer: number) =>
    ({ at, layers }: Pad): boolean =>
      layers.includes(layer) && isInside(at, outlines[layer]);
  const [taken, unfitted, open]: string[][] = [[], [], []];
  const entries = parts.flatMap((part): object[] => {
    const { reference, text, pads, nodes, model } = part;
    const vias = probes.get(part);
    if (vias && model && 'file' in model) {
      taken.push(`${reference} from ${model.file}, with its ports on ${vias.map(({ name }) => name).join(' and ')}`);
      return [{ touchstone: model.file, places: vias.map(({ name }) => ({ via: name })) }];
    }
    const layer = pads[0].layers.find((c) => pads.every(isOn(c)));
    if (!model || layer === undefined) {
      // The far parts of a bias line are no concern.
      if (nodes.some((node) => node && main.includes(node)))
        (part.unfitted ? unfitted : open).push(
          `${reference}${text && !part.unfitted ? ` (${text.slice(0, 30)})` : ''}`,
        );
      return [];
    }
    const value = 'file' in model ? model.file : showPartValue(model);
    taken.push(`${reference} ${value}${nodes.every(Boolean) ? '' : ' to ground'}`);
    return [
      {
        layer: board.layers[layer].name,
        between: pads.map(({ at }) => inMillimetres(at)),
        ['file' in model ? 'touchstone' : model.kind]: value,
      },
    ];
  });
  const { notes } = board.root.cursor;
  if (taken.length)
    notes.add(
      `the parts are, in order: ${taken.join(', ')}. Values are ideal, with no loss or self-resonance; --part gives a maker's file.`,
    );
  if (unfitted.length) notes.add(`not fitted, and so only pads: ${unfitted.join(', ')}.`);
  if (open.length)
    notes.add(
      `no model, and so only open pads: ${open.join(', ')}. Give one with --part, as in ${open[0].split(' ')[0]}=part.s2p.`,
    );
  return entries;
}
