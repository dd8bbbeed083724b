import { rounded } from '../../common/text.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import type { Edge } from '../../geometry/board/edges.js';
import { outwardOf } from '../../geometry/board/lanes.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Box } from '../../geometry/polygons/polygon.js';
import { widened } from '../../geometry/polygons/proximity.js';
import type { Value } from '../../geometry/project/reader.js';
import type { Drawing, Plan } from './plan.js';
import type { Specification } from './specification.js';

/** The plan under a lid, and over a floor if it has two boards, with its feeds run out to the walls. */
export function housed(plan: Plan, layout: Layout, { height, clearance }: NonNullable<Specification['box']>): Plan {
  const rect = widened(boundsOfBoard(layout).map((x) => x / layout.unit.metres) as Box, clearance).map((x) =>
    rounded(x, 5),
  ) as Box;
  const feeds = plan.feeds.map(({ shapes = [], ports = [] }, p): Drawing => {
    const [outward, at] = [outwardOf((layout.ports[p].site as Edge).line), ports[0].at as [Value, Value]];
    const { layer } = ports[0];
    const axis = +(Math.abs(outward[1]) > 0.5);
    const end = at.with(axis, rect[axis + (outward[axis] > 0 ? 2 : 0)]) as [Value, Value];
    return {
      shapes: [...shapes, { layer, path: [at, end], width: 'feed' }],
      ports: [{ layer, at: end }],
    };
  });
  const copper = { conductivity: 5.8e7, thickness: '35 um', thick: false };
  const air = (dielectric: string) => ({ dielectric, thickness: height, er: 1 });
  const below = 'metal' in plan.stack[plan.stack.length - 1] ? [air('air below'), { ground: 'floor', ...copper }] : [];
  return { ...plan, feeds, box: { rect }, stack: [{ ground: 'lid', ...copper }, air('air'), ...plan.stack, ...below] };
}
