import { DENSITIES, densityAt } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { sum } from '../../common/numbers.js';
import type { Layout, MeshDensity } from '../layout/layout.js';
import { symmetriesOf } from '../layout/symmetry.js';
import { distance, signedArea } from '../polygons/polygon.js';
import { type Barrel, planBarrels } from './barrels.js';
import { connect } from './connect.js';
import { planFeeds } from './feeds.js';
import { imageTiling } from './image.js';
import type { Mesh } from './mesh.js';
import { morph } from './morph.js';
import type { Patch } from './outline.js';
import { patchesOf } from './outline.js';
import { Sizing } from './sizing.js';
import type { Tiling } from './tiling.js';
import { tile } from './tiling.js';

function refuse(layout: Layout, unknowns: string): never {
  throw new InputError(
    `this layout needs ${unknowns} unknowns, and the limit is ${LIMITS.unknowns}. ` +
      'Check the units, lower the top frequency, crop the board, or use a coarser mesh.',
    layout.place,
  );
}

/** Meshes a layout. Given `like`, it moves that mesh's nodes if it can, so that results vary smoothly. */
export function meshLayout(layout: Layout, level: MeshDensity = layout.density, like?: Mesh): Mesh {
  const density = layout.refinement ? densityAt(layout.refinement.level) : DENSITIES[level];
  // Every corner costs at least one unknown, so a hopeless layout is refused before any work.
  const corners = layout.pieces.flat(3).length + layout.vias.length;
  if (corners > LIMITS.unknowns) refuse(layout, `over ${corners}`);
  const planned = planBarrels(layout, density);
  const joins = (barrels: Barrel[]): string =>
    JSON.stringify(
      barrels.map(({ order, spans }) => [order === undefined, spans.map(({ top, bottom }) => [top, bottom])]),
    );
  const alike = like && joins(like.barrels) === joins(planned);
  let barrels = alike ? like.barrels : planned;
  let patches = patchesOf(layout, barrels);
  const feeds = planFeeds(layout, density);
  let tilings = alike ? morph(like.tilings, patches) : undefined;
  const moved = !!tilings;
  if (!tilings) {
    if (alike && planned.length) [barrels, patches] = [planned, patchesOf(layout, planned)];
    const sizings = Sizing.forAll(layout, patches, density);
    const fewest = sum(
      patches.map(({ sides }, p) => {
        const { longest } = sizings[p];
        const area = sum(sides.map(({ line }) => signedArea([sides[0].line[0], ...line])));
        return Math.max((2 * area) / longest ** 2, sum(sides.map(({ line }) => distance(...line))) / longest);
      }),
    );
    if (fewest > LIMITS.unknowns) refuse(layout, `over ${Math.round(fewest)}`);
    let nodes = 0;
    const spend = (more: number): void => {
      nodes += more;
      if (nodes > LIMITS.unknowns) refuse(layout, `over ${nodes}`);
    };
    // Places that ask for finer cells need not be symmetric.
    const symmetries = layout.refinement?.places.length ? [] : symmetriesOf(layout);
    const made: Tiling[] = [];
    const imageFor = (patch: Patch): Tiling | undefined => {
      for (const symmetry of symmetries) {
        for (const earlier of made) {
          const image = imageTiling(symmetry, earlier, patch);
          if (image) return image;
        }
      }
      return undefined;
    };
    for (const [p, patch] of patches.entries()) made.push(imageFor(patch) ?? tile(patch, sizings[p], spend));
    tilings = made;
  } else if (like?.feeds.length === feeds.length) {
    // A count that flips between neighbouring points would put a step in a curve.
    for (const [f, feed] of feeds.entries()) if (feed.room === Infinity) feed.leadSteps = like.feeds[f].leadSteps;
  }
  const mesh = { ...connect(layout, tilings, feeds, barrels), tilings, barrels, moved };
  if (mesh.unknowns > LIMITS.unknowns) refuse(layout, String(mesh.unknowns));
  return mesh;
}
