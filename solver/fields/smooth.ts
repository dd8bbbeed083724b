// The current as a continuous field, for the eye. The basis steps from cell to cell across its flow, so it is projected
// on hat functions over quarters of the cells.

import { range } from '../../common/numbers.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import { cross, minus, mix } from '../../geometry/polygons/polygon.js';
import { facetsOf } from '../basis/rooftops.js';
import type { Engine } from '../runtime/engine.js';
import { FACET } from '../runtime/records.js';
import type { Surface } from './surface.js';
import { GRAIN } from './surface.js';

const { centroid: CENTROID, area: AREA, currents: CURRENTS } = FACET.index;

export function smoothSurfacesOf(engine: Engine, mesh: Mesh): Surface[] {
  return mesh.sheets.flatMap(({ kind, conductor }, sheet) => {
    if (kind === 'via' || kind === 'barrel') return [];
    const cells = mesh.cells.filter((own) => own.sheet === sheet && own.role === 'board');
    const numbers = new Map<string, number>();
    const [points, faces, terms, masses]: number[][] = [[], [], [], []];
    for (const [c, facets] of facetsOf(engine, cells).entries()) {
      const {
        corners: [a, b, d, e],
        signedUnknowns,
      } = cells[c];
      const nodes = range(9).map((n) => {
        const at = mix(mix(a, b, (n % 3) / 2), mix(e, d, (n % 3) / 2), Math.floor(n / 3) / 2);
        const key = `${Math.round(at[0] / GRAIN)} ${Math.round(at[1] / GRAIN)}`;
        if (!numbers.has(key)) numbers.set(key, points.push(...at) / 2 - 1);
        return numbers.get(key) as number;
      });
      for (const n of [0, 1, 3, 4]) faces.push(nodes[n], nodes[n + 1], nodes[n + 4], nodes[n + 3]);
      const [u, v] = [minus(mix(b, d, 0.5), mix(a, e, 0.5)), minus(mix(e, d, 0.5), mix(a, b, 0.5))];
      const sums = new Float64Array(72);
      for (let at = 0; at < facets.length; at += FACET.words) {
        for (let corner = at; corner < at + 8; corner += 2) {
          // Gauss's points of the facet, from the cell's centre and from the facet's.
          const [dx, dy] = [
            0.577 * (facets[corner] - facets[at + CENTROID]),
            0.577 * (facets[corner + 1] - facets[at + CENTROID + 1]),
          ];
          const p: Point = [facets[at + CENTROID] + dx, facets[at + CENTROID + 1] + dy];
          const [s, t] = [cross(p, v) / cross(u, v), cross(u, p) / cross(u, v)];
          for (let n = 0; n < 9; n++) {
            const weight =
              facets[at + AREA] *
              Math.max(1e-4, 1 - Math.abs(2 * s + 1 - (n % 3))) *
              Math.max(1e-4, 1 - Math.abs(2 * t + 1 - Math.floor(n / 3)));
            masses[nodes[n]] = (masses[nodes[n]] ?? 0) + weight;
            for (let k = 0, from = at + CURRENTS; k < 8; k++, from += 3)
              sums[8 * n + k] += weight * (facets[from] + facets[from + 1] * dx + facets[from + 2] * dy);
          }
        }
      }
      for (const [n, node] of nodes.entries())
        for (const [side, signed] of signedUnknowns.entries())
          if (signed)
            terms.push(
              node,
              Math.abs(signed) - 1,
              Math.sign(signed) * sums[8 * n + 2 * side],
              Math.sign(signed) * sums[8 * n + 2 * side + 1],
            );
    }
    const scaled = Float32Array.from(terms, (value, n) => (n & 2 ? value / masses[terms[n & ~3]] : value));
    return [
      {
        conductor,
        slot: kind === 'slot',
        points: Float32Array.from(points),
        faces: Uint32Array.from(faces),
        terms: scaled,
      },
    ];
  });
}
