// The pieces of a mesh that a mirror or a half turn swaps, cell for cell.

import { range } from '../../common/numbers.js';
import type { Layout } from '../layout/layout.js';
import type { Symmetry } from '../layout/symmetry.js';
import { candidatesAmong, imageOf, symmetriesOf } from '../layout/symmetry.js';
import { distance } from '../polygons/polygon.js';
import { type Cell, centreOf, sizeOf } from './cell.js';
import type { Mesh } from './mesh.js';

/** Cells or unknowns in a new order: `pairs` of them, then their images, then the rest. */
export interface Pairing {
  /** For each place, ±(number + 1). An image has the sign that makes it even with its original. */
  order: number[];
  pairs: number;
}

export type Twins = Record<'currents' | 'charges', Pairing>;

/** Corners are the same within this share of their cell's size. */
const SAME_CORNER = 1e-4;

/** For each side of a cell, the side of `other` that is its image. Nothing if `other` is not its image. */
function sidesOnto(symmetry: Symmetry, cell: Cell, other: Cell): number[] | undefined {
  if (cell.sheet !== other.sheet || cell.role !== other.role || cell.harmonic !== undefined) return undefined;
  const [corners, near] = [cell.corners.map((p) => imageOf(symmetry, p)), SAME_CORNER * sizeOf(cell)];
  const mirror = symmetry.kind === 'mirror';
  for (let turn = 0; turn < 4; turn++) {
    const corner = (k: number): number => (mirror ? turn - k : turn + k) & 3;
    const sides = [0, 1, 2, 3].map((k) => corner(k + +mirror));
    const same = (k: number): boolean =>
      distance(corners[k], other.corners[corner(k)]) < near &&
      cell.closed[k] === other.closed[sides[k]] &&
      cell.freeSides[k] === other.freeSides[sides[k]] &&
      cell.freeCorners[k] === other.freeCorners[corner(k)];
    // The sides of a via's wall stand for up and down, which no symmetry swaps.
    if (same(0) && same(1) && same(2) && same(3)) return cell.role === 'barrel' ? [0, 1, 2, 3] : sides;
  }
  return undefined;
}

/** The cells of each piece that currents join. */
function piecesOf({ cells, unknowns }: Mesh): number[][] {
  const holders = range(unknowns).map((): number[] => []);
  cells.forEach(({ signedUnknowns }, c) => {
    for (const signed of signedUnknowns) if (signed) holders[Math.abs(signed) - 1].push(c);
  });
  const seen = new Uint8Array(cells.length);
  const pieces: number[][] = [];
  for (let first = 0; first < cells.length; first++) {
    if (seen[first]++) continue;
    const piece = [first];
    for (const c of piece) {
      seen[c] = 1;
      for (const signed of cells[c].signedUnknowns) {
        for (const next of signed ? holders[Math.abs(signed) - 1] : []) {
          if (!seen[next]) piece.push(next);
          seen[next] = 1;
        }
      }
    }
    pieces.push(piece);
  }
  return pieces;
}

/** Finds a cell's image among the mesh's. */
function imageFinder({ cells }: Mesh, symmetry: Symmetry): (cell: Cell) => { at: number; sides: number[] } | undefined {
  const candidates = candidatesAmong(cells.map(centreOf));
  return (cell) => {
    for (const at of candidates(imageOf(symmetry, centreOf(cell)), SAME_CORNER * sizeOf(cell))) {
      const sides = sidesOnto(symmetry, cell, cells[at]);
      if (sides) return { at, sides };
    }
    return undefined;
  };
}

/** From the number of each original, to its image's as `Pairing` holds it. */
type Images = Record<keyof Twins, Map<number, number>>;

function imagesOfPiece(
  { cells, sheets }: Mesh,
  symmetry: Symmetry,
  piece: number[],
  find: ReturnType<typeof imageFinder>,
): Images | undefined {
  const images: Images = { currents: new Map(), charges: new Map() };
  for (const c of piece) {
    const image = find(cells[c]);
    if (!image) return undefined;
    // A mirror turns the sign of magnetic current and charge.
    const sign = symmetry.kind === 'mirror' && sheets[cells[c].sheet].kind === 'slot' ? -1 : 1;
    images.charges.set(c, sign * (image.at + 1));
    for (let side = 0; side < 4; side++) {
      const [own, other] = [cells[c].signedUnknowns[side], cells[image.at].signedUnknowns[image.sides[side]]];
      if (!own && !other) continue;
      const [i, signed] = [Math.abs(own) - 1, sign * Math.sign(own) * other];
      if (!signed || (images.currents.get(i) ?? signed) !== signed) return undefined;
      images.currents.set(i, signed);
    }
  }
  // A piece that is its own image stays whole.
  return images.charges.has(Math.abs(images.charges.get(piece[0]) as number) - 1) ? undefined : images;
}

function pairingOf(count: number, found: Map<number, number>[]): Pairing {
  const [images, paired] = [new Int32Array(count), new Uint8Array(count)];
  for (const own of found) {
    own.forEach((image, n) => {
      images[n] = image;
      paired[n] = paired[Math.abs(image) - 1] = 1;
    });
  }
  const all = range(1, count + 1);
  const originals = all.filter((n) => images[n - 1]);
  return {
    order: originals.concat(
      originals.map((n) => images[n - 1]),
      all.filter((n) => !paired[n - 1]),
    ),
    pairs: originals.length,
  };
}

/** By the symmetry that swaps the most pieces. Nothing if it swaps none. */
export function twinsOf(layout: Layout, mesh: Mesh): Twins | undefined {
  if (mesh.tilings.length < 2) return undefined;
  const [symmetry] = symmetriesOf(layout);
  if (!symmetry) return undefined;
  const [find, taken] = [imageFinder(mesh, symmetry), new Set<number>()];
  const found = piecesOf(mesh).flatMap((piece) => {
    const images = taken.has(piece[0]) ? undefined : imagesOfPiece(mesh, symmetry, piece, find);
    for (const image of images?.charges.values() ?? []) taken.add(Math.abs(image) - 1);
    return images ?? [];
  });
  if (!found.length) return undefined;
  return {
    currents: pairingOf(
      mesh.unknowns,
      found.map(({ currents }) => currents),
    ),
    charges: pairingOf(
      mesh.cells.length,
      found.map(({ charges }) => charges),
    ),
  };
}
