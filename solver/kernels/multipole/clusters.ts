// The blocks of a multipole matrix: the near ones in full, and for the far ones what each cluster puts on its nodes.

import { interact, isDelegated, RESULT_ROOM, ruleOf } from '../integrals/pair';
import {
  CELL_BYTES,
  CELL_CENTRE,
  CLUSTER_BOX,
  CLUSTER_BYTES,
  CLUSTER_COUNTS,
  CLUSTER_FIRSTS,
  CLUSTER_MOMENTS,
  CLUSTER_PARENT,
  CLUSTER_TRANSFER,
  FILL_CELLS,
  FILL_PLANES,
  LIKE,
  NEAR_BYTES,
  NEAR_COLUMNS,
  NEAR_DELEGATED,
  NEAR_ENTRIES,
  NEAR_ROWS,
  NODES,
  NODES_ACROSS,
  POINT_BYTES,
  RESULT_BYTES,
  RESULT_CHARGES,
  TREE_CLUSTERS,
  TREE_LISTS,
  TREE_NEAR,
  TREE_PLACES,
  VERTICAL,
} from '../records';
import { addTo, all, mul, u32At } from '../simd';

/** Chebyshev's five nodes on −1 to 1. @inline */
export function nodeAt(n: i32): f64 {
  const far = abs(n - 2) === 2 ? 0.9510565162951535 : 0.5877852522924731;
  return n === 2 ? 0 : n < 2 ? -far : far;
}

/** Writes the weights that interpolate from a cluster's nodes to a point. */
function weightsAt(cluster: usize, x: f64, y: f64, out: usize): void {
  const axes = out + 4 * NODES;
  for (let axis = 0; axis < 2; axis++) {
    const t =
      ((axis ? y : x) - load<f64>(cluster + 8 * axis, CLUSTER_BOX)) / load<f64>(cluster + 8 * axis, CLUSTER_BOX + 16);
    for (let n = 0; n < NODES_ACROSS; n++) {
      let weight = 1.0;
      for (let m = 0; m < NODES_ACROSS; m++) if (m !== n) weight *= (t - nodeAt(m)) / (nodeAt(n) - nodeAt(m));
      store<f32>(axes + 4 * (axis * NODES_ACROSS + n), weight as f32);
    }
  }
  for (let n = 0; n < NODES; n++)
    store<f32>(
      out + 4 * n,
      load<f32>(axes + 4 * (n % NODES_ACROSS)) * load<f32>(axes + 4 * (NODES_ACROSS + n / NODES_ACROSS)),
    );
}

/** One coordinate of a cluster's node. @inline */
export function placeOf(cluster: usize, node: i32, axis: i32): f64 {
  const along = nodeAt(axis ? node / NODES_ACROSS : node % NODES_ACROSS);
  return load<f64>(cluster + 8 * axis, CLUSTER_BOX) + along * load<f64>(cluster + 8 * axis, CLUSTER_BOX + 16);
}

function addWeights(to: usize, weights: usize, factor: f32): void {
  for (let n: usize = 0; n < 4 * (NODES as usize); n += 4)
    store<f32>(to + n, load<f32>(to + n) + factor * load<f32>(weights + n));
}

/** The number of a leaf's cell. @inline */
function numberOf(tree: usize, leaf: usize, n: usize): usize {
  return u32At(u32At(tree + TREE_LISTS + 4) + 4 * (u32At(leaf + CLUSTER_FIRSTS + 4) + n));
}

/** Its record. @inline */
export function cellOf(fill: usize, tree: usize, leaf: usize, n: usize): usize {
  return u32At(fill + FILL_CELLS) + CELL_BYTES * numberOf(tree, leaf, n);
}

/** Where its unknowns lie in the leaf's list. @inline */
export function placesInLeaf(tree: usize, leaf: usize, n: usize): usize {
  return u32At(tree + TREE_PLACES) + 16 * (u32At(leaf + CLUSTER_FIRSTS + 4) + n);
}

/** Works out cluster `job`'s transfer and, if it is a leaf, its moments. */
export function fillMoments(job: usize, scratch: usize, fill: usize, tree: usize): void {
  const cluster = u32At(tree + TREE_CLUSTERS) + job * CLUSTER_BYTES;
  const parent = u32At(cluster + CLUSTER_PARENT);
  for (let n = 0; parent && n < NODES; n++) {
    weightsAt(parent, placeOf(cluster, n, 0), placeOf(cluster, n, 1), scratch);
    addWeights(u32At(cluster + CLUSTER_TRANSFER) + 4 * NODES * n, scratch, 1);
  }
  for (let c: usize = 0; c < u32At(cluster + CLUSTER_COUNTS + 4); c++) {
    const cell = cellOf(fill, tree, cluster, c);
    for (let p = ruleOf(cell, 4, 4), end = p + 16 * POINT_BYTES; p < end; p += POINT_BYTES) {
      weightsAt(
        cluster,
        load<f64>(cell, CELL_CENTRE) + load<f32>(p),
        load<f64>(cell, CELL_CENTRE + 8) + load<f32>(p, 4),
        scratch,
      );
      addWeights(u32At(cluster + CLUSTER_MOMENTS + 4) + 4 * NODES * c, scratch, load<f32>(p, 8));
      for (let side: usize = 0; side < 4; side++) {
        const place = load<i32>(placesInLeaf(tree, cluster, c) + 4 * side);
        const to = u32At(cluster + CLUSTER_MOMENTS) + 12 * NODES * (abs(place) - 1);
        for (let channel: usize = 0; place !== 0 && channel < 3; channel++) {
          const value = channel < 2 ? load<f32>(p + 8 * side + 4 * channel, 16) : load<f32>(p, 8);
          addWeights(to + 4 * NODES * channel, scratch, place < 0 ? -value : value);
        }
      }
    }
  }
}

/** Adds a pair of cells to a plane of a block, whose rows and columns are `down` and `across` bytes apart. @inline */
function scatter(
  result: usize,
  vertical: bool,
  own: usize,
  other: usize,
  entries: usize,
  down: usize,
  across: usize,
): void {
  for (let i: usize = 0; i < 4; i++) {
    const row = load<i32>(own + 4 * i);
    for (let j: usize = 0; row !== 0 && j < 4; j++) {
      const column = load<i32>(other + 4 * j);
      if (column === 0) continue;
      const value = v128.load(result + (vertical ? RESULT_CHARGES : 64 * i + 16 * j));
      addTo(entries + down * (abs(row) - 1) + across * (abs(column) - 1), mul(value, all((row ^ column) < 0 ? -1 : 1)));
    }
  }
}

/** Fills near block `job`. A leaf's block with itself holds both triangles. */
export function fillNear(job: usize, scratch: usize, fill: usize, tree: usize): void {
  const block = u32At(tree + TREE_NEAR) + job * NEAR_BYTES;
  const a = u32At(block + NEAR_ROWS);
  const b = u32At(block + NEAR_COLUMNS);
  const step = 16 * u32At(b + CLUSTER_COUNTS);
  const rows = u32At(a + CLUSTER_COUNTS + 4);
  const columns = u32At(b + CLUSTER_COUNTS + 4);
  for (let m: usize = 0; m < rows; m++) {
    for (let n: usize = 0; n < (a === b ? m + 1 : columns); n++) {
      if (u32At(block + NEAR_DELEGATED) && isDelegated(fill, numberOf(tree, a, m), numberOf(tree, b, n))) continue;
      const kind = interact(fill, cellOf(fill, tree, a, m), cellOf(fill, tree, b, n), scratch, scratch + RESULT_ROOM);
      const own = placesInLeaf(tree, a, m);
      const other = placesInLeaf(tree, b, n);
      for (let l: usize = 0; l < u32At(fill + FILL_PLANES); l++) {
        const result = scratch + l * RESULT_BYTES;
        const currents = u32At(block + NEAR_ENTRIES) + l * step * u32At(a + CLUSTER_COUNTS);
        scatter(result, kind === VERTICAL, own, other, currents, step, 16);
        if (a === b && m !== n) scatter(result, kind === VERTICAL, own, other, currents, 16, step);
        if (kind !== LIKE) continue;
        const charges = u32At(block + NEAR_ENTRIES + 4) + 16 * l * rows * columns;
        v128.store(charges + 16 * (m * columns + n), v128.load(result, RESULT_CHARGES));
        if (a === b) v128.store(charges + 16 * (n * columns + m), v128.load(result, RESULT_CHARGES));
      }
    }
  }
}
