// Products with a multipole matrix, by the fast method with polynomial interpolation (Fong and Darve, 2009).
// A vector has 16 bytes to an entry, for four real vectors, and a result has 64.

import { pairOf } from '../integrals/pair';
import { baseOf, lookUp, placeOfBits } from '../integrals/quadrature';
import { alongRows, downColumns } from '../linalg/operator';
import {
  CLUSTER_BOX,
  CLUSTER_BYTES,
  CLUSTER_CELL,
  CLUSTER_COUNTS,
  CLUSTER_FIRSTS,
  CLUSTER_MOMENTS,
  CLUSTER_PARENT,
  CLUSTER_TRANSFER,
  FILL_BITS,
  FILL_ORIGIN,
  FILL_PLANES,
  LIKE,
  NEAR_BYTES,
  NEAR_COLUMNS,
  NEAR_ENTRIES,
  NEAR_ROWS,
  NODES,
  PAIR_FAR_TABLE,
  PAIR_FOOT,
  PAIR_KIND,
  SLOT_FIRST,
  SLOT_SECOND,
  TREE_CLUSTER_COUNT,
  TREE_CLUSTERS,
  TREE_FAR,
  TREE_FAR_COUNT,
  TREE_LENGTHS,
  TREE_LISTS,
  TREE_NEAR,
  TREE_NEAR_COUNT,
  VERTICAL,
} from '../records';
import { addTo, all, madd, mul, spread, u32At } from '../simd';
import { placeOf } from './clusters';

const GRID: usize = NODES;

/** ya += block·xb and, unless `yb` is 0, yb += blockᵀ·xa. The first 128 bytes of the scratch space stand in for a missing row. */
function applyBlock(
  block: usize,
  rows: usize,
  columns: usize,
  xa: usize,
  xb: usize,
  ya: usize,
  yb: usize,
  scratch: usize,
): void {
  for (let i: usize = 0; i < rows; i += 2) {
    const upper = block + 16 * columns * i;
    const paired = i + 1 < rows;
    const lower = paired ? upper + 16 * columns : upper;
    alongRows(upper, lower, xb, columns, ya + 64 * i, paired ? ya + 64 * i + 64 : scratch + 16);
    if (yb) downColumns(upper, lower, xa + 16 * i, paired ? xa + 16 * i + 16 : scratch, columns, yb);
  }
}

/** nodes += weightsᵀ·x, for real weights with `width` to a row. */
function gatherUp(weights: usize, rows: usize, width: usize, x: usize, nodes: usize): void {
  for (let n: usize = 0; n < width; n++) {
    let sum = all(0);
    for (let i: usize = 0; i < rows; i++) sum = madd(sum, v128.load(x + 16 * i), spread(weights + 4 * (i * width + n)));
    addTo(nodes + 16 * n, sum);
  }
}

/** y += weights·nodes. */
function spreadDown(weights: usize, rows: usize, width: usize, nodes: usize, y: usize): void {
  for (let i: usize = 0; i < rows; i++) {
    let a = all(0);
    let b = a;
    let c = a;
    let d = a;
    for (let w = weights + 4 * i * width, at = nodes, end = nodes + 64 * width; at < end; w += 4, at += 64) {
      const weight = spread(w);
      a = madd(a, v128.load(at), weight);
      b = madd(b, v128.load(at, 16), weight);
      c = madd(c, v128.load(at, 32), weight);
      d = madd(d, v128.load(at, 48), weight);
    }
    addTo(y + 64 * i, a);
    addTo(y + 64 * i + 16, b);
    addTo(y + 64 * i + 32, c);
    addTo(y + 64 * i + 48, d);
  }
}

/**
 * Writes one plane of a Green's function between the nodes of two clusters: G_A, or with `scalar` K_Φ. A slot `a` that is `mixed`
 * gets four blocks: the x and y of A, and of B.
 */
function tabulate(
  fill: usize,
  pair: usize,
  a: usize,
  b: usize,
  plane: usize,
  scalar: bool,
  mixed: bool,
  out: usize,
): void {
  const origin = load<f32>(fill, FILL_ORIGIN);
  const stride = 96 * u32At(fill + FILL_PLANES);
  const bits = load<u32>(fill, FILL_BITS);
  const foot = load<f32>(pair, PAIR_FOOT);
  const base = baseOf(fill, u32At(pair + PAIR_FAR_TABLE)) + 96 * plane + (scalar ? 48 : 0);
  const places = out + 64 * GRID * GRID;
  for (let n = 0; n < 2 * NODES; n++)
    store<f32>(places + 4 * n, (placeOf(b, n >> 1, n & 1) - load<f64>(a + 8 * (n & 1), CLUSTER_BOX)) as f32);
  for (let m = 0, to = out; m < NODES; m++) {
    const ax = (placeOf(a, m, 0) - load<f64>(a, CLUSTER_BOX)) as f32;
    const ay = (placeOf(a, m, 1) - load<f64>(a, CLUSTER_BOX + 8)) as f32;
    for (let p = places; p < places + 8 * GRID; p += 8, to += 16) {
      const x = ax - load<f32>(p);
      const y = ay - load<f32>(p, 4);
      const distance = reinterpret<u32>(sqrt(x * x + y * y) + origin);
      const at = base + ((distance >> (23 - bits)) as usize) * stride;
      const t = all(placeOfBits(distance, bits));
      const first = lookUp(at, t);
      v128.store(to, mixed ? mul(first, all(-y)) : first);
      if (!mixed) continue;
      const second = madd(lookUp(at + 48, t), f32x4(1, 0, 1, 0), all(foot / (x * x + y * y)));
      v128.store(to + 16 * GRID * GRID, mul(first, all(x)));
      v128.store(to + 32 * GRID * GRID, mul(second, all(-x)));
      v128.store(to + 48 * GRID * GRID, mul(second, all(-y)));
    }
  }
}

/** The kind of a pair of clusters. @inline */
export function kindOf(fill: usize, a: usize, b: usize): i32 {
  return load<i32>(pairOf(fill, u32At(a + CLUSTER_CELL), u32At(b + CLUSTER_CELL)), PAIR_KIND);
}

/**
 * As `multiply`, for the plane and group that `first + job` counts. `space` is 0 for the currents and 1 for the charges.
 * Each job has `room` bytes of `work`.
 */
export function multiplyMultipole(
  job: usize,
  scratch: usize,
  fill: usize,
  tree: usize,
  space: usize,
  size: usize,
  parts: usize,
  first: usize,
  vectors: usize,
  products: usize,
  work: usize,
  room: usize,
): void {
  const planes = u32At(fill + FILL_PLANES);
  const plane = (first + job) % planes;
  const clusters = u32At(tree + TREE_CLUSTERS);
  const count = u32At(tree + TREE_CLUSTER_COUNT);
  const length = u32At(tree + TREE_LENGTHS + 4 * space);
  const list = u32At(tree + TREE_LISTS + 4 * space);
  const width = space ? GRID : 3 * GRID;
  // A vector holds the leaves' entries, and then each cluster's nodes.
  const whole = length + count * width;
  const x = work + job * room;
  const y = x + 16 * whole;
  memory.fill(x, 0, (16 + 64 * parts) * whole);
  memory.fill(scratch, 0, 16);
  const given = vectors + ((first + job) / planes) * 16 * size;
  for (let n: usize = 0; n < length; n++) v128.store(x + 16 * n, v128.load(given + 16 * u32At(list + 4 * n)));

  for (let c = count; c-- > 0; ) {
    const own = clusters + c * CLUSTER_BYTES;
    const nodes = x + 16 * (length + c * width);
    const rows = u32At(own + CLUSTER_COUNTS + 4 * space);
    if (rows)
      gatherUp(
        u32At(own + CLUSTER_MOMENTS + 4 * space),
        rows,
        width,
        x + 16 * u32At(own + CLUSTER_FIRSTS + 4 * space),
        nodes,
      );
    const parent = u32At(own + CLUSTER_PARENT);
    for (let n: usize = 0; parent && n < width; n += GRID)
      gatherUp(
        u32At(own + CLUSTER_TRANSFER),
        GRID,
        GRID,
        nodes + 16 * n,
        x + 16 * (length + ((parent - clusters) / CLUSTER_BYTES) * width + n),
      );
  }

  const green = scratch + 128;
  for (let n: usize = 0; n < u32At(tree + TREE_FAR_COUNT); n++) {
    const at = u32At(tree + TREE_FAR) + 8 * n;
    const swap: usize = kindOf(fill, u32At(at), u32At(at + 4)) === SLOT_SECOND ? 4 : 0;
    const a = u32At(at + swap);
    const b = u32At(at + 4 - swap);
    const kind = kindOf(fill, a, b);
    if (space && kind !== LIKE) continue;
    const mixed = kind === SLOT_FIRST;
    tabulate(
      fill,
      pairOf(fill, u32At(a + CLUSTER_CELL), u32At(b + CLUSTER_CELL)),
      a,
      b,
      plane,
      space > 0 || kind === VERTICAL,
      mixed,
      green,
    );
    const to = y + (mixed ? 64 * whole : 0);
    // The channels are x current, y current and charge. In C, each one's charge meets the other's currents.
    for (let term: usize = 0; term < (space || kind === VERTICAL ? 1 : mixed ? 4 : 2); term++) {
      const own: usize = kind === VERTICAL || (mixed && term < 2) ? 2 : term & 1;
      const i = length + ((a - clusters) / CLUSTER_BYTES) * width + GRID * own;
      const j = length + ((b - clusters) / CLUSTER_BYTES) * width + GRID * (kind === VERTICAL || term > 1 ? 2 : term);
      applyBlock(
        green + (mixed ? 16 * GRID * GRID * term : 0),
        GRID,
        GRID,
        x + 16 * i,
        x + 16 * j,
        to + 64 * i,
        to + 64 * j,
        scratch,
      );
    }
  }

  for (let n: usize = 0; n < u32At(tree + TREE_NEAR_COUNT); n++) {
    const block = u32At(tree + TREE_NEAR) + n * NEAR_BYTES;
    const entries = u32At(block + NEAR_ENTRIES + 4 * space);
    if (!entries) continue;
    const a = u32At(block + NEAR_ROWS);
    const b = u32At(block + NEAR_COLUMNS);
    const rows = u32At(a + CLUSTER_COUNTS + 4 * space);
    const columns = u32At(b + CLUSTER_COUNTS + 4 * space);
    const i = u32At(a + CLUSTER_FIRSTS + 4 * space);
    const j = u32At(b + CLUSTER_FIRSTS + 4 * space);
    const to = y + (kindOf(fill, a, b) >= SLOT_FIRST ? 64 * whole : 0);
    applyBlock(
      entries + 16 * plane * rows * columns,
      rows,
      columns,
      x + 16 * i,
      x + 16 * j,
      to + 64 * i,
      a === b ? 0 : to + 64 * j,
      scratch,
    );
  }

  for (let part: usize = 0; part < parts; part++) {
    const sums = y + part * 64 * whole;
    for (let c: usize = 0; c < count; c++) {
      const own = clusters + c * CLUSTER_BYTES;
      const nodes = sums + 64 * (length + c * width);
      const parent = u32At(own + CLUSTER_PARENT);
      for (let n: usize = 0; parent && n < width; n += GRID)
        spreadDown(
          u32At(own + CLUSTER_TRANSFER),
          GRID,
          GRID,
          sums + 64 * (length + ((parent - clusters) / CLUSTER_BYTES) * width + n),
          nodes + 64 * n,
        );
      spreadDown(
        u32At(own + CLUSTER_MOMENTS + 4 * space),
        u32At(own + CLUSTER_COUNTS + 4 * space),
        width,
        nodes,
        sums + 64 * u32At(own + CLUSTER_FIRSTS + 4 * space),
      );
    }
    const out = products + ((first + job) * parts + part) * 64 * size;
    memory.fill(out, 0, 64 * size);
    for (let n: usize = 0; n < 4 * length; n++)
      addTo(out + 64 * u32At(list + (n & ~3)) + 16 * (n & 3), v128.load(sums + 16 * n));
  }
}
