// S at 0 Hz. The same rooftops carry a current without divergence, and the copper's resistance alone shares it out.
import { complex } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { minBy, range, sum } from '../../../common/numbers.js';
import { solveSmall } from '../../../common/small-systems.js';
import { outwardOf } from '../../../geometry/board/lanes.js';
import { levelsOf } from '../../../geometry/board/sheet.js';
import { type Copper, depthOf, separation } from '../../../geometry/board/stack.js';
import { cutAcross } from '../../../geometry/board/terminals.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { Cell } from '../../../geometry/mesh/cell.js';
import type { Feed, Mesh } from '../../../geometry/mesh/mesh.js';
import { along, direction, distance, middleOf, type Point, type Segment } from '../../../geometry/polygons/polygon.js';
import { platingOf } from '../../assembly/loss.js';
import { overlapsOf } from '../../basis/rooftops.js';
import { pick, portModelOf } from '../../ports/wave/port-model.js';
import type { Engine } from '../../runtime/engine.js';
import { between, Conductances, type Terminal } from './conductances.js';
import { Grounds } from './grounds.js';

const sheetResistance = (copper?: Copper): number => (copper ? 1 / (copper.conductivity * copper.thickness) : 0);

/** The nodes that each unknown flows from and to, and the resistance between them. */
type Branch = { from?: number; to?: number; ohms: number };

/**
 * Gives each side of a cell a node. With M = Rs·∫f·f between its currents, and none lost in the cell, their
 * conductances are M⁻¹ − M⁻¹·1·1ᵀ·M⁻¹/(1ᵀ·M⁻¹·1).
 */
function addCells(engine: Engine, { stack }: Layout, mesh: Mesh, network: Conductances, branches: Branch[]): void {
  const cells = mesh.cells.filter(
    ({ sheet, role }) => role !== 'bridge' && ['metal', 'barrel'].includes(mesh.sheets[sheet].kind),
  );
  const none = [false, false, false, false];
  const edgeless = cells.map((cell) => ({ ...cell, freeSides: none, freeCorners: none }));
  const overlaps = overlapsOf(engine, edgeless, 1);
  cells.forEach(({ signedUnknowns, role, sheet }, c) => {
    const sides = range(4).filter((side) => signedUnknowns[side]);
    const nodes = sides.map(() => network.add());
    for (const [n, side] of sides.entries())
      branches[Math.abs(signedUnknowns[side]) - 1][signedUnknowns[side] > 0 ? 'from' : 'to'] = nodes[n];
    const ohms = role === 'board' ? sheetResistance(stack.conductors[mesh.sheets[sheet].conductor].copper) : 0;
    if (!ohms || sides.length < 2) {
      for (const node of nodes) network.short(node, nodes[0]);
      return;
    }
    const mass = Float64Array.from(sides.flatMap((i) => sides.map((j) => ohms * overlaps[17 * c + 4 * i + j])));
    const units = sides.map((_, i) => Float64Array.from(sides, (__, j) => +(i === j)));
    const inverse = solveSmall(mass, units);
    const sums = inverse.map(sum);
    // Against the last side, so that an even potential draws exactly nothing.
    network.join(
      nodes.slice(0, -1).map((node) => between(node, nodes[nodes.length - 1])),
      (i, j) => inverse[i][j] - (sums[i] * sums[j]) / sum(sums),
    );
  });
}

/** A via's unknown runs from the middle of one segment to that of the next, or to a ground. */
function describeVia({ stack, vias }: Layout, mesh: Mesh, grounds: Grounds, cell: Cell, branch: Branch): void {
  const [v, levels] = [cell.via as number, levelsOf(mesh.sheets[cell.sheet])];
  const [top, flatTop, flatBottom, bottom] = levels.map((level) => depthOf(stack, level));
  const share = cell.harmonic === undefined ? mesh.barrels[v].walls : 1;
  branch.ohms =
    (share * sheetResistance(platingOf(stack, vias[v])) * (bottom + flatBottom - flatTop - top)) /
    (2 * Math.PI * vias[v].diameter);
  const footAt = (level: number): number =>
    grounds.footOf(
      stack.conductors.findIndex((own) => own.level === level),
      v,
    );
  branch.to ??= footAt(levels[0]);
  branch.from ??= footAt(levels[3]);
}

/** The voltage across a slot, from the ground at one end of a line to that at the other. */
function acrossSlot(grounds: Grounds, conductor: number, line: Segment): [plus: number, minus: number] {
  const [plus, minus] = [0, 1].map((end) =>
    grounds.nodeAt(conductor, along(line[end], direction(line[1 - end], line[end]), 1e-6)),
  );
  return [plus, minus];
}

/** The terminal of each of a feed's channels. The strips' return is the nearest ground. */
function channelsOf(
  layout: Layout,
  feed: Feed,
  network: Conductances,
  grounds: Grounds,
  branches: Branch[],
): Terminal[] {
  const { stack } = layout;
  const { channels, magnetic } = portModelOf(layout, feed);
  if (magnetic) {
    return feed.ports.map(({ strips }) => {
      const [own, other] = strips.map((s) =>
        acrossSlot(grounds, feed.strips[s].conductor, feed.strips[s].line.toReversed() as Segment),
      );
      // Two slots have no net voltage, as under an air bridge.
      if (other) for (const end of [0, 1]) network.short(own[end], other[1 - end]);
      return between(...own);
    });
  }
  const strips = feed.strips.map(({ conductor, line }, s): Terminal => {
    const { level } = stack.conductors[conductor];
    const all = range(stack.conductors.length).filter((c) => stack.conductors[c].ground);
    const ground = minBy(all, (c) => separation(stack, level, stack.conductors[c].level));
    const under: Point = along(middleOf(line), outwardOf(line), feed.height);
    const back = all.length ? grounds.nodeAt(ground, under) : grounds.far;
    return between(branches[feed.ends[s].unknowns[0]].from as number, back);
  });
  return range(channels.columns).map((m) =>
    strips.flatMap((own, s) => own.map(([node, weight]): Terminal[0] => [node, weight * channels.get(s, m).re])),
  );
}

/** The resistance of a port's line up to its shifted reference plane, which is no part of the board. */
function shiftedOhms({ stack, ports }: Layout, port: number): number {
  const { site } = ports[port];
  if (site.kind === 'via' || site.kind === 'bridge') return 0;
  const ohms = stack.conductors[site.conductor].ground ? 0 : sheetResistance(stack.conductors[site.conductor].copper);
  if (site.kind === 'cut') return (ohms * (site.wall?.shift ?? 0)) / distance(...site.line);
  const returns = site.strips.slice(1).map((line) => distance(...line));
  const grounded = site.form === 'coplanar' && stack.conductors.some(({ ground }) => ground);
  return ohms * site.shift * (1 / distance(...site.line) + (returns.length && !grounded ? 1 / sum(returns) : 0));
}

/**
 * The layout must have no lumped parts. `lines` is the impedance matrix of all the feeds' channels: those that no port
 * drives are ended in it, as their waves are at any frequency.
 */
export function directCurrent(engine: Engine, layout: Layout, mesh: Mesh, lines: Matrix): Matrix {
  const network = new Conductances();
  const grounds = new Grounds(layout, network);
  const branches = range(mesh.unknowns).map((): Branch => ({ ohms: 0 }));
  addCells(engine, layout, mesh, network, branches);
  // What flows in no metal, or goes round a barrel as a harmonic, or is a feed's own.
  const idle = new Set(mesh.feeds.flatMap(({ ends }) => ends.flatMap(({ unknowns }) => unknowns)));
  for (const cell of mesh.cells) {
    const { kind } = mesh.sheets[cell.sheet];
    if (kind === 'slot' || cell.harmonic) for (const signed of cell.signedUnknowns) idle.add(Math.abs(signed) - 1);
    else if (kind === 'via') describeVia(layout, mesh, grounds, cell, branches[cell.signedUnknowns[0] - 1]);
  }

  const terminals: Terminal[] = [];
  const ohms = layout.ports.map(({ impedance }, port) => impedance - shiftedOhms(layout, port));
  layout.ports.forEach(({ site }, port) => {
    if (site.kind === 'edge') return;
    const [plus, minus] =
      site.kind === 'cut' && layout.stack.conductors[site.conductor].ground
        ? acrossSlot(grounds, site.conductor, cutAcross(layout.pieces[site.conductor], site.line) ?? site.line)
        : [network.add(), network.add()];
    for (const signed of mesh.gaps[port].filter((own) => !idle.has(Math.abs(own) - 1))) {
      const { from = grounds.far, to = grounds.far, ohms: own } = branches[Math.abs(signed) - 1];
      network.resistor(signed > 0 ? from : to, minus, own);
      network.short(signed > 0 ? to : from, plus);
      idle.add(Math.abs(signed) - 1);
    }
    terminals[port] = between(plus, minus);
    network.resistor(plus, minus, ohms[port]);
  });
  for (const [i, { from = grounds.far, to = grounds.far, ohms: own }] of branches.entries())
    if (!idle.has(i)) network.resistor(from, to, own);
  grounds.spread(engine);

  let first = 0;
  for (const feed of mesh.feeds) {
    const channels = channelsOf(layout, feed, network, grounds, branches);
    const others = range(feed.ports.length, channels.length);
    const among = (rows: number[], columns: number[]): Matrix =>
      pick(
        lines,
        rows.map((m) => first + m),
        columns.map((m) => first + m),
      );
    // A port's own wave leaves the other channels at no voltage. Its terminal is the voltage that this wave feels.
    const admittance = among(others, others).inverse();
    const induced = admittance.mul(among(others, range(feed.ports.length)));
    network.join(
      others.map((m) => channels[m]),
      (i, j) => admittance.get(i, j).re,
    );
    feed.ports.forEach(({ port }, p) => {
      const rest = others.flatMap((m, i) =>
        channels[m].map(([node, weight]): Terminal[0] => [node, -weight * induced.get(i, p).re]),
      );
      terminals[port] = [...channels[p], ...rest];
      network.join([terminals[port]], () => 1 / ohms[port]);
    });
    first += channels.length;
  }

  // A source of 1 V behind port j drives (δ − Z_ij/R_j)/R_i into port i, and S = 1 − 2·√Z0·Y·√Z0.
  const impedances = network.impedances(terminals);
  const roots = layout.ports.map(({ impedance }) => Math.sqrt(impedance));
  return Matrix.from(roots.length, roots.length, (i, j) =>
    complex(+(i === j) - (2 * roots[i] * roots[j] * (+(i === j) - impedances[i][j] / ohms[j])) / ohms[i]),
  );
}
