// Follows the signal from the ports, through the parts in its way, and finds those that hang on it.
import { group } from 'd3-array';
import { InputError, suggest } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { boundsOf, diagonalOf, rectangle } from '../../polygons/polygon.js';
import type { Copper, Node } from './copper.js';
import type { Pad } from './read.js';
import { isUnfitted, type PartValue, parsePartValue } from './values.js';

export interface PartOptions {
  /** By reference: a value such as 1.2pF, or a Touchstone file. A file may end in @3,6, which names the pad of each of its ports. */
  parts?: Record<string, string>;
  /** The references of parts that are not fitted. */
  omit?: string[];
}

/** A footprint with a pad on live copper. One with no model is left open. */
export interface Part {
  reference: string;
  /** As the board or the user gives it. */
  text: string;
  pads: Pad[];
  /** For each pad; nothing for one on a ground. */
  nodes: (Node | undefined)[];
  model?: PartValue | { file: string; named: boolean };
  unfitted: boolean;
}

export interface Path {
  /** From port to port. They are kept whole. */
  main: Node[];
  /** What the parts of a bias or a shunt lead to. It is kept near those parts. */
  side: { node: Node; pad: Pad }[];
  parts: Part[];
  /** Whether every port is reached from the first. */
  joined: boolean;
}

/** A branch is followed through so many parts, and is kept whole up to this size, in metres. */
const [DEEPEST, SMALL] = [3, 0.012];

export function partsOf(copper: Copper, { parts = {}, omit = [] }: PartOptions, fed: string[]): Part[] {
  const { pads: all, values, printed, root } = copper.board;
  const footprints = group(all, ({ footprint }) => footprint);
  const refuse = (reason: string): never => {
    throw new InputError(reason, { file: root.cursor.file });
  };
  for (const [flag, names] of [
    ['--part', Object.keys(parts)],
    ['--omit', omit],
  ] as const)
    for (const name of names)
      if (!footprints.has(name)) refuse(`${flag}: there is no part "${name}". ${suggest(name, footprints.keys())}`);
  return [...footprints].flatMap(([reference, own]): Part[] => {
    if (fed.includes(reference) || printed.has(reference)) return [];
    let pads = own.filter((pad, n) => own.findIndex(({ name }) => name === pad.name) === n);
    const given = Object.hasOwn(parts, reference) ? parts[reference] : undefined;
    const text = given ?? values.get(reference) ?? '';
    const [, file, numbers] = /^(.*\.(?:s\d+p|ts))(?:@(.+))?$/i.exec(given ?? '') ?? [];
    if (numbers)
      pads = numbers
        .split(',')
        .map(
          (number) =>
            pads.find(({ name }) => name === `${reference}.${number}`) ??
            refuse(`--part: ${reference} has no pad ${number}.`),
        );
    const unfitted = omit.includes(reference) || isUnfitted(text);
    const value =
      pads.length === 2 && (given || /^[RLC]\d/i.test(reference)) ? parsePartValue(text, reference) : undefined;
    if (given && !file && !value && !unfitted)
      refuse(
        `--part: cannot use "${given}" for ${reference}. Give a part of two pads a value with its unit, such as 1.2pF, or name a Touchstone file.`,
      );
    const model = unfitted ? undefined : file ? { file, named: !!numbers } : value;
    const nodes = pads.map(({ at, layers, net }) =>
      copper.groundNets.has(net) ? undefined : copper.nodeAt(at, layers),
    );
    return nodes.some(Boolean) ? [{ reference, text, pads, nodes, model, unfitted }] : [];
  });
}

const sizeOf = (node: Node): number => diagonalOf(boundsOf(node.flatMap(({ box }) => rectangle(box))));
/** A signal hardly passes a large resistance or inductance, which belongs to a bias. */
const blocks = ({ model }: Part): boolean =>
  !!model && 'kind' in model && model.kind !== 'c' && model.value >= (model.kind === 'r' ? 1000 : 1e-6);

/** `ports` holds the node of each. */
export function followSignal(ports: Node[], all: Part[]): Path {
  const modelled = all.filter(({ model }) => model);
  const beyond = (node: Node, through = modelled) =>
    through.flatMap((part) =>
      part.nodes.includes(node)
        ? part.nodes.flatMap((next, n) => (next && next !== node ? { part, next, pad: part.pads[n] } : []))
        : [],
    );
  // By breadth, so each node is reached through the fewest parts.
  const search = (through: Part[]): Map<Node, Node | undefined> => {
    const found = new Map<Node, Node | undefined>([[ports[0], undefined]]);
    for (const [node] of found)
      for (const { next } of beyond(node, through)) if (!found.has(next)) found.set(next, node);
    return found;
  };
  const passed = search(modelled);
  const joined = ports.every((node) => passed.has(node));
  // The track between two parts of unknown value is still the signal's.
  const before = joined ? passed : search(all.filter(({ model, pads }) => model || pads.length === 2));
  const main = new Set(ports);
  for (const port of ports) for (let node = before.get(port); node; node = before.get(node)) main.add(node);
  const side = new Map<Node, Pad>();
  let front = [...main];
  for (const _ of range(DEEPEST)) {
    front = front
      .flatMap((node) => beyond(node))
      .flatMap(({ part, next, pad }) => {
        if (main.has(next) || side.has(next)) return [];
        // With one port there is no far end to aim for, so all that the signal can pass to is its circuit.
        if (!blocks(part) && (sizeOf(next) < SMALL || ports.length === 1)) main.add(next);
        else side.set(next, pad);
        return blocks(part) ? [] : [next];
      });
    // A power net has many parts, of which only the near ones matter. Those are found by their place.
    front = front.filter((node) => main.has(node));
  }
  const touches = (node?: Node): boolean => !!node && (main.has(node) || side.has(node));
  return {
    main: [...main],
    side: [...side].map(([node, pad]) => ({ node, pad })),
    parts: all.filter(({ nodes }) => nodes.some(touches)),
    joined,
  };
}

/** The pads of a part with its own data, in the order of its ports: as they are named, or else as the signal meets them. */
export function portPads({ pads, nodes, model }: Part, { main }: Path, ports: Node[], all: Part[]): Pad[] {
  if (pads.length <= 2 || (model && 'named' in model && model.named)) return pads;
  const others = all.filter((part) => part.pads !== pads);
  const reached = ports.map((port) => new Set(followSignal([port, port], others).main));
  const found = reached.flatMap(
    (own) => pads.find((_, n) => own.has(nodes[n] as Node) && main.includes(nodes[n] as Node)) ?? [],
  );
  return [...new Set(found)];
}
