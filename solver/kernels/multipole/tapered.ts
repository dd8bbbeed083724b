// The system with its Green's functions faded out over a short reach. It is banded, and serves as a preconditioner.

import { increase, scaled, times } from '../complex';
import { storeRow } from '../linalg/factor';
import { interpolated } from '../linalg/operator';
import {
  BLOCK,
  CELL_BYTES,
  CELL_UNKNOWNS,
  CLUSTER_BLOCK_COUNT,
  CLUSTER_BLOCKS,
  CLUSTER_COUNTS,
  CLUSTER_FIRSTS,
  FILL_CELLS,
  FILL_PLANES,
  NEAR_COLUMNS,
  NEAR_ENTRIES,
  NEAR_ROWS,
  ROW_BLOCK_BYTES,
  ROW_BLOCK_FIRST,
  ROW_ENTRY_BYTES,
  ROW_ENTRY_COLUMN,
  ROW_ENTRY_RE,
  SLOT_FIRST,
  TREE_LISTS,
  UNKNOWN_BOX,
  UNKNOWN_BYTES,
  UNKNOWN_HELD,
  UNKNOWN_LISTINGS,
  UNKNOWN_ROW,
} from '../records';
import { u32At } from '../simd';
import { cellOf, placesInLeaf } from './clusters';
import { kindOf } from './multipole';

/** From 1 between boxes that are near, to 0 between those that are 1 apart. A falling taper keeps 1/ρ positive. @inline */
function taper(a: usize, b: usize): f64 {
  const x = max<f32>(0, max(load<f32>(a) - load<f32>(b, 8), load<f32>(b) - load<f32>(a, 8)));
  const y = max<f32>(0, max(load<f32>(a, 4) - load<f32>(b, 12), load<f32>(b, 4) - load<f32>(a, 12)));
  const t = min<f32>(1, max<f32>(0, 1.6 * (1 - sqrt(x * x + y * y)))) as f64;
  return t * t * (3 - 2 * t);
}

/** Adds to an unknown's column of a row, if that is in the lower triangle and not held. @inline */
function addTo(sums: usize, row: usize, unknown: usize, value: v128): void {
  if (u32At(unknown + UNKNOWN_ROW) <= row && !u32At(unknown + UNKNOWN_HELD))
    increase(sums + 16 * u32At(unknown + UNKNOWN_ROW), value);
}

/** Adds what one leaf's listing of an unknown gives to its row. */
function addListing(
  fill: usize,
  tree: usize,
  unknowns: usize,
  boxes: usize,
  own: usize,
  leaf: usize,
  place: usize,
  weights: usize,
  factors: usize,
  sums: usize,
): void {
  const planes = u32At(fill + FILL_PLANES);
  const row = u32At(own + UNKNOWN_ROW);
  const cells = u32At(fill + FILL_CELLS);
  for (let n: usize = 0; n < u32At(leaf + CLUSTER_BLOCK_COUNT); n++) {
    const block = u32At(u32At(leaf + CLUSTER_BLOCKS) + 4 * n);
    const turned = u32At(block + NEAR_ROWS) !== leaf;
    const other = u32At(block + (turned ? NEAR_ROWS : NEAR_COLUMNS));
    const unlike = kindOf(fill, leaf, other) >= SLOT_FIRST;
    let rows = u32At(leaf + CLUSTER_COUNTS);
    let columns = u32At(other + CLUSTER_COUNTS);
    for (let j: usize = 0; j < columns; j++) {
      const unknown =
        unknowns + UNKNOWN_BYTES * u32At(u32At(tree + TREE_LISTS) + 4 * (u32At(other + CLUSTER_FIRSTS) + j));
      const weight = u32At(unknown + UNKNOWN_ROW) > row ? 0 : taper(own + UNKNOWN_BOX, unknown + UNKNOWN_BOX);
      if (weight === 0) continue;
      const entry = u32At(block + NEAR_ENTRIES) + 16 * (turned ? j * rows + place : place * columns + j);
      const value = scaled(interpolated(entry, 16 * rows * columns, planes, weights), weight);
      addTo(sums, row, unknown, unlike ? value : times(v128.load(factors), value));
    }

    // P is tapered between cells, so that loops stay free of charge.
    rows = u32At(leaf + CLUSTER_COUNTS + 4);
    columns = u32At(other + CLUSTER_COUNTS + 4);
    for (let m: usize = 0; u32At(block + NEAR_ENTRIES + 4) && m < 4 * rows; m++) {
      const signed = load<i32>(placesInLeaf(tree, leaf, 0) + 4 * m);
      if (((abs(signed) - 1) as usize) !== place) continue;
      const box = boxes + 16 * ((cellOf(fill, tree, leaf, m >> 2) - cells) / CELL_BYTES);
      for (let j: usize = 0; j < columns; j++) {
        const cell = cellOf(fill, tree, other, j);
        const weight = taper(box, boxes + 16 * ((cell - cells) / CELL_BYTES));
        if (weight === 0) continue;
        const entry = u32At(block + NEAR_ENTRIES + 4) + 16 * (turned ? j * rows + (m >> 2) : (m >> 2) * columns + j);
        const value = times(
          v128.load(factors, 16),
          scaled(interpolated(entry, 16 * rows * columns, planes, weights), weight),
        );
        for (let side: usize = 0; side < 4; side++) {
          const flux = load<i32>(cell + 4 * side, CELL_UNKNOWNS);
          if (flux !== 0)
            addTo(
              sums,
              row,
              unknowns + UNKNOWN_BYTES * (abs(flux) - 1),
              (flux ^ signed) < 0 ? f64x2.neg(value) : value,
            );
        }
      }
    }
  }
}

/**
 * As `assemble`, for a block of rows in the order that `order` lists the unknowns. `boxes` holds each cell's, and all
 * boxes are in units of the reach. `local` is by row and column of that order.
 */
export function assembleTapered(
  job: usize,
  scratch: usize,
  fill: usize,
  tree: usize,
  unknowns: usize,
  boxes: usize,
  order: usize,
  size: usize,
  weights: usize,
  factors: usize,
  local: usize,
  double: bool,
  matrix: usize,
): void {
  for (let row = job * BLOCK; row < (job + 1) * BLOCK; row++) {
    const first = u32At(matrix + ROW_BLOCK_BYTES * job + ROW_BLOCK_FIRST);
    const sums = scratch - 16 * first;
    memory.fill(scratch, 0, 16 * (row + 1 - first));
    const own = unknowns + UNKNOWN_BYTES * (row < size ? u32At(order + 4 * row) : 0);
    if (row >= size || u32At(own + UNKNOWN_HELD)) store<f64>(sums + 16 * row, 1);
    else {
      for (let at = own + UNKNOWN_LISTINGS; at < own + UNKNOWN_BYTES && u32At(at); at += 8)
        addListing(fill, tree, unknowns, boxes, own, u32At(at), u32At(at + 4), weights, factors, sums);
      for (let term = u32At(local + 4 * row); term < u32At(local + 4 * row + 4); term += ROW_ENTRY_BYTES)
        addTo(
          sums,
          row,
          unknowns + UNKNOWN_BYTES * u32At(order + 4 * u32At(term + ROW_ENTRY_COLUMN)),
          v128.load(term, ROW_ENTRY_RE),
        );
    }
    storeRow(double, matrix, row, sums);
  }
}
