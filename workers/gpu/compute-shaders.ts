// Kernels for WebGPU. They mirror `interact` for far pairs, and `multiply`. A vector holds two complex samples.
import { SOLVER } from '../../common/defaults.js';
import { LIKE, NONE, POINT, SLOT_FIRST, VERTICAL } from '../../solver/runtime/records.js';
import { of } from './shaders.js';

export const GROUP_SIZE = 64;

/** One entry of a tile of a `FarBlock`, in every plane. The functions are the tile's rows, and then its columns. */
export const FILL = `
struct Settings { origin: f32, range: f32, bits: u32, planes: u32, sheets: u32, paired: u32, charges: u32, width: u32, height: u32, diagonal: u32 }
@group(0) @binding(0) var<storage, read_write> out: array<vec4f>;
@group(0) @binding(1) var<uniform> given: Settings;
@group(0) @binding(2) var<storage> functions: array<i32>;
@group(0) @binding(3) var<storage> cells: array<f32>;
@group(0) @binding(4) var<storage> rules: array<f32>;
@group(0) @binding(5) var<storage> pairs: array<f32>;
@group(0) @binding(6) var<storage> tables: array<vec4f>;
var<private> sums: array<vec4f, ${SOLVER.mostSamples / 2}>;

// As isDelegated in the kernels, which meet an original and an image in one order only.
fn isFar(a: u32, b: u32) -> bool {
  let imaged = a < given.paired && b >= given.paired && b < 2 * given.paired;
  let c = select(a, max(a, b - given.paired), imaged);
  let d = select(b, min(a, b - given.paired) + given.paired, imaged);
  let apart = max(abs(${of('c', 'gridX')} - ${of('d', 'gridX')}), abs(${of('c', 'gridY')} - ${of('d', 'gridY')}));
  return apart > ${of('c', 'reach')} + ${of('d', 'reach')};
}

// The start and the end of a cell's rule, as ordersOf and ruleOf in the kernels.
fn ruleOf(c: u32, gap: f32) -> vec2u {
  let size = vec2f(${of('c', 'sizeU')}, ${of('c', 'sizeV')});
  var n = select(select(vec2u(4), vec2u(2), vec2f(gap) > 1.63 * size), vec2u(1), vec2f(gap) > 21.3 * size);
  if (${of('c', 'ring')} > 0) {
    let widest = max(size.x, size.y);
    let points = max(${of('c', 'ring')}, select(select(16., 8., gap > 1.5 * widest), 4., gap > 8 * widest));
    n = select(vec2u(2), vec2u(4), vec2f(points) > vec2f(8, 4));
  }
  let first = 7 * (n.x - 1) + n.x * (n.y - 1);
  return u32(${of('c', 'rules')}) + ${POINT.words} * vec2u(first, first + n.x * n.y);
}

fn pointAt(at: u32) -> vec2f { return vec2f(rules[at], rules[at + 1]); }
fn turn(a: vec2f, b: vec2f) -> f32 { return a.x * b.y - a.y * b.x; }

fn addPair(own: u32, other: u32, sign: f32) {
  let a = own >> 2;
  let b = other >> 2;
  let pair = 3 * (u32(${of('a', 'sheet')}) * given.sheets + u32(${of('b', 'sheet')}));
  let kind = i32(pairs[pair + 1]);
  if (kind == ${NONE} || (given.charges > 0 && kind != ${LIKE}) || !isFar(a, b)) { return; }
  let offset = vec2f(${of('a', 'x')} - ${of('b', 'x')}, ${of('a', 'y')} - ${of('b', 'y')});
  let beside = length(offset) - ${of('a', 'radius')} - ${of('b', 'radius')};
  if (beside > given.range) { return; }
  let gap = length(vec2f(beside, pairs[pair + 2]));
  let ruleA = ruleOf(a, gap);
  let ruleB = ruleOf(b, gap);
  let shift = 23 - given.bits;
  for (var p = ruleA.x; p < ruleA.y; p += ${POINT.words}) {
    let f = sign * pointAt(p + ${POINT.index.currents} + 2 * (own & 3));
    let charge = sign * rules[p + ${POINT.index.charge}];
    for (var q = ruleB.x; q < ruleB.y; q += ${POINT.words}) {
      let g = pointAt(q + ${POINT.index.currents} + 2 * (other & 3));
      let source = rules[q + ${POINT.index.charge}];
      let r = offset + pointAt(p) - pointAt(q);
      // The weights of G_A and of K_Φ.
      var weights = vec2f(-source * turn(r, f), charge * dot(g, r));
      if (given.charges > 0 || kind == ${VERTICAL}) { weights = vec2f(0, charge * source); }
      else if (kind == ${LIKE}) { weights = vec2f(dot(f, g), 0); }
      else if (kind == ${SLOT_FIRST}) { weights = vec2f(charge * turn(r, g), -source * dot(f, r)); }
      let bits = bitcast<u32>(length(r) + given.origin);
      let t = bitcast<f32>(((bits << given.bits) & 0x7fffff) | 0x3f800000) - 1;
      var at = u32(pairs[pair]) + 6 * given.planes * ((bits >> shift) - (bitcast<u32>(given.origin) >> shift));
      for (var plane = 0u; plane < given.planes; plane++) {
        sums[plane] += weights.x * (tables[at] + t * (tables[at + 1] + t * tables[at + 2]))
          + weights.y * (tables[at + 3] + t * (tables[at + 4] + t * tables[at + 5]));
        at += 6;
      }
    }
  }
}

@compute @workgroup_size(${GROUP_SIZE}) fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= given.width || id.x > given.diagonal + id.y) { return; }
  for (var n = 0u; n < 16; n++) {
    let own = functions[4 * id.y + n / 4];
    let other = functions[4 * (given.height + id.x) + n % 4];
    if (own != 0 && other != 0) { addPair(u32(abs(own) - 1), u32(abs(other) - 1), f32(sign(own) * sign(other))); }
  }
  for (var plane = 0u; plane < given.planes; plane++) {
    out[(plane * given.height + id.y) * given.width + id.x] = sums[plane];
  }
}`;

/** One row of one plane, times one group of four vectors. */
export const MULTIPLY = `
struct Settings { plane: u32, planes: u32, parts: u32 }
@group(0) @binding(0) var<storage, read_write> out: array<mat4x4f>;
@group(0) @binding(1) var<uniform> given: Settings;
@group(0) @binding(2) var<storage> vectors: array<vec4f>;
@group(0) @binding(3) var<storage> rows: array<vec4i>;
@group(0) @binding(4) var<storage> entries: array<vec4f>;

@compute @workgroup_size(${GROUP_SIZE}) fn main(@builtin(global_invocation_id) id: vec3u) {
  let size = arrayLength(&rows);
  if (id.x >= size) { return; }
  let i = i32(id.x);
  let own = rows[i];
  var like = mat4x4f();
  var unlike = mat4x4f();
  for (var j = own.y; j < i32(size); j++) {
    let other = rows[j];
    if (other.y > i) { continue; }
    let entry = entries[select(other.x + i, own.x + j, j <= i)];
    let x = vectors[id.y * size + u32(j)];
    let product = mat4x4f(entry * x.x, entry * x.y, entry * x.z, entry * x.w);
    if (other.z == own.z) { like += product; } else { unlike += product; }
  }
  let first = (id.y * given.planes + given.plane) * given.parts * size + id.x;
  out[first] = like;
  if (given.parts > 1) { out[first + size] = unlike; }
}`;
