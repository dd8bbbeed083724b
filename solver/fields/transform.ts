// The Fourier transform of every current of a board, ∫J·e^(jκ·r), which is all that its far field depends on.
import { type Complex, complex, polar, ZERO } from '../../common/complex.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import { dot, mix } from '../../geometry/polygons/polygon.js';
import { storeCells } from '../basis/cells.js';
import type { Engine } from '../runtime/engine.js';
import * as R from '../runtime/records.js';
import { sourcesOf } from './ground.js';
import type { Excitation, FeedWaves } from './solution.js';
import { waveSources } from './solution.js';

/** By sheet: x and y. A via's current, which flows upward, is in x. A slot's is its unknown m, not its field. */
export type Transform = (kx: number, ky: number) => Complex[][];

/** x, y, and the complex current along x and along y. */
const POINT = 6;

/** ∫ from the lead's end to infinity of a wave that goes out and one that comes in, in Abel's sense. */
function addFeedWaves(sums: Complex[][], { feed, waves }: FeedWaves, kx: number, ky: number): void {
  const { outward, ends, step } = feed;
  const along = dot([kx, ky], outward);
  for (const [strip, { sheet, nodes }] of ends.entries()) {
    const start = polar(1, dot([kx, ky], mix(nodes[0], nodes[nodes.length - 1], 0.5)));
    for (const { beta, flux } of waves) {
      const [cos, sin] = [flux(strip, 0), flux(strip, Math.PI / (2 * beta * step))];
      // A line that leaks into this wave does so over some hundred radians, not for ever.
      const slip = complex(beta * beta - along * along, along * along > 0.98 * beta * beta ? 0.02 * beta * beta : 0);
      const total = cos.mul(complex(0, -along)).add(sin.scale(beta)).div(slip).mul(start);
      sums[sheet] = sums[sheet].map((own, axis) => own.add(total.scale(outward[axis])));
    }
  }
}

export async function transformOf(engine: Engine, { mesh, unknowns, feedWaves = [] }: Excitation): Promise<Transform> {
  const { heap } = engine;
  const endless = feedWaves.filter(({ feed }) => feed.room === Infinity);
  const sources = [
    ...sourcesOf(mesh, unknowns),
    ...feedWaves.filter((own) => !endless.includes(own)).flatMap(waveSources),
  ];
  const points = await heap.borrowAsync(async () => {
    const cells = await storeCells(
      engine,
      mesh.sheets.map((sheet) => ({ ...sheet, kind: 'metal' })),
      sources,
    );
    const lists = mesh.sheets.map((): number[] => []);
    const { words: step, index } = R.POINT;
    for (const [c, source] of sources.entries()) {
      const rules = cells.rules[c].data;
      const [x, y] = centreOf(source);
      // The rule of 2 × 2 points.
      for (let p = 9 * step; p < 13 * step; p += step) {
        const currents =
          mesh.sheets[source.sheet].kind === 'via'
            ? [source.fluxes[0].scale(rules[p + index.charge]), ZERO]
            : [0, 1].map((axis) =>
                source.fluxes.reduce(
                  (total, flux, side) => total.add(flux.scale(rules[p + index.currents + 2 * side + axis])),
                  ZERO,
                ),
              );
        lists[source.sheet].push(
          x + rules[p + index.x],
          y + rules[p + index.y],
          ...currents.flatMap(({ re, im }) => [re, im]),
        );
      }
    }
    return lists.map((list) => Float64Array.from(list));
  });
  return (kx, ky) => {
    const sums = points.map((own) => {
      let [a, b, c, d] = [0, 0, 0, 0];
      for (let n = 0; n < own.length; n += POINT) {
        const phase = kx * own[n] + ky * own[n + 1];
        const cos = Math.cos(phase);
        const sin = Math.sin(phase);
        a += own[n + 2] * cos - own[n + 3] * sin;
        b += own[n + 2] * sin + own[n + 3] * cos;
        c += own[n + 4] * cos - own[n + 5] * sin;
        d += own[n + 4] * sin + own[n + 5] * cos;
      }
      return [complex(a, b), complex(c, d)];
    });
    for (const own of endless) addFeedWaves(sums, own, kx, ky);
    return sums;
  };
}
