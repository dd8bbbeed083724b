import { MESH } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { minBy, range } from '../../common/numbers.js';
import type { Sheet } from '../board/sheet.js';
import type { Layout } from '../layout/layout.js';
import {
  along,
  castRay,
  cross,
  direction,
  distance,
  distanceToSegment,
  leftOf,
  mix,
  type Point,
  rectangle,
  type Segment,
  sameSide,
} from '../polygons/polygon.js';
import { type Barrel, polygonOf } from './barrels.js';
import { type Cell, sideOf } from './cell.js';
import type { Strip } from './feeds.js';
import { type FeedPlan, leadSections } from './feeds.js';
import type { Feed, Mesh } from './mesh.js';
import { edgeKey, linksOf, type Tiling } from './tiling.js';

/** A cell's side. An unknown joins two of them, flowing out of the first and into the second. */
type Opening = { cell: Cell; side: number };
type Link = { out?: Opening; into?: Opening; panel?: Cell; bridge?: Cell };
/** What holds a via's charge between two levels. */
type Holder = { level: number; bottom: number; cell?: Cell };

/** Starts a triangle so that its apex, the repeated corner, suits the singularity: opposite a free edge, or on one. */
function orient(
  face: number[],
  isFreeEdge: (a: number, b: number) => boolean,
  onFreeEdge: Set<number>,
  mirrored?: boolean,
): number[] {
  if (face.length === 4) return face;
  // Ties break alike in a face and its image.
  const base = minBy(mirrored ? [1, 0, 2] : [0, 1, 2], (i) =>
    isFreeEdge(face[i], face[(i + 1) % 3]) ? 0 : onFreeEdge.has(face[(i + 2) % 3]) ? 1 : 2,
  );
  return [0, 1, 2, 2].map((i) => face[(base + i) % 3]);
}

function trackWidth({ patch }: Tiling, centre: Point): number {
  const freeEdges = patch.sides.filter(({ kind }) => kind === 'free').map(({ line }) => line);
  if (!freeEdges.length) return 1;
  const nearest = minBy(freeEdges, (line) => distanceToSegment(centre, line));
  const inward = leftOf(direction(...nearest));
  return distanceToSegment(centre, nearest) + Math.min(castRay(centre, inward, freeEdges).reach, 1);
}

class Builder {
  readonly sheets: Sheet[] = [];
  readonly cells: Cell[] = [];
  readonly links: Link[] = [];
  /** By conductor and place: the wall cells of a via, in order round it. */
  readonly walls = new Map<string, Cell[]>();
  readonly gaps: { link: Link; sign: number }[][];
  readonly ends = new Map<Strip, { sheet: number; nodes: Point[]; links: Link[] }>();

  constructor(
    readonly layout: Layout,
    readonly feeds: FeedPlan[],
  ) {
    this.gaps = [...layout.ports, ...layout.lumped].map(() => []);
  }

  /** By gap: the sides of the pads' cells that its bridge starts from. */
  private readonly fronts = new Map<number, Opening[]>();
  private readonly numbers = new Map<string, number>();

  sheetOf(sheet: Sheet): number {
    const key = JSON.stringify(sheet);
    if (!this.numbers.has(key)) this.numbers.set(key, this.sheets.push(sheet) - 1);
    return this.numbers.get(key) as number;
  }

  addTiling(tiling: Tiling): void {
    const { patch, sideNodes, cutNodes } = tiling;
    const nodes = [...tiling.nodes];
    const { ground, level } = this.layout.stack.conductors[patch.conductor];
    const sheet = this.sheetOf({ kind: ground ? 'slot' : 'metal', conductor: patch.conductor, level, bottom: level });
    const freeChains = sideNodes.filter((_, s) => ['free', 'bridge'].includes(patch.sides[s].kind));
    // A bridge holds no charge, so charge gathers where it starts as at any edge. But current passes.
    const passed = new Set(sideNodes.flatMap(([a, b], s) => (patch.sides[s].kind === 'bridge' ? edgeKey(a, b) : [])));
    const faces = tiling.faces.map((face) => ({ face, role: 'board' as Cell['role'], owner: -1 }));
    // An antipad's field ends on the barrel, which runs on through it: that is no free edge.
    const landEdges = new Set<number>();
    const farEnds = new Map<Strip, number[]>();

    for (const [s, { kind, owner, line }] of patch.sides.entries()) {
      const chain = sideNodes[s];
      if (kind === 'barrel' && ground) landEdges.add(edgeKey(chain[0], chain[1]));
      else if (kind === 'barrel') {
        const inner = chain.map((n) => nodes.push(mix(nodes[n], this.layout.vias[owner].at, MESH.barrelWall)) - 1);
        faces.push({ face: [chain[1], chain[0], inner[0], inner[1]], role: 'barrel', owner });
      }
      if (kind !== 'port' || this.layout.box) continue;
      const feed = this.feeds.find(({ ports }) => ports.some(({ port }) => port === owner)) as FeedPlan;
      const strip = feed.strips.find((own) => own.conductor === patch.conductor && sameSide(own.line, line)) as Strip;
      const boundaryNodes = leadSections(feed, strip);
      const rows = boundaryNodes.map((t, i) =>
        i ? chain.map((n) => nodes.push(along(nodes[n], feed.outward, t)) - 1) : chain,
      );
      for (let i = 1; i < rows.length; i++) {
        for (let j = 1; j < chain.length; j++) {
          faces.push({ face: [rows[i - 1][j - 1], rows[i][j - 1], rows[i][j], rows[i - 1][j]], role: 'lead', owner });
        }
      }
      freeChains.push(
        rows.map((row) => row[0]),
        rows.map((row) => row[chain.length - 1]),
      );
      farEnds.set(strip, rows[rows.length - 1]);
    }

    const freeEdges = new Set(freeChains.flatMap(linksOf).map(([a, b]) => edgeKey(a, b)));
    const onFreeEdge = new Set(freeChains.flat());
    const isFreeEdge = (a: number, b: number): boolean => freeEdges.has(edgeKey(a, b));
    const byEdge = new Map<number, Link & { start: number }>();
    const lossy = !!this.layout.stack.conductors[patch.conductor].copper;
    for (const { face, role, owner } of faces) {
      const ring = orient(face, isFreeEdge, onFreeEdge, tiling.mirrored);
      const corners = ring.map((n) => nodes[n]);
      const freeSides = ring.map((n, i) => isFreeEdge(n, ring[(i + 1) % 4]));
      const cell: Cell = {
        sheet,
        corners,
        freeSides,
        freeCorners: ring.map((n) => role !== 'barrel' && onFreeEdge.has(n)),
        closed: ring.map((n, i) =>
          role === 'barrel'
            ? i > 0
            : (freeSides[i] && !passed.has(edgeKey(n, ring[(i + 1) % 4]))) ||
              n === ring[(i + 1) % 4] ||
              landEdges.has(edgeKey(n, ring[(i + 1) % 4])),
        ),
        signedUnknowns: [0, 0, 0, 0],
        role,
        width:
          lossy && role === 'board'
            ? trackWidth(tiling, mix(mix(corners[0], corners[1], 0.5), mix(corners[2], corners[3], 0.5), 0.5))
            : 0,
      };
      this.cells.push(cell);
      if (role === 'barrel') {
        const key = `${patch.conductor} ${this.layout.vias[owner].at}`;
        this.walls.set(key, [...(this.walls.get(key) ?? []), cell]);
      }
      ring.forEach((start, side) => {
        if (cell.closed[side]) return;
        const key = edgeKey(start, ring[(side + 1) % 4]);
        const link = byEdge.get(key);
        if (!link) byEdge.set(key, { out: { cell, side }, start });
        else {
          link.into = { cell, side };
          this.links.push(link);
        }
      });
    }
    const linksAlong = (chain: number[]) =>
      linksOf(chain).map(([a, b]) => byEdge.get(edgeKey(a, b)) as Link & { start: number });
    for (const [strip, row] of farEnds) {
      this.links.push(...linksAlong(row));
      this.ends.set(strip, { sheet, nodes: row.map((n) => nodes[n]), links: linksAlong(row) });
    }
    for (const [s, { kind, owner }] of patch.sides.entries()) {
      if (kind === 'bridge')
        this.fronts.set(owner, [...(this.fronts.get(owner) ?? []), linksAlong(sideNodes[s])[0].out as Opening]);
      if (kind !== 'port' || !this.layout.box) continue;
      // The current runs on into the wall.
      const links = linksAlong(sideNodes[s]);
      this.links.push(...links);
      if (owner >= 0) this.gaps[owner] = links.map((link) => ({ link, sign: -1 }));
    }
    patch.cuts.forEach(({ gap }, i) => {
      this.gaps[gap] = linksAlong(cutNodes[i]).map((link, j) => ({
        link,
        sign: link.start === cutNodes[i][j] ? 1 : -1,
      }));
    });
  }

  /** In each lane, one unknown flows from the second pad to the first. */
  addBridges(): void {
    const entries = [...this.layout.ports, ...this.layout.lumped];
    for (const [gap, fronts] of this.fronts) {
      const { site } = entries[gap];
      if (site.kind !== 'bridge' || fronts.length !== 4) continue;
      const lineOf = ({ cell, side }: Opening): Segment => sideOf(cell, side);
      const first = fronts.filter((own) => cross(direction(...site.line), direction(...lineOf(own))) > 0);
      this.gaps[gap] = first.map((into) => {
        const [a, b] = lineOf(into);
        const out = minBy(
          fronts.filter((own) => !first.includes(own)),
          (own) => distance(lineOf(own)[1], a),
        );
        const bridge: Cell = {
          sheet: into.cell.sheet,
          corners: [b, a, ...lineOf(out).toReversed()],
          freeSides: [false, true, false, true],
          freeCorners: [true, true, true, true],
          closed: [false, true, false, true],
          signedUnknowns: [0, 0, 0, 0],
          role: 'bridge',
          width: into.cell.width && 2 * distance(a, b),
        };
        this.cells.push(bridge);
        const link = { out, into, bridge };
        this.links.push(link);
        return { link, sign: 1 };
      });
    }
  }

  /**
   * For each wall or harmonic and each span, a chain of unknowns that flow upward: from the lower conductor through the
   * segments to the upper one. A ground takes the current without a cell.
   */
  addVia(v: number, { walls, order, spans }: Barrel): void {
    const { vias, stack, ports, lumped } = this.layout;
    const via = vias[v];
    const [[x, y], radius, ring] = [via.at, via.diameter / 2, polygonOf(via, walls)];
    const forms =
      order === undefined
        ? ring.map((corner, i) => {
            const outer = [corner, ring[(i + 1) % walls]];
            return { corners: [...outer, ...outer.toReversed().map((p) => mix(p, via.at, MESH.barrelWall))] };
          })
        : range(-order, order + 1).map((harmonic) => ({
            harmonic,
            corners: rectangle([x - radius, y - radius, x + radius, y + radius]),
          }));
    const [none, all] = [Array(4).fill(false), Array(4).fill(true)];
    const chains = spans.map(({ top, bottom, levels }) =>
      forms.map((form) => {
        const cellOn = (sheet: Omit<Sheet, 'conductor'>): Cell => {
          const cell: Cell = {
            ...form,
            sheet: this.sheetOf({ ...sheet, conductor: top }),
            freeSides: none,
            freeCorners: none,
            closed: all,
            signedUnknowns: [0, 0, 0, 0],
            role: 'barrel',
            width: 0,
            via: v,
          };
          this.cells.push(cell);
          return cell;
        };
        const landing = (conductor: number): Holder => {
          const [{ level }, cells] = [stack.conductors[conductor], this.walls.get(`${conductor} ${via.at}`)];
          return {
            level,
            bottom: level,
            cell: cells && minBy(cells, (own) => distance(own.corners[0], form.corners[0])),
          };
        };
        const segments = linksOf(levels).map(
          ([level, end]): Holder => ({ level, bottom: end, cell: cellOn({ kind: 'barrel', level, bottom: end }) }),
        );
        const holders = [landing(top), ...segments, landing(bottom)];
        return holders.slice(1).map((lower, n): Link => {
          const upper = holders[n];
          return {
            panel: cellOn({ kind: 'via', level: upper.level, bottom: lower.bottom, flat: [upper.bottom, lower.level] }),
            into: upper.cell && { cell: upper.cell, side: 1 },
            out: lower.cell && { cell: lower.cell, side: 2 },
          };
        });
      }),
    );
    this.links.push(...chains.flat(2));
    [...ports, ...lumped].forEach(({ site }, gap) => {
      if (site.kind !== 'via' || site.via !== v) return;
      const end = site.atTop ? 0 : -1;
      this.gaps[gap] = (chains.at(end) as Link[][])
        .map((chain) => ({ link: chain.at(end) as Link, sign: site.atTop ? -1 : 1 }))
        .filter(({ link }) => !link.panel?.harmonic);
    });
  }
}

/** Adds the leads and the vias to the tilings, and numbers the unknowns. */
export function connect(
  layout: Layout,
  tilings: Tiling[],
  plans: FeedPlan[],
  barrels: Barrel[],
): Omit<Mesh, 'tilings' | 'barrels' | 'moved'> {
  const built = new Builder(layout, plans);
  for (const tiling of tilings) built.addTiling(tiling);
  built.addBridges();
  for (const [v, barrel] of barrels.entries()) built.addVia(v, barrel);

  // Top to bottom, so that the sheets that see each other are neighbours.
  const sheets = built.sheets.toSorted((a, b) => a.level + a.bottom - b.level - b.bottom);
  const renumbered = built.sheets.map((sheet) => sheets.indexOf(sheet));
  for (const cell of built.cells) cell.sheet = renumbered[cell.sheet];
  const cells = built.cells.sort((a, b) => a.sheet - b.sheet);
  const sheetOf = (link: Link): number => (link.panel ?? (link.out as Opening).cell).sheet;
  const links = built.links.sort((a, b) => sheetOf(a) - sheetOf(b));
  const numbers = new Map(links.map((link, i) => [link, i]));
  links.forEach(({ out, into, panel, bridge }, i) => {
    if (bridge) bridge.signedUnknowns = [i + 1, 0, -i - 1, 0];
    if (out) out.cell.signedUnknowns[out.side] = i + 1;
    if (into) into.cell.signedUnknowns[into.side] = -i - 1;
    if (panel) panel.signedUnknowns[0] = i + 1;
  });
  const startsOf = (of: number[]): number[] =>
    range(sheets.length + 1).map((s) => of.filter((sheet) => sheet < s).length);
  layout.ports.forEach(({ site, place }, p) => {
    const lost = plans.some(({ strips }) => strips.some((strip) => strip.port === p && !built.ends.has(strip)));
    if (site.kind === 'edge' ? lost : !built.gaps[p].length)
      throw new InputError(`a via touches port ${p + 1}. Move the via a diameter further in.`, place);
  });
  if (built.gaps.slice(layout.ports.length).some((gap) => !gap.length)) {
    throw new InputError('a via or another part is too near a lumped part. Move one of them.', layout.place);
  }
  const feeds = plans.map(
    (plan): Feed => ({
      ...plan,
      ends: plan.strips
        .flatMap((strip) => built.ends.get(strip) ?? [])
        .map(({ sheet, nodes, links: outlets }) => ({
          sheet: renumbered[sheet],
          nodes,
          unknowns: outlets.map((link) => numbers.get(link) as number),
        })),
    }),
  );
  return {
    sheets,
    cells,
    cellStarts: startsOf(cells.map(({ sheet }) => sheet)),
    unknownStarts: startsOf(links.map(sheetOf)),
    unknowns: links.length,
    feeds,
    gaps: built.gaps.map((gap) => gap.map(({ link, sign }) => sign * ((numbers.get(link) as number) + 1))),
  };
}
