// Thick copper on a thin sheet. A wall of height t holds as much field as a sheet that is wider by Wheeler's δ, and
// widening an edge changes the energy by (π/2)·c²·δ, where c/√distance is the density beside it (Irwin's relation).
import { gauss, sum } from '../../common/numbers.js';
import { groundDistances } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { areaOf, type CellShape } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import {
  along,
  castRay,
  direction,
  distance,
  leftOf,
  mix,
  outlineOf,
  type Point,
  rightOf,
  type Segment,
} from '../../geometry/plane/plane.js';

/** For a cell: what its free edges take from its own L along u, along v, and from its own P. */
export type Thickening = (cell: CellShape) => [number, number, number] | undefined;

/** With this, Wheeler's widening tends to that of two walls that face each other like parallel plates, πt/4. */
const PLATES = Math.expm1(Math.PI ** 2 / 2 - 1);

/** How far an edge of this thickness seems to stand out (Wheeler, 1965), given what else is near it. */
export function wheelerWidening(thickness: number, heights: number[], width: number, gap = Infinity): number {
  const reach =
    1 / Math.hypot(...heights.map((height) => 1 / (2 * height)), 1 / (4 * Math.PI * width), 1 / (4 * Math.PI * gap));
  const plates = PLATES * (reach / (4 * Math.PI * gap)) ** 2;
  return (thickness / (2 * Math.PI)) * Math.log(Math.E * (1 + reach / thickness + plates));
}

/**
 * An edge cell of unit depth, between the rest of its sheet and its mirror image across a gap, by conformal mapping.
 * `elastance` is its own P while the rest is earthed. Lowering that to 1/(1 + δ·gain) of itself draws as much charge
 * as widening the free edge by δ. However thick the wall, P stays positive.
 */
function edgeCell(gap: number): { elastance: number; gain: number } {
  if (gap === Infinity) return { elastance: Math.PI / 8, gain: 1 };
  // The two rules share no node, since the kernel is 0/0 there.
  const [some, others] = [4, 5].map((count) =>
    gauss(count).x.map((t, n) => {
      const turn = (Math.PI * t) / 2;
      const angle = Math.acos((gap / 2 + Math.sin(turn) ** 2) / (gap / 2 + 1));
      return { angle, root: Math.cos(turn), charge: (Math.PI / 2) * Math.cos(turn) * gauss(count).w[n] };
    }),
  );
  let elastance = Math.PI / 8;
  for (const a of some) {
    for (const b of others) {
      const ratio =
        (Math.sin(a.angle + b.angle) * (a.root - b.root)) / (Math.sin(a.angle - b.angle) * (a.root + b.root));
      elastance += (a.charge * b.charge * Math.log(ratio)) / (2 * Math.PI);
    }
  }
  const meanAngle = sum(others.map(({ angle, charge }) => angle * charge));
  return { elastance, gain: (2 * Math.PI * elastance) / (gap * meanAngle ** 2) };
}

/** How far the outline is from the middle of a free edge: into its copper, or out over the gap. */
const reachFrom = (line: Segment, way: Point, outline: Segment[]): number =>
  castRay(along(mix(...line, 0.5), way, 2e-7), way, outline).reach;

/** A free edge whose gap is too narrow for its walls to be a mere correction. */
export function narrowGap({ stack, pieces }: Layout, conductor: number): Segment | undefined {
  const { copper } = stack.conductors[conductor];
  if (!copper?.thick) return undefined;
  const outline = outlineOf(pieces[conductor]);
  return outline.find(
    (line) =>
      distance(...line) > 5 * copper.thickness &&
      reachFrom(line, rightOf(direction(...line)), outline) < 1.5 * copper.thickness,
  );
}

export function thickeningOf({ stack, pieces }: Layout, { sheets, feeds }: Mesh): Thickening {
  const outlines = pieces.map((own, c) => {
    const lines = feeds.flatMap(({ strips, outward }) =>
      strips.flatMap(({ conductor, line }) =>
        conductor === c ? line.map((p): Segment => [p, along(p, outward, 10)]) : [],
      ),
    );
    return stack.conductors[c].copper?.thick ? [...outlineOf(own), ...lines] : [];
  });
  return (cell) => {
    const { sheet, corners, freeSides } = cell;
    const { kind, conductor, level } = sheets[sheet];
    const { copper } = stack.conductors[conductor];
    if (kind !== 'metal' || !copper?.thick) return undefined;
    const t = copper.thickness;
    const [above, below] = [level - 1, level].map((layer) => stack.dielectrics[layer]?.er ?? 1);
    const mean = (above + below) / 2;
    const change: [number, number, number] = [0, 0, 0];
    let most = Infinity;
    for (const side of [0, 1, 2, 3].filter((own) => freeSides[own])) {
      const line: Segment = [corners[side], corners[(side + 1) % 4]];
      const [heading, length] = [direction(...line), distance(...line)];
      const [width, gap] = [leftOf(heading), rightOf(heading)].map((way) => reachFrom(line, way, outlines[conductor]));
      const widening = wheelerWidening(t, groundDistances(stack, level), width, gap);
      const depth = areaOf(cell) / length;
      const { elastance, gain } = edgeCell(gap / depth);
      // A cell with free edges on both sides is a whole strip, whose P goes as the logarithm of its width.
      const lowering = (share: number): number =>
        freeSides[(side + 2) % 4]
          ? Math.log1p((share * widening) / depth) / (2 * Math.PI)
          : elastance / (1 + depth / (share * widening * gain));
      change[side % 2] += lowering(1) * length;
      // The wall stands on the denser of the two dielectrics, and so in the other.
      change[2] += lowering(Math.min(above, below) / mean) / (mean * length);
      // Charge that alternates along the free edge has less P to give: 1/(2kε) over the cell's area, with k = π/length.
      most = Math.min(most, 1 / (mean * Math.hypot(length / elastance, 2 * Math.PI * depth)));
    }
    change[2] = Math.min(change[2], most);
    return change;
  };
}
