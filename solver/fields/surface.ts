import { ETA0, sum } from '../../common/numbers.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { boundsOf } from '../../geometry/polygons/polygon.js';
import { facetsOf } from '../basis/rooftops.js';
import type { Engine } from '../runtime/engine.js';
import { FACET } from '../runtime/records.js';

const { centroid: CENTROID, currents: CURRENTS } = FACET.index;

/** The facets of one sheet, and the sparse map from the unknowns to the field at their corners. Plain data. */
export interface Surface {
  conductor: number;
  /** A slot's field is E in V/m, and a metal's J in A/m. */
  slot: boolean;
  /** x and y in metres. */
  points: Float32Array;
  /** Four points to a facet; a triangle repeats one. */
  faces: Uint32Array;
  /** For each term: its point, its unknown, and its weights in x and y. */
  terms: Float32Array;
}

/** Corners that round to the same multiple of this, in metres, are one point. */
export const GRAIN = 5e-8;

export function surfacesOf(engine: Engine, mesh: Mesh): Surface[] {
  return mesh.sheets.flatMap(({ kind, conductor }, sheet) => {
    if (kind === 'via' || kind === 'barrel') return [];
    const numbers = new Map<number, number>();
    const [points, faces, counts]: number[][] = [[], [], []];
    const cells = mesh.cells.filter((own) => own.sheet === sheet && own.role === 'board');
    const [allFacets, box] = [facetsOf(engine, cells), boundsOf(cells.flatMap(({ corners }) => corners))];
    const height = Math.ceil((box[3] - box[1]) / GRAIN) + 3;
    const terms = new Float32Array((64 * sum(allFacets.map(({ length }) => length))) / FACET.words);
    let length = 0;
    for (const [c, facets] of allFacets.entries()) {
      const [{ signedUnknowns }, centre] = [cells[c], centreOf(cells[c])];
      for (let at = 0; at < facets.length; at += FACET.words) {
        for (let corner = at; corner < at + 8; corner += 2) {
          const x = centre[0] + facets[corner];
          const y = centre[1] + facets[corner + 1];
          const key = Math.round((x - box[0]) / GRAIN) * height + Math.round((y - box[1]) / GRAIN);
          const point = numbers.get(key) ?? points.push(x, y) / 2 - 1;
          numbers.set(key, point);
          faces.push(point);
          counts[point] = (counts[point] ?? 0) + 1;
          const dx = facets[corner] - facets[at + CENTROID];
          const dy = facets[corner + 1] - facets[at + CENTROID + 1];
          for (let side = 0; side < 4; side++) {
            if (!signedUnknowns[side]) continue;
            terms[length++] = point;
            terms[length++] = Math.abs(signedUnknowns[side]) - 1;
            for (let k = at + CURRENTS + 6 * side; k < at + CURRENTS + 6 * (side + 1); k += 3)
              terms[length++] = Math.sign(signedUnknowns[side]) * (facets[k] + facets[k + 1] * dx + facets[k + 2] * dy);
          }
        }
      }
    }
    // Facets that meet at a point share it equally.
    for (let n = 0; n < length; n += 4) {
      terms[n + 2] /= counts[terms[n]];
      terms[n + 3] /= counts[terms[n]];
    }
    return [
      {
        conductor,
        slot: kind === 'slot',
        points: Float32Array.from(points),
        faces: Uint32Array.from(faces),
        terms: terms.slice(0, length),
      },
    ];
  });
}

/** The field at each point of a surface: re and im of x, then of y. */
export function fieldOn({ points, terms, slot }: Surface, unknowns: Float64Array): Float32Array {
  const field = new Float32Array(2 * points.length);
  for (let n = 0; n < terms.length; n += 4) {
    const at = 4 * terms[n];
    // A slot's unknown m stands for the field jη0·ẑ × m.
    const re = slot ? -ETA0 * unknowns[2 * terms[n + 1] + 1] : unknowns[2 * terms[n + 1]];
    const im = slot ? ETA0 * unknowns[2 * terms[n + 1]] : unknowns[2 * terms[n + 1] + 1];
    const x = slot ? -terms[n + 3] : terms[n + 2];
    const y = slot ? terms[n + 2] : terms[n + 3];
    field[at] += x * re;
    field[at + 1] += x * im;
    field[at + 2] += y * re;
    field[at + 3] += y * im;
  }
  return field;
}

/** Σ coordinate·vector, with complex coordinates `stride` numbers apart from `first` on. */
export function unknownsFrom(
  vectors: ArrayLike<number>[],
  coordinates: ArrayLike<number>,
  first: number,
  stride: number,
): Float64Array {
  const x = new Float64Array(2 * vectors[0].length);
  vectors.forEach((vector, n) => {
    const re = coordinates[first + n * stride];
    const im = coordinates[first + n * stride + 1];
    for (let i = 0; i < vector.length; i++) {
      x[2 * i] += re * vector[i];
      x[2 * i + 1] += im * vector[i];
    }
  });
  return x;
}
