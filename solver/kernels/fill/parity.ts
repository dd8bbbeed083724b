// To and from the even and the odd parts of pieces that a symmetry swaps, as assembly/dense/rows.ts orders them.
import { MATRIX_FIRST, MATRIX_ORDER, MATRIX_PAIRS, MATRIX_PLANE_BYTES, MATRIX_ROWS, MATRIX_SIZE } from '../records';
import { add, all, mul, sub, u32At } from '../simd';

/** @inline */
function orderOf(matrix: usize, row: usize): i32 {
  return load<i32>(u32At(matrix + MATRIX_ORDER) + 4 * row);
}

/** In place: takes a vector of 16 bytes to an entry from the mesh's order to the rows'. */
export function splitParity(matrix: usize, x: usize, scratch: usize): void {
  const size = u32At(matrix + MATRIX_SIZE);
  const pairs = u32At(matrix + MATRIX_PAIRS);
  const root = all(Mathf.SQRT1_2);
  memory.copy(scratch + 16, x, 16 * size);
  for (let row: usize = 0; row < pairs; row++) {
    const image = orderOf(matrix, pairs + row);
    const a = v128.load(scratch + 16 * orderOf(matrix, row));
    const b = mul(all(image < 0 ? -1 : 1), v128.load(scratch + 16 * abs(image)));
    v128.store(x + 16 * row, mul(root, add(a, b)));
    v128.store(x + 16 * (pairs + row), mul(root, sub(a, b)));
  }
  for (let row: usize = 2 * pairs; row < size; row++)
    v128.store(x + 16 * row, v128.load(scratch + 16 * orderOf(matrix, row)));
}

/** The reverse, for four results of 16 bytes to an entry. */
export function joinParity(matrix: usize, y: usize, scratch: usize): void {
  const size = u32At(matrix + MATRIX_SIZE);
  const pairs = u32At(matrix + MATRIX_PAIRS);
  const root = all(Mathf.SQRT1_2);
  for (let lane = y; lane < y + 64; lane += 16) {
    for (let row: usize = 0; row < size; row++) v128.store(scratch + 16 * row, v128.load(lane + 64 * row));
    for (let row: usize = 0; row < pairs; row++) {
      const image = orderOf(matrix, pairs + row);
      const even = mul(root, v128.load(scratch + 16 * row));
      const odd = mul(root, v128.load(scratch + 16 * (pairs + row)));
      v128.store(lane + 64 * (orderOf(matrix, row) - 1), add(even, odd));
      v128.store(lane + 64 * (abs(image) - 1), mul(all(image < 0 ? -1 : 1), sub(even, odd)));
    }
    for (let row: usize = 2 * pairs; row < size; row++)
      v128.store(lane + 64 * (orderOf(matrix, row) - 1), v128.load(scratch + 16 * row));
  }
}

/**
 * The fill leaves an original's reactions with the originals in its even row, and those with their images in its odd
 * one. This takes their sum and difference, in the rows from `low` to `high`. With `signed`, the images lack their signs.
 */
export function combineRows(matrix: usize, planes: usize, low: usize, high: usize, signed: bool): void {
  const pairs = u32At(matrix + MATRIX_PAIRS);
  const rows = u32At(matrix + MATRIX_ROWS);
  for (let row = low; pairs && row < high; row++) {
    const paired = row < pairs;
    const scale = all(paired ? 1 : Mathf.SQRT1_2);
    for (let l: usize = 0; l < planes; l++) {
      const even = u32At(rows + 4 * row) + l * u32At(matrix + MATRIX_PLANE_BYTES);
      const odd = u32At(rows + 4 * (paired ? pairs + row : row)) + l * u32At(matrix + MATRIX_PLANE_BYTES) + 16 * pairs;
      for (let j = u32At(u32At(matrix + MATRIX_FIRST) + 4 * row); j < min(row + 1, pairs); j++) {
        const a = mul(scale, v128.load(even + 16 * j));
        let b = mul(scale, v128.load(odd + 16 * j));
        if (signed && orderOf(matrix, pairs + j) < 0) b = f32x4.neg(b);
        v128.store(even + 16 * j, add(a, b));
        v128.store(odd + 16 * j, sub(a, b));
      }
    }
  }
}
