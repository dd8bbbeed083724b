// The basis of a harmonic round a barrel: a current or a charge that goes as cos nφ or sin nφ on a true circle.
// φ is measured in the frame of the cell's corners, which are those of the square round the barrel.
import { MESH } from '../../common/defaults.js';
import { gauss, range } from '../../common/numbers.js';
import { polygonRadius } from '../../geometry/mesh/barrels.js';
import { type CellShape, centreOf } from '../../geometry/mesh/cell.js';
import { along, distance, middleOf, minus, mix, type Point } from '../../geometry/polygons/polygon.js';
import type { Heap } from '../runtime/heap.js';
import * as R from '../runtime/records.js';
import type { F32 } from '../runtime/view.js';

/** For near cells the ring is a polygon of so many thin facets. */
const RING_FACETS = 32;

/** The fewest points on a circle that can tell a harmonic from the lower ones. */
export const fewestPoints = (harmonic: number): number => Math.max(4, 2 * Math.abs(harmonic));

export function storeRing(heap: Heap, shape: CellShape): { rules: F32; points: F32; facets: F32 } {
  const { corners: c, harmonic = 0 } = shape;
  const order = Math.abs(harmonic);
  const [u, v] = [1, 2].map((side) => minus(middleOf([c[side], c[side + 1]]), centreOf(shape)));
  // Every list of points starts on a crest.
  const crest = harmonic < 0 ? Math.PI / (2 * order) : 0;
  const at = (angle: number, scale: number): Point =>
    along(along([0, 0], u, scale * Math.cos(crest + angle)), v, scale * Math.sin(crest + angle));
  const evenly = (count: number) =>
    range(count).map((n) => {
      const angle = (2 * Math.PI * n) / count;
      const [x, y] = at(angle, count > 2 ? 1 : 0);
      // On crests and troughs alone, the mean square of a harmonic is twice what it should be.
      const share = !order ? 1 : count < fewestPoints(order) ? 0 : count === 2 * order ? 0.5 : 1;
      return { x, y, charge: (share * Math.cos(order * angle)) / count };
    });
  const rules = [1, 2, 4].flatMap((alongU) => [1, 2, 4].flatMap((alongV) => evenly(alongU * alongV)));

  const [step, scale] = [(2 * Math.PI) / RING_FACETS, polygonRadius(RING_FACETS)];
  const steps = range(RING_FACETS).map((n) => {
    const [from, to] = [(n - 0.5) * step, (n + 0.5) * step];
    const [outer, inner] = [scale, scale * (1 - MESH.barrelWall)];
    const corners = [at(from, outer), at(to, outer), at(to, inner), at(from, inner)];
    const ends: [Point, Point] = [middleOf([corners[0], corners[3]]), middleOf([corners[1], corners[2]])];
    const area = distance(...ends) * distance(corners[0], corners[3]) * Math.cos(step / 2);
    // Steps carry sinc of the wave that runs through their middles.
    const sinc = order ? Math.sin((order * step) / 2) / ((order * step) / 2) : 1;
    return { corners, ends, area, charge: Math.cos(order * n * step) / RING_FACETS / sinc };
  });
  const points = steps.flatMap(({ ends, charge }) =>
    gauss(2).x.map((t) => ({ x: mix(...ends, t)[0], y: mix(...ends, t)[1], charge: charge / 2 })),
  );
  const facets = steps.map(({ corners, ends, area, charge }) => ({
    corners: corners.flat(),
    centroid: middleOf(ends),
    density: charge / area,
    area,
  }));
  return {
    rules: heap.putRecords(R.POINT, rules).flat('f32'),
    points: heap.putRecords(R.POINT, points).flat('f32'),
    facets: heap.putRecords(R.FACET, facets).flat('f32'),
  };
}
