// A KiCad board as a short project, with its artwork beside it.

import { DENSITIES } from '../../../common/defaults.js';
import { InputError } from '../../../common/errors.js';
import { LIMITS } from '../../../common/limits.js';
import { least, range, sum } from '../../../common/numbers.js';
import { decodeText } from '../../../common/text.js';
import { metalBeside } from '../../board/edges.js';
import { groundDistances } from '../../board/stack.js';
import { type Layout, layOut } from '../../layout/layout.js';
import { planFeeds } from '../../mesh/feeds.js';
import { meshLayout } from '../../mesh/mesher.js';
import { areaOfRings, intersect, merge } from '../../polygons/booleans.js';
import { boundsOf } from '../../polygons/polygon.js';
import { parseProject } from '../../project/project.js';
import { formatProject, headingOf, type Imported } from '../../project/write.js';
import { Cursor } from '../curves/curves.js';
import { formatExcellon } from '../excellon/write.js';
import { formatGerber } from '../gerber/write.js';
import { Copper } from './copper.js';
import { farEnds, feedEnd, likelyPads, padsNamed } from './feeds.js';
import { inMillimetres, lumpedOf, probesOf } from './lumped.js';
import { followSignal, type PartOptions, partsOf } from './path.js';
import { viaFor } from './ports.js';
import { type KicadBoard, readKicad } from './read.js';
import { type Excerpt, planesOf, select } from './select.js';
import { type StackOptions, type Stackup, stackupOf } from './stackup.js';

export interface KicadOptions extends StackOptions, PartOptions {
  /** The contents of the parts' files, by name. With them the import checks its project. */
  files?: Record<string, Uint8Array | string>;
  /** Each is a footprint such as J1, a pad such as J1.1, or a line's end as "x,y". */
  ports?: string[];
  /** In the board's own millimetres. */
  crop?: [x1: number, y1: number, x2: number, y2: number];
  sweep?: { start: string; stop: string; points: number };
}

/** The project's stack. A layer with no copper here is filled by the resin round it. */
function stackOf(
  board: KicadBoard,
  { copper, between, masks }: Stackup,
  { first, last, isGround, areas, signal }: Excerpt,
): object[] {
  const { layers, openings, root } = board;
  const maskOn = (side: number): object[] => {
    const c = side ? layers.length - 1 : 0;
    if (!masks[side] || (side ? last : first) !== c || !signal[c].length) return [];
    const bare = areaOfRings(intersect(signal[c], openings[side])) / areaOfRings(signal[c]);
    if (bare > 0.1)
      root.cursor.notes.add(
        `the mask is open over ${Math.round(100 * bare)} % of the circuit on ${layers[c].name}, and is ${bare > 0.5 ? 'left out' : 'taken as whole'}.`,
      );
    return bare > 0.5 ? [] : [{ dielectric: side ? 'B.Mask' : 'F.Mask', ...masks[side] }];
  };
  let count = 0;
  const inner = range(first, last + 1).flatMap((c) => {
    const empty = !isGround[c] && !areas[c].length;
    const slabs = (c < last ? between[c] : []).map((slab, n) => ({
      dielectric: `dielectric ${++count}`,
      ...slab,
      thickness: slab.thickness + (empty && c > 0 && !n ? copper[c] : 0),
    }));
    const real = copper[c] > 0 && { thickness: copper[c], conductivity: 5.8e7 };
    return [...(empty ? [] : [{ [isGround[c] ? 'ground' : 'metal']: layers[c].name, ...real }]), ...slabs];
  });
  return [...maskOn(0), ...inner, ...maskOn(1)];
}

function artworkOf(
  { layers }: KicadBoard,
  { areas, isGround, vias }: Excerpt,
  stem: string,
): { entries: object[]; files: Record<string, string> } {
  const files: Record<string, string> = {};
  const plain = layers.map(({ name }) => name.replace(/[^\w-]/g, '_'));
  const entries: object[] = areas.flatMap((rings, c) => {
    if (!rings.length) return [];
    const file = `${stem}-${plain[c]}.gbr`;
    files[file] = formatGerber(`Copper,L${c + 1},${c ? 'Inr' : 'Top'}`, merge(rings));
    return { file, layer: layers[c].name, ...(isGround[c] && { draws: 'slots' }) };
  });
  for (const { from, to } of vias) {
    const file = `${stem}-${plain[from]}-${plain[to]}.drl`;
    if (!files[file]) entries.push({ file, from: layers[from].name, to: layers[to].name });
    files[file] ??= formatExcellon(vias.filter((via) => via.from === from && via.to === to));
  }
  return { entries, files };
}

/** Whether grounds lie so close on both sides of a port that they carry much of its return. */
function isCoplanar(layout: Layout, port: number): boolean {
  const { site } = layout.ports[port];
  if (site.kind !== 'edge') return false;
  const { conductor, line } = site;
  const height = least(groundDistances(layout.stack, layout.stack.conductors[conductor].level));
  return ([0, 1] as const).every((end) => (metalBeside(layout, conductor, line, end)?.gap ?? Infinity) < 1.5 * height);
}

/** `stem` starts the names of the artwork files. */
export function importKicad(
  source: Uint8Array | string,
  file: string,
  stem: string,
  options: KicadOptions = {},
): Imported {
  const cursor = new Cursor(file, 2e-6);
  const board = readKicad(decodeText(source, LIMITS.dataBytes, file), cursor);
  const { notes } = cursor;
  if (!board.layers.some(({ paints }) => paints.length)) board.root.fail('the board has no copper.');
  const [x1, y1, x2, y2] = (options.crop ?? []).map((x) => 1e-3 * x);
  const crop =
    options.crop &&
    boundsOf([
      [x1, -y1],
      [x2, -y2],
    ]);
  const stackup = stackupOf(board, options);
  let names = options.ports ?? [];
  if (!names.length && !board.pads.length) names = farEnds(board);
  if (names.length > (options.ports?.length ?? 0))
    notes.add(`the board has no pads, so its far ends are fed: ${names.map((name) => `--port ${name}`).join(' ')}.`);
  const copper = new Copper(
    board,
    names.map((name) => padsNamed(board, name)),
    crop,
  );
  if (!names.length)
    notes.add(
      `no port is given. The likely pads are: ${
        likelyPads(board, copper.groundNets)
          .slice(0, 30)
          .map((name) => `--port ${name}`)
          .join(' ') || 'none'
      }.`,
    );
  const ends = names.map((name) => feedEnd(copper, name));
  const depths = board.layers.map(
    (_, c) =>
      1e-3 *
      sum(
        stackup.between
          .slice(0, c)
          .flat()
          .map(({ thickness }) => thickness),
      ),
  );
  const planes = planesOf(copper, ends, depths);
  const nodes = ends.map(({ node }) => node);
  const fed = ends.flatMap(({ pad }) => pad?.footprint ?? []);
  const path = ends.length
    ? followSignal(nodes, partsOf(copper, options, fed))
    : { main: copper.nodes.filter((node) => node.some(({ layer }) => !layer)), side: [], parts: [], joined: true };
  const portVias = ends.map((end, p) => viaFor(copper, planes, end, path.main.flat(), p + 1));
  const partVias = probesOf(copper, planes, path, nodes);
  const probes = [...portVias.flatMap((via) => via ?? []), ...[...partVias.values()].flat()];
  const selection = select(
    copper,
    path,
    planes,
    ends.filter((_, p) => !portVias[p]),
    probes,
  );
  const { entries, files } = artworkOf(board, selection, stem);
  const lumped = lumpedOf(copper, path, partVias, selection);
  if (!path.joined) notes.add('no copper and no modelled part joins the ports, so only their fields couple them.');
  if (!options.sweep) notes.add('the sweep runs from 1 to 10 GHz. Choose another with --sweep.');
  const stack = stackOf(board, stackup, selection);
  const vias = probes.map(({ name, from, to, at, diameter }) => ({
    name,
    from: board.layers[from].name,
    to: board.layers[to].name,
    at: inMillimetres(at),
    diameter: inMillimetres([diameter, 0])[0],
  }));
  const textWith = (coplanar: boolean[]): string => {
    const ports = ends.map(({ layer, at }, p) =>
      portVias[p]
        ? { via: portVias[p].name }
        : { layer: board.layers[layer].name, at: inMillimetres(at), ...(coplanar[p] && { coplanar: true }) },
    );
    const lists = Object.entries({ vias, lumped, ports }).filter(([, list]) => list.length);
    const sweep = options.sweep ?? { start: '1 GHz', stop: '10 GHz', points: 181 };
    const heading = headingOf(file, "x is the board's, and y the board's negated.", notes);
    return formatProject(
      { version: 2, units: 'mm', stack, artwork: entries, ...Object.fromEntries(lists), sweep },
      heading,
    );
  };
  const attempt = <T>(coplanar: boolean[], work: (layout: Layout) => T): InputError | T => {
    try {
      const layout = layOut(parseProject(textWith(coplanar), `${stem}.yaml`, { ...options.files, ...files }));
      planFeeds(layout, DENSITIES.normal);
      return work(layout);
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  };
  // Without a ground, only a coplanar port has a return.
  let coplanar = ends.map(() => !selection.isGround.includes(true));
  const wanted = attempt(coplanar, (layout) => coplanar.map((own, p) => own || isCoplanar(layout, p)));
  for (const p of Array.isArray(wanted) ? range(ends.length).filter((own) => wanted[own] && !coplanar[own]) : []) {
    const fault = attempt(coplanar.with(p, true), () => undefined);
    if (fault)
      notes.add(
        `port ${p + 1} has pours close beside it, but is fed against the plane alone, so its line is a few ohms high: ${fault.reason}`,
      );
    else coplanar = coplanar.with(p, true);
  }
  const unknowns = attempt(coplanar, (layout) => meshLayout(layout).unknowns);
  notes.add(
    unknowns instanceof InputError
      ? `the project needs an edit before it solves: ${unknowns.reason}`
      : `the project has ${unknowns} unknowns, with ${selection.vias.length + probes.length} vias. "stackwave mesh --out" draws what was kept.`,
  );
  return { text: textWith(coplanar), files, notes: [...notes] };
}
