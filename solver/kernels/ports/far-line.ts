// The field of a feed's far line: filaments that carry its travelling waves out to where a window ends them.

import { complex, imaginary, increase, minus, plus, real, scaled, square, times, turned } from '../complex';
import { ruleOf } from '../integrals/pair';
import {
  CELL_BYTES,
  CELL_CENTRE,
  CELL_RING,
  CELL_SHEET,
  CELL_SIZE_U,
  CELL_SIZE_V,
  FAR_BOUNDS,
  FAR_COEFFICIENTS,
  FAR_PANELS,
  FAR_SAMPLES,
  FAR_TERMS,
  FILL_CELLS,
  FILL_PAIRS,
  FILL_PLANES,
  FILL_SHEETS,
  LIKE,
  LINE_BYTES,
  LINE_HEADING,
  LINE_POINT_COUNT,
  LINE_POINT_PLACE,
  LINE_POINT_SLOPE,
  LINE_POINT_WAVES,
  LINE_POINTS,
  LINE_REACH,
  LINE_SMOOTH,
  LINE_WAVENUMBER,
  LINE_WAVES,
  LINE_WINDOW,
  PAIR_BYTES,
  PAIR_KIND,
  PATCH_BYTES,
  PATCH_CELLS,
  PATCH_COUNT,
  PATCH_GRID,
  PATCH_HALF,
  PATCH_MIDDLE,
  PATCH_NODES,
  POINT_BYTES,
  SLOT_FIRST,
  VERTICAL,
  WINDOW_STEPS,
} from '../records';
import { plusProduct, u32At } from '../simd';

/** The panel that holds k0·ρ = x. The search starts at `panel`. @inline */
function panelOf(table: usize, x: f64, panel: usize): usize {
  const bounds = u32At(table + FAR_BOUNDS);
  while (panel > 0 && x < load<f64>(bounds + 8 * panel)) panel--;
  while (x > load<f64>(bounds + 8 * panel, 8) && panel + 1 < u32At(table + FAR_PANELS)) panel++;
  return panel;
}

/** From −1 to 1 across a panel. @inline */
function placeIn(table: usize, x: f64, panel: usize): v128 {
  const at = u32At(table + FAR_BOUNDS) + 8 * panel;
  const t = f64x2.splat((2 * (x - load<f64>(at))) / (load<f64>(at, 8) - load<f64>(at)) - 1);
  return f64x2.pmin(f64x2.pmax(t, f64x2.splat(-1)), f64x2.splat(1));
}

/** Two coefficients that lie `step` bytes apart, as a line in t. @inline */
function linear(at: usize, step: usize, t: v128): v128 {
  return plusProduct<f64>(v128.load(at), v128.load(at + step), t);
}

/**
 * One Green's function's polynomial of FAR_TERMS = 10 terms, by Estrin's scheme, whose steps do not wait for each
 * other. @inline
 */
function greenAt(table: usize, column: usize, panel: usize, t: v128): v128 {
  const step = 32 * u32At(table + FAR_SAMPLES);
  const at = u32At(table + FAR_COEFFICIENTS) + step * FAR_TERMS * panel + 16 * column;
  const t2 = f64x2.mul(t, t);
  const t4 = f64x2.mul(t2, t2);
  const low = plusProduct<f64>(linear(at, step, t), linear(at + 2 * step, step, t), t2);
  const middle = plusProduct<f64>(linear(at + 4 * step, step, t), linear(at + 6 * step, step, t), t2);
  return plusProduct<f64>(low, plusProduct<f64>(middle, linear(at + 8 * step, step, t), t4), t4);
}

/** G_A and K_Φ between two filaments, √`apart2` apart, at `count` distances along them. Rows of `out` are `step` bytes apart. */
export function farGreens(
  table: usize,
  sample: usize,
  k: f64,
  along: usize,
  count: usize,
  apart2: f64,
  out: usize,
  step: usize,
): void {
  for (let n: usize = 0, panel: usize = 0; n < count; n++) {
    const s = load<f64>(along + 8 * n);
    const x = k * sqrt(s * s + apart2);
    panel = panelOf(table, x, panel);
    const t = placeIn(table, x, panel);
    v128.store(out + n * step, greenAt(table, sample, panel, t));
    v128.store(out + n * step, greenAt(table, u32At(table + FAR_SAMPLES) + sample, panel, t), 16);
  }
}

/**
 * For each wave of a line, three complex values at a point: the two that a current there is dotted with, and the one
 * that its charge is multiplied by. The window is moved by `place`.
 */
export function farField(
  line: usize,
  table: usize,
  sample: usize,
  kind: i32,
  x: f64,
  y: f64,
  place: f64,
  out: usize,
): void {
  const waves = u32At(line + LINE_WAVES);
  const heading = v128.load(line, LINE_HEADING);
  const end = out + 48 * waves;
  for (let to = out; to < end; to += 16) v128.store(to, complex(0, 0));
  let point = u32At(line + LINE_POINTS);
  for (let n: usize = 0, panel: usize = 0; n < u32At(line + LINE_POINT_COUNT); n++) {
    const fade = (load<f64>(point, LINE_POINT_PLACE) + place) * WINDOW_STEPS;
    if (fade >= WINDOW_STEPS) break;
    const step = u32At(line + LINE_WINDOW) + 8 * (fade as usize);
    const window = load<f64>(step) + (fade - floor(fade)) * (load<f64>(step, 8) - load<f64>(step));
    const offset = minus(v128.load(point), complex(x, y));
    const radians = load<f64>(line, LINE_WAVENUMBER) * sqrt(square(offset));
    panel = panelOf(table, radians, panel);
    const t = placeIn(table, radians, panel);
    const gA = scaled(greenAt(table, sample, panel, t), window);
    const kPhi = scaled(greenAt(table, u32At(table + FAR_SAMPLES) + sample, panel, t), window);
    if (kind < SLOT_FIRST) {
      point += LINE_POINT_WAVES;
      for (let to = out; to < end; to += 48, point += 32) {
        increase(to, times(gA, v128.load(point)));
        increase(to + 32, times(kPhi, v128.load(point, 16)));
      }
      continue;
    }
    // Between unlike currents both are gradients, as in `sumUnlike`. Each acts on one's charge and the other's current.
    // They cancel far away only if the charge is the whole divergence, with what the fades add to it.
    const slot = kind === SLOT_FIRST;
    const fall = ((load<f64>(step, 8) - load<f64>(step)) * WINDOW_STEPS) / load<f64>(line, LINE_REACH);
    const slope = load<f64>(point, LINE_POINT_SLOPE) + fall / max(window, 1e-12);
    const lever = slot ? turned(offset) : offset;
    const across = slot ? offset : turned(offset);
    const arm = -real(across) * real(heading) - imaginary(across) * imaginary(heading);
    point += LINE_POINT_WAVES;
    for (let to = out; to < end; to += 48, point += 32) {
      const ofCharge = times(slot ? gA : kPhi, plus(v128.load(point, 16), scaled(v128.load(point), slope)));
      increase(to, scaled(ofCharge, real(lever)));
      increase(to + 16, scaled(ofCharge, imaginary(lever)));
      increase(to + 32, scaled(times(slot ? kPhi : gA, v128.load(point)), arm));
    }
  }
  for (let to = out; kind < SLOT_FIRST && to < end; to += 48) {
    v128.store(to, scaled(v128.load(to), imaginary(heading)), 16);
    v128.store(to, scaled(v128.load(to), real(heading)));
  }
}

/** @inline */
function addNarrowed(at: usize, value: v128): void {
  v128.store64_lane(at, f32x4.add(v128.load64_zero(at), f32x4.demote_f64x2_zero(value)), 0);
}

const NODES: usize = PATCH_NODES;

/** Chebyshev's node `n`, from −1 to 1. @inline */
function nodeAt(nodes: usize, n: usize): f64 {
  return load<f64>(nodes + 8 * n);
}

/** Lagrange's weights of the nodes at t. The nodes are followed by each one's 1/Π(node − other node). */
function weighNodes(nodes: usize, t: f64, out: usize): void {
  for (let n: usize = 0; n < NODES; n++) {
    let weight = nodeAt(nodes, NODES + n);
    for (let m: usize = 0; m < NODES; m++) if (m !== n) weight *= t - nodeAt(nodes, m);
    store<f64>(out + 8 * n, weight);
  }
}

/** Interpolates `bytes` of field from a patch's grid. `weights` holds those along x, and then those along y. */
function interpolateField(grid: usize, bytes: usize, weights: usize, out: usize): void {
  for (let at: usize = 0; at < bytes; at += 48) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    for (let i: usize = 0, node = grid + at; i < NODES; i++) {
      const across = v128.load64_splat(weights + 8 * i);
      for (let j: usize = 0; j < NODES; j++, node += bytes) {
        const weight = f64x2.mul(across, v128.load64_splat(weights + 8 * (NODES + j)));
        a = plusProduct<f64>(a, weight, v128.load(node));
        b = plusProduct<f64>(b, weight, v128.load(node, 16));
        c = plusProduct<f64>(c, weight, v128.load(node, 32));
      }
    }
    v128.store(out + at, a);
    v128.store(out + at, b, 16);
    v128.store(out + at, c, 32);
  }
}

/** Tests the field at one of a cell's points. `to` is the result of its first wave, and `step` parts the waves'. */
function testPoint(p: usize, kind: i32, fields: usize, waves: usize, to: usize, step: usize): void {
  for (let field = fields; field < fields + 48 * waves; field += 48, to += step) {
    const onCharge = scaled(v128.load(field, 32), load<f32>(p, 8));
    // A via's one unknown is in its first side.
    if (kind === LIKE || kind === VERTICAL) addNarrowed(to + (kind === LIKE ? 64 : 0), onCharge);
    for (let side: usize = 0; kind !== VERTICAL && side < 4; side++) {
      const onCurrent = plus(
        scaled(v128.load(field), load<f32>(p + 8 * side, 16)),
        scaled(v128.load(field, 16), load<f32>(p + 8 * side, 20)),
      );
      addNarrowed(to + 16 * side, kind >= SLOT_FIRST ? plus(onCurrent, onCharge) : onCurrent);
    }
  }
}

/**
 * Adds a far line on `sheet` to what `testWithWaves` found for the cells of patch `job`, which count from `from`.
 * `lines` has a record for each frequency sample, and `tables` an address for each sheet, or 0.
 */
export function testWithFarLine(
  job: usize,
  scratch: usize,
  fill: usize,
  from: usize,
  patches: usize,
  sheet: usize,
  lines: usize,
  tables: usize,
  out: usize,
): void {
  const patch = patches + job * PATCH_BYTES;
  const list = u32At(patch + PATCH_CELLS);
  const cells = u32At(fill + FILL_CELLS) + from * CELL_BYTES;
  const target = u32At(cells + u32At(list) * CELL_BYTES + CELL_SHEET);
  const table = u32At(tables + 4 * target);
  if (!table) return;
  const kind = load<i32>(
    u32At(fill + FILL_PAIRS) + (sheet * u32At(fill + FILL_SHEETS) + target) * PAIR_BYTES,
    PAIR_KIND,
  );
  const planes = u32At(fill + FILL_PLANES);
  const waves = u32At(lines + LINE_WAVES);
  const nodes = u32At(patch + PATCH_GRID);
  const middle = v128.load(patch, PATCH_MIDDLE);
  const half = v128.load(patch, PATCH_HALF);
  const weights = scratch + 48 * waves;
  const grid = weights + 16 * NODES;
  for (let sample: usize = 0; sample < 2 * planes; sample++) {
    const line = lines + sample * LINE_BYTES;
    for (let n: usize = 0; nodes && n < NODES * NODES; n++) {
      const at = plus(middle, f64x2.mul(half, complex(nodeAt(nodes, n / NODES), nodeAt(nodes, n % NODES))));
      farField(line, table, sample, kind, real(at), imaginary(at), 0, grid + 48 * waves * n);
    }
    for (let n: usize = 0; n < u32At(patch + PATCH_COUNT); n++) {
      const own = u32At(list + 4 * n);
      const cell = cells + own * CELL_BYTES;
      const centre = v128.load(cell, CELL_CENTRE);
      const size = min(
        load<f64>(lines, LINE_SMOOTH),
        sqrt(square(minus(v128.load(u32At(lines + LINE_POINTS)), centre))) / 16,
      );
      const u: usize = u32At(cell + CELL_RING) || load<f32>(cell, CELL_SIZE_U) > size ? 2 : 1;
      const v: usize = u32At(cell + CELL_RING) || load<f32>(cell, CELL_SIZE_V) > size ? 2 : 1;
      const rule = ruleOf(cell, u, v);
      for (let p = rule; p < rule + u * v * POINT_BYTES; p += POINT_BYTES) {
        const at = plus(centre, complex(load<f32>(p), load<f32>(p, 4)));
        if (nodes) {
          const place = f64x2.div(minus(at, middle), half);
          weighNodes(nodes, real(place), weights);
          weighNodes(nodes, imaginary(place), weights + 8 * NODES);
          interpolateField(grid, 48 * waves, weights, scratch);
        } else farField(line, table, sample, kind, real(at), imaginary(at), 0, scratch);
        const to = out + 80 * (own * waves * planes + (sample >> 1)) + 8 * (sample & 1);
        testPoint(p, kind, scratch, waves, to, 80 * planes);
      }
    }
  }
}
