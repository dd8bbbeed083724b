import type { Symmetry } from '../layout/symmetry.js';
import { imageOf, SAME_PLACE } from '../layout/symmetry.js';
import { distance, mix } from '../polygons/polygon.js';
import type { Patch } from './outline.js';
import type { Tiling } from './tiling.js';

/**
 * A tiling carried onto the patch that is its image, or nothing if that one is not. Like parts then have like errors,
 * which keeps their resonances level and S11 equal to S22.
 */
export function imageTiling(
  symmetry: Symmetry,
  { patch, nodes, faces, sideNodes, mirrored = false }: Tiling,
  target: Patch,
): Tiling | undefined {
  if (
    patch.conductor !== target.conductor ||
    patch.sides.length !== target.sides.length ||
    patch.cuts.length ||
    target.cuts.length ||
    target.pad
  )
    return undefined;
  const ordered = <T>(list: T[]): T[] => (symmetry.kind === 'mirror' ? list.toReversed() : list);
  const images = patch.sides.map(({ line }) => ordered(line).map((p) => imageOf(symmetry, p)));
  const matched: number[] = [];
  for (const { line, kind } of target.sides) {
    const s = images.findIndex(
      (image) => distance(image[0], line[0]) < SAME_PLACE && distance(image[1], line[1]) < SAME_PLACE,
    );
    if (s < 0 || patch.sides[s].kind !== kind) return undefined;
    matched.push(s);
  }
  const moved = nodes.map((p) => imageOf(symmetry, p));
  const chains = matched.map((s) => ordered(sideNodes[s]));
  // The outline's nodes go exactly onto the target's own sides.
  const places = chains.map((chain, s) => {
    const [start, end] = [moved[chain[0]], moved[chain[chain.length - 1]]];
    return chain.map((n) => mix(...target.sides[s].line, distance(start, moved[n]) / distance(start, end)));
  });
  for (const [s, chain] of chains.entries()) for (const [i, n] of chain.entries()) moved[n] = places[s][i];
  return {
    patch: target,
    nodes: moved,
    faces: faces.map(ordered),
    sideNodes: chains,
    cutNodes: [],
    mirrored: mirrored !== (symmetry.kind === 'mirror'),
  };
}
