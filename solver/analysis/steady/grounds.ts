// The grounds at 0 Hz. Slots cut each into pieces. A piece is one node, but for the resistance with which a via's current
// spreads into it.
import { complex } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { minBy } from '../../../common/numbers.js';
import { boundsOfBoard } from '../../../geometry/board/board.js';
import { laneOf } from '../../../geometry/board/lanes.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import { merge, subtract } from '../../../geometry/polygons/booleans.js';
import {
  boundsOf,
  diagonalOf,
  distance,
  distanceToOutline,
  isInside,
  outlineOf,
  type Point,
  rectangle,
  type Segment,
} from '../../../geometry/polygons/polygon.js';
import { widened } from '../../../geometry/polygons/proximity.js';
import { solveMatrix } from '../../linalg/products.js';
import type { Engine } from '../../runtime/engine.js';
import { between, type Conductances } from './conductances.js';

interface Piece {
  outline: Segment[];
  node: number;
  /** The node of each via that stands on it. */
  feet: Map<number, number>;
}

export class Grounds {
  /** The node of a housing's walls, and of the far parts of two or more grounds, whose endless capacitance joins them. */
  readonly far: number;
  private readonly pieces: Piece[][];
  private readonly size: number;
  private readonly lands = new Map<string, number>();

  constructor(
    private readonly layout: Layout,
    private readonly network: Conductances,
  ) {
    const { stack, box, ports, vias } = layout;
    this.far = network.add();
    this.size = diagonalOf(boundsOfBoard(layout)) + Math.max(0, ...vias.map(({ diameter }) => 4 * diameter));
    const frame = box ?? widened(boundsOfBoard(layout), this.size);
    const joined = !!box || stack.conductors.filter(({ ground }) => ground).length > 1;
    this.pieces = stack.conductors.map(({ ground }, c) => {
      if (!ground) return [];
      const lanes = ports.flatMap(({ site }) =>
        site.kind === 'edge' && site.conductor === c ? site.strips.map((line) => laneOf(line, 4 * this.size)) : [],
      );
      const slots = merge([...layout.pieces[c].flat(), ...lanes]).flat();
      return merge(subtract([rectangle(frame)], slots)).map((piece) => {
        // The strip between two fed slots reaches the frame too, but is no more than a line.
        const endless = box
          ? piece[0].some((p) => distanceToOutline(p, outlineOf([[rectangle(box)]])) < 1e-7)
          : rectangle(frame).some((corner) => piece[0].some((p) => distance(p, corner) < 1e-6));
        return { outline: outlineOf([piece]), node: joined && endless ? this.far : network.add(), feet: new Map() };
      });
    });
  }

  private pieceAt(conductor: number, p: Point): Piece {
    return minBy(this.pieces[conductor], ({ outline }) => (isInside(p, outline) ? 0 : distanceToOutline(p, outline)));
  }

  /** The node of the piece that holds a point, or is nearest to it. */
  nodeAt(conductor: number, p: Point): number {
    return this.pieceAt(conductor, p).node;
  }

  /** The node at which a via meets a ground: its foot, or its land if it is in an antipad. */
  footOf(conductor: number, v: number): number {
    const { at, diameter } = this.layout.vias[v];
    const piece = this.pieceAt(conductor, at);
    if (!isInside(at, piece.outline) && distanceToOutline(at, piece.outline) > diameter / 2) {
      const key = `${conductor} ${at}`;
      if (!this.lands.has(key)) this.lands.set(key, this.network.add());
      return this.lands.get(key) as number;
    }
    // Stacked vias share a foot.
    const first = this.layout.vias.findIndex((other) => distance(other.at, at) === 0);
    if (!piece.feet.has(first)) piece.feet.set(first, this.network.add());
    return piece.feet.get(first) as number;
  }

  /** Joins the feet to their pieces: φ_i = (Rs/2π)·Σ I_j·ln(R/r_ij), with the board's size as R, and a radius as r_ii. */
  spread(engine: Engine): void {
    const { stack, vias } = this.layout;
    for (const [c, pieces] of this.pieces.entries()) {
      const { copper } = stack.conductors[c];
      for (const { node, feet, outline } of pieces) {
        const own = [...feet.keys()].map((v) => vias[v]);
        const size = Math.min(this.size, diagonalOf(boundsOf(outline.flat())));
        if (!copper || !own.length) {
          for (const foot of feet.values()) this.network.short(foot, node);
          continue;
        }
        const logs = Matrix.from(own.length, own.length, (i, j) =>
          complex(Math.log(size / (distance(own[i].at, own[j].at) || own[i].diameter / 2))),
        );
        const inverse = solveMatrix(engine, logs, Matrix.identity(own.length));
        const siemens = 2 * Math.PI * copper.conductivity * copper.thickness;
        this.network.join(
          [...feet.values()].map((foot) => between(foot, node)),
          (i, j) => siemens * inverse.get(i, j).re,
        );
      }
    }
  }
}
